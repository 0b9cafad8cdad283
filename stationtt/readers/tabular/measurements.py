"""The numbers of a typed table, in the units and the ranges of the readings table."""

import re
from functools import partial

import numpy as np

from stationtt.earth.geometry import Floats, wrap_longitude
from stationtt.errors import InputError
from stationtt.readers.tabular.cells import (
    Mask,
    is_text,
    numbers,
    quoted,
    typed_angle,
    typed_number,
)
from stationtt.readers.tabular.column_names import UNITS, columns_argument, counts_backward
from stationtt.readers.tabular.sheet import Column, Sheet
from stationtt.readers.tabular.times import typed_duration
from stationtt.readings import MAGNITUDES

RANGES = {
    "event_latitude": (-90, 90),
    "event_longitude": (-180, 360),
    "depth_km": (-10, 800),
    "station_latitude": (-90, 90),
    "station_longitude": (-180, 360),
    "station_elevation_m": (-12_000, 9000),
    "period_s": (0, 10_000),
    "amplitude_nm": (-np.inf, np.inf),
    "magnitude": (-5, 10),
    "catalogue_ms": (-5, 10),
    "time_precision_s": (0, np.inf),
    "given_distance_deg": (0, 180),
    "given_backazimuth_deg": (-360, 360),
    "given_travel_time_s": (0, 6 * 3600),
    "event_azimuth_deg": (-360, 360),
}
# A bad value of these is left empty, since the reading's time is still good.
_OPTIONAL = ("period_s", "amplitude_nm", *MAGNITUDES, "station_elevation_m")
_NO_DEPTH = (-99, -99.9, -999, -999.9, -9999, -12345)
_LIKELY_UNIT = {"depth_km": "depth_m", "given_distance_deg": "distance_km"}


def out_of_range(name: str, values: Floats) -> Mask:
    low, high = RANGES[name]
    return (values < low) | (values > high)


def quantity(name: str, column: Column, sheet: Sheet) -> Floats:
    """A column's values. Cells that cannot be read are NaN, and are reported on ``sheet``."""
    factors = UNITS.get(name.rpartition("_")[2], {})
    if factors and column.unit and column.unit not in factors and column.unit not in ("n", "e"):
        message = f"{sheet.name}: the unit of column {quoted(column.header)} is not one of "
        message += ", ".join(factors)
        if name not in _OPTIONAL:
            raise InputError(f"{message}. Correct the header.")
        sheet.notes.append(f"{message}, so it is not read.")
        return np.full(len(column.cells), np.nan)
    if column.unit.startswith("rad"):
        raise InputError(
            f"{sheet.name}: column {quoted(column.header)} is in radians. Give degrees."
        )
    scale = factors.get(column.unit, 1)
    units = {unit: factor / scale for unit, factor in factors.items()}
    if name.endswith("itude") and name != "magnitude":
        hemispheres = "NS" if "latitude" in name else "EW"
        values, bad = numbers(column.cells, partial(typed_angle, hemispheres=hemispheres))
        if counts_backward(column.header, hemispheres):
            lettered = column.cells.astype("str").str.contains("(?i)[nsew]$|^[nsew]").to_numpy()
            values = np.where(lettered, values, -values)
            values = np.where(values < -180, values + 360, values)
    else:
        cells = column.cells
        if name == "depth_km" and is_text(cells):  # normal depth counts as not known
            cells = cells.mask(cells.str.fullmatch(r"(?i)n|normal|shallow"), "")
        values, bad = numbers(cells, partial(_typed, name, units, sheet.decimal_comma), scale)
        bad = bad | _may_be_thousands(column, sheet)
        if name == "depth_km" and scale == 1 and (unknown := np.isin(values, _NO_DEPTH)).any():
            sheet.notes.append(
                f"{sheet.name}: a depth of {values[unknown][0]:g} is taken as not known."
            )
            values = np.where(unknown, np.nan, values)
    outside = out_of_range(name, values) & ~bad
    if name in _LIKELY_UNIT and not column.chosen and scale == 1:
        _refuse_other_unit(name, column, values, outside, sheet)
    if name in _OPTIONAL and (bad | outside).any():
        row = np.argmax(bad | outside)
        sheet.notes.append(
            f"{sheet.name}: {np.sum(bad | outside)} values of {name} cannot be read and are left "
            f"empty, first {quoted(column.cells.iloc[row])} on line {sheet.lines[row]}."
        )
    else:
        sheet.problems.add(
            bad, f"{name} {{}} is not a number, or could be more than one", column.cells
        )
        sheet.problems.add(
            outside, "{} {{}} is outside {:g} to {:g}".format(name, *RANGES[name]), column.cells
        )
    if (bad | outside).any():
        values = np.where(bad | outside, np.nan, values)
    return wrap_longitude(values) if name.endswith("longitude") and (values > 180).any() else values


def _typed(name: str, units: dict[str, float], decimal_comma: bool, text: str) -> float:
    if name == "given_travel_time_s":
        plain = typed_number(text, decimal_comma, units) if " " not in text else np.nan
        return typed_duration(text, decimal_comma) * units["s"] if np.isnan(plain) else plain
    if name == "given_backazimuth_deg" or (units.get("deg") == 1 and "km" not in text.lower()):
        return typed_angle(text)
    if name in ("depth_km", *MAGNITUDES):
        # Assumed or fixed values: (33), 33f, 33N, 100±, ca. 100.
        text = re.sub(r"(?i)^(?:ca\.?|c\.|~|≈) ?|^\((.*)\)$|(?<=\d) ?[fdgn?*±]$", r"\1", text)
    return typed_number(text, decimal_comma, units)


def _may_be_thousands(column: Column, sheet: Sheet) -> Mask | bool:
    """Where commas are decimal, 1.234 may be a thousand; unless the column has decimal points."""
    if not sheet.decimal_comma or not is_text(column.cells):
        return False
    doubtful = column.cells.str.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}").to_numpy()
    return doubtful & ~(column.cells.str.contains(".", regex=False).to_numpy() & ~doubtful).any()


def _refuse_other_unit(
    name: str, column: Column, values: Floats, outside: Mask, sheet: Sheet
) -> None:
    """Many values that are too large mean another unit, and then the small ones are wrong too."""
    if not outside.any():
        return
    large = outside & (values > 0)
    different, all_different = len(np.unique(values[large])), len(np.unique(values[values > 0]))
    if different and (
        different == all_different or (different > 1 and different > 0.1 * all_different)
    ):
        row = np.argmax(large)
        raise InputError(
            f"{sheet.name}, line {sheet.lines[row]}: {values[row]:g} is too large for {name}, as "
            f"are other values of that column. If it is in another unit, add "
            f"{columns_argument({column.header: _LIKELY_UNIT[name]})}; if not, "
            f"{columns_argument({column.header: name})}."
        )
