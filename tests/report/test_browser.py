"""The machinery of a page, in Chromium, on a page whose every point and cell is known."""

import io

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from pypdf import PdfReader

from stationtt.report import html, writing
from stationtt.report.figures import mark_readings, panels
from stationtt.report.page import Details, Finding, Page, Plot, Section, Table, write_page

ODD = '</script></style><img src="x" onerror="alert(1)"><!--&amp;'
READINGS = pd.DataFrame(
    {
        "station": "TST",
        "event_id": ["e0", ODD, "e2", "e3", "e4"],
        "phase": ["P", "S", "P", "PP", "L"],
        "arrival_time": pd.to_datetime(
            ["1907-01-04 05:31:20", "1931-08-10 21:27:10.25", None, "1950-01-01", "1951-01-01"],
            format="ISO8601",
        ),
        "origin_time": pd.Timestamp("1940-05-06 07:08:00"),
        "region": ["SUMATRA", ODD, "", "ICELAND", "CRETE"],
        "distance_deg": [81.62, 43.0, 20.0, 20.0, 500.0],
        "residual_s": [1.5, -60.25, np.nan, 0.0, 0.0],
        "reason": ["", "discordant", "", "", ""],
        "source_file": ["a.csv", ODD, "a.csv", "a.csv", "a.csv"],
        "source_line": [2, 30, 400, 5000, 6],
    }
)
RED, GREEN, BLUE = (255, 0, 0), (0, 255, 0), (0, 0, 255)


def scatter():
    """The second panel is polar, and the last reading lies outside the first."""
    figure, (axes,) = panels(columns=2, count=1)
    axes.plot([81.62], [1.5], "o", color="#f00")
    axes.plot([20], [0], "o", color="#00f")
    mark_readings(axes, [81.62, 20, 20, 130], [1.5, 0, 0, 0], [0, 2, 3, 4])
    axes.set(xlim=(0, 100), ylim=(-2, 2), aspect=10)
    polar = figure.add_axes((0.6, 0.1, 0.3, 0.7), projection="polar", theta_direction=-1)
    polar.plot([2], [43], "o", color="#0f0")
    polar.set_ylim(0, 60)
    mark_readings(polar, [2], [43], [1])
    return figure


def titled(title, width_in=7.2):
    def draw():
        figure, (axes,) = panels(height_in=2, width_in=width_in)
        axes.set_title(title)
        return figure

    return draw


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    stations = pd.DataFrame({"Station": [f"S{i}" for i in range(40)], "n": np.arange(40) * 7 % 40})
    stations["Mean (n)"] = ["", "−10.50 (3)", "+9.00 (12)", "−2.00 (1)", *["+0.50 (2)"] * 36]
    narrow = Table(pd.DataFrame({"a": [1], "b": [ODD[:9]]}), "A narrow table. " * 12)
    wide = pd.DataFrame([[f"−{i}.25 ± 0.50" for i in range(100, 114)]]).add_prefix("c")
    sections = [
        Section("Points", [Plot("points", scatter, ODD), narrow, Table(wide, "A wide table.")]),
        Section(
            "Lists",
            [
                Table(stations, "All stations. A remark.", sortable=True),
                Details("More", ["Folded words.", Plot("more", titled("Folded title"), "Folded.")]),
            ],
        ),
        Section("Late", ["Closing words."], appendix=True),
        Section("Alone", [narrow, narrow, "x" * 300], own_page=True),
        Section("After", ["Filler. " * 400]),
    ]
    page = Page(
        f"Station {ODD}",
        ODD,
        [Finding(ODD, "Lead.", "Alone")],
        sections,
        banner="Simulated data",
        summary=Plot("summary", titled(ODD, 3.6), "Summary."),
        cautions=[ODD],
        readings=READINGS,
        residuals={"residual_s": "ak135"},
    )
    folder = tmp_path_factory.mktemp("page")
    write_page(page, folder)
    return folder / "report.html"


def dot(tab, colour):
    """Where the screen shows a colour: found in its pixels, not in the page's own data."""
    tab.locator("[data-figure=points]").scroll_into_view_if_needed()
    pixels = np.asarray(Image.open(io.BytesIO(tab.screenshot())).convert("RGB"))
    y, x = np.nonzero((np.abs(pixels - colour) < 40).all(axis=2))
    return x.mean(), y.mean()


def first_column(tab):
    return tab.locator("table.sortable tbody tr:visible td:first-child").all_inner_texts()


def test_pointing_tells_the_reading(visit, report):
    tab = visit(report)
    tip = tab.locator(".tip")
    red, green, blue = (dot(tab, colour) for colour in (RED, GREEN, BLUE))
    tab.mouse.move(*red)
    assert tip.inner_text().splitlines() == [
        "P, 1907-01-04 05:31:20",
        "SUMATRA, Δ 81.62°",
        "+1.50 s against ak135",
        "Event e0",
        "a.csv, line 2",
    ]
    ring = tab.locator(".ring").bounding_box()
    assert (ring["x"] + 7, ring["y"] + 7) == pytest.approx(red, abs=1.5)
    tab.mouse.move(red[0] - 40, red[1])
    assert tip.count() == 0
    tab.mouse.move(*green)
    assert tip.text_content().splitlines() == [
        "S, 1931-08-10 21:27:10.25",
        f"{ODD}, Δ 43°",
        "−60.25 s against ak135",
        "Not used: discordant",
        f"Event {ODD}",
        f"{ODD}, line 30",
    ]
    tab.mouse.move(*blue)
    assert tip.inner_text().startswith("P, origin 1940-05-06 07:08:00\nΔ 20°\nEvent e2")
    assert "1 more here" in tip.inner_text()
    tab.mouse.click(*blue)
    tab.mouse.move(*red)
    assert "line 5000" in tip.inner_text()
    tab.keyboard.press("Escape")
    lines = set()
    for _ in range(5):
        tab.keyboard.press("ArrowRight")
        lines |= {line.split()[-1] for line in tip.inner_text().splitlines() if "line" in line}
    assert lines == {"2", "30", "400", "5000"}


