"""The paper's claims and our own questions. A case is one curve, one share of outliers and one coefficient."""

from typing import Any

import numpy as np
import pandas as pd

from rbteach.papers.claim import Finding, at, between, ratio, rule, value
from rbteach.papers.paper import Paper
from rbteach.papers.rows import Load, pick, select
from rbteach.papers.wmm import tables

_CASE = ["model", "contamination", "coefficient"]
_CLEAN, _SPOILT = ("ricker", 0.0, "beta0"), ("ricker", 0.1, "beta0")
_ADEQUATE = (0.91, 0.98)  # the paper itself faults a coverage of 91% and one of 98%
_BY_MEDIANS = ("standardised residuals", "raw residuals")


def _cases(rows: pd.DataFrame, shares: Any, interval: str = "BCa", estimator: str = "WMM") -> pd.DataFrame:
    return select(rows, contamination=shares, interval=interval, estimator=estimator).set_index(_CASE)


def _printed(name: str, case: tuple[str, float, str], **where: str) -> float:
    return float(pick(tables.printed(name), **dict(zip(_CASE, case, strict=True)), **where)["value"])


def _printed_widths(name: str, case: tuple[str, float, str], top: str, bottom: str) -> float:
    above, below = (_printed(name, case, method=method, statistic="average_width") for method in (top, bottom))
    return above / below


def _over_the_truth(rows: pd.DataFrame, shares: tuple[float, ...], interval: str) -> dict[str, Any]:
    cases = _cases(rows, shares, interval)
    return ratio(cases, "se", cases, "sd")


def _bootstrap_shown(found: dict[str, Any], share: float) -> dict[str, float]:
    case = ("michaelis_menten", share, "beta0")
    bootstrap, truth = (_printed("standard_errors", case, statistic=kind) for kind in ("bootstrap", "monte_carlo"))
    return at(found, case) | {"printed": bootstrap / truth}


def _widths(rows: pd.DataFrame, share: float, top: str, bottom: str) -> dict[str, Any]:
    above, below = (_cases(rows, share, estimator=name) for name in (top, bottom))
    return ratio(above, "width", below, "width")


def _against_bca(load: Load, reading: str) -> pd.DataFrame:
    """Return each other interval's coverage and median width less BCa's, beside BCa's own."""
    results, name = load("wmm_differences"), tables.procedure_of(reading)
    pairs = [pair for pair in results.settings["comparisons"] if pair[1] == f"{name}/BCa"]
    rows = pd.concat(results.difference(*pair) for pair in pairs)
    bca = select(results.table, procedure=name, interval="BCa").set_index(_CASE)[["coverage", "median_width"]]
    return rows.assign(interval=rows["first"].str.rpartition("/")[2]).join(bca.add_prefix("bca_"), on=_CASE)


@rule(
    claim="Up to 20% outliers, the bootstrap and asymptotic standard errors are close to the true standard deviation",
    where="Abstract; conclusion",
    passes="At 0, 10 and 20%, each typical standard error is within a factor of 1.5 of it.",
    measure="bootstrap standard error / true SD: Michaelis-Menten β₀, 20% outliers",
    evidence=tables.simulation,
)
def errors_agree(rows: pd.DataFrame) -> Finding:
    bootstrap, asymptotic = (_over_the_truth(rows, (0, 0.1, 0.2), name) for name in ("PB", "asymptotic"))
    cases = [between(found, 1 / 1.5, 1.5) for found in (bootstrap, asymptotic)]
    return Finding(cases, **_bootstrap_shown(bootstrap, 0.2))


@rule(
    claim="Beyond 20% outliers, the bootstrap standard error becomes less reliable",
    where="Conclusion",
    passes="At 30 and 40%, it is further from the true standard deviation than at 20%.",
    measure="bootstrap standard error / true SD: Michaelis-Menten β₀, 30% outliers",
    evidence=tables.simulation,
)
def bootstrap_breaks(rows: pd.DataFrame) -> Finding:
    def off(share: float) -> pd.DataFrame:
        """Return the factor by which it is too large or too small."""
        found = pd.DataFrame(_over_the_truth(rows, (share,), "PB")).droplevel("contamination")
        factor = np.maximum(found["ours"], 1 / found["ours"])
        return pd.DataFrame({"off": factor, "off_mc_se": factor * found["mc_se"] / found["ours"]})

    cases = [between(ratio(off(share), "off", off(0.2), "off"), 1) for share in (0.3, 0.4)]
    return Finding(cases, **_bootstrap_shown(_over_the_truth(rows, (0.3,), "PB"), 0.3))


@rule(
    claim="WMM's BCa interval has adequate coverage",
    where="Conclusion",
    passes="At 0 and 10% outliers it lies between 91% and 98%, the two values that the paper itself faults.",
    measure="coverage: Ricker β₀, 10% outliers",
    evidence=tables.simulation,
    readings=_BY_MEDIANS,
)
def bca_is_adequate(rows: pd.DataFrame) -> Finding:
    found = value(_cases(rows, (0, 0.1)), "coverage")
    printed = _printed("interval_types", _SPOILT, method="BCa", statistic="coverage_pct") / 100
    return Finding(between(found, *_ADEQUATE), printed=printed, **at(found, _SPOILT))


