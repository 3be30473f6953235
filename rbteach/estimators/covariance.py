"""Covariance matrices of M-type estimates, linear or not, for a whole batch of fits at once.

`classical` is Huber's (1981) formula, which is the usual one for least squares. `sandwich` allows for unequal
variances and, for S and MM, for the estimated scale (Croux, Dhaene and Hoorelbeke 2003). `hc3` is the sandwich with
each row's term divided by 1 - leverage.
`asymptotic` is Yohai's (1987): the classical one with no small-sample factor.

With clusters, the sandwich adds up each cluster's terms first. For least squares, `sandwich` is then vcovCL's type HC1
in R's sandwich package, and `hc3` its type HC3.
"""

import numpy as np

from rbteach.arrays import Floats, Ints
from rbteach.estimators.model import Batch, Estimates, Model
from rbteach.estimators.psi import Psi

EQUAL_VARIANCES = ("classical", "asymptotic")  # the formulas that assume them
FULL_LEVERAGE = 1 - 1e-8  # a row with more is fitted exactly whatever its error


def inverse(matrices: Floats) -> Floats:
    """Invert a stack of matrices, giving NaN for the singular ones."""
    identity = np.eye(matrices.shape[-1])
    finite = np.isfinite(matrices).all(axis=(1, 2), keepdims=True)
    matrices = np.where(finite, matrices, identity)
    regular = finite & (np.linalg.slogdet(matrices).sign != 0)[:, None, None]
    return np.where(regular, np.linalg.inv(np.where(regular, matrices, identity)), np.nan)


