"""What the benchmarks share: data, a clock, and R."""

import resource
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from rbteach.arrays import Floats

warnings.simplefilter("ignore")
STARTS = 500


def contaminated(n: int, p: int) -> tuple[Floats, Floats]:
    """Return X, with its intercept, and y: normal data with 5% vertical outliers and 5% bad leverage points."""
    rng = np.random.default_rng([n, p])
    X = np.column_stack([np.ones(n), rng.normal(size=(n, p - 1))])
    y = X.sum(axis=1) + rng.normal(size=n)
    bad = rng.permutation(n)[: n // 10]
    y[bad] += 10
    X[bad[::2], 1] -= 8
    return X, y


def cpu_seconds(work: Callable[[], Any]) -> tuple[float, Any]:
    """Return the processor time that a call takes, and its result."""
    start = time.process_time()
    result = work()
    return time.process_time() - start, result


def peak_megabytes() -> float:
    """Return the most memory that this process has held."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def run_r(method: str, X: Floats, y: Floats) -> tuple[float, Floats]:
    """Fit (B, n, p) data sets in R. Return the processor seconds for one fit, and a row of results for each."""
    count, n, p = X.shape
    with tempfile.TemporaryDirectory() as folder:
        np.concatenate([X.mT, y[:, None]], axis=1).tofile(Path(folder, "data"))
        arguments = [method, folder, n, p, count, STARTS]
        subprocess.run(["Rscript", Path(__file__).with_name("peers.R"), *map(str, arguments)], check=True)
        answer = np.fromfile(Path(folder, "answer"))
    return answer[0] / count, answer[1:].reshape(count, p)


def objective(method: str, X: Floats, y: Floats, params: Floats) -> Floats:
    """Return the objective of LTS, LMS or LAD for each data set, computed alike for our fits and for R's."""
    n, p = X.shape[1:]
    r = np.sort(np.abs(y - np.einsum("bij,bj->bi", X, params)), axis=1)
    h = (n + p + 1) // 2
    return {"lts": (r[:, :h] ** 2).sum(axis=1), "lms": r[:, h - 1] ** 2, "lad": r.sum(axis=1)}[method]
