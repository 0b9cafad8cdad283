"""Result tables, which say why when they are empty."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd


def result_table(rows: Any, columns: Sequence[str], why_empty: str = "") -> pd.DataFrame:
    """A result with fixed columns. If it is empty, ``attrs["reason"]`` says why."""
    table = pd.DataFrame(rows, columns=list(columns))
    if "reason" in columns:
        table["reason"] = table["reason"].astype("str").fillna("")
    if table.empty:
        table.attrs["reason"] = why_empty
    return table


def stacked(
    parts: Sequence[Mapping[str, Any]], columns: Sequence[str], why_empty: str, known: str = ""
) -> pd.DataFrame:
    """As ``result_table``, from parts whose columns are arrays or single values.

    Rows are left out where the column ``known`` is NaN.
    """
    blocks = [np.broadcast_arrays(*(part[name] for name in columns)) for part in parts]
    table = dict(zip(columns, map(np.concatenate, zip(*blocks, strict=True)), strict=False))
    if table and known:
        table = {name: column[~np.isnan(table[known])] for name, column in table.items()}
    return result_table(table if table and len(table[columns[0]]) else [], columns, why_empty)


def joined(parts: Sequence[pd.DataFrame], columns: Sequence[str], why_empty: str) -> pd.DataFrame:
    """As ``result_table``, from tables."""
    parts = [part for part in parts if len(part)]
    return result_table(pd.concat(parts, ignore_index=True) if parts else [], columns, why_empty)
