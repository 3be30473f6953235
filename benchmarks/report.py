"""Time `rbteach fit` and `rbteach report`, once compiled: python -m benchmarks.report [ROWS ...]"""

import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

from benchmarks.common import contaminated


def run(*arguments: object) -> str:
    """Run a command, and return its processor and clock seconds, with those of the notebook's kernel."""

    def used() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    cpu, clock = used(), time.perf_counter()
    subprocess.run([sys.executable, "-m", "rbteach", *map(str, arguments)], check=True, capture_output=True)
    return f"{used() - cpu:.1f} ({time.perf_counter() - clock:.1f})"


def measure(rows: int, folder: Path) -> str:
    X, y = contaminated(rows, 6)
    pd.DataFrame(X[:, 1:], columns=list("abcde")).assign(y=y).to_csv(folder / "data.csv", index=False)
    model = [folder / "data.csv", "--formula", "y ~ a + b + c + d + e"]
    fit, report = run("fit", *model), run("report", *model, "--out", folder)
    results = json.loads((folder / "results.json").read_text())
    return f"| {rows:,} | {results['interval']} | {'yes' if results['calibration'] else 'no'} | {fit} | {report} |"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        measure(30, Path(folder))  # compiles
        print("| Rows | Interval | Calibrated | `fit`, s | `report`, s |\n|--:|---|---|--:|--:|")
        for rows in map(int, sys.argv[1:] or [1000, 10_000, 100_000, 1_000_000]):
            print(measure(rows, Path(folder)), flush=True)
