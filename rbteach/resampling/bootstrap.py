"""The bootstrap: a fit, a scheme that makes new data from it, and an estimator that refits them."""

import numpy as np

from rbteach import checks, streams
from rbteach.arrays import Keys
from rbteach.errors import InputError
from rbteach.estimators.fit import Fit, warn
from rbteach.estimators.lad import Lad
from rbteach.estimators.model import Estimates, Model
from rbteach.estimators.psi import Square
from rbteach.resampling import replicates
from rbteach.resampling.frb import FastRobust
from rbteach.resampling.recommended import RARE, describe_rival, rare_rows, recommended_scheme, stays_local
from rbteach.resampling.result import Bootstrap
from rbteach.resampling.schemes import Pairs, Residual, Scheme, Wild, lad_sizes, named_multiplier, split_fit

SCHEMES = ("recommended", "pairs", "residual", "wild", "weighted", "frb")


def resample(
    fit: Fit,
    scheme: Scheme,
    *,
    refit_with: Model | None = None,
    local: bool = False,
    retry: bool = False,
    rival: Estimates | None = None,
    n_resamples: int = 1999,
    rng: streams.Seed = 0,
    n_jobs: int = 1,
    progress: bool = True,
    notes: tuple[str, ...] = (),
    doubts: tuple[str, ...] = (),
) -> Bootstrap:
    """Bootstrap with any scheme, and refit with any estimator. The papers' methods are built on this.

    With `retry`, a resample on which a local refit fails gets the full search. With a `rival` solution, each local
    refit descends from that too, and keeps the one with the smaller scale.
    """
    keys = streams.make_keys(rng, checks.whole_number("n_resamples", n_resamples, 2))
    model, start = refit_with or fit.model, fit.estimates if local else None

    def refit(keys: Keys, start: Estimates | None) -> Estimates:
        return replicates.refit(model, lambda chunk: scheme.draw(keys[chunk]), len(keys), start, n_jobs, progress)

    estimates = refit(keys, start)
    if rival is not None:
        other = refit(keys, rival)
        better = other.usable & (other.scale < estimates.scale)
        estimates = estimates.replacing(better, other[better])
    if local and retry and (failed := ~estimates.usable).any():
        estimates = estimates.replacing(failed, refit(keys[failed], None))
    result = Bootstrap(fit, estimates, scheme, keys, model, start, notes, doubts=doubts)
    warn(result.warnings)
    return result


def named_scheme(fit: Fit, name: str, multiplier: str | None = None) -> Scheme:
    """Return one of the standard schemes for a fit. All work on the scale where prior weights are equal."""
    if checks.one_of("scheme", name, SCHEMES) != "wild" and multiplier is not None:
        raise InputError(f"multiplier belongs to scheme='wild', and the scheme is {name!r}.")
    if name == "recommended":
        return recommended_scheme(fit)
    if name in ("pairs", "frb"):
        return Pairs(fit.nobs, "pairs" if name == "pairs" else "fast and robust bootstrap")
    center, residuals, leverage = split_fit(fit)
    if name == "wild":
        multiplier = "rademacher" if multiplier is None else multiplier
        draw, title = named_multiplier(multiplier, residuals), f"wild, {multiplier}"
        if isinstance(fit.model, Lad):
            return Wild(center, lad_sizes(fit), draw, f"{title}, after Feng, He and Hu")
        return Wild(center, residuals / np.sqrt(1 - leverage), draw, title)
    if isinstance(fit.model.psi, Square):
        residuals -= residuals.mean()  # it is not 0 without an intercept, or with weights
    if name == "weighted":
        return Residual(center, residuals, fit.weights.to_numpy(), "residuals in proportion to their weights")
    return Residual(center, residuals)


def _is_local(model: Model, scheme: str, refit: str | None) -> bool:
    if refit is None:
        return scheme == "frb" or (scheme == "recommended" and stays_local(model))
    if scheme == "frb":
        raise InputError("scheme='frb' takes one corrected step in place of a refit, so it cannot honour refit.")
    if checks.one_of("refit", refit, ("full", "local")) == "local" and not model.has_local_refit:
        raise InputError(f"{model.method} has no local refit. Use refit='full'.")
    return refit == "local"


def _notes(fit: Fit, scheme: str) -> tuple[str, ...]:
    if scheme not in ("recommended", "pairs", "frb") or not rare_rows(fit.model.frame).any():
        return ()
    levels = f"The limits for a level with fewer than {RARE} rows"
    if scheme == "recommended":
        return (f"{levels} assume that its errors are spread like the others.",)
    return (f"{levels} are too short under this scheme. Use rb.bootstrap(fit).",)


def _doubts(model: Model, local: bool, multiplier: str | None) -> tuple[str, ...]:
    if local and not stays_local(model):
        return (f"Local refits of {model.method} move too little, so the intervals are too short. Use refit='full'.",)
    if isinstance(model, Lad) and multiplier not in (None, "rademacher"):
        return (f"The {multiplier} multiplier biases the variance of lad. Use multiplier='rademacher'.",)
    return ()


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
    """Resample the data of a fit and refit them. `bootstrap(fit).conf_int()` is the recommended interval.

    scheme: recommended (the default), pairs, residual, wild, weighted, or frb (for s and mm; cheap on large data).
    multiplier: for the wild scheme: rademacher (the default), mammen, wu or liu.
    refit: full repeats the whole search in each resample; local descends from the original solution. The default is
        full, except that the recommended scheme refits M-, S- and MM-estimates locally.
    rng: the seed. The same seed gives the same numbers for any `n_jobs`.
    """
    replicates.require_fit(fit)
    name = "recommended" if scheme is None else scheme
    chosen, local = named_scheme(fit, name, multiplier), _is_local(fit.model, name, refit)
    rival = fit.model.rival(fit.estimates, fit.keys) if local and name == "recommended" else None
    return resample(
        fit,
        chosen,
        refit_with=FastRobust(fit) if name == "frb" else None,
        local=local,
        retry=name == "recommended",
        rival=rival,
        n_resamples=n_resamples,
        rng=rng,
        n_jobs=n_jobs,
        progress=progress,
        notes=_notes(fit, name),
        doubts=_doubts(fit.model, local, multiplier) + describe_rival(fit, rival),
    )
