"""The printed tables beside our distributions, and the paper's claims."""

import math
from itertools import product

import pandas as pd

from rbteach.papers.claim import SHARES, Claim, judge
from rbteach.papers.medlad.simulation import ESTIMATORS, GROSS_SIZES, ROWS
from rbteach.studies import Results, load_results
from rbteach.tables.datasets import printed

_NAMES = {"LSE": "ols", "PAD": "padua", "GME": "gme", "LAD": "lad", "beta0": "Intercept", "beta1": "x1"}
_AS_PRINTED = ["formula", "algorithm 1", "algorithm 2"]
_KEYS = ["contamination", "n", "procedure", "coefficient", "statistic"]
_CLEARLY = 2  # Monte Carlo standard errors


def beside_printed(results: Results | None = None, ways: list[str] | None = None) -> pd.DataFrame:
    """Return each legible number of Tables 1 to 8 with the median and central 95% of ours over the data sets.

    `results` are those of the resampling study (the stored one by default), and `ways` names its `interval`s to use.
    """
    table = (results or load_results("medlad_resampling")).table
    table = table[(table["model"] == 1) & table["interval"].isin(ways or _AS_PRINTED)]
    parts = []
    for statistic in ("estimate", "bias", "variance", "mse"):
        suffix = "" if statistic == "estimate" else f"_reported_{statistic}"
        names = {
            f"q025{suffix}": "low",
            f"median{suffix}": "ours",
            f"median{suffix}_mc_se": "mc_se",
            f"q975{suffix}": "high",
        }
        part = table[[*_KEYS[:-1], *names]].rename(columns=names).assign(statistic=statistic)
        parts.append(part.query("coefficient == 'x1'").assign(coefficient="both") if statistic == "mse" else part)
    theirs = pd.concat([printed("medlad_estimates"), printed("medlad_bias_variance_mse")]).dropna(subset="value")
    theirs = theirs.assign(procedure=theirs["estimator"].map(_NAMES), coefficient=theirs["coefficient"].replace(_NAMES))
    both = theirs[["table", *_KEYS, "value"]].rename(columns={"value": "printed"}).merge(pd.concat(parts), on=_KEYS)
    return both.assign(inside=both["printed"].between(both["low"] - 5e-5, both["high"] + 5e-5))  # four decimals


def _in_cell(table: pd.DataFrame, share: float, **equal: object) -> pd.Series:
    """Pick a row at n = 20, the middle size, to stand beside a verdict."""
    for column, value in {"n": 20, "contamination": share, **equal}.items():
        table = table[table[column] == value]
    return table.iloc[0]


def _accuracy(results: Results, beside: pd.DataFrame) -> list[Claim]:
    def excess(first: str) -> pd.DataFrame:
        """By how many paired errors its MSE exceeds each other estimator's, in each cell."""
        pairs = pd.concat(results.difference(first, other, average=True) for other in ESTIMATORS if other != first)
        pairs = pairs.assign(z=pairs["mse"] / pairs["mse_mc_se"])
        return pairs.pivot(index=["contamination", "design"], columns="second", values="z")

    def claim(text: str, rule: str, passed: pd.Series, method: str, share: float) -> Claim:
        ours = _in_cell(results.averages, share, model=1, procedure=method)
        return Claim(
            claim=text,
            rule=f"{rule} by over {_CLEARLY} paired errors ({passed.sum()} of {len(passed)} pass). {SHARES}",
            verdict=judge(passed),
            measure=f"MSE of {method}, Model 1, n = 20, λ = {share:g}",
            printed=_in_cell(beside, share, procedure=method, statistic="mse")["printed"],
            ours=ours["mse"],
            mc_se=ours["mse_mc_se"],
        )

    ols, gme = excess("ols"), excess("gme")
    return [
        claim(
            "Least squares is best under slight contamination",
            "A cell with λ ≤ 0.05 passes unless padua, gme or lad has a smaller MSE",
            ols.loc[:0.05].max(axis=1) <= _CLEARLY,
            "ols",
            0.01,
        ),
        claim(
            "The three robust estimators beat least squares under moderate and high contamination",
            "One of them passes in a cell with λ ≥ 0.1 if its MSE is smaller",
            ols.loc[0.1:].melt()["value"] > _CLEARLY,
            "ols",
            0.2,
        ),
        claim(
            "GME is the best estimator overall",
            "A cell passes unless ols, padua or lad has a smaller MSE",
            gme.max(axis=1) <= _CLEARLY,
            "gme",
            0.2,
        ),
        claim(
            "LAD has a larger MSE than least squares",
            "A cell passes if it is larger",
            ols["lad"] < -_CLEARLY,
            "lad",
            0.05,
        ),
    ]


