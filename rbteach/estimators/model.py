"""What resampling needs from an estimator: a model that can refit a batch of altered data sets.

Prior weights are applied once, by multiplying each row by the root of its weight. Everything called "working" is
on that scale, where the errors have equal variance.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from enum import IntEnum

import numpy as np
import pandas as pd

from rbteach.arrays import Bools, Floats, Ints, Keys
from rbteach.estimators.psi import Psi
from rbteach.tables.frame import Frame


class Status(IntEnum):
    """How a fit ended. From SINGULAR on there is no estimate, and the coefficients are NaN."""

    OK = 0
    EXACT = 1  # the scale is zero
    NOT_CONVERGED = 2
    SINGULAR = 3
    FAILED = 4  # overflow, or a user's function raised


@dataclass(frozen=True, eq=False)
class Batch:
    """B data sets made from a model's own. With neither field, each is the model's own data."""

    keys: Keys  # (B,), for an estimator that searches at random
    responses: Floats | None = None  # (B, n), new working responses for the same rows
    rows: Ints | None = None  # (B, m), the rows to take, with repeats

    def take(self, values: Floats) -> Floats:
        """Take each data set's rows from (B or 1, n, ...) values."""
        if self.rows is None:
            return values
        return values[0][self.rows] if len(values) == 1 else values[np.arange(len(values))[:, None], self.rows]


@dataclass(frozen=True, eq=False)
class Estimates:
    """The fits to a batch, one row each."""

    params: Floats  # (B, p)
    scale: Floats  # (B,), of the working residuals
    objective: Floats  # (B,)
    status: Ints  # (B,), Status values
    initial: Floats | None = None  # (B, p), the fit from which the scale was taken, if that is another one

    @property
    def usable(self) -> Bools:
        """Which fits count as replicates."""
        return self.status <= Status.EXACT

    def __getitem__(self, which: slice | Bools | Ints) -> "Estimates":
        initial = None if self.initial is None else self.initial[which]
        return Estimates(self.params[which], self.scale[which], self.objective[which], self.status[which], initial)

    def replacing(self, which: Bools, others: "Estimates") -> "Estimates":
        """Return these fits with the marked ones replaced, in order, by `others`."""
        places = np.where(which, len(which) - 1 + np.cumsum(which), np.arange(len(which)))
        return Estimates.join([self, others])[places]

    @staticmethod
    def join(parts: Sequence["Estimates"]) -> "Estimates":
        """Put batches end to end."""
        names = [field.name for field in fields(Estimates) if getattr(parts[0], field.name) is not None]
        return Estimates(**{name: np.concatenate([getattr(part, name) for part in parts]) for name in names})


class Model(ABC):
    """An estimator bound to its data. It must pickle, and `solve` must be safe to call from several threads."""

    method: str  # the name that the user gave
    title: str  # for the summary
    psi: Psi | None = None  # the estimating function; None if there is no sound formula for the standard errors
    scale_psi: Psi | None = None  # the function whose rho defines an M-scale, if the sandwich should allow for it
    cov_types: tuple[str, ...] = ("classical", "sandwich", "hc3", "asymptotic")
    has_local_refit: bool = False  # whether `solve` can stay with a given solution
    resampling_note: str = ""  # a caution that every bootstrap of this estimator repeats
    chunk_size: int = 64  # data sets in one call of `solve`; lowered when the data are large

    def __init__(self, frame: Frame) -> None:
        self.frame = frame
        self.root_weights = np.ones(len(frame.y)) if frame.weights is None else np.sqrt(frame.weights)
        self.y = frame.y * self.root_weights

    @abstractmethod
    def regressors(self) -> Mapping[str, Floats]:
        """Return the columns that the fit depends on, by name and without prior weights."""

    @abstractmethod
    def mean(self, params: Floats) -> Floats:
        """Return the (B, n) working fitted values for (B, p) coefficients."""

    @abstractmethod
    def jacobian(self, params: Floats) -> Floats:
        """Return the derivatives of `mean`: (B, n, p), or (1, n, p) if they do not depend on the coefficients."""

    @abstractmethod
    def predict(self, params: Floats, data: pd.DataFrame) -> Floats:
        """Return the (B, len(data)) predictions, in the response's own units, for (B, p) coefficients."""

    @abstractmethod
    def solve(self, batch: Batch, start: Estimates | None = None) -> Estimates:
        """Fit every data set. A row's result must not depend on the others in the batch.

        With `start`, a single fit, descend from it and skip the global search (see `has_local_refit`).
        """

    def solve_own(self, keys: Keys) -> Estimates:
        """Fit the model's own data. This happens once, so an estimator may take more care than in a refit."""
        return self.solve(Batch(keys))

    def rival(self, own: Estimates, keys: Keys) -> Estimates | None:
        """Return a distant solution that fits the model's own data about as well as `own`, if the search knows any."""
        return None

    def residuals(self, params: Floats, batch: Batch) -> Floats:
        """Return each data set's working residuals at its own coefficients."""
        return batch.take((self.y if batch.responses is None else batch.responses) - self.mean(params))

    def rounding(self, params: Floats) -> Floats:
        """Return the (B, n) size up to which a working residual is rounding error."""
        terms = np.einsum("...ij,...j->...i", np.abs(self.jacobian(params)), np.abs(params))
        return np.asarray(1e-9 * np.median(np.abs(self.y - np.median(self.y))) + 1e-12 * (terms + np.abs(self.y)))

    def negligible(self, params: Floats) -> Bools:
        """Return which of one fit's (p,) coefficients move no fitted value by more than rounding error."""
        effects = np.abs(self.jacobian(params[None])[0] * params)
        return np.asarray((effects <= self.rounding(params[None])[0].max()).all(axis=0))

    def equation_weights(self, batch: Batch) -> Floats:
        """Return the fixed weights, (B or 1, rows), by which a Mallows estimator multiplies its equation."""
        return np.ones((1, 1))

    def robustness_weights(self, estimates: Estimates, standardized: Floats) -> Floats:
        """Return the weight, from 0 to 1, that one fit gave to each row, from residuals divided by the scale."""
        return np.ones_like(standardized) if self.psi is None else self.psi.weight(standardized)

    def notes(self, estimates: Estimates) -> tuple[str, ...]:
        """Return warnings about the fit to the model's own data that only this estimator knows of."""
        return ()
