"""``survey``: on the real bulletins of 2010, and on simulated ones of millions of readings."""

import tempfile
from pathlib import Path

from benchmarks.bench_isf import SAMPLES
from benchmarks.measure import STATIONTT, Cost, cost, python, result

READINGS_A_STATION = 500
# In a process of its own: a child's peak memory starts from that of its parent.
WRITE = """
from pathlib import Path
from benchmarks.simulated_bulletin import {habits}, simulate_bulletin
from stationtt.output import csv, parquet
table, path = simulate_bulletin({readings}, {stations}, {habits}), Path({path!r})
if path.suffix == ".csv":
    csv.write_csv(table.iloc[:, :10], path)
else:
    parquet.write_parquet(table, path)
"""


def run() -> list[dict]:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        return [real(scratch), *from_parquet(scratch), observatories(scratch), *from_text(scratch)]


def real(scratch: Path) -> dict:
    name = "`survey` on the three 2010 bulletins, with its page"
    files = sorted(SAMPLES.glob("isc-2010-?.isf"))
    if not files:
        return result(name, "not run: the samples are absent", "at most 3 ×", None)
    whole = cost(*STATIONTT, "survey", *files, "--out", scratch / "all")
    one = cost(*STATIONTT, "analyze", *files, "--station", "MKAR", "--out", scratch / "one")
    ratio = whole.cpu_seconds / one.cpu_seconds
    measured = f"{ratio:.1f} × the CPU time of `analyze --station MKAR` ({whole.cpu_seconds:.0f} s)"
    return result(name, measured, "at most 3 ×", ratio <= 3)


def from_parquet(scratch: Path) -> list[dict]:
    name = "`survey` on ten million simulated readings at 20,000 uneven stations, from Parquet"
    survey, ratio, measured = _against_residuals(10_000_000, "MODERN", scratch)
    return [
        result(f"{name}: time", measured, "at most 10 ×", ratio <= 10),
        result(
            f"{name}: memory", f"{survey.megabytes:.0f} MB", "under 2 GB", survey.megabytes < 2000
        ),
    ]


def observatories(scratch: Path) -> dict:
    name = "`survey` on a million, if all 2,000 stations read P, S, PP, SS and LR"
    return result(name, _against_residuals(1_000_000, "OBSERVATORIES", scratch)[2], "–", None)


def from_text(scratch: Path) -> list[dict]:
    name = "`survey` on simulated CSV, with four times the readings and stations"
    small, large = (_survey(count, "MODERN", scratch / "b.csv") for count in (1_250_000, 5_000_000))
    growth = large.cpu_seconds / small.cpu_seconds
    time = f"{growth:.1f} × the CPU time ({large.cpu_seconds:.0f} s for five million)"
    memory = f"{small.megabytes:.0f} MB, then {large.megabytes:.0f} MB"
    return [
        result(f"{name}: time", time, "at most 4 ×", growth <= 4),
        result(f"{name}: memory", memory, "under 2 GB", large.megabytes < 2000),
    ]


def _survey(readings: int, habits: str, path: Path) -> Cost:
    stations = readings // READINGS_A_STATION
    cost(*python(WRITE.format(readings=readings, stations=stations, habits=habits, path=str(path))))
    return cost(*STATIONTT, "survey", path, "--out", path.parent / "out")


def _against_residuals(readings: int, habits: str, scratch: Path) -> tuple[Cost, float, str]:
    survey = _survey(readings, habits, path := scratch / "bulletin.parquet")
    plain = cost(*python(f"import stationtt; stationtt.residuals({str(path)!r})"))
    ratio = survey.cpu_seconds / plain.cpu_seconds
    words = "× the CPU time of loading them and computing their residuals"
    return survey, ratio, f"{ratio:.1f} {words} ({survey.cpu_seconds:.0f} s)"
