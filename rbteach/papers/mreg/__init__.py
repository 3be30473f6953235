"""Bootstrap standard errors for M-regression, on Hamilton's wood-stove data."""

from rbteach.papers.mreg.example import readings, table
from rbteach.papers.mreg.methods import bootstrap, count_resamples, fit, fixed_weights
from rbteach.papers.mreg.study import StoveDesign, procedure, studies
from rbteach.papers.mreg.verdicts import claims, with_se_ratio

__all__ = [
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
