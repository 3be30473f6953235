"""Batched refits, and the resampling that is built on them."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import rbteach as rb
from rbteach.estimators.model import Batch
from rbteach.papers import wmm
from rbteach.streams import integers, make_keys, normals

MENTEN = "rate ~ vmax * conc / (k + conc)"
DATA = rb.load("puromycin").query("state == 'treated'")
KEYS = make_keys(5, 6)


def simulated(seed, **design):
    x, y, _ = wmm.CurveDesign(**design).draw(np.random.default_rng(seed))
    return pd.DataFrame({"x": x[:, 0], "y": y})


@pytest.mark.parametrize("options", [{"method": "ls"}, {}])
def test_a_refit_equals_a_fresh_fit_to_the_same_rows_and_responses(options):
    data = simulated(0)
    model = rb.fit_nonlinear(wmm.FORMULAS["ricker"], data, sd="x", **options).model
    responses, rows = model.y + 0.1 * normals(KEYS, 30), integers(KEYS, 40, 30)
    for found, y, chosen in zip(model.solve(Batch(KEYS, responses, rows)).params, responses, rows, strict=True):
        altered = data.assign(y=y * data["x"]).iloc[chosen]
        np.testing.assert_allclose(
            found, rb.fit_nonlinear(wmm.FORMULAS["ricker"], altered, sd="x", **options).params, 1e-5
        )


@pytest.mark.parametrize("options", [{"method": "ls"}, {"method": "lms"}, {}, wmm.SETTINGS])
def test_a_refit_does_not_depend_on_its_batch(options):
    model = pickle.loads(pickle.dumps(rb.fit_nonlinear(MENTEN, DATA, **options).model))
    rows = integers(KEYS, 12, 12)
    alone = [model.solve(Batch(KEYS[[b]], rows=rows[[b]])).params[0] for b in range(len(KEYS))]
    np.testing.assert_array_equal(model.solve(Batch(KEYS, rows=rows)).params, alone)


@pytest.mark.parametrize("options", [{"method": "ls"}, {}, wmm.SETTINGS])
def test_a_local_refit_finds_the_full_one_when_the_data_change_little(options):
    fit = rb.fit_nonlinear(wmm.FORMULAS["ricker"], simulated(1, contamination=0.2), sd="x", **options)
    batch = Batch(KEYS, fit.model.y + 0.01 * normals(KEYS, 30))
    np.testing.assert_allclose(fit.model.solve(batch, fit.estimates).params, fit.model.solve(batch).params, rtol=1e-4)


@pytest.mark.parametrize("method", ["ls", "lms", "mm"])
def test_a_resample_with_one_concentration_has_no_estimate(method):
    found = rb.fit_nonlinear(MENTEN, DATA, method=method).model.solve(Batch(KEYS[:1], rows=np.array([[0, 1] * 6])))
    assert not found.usable[0]
    assert np.isnan(found.params).all()


def test_repeating_solves_the_scale_at_the_final_estimate():
    data = simulated(2, contamination=0.1)
    for repeat in (True, False):
        fit = wmm.fit(wmm.FORMULAS["ricker"], data, sd="x", repeat=repeat)
        params = (fit.estimates.params if repeat else fit.estimates.initial)[0]
        u = (data["y"] - wmm.ricker(data["x"], *params)).to_numpy() / data["x"].to_numpy() / fit.scale
        assert fit.model.scale_loss.rho(u).mean() / fit.model.scale_loss.rho_max == pytest.approx(0.5, abs=1e-7)


@pytest.mark.parametrize("scheme", ["pairs", "residual", "wild", "weighted"])
def test_every_scheme_and_interval_serves_a_curve(scheme):
    fit = rb.fit_nonlinear(wmm.FORMULAS["ricker"], simulated(3, n=80), sd="x", n_starts=20)
    boot = rb.bootstrap(fit, scheme=scheme, n_resamples=299, rng=1)
    for method in ("percentile", "basic", "normal", "bc", "bca", "studentized", "symmetric"):
        distance = (boot.conf_int(method=method) - fit.conf_int()).div(fit.bse, axis=0)
        assert np.abs(distance.to_numpy()).max() < 1


def test_formula_band_is_the_delta_method():
    fit = rb.fit_nonlinear(MENTEN, DATA, method="ls", cov_type="classical")
    (vmax, k), conc, new = fit.params, DATA["conc"].to_numpy(), np.array([0.0, 0.05, 2.0])
    J, G = (np.column_stack([c / (k + c), -vmax * c / (k + c) ** 2]) for c in (conc, new))
    half = stats.t.ppf(0.95, 10) * fit.scale * np.sqrt(np.diag(G @ np.linalg.inv(J.T @ J) @ G.T))
    band = fit.conf_band(pd.DataFrame({"conc": new}), confidence_level=0.9)
    np.testing.assert_allclose([band["low"], band["high"]], vmax * new / (k + new) + np.outer([-1, 1], half), atol=1e-4)


def test_bands_cover_the_true_curve():
    new, hits = pd.DataFrame({"x": [1.0, 5.0, 9.0]}), []
    truth = 10 * new["x"] / (1 + new["x"])
    for seed in range(60):
        data = simulated(seed, model="michaelis_menten", n=40, contamination=0.1)
        fit = rb.fit_nonlinear(wmm.FORMULAS["michaelis_menten"], data, sd="x", n_starts=10)
        bands = fit.conf_band(new), rb.bootstrap(fit, scheme="pairs", n_resamples=99, rng=seed).conf_band(new)
        hits.append([truth.between(band["low"], band["high"]).mean() for band in bands])
    np.testing.assert_allclose(np.mean(hits, axis=0), 0.95, atol=0.045)
