"""Differences between sectors, against planted ones and against statsmodels."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

import stationtt
from reports.simulation import Planted, simulate
from stationtt.station.pairs import simultaneous
from tests.station.registers import register


def two_sides(east_deg, west_deg, late_s=0.0, bend=lambda distance: 0, noise_s=0.5):
    """P from NE and from SW, where it comes ``late_s`` late."""
    distance = np.r_[east_deg, west_deg]
    west = np.arange(len(distance)) >= len(east_deg)
    azimuths = 5 + np.arange(len(distance)) * 31 % 80 + 180 * west
    readings = register(distance, ["P"], azimuths=azimuths, noise_s=noise_s)
    readings["arrival_time"] += pd.to_timedelta((late_s * west + bend(distance)).round(3), unit="s")
    return readings


def pair(readings, **options):
    table = stationtt.analyze(readings, **options).quadrant_differences
    return table[table["other"] != "rest"].iloc[0]


def test_a_difference_that_the_curve_partly_takes_up_is_found_whole():
    row = pair(two_sides(np.linspace(20, 70, 100), np.linspace(45, 95, 100), late_s=1.5))
    assert (row["quadrant"], row["other"], row["n"], row["other_n"]) == ("NE", "SW", 100, 100)
    assert row["low_s"] < -1.5 < row["high_s"] < -1
    assert row["curve_s"] > -1
    assert row["differs"]
    assert not row["confounded"]


def test_a_bend_in_the_curve_is_no_difference():
    sides = np.linspace(20, 70, 100), np.linspace(45, 95, 100)
    row = pair(two_sides(*sides, bend=lambda distance: distance / 15))
    assert row["raw_s"] == pytest.approx(-25 / 15, abs=0.2)
    assert row["low_s"] < 0 < row["high_s"]
    assert not row["differs"]


@pytest.mark.parametrize("gap_from_deg", [35, 47, 50, 55])
@pytest.mark.parametrize("gap_deg", [0.5, 25])
def test_sectors_at_different_distances_are_confounded(gap_from_deg, gap_deg):
    sides = np.linspace(20, gap_from_deg, 80), np.linspace(gap_from_deg + gap_deg, 95, 80)
    row = pair(two_sides(*sides, late_s=2))
    assert row["confounded"]
    assert row["raw_s"] == pytest.approx(-2, abs=0.25)
    assert abs(row["curve_s"]) < 0.5
    assert np.isnan(row["difference_s"])
    assert row["reason"] == "they share too few distances"


def test_a_narrow_overlap_with_many_readings_still_tells():
    row = pair(two_sides(np.linspace(20, 60, 600), np.linspace(56, 95, 600), late_s=2))
    assert row["confounded"]
    assert row["low_s"] < -2 < row["high_s"] < 0


def test_one_source_region_gives_no_interval():
    distance = np.r_[np.linspace(20, 95, 60), np.full(30, 62.0)]
    readings = register(distance, ["P"], azimuths=np.r_[np.arange(60) * 31 % 80, [250] * 30] + 5)
    row = pair(readings)
    assert row["other_regions"] == 1
    assert np.isnan(row["low_s"])
    assert row["reason"] == "too few source regions for an interval"


def test_the_difference_and_its_share_are_those_of_statsmodels():
    distance = np.r_[np.arange(20.5, 70), np.arange(45.5, 95)]
    azimuths = 5 + np.arange(100) * 31 % 80 + np.repeat([0, 180], 50)
    readings = register(distance, ["P"], azimuths=azimuths)
    rows = stationtt.analyze(readings).readings
    line = (1 - np.abs(rows["distance_deg"].to_numpy()[:, None] / 10 - np.arange(2, 11))).clip(0)
    east = (rows["quadrant"] == "NE").to_numpy(float)
    plain = sm.OLS(rows["residual_s"].to_numpy(), np.column_stack([east, line])).fit()
    row = pair(readings)
    assert row["difference_s"] == pytest.approx(plain.params[0], abs=plain.bse[0] / 5)
    assert 1 <= row["standard_error_s"] / plain.bse[0] < 1.3
    explained = 1 - sm.OLS(east, line).fit().ssr / (len(east) * east.var())
    assert row["distance_share"] == pytest.approx(explained, abs=1e-6)


def test_exact_times_do_not_differ():
    table = stationtt.analyze(register(phases=["P", "L"], noise_s=0))
    assert len(table.quadrant_differences) == 10
    assert not table.quadrant_differences["differs"].any()
    assert not table.velocity_differences["differs"].any()


@pytest.mark.parametrize("sectors", [3, 4, 12, 36])
def test_the_bound_for_all_pairs_is_close_to_tukeys(sectors):
    half, p_value = simultaneous(np.ones(1), np.ones(1), 1e4, sectors * (sectors - 1) // 2)
    tukey = stats.studentized_range.isf(0.05, sectors, np.inf) / np.sqrt(2)
    assert half[0] / tukey == pytest.approx(1.03, abs=0.01)
    assert p_value[0] > 0.9


def test_planted_velocities_differ_as_planted():
    planted = Planted(phases=("L",), surface_noise_s=40)
    table = stationtt.analyze(simulate(planted, 0)).velocity_differences
    velocity = dict(zip(["NE", "SE", "SW", "NW"], planted.velocities_km_s, strict=True))
    truth = table["quadrant"].map(velocity) - table["other"].map(velocity)
    assert len(table) == 6
    assert truth.between(table["low_km_s"], table["high_km_s"]).all()
    assert table["differs"].tolist() == (truth > 0).tolist()


@pytest.mark.trial
@pytest.mark.parametrize("sequences", [0, 12])
def test_the_extreme_pair_seldom_differs_by_chance(sequences):
    planted = Planted(phases=("P",), noise=0.2, sequences=sequences)
    tables = [
        stationtt.analyze(simulate(planted, seed)).quadrant_differences for seed in range(100)
    ]
    alarms = [table["differs"][table["other"] != "rest"].any() for table in tables]
    print(f"{sum(alarms)} of {len(alarms)} stations have a pair that differs")
    # 9 of 100 is the 97th percentile for a true rate of 5%.
    assert sum(alarms) <= 9
    assert sum(table["low_s"].notna().any() for table in tables) == 100
