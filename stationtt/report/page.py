"""A report as plain data (sections of text, tables and figures)."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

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
class Files:
    """Links to files beside the page: what each holds, by its relative path."""

    paths: Mapping[str, str]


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
    #: Whether the fold starts open.
    unfolded: bool = False
    #: A name for each row (or empty), by which a figure links to it.
    anchors: Sequence[str] = ()


@dataclass(frozen=True)
class Plot:
    """A figure, drawn when the page is written and saved as ``figures/<name>``."""

    name: str
    draw: Callable[[], "Figure"]
    caption: str


@dataclass(frozen=True)
class Details:
    """Blocks folded under a title on screen. In print they go to the appendix."""

    title: str
    blocks: Sequence["Block"]


Block = str | Note | Items | Files | Table | Plot | Details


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
    #: The table whose rows the figures mark, and the words for each of its columns of residuals.
    readings: pd.DataFrame | None = None
    residuals: Mapping[str, str] = field(default_factory=dict)

    @property
    def sentences(self) -> list[str]:
        """All findings and cautions as plain text."""
        return [str(each) for each in (*self.findings, *self.other_findings, *self.cautions)]

    @property
    def plots(self) -> list[Plot]:
        return [block for block in (self.summary, *self.blocks) if isinstance(block, Plot)]

    @property
    def blocks(self) -> Iterator[Block]:
        """Those of all sections, out of their folds."""
        return flattened([block for section in self.sections for block in section.blocks])


def flattened(blocks: Sequence[Block]) -> Iterator[Block]:
    for block in blocks:
        if isinstance(block, Details):
            yield from flattened(block.blocks)
        else:
            yield block


def write_page(
    page: Page, folder: Path, figure_format: str = "svg", also: Callable[[], None] = lambda: None
) -> None:
    """Write ``report.html``, ``figures/`` and ``tables/`` into a folder from ``staged_folder``.

    ``also`` writes the caller's own files, meanwhile if a second process draws.
    """
    from stationtt.report.writing import write_files

    write_files(page, folder, figure_format, also)
