import numpy as np
import pytest

import rbteach as rb
from rbteach.display import simulate
from rbteach.studies import Design
from rbteach.studies.lookalike import Lookalike


def fitted(method="mm", seed=1, options=None, **design):
    return rb.fit("y ~ x1", simulate(Design(**design), seed), method, **(options or {}))


def test_students_interval_is_exact_for_least_squares():
    fit = fitted("ols", options={"cov_type": "classical"}, n=12, seed=2)
    assert Lookalike.of(fit).trend is None
    table = rb.calibrate(fit, intervals="formula", n_datasets=2000).table
    assert (abs(table.coverage - 0.95) < 3 * table.mc_se).all()


def test_shows_that_the_residual_scheme_fails_with_unequal_spread():
    fit = fitted(n=150, heteroscedasticity=0.8, x_distribution="exponential", options={"n_starts": 20})
    found = rb.calibrate(fit, intervals=["recommended", "residual"], n_datasets=60, n_resamples=79)
    assert "changes with" in found.assumptions[1]
    assert found.table.coverage["residual", "x1"] < found.table.coverage["recommended", "x1"] - 0.05


def test_the_simulated_data_have_the_users_outliers_and_spread():
    design = Design(n=400, contamination=0.1, sigma=3.0)
    data = simulate(design, 1)
    like = Lookalike.of(rb.fit("y ~ x1", data))
    assert like.trend is None and like.spreads == pytest.approx(3, rel=0.15)
    marked = like.draw(np.random.default_rng(0))[2]
    assert marked[data.outlier].all() and marked.sum() <= data.outlier.sum() + 3


def test_the_same_seed_gives_the_same_table_and_leaves_the_fit_alone():
    fit = fitted(contamination=0.1)
    before = fit.resid
    first, second = (rb.calibrate(fit, n_datasets=10, n_resamples=79, n_jobs=jobs).table for jobs in (1, 2))
    assert first.equals(second) and fit.resid.equals(before)
    assert {"recommended", "formula", "frb", "bca"} <= set(first.index.levels[0])


def test_a_curve_can_be_calibrated():
    fit = rb.fit_nonlinear("rate ~ vmax * conc / (k + conc)", rb.load("puromycin"), method="ls", cov_type="classical")
    table = rb.calibrate(fit, intervals="formula", n_datasets=200).table
    assert table.coverage.between(0.88, 0.99).all()


def test_refusals():
    with pytest.raises(rb.InputError, match="intervals"):
        rb.calibrate(fitted("lad"), intervals="formula")
    with pytest.warns(rb.FitWarning), pytest.raises(rb.InputError, match="exact"):
        rb.calibrate(fitted(sigma=0.0))
