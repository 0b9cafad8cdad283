import contextlib
import gc
import json
import os
import select
import signal
import subprocess
import sys
import time
import weakref

import pandas as pd
import pytest

import stationtt
from reports.simulation import Planted, simulate
from stationtt.api import partition, survey_input
from stationtt.network.tally import tally_stations
from stationtt.output.csv import write_csv
from stationtt.output.parquet import write_parquet
from stationtt.readers.formats.detection import cut

CODES = [f"S{number:02d}" for number in range(10)]
ODD = "../<i>x"


@pytest.fixture(scope="module")
def bulletin(tmp_path_factory):
    """Simulated stations, one with an awkward code, and one with no position."""
    parts = []
    for seed, code in enumerate([*CODES, ODD, "LOST"]):
        readings = simulate(Planted(events=40, station=code, position=(5 * seed, 15 * seed)), seed)
        parts.append(readings.assign(event_id=readings["event_id"] + f'-"{seed}"\n.'))
    parts[-1][["station_latitude", "station_longitude"]] = float("nan")
    readings = pd.concat(parts).sample(frac=1, random_state=0)
    folder = tmp_path_factory.mktemp("bulletin")
    write_csv(readings, folder / "all.csv")
    write_parquet(stationtt.read(folder / "all.csv"), folder / "all.parquet")
    return folder


@pytest.fixture(scope="module")
def plain(bulletin):
    return stationtt.survey(bulletin / "all.csv")


def assert_same(one, other):
    for name, table in one.tables.items():
        pd.testing.assert_frame_equal(table, getattr(other, name))


def test_numbers_are_those_of_analyze(bulletin):
    options = {"reference": "ak135", "sectors": 3, "max_distance_deg": 80}
    found = stationtt.survey(bulletin / "all.csv", **options)
    alone = stationtt.analyze(bulletin / "all.csv", "S03", **options)
    for name in ("quadrants", "station_terms", "surface_waves"):
        rows, expected = getattr(found, name).query("station == 'S03'"), getattr(alone, name)
        pd.testing.assert_frame_equal(rows[expected.columns].reset_index(drop=True), expected)
    row = found.stations.query("station == 'S03' and phase == 'S'").iloc[0]
    means = alone.quadrants.query("quantity == 'S-O' and against == 'ak135'")["mean_s"]
    assert (
        row[["mean_s", "mean_000-120_s", "mean_120-240_s", "mean_240-360_s"]].tolist()
        == means.tolist()
    )


def test_a_failing_station_is_listed_and_stops_nothing(bulletin, plain, monkeypatch):
    assert plain.failures["station"].tolist() == ["LOST"]
    assert set(plain.stations["station"]) == {*CODES, ODD}

    def faulty(readings, station, names, settings):
        return 1 / 0 if "S04" in names else tally_stations(readings, station, names, settings)

    monkeypatch.setattr("stationtt.api.survey_batch.tally_stations", faulty)
    found = stationtt.survey(bulletin / "all.csv")
    assert found.failures["reason"].iloc[1].startswith("ZeroDivisionError")
    assert found.stations["station"].nunique() == 10


def test_a_batch_is_freed_without_the_garbage_collector(bulletin, monkeypatch):
    """The command collects seldom, so batches that a cycle held would pile up."""
    held = []

    def watched(readings, station, names, settings):
        held.append(weakref.ref(readings["event_latitude"].to_numpy().base))
        return tally_stations(readings, station, names, settings)

    monkeypatch.setattr("stationtt.api.survey_batch.tally_stations", watched)
    gc.disable()
    try:
        stationtt.survey(bulletin / "all.parquet")
        assert [each() for each in held] == [None]
    finally:
        gc.enable()


def test_parquet_and_pieces_give_the_same_tables(bulletin, plain, monkeypatch):
    monkeypatch.setattr(survey_input, "BATCH_STATIONS", 5)
    assert_same(stationtt.survey(bulletin / "all.parquet"), plain)
    monkeypatch.setattr(survey_input, "CHUNK_BYTES", 60_000)
    assert len(cut(bulletin / "all.csv", 60_000)) > 3
    pieced = stationtt.survey(bulletin / "all.csv")
    pd.testing.assert_frame_equal(pieced.stations, plain.stations)


@pytest.mark.parametrize("form", ["several files", "remark", "foreign Parquet"])
def test_large_input_of_any_form_is_dealt_once(form, bulletin, plain, monkeypatch, tmp_path):
    readings = stationtt.read(bulletin / "all.csv")
    if form == "several files":
        for index, start in enumerate(range(0, len(readings), 500)):
            write_parquet(readings[start : start + 500], tmp_path / f"{index}.parquet")
    elif form == "remark":
        (tmp_path / "a.csv").write_bytes(b"# Simulated\n" + (bulletin / "all.csv").read_bytes())
    else:
        readings.iloc[:, :11].to_parquet(tmp_path / "a.parquet", row_group_size=500)
    opened, load = [], partition._load  # noqa: SLF001
    monkeypatch.setattr(partition, "_load", lambda path: opened.append(path.name) or load(path))
    monkeypatch.setattr(survey_input, "CHUNK_BYTES", 100_000)
    monkeypatch.setattr(survey_input, "BATCH_STATIONS", 5)
    found = stationtt.survey(tmp_path)
    for name in ("stations", "quadrants", "left_out"):
        pd.testing.assert_frame_equal(getattr(found, name), getattr(plain, name))
    assert len(opened) == len(set(opened)) > 5


