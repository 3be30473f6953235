import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import norm

import rbteach as rb
from rbteach.display import simulate
from rbteach.studies import Design, Study, procedure, run_study

LEVERAGE = Design(n=30, truth=(1, 2, 1), contamination=0.1, outlier_kind="bad_leverage")


def width(boot, name="x1"):
    low, high = boot.conf_int().loc[name]
    return high - low


def test_covers_with_bad_leverage_points_at_about_the_exact_width():
    study = Study(LEVERAGE, procedure("mm", "recommended"), n_datasets=300, seed=11)
    slope = run_study(study).table.query("coefficient == 'x1'").iloc[0]
    assert slope.coverage == pytest.approx(0.95, abs=0.035)
    assert slope.median_width < 1.4 * slope.exact_width


def test_agrees_with_full_refits_on_clean_data():
    fit = rb.fit("y ~ x1", simulate(Design(n=100), 1))
    with warnings.catch_warnings(action="error"):
        local, full = (rb.bootstrap(fit, scheme, n_resamples=300) for scheme in (None, "pairs"))
    assert_allclose(local.bse, full.bse, rtol=0.02)


def two_lines(minority):
    rng = np.random.default_rng(0)
    x = np.tile([-3.0, -2, -1, 1, 2, 3], 10) + rng.normal(0, 0.1, 60)
    return pd.DataFrame({"x1": x, "y": np.where(np.arange(60) < minority, -5, 5) * x + rng.normal(size=60)})


def test_a_rival_solution_is_reported_and_spanned():
    """Ignoring a slope of 0.55 raises the scale about as much as rejecting a tenth of the rows does."""
    rng = np.random.default_rng(4)
    x = np.append(rng.normal(size=54), rng.normal(20, 0.3, 6))
    data = pd.DataFrame({"x1": x, "y": np.where(x < 6, 0.55 * x, 0) + rng.normal(size=60)})
    fit = rb.fit("y ~ x1", data)
    with pytest.warns(rb.FitWarning, match="A very different fit .* x1 = "):
        boot = rb.bootstrap(fit, n_resamples=399)
    low, high = boot.conf_int().loc["x1"]
    assert low < 0.1 and high > 0.55
    assert "A very different fit" in str(boot)
    full = rb.bootstrap(fit, "pairs", n_resamples=399)
    assert width(boot) == pytest.approx(width(full), rel=0.1)


def test_a_clear_minority_is_no_rival():
    with warnings.catch_warnings(action="error"):
        boot = rb.bootstrap(rb.fit("y ~ x1", two_lines(12)), n_resamples=399)
    assert width(boot) < 0.5


def test_a_rare_level_is_never_lost_and_its_interval_has_the_normal_width():
    rng = np.random.default_rng(3)
    data = pd.DataFrame({"x": rng.normal(size=400), "g": ["rare"] * 2 + ["common"] * 398})
    fit = rb.fit("y ~ x + g", data.assign(y=data.x + rng.normal(size=400)), "ols", cov_type="classical")
    boot = rb.bootstrap(fit)
    assert boot.n_failed == 0 and "fewer than 10 rows" in str(boot)
    assert width(boot, "g[T.rare]") == pytest.approx(2 * norm.ppf(0.975) * fit.bse["g[T.rare]"], rel=0.1)


@pytest.mark.parametrize("method", ["lts", "lms", "lad"])
def test_estimators_with_many_minima_repeat_their_search(method):
    fit = rb.fit("y ~ x1", simulate(Design(), 1), method)
    default, full = (rb.bootstrap(fit, scheme, n_resamples=50).replicates for scheme in (None, "pairs"))
    assert default.equals(full)


def test_the_wild_bootstrap_of_lad_matches_its_asymptotic_variance_under_unequal_spread():
    design = Design(n=2000, heteroscedasticity=0.5)
    data = simulate(design, 5)
    X = np.column_stack([np.ones(2000), data.x1])
    bread = np.linalg.inv(X.T * (norm.pdf(0) / np.exp(0.5 * data.x1.to_numpy())) @ X)
    expected = np.sqrt(np.diag(bread @ X.T @ X @ bread) / 4)
    boot = rb.bootstrap(rb.fit("y ~ x1", data, "lad"), "wild", n_resamples=400)
    assert "Feng, He and Hu" in str(boot)
    assert_allclose(boot.bse, expected, rtol=0.25)
