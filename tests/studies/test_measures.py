import numpy as np
import pytest

from rbteach.studies.measures import measure_all, quantile


def measures(estimate, truth=1.0, **reported):
    arrays = {name: np.asarray(value, dtype=float) for name, value in {"estimate": estimate, **reported}.items()}
    return measure_all(arrays, np.zeros(len(estimate)), truth, 0.95)


def test_measures_of_four_data_sets_and_a_failure():
    nan = np.nan
    found = measures([0, 1, 2, 5, nan], se=[1, 1, 2, 4, nan], low=[-1, 1, 1.5, 2, nan], high=[0.5, 2, 3, 9, nan])
    expected = {
        "bias": 1,
        "true_sd": np.sqrt(14 / 3),
        "rmse": np.sqrt(18 / 4),
        "mean_se": 2,
        "coverage": 0.25,
        "miss_below": 0.25,
        "miss_above": 0.5,
        "mean_width": 11 / 4,
        "median_width": 1.5,
        "power": 0.75,
        "failures": 0.2,
    }
    assert {name: found[name].value for name in expected} == pytest.approx(expected)
    assert found["bias"].mc_se == pytest.approx(np.sqrt(14 / 3) / 2)


def test_a_test_rejects_by_its_pvalue_if_it_has_one():
    found = measures([0, 0], truth=0.0, low=[-1, -1], high=[1, 1], pvalue=[0.05, 0.06])
    assert (found["size"].value, found["excludes_zero"].value) == (0.5, 0)
    assert "power" not in found


def test_an_unbounded_interval_covers_and_spares_the_median_width():
    found = measures([1, 1, 1], low=[0, 0, -np.inf], high=[2, 2, np.inf])
    assert [found[name].value for name in ("coverage", "mean_width", "median_width", "failures")] == [1, np.inf, 2, 0]


def test_monte_carlo_errors_match_the_spread_over_repeated_studies():
    rng = np.random.default_rng(0)
    studies = []
    for _ in range(300):
        estimate, se = 1.3 + rng.logistic(size=600), rng.gamma(9, 0.2, size=600)
        found = measures(estimate, se=se, low=estimate - 1.5 * se, high=estimate + 1.5 * se)
        found["paired"] = found["median"] - quantile(estimate + rng.normal(size=600), 0.5)
        studies.append(found)
    for name in studies[0].keys() - {"failures", "warnings"}:
        actual = np.std([study[name].value for study in studies])
        assert np.mean([study[name].mc_se for study in studies]) == pytest.approx(actual, rel=0.15), name
