"""The level of the solution. Later origins and earlier stations would fit just as well."""

import numpy as np

from stationtt.earth.geometry import Floats
from stationtt.station.fit.discordance import robust_sigma

# A term from fewer events belongs to their paths as much as to the station; but so many stations
# count in any case.
_FEWEST_EVENTS, _FEWEST_STATIONS = 10, 30
_WILD_SIGMAS = 5


def datum_factors(term: np.ndarray, direct: np.ndarray, terms: Floats) -> Floats:
    """Factors that turn the terms into the mean, over the stations, of their mean residual of P.

    ``term`` is (readings, 2), and ``direct`` marks the concordant readings of P. A station that
    stands far from the rest, as with a wrong clock, does not count.
    """
    station, band = term[direct].T
    events = np.bincount(station, minlength=len(terms))
    counted = events >= np.clip(np.sort(events)[-_FEWEST_STATIONS], 1, _FEWEST_EVENTS)
    if not counted.any():
        return np.zeros(len(terms))
    apart = np.abs(terms - np.median(terms[counted]))
    counted &= apart <= _WILD_SIGMAS * robust_sigma(apart[counted])
    share = counted[station] / events[station]
    return (counted + np.bincount(band, share, len(terms))) / counted.sum()
