"""The paper's claims, judged from the stored studies. Measures are averaged over the coefficients."""

import math

import pandas as pd

from rbteach.papers.claim import SHARES, Claim, judge, ratio
from rbteach.papers.wild.study import EXISTING, PROPOSED, SAMPLE_SIZES
from rbteach.papers.wild.tables import printed_numbers
from rbteach.studies import load_results

_CELL = ["n", "contamination"]
_SHOWN = (60, 0.1)
_NEW, _OLD = "RWBootLiuLTS", "RBootLiuMM"


def claims() -> list[Claim]:
    """Return the verdicts."""
    main, example = _averages("wild"), load_results("wild_bodyfat").averages
    return [
        _agree(main),
        _smaller(main, "mean_se", "se", "standard errors"),
        _smaller(main, "mean_absolute_bias", "bias", "absolute bootstrap bias"),
        _smaller(main, "mean_bootstrap_rmse", "rmse", "bootstrap RMSE"),
        _smaller(main, "rmse", "", "true RMSE"),
        *_weighted_reading(),
        _resist(main),
        _cover(main),
        _asymptotically_correct(),
        _printed_sizes(),
        _body_fat(example),
        *_diagnosis(example),
    ]


def _averages(study: str) -> pd.DataFrame:
    return load_results(study).averages.query("interval == 'wald'")


def _wide(rows: pd.DataFrame, measure: str, index: list[str] = _CELL) -> pd.DataFrame:
    return rows.pivot(index=index, columns="procedure", values=measure)


def _printed(statistic: str) -> pd.DataFrame:
    rows = printed_numbers("simulation").query(f"statistic == '{statistic}' and coefficient != 'average'")
    return rows["value"].abs().groupby([rows[key] for key in (*_CELL, "procedure")]).mean().unstack()


def _at(values: pd.DataFrame, contamination: float) -> pd.DataFrame:
    return pd.DataFrame(values.xs(contamination, level="contamination"))


def _printed_cell(statistic: str, n: int, contamination: float) -> pd.Series:
    return _at(_printed(statistic), contamination).T[n]


def _row(rows: pd.DataFrame, **wanted: object) -> pd.Series:
    return rows[(rows[list(wanted)] == pd.Series(wanted)).all(axis=1)].iloc[0]


def _value(row: pd.Series, measure: str) -> dict[str, float]:
    return {"ours": row[measure], "mc_se": row[f"{measure}_mc_se"]}


def _new_over_old(rows: pd.DataFrame, measure: str, **cell: object) -> dict[str, float]:
    return ratio(_row(rows, method=_NEW, **cell), measure, _row(rows, method=_OLD, **cell), measure)


def _below_mm(values: pd.DataFrame) -> pd.DataFrame:
    """Compare each proposed method with the MM method that has its multiplier."""
    return pd.DataFrame({new: values[new] < values[EXISTING["Liu" in new]] for new in PROPOSED})


def _agree(rows: pd.DataFrame) -> Claim:
    se, paper = _at(_wide(rows, "mean_se"), 0.0), _printed_cell("se", 60, 0.0)
    ordered = rows.query("n == 60 and contamination == 0").sort_values("mean_se")
    return Claim(
        claim="Without outliers, the six methods give similar standard errors",
        rule=f"At each n, the largest mean standard error is at most twice the smallest, as in the paper. {SHARES}",
        verdict=judge(se.max(axis=1) <= 2 * se.min(axis=1)),
        measure="largest / smallest of the six, n = 60",
        printed=paper.max() / paper.min(),
        **ratio(ordered.iloc[-1], "mean_se", ordered.iloc[0], "mean_se"),
    )


def _smaller(rows: pd.DataFrame, measure: str, statistic: str, words: str) -> Claim:
    paper = _printed_cell(statistic, *_SHOWN) if statistic else None
    return Claim(
        claim=f"With outliers, the LTS and LMS methods have smaller {words} than the MM methods",
        rule=f"In 12 cells, each of the four is below the MM method with the same multiplier. {SHARES}",
        verdict=judge(_below_mm(_wide(rows.query("contamination > 0"), measure))),
        measure=f"{_NEW} / {_OLD}, n = 60, 10% outliers",
        printed=math.nan if paper is None else paper[_NEW] / paper[_OLD],
        **_new_over_old(rows, measure, n=_SHOWN[0], contamination=_SHOWN[1]),
    )


def _weighted_reading() -> list[Claim]:
    rows = _averages("wild_readings").query("contamination > 0 and outlier_variance == 10")
    weighted = rows[rows["reading"] == "residuals=weighted, weighting=bisquare"]
    both = pd.concat([weighted, rows[rows["estimator"] == "mm"]])
    paper = _printed_cell("se", 100, 0.1)
    smaller = Claim(
        claim="Read with step 7's weighted residuals, the LTS and LMS methods have smaller standard errors",
        rule=f"With 10% outliers at n = 20 and 100, each is below the MM method with the same multiplier. {SHARES}",
        verdict=judge(_below_mm(both.pivot(index="n", columns="method", values="mean_se"))),
        measure=f"{_NEW} / {_OLD}, n = 100, 10% outliers",
        printed=paper[_NEW] / paper[_OLD],
        **_new_over_old(both, "mean_se", n=100),
    )
    true = Claim(
        claim="Those standard errors can be trusted",
        rule=f"In the same cases, the estimate ± 1.96 standard errors covers from 92% to 98%. {SHARES}",
        verdict=judge(weighted["coverage"].between(0.92, 0.98)),
        measure=f"coverage of {_NEW}, n = 100, 10% outliers",
        **_value(_row(weighted, method=_NEW, n=100), "coverage"),
    )
    return [smaller, true]


