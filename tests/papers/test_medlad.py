from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import rbteach as rb
from rbteach import streams
from rbteach.papers import medlad
from rbteach.resampling.schemes import Pairs
from rbteach.studies import load_results, run_study

pytestmark = pytest.mark.filterwarnings("ignore::rbteach.FitWarning")


def sample(n):
    x, y, _ = medlad.design(n=n).draw(np.random.default_rng(n))
    return x[:, 0], y, pd.DataFrame({"x": x[:, 0], "y": y})


def exact_fits(x, y):
    i, j = np.array([pair for pair in combinations(range(len(x)), 2) if x[pair[0]] != x[pair[1]]]).T
    slopes = (y[j] - y[i]) / (x[j] - x[i])
    return np.column_stack([y[i] - slopes * x[i], slopes])


def padua(x, y):
    return np.median(exact_fits(x, y), axis=0)


def lad(x, y):
    fits = exact_fits(x, y)
    return fits[np.abs(y - fits[:, :1] - fits[:, 1:] * x).sum(axis=1).argmin()]


def leave_one_out(x, y):
    others, count = 1 - np.eye(len(x)), len(x) - 1
    mean_x, mean_y = others @ x / count, others @ y / count
    slopes = (others @ (x * y) - count * mean_x * mean_y) / (others @ (x * x) - count * mean_x**2)
    return np.column_stack([mean_y - slopes * mean_x, slopes])


def gme(x, y):
    return np.median(leave_one_out(x, y), axis=0)


def resampled_rows(n, count):
    return Pairs(n).draw(streams.make_keys(0, count)).rows


def assert_reports(result, estimate, replicates, n, variance):
    bias = (n - 1) * (np.mean(replicates, axis=0) - estimate)
    corrected = n * estimate - (n - 1) * np.mean(replicates, axis=0)
    expected = np.column_stack([estimate, bias, corrected, np.sqrt(variance), variance + bias**2])
    np.testing.assert_allclose(result.summary().table, expected, atol=1e-9)
    assert "rb.bootstrap(fit)" in repr(result)


@pytest.mark.parametrize(("twin", "refit", "again"), [(padua, "same", padua), (lad, "same", lad), (padua, "gme", gme)])
def test_algorithm_1_equals_a_plain_version(twin, refit, again):
    x, y, data = sample(15)
    replicates = [again(x[rows], y[rows]) for rows in resampled_rows(15, 40)]
    result = medlad.algorithm_1(rb.fit("y ~ x", data, twin.__name__), refit=refit, n_resamples=40)
    assert_reports(result, twin(x, y), replicates, 15, np.var(replicates, axis=0, ddof=1))


@pytest.mark.parametrize("n", [10, 11])
def test_algorithm_2_equals_a_plain_version(n):
    x, y, data = sample(n)
    fit, fits = rb.fit("y ~ x", data, "gme"), leave_one_out(x, y)
    medians = [np.median(fits[rows], axis=0) for rows in resampled_rows(n, 40)]
    assert_reports(medlad.algorithm_2(fit, n_resamples=40), gme(x, y), medians, n, np.var(medians, axis=0, ddof=1))
    medians = [np.median(np.delete(fits, i, axis=0), axis=0) for i in range(n)]
    assert_reports(
        medlad.algorithm_2(fit, scheme="jackknife"), gme(x, y), medians, n, (n - 1) * np.var(medians, axis=0)
    )


def test_each_algorithm_refuses_what_it_cannot_use():
    data = sample(10)[2]
    with pytest.raises(rb.InputError, match="Use algorithm_1"):
        medlad.algorithm_2(rb.fit("y ~ x", data, "lad"))
    with pytest.raises(rb.InputError, match="belongs to scheme='bootstrap'"):
        medlad.algorithm_2(rb.fit("y ~ x", data, "gme"), scheme="jackknife", n_resamples=9)
    with pytest.raises(rb.InputError, match="Expected the result of"):
        medlad.algorithm_1(data)


