"""The input of ``analyze --network``, which keeps the stations that ``--station`` would drop."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from stationtt.cli.loading import load
from stationtt.options.reading import ReadOptions

if TYPE_CHECKING:
    import pandas as pd

_POSITION: dict[str, Any] = dict.fromkeys(
    ("station_latitude", "station_longitude", "station_elevation_m")
)


def load_network(files: Sequence[Path], reading: ReadOptions) -> "pd.DataFrame":
    """``station`` still names a register that has no code, and a position is still its alone."""
    import pandas as pd

    from stationtt.api.reading import read
    from stationtt.readings import Provenance
    from stationtt.station_codes import Stations

    everything = load(
        files, replace(reading, station=None, **_POSITION) if reading.station else reading
    )
    placed = any(getattr(reading, name) is not None for name in _POSITION)
    if not reading.station or not (placed or (everything["station"] == "").any()):
        return everything
    own, stations = read(files, **reading.keywords()), Stations(everything)
    codes = [reading.station] if isinstance(reading.station, str) else reading.station
    taken = [number for code in ("", *codes) for number in stations.matching(code)]
    table = pd.concat([own, everything[~pd.Series(stations.number).isin(taken)]], ignore_index=True)
    Provenance.of(own).attach(table)
    return table
