"""The paper's method and intervals again, in plain NumPy and sharing no code with rbteach.

Both curves can be passed through two points in closed form, so this version needs no nonlinear search for its start.
Run the file as a script to repeat the main cells of the study with it.
"""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from rbteach.papers import wmm
from rbteach.studies import load_results

TRUTH = {"ricker": (2, 0.04), "michaelis_menten": (10, 0)}


def curve_over_x(model, x, b):
    """f(x) / x and its two derivatives."""
    b0, b1 = b[..., :1], b[..., 1:]
    if model == "ricker":
        g = np.exp(-b1 * x)
        return b0 * g, np.stack([g, -b0 * x * g], axis=-1)
    g = 1 / (np.exp(b1) + x)
    return b0 * g, np.stack([g, -b0 * np.exp(b1) * g * g], axis=-1)


def through_two(model, x1, z1, x2, z2):
    if model == "ricker":
        b1 = np.log(z1 / z2) / (x2 - x1)
        return np.stack([z1 * np.exp(b1 * x1), b1], axis=-1)
    k = (z2 * x2 - z1 * x1) / (z1 - z2)
    return np.stack([z1 * (k + x1), np.log(k)], axis=-1)


def psi(u):
    return np.sign(u) * np.interp(np.abs(u), [0, 1.5, 3.5, 8], [0, 1.5, 1.5, 0])


def rho(u):
    v = np.abs(u)
    return np.select([v < 1.5, v < 3.5, v < 8], [v * v / 2, 1.5 * v - 1.125, 7.5 - (8 - v) ** 2 / 6], 7.5)


def inverse(A):
    (a, b), (c, d) = A.transpose(1, 2, 0)
    return (np.array([[d, -b], [-c, a]]) / (a * d - b * c)).transpose(2, 0, 1)


