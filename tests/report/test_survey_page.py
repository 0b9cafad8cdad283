"""The survey's page, on stations with planted delays."""

import json
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import stationtt
from stationtt.report.survey import lists
from tests.station.registers import register

ODD = "<b>&\"'</title>"


def station(code, count, delay_s, shift_deg=0):
    """The whole register is turned about the pole, which keeps its distances."""
    readings = register(np.linspace(25, 90, count), ["P"])
    return readings.assign(
        station=code,
        event_id=readings["event_id"] + f"-{shift_deg}",
        arrival_time=readings["arrival_time"] + pd.Timedelta(seconds=delay_s),
        station_longitude=readings["station_longitude"] + shift_deg,
        event_longitude=(readings["event_longitude"] + shift_deg + 180) % 360 - 180,
    )


@pytest.fixture(scope="module")
def surveyed():
    parts = [station("LATE", 40, 2, 5), station("EARLY", 30, -1, 10), station("ONE", 1, 9, 15)]
    parts += [station(ODD, 6, 0, 20), *(station(f"S{i}", 2, 0, 25 + 5 * i) for i in range(16))]
    return stationtt.survey(pd.concat(parts))


def findings(result, folder):
    result.write(folder)
    return " ".join(json.loads((folder / "summary.json").read_text(encoding="utf-8"))["findings"])


def test_findings_name_only_stations_with_enough_readings(surveyed, undrawn, tmp_path):
    text = findings(surveyed, tmp_path)
    found = re.search(r"LATE \(n = 40\) is (\S+) s later than EARLY \(n = 30; 95%: ± (\S+) s", text)
    assert float(found[1]) == pytest.approx(3, abs=float(found[2]))
    assert float(found[2]) < 0.4
    assert "ONE" not in text
    assert "At 17 stations no phase has 5 readings" in text


def test_stations_alike_are_not_told_apart(undrawn, tmp_path):
    result = stationtt.survey(pd.concat([station("A", 40, 0), station("B", 30, 0, 5)]))
    assert "no two surely differ" in findings(result, tmp_path)


def test_a_list_has_no_blank_column(undrawn, tmp_path):
    page = stationtt.survey(pd.concat([station("A", 2, 0), station("B", 1, 0, 5)])).write(tmp_path)
    text = page.read_text(encoding="utf-8")
    assert "Mean (s)" in text and "Constant term (s)" not in text


@pytest.mark.parametrize("scripts", [True, False])
def test_the_map_links_to_the_rows(surveyed, visit, tmp_path, scripts):
    tab = visit(surveyed.write(tmp_path), java_script_enabled=scripts)
    assert tab.locator(".links a").count() == 20
    places = {}
    for code in ("LATE", "ONE", ODD):
        if scripts:
            tab.get_by_label("Find").fill("S1")
        point = tab.locator(".links a", has_text=code)
        places[code] = point.bounding_box()["x"]
        point.click()
        cells = tab.locator("tr:target:visible td").all_inner_texts()
        assert cells[0] == code
        assert sum(int(n) for n in re.findall(r"\((\d+)\)", " ".join(cells))) == int(cells[1])
    # They stand 5°, 15° and 20° east.
    share = (places["ONE"] - places["LATE"]) / (places[ODD] - places["LATE"])
    assert share == pytest.approx(2 / 3, abs=0.02)
    tab.set_viewport_size({"width": 400, "height": 800})
    assert tab.evaluate("document.documentElement.scrollWidth") == 400


def test_a_list_cut_short_says_so_and_keeps_its_links_whole(surveyed, tmp_path, monkeypatch):
    monkeypatch.setattr(lists, "_MOST_CELLS", 33)
    html = surveyed.write(tmp_path).read_text(encoding="utf-8")
    assert "room for the best recorded 3 of 20" in html
    links = re.findall(r'href="#(row-\d+)"', html)
    assert sorted(links) == re.findall(r'<tr id="(row-\d+)"', html)
    assert len(links) == 3


@pytest.mark.trial
def test_twenty_thousand_stations_fit_in_ten_megabytes(surveyed, tmp_path):
    random, count = np.random.default_rng(0), 20_000
    rows = surveyed.stations.query("station == 'LATE'").iloc[[0] * count]
    rows = rows.assign(
        station=[f"XX.S{index}" for index in range(count)],
        station_latitude=random.uniform(-80, 80, count),
        station_longitude=random.uniform(-180, 180, count),
        mean_s=random.normal(size=count),
    )
    stations = pd.concat([rows.assign(phase=phase) for phase in ("P", "S", "PP")])
    assert replace(surveyed, stations=stations).write(tmp_path).stat().st_size < 10e6
