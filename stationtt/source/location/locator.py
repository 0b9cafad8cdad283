"""Location after Ichikawa: approximate, refine, and relocate with regional tables."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from stationtt.earth.geometry import Floats, coordinates
from stationtt.earth.station_terms import identity
from stationtt.source.location import tables
from stationtt.source.location.appraisal import appraise
from stationtt.source.location.depth_scan import cell_edges
from stationtt.source.location.first_approximation import Curves, from_s_minus_p, stepped_back
from stationtt.source.location.hypocentres import VECTOR, offset_km
from stationtt.source.location.picks import (
    MIN_PAIRS,
    MIN_STATIONS,
    MIN_TIMES,
    Picks,
    count_times,
    gather,
    screen,
)
from stationtt.source.location.prediction import Predictor
from stationtt.source.location.ragged import Groups, Indices
from stationtt.source.location.search import explore
from stationtt.source.location.setup import Setup
from stationtt.station_codes import Stations

_PICKS_AT_ONCE = 12_000
_TRIAL_DEPTHS_KM = np.array([5.0, 15, 40, 120, 300, 550])


@dataclass(frozen=True, eq=False)
class LocationResult:
    """What ``locate`` found; each table is also a CSV file of the command."""

    #: One row an event, located or not.
    origins: pd.DataFrame
    #: Every reading of the input, with its new origin, its residual or why it was not used.
    readings: pd.DataFrame
    #: How far each new origin lies from the one in the input, where there is one.
    comparison: pd.DataFrame
    #: Residuals by station and phase.
    stations: pd.DataFrame
    settings: Mapping[str, Any]


def locate_events(
    readings: pd.DataFrame, setup: Setup, progress: Callable[[int, int], None]
) -> LocationResult:
    stations = Stations(readings)
    named = readings.assign(station=stations.column())
    screened = screen(named, setup.reference, setup.phases)
    counts = count_times(named, screened)
    reasons = _why_unlocatable(counts, setup)
    events = counts.index[reasons == ""]
    solved, fitted = [], []
    if len(events):
        picks, groups, first_times = gather(named, screened, events, setup.options.pick_error_s)
        locator = _Locator(picks, setup, stations)
        batch = groups.starts // _PICKS_AT_ONCE
        for runs in np.split(np.arange(len(events)), np.flatnonzero(np.diff(batch)) + 1):
            origins, residuals = locator.solve(groups.take(runs), first_times[runs])
            solved.append(origins.set_axis(events[runs]))
            fitted.append(residuals)
            progress(runs[-1] + 1, len(events))
    origins = tables.origins_table(counts, reasons, solved)
    table = tables.readings_table(readings, screened["reason"], origins, fitted)
    return LocationResult(
        origins,
        table,
        tables.comparison_table(readings, origins),
        tables.stations_table(table.assign(station=named["station"])),
        setup.settings,
    )


def _why_unlocatable(counts: pd.DataFrame, setup: Setup) -> pd.Series:
    times, sites, pairs = (counts[name].astype("str") for name in ("times", "sites", "timed_pairs"))
    few = f"needs {MIN_TIMES} P or S times at {MIN_STATIONS} stations, and has "
    few = few + times + " at " + sites
    few += (" (left out: " + counts["lost_because"] + ")").where(counts["lost_because"] != "", "")
    unpaired = f"the S−P start needs both waves at {MIN_PAIRS} stations, and has " + pairs
    unpaired = unpaired.where((counts["timed_pairs"] < MIN_PAIRS) & setup.s_minus_p_start, "")
    return few.where((counts["times"] < MIN_TIMES) | (counts["sites"] < MIN_STATIONS), unpaired)


class _Locator:
    def __init__(self, picks: Picks, setup: Setup, stations: Stations) -> None:
        self.picks, self.setup = picks, setup
        #: For each region, the picks of its stations.
        self.named = [
            stations.rows_of(region.stations, f"`regions`, {region.name}")[picks.reading]
            for region in setup.regions
        ]
        bounds = setup.bounds_km
        self.curves = Curves(setup.reference, np.unique(np.clip(_TRIAL_DEPTHS_KM, *bounds)))
        self.edges_km = cell_edges(setup.reference, bounds)
        self.plain = self._predictor(np.zeros(len(picks.time_s), int))

    def solve(self, groups: Groups, first_times: np.ndarray) -> tuple[pd.DataFrame, pd.DataFrame]:
        picks, setup, predict = self.picks, self.setup, self.plain
        known_errors = setup.options.pick_error_s is not None
        approximate = from_s_minus_p if setup.s_minus_p_start else stepped_back
        direct = groups.where((picks.is_p | picks.is_s)[groups.rows])
        first = approximate(picks, direct, self.curves)
        minima = explore(predict, groups, first, self.curves, self.edges_km)
        solution = one_table = appraise(minima, setup.default_depth_km, known_errors)

        table, names = self._regional_tables(groups, one_table.hypocentres)
        selected = np.flatnonzero(names != "")
        if len(selected):
            predict, start = self._predictor(table), one_table.hypocentres[selected]
            minima = explore(predict, groups.take(selected), start, self.curves, self.edges_km)
            again = appraise(minima, setup.default_depth_km, known_errors)
            solution = one_table.updated(again, selected, groups.entries(selected))
        origins, residuals = tables.describe(predict, groups, solution, first_times, setup)
        shift = np.hypot(*offset_km(one_table.hypocentres, solution.hypocentres).T)
        origins["region"], origins["region_shift_km"] = names, np.where(names != "", shift, np.nan)
        origins["first_latitude"], origins["first_longitude"] = coordinates(first[:, VECTOR])
        return origins, residuals

    def _regional_tables(self, groups: Groups, hypocentres: Floats) -> tuple[Indices, np.ndarray]:
        """Each pick's table and each event's regions; the first to name a station takes it."""
        table, names = np.zeros(len(self.picks.time_s), int), np.full(len(groups), "", object)
        epicentres = coordinates(hypocentres[:, VECTOR])
        for number, region in enumerate(self.setup.regions, 1):
            named = self.named[number - 1][groups.rows]
            taken = named & region.contains(*epicentres)[groups.owner] & (table[groups.rows] == 0)
            base = self.picks.base[groups.rows[taken]]
            table[groups.rows[taken]] = table[base[base >= 0]] = number
            inside = groups.count(taken) > 0
            names[inside] = [
                f"{old}; {region.name}" if old else region.name for old in names[inside]
            ]
        return table, names

    def _predictor(self, table: Indices) -> Predictor:
        picks, setup, terms = self.picks, self.setup, None
        if setup.terms is not None:
            names = np.array([identity(each) for each in setup.references], object)[table]
            own, general = (
                setup.terms.reindex(pd.MultiIndex.from_arrays([picks.station, phase, names]))
                for phase in (picks.curve, picks.family)
            )
            terms = np.nan_to_num(np.where(own.isna(), general, own))
        return Predictor(picks, setup.references, table, terms, setup.options.corrections)
