"""WFBP.M and WFBP.WM against the paper's steps in plain NumPy."""

import numpy as np
import pandas as pd
import pytest

import rbteach as rb
from rbteach.papers import wfbp

FORMULA = "y ~ x1 + x2 + x3 + x4 + x5 + x6"
BOTH = pytest.mark.parametrize("method", wfbp.METHODS)


def sample(seed=0, **settings):
    x, y, _ = wfbp.WfbpDesign(**settings).draw(np.random.default_rng(seed))
    return pd.DataFrame(x, columns=[f"x{j}" for j in range(1, 7)]).assign(y=y)


def plain_m_step(data, method):
    """Equations 5 to 14: the weighted X, and the coefficients, residuals and weights of bisquare IRLS on it."""
    x, y = data.drop(columns="y").to_numpy(), data["y"].to_numpy()
    if method == "WFBP.WM":
        x = x * np.minimum(1, 12.591587 / rb.mcd(x).distances.to_numpy() ** 2)[:, None]
    X, w = np.column_stack([np.ones(len(y)), x]), np.ones(len(y))
    for _ in range(300):
        beta = np.linalg.solve(X.T * w @ X, X.T * w @ y)
        e = y - X @ beta
        w = np.clip(1 - (e / (4.685 * np.median(np.abs(e)) / 0.6745)) ** 2, 0, None) ** 2
    return X, beta, e, w


def plain_tests(data, X, center, responses):
    """Steps 1 and 4 to 7: the observed t, the standard deviation, the sorted bootstrap t and the p-values."""
    mm = rb.fit(FORMULA, data, cov_type="sandwich")
    tau = (mm.params / mm.bse).to_numpy()
    stars, rss = np.linalg.lstsq(X, responses.T)[:2]
    t = (stars.T - center) / np.sqrt(np.outer(rss / (len(X) - 7), np.diag(np.linalg.inv(X.T @ X))))
    p = 2 * np.minimum((t <= tau).mean(axis=0), (t > tau).mean(axis=0))
    return mm.params.to_numpy(), tau, stars.std(axis=1, ddof=1), np.sort(t, axis=0), p


@BOTH
@pytest.mark.parametrize("center", [None, (1, 1, 1, 1, 0, 0, 0)])
def test_the_papers_steps_on_the_same_resamples(method, center):
    data = sample()
    tests = wfbp.bootstrap(FORMULA, data, method, center=center, n_resamples=199)
    X, beta, _, _ = plain_m_step(data, method)
    responses = tests.resamples.scheme.draw(tests.resamples.keys).responses
    estimate, tau, sd, t, p = plain_tests(data, X, beta if center is None else center, responses)
    assert tests.tvalues.to_numpy() == pytest.approx(tau)
    assert tests.pvalues.to_numpy() == pytest.approx(p)
    both = np.column_stack([estimate - t[194] * sd, estimate - t[4] * sd])
    assert tests.conf_int().to_numpy() == pytest.approx(both, abs=1e-5)
    one = np.column_stack([estimate - np.abs(t[4]) * sd, estimate + np.abs(t[4]) * sd])
    assert tests.conf_int("one_quantile").to_numpy() == pytest.approx(one, abs=1e-5)


@BOTH
def test_residuals_are_drawn_in_proportion_to_their_weights(method):
    data = sample()
    boot = wfbp.bootstrap(FORMULA, data, method, n_resamples=4000).resamples
    X, beta, e, w = plain_m_step(data, method)
    drawn = (boot.scheme.draw(boot.keys).responses - X @ beta).ravel()
    shares = (np.abs(drawn[:, None] - e) < 1e-5).mean(axis=0)
    assert shares.sum() == pytest.approx(1)
    assert shares == pytest.approx(w / w.sum(), abs=0.0015)
    assert (w == 0).any()
    assert not shares[w == 0].any()


@BOTH
def test_the_own_estimate_reading_uses_no_mm_fit(method):
    data = sample()
    tests = wfbp.bootstrap(FORMULA, data, method, estimate="own")
    beta = plain_m_step(data, method)[1]
    assert tests.params.to_numpy() == pytest.approx(beta, abs=1e-5)
    assert tests.tvalues.to_numpy() == pytest.approx(beta / tests.bse.to_numpy(), abs=1e-4)


@BOTH
def test_the_summary_names_the_method_and_what_to_use(method):
    summary = wfbp.bootstrap(FORMULA, sample(), method).summary()
    assert summary.title.startswith(method)
    assert list(summary.table) == ["estimate", "se", "t", "low", "high", "p"]
    assert "rb.bootstrap" in summary.notes[-1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "WFBP.W"}, "Did you mean"),
        ({"estimate": "wm"}, "mm, own"),
        ({"center": [1, 2]}, "one finite number or 7"),
        ({"center": "truth"}, "one finite number or 7"),
        ({"center": np.nan}, "one finite number or 7"),
        ({"method": "WFBP.M", "whole_row": True}, "no option 'whole_row'"),
        ({"cov_type": "hc3"}, "cannot honour cov_type"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(rb.InputError, match=message):
        wfbp.bootstrap(FORMULA, sample(), **options)


def test_too_few_resamples_and_an_exact_fit():
    data = sample()
    with pytest.warns(rb.FitWarning, match="Raise n_resamples"):
        wfbp.bootstrap(FORMULA, data, n_resamples=20).conf_int()
    with pytest.warns(rb.FitWarning, match="Exact"), pytest.raises(rb.InputError, match="no errors to resample"):
        wfbp.bootstrap(FORMULA, data.assign(y=data["x2"]), "WFBP.M")


def test_the_design_and_its_two_readings():
    good, bad, clean = (
        sample(n=20_000, **settings) for settings in ({}, {"outlier_kind": "bad_leverage"}, {"contamination": 0.0})
    )
    errors = good["y"] - 1 - good[["x1", "x2", "x3"]].sum(axis=1)
    row = clean["x1"].idxmax()
    assert [(good["x1"] > 15).sum(), (good["x4"] > 15).sum(), (errors > 15).sum()] == [1, 1000, 1000]
    assert list(np.flatnonzero(good["y"] != bad["y"])) == [row]
    assert good["y"][row] - bad["y"][row] == pytest.approx(good["x1"][row] - clean["x1"][row])
    assert [errors[errors > 15].mean(), errors[errors < 15].var()] == pytest.approx([50, 2], rel=0.03)
    assert clean.corr()["x1"][["x2", "x3"]].to_numpy() == pytest.approx([0.2, 0.04], abs=0.02)
    together = sample(n=100, same_rows=True)
    assert (together["y"][together["x4"] > 15] > 15).all()
