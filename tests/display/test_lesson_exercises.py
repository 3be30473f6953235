"""Each mistake that a lesson's exercise foresees is told from the right answer, and earns its own feedback."""

import pkgutil
from dataclasses import replace
from importlib import import_module

import numpy as np
import pytest

import rbteach as rb
from rbteach import display

MODULES = [import_module(f"rbteach.display.{item.name}") for item in pkgutil.iter_modules(display.__path__)]
EXERCISES = {
    f"{module.__name__.rpartition('.')[2]}.{name}": value
    for module in MODULES
    for name, value in vars(module).items()
    if isinstance(value, display.Exercise)
}


def given(name):
    cells = rb.load("puromycin")
    if name == "wmm.SPREAD":
        return {"data": cells.query("state == 'treated'")}
    if name == "wmm.BIAS_CORRECTED":
        fit = rb.fit_nonlinear("rate ~ vmax * conc / (k + conc)", cells, method="ls")
        return {"boot": rb.bootstrap(fit, n_resamples=999)}
    if name == "wild.CLOSED_FORM":
        x = np.arange(10.0)
        return {"X": np.column_stack([x**0, x]), "residuals": x * np.cos(x)}
    return {}


@pytest.mark.parametrize("name", EXERCISES)
def test_each_foreseen_mistake_gets_its_feedback(name):
    exercise, keywords = replace(EXERCISES[name], probe=None), given(name)
    assert exercise.mistakes and exercise.hint and exercise.praise
    for feedback, mistake in exercise.mistakes.items():
        with display.quiet():
            answer = mistake(**keywords) if callable(mistake) else mistake
        assert exercise.judge(answer, **keywords) == (False, feedback)
