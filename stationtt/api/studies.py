"""From a user's readings and options to the study of one station."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from stationtt.api.reading import as_readings
from stationtt.api.references import reference as resolve
from stationtt.errors import InputError
from stationtt.options.study import AnalyzeOptions
from stationtt.readers.assembly.other_stations import OTHER_STATIONS, other_stations
from stationtt.station.contrast import Contrast
from stationtt.station.fit.selection import event_times
from stationtt.station.settings import Settings
from stationtt.station.station_readings import parse_time, station_readings
from stationtt.station.study import Study
from stationtt.station.surface.magnitudes import network_magnitudes
from stationtt.station_codes import Stations


def study_station(readings: Any, station: str | None, options: AnalyzeOptions) -> Study:
    settings = Settings.of(options, resolve(options.reference))
    table = as_readings(readings)
    chosen = [station_readings(table, station)]
    if options.versus is not None:
        chosen.append(station_readings(table, options.versus, "versus"))
        if chosen[0][1].index.equals(chosen[1][1].index):
            raise InputError(f"`versus` {options.versus} is the station itself. Name another.")
    own = table.index.isin(np.concatenate([rows.index for _, rows in chosen]))
    if options.network:
        studies = _corrected_studies(table, chosen, own, settings)
    else:
        others = other_stations(table, own) or table.attrs.get(OTHER_STATIONS, 0)
        studies = [replace(Study.of(*each, settings), other_stations=others) for each in chosen]
    study = replace(studies[0], network_ms=network_magnitudes(table, ~own))
    if options.versus is not None:
        other = studies[1]
        contrast = Contrast((study.station, other.station), (study.fit, other.fit), study.sectors)
        return replace(study, contrast=contrast)
    if options.split is not None:
        return replace(study, contrast=_before_and_after(study, parse_time(options.split, "split")))
    return study


def _corrected_studies(
    table: pd.DataFrame, chosen: list[tuple[str, pd.DataFrame]], own: np.ndarray, settings: Settings
) -> list[Study]:
    """Two stations that are compared both stay out of the network, and so have the same origins."""
    from stationtt.network.correction import solve_network

    def studies_of(bulletin: pd.DataFrame) -> list[Study]:
        columns, found = solve_network(bulletin, settings, own)
        studies, stations = [], Stations(bulletin)
        for name, rows in chosen:
            study = Study.of(name, rows.assign(**columns.loc[rows.index]), settings)
            code = stations.names[stations.number[rows.index[rows["problem"] == ""][0]]]
            studies.append(replace(study, network=found.of_station(code, name, study.input)))
        return studies

    studies, phase = studies_of(table), table["phase"].copy()
    for (_, rows), study in zip(chosen, studies, strict=True):
        phase[rows.index] = study.input["phase"].array
    # A reading that `repair` renames has another slowness, and so another correction.
    return studies if phase.equals(table["phase"]) else studies_of(table.assign(phase=phase))


def _before_and_after(study: Study, split: pd.Timestamp) -> Contrast:
    when, date = event_times(study.input), split.date().isoformat()
    periods = study.input[when < split], study.input[when >= split]
    if any(each.empty for each in periods):
        raise InputError(
            f"`split` {date} leaves one period empty: the readings run from {when.min()} to "
            f"{when.max()}. Give a date between."
        )
    before, after = (Study.of(study.station, each, study.settings).fit for each in periods)
    return Contrast((f"before {date}", f"from {date}"), (before, after), study.sectors)
