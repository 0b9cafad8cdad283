"""The tables of a location run, in which every event and every reading has its status."""

import numpy as np
import pandas as pd

from stationtt.earth.geometry import KM_PER_DEG, Floats, coordinates, distance_azimuth
from stationtt.output.origin_status import (
    DEPTH_HELD,
    HELD,
    LOCATED,
    NOT_LOCATED,
)
from stationtt.source.angles import azimuthal_gap, rounded_azimuth
from stationtt.source.location import geiger
from stationtt.source.location.appraisal import CONFIDENCE, Solution, ellipse_factor
from stationtt.source.location.hypocentres import DEPTH, ORIGIN_COLUMNS, TIME, VECTOR
from stationtt.source.location.prediction import Predictor
from stationtt.source.location.ragged import Groups
from stationtt.source.location.setup import Setup
from stationtt.source.location.status import statuses

_NUMBERS = "float64"
_COLUMNS = (
    ORIGIN_COLUMNS
    | dict.fromkeys(["status", "reason", "depth_status"], "str")
    | dict.fromkeys(["n", "n_stations", "n_rejected", "n_s_minus_p"], "int64")
    | dict.fromkeys(["rms_s", "gap_deg", "nearest_deg", "semi_major_km", "semi_minor_km"], _NUMBERS)
    | dict.fromkeys(["major_azimuth_deg", "depth_error_km", "time_error_s"], _NUMBERS)
    | dict.fromkeys(["mirror_latitude", "mirror_longitude", "mirror_depth_km"], _NUMBERS)
    | {"mirror_time": ORIGIN_COLUMNS["origin_time"]}
    | {"region": "str", "region_shift_km": _NUMBERS}
    | dict.fromkeys(["first_latitude", "first_longitude"], _NUMBERS)
)
_FIT_COLUMNS = {"reference": "str", "reason": "str"} | dict.fromkeys(
    ["correction_s", "residual_s", "weight"], _NUMBERS
)


