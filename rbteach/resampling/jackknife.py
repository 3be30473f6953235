"""The jackknife: refit without each row in turn."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rbteach import streams
from rbteach.arrays import Floats
from rbteach.estimators.fit import Fit, warn
from rbteach.estimators.model import Batch, Estimates, Model
from rbteach.estimators.summary import Summary
from rbteach.resampling.replicates import Replicates, refit, require_fit

_NOT_SMOOTH = ("lad", "lms", "lts", "padua", "trimmed", "screened")


def leave_out(
    fit: Fit, model: Model, groups: int, start: Estimates | None = None, n_jobs: int = 1, progress: bool = True
) -> Estimates:
    """Refit without each row or, if there are more rows than `groups`, without each of that many random groups."""
    n = fit.nobs
    order = np.arange(n) if n <= groups else np.argsort(streams.uniforms(fit.keys, n)[0])
    groups = min(groups, n)
    size = n // groups
    places = np.arange(n - size)

    def draw(chunk: slice) -> Batch:
        first = size * np.arange(chunk.start, chunk.stop)[:, None]
        return Batch(np.repeat(fit.keys, len(first)), rows=order[places + size * (places >= first)])

    return refit(model, draw, groups, start, n_jobs, progress)


@dataclass(frozen=True, eq=False, repr=False)
class Jackknife(Replicates):
    """The leave-one-out estimates, labelled by the row left out, and the bias and variance that they imply."""

    def _labels(self) -> pd.Index:
        return self.fit.model.frame.index

    @property
    def _bias(self) -> Floats:
        return np.asarray((self.fit.nobs - 1) * (self._values.mean(axis=0) - self._estimate))

    @property
    def bias(self) -> pd.Series:
        """Quenouille's estimate: n - 1 times the mean change."""
        return pd.Series(self._bias, self._names, name="bias")

    @property
    def corrected(self) -> pd.Series:
        """The estimates less their bias."""
        return pd.Series(self._estimate - self._bias, self._names, name="corrected")

    @property
    def bse(self) -> pd.Series:
        """Tukey's standard errors."""
        return pd.Series(np.sqrt((self.fit.nobs - 1) * self._values.var(axis=0)), self._names, name="se")

    @property
    def warnings(self) -> tuple[str, ...]:
        """The reasons, if any, to doubt this result."""
        return (self._failures(),) if self.n_failed else ()

    def summary(self) -> Summary:
        """Return the estimates with their bias and standard errors."""
        notes = [f"{self.fit.nobs} refits, each without one row."]
        if self.fit.method in _NOT_SMOOTH:
            notes.append(
                f"{self.fit.method} does not change smoothly with the data, so its jackknife is unreliable. "
                "Use rb.bootstrap(fit)."
            )
        table = pd.concat([self.params, self.bias, self.corrected, self.bse], axis=1)
        return Summary(f"Jackknife. {self.fit.model.title}", table, tuple(notes), self.fit.warnings + self.warnings)


def jackknife(fit: Fit, *, n_jobs: int = 1, progress: bool = True) -> Jackknife:
    """Refit a model without each row in turn."""
    require_fit(fit)
    result = Jackknife(fit, leave_out(fit, fit.model, fit.nobs, n_jobs=n_jobs, progress=progress))
    warn(result.warnings)
    return result
