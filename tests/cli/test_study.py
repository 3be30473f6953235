"""`rbteach study`, with real processes that are stopped midway."""

import contextlib
import json
import os
import runpy
import signal
import socket
import subprocess
import sys
import time

import pandas as pd
import pytest
from click.testing import CliRunner

from rbteach import papers
from rbteach.cli import main
from rbteach.studies import runner

posix_only = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")

# Notes each data set that it is given. The first process to reach number 40 waits there if asked to.
SCRIPT = """
import os, pathlib, signal, time
import numpy as np
from rbteach import papers
from rbteach.cli import main
from rbteach.studies import Design, Procedure, Study

folder = pathlib.Path(__file__).parent

def noted(data, rng):
    with open(folder / "seen", "a") as seen:
        print(data.number, file=seen)
    if data.number == 40 and (folder / "wait").exists():
        (folder / "wait").unlink()
        (folder / "pid").write_text(str(os.getpid()))
        (folder / "pid").rename(folder / "waiting")
        time.sleep(600)
    return np.linalg.lstsq(data.X, data.y)[0] + np.random.default_rng(rng).normal(size=2)

def studies(paper, size):
    return [Study(Design(), Procedure("noted", noted), n_datasets=200, name=paper)]

if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background shell would have it ignored
    papers.studies = studies
    main()
"""


def wait_for(path):
    deadline = time.monotonic() + 180
    while not (path.exists() and path.stat().st_size):
        assert time.monotonic() < deadline, f"{path.name} never appeared"
        time.sleep(0.1)
    return path.read_text()


def study(*arguments):
    return CliRunner().invoke(main, ["study", *map(str, arguments)])


@pytest.fixture
def start():
    """Start Python in a process group of its own, which ends with the test."""
    processes = []

    def start(*arguments):
        processes.append(subprocess.Popen([sys.executable, *map(str, arguments)], start_new_session=True))
        return processes[-1]

    yield start
    for process in processes:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


@pytest.fixture
def script(tmp_path, monkeypatch):
    """The command with a stand-in study, after an unbroken run into the folder `whole`."""
    path = tmp_path / "script.py"
    path.write_text(SCRIPT)
    monkeypatch.setattr(papers, "studies", runpy.run_path(str(path))["studies"])
    assert study("mreg", "--out", tmp_path / "whole").exit_code == 0
    (tmp_path / "wait").touch()
    return path


def same_as_unbroken(folder):
    files = ("mreg.csv", "mreg.json.gz")
    return all((folder / "out" / name).read_bytes() == (folder / "whole" / name).read_bytes() for name in files)


@posix_only
@pytest.mark.parametrize(("stop", "jobs", "code"), [("SIGKILL", 1, -9), ("SIGINT", 1, 130), ("SIGINT", 2, 130)])
def test_a_stopped_study_resumes_with_the_numbers_of_an_unbroken_run(script, start, tmp_path, stop, jobs, code):
    process = start(script, "study", "mreg", "--out", tmp_path / "out", "--jobs", jobs)
    wait_for(tmp_path / "waiting")
    os.killpg(process.pid, getattr(signal, stop))
    assert process.wait(60) == code
    (tmp_path / "seen").unlink()
    assert study("mreg", "--out", tmp_path / "out").exit_code == 0
    assert same_as_unbroken(tmp_path)
    if jobs == 1:
        assert len((tmp_path / "seen").read_text().split()) < 200


@posix_only
def test_a_dask_cluster_that_loses_a_worker_gives_the_numbers_of_a_local_run(script, start, tmp_path):
    pytest.importorskip("distributed")
    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    start("-m", "dask", "scheduler", *loopback, "--port", 0, "--scheduler-file", tmp_path / "scheduler.json")
    address = json.loads(wait_for(tmp_path / "scheduler.json"))["address"]
    options = [*loopback, "--nthreads", 1, "--no-nanny", "--local-directory", tmp_path]
    workers = {worker.pid: worker for worker in (start("-m", "dask", "worker", address, *options) for _ in range(2))}
    process = start(script, "study", "mreg", "--out", tmp_path / "out", "--scheduler", address)
    workers[int(wait_for(tmp_path / "waiting"))].kill()
    assert process.wait(180) == 0
    assert same_as_unbroken(tmp_path)


def test_an_absent_scheduler_is_reported(script, tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(runner, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        result = study("mreg", "--out", tmp_path / "out", "--scheduler", f"tcp://127.0.0.1:{silent.getsockname()[1]}")
    assert result.exit_code == 2
    assert "No Dask scheduler answers" in result.stderr


def test_all_runs_every_paper_and_other_settings_are_refused(script, tmp_path):
    (tmp_path / "wait").unlink()
    assert study("all", "--out", tmp_path / "out").exit_code == 0
    assert [len(pd.read_csv(tmp_path / "out" / f"{name}.csv")) for name in papers.STUDIED] == [2] * 6
    result = study("wild", "--out", tmp_path / "out", "--seed", 9)
    assert result.exit_code == 2
    assert "different settings: seed (0, now 9)" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "message"), [(["medland"], "Did you mean 'medlad'"), (["medlad", "--jobs", 0], "n_jobs")]
)
def test_bad_arguments_exit_with_one_message(tmp_path, arguments, message):
    result = study(*arguments, "--out", tmp_path)
    assert result.exit_code == 2
    assert message in result.stderr
