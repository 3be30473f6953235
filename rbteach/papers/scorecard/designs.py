"""The eight kinds of data on which intervals are compared, and harder ones that look for the limits."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from rbteach import checks
from rbteach.arrays import Floats
from rbteach.papers.wild.design import WildDesign
from rbteach.studies import Design

TRUTH = (1.0, 2.0, 1.0)


@dataclass(frozen=True, kw_only=True)
class Fan(Design):
    """Errors with a standard deviation of 0.4 + 0.6 |x1|, so that the rows of highest leverage vary most."""

    x_distribution: str = "exponential"

    def spread(self, x: Floats) -> Floats:
        return super().spread(x) * (0.4 + 0.6 * np.abs(x[:, 0]))


@dataclass(frozen=True, kw_only=True)
class Levels(Design):
    """One measured regressor and a factor. Each level but the first has `level_rows` rows."""

    level_rows: int = 3

    def regressors(self, rng: Generator) -> Floats:
        x = super().regressors(rng)
        x[:, 1:] = np.arange(self.n)[:, None] // self.level_rows == np.arange(self.n_regressors - 1)
        return x


_CLEAN = Design(truth=TRUTH)
_LEVERAGE = replace(_CLEAN, contamination=0.1, outlier_kind="bad_leverage")

SCENARIOS = {
    "clean": _CLEAN,
    "t3 errors": replace(_CLEAN, error_df=3),
    "growing spread": replace(_CLEAN, heteroscedasticity=0.5),
    "vertical outliers": replace(_CLEAN, contamination=0.1),
    "bad leverage": _LEVERAGE,
    "bad leverage, growing spread": replace(_LEVERAGE, heteroscedasticity=0.5),
    "exponential x": Fan(truth=TRUTH),
    "wild paper": WildDesign(contamination=0.1),
}

HARDER = {
    "15 rows": replace(_CLEAN, n=15),
    "10 coefficients, 50 rows": Design(n=50, truth=(1.0,) * 10),
    "30% vertical outliers": replace(_CLEAN, n=60, contamination=0.3),
    "20% outliers only 4 SD out": replace(_CLEAN, n=60, contamination=0.2, outlier_size=4.0),
    "bad leverage, half the slope": replace(_LEVERAGE, truth=(1.0, 1.0, 1.0)),
    "bad leverage only 6 SD out": replace(_LEVERAGE, n=60, truth=(1.0, 1.0, 1.0), outlier_size=6.0),
    "30% bad leverage": replace(_LEVERAGE, n=60, contamination=0.3),
    "a level of 1 row": Levels(truth=TRUTH, level_rows=1),
    "a level of 3 rows": Levels(truth=TRUTH, level_rows=3),
    "a level of 10 rows": Levels(n=60, truth=TRUTH, level_rows=10),
    "8 levels of 3 rows": Levels(n=24, truth=(1.0,) * 9),
}


def design(scenario: str, n: int | None = None, contamination: float | None = None) -> Design:
    """Return a design by name. `contamination` changes the share of outliers, in a design that has any."""
    named = SCENARIOS | HARDER
    base = named[checks.one_of("scenario", scenario, named)]
    n = base.n if n is None else n
    share = base.contamination if contamination is None or not base.contamination else contamination
    return replace(base, n=n, contamination=share, name=f"{scenario}, n = {n}", labels={"scenario": scenario})
