"""Order statistics of sixteen candidates' residuals at once, one candidate in each vector lane."""

import math

from rbteach.kernels.compiler import helper
from rbteach.kernels.layout import Array
from rbteach.kernels.simd import (
    Vector,
    absolute,
    count_le,
    fma,
    highest,
    like,
    load,
    maximum,
    minimum,
    root,
    store,
    where_le,
)

# The first trial, as a share of the mean. It is irrational, so that no trial falls on a value of rounded data.
_GUESS = math.sqrt(0.5)
_NEGLIGIBLE, _HUGE = 1e-15, 1e30
_MOST_PASSES = 64


@helper
def upper_bound(r: Array, n: int, h: int, tolerance: float) -> Vector:
    """Replace r by |r|. Return a limit with h values up to it, or one that exceeds the h-th by at most `tolerance`.

    The limit is found by bisection of its logarithm. A pass only counts, so it stores nothing and never branches.
    """
    low = size = like(load(r, 0), 0.0)
    for i in range(n):
        value = absolute(load(r, i))
        store(r, i, value)
        size += value
    high, trial, factor = like(low, math.inf), minimum(_HUGE, size * (_GUESS / n)), 2.0
    for _ in range(_MOST_PASSES):
        count = count_le(r, n, trial)
        low, high = where_le(count, h, trial, low), where_le(h, count, trial, high)
        unsettled = where_le(fma(low, 1 + tolerance, 2 * _NEGLIGIBLE), high, 1.0, 0.0)
        if highest(unsettled) == 0:
            break
        trial = where_le(low, 0.0, maximum(high * (1 / factor), _NEGLIGIBLE), root(low) * root(high))
        trial = where_le(math.inf, high, low * factor, trial)
        trial = where_le(unsettled, 0.0, high, trial)  # so that a lane's answer does not depend on the other lanes
        factor *= factor
    return high


@helper
def largest_up_to(sizes: Array, n: int, limit: Vector) -> Vector:
    """Return the largest of the first n sizes that are at most `limit`."""
    largest = like(limit, 0.0)
    for i in range(n):
        largest = maximum(where_le(load(sizes, i), limit, load(sizes, i), 0.0), largest)
    return largest


@helper
def mark_smallest(sizes: Array, limit: Vector, weights: Array) -> None:
    """Give weight 1 to the rows whose size is at most `limit`, and 0 to the others."""
    for i in range(len(weights)):
        store(weights, i, where_le(load(sizes, i), limit, 1.0, 0.0))


@helper
def _order_two(a: Vector, b: Vector) -> tuple[Vector, Vector]:
    return minimum(a, b), maximum(a, b)


@helper
def sort(values: Array, n: int) -> None:
    """Sort the first n rows in each lane. The array's length is a power of two, and the other rows hold infinity.

    This is Batcher's bitonic sort, taken two stages at a time: four rows are loaded, compared in registers and stored.
    """
    for i in range(0, n, 4):
        a, b = _order_two(load(values, i), load(values, i + 1))
        c, d = _order_two(load(values, i + 2), load(values, i + 3))
        a, d = _order_two(a, d)
        b, c = _order_two(b, c)
        _store_pairs(values, i, i + 1, i + 2, i + 3, a, b, c, d)
    run = 4  # the length of the runs that are sorted, which are merged in pairs
    while run < n:
        gap = run // 2
        for first in range(0, n - run, 2 * run):
            for i in range(first, first + gap):  # the second run is read backwards
                j = 2 * first + 2 * run - 1 - i
                a, d = _order_two(load(values, i), load(values, j))
                b, c = _order_two(load(values, i + gap), load(values, j - gap))
                _store_pairs(values, i, i + gap, j - gap, j, a, b, c, d)
        end = min(n, (n - 1 + run) // (2 * run) * (2 * run))  # a last run with no partner is left alone
        while gap > 1:
            gap = max(gap // 4, 1)
            for first in range(0, end, 4 * gap):
                for i in range(first, first + gap):
                    a, c = _order_two(load(values, i), load(values, i + 2 * gap))
                    b, d = _order_two(load(values, i + gap), load(values, i + 3 * gap))
                    _store_pairs(values, i, i + gap, i + 2 * gap, i + 3 * gap, a, b, c, d)
        run *= 2


@helper
def _store_pairs(values: Array, i: int, j: int, k: int, m: int, a: Vector, b: Vector, c: Vector, d: Vector) -> None:
    """Store a and b in order in rows i and j, and c and d in order in rows k and m."""
    store(values, i, minimum(a, b))
    store(values, j, maximum(a, b))
    store(values, k, minimum(c, d))
    store(values, m, maximum(c, d))
