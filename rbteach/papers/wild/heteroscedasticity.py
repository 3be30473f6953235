"""The modified Goldfeld-Quandt test of whether the errors' spread grows with a column."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from rbteach import checks, streams
from rbteach.arrays import Floats
from rbteach.errors import InputError
from rbteach.estimators.methods import fit_matrix
from rbteach.estimators.summary import Summarised, Summary
from rbteach.parallel import map_chunks
from rbteach.tables.columns import as_table, column, name_rows, numbers
from rbteach.tables.formula import model_matrix

_SHUFFLES = 999


@dataclass(frozen=True, eq=False, repr=False)
class GoldfeldQuandt(Summarised):
    """The ratio of two groups' spreads, with one-sided p-values."""

    statistic: float
    pvalue: float  # from shuffling the residuals among the rows
    f_pvalue: float  # from the F distribution, as in the paper
    df: int  # of that distribution's numerator and denominator alike
    outliers: pd.Index  # the rows that LTS flags
    description: str
    warnings: tuple[str, ...]

    def summary(self) -> Summary:
        """Return the statistic and both p-values."""
        table = pd.DataFrame({"ratio": self.statistic, "p": self.pvalue, "p by F": self.f_pvalue}, ["MGQ"])
        notes = (
            self.description,
            f"Left out of the fit by LTS: {name_rows(self.outliers) if len(self.outliers) else 'no rows'}.",
            f"p comes from {_SHUFFLES} shuffles of the residuals. The paper's F({self.df}, {self.df}) distribution "
            "belongs to sums of squares of normal errors, and rejects a ratio of medians too often.",
        )
        return Summary("Modified Goldfeld-Quandt test", table, notes, self.warnings)


def goldfeld_quandt(
    formula: str, data: pd.DataFrame, by: str, *, omit: float = 1 / 3, average: str = "median", rng: streams.Seed = 0
) -> GoldfeldQuandt:
    """Test whether the spread about a regression is larger where the column `by` is large.

    The residuals are those of least squares on the rows that LTS does not flag. The rows are sorted by `by`, and the
    middle share `omit` is left out. The statistic is the upper group's `average` squared residual over the lower
    group's: the "median" of all its rows, or the "mean" of those not flagged.
    """
    omit, average = (
        checks.number("omit", omit, 0, 1, closed=True),
        checks.one_of("average", average, ("median", "mean")),
    )
    table = as_table(data)
    matrix = model_matrix(formula, table)
    values = numbers(column(table if matrix.data is None else matrix.data, by))
    if np.isnan(values).any():
        raise InputError(f"{by} is missing in {name_rows(matrix.index[np.isnan(values)])}. Drop or fill those rows.")
    if np.ptp(values) == 0:
        raise InputError(f"{by} is constant, so it cannot order the rows.")
    fit = fit_matrix(matrix, "lts", reweight=True)
    if fit.scale == 0:
        raise InputError("LTS fits over half of the rows exactly, so there is no spread to compare.")

    keys, kept = streams.make_keys(rng, _SHUFFLES + 1), fit.weights.to_numpy() > 0
    tie_breaks = streams.uniforms(keys[:1], fit.nobs)[0]  # the order of a file's rows may be that of the response
    order = np.lexsort((tie_breaks, values))
    squares = fit.resid.to_numpy()[order if average == "median" else order[kept[order]]] ** 2
    size, p = int(len(squares) * (1 - omit) / 2 + 1e-9), len(matrix.names)
    if size <= p:
        raise InputError(f"Each group has {size} rows and needs more than {p}. Lower omit, or use fewer regressors.")

    def ratio(ordered: Floats) -> Floats:
        middle = np.median if average == "median" else np.mean
        with np.errstate(divide="ignore"):
            return np.asarray(middle(ordered[..., -size:], axis=-1) / middle(ordered[..., :size], axis=-1))

    def shuffle(chunk: slice) -> Floats:
        return ratio(squares[np.argsort(streams.uniforms(keys[1:][chunk], len(squares)))])

    statistic = float(ratio(squares))
    shuffled = np.concatenate(map_chunks(shuffle, _SHUFFLES, 1 + 1_000_000 // len(squares), description="Shuffling"))
    return GoldfeldQuandt(
        statistic=statistic,
        pvalue=float(1 + (shuffled >= statistic).sum()) / (_SHUFFLES + 1),
        f_pvalue=float(fdtrc(size - p, size - p, statistic)),
        df=size - p,
        outliers=matrix.index[~kept],
        description=f"{matrix.formula}: the {average} squared residual of the {size} rows with the largest {by}, over "
        f"that of the {size} with the smallest.",
        warnings=fit.warnings,
    )
