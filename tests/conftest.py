import os
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import settings

ROOT = Path(__file__).parents[1]

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


def pytest_collection_modifyitems(config, items):
    if not (os.environ.get("CI") or config.getoption("markexpr")):
        for item in items:
            if item.get_closest_marker("trial"):
                item.add_marker(pytest.mark.skip(reason="a long trial; run it with -m trial"))


@pytest.fixture(scope="session")
def samples():
    """The folder of real bulletins, which may not be redistributed."""
    folder = ROOT.parent / "shared" / "samples"
    if not folder.is_dir():
        pytest.skip("the real samples (../shared/samples) are absent")
    return folder


@pytest.fixture(scope="session")
def cases():
    """The folder of small invented inputs that are easily misread."""
    return ROOT / "tests" / "cases"


@pytest.fixture(scope="session")
def printed():
    """Load one of the papers' printed tables from data/printed."""
    return lambda name: pd.read_csv(ROOT / "data" / "printed" / f"{name}.csv")


@pytest.fixture
def undrawn(monkeypatch):
    """Spare the drawing of figures, which is most of a report's time. CI draws them all."""
    from stationtt.report.figures import Image

    def save_blank(draw, path, banner=""):
        path.write_bytes(b"")
        return Image("data:,")

    if not os.environ.get("CI"):
        monkeypatch.setattr("stationtt.report.figures.embed_figure", save_blank)


@dataclass
class Run:
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys):
    """Run the command line in this process."""
    from stationtt.cli.app import main

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Run(stop.value.code, *capsys.readouterr())

    return run