def describe(
    predict: Predictor,
    groups: Groups,
    solution: Solution,
    first_times: np.ndarray,
    setup: Setup,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row for each event of a batch, and one for each pick under its reading's label."""
    picks, hypocentres, bounds_km = predict.picks, solution.hypocentres, setup.bounds_km
    found, used = predict(groups, hypocentres), ~(solution.outlier | solution.missing)
    residual, error = np.where(used, found.residual_s, np.nan), picks.error_s[groups.rows]
    latitude, longitude = coordinates(hypocentres[:, VECTOR])
    station = coordinates(picks.vector[:, groups.rows].T)
    _, azimuth = distance_azimuth(latitude[groups.owner], longitude[groups.owner], *station)
    depth, count = hypocentres[:, DEPTH], groups.count(used)
    free = "fixed" if bounds_km[0] == bounds_km[1] else "free"
    at_bound = np.isin(depth, bounds_km) & (free == "free")
    origins = pd.DataFrame(
        {
            "origin_time": first_times + _microseconds(hypocentres[:, TIME]),
            "event_latitude": latitude,
            "event_longitude": longitude,
            "depth_km": depth,
            "depth_status": np.select([solution.held, at_bound], [HELD, "at bound"], free),
            "n": count,
            "n_stations": groups.distinct(picks.site[groups.rows], used),
            "n_rejected": groups.count(solution.outlier),
            "rms_s": np.sqrt(groups.sum(np.nan_to_num(residual) ** 2) / np.maximum(count, 1)),
            "gap_deg": azimuthal_gap(groups, np.where(used, azimuth, np.nan)),
            "nearest_deg": groups.min(np.where(used, found.distance_deg, np.nan)),
            **_errors(solution, free == "free"),
            "mirror_time": first_times + _microseconds(solution.mirror[:, TIME]),
            "mirror_depth_km": solution.mirror[:, DEPTH],
        }
    )
    origins["mirror_latitude"], origins["mirror_longitude"] = coordinates(
        solution.mirror[:, VECTOR]
    )
    unexplained = groups.count(solution.outlier | np.isnan(found.residual_s))
    origins["status"], origins["reason"] = statuses(
        origins, solution, unexplained, setup.options.max_error_km
    )

    weight = geiger.weights_of(groups, residual / error, geiger.scale_of(groups, residual / error))
    weight *= (groups.min(error)[groups.owner] / error) ** 2
    names = np.array([each.name for each in predict.references], object)[predict.table[groups.rows]]
    lacking = names + " has no such phase at this distance and depth"
    residuals = {
        "reference": names,
        "reason": np.where(solution.missing, lacking, np.where(solution.outlier, "outlier", "")),
        "correction_s": found.correction_s,
        "residual_s": np.where(solution.missing, np.nan, found.residual_s),
        "weight": weight,
    }
    fitted, base = pd.DataFrame(residuals, picks.reading[groups.rows]), picks.base[groups.rows]
    if (base >= 0).any():
        # A base has no residual of its own, and is used if any difference from it is.
        bases = fitted[base >= 0].set_axis(picks.reading[base[base >= 0]]).sort_values("reason")
        bases = bases[~bases.index.duplicated()].assign(residual_s=np.nan, correction_s=np.nan)
        fitted = pd.concat([fitted, bases])
    return origins, fitted


def _microseconds(seconds: Floats) -> np.ndarray:
    """NaT for a time that no earthquake could have."""
    sound = np.abs(seconds) < 1e9
    whole = np.where(sound, seconds * 1e6, 0).round().astype("timedelta64[us]")
    return np.where(sound, whole, np.timedelta64("NaT", "us"))


def _errors(solution: Solution, free_depth: bool) -> dict[str, Floats]:
    """The ellipse and the half-widths of depth and time, all at the same confidence."""
    from scipy.special import stdtrit

    variances, axes = np.linalg.eigh(solution.covariance[:, :2, :2])
    minor, major = np.sqrt(np.abs(variances).T * ellipse_factor(solution.freedom))
    azimuth = np.degrees(np.arctan2(axes[:, 0, 1], axes[:, 1, 1]))
    student = stdtrit(solution.freedom, (1 + CONFIDENCE) / 2)
    depth, time = np.sqrt(np.abs(solution.covariance[:, [2, 3], [2, 3]].T)) * student
    return {
        "semi_major_km": major,
        "semi_minor_km": minor,
        "major_azimuth_deg": rounded_azimuth(azimuth, turn_deg=180),
        "depth_error_km": np.where(solution.held | (not free_depth), np.nan, depth),
        "time_error_s": time,
    }


def origins_table(
    counts: pd.DataFrame, unlocatable_because: pd.Series, solved: list[pd.DataFrame]
) -> pd.DataFrame:
    table = pd.concat(solved or [pd.DataFrame()]).reindex(counts.index, columns=list(_COLUMNS))
    status = table["status"].astype("str").fillna(NOT_LOCATED)
    reason = table["reason"].astype("str").fillna(unlocatable_because)
    table = table.where(status != NOT_LOCATED, axis=0)
    table = table.assign(status=status, reason=reason, n_s_minus_p=counts["pairs"])
    table = table.fillna({name: 0 for name, kind in _COLUMNS.items() if kind == "int64"})
    return table.astype(_COLUMNS).fillna({"depth_status": "", "region": ""}).reset_index()


def readings_table(
    readings: pd.DataFrame, screened: pd.Series, origins: pd.DataFrame, fitted: list[pd.DataFrame]
) -> pd.DataFrame:
    """The input with the new origins, and without what it had derived from the old ones."""
    origin = origins.set_index("event_id").reindex(readings["event_id"]).set_axis(readings.index)
    table = readings.assign(**{name: origin[name] for name in ORIGIN_COLUMNS})
    table = table.drop(
        columns=["given_distance_deg", "given_backazimuth_deg", "given_travel_time_s"]
    )
    table["distance_deg"], azimuth = distance_azimuth(
        table["event_latitude"],
        table["event_longitude"],
        table["station_latitude"],
        table["station_longitude"],
    )
    table["azimuth_deg"] = rounded_azimuth(azimuth)
    located = table["origin_time"].notna()
    # Other commands read this table, and would take a doubted origin for a good one.
    table[list(ORIGIN_COLUMNS)] = table[list(ORIGIN_COLUMNS)].where(
        origin["status"] == LOCATED, axis=0
    )
    fit = pd.concat(fitted or [pd.DataFrame()]).reindex(table.index, columns=list(_FIT_COLUMNS))
    fit = fit.astype(_FIT_COLUMNS).where(located, axis=0)
    reason = screened.mask(screened == "", fit.pop("reason").fillna("event not located"))
    fit = fit.fillna({"reference": "", "weight": 0.0})
    held = (origin["status"] == LOCATED) & (origin["depth_status"] == HELD)
    status = origin["status"].mask(held, DEPTH_HELD).fillna("")
    return table.assign(**fit, used=reason == "", reason=reason, origin_status=status)


def comparison_table(readings: pd.DataFrame, origins: pd.DataFrame) -> pd.DataFrame:
    """New origin less the input's."""
    placed = readings.dropna(subset=["event_latitude", "event_longitude"])
    given = placed.drop_duplicates("event_id").set_index("event_id")[list(ORIGIN_COLUMNS)]
    new = origins[origins["status"] != NOT_LOCATED].set_index("event_id")
    new = new[new.index.isin(given.index)]
    given = given.reindex(new.index)
    distance, azimuth = distance_azimuth(
        given["event_latitude"],
        given["event_longitude"],
        new["event_latitude"],
        new["event_longitude"],
    )
    given.columns = ["given_origin_time", "given_latitude", "given_longitude", "given_depth_km"]
    return given.assign(
        shift_km=distance * KM_PER_DEG,
        shift_azimuth_deg=rounded_azimuth(azimuth),
        depth_shift_km=new["depth_km"] - given["given_depth_km"],
        time_shift_s=(new["origin_time"] - given["given_origin_time"]).dt.total_seconds(),
        n_stations=new["n_stations"],
        origin_status=new["status"],
    ).reset_index()


def stations_table(readings: pd.DataFrame) -> pd.DataFrame:
    fitted = readings[readings["residual_s"].notna()]
    fitted = fitted.assign(kept=fitted["residual_s"].where(fitted["used"]), out=~fitted["used"])
    table = fitted.groupby(["station", "phase", "reference"]).agg(
        n=("kept", "count"),
        n_rejected=("out", "sum"),
        mean_s=("kept", "mean"),
        std_s=("kept", "std"),
    )
    return table.reset_index()
