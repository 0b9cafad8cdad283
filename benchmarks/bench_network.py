"""The network's solution for a million simulated readings, beside their residuals."""

import json
import tempfile
import time
from pathlib import Path

from benchmarks.measure import cost, python, result

#: Stations, events and the share of their pairs: few large events, and many small ones.
SHAPES = {"2,000 stations": (2000, 4300, 0.11), "150 stations": (150, 62_000, 0.11)}


def time_both(shape: tuple[int, int, float], path: Path) -> None:
    """CPU seconds, each after a small run that builds the references."""
    import stationtt
    from reports.network_simulation import PlantedNetwork, simulate_network
    from stationtt.network.correction import solve_network
    from stationtt.options.study import StudyOptions
    from stationtt.station.settings import Settings

    readings = simulate_network(PlantedNetwork(*shape, reference="jb")).readings.iloc[: 10**6]
    settings = Settings.of(StudyOptions(), stationtt.reference("jb"))
    seconds = []
    for work in (stationtt.residuals, lambda table: solve_network(table, settings)):
        work(readings.iloc[:5000])
        start = time.process_time()
        work(readings)
        seconds.append(time.process_time() - start)
    path.write_text(json.dumps([len(readings), readings["event_id"].nunique(), *seconds]))


def run() -> list[dict]:
    rows = []
    for name, shape in SHAPES.items():
        with tempfile.TemporaryDirectory() as scratch:
            path = Path(scratch) / "times.json"
            code = f"from {__name__} import *; time_both({shape}, Path({str(path)!r}))"
            peak = cost(*python(code)).megabytes
            count, events, residuals_s, network_s = json.loads(path.read_text())
        ratio = network_s / residuals_s
        rows.append(
            result(
                f"`network` on {count:,} simulated readings of {events:,} events at {name}",
                f"{ratio:.1f} × `residuals` ({network_s:.1f} s against {residuals_s:.1f} s of CPU),"
                f" {peak:.0f} MB",
                "at most 10 ×, under 2 GB",
                ratio <= 10 and peak < 2000,
            )
        )
    return rows