def whiten(jacobian: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Return Z = J T with Z'WZ = I, and T. Working with Z avoids squaring the condition number of J."""
    transform = inverse(np.asarray(np.linalg.qr(np.nan_to_num(jacobian * np.sqrt(weights)[:, :, None]), mode="r")))
    return jacobian @ transform, transform


def leverages(jacobian: Floats, weights: Floats) -> Floats:
    """Return the diagonal of the weighted hat matrix, (B, n)."""
    z = whiten(jacobian, weights)[0]
    return np.asarray(weights * np.einsum("bij,bij->bi", z, z))


def row_leverages(model: Model, estimates: Estimates) -> Floats:
    """Return one fit's leverages under its robustness weights, with 0 where they are undefined."""
    weights = model.robustness_weights(estimates, model.standardized(estimates))
    return np.asarray(np.nan_to_num(leverages(model.jacobian(estimates.params), weights[None])[0]))


def sum_by_group(values: Floats, codes: Ints) -> Floats:
    """Return the (B, groups, k) sums of (B, m, k) values, for (B or 1, m) codes."""
    (count, _, k), groups = values.shape, int(codes.max()) + 1
    places = (codes + groups * np.arange(count)[:, None]).ravel()
    sums = [np.bincount(places, values[:, :, j].ravel(), count * groups) for j in range(k)]
    return np.stack(sums, axis=1, dtype=float).reshape(count, groups, k)


def _cluster_scores(z: Floats, weights: Floats, score: Floats, clusters: Ints, hc3: bool) -> Floats:
    """Return each cluster's (B, G, p) score. For hc3 it is as large as if the fit had not seen that cluster."""
    scores = sum_by_group(z * score[:, :, None], clusters)
    (n, p), count = z.shape[1:], scores.shape[1]
    if not hc3:
        return np.asarray(scores * np.sqrt(count / (count - 1) * (n - 1) / (n - p)))
    weighted = z * weights[:, :, None]
    own = np.stack([sum_by_group(weighted * z[:, :, j, None], clusters) for j in range(p)], axis=2)
    shares, axes = np.linalg.eigh(np.nan_to_num(own))
    growth = np.where(shares < FULL_LEVERAGE, 1 / (1 - shares), 0.0)
    return np.asarray(np.einsum("bgjk,bgk->bgj", axes, growth * np.einsum("bgjk,bgj->bgk", axes, scores)))


def _classical(psi: Psi, jacobian: Floats, u: Floats, corrected: bool) -> Floats:
    n, p = jacobian.shape[1:]
    slope = psi.slope(u)
    mean = np.where(slope.mean(axis=1) > 0, slope.mean(axis=1), np.nan)
    correction = 1 + corrected * p * slope.var(axis=1, ddof=1) / (n * mean**2)
    variance = (psi.psi(u) ** 2).sum(axis=1) / (n - p) * (correction / mean) ** 2
    transform = whiten(jacobian, np.ones((1, n)))[1]
    return np.asarray(variance[:, None, None] * (transform @ transform.mT))


def _sandwich(
    model: Model,
    psi: Psi,
    jacobian: Floats,
    u: Floats,
    u0: Floats,
    row_weights: Floats,
    hc3: bool,
    clusters: Ints | None,
) -> Floats:
    n, p = jacobian.shape[1:]
    weights, slope, score = (row_weights * f(u) for f in (psi.weight, psi.slope, psi.psi))
    z, transform = whiten(jacobian, weights)
    bread = transform @ inverse((z.mT * slope[:, None]) @ z)
    if hc3 and clusters is None:
        leverage = weights * np.einsum("bij,bij->bi", z, z)
        typical = np.sqrt((score**2).sum(axis=1, keepdims=True) / (n - p))
        score = np.where(leverage < FULL_LEVERAGE, score / (1 - leverage), typical)
    scores = z * score[:, :, None] if clusters is None else _cluster_scores(z, weights, score, clusters, hc3)
    influence = scores @ bread.mT
    if model.scale_psi is None:
        return np.asarray(influence.mT @ influence)
    chi = model.scale_psi
    rho = chi.rho(u0) / chi.rho_max
    stiffness = (chi.psi(u0) * u0).sum(axis=1) / chi.rho_max
    pull = ((slope * u)[:, None] @ z @ bread.mT) / stiffness[:, None, None]  # of the scale on the coefficients
    if clusters is None:
        influence -= (rho - 0.5)[:, :, None] * pull
    else:
        influence -= sum_by_group((rho - rho.mean(axis=1, keepdims=True))[:, :, None], clusters) * pull
    cov = influence.mT @ influence
    if hc3 or clusters is not None:
        return np.asarray(cov)
    # The published form takes the variance of rho as mean(rho²) - 1/4, which in a small sample can be negative.
    published = cov + (rho - 0.5).sum(axis=1)[:, None, None] * (pull.mT @ pull)
    positive = np.diagonal(published, axis1=1, axis2=2).min(axis=1) > 0
    return np.where(positive[:, None, None], published, cov)


def covariances(model: Model, estimates: Estimates, batch: Batch, cov_type: str) -> Floats:
    """Return (B, p, p) covariance matrices: zero for an exact fit, and NaN where the formula breaks down."""
    assert model.psi is not None
    scale = np.where(estimates.scale > 0, estimates.scale, np.nan)[:, None]
    with np.errstate(all="ignore"):
        jacobian = batch.working(model.jacobian(estimates.params))
        u = np.nan_to_num(model.residuals(estimates.params, batch) / scale)
        if cov_type in EQUAL_VARIANCES:
            cov = _classical(model.psi, jacobian, u, cov_type == "classical")
        else:
            u0 = u if estimates.initial is None else np.nan_to_num(model.residuals(estimates.initial, batch) / scale)
            clusters = batch.clusters
            if clusters is None and model.frame.clusters is not None:
                clusters = batch.take(model.frame.clusters.codes[None])
            row_weights = model.equation_weights(batch)
            cov = _sandwich(model, model.psi, jacobian, u, u0, row_weights, cov_type == "hc3", clusters)
        return np.where((estimates.scale == 0)[:, None, None], 0.0, cov * scale[:, :, None] ** 2)


def standard_errors(cov: Floats) -> Floats:
    """Return the roots of the diagonals."""
    return np.sqrt(np.diagonal(cov, axis1=-2, axis2=-1))
