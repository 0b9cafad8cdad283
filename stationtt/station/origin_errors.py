"""What the other stations of a bulletin found of the origins, as a station's study takes it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from stationtt.earth.references import reference_title
from stationtt.earth.traveltimes import TravelTimes, leg_waves
from stationtt.readers.assembly.other_stations import FEWEST_OTHERS
from stationtt.station.fit.selection import UNCONTROLLED
from stationtt.station.results import result_table

_CANNOT = "the network cannot control the origin"
UNPLACED = f"{_CANNOT}: it or the station's position is not known"
TOO_FEW = f"{_CANNOT}: fewer than {FEWEST_OTHERS} other sites read it"
DISAGREE = f"{_CANNOT}: the other sites disagree"
WEAK = f"{_CANNOT}: the other sites lie badly for this station"
SHIFT_COLUMNS = ["time_shift_s", "north_shift_km", "east_shift_km", "depth_shift_km"]
SHIFT_ERROR_COLUMNS = [name.replace("shift", "standard_error") for name in SHIFT_COLUMNS]
EVENT_COLUMNS = [
    *("event_id", "origin_time", "event_latitude", "event_longitude", "depth_km"),
    *(*SHIFT_COLUMNS, *SHIFT_ERROR_COLUMNS, "depth_from_s_km"),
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
    #: Likewise of ``depth_from_s_km``, which the stations' delays of S all enter.
    depth_from_s_error_km: float

    @property
    def datum(self) -> str:
        corrected = ", with ellipticity and elevation" if self.corrections else ""
        against = reference_title(self.model.name)
        return f"P at the network's stations is on time, on average, against {against}{corrected}"

    def of_station(self, station: str, name: str, readings: pd.DataFrame) -> "OriginErrors":
        """For a study that calls the station ``name``: its events, with its own reasons."""
        reasons = readings[UNCONTROLLED].groupby(readings["event_id"]).min()
        events = self.event_terms[self.event_terms["event_id"].isin(reasons.index)]
        events = events.assign(reason=events["event_id"].map(reasons)).reset_index(drop=True)
        shared = {(name, wave): self.shared_error_s.get((station, wave), 0.0) for wave in "PS"}
        return replace(self, event_terms=events, shared_error_s=shared)

    def joint_terms(self, terms: pd.DataFrame) -> pd.DataFrame:
        """Station terms from the corrected times, with the network's error in their intervals."""
        if terms.empty:
            return terms
        keys = zip(terms["station"], leg_waves(terms["phase"], -1), strict=True)
        shared = np.array([self.shared_error_s.get(key, 0.0) for key in keys])
        half_width = np.hypot(terms["constant_half_width_s"], 1.96 * shared)
        return terms.assign(constant_half_width_s=half_width, datum=self.datum)


def event_term_table(found: OriginErrors | None) -> pd.DataFrame:
    return found.event_terms if found else result_table([], EVENT_COLUMNS, "needs `network=True`")
