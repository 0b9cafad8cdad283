"""The robust solution for the events' shifts and the stations' terms (Cleary and Hales 1966)."""

from dataclasses import dataclass, replace

import numpy as np

from stationtt.earth.corrections import time_corrections
from stationtt.earth.geometry import Floats
from stationtt.earth.traveltimes import TravelTimes
from stationtt.network.solution import blocks
from stationtt.network.solution.bulletin import DEFINING_NAMES, DIRECT, SHEAR, Bulletin, Defining
from stationtt.network.solution.datum import datum_factors
from stationtt.network.solution.joint import JointSystem
from stationtt.network.solution.origins import DEPTH, EPICENTRE, TIME, Origins, arrivals
from stationtt.network.solution.scatter import BANDS, Scatter, band_of, medians, prior_variances

#: Standard deviations that stand for knowing nothing of the epicentre, and of the depth.
VAGUE_DEG, VAGUE_KM = 2.0, 30.0
# Guesses at a catalogue's errors; that of the epicentre goes by the scatter of the readings.
_USUAL_ERROR_DEG_S, _USUAL_ERROR_KM = 0.2, 10.0
# Rounds without terms, then with them; the first of all are by Huber's weights, the rest Tukey's.
_ROUNDS_ALONE, _ROUNDS_JOINT, _ROUNDS_HUBER = 4, 5, 3
_ROUGH, _FINE = 0.02, 0.001  # tolerances of the terms, in the earlier rounds and in the last
_HUBER, _TUKEY = 1.0, 4.685
# The model's curve in a band weighs as much as this many readings.
_CURVE_READINGS = 10
# Rays are traced again when a focus has moved by this share of their length, or this far down;
# and sooner if the readings scatter by less than a second.
_LINEAR_SHARE, _LINEAR_KM = 0.02, 10.0


@dataclass(frozen=True)
class Model:
    """The travel times against which the origins are solved."""

    times: TravelTimes
    corrections: bool


@dataclass(frozen=True)
class Solution:
    """Its events are the bulletin's ``events``, numbered afresh."""

    model: Model
    defining: Defining
    events: np.ndarray
    origins: Origins
    system: JointSystem
    shift: Floats
    #: Residuals from the given origins, made linear about the shifts, less the terms that the
    #: other events give. The weights allow for the errors of those terms.
    values: Floats
    weight: Floats
    #: The combination of the terms that is zero by definition.
    datum: Floats
    #: Each reading's residual from the solved origin, with the terms still in it.
    residual_s: Floats
    distance_deg: Floats
    scatter: Scatter
    #: Each reading's residual from the solution of all the others.
    held_out_s: Floats
    concordant: np.ndarray


class _Linearisation:
    """Residuals as ``values − design·shift``, true near the shifts at which each ray was traced."""

    def __init__(self, bulletin: Bulletin, defining: Defining, model: Model) -> None:
        rows, self.model, self.phase = defining.row, model, defining.phase
        leads = np.diff(defining.event, prepend=-1) != 0
        self.events, self.event = defining.event[leads], np.cumsum(leads) - 1
        self.counts = np.bincount(self.event)
        self.origins = Origins.of(bulletin)[self.events]
        self.seen = self.origins.stations_seen(self.event, bulletin.station_vectors.take(rows, 1))
        self.observed = bulletin.time_s[rows]
        if model.corrections:
            self.observed -= time_corrections(
                np.array(DEFINING_NAMES, object)[self.phase],
                bulletin.distance_deg[rows],
                self.origins.depth_km[self.event],
                bulletin.events["event_latitude"].to_numpy()[defining.event],
                np.degrees(np.arctan2(self.seen[2], self.seen[1])) % 360,
                bulletin.readings["station_elevation_m"].to_numpy()[rows],
                model.times,
            )
        self.traced_at = np.zeros((4, len(rows)))
        self.design, self.values = np.zeros((4, len(rows))), np.zeros(len(rows))
        self.distance_deg, self.timed = np.zeros(len(rows)), np.zeros(len(rows), bool)
        self._trace(np.zeros((4, len(self.events))), np.arange(len(rows)))

    def follow(self, shift: Floats, scatter_s: float) -> None:
        moved = np.repeat(shift[1:], self.counts, axis=1) - self.traced_at[1:]
        fineness = np.clip(scatter_s, 0.1, 1)
        reach = fineness * _LINEAR_SHARE * self.distance_deg.clip(0.02, 15)
        far = moved[0] ** 2 + moved[1] ** 2 > reach**2
        deep = np.abs(moved[2]) > np.minimum(fineness * _LINEAR_KM, 100 * reach)
        self._trace(shift, np.flatnonzero(far | deep))

    def _trace(self, shift: Floats, at: np.ndarray) -> None:
        rays = self.origins.rays(shift, self.event[at], self.seen.take(at, 1))
        found = arrivals(
            self.model.times, DEFINING_NAMES, self.phase[at], rays.distance_deg, rays.depth_km
        )
        design, point = rays.design(*found[1:]), shift.take(self.event[at], 1)
        values = self.observed[at] - found[0] + np.einsum("in,in->n", design[1:], point[1:])
        timed = np.isfinite(values)
        self.design[:, at], self.values[at] = np.where(timed, design, 0), np.where(timed, values, 0)
        self.traced_at[:, at], self.timed[at] = point, timed
        self.distance_deg[at] = rays.distance_deg


