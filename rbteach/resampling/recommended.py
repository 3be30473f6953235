"""What `bootstrap` does by default. docs/intervals.md has the measurements behind each choice.

Rows are resampled, since that assumes nothing about the errors' spread. A smooth estimator is refitted from its
original solution, so that a resample with many copies of an outlier does not carry it to another one. Only where the
data themselves leave the choice between two solutions open does a refit try both.
"""

from dataclasses import dataclass

import numpy as np

from rbteach import streams
from rbteach.arrays import Bools, Floats, Keys
from rbteach.estimators.covariance import FULL_LEVERAGE
from rbteach.estimators.fit import Fit
from rbteach.estimators.model import Batch, Estimates, Model
from rbteach.resampling.schemes import Pairs, Scheme, split_fit
from rbteach.tables.frame import Frame, ModelMatrix

RARE = 10  # a level with fewer rows than this is rare


def stays_local(model: Model) -> bool:
    """Say whether local refits vary as the estimator does. Those of LTS and LMS stop at the nearest of many minima."""
    return model.has_local_refit and model.psi is not None


def describe_rival(fit: Fit, rival: Estimates | None) -> tuple[str, ...]:
    """Return the warning that a second solution calls for, naming the coefficient that moves the fit most."""
    if rival is None:
        return ()
    ours, theirs = fit.estimates.params[0], rival.params[0]
    j = int(np.argmax(np.abs(ours - theirs) * fit.model.jacobian(ours[None])[0].std(axis=0)))
    return (
        f"A very different fit suits these data almost as well: it has {fit.model.frame.names[j]} = {theirs[j]:.4g} "
        f"rather than {ours[j]:.4g}, and a scale of {rival.scale[0]:.3g} against {fit.scale:.3g}. Each refit tries "
        "both, which can widen the intervals. Look at the flagged rows and the leverage points to choose between them.",
    )


def rare_rows(frame: Frame) -> Bools:
    """Mark the rows of rare levels, a factor's reference level included, and of columns that are nearly always 0."""
    n = len(frame.y)
    rare, factor = np.zeros(n, np.bool_), np.ones(n, np.bool_)
    if not isinstance(frame, ModelMatrix):
        return rare
    groups = []
    for column, continuous in zip((frame.X != 0).T, frame.continuous, strict=True):
        groups.append(column)
        if not continuous:  # a factor's dummies stand side by side, and no row has two of them
            if (column & factor).any():
                groups.append(~factor)
                factor = np.zeros(n, np.bool_)
            factor = factor | column
    for group in [*groups, ~factor]:
        if group.sum() < RARE and group.sum() <= n / 2:
            rare |= group
    return rare


@dataclass(frozen=True, eq=False)
class PairsKeepingRare:
    """Pairs, except that each rare row is always present, with its fitted value plus a residual from any row.

    Resampling a few rows would often lose their level, and otherwise understate how much their mean varies.
    """

    rare: Bools
    y: Floats
    center: Floats
    pool: Floats

    @property
    def title(self) -> str:
        return "residual" if self.rare.all() else f"pairs, with new residuals for {self.rare.sum()} rows of rare levels"

    def draw(self, keys: Keys) -> Batch:
        kept, common = np.flatnonzero(self.rare), np.flatnonzero(~self.rare)
        uniforms = streams.uniforms(streams.split(keys, 0), len(self.y))
        rows, responses = np.tile(np.arange(len(self.y)), (len(keys), 1)), np.tile(self.y, (len(keys), 1))
        rows[:, common] = common[(uniforms[:, common] * len(common)).astype(np.int64)]
        responses[:, kept] = self.center[kept] + self.pool[(uniforms[:, kept] * len(self.pool)).astype(np.int64)]
        return Batch(streams.split(keys, 1), responses, rows)


def recommended_scheme(fit: Fit) -> Scheme:
    """Return pairs, adapted to any rare levels."""
    rare = rare_rows(fit.model.frame)
    if not rare.any():
        return Pairs(fit.nobs)
    center, residuals, leverage = split_fit(fit)
    pool = (residuals / np.sqrt(1 - leverage))[leverage < FULL_LEVERAGE]
    return PairsKeepingRare(rare, fit.model.y, center, np.concatenate([pool, -pool]))
