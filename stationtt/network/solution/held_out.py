"""Each origin as the other sites alone find it, and what it does to a site's travel times."""

from dataclasses import dataclass

import numpy as np

from stationtt.earth.geometry import KM_PER_DEG, Floats
from stationtt.earth.phases import PHASES
from stationtt.earth.references import named_reference
from stationtt.earth.traveltimes import TravelTimes, is_shear_leg
from stationtt.network.solution import blocks
from stationtt.network.solution.bulletin import CORE, DEFINING, DIRECT, Bulletin, Defining
from stationtt.network.solution.origins import DEPTH, EPICENTRE, TIME, Rays, arrivals
from stationtt.network.solution.scatter import band_of
from stationtt.network.solution.solver import VAGUE_DEG, Solution
from stationtt.readers.assembly.other_stations import FEWEST_OTHERS
from stationtt.station.origin_errors import DISAGREE, TOO_FEW, UNPLACED, WEAK

REASONS = ("", UNPLACED, TOO_FEW, DISAGREE, WEAK)
# Usual group velocities. A reading's own would let its time into its correction.
_GROUP_KM_S = {"L": 4.0, "LQ": 4.2, "LR": 3.6, "M": 3.2, "Lg": 3.5, "Rg": 3.0, "T": 1.48}
# An event whose readings scatter by more than this many times the usual is not one earthquake.
_MOST_SCATTER = 6.0
_CHUNK = 40_000  # readings; their 4 × 4 matrices then stay in the cache
_FARTHEST_P_DEG = DEFINING["P"][1]


@dataclass(frozen=True)
class Corrections:
    """For some rows of a bulletin, whose events are all in the solution."""

    event: np.ndarray  # in the solution
    design: Floats
    origin_error_s: Floats
    #: Of the correction of P at that site.
    standard_error_s: Floats
    reason: np.ndarray  # in REASONS


def bounded(shift: Floats, root: Floats, depth_km: Floats) -> Floats:
    """A focus in the air is brought down to the surface, and the rest of its shift follows."""
    height = np.minimum(depth_km + shift[DEPTH], 0)
    return shift - root[DEPTH] / root[DEPTH, DEPTH] * height


