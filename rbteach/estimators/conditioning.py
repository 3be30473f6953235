"""A change of coordinates, made once, after which the kernels' normal equations are safe to solve."""

from dataclasses import dataclass

import numpy as np

from rbteach.arrays import Floats, Ints
from rbteach.kernels.layout import aligned, padded
from rbteach.kernels.picking import take_rows

_FAR = 10.0  # typical sizes; a row further out than this counts as if it were this far


def _typical_size(columns: Floats) -> Floats:
    """Return each column's median absolute value, leaving out zeros so that dummies and ties have a size."""
    sizes = []
    for column in np.abs(columns):
        nonzero = column[column > 0]
        middle = (len(nonzero) - 1) // 2
        sizes.append(np.partition(nonzero, middle)[middle] if len(nonzero) else 1.0)
    return np.array(sizes)


@dataclass(frozen=True, eq=False)
class Coordinates:
    """Data in which X is roughly orthonormal and y has typical size 1. A constant first column stays constant."""

    columns: Floats  # (p + 1, n), the response last
    forward: Floats  # takes these coordinates' coefficients to the user's, before the offset
    backward: Floats
    offset: Floats  # the user's coefficients when ours are 0
    baseline: Floats  # the working fitted values when ours are 0
    unit: float  # of the response
    zero: float  # a residual up to this, in our units, is rounding error

    @classmethod
    def of(cls, X: Floats, y: Floats, root_weights: Floats, *, intercept: bool, robust: bool) -> "Coordinates":
        """With `robust`, rows of extreme leverage do not set the size of the columns."""
        n, p = X.shape
        columns = np.empty((p + 1, n))
        columns[:p], columns[p] = X.T, y
        centre = np.zeros(p + 1)
        if intercept:
            centre[1:] = np.median(columns[1:], axis=1)
        columns -= centre[:, None]
        columns *= root_weights
        size = _typical_size(columns)
        columns /= size[:, None]
        design = columns[:p]
        counted = design / np.maximum(np.abs(design).max(axis=0) / _FAR, 1) if robust else design
        triangle = np.linalg.qr(counted.T, mode="r") / np.sqrt(n)
        triangle[np.diag_indices(p)] += np.diag(triangle) == 0  # the kernels report a dependent column
        rotation = np.linalg.inv(triangle)
        columns[:p] = rotation.T @ design
        shift = np.eye(p)
        shift[0] -= centre[:p]
        unit = float(size[p])
        return cls(
            columns=columns,
            forward=shift @ (rotation / size[:p, None]) * unit,
            backward=(triangle * size[:p]) @ (2 * np.eye(p) - shift) / unit,
            offset=np.eye(p)[0] * centre[p],
            baseline=centre[p] * root_weights,
            unit=unit,
            zero=float(1e-12 + 1e-15 * abs(centre[p]) * np.median(root_weights) / unit),
        )

    def lay_out(self, count: int, responses: Floats | None = None, rows: Ints | None = None) -> tuple[Floats, int]:
        """Return `count` data sets as the kernels take them, and their number of rows."""
        n = self.columns.shape[1] if rows is None else rows.shape[1]
        if rows is None:
            data = aligned(count, len(self.columns), padded(n))
            data[:, :, :n] = self.columns
        else:
            data = take_rows(self.columns[None], rows)
        if responses is not None:
            y = (responses - self.baseline) / self.unit
            data[:, -1, :n] = y if rows is None else np.take_along_axis(y, rows, axis=1)
        return data, n

    def to_user(self, beta: Floats) -> Floats:
        """Turn (B, p) coefficients into the user's. Unlike BLAS, einsum rounds a row alike in any batch."""
        return np.asarray(np.einsum("jk,bk->bj", self.forward, beta) + self.offset)

    def from_user(self, params: Floats) -> Floats:
        """Undo `to_user`."""
        return np.asarray(np.einsum("jk,bk->bj", self.backward, params - self.offset))
