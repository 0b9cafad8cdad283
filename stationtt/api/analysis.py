"""``analyze``, and its result."""

from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from stationtt.api.studies import study_station
from stationtt.earth.traveltimes import TravelTimes
from stationtt.errors import InputError
from stationtt.options.common import ReportOptions
from stationtt.options.record import takes
from stationtt.options.study import AnalyzeOptions
from stationtt.output.staging import staged_folder
from stationtt.station.study import TABLES, Study

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from stationtt.report.page import Plot
    from stationtt.report.station.contents import Story


class Analysis:
    """What ``analyze`` found. Every table of docs/outputs.md is an attribute, as a DataFrame."""

    def __init__(self, study: Study, story: "Story | None" = None) -> None:
        self._study = study
        if story:
            self._story = story

    @property
    def station(self) -> str:
        return self._study.station

    @property
    def reference(self) -> TravelTimes:
        return self._study.reference

    @property
    def simulated(self) -> bool:
        return self._study.simulated

    @property
    def travel_times(self) -> TravelTimes:
        """The station's own curves, for use wherever a reference is."""
        return self._study.travel_times

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table, under the name of its CSV file."""
        return self._study.tables

    @cached_property
    def regressions(self) -> dict[tuple[str, ...], Any]:
        """The statsmodels results behind the tables, for ``summary()`` and further tests.

        The keys are ``("line", phase)``, ``("quadrant_test", quantity)``, ``("term", phase)`` and
        ``("velocity_step", phase, quadrant)``, as far as the readings determine them.

        >>> import stationtt
        >>> line = stationtt.analyze(stationtt.example()).regressions["line", "L"]
        >>> line.cov_type, line.model.exog_names
        ('HC3', ['intercept_s', 'slope_s_deg'])
        """
        return self._study.regressions()

    @cached_property
    def findings(self) -> list[str]:
        """The results in plain sentences."""
        return self._story.findings

    @property
    def figure_names(self) -> list[str]:
        """The figures that these readings give, by the names of their files."""
        return list(self._plots)

    def figure(self, name: str) -> "Figure":
        """One of the report's figures, newly drawn, to restyle and save with Matplotlib.

        Parameters
        ----------
        name
            One of ``figure_names``.

        Examples
        --------
        >>> import stationtt
        >>> stationtt.analyze(stationtt.example()).figure("curves").axes[0].get_xlabel()
        'Distance Δ (°)'
        """
        from stationtt.report.figures import drawn
        from stationtt.report.page import SIMULATED_BANNER

        if name not in self._plots:
            have = ", ".join(self._plots) or "none"
            raise InputError(f"There is no figure {name!r}. These readings give: {have}.")
        return drawn(self._plots[name].draw, SIMULATED_BANNER * self.simulated)

    @cached_property
    def _story(self) -> "Story":
        from stationtt.report.station.contents import Story

        return Story(self._study)

    @cached_property
    def _plots(self) -> dict[str, "Plot"]:
        from stationtt.report.paper.methods import Methods
        from stationtt.report.station.document import station_page

        page = station_page(self._study, self._story, Methods(self._study))
        return {plot.name: plot for plot in page.plots}

    @takes(ReportOptions)
    def write(self, folder: str | PathLike[str], **options: Any) -> Path:
        """Write the report, its tables and figures, and give the path of ``report.html``.

        Parameters
        ----------
        folder
            Where to write; it is made if need be.
        {options}
        """
        from stationtt.report.station.document import write_report

        given = ReportOptions(**options)
        with staged_folder(Path(folder), "analyze", given.overwrite, given.inputs) as scratch:
            write_report(self._study, scratch, given.figures, self._story)
        return Path(folder) / "report.html"

    def __getstate__(self) -> dict[str, Any]:
        return {"_study": self._study}  # the figures' functions need not be picklable

    def __repr__(self) -> str:
        reasons = self._study.fit.reasons
        return (
            f"<Analysis of {self.station}: {(reasons == '').sum()} of {len(reasons)} readings used>"
        )

    def _repr_html_(self) -> str:
        from stationtt.report.station.document import notebook_view

        return notebook_view(self._study)

    if TYPE_CHECKING:

        def __getattr__(self, table: str) -> pd.DataFrame: ...


def _table_property(name: str) -> property:
    def table(self: Analysis) -> pd.DataFrame:
        return getattr(self._study, name)

    return property(table, doc=f"The table {name}.csv, worked out when it is first used.")


for _name in TABLES:
    setattr(Analysis, _name, _table_property(_name))


@takes(AnalyzeOptions)
def analyze(readings: Any, station: str | None = None, **options: Any) -> Analysis:
    """Båth's study of one station.

    Parameters
    ----------
    readings
        A readings table, or anything that ``read`` takes.
    station : default None
        The station's code, if the readings have several.
    {options}

    Examples
    --------
    >>> import stationtt
    >>> result = stationtt.analyze(stationtt.example())
    >>> result.simulated
    True
    >>> result.quadrants.loc[0, ["quantity", "against", "quadrant"]].tolist()
    ['P-O', 'curve', 'all']
    >>> round(float(result.quadrants.loc[0, "sigma_s"]))
    5
    """
    return Analysis(study_station(readings, station, AnalyzeOptions(**options)))
