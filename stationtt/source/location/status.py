"""Whether an origin can be trusted, and if not, why."""

import numpy as np
import pandas as pd

from stationtt.output.origin_status import (
    AMBIGUOUS,
    LOCATED,
    NOT_LOCATED,
    POOR_FIT,
    POORLY_CONSTRAINED,
)
from stationtt.source.location.appraisal import Solution
from stationtt.source.location.hypocentres import offset_km
from stationtt.source.location.picks import MIN_STATIONS, MIN_TIMES

# The linear theory that draws the ellipse means nothing at this size.
_LARGEST_ELLIPSE_KM = 1000.0
_POOR_SCATTER = 10.0  # times the expected error


def statuses(
    origins: pd.DataFrame, solution: Solution, unexplained: np.ndarray, max_error_km: float
) -> tuple[np.ndarray, np.ndarray]:
    """Each event's status and reason; the first case that applies counts."""
    apart = np.hypot(*offset_km(solution.hypocentres, solution.mirror).T)
    cases = [
        (
            (origins["n"] < MIN_TIMES) | (origins["n_stations"] < MIN_STATIONS),
            NOT_LOCATED,
            "too few readings lie within the distances and depths of the reference",
        ),
        (
            ~(origins["semi_major_km"] < _LARGEST_ELLIPSE_KM) | origins["origin_time"].isna(),
            NOT_LOCATED,
            "the times do not fix an epicentre",
        ),
        (
            (solution.scatter > _POOR_SCATTER) | (unexplained > origins["n"]),
            POOR_FIT,
            "check the times, the phase names, the station positions and the reference",
        ),
        (
            np.isfinite(apart),
            AMBIGUOUS,
            np.char.mod("a mirror solution %.1f km away fits about as well", apart),
        ),
        *(
            (
                origins[error] > max_error_km,
                POORLY_CONSTRAINED,
                np.char.mod(
                    f"the {what} is uncertain by %.1f km, over the limit of {max_error_km:g} km",
                    origins[error].to_numpy(),
                ),
            )
            for what, error in (("epicentre", "semi_major_km"), ("depth", "depth_error_km"))
        ),
    ]
    applies = [np.asarray(case[0]) for case in cases]
    status, reason = ([np.asarray(case[column]) for case in cases] for column in (1, 2))
    return np.select(applies, status, LOCATED), np.select(applies, reason, "")