def test_a_heavy_page_is_lightened_and_still_answers(visit, tmp_path, monkeypatch):
    def dense():
        figure = scatter()
        x, y = np.random.default_rng(0).random((2, 20_000))
        figure.axes[0].plot(40 * x, y - 2, "k.")
        return figure

    monkeypatch.setattr(writing, "_MOST_BYTES", 200_000)
    monkeypatch.setattr(html, "_MOST_PLAIN_JSON", 10)
    plots = [Plot("points", dense, "Dense."), Plot("light", titled("Light"), "Light.")]
    write_page(Page("Title", "", [], [Section("A", plots)], readings=READINGS), tmp_path)
    assert (tmp_path / "report.html").stat().st_size < 200_000
    assert (tmp_path / "figures" / "points.svg").stat().st_size > 500_000
    tab = visit(tmp_path / "report.html")
    assert tab.locator("img[src^='data:image/svg']").count() == 1
    tab.locator(".pointed").wait_for()
    tab.mouse.move(*dot(tab, GREEN))
    assert f"{ODD}, line 30" in tab.locator(".tip").text_content()


def test_a_tap_tells_the_reading_on_a_phone(visit, report):
    tab = visit(report, 400, 800, has_touch=True)
    x, y = dot(tab, GREEN)
    tab.touchscreen.tap(x + 10, y)
    box = tab.locator(".tip").bounding_box()
    assert "line 30" in tab.locator(".tip").inner_text()
    assert 0 <= box["x"] < box["x"] + box["width"] <= 400
    tab.locator("h1").first.tap()
    assert tab.locator(".tip").count() == 0


def test_sorting_and_filtering(visit, report):
    tab = visit(report)
    tab.get_by_text("All stations.").first.click()
    tab.get_by_role("button", name="Mean (n)").click()
    order = first_column(tab)
    assert order[:2] + order[-2:] == ["S1", "S3", "S2", "S0"]
    tab.keyboard.press("Enter")
    order = first_column(tab)
    assert order[:1] + order[-3:] == ["S2", "S3", "S1", "S0"]
    tab.get_by_role("button", name="Station").click()
    assert first_column(tab) == [f"S{i}" for i in range(40)]
    tab.get_by_label("Find").fill("s39, s17")
    assert first_column(tab) == ["S17", "S39"]
    tab.get_by_label("n at least").fill("34")  # they have 39 and 33
    assert first_column(tab) == ["S17"]
    assert tab.locator("output").inner_text() == "1 of 40 rows"


@pytest.mark.parametrize("scripts", [True, False])
@pytest.mark.parametrize("width", [400, 1280])
def test_folds_contents_and_width(visit, report, scripts, width):
    tab = visit(report, width, 500, java_script_enabled=scripts)
    assert tab.locator("h1").first.inner_text() == f"Station {ODD}"
    assert first_column(tab) == []
    assert tab.locator("text=Folded words. >> visible=true").count() == 0
    for summary in tab.locator(".fold summary").all():
        summary.click()
    assert len(first_column(tab)) == 40
    assert tab.locator("text=Folded words. >> visible=true").count() == 1
    assert tab.locator("input").count() == 2 * scripts
    assert tab.evaluate("document.documentElement.scrollWidth") <= width
    assert tab.locator("#table-1 table").bounding_box()["width"] < 150
    tab.locator("footer").scroll_into_view_if_needed()
    if width == 400:
        assert tab.locator("nav summary").bounding_box()["y"] == 0
        tab.locator("nav summary").click()
    link = tab.locator("nav a:visible", has_text="Lists")
    assert 0 < link.bounding_box()["y"] < 500
    link.click()
    assert 0 < tab.locator("#section-2 h2").bounding_box()["y"] < 100


def test_the_summary_stands_beside_the_findings_where_there_is_room(visit, report):
    for width, beside in [(1280, True), (400, False)]:
        tab = visit(report, width)
        words, figure = (tab.locator(name).bounding_box() for name in (".leading", "#figure-1"))
        assert (figure["y"] < words["y"] + words["height"]) == beside
        assert (figure["x"] > words["x"] + words["width"] / 2) == beside
    assert tab.locator(".leading a").get_attribute("href") == "#section-3"


@pytest.mark.parametrize("scripts", [True, False])
def test_what_folds_is_printed_in_the_appendix(visit, report, scripts):
    tab = visit(report, java_script_enabled=scripts)
    pages = PdfReader(io.BytesIO(tab.pdf(format="A4"))).pages
    texts = [" ".join(page.extract_text().split()) for page in pages]
    start = next(index for index, text in enumerate(texts) if "Appendix" in text)
    body, appendix = " ".join(texts[:start]), " ".join(texts[start:])
    assert "In the appendix: All stations [Table S1]; More [Figure S1]." in body
    for words in ("S39", "Folded words.", "Folded title", "Closing words."):
        assert (body.count(words), appendix.count(words)) == (0, 1)
    assert "−113.25 ± 0.50" in body
    alone = next(text for text in texts if "3. Alone" in text)
    assert "Lists" not in alone
    assert "Filler" not in alone
    assert all("Simulated data" in text for text in texts)