@np.errstate(all="ignore")
def plain_wmm(model, x, z, rng, steps=30):
    """Fit (B, n) values of y / x at (B, n) x. Return the estimates and their asymptotic standard errors."""
    size, n = z.shape
    i, j = rng.integers(n, size=(2, 60))
    starts = through_two(model, x[:, i], z[:, i], x[:, j], z[:, j])
    misfit = np.sort(np.abs(z[:, None] - curve_over_x(model, x[:, None], starts)[0]))[..., n // 2]
    b = starts[np.arange(size), np.nan_to_num(misfit, nan=np.inf).argmin(axis=1)]
    s = np.median(np.abs(z - curve_over_x(model, x, b)[0]), axis=1, keepdims=True) / 0.6745
    for _ in range(steps):
        f, J = curve_over_x(model, x, b)
        r = z - f
        for _ in range(3):
            s = s * np.sqrt(rho(r / s / 0.212).mean(axis=1, keepdims=True) / 3.75)
        u = r / s / 0.9014
        weighted = (J * np.where(u == 0, 1, psi(u) / u)[..., None]).transpose(0, 2, 1)
        b = b + np.clip((inverse(weighted @ J) @ weighted @ r[..., None])[..., 0], -1, 1)
    slope = (psi(u + 1e-7) - psi(u - 1e-7)).mean(axis=1) / 2e-7
    factor = (0.9014 * s[:, 0]) ** 2 * (psi(u) ** 2).sum(axis=1) / (n - 2) / slope**2
    return b, np.sqrt(factor[:, None] * np.diagonal(inverse(J.transpose(0, 2, 1) @ J), axis1=1, axis2=2))


def simulate(model, share, rng):
    x = rng.uniform(0, 10, 30)
    y = x * (curve_over_x(model, x, np.array(TRUTH[model], float))[0] + 0.25 * rng.normal(size=30))
    k = round(30 * share)
    x[:k], y[:k] = rng.uniform(1, 2, k), 40 + rng.normal(size=k)
    return x, y


def plain_bootstrap(model, x, y, raw, rng):
    """Return the estimate, its two standard errors and the five intervals."""
    (b,), (se,) = plain_wmm(model, x[None], (y / x)[None], rng)
    centre = curve_over_x(model, x, b)[0]
    errors = rng.choice(y - centre * x, (200, 30)) / x if raw else rng.choice(y / x - centre, (200, 30))
    stars, star_se = plain_wmm(model, np.tile(x, (200, 1)), centre + errors, rng, steps=12)
    others = np.array([np.delete(np.arange(30), i) for i in range(30)])
    left_out = plain_wmm(model, x[others], (y / x)[others], rng)[0]
    gaps, ends = left_out.mean(axis=0) - left_out, np.array([0.025, 0.975])
    rows = []
    for k in range(2):
        star, t = stars[:, k], (stars[:, k] - b[k]) / star_se[:, k]
        z0, a = norm.ppf(np.clip(np.mean(star < b[k]), 0.002, 0.998)), sum(gaps[:, k] ** 3) / 6
        z, a = z0 + norm.ppf(ends), a / sum(gaps[:, k] ** 2) ** 1.5
        levels = {"PB": ends, "BCP": norm.cdf(z0 + z), "BCa": norm.cdf(z0 + z / (1 - a * z))}
        limits = {name: np.nanquantile(star, level, method="weibull") for name, level in levels.items()}
        limits["SPB"] = b[k] - se[k] * np.nanquantile(t, ends[::-1], method="weibull")
        limits["SB"] = b[k] + se[k] * np.nanquantile(np.abs(t), 0.95, method="weibull") * np.array([-1, 1])
        for name, (low, high) in limits.items():
            found = {"covers": low <= TRUTH[model][k] <= high, "width": high - low, "bse": np.nanstd(star, ddof=1)}
            rows.append({"coefficient": f"beta{k}", "interval": name, "estimate": b[k], "ase": se[k], **found})
    return rows


def plain_study(model, share, raw, n_datasets):
    rng = np.random.default_rng(1)
    rows = [row for _ in range(n_datasets) for row in plain_bootstrap(model, *simulate(model, share, rng), raw, rng)]
    return (
        pd.DataFrame(rows)
        .groupby(["coefficient", "interval"])
        .agg(
            true_sd=("estimate", "std"),
            median_ase=("ase", "median"),
            median_se=("bse", "median"),
            mean_se=("bse", "mean"),
            mean_width=("width", "mean"),
            coverage=("covers", "mean"),
            median_width=("width", "median"),
        )
    )


@pytest.mark.parametrize("model", TRUTH)
@pytest.mark.parametrize("share", [0, 0.1, 0.3])
def test_estimates_and_formula_agree_with_the_plain_version(model, share):
    rng = np.random.default_rng(3)
    for _ in range(10):
        x, y = simulate(model, share, rng)
        (expected,), (se,) = plain_wmm(model, x[None], (y / x)[None], rng, steps=150)
        fit = wmm.fit(wmm.FORMULAS[model], {"x": x, "y": y}, sd="x")
        assert np.abs((fit.params - expected) / se).max() < 1e-3
        np.testing.assert_allclose(fit.bse, se, rtol=1e-3)


@pytest.mark.parametrize("raw", [True, False])
def test_stored_study_agrees_with_the_plain_version(raw):
    plain = plain_study("ricker", 0.1, raw, 40)
    procedure = "WMM" if raw else "WMM standardised"
    table = load_results("wmm").table.query(
        f"model == 'ricker' and contamination == 0.1 and procedure == '{procedure}'"
    )
    stored = table.set_index(["coefficient", "interval"]).loc[plain.index]
    np.testing.assert_allclose(plain[["median_se", "median_width"]], stored[["median_se", "median_width"]], rtol=0.25)


if __name__ == "__main__":
    for model in TRUTH:
        for share, raw in product((0, 0.1, 0.2, 0.3), (True, False)):
            print(f"\n{model}, {share:.0%} outliers, {'raw' if raw else 'standardised'} residuals")
            print(plain_study(model, share, raw, 300).round(4).to_string(), flush=True)
