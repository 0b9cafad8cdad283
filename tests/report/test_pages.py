"""The real pages in Chromium: the example's, and those of the other commands."""

import io
import re

import pytest
from pypdf import PdfReader

import stationtt
from tests.source.test_location import triangle
from tests.source.test_mechanism import PLANES, polarities


def assert_fits_a_phone(tab):
    tab.locator(".fold").evaluate_all("folds => folds.forEach(fold => fold.open = true)")
    assert tab.evaluate("document.documentElement.scrollWidth") == 400


@pytest.mark.parametrize("paper", ["Letter", "A4"])
def test_the_example_prints_in_twelve_pages(visit, example, paper):
    tab = visit(example[1] / "report.html")
    pages = PdfReader(io.BytesIO(tab.pdf(format=paper, page_ranges="1-13"))).pages
    texts = [page.extract_text() for page in pages]
    start = next(index for index, text in enumerate(texts) if re.search("^Appendix$", text, re.M))
    assert 5 < start <= 12
    assert "Figure 1." in texts[0]
    for name in ("NE", "SE", "SW", "NW"):
        # One page holds a quadrant, down to its pointer to the appendix, and no other section.
        (index,) = [i for i, text in enumerate(texts[:start]) if f". Quadrant {name}\n" in text]
        assert len(re.findall(r"^\d+\. [A-Z]", texts[index], re.M)) == 1
        assert f"In the appendix: {name}" in texts[index]


def test_the_examples_points_name_their_own_lines(visit, example):
    result, folder = example
    readings = result.readings.set_index("source_line")
    tab = visit(folder / "report.html", 400, 800)
    assert_fits_a_phone(tab)
    figures = tab.locator(".pointed").all()
    assert len(figures) > 10
    for figure in figures:
        figure.press("ArrowRight")
        text = tab.locator(".tip").inner_text()
        row = readings.loc[int(re.search(r"line (\d+)", text)[1])]
        assert text.startswith(f"{row.phase}, {row.arrival_time}\n{row.region}")
        if row.phase != "M":
            assert f"{row.residual_s:+.2f} s against Jeffreys".replace("-", "−") in text


@pytest.mark.parametrize("command", ["locate", "mechanism"])
def test_the_pages_of_sources_fit_a_phone(visit, tmp_path, command):
    readings = triangle() if command == "locate" else polarities(PLANES[0], 30)
    tab = visit(getattr(stationtt, command)(readings).write(tmp_path), 400, 800)
    assert_fits_a_phone(tab)
    assert tab.locator("img").first.evaluate("image => image.naturalWidth") > 0
