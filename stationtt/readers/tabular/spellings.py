"""The usual spellings of column names, for registers, catalogues and station lists."""

from dataclasses import dataclass
from functools import cached_property

from stationtt.readers.tabular.column_names import UNITS, column_name, plain_key
from stationtt.readings import COLUMNS


@dataclass(frozen=True)
class Vocabulary:
    #: Each field, with its other spellings: lower case, without spaces, punctuation or unit.
    fields: dict[str, str]
    #: Whether a column may be named after a phase.
    wide: bool = False

    def field(self, header: str) -> str:
        """The field that a column's name stands for, or nothing."""
        exact, key = plain_key(header), column_name(header).key or header.strip()
        return self._by_name.get(exact) or self._by_spelling.get(key, "")

    @cached_property
    def _by_name(self) -> dict[str, str]:
        return {name.replace("_", ""): name for name in self.fields}

    @cached_property
    def _by_spelling(self) -> dict[str, str]:
        """Of two fields with one spelling, the first has it."""
        return {
            spelling: name
            for name, spellings in reversed(self.fields.items())
            for spelling in (name.replace("_", ""), *spellings.split())
        }


def _angles(prefixes: str, names: str) -> str:
    return " ".join(f"{p}{name} {name}{p}" for p in prefixes.split() for name in names.split())


_LATITUDE, _LONGITUDE = "lat latitude", "lon long lng longitude"
_OF_EVENT = "event ev evt eq origin epicentre epicenter epicentral epi hypo source"
_STATION = "sta stn stat code stationcode stacode stationname stationid observatory"
_NETWORK = "net netcode networkcode"
_ELEVATION = "elev elevation height altitude alt stel stationelevation stationelev staelev"

CATALOGUE = Vocabulary(
    {
        "event_id": "event id evid no nr number eventno eventnumber earthquake quake publicid #",
        "origin_time": "origin o ot otime t0 h0 origtime eventtime timeoforigin origindatetime",
        "origin_date": "eventdate",
        "date": "datum",
        "time": "datetime dateandtime timestamp gmt utc ut zeit tid",
        "year": "yr yyyy",
        "month": "mo mon",
        "day": "dy dd",
        "event_latitude": f"{_LATITUDE} {_angles(_OF_EVENT, _LATITUDE)} evla φ",
        "event_longitude": f"{_LONGITUDE} {_angles(_OF_EVENT, _LONGITUDE)} evlo λ",
        "depth_km": "depth dep h focaldepth eventdepth origindepth sourcedepth evdepth evdp",
        "magnitude": "mag mw ms mb ml eventmag eventmagnitude",
        "magnitude_type": "magtype mtype",
        "catalogue_ms": "catalogms ms20 magms magnitudems surfacewavemagnitude",
    }
)
_POSITION = {
    "station_latitude": f"{_angles('station sta stn st', _LATITUDE)} stla",
    "station_longitude": f"{_angles('station sta stn st', _LONGITUDE)} stlo",
    "station_elevation_m": _ELEVATION,
}
REGISTER = Vocabulary(
    dict.fromkeys(COLUMNS, "")
    | CATALOGUE.fields
    | _POSITION
    | {
        "station": _STATION,
        "network": _NETWORK,
        "phase": "phases phasename phasecode phasetype phasehint pha wave iscphase",
        "reported_phase": "repphase",
        "arrival_time": "arrival arr arrtime onsettime picktime pick phasetime timeofarrival "
        "arrivaldatetime observedtime",
        "arrival_date": "arrdate pickdate",
        "period_s": "period per t",
        "amplitude_nm": "amplitude amp ampl a",
        "component": "comp cmp channel chan chn cha",
        "polarity": "pol firstmotion motion",
        "given_weight": "weight wt wgt timeweight pickweight",
        "weight_code": "wtcode weightclass",
        "verdict": "evaluationstatus",
        "quality": "qual q grade",
        "given_distance_deg": "distance dist delta δ ∆ epicentraldistance gcarc",
        "given_backazimuth_deg": "backazimuth baz backaz seaz",
        "given_travel_time_s": "traveltime tt ttime",
    },
    wide=True,
)
STATIONS = Vocabulary(
    {
        "station": _STATION,
        "network": _NETWORK,
        "name": "",
        "alternative_code": "altcode",
        "station_latitude": f"{_LATITUDE} φ {_POSITION['station_latitude']}",
        "station_longitude": f"{_LONGITUDE} λ {_POSITION['station_longitude']}",
        "station_elevation_m": _ELEVATION,
        "start_time": "start startdate open",
        "end_time": "end enddate close",
    }
)


def chosen_field(target: str) -> tuple[str, str] | None:
    """The field and unit that a value of ``columns`` names, such as ``depth_m``."""
    if target == "ignore":
        return target, ""
    meant = REGISTER.field(target) if len(target) > 2 else ""
    if not meant:
        return None
    unit = column_name(target).unit
    return meant, unit if unit in UNITS.get(meant.rpartition("_")[2], ()) else ""
