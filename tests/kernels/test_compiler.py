"""Compiling says why it takes time, happens once, and does not need a writable folder."""

import os
import subprocess
import sys

import pytest

PROGRAM = """
import numpy as np
from rbteach.kernels.picking import take_rows
print(take_rows(np.arange(6.0).reshape(1, 2, 3), np.array([[2, 0]]))[0, :, :2].tolist())
"""


def run(folder, prelude=""):
    environment = {name: value for name, value in os.environ.items() if name != "RBTEACH_QUIET"}
    environment |= dict.fromkeys(["NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "HOME"], str(folder))
    done = subprocess.run(
        [sys.executable, "-c", prelude + PROGRAM], env=environment, capture_output=True, text=True, check=True
    )
    assert done.stdout == "[[2.0, 0.0], [5.0, 3.0]]\n"
    return done.stderr


def test_first_use_explains_the_wait_and_the_second_has_none(tmp_path):
    assert "compiling" in run(tmp_path)
    assert run(tmp_path) == ""


@pytest.mark.parametrize(("suffix", "share"), [("nbi", 0), ("nbi", 0.5), ("nbc", 0), ("nbc", 0.5)])
def test_a_truncated_file_is_compiled_again_and_mended(tmp_path, suffix, share):
    run(tmp_path)
    (path,) = tmp_path.rglob(f"*.{suffix}")
    os.truncate(path, int(share * path.stat().st_size))
    assert "compiling" in run(tmp_path)
    assert run(tmp_path) == ""


@pytest.mark.skipif(sys.platform == "win32", reason="there is no limit on a file's size to set")
def test_a_disk_that_takes_no_more_leaves_nothing_half_written(tmp_path):
    assert "compiling" in run(tmp_path, "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))")
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == []


def test_disabling_the_compiler_gives_one_sentence():
    command = [sys.executable, "-m", "rbteach", "fit", "stackloss", "--formula", "stack_loss ~ air_flow"]
    done = subprocess.run(command, env=os.environ | {"NUMBA_DISABLE_JIT": "1"}, capture_output=True, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1) and "NUMBA_DISABLE_JIT" in done.stderr


def test_no_writable_folder(tmp_path):
    (tmp_path / "file").touch()  # nothing can be made below a file, even by root
    assert "compiling" in run(tmp_path / "file" / "cache")
