"""Compiling says why it takes time, happens once, and does not need a writable folder."""

import os
import subprocess
import sys

PROGRAM = """
import numpy as np
from rbteach.kernels.picking import take_rows
print(take_rows(np.arange(6.0).reshape(1, 2, 3), np.array([[2, 0]]))[0, :, :2].tolist())
"""


def run(folder):
    environment = {name: value for name, value in os.environ.items() if name != "RBTEACH_QUIET"}
    environment |= dict.fromkeys(["NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "HOME"], str(folder))
    done = subprocess.run([sys.executable, "-c", PROGRAM], env=environment, capture_output=True, text=True, check=True)
    assert done.stdout == "[[2.0, 0.0], [5.0, 3.0]]\n"
    return done.stderr


def test_first_use_explains_the_wait_and_the_second_has_none(tmp_path):
    assert "compiling" in run(tmp_path)
    assert run(tmp_path) == ""


def test_no_writable_folder(tmp_path):
    (tmp_path / "file").touch()  # nothing can be made below a file, even by root
    assert "compiling" in run(tmp_path / "file" / "cache")
