"""From a user's readings and options to the study of one station."""

from dataclasses import replace
from typing import Any

import pandas as pd

from stationtt.api.reading import as_readings
from stationtt.api.references import reference as resolve
from stationtt.errors import InputError
from stationtt.options.study import AnalyzeOptions
from stationtt.station.contrast import Contrast
from stationtt.station.fit.selection import event_times
from stationtt.station.settings import Settings
from stationtt.station.station_readings import parse_time, station_readings
from stationtt.station.study import Study


def study_station(readings: Any, station: str | None, options: AnalyzeOptions) -> Study:
    settings = Settings.of(options, resolve(options.reference))
    table = as_readings(readings)
    study = Study.of(*station_readings(table, station), settings)
    if options.versus is not None:
        other = Study.of(*station_readings(table, options.versus, "versus"), settings)
        if other.station == study.station:
            raise InputError(f"`versus` {options.versus} is the station itself. Name another.")
        contrast = Contrast((study.station, other.station), (study.fit, other.fit), study.sectors)
        return replace(study, contrast=contrast)
    if options.split is not None:
        return replace(study, contrast=_before_and_after(study, parse_time(options.split, "split")))
    return study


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
