"""The clock history, on the noise of real stations and on its known snares."""

import numpy as np
import pandas as pd
import pytest

import stationtt
from reports.simulation import Planted, simulate
from stationtt.options.study import AnalyzeOptions
from stationtt.station.body import clock
from stationtt.station.settings import Settings
from stationtt.station.study import Study
from tests.station.planted_steps import score
from tests.station.registers import register

SPITS, SCHQ = "spits-2000-2023.csv", "schq-2007-2014.csv"


def study(readings, **options):
    settings = Settings.of(AnalyzeOptions(**options), stationtt.reference("jb"))
    return Study.of("TST", readings, settings)


def late(readings, rows, seconds):
    return readings.assign(
        arrival_time=readings["arrival_time"] + pd.to_timedelta(rows * seconds, "s")
    )


@pytest.mark.parametrize("name", [SPITS, SCHQ])
def test_real_stations_have_no_episode(samples, name):
    result = stationtt.analyze(samples / name)
    assert result.clock.empty
    assert not result.clock.attrs["reason"]


@pytest.mark.parametrize("year", [2011, 2016])
def test_two_late_years_at_spits_are_one_step(samples, year):
    readings = stationtt.read(samples / SPITS)
    start, end = pd.Timestamp(year, 3, 1), pd.Timestamp(year + 2, 3, 1)
    result = stationtt.analyze(late(readings, readings["arrival_time"].between(start, end), 1.5))
    (episode,) = result.clock.itertuples()
    assert (episode.kind, episode.evidence) == ("step", "not confirmed by S")
    assert episode.low_s < 1.5 < episode.high_s < episode.low_s + 0.7
    assert episode.start_earliest < start < episode.start_latest
    assert episode.end_earliest < end < episode.end_latest
    assert result.clock_corrections["correction_s"].item() == -episode.offset_s


@pytest.mark.trial
@pytest.mark.parametrize("name", [SPITS, SCHQ])
def test_steps_planted_in_real_noise(samples, name):
    real = study(stationtt.read(samples / name))
    means = pd.DataFrame([score(real, seed) for seed in range(1000, 1200)]).mean()
    print(means.to_dict())
    assert (means[["kind", "size", "start", "end"]] >= 0.9).all(), means
    assert means["wrong"] < 0.05


def test_deep_events_and_pkp_serve_the_clock():
    distances = np.random.default_rng(0).uniform(30, 90, 120)
    deep = register(distances, ["P"], depth_km=300)
    core = register(distances / 3 + 110, ["PKPdf"])
    for readings in (deep, core):
        rows = (readings.index >= 40) & (readings.index < 70)
        (episode,) = study(late(readings, rows, 2)).clock.itertuples()
        assert episode.n == pytest.approx(30, abs=1)
        assert episode.offset_s == pytest.approx(2, abs=0.3)
    assert study(deep, max_distance_deg=35).clock.attrs["reason"].startswith("too few")


def test_seismicity_that_moves_to_a_slow_direction_is_no_step():
    random = np.random.default_rng(1)
    moved = random.uniform(size=300) < np.where(np.arange(300) // 100 == 1, 0.9, 0.1)
    azimuths = np.where(moved, random.uniform(60, 120, 300), random.uniform(150, 390, 300) % 360)
    readings = register(random.uniform(30, 90, 300), ["P"], azimuths=azimuths)
    assert study(late(readings, 1, 1.5 * np.sin(np.radians(azimuths)))).clock.empty


def test_a_step_over_most_of_the_record_is_one_episode():
    readings = register(np.random.default_rng(2).uniform(30, 90, 150), ["P"])
    rows = (readings.index >= 30) & (readings.index < 120)
    assert study(late(readings, rows, 2)).clock["n"].tolist() == [90]


@pytest.mark.parametrize(("step_s", "n", "found_s"), [(60, 110, 60), (-8, 110, -8), (3, 40, -3)])
def test_most_of_the_record_is_at_fault_only_if_its_level_is_unsound(step_s, n, found_s):
    readings = register(np.random.default_rng(2).uniform(30, 90, 150), ["P"])
    (episode,) = study(late(readings, readings.index >= 40, step_s)).clock.itertuples()
    assert episode.n == n and episode.low_s < found_s < episode.high_s


def test_s_that_scatters_widely_gives_no_verdict():
    readings = simulate(Planted(phases=("P", "S"), clock=(10, 12, 2, 2), noise=0.1), 0)
    assert study(readings).clock["evidence"].tolist() == [clock.CONFIRMED]
    for seed in range(5):
        noise = np.random.default_rng(seed).normal(0, 5, len(readings))
        found = study(late(readings, readings["phase"] == "S", noise)).clock
        assert found["evidence"].tolist() == [clock.UNCONFIRMED]


def test_with_a_network_the_step_is_the_clocks():
    readings = simulate(Planted(phases=("P",), clock=(10, 14, 2, 2), noise=0.1), 0)
    readings = readings.assign(origin_error_s=0.0, uncontrolled="")
    found = study(readings)
    assert found.clock["evidence"].item().startswith("clock: the network fixes the origins")
    assert len(found.clock_corrections) == 1
    rows = readings["origin_time"].dt.year.between(1970, 1973)
    assert study(readings.assign(origin_error_s=2.0 * rows)).clock.empty
    assert study(readings.assign(uncontrolled=np.where(rows, "too few", ""))).clock.empty
