"""The modified Goldfeld-Quandt test."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import f

import rbteach as rb
from rbteach.papers import wild


def sample(seed=0, n=60, growth=0.0):
    rng = np.random.default_rng(seed)
    x = rng.random(n)
    return pd.DataFrame({"x": x, "y": 1 + x + np.exp(growth * x) * rng.standard_normal(n)})


@pytest.mark.parametrize("average", ["median", "mean"])
def test_the_steps_in_plain_numpy(average):
    data = sample(growth=2)
    data.loc[:2, "y"] += 80
    found = wild.goldfeld_quandt("y ~ x", data, "x", omit=0.2, average=average)
    kept = rb.fit("y ~ x", data, method="lts", reweight=True).weights > 0
    squares = (data["y"] - np.polyval(np.polyfit(data["x"][kept], data["y"][kept], 1), data["x"])) ** 2
    squares = squares[(data if average == "median" else data[kept]).sort_values("x").index]
    size = int(0.4 * len(squares))
    ratio = squares.tail(size).agg(average) / squares.head(size).agg(average)
    assert (found.statistic, found.f_pvalue) == pytest.approx((ratio, f.sf(ratio, size - 2, size - 2)))
    assert {0, 1, 2} <= set(found.outliers)
    assert found.pvalue < 0.05
    assert "MGQ" in repr(found)


def test_shuffling_keeps_the_level_and_the_f_distribution_does_not():
    found = [wild.goldfeld_quandt("y ~ x", sample(seed), "x") for seed in range(200)]
    assert 0.01 <= np.mean([test.pvalue <= 0.05 for test in found]) <= 0.09
    assert np.mean([test.f_pvalue <= 0.05 for test in found]) > 0.1


def test_outliers_at_one_end_do_not_pass_for_a_growing_spread():
    data = sample().sort_values("x")
    data.iloc[-2:, 1] += 50
    assert wild.goldfeld_quandt("y ~ x", data, "x").pvalue > 0.05


def test_the_column_need_not_be_a_regressor_and_missing_rows_are_reported():
    data = sample(growth=3).assign(z=lambda table: -table["x"])
    data.loc[4, "y"] = np.nan
    with pytest.warns(rb.FitWarning, match="Dropped 1"):
        assert wild.goldfeld_quandt("y ~ x", data, "z").statistic < 1


@pytest.mark.parametrize(
    ("by", "options", "message"),
    [
        ("xx", {}, "Did you mean 'x'"),
        ("gap", {}, "missing in row 0"),
        ("one", {}, "constant"),
        ("x", {"omit": 0.95}, "Lower omit"),
        ("x", {"average": "sum"}, "median, mean"),
    ],
)
def test_bad_input(by, options, message):
    data = sample().assign(one=1.0, gap=lambda table: table["x"].shift())
    with pytest.raises(rb.InputError, match=message):
        wild.goldfeld_quandt("y ~ x", data, by, **options)


@pytest.mark.parametrize("residuals", ["groups", "clean_groups"])
def test_a_fit_to_each_group_in_plain_numpy(residuals):
    data = sample(growth=2)
    data.loc[:2, "y"] += 80
    found = wild.goldfeld_quandt("y ~ x", data, "x", residuals=residuals)
    rows = (data if residuals == "groups" else data.drop(found.outliers)).sort_values("x")
    upper, lower = (
        np.median((part.y - np.polyval(np.polyfit(part.x, part.y, 1), part.x)) ** 2)
        for part in (rows.tail(len(rows) // 3), rows.head(len(rows) // 3))
    )
    assert found.statistic == pytest.approx(upper / lower)


def test_shuffling_keeps_the_level_with_a_fit_to_each_group():
    pvalues = [wild.goldfeld_quandt("y ~ x", sample(seed), "x", residuals="groups").pvalue for seed in range(200)]
    assert 0.01 <= np.mean(np.less_equal(pvalues, 0.05)) <= 0.09