def _resist(rows: pd.DataFrame) -> Claim:
    def growth(se: pd.DataFrame) -> pd.DataFrame:
        return _at(se, 0.2) / _at(se, 0.0)

    most, none = (_row(rows, method=_NEW, n=60, contamination=share) for share in (0.2, 0.0))
    return Claim(
        claim="Outliers inflate the standard errors of the LTS and LMS methods less than those of the MM methods",
        rule=f"From 0 to 20% outliers, at n = {', '.join(map(str, SAMPLE_SIZES))}, each grows by a smaller factor than "
        f"the MM method with the same multiplier. {SHARES}",
        verdict=judge(_below_mm(growth(_wide(rows, "mean_se")))),
        measure=f"that factor for {_NEW}, n = 60",
        printed=growth(_printed("se"))[_NEW][60],
        **ratio(most, "mean_se", none, "mean_se"),
    )


def _cover(rows: pd.DataFrame) -> Claim:
    return Claim(
        claim="The standard errors of the LTS and LMS methods can be trusted",
        rule=f"In 15 cells, the estimate ± 1.96 standard errors covers from 92% to 98%. {SHARES}",
        verdict=judge(rows[rows["method"].isin(PROPOSED)]["coverage"].between(0.92, 0.98)),
        measure=f"coverage of {_NEW}, n = 60, 10% outliers",
        **_value(_row(rows, method=_NEW, n=_SHOWN[0], contamination=_SHOWN[1]), "coverage"),
    )


def _asymptotically_correct() -> Claim:
    rows = _averages("wild_large").query("n == n.max()")
    rows, shown = rows[rows["method"].isin(PROPOSED)], _row(rows, method=_NEW, heteroscedasticity=0)
    return Claim(
        claim="The LTS and LMS methods are asymptotically correct, with equal or unequal variances",
        rule="At n = 600 without outliers, the mean standard error is within a factor of 1.25 of the true standard "
        f"deviation. {SHARES}",
        verdict=judge((rows["mean_se"] / rows["true_sd"]).between(0.8, 1.25)),
        measure=f"mean standard error / true standard deviation of {_NEW}, n = 600, equal variances",
        **ratio(shown, "mean_se", shown, "true_sd"),
    )


def _printed_sizes() -> Claim:
    rows, paper = _averages("wild_rows"), _printed_cell("se", *_SHOWN)
    se = _wide(rows, "mean_se", ["x_seed"])[paper.index]
    return Claim(
        claim="The design gives standard errors of the printed size (Table 9)",
        rule="At n = 60 with 10% outliers, a method's printed standard error lies within the range of our means over "
        f"20 draws of the regressors. {SHARES}",
        verdict=judge((se.min() <= paper) & (paper <= se.max())),
        measure=f"standard error of {_OLD}; ours is the smallest of the 20",
        printed=paper[_OLD],
        **_value(_row(rows, method=_OLD, x_seed=se[_OLD].idxmin()), "mean_se"),
    )


def _body_fat(rows: pd.DataFrame) -> Claim:
    rows = rows.query("design == 'all columns' and interval == 'wald' and reading == 'default'")
    paper = printed_numbers("bodyfat_se").query("coefficient == 'average'").set_index("procedure")["value"]
    return Claim(
        claim="On the body fat data, the LTS and LMS methods have smaller standard errors (Table 1)",
        rule=f"Each of the four is below the MM method with the same multiplier. {SHARES}",
        verdict=judge(_below_mm(_wide(rows, "mean_se"))),
        measure=f"{_NEW} / {_OLD}",
        printed=paper[_NEW] / paper[_OLD],
        **_new_over_old(rows, "mean_se"),
    )


def _diagnosis(rows: pd.DataFrame) -> list[Claim]:
    row = _row(rows, design="all columns", procedure="diagnosis")
    outliers = Claim(
        claim="LTS finds about 10% outliers in the body fat data",
        rule="Holds if its reweighting step drops from 5% to 15% of the rows, with all 14 regressors.",
        verdict=judge([0.05 <= row["mean_outlier_share"] <= 0.15]),
        measure="share of rows flagged",
        printed=0.1,
        ours=row["mean_outlier_share"],
    )
    spread = Claim(
        claim="The spread of body fat about its fit grows with abdomen",
        rule="Holds if the modified Goldfeld-Quandt test rejects at 5% by shuffling, with all 14 regressors.",
        verdict=judge([row["mean_mgq_pvalue"] <= 0.05]),
        measure="the test's statistic",
        printed=10.4591,
        ours=row["mean_mgq"],
    )
    return [outliers, spread]
