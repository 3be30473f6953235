"""Iteratively reweighted least squares: the one loop behind least squares, M, S and MM."""

import math
from typing import NamedTuple

import numpy as np

from rbteach.kernels.codes import EXACT, FAILED, MAD_AT_NORMAL, NOT_CONVERGED, OK, SINGULAR, TINY
from rbteach.kernels.compiler import helper, kernel
from rbteach.kernels.layout import LANES, Array, aligned
from rbteach.kernels.rows import gram_size, least_squares_step, real_rows, residuals, select
from rbteach.kernels.simd import Vector, absolute, fma, load, maximum, minimum, spread, store, total

SQUARE, HUBER, BISQUARE = range(3)  # losses
FIXED, ROOT_MEAN_SQUARE, MEDIAN, CENTRED_MEDIAN, M_SCALE = range(5)  # how the scale is found at each step

# In multiples of a rule's `zero`: the scale by which an exact fit picks its rows, the scale below which a loss of rank
# is only rounding, and a move that is only rounding.
_EXACT_SCALE, _COLLAPSING_SCALE, _NO_MOVE = 100.0, 1e4, 1e-3

# The M-scale: its tolerances while the fit moves and at the end, and the limits of one Newton step as shares of it.
_ROUGH, _FINE = 1e-2, 1e-7
_MOST_FALL, _MOST_RISE = 0.75, 3.0
_FLAT = 1e-6  # a sum of slopes below this is a plateau
_CLOSED = 1e-14  # the width of a bracket, as a share of its end, that cannot shrink further
_MOST_STEPS = 2000


class Rule(NamedTuple):
    """What to iterate, and when to stop."""

    loss: int
    c: float
    scale: int
    constant: float  # the scale's divisor; for M_SCALE, the sum of rho, which has maximum 1
    tolerance: float  # on the root mean square move of the fitted values, in scales
    zero: float  # a scale up to this is an exact fit
    max_steps: int = _MOST_STEPS


def irls(
    data: Array, n: int, starts: Array, rule: Rule, scales: Array | None = None, row_weights: Array | None = None
) -> tuple[Array, Array, Array, Array]:
    """Iterate from (B, K, p) starts. Return coefficients, scales, status codes and sums of the loss.

    `scales`, (B, K), is needed for a FIXED scale. `row_weights`, (B or 1, n), multiply the estimating equation.
    """
    beta = np.array(starts, order="C")
    scale = np.ones(beta.shape[:2]) if scales is None else np.array(scales, order="C")
    status, loss = np.zeros(scale.shape, np.int64), np.full(scale.shape, np.nan)
    work = aligned(4, data.shape[2])
    real = real_rows(n, work[3])
    prior = real[None]
    if row_weights is not None:
        prior = aligned(len(row_weights), len(real))
        prior[:, :n] = row_weights
    _irls(data, n, prior, rule, beta, scale, status, loss, work, np.zeros(gram_size(beta.shape[2])))
    return beta, scale, status, loss


@helper
def bisquare_sums(u: Vector, rho: Vector, slope: Vector) -> tuple[Vector, Vector]:
    """Add rho(u), with c = 1 and maximum 1, to one sum and u rho'(u) / 6 to another."""
    square = minimum(u * u, 1.0)
    room = 1.0 - square
    return rho + (1.0 - room * room * room), fma(square, room * room, slope)


@helper
def bisquare_weight(u: Vector) -> Vector:
    """Return the weight for c = 1."""
    room = 1.0 - minimum(u * u, 1.0)
    return room * room


@helper
def _m_scale(r: Array, c: float, target: float, scale: float, tolerance: float, zero: float) -> float:
    """Solve sum rho(r / scale) = target by Newton's method, kept within a bracket."""
    low, high = 0.0, math.inf
    for _ in range(_MOST_STEPS):
        rho, slope = spread(0.0), spread(0.0)
        for i in range(0, len(r), LANES):
            rho, slope = bisquare_sums(load(r, i) * (1.0 / (c * scale)), rho, slope)
        excess = total(rho) - target
        if excess > 0:
            low = scale
        else:
            high = scale
        step = min(max(excess / (6.0 * total(slope) + TINY), -_MOST_FALL), _MOST_RISE)
        if abs(step) < tolerance and excess != 0:
            return scale * (1.0 + step)
        # On a plateau, where exactly half of the residuals are zero, the scale is the plateau's lower end.
        scale *= 1.0 + step if excess != 0 or total(slope) > _FLAT else 1.0 - _MOST_FALL
        if scale <= zero or (excess == 0 and scale == high) or high - low < _CLOSED * low:
            break
        if not low < scale < high:
            scale = math.sqrt(low) * math.sqrt(high)
    return scale


