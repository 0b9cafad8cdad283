"""Origins and focal mechanisms as QuakeML 1.2, through ObsPy."""

import math
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from stationtt.output.names import safe_name
from stationtt.output.origin_status import DEPTH_HELD, HELD
from stationtt.version import __version__

_ROOT = "smi:local/stationtt"
#: An event's URI cannot hold every id, so the reader takes the id from its description.
EVENT_ROOT = f"{_ROOT}/event/"
_CODE_LENGTH = 8  # the most that QuakeML allows a station or a network
_CONFIDENCE = 90
_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_ONSETS = {"i": "impulsive", "e": "emergent", "q": "questionable"}
_POLARITIES = {"C": "positive", "D": "negative"}


def write_locations(
    origins: pd.DataFrame, readings: pd.DataFrame, reference: str, path: Path, simulated: bool
) -> None:
    """Every event with its timed picks; one that was not located has a comment and no origin."""
    from obspy.core import event as qml

    picks: dict[str, list[Any]] = {}
    for reading in readings[readings["arrival_time"].notna()].itertuples():
        picks.setdefault(reading.event_id, []).append(reading)

    def fill(event: Any, row: Any) -> None:
        arrivals = []
        for number, reading in enumerate(picks.get(row.event_id, []), 1):
            event.picks.append(_pick(reading, f"{event.resource_id}/pick/{number}"))
            if math.isfinite(reading.residual_s):
                arrival = qml.Arrival(
                    resource_id=f"{event.resource_id}/arrival/{number}",
                    pick_id=event.picks[-1].resource_id,
                    phase=_text(reading.phase),
                    distance=reading.distance_deg,
                    azimuth=reading.azimuth_deg,
                    time_residual=reading.residual_s,
                    time_weight=reading.weight,
                    time_correction=reading.correction_s or None,
                )
                arrivals.append(arrival)
        if _add_origin(event, row):
            _describe_origin(event.origins[0], row, reference, arrivals)
        if row.depth_status == HELD:
            event.comments.append(_comment(f"{DEPTH_HELD}: the times do not resolve it"))
        if math.isfinite(row.mirror_latitude):
            mirror = qml.Origin(
                resource_id=f"{event.resource_id}/mirror",
                time=_time(row.mirror_time),
                latitude=row.mirror_latitude,
                longitude=row.mirror_longitude,
                depth=1000 * row.mirror_depth_km,
            )
            event.origins.append(mirror)

    _write(origins, fill, path, simulated)


def write_mechanisms(mechanisms: pd.DataFrame, path: Path, simulated: bool) -> None:
    from obspy.core import event as qml

    def fill(event: Any, row: Any) -> None:
        _add_origin(event, row)
        if math.isnan(row.strike):
            return
        # First motions give no moment, so the axes have the lengths of a unit tensor.
        axes = {
            "t_axis": qml.Axis(row.t_trend_deg, plunge=row.t_plunge_deg, length=1),
            "p_axis": qml.Axis(row.p_trend_deg, plunge=row.p_plunge_deg, length=-1),
            "n_axis": qml.Axis(row.b_trend_deg, plunge=row.b_plunge_deg, length=0),
        }
        solution = qml.FocalMechanism(
            resource_id=f"{event.resource_id}/mechanism",
            triggering_origin_id=event.preferred_origin_id,
            method_id=f"{_ROOT}/method/first-motions",
            nodal_planes=qml.NodalPlanes(
                nodal_plane_1=qml.NodalPlane(strike=row.strike, dip=row.dip, rake=row.rake),
                nodal_plane_2=qml.NodalPlane(strike=row.strike2, dip=row.dip2, rake=row.rake2),
            ),
            principal_axes=qml.PrincipalAxes(**axes),
            azimuthal_gap=row.gap_deg,
            station_polarity_count=row.n,
            misfit=row.misfits / row.n,
            station_distribution_ratio=row.distribution_ratio,
            comments=[_comment(f"Grade {row.quality}; spread {row.spread_deg:.0f} degrees")],
            evaluation_mode="automatic",
        )
        event.focal_mechanisms.append(solution)
        event.preferred_focal_mechanism_id = solution.resource_id

    _write(mechanisms, fill, path, simulated)


