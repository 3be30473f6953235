"""Start values for the Ricker and Michaelis-Menten curves, which are recognised by their values, however written."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from rbteach.arrays import Floats
from rbteach.estimators.nonlinear.curves import Curve

Shape = Callable[[Floats, Floats], Floats]  # of x and k, which is in the units of x
Spelling = Callable[[float, float], tuple[float, float]]  # from a and k to a formula's own two parameters

# Each curve is a * shape(x, k).
_FAMILIES: list[tuple[Shape, list[Spelling]]] = [
    (
        lambda x, k: x * np.exp(-x / k),
        [
            lambda a, k: (a, 1 / k),  # a x exp(-b x)
            lambda a, k: (a, -1 / k),  # a x exp(b x)
            lambda a, k: (a, k),  # a x exp(-x / k)
            lambda a, k: (np.log(a), 1 / k),  # x exp(r - b x)
            lambda a, k: (np.log(a), -1 / k),  # x exp(r + b x)
            lambda a, k: (np.log(a), k * np.log(a)),  # x exp(r (1 - x / capacity))
        ],
    ),
    (
        lambda x, k: x / (k + x),
        [
            lambda a, k: (a, k),  # vmax x / (k + x)
            lambda a, k: (a, np.log(k)),  # vmax x / (exp(b) + x)
            lambda a, k: (a, 1 / k),  # vmax b x / (1 + b x)
            lambda a, k: (a / k, 1 / k),  # Beverton-Holt: a x / (1 + b x)
            lambda a, k: (a / k, k),  # a x / (1 + x / k)
            lambda a, k: (1 / a, k / a),  # x / (a x + b)
        ],
    ),
]


def known_start(curve: Curve, y: Floats) -> Floats | None:
    """Return start values from the working responses if the curve is a known one, and otherwise None."""
    if len(curve.names) != 2 or len(curve.columns) != 1:
        return None
    [(name, x)] = curve.columns.items()
    probe, a, k = np.linspace(0.3, 4.1, len(x)), 3.7, 1.9
    probed = replace(curve, columns={name: probe}, root_weights=np.ones(len(x)))
    for shape, spellings in _FAMILIES:
        for spelling in spellings:
            for order in (1, -1):
                if np.allclose(probed(np.array(spelling(a, k)[::order])[:, None]), a * shape(probe, np.array(k))):
                    with np.errstate(all="ignore"):
                        start = np.array(spelling(*_scan(shape, x, y, curve.root_weights))[::order])
                    return np.where(np.isfinite(start), start, 1.0)
    return None


def _scan(shape: Shape, x: Floats, y: Floats, root_weights: Floats) -> tuple[float, float]:
    """Try a grid of k, each with its median a, and return the pair with the smallest median residual."""
    used = np.flatnonzero(x > 0)
    if not len(used):
        return 1.0, 1.0
    x, y, root_weights = (values[used[:: len(used) // 1000 + 1]] for values in (x, y, root_weights))
    k = np.geomspace(x.min() / 3, x.max() * 10, 40)
    shapes = shape(x, k[:, None]) * root_weights
    a = np.median(y / shapes, axis=1)
    best = np.argmin(np.fmin(np.median(np.abs(y - a[:, None] * shapes), axis=1), np.inf))
    return a[best], k[best]
