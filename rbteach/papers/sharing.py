"""One fit for all the procedures of a study that need it."""

from functools import lru_cache

from rbteach.estimators.fit import Fit, warn
from rbteach.studies import DataSet


@lru_cache(maxsize=3)
def _fit(data: DataSet, method: str) -> Fit:
    return data.fit(method)


def shared_fit(data: DataSet, method: str) -> Fit:
    """Return `data.fit(method)`, repeating its warnings so that each procedure counts them."""
    fit = _fit(data, method)
    warn(fit.warnings)
    return fit
