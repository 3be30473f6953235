"""The paper's claims, judged from the stored study."""

import pandas as pd

from rbteach.papers.claim import SHARES, Claim, judge, ratio
from rbteach.papers.wmm.methods import INTERVALS
from rbteach.papers.wmm.tables import counterpart, printed, stored

_CASE = ["model", "contamination", "coefficient"]
_READINGS = {"WMM": "raw residuals, as printed", "WMM standardised": "standardised residuals"}


def claims() -> list[Claim]:
    """Return the verdicts. A case is one curve, one share of outliers and one coefficient."""
    table = stored()
    found = [_agrees(table, "WMM", "asymptotic", "Asymptotic standard errors")]
    for procedure, reading in _READINGS.items():
        found += [
            _agrees(table, procedure, "PB", f"Bootstrap standard errors ({reading})"),
            _parts(table, procedure, reading),
            _bca_covers(table, procedure, reading),
            _bca_is_best(table, procedure, reading),
            _beats_rivals(table, procedure, reading),
            _matches_gnlls(table, procedure, reading),
        ]
    return found


def _rows(table: pd.DataFrame, procedure: str, interval: str, shares: tuple[float, ...]) -> pd.DataFrame:
    chosen = (table["procedure"] == procedure) & (table["interval"] == interval) & table["contamination"].isin(shares)
    return table[chosen].set_index(_CASE)


def _se_ratio(rows: pd.DataFrame, kind: str, share: float) -> dict[str, float]:
    case, values = ("michaelis_menten", share, "beta0"), printed("standard_errors", "se_type")
    row = rows.loc[[case]].iloc[0]
    return {"printed": values[*case, kind] / values[*case, "monte_carlo"], **ratio(row, "mean_se", row, "true_sd")}


def _agrees(table: pd.DataFrame, procedure: str, interval: str, what: str) -> Claim:
    rows = _rows(table, procedure, interval, (0, 0.1, 0.2))
    return Claim(
        claim=f"{what} are close to the true standard deviation up to 20% outliers",
        rule=f"The mean standard error is within a factor of 1.5 of it, at 0, 10 and 20%. {SHARES}",
        verdict=judge((rows["mean_se"] / rows["true_sd"]).between(1 / 1.5, 1.5)),
        measure="mean standard error / true standard deviation: Michaelis-Menten beta0, 20% outliers",
        **_se_ratio(rows, "asymptotic" if interval == "asymptotic" else "bootstrap", 0.2),
    )


def _parts(table: pd.DataFrame, procedure: str, reading: str) -> Claim:
    rows = _rows(table, procedure, "PB", (0.3, 0.4))
    return Claim(
        claim=f"Bootstrap standard errors ({reading}) are far too large beyond 20% outliers",
        rule=f"The mean standard error is over 1.5 times the true standard deviation, at 30 and 40%. {SHARES}",
        verdict=judge(rows["mean_se"] > 1.5 * rows["true_sd"]),
        measure="mean standard error / true standard deviation: Michaelis-Menten beta0, 30% outliers",
        **_se_ratio(rows, "bootstrap", 0.3),
    )


def _bca_covers(table: pd.DataFrame, procedure: str, reading: str) -> Claim:
    rows = _rows(table, procedure, "BCa", (0, 0.1))
    case = ("ricker", 0.1, "beta0")
    return Claim(
        claim=f"WMM's BCa interval ({reading}) covers about 95%",
        rule=f"Coverage is from 92.5% to 97.5%, at 0 and 10% outliers. {SHARES}",
        verdict=judge(rows["coverage"].between(0.925, 0.975)),
        measure="coverage: Ricker beta0, 10% outliers",
        printed=printed("interval_types", "interval", "statistic")[*case, "BCa", "coverage_pct"] / 100,
        ours=rows["coverage"][case],
        mc_se=rows["coverage_mc_se"][case],
    )


def _bca_is_best(table: pd.DataFrame, procedure: str, reading: str) -> Claim:
    rows = {name: _rows(table, procedure, name, (0, 0.1)) for name in INTERVALS}
    bca, beaten = rows["BCa"], []
    for other in rows.values():
        nearer = (bca["coverage"] - 0.95).abs() - (other["coverage"] - 0.95).abs()
        evener = (bca["miss_below"] - bca["miss_above"]).abs() - (other["miss_below"] - other["miss_above"]).abs()
        shorter = other["mean_width"] < 0.95 * bca["mean_width"]
        beaten.append((nearer > 0.015) | ((nearer >= 0) & ((evener > 0.015) | shorter)))
    case = ("michaelis_menten", 0.1, "beta1")
    widths = printed("interval_types", "interval", "statistic").xs("average_width", level="statistic")
    return Claim(
        claim=f"BCa is the best of the five intervals ({reading})",
        rule="At 0 and 10% outliers, no other interval covers 1.5 points nearer to 95%, nor covers as near with tails "
        f"1.5 points more equal or a mean width 5% shorter. {SHARES}",
        verdict=judge(~pd.concat(beaten, axis=1).any(axis=1)),
        measure="mean width of BCa / that of the percentile interval: Michaelis-Menten beta1, 10% outliers",
        printed=widths[*case, "BCa"] / widths[*case, "PB"],
        **ratio(bca.loc[[case]].iloc[0], "mean_width", rows["PB"].loc[[case]].iloc[0], "mean_width"),
    )


def _width_against(table: pd.DataFrame, procedure: str, rival: str, share: float) -> dict[str, float]:
    case = ("ricker", share, "beta0")
    widths = printed("bca_by_estimator", "estimator", "statistic").xs("average_width", level="statistic")
    ours, theirs = (
        _rows(table, name, "BCa", (share,)).loc[[case]].iloc[0] for name in (procedure, counterpart(rival, procedure))
    )
    return {"printed": widths[*case, "WMM"] / widths[*case, rival], **ratio(ours, "mean_width", theirs, "mean_width")}


def _beats_rivals(table: pd.DataFrame, procedure: str, reading: str) -> Claim:
    wmm, passed = _rows(table, procedure, "BCa", (0.1,)), []
    for name in ("MM", "GNLLS", "NLLS"):
        rival = _rows(table, counterpart(name, procedure), "BCa", (0.1,))
        covers = (wmm["coverage"] - 0.95).abs() <= (rival["coverage"] - 0.95).abs() + 0.02
        passed += list(covers & (wmm["mean_width"] < rival["mean_width"]))
    return Claim(
        claim=f"With outliers, WMM's BCa interval ({reading}) beats those of MM, GNLLS and NLLS",
        rule="Against each, at 10% outliers, its mean width is smaller and its coverage at most "
        f"2 points further from 95%. {SHARES}",
        verdict=judge(passed),
        measure="mean width for WMM / that for MM: Ricker beta0, 10% outliers",
        **_width_against(table, procedure, "MM", 0.1),
    )


def _matches_gnlls(table: pd.DataFrame, procedure: str, reading: str) -> Claim:
    wmm, gnlls = (_rows(table, name, "BCa", (0,)) for name in (procedure, counterpart("GNLLS", procedure)))
    alike = (wmm["mean_width"] / gnlls["mean_width"]).between(0.8, 1.25)
    return Claim(
        claim=f"Without outliers, WMM's BCa interval ({reading}) is as good as that of GNLLS",
        rule=f"Coverages are within 3 points and mean widths within a factor of 1.25. {SHARES}",
        verdict=judge(alike & ((wmm["coverage"] - gnlls["coverage"]).abs() <= 0.03)),
        measure="mean width for WMM / that for GNLLS: Ricker beta0, no outliers",
        **_width_against(table, procedure, "GNLLS", 0),
    )
