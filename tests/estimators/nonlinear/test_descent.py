"""The losses and the batched minimisers, against R and SciPy."""

import json
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, stats

import rbteach as rb
from rbteach.estimators.nonlinear.curves import Problems
from rbteach.estimators.nonlinear.descent import MScale, descend, nelder_mead
from rbteach.estimators.nonlinear.losses import LOSSES
from rbteach.estimators.nonlinear.search import draw_subsets
from rbteach.estimators.nonlinear.specification import specify
from rbteach.streams import make_keys

HAMPEL = json.loads((Path(__file__).parents[2] / "reference/nonlinear.json").read_text())["hampel"]
FRAME, CURVE, START = specify("rate ~ vmax * conc / (k + conc)", rb.load("puromycin"))
PROBLEM = Problems(CURVE, FRAME.y[None])


@pytest.mark.parametrize("name", ["rho", "psi", "slope", "weight"])
def test_hampel_agrees_with_r(name):
    function = getattr(LOSSES["hampel"][1], name)
    np.testing.assert_allclose(function(np.array([*HAMPEL["u"], np.inf])), [*HAMPEL[name], HAMPEL[name][-1]], atol=1e-8)


@pytest.mark.parametrize("name", LOSSES)
def test_constants_give_50_percent_breakdown_and_95_percent_efficiency(name):
    (for_scale, loss), z = LOSSES[name], stats.norm.ppf((np.arange(100_000) + 0.5) / 100_000)
    assert for_scale.rho(z).mean() / for_scale.rho_max == pytest.approx(0.5, abs=2e-3)
    assert loss.slope(z).mean() ** 2 / np.mean(loss.psi(z) ** 2) == pytest.approx(0.95, abs=2e-3)


@pytest.mark.parametrize("name", LOSSES)
def test_m_scale_solves_its_equation(name):
    psi, rng = LOSSES[name][0], np.random.default_rng(0)
    residuals = rng.standard_cauchy((50, 21)) ** 3 * 10.0 ** rng.integers(-20, 20, (50, 1))
    scales = MScale(psi, 9.5)(residuals)
    np.testing.assert_allclose(psi.rho(residuals / scales[:, None]).sum(axis=1), 9.5 * psi.rho_max, rtol=1e-9)
    assert MScale(psi, 9.5)(np.array([[0.0] * 12 + [1.0] * 9])) == 0


@pytest.mark.parametrize("name", LOSSES)
def test_both_minimisers_agree_with_scipy(name):
    psi = LOSSES[name][1]

    def loss(params, which=None):
        return psi.rho(PROBLEM.residuals(np.atleast_2d(params)) / 10).sum(axis=1)

    best = optimize.minimize(lambda b: loss(b)[0], START, method="Nelder-Mead", tol=1e-12).x
    np.testing.assert_allclose(descend(PROBLEM, START[None], psi, np.array([10.0])).params[0], best, rtol=1e-6)
    np.testing.assert_allclose(nelder_mead(loss, PROBLEM, START[None], 1e-14)[0][0], best, rtol=1e-5)


def test_running_out_of_steps_is_not_convergence():
    assert not descend(PROBLEM, np.array([[1.0, 1.0]]), max_steps=2).converged[0]


def test_subsets_are_uniform_and_have_no_repeats():
    subsets, counts = np.unique(draw_subsets(make_keys(0, 1), 6000, 3, 5)[0], axis=0, return_counts=True)
    assert list(map(tuple, subsets)) == list(permutations(range(5), 3))
    assert stats.chisquare(counts).pvalue > 0.01
