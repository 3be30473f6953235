"""What a user sees of a Fit, and the options that make one."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import rbteach as rb

FORMULA = "stack_loss ~ air_flow + water_temp"


@pytest.fixture(scope="module")
def data():
    return rb.load("stackloss")


def test_results_cannot_be_changed(data):
    mine = data.astype(float)
    fit = rb.fit(FORMULA, mine)
    before = str(fit), fit.resid.tolist()
    for table in (fit.params, fit.resid, fit.weights, fit.bse, fit.cov_params(), mine):
        table.iloc[:] = 0.0
    with pytest.raises(AttributeError):
        fit.scale = 1.0
    assert (str(fit), fit.resid.tolist()) == before
    assert str(pickle.loads(pickle.dumps(fit))) == before[0]


def test_least_squares_limits_p_values_and_band(data):
    fit = rb.fit("stack_loss ~ air_flow", data, "ols", cov_type="classical")
    line, t = stats.linregress(data.air_flow, data.stack_loss), stats.t.ppf(0.95, 19)
    assert_allclose(fit.conf_int(0.9).loc["air_flow"], line.slope + t * line.stderr * np.array([-1, 1]))
    assert fit.pvalues["air_flow"] == pytest.approx(line.pvalue)
    band = fit.conf_band(pd.DataFrame({"air_flow": [0.0]}, index=["origin"]), 0.9)
    assert_allclose(band.loc["origin"], line.intercept + t * line.intercept_stderr * np.array([0, -1, 1]))
    assert_allclose(fit.predict(data), fit.predict())


def test_the_same_call_gives_the_same_fit_and_leaves_numpy_alone():
    state = np.random.get_state()[1].copy()  # noqa: NPY002
    fits = [rb.fit("body_fat ~ .", rb.load("bodyfat"), "lms", n_starts=20, rng=rng) for rng in (0, 0, 1)]
    assert fits[0].objective == fits[1].objective != fits[2].objective
    assert (np.random.get_state()[1] == state).all()  # noqa: NPY002


def test_keeping_every_row_is_least_squares(data):
    assert_allclose(rb.fit(FORMULA, data, "lts", h=21).params, rb.fit(FORMULA, data, "ols").params)


def test_own_function_is_fitted_and_bootstrapped_like_any_other(data):
    def mine(X, y):
        beta = np.linalg.lstsq(X, y)[0]
        y[:] = 0  # must not reach the data
        return beta

    fits = rb.fit(FORMULA, data, mine), rb.fit(FORMULA, data, "ols")
    assert_allclose(*[rb.bootstrap(fit, "pairs", n_resamples=50, n_jobs=2).replicates for fit in fits])


@pytest.mark.parametrize(
    ("method", "options", "message"),
    [
        ("hubber", {}, "Did you mean 'huber'"),
        ("ols", {"c": 2}, "ols has no option 'c'"),
        ("mm", {"h": 12}, "mm has no option 'h'"),
        ("huber", {"n_starts": 10}, "no option 'n_starts'"),
        ("huber", {"c": -1}, "c must be a number above 0"),
        ("huber", {"c": float("nan")}, "c must be"),
        ("huber", {"scale": "sd"}, "centred_mad"),
        ("mm", {"c": 1}, "at least 1.54764"),
        ("lts", {"h": 5}, "h must be a whole number from 11 to 21"),
        ("lts", {"reweight": "no"}, "True or False"),
        ("lms", {"n_starts": 0}, "n_starts must be"),
        ("mm", {"rng": -1}, "rng must be"),
        ("mm", {"cov_type": "hc9"}, "Choose from: classical"),
        ("lad", {"cov_type": "hc3"}, "rb.bootstrap"),
        (lambda X, y: [1, 2], {}, "must return 3 numbers"),
        (lambda X, y: None, {}, "It returned None"),
        (lambda X, y: [np.nan] * 3, {}, "not finite"),
    ],
)
def test_bad_options_name_their_cause(data, method, options, message):
    with pytest.raises(rb.InputError, match=message):
        rb.fit(FORMULA, data, method, **options)


@pytest.mark.parametrize("method", ["lad", "lts", "lms"])
def test_no_formula_points_to_the_bootstrap(data, method):
    fit = rb.fit(FORMULA, data, method)
    assert "rb.bootstrap" in str(fit)
    with pytest.raises(rb.InputError, match=r"rb\.bootstrap"):
        fit.conf_int()


def test_labels_stay_text_in_html(data):
    page = rb.fit(FORMULA, data.set_axis([f"<script>{i}" for i in range(21)]))._repr_html_()
    assert "&lt;script&gt;20" in page and "<script>" not in page


def test_mcd_refuses_what_it_cannot_use():
    with pytest.raises(rb.InputError, match="occupation"):
        rb.mcd(rb.load("duncan"))
    with pytest.raises(rb.InputError, match="at least 5"):
        rb.mcd(np.eye(3))
