"""``analyze`` and ``survey`` with ``network``, on simulated bulletins."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import stationtt
from reports.network_simulation import PlantedNetwork, simulate_network
from stationtt.earth.geometry import distance_azimuth
from stationtt.errors import InputError

SMALL = PlantedNetwork(stations=25, events=70, share=0.8, reference="jb")
OWN = "S0003"


@pytest.fixture(scope="module")
def small():
    return simulate_network(SMALL, 1)


@pytest.fixture(scope="module")
def corrected(small):
    return stationtt.analyze(small.readings, OWN, network=True)


def scatter_of_p(result):
    return result.readings.query("used and phase == 'P'")["residual_s"].std()


def test_every_table_is_of_the_corrected_times(small, corrected):
    plain = stationtt.analyze(small.readings, OWN)
    assert scatter_of_p(plain) > 3 and scatter_of_p(corrected) < 1.1
    rows = corrected.readings
    np.testing.assert_allclose(
        rows["residual_s"] + rows["origin_error_s"].fillna(0), plain.readings["residual_s"]
    )
    events = corrected.event_terms.set_index("event_id")
    assert set(events.index) == set(rows["event_id"])
    uncontrolled = rows[rows["origin_error_s"].isna()]
    assert uncontrolled["reason"].tolist() == events["reason"][uncontrolled["event_id"]].tolist()
    assert plain.event_terms.empty and "origin_error_s" not in plain.readings


def test_the_option_is_offered_only_where_it_would_work(small, corrected, tmp_path):
    def offered(readings):
        return any("--network" in each for each in stationtt.analyze(readings, OWN).findings)

    readings = small.readings
    readings.to_parquet(tmp_path / "all.parquet")
    assert offered(readings) and offered(stationtt.read(readings, station=OWN))
    assert offered(stationtt.read(tmp_path / "all.parquet", station=OWN))
    assert not offered(readings[readings["station"] <= OWN])
    assert not any("--network" in each for each in corrected.findings)


def test_input_without_a_network_is_refused(small):
    readings, other = small.readings, small.readings["station"] != OWN
    elsewhere = readings.assign(
        event_id=readings["event_id"].mask(other, readings["event_id"] + "b")
    )
    for table, words in (
        (readings[~other], "no other station"),
        (readings[readings["station"] <= OWN], "only 3"),
        (stationtt.read(readings, station=OWN), "`station` dropped"),
        (
            readings.assign(station_latitude=readings["station_latitude"].mask(other)),
            "`stations=FILE`",
        ),
        (elsewhere, "same ids"),
    ):
        with pytest.raises(InputError, match=words):
            stationtt.analyze(table, OWN, network=True)
    with pytest.raises(InputError, match="`network` needs"):
        stationtt.survey(readings[~other], network=True)


@pytest.mark.trial
def test_versus_and_split_compare_corrected_times(small):
    def change_in_p(**options):
        table = stationtt.analyze(small.readings, OWN, network=True, **options).tables["contrast"]
        return table.query("quantity == 'P-O' and quadrant == 'all'").iloc[0]

    planted = small.terms.loc["S0004", "P"] - small.terms.loc[OWN, "P"]
    for row, expected in (
        (change_in_p(versus="S0004"), planted),
        (change_in_p(split="1975-01-01"), 0),
    ):
        standard_error = (row["high_s"] - row["low_s"]) / 4
        assert abs(row["change_s"] - expected) < 3 * standard_error
        assert max(row["first_std_s"], row["second_std_s"]) < 1.3  # and not the origins' 4 s


def test_repair_keeps_the_corrections(small, corrected):
    readings = small.readings.copy()
    row = corrected.readings.query("used and phase == 'P'").index[5]
    readings.loc[readings.index[readings["station"] == OWN][row], "arrival_time"] += pd.Timedelta(
        60, "s"
    )
    mended = stationtt.analyze(readings, OWN, network=True, repair=True).readings.loc[row]
    assert mended["repair"] == "time moved by -60 s"
    assert mended["residual_s"] == pytest.approx(corrected.readings.loc[row, "residual_s"])


@pytest.mark.trial
def test_a_register_without_a_code_beside_a_bulletin(small, corrected, cli, undrawn, tmp_path):
    readings = small.readings.iloc[:, :10]
    own = readings[readings["station"] == OWN]
    place = ["station_latitude", "station_longitude"]
    own.drop(columns=["station", *place]).to_csv(tmp_path / "register.csv", index=False)
    readings.drop(own.index).to_csv(tmp_path / "others.csv", index=False)
    latitude, longitude = own[place].iloc[0]
    arguments = [
        *("analyze", tmp_path / "register.csv", tmp_path / "others.csv", "--station", OWN),
        *("--station-latitude", latitude, "--station-longitude", longitude),
    ]
    run = cli(*arguments, "--network", "--out", tmp_path / "out")
    assert run.status == 0, run.err
    written = pd.read_csv(tmp_path / "out" / "tables" / "readings.csv")
    np.testing.assert_allclose(
        written["origin_error_s"], corrected.readings["origin_error_s"], atol=1e-3
    )
    assert "The datum" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "With --network" in " ".join(cli(*arguments, "--out", tmp_path / "plain").out.split())


@pytest.mark.parametrize("later_phase", ["", "S", "pP"])
def test_delay_is_told_from_depth(later_phase):
    """The foci are 30 km deep on average, and the catalogue says 5 km."""
    with_s = 0.6 * (later_phase == "S")
    simulated = simulate_network(replace(SMALL, with_s=with_s, term_s=0.3, reading_s=0.4), 3)
    readings, jb = simulated.readings.assign(depth_km=5.0), stationtt.reference("jb")
    if later_phase == "pP":
        some = stationtt.residuals(readings).query("35 < distance_deg < 90").iloc[::3]
        at = some["distance_deg"], simulated.origins["depth_km"][some["event_id"]]
        gap = pd.to_timedelta(jb.time("pP", *at) - jb.time("P", *at), unit="s").as_unit("us")
        some = some[readings.columns].assign(phase="pP", arrival_time=some["arrival_time"] + gap)
        readings = pd.concat([readings, some], ignore_index=True)
    readings.loc[readings["station"] == OWN, "arrival_time"] += pd.Timedelta(2, "s")
    row = stationtt.analyze(readings, OWN, network=True).depth_delay.iloc[0]
    # The depth is worth 3.5 s. With P alone, its change with distance stays in the terms.
    allowed_s = 0.2 if later_phase else 0.35
    assert row["delay_s"] == pytest.approx(2 + simulated.terms.loc[OWN, "P"], abs=allowed_s)
    if later_phase:
        assert later_phase in row["depth_from"]
        assert row["depth_km"] == pytest.approx(simulated.origins["depth_km"].mean(), abs=4)
    else:
        assert np.isnan(row["depth_km"]) and row["reason"].startswith("no depth")


@pytest.mark.trial
def test_joint_terms_help_locate(tmp_path, undrawn):
    simulated = simulate_network(replace(SMALL, term_s=1.5, reading_s=0.4), 1)
    readings = simulated.readings
    new = readings["event_id"].isin(simulated.origins.index[::4])
    result = stationtt.survey(readings[~new], network=True, out=tmp_path)
    assert (
        len(pd.read_csv(tmp_path / "tables" / "event_terms.csv")) == len(result.event_terms) == 52
    )

    def miss_deg(**options):
        found = stationtt.locate(readings[new], reference="jb", **options).origins
        truth = simulated.origins.loc[found["event_id"]]
        ends = (
            found["event_latitude"],
            found["event_longitude"],
            truth["latitude"],
            truth["longitude"],
        )
        return np.nanmedian(distance_azimuth(*ends)[0])

    without, with_terms = (
        miss_deg(),
        miss_deg(station_terms=tmp_path / "tables" / "station_terms.csv"),
    )
    print(f"{without:.3f}° without terms, {with_terms:.3f}° with them")
    assert with_terms < 0.6 * without


@pytest.mark.trial
@pytest.mark.parametrize(
    "planted",
    [
        PlantedNetwork(reference="jb"),
        PlantedNetwork(15, 300, 0.9, reference="jb"),
        PlantedNetwork(100, 400, 0.15, reference="jb"),
        PlantedNetwork(
            reference="jb", time_s=15, epicentre_deg=2, reading_s=3, term_s=1.5, gross=0.1
        ),
    ],
    ids=["40 stations", "15 stations", "sparse", "early"],
)
def test_the_intervals_of_the_terms_cover(planted):
    covered = []
    for seed in range(100, 100 + 400 // planted.stations):
        simulated = simulate_network(planted, seed)
        terms = stationtt.survey(simulated.readings, network=True).station_terms
        terms = terms.dropna(subset="constant_half_width_s").set_index(["station", "phase"])
        miss = terms["constant_s"] - simulated.terms.stack()[terms.index]
        covered += list(miss.abs() <= terms["constant_half_width_s"])
    print(f"{np.mean(covered):.3f} of {len(covered)}")
    assert len(covered) > 300 and 0.90 <= np.mean(covered) <= 0.99
