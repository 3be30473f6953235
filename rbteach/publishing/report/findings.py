"""The findings in plain words."""

import re
import shlex

import pandas as pd

from rbteach.display.style import label_of
from rbteach.estimators.fit import Fit
from rbteach.estimators.heteroscedasticity import Candidate
from rbteach.estimators.model import OUTLIER_CUTOFF
from rbteach.publishing.report.analysis import Analysis
from rbteach.publishing.report.checks import Checks
from rbteach.publishing.report.formats import count, percent, rounded
from rbteach.tables.columns import find_column, listing
from rbteach.tables.spread import FITTED

MOST_SHOWN = 12  # coefficients in the findings and in a figure
_NORMAL_SHARE = 0.0124  # of normal errors beyond the cutoff


def findings(analysis: Analysis, checks: Checks) -> list[str]:
    """Return a sentence or two on each thing that a reader should know."""
    names = shown_names(analysis)
    lines = [effect(analysis, name) for name in names if name != "Intercept" or len(names) == 1]
    if (more := len(analysis.coefficients) - len(names)) > 0:
        lines.append(f"The table of coefficients has {more} more.")
    return [
        *lines,
        outliers(analysis, checks),
        comparison(analysis, checks),
        spread(analysis, checks),
        coverage(analysis, checks),
    ]


def shown_names(analysis: Analysis) -> list[str]:
    """Return the coefficients, or the first of them if there are too many to draw."""
    return list(analysis.coefficients.index[:MOST_SHOWN])


def effect(analysis: Analysis, name: str) -> str:
    """Read one coefficient, as the effect of its variable only if no other term involves that variable."""
    row, text = analysis.coefficients.loc[name], rounded(analysis.coefficients.loc[[name]]).loc[name]
    limits = f"{percent(analysis.request.confidence_level)} interval {text['low']} to {text['high']}"
    if analysis.request.is_curve:
        return f"{name} is estimated at {text['estimate']} ({limits})."
    response, others = analysis.fit.model.frame.response, analysis.coefficients.index.drop(name)
    unclear = row["low"] <= 0 <= row["high"]
    variable, level = match.groups() if (match := re.fullmatch(r"([^:]+)\[T\.([^]]*)]", name)) else (name, None)
    mention = re.compile(rf"(?<!\w){re.escape(variable)}(?!\w)", re.IGNORECASE)
    entangled = any(mention.search(other) for other in others if ":" in other or not other.startswith(f"{variable}[T."))
    if entangled or (level is None and find_column(analysis.table, name) is None):
        return f"The coefficient of {name} is {text['estimate']} ({limits}){', which could be 0' * bool(unclear)}."
    change = f"{response} is {text['estimate'].lstrip('-')} {'lower' if row['estimate'] < 0 else 'higher'}"
    step = f"for each extra unit of {name}"
    if level is not None:
        step = f"where {variable} is {level} than {_reference(analysis, variable)}"
    held = ", with the other terms held fixed" * any(
        other != "Intercept" and not other.startswith(f"{variable}[T.") for other in others
    )
    doubt = " The interval includes 0, so these data do not show the direction." * bool(unclear)
    return f"On average, {change} {step}{held} ({limits}).{doubt}"


def _reference(analysis: Analysis, variable: str) -> str:
    """Name the level that has no coefficient, if the factor is a plain column."""
    data, header = analysis.fit.model.frame.data, find_column(analysis.table, variable)
    levels = [] if data is None or header is None else data[header].unique()
    lacking = [level for level in levels if f"{variable}[T.{level}]" not in analysis.coefficients.index]
    return f"where it is {lacking[0]}" if len(lacking) == 1 else "at its reference level"


def outliers(analysis: Analysis, checks: Checks) -> str:
    """Say which rows are flagged."""
    fit, flagged = analysis.fit, checks.flagged
    if fit.scale == 0:
        return f"{count(fit.nobs - len(flagged), 'row')} lie exactly on the fit, and {len(flagged):,} off it."
    if flagged.empty:
        masking = " Least squares can hide outliers, because it leans towards them." * (not fit.model.resists_outliers)
        return f"No row is flagged: all lie within {OUTLIER_CUTOFF} scales (standard deviations) of the fit.{masking}"
    expected = _NORMAL_SHARE * fit.nobs
    return (
        f"{len(flagged):,} of {fit.nobs:,} rows {'is' if len(flagged) == 1 else 'are'} flagged, lying more than "
        f"{OUTLIER_CUTOFF} scales (standard deviations) from the fit: {listing(flagged.index)}. Normal errors would "
        f"put about {expected:,.{1 if expected < 10 else 0}f} there by chance."
    )


