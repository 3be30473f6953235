"""The paper's six tables, with our results beside the printed numbers."""

import pandas as pd

from rbteach.checks import whole_number
from rbteach.studies import load_results
from rbteach.tables import datasets

_CASE = ["model", "contamination", "coefficient"]
# The paper's lower tail is the share of data sets in which the truth lies below the interval.
_STATISTICS = {
    "coverage_pct": "coverage",
    "lower_pct": "miss_above",
    "upper_pct": "miss_below",
    "average_width": "mean_width",
}


def printed(name: str, *keys: str) -> pd.Series:
    """Return the numbers of one file by model, contamination, coefficient and `keys`; NaN where illegible."""
    rows = datasets.printed(f"wmm_{name}")
    return rows.assign(contamination=rows["outlier_pct"] / 100).set_index([*_CASE, *keys])["value"]


def stored(*, paper_size: bool = False) -> pd.DataFrame:
    """Return the stored measures for 0 to 40% outliers, from 1,000 data sets or from the first 100."""
    results = [load_results(name) for name in ("wmm", "wmm_heavy")]
    return pd.concat([(part.first(100) if paper_size else part).table for part in results], ignore_index=True)


def counterpart(estimator: str, procedure: str) -> str:
    """Return the procedure that treats another estimator as `procedure` treats WMM. Without weights there is one."""
    return procedure.replace("WMM", estimator) if estimator in ("WMM", "GNLLS") else estimator


def table(number: int, measured: pd.DataFrame | None = None, procedure: str = "WMM") -> pd.DataFrame:
    """Return one of Tables 1 to 6 with the columns printed, ours and mc_se. Coverage and misses are percentages.

    Ours come from a study's table, by default `stored(paper_size=True)`. `procedure` is the reading.
    """
    group, second = divmod(whole_number("number", number, 1, 6) - 1, 2)
    model = "michaelis_menten" if second else "ricker"
    measured = stored(paper_size=True) if measured is None else measured
    ours = measured[measured["model"] == model].set_index(["contamination", "coefficient", "procedure", "interval"])

    def find(share: float, coefficient: str, kind: str, statistic: str = "") -> tuple[float, float]:
        """Return our value and its Monte Carlo error, for a kind of standard error, of interval or of estimator."""
        if group == 0:
            source = procedure, "asymptotic" if kind == "asymptotic" else "PB"
            measure = "true_sd" if kind == "monte_carlo" else "mean_se"
        else:
            source = (procedure, kind) if group == 1 else (counterpart(kind, procedure), "BCa")
            measure = _STATISTICS[statistic]
        row = ours.reindex([(share, coefficient, *source)]).iloc[0]
        factor = 100 if statistic.endswith("_pct") else 1
        return factor * row[measure], factor * row[f"{measure}_mc_se"]

    files = [("standard_errors", "se_type"), ("interval_types", "interval", "statistic")]
    values = printed(*[*files, ("bca_by_estimator", "estimator", "statistic")][group]).loc[model]
    found = pd.DataFrame([find(*key) for key in values.index], index=values.index, columns=["ours", "mc_se"])
    return pd.concat([values.rename("printed"), found], axis=1)
