"""Picking rows of a study's table."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from rbteach.studies import Results

Load = Callable[[str], Results]  # gives a study's results by name: the stored ones, or a new run's

AVERAGE = "average"  # in the column `coefficient`


def select(table: pd.DataFrame, /, **where: Any) -> pd.DataFrame:
    """Return the rows in which each named column has the given value, or one of a list or tuple of values."""
    for column, wanted in where.items():
        table = table[table[column].isin(wanted if isinstance(wanted, list | tuple) else [wanted])]
    return table


def pick(table: pd.DataFrame, /, **where: Any) -> pd.Series:
    """Return the one row that `select` finds."""
    if len(found := select(table, **where)) != 1:
        raise LookupError(f"{len(found)} rows have {where}, where one should.")
    return found.iloc[0]


def with_averages(results: Results) -> pd.DataFrame:
    """Return a study's rows for each coefficient, and those that average over them."""
    return pd.concat([results.table, results.averages.assign(coefficient=AVERAGE)], ignore_index=True)
