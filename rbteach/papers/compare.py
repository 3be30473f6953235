"""One long table for every paper: each printed number beside ours, and how near they are.

A row has the paper's `table`, those of KEYS that tell its numbers apart, `printed` (and `text`, as it is printed),
`ours` and `mc_se`. From `low` to `high` is where chance could put the printed number if our reading were the paper's.
"""

import re
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd

from rbteach.papers.claim import FAILS, HOLDS, judge

KEYS = ["model", "n", "contamination", "method", "coefficient", "statistic"]
HOW_COMPARED = (
    "The **gap** between a printed number and ours is their difference over the larger of them: 0 if they are equal, "
    "0.5 if one is twice the other, and at most 1. They **agree** if the gap is at most 0.1, or if chance explains it: "
    "two Monte Carlo errors of both runs or, where the paper has one data set, our central 95%. A table is "
    "**reproduced** if at least 90% of its numbers agree, and **not** if at most 25% do."
)
TIE = 0.02
HOW_READ = (
    "A paper's printed numbers are our best evidence of what its authors computed. So its claims are judged under "
    f"the reading with the smallest mean gap. Where several come within {TIE} of that, its notebook says why we chose "
    "among them. No constant is fitted to a table."
)
_CLOSE = 0.1


def measured(rows: pd.DataFrame, statistics: Mapping[str, str], single: Collection[str] = ()) -> pd.DataFrame:
    """Return a row for each of a study's rows and each printed statistic, which `statistics` maps to its measure.

    The paper has the `single` ones from one data set, so their range is the central 95% of ours.
    """
    parts = []
    for statistic, measure in statistics.items():
        columns: dict[str, Any] = {"statistic": statistic, "ours": rows[measure], "mc_se": rows[f"{measure}_mc_se"]}
        if statistic in single:
            ends = {"low": "q025", "high": "q975"}
            columns |= {end: rows[re.sub("^(mean|median)", quantile, measure)] for end, quantile in ends.items()}
        parts.append(rows.filter([*KEYS, "n_datasets"]).assign(**columns))
    return pd.concat(parts, ignore_index=True)


def beside(printed: pd.DataFrame, ours: pd.DataFrame, their_datasets: int | None = None) -> pd.DataFrame:
    """Put our numbers beside the printed ones, which are means over `their_datasets` or from a run like ours."""
    keys = [key for key in KEYS if key in printed and key in ours]
    shown = printed.filter(["table", *KEYS, "value", "text"]).rename(columns={"value": "printed"})
    found = shown.merge(ours.reindex(columns=[*keys, "ours", "mc_se", "low", "high", "n_datasets"]), "left", keys)
    sizes = 1 if their_datasets is None else found["n_datasets"] / their_datasets
    reach = 2 * found["mc_se"].fillna(0) * np.sqrt(1 + sizes)
    low, high = found["low"].fillna(found["ours"] - reach), found["high"].fillna(found["ours"] + reach)
    rounding = 0.5 * 10.0 ** -found["text"].fillna("").str.partition(".")[2].str.len()
    apart = ((found["printed"] - found["ours"]).abs() - rounding).clip(lower=0)
    gap = (apart / found[["printed", "ours"]].abs().max(axis=1).clip(lower=rounding)).clip(upper=1)
    inside = found["printed"].between(low - rounding, high + rounding)
    return found.drop(columns="n_datasets").assign(
        low=low, high=high, inside=inside, gap=gap, agrees=inside | (gap <= _CLOSE)
    )


def by_table(numbers: pd.DataFrame) -> pd.DataFrame:
    """Sum up each table under each reading: its legible numbers, the share that agree, and their mean gap."""
    groups = numbers.dropna(subset="gap").groupby(["reading", "table"], sort=False)
    words = {HOLDS: "yes", FAILS: "no"}
    return groups.agg(
        numbers=("gap", "size"),
        agree=("agrees", "mean"),
        within_a_factor_of_2=("gap", lambda gap: (gap <= 0.5).mean()),
        gap=("gap", "mean"),
        reproduced=("agrees", lambda agrees: words.get(judge(agrees), "in part")),
    ).reset_index()


def by_reading(numbers: pd.DataFrame) -> pd.DataFrame:
    """Return each reading's `gap` and the share that `agree`, with every table counting alike and the nearest first."""
    return by_table(numbers).groupby("reading", sort=False)[["gap", "agree"]].mean().sort_values("gap", kind="stable")
