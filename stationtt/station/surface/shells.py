"""Surface-wave velocity from point to point: T = Σ δΔₙ/cₙ over the shells of a sector."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy import linalg

from stationtt.earth.geometry import KM_PER_DEG, Floats
from stationtt.station.fit.lines import relative_variance
from stationtt.station.fit.regression import least_squares
from stationtt.station.fit.smoothing import Correlations, solve_smoothed
from stationtt.station.results import result_table
from stationtt.station.samples import band_index
from stationtt.station.sectors import Sectors
from stationtt.station.surface.great_circles import FARTHEST_DEG
from stationtt.station.surface.judged_paths import VELOCITY_COLUMNS
from stationtt.station.surface.source_areas import SourceAreas
from stationtt.station.surface.velocities import velocity_row

FEWEST_FOR_SHELLS = 10
_FEWEST_IN_SHELL = 3
_WANTED_RELATIVE_ERROR = 0.1
_LARGEST_RELATIVE_ERROR = 0.25
# A shell is a result if its 95% interval is narrower than the contrast of continent and ocean,
# and if it does not merely repeat its neighbours.
RESOLVED_ERROR, LEAST_RESOLUTION = 0.05, 0.1
_EXPECTED_CONTRAST = 0.04  # about that between Båth's quadrants
_CORRELATION_LENGTHS_DEG = (10, 30, 90)
_NEIGHBOUR_CORRELATIONS = (0.0, 0.6)


def shell_table(
    areas: Mapping[str, Mapping[str, SourceAreas]], sectors: Sectors, width_deg: float
) -> pd.DataFrame:
    rows: list[dict[str, object]] = []
    for phase, parts in areas.items():
        farthest = max(part.distance_deg.max(initial=width_deg) for part in parts.values())
        edges = np.arange(np.ceil(farthest / width_deg) + 1) * width_deg
        edges = np.minimum(edges, FARTHEST_DEG)
        # A sector of a few places, or of one shell, says nothing of the way there.
        filled = {
            name: part
            for name, part in parts.items()
            if len(part) >= FEWEST_FOR_SHELLS and len(_filled_edges(part, edges)) > 2
        }
        for name, part in filled.items():
            labels = {"phase": phase, "method": "steps", "quadrant": name}
            rows += [labels | row for row in _step_by_step(part, edges)]
        if filled:
            rows += [{"phase": phase, "method": "smooth"} | row for row in _smoothed(parts, edges)]
    columns = ["phase", "method", "quadrant", "from_deg", "to_deg", *VELOCITY_COLUMNS]
    reason = (
        f"no {sectors.noun} has {FEWEST_FOR_SHELLS} places of origin for a surface wave, spread"
        " over two shells"
    )
    table = result_table(rows, [*columns, "resolution", "reason"], reason)
    precise = table["standard_error_km_s"] <= RESOLVED_ERROR * table["velocity_km_s"]
    table["resolved"] = precise & ~(table["resolution"] < LEAST_RESOLUTION)
    return table


def _lengths(distance_deg: Floats, edges: Floats) -> Floats:
    """Degrees of each path within each shell."""
    return np.clip(distance_deg[:, None] - edges[:-1], 0, np.diff(edges))


def _counts(sample: SourceAreas, edges: Floats, each: np.ndarray | None = None) -> np.ndarray:
    shell = band_index(sample.distance_deg, edges[1])
    return np.bincount(shell, each, len(edges) - 1).astype(int)


def _filled_edges(sample: SourceAreas, edges: Floats) -> Floats:
    """A shell with too few epicentres is joined to the next, or at the far end to the last."""
    counts, kept, waiting = _counts(sample, edges), [0.0], 0
    for count, edge in zip(counts, edges[1:], strict=True):
        waiting += count
        if waiting >= _FEWEST_IN_SHELL:
            kept.append(edge)
            waiting = 0
    if waiting:
        kept[-1] = edges[np.flatnonzero(counts)[-1] + 1]
    return np.array(kept)


def _shell_row(count: int, slowness: float, error: float, freedom: float) -> dict[str, object]:
    if not error < _LARGEST_RELATIVE_ERROR * slowness:
        return {"n": count, "reason": f"its error exceeds {_LARGEST_RELATIVE_ERROR:.0%}"}
    # The interval is even in slowness, in which the fit is linear.
    row: dict = velocity_row(count, slowness, error, freedom)
    return row | {
        "velocity_km_s": KM_PER_DEG / slowness,
        "standard_error_km_s": KM_PER_DEG * error / slowness**2,
        "low_km_s": KM_PER_DEG / row["high_km_s"],
        "high_km_s": KM_PER_DEG / row["low_km_s"],
    }


def _free_residuals(lengths: Floats, sample: SourceAreas) -> Floats:
    """Scaled to the weight of one reading."""
    root = np.sqrt(sample.weight)
    slowness = least_squares(lengths * root[:, None], sample.time_s * root)
    return root * (sample.time_s - lengths @ slowness)


def _step_by_step(sample: SourceAreas, edges: Floats) -> list[dict[str, object]]:
    """Båth's proposal: each shell from its own earthquakes, the nearer shells being known.

    A shell too thin for the scatter is joined to the next, as long as two remain.
    """
    edges = _filled_edges(sample, edges)
    wanted = _WANTED_RELATIVE_ERROR * sample.time_s.sum() / sample.distance_deg.sum()
    while True:
        counts, slowness, errors = _outward(sample, edges)
        poor = np.flatnonzero(errors > wanted)
        if not len(poor) or len(counts) <= 2:
            break
        edges = np.delete(edges, min(poor[0] + 1, len(counts) - 1))
    return [
        {"from_deg": edges[k], "to_deg": edges[k + 1]}
        | _shell_row(counts[k], slowness[k], errors[k], len(sample) - len(counts))
        for k in range(len(counts))
    ]


def _outward(sample: SourceAreas, edges: Floats) -> tuple[np.ndarray, Floats, Floats]:
    """Epicentres, slowness and its error for each shell."""
    lengths = _lengths(sample.distance_deg, edges)
    member = np.searchsorted(edges[1:-1], sample.distance_deg) == np.arange(len(edges) - 1)[:, None]
    weighted = member * sample.weight
    solver = linalg.solve_triangular(weighted @ lengths, np.eye(len(member)), lower=True)
    residuals = _free_residuals(lengths, sample)
    growth = relative_variance(sample.distance_deg, residuals)
    variance = np.sum(residuals**2 / growth) / (len(sample) - len(member))
    errors = np.sqrt(solver**2 @ (weighted @ growth) * variance)
    return member @ sample.readings, solver @ (weighted @ sample.time_s), errors


def _smoothed(parts: Mapping[str, SourceAreas], edges: Floats) -> list[dict[str, object]]:
    """All sectors in one inversion, alike along each path and between neighbouring sectors."""
    designs = [_lengths(part.distance_deg, edges) / edges[1] for part in parts.values()]
    residuals = np.concatenate(list(map(_free_residuals, designs, parts.values())))
    distance = np.concatenate([part.distance_deg for part in parts.values()])
    ends = np.cumsum([len(design) for design in designs])[:-1]
    weight = np.concatenate([part.weight for part in parts.values()])
    spreads = np.split(np.sqrt(relative_variance(distance, residuals) / weight), ends)
    designs = [design / spread[:, None] for design, spread in zip(designs, spreads, strict=True)]
    times = [part.time_s / spread for part, spread in zip(parts.values(), spreads, strict=True)]
    shell_s = edges[1] * sum(part.time_s.sum() for part in parts.values()) / distance.sum()
    middle = (edges[1:] + edges[:-1]) / 2
    turn = np.exp(2j * np.pi * np.arange(len(parts)) / len(parts))
    chords = np.abs(turn[:, None] - turn)
    steps_apart = chords / (chords[0, 1] if len(parts) > 1 else 1)
    correlations = [
        np.kron(neighbours**steps_apart, np.exp(-np.abs(middle[:, None] - middle) / length))
        for length in _CORRELATION_LENGTHS_DEG
        for neighbours in _NEIGHBOUR_CORRELATIONS
    ]
    found = solve_smoothed(
        linalg.block_diag(*(design.T @ design for design in designs)),
        np.concatenate([design.T @ time for design, time in zip(designs, times, strict=True)]),
        sum(time @ time for time in times),
        sum(map(len, times)),
        Correlations(np.array(correlations)),
        expected_ratio=np.clip(_EXPECTED_CONTRAST * shell_s / max(residuals.std(), 1e-3), 0.01, 30),
    )
    slowness, errors, resolution = (
        each.reshape(len(parts), -1)
        for each in (found.mean, np.sqrt(np.diag(found.covariance)), found.resolution)
    )
    rows = []
    for sector, (name, part) in enumerate(parts.items()):
        counts = _counts(part, edges, part.readings)
        crossing = _counts(part, edges)[::-1].cumsum()[::-1]
        for k in np.flatnonzero(crossing >= _FEWEST_IN_SHELL):
            place = {"quadrant": name, "from_deg": edges[k], "to_deg": edges[k + 1]}
            per_deg = slowness[sector, k] / edges[1], errors[sector, k] / edges[1]
            row = _shell_row(counts[k], *per_deg, found.freedom)
            rows.append(place | row | {"resolution": resolution[sector, k]})
    return rows
