import csv
import io
import json

import numpy as np
import pandas as pd
import pytest

import rbteach as rb
from rbteach.estimators.heteroscedasticity import spread_test
from rbteach.publishing.report import findings, formats
from rbteach.publishing.report.analysis import analyse
from rbteach.publishing.report.checks import Checks
from rbteach.publishing.report.request import Request


def spread_sentences(tmp_path, data, **settings):
    pd.DataFrame(data).to_csv(tmp_path / "data.csv", index=False)
    analysis = analyse(Request(file=str(tmp_path / "data.csv"), **settings))
    return findings.spread(analysis, Checks("", pd.DataFrame(), spread_test(analysis.fit), "", ()))


def test_a_small_wide_level_is_not_missed_for_being_flagged(tmp_path):
    y = np.r_[10 + np.round(np.sin(np.arange(1.0, 31) ** 2), 2), 4, 6, 8, 10, 12, 12.5, 13, 15]
    text = spread_sentences(tmp_path, {"g": ["a"] * 30 + ["b"] * 8, "y": y}, formula="y ~ g")
    assert "where g = b" in text and "--spread g" in text and "no clear sign" not in text


def test_spread_is_suggested_until_it_is_given(tmp_path):
    x = np.linspace(1, 20, 80)
    data = {"dose given": x, "y": 5 * x + x / 2 * np.random.default_rng(0).normal(size=80)}
    text = spread_sentences(tmp_path, data, formula="y ~ `dose given`")
    assert "grows with dose given" in text and "--spread '`dose given`'" in text
    text = spread_sentences(tmp_path, data, formula="y ~ `dose given`", spread="log(`dose given`)")
    assert "no clear sign" in text and "--spread" not in text


@pytest.mark.parametrize(
    ("cov_type", "words"), [("hc3", "but not an equal spread"), ("classical", "and an equal spread")]
)
def test_the_assumptions_are_those_of_the_interval_that_was_used(tmp_path, monkeypatch, cov_type, words):
    monkeypatch.setattr("rbteach.publishing.report.analysis.RECOMMENDED_UP_TO", 0)
    settings = {"formula": "food_exp ~ income", "method": "ols", "options": {"cov_type": cov_type}}
    assert words in spread_sentences(tmp_path, rb.load("engel"), **settings)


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