def _breakdown(results: Results) -> Claim:
    table = results.averages.query("procedure in ['gme', 'gme bootstrap']")
    rmse = table.pivot(index=["procedure", "contamination"], columns="outlier_size", values="rmse")
    passed = rmse[GROSS_SIZES[1]] < 2 * rmse[GROSS_SIZES[0]]
    ours = _in_cell(table, 0.05, procedure="gme", outlier_size=GROSS_SIZES[0])
    return Claim(
        claim="GME breaks down only at about 50% of outliers",
        rule="Each form passes at a share from 5% (one row of 20) to 40% if outliers 1,000 times as far out less than "
        f"double its RMSE ({passed.sum()} of {len(passed)} pass). {SHARES}",
        verdict=judge(passed),
        measure="RMSE of gme with one response of 20 raised by 1,000",
        ours=ours["rmse"],
        mc_se=ours["rmse_mc_se"],
    )


def _cost() -> Claim:
    passed = [math.comb(n, p) > n for n, p in product(ROWS, range(2, 6))]
    return Claim(
        claim="Padua's estimator costs most",
        rule="A pair of n and p passes if it needs more fits than GME's n. Least squares needs one, and LAD's simplex "
        f"visits only some of Padua's ({sum(passed)} of {len(passed)} pass). {SHARES}",
        verdict=judge(passed),
        measure="Padua's fits for each of GME's, n = 30, p = 5",
        ours=math.comb(30, 5) / 30,
    )


def _correction(results: Results) -> Claim:
    table, passed = results.table.query("model == 1"), []
    for method in ("padua", "lad"):
        before = table[(table["procedure"] == method) & (table["interval"] == "algorithm 1")]["bias"].to_numpy()
        change = results.difference(f"{method}/algorithm 1 corrected", f"{method}/algorithm 1").query("model == 1")
        passed += list(abs(before) - abs(before + change["bias"]) > _CLEARLY * change["bias_mc_se"])
    ours = _in_cell(table, 0.1, procedure="padua", interval="algorithm 1 corrected", coefficient="x1")
    return Claim(
        claim="Algorithm 1's correction reduces the bias",
        rule=f"A coefficient of padua or lad passes in a cell of Model 1 if its true bias shrinks by over {_CLEARLY} "
        f"paired errors ({sum(passed)} of {len(passed)} pass). {SHARES}",
        verdict=judge(passed),
        measure="True bias of Padua's corrected slope, n = 20, λ = 0.1",
        ours=ours["bias"],
        mc_se=ours["bias_mc_se"],
    )


def _variance(results: Results, way: str, methods: str) -> Claim:
    table = results.table
    table = table[(table["model"] == 1) & (table["interval"] == way)]
    passed = (table["mean_se"] / table["true_sd"]).between(0.8, 1.25)
    ours = _in_cell(table, 0.1, coefficient="x1")
    return Claim(
        claim=f"{way.capitalize()} estimates the variance of {methods}",
        rule="A coefficient passes in a cell of Model 1 if its mean standard error is 0.8 to 1.25 times its true "
        f"standard deviation ({passed.sum()} of {len(passed)} pass). {SHARES}",
        verdict=judge(passed),
        measure=f"Coverage of a 95% t interval built on it, slope of {ours['procedure']}, n = 20, λ = 0.1",
        ours=ours["coverage"],
        mc_se=ours["coverage_mc_se"],
    )


def _tables(rows: pd.DataFrame, claim: str) -> Claim:
    return Claim(
        claim=claim,
        rule=f"A legible number passes if it lies in the central 95% of ours for its cell. {SHARES}",
        verdict=judge(rows["inside"]),
        measure=f"Share of the {len(rows)} numbers that pass",
        ours=rows["inside"].mean(),
    )


def claims() -> list[Claim]:
    """Judge the paper's claims from the stored studies."""
    resampling = load_results("medlad_resampling")
    beside = beside_printed(resampling)
    return [
        _tables(beside.query("statistic == 'estimate'"), "The estimates of Tables 1-4 are typical of the design"),
        _tables(
            beside.query("statistic != 'estimate'"), "The biases, variances and MSEs of Tables 5-8 are typical of it"
        ),
        *_accuracy(load_results("medlad"), beside),
        _breakdown(load_results("medlad_breakdown")),
        _cost(),
        _correction(resampling),
        _variance(resampling, "algorithm 1", "Padua's estimator and LAD"),
        _variance(resampling, "algorithm 2", "GME"),
    ]
