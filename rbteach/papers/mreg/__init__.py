"""Bootstrap standard errors for M-regression, on Hamilton's wood-stove data."""

from rbteach.papers.mreg.methods import NEAREST, bootstrap, count_resamples, fit, fixed_weights
from rbteach.papers.mreg.study import StoveDesign, procedure, studies
from rbteach.papers.mreg.tables import readings, table
from rbteach.papers.mreg.verdicts import PAPER, claims, with_se_ratio

__all__ = [
    "NEAREST",
    "PAPER",
    "StoveDesign",
    "bootstrap",
    "claims",
    "count_resamples",
    "fit",
    "fixed_weights",
    "procedure",
    "readings",
    "studies",
    "table",
    "with_se_ratio",
]
