"""Which body waves are discordant: each phase alone, and then against the earlier one."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from stationtt.earth.geometry import Floats
from stationtt.station.fit import discordance
from stationtt.station.fit.body_curves import EARLIER_PHASE, FEWEST_PAIRS, PhaseFit, Verdicts
from stationtt.station.fit.discordance import (
    BODY_WAVE_FLOOR_S,
    FEWEST_FOR_CURVE,
    FEWEST_FOR_SECTOR,
    GROSS_S,
)
from stationtt.station.fit.groups import median, runs
from stationtt.station.fit.splines import Splines
from stationtt.station.samples import Sample, shared_events

# With too few pairs to measure their scatter: twice the σ of Båth's S−P.
_SAME_SHIFT_S = 13.0
_LARGEST_LOCAL_DEPARTURE_S = 40.0


def judge(
    samples: Mapping[str, Sample], event_station: np.ndarray, timed: np.ndarray, keep_all: bool
) -> tuple[Verdicts, dict[int, dict[str, PhaseFit]]]:
    """The verdicts at all stations, and the last fit of each station and phase.

    ``timed`` marks the table's rows that have an origin time.
    """
    kept, residuals, sigmas = {}, {}, {}
    fits: dict[int, dict[str, PhaseFit]] = {}
    for phase, sample in samples.items():
        mask = timed[sample.row] & (keep_all | (np.abs(sample.departure_s) < GROSS_S))
        residual, sigma = sample.departure_s.copy(), np.full(len(sample), np.inf)
        tested = mask & (not keep_all)
        for station, rows in runs(event_station[sample.event], FEWEST_FOR_CURVE, tested):
            mask[rows], residual[rows], fit = _judge_alone(sample[rows], mask[rows])
            sigma[rows], fits.setdefault(station, {})[phase] = fit.posterior.sigma, fit
        kept[phase], residuals[phase], sigmas[phase] = mask, residual, sigma
    shifted = {phase: np.zeros(len(sample), bool) for phase, sample in samples.items()}
    for later, earlier in EARLIER_PHASE.items():
        here, there = shared_events(samples[later], samples[earlier])
        own, other = residuals[later][here], residuals[earlier][there]
        station = event_station[samples[later].event[here]]
        agrees, tested = _agree(own - other, samples[later].sector[here], station)
        # The difference is the sharper test; the phase that is further off takes the blame.
        at_odds = tested & kept[later][here] & kept[earlier][there] & ~agrees & (not keep_all)
        blame_later = np.abs(own) / sigmas[later][here] >= np.abs(other) / sigmas[earlier][there]
        kept[later][here[at_odds & blame_later & (np.abs(own) > BODY_WAVE_FLOOR_S)]] = False
        kept[earlier][there[at_odds & ~blame_later & (np.abs(other) > BODY_WAVE_FLOOR_S)]] = False
        shifted[later][here] = agrees & ~kept[later][here] & ~kept[earlier][there]
    return Verdicts(kept, shifted), fits


def _agree(
    difference: Floats, sector: np.ndarray, station: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Whether each pair is off alike, and whether its station has pairs enough to test that."""
    agrees, tested = np.abs(difference) < _SAME_SHIFT_S, np.zeros(len(difference), bool)
    for _, rows in runs(station, FEWEST_PAIRS):
        spared = _Sectors.of(sector[rows]).spare(difference[rows])
        agrees[rows] = discordance.concordant_about_mean(spared, BODY_WAVE_FLOOR_S)
        tested[rows] = True
    return agrees & (np.abs(difference) < GROSS_S), tested


@dataclass(frozen=True)
class _Sectors:
    """The readings of each well-filled sector."""

    members: list[np.ndarray]

    @classmethod
    def of(cls, sector: np.ndarray) -> "_Sectors":
        sizes = enumerate(np.bincount(sector + 1).tolist(), -1)
        return cls([sector == index for index, size in sizes if size >= FEWEST_FOR_SECTOR])

    def spare(self, residuals: Floats) -> Floats:
        """A reading that agrees with its own sector is not false, though all come late."""
        spared = residuals.copy()
        for member in self.members:
            own = residuals[member]
            if BODY_WAVE_FLOOR_S / 2 < abs(offset := median(own)) < _LARGEST_LOCAL_DEPARTURE_S:
                spared[member] = np.where(np.abs(own - offset) < np.abs(own), own - offset, own)
        return spared


def _judge_alone(sample: Sample, eligible: np.ndarray) -> tuple[np.ndarray, Floats, PhaseFit]:
    """One station's kept readings of a phase, and the residuals of all."""
    rows = np.flatnonzero(eligible)
    rows = rows[sample.distance_deg[rows].argsort(kind="stable")]
    splines, sectors = Splines.over(sample.distance_deg[rows]), _Sectors.of(sample.sector[rows])
    basis = splines.basis(sample.distance_deg)
    fits: list[tuple[PhaseFit, Floats]] = []

    def among_all(chosen: np.ndarray) -> np.ndarray:
        kept = np.zeros(len(sample), bool)
        kept[rows] = chosen
        return kept

    def refit(chosen: np.ndarray) -> tuple[Floats, float, float]:
        kept = among_all(chosen)
        found = basis.fit(sample.departure_s, kept)
        residuals = sample.departure_s - basis @ found.mean
        fits[:] = [(PhaseFit(splines, kept, found), residuals)]
        return sectors.spare(residuals[rows]), found.sigma, found.freedom

    # A running median follows real departures; its bound stops at runs of misread minutes.
    departure = sample.departure_s[rows]
    departure -= median(departure)
    local = discordance.running_median(departure, max(11, len(rows) // 40))
    start = departure - np.where(np.abs(local) < _LARGEST_LOCAL_DEPARTURE_S, local, 0)
    kept = among_all(discordance.concordant(sectors.spare(start), refit, BODY_WAVE_FLOOR_S))
    fit, residuals = fits[0]
    return kept, residuals, fit