def solve(bulletin: Bulletin, defining: Defining, model: Model, curve: bool = True) -> Solution:
    """Iteratively reweighted Gauss–Newton. With ``curve``, the model's curves are corrected too."""
    linear = _Linearisation(bulletin, defining, model)
    event, count, origins = linear.event, len(linear.events), linear.origins
    stations = 2 * len(bulletin.site)
    own_term = (2 * defining.station + (defining.phase == SHEAR)).astype(np.int32)
    sizes, read = linear.counts, np.flatnonzero(np.bincount(own_term))
    terms_of_waves = [each for shear in (0, 1) if len(each := read[read % 2 == shear])]
    unknown_depth = bulletin.events["depth_km"].isna().to_numpy()[linear.events]
    longest_step = 0.5 * medians(linear.distance_deg, event, count)[0].clip(0.05, 10)

    shift, terms = np.zeros((4, count)), np.zeros(stations + BANDS)
    shift[TIME] = medians(linear.values, event, count)[0]
    held_out = linear.values - shift[TIME][event]
    inflation = np.zeros(len(event))
    epicentre_variance, depth_variance = np.full(count, VAGUE_DEG**2), np.full(count, VAGUE_KM**2)
    term_variance, sigma = np.full(stations, 1e-8), np.ones(len(event))
    for turn in range(_ROUNDS_ALONE + _ROUNDS_JOINT):
        last = turn == _ROUNDS_ALONE + _ROUNDS_JOINT - 1
        band, timed = band_of(defining.phase, linear.distance_deg), linear.timed
        if turn == _ROUNDS_ALONE:
            terms[:stations], term_variance = _first_terms(held_out, own_term, stations)
            held_out = held_out - terms[own_term]
        # A reading that the model cannot time has no weight, and counts as an ordinary one here.
        standard = np.where(timed, held_out, sigma * 0.6745) / np.sqrt(1 + inflation / sigma**2)
        scatter = Scatter.of(standard, band, own_term, stations, event)
        sigma = scatter.band_s[band] * scatter.station[own_term] * scatter.event[event]
        robust = _weights(standard / sigma, turn < _ROUNDS_HUBER) * timed
        curve_precision = (_CURVE_READINGS if curve else 1e8) / scatter.band_s**2
        system = JointSystem(
            *(np.cumsum(sizes) - sizes, sizes, linear.design, robust / sigma**2),
            1 / np.array([np.full(count, 1e12), *[epicentre_variance] * 2, depth_variance]),
            np.column_stack([own_term, stations + band]),
            np.concatenate([1 / term_variance, curve_precision]),
        )
        if turn >= _ROUNDS_ALONE:
            terms = system.terms(linear.values, terms, _FINE if last else _ROUGH)
        values = linear.values - terms[own_term] - terms[stations + band]
        solved = system.shifts(values)
        residual = values - system.fitted(solved)
        held_out, inflation, other_events = _held_out(system, residual)
        if last:
            break

        step = solved - shift
        too_long = np.maximum(np.hypot(*step[EPICENTRE]) / longest_step, np.abs(step[DEPTH]) / 50)
        shift = origins.within_earth(shift + step / np.maximum(too_long, 1))
        usual_s = float(np.median(sigma[system.starts]))
        linear.follow(shift, usual_s)
        if turn >= _ROUNDS_ALONE - 1:
            doubt = blocks.variances(system.root)
            coarse = scatter.event**2
            epicentre_variance = coarse * prior_variances(
                (solved[EPICENTRE] ** 2).sum(axis=0) / coarse,
                doubt[EPICENTRE].sum(axis=0) / coarse,
                epicentre_variance / coarse,
                guess=_USUAL_ERROR_DEG_S * usual_s,
                dimensions=2,
            )
            depth_variance = prior_variances(
                solved[DEPTH] ** 2, doubt[DEPTH], depth_variance, _USUAL_ERROR_KM
            ).clip(unknown_depth * VAGUE_KM**2)
        if turn >= _ROUNDS_ALONE:
            term_doubt = system.term_variance
            for wave in terms_of_waves:
                term_variance[wave] = prior_variances(
                    terms[wave] ** 2, term_doubt[wave], term_variance[wave], usual_s
                )
    datum = datum_factors(system.term, (defining.phase == DIRECT) & (robust > 0), terms)
    level = datum @ terms
    solved[TIME] += level
    doubt = system.weight * other_events  # the variance of a term, in units of its reading's
    return Solution(
        model=model,
        defining=replace(defining, event=event),
        events=linear.events,
        origins=origins,
        system=system,
        shift=solved,
        values=values + level + doubt * residual,
        weight=system.weight / (1 + doubt),
        datum=datum,
        residual_s=linear.values - system.fitted(solved),
        distance_deg=linear.distance_deg,
        scatter=scatter,
        held_out_s=np.where(timed, held_out, np.nan),
        concordant=robust > 0,
    )


def _weights(standard: Floats, huber: bool) -> Floats:
    if huber:
        return _HUBER / np.maximum(np.abs(standard), _HUBER)
    return np.maximum(1 - (standard / _TUKEY) ** 2, 0) ** 2


def _first_terms(residual_s: Floats, term: np.ndarray, count: int) -> tuple[Floats, Floats]:
    """Medians and vague variances, so that a station that is always far off is not rejected."""
    median, readings = medians(residual_s, term, count)
    median = np.where(readings >= 3, median, 0)
    return median, median**2 + np.median(residual_s**2) + 1e-4


def _held_out(system: JointSystem, residual_s: Floats) -> tuple[Floats, Floats, Floats]:
    """Residuals as if each reading had been left out, since a gross error hides in its own.

    Also the variance that leaving it out adds, and the part of that which its station's term has.
    """
    term_doubt, free = system.term_variance[system.term[:, 0]], 1 - system.leverage
    term_free = np.maximum(1 - system.weight * free * term_doubt, 0.001)
    term_doubt = term_doubt / term_free
    return residual_s / (free * term_free), system.fitted_variance / free + term_doubt, term_doubt
