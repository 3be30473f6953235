"""The wait for a first fit in a new process, with an empty cache and then a full one: python -m benchmarks.waiting"""

import os
import subprocess
import sys
import tempfile
import time

PROGRAM = "import rbteach as rb; rb.fit('stack_loss ~ air_flow + water_temp', rb.load('stackloss'), {!r}).summary()"


def wait(method: str, cache: str) -> float:
    """Return the seconds, by the clock, from starting Python to its exit."""
    start = time.perf_counter()
    command = [sys.executable, "-c", PROGRAM.format(method)]
    subprocess.run(command, env=os.environ | {"NUMBA_CACHE_DIR": cache}, check=True)
    return time.perf_counter() - start


if __name__ == "__main__":
    print("| Method | Empty cache, s | Afterwards, s |\n|---|--:|--:|")
    for chosen in sys.argv[1:] or ["mm", "huber", "lts", "lms", "lad"]:
        with tempfile.TemporaryDirectory() as folder:
            cold, *warm = (wait(chosen, folder) for _ in range(4))
        print(f"| {chosen} | {cold:.1f} | {sorted(warm)[1]:.2f} |", flush=True)
