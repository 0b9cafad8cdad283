"""What every table of a study is made from, and how a table is declared."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, wraps
from typing import Any

import numpy as np
import pandas as pd

from stationtt.earth.references import REFERENCES, named_reference, reference_title
from stationtt.earth.traveltimes import TravelTimes
from stationtt.output.memory import MANY_ROWS, release_memory
from stationtt.readings import Provenance, is_simulated
from stationtt.station.contrast import Contrast
from stationtt.station.fit.fitting import Fit
from stationtt.station.origin_errors import OriginErrors
from stationtt.station.sectors import Sectors
from stationtt.station.settings import Settings


class Table(cached_property[pd.DataFrame]):
    """A table, worked out when it is first asked for, and written under its method's name."""

    #: How the report names it when it is not determined; empty if it is not listed there.
    topic: str
    in_summary: bool


def table(
    topic: str = "", in_summary: bool = False
) -> Callable[[Callable[[Any], pd.DataFrame]], Table]:
    def declare(method: Callable[[Any], pd.DataFrame]) -> Table:
        @wraps(method)
        def worked_out(study: FittedStation) -> pd.DataFrame:
            found = method(study)
            if len(study.input) > MANY_ROWS:
                release_memory()
            return found

        declared = Table(worked_out)
        declared.topic, declared.in_summary = topic, in_summary
        return declared

    return declare


@dataclass(frozen=True, repr=False, eq=False)
class FittedStation:
    station: str
    settings: Settings
    #: The station's readings, with any repairs.
    input: pd.DataFrame
    fit: Fit
    contrast: Contrast | None = None
    network: OriginErrors | None = None
    #: Without a network, how many of the input's stations could have made one.
    other_stations: int = 0
    #: The Ms of the input's other stations, by event.
    network_ms: pd.DataFrame | None = None

    @property
    def reference(self) -> TravelTimes:
        return self.settings.reference

    @property
    def reference_title(self) -> str:
        return reference_title(self.reference.name)

    @property
    def provenance(self) -> Provenance:
        return Provenance.of(self.input)

    @property
    def sectors(self) -> Sectors:
        return self.settings.sectors

    @property
    def described(self) -> dict[str, Any]:
        return {"station": self.station} | self.settings.described()

    @cached_property
    def simulated(self) -> bool:
        return is_simulated(self.input)

    @cached_property
    def positions(self) -> np.ndarray:
        """Latitude and longitude of each place where the station stood, the commonest first."""
        places = (
            self.input["station_latitude"].to_numpy()
            + 1j * self.input["station_longitude"].to_numpy()
        )
        places, counts = np.unique(places[np.isfinite(places)], return_counts=True)
        places = places[np.argsort(-counts, kind="stable")]
        return np.column_stack([places.real, places.imag])

    @property
    def position(self) -> tuple[float, float]:
        return tuple(self.positions[0].tolist()) if len(self.positions) else (np.nan, np.nan)

    @cached_property
    def event_rows(self) -> np.ndarray:
        """One used reading of each event that has any."""
        rows = np.flatnonzero(self.fit.reasons == "")
        return rows[np.unique(self.fit.selection.paths["event"].iloc[rows], return_index=True)[1]]

    @cached_property
    def compared(self) -> list[TravelTimes]:
        named = (named_reference(name) for name, record in REFERENCES.items() if record.compared)
        return list({each.name: each for each in [*named, self.reference]}.values())