@rule(
    claim="With outliers, WMM's interval is better than those of MM, GNLLS and NLLS",
    where="Conclusion",
    passes="At 10% outliers, the other's BCa interval is wider, or covers less than 91% of the time.",
    measure="width for WMM / that for MM: Ricker β₀",
    evidence=tables.simulation,
)
def wmm_wins_with_outliers(rows: pd.DataFrame) -> Finding:
    cases = [
        between(_widths(rows, 0.1, "WMM", other), high=1)
        | between(value(_cases(rows, 0.1, estimator=other), "coverage"), high=_ADEQUATE[0])
        for other in ("MM", "GNLLS", "NLLS")
    ]
    printed = _printed_widths("bca_by_estimator", _SPOILT, "WMM", "MM")
    return Finding(cases, printed=printed, **at(_widths(rows, 0.1, "WMM", "MM"), _SPOILT))


@rule(
    claim="Without outliers, WMM's interval is as good as that of GNLLS",
    where="Conclusion",
    passes="Their BCa intervals' widths are within a factor of 1.25, and their coverages within 5 points.",
    measure="width for WMM / that for GNLLS: Ricker β₀",
    evidence=tables.simulation,
)
def wmm_matches_gnlls(rows: pd.DataFrame) -> Finding:
    widths, wmm, gnlls = _widths(rows, 0, "WMM", "GNLLS"), _cases(rows, 0), _cases(rows, 0, estimator="GNLLS")
    error = np.hypot(wmm["coverage_mc_se"], gnlls["coverage_mc_se"])
    cases = between(widths, 0.8, 1.25) & between(
        {"ours": wmm["coverage"] - gnlls["coverage"], "mc_se": error}, -0.05, 0.05
    )
    return Finding(cases, printed=_printed_widths("bca_by_estimator", _CLEAN, "WMM", "GNLLS"), **at(widths, _CLEAN))


@rule(
    claim="Without outliers, the weighted estimators' intervals are better than those of MM and NLLS",
    where="Conclusion",
    passes="The BCa interval of WMM, and of GNLLS, is shorter than each of those.",
    measure="width for WMM / that for MM: Ricker β₀",
    evidence=tables.simulation,
)
def weights_help(rows: pd.DataFrame) -> Finding:
    cases = [between(_widths(rows, 0, top, bottom), high=1) for top in ("WMM", "GNLLS") for bottom in ("MM", "NLLS")]
    printed = _printed_widths("bca_by_estimator", _CLEAN, "WMM", "MM")
    return Finding(cases, printed=printed, **at(_widths(rows, 0, "WMM", "MM"), _CLEAN))


def _nearer_to_95(rows: pd.DataFrame) -> dict[str, Any]:
    """Return by how much BCa's coverage is nearer to 95% than the other interval's."""
    theirs = rows["bca_coverage"] + rows["coverage"]
    return {"ours": (theirs - 0.95).abs() - (rows["bca_coverage"] - 0.95).abs(), "mc_se": rows["coverage_mc_se"]}


@rule(
    claim="BCa is the best of the five intervals",
    where="Abstract; conclusion",
    passes="At 0 and 10% outliers, against each other interval, BCa's coverage is nearer to 95%. As in the paper, "
    "width comes second: where coverage leaves it open and the two are within 2 points, BCa must be shorter.",
    measure="coverage of BCa less that of the studentized interval: Ricker β₀, 10% outliers",
    evidence=_against_bca,
    readings=_BY_MEDIANS,
)
def bca_is_best(rows: pd.DataFrame) -> Finding:
    rows = rows.set_index(["interval", *_CASE])
    nearer = _nearer_to_95(rows)
    shorter = between(value(rows, "median_width"), 0).where(between(nearer, -0.02, 0.02).fillna(False))
    shown = at(value(rows, "coverage"), ("SPB", *_SPOILT))
    bca, spb = (_printed("interval_types", _SPOILT, method=name, statistic="coverage_pct") for name in ("BCa", "SPB"))
    return Finding(between(nearer, 1e-9).fillna(shorter), -shown["ours"], shown["mc_se"], (bca - spb) / 100)


@rule(
    claim="Do the two bootstrap t intervals, which the paper advises against, have adequate coverage?",
    passes="At 0 and 10% outliers, it lies between 91% and 98%.",
    measure="coverage of the studentized interval: Ricker β₀, 10% outliers",
    evidence=tables.simulation,
)
def t_intervals_cover(rows: pd.DataFrame) -> Finding:
    studentized, symmetric = (value(_cases(rows, (0, 0.1), name), "coverage") for name in ("SPB", "SB"))
    return Finding([between(found, *_ADEQUATE) for found in (studentized, symmetric)], **at(studentized, _SPOILT))


PAPER = Paper(
    title="Intervals for weighted nonlinear MM (Midi 2000)",
    citation="Midi (2000). Bootstrap Methods in a Class of Non-Linear Regression Models. *Pertanika Journal of Science "
    "& Technology* 8(2), 175-189.",
    summary="Its weighted MM-estimator works as claimed, and its bias-corrected and accelerated (BCa) interval covers "
    "adequately. With ten times its data sets, the bootstrap t intervals cover better than BCa.",
    terms="NLLS is nonlinear least squares, and MM an estimator that resists outliers. GNLLS and WMM are the same with "
    "weights for a spread that grows with x. The five bootstrap intervals are the percentile (PB), the bias-corrected "
    "(BCP), the bias-corrected and accelerated (BCa), and two forms of the bootstrap t: the studentized (SPB) and the "
    "symmetric (SB).",
    lesson=7,
    readings=tables.READINGS,
    numbers=tables.numbers,
    rules=[
        errors_agree,
        bootstrap_breaks,
        bca_is_adequate,
        wmm_wins_with_outliers,
        wmm_matches_gnlls,
        weights_help,
        bca_is_best,
    ],
    questions=[t_intervals_cover],
)
claims = PAPER.claims
