"""The papers. Each folder here has `studies(size)`, and a paper's also has its named methods and a `PAPER`."""

import importlib
import os
import pkgutil
from dataclasses import replace
from functools import cache
from types import ModuleType

import pandas as pd

from rbteach.checks import one_of, whole_number
from rbteach.errors import InputError
from rbteach.papers.paper import Replication
from rbteach.studies import Results, Study, run_study

__all__ = ["claims", "replicate", "studies"]

SIZES = ("quick", "paper")
_COLUMNS = ["paper", "claim", "printed", "ours", "mc_se", "verdict", "where", "reading"]
_DETAILED = [*_COLUMNS[:6], "measure", "rule", *_COLUMNS[6:], "cases", "other_readings"]


def _module(name: str) -> ModuleType:
    return importlib.import_module(f"{__name__}.{name}")


def _folders() -> list[str]:
    return [item.name for item in pkgutil.iter_modules(__path__) if item.ispkg]


def paper_names() -> tuple[str, ...]:
    """Return the papers' folders, in the order of their lessons."""
    found = [name for name in _folders() if hasattr(_module(name), "PAPER")]
    return tuple(sorted(found, key=lambda name: _module(name).PAPER.lesson))


def studied_names() -> tuple[str, ...]:
    """Return those, and then the other folders with studies."""
    return tuple(dict.fromkeys([*paper_names(), *_folders()]))


def __getattr__(name: str) -> tuple[str, ...]:
    if name not in ("PAPERS", "STUDIED"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return paper_names() if name == "PAPERS" else studied_names()


def studies(paper: str, size: str = "quick") -> list[Study]:
    """Return a paper's simulation studies, or the scorecard's, at the size "quick" or "paper"."""
    return list(_module(one_of("paper", paper, studied_names())).studies(one_of("size", size, SIZES)))


def replicate(
    paper: str,
    size: str = "stored",
    *,
    seed: int | None = None,
    out: str | os.PathLike[str] | None = None,
    n_jobs: int = 1,
) -> Replication:
    """Return a paper beside our results: its `numbers`, `tables`, `claims()` and our own `questions()`.

    size: "stored" uses the results that ship. "quick" and "paper" run each study anew when it is first needed.
    seed: draws other data sets than the stored studies did. `out` and `n_jobs` are as for `run_study`.
    """
    about = _module(one_of("paper", paper, paper_names())).PAPER
    if one_of("size", size, ("stored", *SIZES)) == "stored":
        if seed is not None:
            raise InputError("The stored results have their own seeds. For a new run, give size='quick' or 'paper'.")
        return Replication(about)
    planned = {study.name: study for study in studies(paper, size)}
    changes = {} if seed is None else {"seed": whole_number("seed", seed, 0)}

    @cache
    def run(name: str) -> Results:
        return run_study(replace(planned[name], **changes), out=out, n_jobs=n_jobs)  # type: ignore[arg-type]

    return Replication(about, run)


def claims(paper: str | None = None, *, details: bool = False) -> pd.DataFrame:
    """Return the verdict on each distinct claim of one paper, or of all, computed from the stored studies.

    `where` is the claim's place in the paper, and `reading` the way of reading the paper under which it is judged.
    `details` adds what was measured, the rule, its cases, and any other readings that change the verdict.
    """
    names = paper_names() if paper is None else [paper]
    table = pd.concat([replicate(name).claims(others=details).assign(paper=name) for name in names], ignore_index=True)
    return table[_DETAILED if details else _COLUMNS]
