"""A bulletin as arrays, and the readings of it that define the origins."""

from dataclasses import dataclass, fields

import numpy as np
import pandas as pd

from stationtt.earth.geometry import Floats, unit_vectors
from stationtt.earth.phases import curve_names
from stationtt.network.solution.sites import site_numbers
from stationtt.readers.assembly.other_stations import FEWEST_OTHERS
from stationtt.readings import SUPERSEDED, has_bad_clock, paths
from stationtt.station.fit.residuals import working_depth
from stationtt.station_codes import Stations

#: The phases that define an origin, and their distances in degrees. Further out P fades and S is
#: confused with SKS; nearer in, the depth phases and the branches of PKP are confused.
DEFINING = {
    "P": (0, 100),
    "PKPdf": (110, 180),
    "PKPbc": (146, 155),
    "PKPab": (148, 178),
    "pP": (25, 100),
    "sP": (25, 100),
    "S": (0, 80),
}
DEFINING_NAMES = tuple(DEFINING)
DEPTH_PHASES = [DEFINING_NAMES.index(name) for name in ("pP", "sP")]
DIRECT, CORE, SHEAR = map(DEFINING_NAMES.index, ("P", "PKPdf", "S"))
# Outside these distances a bare PKP is the DF branch, or else so far from it as to be rejected.
_CAUSTIC_DEG = (142, 156)


@dataclass(frozen=True)
class Bulletin:
    readings: pd.DataFrame
    stations: Stations
    #: A row for each event, with the origin that counts for all its readings.
    events: pd.DataFrame
    #: By station.
    site: np.ndarray
    # By reading.
    event: np.ndarray
    placed: np.ndarray  # whether the origin and the station's position are known
    station_vectors: Floats  # (3, readings)
    distance_deg: Floats
    given_depth_km: Floats
    phase: np.ndarray  # in ``phases``
    origin_lead_s: Floats  # of the reading's own origin time over its event's; nearly always 0
    time_s: Floats  # from the event's origin time
    phases: list[str]

    @classmethod
    def of(cls, readings: pd.DataFrame) -> "Bulletin":
        stations, path = Stations(readings), paths(readings)
        event, ids = pd.factorize(readings["event_id"])
        vectors = unit_vectors(readings["station_latitude"], readings["station_longitude"])
        origin = ["origin_time", "event_latitude", "event_longitude"]
        sound = (readings["problem"] == "") & (readings["event_id"] != "")
        located = (sound & readings[origin].notna().all(axis=1)).to_numpy()
        placed = located & np.isfinite(vectors[:, 0])
        events = readings[["event_id", *origin, "depth_km"]].take(_first(event, len(ids), located))
        distance = path["distance_deg"].to_numpy()
        counts = np.bincount(stations.number[placed], minlength=len(stations.names))
        site = site_numbers(
            vectors[_first(stations.number, len(counts), placed)],
            counts,
            float(np.median(distance[placed])) if placed.any() else np.nan,
        )
        lead = events["origin_time"].to_numpy()[event] - readings["origin_time"].to_numpy()
        lead_s = lead / np.timedelta64(1, "s")
        phase, phases = pd.factorize(curve_names(readings["phase"].array, distance))
        return cls(
            *(readings, stations, events.reset_index(drop=True), site, event, placed),
            *(np.ascontiguousarray(vectors.T), distance, working_depth(readings), phase, lead_s),
            *(path["travel_time_s"].to_numpy() - lead_s, list(phases)),
        )

    def site_of(self, rows: np.ndarray) -> np.ndarray:
        return self.site[self.stations.number[rows]]

    @property
    def depth_km(self) -> Floats:
        return working_depth(self.events)


def _first(group: np.ndarray, count: int, preferred: np.ndarray) -> np.ndarray:
    """Each group's first preferred row, or else its first."""
    rank = np.arange(len(group)) + len(group) * ~preferred
    first = np.full(count, 2 * len(group))
    np.minimum.at(first, group, rank)
    return first % len(group)


@dataclass(frozen=True)
class Defining:
    """At most one reading of each phase, site and event, in the order of events and sites."""

    row: np.ndarray
    event: np.ndarray
    site: np.ndarray
    station: np.ndarray
    phase: np.ndarray  # in DEFINING_NAMES

    def __len__(self) -> int:
        return len(self.row)

    def __getitem__(self, chosen: np.ndarray | slice) -> "Defining":
        return Defining(*(getattr(self, each.name)[chosen] for each in fields(self)))

    @property
    def leads_site(self) -> np.ndarray:
        """Whether each reading is its site's first of the event."""
        return (np.diff(self.event, prepend=-1) != 0) | (np.diff(self.site, prepend=-1) != 0)

    def well_read(self) -> "Defining":
        """Without the events that too few sites read to control any other."""
        return self[np.bincount(self.event, self.leads_site)[self.event] >= FEWEST_OTHERS]


def defining_readings(bulletin: Bulletin, without_sites: np.ndarray) -> Defining:
    """Of a site's repeats, the earliest at its best recorded station counts.

    An agency's "not defining" is not heeded, since it was judged by the origin in doubt.
    """
    readings, station = bulletin.readings, bulletin.stations.number
    known = [DEFINING_NAMES.index(name) if name in DEFINING else -1 for name in bulletin.phases]
    phase = np.array(known, np.int8)[bulletin.phase]
    if "PKP" in bulletin.phases:
        low, high = _CAUSTIC_DEG
        alone = (bulletin.distance_deg < low) | (bulletin.distance_deg > high)
        phase[(bulletin.phase == bulletin.phases.index("PKP")) & alone] = CORE
    nearest, farthest = np.array(list(DEFINING.values())).T
    rejected = (
        (readings["verdict"] == SUPERSEDED)
        | (readings["time_precision_s"] >= 60)
        | (readings["given_weight"] == 0)
    )
    rows = np.flatnonzero(
        bulletin.placed
        & (phase >= 0)
        & (bulletin.distance_deg >= nearest[phase])
        & (bulletin.distance_deg <= farthest[phase])
        & np.isfinite(bulletin.time_s)
        & ~rejected.to_numpy()
        & ~has_bad_clock(readings, station)
        & ~np.isin(bulletin.site, without_sites)[station]
    )
    key = bulletin.event[rows] * np.int64(len(bulletin.site)) + bulletin.site_of(rows)
    key = key * len(DEFINING) + phase[rows]
    order = np.argsort(key, kind="stable")
    rows, key = rows[order], key[order]
    leads = np.diff(key, prepend=-1) != 0
    again = np.flatnonzero(~leads | np.append(~leads[1:], False)[: len(leads)])
    repeats = rows[again]
    lesser = bulletin.site_of(repeats) != station[repeats]
    rows[again] = repeats[np.lexsort((bulletin.time_s[repeats], lesser, key[again]))]
    rows = rows[leads]
    found = Defining(rows, bulletin.event[rows], bulletin.site_of(rows), station[rows], phase[rows])
    return found.well_read()
