"""The kernels' building blocks against NumPy."""

from collections import Counter

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from rbteach import streams
from rbteach.kernels.layout import LANES, aligned, padded
from rbteach.kernels.picking import best_candidates, take_rows
from rbteach.kernels.ranks import sort, upper_bound
from rbteach.kernels.rows import real_rows, select
from rbteach.kernels.simd import store
from rbteach.kernels.starts import draw_starts


@numba.njit
def kth(values, real, k, guess):
    return select(values, real, float(k), guess)


@settings(max_examples=300)
@given(
    st.lists(st.floats(-1e300, 1e300) | st.sampled_from([0.0, 1.0, -1.0]), min_size=2, max_size=70),
    st.floats(0, 1),
    st.floats(0, 1e300),
)
def test_selection_equals_sorting(values, place, guess):
    n = len(values)
    k = 1 + int(place * (n - 2))
    row = aligned(padded(n))
    row[:n] = values
    assert kth(row, real_rows(n, aligned(padded(n))), k, guess) == tuple(np.sort(np.abs(values))[k - 1 : k + 1])


@numba.njit
def sort_in_lanes(values, n):
    sort(values, n)


def test_lanes_are_sorted_at_every_length():
    rng = np.random.default_rng(0)
    for n in range(1, 300):
        values = np.full((max(1 << (n - 1).bit_length(), 4), LANES), np.inf, np.float32)
        values[:n] = np.round(rng.normal(size=(n, LANES)) * 2.0 ** np.arange(LANES))  # with many ties, and with none
        expected = np.sort(values, axis=0)
        sort_in_lanes(values, n)
        assert (values == expected).all(), n


@numba.njit
def bounds(values, h, tolerance, out):
    store(out, 0, upper_bound(values, len(values), h, tolerance))


@pytest.mark.parametrize("precision", [np.float32, np.float64])
@pytest.mark.parametrize("tolerance", [0.1, 1e-3])
def test_bisection_keeps_h_values_and_none_far_beyond(precision, tolerance):
    rng, limits = np.random.default_rng(1), np.empty(LANES)
    for n in (2, 5, 31, 200):
        values = rng.normal(size=(n, LANES)) * 10.0 ** np.arange(-8, 8)
        values[:, ::2] = values[rng.integers(n, size=n), ::2]  # repeated, as in a resample
        values[: n // 3, ::3] *= 1e20
        values[n // 2 :, 5] = 0
        sizes = np.sort(np.abs(values.astype(precision)), axis=0)
        for h in {1, n // 2 + 1, n}:
            bounds(values.astype(precision), h, tolerance, limits)
            assert (sizes[h - 1] <= limits).all()
            assert (np.where(sizes <= limits, sizes, 0) <= sizes[h - 1] * (1 + 1.01 * tolerance)).all()


@pytest.mark.parametrize("levels", [0, 12])
def test_starts_fit_their_rows_exactly(levels):
    rng = np.random.default_rng(0)
    X = np.column_stack([rng.normal(size=(36, 2)), np.eye(12)[np.arange(36) % 12, :levels]])
    y = rng.normal(size=36)
    data = take_rows(np.ascontiguousarray([[*X.T, y]]), np.arange(36)[None])
    (starts,), (subsets,) = draw_starts(data, 36, streams.make_keys(0, 1), 100)
    assert_allclose(np.linalg.solve(X[subsets], y[subsets, None])[..., 0], starts, rtol=1e-7)


def test_subsets_are_equally_likely():
    data = take_rows(np.random.default_rng(0).normal(size=(1, 3, 5)), np.arange(5)[None])
    counts = Counter(map(frozenset, draw_starts(data, 5, streams.make_keys(0, 1), 10_000)[1][0].tolist()))
    assert len(counts) == 10 and all(abs(count - 1000) < 120 for count in counts.values())


def test_a_nan_with_its_sign_set_is_still_a_failure():
    best = best_candidates(np.arange(3.0).reshape(1, 3, 1), np.array([[2.0, np.copysign(np.nan, -1), 1.0]]), 3)
    assert_allclose(best.ravel(), [2, 0, np.nan])


def test_best_candidates_skip_repeats_and_failures():
    scores = np.array([[3.0, np.nan, 1.0, 3.0, np.inf, 0.0]])
    best = best_candidates(np.arange(6.0).reshape(1, 6, 1), scores, 4)
    assert_allclose(best[0, :, 0], [5, 2, 0, np.nan])