@pytest.mark.parametrize("options", [{}, {"repair": True, "reference": "ak135"}])
def test_real_stations_of_every_size_get_the_numbers_of_analyze(samples, options):
    readings = stationtt.read(samples / "isc-2010-a.isf")
    found = stationtt.survey(readings, **options)
    counts = found.stations.groupby("station")["n"].sum().sort_values(kind="stable")
    for code in ["KSH", "MKAR", *counts.index[[0, len(counts) * 4 // 5, -40]]]:
        alone = stationtt.analyze(readings, code, **options)
        for name in ("quadrants", "station_terms", "surface_waves"):
            rows, expected = getattr(found, name).query("station == @code"), getattr(alone, name)
            rows = rows[expected.columns].reset_index(drop=True)
            pd.testing.assert_frame_equal(rows, expected, check_dtype=len(rows) > 0)
        reasons = found.left_out.query("station == @code").set_index("reason")["readings"]
        assert reasons.to_dict() == alone.readings.query("~used")["reason"].value_counts().to_dict()
    assert found.stations["n"].sum() + found.left_out["readings"].sum() == len(readings)


def test_a_bulletin_is_cut_between_events_with_its_line_numbers(samples, tmp_path):
    path, parts = samples / "isc-2010-a.isf", []
    for piece in cut(path, 250_000):
        part = stationtt.read(piece.write(tmp_path))
        parts.append(part.assign(source_line=part["source_line"] + piece.line_shift))
    columns = ["station", "event_id", "arrival_time", "source_line"]
    assert len(parts) > 1
    assert pd.concat(parts, ignore_index=True)[columns].equals(stationtt.read(path)[columns])


def test_page_and_reports(undrawn, cli, bulletin, tmp_path):
    readings = stationtt.read(bulletin / "all.csv")
    write_csv(readings[readings["station"].isin([ODD, "S01", "LOST"])], tmp_path / "in.csv")
    run = cli("survey", tmp_path / "in.csv", "--reports", "--out", tmp_path / "out")
    assert (run.status, run.err) == (0, "")  # no progress in a pipe
    html = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    folders = sorted(path.name for path in (tmp_path / "out" / "stations").iterdir())
    assert len(folders) == 2
    assert all(f'href="stations/{name}/report.html"' in html for name in folders)
    assert "<i>" not in html
    assert "Simulated data" in html
    assert (
        json.loads((tmp_path / "out" / "summary.json").read_text(encoding="utf-8"))["failed"] == 1
    )


def test_bad_lines_are_listed_and_missing_origins_are_asked_for(cli, tmp_path):
    readings = stationtt.example().iloc[:30, :11]
    write_csv(readings, tmp_path / "in.csv")
    with (tmp_path / "in.csv").open("a") as stream:
        stream.write("UPP,x,1930-01-01T00:00:00,95,0,,P,1930-01-01T00:05:00,59.8581,17.6269,14\n")
    assert stationtt.survey(tmp_path / "in.csv").bad_lines["source_line"].tolist() == [32]
    write_csv(readings[["station", "phase", "arrival_time"]], tmp_path / "bare.csv")
    run = cli("survey", tmp_path / "bare.csv", "--out", tmp_path / "out")
    assert run.status == 2
    assert "--events" in run.err


def test_local_cluster_gives_the_same_tables(bulletin, plain):
    pytest.importorskip("distributed")
    assert_same(stationtt.survey(bulletin / "all.csv", scheduler="local", workers=2), plain)


@pytest.mark.trial
def test_killing_a_worker_changes_nothing(bulletin, plain, monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(survey_input, "BATCH_STATIONS", 1)
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        before = set(client.run(os.getpid).values())

        def kill_one(done, total):
            if done == 2:
                os.kill(min(before), getattr(signal, "SIGKILL", signal.SIGTERM))

        found = stationtt.survey(
            bulletin / "all.parquet", scheduler=cluster.scheduler_address, progress=kill_one
        )
        client.wait_for_workers(2)
        assert min(before) not in client.run(os.getpid).values()
    assert_same(found, plain)


@pytest.mark.skipif(os.name == "nt", reason="needs a pseudo-terminal and POSIX signals")
@pytest.mark.trial
def test_progress_on_a_terminal_and_ctrl_c(bulletin, tmp_path):
    stationtt.survey(bulletin / "all.csv", out=tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}
    screen, terminal = os.openpty()
    process = subprocess.Popen(
        [
            sys.executable,
            "-m",
            "stationtt",
            "survey",
            bulletin / "all.csv",
            "--reports",
            "--out",
            tmp_path,
        ],
        stderr=terminal,
        env=os.environ | {"TERM": "xterm"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    os.close(terminal)
    shown = b""
    while not any(path.is_dir() for path in tmp_path.glob(".stationtt-*")):
        shown += os.read(screen, 4096)
    # Keep reading, as a terminal does, or the progress bar blocks. Python drops a Ctrl-C that
    # lands in a finalizer, so it is pressed again, as a user would.
    press = time.monotonic() + 0.5
    while process.poll() is None:
        if time.monotonic() > press:
            process.send_signal(signal.SIGINT)
            press += 10
        if select.select([screen], [], [], 0.05)[0]:
            with contextlib.suppress(OSError):  # the terminal closes as the process ends
                shown += os.read(screen, 4096)
    assert process.returncode == 130
    os.close(screen)
    assert b"Surveying" in shown
    assert {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()} == before


@pytest.mark.skipif(os.name == "nt", reason="needs a limit on file size")
@pytest.mark.trial
def test_a_write_that_fails_leaves_the_earlier_output(bulletin, tmp_path):
    import resource

    stationtt.survey(bulletin / "all.csv", out=tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}
    run = subprocess.run(
        [
            sys.executable,
            "-m",
            "stationtt",
            "survey",
            bulletin / "all.csv",
            "--sectors",
            "6",
            "--out",
            tmp_path,
        ],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000)),
    )
    assert run.returncode == 2
    assert "Earlier output is unchanged" in run.stderr
    assert {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()} == before
