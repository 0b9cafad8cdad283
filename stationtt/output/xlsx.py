"""Tables as one workbook (ECMA-376), written by whole columns.

openpyxl makes an object of every cell, and would take longer than the rest of a report.
"""

import re
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from html import escape
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from stationtt.output.csv import column_chunks, decimals_of, iso_times
from stationtt.output.names import letters_of
from stationtt.version import __version__

#: A longer table is slow to write and to open. A sheet could hold ten times as many rows.
MOST_ROWS = 100_000
_MOST_CHARACTERS = 32_767  # of a cell
_MOST_IN_NAME = 31  # of a sheet
# Spreadsheets count days from here, but have no earlier year, and take 1900 for a leap year.
_DAY_ZERO, _FIRST_SOUND_DAY = np.datetime64("1899-12-30"), np.datetime64("1900-03-01")

_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_RELATIONS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats"
_HEADING, _TIME, _TEXT = (f' s="{index}"' for index in (1, 2, 3))
_STYLES = f"""<styleSheet {_MAIN}>
<numFmts count="1"><numFmt numFmtId="164" formatCode="yyyy-mm-dd hh:mm:ss.000"/></numFmts>
<fonts count="2"><font><sz val="11"/><name val="Calibri"/></font>
<font><b/><sz val="11"/><name val="Calibri"/></font></fonts>
<fills count="2"><fill><patternFill patternType="none"/></fill>
<fill><patternFill patternType="gray125"/></fill></fills>
<borders count="1"><border/></borders>
<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>
<cellXfs count="4"><xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>
<xf numFmtId="0" fontId="1" fillId="0" borderId="0" xfId="0" applyFont="1" quotePrefix="1"/>
<xf numFmtId="164" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/>
<xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0" quotePrefix="1"/></cellXfs>
<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>
</styleSheet>"""
# What XML cannot hold is written as _xHHHH_, and so is an underscore that would start such a code.
_CODED = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def write_workbook(
    tables: Mapping[str, pd.DataFrame], path: Path, title: str, banner: str = ""
) -> None:
    """The sheet ``about``, then one for each table. No cell is a formula."""
    sheets = {"about": _about(tables, title, banner)}
    for name, table in tables.items():
        assert len(name) <= _MOST_IN_NAME, name
        # Its first rows alone could be taken for the whole.
        long = len(table) > MOST_ROWS
        sheets[name] = pd.DataFrame(columns=[_too_long(name, table)]) if long else table
    parts = {f"worksheets/sheet{index + 1}.xml": "worksheet" for index in range(len(sheets))}
    parts |= {"styles.xml": "styles", "sharedStrings.xml": "sharedStrings"}
    texts: dict[str, int] = {}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:

        def add(name: str, pieces: Iterable[str]) -> None:
            with archive.open(name, "w") as stream:  # it bears no date, so every run is alike
                stream.write(b'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n')
                for piece in pieces:
                    stream.write(piece.encode(errors="replace"))

        add("[Content_Types].xml", _content_types(parts))
        add("_rels/.rels", _relations({"xl/workbook.xml": "officeDocument"}))
        add("xl/workbook.xml", _workbook(list(sheets)))
        add("xl/_rels/workbook.xml.rels", _relations(parts))
        add("xl/styles.xml", [_STYLES])
        for part, (name, table) in zip(parts, sheets.items(), strict=False):
            add(f"xl/{part}", _sheet(table, decimals_of(name), texts, banner))
        add("xl/sharedStrings.xml", [f"<sst {_MAIN}>", "".join(map(_shared, texts)), "</sst>"])


def _too_long(name: str, table: pd.DataFrame) -> str:
    return f"Too long for this workbook: all {len(table):,} rows are in tables/{name}.csv."


def _about(tables: Mapping[str, pd.DataFrame], title: str, banner: str) -> pd.DataFrame:
    lines = [banner] * bool(banner) + [title, f"Made with stationtt {__version__}."]
    lines.append("Each sheet is the file of its name in tables/. A blank is not determined.")
    lines += [_too_long(name, table) for name, table in tables.items() if len(table) > MOST_ROWS]
    return pd.DataFrame({lines[0]: lines[1:]})


