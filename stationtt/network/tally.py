"""The tables of many stations at once, by the code of ``analyze``."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from stationtt.earth.phases import SURFACE_WAVES
from stationtt.network.overview import overview
from stationtt.station.body import suspects
from stationtt.station.body.scatter import quadrant_table
from stationtt.station.body.terms import term_table
from stationtt.station.fit.fitting import Fit, fit_stations
from stationtt.station.fit.groups import runs
from stationtt.station.fit.selection import UNREADABLE
from stationtt.station.results import result_table
from stationtt.station.sectors import Sectors
from stationtt.station.settings import Settings
from stationtt.station.station_readings import no_position
from stationtt.station.surface.great_circles import SurfacePaths, ocean_fractions, surface_paths
from stationtt.station.surface.robust import RobustWave, judge_paths
from stationtt.station.surface.velocities import WAVE_COLUMNS, velocity_rows

FAILURE_COLUMNS = ["station", "readings", "reason"]
_PLACE = ["station_latitude", "station_longitude"]


@dataclass(frozen=True)
class Tally:
    """What some stations give to the survey."""

    tables: dict[str, pd.DataFrame]
    paths: dict[str, SurfacePaths]


def tally_stations(
    readings: pd.DataFrame, station: np.ndarray, names: list[str], settings: Settings
) -> Tally:
    """``station`` is each row's place in ``names``, and never falls."""
    fit = fit_stations(readings, station, settings)
    if settings.options.repair:
        readings = suspects.repaired(readings, fit)
        fit = fit_stations(readings, station, settings)
    paths = _surface_paths(fit, readings)
    waves = {
        (number, phase): judge_paths(each[rows])
        for phase, each in paths.items()
        for number, rows in runs(station[each.row])
    }
    ranks, networks = pd.factorize(readings["network"], sort=True)
    networks = networks[pd.Series(ranks).groupby(station).max()].tolist()
    quadrants = quadrant_table(fit, settings.sectors, settings.reference.name)
    tables = {
        "quadrants": quadrants.rename_axis("station").reset_index(),
        "station_terms": term_table(fit, settings, range(len(names)), networks),
        "surface_waves": _velocity_table(fit, waves, settings.sectors),
        "left_out": _left_out(fit, readings, station),
    }
    places = _places(readings, station).reindex(range(len(names)))
    tables["stations"] = overview(fit, waves, tables, places, settings.sectors)

    found = np.zeros(len(names), bool)
    found[tables["stations"]["station"]] = True
    for sample in fit.samples.values():
        found[fit.selection.station(sample)] = True
    tables["surface_waves"] = tables["surface_waves"][
        found[tables["surface_waves"]["station"].to_numpy(int)]
    ]
    placed = np.bincount(station, fit.selection.paths["distance_deg"].notna()) > 0
    placed |= places["station_latitude"].notna().to_numpy()
    pooled = {number for (number, _), wave in waves.items() if wave.paths.possible.any()}
    commonest = (
        tables["left_out"].drop_duplicates("station").set_index("station")["reason"].to_dict()
    )
    counts, failures = np.bincount(station), []
    for number in np.flatnonzero(~found).tolist():
        reason = f"No reading is usable. Commonest reason: {commonest[number]}."
        if not placed[number] and commonest[number] != UNREADABLE:
            reason = no_position(names[number])
        elif number in pooled:
            reason += " Its surface waves enter the pooled velocities."
        failures.append((number, counts[number], reason))
    tables["failures"] = result_table(failures, FAILURE_COLUMNS)
    codes = pd.array(names, dtype="str")
    for name, table in tables.items():
        tables[name] = table.assign(station=codes.take(table["station"].to_numpy(int)))
    return Tally(tables, paths)


def _surface_paths(fit: Fit, readings: pd.DataFrame) -> dict[str, SurfacePaths]:
    table, ocean = fit.selection.paths, np.full(len(readings), np.nan)
    rows = table["curve"].isin(SURFACE_WAVES).to_numpy()
    if not rows.any():
        return {}
    ocean[rows] = ocean_fractions(readings.loc[rows, _PLACE], table[rows])
    return surface_paths(fit, readings, ocean)


def _velocity_table(
    fit: Fit, waves: dict[tuple[int, str], RobustWave], sectors: Sectors
) -> pd.DataFrame:
    samples = {phase: dict(fit.by_station(fit.phase(phase))) for phase in SURFACE_WAVES}
    rows = []
    for (number, phase), wave in sorted(waves.items(), key=lambda item: item[0][0]):
        curves = fit.station_curves.get(number)
        line = curves.lines.get(phase) if curves else None
        found = velocity_rows(phase, wave, samples[phase].get(number), line, sectors)
        rows += [row | {"station": number} for row in found]
    return result_table(rows, ["station", *WAVE_COLUMNS])


def _left_out(fit: Fit, readings: pd.DataFrame, station: np.ndarray) -> pd.DataFrame:
    """Each station's reasons, the commonest first."""
    reasons = fit.reasons.mask(readings["problem"] != "", UNREADABLE)
    rows = pd.DataFrame({"station": station, "reason": reasons})[reasons != ""]
    counts = rows.groupby(["station", "reason"], sort=False).size().reset_index(name="readings")
    return counts.take(np.lexsort((-counts["readings"], counts["station"])))


def _places(readings: pd.DataFrame, station: np.ndarray) -> pd.DataFrame:
    """Where each station stood for most of its readings."""
    counts = readings[_PLACE].assign(station=station).groupby(["station", *_PLACE]).size()
    commonest = counts.sort_values(ascending=False, kind="stable").index.to_frame(index=False)
    return commonest.drop_duplicates("station").set_index("station")
