"""How numbers and tables of a report are put into words."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from stationtt.earth.references import reference_title
from stationtt.report.page import Block, Table

_SMALL_S = 1.0
_HEADINGS = {
    "quantity": "Quantity",
    "difference": "Difference",
    "quadrant": "Direction",
    "phase": "Phase",
    "crust": "Crust",
    "n": "n",
    "mean_s": "Mean (s)",
    "sigma_s": "σ (s)",
    "std_s": "S.d. (s)",
    "rms_s": "R.m.s. (s)",
    "standard_error_s": "S.e. (s)",
    "sigma_over_root_n_s": "σ/√n (s)",
    "distance_deg": "Δ (°)",
    "backazimuth_deg": "Back-azimuth (°)",
    "depth_km": "Depth (km)",
    "velocity_km_s": "Velocity (km/s)",
    "standard_error_km_s": "S.e. (km/s)",
    "period_s": "Period (s)",
    "event_id": "Event",
    "reason": "Not determined",
}


def dash(quantity: str) -> str:
    return quantity.replace("-", "−")


def number(value: float, places: int = 1, sign: bool = False) -> str:
    return "" if pd.isna(value) else dash(f"{value:{'+' if sign else ''}z.{places}f}")


def span(low: float, high: float, places: int = 1) -> str:
    return "" if pd.isna(low) else f"{number(low, places)} to {number(high, places)}"


def spans(table: pd.DataFrame, low: str, high: str, places: int = 1) -> list[str]:
    return [span(a, b, places) for a, b in zip(table[low], table[high], strict=True)]


def second_places(error_s: float) -> int:
    """The decimals that a time with this standard error deserves."""
    return 1 if abs(error_s) >= 0.5 else 3 if abs(error_s) < 0.005 else 2


def is_telling(value_s: float, half_s: float) -> bool:
    """Whether a time with this half of a 95% interval is shown, or is shown to be small."""
    return bool(half_s < max(abs(value_s), _SMALL_S))


def velocity_places(error_km_s: float) -> int:
    return 3 if error_km_s < 0.005 else 2


def velocity_text(row: Any) -> str:
    """The velocity in a row of a table, ± its standard error."""
    places = velocity_places(row.standard_error_km_s)
    return f"{row.velocity_km_s:.{places}f} ± {row.standard_error_km_s:.{places}f}"


def degrees(distance_deg: np.ndarray) -> str:
    """The range of some distances."""
    places = 0 if distance_deg.max() >= 15 else 1
    ends = dict.fromkeys(f"{end:.{places}f}" for end in (distance_deg.min(), distance_deg.max()))
    return f"{'–'.join(ends)}°"


def region_title(name: str) -> str:
    """A Flinn–Engdahl name, which the list gives in capitals."""
    name = re.sub(r"(?<=\w)'S\b", "'s", name.title())
    return re.sub(r" (Of|The|And|De|Del)\b", lambda word: word[0].lower(), name)


def chance(p_value: float) -> str:
    if pd.isna(p_value):
        return ""
    return "< 0.001" if p_value < 0.001 else f"{p_value:.3f}" if p_value < 0.1 else f"{p_value:.2f}"


def minutes_seconds(time_s: float, places: int = 0) -> str:
    if pd.isna(time_s):
        return ""
    minutes, seconds = divmod(round(abs(time_s), places), 60)
    sign = "−" if round(time_s, places) < 0 else ""
    return f"{sign}{minutes:.0f}m {seconds:0{2 + places + bool(places)}.{places}f}s"


def listed(items: Iterable[str]) -> str:
    *first, last = items
    return f"{', '.join(first)} and {last}" if first else last


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def shown(table: pd.DataFrame, *columns: str, **renamed: object) -> pd.DataFrame:
    """Columns under their printed headings; a keyword's heading is its name with spaces."""
    cells: dict[str, object] = {_HEADINGS.get(name, name): table[name] for name in columns}
    for name in {"quantity", "difference"}.intersection(columns):
        cells[_HEADINGS[name]] = table[name].map(dash)
    cells |= {name.replace("_", " "): values for name, values in renamed.items()}
    if "reason" in table and (table["reason"] != "").any():
        cells[_HEADINGS["reason"]] = table["reason"]
    return pd.DataFrame(cells, index=table.index)


def crossed(table: pd.DataFrame, rows: str, columns: pd.Series, values: Iterable) -> pd.DataFrame:
    """A table turned so that ``columns`` run across, in the order in which they first come."""
    labels = table[rows].tolist()
    cells: dict[str, dict] = {}
    for label, column, value in zip(labels, columns.tolist(), values, strict=True):
        cells.setdefault(column, {})[label] = value
    order = list(dict.fromkeys(labels))
    if pd.api.types.is_numeric_dtype(table[rows]):
        order.sort()
    wide = {column: [own.get(label, np.nan) for label in order] for column, own in cells.items()}
    return pd.DataFrame({_HEADINGS.get(rows, rows): order} | wide)


def comparison_frame(table: pd.DataFrame) -> pd.DataFrame:
    """Båth's Table 2 as printed, a column to each phase, reference and depth."""
    several = table.groupby(["phase", "against"])["against_depth_km"].transform("nunique") > 1
    short = table["against"].map(lambda name: reference_title(name, short=True))
    depth = table["against_depth_km"].map("\n{:g}\N{NO-BREAK SPACE}km".format).where(several, "")
    headings = table["phase"] + "\n" + short + depth
    return crossed(table, "distance_deg", headings, table["difference_s"])


def filled(frame: pd.DataFrame) -> pd.DataFrame:
    """Without the columns that are blank throughout."""
    cells = frame.to_numpy(object, na_value="")
    return frame.loc[:, (cells != "").any(axis=0)]


def table_block(
    frame: pd.DataFrame, caption: str, csv: str, decimals: int | Mapping[str, int] = 2
) -> list[Block]:
    return [Table(frame, caption, csv, decimals)] if len(frame) else []


def degree_places(distances: pd.Series) -> int:
    return 0 if np.allclose(distances, distances.round()) else 1
