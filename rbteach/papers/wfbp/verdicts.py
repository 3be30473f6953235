"""The paper's claims, judged from the stored studies under both readings of its design."""

import pandas as pd

from rbteach.papers.claim import SHARES, UNTESTABLE, Claim, judge
from rbteach.papers.wfbp.tables import printed_numbers
from rbteach.studies import load_results

_CASES = "at four sample sizes, with good and with bad leverage points"
_SHOWN = ("good_leverage", 65)
_WHERE = "n = 65, good leverage points"
_READINGS = {"studentized": "", "own estimate": "Testing its own estimate rather than MM's, "}


def claims() -> list[Claim]:
    """Return the verdicts."""
    rows = load_results("wfbp").table.query("contamination > 0 and not same_rows")
    by = dict(iter(rows.set_index(["outlier_kind", "n", "coefficient"]).groupby(["procedure", "interval"])))
    wm = by["WFBP.WM", "studentized"]
    found = []
    for reading, prefix in _READINGS.items():
        found += [_finds(by["WFBP.WM", reading], prefix), _misses(by["WFBP.M", reading], prefix)]
    banks = Claim(
        claim="On the bank data, WFBP.WM finds five significant regressors and WFBP.M two (Tables 1 and 2)",
        rule="The data are not public.",
        verdict=UNTESTABLE,
    )
    return [*found, _steadier(wm), _level(wm), _covers(wm), _resists_leverage(), banks]


def _shown(rows: pd.DataFrame, coefficient: str, measure: str) -> dict[str, float]:
    row = rows.loc[[(*_SHOWN, coefficient)]].iloc[0]
    return {"ours": float(row[measure]), "mc_se": float(row[f"{measure}_mc_se"])}


def _printed_pvalue(method: str) -> float:
    values = printed_numbers().set_index(["method", "n", "coefficient", "statistic"])["value"]
    return float(values[method, _SHOWN[1], "x2", "p_value"])


def _finds(rows: pd.DataFrame, prefix: str) -> Claim:
    return Claim(
        claim=f"{prefix}WFBP.WM finds the non-zero coefficients",
        rule=f"By the paper's standard: the mean p-value of each is below 0.05, {_CASES}. {SHARES}",
        verdict=judge(rows.query("truth != 0")["mean_pvalue"] < 0.05),
        measure=f"mean p-value of x2, {_WHERE}",
        printed=_printed_pvalue("WFBP.WM"),
        **_shown(rows, "x2", "mean_pvalue"),
    )


def _misses(rows: pd.DataFrame, prefix: str) -> Claim:
    return Claim(
        claim=f"{prefix}WFBP.M misses the non-zero coefficients",
        rule=f"The mean p-value of each is at least 0.05, {_CASES}. {SHARES}",
        verdict=judge(rows.query("truth != 0")["mean_pvalue"] >= 0.05),
        measure=f"mean p-value of x2, {_WHERE}",
        printed=_printed_pvalue("WFBP.M"),
        **_shown(rows, "x2", "mean_pvalue"),
    )


def _steadier(rows: pd.DataFrame) -> Claim:
    rejects = rows["power"].fillna(rows["size"])
    gain = (rejects - rows["excludes_zero"]).where(rows["truth"] != 0, rows["excludes_zero"] - rejects)
    by_cell = gain.groupby(["outlier_kind", "n"]).mean()
    return Claim(
        claim="WFBP.WM's p-values decide more reliably than its intervals",
        rule="Over the seven coefficients, the p-value gives the right decision at least 1 point more often than the "
        f"interval, {_CASES}. {SHARES}",
        verdict=judge(by_cell >= 0.01),
        measure=f"share of right decisions by p-value, less that by interval, {_WHERE}",
        ours=by_cell[_SHOWN],
    )


def _level(rows: pd.DataFrame) -> Claim:
    return Claim(
        claim="WFBP.WM's test is accurate: it rejects a true zero 5% of the time",
        rule=f"The size for each zero coefficient is from 2.5% to 7.5%, {_CASES}. {SHARES}",
        verdict=judge(rows["size"].dropna().between(0.025, 0.075)),
        measure=f"size for x5, {_WHERE}",
        **_shown(rows, "x5", "size"),
    )


def _covers(rows: pd.DataFrame) -> Claim:
    return Claim(
        claim="WFBP.WM's 95% interval covers as it should",
        rule=f"The coverage of each coefficient is from 92.5% to 97.5%, {_CASES}. {SHARES}",
        verdict=judge(rows["coverage"].between(0.925, 0.975)),
        measure=f"coverage of x2, {_WHERE}",
        **_shown(rows, "x2", "coverage"),
    )


def _resists_leverage() -> Claim:
    rows = load_results("wfbp_estimators").table.query("procedure == 'wm' and coefficient == 'x1'")
    rows = rows[rows["outlier_kind"] != "vertical"].set_index("outlier_kind")
    return Claim(
        claim="The WM estimate resists leverage points",
        rule="With 10% of 60 rows moved 6 standard deviations along x1, as good and as bad leverage points, the bias "
        f"of its slope of 1 is at most 0.1 either way. {SHARES}",
        verdict=judge(rows["bias"].abs() <= 0.1),
        measure="that bias, bad leverage points",
        ours=rows["bias"]["bad_leverage"],
        mc_se=rows["bias_mc_se"]["bad_leverage"],
    )
