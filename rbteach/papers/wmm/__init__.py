"""Bootstrap intervals for weighted nonlinear MM (Midi 2000)."""

from rbteach.papers.wmm.design import FORMULAS, CurveDesign, michaelis_menten, ricker
from rbteach.papers.wmm.methods import INTERVALS, SETTINGS, bootstrap, fit
from rbteach.papers.wmm.study import procedure, studies
from rbteach.papers.wmm.tables import stored, table
from rbteach.papers.wmm.verdicts import PAPER, claims

__all__ = [
    "FORMULAS",
    "INTERVALS",
    "PAPER",
    "SETTINGS",
    "CurveDesign",
    "bootstrap",
    "claims",
    "fit",
    "michaelis_menten",
    "procedure",
    "ricker",
    "stored",
    "studies",
    "table",
]
