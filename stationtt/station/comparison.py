"""One set of times against others (Båth's Table 2), and against itself (Table 3)."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stationtt.earth.traveltimes import NORMAL_DEPTH_KM, TravelTimes
from stationtt.station.results import stacked
from stationtt.station.samples import BODY_WAVES, STUDIED_PHASES


def own_depth(times: TravelTimes, otherwise_km: float) -> float:
    return otherwise_km if times.fixed_depth_km is None else times.fixed_depth_km


def main_phase(branch: str) -> str:
    """Gutenberg and Richter's multiple phases are named S(1) and SS(2)."""
    return branch.split("(")[0]


def comparison_table(
    times: TravelTimes, others: Sequence[TravelTimes], step_deg: float = 5.0
) -> pd.DataFrame:
    """``times`` minus each of ``others``, those with depths at the surface and at 33 km."""
    distance = np.round(np.arange(1, round(180 / step_deg) + 1) * step_deg, 6)
    parts = []
    for phase in STUDIED_PHASES:
        for other in others:
            depths = [0.0, NORMAL_DEPTH_KM] if phase in BODY_WAVES else [0.0]
            for depth in dict.fromkeys(own_depth(other, each) for each in depths):
                branches = [name for name in other.phases if main_phase(name) == phase]
                own = times.time(phase, distance, own_depth(times, depth)) if branches else np.nan
                for branch in branches if np.isfinite(own).any() else ():
                    difference = own - other.time(branch, distance, depth)
                    part = {"phase": branch, "against": other.name, "against_depth_km": depth}
                    values = {"distance_deg": distance, "difference_s": difference}
                    parts.append(part | values)
    columns = ["phase", "against", "against_depth_km", "distance_deg", "difference_s"]
    return stacked(parts, columns, "the curves share no phase and distance", columns[-1])


def reflection_table(times: TravelTimes) -> pd.DataFrame:
    """2·P(Δ/2) − PP(Δ) and 2·S(Δ/2) − SS(Δ): zero for a surface focus, negative below."""
    distance, depth = np.arange(20.0, 181, 10), own_depth(times, 0.0)
    parts = []
    for direct in "PS":
        twice = 2 * times.time(direct, distance / 2, depth) - times.time(
            direct * 2, distance, depth
        )
        part = {
            "phase": direct * 2,
            "distance_deg": distance,
            "twice_half_minus_reflected_s": twice,
        }
        parts.append(part)
    columns = ["phase", "distance_deg", "twice_half_minus_reflected_s"]
    reason = "there is no curve for PP or SS at twice a distance of P or S"
    return stacked(parts, columns, reason, columns[-1])
