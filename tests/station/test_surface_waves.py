"""The robust method and the two crusts, on simulated stations with planted answers."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import stationtt
from reports.simulation import simulate
from reports.trials import CRUST_KM_S, MAXIMA
from stationtt.api.studies import study_station
from stationtt.earth.geometry import KM_PER_DEG
from stationtt.options.study import AnalyzeOptions
from stationtt.report.station.sections.along_path import shell_map
from stationtt.station.sectors import Sectors
from stationtt.station.surface.source_areas import SourceAreas
from stationtt.station.surface.velocity_steps import find_steps, step_table
from tests.station.registers import register

PRECISE = replace(MAXIMA, surface_noise_s=40)


def robust(result):
    return result.surface_waves.query("method == 'robust'").set_index("quadrant")


def retimed(readings, change):
    """``change`` gives the travel times from the table of paths."""
    seconds = change(stationtt.residuals(readings))
    return readings.assign(
        arrival_time=readings["origin_time"] + pd.to_timedelta(np.round(seconds, 3), "s")
    )


def test_false_readings_are_marked_and_do_not_drag():
    sound, mixed = (simulate(replace(PRECISE, false_share=share), 1) for share in (0, 0.3))
    result = stationtt.analyze(mixed)
    found = robust(result)
    np.testing.assert_allclose(found["velocity_km_s"][1:], PRECISE.velocities_km_s, atol=0.03)
    rows = result.readings
    planted = PRECISE.long_wave_s(*rows[["distance_deg", "backazimuth_deg"]].to_numpy().T)
    false = (rows["travel_time_s"] - planted).abs() > 160 * np.sqrt(rows["distance_deg"] / 60)
    assert ((rows["wave_probability"] < 0.5) == false).mean() > 0.98
    assert found.loc["all", "false_share"] == pytest.approx(false.mean(), abs=0.02)
    assert (rows["used_in"].str.contains("robust")).all()
    assert (rows["used_in"].str.contains("bath") == rows["used"]).all()
    assert robust(stationtt.analyze(sound)).loc["all", "false_share"] < 0.01


@pytest.mark.parametrize("phase", ["L", "LR", "LQ", "M"])
def test_every_wave_is_used_to_160_degrees_and_no_further(phase):
    readings = register(np.linspace(95, 179, 43), ["L"], noise_s=30).assign(
        phase=phase, reported_phase=phase
    )
    result = stationtt.analyze(readings)
    assert robust(result).loc["all", "velocity_km_s"] == pytest.approx(3.972, abs=0.02)
    rows = result.readings
    assert ((rows["used_in"] == "robust") == (rows["distance_deg"] <= 160)).all()
    assert rows["ocean_fraction"].between(0, 1).all()
    assert stationtt.survey(readings).stations["robust_km_s"].item() == pytest.approx(
        3.972, abs=0.02
    )


def test_waves_by_the_long_arc_are_false_near_the_antipode():
    readings = register(np.linspace(140, 159, 90), ["L"], noise_s=60)
    long_arc = np.arange(90) % 3 == 0

    def times(t):
        return t["travel_time_s"] * np.where(long_arc, 360 / t["distance_deg"] - 1, 1)

    result = stationtt.analyze(retimed(readings, times))
    assert ((result.readings["wave_probability"] < 0.5) == long_arc).all()


def test_readings_at_random_times_give_no_velocity():
    random = np.random.default_rng(0)
    readings = retimed(simulate(MAXIMA, 2), lambda t: random.uniform(0, 7200, len(t)))
    result = stationtt.analyze(readings)
    assert robust(result)["velocity_km_s"].isna().all()
    assert set(result.crust_velocities["reason"]) == {
        "no wave stands out from readings at random times"
    }
    assert result.readings["wave_probability"].isna().all()


def test_crust_explains_the_quadrants_only_where_it_was_planted():
    by_crust = stationtt.analyze(
        simulate(replace(PRECISE, crust_km_s=CRUST_KM_S, false_share=0.2), 3)
    )
    np.testing.assert_allclose(by_crust.crust_velocities["velocity_km_s"], CRUST_KM_S, atol=0.03)
    found = robust(by_crust)
    assert np.ptp(found["velocity_km_s"]) > 0.1
    np.testing.assert_allclose(found["predicted_km_s"], found["velocity_km_s"], atol=0.02)
    for result, best in [
        (by_crust, "crust"),
        (stationtt.analyze(simulate(PRECISE, 3)), "quadrants"),
    ]:
        assert result.velocity_validation.set_index("model")["median_miss_percent"].idxmin() == best


def test_continental_paths_say_nothing_of_the_ocean():
    inland = register(np.linspace(10, 45, 60), ["L"], azimuths=np.linspace(70, 105, 60), noise_s=20)
    continent, ocean = stationtt.analyze(inland).crust_velocities.itertuples()
    assert continent.velocity_km_s == pytest.approx(3.972, abs=0.03)
    assert np.isnan(ocean.velocity_km_s)
    assert "too alike" in ocean.reason


def test_one_mixed_path_gives_neither_crust_nor_a_delay():
    result = stationtt.analyze(
        register(np.linspace(70, 72, 40), ["L"], azimuths=[275] * 40, noise_s=20)
    )
    assert 0.2 < result.readings["ocean_fraction"].mean() < 0.8
    assert result.crust_velocities["reason"].str.contains("too alike").all()
    assert "too alike" in result.reading_delay["reason"].item()
    assert robust(result).loc["NW", "velocity_km_s"] == pytest.approx(3.972, abs=0.03)


def test_a_delay_in_reading_is_found_and_taken_out():
    planted = replace(PRECISE, velocities_km_s=(3, 3, 3, 3), false_share=0.2)
    result = stationtt.analyze(retimed(simulate(planted, 4), lambda t: t["travel_time_s"] + 90))
    delay = result.reading_delay.iloc[0]
    assert delay["low_s"] < 90 < delay["high_s"] < 115
    assert delay["velocity_km_s"] == pytest.approx(3, abs=0.02)
    assert delay[["continent_km_s", "ocean_km_s"]].tolist() == pytest.approx([3, 3], abs=0.03)
    assert any("late at every distance" in sentence for sentence in result.findings)


def test_dispersion_by_crust_and_long_periods_are_not_false():
    readings = simulate(replace(PRECISE, crust_km_s=CRUST_KM_S), 5)
    long = np.arange(len(readings)) % 4 == 0
    readings = retimed(readings, lambda t: t["travel_time_s"] / np.where(long, 1.15, 1))
    result = stationtt.analyze(readings.assign(period_s=np.where(long, 45.0, 20.0)))
    table = result.crust_dispersion
    assert table["period_s"].tolist() == pytest.approx([20, 20, 45, 45])
    np.testing.assert_allclose(
        table["velocity_km_s"], np.outer([1, 1.15], CRUST_KM_S).ravel(), atol=0.05
    )
    assert robust(result).loc["all", "false_share"] < 0.02


def test_shells_reach_beyond_90_degrees_and_ignore_false_readings():
    planted = replace(PRECISE, events=1500, coast=(110, 3.9), false_share=0.25)
    result = stationtt.analyze(simulate(planted, 6), shell_deg=22)
    shells = result.shells.query("quadrant == 'NW' and method == 'smooth' and resolved")
    truth = np.where(shells["from_deg"] >= 110, 3.9, 3.2)
    assert shells["to_deg"].max() > 150
    np.testing.assert_allclose(shells["velocity_km_s"], truth, atol=0.2)
    (step,) = result.velocity_steps.query("detected").itertuples()
    assert (step.quadrant, step.distance_deg) == ("NW", pytest.approx(110, abs=5))


def test_noisy_shells_are_not_painted():
    study = study_station(stationtt.example(), None, AnalyzeOptions())
    shells = study.shells.query("phase == 'L'").dropna(subset="velocity_km_s")
    assert (shells["standard_error_km_s"] > 0.3).any()
    painted = [
        velocity
        for axes in shell_map(study, "L").axes[:-1]
        for velocity in axes.collections[0].get_array()
    ]
    errors = shells.set_index("velocity_km_s")["standard_error_km_s"][painted]
    assert len(errors) > 1
    assert (errors <= 0.05 * errors.index).all()


def test_survey_pools_stations_that_are_too_thin_alone():
    places = [
        (latitude, longitude) for latitude in (-30, 20, 55) for longitude in range(-170, 180, 90)
    ]
    thin = replace(PRECISE, events=9, crust_km_s=CRUST_KM_S, false_share=0.2)
    parts = [
        simulate(replace(thin, station=f"S{n}", position=place), n)
        for n, place in enumerate(places)
    ]
    found = stationtt.survey(
        pd.concat(p.assign(event_id=p["event_id"] + p["station"]) for p in parts)
    )
    assert found.stations["ocean_km_s"].isna().all()
    assert found.crust_velocities["n"].tolist() == [sum(map(len, parts))] * 2
    np.testing.assert_allclose(found.crust_velocities["velocity_km_s"], CRUST_KM_S, atol=0.05)


def test_with_equal_weights_the_robust_velocity_is_length_over_time():
    result = stationtt.analyze(register(phases=["L"], noise_s=20))
    rows = result.readings
    expected = KM_PER_DEG * rows["distance_deg"].sum() / rows["travel_time_s"].sum()
    assert robust(result).loc["all", "velocity_km_s"] == pytest.approx(expected, abs=0.002)


def test_a_sure_difference_is_named_though_the_fastest_sector_is_uncertain():
    (sentence,) = (
        s for s in stationtt.analyze(stationtt.example()).findings if "robust velocity of M" in s
    )
    assert "NW is faster than SE" in sentence
    alike = stationtt.analyze(simulate(replace(MAXIMA, velocities_km_s=(3, 3, 3, 3)), 0))
    assert any("They agree within their errors" in each for each in alike.findings)


def test_a_tight_minority_of_false_readings_is_not_taken_for_the_wave():
    readings = simulate(MAXIMA, 8)
    false = np.arange(len(readings)) % 5 < 2
    readings = retimed(
        readings, lambda t: t["travel_time_s"].mask(false, t["distance_deg"] * KM_PER_DEG / 4.4)
    )
    found = robust(stationtt.analyze(readings))["velocity_km_s"][1:]
    np.testing.assert_allclose(found, MAXIMA.velocities_km_s, atol=0.1)


def test_a_sector_of_nothing_but_sss_has_no_velocity():
    def times(t):
        sss = stationtt.reference("jb").time("SSS", t["distance_deg"], 15)
        return t["travel_time_s"].mask(t["backazimuth_deg"].between(90, 180), sss)

    result = stationtt.analyze(retimed(simulate(replace(PRECISE, farthest_deg=100), 9), times))
    assert robust(result)["reason"].tolist() == [
        "",
        "",
        "too few of the readings are the wave",
        "",
        "",
    ]


def test_one_sequence_is_not_as_good_as_many_regions():
    near = np.linspace(0, 0.2, 40)
    readings = register(
        np.r_[60 + near, 70 + near], ["L"], azimuths=np.repeat([45, 250], 40), noise_s=15
    )
    result = stationtt.analyze(
        retimed(readings, lambda t: t["travel_time_s"] * np.repeat([1.03, 0.97], 40))
    )
    found = robust(result).loc[["NE", "SW"]]
    assert ((found["low_km_s"] < 3.972) & (found["high_km_s"] > 3.972)).all()
    assert not any(
        "surely differ" in sentence or "surest" in sentence for sentence in result.findings
    )


def test_methods_that_agree_are_not_said_to_differ():
    findings = " ".join(stationtt.analyze(register(phases=["L"], noise_s=0)).findings)
    assert "Båth's method gives 3.97" in findings
    assert "It differs" not in findings


def test_a_step_is_sought_among_possible_velocities():
    distance = np.linspace(20, 100, 41)
    time = KM_PER_DEG * (np.minimum(distance, 85) / 4 + np.maximum(distance - 85, 0) / 8)
    areas = SourceAreas(distance, time + np.resize([-20, 20], 41), np.ones(41), np.ones(41, int))
    (step,) = step_table(find_steps({"L": {"NW": areas}}), Sectors()).itertuples()
    assert 4.5 < step.far_km_s < 6


def test_a_mixture_fitted_to_some_of_many_paths_judges_all(monkeypatch):
    readings = simulate(replace(MAXIMA, events=4000, crust_km_s=CRUST_KM_S, false_share=0.3), 0)
    whole = stationtt.analyze(readings)
    expected = whole.readings["wave_probability"], whole.crust_velocities["velocity_km_s"]
    monkeypatch.setattr("stationtt.station.surface.robust._MOST_FITTED", 1000)
    thinned = stationtt.analyze(readings)
    difference = (thinned.readings["wave_probability"] - expected[0]).abs()
    assert difference.count() == expected[0].count()
    assert 0 < difference.mean() < 0.03
    np.testing.assert_allclose(thinned.crust_velocities["velocity_km_s"], expected[1], rtol=0.003)
