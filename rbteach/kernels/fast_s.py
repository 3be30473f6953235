"""The screening stage of FAST-S (Salibián-Barrera and Yohai 2006). `irls` takes the best starts to convergence."""

import numpy as np

from rbteach.kernels.compiler import helper, kernel
from rbteach.kernels.irls import bisquare_sums, bisquare_weight
from rbteach.kernels.lanes import (
    Workspace,
    column_products,
    gather,
    lane_least_squares,
    lane_residuals,
    scatter,
    sort_lanes,
    workspace,
)
from rbteach.kernels.layout import LANES, Array, padded
from rbteach.kernels.simd import Vector, load, maximum, minimum, spread, store


def screen_s(data: Array, n: int, starts: Array, steps: int, target: float, zero: float) -> Array:
    """Improve (B, S, p) starts in place by reweighting steps. Return c times their approximate M-scales."""
    scores = np.empty((len(data), padded(starts.shape[1])))
    _screen_s(data, n, starts, steps, target, zero, scores, workspace(data, n))
    return scores


@helper
def _newton_step(r: Array, n: int, target: float, cutoff: Vector) -> Vector:
    rho, slope, inverse = spread(0.0), spread(1e-9), 1.0 / cutoff
    for i in range(n):
        rho, slope = bisquare_sums(load(r, i) * inverse, rho, slope)
    return cutoff * (1.0 + minimum(maximum((rho - target) / (slope * 6.0), -0.6), 1.0))


@kernel
def _screen_s(
    batch: Array, n: int, starts: Array, steps: int, target: float, zero: float, scores: Array, work: Workspace
) -> None:
    beta, r, weights, ordered, network, products, gram = work
    middle = min(n - 1, n - int(target))
    for b in range(len(batch)):
        data = batch[b]
        column_products(data, products)
        for first in range(0, starts.shape[1], LANES):
            gather(starts[b], first, beta)
            lane_residuals(data, n, beta, r)
            sort_lanes(r, False, ordered, network)
            cutoff = load(ordered, middle - 1) * 2.3 + zero  # c / 0.6745 times the median
            for _ in range(steps):
                inverse = 1.0 / cutoff
                for i in range(n):
                    store(weights, i, bisquare_weight(load(r, i) * inverse))
                lane_least_squares(products, weights, n, gram, beta)
                lane_residuals(data, n, beta, r)
                cutoff = _newton_step(r, n, target, cutoff)
            store(scores, (b, first), _newton_step(r, n, target, cutoff))
            scatter(beta, first, starts[b])
