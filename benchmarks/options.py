"""What `spread` and `cluster` add to the default bootstrap: python -m benchmarks.options"""

import warnings
from typing import Any

import numpy as np

import rbteach as rb
from benchmarks import common
from rbteach.display import simulate
from rbteach.studies import Design

ROUNDS = 5


def seconds(method: str, n: int, **options: Any) -> float:
    """Return the processor time of the default interval, on data whose spread grows with x1."""
    data = simulate(Design(n=n, truth=(1, 2, 1), heteroscedasticity=0.5, contamination=0.1), 1)
    data["site"] = np.random.default_rng(1).integers(n // 5, size=n)
    fit = rb.fit("y ~ x1 + x2", data, method, **options)
    return min(common.cpu_seconds(lambda: rb.bootstrap(fit, progress=False).conf_int())[0] for _ in range(ROUNDS))


if __name__ == "__main__":
    warnings.simplefilter("ignore", rb.FitWarning)
    print("| Method | Rows | Plain, ms | With `spread`, times | With `cluster`, times |\n|---|--:|--:|--:|--:|")
    for chosen in ("mm", "huber", "ols"):
        for rows in (40, 100, 1000):
            plain = seconds(chosen, rows)
            ratios = (seconds(chosen, rows, **option) / plain for option in ({"spread": "x1"}, {"cluster": "site"}))
            print(f"| {chosen} | {rows:,} | {1000 * plain:.0f} | {' | '.join(f'{ratio:.1f}' for ratio in ratios)} |")
