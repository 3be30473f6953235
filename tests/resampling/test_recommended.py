import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import norm, ttest_1samp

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
    fit = rb.fit("y ~ x1", simulate(Design(n=100), 1).sort_values("x1"))
    with warnings.catch_warnings(action="error"):
        local, full = (rb.bootstrap(fit, scheme, n_resamples=300) for scheme in (None, "pairs"))
    assert_allclose(local.bse, full.bse, rtol=0.02)


def two_lines(minority):
    rng = np.random.default_rng(0)
    x = np.tile([-3.0, -2, -1, 1, 2, 3], 10) + rng.normal(0, 0.1, 60)
    return pd.DataFrame({"x1": x, "y": np.where(np.arange(60) < minority, -5, 5) * x + rng.normal(size=60)})


def test_a_second_solution_is_reported_and_spanned():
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


def test_a_clear_minority_is_no_second_solution():
    with warnings.catch_warnings(action="error"):
        boot = rb.bootstrap(rb.fit("y ~ x1", two_lines(12)), n_resamples=399)
    assert width(boot) < 0.5


@pytest.mark.filterwarnings("ignore::rbteach.FitWarning")
@pytest.mark.parametrize("method", ["mm", "ols", "huber", "lad"])
@pytest.mark.parametrize("options", [{}, {"spread": "x1"}])
def test_the_order_of_the_rows_does_not_change_the_interval(method, options):
    data = simulate(Design(n=41, contamination=0.1), 3).assign(g=["a"] * 7 + ["b"] * 34)
    fits = [rb.fit("y ~ x1 + g", rows, method, **options) for rows in (data, data.sample(frac=1, random_state=1))]
    assert_allclose(*(rb.bootstrap(fit, n_resamples=199).conf_int() for fit in fits), atol=2e-3)


def test_many_outliers_do_not_stretch_the_interval():
    data = simulate(Design(n=60, contamination=0.3), 1)
    boots = [rb.bootstrap(rb.fit("y ~ x1", rows)) for rows in (data, data[~data.outlier])]
    assert width(boots[0], "Intercept") == pytest.approx(width(boots[1], "Intercept"), rel=0.15)


def scores(first, second):
    y = np.repeat(np.tile(np.arange(1, 6), 2), [*first, *second])
    return {"g": np.repeat(["a", "b"], 100), "y": y}


def test_tied_scores_get_lmrobs_standard_error():
    with warnings.catch_warnings(action="error"):
        boot = rb.bootstrap(rb.fit("y ~ g", scores([10, 15, 50, 15, 10], [2, 8, 48, 22, 20])))
    assert boot.params["g[T.b]"] == pytest.approx(0.4796, abs=1e-4)
    assert boot.bse["g[T.b]"] == pytest.approx(0.155, rel=0.1)
    assert boot.pvalues["g[T.b]"] < 0.01 and boot.conf_int().loc["g[T.b]", "low"] > 0.1


@pytest.mark.parametrize(("method", "scheme"), [("lad", None), ("lad", "pairs"), ("mm", "pairs")])
def test_replicates_that_ties_pile_up_are_a_warning(method, scheme):
    counts = (
        ([15, 20, 35, 20, 10], [5, 15, 45, 20, 15]) if method == "lad" else ([10, 15, 50, 15, 10], [2, 8, 48, 22, 20])
    )
    with warnings.catch_warnings(action="ignore"):
        boot = rb.bootstrap(rb.fit("y ~ g", scores(*counts), method), scheme, n_resamples=399)
    assert any("many ties" in warning for warning in boot.warnings)


def test_the_expanded_interval_of_a_mean_is_students():
    y = norm.ppf((np.arange(15) + 0.5) / 15)
    boot = rb.bootstrap(rb.fit("y ~ 1", {"y": y}, "ols"), n_resamples=39_999)
    assert_allclose(boot.conf_int().iloc[0], ttest_1samp(y, 0).confidence_interval(), rtol=0.02)


def test_expanded_limits_p_values_and_bands_agree():
    boot = rb.bootstrap(rb.fit("y ~ x1", simulate(Design(n=20, truth=(1, 0.4)), 2), "ols"))
    limits = boot.conf_int(confidence_level=1 - boot.pvalues["x1"]).loc["x1"]
    assert limits.abs().min() < 0.02 * boot.bse["x1"]
    assert_allclose(boot.conf_band({"x1": [0.0]}).iloc[0, 1:], boot.conf_int().loc["Intercept"], rtol=1e-6)
    assert width(boot) > 1.1 * np.ptp(boot.conf_int("percentile").loc["x1"])


@pytest.mark.parametrize(
    ("scheme", "words"),
    [(None, "rows, but not an equal"), ("wild", "right model, but not an equal"), ("residual", "and an equal spread")],
)
def test_the_summary_says_what_its_scheme_assumes(scheme, words):
    boot = rb.bootstrap(rb.fit("y ~ x1", simulate(Design(), 1)), scheme, n_resamples=99)
    assert words in " ".join(boot.summary().notes)


@pytest.mark.parametrize("method", ["lts", "lms", "lad"])
def test_estimators_with_many_minima_repeat_their_search(method):
    fit = rb.fit("y ~ x1", simulate(Design(), 1).sort_values("x1"), method)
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
