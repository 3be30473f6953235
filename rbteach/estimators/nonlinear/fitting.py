"""The function that fits a curve."""

import inspect
from collections.abc import Callable
from typing import Any

from rbteach.checks import known_options, one_of
from rbteach.estimators.fit import Fit
from rbteach.estimators.nonlinear.models import METHODS
from rbteach.estimators.nonlinear.specification import Bounds, Start, specify
from rbteach.streams import Seed
from rbteach.tables.columns import Weights


def fit_nonlinear(
    model: str | Callable[..., Any],
    data: Any,
    start: Start | None = None,
    *,
    method: str = "mm",
    sd: str | None = None,
    weights: Weights = None,
    bounds: Bounds | None = None,
    response: str | None = None,
    cov_type: str | None = None,
    rng: Seed = 0,
    **options: Any,
) -> Fit:
    """Fit a curve by "ls", "lms" or "mm".

    `model` is an expression such as "rate ~ vmax * conc / (k + conc)", or a Python function whose arguments are named
    after columns and parameters, with `response` naming the column to fit. `start` gives each parameter a value; the
    Ricker and Michaelis-Menten curves need none. `sd` is a column, or an expression of columns, to which the errors'
    standard deviation is proportional. `bounds` maps parameters to (low, high), with None for an open end.

    "lms" takes the options `n_starts` and `h`. "mm" is by default the estimator of `rb.fit`, and takes `n_starts`,
    `rho` ("bisquare" or "hampel"), `c`, `initial` ("s" or "lms"), `repeat` (solve the scale and the M-step again
    until both settle) and `df_correction` (n - p rather than n in the scale's equation).
    """
    estimator = METHODS[one_of("method", method, METHODS)]
    own = list(inspect.signature(estimator).parameters)[3:]
    known_options(method, options, [*own, "sd", "weights", "bounds", "response", "cov_type", "rng"])
    bound = estimator(*specify(model, data, start, response, sd, weights, bounds), **options)
    bound.trusts_start = start is None
    return Fit.of(bound, rng=rng, cov_type=cov_type)
