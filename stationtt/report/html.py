"""A page as one HTML file. Jinja escapes all text; what bypasses it is escaped here."""

import base64
import hashlib
import json
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from html import escape
from importlib.resources import files
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from stationtt.report.cell_text import format_cells, reads_as_numbers
from stationtt.report.layout import LONG_ROWS, Layout
from stationtt.report.page import Page, Table
from stationtt.report.pointing import pointing_data
from stationtt.version import __version__

if TYPE_CHECKING:
    from stationtt.report.figures import Image

#: The printed appendix has no more rows of a table.
PRINTED_ROWS = 200
# The digits that fit across a printed page; a wider table is set smaller.
_PRINTED_DIGITS = 108
_MOST_PLAIN_JSON = 1_000_000


@dataclass(frozen=True)
class _Grid:
    """A table's cells."""

    #: Whether each column aligns on the right.
    numeric: list[bool]
    rows: list[str]
    scale: float

    def body(self, printed: bool) -> Markup:
        rows = self.rows[:PRINTED_ROWS] if printed else self.rows
        # The printed copy has no anchors, which the one on screen has taken.
        return Markup("\n".join("<tr" + row[row.index(">") :] if printed else row for row in rows))


def page_html(page: Page, figure_format: str) -> Callable[[Mapping[str, "Image"]], str]:
    """The HTML as a function of the figures, so that the rest is done while they are drawn."""
    grids = {id(block): _grid(block) for block in page.blocks if isinstance(block, Table)}
    script = (files("stationtt.report") / "templates" / "page.js").read_text(encoding="utf-8")
    _environment().get_template("blocks.html")
    template = _environment().get_template("page.html")
    return lambda images: template.render(
        page=page,
        layout=Layout(page),
        images=images,
        figure_format=figure_format,
        grid=lambda table: grids[id(table)],
        most_columns=max((len(each.numeric) for each in grids.values()), default=0),
        pointing=_script_json(pointing_data(page.readings, images, page.residuals)),
        script=Markup(script),
        script_digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(**values)


def _grid(table: Table) -> _Grid:
    cells = format_cells(table.frame.iloc[: table.max_rows], table.decimals)
    columns = list(zip(*cells[:PRINTED_ROWS], strict=True)) or [()] * table.frame.shape[1]
    numeric = [reads_as_numbers(column) for column in columns]
    # Numbers never wrap; headings and other text wrap between words.
    digits = sum(
        1.5 + max(map(len, [*str(name).split(), *text.split("\n" if whole else None), ""]))
        for name, text, whole in zip(table.frame, map("\n".join, columns), numeric, strict=True)
        for text in [text if whole else " ".join(word[:24] for word in text.split())]
    )
    rows = []
    for index, row in enumerate(cells):
        first, *others = (escape(cell, quote=False) for cell in row)
        if table.links and table.links[index]:
            first = f'<a href="{quote(table.links[index])}">{first}</a>'
        anchor = table.anchors[index] if table.anchors else ""
        anchor = anchor and f' id="{escape(anchor)}"'
        rows.append(f"<tr{anchor}><td>{'</td><td>'.join([first, *others])}</td></tr>")
    return _Grid(numeric, rows, round(min(1, _PRINTED_DIGITS / max(digits, 1)), 2))


def _script_json(data: object) -> Markup:
    """JSON that cannot end its ``script`` element. If it is long, a string of it compressed."""
    text = json.dumps(data, separators=(",", ":"), allow_nan=False) if data else ""
    if len(text) > _MOST_PLAIN_JSON:
        text = f'"{base64.b64encode(zlib.compress(text.encode())).decode()}"'
    return Markup(text.replace("<", r"\u003c"))


def _css_string(text: str) -> Markup:
    """Text in a style sheet, where the escapes of HTML mean nothing."""
    return Markup('"' + "".join(c if c.isalnum() else f"\\{ord(c):06x}" for c in text) + '"')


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
        version=__version__, format_cells=format_cells, LONG=LONG_ROWS, PRINTED=PRINTED_ROWS
    )
    environment.filters["css_string"] = _css_string
    return environment
