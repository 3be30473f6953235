"""The paper's claims, each with the rule that judges it."""

import math
from functools import cache

import numpy as np
import pandas as pd

from rbteach.papers.claim import FAILS, HOLDS, PARTLY, Claim, judge, ratio
from rbteach.papers.mreg.example import ROWS, readings
from rbteach.papers.mreg.study import LARGE
from rbteach.studies import Results, load_results

_READING = ["scale", "rescale", "resampled"]
_DEFAULT = "scale == 'mad' and rescale and resampled == 'biweight'"
_HUBER, _BIWEIGHT, _RESIDUAL, _PAIRS = ROWS.values()
_B = 500


def with_se_ratio(table: pd.DataFrame) -> pd.DataFrame:
    """Add se_ratio, the mean standard error over the true standard deviation, taking their errors as independent."""
    found = ratio(table, "mean_se", table, "true_sd")
    return table.assign(se_ratio=found["ours"], se_ratio_mc_se=found["mc_se"])


def _reproduced(found: pd.DataFrame, row: str) -> Claim:
    part = found[found["method"] == row]
    part = part.assign(
        gap=(part["estimate"] - part["printed_estimate"]).abs() / part["printed_se"],
        factor=np.exp(np.abs(np.log(part["se"] / part["printed_se"]))),
    )
    worst = part.groupby(_READING)[["gap", "factor"]].max()
    close, near = (((worst["gap"] <= gap) & (worst["factor"] <= factor)).any() for gap, factor in ((0.1, 1.1), (1, 2)))
    nearest = part.query("coefficient == 'Intercept'").merge(worst["gap"].nsmallest(1).index.to_frame(False)).iloc[0]
    return Claim(
        claim=f"Table 4.1's row can be reproduced: {row[0] + row[1:].lower()}",
        rule="Holds if, under one reading, every estimate is within 0.1 printed standard errors and every standard "
        "error within 10%. Partly: within one printed standard error and a factor of 2.",
        verdict=HOLDS if close else PARTLY if near else FAILS,
        measure="intercept, under the nearest reading",
        printed=nearest["printed_estimate"],
        ours=nearest["estimate"],
    )


def _on_the_stove_data(found: pd.DataFrame) -> list[Claim]:
    se = found.pivot_table("se", [*_READING, "coefficient"], "method")
    usual = found.query(f"{_DEFAULT} and coefficient == 'time'").set_index("method")[["printed_se", "se"]]
    smaller = se[[_RESIDUAL, _PAIRS]].lt(se[_BIWEIGHT], axis=0).mean(axis=1).groupby(_READING).mean().max()
    boots = found.query(f"{_DEFAULT} and method in {[_RESIDUAL, _PAIRS]}")
    undivided = boots["printed_se"] * math.sqrt(_B) / boots["se"]

    def compared(top: str, bottom: str) -> dict:
        return dict(zip(("printed", "ours"), usual.loc[top] / usual.loc[bottom], strict=True))

    return [
        Claim(
            claim="Bootstrap standard errors are smaller than the biweight's fixed-weight ones",
            rule="Holds if all six on the stove data are smaller under one reading. Partly: at least three.",
            verdict=HOLDS if smaller == 1 else PARTLY if smaller >= 0.5 else FAILS,
            measure="pairs over fixed-weight standard error, for time",
            **compared(_PAIRS, _BIWEIGHT),
        ),
        Claim(
            claim="The printed bootstrap standard errors were divided by √B (our conjecture, not the paper's claim)",
            rule="Holds if all six, times √500, are within a factor of 2 of ours under the default reading; "
            "does not hold if at most one is.",
            verdict=judge(undivided.between(0.5, 2)),
            measure="pairs standard error of the intercept; ours over √500",
            printed=boots["printed_se"].iloc[3],
            ours=boots["se"].iloc[3] / math.sqrt(_B),
        ),
        Claim(
            claim="The residual and pairs bootstraps disagree on the stove data",
            rule="Holds if their standard errors differ by a factor above 1.2 for 90% of coefficients and readings; "
            "does not hold if for at most 25%.",
            verdict=judge(~(se[_PAIRS] / se[_RESIDUAL]).between(1 / 1.2, 1.2)),
            measure="pairs over residual standard error, for time",
            **compared(_PAIRS, _RESIDUAL),
        ),
    ]


def _in_the_study(results: Results) -> list[Claim]:
    fixed = with_se_ratio(results.table).query("interval == 'fixed weights' and coefficient != 'Intercept'")
    wrong = (fixed["se_ratio"] - 1).abs() > 2 * fixed["se_ratio_mc_se"]
    large = fixed.query(f"n == {LARGE} and procedure == 'Biweight' and coefficient == 'time'").iloc[0]
    pairs = results.settings["comparisons"]
    gains = pd.concat([results.difference(*pair) for pair in pairs]).query("coefficient != 'Intercept'")
    example = gains.query("first == 'Biweight/pairs mean' and design == 'clean, n = 11' and coefficient == 'time'")
    return [
        Claim(
            claim="Treating the weights as fixed gives wrong standard errors",
            rule="Holds if the mean standard error is over two Monte Carlo errors from the true standard deviation "
            "for 90% of slopes, designs, estimators and scales; does not hold if for at most 25%.",
            verdict=judge(wrong),
            measure=f"standard error over true standard deviation: biweight, time, clean, n = {LARGE}",
            ours=large["se_ratio"],
            mc_se=large["se_ratio_mc_se"],
        ),
        Claim(
            claim="Bootstrapping makes M-regression more efficient",
            rule="Holds if the mean of the replicates has a lower RMSE than the fit, by two Monte Carlo errors, for "
            "90% of slopes, designs, estimators and schemes; does not hold if for at most 25%.",
            verdict=judge(gains["rmse"] < -2 * gains["rmse_mc_se"]),
            measure="RMSE of the pairs mean less the fit's: biweight, time, clean, n = 11",
            ours=example["rmse"].iloc[0],
            mc_se=example["rmse_mc_se"].iloc[0],
        ),
    ]


@cache
def _claims() -> tuple[Claim, ...]:
    found = readings(n_resamples=_B)
    table = [_reproduced(found, row) for row in ROWS.values()]
    return (*table, *_on_the_stove_data(found), *_in_the_study(load_results("mreg")))


def claims() -> list[Claim]:
    """Return the verdicts, from the stove data and the stored study."""
    return list(_claims())
