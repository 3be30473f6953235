"""From a formula and a table to a checked model matrix."""

from typing import Any

import numpy as np
import pandas as pd

from rbteach.errors import InputError
from rbteach.tables.columns import Weights, as_table, find_column, require_finite
from rbteach.tables.encoding import Encoder, parse_right_side, select_variables
from rbteach.tables.expression import Source
from rbteach.tables.frame import ModelMatrix
from rbteach.tables.groups import cluster_columns, read_clusters
from rbteach.tables.rank import require_full_rank
from rbteach.tables.spread import SpreadFormula
from rbteach.tables.terms import Terms
from rbteach.tables.variables import Categories, Numeric, Variable, parse_numeric

_LARGEST = 1e150  # its square is still a float


def model_matrix(
    formula: str, data: Any, weights: Weights = None, *, spread: str | None = None, cluster: str | None = None
) -> ModelMatrix:
    """Build the response and the columns of a linear model, leaving out the rows with missing values."""
    table = as_table(data)
    source = Source(formula, taken=table.columns)
    response, terms, variables = _parse(source, table)
    spread_formula = None if spread is None else SpreadFormula.parse(spread, table, response.expression.names)
    also = [*cluster_columns(cluster), *(spread_formula.columns if spread_formula else ())]
    rows = select_variables(table, [response, *variables.values()], weights, also)
    rows.require_more_than(len(terms))
    with np.errstate(all="ignore"):
        encoder = Encoder.learn(terms, variables, rows)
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
        factors=encoder.factors(values),
        clusters=read_clusters(rows.data, cluster),
        spread=spread_formula,
        intercept=() in terms,
        continuous=~dummy,
        encode=encoder,
    )


def _parse(source: Source, table: pd.DataFrame) -> tuple[Numeric, Terms, dict[str, Variable]]:
    left, right = source.sides()
    response = parse_numeric(source, source.syntax(left))
    explained = [find_column(table, name) for name in response.expression.names]
    others = [str(header) for header in table.columns if header not in explained]
    terms, variables = parse_right_side(source, right, table, others)
    if any(isinstance(v, Numeric) and v.expression == response.expression for v in variables.values()):
        raise source.error(f"the response {response.label!r} is on both sides")
    return response, terms, variables
