import os
import shutil
from pathlib import Path

import pytest

import stationtt


def require(names, purpose):
    """The path of a program. Without it a test is skipped, unless .ci/run has installed it."""
    found = next(filter(None, map(shutil.which, names)), None)
    if not found:
        give_up = pytest.fail if os.environ.get("STATIONTT_REQUIRE_PROGRAMS") else pytest.skip
        give_up(f"{names[0]} is not installed, which {purpose}")
    return found


@pytest.fixture(scope="session")
def pdflatex():
    return require(["pdflatex"], "compiles the LaTeX tables")


@pytest.fixture(scope="module")
def chromium():
    path = require(["chromium", "chromium-browser", "google-chrome"], "shows the pages")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        browser = driver.chromium.launch(
            executable_path=path, args=["--disable-gpu", "--disable-quic"]
        )
        yield browser
        browser.close()


@pytest.fixture
def visit(chromium):
    """Open a page from its file. No page may complain, or ask for anything but itself."""
    complaints, requests, contexts, opened = [], [], [], []

    def open_page(path, width=1280, height=900, **options):
        size = {"width": width, "height": height}
        contexts.append(chromium.new_context(viewport=size, offline=True, **options))
        tab = contexts[-1].new_page()
        tab.on("console", lambda message: complaints.append(message.text))
        tab.on("pageerror", lambda error: complaints.append(str(error)))
        tab.on("dialog", lambda dialog: (complaints.append(dialog.message), dialog.dismiss()))
        tab.on("request", lambda request: requests.append(request.url))
        opened.append(path.as_uri())
        tab.goto(opened[-1])
        return tab

    yield open_page
    for context in contexts:
        context.close()
    assert complaints == []
    assert requests == opened


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    """The example's analysis, and the folder of its report."""
    result = stationtt.analyze(Path(__file__).parents[2] / "data" / "uppsala-simulated.csv")
    return result, result.write(tmp_path_factory.mktemp("example")).parent
