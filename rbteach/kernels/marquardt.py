"""Levenberg-Marquardt steps for a batch of curves, under a square or a bounded loss.

A kernel cannot call a user's model. So `advance` takes the model's values at each fit's trial point, moves every
fit on by one step, and writes the points at which it wants the next values.
"""

import math

from rbteach.kernels.codes import TINY
from rbteach.kernels.compiler import helper, kernel
from rbteach.kernels.layout import Array

SQUARE, BISQUARE, HAMPEL = range(3)  # losses
CONVERGED, RUNNING, STALLED, UNDEFINED = range(4)  # outcomes
OBJECTIVE, SCALE, DAMPING, ENOUGH = range(4)  # the columns of `progress`

# The damping: its range, its least value after a refused step, and its factors after an accepted and a refused one.
_LEAST_DAMPING, _MOST_DAMPING, _RETRY_DAMPING = 1e-13, 1e12, 1e-7
_EASE, _STIFFEN = 5.0, 8.0
_NEAR = 2e-3  # the predicted gain, as a share of the objective, below which Newton's method takes over
_ROUNDING = 2e-15  # of a residual, as a share of the curve
_AFTER_REFUSAL = 1e3  # times the gain that counts as converged: so near the minimum, a refusal is rounding
_STEEPEST = 1e150  # a derivative whose square does not overflow

# A parameter is nudged by what changes the curve in its eighth digit, which suits a date as well as a rate, but by
# no less and no more than these shares of its size.
_NUDGE, _LEAST_NUDGE, _MOST_NUDGE = 3e-8, 1e-14, 1e-5

# The M-scale: its steps, its tolerance, the largest factor of one step, and where every bounded loss is flat, in c.
_SCALE_STEPS, _SCALE_TOLERANCE, _SCALE_FACTOR, _FLAT = 400, 1e-7, 5.0, 10.0


@helper
def _loss(kind: int, c: float, u: float) -> tuple[float, float, float]:
    """Return rho(u), psi(u) / u and psi'(u)."""
    if kind == SQUARE:
        return u * u / 2, 1.0, 1.0
    v = abs(u) * (1 / c)
    if kind == BISQUARE:
        room = max(1 - v * v, 0.0)
        return c * c / 6 * (1 - room * room * room), room * room, room * (5 * room - 4)
    if v <= 1.5:  # Hampel's loss, with its corners at 1.5, 3.5 and 8 times c
        return u * u / 2, 1.0, 1.0
    if v <= 3.5:
        return c * c * 1.5 * (v - 0.75), 1.5 / v, 0.0
    if v < 8:
        return c * c * (7.5 - (8 - v) * (8 - v) / 6), (8 - v) / (3 * v), -1 / 3
    return c * c * 7.5, 0.0, 0.0


@helper
def _m_scale(residuals: Array, kind: int, c: float, count: float, scale: float) -> float:
    """Solve sum(rho(r / s)) = count * max(rho) for s, by Newton's method in a bracket, from the guess `scale`."""
    nonzero = 0
    for r in residuals:
        nonzero += r != 0
    if nonzero <= count:
        return 0.0
    target = count * _loss(kind, c, _FLAT * c)[0]
    low, high = 0.0, math.inf
    for _ in range(_SCALE_STEPS):
        excess, slope, inverse = -target, 0.0, 1 / scale
        for r in residuals:
            u = min(abs(r) * inverse, _FLAT * c)
            rho, weight, _ = _loss(kind, c, u)
            excess += rho
            slope += weight * u * u
        if abs(excess) <= _SCALE_TOLERANCE * slope:
            return scale * (1 + excess / slope) if slope > 0 else scale
        low, high = (scale, high) if excess > 0 else (low, scale)
        scale *= min(max(1 + excess / max(slope, TINY), 1 / _SCALE_FACTOR), _SCALE_FACTOR)
        if not low < scale < high:
            scale = (low + high) / 2
    return scale


@kernel
def m_scales(residuals: Array, kind: int, c: float, count: float, scales: Array) -> None:
    """Replace the guesses in `scales` by the M-scale of each row of `residuals`."""
    for b in range(len(residuals)):
        scales[b] = _m_scale(residuals[b], kind, c, count, scales[b] if scales[b] > 0 else 1.0)


@helper
def _damped_step(matrix: Array, gradient: Array, ridge: Array, factor: Array, step: Array) -> float:
    """Solve (matrix + diag(ridge)) step = gradient, and return gradient . step, or -1 if there is no minimum.

    An infinite ridge holds its parameter still.
    """
    p = len(step)
    gain = 0.0
    for j in range(p):  # L D L', with 1 / D on the diagonal of `factor` and L D above it
        pivot, forward = matrix[j, j] + ridge[j], gradient[j]
        for k in range(j):
            entry = matrix[j, k]
            for i in range(k):
                entry -= factor[j, i] * factor[i, k]
            factor[k, j], factor[j, k] = entry, entry * factor[k, k]
            pivot -= entry * factor[j, k]
            forward -= factor[j, k] * step[k]
        if not pivot > 0:
            return -1.0
        factor[j, j], step[j] = 1 / pivot, forward
        gain += forward * forward * factor[j, j]
    for j in range(p - 1, -1, -1):
        step[j] *= factor[j, j]
        for k in range(j + 1, p):
            step[j] -= factor[k, j] * step[k]
    return gain


