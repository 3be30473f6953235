"""Large data: fits beside R's, a bootstrap's memory, and the wait after Ctrl-C. python -m benchmarks.scale"""

import signal
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import pandas as pd

import rbteach as rb
from benchmarks import common
from rbteach.arrays import Floats

ROWS, COLUMNS = 100_000, 10
ENDLESS = """
import sys, rbteach as rb
from benchmarks import common, scale
fit = scale.fit(*common.contaminated(int(sys.argv[1]), scale.COLUMNS), "mm")
print(flush=True)
rb.bootstrap(fit, "pairs", n_resamples=100_000, n_jobs=int(sys.argv[2]))
"""


def fit(X: Floats, y: Floats, method: str) -> rb.Fit:
    """Fit as a user does, from a table and a formula."""
    return rb.fit("y ~ .", pd.DataFrame(X[:, 1:]).add_prefix("x").assign(y=y), method)


def best_time(X: Floats, y: Floats, method: str) -> tuple[float, rb.Fit]:
    return min((common.cpu_seconds(lambda: fit(X, y, method)) for _ in range(3)), key=lambda run: run[0])


def beside_r(method: str) -> str:
    X, y = common.contaminated(ROWS, COLUMNS)
    ours, found = best_time(X, y, method)
    theirs, answer = common.run_r(method, X[None], y[None])
    their_objective = answer[0, 0] if method == "mm" else common.objective(method, X[None], y[None], answer)[0]
    quality = (found.scale if method == "mm" else found.objective) / their_objective
    large = best_time(*common.contaminated(10 * ROWS, COLUMNS), method)[0]
    growth = f"{large:.1f} | {large / ours:.1f}"
    return f"| {method} | {ours:.2f} | {theirs:.2f} | {ours / theirs:.2f} | {quality:.6f} | {growth} |"


def bootstrap_cost(method: str, scheme: str) -> str:
    found = fit(*common.contaminated(ROWS, COLUMNS), method)
    seconds, _ = common.cpu_seconds(lambda: rb.bootstrap(found, scheme, n_resamples=2000).conf_int())
    peak = common.peak_megabytes()
    return f"| {method} | {scheme} | {seconds:.0f} | {peak:.0f} |"


def wait_after_interrupt(rows: int, n_jobs: int) -> float:
    command = [sys.executable, "-c", ENDLESS, str(rows), str(n_jobs)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        assert process.stdout is not None
        process.stdout.readline()
        time.sleep(2)
        assert process.poll() is None
        start = time.perf_counter()
        process.send_signal(signal.SIGINT)
        process.wait()
    return time.perf_counter() - start


if __name__ == "__main__":
    # A child's peak memory starts from its parent's, so these come before the large fits.
    print("| Method | Scheme | 2,000 resamples, s | Peak MB |\n|---|---|--:|--:|")
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as fresh_process:
        for case in [("mm", "recommended"), ("mm", "frb"), ("huber", "wild")]:
            print(fresh_process.submit(bootstrap_cost, *case).result(), flush=True)
    print("\n| Method | Ours, s | R, s | Ours ÷ R | Objective ÷ R's | 1,000,000 rows, s | ÷ 100,000 rows |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for chosen in ("mm", "lts"):
        print(beside_r(chosen), flush=True)
    waits = [wait_after_interrupt(rows, n_jobs) for rows in (1000, ROWS) for n_jobs in (1, 2)]
    print(f"\nLongest wait after Ctrl-C: {max(waits):.1f} s")
