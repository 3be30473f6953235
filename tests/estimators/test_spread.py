"""An estimated spread: against the truth of a simulation, known weights, and equivariance."""

import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import spearmanr

import rbteach as rb
from rbteach.estimators.heteroscedasticity import spread_test
from rbteach.estimators.methods import METHODS


def sample(n=200, seed=0, outliers=0.0):
    rng = np.random.default_rng(seed)
    data = pd.DataFrame({"x": rng.normal(size=n), "g": rng.choice(["a", "b"], n), "bad": rng.random(n) < outliers})
    data["sd"] = np.exp(-1 + 0.8 * data.x + 0.7 * (data.g == "b"))
    return data.assign(y=1 + 2 * data.x + data.sd * (rng.normal(size=n) + 10 * data.bad))


DATA = sample()


def test_finds_the_true_spread():
    data = sample(20_000)
    fit = rb.fit("y ~ x", data, spread="x + g")
    assert list(fit.spread_params.index) == ["Intercept", "x", "g[T.b]"]
    assert_allclose(fit.spread_params, [-1, 0.8, 0.7], atol=0.03)
    assert_allclose(np.log(fit.sd), np.column_stack([np.ones(20_000), data.x, data.g == "b"]) @ fit.spread_params)
    assert_allclose(fit.standardized_resid, fit.resid / fit.sd)


def test_outliers_are_judged_by_each_rows_own_sd_and_do_not_bend_the_spread():
    data = sample(2000, outliers=0.1)
    fit, plain = rb.fit("y ~ x", data, spread="x + g"), rb.fit("y ~ x", data)
    assert_allclose(fit.spread_params[1:], [0.8, 0.7], atol=0.08)
    flagged, plainly = data.index.isin(fit.outliers), data.index.isin(plain.outliers)
    assert flagged[data.bad].all() and flagged[~data.bad].mean() < 0.015
    assert not plainly[data.bad].all() and plainly[~data.bad].mean() > 0.05


def test_bad_leverage_points_do_not_pass_for_a_growing_spread():
    rng = np.random.default_rng(1)
    x = rng.normal(size=300)
    y = 1 + 2 * x + rng.normal(size=300)
    x[:30] += 10
    fit = rb.fit("y ~ x", {"x": x, "y": y}, spread="x")
    assert abs(fit.spread_params["x"]) < 0.1 and fit.params["x"] == pytest.approx(2, abs=0.15)


@pytest.mark.filterwarnings("ignore::rbteach.FitWarning")
@pytest.mark.parametrize("method", [name for name in METHODS if name != "padua"])
def test_every_estimator_equals_its_fit_under_those_weights_and_gains_by_them(method):
    fit = rb.fit("y ~ x", DATA, method, spread="x + g")
    assert fit.spread_params["x"] == pytest.approx(0.8, abs=0.2)
    assert_allclose(fit.params, rb.fit("y ~ x", DATA, method, weights=fit.sd**-2).params, atol=1e-5)
    with_spread, plain = (rb.bootstrap(item, n_resamples=60) for item in (fit, rb.fit("y ~ x", DATA, method)))
    assert with_spread.n_failed <= 1
    if method not in ("lts", "lms"):  # which already keep just the rows of least spread
        assert with_spread.bse["x"] < plain.bse["x"]


@pytest.mark.parametrize("method", ["ols", "huber", "lad", "gm", "screened", "mm"])
def test_a_replicate_is_the_fit_to_its_resample_under_a_spread_of_its_own(method):
    fit = rb.fit("y ~ x", DATA, method, spread="x")
    boot = rb.bootstrap(fit, "pairs", n_resamples=5)
    batch = fit.spread.weigh(boot.scheme.draw(boot.keys), boot.estimates.spread)
    for b, (rows, root_weights) in enumerate(zip(batch.rows, batch.root_weights, strict=True)):
        resample = DATA.iloc[rows].reset_index(drop=True)
        weights = (root_weights / fit.sd.to_numpy()[rows]) ** 2
        with warnings.catch_warnings(action="ignore"):
            plain, afresh = (rb.fit("y ~ x", resample, method, **o) for o in ({"weights": weights}, {"spread": "x"}))
        assert_allclose(boot.replicates.iloc[b], plain.params, atol=2e-3)
        slope = -np.polyfit(resample.x, np.log(weights), 1)[0] / 2
        assert slope == pytest.approx(afresh.spread_params["x"], abs=0.015)


@settings(max_examples=10)
@given(unit=st.floats(1e-6, 1e6), origin=st.floats(-1e6, 1e6))
def test_units_do_not_matter(unit, origin):
    fit = rb.fit("y ~ x", DATA, spread="x")
    other = rb.fit("y ~ x", DATA.assign(y=DATA.y * unit, x=DATA.x + origin), spread="x")
    assert_allclose(other.sd, unit * fit.sd, rtol=1e-3)
    assert other.params["x"] == pytest.approx(unit * fit.params["x"], rel=1e-4)


def test_prior_weights_leave_only_the_rest_to_estimate():
    data = sample(5000)
    fit = rb.fit("y ~ x", data, weights=np.exp(-1.6 * data.x), spread="x + g")
    assert_allclose(fit.spread_params, [-1, 0, 0.7], atol=0.06)
    assert_allclose(np.median(fit.sd / data.sd), 1, rtol=0.05)


