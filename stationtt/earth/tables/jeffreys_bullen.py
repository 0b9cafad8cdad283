"""The printed Jeffreys–Bullen tables."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stationtt.earth.geometry import KM_PER_DEG, Floats
from stationtt.earth.package_data import packaged_table
from stationtt.earth.rays.models import hodgson_velocities
from stationtt.earth.rays.velocity_model import VelocityModel
from stationtt.earth.tables.tabulated import TABLE_COLUMNS, HermiteCurve, Tabulated
from stationtt.earth.traveltimes import NORMAL_DEPTH_KM, Arrivals, is_shear_leg

STONELEY_VELOCITY_KM_S = 3.972
UPPER_CRUST_KM = 15.0
_NEAR_DEG = 1.5
# Rounding hides the slope of these phases from one degree to the next, so angles take a chord.
_WHOLE_SECONDS = ["PP", "PPP", "PS", "SS", "SSS"]
_CHORD_DEG = 4.0
# Velocities of the upper and the intermediate layer.
CRUST_VELOCITIES_KM_S = {"P": (5.57, 6.50), "S": (3.363, 3.741)}


class JeffreysBullen(Tabulated):
    """Times as printed, with the depth allowances, and Stoneley's velocity for L."""

    def __init__(self) -> None:
        times = packaged_table("jb-times")
        table = pd.concat([times, _derived(times)])
        super().__init__(
            pd.concat([_mirrored(table), stoneley_line()]),
            name="jb",
            citation="Jeffreys, H. and Bullen, K. E. (1940). Seismological Tables. British "
            "Association for the Advancement of Science, London. L after Stoneley (1939).",
            limits="Model-transcribed from the copy keyed for the ISC locator, and not checked "
            "against a printed page.",
        )
        self._near = Tabulated(_mirrored(packaged_table("jb-short-distances")), self.name, "")

    def _arrivals(self, phase: str, distance_deg: Floats, depth_km: Floats) -> Arrivals:
        values = np.array(super()._arrivals(phase, distance_deg, depth_km))
        near = np.flatnonzero(distance_deg <= _NEAR_DEG)
        if phase in CRUST_VELOCITIES_KM_S and len(near):
            distance, depth = distance_deg[near], depth_km[near]
            finer = np.array(self._near.arrivals(phase, distance, depth))
            values[:, near] = np.where(np.isfinite(finer[0]), finer, values[:, near])
            # The surface column gives Pn and Sn even where the direct wave comes first.
            direct = np.array(_direct_wave(phase, distance, depth))
            first = (depth < NORMAL_DEPTH_KM) & (direct[0] < values[0, near])
            values[:, near] = np.where(first, direct, values[:, near])
        return Arrivals(*values)

    def _ray_arrivals(
        self, phase: ArrayLike, distance_deg: ArrayLike, depth_km: ArrayLike
    ) -> Arrivals:
        found = self.arrivals(phase, distance_deg, depth_km)
        coarse = np.isin(np.asarray(phase, dtype=object), _WHOLE_SECONDS)
        if not coarse.any():
            return found
        before, after = (
            self.time(phase, np.add(distance_deg, side), depth_km)
            for side in (-_CHORD_DEG, _CHORD_DEG)
        )
        chord = (after - before) / (2 * _CHORD_DEG)
        return found._replace(
            slowness_s_deg=np.where(coarse & np.isfinite(chord), chord, found.slowness_s_deg)
        )

    @cached_property
    def _model(self) -> VelocityModel:
        return hodgson_velocities()

    def _velocity(self, wave: str, depth_km: Floats) -> Floats:
        return self._model.velocity(wave, depth_km)

    def surface_velocity(self, wave: str) -> float:
        return CRUST_VELOCITIES_KM_S[wave][0]

    def takeoff_angle(
        self, phase: ArrayLike, distance_deg: ArrayLike, depth_km: ArrayLike = 0.0
    ) -> Floats:
        # From the slope of the table and Hodgson's velocity at the focus, as he found it.
        angle = super().takeoff_angle(phase, distance_deg, depth_km)
        # His velocities have no crust, so they cannot aim a ray that stays within it.
        crustal = np.less(depth_km, NORMAL_DEPTH_KM) & np.less_equal(distance_deg, _NEAR_DEG)
        if not crustal.any():
            return angle
        time, slowness, derivative = self.arrivals(phase, distance_deg, depth_km)
        across, depth = np.broadcast_arrays(distance_deg, depth_km)
        waves = (_direct_wave(wave, across, depth).time_s for wave in "SP")
        direct = crustal & (time == np.where(is_shear_leg(phase, 0), *waves))
        straight = np.degrees(np.arctan2(slowness / KM_PER_DEG, -derivative))
        return np.where(direct, straight, angle)[()]


