"""``survey``: every station of a bulletin, by the code of ``analyze``."""

import tempfile
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from stationtt.api.references import reference as resolve
from stationtt.api.survey_batch import survey_batch
from stationtt.api.survey_input import input_files, plan
from stationtt.api.workers import runner
from stationtt.errors import InputError
from stationtt.network.survey import (
    SurveyContext,
    pooled_waves,
    survey_tables,
)
from stationtt.options.common import ReportOptions
from stationtt.options.reading import ReadOptions
from stationtt.options.record import Options, takes
from stationtt.options.survey import SurveyOptions
from stationtt.output.staging import staged_folder
from stationtt.station.origin_errors import event_term_table
from stationtt.station.settings import Settings


@dataclass(frozen=True)
class Survey:
    #: A row for each station and phase.
    stations: pd.DataFrame
    #: The tables of ``analyze``, for all stations.
    quadrants: pd.DataFrame
    station_terms: pd.DataFrame
    surface_waves: pd.DataFrame
    #: ``station, readings, reason`` for each station that gave no result.
    failures: pd.DataFrame
    #: ``station, reason, readings``: why readings were not used.
    left_out: pd.DataFrame
    #: ``station, source_file, source_line, problem`` for each reading that could not be read.
    bad_lines: pd.DataFrame
    #: The tables of ``analyze``, for the paths of all stations together.
    crust_velocities: pd.DataFrame
    crust_dispersion: pd.DataFrame
    velocity_validation: pd.DataFrame
    #: With ``network``, what is to be added to each origin.
    event_terms: pd.DataFrame
    _context: SurveyContext = field(repr=False)

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table, under the name of its CSV file."""
        return {name: table for name, table in vars(self).items() if not name.startswith("_")}

    @takes(ReportOptions)
    def write(self, folder: str | PathLike[str], **options: Any) -> Path:
        """Write the page and the tables, and give the path of ``report.html``.

        Each station's own report needs its readings: ask for it with ``survey(reports=True)``.

        Parameters
        ----------
        folder
            Where to write; it is made if need be.
        {options}
        """
        from stationtt.report.survey.page import write_survey

        given = ReportOptions(**options)
        with staged_folder(Path(folder), "survey", given.overwrite, given.inputs) as scratch:
            write_survey(self.tables, self._context, False, scratch, given.figures)
        return Path(folder) / "report.html"


@takes(SurveyOptions, others=True)
def survey(
    readings: Any,
    *,
    out: str | PathLike[str] | None = None,
    read_options: Mapping[str, Any] | None = None,
    progress: Callable[[int, int], None] | None = None,
    **options: Any,
) -> Survey:
    """Scatter, quadrant means, terms and surface-wave velocities of every station.

    Parameters
    ----------
    readings
        A readings table, or anything that ``read`` takes.
    out : default None
        A folder for the tables and the page.
    read_options : default None
        Keywords of ``read``.
    progress : default None
        Called with the stations done and their total.
    {options}

    Examples
    --------
    >>> import stationtt
    >>> stationtt.survey(stationtt.example()).stations["phase"].tolist()
    ['P', 'S', 'PP', 'SS', 'L', 'M']
    """
    read_options, progress = dict(read_options or {}), progress or (lambda done, total: None)
    _refuse_unknown(options, SurveyOptions, "`survey`")
    _refuse_unknown(read_options, ReadOptions, "`read_options`")
    given = SurveyOptions(**options)
    if given.reports and out is None:
        raise InputError("`reports` needs a folder: give `out` too.")
    settings = Settings.of(given, resolve(given.reference))
    inputs = [*given.inputs, *input_files(readings), *ReadOptions(**read_options).side_files()]
    if isinstance(given.reference, str | PathLike):
        inputs.append(given.reference)
    with ExitStack() as stack:
        folder = (
            stack.enter_context(staged_folder(Path(out), "survey", given.overwrite, inputs))
            if out
            else None
        )
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory(dir=folder)))
        run = stack.enter_context(runner(given.scheduler, given.workers))
        found = plan(readings, read_options, run, scratch, progress, settings, given.reports)
        if not found.stations:
            raise InputError("The input holds no reading. Check the files.")
        reports = (given.figures, found.network) if given.reports else (None, None)
        task = partial(survey_batch, settings, *reports)
        outcomes, done = {}, 0
        for index, outcome in run(task, found.batches):
            while folder and outcome.files:
                name, content = outcome.files.popitem()
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                (folder / name).write_bytes(content)
            outcomes[index], done = outcome, done + outcome.stations
            progress(done, found.stations)
        ordered = [outcomes[index] for index in sorted(outcomes)]
        simulated = any(each.simulated for each in ordered)
        tallies = [tally for each in ordered for tally in each.tallies]
        waves = pooled_waves(tallies)
        provenance = replace(found.provenance, simulated=simulated)
        context = SurveyContext(settings, provenance, waves, found.network)
        tables = survey_tables(tallies, waves, settings.sectors)
        if found.network:
            tables["station_terms"] = found.network.joint_terms(tables["station_terms"])
        result = Survey(**tables, event_terms=event_term_table(found.network), _context=context)
        if folder:
            from stationtt.report.survey.page import write_survey

            write_survey(result.tables, context, given.reports, folder, given.figures)
    return result


def _refuse_unknown(keywords: Mapping[str, Any], group: type[Options], taker: str) -> None:
    known = [each.name for each, _ in group.records()]
    if unknown := [name for name in keywords if name not in known]:
        raise InputError(f"{taker} does not take `{unknown[0]}`. It takes {', '.join(known)}.")
