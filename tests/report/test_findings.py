"""What the first page, the quadrants' pages and the terminal say, against known answers."""

import re
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import stationtt
from reports.simulation import Planted, simulate
from stationtt.api.studies import study_station
from stationtt.earth.geometry import KM_PER_DEG
from stationtt.options.study import AnalyzeOptions
from stationtt.output.csv import write_csv
from stationtt.report.page import Note, Plot, flattened
from stationtt.report.station.contents import MOST_HEADLINES, Story
from stationtt.report.station.finding import Rank
from stationtt.report.station.sections import depth as depth_section
from stationtt.report.station.sections import network
from stationtt.report.station.sections.sphere import sphere_figure, spheres
from tests.station.registers import register
from tests.station.test_differences import two_sides

NUMBER = r"([−+]?\d+\.?\d*)"


def study_of(readings, station=None, **options):
    return study_station(readings, station, AnalyzeOptions(**options))


def headlines(story):
    return [str(found) for found in story.headlines]


def numbers(pattern, text):
    """``#`` stands for a number."""
    found = re.search(re.escape(pattern).replace(r"\#", NUMBER), text)
    assert found, text
    return [float(each.replace("−", "-")) for each in found.groups()]


def section(story, title):
    (found,) = (each for each in story.sections if each.title == title)
    return list(flattened(found.blocks))


def words(story, title):
    return " ".join(block for block in section(story, title) if isinstance(block, str))


@pytest.fixture(scope="module")
def late_west():
    return Story(study_of(two_sides(np.linspace(20, 70, 100), np.linspace(45, 95, 100), 1.5)))


def test_the_first_finding_has_the_direction_size_and_error(late_west):
    pattern = "P from SW is # s later than from NE at like distances (95%: # to # s"
    size, low, high = numbers(pattern, headlines(late_west)[0])
    assert 1 < low < 1.5 < high < 2
    assert size == pytest.approx(1.5, abs=0.25)
    assert "100 and 100 events" in headlines(late_west)[0]
    assert len(late_west.headlines) <= MOST_HEADLINES


def test_what_the_curve_takes_up_is_remarked(late_west):
    assert "curve of P takes up part" in words(late_west, "The quadrants compared")
    assert any(isinstance(b, Note) for b in section(late_west, "The station's own curves"))


def test_each_quadrant_tells_its_own_side(late_west):
    (early,) = numbers("P from NE is # s earlier than from SW", words(late_west, "Quadrant NE"))
    (late,) = numbers("P from SW is # s later than from NE", words(late_west, "Quadrant SW"))
    assert early == late == pytest.approx(1.5, abs=0.25)
    plots = [b.name for b in section(late_west, "Quadrant NE") if isinstance(b, Plot)]
    assert plots == ["quadrant-NE"]
    assert section(late_west, "Quadrant SE") == [
        "There is no usable reading at back-azimuths from 90° up to 180°."
    ]


def test_every_finding_stands_somewhere_on_the_page(late_west):
    shown = [*late_west.scope, *headlines(late_west), *late_west.cautions]
    shown += [*late_west.without_section, *(b for s in late_west.sections for b in s.blocks)]
    assert all(shown.count(sentence) == 1 for sentence in late_west.findings)


def test_confounding_leads_and_claims_neither_cause():
    story = Story(study_of(two_sides(np.linspace(20, 45, 60), np.linspace(60, 95, 60), 2)))
    first = headlines(story)[0]
    assert first.startswith("Distance and direction are confounded.")
    assert numbers("SW (60 events at 60–95°) is # s later", first) == pytest.approx([2], abs=0.25)
    assert numbers("curve takes up # s", first) == pytest.approx([2], abs=0.3)
    assert not re.search("No difference between|later than from NE at", " ".join(story.findings))
    assert "confounded" in words(story, "Quadrant NE")


def test_a_bend_is_not_told_as_a_difference():
    readings = two_sides(np.linspace(20, 70, 100), np.linspace(45, 95, 100), bend=lambda d: d / 15)
    story = Story(study_of(readings))
    assert headlines(story)[0].startswith("No difference between the quadrants is shown for P.")
    assert "Only NE and SW can be compared" in headlines(story)[0]
    assert "The plain means of P put SW" in words(story, "The quadrants compared")


def test_one_late_sequence_is_no_headline():
    distance = np.r_[np.linspace(20, 95, 60), np.full(30, 62.0)]
    readings = register(distance, ["P"], azimuths=np.r_[np.arange(60) * 31 % 80, [250] * 30] + 5)
    readings.loc[60:, "arrival_time"] += pd.Timedelta(seconds=1)
    told = " ".join(headlines(Story(study_of(readings))))
    assert "is not determined" in told
    assert "SW has 1." in told
    assert "later than" not in told


