"""The table ``phases``, against planted delays and the known means at SPITS."""

import json

import numpy as np
import pandas as pd
import pytest

import stationtt
from stationtt.earth.corrections import time_corrections
from stationtt.earth.geometry import distance_azimuth
from stationtt.readings import conform
from stationtt.station.fit.selection import ORIGIN_ERROR, UNCONTROLLED
from stationtt.station.phases.branches import likeliest_branch
from tests.station.registers import moved, register, row_of, with_copy

AK135 = stationtt.reference("ak135")


def planted(phase, distances, depth_km=10.0, delay_s=0.0, noise_s=0.5, name=None, arc=None):
    """Readings at the times of ak135; the events are named after the phase."""
    events = register(distances, ["P"], depth_km)
    time = AK135.time(phase, distances if arc is None else arc, events["depth_km"].fillna(33))
    time += delay_s + np.random.default_rng([*phase.encode()]).normal(0, noise_s, len(time))
    arrival = events["origin_time"] + pd.to_timedelta(time.round(3), unit="s")
    return conform(
        events.assign(
            phase=name or phase, arrival_time=arrival, event_id=phase + events["event_id"]
        )
    )


def joined(*parts):
    return conform(pd.concat(parts))


def overall(result, depths="all"):
    table = result.phases
    rows = table[(table["depths"] == depths) & (table["quadrant"] == "all")]
    return rows.set_index(["phase", "against"])


def test_known_means_at_spits(samples):
    result = stationtt.analyze(samples / "spits-2000-2023.csv", reference="ak135")
    found = overall(result)[["n", "mean_s", "std_s"]]
    assert found.loc["PKPdf", "ak135"].tolist() == pytest.approx([210, -1.71, 0.87], abs=0.02)
    assert found.loc["PKiKP", "ak135"].tolist() == pytest.approx([55, -0.96, 1.01], abs=0.02)
    deep = pd.DataFrame(
        overall(result, each).loc["P", "ak135"] for each in ("intermediate", "deep")
    )
    assert deep["n"].sum() == 233
    assert np.average(deep["mean_s"], weights=deep["n"]) == pytest.approx(-0.59, abs=0.02)
    assert (result.readings["used_in"] != "").mean() >= 0.97


def test_the_iscs_branches_come_back_from_bare_names(samples):
    readings = stationtt.read(samples / "spits-2000-2023.csv").query("phase.str.startswith('PKP')")
    found = stationtt.residuals(readings.assign(phase="PKP"), reference="ak135")
    assert (found["curve"][readings["phase"].to_numpy() == "PKPdf"] == "PKPdf").all()


def test_planted_delays_come_back_by_phase_depth_and_quadrant():
    depth = np.resize([70.0, 70.1, 300.0, 300.1, 600.0], 60)
    p = planted("P", np.linspace(30, 90, 60), depth, np.select([depth > 300, depth > 70], [-2, 1]))
    north_east = np.arange(40) * 137.5 % 360 < 90
    scp = planted("ScP", np.linspace(10, 55, 40), delay_s=np.where(north_east, 7, 0))
    result = stationtt.analyze(joined(p, scp), reference="ak135")
    table = result.phases.set_index(["phase", "depths", "quadrant"])
    rows = table.loc[[("P", each, "all") for each in ("shallow", "intermediate", "deep")]]
    assert rows["n"].tolist() == [12, 24, 24]
    assert rows["mean_s"].tolist() == pytest.approx([0, 1, -2], abs=0.35)
    rows = table.loc[[("ScP", "all", each) for each in ("NE", "SW")]]
    assert rows["mean_s"].tolist() == pytest.approx([7, 0], abs=0.4)
    assert result.readings["used_in"].str.contains("phases").all()
    assert result.readings["used"].sum() == 12


def test_ak135_stands_in_and_is_named(tmp_path, undrawn):
    readings = joined(
        register(),
        planted("SKP", np.linspace(115, 128, 8), delay_s=1, name="SKPdf"),
        planted("Pdif", [101, 102, 103, 110, 111, 112, 113]),
        planted("PcP", [30, 40, 50], 797.0),  # deeper than the tables go
    )
    result = stationtt.analyze(readings)
    assert overall(result)["n"].to_dict() == {
        **{("P", "jb"): 60, ("S", "jb"): 60, ("Pdif", "jb"): 3, ("Pdif", "ak135"): 4},
        **{("PcP", "ak135"): 3, ("SKPdf", "ak135"): 8},
    }
    rows = result.readings.query("phase == 'SKPdf'")
    assert rows["residual_s"].isna().all()
    assert rows["phase_residual_s"].mean() == pytest.approx(1, abs=0.4)
    page = result.write(tmp_path / "out").read_text(encoding="utf-8")
    assert "has no time for SKPdf, some Pdif and PcP, so ak135 is used" in page