@helper
def _median_size(values: Array, real: Array, n: int, guess: float) -> float:
    middle, following = select(values, real, float((n + 1) // 2), guess)
    return middle if n % 2 else (middle + following) / 2


@helper
def _subtract(values: Array, real: Array, amount: float, out: Array) -> None:
    for i in range(0, len(values), LANES):
        store(out, i, (load(values, i) - amount) * load(real, i))


@helper
def _update_scale(
    r: Array, real: Array, scratch: Array, n: int, rule: Rule, scale: float, first: bool, last: bool
) -> float:
    if rule.scale == ROOT_MEAN_SQUARE:
        squares = spread(0.0)
        for i in range(0, len(r), LANES):
            squares = fma(load(r, i), load(r, i), squares)
        return math.sqrt(total(squares) / rule.constant)
    if rule.scale == MEDIAN:
        return _median_size(r, real, n, scale * rule.constant) / rule.constant
    if rule.scale == CENTRED_MEDIAN:
        # More than half of the residuals are within `reach` of zero, so adding it makes the median positive.
        reach = select(r, real, float(n // 2 + 1), scale)[0]
        for i in range(0, len(r), LANES):
            store(scratch, i, maximum(load(r, i) + reach, 0.0) * load(real, i))
        _subtract(r, real, _median_size(scratch, real, n, reach) - reach, scratch)
        return _median_size(scratch, real, n, scale * rule.constant) / rule.constant
    if rule.scale == M_SCALE:
        if first:
            scale = max(_median_size(r, real, n, scale) / MAD_AT_NORMAL, rule.zero)
        return _m_scale(r, rule.c, rule.constant, scale, _FINE if last else _ROUGH, rule.zero)
    return scale


@helper
def _reweigh(r: Array, prior: Array, loss: int, cutoff: float, weights: Array) -> None:
    for i in range(0, len(r), LANES):
        weight = load(prior, i)
        if loss == HUBER:
            weight *= cutoff / maximum(absolute(load(r, i)), cutoff)
        elif loss == BISQUARE:
            weight *= bisquare_weight(load(r, i) * (1.0 / cutoff))
        store(weights, i, weight)


@helper
def _total_loss(r: Array, prior: Array, rule: Rule, scale: float) -> float:
    """Return the sum of r² for least squares, and otherwise of rho(r / scale), where rho is u²/2 near zero."""
    result = spread(0.0)
    for i in range(0, len(r), LANES):
        u = absolute(load(r, i)) * (1.0 / (rule.c * max(scale, rule.zero)))
        if rule.loss == HUBER:
            loss = minimum(u, 1.0) * (u - minimum(u, 1.0) * 0.5) * (rule.c * rule.c)
        elif rule.loss == BISQUARE:
            loss = bisquare_sums(u, spread(0.0), spread(0.0))[0] * (rule.c * rule.c / 6)
        else:
            loss = load(r, i) * load(r, i)
        result = fma(loss, load(prior, i), result)
    return total(result)


@kernel
def _irls(
    batch: Array,
    n: int,
    priors: Array,
    rule: Rule,
    betas: Array,
    scales: Array,
    status: Array,
    losses: Array,
    work: Array,
    gram: Array,
) -> None:
    r, weights, scratch, real = work[0], work[1], work[2], work[3]
    for b in range(len(batch)):
        data, prior = batch[b], priors[b if len(priors) > 1 else 0]
        for k in range(betas.shape[1]):
            beta, scale = betas[b, k], scales[b, k]
            if math.isnan(beta[0]):
                scales[b, k], status[b, k] = math.nan, SINGULAR
                continue
            settled, full_rank, exact = False, True, False
            for step in range(rule.max_steps + 1):
                last = settled or step == rule.max_steps
                residuals(data, beta, r)
                scale = 0.0 if exact else _update_scale(r, real, scratch, n, rule, scale, step == 0, last)
                # At an exact fit, one more step fits the rows that lie on it and tests their rank.
                if last or not scale < math.inf or exact:
                    break
                exact = scale <= rule.zero
                _reweigh(r, prior, rule.loss, rule.c * (_EXACT_SCALE * rule.zero if exact else scale), weights)
                moved, solvable = least_squares_step(data, weights, r, scratch, gram, beta)
                # Huber's weights never reach 0. They lose rank only to rounding, as the scale collapses on a few rows.
                if rule.loss != HUBER or step == 0 or scale > _COLLAPSING_SCALE * rule.zero:
                    full_rank = solvable
                elif not solvable:
                    scale = 0.0
                    break
                settled = moved <= n * (rule.tolerance * scale + _NO_MOVE * rule.zero) ** 2
            losses[b, k] = _total_loss(r, prior, rule, scale)
            scales[b, k] = 0.0 if scale <= rule.zero else scale
            if not scale < math.inf:
                status[b, k] = FAILED
            elif not full_rank:
                status[b, k] = SINGULAR
            else:
                status[b, k] = EXACT if scale <= rule.zero else OK if settled else NOT_CONVERGED
