"""What the commands show: results on standard output, progress and warnings on standard error."""

import re
import sys
import textwrap
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

WIDTH = 80
_GAP = 2
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """Text without the control codes by which a file could steer the terminal."""
    return _CONTROL.sub("?", text)


def say(text: str) -> None:
    print(printable(text))


def say_wrapped(text: str, bullet: str = "") -> None:
    indent = " " * len(bullet)
    wrapper = textwrap.TextWrapper(WIDTH, bullet, indent, break_on_hyphens=False)
    say(wrapper.fill(text))


def warn(text: str) -> None:
    print(printable(text), file=sys.stderr)


def show_table(table: "pd.DataFrame", title: str = "", decimals: int = 2) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    from stationtt.report.cell_text import format_cells, is_numeric

    shown = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for name, column in table.items():
        shown.add_column(
            Text(printable(str(name))), justify="right" if is_numeric(column) else "left"
        )
    for row in format_cells(table, decimals, minus="-"):
        shown.add_row(*(Text(printable(cell)) for cell in row))
    if title:
        say(title)
    # Wide enough for any table, so that no number is ever cut short.
    Console(width=10_000, highlight=False).print(shown)


def show_within_width(table: "pd.DataFrame", title: str) -> None:
    """A table of short cells; columns that do not fit follow below, after the first one again."""
    from stationtt.report.cell_text import format_cells

    if table.empty:
        return
    lines = [tuple(map(str, table.columns)), *format_cells(table, minus="-")]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    parts: list[list[int]] = [[]]
    for index in range(1, len(widths)):
        if parts[-1] and widths[0] + sum(_GAP + widths[k] for k in [*parts[-1], index]) > WIDTH:
            parts.append([])
        parts[-1].append(index)
    say("")
    say_wrapped(title)
    for part in parts:
        rows = [
            line[0].ljust(widths[0]) + "".join(line[k].rjust(_GAP + widths[k]) for k in part)
            for line in lines
        ]
        rows.insert(1, "─" * len(rows[0]))
        say("\n".join(row.rstrip() for row in rows) + "\n" * (part is not parts[-1]))


@contextmanager
def progress(description: str) -> Iterator[Callable[[int, int], None]]:
    """A callback ``(done, total)`` that draws a bar on a terminal, and nothing in a pipe."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(escape(printable(description)), total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
