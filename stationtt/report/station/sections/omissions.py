"""Sections on what was left out, and on what the readings could not determine."""

from collections.abc import Iterator

import pandas as pd

from stationtt.report.page import Items, Section, Table
from stationtt.report.wording import filled, listed, shown, table_block
from stationtt.station.phases.screening import NOT_TIMED
from stationtt.station.study import TABLES, Study

_ROWS_SHOWN, _NAMES_SHOWN = 60, 5


def undetermined(study: Study) -> dict[str, str]:
    """The reason for each table that holds no result."""
    reasons = {}
    for name in (name for name, record in TABLES.items() if record.topic):
        table = study.tables[name]
        if len(table) and "reason" in table and (table["reason"] != "").all():
            if "p_value" not in table or table["p_value"].isna().all():
                reasons[name] = table["reason"].iloc[0]
        elif table.empty and table.attrs.get("reason"):
            reasons[name] = table.attrs["reason"]
    return reasons


def not_determined(study: Study) -> Iterator[Section]:
    items = [f"{TABLES[name].topic}: {reason}." for name, reason in undetermined(study).items()]
    yield Section("Not determined", [Items(items)] if items else [], appendix=True)


def _places(table: pd.DataFrame) -> pd.Series:
    lines = table["source_line"].astype(str).radd(", line ").where(table["source_line"] > 0, "")
    return table["source_file"] + lines


def _counts(counts: pd.Series) -> pd.DataFrame:
    return pd.DataFrame({"Reason": counts.index, "Readings": counts.to_numpy()})


def left_out(study: Study) -> Iterator[Section]:
    readings, table = study.readings, study.suspects
    caption = "Readings that no result uses. The file has every reading, with its uses or reason."
    names = readings["phase"][readings["left_out"] == NOT_TIMED].value_counts().head(_NAMES_SHOWN)
    if len(names):
        found = listed(f"{name} ({count:,})" for name, count in names.items())
        caption += f" The commonest names that cannot be timed: {found}."
    blocks = table_block(_counts(study.unused), caption, "readings") or [
        "Every reading enters some result."
    ]
    elsewhere = readings["reason"][~readings["used"] & (readings["used_in"] != "")].value_counts()
    if len(elsewhere):
        caption = "Readings that enter other results, by why Båth's tables lack them."
        blocks.append(Table(_counts(elsewhere), caption, "readings", fold=True))
    if len(table):
        likely = table["likely_phase"].radd(": perhaps ").where(table["likely_phase"] != "", "")
        extra = {
            "Off by (s)": table["off_s"],
            "Used": table["used"],
            "Likely cause": table["suspicion"] + likely,
            "Where": _places(table),
        }
        caption = (
            "Discordant and suspect readings. None is changed; --repair mends whole minutes, whole"
            " hours and SKS."
        )
        blocks.append(
            Table(
                filled(shown(table, "event_id", "phase", "distance_deg", **extra)),
                caption,
                "suspects",
                1,
                _ROWS_SHOWN,
            )
        )
    for column, caption in [
        ("problem", "Lines that could not be read."),
        ("repair", "Repairs made on request."),
    ]:
        rows = readings[["event_id", "source_file", "source_line", column]][readings[column] != ""]
        if len(rows):
            frame = shown(
                rows, "event_id", Where=_places(rows), **{column.capitalize(): rows[column]}
            )
            blocks.append(Table(frame, caption, "readings", max_rows=_ROWS_SHOWN))
    yield Section("What was left out, and why", blocks)
