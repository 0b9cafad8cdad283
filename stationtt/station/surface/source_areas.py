"""A sector's surface waves, with the events of one place as one point.

Aftershocks share their path, and so most of their error. Taken singly, they would pass for a
change of velocity at their distance.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stationtt.earth.geometry import Floats
from stationtt.station.fit.clustered import cluster_weights
from stationtt.station.fit.regression import least_squares
from stationtt.station.sectors import Sectors
from stationtt.station.surface.great_circles import FARTHEST_DEG
from stationtt.station.surface.judged_paths import JudgedPaths
from stationtt.station.surface.robust import RobustWave

_BAND_DEG = 5.0
_FEWEST_FOR_CUBIC = 12
# A reading less likely than this to be the wave would count as a point, and tell nothing.
_LEAST_PROBABILITY = 0.2


@dataclass(frozen=True)
class SourceAreas:
    """Means by source region and band of distance, under the robust weights, nearest first."""

    distance_deg: Floats
    time_s: Floats
    weight: Floats
    readings: np.ndarray

    @classmethod
    def of(cls, judged: JudgedPaths) -> "SourceAreas":
        judged = judged[judged.probability >= _LEAST_PROBABILITY]
        x, region, probability = judged.paths.distance_deg, judged.paths.region, judged.probability
        time = judged.slowness_s_km * judged.paths.length_km
        if not len(judged):
            return cls(x, time, x, np.zeros(0, int))
        # Bands are centred on each region's events, so that a sequence is not cut in two.
        middle = pd.Series(x).groupby(region).transform("median").to_numpy()
        place = region * 100.0 + np.round((x - middle) / _BAND_DEG)
        _, index, count = np.unique(place, return_inverse=True, return_counts=True)
        # A cubic takes up real changes of velocity, which are no likeness of neighbours.
        design = np.vander(x / FARTHEST_DEG, 4 if len(count) > _FEWEST_FOR_CUBIC else 2)
        root = np.sqrt(probability)
        residuals = root * (time - design @ least_squares(design * root[:, None], time * root))
        weight = np.bincount(index, probability * cluster_weights(residuals, index))
        distance, mean = (
            np.bincount(index, probability * each) / np.bincount(index, probability)
            for each in (x, time)
        )
        order = np.argsort(distance)
        return cls(distance[order], mean[order], weight[order].astype(float), count[order])

    def __len__(self) -> int:
        return len(self.time_s)


def areas_by_sector(
    waves: Mapping[str, RobustWave], sectors: Sectors
) -> dict[str, dict[str, SourceAreas]]:
    """By wave, then by sector."""
    return {
        phase: {
            name: SourceAreas.of(wave.judged[wave.paths.sector == index])
            for index, name in enumerate(sectors.names)
        }
        for phase, wave in waves.items()
        if wave.judged is not None
    }
