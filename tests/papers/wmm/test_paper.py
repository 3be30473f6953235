"""The design, the two readings of the bootstrap, the tables and the verdicts."""

import numpy as np
import pandas as pd
import pytest

import rbteach as rb
from rbteach.papers import wmm
from rbteach.studies import Study, procedure, run_study


def sample(**design):
    x, y, outliers = wmm.CurveDesign(**design).draw(np.random.default_rng(0))
    return pd.DataFrame({"x": x[:, 0], "y": y, "outlier": outliers})


@pytest.mark.parametrize(
    ("model", "mean"),
    [("ricker", lambda x: 2 * x * np.exp(-0.04 * x)), ("michaelis_menten", lambda x: 10 * x / (1 + x))],
)
def test_the_design_is_the_papers(model, mean):
    data = sample(model=model, n=20_000, contamination=0.3)
    bad, good = data[data["outlier"]], data[~data["outlier"]]
    errors = (good["y"] - mean(good["x"])) / good["x"]
    assert len(bad) == 6000
    np.testing.assert_allclose(
        [*bad["x"].agg(["min", "max"]), *good["x"].agg(["min", "max"])], [1, 2, 0, 10], atol=0.01
    )
    np.testing.assert_allclose(
        [bad["y"].mean(), bad["y"].std(), errors.mean(), errors.std()], [40, 1, 0, 0.25], 0.03, 0.01
    )


@pytest.mark.parametrize("residuals", ["raw", "standardised"])
def test_each_reading_draws_its_own_residuals(residuals):
    data = sample(contamination=0.1)
    fit = wmm.fit(wmm.FORMULAS["ricker"], data, sd="x", n_starts=25)
    boot = wmm.bootstrap(fit, residuals, n_resamples=20)
    x = data["x"].to_numpy()
    unit = x if residuals == "standardised" else 1
    drawn = (boot.scheme.draw(boot.keys).responses * x - fit.fittedvalues.to_numpy()) / unit
    assert np.abs(drawn[..., None] - fit.resid.to_numpy() / unit).min(axis=-1).max() < 1e-9
    assert "rb.bootstrap(fit)" in str(boot.summary())


def test_the_general_runner_serves_a_curve():
    study = Study(wmm.CurveDesign(contamination=0.2), procedure("mm", sd="x", n_starts=25), n_datasets=20)
    table = run_study(study).table
    assert (table["bias"].abs() < 4 * table["bias_mc_se"]).all()
    assert (table["failures"] == 0).all()


@pytest.mark.parametrize("reading", ["WMM", "WMM standardised"])
def test_every_printed_number_has_one_of_ours(reading):
    measured = wmm.stored(paper_size=True)
    assert set(measured["n_datasets"]) == {100}
    tables = [wmm.table(number, measured, reading) for number in range(1, 7)]
    assert [len(table) for table in tables] == [30, 30, 80, 80, 64, 64]
    assert all(table[["ours", "mc_se"]].notna().all(axis=None) for table in tables)
    shares = tables[2]["ours"].drop("average_width", level="statistic")
    np.testing.assert_allclose(shares.groupby(["contamination", "coefficient", "interval"]).sum(), 100)


def test_verdicts_rest_on_1000_data_sets():
    assert set(wmm.stored()["n_datasets"]) == {1000}
    assert rb.claims("wmm")[["printed", "ours", "mc_se"]].notna().all(axis=None)


def test_what_the_lesson_and_the_cautions_say_of_the_stored_study():
    table = wmm.stored().query("estimator == 'WMM'").set_index(["residuals", "interval", "contamination"]).sort_index()
    raw, standardised = (table.loc[name].query("contamination <= 0.1") for name in ("raw", "standardised"))
    assert (raw.drop("asymptotic")["coverage"] > 0.97).all()
    assert (raw.loc["BCa", "median_width"].to_numpy() > 1.75 * standardised.loc["BCa", "median_width"].to_numpy()).all()
    coverage = standardised.groupby("interval")["coverage"].mean()
    assert coverage[["PB", "BCP", "BCa"]].max() < 0.94
    assert (coverage[["SPB", "SB"]] - 0.95).abs().max() < 0.012

    width = wmm.table(3, procedure="WMM standardised").xs("average_width", level="statistic").query("interval == 'BCa'")
    np.testing.assert_allclose(width["ours"], width["printed"], rtol=0.15)
    rivals = wmm.table(5, procedure="WMM standardised")["ours"][0.1, "beta0"].xs("average_width", level="statistic")
    assert 1.7 < rivals["MM"] / rivals["WMM"] < 2.5
    assert min(rivals["NLLS"], rivals["GNLLS"]) > 20 * rivals["WMM"]
    spread = wmm.table(1)["ours"][0.4, "beta0"]
    assert spread["monte_carlo"] < 0.2 < 10 < spread["bootstrap"]