def _sheet(
    table: pd.DataFrame, decimals: int | None, texts: dict[str, int], banner: str
) -> Iterator[str]:
    letters = [letters_of(index) for index in range(table.shape[1])]
    names = [str(name) for name in table.columns]
    timed = [dtype.kind == "M" for dtype in table.dtypes]
    yield (
        f'<worksheet {_MAIN}><dimension ref="A1:{(letters or ["A"])[-1]}{len(table) + 1}"/>'
        '<sheetViews><sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2"'
        ' activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>'
    )
    widths = "".join(
        f'<col min="{at}" max="{at}" width="{max(len(name[:99]) + 3, 24 * is_time, 11)}"'
        ' customWidth="1"/>'
        for at, (name, is_time) in enumerate(zip(names, timed, strict=True), 1)
    )
    headings = "".join(
        f'<c r="{letter}1"{_HEADING} t="s"><v>{texts.setdefault(name, len(texts))}</v></c>'
        for letter, name in zip(letters, names, strict=True)
    )
    yield f"<cols>{widths}</cols>" * bool(widths) + f'<sheetData><row r="1">{headings}</row>'
    early = [
        is_time and table.iloc[:, index].min() < _FIRST_SOUND_DAY
        for index, is_time in enumerate(timed)
    ]
    first = 2
    for columns in column_chunks(table, decimals):
        rows = pa.array(np.arange(len(columns[0])) + first).cast(pa.string())
        first += len(rows)
        cells = [
            _joined(f'<c r="{letter}', rows, *_value(iso_times(c) if as_text else c, texts))
            for letter, c, as_text in zip(letters, columns, early, strict=True)
        ]
        lines = pc.binary_join_element_wise(
            '<row r="', rows, '">', *cells, "</row>", "", null_handling="replace"
        )
        yield "".join(lines.to_pylist())
    yield "</sheetData>"
    if banner:
        printed = escape("&C" + banner.replace("&", "&&"))
        yield f"<headerFooter><oddHeader>{printed}</oddHeader></headerFooter>"
    yield "</worksheet>"


def _value(column: pa.Array, texts: dict[str, int]) -> list[str | pa.Array]:
    """The pieces of each cell after its address; one of them is null if the cell is blank."""
    kind: str | pa.Array = '"><v>'
    if pa.types.is_string(column.type):
        coded = column.dictionary_encode()
        distinct = coded.dictionary.to_pylist()
        places = [texts.setdefault(text, len(texts)) if text else None for text in distinct]
        kind, column = f'"{_TEXT} t="s"><v>', pa.array(places, pa.int64()).take(coded.indices)
    elif pa.types.is_boolean(column.type):
        kind, column = '" t="b"><v>', column.cast(pa.int8())
    elif pa.types.is_timestamp(column.type):
        days = (column.to_numpy(zero_copy_only=False) - _DAY_ZERO) / np.timedelta64(1, "D")
        kind, column = f'"{_TIME}><v>', pa.array(days, from_pandas=True)
    elif pa.types.is_floating(column.type) and pc.any(endless := pc.is_inf(column)).as_py():
        kind = pc.if_else(endless, '" t="str"><v>', kind)  # a sheet has no infinity
    return [kind, column.cast(pa.string()), "</v></c>"]


def _joined(*pieces: str | pa.Array) -> pa.Array:
    return pc.binary_join_element_wise(*pieces, "")


def _shared(text: str) -> str:
    if len(text) > _MOST_CHARACTERS:
        text = text[: _MOST_CHARACTERS - 1] + "…"
    text = _CODED.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
    return f'<si><t xml:space="preserve">{escape(text, quote=False)}</t></si>'


def _workbook(names: Sequence[str]) -> Iterator[str]:
    yield f'<workbook {_MAIN} xmlns:r="{_RELATIONS}"><bookViews><workbookView/></bookViews><sheets>'
    for number, name in enumerate(names, 1):
        yield f'<sheet name="{escape(name)}" sheetId="{number}" r:id="rId{number}"/>'
    yield "</sheets></workbook>"


def _relations(parts: Mapping[str, str]) -> Iterator[str]:
    yield f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">'
    for number, (part, kind) in enumerate(parts.items(), 1):
        yield f'<Relationship Id="rId{number}" Type="{_RELATIONS}/{kind}" Target="{part}"/>'
    yield "</Relationships>"


def _content_types(parts: Mapping[str, str]) -> Iterator[str]:
    yield f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
    yield f'<Default Extension="rels" ContentType="{_TYPE}-package.relationships+xml"/>'
    yield '<Default Extension="xml" ContentType="application/xml"/>'
    for part, kind in {"workbook.xml": "sheet.main", **parts}.items():
        content = f"{_TYPE}-officedocument.spreadsheetml.{kind}+xml"
        yield f'<Override PartName="/xl/{part}" ContentType="{content}"/>'
    yield "</Types>"
