"""The readings that several figures show, as plain arrays."""

import numpy as np

from stationtt.station.samples import BODY_WAVES
from stationtt.station.study import Study
from stationtt.station.surface.great_circles import SurfacePaths

FEWEST_IN_PANEL = 5


def sound_paths(study: Study, phase: str) -> SurfacePaths:
    """The paths of a surface wave, without those that are probably false."""
    wave = study.waves[phase]
    if wave.judged:
        return wave.judged.paths[wave.judged.probability >= 0.5]
    return wave.paths[wave.paths.possible]


def robust_velocity(study: Study, phase: str, sector: str = "all") -> float | None:
    table = study.surface_waves
    keys = zip(table["phase"], table["method"], table["quadrant"], strict=True)
    found = dict(zip(keys, table["velocity_km_s"], strict=True)).get((phase, "robust", sector))
    return found if found is not None and np.isfinite(found) else None


def body_phases(study: Study) -> list[str]:
    """The body waves that are worth a panel."""
    return [phase for phase in BODY_WAVES if len(study.fit.phase(phase)) >= FEWEST_IN_PANEL]


def surface_phases(study: Study) -> list[str]:
    return [phase for phase in study.waves if len(sound_paths(study, phase)) >= FEWEST_IN_PANEL]


def path_column(study: Study, name: str) -> np.ndarray:
    return study.fit.selection.paths[name].to_numpy()


def event_rows(study: Study) -> np.ndarray:
    """A reading of each event that enters Båth's tables or gives a surface-wave velocity."""
    waves = [sound_paths(study, phase).row for phase, wave in study.waves.items() if wave.judged]
    rows = np.concatenate([study.event_rows, *waves])
    return rows[np.unique(path_column(study, "event")[rows], return_index=True)[1]]


def has_directions(study: Study) -> bool:
    """Whether the events are enough for the sectors to be set out one by one."""
    sectors = path_column(study, "sector")[event_rows(study)]
    return bool(np.sum(sectors >= 0) >= FEWEST_IN_PANEL)
