"""The bootstrap: a fit, a scheme that makes new data from it, and an estimator that refits them."""

import numpy as np

from rbteach import checks, streams
from rbteach.errors import InputError
from rbteach.estimators.covariance import FULL_LEVERAGE
from rbteach.estimators.fit import Fit, warn
from rbteach.estimators.model import Model
from rbteach.estimators.psi import Square
from rbteach.resampling import replicates
from rbteach.resampling.result import Bootstrap
from rbteach.resampling.schemes import Pairs, Residual, Scheme, Wild, named_multiplier

SCHEMES = ("pairs", "residual", "wild", "weighted")


def resample(
    fit: Fit,
    scheme: Scheme,
    *,
    refit_with: Model | None = None,
    local: bool = False,
    n_resamples: int = 1999,
    rng: streams.Seed = 0,
    n_jobs: int = 1,
    progress: bool = True,
    notes: tuple[str, ...] = (),
) -> Bootstrap:
    """Bootstrap with any scheme, and refit with any estimator. The papers' methods are built on this."""
    keys = streams.make_keys(rng, checks.whole_number("n_resamples", n_resamples, 2))
    model, start = refit_with or fit.model, fit.estimates if local else None
    estimates = replicates.refit(model, lambda chunk: scheme.draw(keys[chunk]), len(keys), start, n_jobs, progress)
    result = Bootstrap(fit, estimates, scheme, keys, model, start, notes)
    warn(result.warnings)
    return result


def named_scheme(fit: Fit, name: str, multiplier: str | None = None) -> Scheme:
    """Return one of the standard schemes for a fit. All work on the scale where prior weights are equal."""
    if checks.one_of("scheme", name, SCHEMES) != "wild" and multiplier is not None:
        raise InputError(f"multiplier belongs to scheme='wild', and the scheme is {name!r}.")
    if name == "pairs":
        return Pairs(fit.nobs)
    center = fit.model.mean(fit.estimates.params)[0]
    residuals = fit.model.y - center
    if name == "wild":
        multiplier = "rademacher" if multiplier is None else multiplier
        inflated = residuals / np.sqrt(1 - np.minimum(np.nan_to_num(fit.leverage.to_numpy()), FULL_LEVERAGE))
        return Wild(center, inflated, named_multiplier(multiplier, residuals), f"wild, {multiplier}")
    if isinstance(fit.model.psi, Square):
        residuals -= residuals.mean()  # it is not 0 without an intercept, or with weights
    if name == "weighted":
        return Residual(center, residuals, fit.weights.to_numpy(), "residuals in proportion to their weights")
    return Residual(center, residuals)


def bootstrap(
    fit: Fit,
    scheme: str | None = None,
    *,
    n_resamples: int = 1999,
    multiplier: str | None = None,
    refit: str | None = None,
    rng: streams.Seed = 0,
    n_jobs: int = 1,
    progress: bool = True,
) -> Bootstrap:
    """Resample the data of a fit and refit them.

    scheme: pairs, residual, wild or weighted.
    multiplier: for the wild scheme: rademacher (the default), mammen, wu or liu.
    refit: full repeats the whole search in each resample; local descends from the original solution.
    rng: the seed. The same seed gives the same numbers for any `n_jobs`.
    """
    replicates.require_fit(fit)
    local = checks.one_of("refit", "full" if refit is None else refit, ("full", "local")) == "local"
    if local and not fit.model.has_local_refit:
        raise InputError(f"{fit.method} has no local refit. Use refit='full'.")
    chosen = named_scheme(fit, "pairs" if scheme is None else scheme, multiplier)
    return resample(fit, chosen, local=local, n_resamples=n_resamples, rng=rng, n_jobs=n_jobs, progress=progress)
