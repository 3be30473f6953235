"""From what a procedure reported on many data sets to measures of its performance, with Monte Carlo errors.

Each measure carries every data set's first-order contribution to its error. The root sum of their squares is the
Monte Carlo standard error, and the same rule serves averages over coefficients and paired differences.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from rbteach.arrays import Bools, Floats

STANDARD = ("estimate", "se", "low", "high", "pvalue")
_QUANTILES = {"q025": 0.025, "q25": 0.25, "median": 0.5, "q75": 0.75, "q975": 0.975}


@dataclass(frozen=True)
class Measure:
    """A simulated value, and each data set's contribution to its error."""

    value: float
    terms: Floats

    @property
    def mc_se(self) -> float:
        """The Monte Carlo standard error."""
        return float(np.sqrt(self.terms @ self.terms))

    def __sub__(self, other: "Measure") -> "Measure":
        return Measure(self.value - other.value, self.terms - other.terms)

    def root(self) -> "Measure":
        """Return the square root, by the delta method."""
        root = float(np.sqrt(self.value))
        return Measure(root, self.terms / (2 * root) if root else self.terms)

    @staticmethod
    def average(parts: list["Measure"]) -> "Measure":
        """Return the mean of measures taken on the same data sets."""
        return Measure(float(np.mean([part.value for part in parts])), np.mean([part.terms for part in parts], axis=0))


def _measure(values: Floats, statistic: Callable[[Floats], tuple[float, Floats]]) -> Measure:
    """Apply a statistic, which returns its value and influence function, to the values that are not NaN."""
    present = ~np.isnan(values)
    count = int(present.sum())
    if count == 0:
        return Measure(np.nan, np.full(len(values), np.nan))
    value, influence = statistic(values[present])
    terms = np.zeros(len(values))
    terms[present] = (influence - influence.mean()) / np.sqrt(count * (count - 1.0))
    return Measure(float(value), terms)


def mean(values: Floats) -> Measure:
    """Return the mean."""
    return _measure(values, lambda v: (v.mean(), v))


def standard_deviation(values: Floats) -> Measure:
    """Return the standard deviation, whose error allows for heavy tails."""
    return _measure(values, lambda v: (v.var(ddof=1) if len(v) > 1 else np.nan, (v - v.mean()) ** 2)).root()


def quantile(values: Floats, level: float) -> Measure:
    """Return a quantile. The density there is estimated from the order statistics two standard errors away."""

    def statistic(v: Floats) -> tuple[float, Floats]:
        reach = 2 * np.sqrt(level * (1 - level) / len(v))
        levels = np.clip([level - reach, level, level + reach], 0, 1)
        low, value, high = np.quantile(v, levels, method="linear" if np.isfinite(v).all() else "nearest")
        return value, (v > value) * (high - low) / (levels[2] - levels[0])

    return _measure(values, statistic)


def _share(event: Bools, among: Bools) -> Measure:
    return mean(np.where(among, event, np.nan))


@np.errstate(all="ignore")
def measure_all(
    reported: Mapping[str, Floats], warned: Floats, truth: float, confidence_level: float
) -> dict[str, Measure]:
    """Return every measure that the quantities reported for one coefficient allow.

    `warned` is NaN where the procedure was not run. A failure is a data set without a finite estimate, or without
    one of the other standard quantities; each measure uses the data sets that have what it needs.
    """
    ran, alpha = ~np.isnan(warned), 1 - confidence_level
    estimate = np.where(np.isfinite(reported["estimate"]), reported["estimate"], np.nan)
    missing = np.isnan([estimate, *(reported[name] for name in STANDARD if name in reported)]).sum(axis=0) > 0
    mse = mean((estimate - truth) ** 2)
    result = {
        "mean_estimate": mean(estimate),
        "bias": mean(estimate - truth),
        "true_sd": standard_deviation(estimate),
        "mse": mse,
        "rmse": mse.root(),
        **{name: quantile(estimate, level) for name, level in _QUANTILES.items()},
        "exact_width": quantile(estimate, 1 - alpha / 2) - quantile(estimate, alpha / 2),
    }
    if "se" in reported:
        result |= {"mean_se": mean(reported["se"]), "median_se": quantile(reported["se"], 0.5)}
    rejects = None
    if "low" in reported:
        low, high = reported["low"], reported["high"]
        both = ~np.isnan(low) & ~np.isnan(high)
        rejects = _share((low > 0) | (high < 0), both)
        result |= {
            "coverage": _share((low <= truth) & (truth <= high), both),
            "miss_below": _share(high < truth, both),
            "miss_above": _share(low > truth, both),
            "mean_width": mean(high - low),
            "median_width": quantile(high - low, 0.5),
            "mean_low": mean(low),
            "mean_high": mean(high),
            "excludes_zero": rejects,
        }
    if "pvalue" in reported:
        pvalue = reported["pvalue"]
        rejects = _share(pvalue <= alpha + 1e-12, ~np.isnan(pvalue))
        result |= {"mean_pvalue": mean(pvalue), "sd_pvalue": standard_deviation(pvalue)}
    if rejects is not None:
        result["power" if truth else "size"] = rejects
    for name, values in reported.items():
        if name not in STANDARD:
            result[f"mean_{name}"] = mean(values)
            result |= {f"{key}_{name}": quantile(values, _QUANTILES[key]) for key in ("q025", "median", "q975")}
    return result | {"failures": _share(missing, ran), "warnings": mean(warned)}
