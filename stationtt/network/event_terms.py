"""The errors of a bulletin's origins, found together with its stations' terms."""


import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from stationtt.earth.geometry import KM_PER_DEG
from stationtt.earth.traveltimes import is_shear_leg
from stationtt.errors import InputError
from stationtt.network import blocks, held_out
from stationtt.network.bulletin import DEPTH_PHASES, Bulletin, defining_readings
from stationtt.network.held_out import REASONS, Corrections
from stationtt.network.model_choice import chosen_model
from stationtt.network.solver import Model, Solution, solve
from stationtt.station.fit.selection import ORIGIN_ERROR, UNCONTROLLED
from stationtt.station.origin_errors import (
    EVENT_COLUMNS,
    FEWEST_OTHERS,
    TOO_FEW,
    UNPLACED,
    OriginErrors,
)
from stationtt.station.settings import Settings

# The errors of the terms come from 6 to 40 random draws, of about this many readings in all.
_DRAWN = 4_000_000


def solve_network(
    readings: pd.DataFrame, settings: Settings, only: np.ndarray | None = None
) -> tuple[pd.DataFrame, OriginErrors]:
    """The columns ``origin_error_s`` and ``uncontrolled`` for the readings, and the rest.

    With ``only``, a mask, just those rows are corrected, and their sites take no part at all.
    Otherwise every site takes part, and is then taken out of each of its own events.
    """
    bulletin = Bulletin.of(readings)
    wanted = np.ones(len(readings), bool) if only is None else only
    own_sites = (
        np.zeros(0, int) if only is None else np.unique(bulletin.site_of(only & bulletin.placed))
    )
    defining = defining_readings(bulletin, own_sites)
    solved = np.isin(np.arange(len(bulletin.events)), defining.event)[bulletin.event]
    rows = np.flatnonzero(wanted & bulletin.placed & solved)
    if not len(rows):
        raise InputError(_why_no_network(bulletin, only))
    rows = rows[np.argsort(bulletin.event[rows], kind="stable")]
    own = Model(settings.reference, settings.options.corrections)
    solution = solve(bulletin, defining, chosen_model(bulletin, defining, own))
    found = held_out.corrections(bulletin, solution, rows)

    reason = np.where(bulletin.placed, REASONS.index(TOO_FEW), REASONS.index(UNPLACED))
    error = np.full(len(readings), np.nan)
    reason[rows], error[rows] = found.reason, np.where(found.reason, np.nan, found.origin_error_s)
    texts = pd.array(REASONS, dtype="str")
    columns = pd.DataFrame({ORIGIN_ERROR: error, UNCONTROLLED: texts.take(reason)}, readings.index)
    events = _event_table(bulletin, solution)
    if only is not None:
        events = events[np.isin(events.index, bulletin.event[only])]
    return columns[wanted], OriginErrors(
        solution.model.times,
        solution.model.corrections,
        events[events["event_id"] != ""].reset_index(drop=True),
        len(np.unique(defining.site)),
        len(defining),
        _shared_errors(bulletin, solution, rows, found),
    )


def _why_no_network(bulletin: Bulletin, only: np.ndarray | None) -> str:
    sound = (bulletin.readings["problem"] == "").to_numpy()
    others = sound if only is None else sound & ~only
    count = len(np.unique(bulletin.stations.number[others]))
    placed = len(np.unique(bulletin.stations.number[others & bulletin.placed]))
    needs = f"`network` needs {FEWEST_OTHERS} or more other stations' readings of the same events"
    if count < FEWEST_OTHERS:
        has = f"only {count}" if count else "no other station"
        return f"{needs}, and the input has {has}. Add their bulletin, or leave out `network`."
    if placed < FEWEST_OTHERS:
        return (
            f"{needs}, but the stations' positions or the origins are not known. Add "
            "`stations=FILE` or `events=CATALOGUE`."
        )
    return (
        f"{needs}, and no event has timed P or S from so many. Check that the stations' events "
        "have the same ids or origins, or leave out `network`."
    )


def _event_table(bulletin: Bulletin, solution: Solution) -> pd.DataFrame:
    """A row for each event of the bulletin. A shift is to be added to the given origin."""
    system, defining = solution.system, solution.defining
    normal = blocks.normal_matrices(system.design, solution.weight, system.starts)
    root = blocks.inverse_root(blocks.with_diagonal(normal, system.shift_precision))
    shift = held_out.bounded(solution.shift, root, solution.origins.depth_km)
    units = np.array([1, KM_PER_DEG, KM_PER_DEG, 1])[:, None]
    starts, agrees = held_out.agreement(defining, solution.concordant)
    sites, agreeing = (np.bincount(defining.event[starts], each) for each in (None, agrees))
    reason = held_out.verdicts(sites, agreeing, solution.scatter.event)
    numbers = np.vstack([shift * units, np.sqrt(blocks.variances(root)) * units])
    table = pd.DataFrame(np.where(reason, np.nan, numbers).T, solution.events, EVENT_COLUMNS[5:13])
    depth_phase = solution.concordant & np.isin(defining.phase, DEPTH_PHASES)
    counts = {
        "sites": sites,
        "readings": system.counts,
        "rejected": np.bincount(defining.event, ~solution.concordant),
        "depth_phases": np.bincount(defining.event, depth_phase),
        "subnetwork": _subnetworks(solution),
    }
    table = table.assign(**counts, reason=np.array(REASONS)[reason]).astype(
        dict.fromkeys(counts, "Int64")
    )
    table = bulletin.events.join(table)
    located = bulletin.events.drop(columns="depth_km").notna().all(axis=1)
    unsolved = pd.Series(np.where(located, TOO_FEW, UNPLACED))
    return table.assign(reason=table["reason"].fillna(unsolved).astype("str"))[EVENT_COLUMNS]


def _subnetworks(solution: Solution) -> np.ndarray:
    """For each event, the group of stations that shared events link; 1 is the largest."""
    linked, events = solution.defining[solution.concordant], len(solution.events)
    size = events + solution.defining.station.max() + 1
    links = np.ones(len(linked), bool), (linked.event, events + linked.station)
    label = connected_components(sparse.csr_array(links, shape=(size, size)), directed=False)[1]
    order = np.argsort(-np.bincount(label[:events]), kind="stable")
    return np.argsort(order)[label[:events]] + 1


def _shared_errors(
    bulletin: Bulletin, solution: Solution, rows: np.ndarray, found: Corrections
) -> dict[tuple[str, str], float]:
    """How far the errors of the terms move the mean of each station's corrections of P and S."""
    system, names = solution.system, bulletin.stations.names
    phase = bulletin.phase[rows]
    chosen = np.flatnonzero(np.isin(bulletin.phases, ["P", "S"])[phase] & (found.reason == 0))
    term = 2 * bulletin.stations.number[rows] + is_shear_leg(bulletin.phases, -1)[phase]
    term, event = term[chosen], found.event[chosen]
    counts = np.bincount(term)
    design = found.design[:, chosen] / counts[term]
    draws = system.term_draws(int(np.clip(_DRAWN // len(solution.defining), 6, 40)))
    square = np.zeros(len(counts))
    for draw in draws.T:
        moved = np.einsum("in,in->n", design, system.shifts_by_terms(draw).take(event, 1))
        # What all terms have in common is the datum, and no error.
        square += (np.bincount(term, moved) + solution.datum @ draw) ** 2
    errors = np.sqrt(square / draws.shape[1])
    return {
        (names[each // 2], "PS"[each % 2]): float(errors[each]) for each in np.flatnonzero(counts)
    }
