"""The check of the installation with which the course opens."""

from collections.abc import Callable
from importlib import import_module

import numpy as np

from rbteach.display.notebook import say
from rbteach.estimators.methods import fit
from rbteach.resampling.bootstrap import bootstrap
from rbteach.studies import load_results
from rbteach.tables.datasets import load

_LMROB = (-52.4235, 1.10096)  # robustbase::lmrob(calls ~ year, phones)


def _fits_as_r_does() -> bool:
    return np.allclose(fit("calls ~ year", load("phones")).params, _LMROB, rtol=1e-4)


def _repeats_itself() -> bool:
    found = fit("calls ~ year", load("phones"))
    first, second = (bootstrap(found, n_resamples=300, n_jobs=jobs, progress=False).replicates for jobs in (1, 2))
    return bool(first.equals(second))


_CHECKS: dict[str, Callable[[], bool]] = {
    "The data sets load": lambda: load("phones").shape == (24, 2),
    "The stored studies load": lambda: not load_results("mreg").table.empty,
    "The estimators compile, and a robust fit agrees with R's": _fits_as_r_does,
    "A bootstrap gives the same numbers on one thread and on two": _repeats_itself,
    "The extension that draws sliders is installed": lambda: bool(import_module("jupyterlab_widgets")),
}


def check_installation() -> None:
    """Try each part that the lessons need, list the outcomes, and raise RuntimeError if any part fails."""
    faults = {}
    for name, works in _CHECKS.items():
        try:
            if not works():
                faults[name] = "the answer is wrong"
        except Exception as error:  # a broken installation may raise anything, and the other checks should still run
            faults[name] = f"`{type(error).__name__}: {error}`"
    say("\n".join(f"- ✗ **{name}:** {faults[name]}" if name in faults else f"- ✓ {name}" for name in _CHECKS))
    if faults:
        raise RuntimeError("The installation is incomplete. Follow the README again, in a new environment.")
