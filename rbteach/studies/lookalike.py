"""A design that imitates a user's data: their regressors, their fit as the truth, its spread and its outliers."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy.special import ndtri

from rbteach.arrays import Bools, Floats
from rbteach.estimators.fit import OUTLIER_CUTOFF, Fit
from rbteach.estimators.linear import MAD_AT_NORMAL
from rbteach.resampling.schemes import split_fit
from rbteach.studies.designs import Design

_GROSS = 5.0  # spreads; an outlier nearer than this could be a tail of the errors, on either side


@dataclass(frozen=True, kw_only=True, eq=False)
class Lookalike(Design):
    """Draws working responses. The regressors stay in the fit's model, so a data set's `x` is empty."""

    center: Floats
    spreads: Floats
    shifts: Floats  # each outlier's residual, in spreads, and 0 for the other rows
    trend: str | None  # what the spread changes with

    @classmethod
    def of(cls, fit: Fit) -> "Lookalike":
        """Estimate the spread and the outliers in turn, since either can pass for the other."""
        center, residuals, _ = split_fit(fit)
        n, p = fit.nobs, len(fit.params)
        cutoff = max(OUTLIER_CUTOFF, -ndtri(0.25 / n))  # Chauvenet's: half a row of normal data lies beyond
        scores = _normal_scores(fit)
        ordinary = np.abs(residuals) <= cutoff * fit.scale
        for _ in range(6):
            trend, spreads = _trend(scores, np.abs(residuals) / fit.scale, ordinary)
            sizes = np.sort(np.abs(residuals / spreads)[ordinary])
            spreads = spreads * (np.median(sizes[min(p, len(sizes) - 1) :]) / MAD_AT_NORMAL or fit.scale)
            ordinary = np.abs(residuals) <= cutoff * spreads
        return cls(
            name="like the data",
            n=n,
            truth=tuple(fit.params),
            coefficients=fit.model.frame.names,
            center=center,
            spreads=spreads,
            shifts=np.where(ordinary, 0.0, residuals / spreads),
            trend=trend,
        )

    def draw(self, rng: Generator) -> tuple[Floats, Floats, Bools]:
        signs = np.where(np.abs(self.shifts) < _GROSS, rng.choice([-1.0, 1.0], self.n), 1.0)
        y = self.center + self.spreads * (self.errors(rng) + signs * self.shifts)
        return np.empty((self.n, 0)), y, self.shifts != 0

    @property
    def assumptions(self) -> tuple[str, ...]:
        """What the simulated data take for granted."""
        spread = "the same spread in every row, since no trend in it was clear"
        if self.trend is not None:
            ratio = self.spreads.max() / self.spreads.min()
            spread = f"a spread that changes with {self.trend}, by a factor of {ratio:.1f} from end to end"
        outliers = "No row stands out enough to be simulated as an outlier."
        if count := np.count_nonzero(self.shifts):
            outliers = (
                f"Outliers ({count} of {self.n} rows) stay in their rows and keep their size. "
                f"Those within {_GROSS:g} standard deviations fall on either side at random."
            )
        return (
            "The fitted model is taken as true, at the data's own regressors. So a wrong model, or outliers that "
            "have misled the fit, cannot show here.",
            f"The errors are independent and normal, with {spread} (after any weights or sd given).",
            outliers,
        )


def _normal_scores(fit: Fit) -> pd.DataFrame:
    """Return the quantities that the spread might follow, each as the normal quantiles of its ranks."""
    regressors = fit.model.regressors()
    names, columns = [*regressors, "the fitted value"], [*regressors.values(), fit.fittedvalues.to_numpy()]
    ranks = pd.DataFrame(np.column_stack(columns), columns=names).rank()
    return ndtri((ranks - 0.5) / fit.nobs).loc[:, ranks.nunique() > 1]


def _trend(scores: pd.DataFrame, sizes: Floats, ordinary: Bools) -> tuple[str | None, Floats]:
    """Regress log |r| on the score that it follows best, if a 5% test that allows for the choice says it does."""
    logs = np.log(sizes[ordinary] + 0.05)  # the offset tames residuals that a fit makes zero
    z = scores.to_numpy()[ordinary] - scores.to_numpy()[ordinary].mean(axis=0)
    lengths = np.maximum(np.linalg.norm(z, axis=0), 1e-9)
    evidence = np.abs(logs @ z) / lengths
    if not z.size or evidence.max() <= -ndtri(0.025 / z.shape[1]) * logs.std() + 1e-6:
        return None, np.ones(len(sizes))
    best = int(evidence.argmax())
    slope = logs @ z[:, best] / lengths[best] ** 2
    return str(scores.columns[best]), np.exp(slope * scores.to_numpy()[:, best])
