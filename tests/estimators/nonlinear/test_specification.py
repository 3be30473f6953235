"""Models, start values and options as users write them, rightly and wrongly."""

import math
import warnings

import numpy as np
import pytest

import rbteach as rb

MENTEN = "rate ~ vmax * conc / (k + conc)"
START = {"vmax": 200, "k": 0.1}
DATA = rb.load("puromycin")


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        ("rate ~ vmax * conk / (k + conk)", {}, "'conk' in the model is neither.*Did you mean 'conc'"),
        ("rate ~ vmax * conk / (k + conk)", {"start": None}, "needs start values.*Did you mean 'conc'"),
        ("rat ~ vmax * conc / (k + conc)", {}, "no column 'rat'"),
        ("rate ~ vmax * rate / (k + conc)", {}, "both sides"),
        ("rate ~ vmax * state / (k + conc)", {}, "must hold numbers"),
        ("rate ~ vmax * k", {}, "uses no column"),
        ("rate ~ conc", {"start": None}, "nothing to fit"),
        ("rate ~ vmax * conc^k", {"start": None}, "needs start values"),
        ("rate ~ vmax * open(k) * conc", {}, r"open\(\) is not allowed"),
        ("rate ~ vmax * k * conc", {}, "vmax, k can stand in for one another"),
        ("rate ~ vmax * k * conc", {"method": "lms"}, "stand in for one another"),
        ("rate ~ vmax * conc + 0 * k", {"method": "ls"}, "does not depend on k"),
        ("rate ~ vmax * log(-conc) + k", {}, "overflows or is undefined in rows"),
        ("rate ~ vmax * exp(1e5 * conc) + k", {"method": "ls"}, "overflows"),
        (MENTEN, {"start": {"vmax": 200, "kk": 1}}, "'kk', which is not in the model"),
        (MENTEN, {"start": {"vmax": 200, "k": math.nan}}, "finite number"),
        (MENTEN, {"start": [200, 0.1]}, "by name"),
        (MENTEN, {"sd": "conc - 0.02"}, "zero or negative in rows"),
        (MENTEN, {"sd": "-conc"}, "zero or negative"),
        (MENTEN, {"sd": "k * conc"}, "not the parameter 'k'"),
        (MENTEN, {"sd": "cnc"}, "Did you mean 'conc'"),
        (MENTEN, {"sd": "conc", "weights": "conc"}, "not both"),
        (MENTEN, {"bounds": {"k": (1, 2)}}, "outside its bounds"),
        (MENTEN, {"bounds": {"k": (1, 0)}}, "low < high"),
        (MENTEN, {"bounds": {"k": 0}}, "low < high"),
        (MENTEN, {"bounds": {"K": (0, 1)}}, "Did you mean 'k'"),
        (MENTEN, {"method": "huber"}, "ls, lms, mm"),
        (MENTEN, {"method": "ls", "n_starts": 9}, "n_starts"),
        (MENTEN, {"method": "lms", "h": 3}, "h must be"),
        (MENTEN, {"rho": "hample"}, "Did you mean 'hampel'"),
        (MENTEN, {"repeat": "no"}, "True or False"),
        (MENTEN, {"c": 0.5}, "c must be"),
        (MENTEN, {"response": "rate"}, "only for a Python function"),
        (lambda conc, vmax, k: vmax * conc / (k + conc), {}, "needs `response`"),
        (lambda x, vmax, k: vmax * x / (k + x), {"response": "rate"}, "'x' in the model is neither"),
        (lambda conc, *params: conc, {"response": "rate"}, "must name each"),
        (lambda conc, vmax, k: None, {"response": "rate"}, "one real number for each row"),
        (lambda conc, vmax, k: {}["lost"], {"response": "rate"}, "KeyError"),
    ],
)
def test_bad_input_is_named(model, options, message):
    with pytest.raises(rb.InputError, match=message):
        rb.fit_nonlinear(model, DATA, **{"start": START, **options})


@pytest.mark.parametrize("method", ["ls", "mm"])
def test_parameters_that_run_to_infinity_are_never_a_quiet_success(method):
    x = np.arange(1.0, 21)
    with warnings.catch_warnings(action="error"), pytest.raises((rb.InputError, rb.FitWarning)):
        rb.fit_nonlinear(MENTEN, {"conc": x, "rate": x + x * x / 50}, method=method, bounds={"k": (0, None)})


def test_missing_values_are_dropped_and_labels_kept():
    data = DATA.assign(spread=1.0)
    data.loc[3, "conc"] = data.loc[8, "spread"] = np.nan
    with pytest.warns(rb.FitWarning, match="Dropped 2"):
        fit = rb.fit_nonlinear(MENTEN, data, sd="spread")
    np.testing.assert_allclose(fit.params, rb.fit_nonlinear(MENTEN, DATA.drop([3, 8])).params)
    assert list(fit.resid.index) == list(DATA.index.drop([3, 8]))
    assert list(data.index[fit.predict(data).isna()]) == [3]


@pytest.mark.parametrize(
    "spellings",
    [
        ["a*x*exp(-b*x)", "exp(b*x)*x*a", "a*x/exp(x/k)", "x*exp(r - b*x)", "x*exp(r*(1 - x/top))"],
        ["v*x/(k + x)", "x/(exp(b) + x)*v", "v/(1 + k/x)", "a*x/(1 + b*x)", "v*b*x/(1 + b*x)", "x/(a + b*x)"],
    ],
)
def test_known_curves_start_themselves_however_they_are_written(spellings):
    data = {"x": 1000 * DATA["conc"], "y": 100 * DATA["rate"]}
    first, *others = (rb.fit_nonlinear(f"y ~ {text}", data, method="ls").fittedvalues for text in spellings)
    for fitted in others:
        np.testing.assert_allclose(fitted, first, rtol=1e-5)


def plain(conc, vmax, k, unused=1):
    return vmax * conc / (k + conc)


def scalars_only(conc, vmax, k):
    return vmax * math.exp(math.log(conc) - math.log(k + conc))


def branches(conc, vmax, k):
    return vmax * conc / (k + conc) if k > 0 else conc * np.nan


def uses_every_row(conc, vmax, k):
    shape = conc / (k + conc)
    return vmax * (shape / shape.max()) * (1.1 / (k + 1.1))


def changes_its_arguments(conc, vmax, k):
    conc *= 2
    k *= 2
    return vmax * conc / (k + conc)


@pytest.mark.parametrize("function", [plain, scalars_only, branches, uses_every_row, changes_its_arguments])
def test_a_python_function_gives_the_answers_of_the_expression(function):
    start = None if function is scalars_only else START  # which finds its own
    ours = rb.fit_nonlinear(function, DATA[:12], start, response="rate", n_starts=30)
    expected = rb.fit_nonlinear(MENTEN, DATA[:12], START, n_starts=30)
    assert ours.model.curve.broadcasts == (function in (plain, changes_its_arguments))
    np.testing.assert_allclose([ours.params, ours.bse], [expected.params, expected.bse], rtol=1e-5)
    replicates = (rb.jackknife(fit).replicates for fit in (ours, expected))
    np.testing.assert_allclose(*replicates, rtol=1e-4)
