"""The screening stage of FAST-S (Salibián-Barrera and Yohai 2006). `irls` takes the best starts to convergence."""

import numpy as np

from rbteach.kernels.compiler import helper, kernel
from rbteach.kernels.irls import bisquare_sums, bisquare_weight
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
from rbteach.kernels.layout import LANES, Array, padded
from rbteach.kernels.ranks import largest_up_to, upper_bound
from rbteach.kernels.simd import Vector, like, load, maximum, minimum, store

_ROUGH = 0.1  # the tolerance of the median |r|, which only starts the scale off
_CUTOFF_IN_MEDIANS = 2.3  # c / 0.6745
_LEAST_SLOPE = 1e-9
_MOST_FALL, _MOST_RISE = 0.6, 1.0  # of the scale in one step, as shares of it


def screen_s(data: Array, n: int, starts: Array, steps: int, target: float, zero: float, precision: type) -> Array:
    """Improve (B, S, p) starts in place by reweighting steps. Return c times their approximate M-scales."""
    scores = np.empty((len(data), padded(starts.shape[1])))
    _screen_s(data, n, starts, steps, target, zero, scores, workspace(n, starts.shape[2], precision))
    return scores


@helper
def _newton_step(r: Array, n: int, target: float, cutoff: Vector) -> Vector:
    rho, slope, inverse = like(cutoff, 0.0), like(cutoff, _LEAST_SLOPE), 1.0 / cutoff
    for i in range(n):
        rho, slope = bisquare_sums(load(r, i) * inverse, rho, slope)
    return cutoff * (1.0 + minimum(maximum((rho - target) / (slope * 6.0), -_MOST_FALL), _MOST_RISE))


@kernel
def _screen_s(
    batch: Array, n: int, starts: Array, steps: int, target: float, zero: float, scores: Array, work: Workspace
) -> None:
    rows, beta, r, weights, products, gram = work
    middle = min(n - 1, n - int(target))
    for b in range(len(batch)):
        by_row(batch[b], n, rows)
        column_products(batch[b], len(beta), products)
        for first in range(0, starts.shape[1], LANES):
            gather(starts[b], first, beta)
            multiply(rows, beta, r)
            cutoff = largest_up_to(r, n, upper_bound(r, n, middle, _ROUGH)) * _CUTOFF_IN_MEDIANS + zero
            for _ in range(steps):
                inverse = 1.0 / cutoff
                for i in range(n):
                    store(weights, i, bisquare_weight(load(r, i) * inverse))
                lane_least_squares(products, weights, gram, beta)
                multiply(rows, beta, r)
                cutoff = _newton_step(r, n, target, cutoff)
            store(scores, (b, first), _newton_step(r, n, target, cutoff))
            scatter(beta, first, starts[b])
