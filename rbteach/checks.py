"""Checks of single options. Each returns the value or raises InputError."""

import math
import warnings
from collections.abc import Collection, Iterable
from numbers import Integral, Real

import numpy as np

from rbteach.errors import FitWarning, InputError, suggest


def one_of(option: str, value: object, choices: Collection[str]) -> str:
    """Require one of the named choices."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(
            f"{option}={value!r} is not known.{suggest(value, choices)} Choose from: {', '.join(choices)}."
        )
    return value


def whole_number(option: str, value: object, low: int, high: float = math.inf) -> int:
    """Require an integer from `low` to `high`, both included."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        span = f"of at least {low}" if high == math.inf else f"from {low} to {high}"
        raise InputError(f"{option} must be a whole number {span}, not {value!r}.")
    return int(value)


def number(option: str, value: object, low: float = 0.0, high: float = math.inf, *, closed: bool = False) -> float:
    """Require a finite number between `low` and `high`; the ends count only if `closed`."""
    if isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value):
        result = float(value)
        if low < result < high or (closed and result in (low, high)):
            return result
    if high == math.inf:
        span = f"of at least {low:g}" if closed else f"above {low:g}"
    else:
        span = f"from {low:g} to {high:g}" if closed else f"between {low:g} and {high:g}"
    raise InputError(f"{option} must be a number {span}, not {value!r}.")


def confidence_level(value: object) -> float:
    """Require a confidence level, and warn of one so low that it was probably meant as statsmodels' alpha."""
    level = number("confidence_level", value, 0, 1)
    if level < 0.5:
        warnings.warn(
            f"confidence_level={level:g} asks for a {100 * level:g}% interval. For a {100 * (1 - level):g}% interval, "
            f"as alpha={level:g} gives in statsmodels, write conf_int(confidence_level={1 - level:g}).",
            FitWarning,
            stacklevel=3,
        )
    return level


def flag(option: str, value: object) -> bool:
    """Require True or False."""
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{option} must be True or False, not {value!r}.")
    return bool(value)


def known_options(method: str, options: Iterable[str], known: Collection[str]) -> None:
    """Refuse an option that a method cannot honour."""
    for option in options:
        if option not in known:
            raise InputError(
                f"The method {method} has no option {option!r}.{suggest(option, known)} "
                f"Its options are: {', '.join(known)}."
            )