def agreement(defining: Defining, concordant: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where each site's readings of an event start, and whether any of them is concordant."""
    starts = np.flatnonzero(defining.leads_site)
    return starts, np.logical_or.reduceat(concordant, starts)


def verdicts(sites: np.ndarray, agreeing: np.ndarray, scatter: Floats) -> np.ndarray:
    """Why these sites cannot control an event for any station; 0 if they may."""
    disagree = (agreeing < np.maximum(FEWEST_OTHERS, sites / 2)) | (scatter > _MOST_SCATTER)
    codes = [REASONS.index(TOO_FEW), REASONS.index(DISAGREE)]
    return np.select([sites < FEWEST_OTHERS, disagree], codes, 0).astype(np.int8)


def corrections(bulletin: Bulletin, solution: Solution, rows: np.ndarray) -> Corrections:
    """A site's own share is taken out of its event's normal equations, so nothing is refitted.

    ``rows`` are in the order of events.
    """
    parts = [
        vars(_corrections(bulletin, solution, rows[start : start + _CHUNK])).values()
        for start in range(0, len(rows), _CHUNK)
    ]
    return Corrections(*(np.concatenate(each, axis=-1) for each in zip(*parts, strict=True)))


def _corrections(bulletin: Bulletin, solution: Solution, rows: np.ndarray) -> Corrections:
    system, origins = solution.system, solution.origins
    event = np.searchsorted(solution.events, bulletin.event[rows])
    normal, moments, reason = _of_the_others(solution, event, bulletin.site_of(rows))
    prior = system.shift_precision.take(event, 1)
    root = blocks.inverse_root(blocks.with_diagonal(normal, prior))
    shift = blocks.transposed_times(root, blocks.times(root, moments))
    shift = bounded(shift, root, origins.depth_km[event])

    joint = origins.within_earth(solution.shift)
    seen = origins.stations_seen(event, bulletin.station_vectors.take(rows, 1))
    rays = origins.rays(joint, event, seen)
    change, design, p_design = _time_changes(bulletin, solution.model.times, rows, rays)
    step = shift[1:] - joint[1:].take(event, 1)
    error = bulletin.origin_lead_s[rows] + shift[TIME] + change + (design[1:] * step).sum(axis=0)

    # The others must control the epicentre by themselves, whatever trust the catalogue has won.
    prior[EPICENTRE] = VAGUE_DEG**-2
    root = blocks.inverse_root(blocks.with_diagonal(normal, prior))
    doubt = np.sqrt((blocks.times(root, p_design) ** 2).sum(axis=0))
    first = np.where(rays.distance_deg > DEFINING["PKPdf"][0], CORE, DIRECT)
    usual = solution.scatter.band_s[band_of(first, rays.distance_deg)]
    weak = ~(doubt <= usual * solution.scatter.event[event])
    reason[weak & (reason == 0)] = REASONS.index(WEAK)
    return Corrections(event, design, error, doubt, reason)


def _of_the_others(
    solution: Solution, event: np.ndarray, site: np.ndarray
) -> tuple[Floats, Floats, np.ndarray]:
    """The normal equations of each event without one site, and their ``verdicts``."""
    part = slice(*np.searchsorted(solution.defining.event, [event[0], event[-1] + 1]))
    defining, weight = solution.defining[part], solution.weight[part]
    design = solution.system.design[:, part]
    starts, agrees = agreement(defining, solution.concordant[part])
    of_event = np.flatnonzero(np.diff(defining.event[starts], prepend=-1))
    span = np.int64(max(defining.site.max(), site.max()) + 1)
    keys, wanted = defining.event[starts] * span + defining.site[starts], event * span + site
    own = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
    took_part = keys[own] == wanted

    def others(by_site: Floats) -> Floats:
        total = np.add.reduceat(by_site, of_event, axis=-1).take(event - event[0], -1)
        return np.subtract(total, by_site.take(own, -1), total, where=took_part)

    sites, agreeing = others(np.array([np.ones(len(starts)), agrees]))
    return (
        others(blocks.normal_matrices(design, weight, starts)),
        others(np.add.reduceat(design * (weight * solution.values[part]), starts, axis=1)),
        verdicts(sites, agreeing, solution.scatter.event[event]),
    )


def _time_changes(
    bulletin: Bulletin, model: TravelTimes, rows: np.ndarray, rays: Rays
) -> tuple[Floats, Floats, Floats]:
    """How much longer each phase takes from the new focus, its design there, and that of P."""
    names, phase = bulletin.phases, bulletin.phase[rows]
    given = bulletin.distance_deg[rows], bulletin.given_depth_km[rows]
    before = _any_arrivals(model, names, phase, *given)
    after = _any_arrivals(model, names, phase, rays.distance_deg, rays.depth_km)
    # Slopes serve for the later phases, whose times jump where a branch ends.
    slopes = (before[1:] + after[1:]) / 2
    change = slopes[0] * (rays.distance_deg - given[0]) + slopes[1] * (rays.depth_km - given[1])
    exact = np.isin(names, ["P", "S"])[phase] & np.isfinite(after[0] - before[0])
    design = rays.design(*after[1:])
    at = np.flatnonzero((np.array(names) != "P")[phase])
    after[1:, at] = _direct_slopes(
        model, np.zeros(len(at), int), rays.distance_deg[at], rays.depth_km[at]
    )
    return np.where(exact, after[0] - before[0], change), design, rays.design(*after[1:])


def _any_arrivals(
    model: TravelTimes, names: list[str], phase: np.ndarray, distance: Floats, depth: Floats
) -> Floats:
    """As ``arrivals``, with slopes for all: what no model has takes those of P or of S."""
    long_way = np.array([name in PHASES and PHASES[name].goes_long_way for name in names])[phase]
    distance = np.where(long_way, 360 - distance, distance)
    found = arrivals(model, names, phase, distance, depth)
    velocity = np.array([_GROUP_KM_S.get(name, np.nan) for name in names])[phase]
    at = np.flatnonzero(np.isfinite(velocity))
    found[1, at], found[2, at] = KM_PER_DEG / velocity[at], 0
    at = np.flatnonzero(np.isnan(found[1]))
    if len(at):
        found[1:, at] = arrivals(
            named_reference("ak135"), names, phase[at], distance[at], depth[at]
        )[1:]
    at = np.flatnonzero(np.isnan(found[1]))
    shear = is_shear_leg(names, 0).astype(int)[phase[at]]
    found[1:, at] = _direct_slopes(model, shear, distance[at], depth[at])
    found[1, long_way] *= -1
    return found


def _direct_slopes(
    model: TravelTimes, shear: np.ndarray, distance: Floats, depth: Floats
) -> Floats:
    distance = np.minimum(distance, _FARTHEST_P_DEG)
    slopes = arrivals(model, "PS", shear, distance, depth)[1:]
    at = np.flatnonzero(np.isnan(slopes[0]))
    if len(at):
        slopes[:, at] = arrivals(
            named_reference("ak135"), "PS", shear[at], distance[at], depth[at]
        )[1:]
    return slopes
