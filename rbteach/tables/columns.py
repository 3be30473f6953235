"""Finding a table's columns, reading them as numbers, and choosing the rows that a model can use."""

import re
import unicodedata
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rbteach.arrays import Bools, Floats
from rbteach.errors import InputError, suggest
from rbteach.tables.expression import Expression

Weights = str | ArrayLike | pd.Series | None

_NUMBER_LIKE = re.compile(r"[-+−<>~$€£(\s]*[.,]?\d[\d.,'\s]*([eE][-+]?\d+)?[%$€£)\s]*")


def listing(items: Iterable[object], limit: int = 8) -> str:
    """Return "a, b, c and 5 more"."""
    items = items if isinstance(items, pd.Index) else list(items)
    shown = ", ".join(str(item)[:60] for item in items[:limit])
    return shown + (f" and {len(items) - limit:,} more" if len(items) > limit else "")


def name_rows(labels: pd.Index) -> str:
    """Return "row 3" or "rows 3, 7"."""
    return f"row{'s' * (len(labels) > 1)} {listing(labels)}"


def as_table(data: Any) -> pd.DataFrame:
    """Accept a DataFrame, or a mapping of names to columns."""
    if isinstance(data, pd.DataFrame):
        return data
    if not isinstance(data, Mapping):
        raise InputError(
            f"The data must be a DataFrame or a dict of columns, not {type(data).__name__}. "
            "rb.read_table reads a file, and rb.load a bundled data set."
        )
    try:
        return pd.DataFrame({name: np.atleast_1d(v) if np.isscalar(v) else v for name, v in data.items()})
    except (TypeError, ValueError) as error:
        raise InputError(f"The data cannot be made into a table: {error}.") from None


def spelling(name: object) -> str:
    """Reduce a name so that "Débit Air" and "debit_air" are the same."""
    letters = unicodedata.normalize("NFKD", str(name)).casefold()
    return "".join(c for c in letters if not (unicodedata.combining(c) or c.isspace() or c in "_.-"))


def find_column(data: pd.DataFrame, name: str) -> Hashable | None:
    """Return the header that `name` means, if any: itself, or else the one that differs in case, accents or spaces."""
    found = [header for header in data.columns if str(header) == name]
    found = found or [header for header in data.columns if spelling(header) == spelling(name)]
    if len(found) > 1:
        raise InputError(f"{name!r} could be any of the columns {listing(map(repr, found))}. Rename one of them.")
    return found[0] if found else None


def column(data: pd.DataFrame, name: str) -> pd.Series:
    """Return the column that `name` means, or raise with a suggestion."""
    header = find_column(data, name)
    if header is None:
        columns = listing(map(repr, data.columns), 30)
        raise InputError(f"There is no column {name!r}.{suggest(name, data.columns)} The columns are: {columns}.")
    return pd.Series(data[header], name=name)


def is_factor(values: pd.Series) -> bool:
    """Whether a column holds categories. Text with any number in it does not: it is numbers with stray words."""
    if isinstance(values.dtype, pd.CategoricalDtype):
        return True
    if values.dtype.kind not in "OSU":
        return False
    distinct = values.dropna().astype(str).unique()
    return len(distinct) > 0 and not any(_NUMBER_LIKE.fullmatch(value) for value in distinct)


def numbers(values: pd.Series) -> Floats:
    """Return a column as floats, NaN where a value is missing. Words and infinities are reported by row."""
    name, kind = values.name, values.dtype.kind
    if kind in "mM":
        raise InputError(f"Column {name!r} holds dates or times. Give it as a number, such as days since the start.")
    if kind == "c":
        raise InputError(f"Column {name!r} holds complex numbers.")
    if kind in "biuf":
        result = values.to_numpy(dtype=float, na_value=np.nan)
    else:
        cells = values.to_numpy(dtype=object)
        result = np.fromiter(map(_number, cells), float, len(cells))
        stray = np.isnan(result) & values.notna().to_numpy()
        if stray.any():
            raise InputError(
                f"Column {name!r} must hold numbers, but has {listing(map(repr, cells[stray][:3]))} in "
                f"{name_rows(values.index[stray])}. Correct or empty those cells, or name their text in the reader's "
                f"`missing` option. For categories in a linear model, write C({name})."
            )
    if np.isinf(result).any():
        raise InputError(
            f"Column {name!r} is infinite in {name_rows(values.index[np.isinf(result)])}. Correct or empty those cells."
        )
    return result