@pytest.mark.parametrize(
    ("name", "variance"),
    [("medlad", lambda share: 1 + 15 * share), ("medlad_sum", lambda share: (1 - share) ** 2 + (16 * share) ** 2)],
)
def test_least_squares_has_the_mse_that_theory_gives_in_every_cell(name, variance):
    stored = load_results(name).averages.query("procedure == 'ols'").set_index("design")
    study, misses = next(study for study in medlad.studies("paper") if study.name == name), []
    for design in study.designs:
        X, row = study.dataset(design, 0).X, stored.loc[design.title]
        exact = variance(design.contamination) * np.diag(np.linalg.inv(X.T @ X)).mean()
        misses.append((row.mse - exact) / row.mse_mc_se)
    assert len(misses) == 48
    assert np.abs(misses).max() < 4
    assert 0.7 < np.std(misses) < 1.3


def test_a_plain_simulation_confirms_the_stored_mses_and_algorithm_2s_shortfall():
    rng, design = np.random.default_rng(1), medlad.design(n=20, contamination=0.2)
    x = design.draw(rng)[0][:, 0]
    responses = 1.52 + 0.98 * x + rng.normal(size=(1000, 20)) * rng.choice([1, 4], (1000, 20), p=[0.8, 0.2])
    stored = load_results("medlad").averages.set_index(["design", "procedure"])
    for twin in (padua, gme, lad):
        squares = [np.mean((twin(x, y) - [1.52, 0.98]) ** 2) for y in responses]
        row = stored.loc[design.title, twin.__name__]
        assert np.mean(squares) == pytest.approx(row.mse, abs=3 * np.sqrt(2) * row.mse_mc_se)
    se = [np.median(rng.choice(leave_one_out(x, y)[:, 1], (199, 20)), axis=1).std(ddof=1) for y in responses]
    table = load_results("medlad_resampling").table.set_index(["design", "interval", "coefficient", "procedure"])
    row = table.loc[design.title, "algorithm 2", "x1", "gme"]
    assert np.mean(se) == pytest.approx(row.mean_se, abs=3 * np.sqrt(2) * row.mean_se_mc_se)
    assert row.mean_se < row.true_sd / 10


def test_a_plain_simulation_confirms_that_equation_21_overcorrects():
    study = next(study for study in medlad.studies("paper") if study.name == "medlad_skewed")
    rng, x, found = np.random.default_rng(2), study.dataset(study.designs[0], 0).x[:, 0], []
    for _ in range(300):
        y = np.exp(rng.normal(size=10)) - 1
        samples = [rows for rows in rng.integers(10, size=(20, 10)) if np.ptp(rows)]
        bias = np.mean([lad(x[rows], y[rows])[0] for rows in samples]) - lad(x, y)[0]
        found.append([lad(x, y)[0], lad(x, y)[0] - 9 * bias])
    table = load_results(study.name).table.query("n == 10 and procedure == 'lad' and coefficient == 'Intercept'")
    stored = table.set_index("interval")["bias"][["none", "algorithm 1"]].to_numpy()
    assert (np.abs(np.mean(found, axis=0) - stored) < 3 * np.std(found, axis=0) / np.sqrt(300)).all()
    assert -stored[1] > 2 * stored[0] > 0


def test_a_small_run_can_stand_beside_the_printed_tables():
    study = replace(medlad.studies("quick")[1], designs=medlad.design(n=10, contamination=0.01), n_datasets=3)
    results = run_study(study)
    beside = medlad.beside_printed(results).set_index(["procedure", "coefficient", "statistic"])
    assert len(beside) == 8 + 6 + 8 + 4
    row = beside.loc["lad", "x1", "bias"]
    assert row.printed == 0.8584
    assert row.ours == np.median(results.values(study.designs[0].title)["lad", "algorithm 1", "reported_bias"][:, 1])
