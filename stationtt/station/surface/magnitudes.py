"""The surface-wave magnitude Ms, by the Prague formula that IASPEI adopted in 1967."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stationtt.earth.geometry import Floats
from stationtt.readings import SUPERSEDED, paths
from stationtt.station_codes import Stations

DISTANCES_DEG, PERIODS_S, DEEPEST_KM = (20.0, 160.0), (10.0, 60.0), 60.0
#: The other stations that make a network's Ms.
FEWEST_STATIONS = 3
NO_AMPLITUDES = "no surface wave has an amplitude"
# Not Love waves, nor velocities such as IVMs_BB, which serve another scale.
_MAXIMUM = re.compile(r"M|(?P<rayleigh>M?LR|I?AM[Ss](?:_?20)?)[ZNEVH]?|L[Mm]?[ZNEVH]?")
_SUFFIX = re.compile(r"(?<=[A-Za-z\d]) ?([ZNEVH])$")
_VERTICAL, _UNKNOWN = 0, 4
_SLOTS = {"Z": 0, "V": 0, "N": 1, "1": 1, "E": 2, "2": 2, "H": 3}


@dataclass(frozen=True)
class Amplitudes:
    """The surface-wave amplitudes of a readings table."""

    row: np.ndarray
    distance_deg: Floats
    #: Why each gives no Ms; empty if it does.
    reason: np.ndarray

    @property
    def used(self) -> np.ndarray:
        return self.row[self.reason == ""]


def prague(amplitude_over_period_um_s: Floats, distance_deg: Floats) -> Floats:
    """The amplitude is the ground's, from zero to peak.

    >>> round(float(prague(640 / 30, 81.62)), 1)
    7.8
    """
    return np.log10(amplitude_over_period_um_s) + 1.66 * np.log10(distance_deg) + 3.3


def surface_amplitudes(readings: pd.DataFrame, admitted: np.ndarray) -> Amplitudes:
    """Every one counts, with or without a time."""
    rows = np.flatnonzero(admitted & readings["amplitude_nm"].notna().to_numpy())
    names = readings["phase"].iloc[rows]
    rows = rows[names.isin([name for name in names.unique() if _MAXIMUM.fullmatch(name)])]
    own = readings.iloc[rows]
    distance, period = paths(own)["distance_deg"], own["period_s"]
    faults = {
        f"Ms needs a depth of {DEEPEST_KM:g} km or less": own["depth_km"] > DEEPEST_KM,
        "Ms needs a distance of {:g}–{:g}°".format(*DISTANCES_DEG): ~distance.between(
            *DISTANCES_DEG
        ),
        "Ms needs a period of {:g}–{:g} s".format(*PERIODS_S): ~period.between(*PERIODS_S),
        # Registers may give the sign of the swing.
        "Ms needs an amplitude": (own["amplitude_nm"] == 0) | np.isinf(own["amplitude_nm"]),
    }
    first = np.select(list(faults.values()), range(1, len(faults) + 1))
    return Amplitudes(rows, distance.to_numpy(), np.array(["", *faults], object)[first])


def _slots(readings: pd.DataFrame) -> np.ndarray:
    """The component: from the name, as in MN, LZ and LmH, else from its column.

    The modern names of a Rayleigh wave's amplitude mean the vertical unless they say otherwise.
    """

    def of_names(column: str, slot: dict[str, int]) -> Floats:
        return readings[column].map(slot).to_numpy(float)

    written, standard = (readings[name].unique() for name in ("reported_phase", "phase"))
    ending = {
        name: _SLOTS[end[1]] for name in [*written, *standard] if (end := _SUFFIX.search(name))
    }
    rayleigh = [name for name in standard if (found := _MAXIMUM.fullmatch(name)) and found[1]]
    choices = [
        of_names("reported_phase", ending),
        of_names("phase", ending),
        of_names("component", _SLOTS),
        of_names("phase", dict.fromkeys(rayleigh, _VERTICAL)),
    ]
    return np.select(np.isfinite(choices), choices, _UNKNOWN).astype(int)


def record_magnitudes(
    readings: pd.DataFrame, amplitudes: Amplitudes, record: np.ndarray
) -> pd.DataFrame:
    """``ms, components, row`` of each record, which ``record`` numbers for the used amplitudes.

    Each component gives its largest A/T. Two horizontals add as vectors, and one alone counts √2
    times. The vertical and the horizontal Ms are averaged. An amplitude of unknown component is
    taken as it stands, and only where no other is known. ``row`` has the largest A/T.
    """
    rows, record = amplitudes.used, pd.factorize(record)[0]
    own = readings.iloc[rows]
    ratio = (own["amplitude_nm"].abs() / 1000 / own["period_s"]).to_numpy()
    order = np.lexsort((-ratio, record))
    best = order[np.unique(record[order], return_index=True)[1]]
    largest = np.full((5, len(best)), np.nan)
    np.fmax.at(largest, (_slots(own), record), ratio)
    vertical, north, east, combined, unknown = largest
    both = np.where(np.isnan(north + east), combined, np.hypot(north, east))
    horizontal = np.where(np.isnan(both), np.sqrt(2) * np.fmax(north, east), both)
    cases = {
        "vertical and horizontal": np.sqrt(vertical * horizontal),
        "vertical": vertical,
        "two horizontals": both,
        "one horizontal": horizontal,
        "unknown": unknown,
    }
    values = np.array(list(cases.values()))
    case = np.isfinite(values).argmax(axis=0)
    distance = amplitudes.distance_deg[amplitudes.reason == ""][best]
    return pd.DataFrame(
        {
            "ms": prague(values[case, np.arange(len(best))], distance),
            "components": pd.array(list(cases), dtype="str").take(case),
            "row": rows[best],
        }
    )


def network_magnitudes(readings: pd.DataFrame, chosen: np.ndarray) -> pd.DataFrame | None:
    """``ms``, the median of the stations, and their number ``n``, by ``event_id``.

    Only the ``chosen`` rows count, and only the events that enough stations share.
    """
    chosen = chosen & readings["amplitude_nm"].notna().to_numpy()
    if not chosen.any():
        return None
    sound = (readings["problem"] == "") & (readings["verdict"] != SUPERSEDED)
    amplitudes = surface_amplitudes(readings, chosen & sound.to_numpy())
    if not len(amplitudes.used):
        return None
    used = readings.iloc[amplitudes.used]
    record = pd.factorize(used["event_id"])[0] * np.int64(len(used)) + Stations(used).number
    found = record_magnitudes(readings, amplitudes, record)
    events = found["ms"].groupby(readings["event_id"].array.take(found["row"]))
    return events.agg(ms="median", n="size").query(f"n >= {FEWEST_STATIONS}")
