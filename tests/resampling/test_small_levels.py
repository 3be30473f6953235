"""Levels of few rows: against Welch's interval, and on data that look alike but are not."""

import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import ttest_ind

import rbteach as rb
from rbteach.papers.scorecard.designs import Groups
from rbteach.studies import Study, procedure, run_study

pytestmark = pytest.mark.filterwarnings("ignore::rbteach.FitWarning")

A = 10 + np.round(np.sin(np.arange(1.0, 31) ** 2), 2)
WIDE = [4, 6, 8, 10, 12, 12.5, 13, 15]
METHODS = ["mm", "s", "huber", "bisquare", "lad", "lts", "lms", "gm", "trimmed"]


def two_groups(b):
    return pd.DataFrame({"g": ["a"] * 30 + ["b"] * len(b), "y": np.r_[A, b]})


def limits(fit, name="g[T.b]", **options):
    return rb.bootstrap(fit, **options).conf_int().loc[name].to_numpy()


def test_least_squares_gives_welchs_interval_for_a_small_wide_level():
    welch = ttest_ind(WIDE, A, equal_var=False).confidence_interval()
    assert_allclose(limits(rb.fit("y ~ g", two_groups(WIDE), "ols"), n_resamples=9999), welch, atol=0.2)


@pytest.mark.parametrize("method", METHODS)
def test_a_small_wide_level_is_not_declared_different(method):
    fit = rb.fit("y ~ g", two_groups(WIDE), method)
    boot = rb.bootstrap(fit, n_resamples=399)
    low, high = boot.conf_int().loc["g[T.b]"]
    assert low < -1 and high > 3 and boot.pvalues["g[T.b]"] > 0.1
    assert any("g = b" in warning for warning in fit.warnings)


@pytest.mark.parametrize(
    ("formula", "name"),
    [("y ~ C(g, Treatment('b'))", None), ("y ~ 0 + g", "g[b]"), ("y ~ code", "code"), ("y ~ flag", "flag")],
)
def test_however_the_level_is_coded(formula, name):
    data = two_groups(WIDE).assign(code=[1] * 30 + [2] * 8, flag=lambda table: table.g == "b")
    fit = rb.fit(formula, data)
    assert np.ptp(limits(fit, name or fit.params.index[1])) > 6


def test_a_small_cell_of_two_large_factors():
    data = pd.concat([two_groups(WIDE).assign(h="u"), two_groups(A[::-1]).assign(h="v")], ignore_index=True)
    with pytest.warns(rb.FitWarning, match="g:h = b:u"):
        fit = rb.fit("y ~ g * h", data)
    assert np.ptp(limits(fit, "g[T.b]:h[T.v]")) > 6


def test_a_small_level_of_a_curve():
    x = np.r_[np.linspace(1, 10, 30), np.linspace(1, 10, 8)]
    data = two_groups(WIDE).assign(x=x, d=lambda table: (table.g == "b") * 1.0, y=lambda table: table.y + 20 / x)
    fit = rb.fit_nonlinear("y ~ a + b * x**c + shift * d", data, {"a": 10, "b": 20, "c": -1, "shift": 0})
    low, high = limits(fit, "shift", n_resamples=399)
    assert low < 0 < high and high - low > 5


@pytest.mark.parametrize("method", ["mm", "s", "lad", "lts", "lms"])
@pytest.mark.parametrize("copies", [1, 3, 10])
def test_half_a_level_rejected_warns_and_spans_both_halves_in_either_order(method, copies):
    halves = np.tile([0, 1, 2, 18, 19, 20], copies) + 0.01 * np.repeat(np.arange(copies), 6)
    data = pd.concat([two_groups(halves), *[two_groups([])] * copies], ignore_index=True)
    for rows in (data, data[::-1]):
        with pytest.warns(rb.FitWarning, match="Local breakdown.* g = b"):
            fit = rb.fit("y ~ g", rows, method)
        low, high = limits(fit, n_resamples=399)
        assert low < -8 and high > 8


@pytest.mark.parametrize("method", ["mm", "huber", "lad", "ols"])
def test_one_typo_leaves_the_clean_groups_alone(method):
    j = np.arange(1.0, 13)
    clean = pd.DataFrame({"g": np.repeat(list("abcd"), 3), "y": np.repeat([10, 12, 14, 16], 3) + 0.5 * np.sin(j * j)})
    with pytest.warns(rb.FitWarning, match=r"g = d \("):
        fit = rb.fit("y ~ g", clean.assign(y=clean.y.mask(j == 11, 160)), method)
    boot, before = rb.bootstrap(fit), rb.bootstrap(rb.fit("y ~ g", clean, method))
    assert boot.bse["g[T.b]"] == pytest.approx(before.bse["g[T.b]"], rel=0.3)
    low, high = boot.conf_int().loc["g[T.b]"]
    assert 0 < low < 2 < high and 3.5 < (high - low) / boot.bse["g[T.b]"] < 5.5


def test_the_se_of_a_level_of_two_rows_goes_with_its_limits_despite_outliers_elsewhere():
    x = np.arange(1.0, 21)
    y = 3 + 2 * x + np.round(0.5 * np.sin(x * x), 2)
    y[[4, 11, 17]] += [15, -20, 30]
    with warnings.catch_warnings(action="error"):
        boot = rb.bootstrap(rb.fit("y ~ x + g", {"x": x, "y": y, "g": np.where(np.isin(x, [6, 13]), "b", "a")}))
    assert boot.n_failed == 0 and boot.bse["g[T.b]"] < 0.6
    assert_allclose(boot.conf_int().eval("high - low") / boot.bse, 4, rtol=0.15)


def test_other_schemes_say_that_they_are_too_short():
    assert "g = b" in str(rb.bootstrap(rb.fit("y ~ g", two_groups(WIDE), "ols"), "wild", n_resamples=99))


def test_a_slope_among_small_levels_does_not_assume_an_equal_spread():
    rng = np.random.default_rng(0)
    x = rng.normal(size=800)
    data = pd.DataFrame({"x": x, "g": np.repeat(np.arange(100), 8) % 100, "y": x * x * rng.normal(size=800)})
    fit = rb.fit("y ~ x + C(g)", data[:320], "ols")
    assert fit.bse["x"] > 1.8 * rb.fit("y ~ x + C(g)", data[:320], "ols", cov_type="classical").bse["x"]
    assert rb.bootstrap(fit, n_resamples=399).bse["x"] == pytest.approx(fit.bse["x"], rel=0.25)


@pytest.mark.parametrize("method", ["mm", "ols"])
def test_coverage_on_a_design_that_the_stored_study_lacks(method):
    study = Study(Groups.of(6, 3, "beside 30 rows"), procedure(method, "recommended"), n_datasets=300, seed=7)
    assert run_study(study).table.query("coefficient == 'x1'").coverage.item() == pytest.approx(0.95, abs=0.04)
