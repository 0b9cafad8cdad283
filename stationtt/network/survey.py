"""The tables of a survey, joined from those of its batches, and the velocities pooled over them."""

from dataclasses import dataclass

import pandas as pd

from stationtt.earth.phases import SURFACE_WAVES
from stationtt.network.overview import overview_columns
from stationtt.network.tally import FAILURE_COLUMNS, Tally
from stationtt.readings import Provenance
from stationtt.station.origin_errors import OriginErrors
from stationtt.station.results import joined
from stationtt.station.sectors import Sectors
from stationtt.station.settings import Settings
from stationtt.station.surface.crust_velocities import crust_dispersion_table, crust_table
from stationtt.station.surface.great_circles import SurfacePaths
from stationtt.station.surface.held_out import held_out_table
from stationtt.station.surface.robust import RobustWave, judge_paths
from stationtt.station.surface.robust_velocities import NO_SURFACE_WAVES

BAD_LINE_COLUMNS = ["station", "source_file", "source_line", "problem"]


@dataclass(frozen=True)
class SurveyContext:
    """What the page needs beside the tables."""

    settings: Settings
    provenance: Provenance
    #: Pooled over the stations.
    waves: dict[str, RobustWave]
    network: OriginErrors | None


def pooled_waves(tallies: list[Tally]) -> dict[str, RobustWave]:
    return {
        phase: judge_paths(SurfacePaths.pooled(parts))
        for phase in SURFACE_WAVES
        if (parts := [each.paths[phase] for each in tallies if phase in each.paths])
    }


def survey_tables(
    tallies: list[Tally], waves: dict[str, RobustWave], sectors: Sectors
) -> dict[str, pd.DataFrame]:
    """The tallies give up their tables, so that these are not held twice."""

    def gathered(name: str, columns: list[str]) -> pd.DataFrame:
        parts = [each.tables.pop(name) for each in tallies if name in each.tables]
        return joined(parts, parts[0].columns if parts else columns, "")

    details = {
        name: gathered(name, ["station"])
        for name in ("quadrants", "station_terms", "surface_waves")
    }
    bad_lines = gathered("bad_lines", BAD_LINE_COLUMNS)
    return {
        "stations": gathered("stations", overview_columns(sectors)),
        **details,
        "failures": gathered("failures", FAILURE_COLUMNS),
        "left_out": gathered("left_out", ["station", "reason", "readings"]),
        "bad_lines": bad_lines.sort_values(BAD_LINE_COLUMNS[1:3], ignore_index=True),
        "crust_velocities": crust_table(waves, NO_SURFACE_WAVES),
        "crust_dispersion": crust_dispersion_table(waves),
        "velocity_validation": held_out_table(waves),
    }
