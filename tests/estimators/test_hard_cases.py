"""Inputs that other packages have got wrong. Values with six decimals are R's."""

import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import rbteach as rb

x = np.arange(1.0, 21)
e = np.round(0.5 * np.sin(x * x), 2)
y0 = 3 + 2 * x + e
shifts = np.zeros(20)
shifts[[4, 11, 17]] = [15, -20, 30]
yo = y0 + shifts
dummy = np.isin(np.arange(20), [6, 13]).astype(float)

HIGH_BREAKDOWN = ["lms", "lts", "s", "mm"]
EQUIVARIANT = ["ols", "huber", "bisquare", "lad", *HIGH_BREAKDOWN]
EVERY = [*EQUIVARIANT, "gm", "wm", "padua", "gme", "trimmed", "screened"]
pytestmark = pytest.mark.filterwarnings("error::rbteach.FitWarning", "error::RuntimeWarning")


def fit(y, method="mm", formula="y ~ x", columns=None, **options):
    return rb.fit(formula, pd.DataFrame({"x": x, "y": y, **(columns or {})}), method, **options)


def test_vertical_outliers():
    mm, lts = fit(yo), fit(yo, "lts", reweight=True)
    assert_allclose([*mm.params, mm.scale], [2.993942, 1.991006, 0.58461], atol=2e-6)
    assert_allclose([*lts.params, lts.scale], [2.998120, 1.991211, 0.557423], atol=1e-6)
    assert_allclose(fit(yo, "huber").params, [3.034609, 1.992180], atol=1e-6)
    assert list(mm.outliers) == list(np.flatnonzero(lts.weights == 0)) == [4, 11, 17]


@pytest.mark.parametrize("method", ["huber", "bisquare", "lad", *HIGH_BREAKDOWN, "gm", "padua"])
def test_exact_fit(method):
    with pytest.warns(rb.FitWarning, match="Exact fit: 17 of 20 rows"):
        found = fit(3 + 2 * x + shifts, method)
    assert_allclose(found.params, [3, 2], atol=1e-8)
    assert found.scale == 0 and found.converged and list(found.outliers) == [4, 11, 17]
    assert not found.weights.isna().any() and not found.summary().table.isna().any(axis=None)
    assert "Exact fit" in str(found)


@pytest.mark.parametrize("method", HIGH_BREAKDOWN)
def test_tied_responses(method):
    y = np.where(np.arange(20) % 5 < 3, 1.0, y0)
    with pytest.warns(rb.FitWarning, match="12 of 20 values of y are tied at 1"):
        assert_allclose(fit(y, method).params, [1, 0], atol=1e-9)


def test_regressor_that_is_mostly_zero():
    z = np.where(x > 15, np.cos(x), 0.0)
    assert_allclose(fit(y0 + z, "mm", "y ~ x + z", {"z": z}).params, [3, 2, 1], atol=0.5)
    with pytest.warns(rb.FitWarning, match="15 of 20 rows lie on the hyperplane z = 0"):
        scatter = rb.mcd(pd.DataFrame({"x": x, "z": z}))
    assert list(np.isinf(scatter.distances)) == list(z != 0)
    assert_allclose(scatter.location, [8, 0])


def test_rare_dummy():
    assert fit(y0 + 5 * dummy, "mm", "y ~ x + d", {"d": dummy}).params["d"] == pytest.approx(5.126144, abs=2e-6)


def least_squares(X, y):
    return np.linalg.lstsq(X, y)[0]


def test_trimming_both_rows_of_a_dummy_is_an_error():
    with pytest.raises(rb.InputError, match="rejects all the rows of a rare level"):
        fit(y0 + 5 * dummy, "trimmed", "y ~ x + d", {"d": dummy})


@pytest.mark.parametrize("method", [*(method for method in EVERY if method != "trimmed"), least_squares])
def test_resamples_that_lack_a_dummy_are_counted_not_recorded(method):
    warnings.filterwarnings("ignore", category=rb.FitWarning)
    found = fit(y0 + 5 * dummy, method, "y ~ x + d", {"d": dummy})
    with pytest.warns(rb.FitWarning, match="did not determine every coefficient"):
        boot = rb.bootstrap(found, "pairs", n_resamples=100)
    lacking = np.flatnonzero(dummy[boot.scheme.draw(boot.keys).rows].sum(axis=1) == 0)
    assert len(lacking) > 5 and boot.n_failed >= len(lacking)
    assert not set(lacking) & set(boot.replicates.index)
    assert len(boot.replicates) + boot.n_failed == 100 and f"{boot.n_failed} of 100" in str(boot)


@pytest.mark.parametrize("method", HIGH_BREAKDOWN)
@pytest.mark.parametrize("common", [0, 3000])
def test_factor_with_many_small_levels(method, common):
    warnings.filterwarnings("ignore", "A coefficient rests on one row")  # S may reject two of a level's three
    rng = np.random.default_rng(1)
    level = np.append(np.repeat(np.arange(20), 3), np.zeros(common, int))
    data = pd.DataFrame({"g": pd.Categorical(level), "x": rng.normal(size=len(level))})
    found = rb.fit("y ~ x + g", data.assign(y=level + 2 * data.x + 0.1 * rng.normal(size=len(level))), method)
    assert found.converged
    assert_allclose(found.params, [0, 2, *range(1, 20)], atol=0.6)


