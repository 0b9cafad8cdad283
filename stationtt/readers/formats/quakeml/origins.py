"""The table of events: which origin and magnitude of each count."""

from typing import Any

import numpy as np
import pandas as pd

from stationtt.output.origin_status import DEPTH_HELD, DOUBTED, HELD_REMARK
from stationtt.output.quakeml import EVENT_ROOT
from stationtt.readers.amplitudes import MS_TYPE
from stationtt.readers.formats.accounting import (
    ONLY_CENTROID,
    PAST_CENTROID,
    WITHDRAWN,
    WITHDRAWN_TYPES,
)
from stationtt.readers.formats.quakeml.event_names import event_name
from stationtt.readers.formats.quakeml.model import Event, Origin
from stationtt.readers.formats.quakeml.values import numbers, texts, times
from stationtt.readers.tabular.cells import Problems
from stationtt.readers.tabular.measurements import out_of_range
from stationtt.readings import MAGNITUDES

_NO_ORIGIN = Origin("", "", "", "", "", "", "", "", {})
_REJECTED = "have a rejected origin, and are left without one"
_PAST_REJECTED = "take another origin than the preferred, which is rejected"
_NONE_PREFERRED = "have several origins and none preferred; the first of each is used"
_UNPLACED = "have an origin without a latitude and a longitude"
_ROW = ("event_id", "uri", "status", "remark", "listed", "time", "event_latitude",
        "event_longitude", "depth_km", *MAGNITUDES)  # fmt: skip


def chosen_origin(event: Event) -> tuple[Origin, str]:
    """The hypocentre that the agency stands by, and a remark if it is not simply the preferred."""
    preferred = next((each for each in event.origins if each.id == event.preferred_origin), None)
    first = preferred or next(iter(event.origins), _NO_ORIGIN)
    if event.kind.lower().replace("_", " ") in WITHDRAWN_TYPES:
        return first, WITHDRAWN
    if not event.origins:
        return first, ""
    standing = [each for each in event.origins if each.status != "rejected"]
    # An agency that holds the hypocentre fixed gives it as the moment tensor's origin too.
    sound = [each for each in standing if each.kind != "centroid"]
    sound = [
        each for each in sound if each.kind or each.arrivals or each.id not in event.centroids
    ] or sound
    if preferred and any(each is preferred for each in sound):
        return preferred, ""
    if preferred and preferred.status == "rejected":
        # An analyst who rejects an event leaves the automatic origins that led to it.
        sound = [each for each in sound if each.mode != "automatic"]
        return (sound[0], _PAST_REJECTED) if sound else (_blanked(preferred), _REJECTED)
    if not sound:
        return _blanked(first), ONLY_CENTROID if standing else _REJECTED
    if preferred:
        return max(sound, key=lambda each: len(each.arrivals)), PAST_CENTROID
    return sound[0], _NONE_PREFERRED if len(sound) > 1 else ""


def origin_of_readings(event: Event) -> tuple[Origin, str]:
    """The chosen origin, unless ``locate`` doubted it."""
    origin, remark = chosen_origin(event)
    if (status := _status(event)) in DOUBTED:
        return _blanked(origin), f"have the status '{status}', and are left without an origin"
    return origin, HELD_REMARK if status == DEPTH_HELD else remark


def _status(event: Event) -> str:
    """``locate`` writes a status other than located as the first comment."""
    own = event.uri.startswith(EVENT_ROOT)
    return event.comment.partition(":")[0] if own else ""


def _blanked(origin: Origin) -> Origin:
    """Its arrivals still name the phases."""
    return _NO_ORIGIN._replace(arrivals=origin.arrivals)


def event_row(event: Event, origin: Origin, remark: str) -> tuple[Any, ...]:
    standing = [each for each in event.magnitudes if each.status != "rejected"]
    preferred = [each for each in standing if each.id == event.preferred_magnitude]
    magnitude = (preferred or standing)[0].value if standing else ""
    ms = next((each.value for each in preferred + standing if MS_TYPE.fullmatch(each.kind)), "")
    if origin.time and not (origin.latitude and origin.longitude):
        remark = remark or _UNPLACED
    place = (origin.time, origin.latitude, origin.longitude, origin.depth_m)
    return event_name(event), event.uri, _status(event), remark, event.listed, *place, magnitude, ms


def event_table(rows: list[tuple[Any, ...]]) -> pd.DataFrame:
    cells = dict(zip(_ROW, zip(*rows, strict=True) if rows else [()] * len(_ROW), strict=True))
    columns: dict[str, Any] = {name: pd.array(cells[name], "str") for name in _ROW[:4]}
    problems, text = Problems(len(rows)), texts(cells["time"])
    columns["origin_time"], bad = times(text)
    problems.add(bad, "the origin time {} is not valid", text)
    for name in _ROW[6:]:
        text = texts(cells[name])
        values = numbers(text) / (1000 if name == "depth_km" else 1)
        bad = (np.isnan(values) & ~text.isin(["", "NaN", "nan"])) | out_of_range(name, values)
        if name not in MAGNITUDES:
            unit = " m" * (name == "depth_km")
            problems.add(bad, f"{name} {{}}{unit} is out of range or not a number", text)
        columns[name] = np.where(bad, np.nan, values)
    columns |= {"listed": np.array(cells["listed"], bool), "problem": problems.column()}
    return pd.DataFrame(columns)
