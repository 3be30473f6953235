"""The paper's ten tables, with our results beside the printed numbers."""

import pandas as pd

from rbteach.checks import whole_number
from rbteach.papers.wild.methods import METHODS
from rbteach.studies import Results, load_results
from rbteach.tables.datasets import printed

_NAMES = {parts: name for name, parts in METHODS.items()}
_MEASURES = {"rmse": "mean_bootstrap_rmse", "bias": "mean_bootstrap_bias", "se": "mean_se"}


def printed_numbers(name: str) -> pd.DataFrame:
    """Return "simulation" or "bodyfat_se" with a study's names for the methods and the contamination."""
    rows = printed(f"wild_{name}")
    rows["procedure"] = [_NAMES[a.lower(), b.lower()] for a, b in zip(rows["estimator"], rows["scheme"], strict=True)]
    return rows.assign(contamination=rows["outlier_pct"] / 100) if name == "simulation" else rows


def table(number: int, results: Results | None = None) -> pd.DataFrame:
    """Return one of Tables 1 to 10 with the columns printed, ours and mc_se. Ours are means over the data sets."""
    example = whole_number("number", number, 1, 10) == 1
    results = results or load_results("wild_bodyfat" if example else "wild")
    rows = printed_numbers("bodyfat_se" if example else "simulation").query(f"table == '{number}'")
    ours = pd.concat([results.table, results.averages.assign(coefficient="average")]).query("interval == 'wald'")
    ours = ours[ours["design"] == "all columns"] if example else ours[ours["n"] == rows["n"].iloc[0]]
    names = dict(zip(rows["coefficient"].unique(), ours["coefficient"].unique(), strict=False))
    keys = ["coefficient", "procedure"] if example else ["contamination", "coefficient", "procedure"]
    values = rows.replace({"coefficient": names}).set_index(keys)["value"]
    ours, measure = ours.set_index(keys).reindex(values.index), _MEASURES[rows["statistic"].iloc[0]]
    return pd.DataFrame({"printed": values, "ours": ours[measure], "mc_se": ours[f"{measure}_mc_se"]})
