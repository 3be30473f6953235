"""A paper's claim, the rule by which it is judged, and the verdict."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rbteach.checks import one_of

HOLDS, PARTLY, FAILS, UNTESTABLE = VERDICTS = ("holds", "partly", "does not hold", "cannot be tested")
SHARES = "Holds if at least 90% of the cases pass, and does not hold if at most 25% do."  # the default of `judge`


@dataclass(frozen=True, kw_only=True)
class Claim:
    """One row of `rb.claims()`."""

    claim: str  # in our words
    rule: str  # what must be seen for each verdict, fixed before the study was run
    verdict: str
    measure: str = ""  # what `printed` and `ours` are values of
    printed: float = math.nan  # NaN where the paper gives no number
    ours: float = math.nan
    mc_se: float = math.nan  # of `ours`; NaN where nothing was simulated

    def __post_init__(self) -> None:
        one_of("verdict", self.verdict, VERDICTS)


def judge(passed: ArrayLike, *, holds: float = 0.9, fails: float = 0.25) -> str:
    """Give the verdict from one check a case: holds if at least a share `holds` pass, not if at most `fails` do."""
    checks = np.asarray(passed, dtype=bool)
    if checks.size == 0:
        raise ValueError("A verdict needs at least one case.")
    share = checks.mean()
    return HOLDS if share >= holds else FAILS if share <= fails else PARTLY


def ratio(above: pd.Series | pd.DataFrame, top: str, below: pd.Series | pd.DataFrame, bottom: str) -> dict[str, Any]:
    """Divide two measures of a study's rows. Return `ours`, and an `mc_se` that treats them as independent."""
    value = above[top] / below[bottom]
    error = np.hypot(above[f"{top}_mc_se"] / above[top], below[f"{bottom}_mc_se"] / below[bottom])
    return {"ours": value, "mc_se": value * error}
