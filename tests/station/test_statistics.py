"""The statistics, against statsmodels' general routines and plain arithmetic."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy.interpolate import BSpline
from scipy.linalg import null_space
from scipy.special import softmax
from statsmodels.regression.linear_model import WLS
from statsmodels.stats.anova import anova_lm
from statsmodels.stats.weightstats import DescrStatsW

import stationtt
from reports.simulation import Planted, simulate
from stationtt.earth.geometry import KM_PER_DEG
from stationtt.earth.station_terms import TERM_COLUMNS
from stationtt.station.body.scatter import mean_interval
from stationtt.station.body.terms import ERROR_COLUMNS
from stationtt.station.fit.clustered import clustered_fit, clustered_means
from stationtt.station.fit.discordance import running_median
from stationtt.station.fit.lines import fit_line
from stationtt.station.fit.regression import least_squares
from stationtt.station.fit.smoothing import Correlations, solve_smoothed
from stationtt.station.fit.splines import Splines


@pytest.fixture(scope="module")
def example():
    return stationtt.analyze(stationtt.example())


def test_sigma_is_the_root_mean_square_and_std_is_about_the_mean(example):
    residuals = example.readings.query("used and phase == 'S' and quadrant == 'SE'")["residual_s"]
    row = example.quadrants.query(
        "quantity == 'S-O' and against == 'jb' and quadrant == 'SE'"
    ).iloc[0]
    sigma = np.sqrt((residuals**2).mean())
    found = row[["n", "mean_s", "sigma_s", "std_s", "standard_error_s", "sigma_over_root_n_s"]]
    expected = [len(residuals), residuals.mean(), sigma, residuals.std(), residuals.sem()]
    np.testing.assert_allclose(found.to_numpy(float), [*expected, sigma / len(residuals) ** 0.5])


def test_quadrant_test_is_the_analysis_of_variance_with_distance_bands(example):
    rows = example.readings.query("used and phase == 'L'")
    rows = rows.assign(band=np.ceil(rows["distance_deg"] / 10)).astype({"quadrant": object})
    expected = anova_lm(smf.ols("curve_residual_s ~ C(band) + C(quadrant)", rows).fit(), typ=2)
    found = example.quadrant_tests.set_index("quantity").loc["L-O"]
    assert found["f_statistic"] == pytest.approx(expected.loc["C(quadrant)", "F"])
    assert found["p_value"] == pytest.approx(expected.loc["C(quadrant)", "PR(>F)"], rel=1e-6, abs=0)


def test_interval_of_a_mean_is_that_of_statsmodels():
    values = np.random.default_rng(2).normal(size=7)
    mean, error, half = mean_interval(values)
    expected = DescrStatsW(values)
    np.testing.assert_allclose(error, expected.std_mean)
    np.testing.assert_allclose([mean - half, mean + half], expected.tconfint_mean())


def test_regressions_give_the_numbers_of_the_tables(example):
    fits = example.regressions
    rows = example.readings.query("used and phase == 'L'")
    expected = smf.ols("travel_time_s ~ distance_deg", rows).fit(cov_type="HC3", use_t=True)
    np.testing.assert_allclose(fits["line", "L"].conf_int(), expected.conf_int())
    band = example.curves.query("phase == 'L' and distance_deg == 60")[["low_s", "high_s"]]
    np.testing.assert_allclose(
        band, expected.get_prediction(pd.DataFrame({"distance_deg": [60]})).conf_int()
    )
    test = example.quadrant_tests.set_index("quantity").loc["L-O"]
    assert fits["quadrant_test", "L-O"].f_pvalue == test["p_value"]
    term = example.station_terms.set_index("phase").loc["P"]
    low, high = fits["term", "P"].conf_int().T
    np.testing.assert_allclose((low + high) / 2, term[TERM_COLUMNS].to_numpy(float))
    np.testing.assert_allclose((high - low) / 2, term[ERROR_COLUMNS].to_numpy(float))
    step = example.velocity_steps.iloc[0]
    slope = fits["velocity_step", step["phase"], step["quadrant"]].params[1]
    assert KM_PER_DEG / slope == pytest.approx(step["near_km_s"])
    for key, name in [
        (("line", "M"), "slope_s_deg"),
        (("quadrant_test", "P-O"), "SW - "),
        (("term", "S"), "jackknife over source regions"),
    ]:
        assert name in str(fits[key].summary())


def test_a_reading_that_alone_fixes_the_slope_leaves_the_line_a_band():
    line = fit_line(np.array([30.0] * 5 + [60.0]), np.array([820.0, 830, 840, 850, 860, 1680]))
    assert line.variance(np.array([60.0])) == pytest.approx(line.sigma**2)


def test_bands_add_up_and_carry_baths_sign(example):
    bands = example.bands.query("quantity == 'PP-O'")
    whole = bands[bands["quadrant"] == "all"]
    assert whole["from_deg"].tolist()[:3] == [10, 30, 50]
    assert (
        whole["n"].sum()
        == bands["n"].sum() / 2
        == example.normality.set_index("quantity")["n"]["PP-O"]
    )
    assert (bands["mean_correction_s"] == -bands["mean_s"]).all()


def test_jackknife_equals_statsmodels_refitting_without_each_cluster():
    random = np.random.default_rng(1)
    design, values, cluster = (
        random.normal(size=(80, 2)),
        random.normal(size=80),
        random.integers(9, size=80),
    )
    design[:, 0], values = 1, values + 3 * random.normal(size=9)[cluster]
    values += 3 * random.normal(size=9)[cluster] * design[:, 1]
    weights = random.uniform(0.5, 2, 80)
    whole, *without = (
        WLS(values[rows], design[rows], weights[rows]).fit().params
        for rows in (cluster != c for c in range(-1, 9))
    )
    shifts, found = without - whole, clustered_fit(design, values, cluster, weights)
    np.testing.assert_allclose(found.coefficients, whole)
    np.testing.assert_allclose(least_squares(design, values), WLS(values, design).fit().params)
    np.testing.assert_allclose(found.covariance, shifts.T @ shifts * 8 / 9)


def test_means_of_many_groups_have_the_errors_of_one_fit_each():
    random = np.random.default_rng(1)
    group = np.repeat(range(5), [3, 8, 20, 60, 300])
    cluster = random.zipf(1.5, len(group)) % 40 - 5
    values = random.normal(size=len(group)) + random.normal(size=40)[cluster]
    means = np.bincount(group, values) / np.bincount(group)
    found = np.column_stack(clustered_means(values - means[group], cluster, group, 5))
    assert np.isnan(found[0, 2])
    for index in range(2, 5):
        own = group == index
        fit = clustered_fit(np.ones((own.sum(), 1)), values[own], cluster[own])
        np.testing.assert_allclose(found[index], [fit.clusters, fit.covariance[0, 0], fit.freedom])


@pytest.mark.parametrize(("count", "window"), [(1, 7), (5, 11), (40, 11), (40, 12)])
def test_running_median_is_that_of_pandas(count, window):
    values = np.random.default_rng(count).normal(size=count)
    expected = pd.Series(values).rolling(window, center=True, min_periods=1).median()
    np.testing.assert_allclose(running_median(values, window), expected)


def test_splines_are_those_of_scipy():
    distance = np.random.default_rng(0).uniform(10, 130, 200)
    splines = Splines.over(distance)
    knots = np.arange(-3, splines.intervals + 4) / splines.intervals
    expected = BSpline.design_matrix((distance - distance.min()) / np.ptp(distance), knots, 3)
    basis, weights = splines.basis(distance), distance / 100
    np.testing.assert_allclose(basis.dense(), expected.toarray(), atol=1e-12)
    gram = expected.toarray().T * weights @ expected.toarray()
    np.testing.assert_allclose(basis.cross(basis, weights), gram, atol=1e-12)


def test_smoothing_weighs_its_rivals_as_the_dense_likelihood_does():
    """The signal's size is averaged over the likelihood of y ~ N(level, σ²(I + r²·XKXᵀ))."""
    random, ratios = np.random.default_rng(2), np.geomspace(0.003, 1000, 46)
    design = random.dirichlet(np.ones(6) / 3, 25)
    values = design @ random.normal(0, 3, 6) + random.normal(size=25)
    rivals = np.array([r ** np.abs(np.subtract.outer(range(6), range(6))) for r in (0.2, 0.8)])
    contrasts = null_space(np.ones((1, 25)))
    x, y = contrasts.T @ design, contrasts.T @ values
    covariances = np.eye(24) + ratios[:, None, None] ** 2 * (x @ rivals @ x.T)[:, None]
    left = np.log(np.linalg.solve(covariances, y) @ y)
    prior = (np.log(ratios / 0.5) / 0.8) ** 2
    weights = softmax(-(prior + np.linalg.slogdet(covariances)[1] + 24 * left) / 2)
    found = solve_smoothed(
        design.T @ design, values @ design, values @ values, 25, Correlations(rivals)
    )
    expected = np.sum(weights * (left - np.sum(weights * left)) ** 2)
    assert found.sigma_doubt == pytest.approx(expected, rel=1e-6)