def stoneley_line() -> pd.DataFrame:
    """L at a constant 3.972 km/s, as a travel-time table."""
    distance = np.array([0.0, 180.0])
    time = distance * KM_PER_DEG / STONELEY_VELOCITY_KM_S
    return pd.DataFrame({"phase": "L", "depth_km": 0.0, "distance_deg": distance, "time_s": time})


def _direct_wave(phase: str, distance_deg: Floats, depth_km: Floats) -> Arrivals:
    """A straight ray through the two crustal layers."""
    upper, lower = CRUST_VELOCITIES_KM_S[phase]
    share_below = 1 - UPPER_CRUST_KM / np.maximum(depth_km, UPPER_CRUST_KM)
    slowness = (1 - share_below) / upper + share_below / lower
    across = distance_deg * KM_PER_DEG
    angle = np.arctan2(across, depth_km)
    return Arrivals(
        np.hypot(across, depth_km) * slowness,
        np.sin(angle) * slowness * KM_PER_DEG,
        np.cos(angle) * slowness,
    )


def _mirrored(table: pd.DataFrame) -> pd.DataFrame:
    """Carry curves on across the epicentre, so that they are level where the ray is vertical."""
    vertical = (table["depth_km"] > 0) | table["phase"].isin(["PcP", "ScS"])
    rows = table[vertical & table["phase"].isin(["P", "S", "PcP", "ScS"])]
    rows = rows[rows["distance_deg"].between(0, 1, "right")]
    return pd.concat([table, rows.assign(distance_deg=-rows["distance_deg"])])


def _curves(table: pd.DataFrame, values: str, *keys: str) -> dict[Any, Floats]:
    """Distances and values, as (2, node), under each key."""
    table = table.sort_values("distance_deg")
    nodes = table[["distance_deg", values]].to_numpy(float).T
    return {key: nodes[:, rows] for key, rows in sorted(table.groupby(list(keys)).indices.items())}


def _shifted(curve: Floats, shift: Floats) -> Floats:
    """A curve plus a shift that is known at coarser nodes, within those nodes."""
    time = curve[1] + HermiteCurve(*shift)(curve[0])[0]
    return np.array([curve[0], time])[:, np.isfinite(time)]


def _derived(times: pd.DataFrame) -> pd.DataFrame:
    """Phases printed for a surface focus only, brought to each depth, and pP from pP−P."""
    printed = _curves(times, "time_s", "phase", "depth_km")
    allowances = _curves(packaged_table("jb-depth-allowances"), "subtract_s", "phase", "depth_km")
    curves = {
        (phase, depth): _shifted(printed[phase, 0], nodes * [[1], [-1]])
        for (phase, depth), nodes in allowances.items()
    }
    direct = printed["P", 0]  # the interval vanishes at the surface
    curves["pP", 0] = direct[:, (direct[0] >= 30) & (direct[0] <= 100)]
    for depth, nodes in _curves(packaged_table("jb-pP-minus-P"), "time_s", "depth_km").items():
        curves["pP", depth] = _shifted(printed["P", depth], nodes)
    sizes = [each.shape[1] for each in curves.values()]
    columns = [np.repeat(each, sizes) for each in zip(*curves, strict=True)]
    columns += list(np.concatenate(list(curves.values()), axis=1))
    return pd.DataFrame(dict(zip(TABLE_COLUMNS, columns, strict=True)))
