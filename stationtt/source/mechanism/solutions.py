"""Fault planes from first motions, event by event."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from stationtt.earth.geometry import Floats
from stationtt.source.angles import azimuthal_gap, rounded_azimuth
from stationtt.source.location.hypocentres import ORIGIN_COLUMNS
from stationtt.source.location.ragged import Groups
from stationtt.source.mechanism import double_couple
from stationtt.source.mechanism.fault_search import search
from stationtt.station_codes import Stations

MIN_POLARITIES = 8
KEPT_ACCEPTABLE = 50
# After HASH: the least share near the solution, the greatest spread in degrees, the greatest
# share of misfits, and the least station distribution ratio.
GRADES = {"A": (0.8, 25, 0.15, 0.5), "B": (0.6, 35, 0.20, 0.4), "C": (0.5, 45, 0.30, 0.3)}
_PLANE = ["strike", "dip", "rake"]
_COLUMNS = (
    {"event_id": "str"}
    | dict.fromkeys(_PLANE, "float64")
    | {"n": "int64", "misfits": "Int64", "quality": "str", "status": "str", "reason": "str"}
    | dict.fromkeys([f"{name}2" for name in _PLANE], "float64")
    | {f"{axis}_{part}_deg": "float64" for axis in "ptb" for part in ("trend", "plunge")}
    | dict.fromkeys(["spread_deg", "share_near", "misfit_share", "distribution_ratio"], "float64")
    | {"gap_deg": "float64", "misfit_stations": "str"}
    | dict.fromkeys([f"alternative_{name}" for name in _PLANE], "float64")
)
_POLARITY_COLUMNS = [
    *("event_id", "station", "phase", "polarity", "onset", "distance_deg", "azimuth_deg"),
    *("takeoff_deg", "extended_distance", "residual_s", "reflection", "source_polarity", "weight"),
    *("radiation", "misfit", "used", "reason", "source_file", "source_line"),
]


@dataclass(frozen=True, eq=False)
class MechanismResult:
    """What ``mechanism`` found; each table is also a CSV file of the command."""

    #: One row an event, solved or not.
    mechanisms: pd.DataFrame
    #: One row a reading, used or not.
    polarities: pd.DataFrame
    #: An even sample of each event's acceptable solutions.
    acceptable: pd.DataFrame
    #: How often each station misfits, which reveals a reversed instrument.
    stations: pd.DataFrame
    settings: Mapping[str, Any]


def solve_mechanisms(
    motions: pd.DataFrame, settings: Mapping[str, Any], progress: Callable[[int, int], None]
) -> MechanismResult:
    """``motions`` come from ``first_motions.choose``."""
    used = (motions["reason"] == "").to_numpy()
    azimuth, takeoff, weights = motions[["azimuth_deg", "takeoff_deg", "weight"]].to_numpy(float).T
    rays = double_couple.ray_vectors(azimuth, takeoff)
    signs = np.where(motions["source_polarity"] == "C", 1.0, -1.0)
    labels = Stations(motions).column() + (" " + motions["phase"]).where(
        motions["phase"] != "P", ""
    )
    radiation, found, samples = np.full(len(motions), np.nan), [], []
    events = motions.groupby("event_id", sort=False).indices
    events.pop("", None)
    for done, (event, rows) in enumerate(events.items(), 1):
        at = rows[used[rows]]
        result = {"event_id": event, "n": len(at), "status": "not determined"}
        if reason := _why_undetermined(rays[at], signs[at], motions["reason"], rows):
            found.append(result | {"reason": reason})
            continue
        row, axes, sample = _solve(rays[at], signs[at], weights[at])
        radiation[rows] = double_couple.radiation(axes, rays[rows])
        wrong = at[radiation[at] * signs[at] <= 0]
        gap = azimuthal_gap(Groups.of_sizes(at, np.array([len(at)])), azimuth[at])[0]
        stations = "; ".join(filter(None, labels.iloc[wrong].str.strip()))
        found.append(result | row | {"gap_deg": gap, "misfit_stations": stations})
        samples += [(event, *plane) for plane in double_couple.nodal_planes(sample)[0].tolist()]
        progress(done, len(events))

    with np.errstate(divide="ignore"):
        extended = 1 / np.tan(np.radians(takeoff))
    solved = used & np.isfinite(radiation)
    polarities = motions.assign(
        azimuth_deg=rounded_azimuth(azimuth),
        extended_distance=extended,
        radiation=radiation,
        misfit=solved & (radiation * signs <= 0),
        used=solved,
        reason=motions["reason"].mask(used & ~solved, "event not determined"),
    )[_POLARITY_COLUMNS]
    table = pd.DataFrame(found, columns=list(_COLUMNS)).astype(_COLUMNS)
    table = table.fillna({name: "" for name, kind in _COLUMNS.items() if kind == "str"})
    origins = motions.reindex(columns=["event_id", *ORIGIN_COLUMNS]).astype(ORIGIN_COLUMNS)
    table = table.join(origins.groupby("event_id").first(), on="event_id")
    acceptable = pd.DataFrame(samples, columns=["event_id", *_PLANE])
    return MechanismResult(table, polarities, acceptable, _by_station(polarities), settings)


def _why_undetermined(rays: Floats, signs: Floats, reasons: pd.Series, rows: np.ndarray) -> str:
    if len(rays) < MIN_POLARITIES:
        others = reasons.iloc[rows][lambda reason: ~reason.isin(["", "no polarity"])]
        cause = f" (most others: {others.mode().iloc[0]})" if len(others) else ""
        return f"{len(rays)} usable polarities, and {MIN_POLARITIES} are needed{cause}"
    if np.ptp(signs) == 0:
        return f"all {len(rays)} polarities have one sign, so no nodal plane is seen"
    return ""


def _solve(rays: Floats, signs: Floats, weights: Floats) -> tuple[dict[str, Any], Floats, Floats]:
    solution = search(rays, signs, weights)
    amplitude = double_couple.radiation(solution.axes, rays)
    wrong = amplitude * signs <= 0
    misfit_share = weights[wrong].sum() / weights.sum()
    # Low when the rays crowd along the nodal planes, where a first motion is least sure.
    ratio = np.average(np.sqrt(np.abs(amplitude)), weights=weights)
    passed = (
        grade
        for grade, (share, spread, misfits, least_ratio) in GRADES.items()
        if solution.share >= share
        and solution.spread_deg <= spread
        and misfit_share <= misfits
        and ratio >= least_ratio
    )
    row: dict[str, Any] = {
        "misfits": wrong.sum(),
        "quality": next(passed, "D"),
        "status": "solved",
        "spread_deg": solution.spread_deg,
        "share_near": solution.share,
        "misfit_share": misfit_share,
        "distribution_ratio": ratio,
    }
    planes = dict(zip(["{}", "{}2"], double_couple.nodal_planes(solution.axes), strict=True))
    if solution.alternative is not None:
        planes["alternative_{}"] = double_couple.nodal_planes(solution.alternative)[0]
        row["status"] = "ambiguous"
        row["reason"] = f"{1 - solution.share:.0%} of the acceptable solutions are of another kind"
    for pattern, plane in planes.items():
        row |= zip(map(pattern.format, _PLANE), plane, strict=True)
    for name, axis in zip("tpb", solution.axes, strict=True):
        row[f"{name}_trend_deg"], row[f"{name}_plunge_deg"] = double_couple.trend_and_plunge(axis)
    sample = np.random.default_rng(0).permutation(len(solution.acceptable))[:KEPT_ACCEPTABLE]
    return row, solution.axes, solution.acceptable[sample]


def _by_station(polarities: pd.DataFrame) -> pd.DataFrame:
    polarities = polarities.assign(station=Stations(polarities).column())
    used = polarities[polarities["used"] & (polarities["station"] != "")]
    table = used.groupby("station")["misfit"].agg(n="size", misfits="sum", misfit_share="mean")
    return table.sort_values("misfits", ascending=False, kind="stable").reset_index()
