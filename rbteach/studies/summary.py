"""The tidy tables of a study: one row for each design, procedure, interval and coefficient."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from rbteach.errors import InputError
from rbteach.studies.measures import Measure, measure_all
from rbteach.studies.study import WARNED, Values

AVERAGE = "(average)"  # stands for the coefficient in rows that average over all of them
_COMPARED = ("bias", "true_sd", "mse", "rmse", "coverage", "median_width", "size", "power")  # and every mean

Row = dict[str, Any]
Measures = dict[str, dict[str, Measure]]  # by coefficient, then by name


@np.errstate(all="ignore")
def summarise(settings: Mapping[str, Any], values: list[Values]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the measures and the paired differences, from each design's values."""
    rows: list[Row] = []
    differences: list[Row] = []
    for design, reported in zip(settings["designs"], values, strict=True):
        found: dict[str, Measures] = {}
        for procedure, labels in settings["procedures"].items():
            for interval, measures in _measure(procedure, reported, design["truth"], settings["confidence_level"]):
                found.setdefault(procedure, measures)
                found[f"{procedure}/{interval}"] = measures
                count = int(np.isfinite(reported[procedure, "", WARNED][:, 0]).sum())
                for name, by_name in measures.items():
                    about = {"procedure": procedure, **labels, "interval": interval, "coefficient": name}
                    sizes = {"truth": design["truth"].get(name, np.nan), "n_datasets": count}
                    rows.append(design["columns"] | about | sizes | _cells(by_name))
        for first, second in settings["comparisons"]:
            if first in found and second in found:
                for name, ours in found[first].items():
                    theirs = found[second][name]
                    change = {key: ours[key] - theirs[key] for key in ours if key in theirs and _is_compared(key)}
                    about = {"first": first, "second": second, "coefficient": name}
                    differences.append(design["columns"] | about | _cells(change))
    if not rows:
        raise InputError("Every procedure returned None on every data set, so there is nothing to measure.")
    return pd.DataFrame(rows), pd.DataFrame(differences)


def _is_compared(name: str) -> bool:
    return name in _COMPARED or name.startswith("mean_")


def _measure(
    procedure: str, values: Values, truth: Mapping[str, float], level: float
) -> Iterator[tuple[str, Measures]]:
    warned = values.get((procedure, "", WARNED))
    if warned is None or np.isnan(warned).all():
        return
    intervals: dict[str, Values] = {}
    for key, array in values.items():
        if key[0] == procedure and key[2] != WARNED:
            intervals.setdefault(key[1], {})[key] = array
    for interval, arrays in (intervals or {"": {(procedure, "", "estimate"): warned * np.nan}}).items():
        measures = {
            name: measure_all({key[2]: array[:, j] for key, array in arrays.items()}, warned[:, j], value, level)
            for j, (name, value) in enumerate(truth.items())
        }
        keys = dict.fromkeys(key for by_name in measures.values() for key in by_name)
        average = {key: Measure.average([m[key] for m in measures.values() if key in m]) for key in keys}
        yield interval, measures | {AVERAGE: average}


def _cells(measures: Mapping[str, Measure]) -> Row:
    cells = {}
    for name, measure in measures.items():
        cells[name], cells[f"{name}_mc_se"] = measure.value, measure.mc_se
    return cells
