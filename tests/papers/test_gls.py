"""Generalised least squares against the textbook formula, its special cases, and measured coverage."""

import numpy as np
import pandas as pd
import pytest

import rbteach as rb
from rbteach.papers import medlad

N = 15
X = np.column_stack([np.ones(N), np.arange(N)])
SERIAL = 0.8 ** np.abs(np.subtract.outer(range(N), range(N)))


def sample(seed=0):
    return pd.DataFrame({"x": X[:, 1], "y": np.random.default_rng(seed).multivariate_normal(X @ [1, 2], SERIAL)})


def test_the_textbook_formula():
    data, inverse = sample(), np.linalg.inv(SERIAL)
    information = np.linalg.inv(X.T @ inverse @ X)
    beta = information @ X.T @ inverse @ data.y
    r = data.y.to_numpy() - X @ beta
    fit = medlad.gls("y ~ x", data, 7 * SERIAL)
    np.testing.assert_allclose(fit.params, beta)
    np.testing.assert_allclose(fit.resid, r)
    np.testing.assert_allclose(fit.bse, np.sqrt(np.diag(information) * (r @ inverse @ r) / (N - 2)))
    assert "Generalised least squares: y ~ x" in repr(fit)


def test_a_diagonal_covariance_gives_weighted_least_squares():
    fit = medlad.gls("y ~ x", sample(), np.diag(X[:, 1] + 1))
    weighted = rb.fit("y ~ x", sample(), "ols", weights=1 / (X[:, 1] + 1), cov_type="classical")
    np.testing.assert_allclose(fit.conf_int(), weighted.conf_int())


def test_its_interval_covers_with_dependent_errors():
    limits = np.array([medlad.gls("y ~ x", sample(seed), SERIAL).conf_int(0.8).loc["x"] for seed in range(250)])
    assert np.mean((limits[:, 0] < 2) & (limits[:, 1] > 2)) == pytest.approx(0.8, abs=3 * np.sqrt(0.16 / 250))


def test_a_dropped_row_leaves_the_covariance_too_whatever_its_label():
    data, kept = sample().set_axis(["same"] * N), np.arange(N) != 4
    data.iloc[4, 1] = np.nan
    with pytest.warns(rb.FitWarning, match="Dropped 1"):
        fit = medlad.gls("y ~ x", data, SERIAL)
    np.testing.assert_allclose(fit.params, medlad.gls("y ~ x", data[kept], SERIAL[np.ix_(kept, kept)]).params)


@pytest.mark.parametrize(
    ("covariance", "message"),
    [
        (np.ones(N), "has shape"),
        (np.tril(SERIAL), "not symmetric"),
        (np.ones((N, N)), "not positive definite"),
        (-SERIAL, "not positive definite"),
        (SERIAL * np.nan, "finite"),
        ("ar1", "finite"),
    ],
)
def test_bad_input(covariance, message):
    with pytest.raises(rb.InputError, match=message):
        medlad.gls("y ~ x", sample(), covariance)
