"""One fit for all the procedures of a study that need it."""

from collections.abc import Callable
from functools import lru_cache

from rbteach.estimators.fit import Fit, warn
from rbteach.studies import DataSet


@lru_cache(maxsize=3)
def _fit(data: DataSet, method: str, fit: Callable[[DataSet, str], Fit]) -> Fit:
    return fit(data, method)


def shared_fit(data: DataSet, method: str, fit: Callable[[DataSet, str], Fit] = DataSet.fit) -> Fit:
    """Return `fit(data, method)`, repeating its warnings so that each procedure counts them."""
    found = _fit(data, method, fit)
    warn(found.warnings)
    return found
