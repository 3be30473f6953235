"""From the terms of a formula to columns of numbers.

formulaic expands the terms and codes the factors. It would also run any Python in a formula, so it is given only the
values of variables that we have checked and evaluated ourselves.
"""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from formulaic import ModelSpec
from formulaic.formula import SimpleFormula
from formulaic.parser.types import Factor, Term

from rbteach.arrays import Floats
from rbteach.errors import InputError
from rbteach.tables.columns import Rows, Weights, column, select_rows
from rbteach.tables.expression import Source
from rbteach.tables.groups import Grouping, two_valued
from rbteach.tables.limits import MAX_MODEL_COLUMNS
from rbteach.tables.terms import Terms, parse_terms
from rbteach.tables.variables import Categories, Numeric, Variable, parse_variable


def parse_right_side(
    source: Source, masked: str, table: pd.DataFrame, others: Iterable[str]
) -> tuple[Terms, dict[str, Variable]]:
    """Return the terms and their variables. A dot stands for the `others`."""
    terms = parse_terms(source, masked, others)
    variables = {key: parse_variable(source, key, table) for term in terms for key in term}
    for name in source.names:
        column(table, name)  # a misspelt name after a minus sign would otherwise pass
    return terms, variables


def select_variables(
    data: Any, variables: Collection[Variable], weights: Weights = None, also: Iterable[str] = ()
) -> Rows:
    """Return the rows that have a value for every variable, and in the columns named in `also`."""
    numeric = dict.fromkeys(name for v in variables if isinstance(v, Numeric) for name in v.expression.names)
    factors = [v.name for v in variables if isinstance(v, Categories)]
    return select_rows(data, numeric, factors=[*factors, *also], weights=weights)


@dataclass(frozen=True, eq=False)
class Encoder:
    """Makes X, for the rows that were fitted or for new ones."""

    terms: Terms
    variables: dict[str, Variable]

    @classmethod
    def learn(cls, terms: Terms, variables: dict[str, Variable], rows: Rows) -> "Encoder":
        """Fix the levels, centres and bases that the variables take from the data."""
        return cls(terms, {key: variable.learn(rows) for key, variable in variables.items()})

    def __call__(self, data: Any) -> Floats:
        """Return X for new rows. A row with a missing value is NaN."""
        rows = select_variables(data, self.variables.values())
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

    def factors(self, values: "Values") -> tuple[Grouping, ...]:
        """Return the levels of each factor or two-valued variable, and the cells of each term that crosses several."""
        numeric = {label: value for label, value in values.by_label.items() if isinstance(value, np.ndarray)}
        found = {grouping.name: grouping for grouping in two_valued(numeric)}
        for variable in self.variables.values():
            if isinstance(variable, Categories):
                found[variable.label] = Grouping.of(variable.name, values.by_label[variable.label])
        labels = ([self.variables[key].label for key in term] for term in self.terms)
        crossed = dict.fromkeys(tuple(sorted(found.keys() & term)) for term in labels)
        return tuple(Grouping.crossing([found[label] for label in term]) for term in crossed if term)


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