def test_poor_coverage_gets_fewer_harmonics():
    readings = stationtt.residuals(stationtt.example()).query("phase == 'P'")
    orders = [
        stationtt.analyze(readings[readings["backazimuth_deg"] < widest])
        .station_terms["harmonics"]
        .item()
        for widest in (360, 230, 90)
    ]
    assert orders == [2, 1, 0]


def test_example_is_drawn_from_the_paper(example, printed):
    found = example.quadrants.query("against == 'curve' and quadrant == 'all'").set_index(
        "quantity"
    )
    expected = printed("bath-sigma").set_index("quantity")["sigma_s"]
    np.testing.assert_allclose(found.loc[expected.index, "sigma_s"], expected, rtol=0.15)
    first = example.readings.query("phase == 'P'").drop_duplicates("event_id")
    assert first["quadrant"].value_counts().to_dict() == {"NE": 96, "SE": 93, "NW": 67, "SW": 21}
    assert example.periods["n"].sum() == 296


@pytest.mark.trial
def test_sigma_about_a_curve_through_few_readings_is_not_flattered():
    sigmas = []
    for seed in range(60):
        planted = Planted(events=20, phases=("P",), gross_share=0)
        sigmas.append(stationtt.analyze(simulate(planted, seed)).quadrants["sigma_s"].iloc[0])
    assert np.sqrt(np.mean(np.square(sigmas))) == pytest.approx(planted.sigma_s("P"), rel=0.1)


def test_clusters_that_say_nothing_do_not_count():
    design = np.array([[1.0]] * 10 + [[-10.0]] + [[0.0]] * 9)
    cluster = np.array([0] * 10 + list(range(1, 11)))
    found = clustered_fit(design, np.random.default_rng(0).normal(size=20), cluster)
    assert np.isnan(found.p_value(slice(None)))
