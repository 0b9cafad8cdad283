"""What the other stations of a bulletin found of the origins, as a station's study takes it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stationtt.earth.references import reference_title
from stationtt.earth.traveltimes import TravelTimes, leg_waves
from stationtt.station.results import result_table

#: Three sites fix an origin's time and epicentre, and a fourth checks them.
FEWEST_OTHERS = 4
_UNCONTROLLED = "the network cannot control the origin"
UNPLACED = f"{_UNCONTROLLED}: it or the station's position is not known"
TOO_FEW = f"{_UNCONTROLLED}: fewer than {FEWEST_OTHERS} other sites read it"
DISAGREE = f"{_UNCONTROLLED}: the other sites disagree"
WEAK = f"{_UNCONTROLLED}: the other sites lie badly for this station"
EVENT_COLUMNS = [
    *("event_id", "origin_time", "event_latitude", "event_longitude", "depth_km"),
    *("time_shift_s", "north_shift_km", "east_shift_km", "depth_shift_km"),
    *("time_error_s", "north_error_km", "east_error_km", "depth_error_km"),
    *("sites", "readings", "rejected", "depth_phases", "subnetwork", "reason"),
]


@dataclass(frozen=True)
class OriginErrors:
    """All but each reading's correction, which stands in the readings table."""

    #: The travel times against which the origins were solved, and whether they were corrected
    #: for ellipticity and elevation.
    model: TravelTimes
    corrections: bool
    event_terms: pd.DataFrame
    #: The sites and the readings that entered the solution.
    sites: int
    readings: int
    #: By station and wave, P or S: the standard error that all its corrections have in common,
    #: which their scatter cannot show.
    shared_error_s: Mapping[tuple[str, str], float]

    @property
    def datum(self) -> str:
        corrected = " with ellipticity and elevation" if self.corrections else ""
        return f"the network's terms average zero against {reference_title(self.model.name)}{corrected}"

    def shared_error(self, station: str, phase: str) -> float:
        return self.shared_error_s.get((station, str(leg_waves(phase, -1))), 0.0)

    def joint_terms(self, terms: pd.DataFrame) -> pd.DataFrame:
        """Station terms from the corrected times, with the network's error in their intervals."""
        if terms.empty:
            return terms
        shared = np.array(list(map(self.shared_error, terms["station"], terms["phase"])))
        half_width = np.hypot(terms["constant_half_width_s"], 1.96 * shared)
        return terms.assign(constant_half_width_s=half_width, datum=self.datum)


def event_term_table(found: OriginErrors | None) -> pd.DataFrame:
    return found.event_terms if found else result_table([], EVENT_COLUMNS, "needs `network=True`")
