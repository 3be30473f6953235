"""Huber's Proposal 2: the coefficients and the scale together, found in turn as Dutter (1977) does.

The scale solves sum min(|r| / s, k)² = (n - p) E min(|Z|, k)², so it is consistent for normal errors.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.special import chdtr

from rbteach.arrays import Floats
from rbteach.estimators.linear import Stack
from rbteach.estimators.model import Estimates, Status

_MOST_ROUNDS = 500
COST = 7  # of a fit, in fits with a median for their scale


def huber_scale(residuals: Floats, k: float, df: int) -> Floats:
    """Return the scale of each row of (B, n) residuals.

    Supposing that the largest m residuals are clipped gives a formula. Each such formula overstates the sum unless m
    is right, so the scale is the least of their answers.
    """
    target = df * (chdtr(3, k * k) + k * k * (1 - chdtr(1, k * k)))
    room = target - k * k * np.arange(residuals.shape[1])[::-1]
    with np.errstate(over="ignore"):
        sums = np.cumsum(np.sort(residuals**2, axis=1), axis=1)
    return np.asarray(np.sqrt((sums[:, room > 0] / room[room > 0]).min(axis=1)))


def fit_jointly(
    stack: Stack, beta: Floats, k: float, tolerance: float, at_scale: Callable[[Floats, Floats], Estimates]
) -> Estimates:
    """Alternate from (B, p) coefficients. `at_scale(beta, scale)` improves them with the scale held, and skips NaN."""
    df = max(stack.n - stack.p, 1)
    scale = huber_scale(stack.residuals(beta), k, df)
    found, moving = at_scale(beta, scale), np.ones(len(beta), np.bool_)
    for _ in range(_MOST_ROUNDS):
        scale = huber_scale(stack.residuals(found.params), k, df)
        moving &= (found.status == Status.OK) & (np.abs(scale - found.scale) > tolerance * scale)
        if not moving.any():
            break
        # A data set that has settled keeps its answer, which then does not depend on the others in the batch.
        starts = np.where(moving[:, None], found.params, np.nan)
        found = found.replacing(moving, at_scale(starts, scale)[moving])
    return replace(found, status=np.where(moving, Status.NOT_CONVERGED, found.status))
