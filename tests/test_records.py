"""The recipes of docs/architecture.md: one record is enough to add a thing."""

import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import stationtt
from stationtt.output.csv import write_csv
from tests.station.registers import register

GUIDED_BY_AK135 = 'studied=True, guide="ak135"'
EDITS = {
    "earth/phases.py": [
        ('"PCP", _PCP', ', studied=True, partners=("P",)'),
        ('replace(_SKS, bottom="inner_core")', f", {GUIDED_BY_AK135}"),
    ],
    "earth/references.py": [
        ('"rays.models:hodgson"),', ' NamedReference("twin", "tables.historical:uppsala"),')
    ],
    "options/study.py": [
        (
            "class StudyOptions(ResidualOptions):",
            '\n    gain: float = option(1.0, "--gain", "Invented.", unit="dB", limits=(0, 9))',
        )
    ],
    "report/station/contents.py": [
        (
            "ReportSection(curves.sections),",
            ' ReportSection(lambda study: [Section("Added", ["Text."])], (lambda _: ["Found."],)),',
        )
    ],
}


@pytest.fixture(scope="module")
def extended(tmp_path_factory):
    """A copy of the package with one more record of each kind, and a way to run it."""
    folder = tmp_path_factory.mktemp("extended")
    shutil.copytree(Path(stationtt.__file__).parent, folder / "stationtt")
    for name, edits in EDITS.items():
        path = folder / "stationtt" / name
        text = path.read_text(encoding="utf-8")
        for place, addition in edits:
            assert text.count(place) == 1
            text = text.replace(place, place + addition)
        path.write_text(text, encoding="utf-8")

    def run(*arguments):
        command = [sys.executable, *arguments]
        return subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")

    return folder, run


def test_a_phase_an_option_and_a_section_reach_the_report(extended):
    folder, run = extended
    core = register(range(86, 126), ["SKS"]).assign(phase="SKSac")
    core = core.assign(event_id=core["event_id"] + "-far")
    write_csv(pd.concat([register(range(30, 70), ["P", "PcP"]), core]), folder / "in.csv")
    done = run("-m", "stationtt", "analyze", "in.csv", "--gain", "3", "--out", "out")
    assert done.returncode == 0, done.stderr
    tables = {path.stem: pd.read_csv(path) for path in (folder / "out" / "tables").iterdir()}
    for name in ("curves", "station_terms"):
        assert "PcP" in set(tables[name]["phase"])
    assert "SKSac" in set(tables["curves"]["phase"])
    sigma = tables["quadrants"].query("against == 'curve' and quadrant == 'all'")
    sigma = sigma.set_index("quantity")["sigma_s"]
    assert sigma[["PcP-O", "PcP-P"]].tolist() == pytest.approx([0.5, 0.71], rel=0.3)
    page = (folder / "out" / "report.html").read_text(encoding="utf-8")
    assert all(text in page for text in (". Added</h2>", "<p>Found.</p>", "<td>gain</td>"))


def test_an_option_and_a_reference_reach_the_help_and_the_checks(extended):
    _, run = extended
    assert "twin" in run("-m", "stationtt", "survey", "--help").stdout
    refused = run("-m", "stationtt", "survey", "in.csv", "--gain", "10", "--out", "out")
    assert "--gain is 10; give 0 to 9 dB" in refused.stderr
    code = "import stationtt; print(stationtt.analyze.__doc__, stationtt.reference('twin').phases)"
    shown = run("-c", code).stdout
    assert "gain : 0 to 9 dB, default 1.0" in shown
    assert "'SS'" in shown
