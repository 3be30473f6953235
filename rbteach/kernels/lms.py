"""Least median of squares: rank exact fits by their narrowest band of h rows, then narrow the best bands further."""

import math

import numpy as np

from rbteach.kernels.compiler import helper, kernel
from rbteach.kernels.lanes import SUMS, by_row, gather, multiply, scatter, workspace
from rbteach.kernels.layout import LANES, Array, aligned, padded
from rbteach.kernels.ranks import sort
from rbteach.kernels.rows import keep_smallest, real_rows, residuals
from rbteach.kernels.simd import absolute, fma, highest, less_product, like, load, maximum, spread, store, where_le
from rbteach.kernels.simplex import coordinates, exchange, reset

# A minimax fit ties p + 1 rows at the edge of its band. If rounding chose among them, the search would take another
# path on another processor. So in every such choice, a later row counts as larger, by up to this share.
_TILT = 1e-7
# Widths in single precision lie just where `best_candidates` cuts digits off, and rounding would part equal ones.
_OFF_THE_EDGE = 1 + 1e-12
_NARROWER = 1 - 1e-9  # the share of its width below which a band has really narrowed

# The simplex method: its steps, the first bounds on the move and the slack of a row, both in half-widths of the band,
# the least pivot, and the margin by which a ratio must win.
_STEPS, _STEPS_A_COLUMN = 50, 20
_LOOSE, _SLACK = 100.0, 1e-10
_LEAST_PIVOT, _MARGIN = 1e-9, 1e-11


def screen_lms(data: Array, n: int, starts: Array, h: int, constant: bool) -> Array:
    """Return the h-th smallest |r| of (B, S, p) starts. If column 0 is `constant`, adjust its coefficient first."""
    scores = np.empty((len(data), padded(starts.shape[1])))
    rows, beta = workspace(n, starts.shape[2], np.float64)[:2]
    ordered = aligned(1 << (n + SUMS).bit_length(), LANES, dtype=np.float32)  # which is enough to rank the starts
    ordered[:] = np.inf
    _screen_lms(data, n, starts, h, constant, scores, rows, beta, ordered)
    return scores * _OFF_THE_EDGE


@kernel
def _screen_lms(
    batch: Array, n: int, starts: Array, h: int, constant: bool, scores: Array, rows: Array, beta: Array, ordered: Array
) -> None:
    for b in range(len(batch)):
        by_row(batch[b], n, rows)
        for first in range(0, starts.shape[1], LANES):
            gather(starts[b], first, beta)
            multiply(rows, beta, ordered)
            for i in range(n, len(rows)):
                store(ordered, i, math.inf)
            for i in range(0 if constant else n):
                store(ordered, i, absolute(load(ordered, i)))
            sort(ordered, n)
            half = load(ordered, h - 1)
            if constant:
                width, bottom = like(half, math.inf), like(half, 0.0)
                for i in range(n - h + 1):
                    span = load(ordered, i + h - 1) - load(ordered, i)
                    width, bottom = where_le(span, width, span, width), where_le(span, width, load(ordered, i), bottom)
                half = width * 0.5
                store(beta, 0, load(beta, 0) + (bottom + half) / batch[b, 0, 0])
                scatter(beta, first, starts[b])
            store(scores, (b, first), half)


def polish_lms(data: Array, n: int, candidates: Array, h: int) -> Array:
    """Replace (B, K, p) candidates by minimax fits to their h best rows while that helps. Return the h-th r²."""
    size = candidates.shape[2] + 1
    scores = np.full(candidates.shape[:2], np.nan)
    work = aligned(5, data.shape[2])
    real_rows(n, work[3])
    work[4, :n] = 1 + np.linspace(0, _TILT, n)
    _polish_lms(data, candidates, h, scores, work, aligned(size, padded(size)), aligned(5, padded(size)))
    return scores


