"""Huber's Proposal 2 against its defining equations. test_against_r.py compares it with R."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import rbteach as rb
from rbteach.estimators.joint_scale import huber_scale

pytestmark = pytest.mark.filterwarnings("ignore::rbteach.FitWarning")

x = np.arange(1.0, 21)
FORMULA = "stack_loss ~ air_flow + water_temp"


@pytest.mark.parametrize("k", [0.8, 1.345, 3])
def test_the_scale_solves_its_equation(k):
    r = np.random.default_rng(0).standard_t(1, (50, 17))
    expected = stats.norm.expect(lambda z: z * z, lb=-k, ub=k) + 2 * k * k * stats.norm.sf(k)
    clipped = np.minimum(np.abs(r) / huber_scale(r, k, 14)[:, None], k)
    assert (clipped**2).sum(axis=1) == pytest.approx(np.full(50, 14 * expected))


@pytest.mark.parametrize("method", ["huber", "bisquare"])
def test_a_refit_is_the_fit_to_its_resample_whatever_else_is_in_its_batch(method):
    data = rb.load("stackloss")
    fit = rb.fit(FORMULA, data, method, scale="joint")
    boot, fewer = (rb.bootstrap(fit, "pairs", n_resamples=count) for count in (20, 3))
    rows = boot.scheme.draw(boot.keys).rows[boot.replicates.index]
    plain = np.array([rb.fit(FORMULA, data.iloc[taken], method, scale="joint").params for taken in rows])
    assert (np.abs(boot.replicates - plain) < 0.01 * boot.bse).all(axis=None)
    assert fewer.replicates.equals(boot.replicates.loc[:2])


@pytest.mark.parametrize("shift", [0, 30])
def test_an_exact_fit_is_found_and_warned_of(shift):
    with pytest.warns(rb.FitWarning, match="exact"):
        fit = rb.fit("y ~ x", pd.DataFrame({"x": x, "y": 3 + 2 * x + shift * (x == 9)}), "huber", scale="joint")
    assert (*fit.params, fit.scale) == pytest.approx((3, 2, 0), abs=1e-6)


def test_the_size_of_a_gross_outlier_does_not_matter():
    near, far = (
        rb.fit("y ~ x", pd.DataFrame({"x": x, "y": x + np.sin(x * x) + shift * (x == 9)}), "huber", scale="joint")
        for shift in (100, 1e12)
    )
    assert (*far.params, far.scale) == pytest.approx((*near.params, near.scale), rel=1e-5)
