"""A station's delay apart from focal depth, with a network.

A depth that is wrong moves every station's times, and so passes into the origins. What is left at
this station is its own delay.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import special

from stationtt.earth.geometry import Floats
from stationtt.station.body.depth import DEPTH_DELAY_COLUMNS, FEWEST_FOR_DEPTH
from stationtt.station.fit.clustered import clustered_mean
from stationtt.station.fit.residuals import residual_columns, working_depth
from stationtt.station.fit.selection import ORIGIN_ERROR
from stationtt.station.origin_errors import OriginErrors
from stationtt.station.results import result_table
from stationtt.station.samples import Sample

FROM_DEPTH_PHASES, FROM_S = "the network's pP and sP", "the network's S−P"
_FEWEST_DEPTH_PHASES = 2


def own_residuals(found: OriginErrors, readings: pd.DataFrame, rows: np.ndarray) -> Floats:
    """Of the corrected times, against the model that the network used."""
    own = readings.take(rows)
    residuals = residual_columns(own, found.model, found.corrections)["residual_s"]
    return (residuals - own[ORIGIN_ERROR]).to_numpy()


def without_delay(found: OriginErrors, readings: pd.DataFrame, sample: Sample) -> Sample:
    """The times from the given origins, as a station without a delay would have read them."""
    error = readings[ORIGIN_ERROR].to_numpy()[sample.row]
    delay = own_residuals(found, readings, sample.row)
    return replace(sample, time_s=sample.time_s + error - delay)


def delay_table(
    found: OriginErrors, station: str, readings: pd.DataFrame, p_wave: Sample
) -> pd.DataFrame:
    """As ``depth_delay_table``. The depth is given only where it owes nothing to origin times.

    Those were computed for the catalogue's depths, and would only give them back.
    """
    columns = [*DEPTH_DELAY_COLUMNS, "depth_from", "depth_n", "reason"]
    residuals = own_residuals(found, readings, p_wave.row)
    p_wave, residuals = p_wave[np.isfinite(residuals)], residuals[np.isfinite(residuals)]
    if len(p_wave) < FEWEST_FOR_DEPTH:
        reason = f"fewer than {FEWEST_FOR_DEPTH} events with P are controlled by the network"
        return result_table([], columns, reason)
    delay = _mean(residuals, p_wave.region, found.shared_error_s[station, "P"])
    row = {"against": found.model.name, "n": len(p_wave)}
    row |= dict(zip(("delay_s", "low_s", "high_s"), delay, strict=True))
    ids = readings["event_id"].take(p_wave.row)
    events = found.event_terms.set_index("event_id").reindex(ids)
    given = working_depth(events)
    timed = events["depth_phases"].to_numpy(float, na_value=0) >= _FEWEST_DEPTH_PHASES
    for basis, shift, shared_km in (
        (FROM_DEPTH_PHASES, np.where(timed, events["depth_shift_km"], np.nan), 0.0),
        (FROM_S, events["depth_from_s_km"].to_numpy() - given, found.depth_from_s_error_km),
    ):
        known = np.isfinite(shift + shared_km)
        if known.sum() >= FEWEST_FOR_DEPTH:
            mean = given[known].mean() + _mean(shift[known], p_wave.region[known], shared_km)
            row |= dict(zip(("depth_km", "low_km", "high_km"), mean, strict=True))
            return result_table([row | {"depth_from": basis, "depth_n": known.sum()}], columns)
    reason = f"no depth: fewer than {FEWEST_FOR_DEPTH} events have others' pP, sP or distant S"
    return result_table([row | {"depth_from": "", "depth_n": 0, "reason": reason}], columns)


def _mean(values: Floats, region: np.ndarray, shared_error: float) -> Floats:
    """With the ends of its 95% interval."""
    error, freedom = clustered_mean(values, region)
    half = np.hypot(special.stdtrit(freedom, 0.975) * error, 1.96 * shared_error)
    return values.mean() + np.array([0, -half, half])
