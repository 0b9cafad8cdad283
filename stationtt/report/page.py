"""A report as plain data (sections of text, tables and figures), and its writing to a folder."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined

from stationtt.output.csv import write_tables
from stationtt.report.cell_text import alignment, format_cells
from stationtt.version import __version__

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SIMULATED_BANNER = "Simulated data, not observations"


@dataclass(frozen=True)
class Note:
    """A caution, or a "not determined" with its reason, set apart from the text."""

    text: str


@dataclass(frozen=True)
class Items:
    """A bulleted list."""

    items: Sequence[str]


@dataclass(frozen=True)
class Table:
    """A table as shown. ``csv`` names the entry of ``Page.tables`` that holds it in full."""

    frame: pd.DataFrame
    caption: str
    csv: str = ""
    decimals: int | Mapping[str, int] = 2
    max_rows: int = 200
    sortable: bool = False
    #: Relative addresses, one a row (or empty), for the cells of the first column.
    links: Sequence[str] = ()
    #: Folded on screen, and in the appendix in print. Unless it is set, a long table folds.
    fold: bool | None = None


@dataclass(frozen=True)
class Plot:
    """A figure, drawn when the page is written and saved as ``figures/<name>``."""

    name: str
    draw: Callable[[], "Figure"]
    caption: str


@dataclass(frozen=True)
class Beside:
    """Small tables or lists side by side, as far as there is room."""

    blocks: Sequence["Block"]


@dataclass(frozen=True)
class Details:
    """Blocks folded under a title on screen. In print they go to the appendix."""

    title: str
    blocks: Sequence["Block"]


Block = str | Note | Items | Table | Plot | Beside | Details


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]
    #: Starts a printed page, and nothing follows it there.
    own_page: bool = False
    #: Stands after all other sections, under a letter.
    appendix: bool = False


@dataclass(frozen=True)
class Finding:
    """A finding that may start with a few words in bold, and link to its evidence."""

    text: str
    lead: str = ""
    #: The title of a section.
    section: str = ""

    def __str__(self) -> str:
        return f"{self.lead} {self.text}".strip()


@dataclass(frozen=True)
class Page:
    """One self-contained HTML page. All of its text is escaped."""

    title: str
    subtitle: str
    #: The few that lead the page, beside ``summary``.
    findings: Sequence[str | Finding]
    sections: Sequence[Section]
    #: Saved as ``tables/<name>.csv``.
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    #: Stands above the page and in every figure; for simulated data.
    banner: str = ""
    summary: Plot | None = None
    #: These two follow the leading findings.
    other_findings: Sequence[str | Finding] = ()
    cautions: Sequence[str | Finding] = ()

    @property
    def sentences(self) -> list[str]:
        """All findings and cautions as plain text."""
        return [str(each) for each in (*self.findings, *self.other_findings, *self.cautions)]

    @property
    def plots(self) -> list[Plot]:
        blocks = [block for section in self.sections for block in section.blocks]
        found = [block for block in flattened(blocks) if isinstance(block, Plot)]
        return [self.summary, *found] if self.summary else found


def flattened(blocks: Sequence[Block]) -> Iterator[Block]:
    for block in blocks:
        if isinstance(block, Beside | Details):
            yield from flattened(block.blocks)
        else:
            yield block


def write_page(page: Page, folder: Path, figure_format: str = "svg") -> None:
    """Write ``report.html``, ``figures/`` and ``tables/`` into a folder from ``staged_folder``."""
    from stationtt.report.figures import save_figure

    write_tables(page.tables, folder)
    (folder / "figures").mkdir(exist_ok=True)
    images = {
        plot.name: save_figure(
            plot.draw, folder / "figures" / f"{plot.name}.{figure_format}", page.banner
        )
        for plot in page.plots
    }
    html = render("page.html", page=page, images=images, figure_format=figure_format)
    (folder / "report.html").write_text(html, encoding="utf-8", errors="replace")


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(**values)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("stationtt.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(
        version=__version__,
        flattened=flattened,
        kind=lambda block: type(block).__name__,
        format_cells=format_cells,
        alignments=lambda frame: [alignment(column) for _, column in frame.items()],
    )
    return environment
