"""``analyze``: its start, its report, and its growth to a million simulated readings."""

import tempfile
from pathlib import Path

from benchmarks.measure import STATIONTT, best_of, cost, python, result

EXAMPLE = Path(__file__).parents[1] / "data" / "uppsala-simulated.csv"
WRITE_STATION = """
from pathlib import Path
from reports.simulation import Planted, simulate
from stationtt.output.csv import write_csv
readings = simulate(Planted(events={count} // 3), 0).sort_values("origin_time", kind="stable")
write_csv(readings.iloc[:{count}, :10], Path({path!r}))
"""


def run() -> list[dict]:
    with tempfile.TemporaryDirectory() as scratch:
        return [*_start(Path(scratch)), *_growth(Path(scratch))]


def _start(scratch: Path) -> list[dict]:
    ours, imports, helped, pandas = best_of(
        5,
        [*STATIONTT, "analyze", EXAMPLE, "--out", scratch / "example"],
        python("import pandas, statsmodels.api, matplotlib.pyplot"),
        [*STATIONTT, "--help"],
        python("import pandas"),
    )
    report, quick = ours.seconds / imports.seconds, helped.seconds / pandas.seconds
    return [
        result(
            "`analyze` on the example, with its report",
            f"{report:.1f} × the import of pandas, statsmodels.api and pyplot"
            f" ({ours.seconds:.1f} s)",
            "at most 2.5 ×",
            report <= 2.5,
        ),
        result(
            "`--help`",
            f"{quick:.2f} × the import of pandas ({helped.seconds:.2f} s)",
            "under 1 ×",
            quick < 1,
        ),
    ]


def _growth(scratch: Path) -> list[dict]:
    costs = []
    for count in (100_000, 1_000_000):
        path = scratch / f"{count}.csv"
        # In a process of its own: a child's peak memory starts from that of its parent.
        cost(*python(WRITE_STATION.format(count=count, path=str(path))))
        costs.append(cost(*STATIONTT, "analyze", path, "--out", scratch / "large"))
    small, large = costs
    growth, page = (
        large.seconds / small.seconds,
        (scratch / "large" / "report.html").stat().st_size / 1e6,
    )
    name = "`analyze` on a million simulated readings, from CSV"
    return [
        result(
            f"{name}: memory", f"{large.megabytes:.0f} MB", "under 1 GB", large.megabytes < 1000
        ),
        result(
            f"{name}: time",
            f"{growth:.1f} × that for 100,000 ({large.seconds:.0f} s)",
            "at most 12 ×",
            growth <= 12,
        ),
        result(f"{name}: report", f"{page:.1f} MB", "under 10 MB", page < 10),
    ]
