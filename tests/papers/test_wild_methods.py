"""The six methods against the paper's steps in plain NumPy."""

import itertools

import numpy as np
import pandas as pd
import pytest

import rbteach as rb
from rbteach import streams
from rbteach.papers import wild

FORMULA = "y ~ x1 + x2"
READINGS = list(itertools.product(["unweighted", "weighted"], ["bisquare", "huber"], ["robust", "ols", "none"]))


def sample(n=12, seed=3, **settings):
    x, y, _ = wild.WildDesign(n=n, contamination=0.1, **settings).draw(np.random.default_rng(seed))
    return pd.DataFrame({"x1": x[:, 0], "x2": x[:, 1], "y": y}), np.column_stack([np.ones(n), x]), y


def nmad(e):
    return np.median(np.abs(e - np.median(e))) / 0.6745


def plain_residuals(X, y, beta, method, residuals="unweighted", weighting="bisquare", fitted="robust"):
    """Return what the multiplier multiplies, and the values from which Wu's multiplier is drawn."""
    hat = X @ np.linalg.inv(X.T @ X) @ X.T
    e = y - X @ beta
    if method.endswith("MM"):
        u = np.abs(e) / np.sqrt(np.mean(e**2))
        used = weighted = np.where(u <= 1.345, e, 1.345 / u * e)
    else:
        u = np.abs(e) / nmad(e)
        first = {"robust": 1 / np.abs(X @ beta), "ols": 1 / np.abs(hat @ y), "none": 1}[fitted]
        second = np.where(u <= 4.685, (1 - (u / 4.685) ** 2) ** 2, 0)
        if weighting == "huber":
            second = np.where(u <= 1.345, 1, 1.345 / np.maximum(u, 1e-300))
        weighted = first * second * e
        used = e if residuals == "unweighted" else weighted
    return used / np.sqrt(1 - np.diag(hat)), (weighted - np.median(weighted)) / nmad(weighted)


