"""How large a calibration can be. Costs are predicted and never timed, so any machine chooses the same sizes."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from rbteach import checks
from rbteach.errors import InputError
from rbteach.estimators.fit import Fit
from rbteach.estimators.linear import LinearModel
from rbteach.resampling.intervals import METHODS
from rbteach.resampling.recommended import stays_local

_BUDGET = 10e6  # microseconds of one core
_FEWEST, _ENOUGH, _MOST = 50, 200, 1000  # data sets
_ESSENTIAL = ("recommended", "formula", "frb")
_OVERHEAD = 700.0  # of one interval on one data set

# Microseconds for one refit: a fixed part, and a part for each unit of n p (1 + p / 10).
_REWEIGHTING, _CURVE_DESCENT, _CURVE_SEARCH, _OTHER = (20, 0.024), (50, 0.2), (2500, 6.5), (200, 0.08)
_FULL = {
    **dict.fromkeys(("ols", "huber", "bisquare", "lad"), (10, 0.012)),
    **dict.fromkeys(("s", "mm", "lms"), (200, 0.35)),
    "lts": (200, 0.7),
    **dict.fromkeys(("gm", "wm"), (500, 1.3)),
    **dict.fromkeys(("padua", "trimmed"), (500, 7.0)),
}


class Sizes(NamedTuple):
    """What a calibration runs."""

    intervals: Sequence[str]
    n_datasets: int
    n_resamples: int


def _cost(fit: Fit, intervals: Sequence[str], n_resamples: int) -> float:
    """Return the microseconds for one data set."""
    if isinstance(fit.model, LinearModel):
        rates = _FULL.get(fit.method, _OTHER), _REWEIGHTING
    else:
        rates = _CURVE_DESCENT if fit.method == "ls" else _CURVE_SEARCH, _CURVE_DESCENT
    p = len(fit.params)
    full, step = (fixed + rate * fit.nobs * p * (1 + p / 10) for fixed, rate in rates)
    default = step if stays_local(fit.model) and fit.method in ("s", "mm") else full
    asked = set(intervals)
    each = default * bool(asked & {"recommended", *METHODS}) + step * bool(asked & {"studentized", "symmetric"}) * 1.5
    each += 0.3 * step * ("frb" in asked) + full * len(asked - {*_ESSENTIAL, *METHODS})
    return (
        3 * full + n_resamples * each + default * min(fit.nobs, 1000) * ("bca" in asked) + _OVERHEAD * (len(asked) + 1)
    )


def plan(
    fit: Fit, intervals: Sequence[str], level: float, n_datasets: int | None, n_resamples: int | None, *, may_drop: bool
) -> Sizes:
    """Fill in the sizes not given. To keep enough data sets, give up the lesser intervals first, then resamples."""
    if n_resamples is None:  # so many that each limit is the fifth replicate from its end, or else the second
        counts = [math.ceil(2 * rank / (1 - level) - 1e-6) - 1 for rank in (5, 2)]
    else:
        counts = [checks.whole_number("n_resamples", n_resamples, 2)]
    wanted = _ENOUGH if n_datasets is None else checks.whole_number("n_datasets", n_datasets, 2)
    if may_drop and wanted * _cost(fit, intervals, counts[0]) > _BUDGET:
        intervals = [name for name in intervals if name in _ESSENTIAL]
    if n_datasets is not None:
        return Sizes(intervals, n_datasets, counts[0])
    count = counts[0] if wanted * _cost(fit, intervals, counts[0]) <= _BUDGET else counts[-1]
    affordable = int(_BUDGET / _cost(fit, intervals, count)) // 10 * 10
    if affordable < _FEWEST:
        raise InputError(
            f"Calibrating {fit.method} with {fit.nobs:,} rows and {len(fit.params)} coefficients takes more than "
            f"the ten seconds allowed by default. rb.calibrate(fit, n_datasets={_ENOUGH}) has no such limit."
        )
    return Sizes(intervals, min(affordable, _MOST), count)
