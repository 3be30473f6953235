"""The bootstrap intervals, on plain arrays (Davison and Hinkley 1997, chapter 5).

`replicates` and `t` are (B, p), the other arguments (p,), and each result is (p, 2): the low and the high limit.
"""

import numpy as np
from scipy.special import ndtr, ndtri

from rbteach.arrays import Floats

METHODS = ("percentile", "basic", "normal", "bc", "bca", "studentized", "symmetric", "expanded")


def tails(level: float) -> Floats:
    """Return the probabilities at the two ends of an equal-tailed interval."""
    return np.array([(1 - level) / 2, (1 + level) / 2])


def quantiles(replicates: Floats, probabilities: Floats) -> Floats:
    """Return the order statistics of rank (B + 1) times the (k,) or (p, k) probabilities, as (p, k).

    Between two ranks the interpolation is on the normal scale. Beyond the first or last it stops there.
    """
    count, p = replicates.shape
    ordered, columns = np.sort(replicates, axis=0), np.arange(p)[:, None]
    probabilities = np.clip(
        np.broadcast_to(probabilities, (p, probabilities.shape[-1])), 1 / (count + 1), count / (count + 1)
    )
    rank = np.clip(np.floor((count + 1) * probabilities).astype(int), 1, count - 1)
    below, above = ndtri(rank / (count + 1)), ndtri((rank + 1) / (count + 1))
    low, high = ordered[rank - 1, columns], ordered[rank, columns]
    return np.asarray(low + (ndtri(probabilities) - below) / (above - below) * (high - low))


def percentile(replicates: Floats, level: float) -> Floats:
    """Return the replicates' own quantiles."""
    return quantiles(replicates, tails(level))


def basic(replicates: Floats, estimate: Floats, level: float) -> Floats:
    """Return the percentile limits reflected about the estimate."""
    return 2 * estimate[:, None] - percentile(replicates, level)[:, ::-1]


def wald(center: Floats, se: Floats, level: float) -> Floats:
    """Return the center plus and minus a normal quantile times the standard error."""
    return np.asarray(center[:, None] + se[:, None] * ndtri(tails(level)))


def normal(replicates: Floats, estimate: Floats, level: float) -> Floats:
    """Return the estimate less the bootstrap bias, plus and minus a normal quantile times the standard error."""
    return wald(2 * estimate - replicates.mean(axis=0), replicates.std(axis=0, ddof=1), level)


def median_bias(replicates: Floats, estimate: Floats) -> Floats:
    """Return z0, the normal quantile of the share of replicates below the estimate. It is infinite for none or all."""
    return np.asarray(ndtri((replicates < estimate).mean(axis=0)))


def acceleration(left_out: Floats) -> Floats:
    """Return BCa's acceleration from (n, p) leave-one-out estimates, and NaN where they are all equal."""
    influence = left_out.mean(axis=0) - left_out
    varies = np.ptp(left_out, axis=0) > 1e-11 * np.abs(left_out).max(axis=0)
    influence /= np.where(varies, np.abs(influence).max(axis=0), np.nan)
    return np.asarray((influence**3).sum(axis=0) / (6 * (influence**2).sum(axis=0) ** 1.5))


def corrected_tails(z0: Floats, a: Floats, level: float) -> Floats:
    """Return the (p, 2) probabilities at which BCa reads the replicates. With a = 0 they are BC's."""
    z = z0[:, None] + ndtri(tails(level))
    return np.asarray(ndtr(z0[:, None] + z / np.maximum(1 - a[:, None] * z, 1e-9)))


def studentized(t: Floats, estimate: Floats, se: Floats, level: float) -> Floats:
    """Return the equal-tailed bootstrap-t interval."""
    return estimate[:, None] - se[:, None] * percentile(t, level)[:, ::-1]


def symmetric(t: Floats, estimate: Floats, se: Floats, level: float) -> Floats:
    """Return the estimate plus and minus a quantile of |t| times the standard error."""
    return estimate[:, None] + se[:, None] * quantiles(np.abs(t), np.array([level])) * [-1, 1]


def two_sided_pvalues(replicates: Floats, observed: Floats | float) -> Floats:
    """Return twice the smaller share of replicates at or beyond `observed`, counting the observed value as one."""
    fewer = np.minimum((replicates <= observed).sum(axis=0), (replicates >= observed).sum(axis=0))
    return np.asarray(np.minimum(2 * (fewer + 1) / (len(replicates) + 1), 1.0))
