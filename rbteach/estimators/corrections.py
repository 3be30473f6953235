"""Factors that make a scale from trimmed data unbiased at the normal."""

import math

import numpy as np
from scipy.special import chdtr, chdtri, ndtri

from rbteach.arrays import Floats

# Pison, Van Aelst and Willems (2002) fitted the mean of each scale as 1 - a / n**b, for 50% and 87.5% of the rows kept.
# `few` gives (a, b) for a small number k of variables. For more, `many` gives (m, u, v) twice: at n = m k², the mean
# is 1 - u / k**v, and these two points fix a and b.
_Few = dict[int, tuple[float, float]]
_Many = tuple[tuple[int, float, float], tuple[int, float, float]]
_FITS: dict[str, tuple[tuple[_Few, _Many], tuple[_Few, _Many]]] = {
    "lts": (
        (
            {0: (0.6844746, 0.6115605), 1: (1.8792433, 0.6507893)},
            ((3, 0.7469459, 0.5626494), (5, 0.5354780, 0.5433235)),
        ),
        (
            {0: (0.3534044, 1.0171073), 1: (1.7595628, 1.0304420)},
            ((3, 0.4585802, 1.1223607), (5, 0.2671782, 1.1022479)),
        ),
    ),
    "reweighted lts": (
        (
            {0: (1.5217913, 1.5185833), 1: (4.8846447, 1.4634016)},
            ((3, 0.7733657, 2.0201400), (5, 0.3375717, 2.0203747)),
        ),
        (
            {0: (0.2598370, 0.8902120), 1: (1.4794257, 1.0316749)},
            ((3, 0.4741748, 1.3968172), (5, 0.2766404, 1.4254324)),
        ),
    ),
    "lts without intercept": (
        ({1: (0.9819865, 0.6976298)}, ((3, 0.4873383, 0.4055113), (5, 0.3407621, 0.3797236))),
        ({1: (0.7333569, 1.0624162)}, ((3, 0.2517787, 0.8839669), (5, 0.1466600, 0.8629294))),
    ),
    "reweighted lts without intercept": (
        ({1: (1.8832241, 1.4036188)}, ((3, 0.4175748, 1.8395888), (5, 0.1757537, 1.8313810))),
        ({1: (0.5261121, 0.9263255)}, ((3, 0.2675229, 1.1755999), (5, 0.1612007, 1.2167502))),
    ),
    "mcd": (
        (
            {1: (1.2995580, 0.6047567), 2: (1.9606825, 0.6913659)},
            ((2, 1.4276457, 1.2626334), (3, 1.0614112, 1.2890799)),
        ),
        (
            {1: (0.7035723, 1.0164657), 2: (1.5628918, 1.0669078)},
            ((2, 0.4551795, 1.1119254), (3, 0.2942412, 1.0964933)),
        ),
    ),
    "reweighted mcd": (
        (
            {1: (3.0373379, 1.5182890), 2: (22.443861, 1.9140106)},
            ((2, 1.0284257, 1.6765988), (3, 0.2680027, 1.3596856)),
        ),
        (
            {1: (0.5166096, 0.8893960), 2: (2.2138554, 1.1008193)},
            ((2, 0.5444824, 1.2599448), (3, 0.3437911, 1.2515900)),
        ),
    ),
}


def _mean(few: _Few, many: _Many, n: int, k: int) -> float:
    if k in few:
        a, b = few[k]
        return float(1 - a / n**b)
    (n1, gap1), (n2, gap2) = ((m * k * k, u / k**v) for m, u, v in many)
    return float(1 - gap1 * (n1 / n) ** (math.log(gap1 / gap2) / math.log(n2 / n1)))


def small_sample(estimator: str, n: int, k: int, h: int, half: int) -> float:
    """Return the small-sample factor for k variables when h rows are kept, `half` being the least h allowed."""
    share = 0.5 + 0.5 * (h - half) / max(n - half, 1)
    means = [_mean(*fit, n, k) for fit in _FITS[estimator]]
    return 1 / max(float(np.interp(share, [0.5, 0.875, 1.0], [*means, 1.0])), 0.1)  # the fits fail for a tiny n


def consistency(share: Floats | float, k: int = 1) -> Floats:
    """Return the factor for the variance of the central `share` of a k-variate normal (Croux and Haesbroeck 1999)."""
    return np.asarray(share / chdtr(k + 2, chdtri(k, 1 - share)))


def lms_scale(objective: Floats, n: int, p: int, h: int) -> Floats:
    """Return the scale that the h-th smallest r² implies, with Rousseeuw and Leroy's small-sample factor."""
    return np.asarray((1 + 5 / max(n - p, 1)) * np.sqrt(objective) / ndtri(0.5 + (h - 0.5) / (2 * n)))