def test_crustal_names_have_their_own_rays():
    readings = planted("Pn", np.linspace(0.8, 1.1, 8), 0.0, noise_s=0)
    found = stationtt.analyze(readings, reference="ak135").readings
    assert found["residual_s"].min() > 1
    assert found["phase_residual_s"].abs().max() < 0.01


def test_a_branch_is_read_a_little_short_of_its_caustic():
    readings = planted("PKPbc", [144.0, 142.0], arc=[146.0, 146.0], noise_s=0)
    found = stationtt.analyze(readings).readings["phase_residual_s"]
    assert found.tolist() == pytest.approx([2 * 3.35, np.nan], abs=0.2, nan_ok=True)


def test_the_long_way_round_with_corrections():
    distance = np.linspace(85, 115, 6)
    readings = planted("PKKPbc", distance, noise_s=0, arc=360 - distance)
    latitude = readings["event_latitude"]
    places = readings[["event_longitude", "station_latitude", "station_longitude"]].T.to_numpy()
    away = distance_azimuth(latitude, *places)[1] + 180
    expected = -time_corrections("PKKPbc", 360 - distance, 10, latitude, away, 0, AK135)
    for reference in ("jb", "ak135"):
        found = stationtt.analyze(readings, reference=reference, corrections=True).readings
        assert found["phase_residual_s"].to_numpy() == pytest.approx(expected, abs=0.01)
    assert found["residual_s"].equals(found["phase_residual_s"])


@pytest.mark.parametrize("delay_s", [-4, 0, 4])
def test_bare_names_are_given_their_branches(delay_s):
    truth = {
        "PKiKP": np.linspace(104, 108, 5),
        "PKPdf": np.r_[125:144, 148:176].astype(float),
        "PKPbc": np.linspace(148, 154, 20),
        "PKPab": np.linspace(151, 172, 20),
    }
    readings = joined(*(planted(b, d, delay_s=delay_s, name="PKP") for b, d in truth.items()))
    expected = [name for name, distances in truth.items() for _ in distances]
    result = stationtt.analyze(readings, reference="ak135")
    for table in (result.readings, stationtt.residuals(readings, reference="ak135")):
        assert table["curve"].tolist() == result.readings["branch"].tolist() == expected
        assert (table["residual_s"] - delay_s).abs().max() < 2
        assert set(table["phase"]) == {"PKP"}
    assert overall(result)["n"].sum() == len(readings)


def test_each_station_has_its_own_delay():
    def station(code, delay_s):
        readings = planted("PKPdf", np.linspace(140, 150, 30), delay_s=delay_s, name="PKP")
        return readings.assign(station=code)

    found = stationtt.residuals(joined(station("A", -2), station("B", 4)))
    assert set(found["curve"]) == {"PKPdf"}


