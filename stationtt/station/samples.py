"""The phases and differences that Båth studies, and the arrays that hold their readings."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from stationtt.earth.geometry import Floats
from stationtt.earth.phases import PHASES, SURFACE_WAVES
from stationtt.station.sectors import Sectors

_STUDIED = [phase for phase in PHASES.values() if phase.studied]
STUDIED_PHASES = tuple(phase.name for phase in _STUDIED)
BODY_WAVES = tuple(phase.name for phase in _STUDIED if not phase.is_surface_wave)
#: Travel times, which count from the origin O, and differences between phases.
QUANTITIES = tuple(
    f"{phase.name}-{start}" for phase in _STUDIED for start in ("O", *phase.partners)
)
DIFFERENCES = tuple(name for name in QUANTITIES if not name.endswith("-O"))
SURFACE_WAVE_LIMIT_DEG = 90.0


def has_surface_wave(quantity: str) -> bool:
    """Whether a phase, or the later one of a difference, is a surface wave."""
    return quantity.split("-")[0] in SURFACE_WAVES


def is_surface_reflection(quantity: str) -> bool:
    ray = PHASES[quantity.split("-")[0]].ray
    return ray is not None and ray.dives > 1


@dataclass(frozen=True)
class Sample:
    """The readings of one phase or difference, at most one an event, in the order of events."""

    row: np.ndarray  # in the readings table; that of the later phase for a difference
    event: np.ndarray
    sector: np.ndarray
    region: np.ndarray  # for clustering: a sequence across a border has one
    distance_deg: Floats
    backazimuth_deg: Floats
    time_s: Floats  # corrected, and reduced to the mean depth
    departure_s: Floats  # from the guide curve, at the event's own depth
    reference_s: Floats  # residual
    curve_s: Floats  # residual

    def __len__(self) -> int:
        return len(self.row)

    def __getitem__(self, chosen: np.ndarray | slice) -> "Sample":
        return Sample(*[column[chosen] for column in vars(self).values()])

    def by_sector(self, sectors: Sectors, whole: bool = True) -> Iterator[tuple[str, "Sample"]]:
        """Each sector's name and readings, after those of ``all`` if ``whole``."""
        if whole:
            yield "all", self
        for index, name in enumerate(sectors.names):
            yield name, self[np.flatnonzero(self.sector == index)]


def shared_events(first: Sample, second: Sample) -> tuple[np.ndarray, np.ndarray]:
    """Positions, in each sample, of the events that both have."""
    there = np.searchsorted(second.event, first.event)
    here = np.flatnonzero(np.append(second.event, -1)[there] == first.event)
    return here, there[here]


def band_index(distance_deg: Floats, width_deg: float) -> np.ndarray:
    """Båth's bands hold their upper edge: 10.1° to 20.0°."""
    return np.maximum(np.ceil(distance_deg / width_deg).astype(int) - 1, 0)
