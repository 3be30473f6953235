import numpy as np
import pytest
from scipy import stats

from rbteach.errors import InputError
from rbteach.studies import Design


def draw(**settings):
    return Design(**settings).draw(np.random.default_rng(1))


@pytest.mark.parametrize(
    ("kind", "x_shift", "y_shift"), [("vertical", 0, 7 * 2), ("good_leverage", 7, 7 * 3), ("bad_leverage", 7, 0)]
)
def test_each_kind_moves_only_the_outliers_by_the_stated_size(kind, x_shift, y_shift):
    clean_x, clean_y, _ = draw(truth=(1, 3, -1), sigma=2)
    x, y, outliers = draw(truth=(1, 3, -1), sigma=2, contamination=0.2, outlier_size=7, outlier_kind=kind)
    assert outliers.sum() == 6
    np.testing.assert_allclose(x - clean_x, np.outer(outliers, [x_shift, 0]), atol=1e-12)
    np.testing.assert_allclose(y - clean_y, outliers * y_shift, atol=1e-12)


@pytest.mark.parametrize(("n", "share", "count"), [(45, 0.05, 2), (30, 0.05, 2), (10, 0.25, 3), (10, 1, 10), (9, 0, 0)])
def test_the_number_of_outliers_is_the_nearest_with_halves_rounded_up(n, share, count):
    assert draw(n=n, contamination=share)[2].sum() == count


def test_regressors_and_errors_have_the_stated_distributions():
    x, y, _ = draw(n=20_000, truth=(1, 2, 0, 0), correlation=0.5, heteroscedasticity=0.7, sigma=3, error_df=3)
    np.testing.assert_allclose(np.cov(x.T), [[1, 0.5, 0.25], [0.5, 1, 0.5], [0.25, 0.5, 1]], atol=0.04)
    errors = (y - 1 - 2 * x[:, 0]) / (3 * np.exp(0.7 * x[:, 0]))
    assert stats.kstest(errors, stats.t(3).cdf).pvalue > 0.01


@pytest.mark.parametrize(("name", "law"), [("uniform", stats.uniform), ("exponential", stats.expon)])
def test_other_regressors(name, law):
    x = draw(n=5000, x_distribution=name, x_scale=10)[0]
    assert stats.kstest(x[:, 0], law(scale=10).cdf).pvalue > 0.01


def test_fixed_regressors_stay_while_the_errors_change():
    design = Design(x_seed=3)
    (x1, y1, _), (x2, y2, _) = (design.draw(np.random.default_rng(seed)) for seed in (1, 2))
    assert np.array_equal(x1, x2)
    assert not np.allclose(y1, y2)


def test_a_curve_gives_the_mean():
    x, y, _ = draw(curve=lambda x, a, b: a * np.exp(b * x), truth=(2, -1), sigma=0)
    np.testing.assert_allclose(y, 2 * np.exp(-x[:, 0]))


def test_the_title_lists_what_was_changed_however_it_was_typed():
    assert Design(n=20, contamination=0.1, sigma=1, truth=[1, 1]).title == "n=20, contamination=0.1"


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"contamination": 10}, "contamination must be a number from 0 to 1"),
        ({"outlier_kind": "bad leverage"}, "Did you mean 'bad_leverage'"),
        ({"n": 2}, "n must be"),
        ({"truth": 1}, "truth must list"),
        ({"truth": (1, np.nan)}, "truth must be"),
        ({"truth": (1,), "outlier_kind": "bad_leverage"}, "need a regressor"),
        ({"correlation": 0.5, "x_distribution": "uniform"}, "normal regressors only"),
        ({"coefficients": ("a",)}, "1 names"),
    ],
)
def test_bad_settings_are_named(settings, message):
    with pytest.raises(InputError, match=message):
        Design(**settings)
