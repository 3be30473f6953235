"""The result of a bootstrap."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from rbteach import checks
from rbteach.arrays import Floats, Keys
from rbteach.errors import InputError
from rbteach.estimators.covariance import covariances, standard_errors
from rbteach.estimators.fit import warn
from rbteach.estimators.model import Estimates, Model, Status
from rbteach.estimators.summary import Summary
from rbteach.parallel import map_chunks
from rbteach.resampling import intervals
from rbteach.resampling.jackknife import leave_out
from rbteach.resampling.replicates import Replicates, chunk_size
from rbteach.resampling.schemes import Scheme
from rbteach.tables.columns import as_table

_TOLERATED = 0.01  # a larger share of failed or exact refits is a warning as well as a line in the summary
_JACKKNIFE_GROUPS = 1000  # BCa's acceleration leaves out groups of rows when there are more rows than this

Limits = tuple[Floats, tuple[str, ...]]  # (p, 2), and the warnings that go with them


@dataclass(frozen=True, eq=False, repr=False)
class Bootstrap(Replicates):
    """Refits to resampled data. Only their keys are kept: a resample is drawn again when it is needed."""

    scheme: Scheme
    keys: Keys
    model: Model  # the estimator of the refits, which a paper may choose to differ from the fit's
    start: Estimates | None = None  # the solution that local refits stay with
    notes: tuple[str, ...] = ()
    default_method: str = "percentile"
    doubts: tuple[str, ...] = field(default=(), kw_only=True)  # about the method, whatever the refits gave

    @property
    def n_resamples(self) -> int:
        """The number of resamples drawn."""
        return len(self.keys)

    @property
    def n_exact(self) -> int:
        """The number of refits with a scale of 0. They are kept."""
        return int((self.estimates.status == Status.EXACT).sum())

    @property
    def bse(self) -> pd.Series:
        """The standard deviation of the replicates."""
        return pd.Series(self._values.std(axis=0, ddof=1), self._names, name="se")

    @property
    def bias(self) -> pd.Series:
        """The mean of the replicates less the estimate."""
        return pd.Series(self._values.mean(axis=0) - self._estimate, self._names, name="bias")

    @property
    def pvalues(self) -> pd.Series:
        """Two-sided p-values for each coefficient being 0: the level at which the percentile interval reaches 0."""
        exactly_zero = (self.fit.scale == 0) & self.fit.model.negligible(self._estimate)
        return pd.Series(
            np.where(exactly_zero, 1.0, intervals.two_sided_pvalues(self._values, 0.0)), self._names, name="p"
        )

    @cached_property
    def _t(self) -> Floats:
        """The replicates' distances from the estimate in their own standard errors, where those exist."""
        cov_type = self.fit.cov_type
        if cov_type is None or self.model.psi is None:
            raise InputError(
                f"A bootstrap-t interval needs a formula for the standard errors, and {self.model.method} has none. "
                "Use percentile, basic, normal, bc or bca."
            )
        keys, estimates = self.keys[self.estimates.usable], self.estimates[self.estimates.usable]

        def work(chunk: slice) -> Floats:
            return standard_errors(covariances(self.model, estimates[chunk], self.scheme.draw(keys[chunk]), cov_type))

        se = np.concatenate(map_chunks(work, len(keys), chunk_size(self.model), description="Standard errors"))
        sound = (se > 0).all(axis=1)
        return np.asarray((self._values[sound] - self._estimate) / se[sound])

    @property
    def t_replicates(self) -> pd.DataFrame:
        """The bootstrap t statistics, of the refits that have standard errors."""
        return pd.DataFrame(self._t, columns=self._names, copy=True)

    @cached_property
    def _acceleration(self) -> Floats:
        left_out = leave_out(self.fit, self.fit.model, _JACKKNIFE_GROUPS, self.start)
        if left_out.usable.sum() < 2:
            return np.full(len(self._names), np.nan)
        return intervals.acceleration(left_out.params[left_out.usable])

    def _naming(self, which: np.ndarray, message: str) -> tuple[str, ...]:
        names = ", ".join(name for name, chosen in zip(self._names, which, strict=True) if chosen)
        return (f"For {names}, {message}",) if names else ()

    def _too_few(self, count: int, probabilities: Floats) -> tuple[str, ...]:
        beyond = np.minimum(probabilities, 1 - probabilities).min(axis=-1) * (count + 1) < 1 - 1e-9
        message = (
            f"a limit lies beyond the last of {count} replicates, so the interval is too short. Raise n_resamples."
        )
        return self._naming(np.broadcast_to(beyond, len(self._names)), message)

    def _corrected(self, level: float, *, accelerated: bool) -> Limits:
        z0 = intervals.median_bias(self._values, self._estimate)
        a = self._acceleration if accelerated else np.zeros_like(z0)
        one_sided = np.isinf(z0)
        doubts = self._naming(
            one_sided, "no replicate, or every one, is below the estimate. The percentile interval is given."
        )
        doubts += self._naming(
            np.isnan(a) & ~one_sided,
            "the leave-one-out estimates are all equal, so BCa's acceleration is undefined. The bc interval is given.",
        )
        tails = intervals.corrected_tails(np.where(one_sided, 0, z0), np.where(one_sided | np.isnan(a), 0, a), level)
        return intervals.quantiles(self._values, tails), doubts + self._too_few(len(self._values), tails)

    def _pivotal(self, level: float, *, symmetric: bool) -> Limits:
        t, se = self._t, self.fit.bse.to_numpy()
        if len(t) < 2 or not (se > 0).all():
            doubt = (
                "The standard errors are 0 or undefined, so there is no bootstrap t. The percentile interval is given."
            )
            return intervals.percentile(self._values, level), (doubt,)
        doubts = self._too_few(len(t), np.array([level]) if symmetric else intervals.tails(level))
        if (lost := len(self._values) - len(t)) > _TOLERATED * len(self._values):
            doubts += (f"{lost} refits have no standard error and are left out of the bootstrap t.",)
        return (intervals.symmetric if symmetric else intervals.studentized)(t, self._estimate, se, level), doubts

    def _limits(self, method: str, level: float) -> Limits:
        if method in ("bc", "bca"):
            return self._corrected(level, accelerated=method == "bca")
        if method in ("studentized", "symmetric"):
            return self._pivotal(level, symmetric=method == "symmetric")
        if method == "normal":
            return intervals.normal(self._values, self._estimate, level), ()
        doubts = self._too_few(len(self._values), intervals.tails(level))
        if method == "basic":
            return intervals.basic(self._values, self._estimate, level), doubts
        return intervals.percentile(self._values, level), doubts

    def conf_int(self, method: str | None = None, confidence_level: float = 0.95) -> pd.DataFrame:
        """Return limits by percentile, basic, normal, bc, bca, studentized or symmetric."""
        method = self.default_method if method is None else checks.one_of("method", method, intervals.METHODS)
        limits, doubts = self._limits(method, checks.number("confidence_level", confidence_level, 0, 1))
        warn(doubts)
        return pd.DataFrame(limits, self._names, ["low", "high"])

    def conf_band(self, new: pd.DataFrame, confidence_level: float = 0.95) -> pd.DataFrame:
        """Return pointwise percentile limits for the line or curve at new rows."""
        level, new = checks.number("confidence_level", confidence_level, 0, 1), as_table(new)
        warn(self._too_few(len(self._values), intervals.tails(level)))

        def work(chunk: slice) -> Floats:
            return intervals.percentile(self.model.predict(self._values, new.iloc[chunk]), level)

        limits = np.concatenate(map_chunks(work, len(new), max(1, 4_000_000 // len(self._values))))
        return pd.DataFrame({"fitted": self.fit.predict(new), "low": limits[:, 0], "high": limits[:, 1]})

    def _counts(self, *, serious: bool) -> tuple[str, ...]:
        exact = f"{self.n_exact} of {self.n_resamples} resamples were fitted exactly, with a scale of 0. They are kept."
        lines = [(self.n_failed, self._failures()), (self.n_exact, exact)]
        return tuple(line for count, line in lines if count and (count > _TOLERATED * self.n_resamples) == serious)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The reasons, if any, to doubt this result."""
        return self.doubts + self._counts(serious=True)

    @property
    def description(self) -> str:
        """How the replicates were made, as a phrase."""
        local = self.start is not None and self.model is self.fit.model
        return (
            f"{self.n_resamples} resamples ({self.scheme.title}){', each refitted from the original solution' * local}"
        )

    def summary(self) -> Summary:
        """Return the estimates with their bootstrap bias, standard errors, 95% limits and p-values."""
        limits, doubts = self._limits(self.default_method, 0.95)
        bounds = pd.DataFrame(limits, self._names, ["low", "high"])
        table = pd.concat([self.params, self.bias, self.bse, bounds, self.pvalues], axis=1)
        facts = f"{self.description}; 95% {self.default_method} limits."
        notes = (facts, *self._counts(serious=False), *self.notes, *filter(None, [self.model.resampling_note]))
        return Summary(f"Bootstrap. {self.fit.model.title}", table, notes, self.fit.warnings + self.warnings + doubts)
