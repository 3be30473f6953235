"""The paper's claims and our own questions. As in the paper, a decision rests on the mean over the data sets."""

from typing import Any

import pandas as pd

from rbteach.papers.claim import Finding, Rule, at, between, rule, value
from rbteach.papers.paper import Paper
from rbteach.papers.rows import Load, pick, select
from rbteach.papers.wfbp import tables

_SHOWN = (65, "x2")
_SLOPES = [f"x{j}" for j in range(1, 7)]
_KINDS = {"bad leverage": "bad_leverage", "good leverage": "good_leverage"}
_WM_READINGS = {"the regressors shrunk": "wm", "the intercept's column shrunk too": "wm whole_row=True"}


def _cases(rows: pd.DataFrame, method: str) -> pd.DataFrame:
    return select(rows, method=method, coefficient=_SLOPES).set_index(["n", "coefficient"])


def _printed(method: str, statistic: str) -> Any:
    return pick(tables.printed_numbers(), method=method, n=_SHOWN[0], coefficient=_SHOWN[1], statistic=statistic)[
        "value"
    ]


def _drawn(load: Load, reading: str) -> pd.DataFrame:
    rows = load("wfbp_sd2").averages.query("contamination > 0")
    return select(rows, procedure="outliers drawn", outlier_kind=_KINDS[reading])


def _estimators(load: Load, reading: str) -> pd.DataFrame:
    rows = select(load("wfbp_estimators").table, procedure=_WM_READINGS[reading], coefficient="x1")
    return rows.query("contamination > 0")


@rule(
    claim="WFBP.WM's p-values tell the non-zero slopes from the zero ones",
    where="Section 5",
    passes="At each n, a slope's mean p-value is below 0.05 if it is not zero, and above if it is.",
    measure="mean p-value of x2, n = 65",
    evidence=tables.simulation,
)
def pvalues_find_effects(rows: pd.DataFrame) -> Finding:
    rows = _cases(rows, "WFBP.WM")
    found = value(rows, "mean_pvalue")
    cases = between(found, high=0.05) == (rows["truth"] != 0)
    return Finding(cases, printed=_printed("WFBP.WM", "p_value"), **at(found, _SHOWN))


@rule(
    claim="From 65 rows on, so do its intervals",
    where="Section 5",
    passes="At n = 65, 85 and 100, a slope's mean interval excludes 0 if it is not zero, and holds 0 if it is.",
    measure="mean lower limit for x2, n = 65",
    evidence=tables.simulation,
)
def intervals_find_effects(rows: pd.DataFrame) -> Finding:
    rows = _cases(rows.query("n >= 65"), "WFBP.WM")
    low, high = value(rows, "mean_low"), value(rows, "mean_high")
    cases = (between(low, 0) | between(high, high=0)) == (rows["truth"] != 0)
    return Finding(cases, printed=_printed("WFBP.WM", "ci_lower"), **at(low, _SHOWN))


@rule(
    claim="Drawing residuals by their weights keeps outliers out of the resamples",
    where="Abstract; section 3",
    passes="At each n, outliers make up under 1% of a resample, where they are about 5% of the data.",
    measure="share of outliers in a resample, n = 65",
    evidence=_drawn,
    readings=tuple(_KINDS),
)
def outliers_are_not_drawn(rows: pd.DataFrame) -> Finding:
    found = value(rows.set_index("n"), "mean_drawn")
    return Finding(between(found, high=0.01), **at(found, _SHOWN[0]))


@rule(
    claim="The WM estimate resists outliers and leverage points",
    where="Sections 2 and 3",
    passes="With 10% of 60 rows moved by 6 standard deviations, as vertical outliers and as good and bad leverage "
    "points, the bias of a slope of 1 is at most 0.1.",
    measure="bias of a slope of 1, good leverage points",
    evidence=_estimators,
    readings=tuple(_WM_READINGS),
)
def wm_resists(rows: pd.DataFrame) -> Finding:
    found = value(rows.set_index("outlier_kind"), "bias")
    return Finding(between(found, -0.1, 0.1), **at(found, "good_leverage"))


