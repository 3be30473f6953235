"""gm and wm against their definitions in plain NumPy."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import chi2

import rbteach as rb
from rbteach import streams
from rbteach.estimators.mcd import scatters
from rbteach.estimators.model import Batch

FORMULA = "y ~ a + b"
BOTH = pytest.mark.parametrize("method", ["gm", "wm"])


def sample(n=50, seed=0, good=True):
    rng = np.random.default_rng(seed)
    a, b, e = rng.standard_normal((3, n))
    moved = a + 8 * (np.arange(n) < 3)
    e[-2:] += 12
    return pd.DataFrame({"a": moved, "b": b, "y": 1 + 2 * (moved if good else a) - b + e})


def omega_of(distances, k=2):
    return np.minimum(1, chi2.ppf(0.95, k) / np.asarray(distances) ** 2)


def plain_fit(data, omega, method, whole_row=False):
    x, y = data[["a", "b"]].to_numpy(), data["y"].to_numpy()
    if method == "wm":
        x, first, omega = x * omega[:, None], omega if whole_row else np.ones(len(y)), np.ones(len(y))
    else:
        first = np.ones(len(y))
    X, w = np.column_stack([first, x]), omega
    for _ in range(500):
        beta = np.linalg.solve(X.T * w @ X, X.T * w @ y)
        r = y - X @ beta
        w = omega * np.clip(1 - (r / (4.685 * np.median(np.abs(r)) / 0.6745)) ** 2, 0, None) ** 2
    return beta, w


@pytest.mark.parametrize("good", [True, False])
@pytest.mark.parametrize(("method", "options"), [("gm", {}), ("wm", {}), ("wm", {"whole_row": True})])
def test_the_definition(method, options, good):
    data = sample(good=good)
    omega = omega_of(rb.mcd(data[["a", "b"]]).distances)
    beta, weights = plain_fit(data, omega, method, **options)
    fit = rb.fit(FORMULA, data, method=method, **options)
    assert fit.model.leverage_weights.to_numpy() == pytest.approx(omega)
    assert fit.params.to_numpy() == pytest.approx(beta, abs=1e-6)
    assert fit.weights.to_numpy() == pytest.approx(weights, abs=1e-6)


@BOTH
def test_a_pairs_resample_finds_its_own_leverage_weights(method):
    data = sample()
    boot = rb.bootstrap(rb.fit(FORMULA, data, method=method), scheme="pairs", n_resamples=8)
    batch = boot.scheme.draw(boot.keys)
    found = scatters(data[["a", "b"]].to_numpy(), batch.keys, batch.rows)
    plain = [
        plain_fit(data.iloc[rows], omega_of(scatter.distances), method)[0]
        for rows, scatter in zip(batch.rows, found, strict=True)
    ]
    assert boot.replicates.to_numpy() == pytest.approx(np.array(plain), abs=1e-3)


@BOTH
def test_a_refit_does_not_depend_on_its_batch(method):
    model, keys = rb.fit(FORMULA, sample(), method=method).model, streams.make_keys(1, 5)
    rows = streams.integers(keys, 50, 50)
    assert (model.solve(Batch(keys, rows=rows)).params[3] == model.solve(Batch(keys[3:4], rows=rows[3:4])).params).all()


@BOTH
def test_every_interval_and_the_jackknife_work(method):
    fit = rb.fit(FORMULA, sample(), method=method)
    boot = rb.bootstrap(fit, n_resamples=199)
    for interval in ("percentile", "bca", "studentized"):
        limits = boot.conf_int(interval, 0.8)
        assert (limits["low"] < fit.params).all()
        assert (fit.params < limits["high"]).all()
    assert rb.jackknife(fit).n_failed == 0


def test_the_sandwich_of_gm_includes_the_leverage_weights():
    data = sample()
    fit = rb.fit(FORMULA, data, method="gm", cov_type="sandwich")
    X, omega = np.column_stack([np.ones(50), data["a"], data["b"]]), fit.model.leverage_weights.to_numpy()
    v = np.clip(fit.resid.to_numpy() / fit.scale / 4.685, -1, 1)
    bread = np.linalg.inv(X.T * (omega * (1 - v**2) * (1 - 5 * v**2)) @ X)
    meat = X.T * (omega * 4.685 * fit.scale * v * (1 - v**2) ** 2) ** 2 @ X
    assert fit.cov_params().to_numpy() == pytest.approx(bread @ meat @ bread)
    with pytest.raises(rb.InputError, match="sandwich, hc3"):
        rb.fit(FORMULA, data, method="gm", cov_type="classical")


def test_gm_does_not_depend_on_the_origin_of_x_and_wm_does():
    data = sample()
    slope = {
        method: [rb.fit(FORMULA, data.assign(a=data["a"] + shift), method=method).params["a"] for shift in (0, 1000)]
        for method in ("gm", "wm")
    }
    assert slope["gm"][1] == pytest.approx(slope["gm"][0])
    assert abs(slope["wm"][1] - slope["wm"][0]) > 1


@BOTH
def test_a_factor_takes_no_part_in_the_distance_and_its_coding_does_not_matter(method):
    data = sample().assign(g=["u", "v", "v", "v", "w"] * 10)
    fit = rb.fit(FORMULA + " + g", data, method=method)
    recoded = rb.fit(FORMULA + " + g", data.replace({"g": {"u": "z"}}), method=method)
    assert fit.model.omega == pytest.approx(omega_of(rb.mcd(data[["a", "b"]]).distances))
    assert fit.fittedvalues.to_numpy() == pytest.approx(recoded.fittedvalues.to_numpy())


@BOTH
def test_without_a_measured_regressor_it_is_bisquare(method):
    data = sample().assign(g=["u", "v"] * 25)
    with pytest.warns(rb.FitWarning, match="no measured regressor"):
        fit = rb.fit("y ~ g", data, method=method)
    assert fit.params.to_numpy() == pytest.approx(rb.fit("y ~ g", data, method="bisquare").params.to_numpy())


@BOTH
@pytest.mark.parametrize("slope", [0, 3])
def test_a_column_that_makes_the_mcd_singular_is_left_out_of_the_distance(method, slope):
    data = sample()
    data.loc[10:, "b"] = slope * data["a"]
    with pytest.warns(rb.FitWarning, match="weights ignore b"):
        fit = rb.fit(FORMULA, data, method=method)
    omega = omega_of(rb.mcd(data[["a"]]).distances, k=1)
    assert fit.params.to_numpy() == pytest.approx(plain_fit(data, omega, method)[0], abs=1e-6)


@BOTH
def test_resamples_with_a_singular_mcd_still_count(method):
    data = sample()
    data.loc[30:, "b"] = 0.0
    assert rb.bootstrap(rb.fit(FORMULA, data, method=method), scheme="pairs", n_resamples=60).n_failed <= 1


@BOTH
def test_an_exact_fit_and_too_few_rows(method):
    data = pd.DataFrame({"x": np.arange(1.0, 21)})
    data["y"] = 3 + 2 * data["x"] + 30 * data["x"].isin([5, 12])
    with pytest.warns(rb.FitWarning, match="Exact fit"):
        assert rb.fit("y ~ x", data, method=method).params.to_numpy() == pytest.approx([3, 2])
    with pytest.raises(rb.InputError, match="at least 6 rows"):
        rb.fit(FORMULA, sample().head(5), method=method)


@BOTH
def test_equal_prior_weights_change_nothing(method):
    plain, weighted = (rb.fit(FORMULA, sample(), method=method, weights=w) for w in (None, np.full(50, 9.0)))
    first, second = (rb.bootstrap(fit, scheme="pairs", n_resamples=5).replicates for fit in (plain, weighted))
    assert first.to_numpy() == pytest.approx(second.to_numpy(), abs=1e-3)