@pytest.mark.parametrize("method", EVERY)
def test_redundant_column(method):
    with pytest.raises(rb.InputError, match=r"\bb\b"):
        fit(y0, method, "y ~ x + a + b", {"a": dummy, "b": 1 - dummy})


def test_missing_values():
    data = pd.DataFrame({"x": x, "y": yo}, index=list("abcdefghijklmnopqrst"))
    data.loc["c", "y"] = data.loc["j", "x"] = np.nan
    with pytest.warns(rb.FitWarning, match="2 of 20"):
        found = rb.fit("y ~ x", data)
    assert found.nobs == 18 and list(found.dropped) == ["c", "j"] and list(found.outliers) == ["e", "l", "r"]
    assert list(found.resid.index) == list(data.dropna().index)
    assert_allclose(found.params, [2.948621, 1.994692], atol=2e-6)


@pytest.mark.parametrize("method", [method for method in EVERY if method != "wm"])  # wm shrinks x towards 0
def test_timestamp(method):
    near, far = fit(yo, method), fit(yo, method, columns={"x": x + 1.6e9})
    assert far.params["x"] == pytest.approx(near.params["x"], rel=1e-6)
    if method not in ("padua", "gme"):  # the median of the intercepts depends on where x is 0, by their definition
        assert far.scale == pytest.approx(near.scale, rel=1e-5)
    if near.cov_type:
        assert far.bse["x"] == pytest.approx(near.bse["x"], rel=1e-4)


def test_huge_responses():
    y = np.where(x > 17, 1e12, y0)
    huber, mm = fit(y, "huber"), fit(y)
    # rlm with test.vec="coef". Its usual test compares each step with the residuals' length, here 1e12, and stops
    # early: at (2.159952, 2.118178) with acc=1e-12, which does not solve the equations below.
    assert_allclose(huber.params, [2.540646, 2.059255], atol=2e-6)
    pulls = np.clip(huber.resid * 0.6745 / np.median(np.abs(huber.resid)), -1.345, 1.345)
    assert_allclose([pulls.sum(), pulls @ x], 0, atol=1e-6)
    assert_allclose(mm.params, [2.997839, 1.988693], atol=2e-6)
    assert huber.converged and mm.converged


@pytest.mark.parametrize("method", HIGH_BREAKDOWN)
@pytest.mark.parametrize("column", ["x", "y"])
@pytest.mark.parametrize("size", [1e12, 1e30])
def test_the_size_of_an_outlier_does_not_matter(method, column, size):
    clean = {"x": x, "y": y0}
    moderate, huge = (fit(y0, method, columns={column: np.where(x > 17, s * x, clean[column])}) for s in (1e3, size))
    assert_allclose([*huge.params, huge.scale], [*moderate.params, moderate.scale], rtol=1e-6)
    assert list(huge.outliers[-3:]) == [17, 18, 19]


def test_prior_weights():
    weights = np.tile([1.0, 9.0], 10)
    assert_allclose(fit(yo, "huber", weights=weights).params, [2.803495, 2.000729], atol=2e-6)
    assert_allclose(fit(yo, weights=weights).params, [2.84725, 1.99407], atol=1e-5)


@pytest.mark.parametrize("method", EQUIVARIANT)
def test_prior_weights_multiply_the_rows(method):
    root = np.tile([1.0, 3.0], 10)
    weighted = fit(yo, method, weights=root**2)
    scaled = fit(yo * root, method, "y ~ 0 + one + x", {"one": root, "x": x * root})
    assert_allclose(weighted.params, scaled.params, rtol=1e-6)
    assert_allclose(weighted.resid + weighted.fittedvalues, yo)


def test_sandwich_under_growing_spread():
    k = np.arange(1.0, 41)
    data = pd.DataFrame({"u": k - 20.5}).eval("y = 1 + 2 * u")
    data["y"] += data.u * np.round(np.sin(k * k), 2)
    assert rb.fit("y ~ u", data, "huber", cov_type="sandwich").bse["u"] == pytest.approx(0.1947, abs=1e-4)
    assert rb.fit("y ~ u", data, "huber", cov_type="classical").bse["u"] == pytest.approx(0.095, abs=1e-3)


def test_coefficient_that_rests_on_one_row():
    with pytest.warns(rb.FitWarning, match="rests on one row"):
        found = fit(y0, "ols", "y ~ x + d", {"d": x == 7})
    classical = fit(y0, "ols", "y ~ x + d", {"d": x == 7}, cov_type="classical")
    assert found.bse.iloc[2] == pytest.approx(classical.bse.iloc[2], rel=0.05)


def test_level_whose_rows_are_all_rejected():
    with pytest.raises(rb.InputError, match="rare level"):
        fit(y0 + 100 * (x == 7), "bisquare", "y ~ x + d", {"d": dummy})