def moved(analysis: Analysis, compared: Fit) -> pd.Index:
    """Return the coefficients for which the other estimate lies outside our interval, by more than rounding."""
    table = analysis.coefficients
    slack = 1e-9 * table["estimate"].abs()
    return table.index[(compared.params < table["low"] - slack) | (compared.params > table["high"] + slack)]


def comparison(analysis: Analysis, checks: Checks) -> str:
    """Say whether least squares and the robust fit agree."""
    if isinstance(checks.comparison, str):
        return checks.comparison
    ours, other, names = label_of(analysis.fit), label_of(checks.comparison), moved(analysis, checks.comparison)
    other = other[0].upper() + other[1:]
    if names.empty:
        return f"{other} gives estimates that all lie inside the {ours} intervals."
    return (
        f"{other} tells a different story: its estimate lies outside the {ours} interval for {listing(names)}. "
        "Least squares follows every row, however odd, while a robust fit follows the majority."
    )


def spread(analysis: Analysis, checks: Checks) -> str:
    """Say whether the errors' spread changes, what the intervals assume of it, and when to estimate it."""
    fit, test, given = analysis.fit, checks.spread, analysis.request.spread
    sentences, further = [], "" if given is None else " beyond that"
    if given is not None:
        ratio = fit.sd.max() / fit.sd.min()
        sentences.append(
            f"The spread of the errors was estimated from {given}, and varies {ratio:,.1f}-fold among the rows."
        )
    wide = [] if fit.small_levels is None else [fit.small_levels.names[k] for k in fit.small_levels.wide(fit.df_resid)]
    if (found := test.finding) is not None:
        correlation, p = test.table.loc[found.name].to_numpy()
        change = f"{'grows' if correlation > 0 else 'shrinks'} with"
        if found.is_level:
            change = f"is {'wider' if correlation > 0 else 'narrower'} where"
        sentences.append(f"The spread of the errors{further} {change} {found.name} ({p_value(p)}).")
        sentences.append("Rows may be flagged only because they lie where it is wide.")
        sentences.append(_advice(analysis, found))
    elif wide:
        sentences.append(f"The rows vary more than is usual where {listing(wide)}.")
    elif test.table.empty:
        sentences.append(f"Whether the spread of the errors changes{further} cannot be checked for this fit.")
    else:
        p = test.table["p"].min()
        sentences.append(f"There is no clear sign that the spread of the errors changes{further} ({p_value(p)}).")
    return " ".join(filter(None, [*sentences, analysis.assumptions[0]]))


def _advice(analysis: Analysis, found: Candidate) -> str:
    """Suggest the option that would estimate a spread, if the method takes it and it is not there already."""
    given, header = analysis.request.spread, find_column(analysis.table, found.variable)
    if header is None or found.variable == FITTED:
        term = f"log({FITTED})" if (analysis.fit.fittedvalues > 0).all() else FITTED
    else:
        term = str(header) if str(header).isidentifier() else f"`{header}`"
        if found.is_level and analysis.table[header].dtype.kind in "iuf":
            term = f"C({term})"
    if not analysis.fit.model.takes_weights or (given is not None and term in given):
        return ""
    terms = term if given is None else f"{given} + {term}"
    return f"Estimating it could narrow the intervals: run again with --spread {shlex.quote(terms)}."


def p_value(p: float) -> str:
    """Return "p = 0.032" or "p < 0.001"."""
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}"


def coverage(analysis: Analysis, checks: Checks) -> str:
    """Say how often intervals of the kind shown covered the truth in simulation."""
    calibration = checks.calibration
    if isinstance(calibration, str):
        return calibration
    if analysis.interval not in calibration.averages.index:
        return "The cheaper interval that is shown is not among those whose coverage was simulated."
    share, error = calibration.averages.loc[[analysis.interval], ["coverage", "mc_se"]].to_numpy()[0]
    return (
        f"In {count(calibration.n_datasets, 'simulated data set')} like this one, such intervals covered the truth "
        f"{share:.1%} of the time (give or take {200 * error:.1f} points), against the "
        f"{percent(analysis.request.confidence_level)} intended."
    )
