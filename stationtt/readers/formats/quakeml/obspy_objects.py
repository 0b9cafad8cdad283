"""ObsPy's event objects in the model that the QuakeML reader fills."""

from typing import Any

import numpy as np

from stationtt.output.quakeml import EVENT_ROOT
from stationtt.readers.formats.quakeml.model import Event, Magnitude, Origin, Pick


def from_obspy(event: Any) -> Event:
    stated, uri = _extra(event, "eventid"), _text(event.resource_id)
    tensors = [each.moment_tensor for each in event.focal_mechanisms if each.moment_tensor]
    own_picks = event.picks if uri.startswith(EVENT_ROOT) else []
    return Event(
        uri=uri,
        stated_id=stated and _extra(event, "eventsource") + stated,
        kind=_text(event.event_type),
        preferred_origin=_text(event.preferred_origin_id),
        preferred_magnitude=_text(event.preferred_magnitude_id),
        description=_text(event.event_descriptions[0].text) if event.event_descriptions else "",
        comment=_text(event.comments[0].text) if event.comments else "",
        origins=[_origin(each) for each in event.origins],
        magnitudes=[
            Magnitude(
                *map(
                    _text, (each.resource_id, each.mag, each.evaluation_status, each.magnitude_type)
                )
            )
            for each in event.magnitudes
        ],
        picks=[_pick(each) for each in event.picks],
        amplitudes=[
            (
                _text(each.pick_id),
                (_text(each.generic_amplitude), _text(each.unit), _text(each.period)),
            )
            for each in event.amplitudes
            if each.evaluation_status != "rejected"
        ],
        centroids={_text(each.derived_origin_id) for each in tensors},
        pick_comments={
            _text(pick.resource_id): [_text(each.text) for each in pick.comments]
            for pick in own_picks
        },
    )


def numpy_time(time: Any) -> np.datetime64:
    return np.datetime64("NaT", "us") if time is None else np.datetime64(time.ns // 1000, "us")


def _origin(origin: Any) -> Origin:
    arrivals = {
        _text(each.pick_id): (
            _text(each.phase),
            _text(each.distance),
            _text(each.azimuth),
            _text(each.time_weight),
            True,
        )
        for each in origin.arrivals
    }
    return Origin(
        id=_text(origin.resource_id),
        time=_time(origin.time),
        latitude=_text(origin.latitude),
        longitude=_text(origin.longitude),
        depth_m=_text(origin.depth),
        kind=_text(origin.origin_type),
        status=_text(origin.evaluation_status),
        mode=_text(origin.evaluation_mode),
        arrivals=arrivals,
    )


def _pick(pick: Any) -> Pick:
    return (
        _text(pick.resource_id),
        _text(getattr(pick.waveform_id, "network_code", None)),
        _text(getattr(pick.waveform_id, "station_code", None)),
        _text(pick.phase_hint),
        _time(pick.time),
        _text(pick.onset),
        _text(pick.polarity),
        _text(pick.evaluation_status),
        _text(pick.evaluation_mode),
        _extra(pick, "nordic_pick_weight"),
        _text(getattr(pick.waveform_id, "channel_code", None)),
        0,
    )


def _extra(item: Any, name: str) -> str:
    found = getattr(item, "extra", {}).get(name)
    return _text(found["value"]) if found else ""


def _time(time: Any) -> str:
    return "" if time is None else str(numpy_time(time))


def _text(value: object) -> str:
    return "" if value is None else str(value)
