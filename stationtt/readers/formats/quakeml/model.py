"""As much of QuakeML's model of an event as readings need. Every value is text, as in XML."""

from dataclasses import dataclass, field
from typing import NamedTuple

#: Picks are plain tuples of these, since there are millions. ``weight_code`` is Nordic's.
PICK = ("id", "network", "station", "hint", "time", "onset", "polarity", "status", "mode",
        "weight_code", "channel", "number")  # fmt: skip
ARRIVAL = ("arrival_phase", "distance", "azimuth", "weight", "associated")
AMPLITUDE = ("amplitude", "unit", "period")
Pick = tuple[str, str, str, str, str, str, str, str, str, str, str, int]
Arrival = tuple[str, str, str, str, bool]
Amplitude = tuple[str, str, str]


class Origin(NamedTuple):
    id: str
    time: str
    latitude: str
    longitude: str
    depth_m: str
    kind: str
    status: str
    mode: str
    #: By the id of the pick.
    arrivals: dict[str, Arrival]


class Magnitude(NamedTuple):
    id: str
    value: str
    status: str
    kind: str


@dataclass
class Event:
    uri: str = ""
    #: The id that the agency's catalogue uses, if the file states it apart from the URI.
    stated_id: str = ""
    kind: str = ""
    preferred_origin: str = ""
    preferred_magnitude: str = ""
    #: The text of the first description and of the first comment.
    description: str = ""
    comment: str = ""
    origins: list[Origin] = field(default_factory=list)
    magnitudes: list[Magnitude] = field(default_factory=list)
    picks: list[Pick] = field(default_factory=list)
    #: Each with the id of its pick. Rejected ones are left out.
    amplitudes: list[tuple[str, Amplitude]] = field(default_factory=list)
    #: The origins that moment tensors gave.
    centroids: set[str] = field(default_factory=set)
    #: The comments of each pick, by its id; only in stationtt's own files.
    pick_comments: dict[str, list[str]] = field(default_factory=dict)
    #: False for the holder of the picks that belong to no event.
    listed: bool = True
