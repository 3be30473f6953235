"""A curve given as a Python function, whose arguments are named after columns and parameters."""

import inspect
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rbteach.arrays import Floats
from rbteach.errors import InputError
from rbteach.estimators.nonlinear.curves import Curve
from rbteach.estimators.nonlinear.starts import scatter
from rbteach.streams import integers, make_keys


@dataclass(frozen=True)
class Function:
    """Calls a user's function as an expression is called."""

    function: Callable[..., Any]
    names: tuple[str, ...]
    by_row: bool = False  # for a function that takes only single numbers

    @classmethod
    def of(cls, function: Callable[..., Any], known: Collection[str]) -> "Function":
        """Find the arguments to pass: all but those with a default that are not among the `known` names."""
        try:
            arguments = inspect.signature(function).parameters.values()
        except (TypeError, ValueError):
            arguments = {}.values()
        named = [a for a in arguments if a.kind in (a.POSITIONAL_OR_KEYWORD, a.KEYWORD_ONLY)]
        if not named or any(a.kind in (a.POSITIONAL_ONLY, a.VAR_POSITIONAL) for a in arguments):
            raise InputError("The function must name each column and parameter, as in `def curve(conc, vmax, k)`.")
        return cls(function, tuple(a.name for a in named if a.default is a.empty or a.name in known))

    @property
    def text(self) -> str:
        """The call, as a summary shows it."""
        return f"{getattr(self.function, '__name__', 'function')}({', '.join(self.names)})"

    def __call__(self, values: Mapping[str, Any]) -> Floats:
        """Evaluate it; where its arithmetic fails, the curve is undefined."""
        try:
            return self.evaluate(values)
        except (ArithmeticError, ValueError):
            return np.full(np.broadcast(*values.values()).shape, np.nan)

    def evaluate(self, values: Mapping[str, Any]) -> Floats:
        """Call it on copies, which it is free to change."""
        shape = np.broadcast(*values.values()).shape
        if self.by_row:
            rows = np.broadcast(*values.values())
            result = np.array([self.function(**dict(zip(values, row, strict=True))) for row in rows])
        else:
            result = np.asarray(self.function(**{name: value.copy() for name, value in values.items()}))
        if result.shape != shape or result.dtype.kind not in "fiu":
            raise TypeError(f"it must return one real number for each row, not {result.dtype} of shape {result.shape}")
        return result.astype(float, copy=False)


def adapt(curve: Curve, function: Function, start: Floats) -> Curve:
    """Return the curve with the fastest way of calling its function that gives the right values.

    The meaning of a function is what it returns for whole columns and one set of parameters. It is called on batches
    and on chosen rows only if trials show that to be the same, which `x - x.mean()` or `if k > 0` would not.
    """
    keys = make_keys(0, 24)
    points = np.vstack([start, scatter(curve, start, keys[1:])])
    plain = replace(curve, formula=_callable_form(curve, function, points), broadcasts=False)
    batched = replace(curve, formula=function, broadcasts=True)
    with np.errstate(all="ignore"):
        for rows in (None, integers(keys, 3, len(curve.root_weights))):
            expected = plain(np.stack([points.T, points.T[:, ::-1]], axis=1), rows)
            try:
                actual = batched(np.stack([points.T, points.T[:, ::-1]], axis=1), rows)
            except Exception:
                return plain
            if not (np.isfinite(expected).any() and np.allclose(actual, expected, 1e-10, 0, equal_nan=True)):
                return plain
    return batched


def _callable_form(curve: Curve, function: Function, points: Floats) -> Function:
    """Return the function as one of whole columns or, failing that, of single rows."""
    errors = []
    for form in (function, replace(function, by_row=True)):
        for point in points:
            try:
                with np.errstate(all="ignore"):
                    form.evaluate({**curve.columns, **dict(zip(curve.names, point, strict=True))})
            except Exception as error:
                errors.append(error)
            else:
                return form
    cause = errors[0]
    raise InputError(f"{function.text} fails at the start values: {type(cause).__name__}: {cause}") from cause