@helper
def _keep(work: Array, h: int, guess: float) -> float:
    """Mark the h rows of smallest |r| with their tilts, and return the largest |r| among them."""
    r, kept, tilted, real, tilt = work[0], work[1], work[2], work[3], work[4]
    for i in range(0, len(r), LANES):
        store(tilted, i, load(r, i) * load(tilt, i))
    keep_smallest(tilted, real, h, guess, kept)
    largest = spread(0.0)
    for i in range(0, len(r), LANES):
        largest = where_le(load(kept, i), 0.0, largest, maximum(absolute(load(r, i)), largest))
        store(kept, i, load(kept, i) * load(tilt, i))
    return highest(largest)


@helper
def _worst_row(data: Array, r: Array, kept: Array, move: Array, moved: Array) -> int:
    """Set moved = (r - X move) * kept, and return the row where it is largest."""
    largest = spread(0.0)
    for i in range(0, len(r), LANES):
        value = load(r, i)
        for j in range(len(data) - 1):
            value = less_product(value, load(data, (j, i)), move[j])
        value *= load(kept, i)
        store(moved, i, value)
        largest = maximum(absolute(value), largest)
    worst = highest(largest)
    for i in range(len(r)):
        if abs(moved[i]) == worst:
            return i
    return 0


@helper
def _minimax(data: Array, r: Array, kept: Array, limit: float, moved: Array, inverse: Array, small: Array) -> None:
    """Put in small[0] the move that minimises the largest |r| of the kept rows, by the simplex method on the dual.

    A basis vector is a signed row (x, 1), and the simplex multipliers are the move and the band's half-width. The
    first basis is the worst row with p loose bounds on the move, which the real rows then drive out.
    """
    p = len(data) - 1
    move, costs, vector, entering = small[0], small[1], small[2], small[3]
    reset(inverse)
    for j in range(len(move)):
        move[j] = 0.0
    for step in range(_STEPS + _STEPS_A_COLUMN * p):
        row = _worst_row(data, r, kept, move, moved)
        if step > 0 and not abs(moved[row]) > (move[p] + _SLACK * limit) * kept[row]:
            break
        sign = 1.0 if moved[row] > 0 else -1.0
        for j in range(p):
            vector[j] = sign * data[j, row]
            if step == 0:
                inverse[j, j], costs[j] = -1.0 if vector[j] > 0 else 1.0, -_LOOSE * limit
        vector[p] = 1.0
        coordinates(inverse, vector, entering)
        leaving, least = p, math.inf
        for k in range(p + 1 if step > 0 else 0):
            if entering[k] > _LEAST_PIVOT and inverse[k, p] < (least - _MARGIN) * entering[k]:
                leaving, least = k, inverse[k, p] / entering[k]
        exchange(inverse, entering, leaving)
        costs[leaving] = sign * r[row]
        for j in range(0, len(move), LANES):
            value = spread(0.0)
            for k in range(p + 1):
                value = fma(load(inverse, (k, j)), costs[k], value)
            store(move, j, value)


@kernel
def _polish_lms(
    batch: Array, candidates: Array, h: int, scores: Array, work: Array, inverse: Array, small: Array
) -> None:
    r, kept, moved = work[0], work[1], work[2]
    move, trial = small[0], small[4]
    for b in range(len(batch)):
        data = batch[b]
        for k in range(candidates.shape[1]):
            beta = candidates[b, k]
            if math.isnan(beta[0]):
                continue
            residuals(data, beta, r)
            limit = _keep(work, h, 1.0)
            while limit > 0:
                _minimax(data, r, kept, limit, moved, inverse, small)
                for j in range(len(beta)):
                    trial[j] = beta[j] + move[j]
                residuals(data, trial, r)
                narrower = _keep(work, h, limit)
                if not narrower < limit * _NARROWER:
                    break
                limit = narrower
                for j in range(len(beta)):
                    beta[j] = trial[j]
                if limit > move[len(beta)] * _NARROWER:  # the same rows are still the best
                    break
            scores[b, k] = limit * limit
