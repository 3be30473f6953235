"""Rehearse a Binder launch of the last commit without Docker or conda, on Linux.

In a fresh clone and a new virtual environment, with pip standing in for conda, this runs binder/postBuild, and then
every lesson through binder/start on one CPU. It fails if the launch passes 2 GB or has to compile anything.
"""

import contextlib
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil
import yaml

ROOT = Path(__file__).resolve().parents[1]
MEMORY_LIMIT = 2 * 10**9


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        home, tools = Path(scratch, "home"), Path(scratch, "env", "bin")
        subprocess.run(["git", "clone", "--quiet", ROOT, home], check=True)
        subprocess.run([sys.executable, "-m", "venv", tools.parent], check=True)
        wanted = yaml.safe_load((home / "binder/environment.yml").read_text())["dependencies"]
        packages = [name for name in wanted if not name.startswith("python=")]
        subprocess.run([tools / "pip", "install", "--quiet", *packages], check=True)

        user = {"PATH": f"{tools}:/usr/bin:/bin", "HOME": str(home), "XDG_CACHE_HOME": str(home / ".cache")}
        subprocess.run(["binder/postBuild"], cwd=home, env=os.environ | user, check=True)
        compiled = set(Path(scratch).rglob("*.nbc"))

        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
        start = time.perf_counter()
        command = ["binder/start", "rbteach", "run", "all", "--out", "site"]
        peak = watch(psutil.Popen(command, cwd=home, env=user))
        print(f"Every lesson ran on one CPU in {time.perf_counter() - start:.0f} s and at most {peak / 1e6:.0f} MB.")
        if late := set(Path(scratch).rglob("*.nbc")) - compiled:
            sys.exit(f"Compiled only after the launch: {', '.join(sorted(file.name for file in late))}")


def watch(launch: psutil.Popen) -> int:
    """Wait for the launch and return the peak memory of all its processes; end it at the limit, as Binder would."""
    peak = 0
    while launch.poll() is None:
        with contextlib.suppress(psutil.NoSuchProcess):
            processes = [launch, *launch.children(recursive=True)]
            peak = max(peak, sum(process.memory_info().rss for process in processes))
            if peak > MEMORY_LIMIT:
                for process in processes:
                    process.kill()
        time.sleep(0.1)
    if launch.returncode or peak > MEMORY_LIMIT:
        sys.exit(f"The launch failed with status {launch.returncode}, having used {peak / 1e6:.0f} MB.")
    return peak


if __name__ == "__main__":
    main()
