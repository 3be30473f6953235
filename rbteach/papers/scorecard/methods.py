"""The papers' linear methods, each with the interval that its paper gives or implies, and the study of them all."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from rbteach.papers import medlad, mreg, wfbp, wild
from rbteach.papers.scorecard.designs import SCENARIOS, design
from rbteach.papers.scorecard.intervals import FRB, HC3, RECOMMENDED, SEED
from rbteach.resampling.intervals import wald
from rbteach.studies import DataSet, Outcome, Procedure, Study, procedure
from rbteach.studies.procedures import Report

ROWS = 30
_MEDLAD_RESAMPLES = 49  # they give only a standard error, and a refit of Padua's estimator is slow


def _medlad(data: DataSet, rng: int, *, method: str) -> Outcome:
    """The paper has variances but no interval, so ours is the estimate plus and minus z standard errors."""
    fit = data.fit(method)
    if method == "gme":
        se = medlad.algorithm_2(fit, scheme="jackknife").bse.to_numpy()
    else:
        se = medlad.algorithm_1(fit, n_resamples=min(data.n_resamples, _MEDLAD_RESAMPLES), rng=rng).bse.to_numpy()
    estimate = fit.estimates.params[0]
    return Outcome(estimate, se=se, interval=wald(estimate, se, data.confidence_level))


def _select(data: DataSet, rng: int, *, source: Procedure, intervals: Mapping[str, str]) -> Report:
    found: Any = source.function(data, rng)
    return {ours: found[theirs] for theirs, ours in intervals.items()}


def _entry(paper: str, source: Procedure, intervals: Mapping[str, str] | None = None, name: str = "") -> Procedure:
    """Label a procedure with its paper, and keep and rename only the given intervals."""
    function = source.function if intervals is None else partial(_select, source=source, intervals=intervals)
    return replace(source, name=name or source.name, function=function, labels={"paper": paper})


def procedures() -> list[Procedure]:
    """Return rbteach's own intervals, least squares, and the papers' linear methods under their nearest readings."""
    errors = {name: name for name in ("fixed weights", "residual bootstrap", "pairs bootstrap")}
    medians = {"Padua": "padua", "LAD": "lad", "Trimmed": "trimmed", "Screened": "screened", "GME": "gme"}
    return [
        *(_entry("rbteach", ours) for ours in (RECOMMENDED, HC3, FRB)),
        _entry("textbook", procedure("ols", name="Least squares", cov_type="classical"), {"formula": ""}),
        *(
            _entry("mreg", mreg.procedure(method, **reading), errors, method.capitalize())
            for method, reading in mreg.NEAREST.items()
        ),
        *(_entry("medlad", Procedure(name, partial(_medlad, method=method))) for name, method in medians.items()),
        *(
            _entry("wild", wild.procedure(method, **wild.reading_of(method)), {"wald": ""}, method)
            for method in wild.METHODS
        ),
        *(_entry("wfbp", wfbp.procedure(method, readings=True), {"own estimate": ""}) for method in wfbp.METHODS),
    ]


def grid_study() -> Study:
    """Return every method on the eight kinds of data."""
    return Study(
        [design(scenario, ROWS) for scenario in SCENARIOS],
        procedures(),
        n_datasets=400,
        n_resamples=199,
        seed=SEED,
        name="scorecard",
        note=f"Each paper has its nearest reading. The medlad methods use {_MEDLAD_RESAMPLES} resamples.",
    )