def test_planted_velocities_lead_and_reach_the_quadrants():
    planted = Planted(phases=("L",), surface_noise_s=40, velocities_km_s=(4.0, 3.8, 4.3, 4.1))
    story = Story(study_of(simulate(planted, 0)))
    first = headlines(story)[0]
    assert "faster from SW than from SE" in first
    low, high = numbers("for the difference: # to #", first)
    assert 0.4 < low < 0.5 < high < 0.6
    text = words(story, "Quadrant NE")
    assert numbers("L travels at # ±", text) == pytest.approx([4.0], abs=0.03)
    assert "faster than from SE, and slower than from SW and NW" in text


@pytest.mark.parametrize(("west_km_s", "lead"), [(4.0, "Distance and"), (4.4, "L is 0.")])
def test_a_delay_in_reading_is_not_taken_for_a_slow_quadrant(west_km_s, lead):
    distance = np.r_[np.linspace(15, 50, 80), np.linspace(50, 120, 80)]
    azimuths = 5 + np.arange(160) * 31 % 80 + np.repeat([0, 180], 80)
    readings = register(distance, ["P"], azimuths=azimuths).assign(phase="L", reported_phase="L")
    seconds = 90 + distance * KM_PER_DEG / np.repeat([4.0, west_km_s], 80)
    seconds += np.random.default_rng(0).normal(0, 15, 160)
    readings["arrival_time"] = readings["origin_time"] + pd.to_timedelta(seconds.round(), unit="s")
    study = study_of(readings)
    (pair,) = study.velocity_differences.itertuples()
    assert pair.difference_km_s > west_km_s - 4 + 0.15
    assert pair.without_delay_km_s == pytest.approx(west_km_s - 4, abs=0.05)
    assert headlines(Story(study))[0].startswith(lead)


def test_the_sphere_has_north_up_runs_clockwise_and_paints_late_red():
    distance, azimuths = np.r_[[65] * 6, 30, 40, 50, 60], np.r_[[95] * 6, 0, 180, 270, 300]
    readings = register(distance, ["P"], azimuths=azimuths, noise_s=0)
    readings.loc[:5, "arrival_time"] += pd.Timedelta(seconds=1)
    study = study_of(readings)
    (axes,) = sphere_figure(study, spheres(study)[0]).axes
    cells, points = axes.collections[:2]
    (corners,) = (path.vertices for path in cells.get_paths())
    east, north = corners.T
    assert np.hypot(east, north).round(6).min() == 60
    assert np.degrees(np.arctan2(east, north)).round(6).max() == 100
    assert cells.get_array().tolist() == pytest.approx([0.4], abs=0.01)
    red, _, blue, _ = cells.to_rgba(cells.get_array())[0]
    assert red > blue
    np.testing.assert_allclose(points.get_offsets()[:3], [[0, 30], [0, -40], [-50, 0]], atol=0.01)


@pytest.mark.parametrize("sectors", [4, 12])
def test_the_terminal_gives_n_with_each_mean_within_80_columns(cli, undrawn, tmp_path, sectors):
    azimuths = np.r_[np.arange(59) * 31 % 170, 290] + 5
    write_csv(register(phases=["P", "L"], azimuths=azimuths), tmp_path / "in.csv")
    out = cli("analyze", tmp_path / "in.csv", "--sectors", sectors, "--out", tmp_path / "a").out
    lines = [line for line in out.splitlines() if not line.startswith("Report")]
    assert max(map(len, lines)) <= 80
    counts = re.findall(r"\((\d+)\)", " ".join(line for line in lines if line.startswith("P-O")))
    assert sum(map(int, counts)) == 60
    assert counts[-1] == "1"
    assert re.search(r"all +3\.972 ± 0\.000 \(60\)", out)
    assert "- L travels at 3.972 km/s" in out


def test_the_terminal_of_a_survey_gives_n_with_each_mean(cli, undrawn, tmp_path):
    write_csv(register(phases=["P", "L"], azimuths=np.arange(60) * 6 + 3), tmp_path / "in.csv")
    out = cli("survey", tmp_path / "in.csv", "--out", tmp_path / "out").out
    assert re.search(r"TST P +60 +\S+ +\S+( +\S+ \(15\)){4}\n", out)
    assert re.search(r"TST +L +60 +3\.97", out)


def test_the_tutorials_quote_what_the_terminal_says(cli, undrawn, tmp_path):
    root = Path(__file__).parents[2]
    out = cli("analyze", root / "data" / "uppsala-simulated.csv", "--out", tmp_path).out
    pages = [page.read_text(encoding="utf-8") for page in root.glob("docs/tutorial-*.md")]
    quoted = [re.findall(r"```text\n(.*?)```", page, re.S) for page in pages]
    assert all(quoted)
    lines = {line for blocks in quoted for block in blocks for line in block.splitlines()}
    assert lines - set(out.splitlines()) == set()


def test_spitsbergen_leads_with_its_quadrants_and_not_with_a_depth(samples):
    story = Story(study_of(samples / "spits-2000-2023.csv"))
    size, low = numbers(
        "P from SE is # s later than from NE at like distances (95%: #", headlines(story)[0]
    )
    # Between the differences of the means against the station's curve and against the tables.
    assert 0 < low < 0.29 < size < 0.73
    assert not any("focal depth" in sentence for sentence in headlines(story))
    assert "contradicts" in words(story, "Mean focal depth")