@kernel
def advance(
    values: Array,  # (p + 1, A, m): the curve at each trial point, and with each parameter nudged
    y: Array,  # (B, m)
    active: Array,  # (B,): the first A name the running fits; rewritten
    points: Array,  # (p, p + 1, B): where `values` were taken; rewritten
    params: Array,  # (B, p): the best point so far
    progress: Array,  # (B, 4)
    outcome: Array,  # (B,)
    memory: Array,  # (B, 4, p, p): the two curvature matrices, the gradient and the nudges at `params`
    limits: Array,  # (3, p): lower bounds, upper bounds and typical sizes
    loss: Array,  # the kind and the constant of the loss, then those and the count of a scale to keep re-solving
    tolerance: float,
    by_row: Array,  # (p + 3, m), work space
    by_parameter: Array,  # (p + 3, p), work space
) -> int:
    """Accept or refuse each running fit's trial point, choose its next, and return how many are still running."""
    p, m = params.shape[1], y.shape[1]
    kind, c, scale_kind, scale_c, count = int(loss[0]), loss[1], int(loss[2]), loss[3], loss[4]
    columns, residuals, weights, slopes = by_row, by_row[p], by_row[p + 1], by_row[p + 2]
    factor, ridge, held, step = by_parameter, by_parameter[p], by_parameter[p + 1], by_parameter[p + 2]
    running = 0
    for a in range(values.shape[1]):
        b = active[a]
        gauss, newton, gradient, nudges = memory[b, 0], memory[b, 1], memory[b, 2, 0], memory[b, 3, 0]
        first, scale = progress[b, OBJECTIVE] == math.inf, progress[b, SCALE]
        objective, defined = 0.0, True
        for i in range(m):
            residuals[i] = y[b, i] - values[0, a, i]
            rho, weights[i], slopes[i] = _loss(kind, c, residuals[i] / scale)
            objective += rho
        for j in range(p):
            inverse = 1 / (points[j, j + 1, a] - points[j, 0, a])
            for i in range(m):
                columns[j, i] = (values[j + 1, a, i] - values[0, a, i]) * inverse
                defined &= abs(columns[j, i]) < _STEEPEST
        accepted = defined and objective < progress[b, OBJECTIVE]
        if first and not accepted:
            outcome[b] = UNDEFINED
            continue

        enough = 0.0  # the gain below which the fit has converged
        if accepted:
            for j in range(p):
                params[b, j] = points[j, 0, a]
            if count > 0:
                scale = progress[b, SCALE] = _m_scale(residuals, scale_kind, scale_c, count, scale)
                if scale == 0:
                    outcome[b] = CONVERGED
                    continue
                objective = 0.0
                for i in range(m):
                    rho, weights[i], slopes[i] = _loss(kind, c, residuals[i] / scale)
                    objective += rho
            progress[b, OBJECTIVE] = objective
            progress[b, DAMPING] = max(progress[b, DAMPING] / _EASE, _LEAST_DAMPING)
            height = 0.0
            for i in range(m):
                size = abs(values[0, a, i])
                height += weights[i] * size * size
                error = abs(residuals[i])
                enough += weights[i] * error * (tolerance * tolerance * error + _ROUNDING * size)
            for j in range(p):
                total = 0.0
                for i in range(m):
                    total += weights[i] * residuals[i] * columns[j, i]
                gradient[j] = total
                for k in range(j + 1):
                    weighted, sloped = 0.0, 0.0
                    for i in range(m):
                        product = columns[j, i] * columns[k, i]
                        weighted += weights[i] * product
                        sloped += slopes[i] * product
                    gauss[j, k], newton[j, k] = weighted, sloped
                nudge = _NUDGE * math.sqrt(height / (gauss[j, j] + TINY))
                size = max(abs(params[b, j]), limits[2, j])
                nudges[j] = min(max(nudge, _LEAST_NUDGE * size), _MOST_NUDGE * size)
            progress[b, ENOUGH] = enough
        else:
            progress[b, DAMPING] = max(progress[b, DAMPING] * _STIFFEN, _RETRY_DAMPING)
            enough = _AFTER_REFUSAL * progress[b, ENOUGH]

        for j in range(p):
            blocked = params[b, j] <= limits[0, j] if gradient[j] < 0 else params[b, j] >= limits[1, j]
            held[j] = math.inf if blocked or gauss[j, j] == 0 else gauss[j, j]
            ridge[j] = _LEAST_DAMPING * held[j]
        gain = _damped_step(gauss, gradient, ridge, factor, step)
        if 0 <= gain <= enough and not first:
            outcome[b] = CONVERGED
            continue
        if progress[b, DAMPING] > _MOST_DAMPING:
            outcome[b] = STALLED
            continue
        for j in range(p):
            ridge[j] = progress[b, DAMPING] * held[j]
        # Reweighting is safe but slow, so Newton's method takes over once the minimum is near.
        near = kind != SQUARE and accepted and gain < _NEAR * progress[b, OBJECTIVE] * scale * scale
        if not near or _damped_step(newton, gradient, ridge, factor, step) < 0:
            _damped_step(gauss, gradient, ridge, factor, step)

        for j in range(p):
            trial = min(max(params[b, j] + step[j], limits[0, j]), limits[1, j])
            nudge = max(nudges[j], _LEAST_NUDGE * abs(trial))
            for k in range(p + 1):
                points[j, k, running] = trial
            points[j, j + 1, running] += nudge if trial + nudge <= limits[1, j] else -nudge
        active[running] = b
        running += 1
    return running
