"""FAST-MCD (Rousseeuw and Van Driessen 1999).

The data are laid out as for a regression: a constant column, the variables, and a response that is ignored. A
candidate is the packed Cholesky factor of its rows' Gram matrix, which gives both its determinant and its distances.
"""

import math

import numpy as np

from rbteach.kernels.compiler import helper, kernel
from rbteach.kernels.lanes import (
    Workspace,
    column_products,
    lane_cholesky,
    mark_smallest,
    scatter,
    sort_lanes,
    workspace,
)
from rbteach.kernels.layout import LANES, Array, aligned, padded
from rbteach.kernels.rows import cholesky, gram_size, keep_smallest, real_rows, weighted_gram
from rbteach.kernels.simd import fma, less_product, load, spread, store

_STEPS = 3


def screen_mcd(data: Array, n: int, subsets: Array, h: int) -> tuple[Array, Array]:
    """Concentrate (B, S, p) subsets of rows a few times. Return the factors, and scores that rank determinants."""
    count, p = subsets.shape[1:]
    factors, scores = np.empty((len(data), count, p * (p + 1) // 2)), np.empty((len(data), padded(count)))
    _screen_mcd(data, n, subsets, h, factors, scores, workspace(data, n))
    return factors, scores


@helper
def _lane_distances(data: Array, n: int, factor: Array, z: Array, distances: Array) -> None:
    for i in range(n):
        square, k = spread(0.0), 0
        for a in range(len(z)):
            value = spread(data[a, i])
            for b in range(a):
                value = less_product(value, load(factor, k + b), load(z, b))
            value *= load(factor, k + a)
            store(z, a, value)
            square = fma(value, value, square)
            k += a + 1
        store(distances, i, square)


@kernel
def _screen_mcd(batch: Array, n: int, subsets: Array, h: int, factors: Array, scores: Array, work: Workspace) -> None:
    z, distances, weights, ordered, network, products, gram = work
    count, p = subsets.shape[1], subsets.shape[2]
    for b in range(len(batch)):
        column_products(batch[b], products)
        for first in range(0, count, LANES):
            for i in range(n):
                store(weights, i, 0.0)
            for lane in range(LANES):
                for j in range(p):
                    weights[subsets[b, min(first + lane, count - 1), j], lane] = 1.0
            lane_cholesky(products, weights, n, p, gram)
            for _ in range(_STEPS):
                _lane_distances(batch[b], n, gram, z, distances)
                sort_lanes(distances, False, ordered, network)
                mark_smallest(distances, ordered, h, weights)
                lane_cholesky(products, weights, n, p, gram)
            volume = spread(1.0)
            for a in range(1, p):
                volume *= load(gram, 0) / load(gram, a * (a + 3) // 2)
            store(scores, (b, first), volume)
            scatter(gram, first, factors[b])


def polish_mcd(data: Array, n: int, factors: Array, h: int) -> tuple[Array, Array]:
    """Concentrate (B, K, size) factors in place until nothing changes. Return scores and each best one's h rows."""
    p = data.shape[1] - 1
    scores, support = np.full(factors.shape[:2], np.nan), np.zeros((len(data), n), np.bool_)
    work = aligned(4, data.shape[2])
    real_rows(n, work[3])
    _polish_mcd(data, factors, h, scores, support, work, aligned(p, LANES), np.zeros(gram_size(p)))
    return scores, support


@helper
def _row_distances(data: Array, factor: Array, z: Array, distances: Array) -> None:
    for i in range(0, len(distances), LANES):
        square, k = spread(0.0), 0
        for a in range(len(z)):
            value = load(data, (a, i))
            for b in range(a):
                value = less_product(value, factor[k + b], load(z, b))
            value *= factor[k + a]
            store(z, a, value)
            square = fma(value, value, square)
            k += a + 1
        store(distances, i, square)


@kernel
def _polish_mcd(
    batch: Array, factors: Array, h: int, scores: Array, support: Array, work: Array, z: Array, gram: Array
) -> None:
    distances, kept, scratch, real = work[0], work[1], work[2], work[3]
    p = len(z)
    for b in range(len(batch)):
        data, limit, best = batch[b], 1.0, math.inf
        for k in range(factors.shape[1]):
            factor, previous, volume = factors[b, k], math.inf, 1.0
            if math.isnan(factor[0]):
                continue
            while True:
                _row_distances(data, factor, z, distances)
                limit = keep_smallest(distances, real, h, limit, kept)
                weighted_gram(data, kept, distances, scratch, gram)
                volume = 1.0 if cholesky(gram, p) else 0.0
                for a in range(1, p if volume > 0 else 0):
                    volume *= gram[0] / gram[a * (a + 3) // 2]
                if not 0 < volume < previous * (1 - 1e-12):
                    break
                previous = volume
                for j in range(len(factor)):
                    factor[j] = gram[j]
            scores[b, k] = volume
            if volume < best:
                best = volume
                for i in range(support.shape[1]):
                    support[b, i] = kept[i] > 0