@rule(
    claim="WFBP.WM gives an accurate test",
    where="Section 1",
    passes="At each n, it rejects a slope that is zero from 2.5% to 7.5% of the time.",
    measure="how often a true 0 is rejected: x4, which has leverage points, n = 65",
    evidence=tables.simulation,
)
def keeps_its_level(rows: pd.DataFrame) -> Finding:
    found = value(_cases(select(rows, truth=0), "WFBP.WM"), "size")
    return Finding(between(found, 0.025, 0.075), **at(found, (_SHOWN[0], "x4")))


@rule(
    claim="WFBP.M, which lacks the leverage weights, misses the non-zero slopes",
    where="Section 5",
    passes="At each n, the mean p-value of such a slope is above 0.05.",
    measure="mean p-value of x2, n = 65",
    evidence=tables.simulation,
)
def plain_m_misses(rows: pd.DataFrame) -> Finding:
    found = value(_cases(rows.query("truth != 0"), "WFBP.M"), "mean_pvalue")
    return Finding(between(found, 0.05), printed=_printed("WFBP.M", "p_value"), **at(found, _SHOWN))


@rule(
    claim="Does WFBP.WM's 95% interval cover?",
    passes="At each n, it covers a slope at least 92% of the time.",
    measure="coverage of x2, n = 65",
    evidence=tables.simulation,
)
def interval_covers(rows: pd.DataFrame) -> Finding:
    found = value(_cases(rows, "WFBP.WM"), "coverage")
    return Finding(between(found, 0.92), **at(found, _SHOWN))


@rule(
    claim="Do its p-values decide more reliably than its intervals? The paper asks, and our copy lacks its answer",
    passes="With MM's estimate, as written, the p-value makes the right decision on a slope more often than the "
    "interval. With the method's own estimate the two nearly always agree.",
    measure="how much more often, for x2, n = 65",
    evidence=tables.simulation,
    readings=("as written",),
)
def pvalues_are_steadier(rows: pd.DataFrame) -> Finding:
    rows = _cases(rows, "WFBP.WM")
    more = rows["power"].fillna(rows["size"]) - rows["excludes_zero"]
    error = (rows["power_mc_se"].fillna(rows["size_mc_se"]) ** 2 + rows["excludes_zero_mc_se"] ** 2) ** 0.5
    found = {"ours": more.where(rows["truth"] != 0, -more), "mc_se": error}
    return Finding(between(found, 1e-9), **at(found, _SHOWN))


PAPER = Paper(
    title="Testing with a weighted bootstrap (Hassan and Ali)",
    citation="Hassan and Ali. *Robust Bootstrap Regression Testing in the Presence of Outliers* (received in 2021).",
    summary="Its test finds real effects, and its leverage weights do rescue a slope that a bad leverage point would "
    "ruin. The test also rejects a true zero about twice as often as it should, and we cannot reproduce the printed "
    "collapse of the unweighted version.",
    terms="WFBP is the weighted fixed-x bootstrap with probability, which draws large residuals less often. WFBP.M "
    "applies it to an M-estimate. WFBP.WM applies it to the weighted M-estimate (WM), which first shrinks leverage "
    "points, the rows with unusual regressors.",
    lesson=6,
    readings=tables.READINGS,
    numbers=tables.numbers,
    rules=[
        pvalues_find_effects,
        intervals_find_effects,
        outliers_are_not_drawn,
        wm_resists,
        keeps_its_level,
        plain_m_misses,
        Rule(
            claim="On the bank data, WFBP.WM finds five significant regressors and WFBP.M two",
            where="Section 4; Tables 1 and 2",
            passes="The data are not public.",
        ),
    ],
    questions=[interval_covers, pvalues_are_steadier],
)
claims = PAPER.claims