def test_kashi_is_confounded_and_makanchi_is_not(samples):
    files = [samples / f"isc-2010-{part}.isf" for part in "abc"]
    readings = stationtt.read(files, stations=samples / "isc-stations.txt", station=["KSH", "MKAR"])
    (first, *others) = headlines(Story(study_of(readings, "KSH")))
    assert first.startswith("Distance and direction are confounded.")
    assert "NE (15 events at 56–57°, 1 source region) is 3.1 s later than from SE" in first
    assert not any("σ" in sentence or "P comes" in sentence for sentence in others)
    assert "confounded" not in " ".join(Story(study_of(readings, "MKAR")).findings)


def test_livingston_leads_with_its_fast_quadrant_and_its_crust(samples):
    story = Story(study_of(samples / "surface-maxima-2005-2017.csv", "LLO"))
    first, second = headlines(story)[:2]
    size = numbers("M is # km/s faster from SW than from NW", first)
    assert size == pytest.approx([3.33 - 2.96], abs=0.05)
    assert "over continent" in second
    assert not any("σ" in sentence for sentence in headlines(story))
    assert numbers("paths that are #% oceanic", words(story, "Quadrant SW"))[0] > 70


def test_makanchi_is_told_how_close_its_quadrants_lie_and_why_that_is_no_test(samples):
    files = [samples / f"isc-2010-{part}.isf" for part in "abc"]
    readings = stationtt.read(files, stations=samples / "isc-stations.txt", station="MKAR")
    study = study_of(readings)
    story = Story(study)
    (within,) = numbers("3 quadrants with 5 readings of P lie within # s", headlines(story)[0])
    assert within == round(study.quadrant_differences["difference_s"].abs().max(), 2)
    assert story.cautions[0].startswith("56 of the 84 events lie in one source region (Bonin")
    assert "only 3 source regions, as a sequence" in words(story, "Quadrant NE")
    assert "oceanic share" in words(story, "Quadrant SE")


def test_a_region_with_most_of_the_events_is_named():
    for crowded in (25, 35):
        distance = np.r_[np.linspace(20, 95, 30), np.full(crowded, 62.0)]
        azimuths = np.r_[np.arange(30) * 31 % 80, [250] * crowded] + 5
        told = " ".join(Story(study_of(register(distance, ["P"], azimuths=azimuths))).cautions)
        assert ("35 of the 65 events lie in one source region" in told) == (crowded == 35)
        assert bool(told) == (crowded == 35)


@pytest.mark.parametrize(
    ("delay_s", "half_s", "leads"), [(2.5, 8.4, False), (-2.5, 1.5, True), (0.1, 0.4, True)]
)
def test_a_station_term_leads_only_if_it_is_shown_or_small(monkeypatch, delay_s, half_s, leads):
    monkeypatch.setattr(network, "_p_wave", lambda study: ([], []))
    term = {"delay_s": delay_s, "high_s": delay_s + half_s, "n": 23, "against": "ak135"}
    study = SimpleNamespace(
        network=True,
        event_terms=pd.DataFrame({"reason": [""], "subnetwork": 0}),
        depth_delay=pd.DataFrame([term | {"depth_n": 0, "reason": "no depth"}]),
    )
    (found,) = (each for each in network.findings(study) if "Apart from depth" in each.lead)
    assert (found.rank < Rank.DETAIL) == leads
    way = "late" if delay_s > 0 else "early"
    assert numbers(f"P comes # s {way} (95%: ± # s", str(found)) == [abs(delay_s), half_s]


def test_the_catalogue_contradicts_only_the_depths_that_exclude_it():
    depth = pd.DataFrame({"phase": ["P", "S"], "depth_km": [18, 34], "low_km": [9, 24]})
    depth = depth.assign(high_km=[29, 47], catalogue_depth_km=21.0, catalogue_n=20)
    (text,) = depth_section.findings(SimpleNamespace(depth=depth, network=None))
    assert "mean of 21 km contradicts for S." in text


def test_periods_with_only_surface_waves_are_compared_by_velocity():
    distance = np.tile(np.linspace(20, 85, 40), 2)
    readings = register(distance, ["P"], azimuths=np.arange(80) * 31 % 360)
    seconds = distance * KM_PER_DEG / np.repeat([3.9, 4.0], 40)
    seconds += np.random.default_rng(0).normal(0, 10, 80)
    readings["arrival_time"] = readings["origin_time"] + pd.to_timedelta(seconds.round(), unit="s")
    split = f"{readings['origin_time'][40]:%Y-%m-%d}"
    story = Story(study_of(readings.assign(phase="L", reported_phase="L"), split=split))
    assert numbers("is # km/s for L", headlines(story)[0]) == pytest.approx([0.1], abs=0.02)
