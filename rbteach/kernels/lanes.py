"""Steps of sixteen candidate fits to one data set, one candidate in each vector lane.

`data` and the packing of Gram matrices are as in `rows`. Every other array has the lanes as its last axis. No step
branches on a lane's values: selection is by a sorting network, on single precision, which only ranks candidates.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rbteach.kernels.codes import PIVOT_FLOOR, PIVOT_SHARE
from rbteach.kernels.compiler import helper
from rbteach.kernels.layout import LANES, Array, aligned, padded
from rbteach.kernels.rows import gram_size
from rbteach.kernels.simd import (
    Vector,
    absolute,
    fma,
    less_product,
    load,
    maximum,
    order_rows,
    root,
    spread,
    store,
    where_le,
)


class Workspace(NamedTuple):
    """The arrays that a screening kernel works in."""

    beta: Array
    r: Array
    weights: Array
    ordered: Array
    network: Array
    products: Array
    gram: Array


@lru_cache(maxsize=32)
def _network(n: int) -> Array:
    """Return the pairs of rows that Batcher's merge exchange compares (Knuth, TAOCP 5.2.2, Algorithm M)."""
    top = 1 << max((n - 1).bit_length() - 1, 0)
    pairs = []
    for bit in (top >> k for k in range(top.bit_length())):
        q, match, distance = top, 0, bit
        while distance:
            first = np.flatnonzero(np.arange(n - distance) & bit == match)
            pairs.append(np.column_stack([first, first + distance]))
            distance, q, match = q - bit, q >> 1, bit
    return np.concatenate(pairs).astype(np.uint32)


def workspace(data: Array, n: int, *, grams: bool = True) -> Workspace:
    """Allocate for a batch of data sets, (B, p + 1, width), with n real rows."""
    p, width = data.shape[1] - 1, data.shape[2]
    size = padded(gram_size(p), 4) if grams else 0
    return Workspace(
        beta=aligned(p, LANES),
        r=aligned(width, LANES),
        weights=aligned(width, LANES),
        ordered=aligned(n, LANES, dtype=np.float32),
        network=_network(n),
        products=aligned(size, width),
        gram=aligned(size, LANES),
    )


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
def lane_residuals(data: Array, n: int, beta: Array, r: Array) -> None:
    """Set r = y - X beta."""
    p = len(beta)
    for i in range(0, n, 4):
        r0, r1, r2, r3 = spread(data[p, i]), spread(data[p, i + 1]), spread(data[p, i + 2]), spread(data[p, i + 3])
        for j in range(p):
            b = load(beta, j)
            r0, r1 = less_product(r0, b, data[j, i]), less_product(r1, b, data[j, i + 1])
            r2, r3 = less_product(r2, b, data[j, i + 2]), less_product(r3, b, data[j, i + 3])
        store(r, i, r0)
        store(r, i + 1, r1)
        store(r, i + 2, r2)
        store(r, i + 3, r3)


@helper
def sort_lanes(r: Array, signed: bool, ordered: Array, network: Array) -> None:
    """Sort each lane of r, or of |r|, into `ordered`."""
    for i in range(len(ordered)):
        store(ordered, i, load(r, i) if signed else absolute(load(r, i)))
    for k in range(len(network)):
        order_rows(ordered, network[k, 0], network[k, 1])


@helper
def mark_smallest(r: Array, ordered: Array, h: int, weights: Array) -> None:
    """Give weight 1 to the h rows of smallest |r| and any that tie with them, once `ordered` is sorted."""
    limit = fma(load(ordered, h - 1), 1 + 2e-7, 1e-37)  # allows for the rounding to single precision
    for i in range(len(ordered)):
        store(weights, i, where_le(absolute(load(r, i)), limit, 1.0, 0.0))


@helper
def column_products(data: Array, products: Array) -> None:
    """Multiply the columns in pairs, once, so that each Gram matrix is only a weighted sum."""
    p = len(data) - 1
    k = 0
    for a in range(p + 1):
        for b in range(min(a + 1, p)):
            for i in range(0, data.shape[1], LANES):
                store(products, (k, i), load(data, (a, i)) * load(data, (b, i)))
            k += 1


@helper
def lane_cholesky(products: Array, weights: Array, n: int, p: int, gram: Array) -> Vector:
    """Form and factor the weighted Gram matrices. Return 1 in the lanes of full rank and 0 in the others."""
    for k in range(0, len(gram), 4):
        g0 = g1 = g2 = g3 = spread(0.0)
        for i in range(n):
            w = load(weights, i)
            g0, g1 = fma(w, products[k, i], g0), fma(w, products[k + 1, i], g1)
            g2, g3 = fma(w, products[k + 2, i], g2), fma(w, products[k + 3, i], g3)
        store(gram, k, g0)
        store(gram, k + 1, g1)
        store(gram, k + 2, g2)
        store(gram, k + 3, g3)
    full_rank = spread(1.0)
    for a in range(p + 1):
        row = a * (a + 1) // 2
        for b in range(min(a + 1, p)):
            other = b * (b + 1) // 2
            value = load(gram, row + b)
            for k in range(b):
                value = less_product(value, load(gram, row + k), load(gram, other + k))
            if b < a:
                store(gram, row + b, value * load(gram, other + b))
            else:
                least = fma(load(gram, row + b), PIVOT_SHARE, PIVOT_FLOOR)
                full_rank = where_le(least, value, full_rank, 0.0)
                store(gram, row + b, 1.0 / root(maximum(value, least)))
    return full_rank


@helper
def lane_least_squares(products: Array, weights: Array, n: int, gram: Array, beta: Array) -> None:
    """Replace beta by the weighted least-squares fit, in the lanes where there is one."""
    p = len(beta)
    full_rank = lane_cholesky(products, weights, n, p, gram)
    last = p * (p + 1) // 2
    for a in range(p - 1, -1, -1):
        value = load(gram, last + a)
        for b in range(a + 1, p):
            value = less_product(value, load(gram, b * (b + 1) // 2 + a), load(gram, last + b))
        value *= load(gram, a * (a + 3) // 2)
        store(gram, last + a, value)
        store(beta, a, where_le(1.0, full_rank, value, load(beta, a)))