@pytest.mark.parametrize(("late_share", "most_bias_s"), [(0, 0.05), (0.5, 0.15), (1, 0.05)])
def test_the_choice_of_branch_leaves_the_means_alone(late_share, most_bias_s):
    random, count, stations = np.random.default_rng(0), 100, 40
    distance = random.uniform(145.5, 152, count * stations)
    times = np.stack([AK135.time(f"PKP{branch}", distance, 10) for branch in ("df", "bc", "ab")])
    true = (random.random(len(distance)) < late_share).astype(int)
    error = 1 + random.normal(0, 1.2, len(distance))
    residuals = times[true, np.arange(len(distance))] + error - times
    found = likeliest_branch(residuals, np.arange(len(distance)) // count)
    nearest = np.abs(residuals).argmin(axis=0)
    print(f"Right: {np.mean(found == true):.1%}; by the nearest: {np.mean(nearest == true):.1%}")
    for branch in np.unique(true):
        bias, by_nearest = (
            residuals[branch, chosen == branch].mean() - error[true == branch].mean()
            for chosen in (found, nearest)
        )
        print(f"Bias: {bias:+.2f} s; by the nearest: {by_nearest:+.2f} s")
        assert abs(bias) < most_bias_s < abs(by_nearest)


def test_a_users_table_of_bare_pkp_keeps_the_name(tmp_path):
    path = tmp_path / "own.csv"
    path.write_text("phase,depth_km,distance_deg,time_s\nPKP,0,120,1130\nPKP,0,160,1200\n")
    found = stationtt.analyze(planted("PKPdf", [130, 150], name="PKP"), reference=path).readings
    assert set(found["branch"]) == {"PKP"}
    assert found["phase_residual_s"].equals(found["residual_s"])


@pytest.mark.parametrize("count", [1, 2, 4, 8, 40])
def test_a_misread_minute_is_left_out_however_few_the_readings(count):
    readings = moved(planted("PcS", np.linspace(10, 55, count), noise_s=0.1), "PcSe0", "PcS", 60)
    result = stationtt.analyze(readings)
    assert result.readings["left_out"].tolist() == ["discordant"] + [""] * (count - 1)
    kept = overall(stationtt.analyze(readings, keep_discordant=True))
    assert kept["mean_s"].item() == pytest.approx(60 / count, abs=0.3)


def test_many_gross_errors_go_and_wide_scatter_stays():
    delay = np.resize([0, 0, 0, 20, -60], 50)
    readings = joined(
        planted("ScP", np.linspace(10, 55, 50), delay_s=delay),
        planted("SSS", np.linspace(60, 150, 200), noise_s=12),
    )
    found = overall(stationtt.analyze(readings, reference="ak135"))
    assert found.loc["ScP", "ak135"]["n"] == 30
    assert found.loc["SSS", "ak135"]["n"] >= 199


def test_shallow_p_is_that_of_baths_tables():
    result = stationtt.analyze(moved(register(), "e7", "P", 9))
    own = result.quadrants.query("quantity == 'P-O' and against == 'jb'")
    rows = result.phases.query("phase == 'P' and depths == 'shallow'")
    for name in ("n", "mean_s", "std_s"):
        assert rows[name].tolist() == pytest.approx(own[name].tolist())


def test_an_aftershock_sequence_is_not_many_readings():
    region = np.arange(120) // 15
    delay = np.array([-1.5, 1, 0.5, -0.5, 1.5, -1, 0, 0.8])[region]
    readings = register(35 + 6.0 * region, ["PcP"], azimuths=45.0 * region, noise_s=0.1)
    readings["arrival_time"] += pd.to_timedelta(delay, unit="s").astype("timedelta64[us]")
    row = overall(stationtt.analyze(readings)).iloc[0]
    assert row["standard_error_s"] == pytest.approx(delay[::15].std(ddof=1) / 8**0.5, rel=0.1)
    few = overall(stationtt.analyze(readings.iloc[:2])).iloc[0]
    assert few["reason"] == "fewer than 3 readings"
    assert few[["std_s", "standard_error_s", "low_s"]].isna().all()


def test_what_nothing_uses_has_its_true_reason(tmp_path, undrawn):
    readings = register(phases=["P", "pP"], distances=np.linspace(35, 95, 30), depth_km=200.0)
    expected = {}

    def change(event, name, reason, **values):
        row = row_of(readings, event, name)
        readings.loc[row, list(values)] = list(values.values())
        expected[row] = reason

    change("e1", "P", "superseded", verdict="superseded")
    change("e2", "P", "bad clock", verdict="bad clock")
    change("e2", "pP", "bad clock", verdict="")
    change("e3", "P", "body wave timed only to the minute", time_precision_s=60.0)
    change("e4", "pP", "depth phase of an event without a depth", depth_km=np.nan)
    change("e5", "pP", "not a phase that a reference can time", phase="T")
    change("e6", "pP", "no such ray at this distance and depth in jb or ak135", phase="PKPab")
    change("e7", "pP", "phase not named", phase="")
    change("e8", "pP", "deeper than 70 km", phase="L")
    for phase in ("P", "pP"):
        change("e9", phase, "no origin time", origin_time=pd.NaT)
        change("e29", phase, "outside 0–94°", quality="")
    readings = with_copy(with_copy(readings, "e10", "pP", 1), "e11", "pP", 4)
    expected |= {
        60: "repeat of an earlier reading",
        61: "later onset or maximum; the earliest counts",
    }
    result = stationtt.analyze(readings, max_distance_deg=94)
    found = result.readings
    assert found["left_out"][found["used_in"] == ""].to_dict() == expected
    assert set(found["left_out"][found["used_in"] != ""]) == {""}
    assert "cannot be timed: T (1)" in result.write(tmp_path / "out").read_text(encoding="utf-8")
    summary = json.loads((tmp_path / "out" / "summary.json").read_text(encoding="utf-8"))
    assert summary["unused"] == pd.Series(expected).value_counts().to_dict()
    assert sum(summary["left_out"].values()) == len(readings)


def test_the_networks_corrections_count():
    from stationtt.options.study import StudyOptions
    from stationtt.station.settings import Settings
    from stationtt.station.study import Study

    error = np.linspace(-9, 9, 20)
    readings = planted("PKPdf", np.linspace(147, 153, 20), 150.0, error, name="PKP")
    readings = readings.assign(**{ORIGIN_ERROR: error, UNCONTROLLED: [""] * 19 + ["few stations"]})
    study = Study.of("TST", readings, Settings.of(StudyOptions(), AK135))
    row = overall(study).loc["PKPdf", "ak135"]
    assert row[["n", "mean_s", "std_s"]].tolist() == pytest.approx([19, 0, 0.5], abs=0.3)
    assert study.unused.to_dict() == {"few stations": 1}
