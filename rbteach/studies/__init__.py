"""Simulation studies: measure any procedure on data sets whose true coefficients are known."""

from rbteach.studies.designs import Design
from rbteach.studies.procedures import DataSet, Outcome, Procedure, procedure
from rbteach.studies.results import Results, load_results
from rbteach.studies.runner import run_study
from rbteach.studies.study import Study

__all__ = ["DataSet", "Design", "Outcome", "Procedure", "Results", "Study", "load_results", "procedure", "run_study"]
