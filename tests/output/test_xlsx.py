"""The workbook, read back by two independent readers."""

import zipfile
from datetime import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest

from stationtt.output import csv, xlsx
from stationtt.output.xlsx import write_workbook

TEXTS = ["=1+1", "+A1", "@SUM(1)", "#N/A", "007", " <b>&amp; ", "Båth 東 🌍", "a\nb", "'quoted"]


def test_every_kind_of_cell_reads_back(tmp_path, monkeypatch):
    monkeypatch.setattr(csv, "_CHUNK_ROWS", 2)
    table = pd.DataFrame(
        {
            "=float": [1.25, np.nan, -1e-5, np.inf, 0.0],
            "count": pd.array([1, None, 3, 4, 5], "Int64"),
            "used": [True, False, True, True, False],
            "time": pd.to_datetime(["1907-01-04 05:31:20.25", None, *["2020-02-29 0:0:0.0"] * 3]),
            "early": pd.to_datetime([*["1950-01-01 00:00"] * 4, "1889-04-17 17:21"]),
            "kind": pd.Categorical(["a", "", "b", None, "a"]),
        }
    )
    write_workbook({"one": table, "none": table[:0]}, tmp_path / "t.xlsx", "Title")
    book = openpyxl.load_workbook(tmp_path / "t.xlsx")
    assert book.sheetnames == ["about", "one", "none"]
    assert list(book["none"].values) == [tuple(table)]
    columns = {name: cells for name, *cells in book["one"].iter_cols(values_only=True)}
    assert columns["=float"] == [1.25, None, -1e-5, "inf", 0]
    assert columns["count"] == [1, None, 3, 4, 5]
    assert [repr(cell) for cell in columns["used"]] == ["True", "False", "True", "True", "False"]
    assert columns["time"][:3] == [
        datetime(1907, 1, 4, 5, 31, 20, 250_000),
        None,
        datetime(2020, 2, 29),
    ]
    # Spreadsheets have no date before 1900.
    assert columns["early"][3:] == ["1950-01-01T00:00:00", "1889-04-17T17:21:00"]
    assert columns["kind"] == ["a", None, "b", None, "a"]


def test_text_stays_text(tmp_path):
    texts = [*TEXTS, "bell\x07", "_x0041_"]
    write_workbook({"t": pd.DataFrame({"text": [*texts, "x" * 40_000]})}, tmp_path / "t.xlsx", "=1")
    book = openpyxl.load_workbook(tmp_path / "t.xlsx")
    assert {cell.data_type for sheet in book for cell in sheet["A"]} == {"s"}
    read = pd.read_excel(tmp_path / "t.xlsx", "t", engine="calamine", dtype=str, na_filter=False)
    assert read["text"].tolist() == [*texts, "x" * 32_766 + "…"]


@pytest.mark.parametrize("rows", [10, 11])
def test_a_table_too_long_is_left_out_openly(tmp_path, monkeypatch, rows):
    monkeypatch.setattr(xlsx, "MOST_ROWS", 10)
    write_workbook({"readings": pd.DataFrame({"a": range(rows)})}, tmp_path / "t.xlsx", "Title")
    sheets = pd.read_excel(tmp_path / "t.xlsx", None, header=None, engine="calamine")
    notice = "Too long for this workbook: all 11 rows are in tables/readings.csv."
    assert sheets["readings"][0].tolist() == ([notice] if rows > 10 else ["a", *range(10)])
    assert (notice in sheets["about"][0].tolist()) == (rows > 10)


def test_the_workbook_is_compressed_and_bears_no_date(tmp_path):
    write_workbook({"t": pd.DataFrame({"a": [1]})}, tmp_path / "t.xlsx", "Title")
    with zipfile.ZipFile(tmp_path / "t.xlsx") as archive:
        parts = {(part.date_time[0], part.compress_type) for part in archive.infolist()}
    assert parts == {(1980, zipfile.ZIP_DEFLATED)}
