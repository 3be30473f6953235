import numpy as np
import pytest
from numpy.testing import assert_allclose

import rbteach as rb
from rbteach.display import simulate
from rbteach.studies import Design

FORMULA = "y ~ x1 + x2"
DATA = simulate(Design(n=80, truth=(1, 2, 1), contamination=0.1, heteroscedasticity=0.3), 1)


def weight(u, c):
    return np.maximum(0, 1 - (u / c) ** 2) ** 2


def chi(u, c=1.54764):
    return 1 - np.maximum(0, 1 - (u / c) ** 2) ** 3


def plain_replicates(X, y, beta, beta_s, scale, c, resamples):
    """One step of the fixed-point equations, corrected by their numerical Jacobian, as the paper derives it."""
    n, p = X.shape

    def step(theta, rows):
        b, s = theta[:p], theta[p]
        weighted = X[rows].T * weight((y - X @ b)[rows] / s, c)
        new_scale = s * chi((y - X @ beta_s)[rows] / s).sum() / ((n - p) / 2)
        return np.append(np.linalg.solve(weighted @ X[rows], weighted @ y[rows]), new_scale)

    theta, everything = np.append(beta, scale), np.arange(n)
    slopes = [(step(theta + h, everything) - step(theta - h, everything)) / 2e-6 for h in 1e-6 * np.eye(p + 1)]
    correction = np.linalg.inv(np.eye(p + 1) - np.transpose(slopes))
    return np.array([theta + correction @ (step(theta, rows) - theta) for rows in resamples])[:, :p]


@pytest.mark.parametrize(("method", "c"), [("mm", 4.685061), ("s", 1.54764)])
def test_equals_the_corrected_fixed_point_step(method, c):
    fit, s = rb.fit(FORMULA, DATA, method), rb.fit(FORMULA, DATA, "s")
    boot = rb.bootstrap(fit, "frb", n_resamples=50)
    X = np.column_stack([np.ones(80), DATA[["x1", "x2"]]])
    rows = boot.scheme.draw(boot.keys).rows
    expected = plain_replicates(X, DATA.y.to_numpy(), fit.params, s.params.to_numpy(), fit.scale, c, rows)
    assert_allclose(boot.replicates, expected, atol=1e-4)


def test_follows_real_refits_in_a_large_sample():
    fit = rb.fit(FORMULA, simulate(Design(n=1000, truth=(1, 2, 1), contamination=0.1), 2).sort_values("x1"))
    fast, real = (rb.bootstrap(fit, scheme, n_resamples=200).replicates for scheme in ("frb", "recommended"))
    assert ((fast - real).std() < 0.1 * real.std()).all()


def test_the_size_of_rejected_outliers_does_not_matter():
    far = DATA.assign(y=DATA.y + 1e9 * DATA.outlier)
    near, far = (rb.bootstrap(rb.fit(FORMULA, data), "frb", n_resamples=99).replicates for data in (DATA, far))
    assert_allclose(far, near, atol=1e-5)


def test_other_estimators_and_refit_are_refused():
    with pytest.raises(rb.InputError, match="s and mm"):
        rb.bootstrap(rb.fit(FORMULA, DATA, "huber"), "frb")
    with pytest.raises(rb.InputError, match="cannot honour refit"):
        rb.bootstrap(rb.fit(FORMULA, DATA), "frb", refit="full")