def _write(
    table: pd.DataFrame, fill: Callable[[Any, Any], None], path: Path, simulated: bool
) -> None:
    from obspy.core import event as qml

    catalog = qml.Catalog(
        resource_id=f"{_ROOT}/catalog",
        description="Simulated data" if simulated else None,
        creation_info=qml.CreationInfo(author="stationtt", version=__version__),
    )
    for row in table.itertuples():
        event = qml.Event(resource_id=EVENT_ROOT + safe_name(row.event_id))
        event.event_descriptions = [qml.EventDescription(_text(row.event_id), "earthquake name")]
        if row.reason:
            event.comments.append(_comment(f"{row.status}: {row.reason}"))
        fill(event, row)
        catalog.append(event)
    with path.open("wb") as stream:
        catalog.write(stream, format="QUAKEML")


def _add_origin(event: Any, row: Any) -> bool:
    from obspy.core import event as qml

    if pd.isna(row.origin_time) or math.isnan(row.event_latitude + row.event_longitude):
        return False
    origin = qml.Origin(
        resource_id=f"{event.resource_id}/origin",
        time=_time(row.origin_time),
        latitude=row.event_latitude,
        longitude=row.event_longitude,
        depth=_known(1000 * row.depth_km),
    )
    event.origins.append(origin)
    event.preferred_origin_id = origin.resource_id
    return True


def _describe_origin(origin: Any, row: Any, reference: str, arrivals: list[Any]) -> None:
    from obspy.core import event as qml

    origin.arrivals, origin.evaluation_mode = arrivals, "automatic"
    origin.method_id = f"{_ROOT}/method/ichikawa-geiger"
    origin.earth_model_id = f"{_ROOT}/model/{safe_name(reference)}"
    origin.depth_type = "from location" if row.depth_status == "free" else "operator assigned"
    origin.time_errors = qml.QuantityError(_known(row.time_error_s), confidence_level=_CONFIDENCE)
    if math.isfinite(row.depth_error_km):
        origin.depth_errors = qml.QuantityError(
            1000 * row.depth_error_km, confidence_level=_CONFIDENCE
        )
    origin.quality = qml.OriginQuality(
        used_phase_count=row.n,
        used_station_count=row.n_stations,
        standard_error=row.rms_s,
        azimuthal_gap=row.gap_deg,
        minimum_distance=row.nearest_deg,
    )
    origin.origin_uncertainty = qml.OriginUncertainty(
        max_horizontal_uncertainty=1000 * row.semi_major_km,
        min_horizontal_uncertainty=1000 * row.semi_minor_km,
        azimuth_max_horizontal_uncertainty=row.major_azimuth_deg,
        preferred_description="uncertainty ellipse",
        confidence_level=_CONFIDENCE,
    )


def _pick(reading: Any, identifier: str) -> Any:
    from obspy.core import event as qml

    network, code = _text(reading.network), _text(reading.station)
    # What QuakeML has no room for. The reader takes it back.
    comments = {
        "Station": code if len(code) > _CODE_LENGTH else "",
        "Network": network if len(network) > _CODE_LENGTH else "",
        "Weight": "" if math.isnan(reading.given_weight) else str(reading.given_weight),
        "Verdict": reading.verdict,
        "Problem": reading.problem,
    }
    return qml.Pick(
        resource_id=identifier,
        time=_time(reading.arrival_time),
        waveform_id=qml.WaveformStreamID(network[:_CODE_LENGTH], code[:_CODE_LENGTH]),
        phase_hint=_text(reading.phase) or None,
        onset=_ONSETS.get(reading.onset),
        polarity=_POLARITIES.get(reading.polarity),
        comments=[_comment(f"{name} {text}") for name, text in comments.items() if text],
    )


def _comment(text: str) -> Any:
    from obspy.core import event as qml

    return qml.Comment(text=_text(text), force_resource_id=False)


def _time(time: pd.Timestamp) -> Any:
    from obspy import UTCDateTime

    return UTCDateTime(ns=1000 * int(time.as_unit("us").asm8.astype("int64")))


def _text(text: str) -> str:
    return _NOT_XML.sub("?", text)


def _known(value: float) -> float | None:
    return value if math.isfinite(value) else None
