"""Steps of sixteen candidate fits to one data set, one candidate in each vector lane.

`data` and the packing of Gram matrices are as in `rows`. The arrays that hold candidates have the lanes as their last
axis, and no step branches on one lane's values. Each step works in the precision of the workspace.
"""

from typing import NamedTuple

from rbteach.kernels.codes import PIVOT_FLOOR, PIVOT_SHARE, PIVOT_SHARE_SINGLE
from rbteach.kernels.compiler import helper
from rbteach.kernels.layout import CACHE_LINE, LANES, Array, aligned, padded
from rbteach.kernels.rows import gram_size
from rbteach.kernels.simd import Vector, fma, less_product, like, load, load_line, maximum, root, store, where_le

# `multiply` keeps this many sums of a cache line each. With AVX2 they fill 10 of the 16 registers, which is enough
# to keep the multipliers busy; with ARM's 128-bit vectors, 20 of 32.
SUMS = 5


class Workspace(NamedTuple):
    """The arrays that a screening kernel works in."""

    rows: Array  # the data by row, as (-x, y)
    beta: Array  # the coefficients and then 1, so that rows @ beta is the residuals
    r: Array
    weights: Array
    products: Array
    gram: Array


def workspace(n: int, p: int, precision: type) -> Workspace:
    """Allocate for regressions of n rows on p columns."""
    height, size = padded(n, SUMS), padded(gram_size(p), SUMS)
    shapes = (height, p + 1), (p + 1, LANES), (height, LANES), (n, LANES), (size, padded(n)), (size, LANES)
    work = Workspace(*(aligned(*shape, dtype=precision) for shape in shapes))
    work.beta[p] = 1.0
    return work


@helper
def gather(candidates: Array, first: int, block: Array) -> None:
    """Put the candidates from `first` on into lanes. Spare lanes repeat the last one."""
    for lane in range(LANES):
        source = min(first + lane, len(candidates) - 1)
        for j in range(candidates.shape[1]):
            block[j, lane] = candidates[source, j]


@helper
def scatter(block: Array, first: int, candidates: Array) -> None:
    """Undo `gather`."""
    for lane in range(min(LANES, len(candidates) - first)):
        for j in range(candidates.shape[1]):
            candidates[first + lane, j] = block[j, lane]


@helper
def multiply(matrix: Array, vectors: Array, out: Array) -> None:
    """Set out = matrix @ vectors. The rows of the matrix number a multiple of SUMS, and spare columns are ignored."""
    for lane in range(0, LANES, CACHE_LINE // vectors.itemsize):
        for k in range(0, len(matrix), SUMS):
            s0 = s1 = s2 = s3 = s4 = like(load_line(vectors, 0), 0.0)
            for i in range(len(vectors)):
                v = load_line(vectors, (i, lane))
                s0, s1, s2 = fma(v, matrix[k, i], s0), fma(v, matrix[k + 1, i], s1), fma(v, matrix[k + 2, i], s2)
                s3, s4 = fma(v, matrix[k + 3, i], s3), fma(v, matrix[k + 4, i], s4)
            store(out, (k, lane), s0)
            store(out, (k + 1, lane), s1)
            store(out, (k + 2, lane), s2)
            store(out, (k + 3, lane), s3)
            store(out, (k + 4, lane), s4)


@helper
def by_row(data: Array, n: int, rows: Array) -> None:
    """Fill a workspace's `rows`."""
    p = len(data) - 1
    for i in range(n):
        for j in range(p + 1):
            rows[i, j] = -data[j, i] if j < p else data[j, i]


@helper
def column_products(data: Array, columns: int, products: Array) -> None:
    """Multiply the first columns in pairs, once, so that each Gram matrix is only a weighted sum."""
    p = len(data) - 1
    k = 0
    for a in range(columns):
        for b in range(min(a + 1, p)):
            for i in range(0, data.shape[1], LANES):
                store(products, (k, i), load(data, (a, i)) * load(data, (b, i)))
            k += 1


@helper
def lane_cholesky(gram: Array, p: int, columns: int) -> Vector:
    """Factor Gram matrices in place, as `rows.cholesky` does. Return 1 in the lanes of full rank and 0 in others."""
    share = PIVOT_SHARE if gram.itemsize == 8 else PIVOT_SHARE_SINGLE
    full_rank = like(load(gram, 0), 1.0)
    for a in range(columns):
        row = a * (a + 1) // 2
        for b in range(min(a + 1, p)):
            other = b * (b + 1) // 2
            value = load(gram, row + b)
            for k in range(b):
                value = less_product(value, load(gram, row + k), load(gram, other + k))
            if b < a:
                store(gram, row + b, value * load(gram, other + b))
            else:
                least = fma(load(gram, row + b), share, PIVOT_FLOOR)
                full_rank = where_le(least, value, full_rank, 0.0)
                store(gram, row + b, 1.0 / root(maximum(value, least)))
    return full_rank


@helper
def lane_least_squares(products: Array, weights: Array, gram: Array, beta: Array) -> None:
    """Replace beta by the weighted least-squares fit, in the lanes where there is one."""
    p = len(beta) - 1
    multiply(products, weights, gram)
    full_rank = lane_cholesky(gram, p, p + 1)
    last = p * (p + 1) // 2
    for a in range(p - 1, -1, -1):
        value = load(gram, last + a)
        for b in range(a + 1, p):
            value = less_product(value, load(gram, b * (b + 1) // 2 + a), load(gram, last + b))
        value *= load(gram, a * (a + 3) // 2)
        store(gram, last + a, value)
        store(beta, a, where_le(1.0, full_rank, value, load(beta, a)))
