"""What each cell of the report notebook shows."""

from collections.abc import Mapping
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from IPython.display import display

from rbteach import display as show
from rbteach.display.style import label_of
from rbteach.errors import InputError
from rbteach.estimators.model import OUTLIER_CUTOFF
from rbteach.publishing.report import findings
from rbteach.publishing.report.analysis import analyse, versions
from rbteach.publishing.report.checks import check
from rbteach.publishing.report.formats import Prose, as_csv, as_json, count, percent, rounded
from rbteach.publishing.report.request import NAMES, Request
from rbteach.tables.columns import listing

_MOST_ROWS = 50  # in a table of the page; the CSV file has them all


def _say(*paragraphs: str) -> None:
    display(Prose(list(paragraphs)))


class Report:
    """An analysis with its checks, made from a notebook's parameters. Each method shows one section."""

    def __init__(self, namespace: Mapping[str, Any]) -> None:
        self.request = Request.of({name: namespace.get(name) for name in NAMES})
        self.analysis = analyse(self.request)
        self.checks = check(self.analysis)
        self.fit = self.analysis.fit
        self._level = percent(self.request.confidence_level)

    def findings(self) -> None:
        """Show the findings in plain words, and any warnings."""
        _say(
            f"We fitted {self.request.formula} to {count(self.fit.nobs, 'row')} of {self.request.path.name}, "
            f"by {label_of(self.fit)}."
        )
        display(Prose(findings.findings(self.analysis, self.checks), bullets=True))
        if self.checks.warnings:
            show.say("**Warnings**")
            display(Prose(list(self.checks.warnings), bullets=True))

    def rows(self) -> None:
        """Show the rows used and dropped."""
        read, dropped = count(len(self.analysis.table), "row"), self.fit.dropped
        used = f"The file has {read} of data, and all were used."
        if len(dropped):
            used = (
                f"The file has {read} of data, and {self.fit.nobs:,} were used. "
                f"Dropped for a missing value ({len(dropped):,}): {listing(dropped, _MOST_ROWS)}."
            )
        named = "Rows are numbered from 1, counting only the rows of data."
        _say(f"{used} {named if self.request.label is None else f'Rows are named by {self.request.label}.'}")

    def coefficients(self) -> None:
        """Show the estimates beside least squares, as tables and as a forest plot."""
        compared, tables = self.checks.comparison, {label_of(self.fit): self.analysis.coefficients}
        display(
            show.table(rounded(self.analysis.coefficients), caption=f"{self.fit.model.title}; {self._level} limits")
        )
        if isinstance(compared, str):
            _say(compared)
            title = "The estimates"
        else:
            other = pd.concat([compared.params, compared.bse, compared.conf_int(self.request.confidence_level)], axis=1)
            caption = f"{compared.model.title}; {self._level} limits by the {compared.cov_type} formula"
            display(show.table(rounded(other), caption=caption))
            tables[label_of(compared)] = other
            differ = len(findings.moved(self.analysis, compared))
            title = f"The two fits disagree on {count(differ, 'coefficient')}" if differ else "The two fits agree"
        show.forest(tables, findings.shown_names(self.analysis), title=f"{title}: {self._level} intervals")
        plt.show()
        self._curve()

    def _curve(self) -> None:
        """Draw the fits through the data, if there is one regressor."""
        results = [fit for fit in (self.fit, self.checks.comparison) if not isinstance(fit, str)]
        if any("[T." in name for name in self.analysis.coefficients.index):
            return
        try:
            show.fits(results, marked=self.fit.outliers, title="The data and the fits, with flagged rows marked")
        except InputError:  # there are several regressors, or the model is not defined between the data's values
            plt.close()
        else:
            plt.show()

    def outliers(self) -> None:
        """Show the outlier map and the flagged rows."""
        flagged = self.checks.flagged
        show.outlier_map(self.fit, title=f"{count(len(flagged), 'row')} of {self.fit.nobs:,} flagged")
        plt.show()
        _say(findings.outliers(self.analysis, self.checks))
        if len(flagged):
            table = flagged.head(_MOST_ROWS).rename(columns=lambda name: name.replace("_", " "))
            for name in ("observed", "fitted", "residual"):
                table[name] = table[name].map("{:,.6g}".format)
            rest = f" These are the first {_MOST_ROWS}; flagged.csv has them all." * (len(flagged) > _MOST_ROWS)
            display(show.table(table, 2, caption=f"The flagged rows, farthest first.{rest}"))

    def residuals(self) -> None:
        """Show the residual plots and the check of the spread."""
        left, right = show.panels(2, title=f"Residuals in the band lie within {OUTLIER_CUTOFF} scales of the fit")
        show.residuals(self.fit, ax=left)
        show.qq(self.fit, ax=right)
        plt.show()
        _say(findings.spread(self.analysis, self.checks))
        if self.fit.spread is not None:
            display(show.table(self.fit.spread_params.to_frame("coefficient"), caption="The log of the errors' SD"))
        spread = self.checks.spread.table.sort_values("correlation", key=abs, ascending=False).head(findings.MOST_SHOWN)
        if len(spread):
            display(show.table(spread, caption="Rank correlation of the size of a residual with:"))

    def distributions(self) -> None:
        """Show each coefficient's bootstrap distribution."""
        boot, names = self.analysis.boot, findings.shown_names(self.analysis)
        if boot is None:
            _say(f"The data are too large for a bootstrap. {self.analysis.description}")
            return
        title = f"Each estimate (line) and its {self._level} interval (bar) among {boot.n_resamples:,} resamples"
        for ax, name in zip(show.panels(len(names), title=title, height=2.4), names, strict=True):
            estimate, low, high = self.analysis.coefficients.loc[[name], ["estimate", "low", "high"]].to_numpy()[0]
            show.distributions({"": boot}, name, interval=(low, high), estimate=estimate, ax=ax)
            handles, labels = ax.get_legend_handles_labels()
            ax.legend(handles[:-2], labels[:-2], fontsize=8)  # the title explains the last two
        plt.show()
        _say(
            f"{boot.n_failed:,} of {boot.n_resamples:,} resamples could not be fitted."
            if boot.n_failed
            else "Every resample was fitted."
        )

    def calibration(self) -> None:
        """Show how often each kind of interval covers on data like these."""
        calibration = self.checks.calibration
        _say(findings.coverage(self.analysis, self.checks))
        if isinstance(calibration, str):
            return
        table = calibration.table["coverage"].unstack(0, sort=False).reindex(self.analysis.coefficients.index)
        table = table.rename_axis(index=None, columns=None)
        caption = (
            f"Coverage by kind of interval. This report's is “{self.analysis.interval}”. "
            f"Each entry is uncertain by up to {200 * calibration.table['mc_se'].max():.0f} points."
        )
        display(show.table(table.T if len(table) < len(table.columns) else table, percent=True, caption=caption))
        _say("The simulation rests on these assumptions:")
        display(Prose(list(calibration.assumptions), bullets=True))

    def methods(self) -> None:
        """Show a paragraph that can go into a paper."""
        request, fit = self.request, self.fit
        options = ", ".join(f"{name} = {value}" for name, value in request.options.items())
        yardstick = f"the estimated scale of the errors, {fit.scale:.4g}"
        if fit.model.frame.weights is not None:
            yardstick = "its own estimated standard deviation"
        sentences = [
            f"The {'nonlinear' if request.is_curve else 'linear'} model {request.formula} was fitted to "
            f"{count(fit.nobs, 'complete row')}.",
            f"The method was {fit.model.title}{f', with {options}' * bool(options)}.",
            f"The weights in {request.weights} were taken as inverse variances." * bool(request.weights),
            f"The errors' standard deviation was taken to be proportional to {request.sd}." * bool(request.sd),
            f"Parameters were bounded: {request.bounds}." * bool(request.bounds),
            f"The log of the errors' standard deviation was modelled as linear in {request.spread} and estimated "
            "robustly, and each row was weighted by its inverse variance." * bool(request.spread),
            f"Rows with the same {request.cluster} were treated as a cluster." * bool(request.cluster),
            self.analysis.description,
            *self.analysis.assumptions,
            f"Intervals have the level {self._level}, for each coefficient on its own.",
            f"A row was flagged if its residual exceeded {OUTLIER_CUTOFF} times {yardstick}; flagged rows were not "
            "deleted.",
            "Heteroscedasticity was checked, without gross outliers, by Spearman's correlation of the absolute "
            "residuals with the fitted values, each regressor and each level, with Bonferroni's correction.",
        ]
        _say(" ".join(filter(None, sentences)))

    def provenance(self) -> None:
        """Show what is needed to repeat the analysis."""
        software = [f"{name} {number}" for name, number in versions().items()]
        lines = [
            f"Input: {self.request.path.name}",
            f"SHA-256: {self.analysis.checksum or 'not available'}",
            f"Seed: {self.request.seed}",
            # The example's stored output must not change with every release of a library.
            f"Versions: {', '.join(software[:1] if self.request.is_bundled else software)}",
        ]
        display(Prose(lines, bullets=True))

    def data_files(self) -> dict[str, str]:
        """Return the text of results.json and the two CSV files."""
        calibration, compared = self.checks.calibration, self.checks.comparison
        coverage = None if isinstance(calibration, str) else calibration.averages.to_dict("index")
        added = {
            "warnings": list(self.checks.warnings),
            "comparison": None
            if isinstance(compared, str)
            else {"method": compared.method, "estimates": dict(compared.params)},
            "spread": self.checks.spread.table.to_dict("index"),
            "calibration": coverage,
        }
        return {
            "results.json": as_json(self.analysis.results() | added) + "\n",
            "coefficients.csv": as_csv(self.analysis.coefficients, "coefficient"),
            "flagged.csv": as_csv(self.checks.flagged, "row"),
        }
