"""Whether the input's other stations read a station's events, so that a network could be used."""

import numpy as np
import pandas as pd

from stationtt.readers.tabular.cells import Mask

#: Three sites fix an origin's time and epicentre, and a fourth checks them.
FEWEST_OTHERS = 4
#: The key of ``attrs`` under which ``read`` leaves this count when it keeps only some stations.
OTHER_STATIONS = "other_stations"


def other_stations(table: pd.DataFrame, own: Mask) -> int:
    """How many of them share an event with the rows ``own`` and with enough of one another."""
    if own.all():
        return 0
    shared = table["event_id"].isin(table["event_id"][own].unique()).to_numpy() & ~own
    shared &= (table["origin_time"].notna() & table["arrival_time"].notna()).to_numpy()
    event, station = (pd.factorize(table[name][shared])[0] for name in ("event_id", "station"))
    event, station = np.divmod(pd.unique(event * len(table) + station), len(table))
    return len(np.unique(station[np.bincount(event)[event] >= FEWEST_OTHERS]))
