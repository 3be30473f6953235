"""Least squares on part of the rows, for a batch of data sets: on chosen rows, and without each row in turn."""

from dataclasses import dataclass

import numpy as np

from rbteach.arrays import Bools, Floats
from rbteach.estimators.linear import LinearModel
from rbteach.estimators.model import Batch

_DEPENDENT = 1e-10  # of a column's length
_DOMINANT = 1e-6  # with a leverage this near 1 the updating formula loses its digits, so the row is really left out


@dataclass(frozen=True, eq=False)
class Deletions:
    """What happens when each row is left out. All are NaN where the other rows do not determine the fit."""

    params: Floats  # (B, m, p)
    errors: Floats  # (B, m), the row's response minus its prediction from the others
    freedom: Floats  # (B, m), 1 minus the row's leverage


@dataclass(frozen=True, eq=False)
class Squares:
    """A batch's working data, with the columns centred so that a large offset costs no digits."""

    X: Floats  # (B, m, p)
    y: Floats  # (B, m)
    centre: Floats  # (p,)

    @classmethod
    def of(cls, model: LinearModel, batch: Batch) -> "Squares":
        """Take a batch's data sets from a model."""
        X, y = model.arrays(batch)
        centre = np.zeros(X.shape[2])
        if model.frame.intercept:
            centre[1:] = np.sort(model.frame.X[:, 1:], axis=0)[len(model.y) // 2]
        return cls(X - X[:, :, :1] * centre, y, centre)

    def fit(self, kept: Bools | None = None) -> Floats:
        """Return the (B, p) fits to the kept rows, or NaN where they are singular."""
        X, y = (self.X, self.y) if kept is None else (self.X * kept[:, :, None], self.y * kept)
        return self._uncentre(_solve(X, y)[0])

    def leave_one_out(self) -> Deletions:
        """Return every fit without one row, in time that grows only in proportion to the rows."""
        beta, basis, inverse = _solve(self.X, self.y)
        freedom = 1 - (basis**2).sum(axis=2)
        dominant = freedom < _DOMINANT
        errors = (self.y - np.einsum("bij,bj->bi", self.X, beta)) / np.where(dominant, 1.0, freedom)
        fits = beta[:, None] - np.einsum("bjk,bik->bij", inverse, basis) * errors[:, :, None]
        if dominant.any():
            b, i = np.nonzero(dominant)
            others = np.arange(self.y.shape[1]) != i[:, None]
            fits[b, i], _, inverse = _solve(self.X[b] * others[:, :, None], self.y[b] * others)
            errors[b, i] = self.y[b, i] - (self.X[b, i] * fits[b, i]).sum(axis=1)
            freedom[b, i] = 1 / (1 + (np.einsum("bj,bjk->bk", self.X[b, i], inverse) ** 2).sum(axis=1))
        return Deletions(self._uncentre(fits), errors, freedom)

    def _uncentre(self, beta: Floats) -> Floats:
        beta[..., 0] -= (beta * self.centre).sum(axis=-1)
        return beta


def _solve(X: Floats, y: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the coefficients, Q and the inverse of R, where X = QR."""
    basis, triangle = np.linalg.qr(X)
    length = np.abs(triangle).max(axis=1)
    singular = (np.abs(np.diagonal(triangle, axis1=1, axis2=2)) <= _DEPENDENT * length).any(axis=1)
    triangle[singular] = np.eye(X.shape[2])
    inverse = np.linalg.inv(triangle)
    inverse[singular] = np.nan
    return np.einsum("bjk,bk->bj", inverse, np.einsum("bik,bi->bk", basis, y)), basis, inverse