def _number(cell: Any) -> float:
    try:
        return np.nan if isinstance(cell, str) and "_" in cell else float(cell)
    except (TypeError, ValueError, OverflowError):
        return np.nan


def _aligned(weights: Weights, data: pd.DataFrame) -> pd.Series:
    """Return one weight for each row. A Series is matched by label, and anything else by position."""
    if isinstance(weights, str):
        return column(data, weights)
    if isinstance(weights, pd.Series) and not weights.index.equals(data.index):
        if not weights.index.is_unique or not data.index.isin(weights.index).all():
            raise InputError("The labels of `weights` do not match the data's. To match by position, pass an array.")
        weights = weights.reindex(data.index)
    if not pd.api.types.is_list_like(weights) or np.asarray(weights, dtype=object).shape != (len(data),):
        raise InputError(f"`weights` must be a column's name, or one number for each of the {len(data):,} rows.")
    return pd.Series(np.asarray(weights), index=data.index, name="weights")


@dataclass(frozen=True, eq=False)
class Rows:
    """The rows with a value in every column that a model uses."""

    data: pd.DataFrame  # a private copy, with all its columns
    values: dict[str, Floats]  # the numeric columns, under the names asked for
    weights: Floats | None
    kept: Bools  # over the rows of the original table
    dropped: pd.Index
    notes: tuple[str, ...]

    def evaluate(self, expression: Expression) -> Floats:
        """Return an expression of the columns for each row; a value that is not finite is an error."""
        result = np.broadcast_to(expression(self.values), len(self.data))
        require_finite(result, expression.text, self.data.index)
        return result

    def response(self, expression: Expression, n_coefficients: int) -> Floats:
        """Return the response, having checked that it varies and that there are more rows than coefficients."""
        self.require_more_than(n_coefficients)
        y = self.evaluate(expression).copy()
        if y.min() == y.max():
            raise InputError(f"The response {expression.text!r} is constant at {y[0]:g}, so there is nothing to fit.")
        return y

    def require_more_than(self, n_coefficients: int) -> None:
        """Refuse too few rows."""
        if len(self.data) <= n_coefficients:
            raise InputError(
                f"Too few rows: {len(self.data)} can be used, and the model needs at least {n_coefficients + 1}, "
                f"which is one more than it has coefficients. {' '.join(self.notes)}".strip()
            )


def require_finite(values: Floats, what: str, labels: pd.Index) -> None:
    """Refuse computed values that are undefined or have overflowed."""
    bad = ~np.isfinite(values)
    if bad.any():
        raise InputError(
            f"{what} is undefined or infinite in {name_rows(labels[bad])}. Change the formula or leave those rows out."
        )


def select_rows(data: Any, numeric: Iterable[str], *, factors: Iterable[str] = (), weights: Weights = None) -> Rows:
    """Check the named columns and the weights, and drop the rows in which any of them is missing."""
    table = as_table(data)
    values = {name: numbers(column(table, name)) for name in numeric}
    missing = {name: np.isnan(value) for name, value in values.items()}
    missing |= {name: column(table, name).isna().to_numpy() for name in factors}
    w = None if weights is None else numbers(_aligned(weights, table))
    if w is not None:
        if (w <= 0).any():
            raise InputError(
                f"Weights are inverse variances and must be positive; they are not in {name_rows(table.index[w <= 0])}."
            )
        missing["the weights"] = np.isnan(w)
    kept = np.ones(len(table), dtype=bool)
    for lacking in missing.values():
        kept &= ~lacking
    dropped, notes = table.index[~kept], []
    if len(dropped):
        where = listing(name for name, lacking in missing.items() if lacking.any())
        notes.append(
            f"Dropped {len(dropped):,} of {len(table):,} rows for missing values in {where} ({name_rows(dropped)}); "
            f"{kept.sum():,} rows are used."
        )
        values = {name: value[kept] for name, value in values.items()}
    rows = table[kept] if len(dropped) else table.copy()
    return Rows(rows, values, None if w is None else w[kept], kept, dropped, tuple(notes))
