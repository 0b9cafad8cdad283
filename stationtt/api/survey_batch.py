"""One task of a survey: some stations, loaded and tallied, with their reports if wanted."""

import gc
import tempfile
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd

from stationtt.api.survey_input import Batch
from stationtt.errors import InputError
from stationtt.network.survey import BAD_LINE_COLUMNS
from stationtt.network.tally import FAILURE_COLUMNS, Tally, tally_stations
from stationtt.readings import Provenance, is_simulated
from stationtt.station.origin_errors import OriginErrors
from stationtt.station.settings import Settings
from stationtt.station.study import Study
from stationtt.station_codes import Stations


@dataclass
class Outcome:
    stations: int
    simulated: bool
    tallies: list[Tally] = field(default_factory=list)
    #: Reports travel as bytes, so that workers need not see the output folder.
    files: dict[str, bytes] = field(default_factory=dict)


def survey_batch(
    settings: Settings, figures: str | None, network: OriginErrors | None, batch: Batch
) -> Outcome:
    """With ``figures``, each station's report is written in that format."""
    readings = batch.load()
    outcome = Outcome(batch.stations, is_simulated(readings))
    provenance, readings.attrs = Provenance.of(readings), {}  # pandas copies them at every step
    stations, bad = Stations(readings), (readings["problem"] != "").to_numpy()
    names, rank = np.unique(np.array(stations.names, object), return_inverse=True)
    station = rank.astype(np.int32)[stations.number]
    bad_lines = readings.loc[bad, BAD_LINE_COLUMNS].assign(station=names[station[bad]])
    outcome.tallies.append(Tally({"bad_lines": bad_lines.astype({"station": "str"})}, {}))
    if len(names) and not names[0] and bad[station == 0].all():  # their station could not be read
        names, station = names[1:], station - 1
    order = np.argsort(station, kind="stable")[np.count_nonzero(station < 0) :]
    readings, station = readings.take(order).reset_index(drop=True), station[order]

    together = 1 if figures else max(len(names), 1)
    waiting = [(first, first + together) for first in reversed(range(0, len(names), together))]
    while waiting:
        first, last = waiting.pop()
        start, stop = np.searchsorted(station, [first, last])
        own = readings.iloc[start:stop].reset_index(drop=True)
        try:
            found = tally_stations(
                own, station[start:stop] - first, names[first:last].tolist(), settings
            )
            if figures and found.tables["failures"].empty:
                provenance.attach(own)
                study = Study.of(name := names[first], own, settings)
                if network:
                    study = replace(study, network=network.of_station(name, name, own))
                outcome.files |= _report_files(study, figures)
        except (OSError, MemoryError):
            raise  # the machine's fault, not the station's
        except Exception as error:
            # A station that raises an error is found by halving, and stops no other.
            if last - first > 1:
                waiting += [((first + last) // 2, last), (first, (first + last) // 2)]
                continue
            kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
            failure = [names[first], len(own), f"{kind}{error}"]
            found = Tally({"failures": pd.DataFrame([failure], columns=FAILURE_COLUMNS)}, {})
        outcome.tallies.append(found)
    return outcome


def _report_files(study: Study, figures: str) -> dict[str, bytes]:
    from stationtt.report.station.document import write_report
    from stationtt.report.survey.page import station_folder

    with tempfile.TemporaryDirectory() as scratch:
        write_report(study, Path(scratch), figures)
        gc.collect()  # Matplotlib's figures are cycles, which would pile up from station to station
        folder, files = station_folder(study.station), Path(scratch).rglob("*.*")
        return {f"{folder}/{p.relative_to(scratch).as_posix()}": p.read_bytes() for p in files}