def exact_lts(X, y):
    """Least squares on every subset of h rows."""
    n, p = X.shape
    rows = np.array(list(itertools.combinations(range(n), (n + p + 1) // 2)))
    betas = (np.linalg.pinv(X[rows]) @ y[rows][:, :, None])[:, :, 0]
    return betas[np.argmin(((y[rows] - np.einsum("sij,sj->si", X[rows], betas)) ** 2).sum(axis=1))]


def exact_lms(X, y):
    """The minimax fit to every subset of p + 1 rows, one of which is the LMS fit."""
    n, p = X.shape
    rows = np.array(list(itertools.combinations(range(n), p + 1)))
    inverse = np.linalg.pinv(X[rows])
    r = y[rows] - (X[rows] @ inverse @ y[rows][:, :, None])[:, :, 0]
    level = (r**2).sum(axis=1, keepdims=True) / np.abs(r).sum(axis=1, keepdims=True)
    betas = (inverse @ (y[rows] - level * np.sign(r))[:, :, None])[:, :, 0]
    return betas[np.argmin(np.sort((y - betas @ X.T) ** 2, axis=1)[:, (n + p + 1) // 2 - 1])]


@pytest.mark.parametrize("method", wild.METHODS)
def test_each_method_follows_the_papers_steps(method):
    data, X, y = sample()
    boot = wild.bootstrap(FORMULA, data, method, n_resamples=40)
    beta = boot.params.to_numpy()
    assert beta == pytest.approx(rb.fit(FORMULA, data, method=wild.METHODS[method][0]).params.to_numpy())
    used, pool = plain_residuals(X, y, beta, method)
    t = boot.scheme.multiplier(streams.split(boot.keys, 0), len(y))
    if "Wu" in method:
        assert np.abs(t[:, :, None] - pool).min(axis=2).max() < 1e-8
    refit = {"TS": exact_lts, "MS": exact_lms, "MM": lambda X, y: np.linalg.lstsq(X, y)[0]}[method[-2:]]
    plain = np.array([refit(X, X @ beta + row * used) for row in t])
    same = np.isclose(boot.replicates, plain, atol=1e-6).all(axis=1)
    assert same.mean() >= (1 if method.endswith("MM") else 0.8)  # a random search may miss the exact minimum


@pytest.mark.parametrize(("residuals", "weighting", "fitted"), READINGS)
def test_each_reading(residuals, weighting, fitted):
    data, X, y = sample(40)
    reading = {"residuals": residuals, "weighting": weighting, "fitted": fitted}
    boot = wild.bootstrap(FORMULA, data, "RWBootWuLTS", n_resamples=2, **reading)
    used, pool = plain_residuals(X, y, boot.params.to_numpy(), "RWBootWuLTS", **reading)
    assert boot.scheme.residuals == pytest.approx(used)
    assert boot.scheme.multiplier.pool == pytest.approx(pool)


@pytest.mark.parametrize("method", ["RBootWuMM", "RBootLiuMM"])
def test_least_squares_refits_have_the_closed_form_mean_and_variance(method):
    data, X, y = sample(60)
    boot = wild.bootstrap(FORMULA, data, method, n_resamples=20_000)
    used, pool = plain_residuals(X, y, boot.params.to_numpy(), method)
    mean, sd = (pool.mean(), pool.std()) if "Wu" in method else (0, 1)
    effects = np.linalg.pinv(X) * used
    assert boot.bse.to_numpy() == pytest.approx(sd * np.linalg.norm(effects, axis=1), rel=0.04)
    assert (np.abs(boot.bias - mean * effects.sum(axis=1)) < 4 * boot.bse / np.sqrt(20_000)).all()


def test_lius_multiplier_has_moments_0_1_1():
    boot = wild.bootstrap(FORMULA, sample()[0], "RBootLiuMM", n_resamples=2)
    t = boot.scheme.multiplier(streams.make_keys(1, 1000), 1000)
    assert [np.mean(t**k) for k in (1, 2, 3)] == pytest.approx([0, 1, 1], abs=0.025)


def test_only_the_weighted_reading_ignores_the_units_of_y():
    data = sample(40)[0]

    def growth(**reading):
        small, large = (
            wild.bootstrap(FORMULA, data.assign(y=data["y"] * unit), n_resamples=50, **reading).bse for unit in (1, 100)
        )
        return (large / small).to_numpy()

    assert growth() == pytest.approx(100, rel=1e-4)
    assert growth(residuals="weighted") == pytest.approx(1, rel=1e-4)


def test_prior_weights_equal_scaling_the_rows():
    data = sample(40)[0].assign(root=np.linspace(1, 3, 40))
    scaled = data[["x1", "x2", "y"]].mul(data["root"], axis=0).assign(root=data["root"])
    weighted = wild.bootstrap(FORMULA, data, "RBootWuMM", weights=data["root"] ** 2, n_resamples=50)
    by_hand = wild.bootstrap("y ~ 0 + root + x1 + x2", scaled, "RBootWuMM", n_resamples=50)
    assert weighted.bse.to_numpy() == pytest.approx(by_hand.bse.to_numpy(), rel=1e-4)


@pytest.mark.parametrize("method", wild.METHODS)
def test_the_summary_names_the_method_and_what_to_use(method):
    text = " ".join(wild.bootstrap(FORMULA, sample(40)[0], method, n_resamples=50).summary().notes)
    assert method in text
    assert "rb.bootstrap" in text


@pytest.mark.parametrize(
    ("method", "options", "message"),
    [
        ("RWBootLuiLTS", {}, "Did you mean 'RWBootLiuLTS'"),
        ("RBootWuMM", {"residuals": "unweighted"}, "one reading"),
        ("RWBootLiuLTS", {"weighting": "huber"}, "uses no weights"),
        ("RWBootWuLTS", {"weighting": "tukey"}, "bisquare, huber"),
        ("RWBootWuLTS", {"fitted": ""}, "robust, ols, none"),
        ("RWBootWuLTS", {"c": -1}, "c must be"),
        ("RWBootWuLTS", {"c": 0.01}, "Half of the residuals"),
        ("RBootWuMM", {"h": 9}, "no option 'h'"),
    ],
)
def test_bad_options(method, options, message):
    with pytest.raises(rb.InputError, match=message):
        wild.bootstrap(FORMULA, sample()[0], method, **options)


def test_a_fitted_value_of_zero_names_its_row():
    data = sample(20)[0]
    data.loc[7, ["x1", "x2"]] = 0.0
    with pytest.raises(rb.InputError, match=r"0 in row 7.*fitted='none'"):
        wild.bootstrap("y ~ 0 + x1 + x2", data, "RWBootWuLTS")


def test_an_exact_fit_is_refused():
    data = sample(20)[0]
    data.loc[:15, "y"] = 2 + data["x1"]
    with pytest.warns(rb.FitWarning, match="Exact fit"), pytest.raises(rb.InputError, match="no errors to resample"):
        wild.bootstrap(FORMULA, data, "RBootLiuMM")


def test_a_level_with_one_row_is_reported():
    data = sample(40)[0].assign(group=["a"] * 39 + ["b"])
    with pytest.warns(rb.FitWarning, match="row 39"):
        boot = wild.bootstrap(FORMULA + " + group", data, n_resamples=20)
    assert np.isfinite(boot.bse).all()


def test_the_design_repeats_twenty_rows_and_draws_the_papers_errors():
    small, large = (wild.WildDesign(n=n, contamination=0.2) for n in (20, 100_000))
    x, y, outliers = large.draw(np.random.default_rng(1))
    assert (x == np.tile(small.draw(np.random.default_rng(2))[0], (5000, 1))).all()
    errors = (y - 1 - x[:, 0] - x[:, 1]) / np.exp(1.5 * x[:, 0] + 1.5 * x[:, 1])
    assert outliers.mean() == 0.2
    assert [errors[outliers].mean(), errors[outliers].var()] == pytest.approx([5, 10], rel=0.03)
    assert [errors[~outliers].mean(), errors[~outliers].var()] == pytest.approx([0, 1], abs=0.02)


def test_mms_own_scale_clips_the_residuals():
    data, X, y = sample(20)
    boot = wild.bootstrap(FORMULA, data, "RBootLiuMM", scale="mm", n_resamples=9)
    limit, room = 1.345 * boot.fit.scale, np.sqrt(1 - np.diag(X @ np.linalg.pinv(X)))
    assert boot.scheme.residuals == pytest.approx(np.clip(y - X @ boot.params.to_numpy(), -limit, limit) / room)


def test_with_unit_variance_wus_method_gives_the_sandwich_formula():
    data, X, _ = sample(20)
    boot = wild.bootstrap(FORMULA, data, "RBootWuMM", pool="sd", n_resamples=20_000)
    sandwich = np.sqrt(np.linalg.pinv(X) ** 2 @ boot.scheme.residuals**2)
    assert boot.bse.to_numpy() == pytest.approx(sandwich, rel=0.04)
    assert (wild.bootstrap(FORMULA, data, "RBootWuMM").bse > 2 * sandwich).all()


@pytest.mark.parametrize("method", [name for name in wild.METHODS if "Wu" in name])
def test_wus_multiplier_can_have_mean_0_and_variance_1(method):
    pool = wild.bootstrap(FORMULA, sample(20)[0], method, pool="sd", n_resamples=9).scheme.multiplier.pool
    assert (pool.mean(), pool.var()) == pytest.approx((0, 1))


@pytest.mark.parametrize("starts", [None, 500])
def test_reweighted_lts_is_both_the_fit_and_the_refit(starts):
    data = sample()[0]
    boot = wild.bootstrap(FORMULA, data, "RWBootLiuLTS", reweight=True, refit_starts=starts, n_resamples=5)
    responses = [data["y"], *boot.scheme.draw(boot.keys).responses]
    plain = [rb.fit(FORMULA, data.assign(y=y), "lts", reweight=True).params for y in responses]
    np.testing.assert_allclose([boot.params, *boot.replicates.to_numpy()], plain, atol=1e-6)


@pytest.mark.parametrize(
    ("method", "options"),
    [("RWBootLiuLTS", {"scale": "mm"}), ("RBootLiuMM", {"pool": "sd"}), ("RWBootWuLMS", {"reweight": True})],
)
def test_a_reading_that_does_not_concern_a_method_is_refused(method, options):
    assert wild.reading_of(method, options) == {}
    with pytest.raises(rb.InputError, match="cannot honour"):
        wild.bootstrap(FORMULA, sample()[0], method, **options)
