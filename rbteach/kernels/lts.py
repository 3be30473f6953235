"""FAST-LTS (Rousseeuw and Van Driessen 2006): refit the h best rows, which can only lower their sum of squares."""

import math

import numpy as np

from rbteach.kernels.codes import LEAST_GAIN
from rbteach.kernels.compiler import kernel
from rbteach.kernels.lanes import (
    Workspace,
    by_row,
    column_products,
    gather,
    lane_least_squares,
    multiply,
    scatter,
    workspace,
)
from rbteach.kernels.layout import LANES, Array, aligned, padded
from rbteach.kernels.ranks import mark_smallest, upper_bound
from rbteach.kernels.rows import gram_size, keep_smallest, least_squares_step, real_rows, residuals
from rbteach.kernels.simd import count_le, fma, like, load, spread, store, total, where_le


def screen_lts(data: Array, n: int, starts: Array, steps: int, h: int, tolerance: float, precision: type) -> Array:
    """Improve (B, S, p) starts in place by concentration steps, and return their objectives.

    A step also keeps the rows whose |r| exceeds the h-th by less than the share `tolerance`.
    """
    scores = np.empty((len(data), padded(starts.shape[1])))
    _screen_lts(data, n, starts, steps, h, tolerance, scores, workspace(n, starts.shape[2], precision))
    return scores


@kernel
def _screen_lts(
    batch: Array, n: int, starts: Array, steps: int, h: int, tolerance: float, scores: Array, work: Workspace
) -> None:
    rows, beta, r, weights, products, gram = work
    for b in range(len(batch)):
        by_row(batch[b], n, rows)
        column_products(batch[b], len(beta), products)
        for first in range(0, starts.shape[1], LANES):
            gather(starts[b], first, beta)
            for step in range(steps + 1):
                multiply(rows, beta, r)
                limit = upper_bound(r, n, h, tolerance)
                if step < steps:
                    mark_smallest(r, limit, weights)
                    lane_least_squares(products, weights, gram, beta)
            squares = like(limit, 0.0)
            for i in range(n):
                size = where_le(load(r, i), limit, load(r, i), 0.0)
                squares = fma(size, size, squares)
            store(scores, (b, first), squares - (count_le(r, n, limit) - h) * limit * limit)
            scatter(beta, first, starts[b])


def polish_lts(data: Array, n: int, candidates: Array, h: int) -> Array:
    """Concentrate (B, K, p) candidates in place until nothing changes, and return their objectives."""
    scores = np.full(candidates.shape[:2], np.nan)
    work = aligned(4, data.shape[2])
    real_rows(n, work[3])
    _polish_lts(data, candidates, h, scores, work, np.zeros(gram_size(candidates.shape[2])))
    return scores


@kernel
def _polish_lts(batch: Array, candidates: Array, h: int, scores: Array, work: Array, gram: Array) -> None:
    r, kept, scratch, real = work[0], work[1], work[2], work[3]
    for b in range(len(batch)):
        data, limit = batch[b], 1.0
        for k in range(candidates.shape[1]):
            beta, previous = candidates[b, k], math.inf
            if math.isnan(beta[0]):
                continue
            while True:
                residuals(data, beta, r)
                limit = keep_smallest(r, real, h, limit, kept)
                squares = spread(0.0)
                for i in range(0, len(r), LANES):
                    squares = fma(load(r, i) * load(kept, i), load(r, i), squares)
                scores[b, k] = total(squares)
                if not scores[b, k] < previous * (1 - LEAST_GAIN):
                    break
                previous = scores[b, k]
                least_squares_step(data, kept, r, scratch, gram, beta)
