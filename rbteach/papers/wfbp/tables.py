"""The paper's simulation tables, with our results beside the printed numbers."""

import pandas as pd

from rbteach.checks import one_of, whole_number
from rbteach.errors import InputError
from rbteach.papers.wfbp.study import KINDS
from rbteach.studies import Results, load_results
from rbteach.tables.datasets import printed

_MEASURES = {
    "obs_t": "mean_t",
    "estimate": "mean_estimate",
    "ci_lower": "mean_low",
    "ci_upper": "mean_high",
    "p_value": "mean_pvalue",
}


def printed_numbers() -> pd.DataFrame:
    """Return Tables 3 to 10 with a study's names for the coefficients."""
    rows = printed("wfbp_simulation")
    return rows.assign(coefficient=rows["variable"].str.replace("X", "x"))


def table(
    number: int, results: Results | None = None, *, leverage: str = "good_leverage", reading: str = "studentized"
) -> pd.DataFrame:
    """Return one of Tables 3 to 10 with the columns printed, ours and mc_se. Ours are means over the data sets.

    leverage: "good_leverage" or "bad_leverage", the two readings of the design.
    reading: "studentized", "one quantile", "own estimate" or "true centre", those of the method.
    """
    if whole_number("number", number, 1, 10) < 3:
        raise InputError("Tables 1 and 2 rest on bank data that are not public. nursing_homes() stands in for them.")
    rows = printed_numbers().query(f"table == '{number}'")
    ours = (results or load_results("wfbp")).table.query("contamination > 0 and not same_rows")
    wanted = {
        "n": rows["n"].iloc[0],
        "procedure": rows["method"].iloc[0],
        "outlier_kind": one_of("leverage", leverage, KINDS),
        "interval": one_of("reading", reading, list(ours.query("procedure != 'MM hc3'")["interval"].unique())),
    }
    ours = ours[(ours[list(wanted)] == pd.Series(wanted)).all(axis=1)].set_index("coefficient")
    values = rows.set_index(["coefficient", "statistic"])["value"]
    cells = [ours.loc[name, [_MEASURES[key], f"{_MEASURES[key]}_mc_se"]].tolist() for name, key in values.index]
    return pd.concat([values.rename("printed"), pd.DataFrame(cells, values.index, ["ours", "mc_se"])], axis=1)
