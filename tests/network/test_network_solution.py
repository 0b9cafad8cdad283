"""The network's solution on simulated bulletins, whose errors are known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import stationtt
from reports.network_simulation import PlantedNetwork, simulate_network
from stationtt.earth.geometry import KM_PER_DEG, destination, distance_azimuth
from stationtt.network.correction import solve_network
from stationtt.network.solution.joint import JointSystem
from stationtt.network.solution.sites import site_numbers
from stationtt.options.study import StudyOptions
from stationtt.station.origin_errors import DISAGREE, TOO_FEW, UNPLACED, WEAK
from stationtt.station.settings import Settings

SMALL = PlantedNetwork(stations=30, events=60, share=0.7, reference="jb")
EXACT = replace(SMALL, reading_s=0.02, term_s=0.0, gross=0.0, share=1.0)
OWN = "S0003"


def solve(readings, station=None):
    only = None if station is None else (readings["station"] == station).to_numpy()
    return solve_network(readings, Settings.of(StudyOptions(), stationtt.reference("jb")), only)


def later(readings, rows, seconds):
    shift = pd.to_timedelta(np.where(rows, seconds, 0), unit="s").as_unit("us")
    return readings.assign(arrival_time=readings["arrival_time"] + shift)


@pytest.fixture(scope="module")
def small():
    return simulate_network(SMALL, 1)


@pytest.fixture(scope="module")
def own_columns(small):
    return solve(small.readings, OWN)[0]


def test_the_sparse_step_is_dense_least_squares():
    random, counts = np.random.default_rng(0), np.array([7, 9, 6, 12, 8, 10])
    event, size = np.repeat(np.arange(6), counts), counts.sum()
    term = np.column_stack([random.integers(0, 9, size), random.integers(9, 12, size)])
    design, values = random.normal(size=(4, size)), random.normal(size=size)
    weight, priors = random.uniform(0.2, 3, size), random.uniform(0.1, 2, 36)
    system = JointSystem(
        *(np.cumsum(counts) - counts, counts, design, weight, priors[:24].reshape(6, 4).T),
        *(term.astype(np.int32), priors[24:]),
    )
    dense = np.zeros((size, 36))
    np.put_along_axis(dense, 4 * event[:, None] + np.arange(4), design.T, 1)
    np.put_along_axis(dense, 24 + term, 1.0, 1)
    covariance = np.linalg.inv(dense.T * weight @ dense + np.diag(priors))
    expected = covariance @ dense.T @ (weight * values)
    terms = system.terms(values, np.zeros(12), 1e-4)
    np.testing.assert_allclose(terms, expected[24:], atol=1e-3)
    shifts = system.shifts(values - terms[term].sum(axis=1))
    np.testing.assert_allclose(shifts.T.ravel(), expected[:24], atol=1e-3)
    spread = system.term_draws(500).std(axis=1)
    np.testing.assert_allclose(spread, np.sqrt(np.diag(covariance))[24:], rtol=0.12)


def test_planted_errors_are_found_among_gross_ones(small):
    columns, found = solve(small.readings)
    miss = (columns["origin_error_s"] - small.origin_error_s)[small.readings["phase"] == "P"]
    assert miss.notna().mean() > 0.85
    assert small.origin_error_s.std() > 3 and miss.std() < 0.5 and abs(miss.mean()) < 0.1
    events = found.event_terms.set_index("event_id").query("reason == ''")
    truth = small.origins.loc[events.index]
    distance, azimuth = distance_azimuth(
        events["event_latitude"], events["event_longitude"], truth["latitude"], truth["longitude"]
    )
    for way, part in (("north", np.cos), ("east", np.sin)):
        miss = events[f"{way}_shift_km"] - distance * KM_PER_DEG * part(np.radians(azimuth))
        assert 0.7 < (miss / events[f"{way}_standard_error_km"]).std() < 1.4


@pytest.mark.parametrize(
    "planted",
    [
        replace(EXACT, epicentre_deg=2.0, time_s=40.0),
        replace(EXACT, reach_deg=12.0, epicentre_deg=0.6),
        replace(EXACT, reach_deg=1.5, epicentre_deg=0.2),
    ],
    ids=["degrees off", "regional", "local"],
)
def test_errors_too_large_for_a_straight_line(planted):
    simulated = simulate_network(planted, 2)
    columns, _ = solve(simulated.readings)
    miss = (columns["origin_error_s"] - simulated.origin_error_s).dropna()
    assert len(miss) > 0.8 * len(columns)
    assert miss.abs().quantile(0.98) < 0.1


def test_events_at_the_pole_and_the_date_line():
    readings = simulate_network(EXACT, 2).readings.query("phase == 'P'").copy()
    for event, place, given in (("0", (89.9, 0), (89.9, 170)), ("1", (40, 179.9), (40, -179.8))):
        rows = readings["event_id"] == f"simulated-{event}"
        own = readings[rows]
        stations = own["station_latitude"], own["station_longitude"]
        time = stationtt.reference("jb").time(
            "P", distance_azimuth(*place, *stations)[0], own["depth_km"]
        )
        readings.loc[rows, ["event_latitude", "event_longitude"]] = given
        readings.loc[rows, "arrival_time"] = own["origin_time"] + pd.to_timedelta(
            time, unit="s"
        ).as_unit("us")
    events = solve(readings)[1].event_terms
    moved = np.hypot(events["north_shift_km"], events["east_shift_km"])
    np.testing.assert_allclose(moved[:2], [22.3, 25.6], atol=2)


def test_own_readings_never_change_own_corrections(small, own_columns):
    readings = small.readings
    own = readings["station"] == OWN
    spoilt = later(readings, own, np.random.default_rng(0).normal(3, 2, len(own)))
    pd.testing.assert_frame_equal(solve(spoilt, OWN)[0], own_columns, check_exact=True)


@pytest.mark.parametrize("alias", [{"station": "TWIN"}, {"network": "XB"}])
def test_the_same_site_under_another_name_is_no_other(small, own_columns, alias):
    readings = small.readings.assign(network="XA")
    own = readings["station"] == OWN
    twin = later(readings[own], True, 1.5).assign(**alias)
    twin["station_latitude"] += 0.02
    both = pd.concat([readings, twin], ignore_index=True)
    only = np.append(own, np.zeros(len(twin), bool))
    columns, _ = solve_network(both, Settings.of(StudyOptions(), stationtt.reference("jb")), only)
    pd.testing.assert_frame_equal(columns, own_columns)


def test_sites_do_not_chain_and_are_small_in_a_local_network():
    angle = np.radians(np.arange(5) * 7 / KM_PER_DEG)
    vectors = np.column_stack([np.cos(angle), np.sin(angle), 0 * angle])
    readings = np.array([1, 9, 1, 1, 5])
    assert site_numbers(vectors, readings, 50.0).tolist() == [1, 1, 1, 4, 4]
    assert site_numbers(vectors, readings, 0.5).tolist() == [0, 1, 2, 3, 4]


def test_the_closed_form_is_nearly_the_solution_without_the_station(small, own_columns):
    readings = small.readings
    own = readings["station"] == OWN
    together = solve(readings)[0]["origin_error_s"][own]
    apart = together - own_columns["origin_error_s"]
    assert apart.count() > 0.9 * own_columns["origin_error_s"].count()
    own_error = own_columns["origin_error_s"] - small.origin_error_s[own]
    assert apart.std() < 0.5 * own_error.std()
    stepped = own & (readings["origin_time"] > readings["origin_time"].median())
    change = solve(later(readings, stepped, 2.0))[0]["origin_error_s"][own] - together
    assert abs(change[stepped].mean() - change[~stepped].mean()) < 0.05 * 2.0


def test_rejected_and_repeated_readings_do_not_count(small, own_columns):
    readings = small.readings
    others = readings[readings["station"] != OWN]
    early = later(others, True, -2.0)
    extra = [
        later(others, True, 1.0),
        early.assign(verdict="superseded"),
        early.assign(given_weight=0.0),
        early.assign(time_precision_s=60.0),
        early.assign(problem="no such date"),
    ]
    columns, _ = solve(pd.concat([readings, *extra], ignore_index=True), OWN)
    pd.testing.assert_frame_equal(columns, own_columns)


def test_a_bad_clock_takes_all_of_its_record_out(small):
    readings = small.readings
    marked = readings["station"].isin(["S0005", "S0006"])
    with_p = readings.assign(verdict=np.where(marked & (readings["phase"] == "P"), "bad clock", ""))
    first, second = (solve(each, OWN)[0] for each in (with_p, later(with_p, marked, 1.0)))
    pd.testing.assert_frame_equal(first, second)


def test_a_station_that_is_always_late_does_not_move_the_datum(small):
    readings, late = small.readings, small.readings["station"] == "S0005"
    with_it, without = (
        solve(each, OWN)[0] for each in (later(readings, late, 30.0), readings[~late])
    )
    # Within the mean, it would move all corrections by 1 s.
    assert abs((with_it["origin_error_s"] - without["origin_error_s"]).mean()) < 0.05


def test_each_phase_is_corrected_by_its_own_slowness():
    simulated, ak135 = (
        simulate_network(replace(EXACT, depth_km=0.0), 2),
        stationtt.reference("ak135"),
    )
    first = simulated.readings.iloc[:1]
    truth = simulated.origins.iloc[0]
    given = first["event_latitude"].item(), first["event_longitude"].item()
    away = distance_azimuth(truth["latitude"], truth["longitude"], *given)[1]
    arcs = {"S": 50, "PP": 70, "PKPdf": 130, "PKPab": 160, "ScP": 40, "PKKPbc": 100, "LR": 60}
    places = destination(*given, list(arcs.values()), away)
    rows = first.loc[[0] * len(arcs)].assign(
        station=OWN, phase=list(arcs), station_latitude=places[0], station_longitude=places[1]
    )
    readings = pd.concat([simulated.readings, rows], ignore_index=True)
    error = solve(readings, OWN)[0]["origin_error_s"].to_numpy()[-len(arcs) :]
    late = (first["origin_time"].item() - truth["time"]).total_seconds()
    true_arcs = distance_azimuth(truth["latitude"], truth["longitude"], *places)[0]
    for (phase, arc), true_arc, found in zip(arcs.items(), true_arcs, error, strict=True):
        if phase == "LR":
            longer = (true_arc - arc) * KM_PER_DEG / 3.6
        else:
            ends = np.abs(360 * (phase == "PKKPbc") - np.array([arc, true_arc]))
            longer = np.diff(ak135.time(phase, ends, truth["depth_km"]))[0]
        assert abs(longer) > 0.4
        assert found == pytest.approx(longer - late, abs=0.2), phase


def test_each_reason_for_leaving_an_event_out():
    readings = simulate_network(EXACT, 2).readings.query("phase == 'P'").reset_index(drop=True)
    ids = readings.query("station == @OWN")["event_id"].to_numpy()[:4]
    few, wild, lopsided, unplaced = (readings["event_id"] == each for each in ids)
    other = readings["station"] != OWN
    readings = later(readings, wild & other, np.random.default_rng(0).uniform(-50, 50, len(wild)))
    readings.loc[unplaced, "event_latitude"] = np.nan
    paths = stationtt.residuals(readings)
    turn = paths["backazimuth_deg"]
    azimuth = pd.Series(
        distance_azimuth(
            *(readings[f"{a}_{b}"] for a in ("event", "station") for b in ("latitude", "longitude"))
        )[1]
    )
    turn = np.cos(np.radians(azimuth - azimuth[lopsided & ~other].item()))[lopsided & other]
    dropped = (few & other & ((few & other).cumsum() > 3)) | readings.index.isin(
        turn.nlargest(len(turn) - 4).index
    )
    readings = readings[~dropped]
    columns, _ = solve(readings, OWN)
    by_event = columns.set_index(readings["event_id"][columns.index]).loc[ids]
    assert by_event["uncontrolled"].tolist() == [TOO_FEW, DISAGREE, WEAK, UNPLACED]
    assert by_event["origin_error_s"].isna().all()


def test_groups_that_share_no_event_are_told_apart(small):
    second = simulate_network(replace(SMALL, events=30), 5).readings
    second = second.assign(station="B" + second["station"], event_id=second["event_id"] + "b")
    columns, found = solve(pd.concat([small.readings, second], ignore_index=True))
    events = found.event_terms.dropna(subset="subnetwork")
    assert (events["subnetwork"] == 1 + events["event_id"].str.endswith("b")).all()
    miss = columns["origin_error_s"][: len(small.readings)] - small.origin_error_s
    assert abs(miss.mean()) < 0.15


@pytest.mark.parametrize("made_with", ["jb", "ak135"])
def test_the_model_is_the_one_that_fits(made_with):
    readings = simulate_network(replace(SMALL, reference=made_with, reading_s=0.3), 1).readings
    assert solve(readings)[1].model.name == made_with
