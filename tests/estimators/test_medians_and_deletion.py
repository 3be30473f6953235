"""padua, gme, trimmed and screened against plain loops written from the paper's steps."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import rbteach as rb
from rbteach import streams
from rbteach.estimators.model import Batch

pytestmark = pytest.mark.filterwarnings("ignore::rbteach.FitWarning")

x = np.arange(1.0, 21)
clean = 3 + 2 * x + np.round(0.5 * np.sin(x * x), 2)
shifts = np.zeros(20)
shifts[[4, 11, 17]] = 15, -20, 30


def least_squares(X, y):
    return np.linalg.lstsq(X, y)[0]


def full_rank(X):
    return np.linalg.matrix_rank(X) == X.shape[1]


def padua(X, y):
    subsets = map(list, combinations(range(len(y)), X.shape[1]))
    return np.median([np.linalg.solve(X[rows], y[rows]) for rows in subsets if full_rank(X[rows])], axis=0)


def leave_one_out(X, y):
    return [(np.delete(X, i, axis=0), np.delete(y, i)) for i in range(len(y))]


def gme(X, y):
    return np.median([least_squares(*rest) for rest in leave_one_out(X, y) if full_rank(rest[0])], axis=0)


def trimmed(X, y):
    cut = len(y) // 10
    rows = np.argsort(np.round(y - X @ padua(X, y), 8), kind="stable")[cut:-cut]
    return least_squares(X[rows], y[rows])


def screened(X, y, limit=None):
    keep = []
    for i, (A, b) in enumerate(leave_one_out(X, y)):
        beta = least_squares(A, b)
        variance = np.sum((b - A @ beta) ** 2) / (len(b) - len(beta)) * (1 + X[i] @ np.linalg.inv(A.T @ A) @ X[i])
        keep.append(abs(y[i] - X[i] @ beta) <= (limit or 2.5 * np.sqrt(variance)))
    return least_squares(X[keep], y[keep])


TWINS = [padua, gme, trimmed, screened]
METHODS = [twin.__name__ for twin in TWINS]


def line(method, y, x=x, **options):
    return rb.fit("y ~ x", pd.DataFrame({"x": x, "y": y}), method, **options)


@pytest.mark.parametrize("twin", TWINS)
@pytest.mark.parametrize("formula", ["stack_loss ~ air_flow + water_temp", "stack_loss ~ air_flow + water_temp - 1"])
def test_the_fit_equals_a_plain_version(twin, formula):
    fit = rb.fit(formula, rb.load("stackloss"), twin.__name__)
    np.testing.assert_allclose(fit.params, twin(fit.model.X, fit.model.y), rtol=1e-9)


@pytest.mark.parametrize("twin", TWINS)
@pytest.mark.parametrize("scheme", ["pairs", "wild"])
def test_batched_refits_equal_a_plain_version(twin, scheme):
    y = clean + shifts + 0.01 * np.sqrt(x)
    ours, plain = rb.bootstrap(line(twin.__name__, y), scheme, n_resamples=12), line(twin, y)
    expected = plain.model.solve(ours.scheme.draw(ours.keys)).params
    np.testing.assert_allclose(ours.replicates, expected, rtol=1e-8)


@pytest.mark.parametrize("twin", [gme, trimmed, screened])
def test_weights_scale_the_rows(twin):
    root = np.tile([1.0, 3.0], 10)
    fit = line(twin.__name__, clean + shifts, weights=root**2)
    np.testing.assert_allclose(fit.params, twin(np.column_stack([root, root * x]), root * (clean + shifts)))


def test_paduas_slope_is_theil_and_sens():
    stars = rb.load("stars")
    first, second = stars.columns[-2:]
    fit = rb.fit(f"{second} ~ {first}", stars, "padua")
    assert fit.params[first] == pytest.approx(stats.theilslopes(stars[second], stars[first]).slope)


def test_a_sample_of_subsets_comes_near_them_all():
    rng = np.random.default_rng(0)
    u = rng.normal(size=200)
    y = u + rng.normal(size=200)
    sampled, whole = line("padua", y, u, n_subsets=10_000), line("padua", y, u)
    assert "10000 random subsets" in repr(sampled)
    assert 0 < abs(sampled.params - whole.params).max() < 0.5 / np.sqrt(200)


@pytest.mark.parametrize("altered", [False, True])
def test_the_bootstrap_form_of_gme(altered):
    model, keys = line("gme", clean + shifts, samples="bootstrap", n_resamples=51).model, streams.make_keys(1, 1)
    rows, y = (np.arange(20) // 2, clean) if altered else (np.arange(20), clean + shifts)
    drawn = rows[streams.integers(streams.make_keys(int(keys[0]), 51), 20, 20)]
    expected = np.median([least_squares(model.X[sample], y[sample]) for sample in drawn], axis=0)
    np.testing.assert_allclose(
        model.solve(Batch(keys, y[None], rows[None]) if altered else Batch(keys)).params[0], expected
    )


def test_trimming_from_lad_drops_the_extreme_residuals():
    fit = line("trimmed", clean + shifts, alpha=0.15, start="lad")
    order = line("lad", clean + shifts).resid.sort_values().index
    assert set(fit.weights.index[fit.weights == 0]) == {*order[:3], *order[-3:]}


def test_screening_by_a_limit_in_the_responses_units():
    fit = line("screened", clean + shifts, limit=10)
    assert list(fit.weights.index[fit.weights == 0]) == [4, 11, 17]
    np.testing.assert_allclose(fit.params, screened(fit.model.X, fit.model.y, limit=10))


def test_screening_finds_one_outlier_and_is_masked_by_a_group():
    one, four = (line("screened", clean + 100 * (x > last)) for last in (19, 16))
    assert ((one.weights == 0).sum(), (four.weights == 0).sum()) == (1, 0)


@pytest.mark.parametrize("far", [(1e12, 20), (clean[-1], 1e12)])
def test_screening_removes_a_huge_response_or_regressor(far):
    fit = line("screened", [*clean[:-1], far[0]], [*x[:-1], far[1]])
    np.testing.assert_allclose(fit.params, line("ols", clean[:-1], x[:-1]).params)


@pytest.mark.parametrize("method", METHODS)
def test_a_timestamp_changes_no_slope(method):
    assert line(method, clean + shifts, x + 1.6e9).params["x"] == pytest.approx(
        line(method, clean + shifts).params["x"]
    )


@pytest.mark.parametrize(("method", "outliers"), [("padua", 1), ("trimmed", 1), ("gme", 0), ("screened", 0)])
def test_an_exact_fit_has_scale_zero_and_a_warning(method, outliers):
    with pytest.warns(rb.FitWarning, match="Exact fit"):
        fit = line(method, 3 + 2 * x + outliers * shifts)
    np.testing.assert_allclose([*fit.params, fit.scale], [3, 2, 0])


@pytest.mark.parametrize("method", METHODS)
def test_resamples_that_lack_a_dummy_are_counted(method):
    d = np.isin(x, [6, 13]) * 1.0
    fit = rb.fit("y ~ x + d", pd.DataFrame({"x": x, "d": d, "y": clean + 5 * d}), method)
    boot = rb.bootstrap(fit, "pairs", n_resamples=100)
    assert boot.n_failed >= (d[boot.scheme.draw(boot.keys).rows].sum(axis=1) == 0).sum() > 0
    assert boot.replicates["d"].between(3, 7).all()


def test_padua_finds_subsets_among_many_levels():
    rng = np.random.default_rng(0)
    data = pd.DataFrame({"g": np.repeat(list("abcdefghijklmnopqrst"), 3), "x": rng.normal(size=60)})
    fit = rb.fit("y ~ x + g", data.assign(y=2 * data.x + rng.normal(0, 0.1, 60)), "padua")
    assert fit.params["x"] == pytest.approx(2, abs=0.1)


def test_medians_that_do_not_belong_together_are_reported():
    rng = np.random.default_rng(0)
    data = pd.DataFrame(rng.normal([1000, 1000, 0], size=(15, 3)), columns=["a", "b", "y"])
    with pytest.warns(rb.FitWarning, match="misses the bulk of the data"):
        rb.fit("y ~ a + b", data, "padua")


@pytest.mark.parametrize(
    ("method", "options", "message"),
    [
        ("padua", {"weights": x}, "cannot honour weights"),
        ("padua", {"n_subsets": 0}, "n_subsets"),
        ("gme", {"n_resamples": 9}, "belongs to samples='bootstrap'"),
        ("gme", {"samples": "jack"}, "leave_one_out"),
        ("trimmed", {"alpha": 0.49}, "leaves 2 rows"),
        ("trimmed", {"alpha": 10}, "between 0 and 0.5"),
        ("screened", {"c": 2, "limit": 2}, "either c"),
        ("screened", {"limit": 1e-6}, "do not determine"),
    ],
)
def test_bad_options_are_named(method, options, message):
    with pytest.raises(rb.InputError, match=message):
        line(method, clean, **options)


def in_blocks(size):
    def estimator(X, y):
        blocks = map(list, combinations(range(len(y)), size))
        return np.median([least_squares(X[rows], y[rows]) for rows in blocks if full_rank(X[rows])], axis=0)

    return estimator


@pytest.mark.parametrize("size", [3, 5, 8])
def test_larger_blocks_and_their_refits_equal_a_plain_version(size):
    y, u = (clean + shifts)[:9], x[:9]
    ours, plain = line("padua", y, u, block_size=size), line(in_blocks(size), y, u)
    np.testing.assert_allclose(ours.params, plain.params)
    boot = rb.bootstrap(ours, "pairs", n_resamples=6)
    np.testing.assert_allclose(boot.replicates, plain.model.solve(boot.scheme.draw(boot.keys)).params)


def test_blocks_run_from_paduas_estimator_to_gme():
    y = clean + shifts
    np.testing.assert_allclose(line("padua", y, block_size=2).params, line("padua", y).params)
    largest, gme_fit = line("padua", y, block_size=19), line("gme", y)
    np.testing.assert_allclose(largest.params, gme_fit.params)
    np.testing.assert_allclose(rb.jackknife(largest).replicates, rb.jackknife(gme_fit).replicates)


def test_a_sample_of_blocks_comes_near_them_all():
    sampled, whole = (line("padua", clean, block_size=4, n_subsets=count) for count in (1000, 5000))
    assert "4-row least-squares fits to 1000 random subsets" in repr(sampled)
    assert "random" not in repr(whole)
    assert 0 < (abs(sampled.params - whole.params) / line("ols", clean).bse).max() < 0.3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"block_size": 1}, "from 2 to 19"),
        ({"block_size": 20}, "from 2 to 19"),
        ({"block_size": 5, "n_subsets": 10**8}, "n_subsets of at most"),
    ],
)
def test_a_block_size_that_cannot_be_used(options, message):
    with pytest.raises(rb.InputError, match=message):
        line("padua", clean, **options)


def test_maritzs_start_is_the_median_slope_and_intercept_of_all_pairs():
    y = clean + shifts + 0.01 * np.sqrt(x)
    i, j = np.triu_indices(20, 1)
    r = y - np.median((x[j] * y[i] - x[i] * y[j]) / (x[j] - x[i])) - stats.theilslopes(y, x).slope * x
    rows = np.argsort(r)[2:-2]
    np.testing.assert_allclose(line("trimmed", y, start="maritz").params, np.polyfit(x[rows], y[rows], 1)[::-1])
    with pytest.raises(rb.InputError, match="one regressor"):
        rb.fit("stack_loss ~ .", rb.load("stackloss"), "trimmed", start="maritz")
