"""FAST-MCD (Rousseeuw and Van Driessen 1999).

The data are laid out as for a regression: a constant column, the variables, and a response that is ignored. A
candidate is the packed Cholesky factor of its rows' Gram matrix, which gives both its determinant and its distances.
"""

import math

import numpy as np

from rbteach.kernels.codes import LEAST_GAIN
from rbteach.kernels.compiler import helper, kernel
from rbteach.kernels.lanes import SUMS, Workspace, column_products, lane_cholesky, multiply, scatter
from rbteach.kernels.layout import LANES, Array, aligned, padded
from rbteach.kernels.ranks import mark_smallest, upper_bound
from rbteach.kernels.rows import cholesky, gram_size, keep_smallest, real_rows, weighted_gram
from rbteach.kernels.simd import fma, less_product, like, load, spread, store

_STEPS = 3


def screen_mcd(data: Array, n: int, subsets: Array, h: int, tolerance: float, precision: type) -> tuple[Array, Array]:
    """Concentrate (B, S, p) subsets of rows a few times. Return the factors, and scores that rank determinants.

    A step also keeps the rows whose squared distance exceeds the h-th by less than the share `tolerance`.
    """
    count, p = subsets.shape[1:]
    size = p * (p + 1) // 2
    factors, scores = np.empty((len(data), count, size)), np.empty((len(data), padded(count)))
    height, pairs = padded(n, SUMS), padded(size, SUMS)
    shapes = (height, size), (size, LANES), (height, LANES), (n, LANES), (pairs, padded(n)), (pairs, LANES)
    work = Workspace(*(aligned(*shape, dtype=precision) for shape in shapes))
    _screen_mcd(data, n, subsets, h, tolerance, factors, scores, work)
    return factors, scores


@helper
def _quadratic_form(factor: Array, p: int, form: Array) -> None:
    """Set `form` to the inverse Gram matrix, doubled off its diagonal: it turns a row's products into its distance."""
    for a in range(p):  # first the inverse of the factor
        row = a * (a + 1) // 2
        diagonal = load(factor, row + a)
        for b in range(a):
            value = like(diagonal, 0.0)
            for k in range(b, a):
                value = less_product(value, load(factor, row + k), load(form, k * (k + 1) // 2 + b))
            store(form, row + b, value * diagonal)
        store(form, row + a, diagonal)
    for a in range(p):
        for b in range(a + 1):
            value = like(diagonal, 0.0)
            for k in range(a, p):
                row = k * (k + 1) // 2
                value = fma(load(form, row + a), load(form, row + b), value)
            store(form, a * (a + 1) // 2 + b, value * (2.0 if b < a else 1.0))


@kernel
def _screen_mcd(
    batch: Array, n: int, subsets: Array, h: int, tolerance: float, factors: Array, scores: Array, work: Workspace
) -> None:
    products_by_row, form, distances, weights, products, gram = work
    count, p = subsets.shape[1], subsets.shape[2]
    for b in range(len(batch)):
        column_products(batch[b], p, products)
        for i in range(n):
            for k in range(len(form)):
                products_by_row[i, k] = products[k, i]
        for first in range(0, count, LANES):
            for i in range(n):
                store(weights, i, 0.0)
            for lane in range(LANES):
                for j in range(p):
                    weights[subsets[b, min(first + lane, count - 1), j], lane] = 1.0
            for step in range(_STEPS + 1):
                multiply(products, weights, gram)
                lane_cholesky(gram, p, p)
                if step < _STEPS:
                    _quadratic_form(gram, p, form)
                    multiply(products_by_row, form, distances)
                    mark_smallest(distances, upper_bound(distances, n, h, tolerance), weights)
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
                if not 0 < volume < previous * (1 - LEAST_GAIN):
                    break
                previous = volume
                for j in range(len(factor)):
                    factor[j] = gram[j]
            scores[b, k] = volume
            if volume < best:
                best = volume
                for i in range(support.shape[1]):
                    support[b, i] = kept[i] > 0
