"""The five papers. Each module has its named methods, `studies(size)` and `claims()`."""

import importlib
from dataclasses import asdict
from types import ModuleType

import pandas as pd

from rbteach.checks import one_of
from rbteach.studies import Study

__all__ = ["claims", "studies"]

PAPERS = ("mreg", "medlad", "wild", "wfbp", "wmm")
STUDIED = (*PAPERS, "scorecard")
SIZES = ("quick", "paper")


def _module(name: str) -> ModuleType:
    return importlib.import_module(f"{__name__}.{name}")


def studies(paper: str, size: str = "quick") -> list[Study]:
    """Return a paper's simulation studies, or the scorecard's, at the size "quick" or "paper"."""
    return list(_module(one_of("paper", paper, STUDIED)).studies(one_of("size", size, SIZES)))


def claims(paper: str | None = None, *, details: bool = False) -> pd.DataFrame:
    """Return the verdict on each claim of one paper, or of all, computed from the stored studies.

    `details` adds what was measured and the rule that gave the verdict.
    """
    names = PAPERS if paper is None else [one_of("paper", paper, PAPERS)]
    table = pd.DataFrame({"paper": name, **asdict(claim)} for name in names for claim in _module(name).claims())
    return table[["paper", "claim", "printed", "ours", "mc_se", "verdict", *(["measure", "rule"] if details else [])]]
