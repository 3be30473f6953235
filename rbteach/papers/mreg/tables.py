"""The paper's Table 4.1, computed under each reading of its scale."""

import itertools
import warnings

import pandas as pd

from rbteach.errors import FitWarning
from rbteach.estimators.m import SCALES
from rbteach.papers.mreg.methods import ESTIMATORS, SCHEMES, bootstrap, fit, fixed_weights
from rbteach.tables.datasets import load, printed

FORMULA = "co ~ time + wood"
ROWS = {
    "wls_huber": "Huber, fixed weights",
    "wls_biweight": "Biweight, fixed weights",
    "model_bootstrap": "Residual bootstrap",
    "data_bootstrap": "Pairs bootstrap",
}
_COEFFICIENTS = {"beta0": "Intercept", "beta1": "time", "beta2": "wood"}


def _printed() -> pd.DataFrame:
    values = printed("mreg_estimates").replace({"method": ROWS, "coefficient": _COEFFICIENTS})
    wide = values.pivot_table("value", ["method", "coefficient"], "statistic", sort=False)
    return wide.rename_axis(columns=None).add_prefix("printed_")


def table(
    *, scale: str = "mad", rescale: bool = True, resampled: str = "biweight", n_resamples: int = 500, rng: int = 1
) -> pd.DataFrame:
    """Return Table 4.1 beside ours. A bootstrap's estimate is the mean of its replicates.

    `resampled` is the estimator that the bootstraps refit; the paper compares them with the biweight.
    """
    stove = load("stove")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FitWarning)  # of the resamples that `count_resamples` counts
        fits = [fit(FORMULA, stove, method, scale=scale, rescale=rescale) for method in (*ESTIMATORS, resampled)]
        boots = [bootstrap(fits[-1], scheme, n_resamples=n_resamples, rng=rng, progress=False) for scheme in SCHEMES]
    parts = [fixed_weights(found) for found in fits[:-1]]
    parts += [pd.DataFrame({"estimate": boot.replicates.mean(), "se": boot.bse}) for boot in boots]
    ours = pd.concat(dict(zip(ROWS.values(), parts, strict=True)), names=["method", "coefficient"])
    return ours.join(_printed())[["printed_estimate", "estimate", "printed_se", "se"]]


def readings(*, n_resamples: int = 500, rng: int = 1) -> pd.DataFrame:
    """Return `table` for all twelve combinations of scale, rescale and resampled, as one long table."""
    tables = {
        (scale, rescale, resampled): table(
            scale=scale, rescale=rescale, resampled=resampled, n_resamples=n_resamples, rng=rng
        )
        for scale, rescale, resampled in itertools.product(SCALES, (True, False), ESTIMATORS)
    }
    return pd.concat(tables, names=["scale", "rescale", "resampled"]).reset_index()
