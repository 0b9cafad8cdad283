"""Text and tables as LaTeX. It is plain ASCII, and needs no package but booktabs."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import groupby

_MATH = {"−": "-", "±": r"\pm", "×": r"\times", "°": r"^\circ", "≤": r"\leq", "≥": r"\geq"}
_MATH |= {"Δ": r"\Delta", "δ": r"\delta", "σ": r"\sigma", "√": r"\surd", "·": r"\cdot"}
_COMMANDS = {
    **{"\\": "textbackslash", "^": "textasciicircum", "~": "textasciitilde", "|": "textbar"},
    **{"<": "textless", ">": "textgreater", "`": "textasciigrave", "…": "ldots", "ı": "i"},
    **{"ø": "o", "Ø": "O", "æ": "ae", "Æ": "AE", "œ": "oe", "Œ": "OE", "ß": "ss"},
    **{"ł": "l", "Ł": "L", "å": "aa", "Å": "AA"},
}
_CHARACTERS = {
    **{sign: f"\\{sign}" for sign in "#$%&_"},
    # BibTeX counts even escaped braces.
    **{"{": r"{\textbraceleft}", "}": r"{\textbraceright}", '"': r"\texttt{\char34}"},
    # After the end of a row, these would be read as its options.
    **{sign: f"{{{sign}}}" for sign in "[]*"},
    **{"–": "--", "—": "---", "’": "'", "‘": "{`}", "“": "{``}", "”": "''", "\xa0": "~"},
    **{sign: f"${math}$" for sign, math in _MATH.items()},
    **{sign: f"{{\\{command}}}" for sign, command in _COMMANDS.items()},
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
_SPECIAL = re.compile(r"[^A-Za-z0-9 .,;:+=()/'!?@-]|-(?=-)")

# A part fills no more than a page with 16 cm of text, in \footnotesize.
_MOST_ROWS = 48
_MOST_DIGITS = 100
_GAP_DIGITS = 2
# LaTeX holds back only so many floats.
_PARTS_BETWEEN_FLUSHES = 12


@lru_cache(maxsize=4096)
def escaped(text: str) -> str:
    r"""Text that prints as it reads. A letter that TeX's fonts lack prints as its code point.

    >>> print(escaped("Båth & 5% of $x_1$, Ō 東"))
    B{\aa}th \& 5\% of \$x\_1\$, {\={O}} {[}U+6771{]}
    """
    return _SPECIAL.sub(lambda found: _character(found[0]), unicodedata.normalize("NFC", text))


def _character(sign: str) -> str:
    if sign in _CHARACTERS:
        return _CHARACTERS[sign]
    if sign == "-":
        return "-{}"  # two would merge into a dash
    if sign.isspace():
        return " "
    letter, *marks = list(unicodedata.normalize("NFD", sign))
    if letter.isascii() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"{{\\{_ACCENTS[marks[0]]}{{{letter}}}}}"
    return f"{{[}}U+{ord(sign):04X}{{]}}"


@dataclass
class PaperTable:
    """A table of plain text, whose columns stand in groups under a common heading."""

    caption: str
    #: The headings of the columns that name a row.
    stub: Sequence[str]
    #: The name of each row, and its cells by group and heading, under a key that sorts the rows.
    rows: dict[tuple, tuple[Sequence[str], dict[tuple[str, str], str]]] = field(
        default_factory=dict
    )
    groups: dict[str, dict[str, None]] = field(default_factory=dict)
    #: Why it is empty, if it is.
    reason: str = ""

    def add(self, key: tuple, stub: Sequence[str], group: str, cells: Mapping[str, str]) -> None:
        """Columns come in the order in which they are first named."""
        self.groups.setdefault(group, {}).update(dict.fromkeys(cells))
        own = self.rows.setdefault(key, (stub, {}))[1]
        own.update({(group, heading): text for heading, text in cells.items() if text})


def table_latex(tables: Sequence[PaperTable], label: str, banner: str = "") -> str:
    """One numbered table, continued in further floats where it is too long or too wide."""
    floats: list[str] = []
    for table in tables:
        for index, tabular in enumerate(_tabulars(table)):
            caption = f"{banner}. " * bool(banner) + ("Continued." if index else table.caption)
            head = rf"\caption{{{escaped(caption)}}}\label{{tab:{label}}}"
            if floats:
                head = rf"\addtocounter{{table}}{{-1}}\caption[]{{{escaped(caption)}}}"
            flush = "\\clearpage\n" * ((len(floats) + 1) % _PARTS_BETWEEN_FLUSHES == 0)
            floats.append(
                f"\\begin{{table*}}[htbp]\n\\centering\n{head}\n\\smallskip\\footnotesize"
                f"\\setlength{{\\tabcolsep}}{{4pt}}\n{tabular}\n\\end{{table*}}\n{flush}"
            )
    return "% Needs \\usepackage{booktabs}.\n" + "\n".join(floats)


def _tabulars(table: PaperTable) -> Iterator[str]:
    rows = [table.rows[key] for key in sorted(table.rows) if table.rows[key][1]]
    if not rows:
        reason = escaped(f"Not determined: {table.reason or 'too few readings'}.")
        lines = [r"\toprule", rf"{reason} \\", r"\bottomrule"]
        yield "\n".join([r"\begin{tabular}{p{.8\linewidth}}", *lines, r"\end{tabular}"])
        return
    for columns in _column_parts(table, rows):
        filled = [
            [*stub, *(cells.get(column, "") for column in columns)]
            for stub, cells in rows
            if not cells.keys().isdisjoint(columns)
        ]
        parts = -(-len(filled) // _MOST_ROWS)
        for part in range(parts):
            own = filled[part * len(filled) // parts : (part + 1) * len(filled) // parts]
            yield _tabular(table.stub, columns, own)


def _column_parts(table: PaperTable, rows: Sequence[tuple]) -> Iterator[list[tuple[str, str]]]:
    """As many whole groups at a time as fit across the page."""
    digits: dict[tuple[str, str], int] = {}
    for _, cells in rows:
        for column, text in cells.items():
            digits[column] = max(digits.get(column, len(column[1])), len(text))
    stubs = zip(table.stub, *(stub for stub, _ in rows), strict=True)
    room = _MOST_DIGITS - sum(max(map(len, texts)) + _GAP_DIGITS for texts in stubs)
    part: list[tuple[str, str]] = []
    used = 0
    for group, headings in table.groups.items():
        columns = [(group, heading) for heading in headings if (group, heading) in digits]
        # A group without a heading may be parted anywhere.
        for whole in [columns] if group and columns else [[column] for column in columns]:
            width = max(sum(digits[c] + _GAP_DIGITS for c in whole), len(group) + _GAP_DIGITS)
            if part and used + width > room:
                yield part
                part, used = [], 0
            part, used = part + whole, used + width
    yield part


def _tabular(stub: Sequence[str], columns: list[tuple[str, str]], rows: list[list[str]]) -> str:
    def line(cells: Sequence[str]) -> str:
        return " & ".join(map(escaped, cells)) + r" \\"

    named = ("l" if any(row[i][:1].isalpha() for row in rows) else "r" for i in range(len(stub)))
    lines = [rf"\begin{{tabular}}{{{''.join(named)}{'r' * len(columns)}}}", r"\toprule"]
    if any(group for group, _ in columns):
        spans, rules, first = [""] * len(stub), "", len(stub) + 1
        for group, own in groupby(group for group, _ in columns):
            count = len(list(own))
            spans.append(rf"\multicolumn{{{count}}}{{c}}{{{escaped(group)}}}")
            rules += rf"\cmidrule(lr){{{first}-{first + count - 1}}}" * bool(group)
            first += count
        lines += [" & ".join(spans) + r" \\", rules]
    lines += [line([*stub, *(heading for _, heading in columns)]), r"\midrule"]
    # Where the first column divides the rows into a few runs, it names each run once.
    runs = [list(run) for _, run in groupby(rows, lambda row: row[0])]
    if 3 * len(runs) > len(rows):
        lines += map(line, rows)
    else:
        for index, run in enumerate(runs):
            lines += [r"\addlinespace"] * bool(index)
            lines += [line(run[0]), *(line(["", *row[1:]]) for row in run[1:])]
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}"])
