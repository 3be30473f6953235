"""From a formula and a table to a checked model matrix.

formulaic expands the terms and codes the factors. It would also run any Python in a formula, so it is given only the
values of variables that we have checked and evaluated ourselves.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from formulaic import ModelSpec
from formulaic.formula import SimpleFormula
from formulaic.parser.types import Factor, Term

from rbteach.arrays import Floats
from rbteach.errors import InputError
from rbteach.tables.columns import Rows, Weights, as_table, column, find_column, require_finite, select_rows
from rbteach.tables.expression import Source
from rbteach.tables.frame import ModelMatrix
from rbteach.tables.limits import MAX_MODEL_COLUMNS
from rbteach.tables.rank import require_full_rank
from rbteach.tables.terms import Terms, parse_terms
from rbteach.tables.variables import Categories, Numeric, Variable, parse_numeric, parse_variable

_LARGEST = 1e150  # its square is still a float


def model_matrix(formula: str, data: Any, weights: Weights = None) -> ModelMatrix:
    """Build the response and the columns of a linear model, leaving out the rows with missing values."""
    table = as_table(data)
    source = Source(formula, taken=table.columns)
    response, terms, variables = _parse(source, table)
    rows = _select(table, [response, *variables.values()], weights)
    rows.require_more_than(len(terms))
    with np.errstate(all="ignore"):
        encoder = Encoder(terms, {key: variable.learn(rows) for key, variable in variables.items()})
        values = encoder.evaluate(rows)
        names = encoder.names(values)
        y = rows.response(response.learn(rows).expression, len(names))
        X = encoder.combine(values)[0]
        for name, numbers in zip((response.label, *names), (y, *X.T), strict=True):
            if not np.abs(numbers).max() < _LARGEST:
                require_finite(numbers, name, rows.data.index)
                raise InputError(f"{name} has values beyond {_LARGEST:g}. Correct them, or use larger units.")
        require_full_rank(X, names, intercept=() in terms)
    factors = [variable for variable in encoder.variables.values() if isinstance(variable, Categories)]
    dummy = np.all((X == 0) | (X == 1), axis=0)
    return ModelMatrix(
        X=X,
        y=y,
        names=names,
        index=rows.data.index,
        weights=rows.weights,
        response=response.label,
        formula=source.text,
        data=rows.data,
        dropped=rows.dropped,
        notes=(*rows.notes, *(note for factor in factors for note in factor.notes())),
        intercept=() in terms,
        continuous=~dummy,
        encode=encoder,
    )


def _parse(source: Source, table: pd.DataFrame) -> tuple[Numeric, Terms, dict[str, Variable]]:
    left, right = source.sides()
    response = parse_numeric(source, source.syntax(left))
    explained = [find_column(table, name) for name in response.expression.names]
    terms = parse_terms(source, right, (str(header) for header in table.columns if header not in explained))
    variables = {key: parse_variable(source, key, table) for term in terms for key in term}
    for name in source.names:
        column(table, name)  # a misspelt name after a minus sign would otherwise pass
    if any(isinstance(v, Numeric) and v.expression == response.expression for v in variables.values()):
        raise source.error(f"the response {response.label!r} is on both sides")
    return response, terms, variables


def _select(data: Any, variables: Collection[Variable], weights: Weights = None) -> Rows:
    numeric = dict.fromkeys(name for v in variables if isinstance(v, Numeric) for name in v.expression.names)
    return select_rows(data, numeric, factors=[v.name for v in variables if isinstance(v, Categories)], weights=weights)


@dataclass(frozen=True, eq=False)
class Encoder:
    """Makes X, for the rows that were fitted or for new ones."""

    terms: Terms
    variables: dict[str, Variable]

    def __call__(self, data: Any) -> Floats:
        """Return X for new rows. A row with a missing value is NaN."""
        rows = _select(data, self.variables.values())
        complete = self.combine(self.evaluate(rows))[0]
        X = np.full((len(rows.kept), complete.shape[1]), np.nan)
        X[rows.kept] = complete
        return X

    def evaluate(self, rows: Rows) -> "Values":
        """Return the value of every variable."""
        return Values(len(rows.data), {v.label: v.evaluate(rows) for v in self.variables.values()})

    def names(self, values: "Values") -> tuple[str, ...]:
        """Return the names of the columns, or refuse their number, before any memory is spent on them."""
        count = max(math.prod(values.width(self.variables[key].label) for key in term) for term in self.terms)
        if count <= MAX_MODEL_COLUMNS:
            names = self.combine(values.first_row())[1]
            count = len(names)
        if count > MAX_MODEL_COLUMNS:
            raise InputError(f"The model has at least {count:,} columns, and the limit is {MAX_MODEL_COLUMNS}.")
        if len(set(names)) < count:
            raise InputError(f"Two coefficients would be called {max(names, key=names.count)!r}. Rename a column.")
        return names

    def combine(self, values: "Values") -> tuple[Floats, tuple[str, ...]]:
        """Multiply the variables out into the columns of X, and name those."""
        one = [Factor("1", eval_method="literal")]
        factors = {key: Factor(variable.label, eval_method="lookup") for key, variable in self.variables.items()}
        formula = SimpleFormula([Term([factors[key] for key in term] or one) for term in self.terms])
        spec = ModelSpec(formula=formula, output="numpy", na_action="ignore")
        matrix = spec.get_model_matrix(pd.DataFrame(index=pd.RangeIndex(values.n)), context=values.by_label)
        return np.asarray(matrix, dtype=float), tuple(matrix.model_spec.column_names)


@dataclass(frozen=True, eq=False)
class Values:
    """The evaluated variables: each is an array, a categorical Series or a dict of arrays."""

    n: int
    by_label: dict[str, Any]

    def width(self, label: str) -> int:
        """Return the number of columns that a variable spans."""
        value = self.by_label[label]
        if isinstance(value, pd.Series):
            return len(value.cat.categories)
        return len(value) if isinstance(value, dict) else 1

    def first_row(self) -> "Values":
        """Return the same variables, with the same levels, for one row."""

        def first(value: Any) -> Any:
            return {name: first(part) for name, part in value.items()} if isinstance(value, dict) else value[:1]

        return Values(1, first(self.by_label))
