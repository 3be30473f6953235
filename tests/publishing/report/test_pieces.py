import csv
import io
import json

import numpy as np
import pandas as pd
import pytest
from rbteach.publishing.report.spread import spread_check
from scipy.stats import spearmanr

import rbteach as rb
from rbteach.publishing.report import findings, formats
from rbteach.publishing.report.analysis import analyse
from rbteach.publishing.report.request import Request


def test_the_spread_check_is_spearmans_test_on_the_unflagged_rows():
    data = rb.load("engel")
    fit = rb.fit("food_exp ~ income", data)
    kept = data.index.difference(fit.outliers)
    expected = spearmanr(fit.resid[kept].abs(), data.income[kept])
    np.testing.assert_allclose(spread_check(fit).loc["income"], [expected.statistic, expected.pvalue], rtol=1e-6)


@pytest.mark.parametrize(("growth", "low", "high"), [(0, 0, 0.09), (0.8, 0.85, 1)])
def test_the_spread_check_has_power_and_outliers_do_not_set_it_off(growth, low, high):
    rng, alarms = np.random.default_rng(1), []
    for _ in range(100):
        a, b, error = rng.normal(size=(3, 80))
        y = a + b + error * np.exp(growth * a)
        a[:8], y[:8] = a[:8] + 6, y[:8] - 20
        alarms.append(spread_check(rb.fit("y ~ a + b", {"y": y, "a": a, "b": b})).p.min() < findings.SIGNIFICANCE)
    assert low <= np.mean(alarms) <= high


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ([0.84912, 0.15678, 0.54, 1.16], ["0.8491", "0.1568", "0.5400", "1.1600"]),
        ([123456.78, 0.25, 123456.25, 123457.25], ["123456.780", "0.250", "123456.250", "123457.250"]),
        ([2.5e-12, 1e-13, 2.3e-12, 2.7e-12], ["2.5e-12", "1e-13", "2.3e-12", "2.7e-12"]),
        ([0, 0, 0, 0], ["0.000"] * 4),
        ([2, np.nan, np.nan, np.inf], ["2.000000", "nan", "nan", "inf"]),
    ],
)
def test_digits_follow_the_width_of_the_interval(row, expected):
    assert formats.rounded(pd.DataFrame([row], columns=["estimate", "se", "low", "high"])).iloc[0].tolist() == expected


def test_json_is_strict_and_csv_is_inert():
    assert json.loads(formats.as_json({"a": {"se": float("nan")}})) == {"a": {"se": None}}
    table = pd.DataFrame({"value": -1.5}, ["=1+1", " @a", "-b", "+c", "d;=e"])
    rows = list(csv.reader(io.StringIO(formats.as_csv(table, "row"))))[1:]
    assert rows == [[label, "-1.5"] for label in ("'=1+1", "' @a", "'-b", "'+c", "d;=e")]


@pytest.mark.parametrize(
    ("right", "name", "wording"),
    [
        ("income", "income", "prestige is 1.0804 higher for each extra unit of income (95%"),
        ("income + type", "income", "of income, with the other terms held fixed"),
        ("type", "type[T.prof]", "57.68 higher where type is prof than where it is bc (95%"),
        ("income * type", "income", "The coefficient of income is"),
        ("income * type", "type[T.prof]", "The coefficient of type[T.prof] is"),
        ("income + I(income**2)", "income", "The coefficient of income is"),
        ("log(income)", "log(income)", "The coefficient of log(income) is"),
    ],
)
def test_a_coefficient_is_read_as_an_effect_only_when_it_is_one(right, name, wording):
    analysis = analyse(Request(file="duncan", formula=f"prestige ~ {right}", method="ols"))
    assert wording in findings.effect(analysis, name)
