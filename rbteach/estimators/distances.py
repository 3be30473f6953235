"""Quick robust distances among the regressors, for the checks that every fit makes.

They need no random search and no compiled code, so a first fit does not wait for the MCD's kernels.
"""

import numpy as np
from scipy.special import chdtri, ndtri

from rbteach.arrays import Bools, Floats

_CONCENTRATION_STEPS = 4


def _standardized(columns: Floats) -> Floats:
    """Return the columns with more than two values, less their medians and over their robust SDs."""
    inner = (columns > columns.min(axis=0)) & (columns < columns.max(axis=0))
    measured = columns[:, inner.any(axis=0)]
    centred = measured - np.median(measured, axis=0)
    sizes = [np.median(size[size > 0]) for size in np.abs(centred).T]
    return np.asarray(np.clip(centred / sizes * ndtri(0.75), -1e50, 1e50))


def coordinate_distances(columns: Floats) -> Floats:
    """Return how many robust SDs from the median each row is, in the measured column where it is farthest."""
    return np.asarray(np.abs(_standardized(columns)).max(axis=1, initial=0.0))


def leverage_points(columns: Floats, tail: float) -> Bools:
    """Mark the rows beyond the ellipsoid that would leave out the share `tail` of normal regressors.

    The ellipsoid comes from a few of the MCD's concentration steps, begun at the medians, and one reweighting step.
    """
    x = _standardized(columns)
    n, k = x.shape
    if k == 0 or n < 2 * k + 2:
        return np.zeros(n, np.bool_)

    def squared_distances(chosen: Bools) -> Floats:
        centred = x - x[chosen].mean(axis=0)
        scatter = centred[chosen].T @ centred[chosen] / chosen.sum() + 1e-6 * np.eye(k)
        squares = np.einsum("ij,ij->i", centred @ np.linalg.pinv(scatter, hermitian=True), centred)
        return np.asarray(squares * chdtri(k, 0.5) / max(np.median(squares), 1e-9))

    squares, half = (x * x).sum(axis=1), (n + k + 1) // 2
    for _ in range(_CONCENTRATION_STEPS):
        squares = squared_distances(squares <= np.partition(squares, half - 1)[half - 1])
    return squared_distances(squares <= chdtri(k, tail)) > chdtri(k, tail)
