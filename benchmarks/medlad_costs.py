"""How the time of the medians paper's four estimators grows from 10 to 30 rows. Its verdict reads the file written."""

import math

import numpy as np
import pandas as pd

from benchmarks.common import cpu_seconds
from rbteach import streams
from rbteach.estimators.methods import linear_model
from rbteach.estimators.model import Batch
from rbteach.papers.medlad import design
from rbteach.papers.medlad.simulation import ESTIMATORS
from rbteach.papers.medlad.verdicts import COSTS
from rbteach.studies import Study, procedure

REPEATS = 7


def seconds(method: str, model: int, n: int) -> np.ndarray:
    """Return several timings of one fit. Padua's estimator takes every subset, as in the paper."""
    cell = design(model, n, errors="sum")
    subsets = math.comb(n, model + 1)
    count = max(2, 50_000 // subsets) if method == "padua" else 1000
    study = Study([cell], [procedure("ols")])
    responses = np.array([study.dataset(cell, number).y for number in range(count)])
    fitter = linear_model(
        study.dataset(cell, 0).matrix, method, **({"n_subsets": subsets} if method == "padua" else {})
    )
    batch = Batch(streams.make_keys(0, count), responses)
    fitter.solve(batch)
    return np.array([cpu_seconds(lambda: fitter.solve(batch))[0] for _ in range(REPEATS)]) / count


def main() -> None:
    rows = []
    for model in range(1, 5):
        for method in ESTIMATORS:
            small, large = seconds(method, model, 10), seconds(method, model, 30)
            growth = large / small
            times = {"microseconds_10": 1e6 * small.mean(), "microseconds_30": 1e6 * large.mean()}
            errors = {"growth": growth.mean(), "growth_mc_se": growth.std(ddof=1) / math.sqrt(REPEATS)}
            rows.append({"model": model, "method": method, **times, **errors})
    pd.DataFrame(rows).to_csv(COSTS, index=False, float_format="%.3g", lineterminator="\n")
    print(COSTS.read_text(encoding="utf-8"))


if __name__ == "__main__":
    main()
