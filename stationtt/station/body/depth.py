"""Mean focal depth from how far times run ahead of the tables for a surface focus."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from stationtt.earth.geometry import Floats
from stationtt.earth.tables.jeffreys_bullen import UPPER_CRUST_KM
from stationtt.earth.traveltimes import NORMAL_DEPTH_KM, TravelTimes
from stationtt.station.comparison import own_depth
from stationtt.station.fit.clustered import clustered_mean
from stationtt.station.results import result_table
from stationtt.station.samples import Sample, band_index, shared_events

# Båth's P begins at 10°, and he leaves out S at 10° and 15°, which is read late.
NEAREST_DEG = {"P": 10.0, "S": 20.0}
FEWEST_FOR_DEPTH = 5
_VELOCITY_RATIO = 1.17  # of his intermediate layer to his upper one
_UPPER_DELAY = UPPER_CRUST_KM * _VELOCITY_RATIO
UPPER_SHARE = _UPPER_DELAY / (_UPPER_DELAY + NORMAL_DEPTH_KM - UPPER_CRUST_KM)
_LEVELS_KM = np.array([0, UPPER_CRUST_KM, NORMAL_DEPTH_KM, 70, 160, 290, 410, 540, 700])
DEPTH_COLUMNS = ["phase", "depth_km", "low_km", "high_km", "n", "reason"]
DEPTH_DELAY_COLUMNS = ["against", "n", *DEPTH_COLUMNS[1:4], "delay_s", "low_s", "high_s"]


@dataclass(frozen=True)
class Allowance:
    """Seconds gained by a focus at each level; straight on above and below them."""

    depth_km: Floats
    gain_s: Floats

    @classmethod
    def of(cls, reference: TravelTimes, phase: str, distance_deg: Floats) -> "Allowance":
        """The mean over these distances. Jeffreys–Bullen gets Båth's two-layer crust."""
        spread = np.sort(distance_deg)[:: -(-len(distance_deg) // 300)]
        times = reference.time(phase, spread, _LEVELS_KM[:, None])
        gain = pd.DataFrame(times[0] - times).mean(axis=1).to_numpy(copy=True)
        if reference.name == "jb":
            gain[1] = UPPER_SHARE * gain[2]
        return cls(_LEVELS_KM, gain).rising()

    def rising(self) -> "Allowance":
        levels = np.logical_and.accumulate(np.diff(self.gain_s, prepend=-1) > 0)
        return Allowance(self.depth_km[levels], self.gain_s[levels])

    def __sub__(self, other: "Allowance") -> "Allowance":
        return Allowance(self.depth_km, self.gain_s - other.gain(self.depth_km)).rising()

    def gain(self, depth_km: ArrayLike) -> Floats:
        return _piecewise(depth_km, self.depth_km, self.gain_s)

    def depth(self, gain_s: ArrayLike) -> Floats:
        return _piecewise(gain_s, self.gain_s, self.depth_km)


def _piecewise(at: ArrayLike, x: Floats, y: Floats) -> Floats:
    at = np.asarray(at, dtype=float)
    if len(x) < 2:
        return at * np.nan
    piece = np.clip(np.searchsorted(x, at) - 1, 0, len(x) - 2)
    return y[piece] + (at - x[piece]) * np.diff(y)[piece] / np.diff(x)[piece]


def _lead(reference: TravelTimes, phase: str, distance_deg: Floats, time_s: Floats) -> Floats:
    """Seconds ahead of the surface-focus time; NaN at distances that Båth leaves out."""
    lead = reference.time(phase, distance_deg, 0.0) - time_s
    return np.where(distance_deg >= NEAREST_DEG[phase], lead, np.nan)


def mean_depth(
    reference: TravelTimes,
    phase: str,
    distance_deg: Floats,
    time_s: Floats,
    region: np.ndarray | None = None,
) -> dict[str, object]:
    """One row of ``DEPTH_COLUMNS``; every time has the same weight."""
    lead = _lead(reference, phase, distance_deg, time_s)
    known = np.isfinite(lead)
    row: dict[str, object] = {"phase": phase, "n": int(known.sum())}
    if known.sum() < FEWEST_FOR_DEPTH:
        beyond = NEAREST_DEG[phase]
        return row | {
            "reason": f"fewer than {FEWEST_FOR_DEPTH} times of {phase} beyond {beyond:g}°"
        }
    mean = lead[known].mean()
    error, freedom = clustered_mean(
        lead[known], np.flatnonzero(known) if region is None else region[known]
    )
    half = special.stdtrit(freedom, 0.975) * error
    depths = Allowance.of(reference, phase, distance_deg[known]).depth(
        [mean, mean - half, mean + half]
    )
    if np.isnan(depths[0]):
        return row | {"reason": f"{reference.name} does not give {phase} below the surface"}
    return row | dict(zip(DEPTH_COLUMNS[1:4], depths, strict=True))


def depth_table(reference: TravelTimes, samples: dict[str, Sample]) -> pd.DataFrame:
    rows = [
        mean_depth(reference, p, each.distance_deg, each.time_s, each.region)
        for p, each in samples.items()
    ]
    return result_table(rows, DEPTH_COLUMNS)


def depth_by_distance(reference: TravelTimes, samples: dict[str, Sample]) -> pd.DataFrame:
    rows = []
    for phase, sample in samples.items():
        bands = band_index(sample.distance_deg, 10)
        for band in np.unique(bands):
            part = sample[bands == band]
            row = mean_depth(reference, phase, part.distance_deg, part.time_s, part.region)
            if "reason" not in row:
                rows.append(row | {"from_deg": band * 10.0, "to_deg": band * 10.0 + 10})
    columns = ["phase", "from_deg", "to_deg", *DEPTH_COLUMNS[1:5]]
    return result_table(rows, columns, f"no band of 10° has {FEWEST_FOR_DEPTH} readings of P or S")


def depth_of_curves(times: TravelTimes, against: TravelTimes) -> pd.DataFrame:
    """The depth at which ``against`` matches ``times``, from nodes 5° apart up to Båth's 105°."""
    distance = np.arange(10.0, 106, 5)
    rows = [
        {"reference": times.name, "against": against.name}
        | mean_depth(against, phase, distance, times.time(phase, distance, own_depth(times, 0.0)))
        for phase in NEAREST_DEG
    ]
    return result_table(rows, ["reference", "against", *DEPTH_COLUMNS])


@dataclass(frozen=True)
class TradeOff:
    """P and S of the same events: lead = gain(depth) − delay, two equations in two unknowns."""

    against: str
    count: int
    allowances: tuple[Allowance, Allowance]
    lead_s: Floats
    covariance: Floats
    freedom: float

    def solve(self, lead_s: Floats) -> tuple[Floats, Floats]:
        """Depth and delay, for P and S leads along the last axis."""
        p_wave, s_wave = self.allowances
        depth = (s_wave - p_wave).depth(lead_s[..., 1] - lead_s[..., 0])
        return depth, p_wave.gain(depth) - lead_s[..., 0]

    def outline(self, radius: float) -> tuple[Floats, Floats]:
        """Depth and delay around the ellipse of leads, ``radius`` standard errors out."""
        values, vectors = np.linalg.eigh(self.covariance)
        angle = np.linspace(0, 2 * np.pi, 181)
        circle = np.column_stack([np.cos(angle), np.sin(angle)])
        return self.solve(self.lead_s + radius * circle * np.sqrt(values.clip(0)) @ vectors.T)


def trade_off(reference: TravelTimes, p_wave: Sample, s_wave: Sample) -> TradeOff | None:
    here, there = shared_events(p_wave, s_wave)
    distance = p_wave.distance_deg[here]
    leads = np.array(
        [
            _lead(reference, "P", distance, p_wave.time_s[here]),
            _lead(reference, "S", distance, s_wave.time_s[there]),
        ]
    )
    known = np.isfinite(leads).all(axis=0)
    count, leads = int(known.sum()), leads[:, known]
    if count < FEWEST_FOR_DEPTH:
        return None
    first, second = (Allowance.of(reference, phase, distance[known]) for phase in "PS")
    # The covariance follows from the errors of P, of S and of their difference.
    (p, freedom), (s, _), (apart, _) = (
        clustered_mean(values, p_wave.region[here][known])
        for values in (*leads, leads[1] - leads[0])
    )
    shared = np.clip((p**2 + s**2 - apart**2) / 2, -p * s, p * s)
    covariance = np.array([[p**2, shared], [shared, s**2]])
    return TradeOff(reference.name, count, (first, second), leads.mean(axis=1), covariance, freedom)


def depth_delay_table(found: TradeOff | None) -> pd.DataFrame:
    rows = []
    if found is not None:
        depth, delay = map(float, found.solve(found.lead_s))
        depths, delays = found.outline(special.stdtrit(found.freedom, 0.975))
        spans = [depth, depths.min(), depths.max(), delay, delays.min(), delays.max()]
        rows = [[found.against, found.count, *spans]] if np.isfinite(depth) else []
    reason = f"fewer than {FEWEST_FOR_DEPTH} events beyond {NEAREST_DEG['S']:g}° have both P and S"
    return result_table(rows, DEPTH_DELAY_COLUMNS, reason)
