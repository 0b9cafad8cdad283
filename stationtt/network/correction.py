"""The errors of a bulletin's origins, found together with its stations' terms."""

import numpy as np
import pandas as pd

from stationtt.earth.traveltimes import is_shear_leg
from stationtt.errors import InputError
from stationtt.network.event_terms import depths_from_s, event_table
from stationtt.network.solution import held_out
from stationtt.network.solution.bulletin import Bulletin, defining_readings
from stationtt.network.solution.held_out import REASONS, Corrections
from stationtt.network.solution.model_choice import chosen_model
from stationtt.network.solution.solver import Model, Solution, solve
from stationtt.readers.assembly.other_stations import FEWEST_OTHERS, OTHER_STATIONS
from stationtt.station.fit.selection import ORIGIN_ERROR, UNCONTROLLED
from stationtt.station.origin_errors import (
    TOO_FEW,
    UNPLACED,
    OriginErrors,
)
from stationtt.station.settings import Settings

# The errors of the terms come from 4 to 40 random draws, of about this many readings in all.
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
    depths, depth_error = depths_from_s(solution)
    events = event_table(bulletin, solution, depths)
    return columns[wanted], OriginErrors(
        solution.model.times,
        solution.model.corrections,
        events[events["event_id"] != ""].reset_index(drop=True),
        len(np.unique(defining.site)),
        len(defining),
        _shared_errors(bulletin, solution, rows, found),
        depth_error,
    )


def _why_no_network(bulletin: Bulletin, only: np.ndarray | None) -> str:
    sound = (bulletin.readings["problem"] == "").to_numpy()
    others = sound if only is None else sound & ~only
    count = len(np.unique(bulletin.stations.number[others]))
    placed = len(np.unique(bulletin.stations.number[others & bulletin.placed]))
    needs = f"`network` needs {FEWEST_OTHERS} or more other stations' readings of the same events"
    if count < FEWEST_OTHERS and OTHER_STATIONS in bulletin.readings.attrs:
        return f"{needs}, which `station` dropped as the files were read. Read them without it."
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
    draws = system.term_draws(int(np.clip(_DRAWN // len(solution.defining), 4, 40)))
    square = np.zeros(len(counts))
    for draw in draws.T:
        moved = np.einsum("in,in->n", design, system.shifts_by_terms(draw).take(event, 1))
        # What all terms have in common is the datum, and no error.
        square += (np.bincount(term, moved) + solution.datum @ draw) ** 2
    errors = np.sqrt(square / draws.shape[1])
    return {
        (names[each // 2], "PS"[each % 2]): float(errors[each]) for each in np.flatnonzero(counts)
    }
