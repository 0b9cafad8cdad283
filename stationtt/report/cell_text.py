"""Table cells as text, for pages and the terminal."""

import re
from collections.abc import Iterable, Mapping

import pandas as pd

_MADE_OF_NUMBERS = re.compile(r"(?:[\d\s.,:±+−–<…()\[\]°%ms]|to|(?<=\d)-)*")


def is_numeric(column: pd.Series) -> bool:
    return pd.api.types.is_numeric_dtype(column) and not pd.api.types.is_bool_dtype(column)


def reads_as_numbers(cells: Iterable[str]) -> bool:
    """Whether a column holds numbers, times or text made of them, and so aligns on the right."""
    return _MADE_OF_NUMBERS.fullmatch(" ".join(cells)) is not None


def format_cells(
    table: pd.DataFrame, decimals: int | Mapping[str, int] = 2, minus: str = "−"
) -> list[tuple[str, ...]]:
    """Rows of text; ``decimals`` holds for all columns, or by name with 2 for the rest."""
    values = table.to_numpy(object)
    columns = []
    for name, column, missing in zip(table.columns, values.T, pd.isna(values).T, strict=True):
        places = decimals if isinstance(decimals, int) else decimals.get(str(name), 2)
        cells = zip(column, missing.tolist(), strict=True)
        columns.append(["" if blank else _cell(value, places, minus) for value, blank in cells])
    return list(zip(*columns, strict=True))


def time_text(time: pd.Timestamp, separator: str = "T") -> str:
    """To the nearest tenth of a second."""
    return time.round("100ms").isoformat(sep=separator, timespec="milliseconds")[:-2]


def _cell(value: object, places: int, minus: str) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float | int):
        return f"{value:z.{places if isinstance(value, float) else 0}f}".replace("-", minus)
    if isinstance(value, pd.Timestamp):
        return time_text(value, " ")
    return str(value)