def test_without_a_spread_the_sd_is_the_scale():
    fit = rb.fit("y ~ x", DATA)
    assert (fit.sd == fit.scale).all() and np.exp(fit.spread_params["Intercept"]) == pytest.approx(fit.scale)


@pytest.mark.parametrize("method", ["mm", "ls", "lms"])
@pytest.mark.parametrize(("terms", "power"), [("log(x)", 1.0), ("log(fitted)", 0.8)])
def test_the_power_that_a_curves_spread_follows(method, terms, power):
    rng = np.random.default_rng(2)
    x = rng.uniform(0.1, 10, 600)
    mean = 10 * x / (3 + x)
    data = {"x": x, "y": mean + 0.05 * (x if terms == "log(x)" else mean) ** power * rng.normal(size=600)}
    fit = rb.fit_nonlinear("y ~ v * x / (k + x)", data, method=method, spread=terms)
    assert fit.spread_params[terms] == pytest.approx(power, abs=0.12)
    assert_allclose(fit.params, [10, 3], rtol=0.05)
    if method != "lms":
        boot = rb.bootstrap(fit, n_resamples=199)
        assert_allclose(boot.bse, fit.bse, rtol=0.2)
        assert_allclose(boot.t_replicates.std(), 1, rtol=0.2)


def test_resampling_does_not_depend_on_jobs_and_goes_with_clusters():
    fit = rb.fit("y ~ x", DATA.assign(site=np.arange(200) % 31), spread="x", cluster="site")
    first, second = (rb.bootstrap(fit, n_resamples=count, n_jobs=2).replicates for count in (2100, 70))
    assert_array_equal(first[:70], second)
    assert_allclose(rb.jackknife(fit).bse, fit.bse, rtol=0.3)


def test_the_calibration_estimates_the_spread_again():
    found = rb.calibrate(rb.fit("y ~ x", DATA[:60], spread="x"), n_datasets=20, n_resamples=79)
    assert "estimated again" in found.assumptions[1] and "frb" not in found.averages.index
    assert found.averages.coverage["recommended"] > 0.8


def test_a_missing_value_in_its_terms_drops_the_row():
    with pytest.warns(rb.FitWarning, match="missing values in g"):
        assert len(rb.fit("y ~ x", DATA.assign(g=DATA.g.mask(DATA.index == 3)), spread="g").sd) == 199


def test_a_level_of_two_rows_is_too_few():
    with pytest.warns(rb.FitWarning, match="too few rows to estimate spread='h' for rows 0, 1"):
        rb.fit("y ~ x", DATA.assign(h=DATA.index < 2), spread="h")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"spread": "xx"}, "no column 'xx'"),
        ({"spread": "log(y)"}, "uses the response"),
        ({"spread": "y ~ x"}, "only the terms"),
        ({"spread": "0 + g"}, "intercept"),
        ({"spread": 3}, "must be terms"),
        ({"spread": "log(fitted)"}, r"In spread='log\(fitted\)': .* undefined"),
        ({"spread": "x + fitted"}, "redundant"),
        ({"spread": "__import__('os')"}, "not allowed"),
        ({"spread": "x", "method": "padua"}, "padua cannot honour spread"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(rb.InputError, match=message):
        rb.fit("y ~ x", DATA, **options)


def test_no_spread_to_estimate():
    with pytest.raises(rb.InputError, match="exactly on the fit"):
        rb.fit("y ~ x", DATA.assign(y=DATA.x), spread="x")
    with pytest.raises(rb.InputError, match="next to 0"):
        rb.fit("y ~ h", DATA.assign(h=DATA.index < 30, y=DATA.y.mask(DATA.index < 30, 1.0)), spread="h")
    with pytest.raises(rb.InputError, match="cannot estimate the spread again"):
        rb.bootstrap(rb.fit("y ~ x", DATA, spread="x"), "frb")


def test_the_test_of_the_spread_is_spearmans():
    data = rb.load("stackloss")
    fit = rb.fit("stack_loss ~ air_flow", data, "ols")
    expected = spearmanr(fit.resid.abs() / np.sqrt(1 - fit.leverage), data.air_flow)
    assert_allclose(spread_test(fit).table.loc["air_flow"], [expected.statistic, expected.pvalue], rtol=0.02)


@pytest.mark.filterwarnings("ignore::rbteach.FitWarning")
@pytest.mark.parametrize(("growth", "low", "high"), [(0, 0, 0.09), (0.8, 0.85, 1)])
def test_it_has_power_and_outliers_do_not_set_it_off(growth, low, high):
    rng, alarms = np.random.default_rng(1), []
    for _ in range(100):
        a, b, error = rng.normal(size=(3, 80))
        y = a + b + error * np.exp(growth * a)
        a[:8], y[:8] = a[:8] + 6, y[:8] - 20
        alarms.append(spread_test(rb.fit("y ~ a + b", {"y": y, "a": a, "b": b})).finding is not None)
    assert low <= np.mean(alarms) <= high


def test_clusters_do_not_set_it_off():
    rng, site, alarms = np.random.default_rng(2), np.repeat(np.arange(20), 10), []
    for _ in range(100):
        x, shared = rng.normal(size=(2, 20))[:, site]
        data = {"x": x, "site": site, "y": shared + 0.3 * rng.normal(size=200)}
        alarms.append(spread_test(rb.fit("y ~ x", data, "ols", cluster="site")).finding is not None)
    assert np.mean(alarms) <= 0.1
