"""The warnings of leverage points and of ties, and their silence on sound data."""

import warnings

import numpy as np
import pandas as pd
import pytest

import rbteach as rb
from rbteach.display import simulate
from rbteach.studies import Design

pytestmark = pytest.mark.filterwarnings("ignore::rbteach.FitWarning")


def fits(count=60, **design):
    return [rb.fit("y ~ x1", simulate(Design(n=60, **design), seed)) for seed in range(count)]


def warns_of_bias(fit):
    return any("may be biased" in warning and "method='gm'" in warning for warning in fit.warnings)


def test_most_fits_that_leverage_points_mislead_say_so():
    misled = [
        fit for fit in fits(contamination=0.1, outlier_kind="bad_leverage", outlier_size=6) if fit.params["x1"] < 0.5
    ]
    assert len(misled) > 15 and np.mean([warns_of_bias(fit) for fit in misled]) > 0.85


@pytest.mark.parametrize(
    "design",
    [{}, {"x_distribution": "exponential"}, {"contamination": 0.1, "outlier_kind": "good_leverage"}, {"error_df": 3}],
)
def test_sound_data_seldom_warn(design):
    assert np.mean([bool(fit.warnings) for fit in fits(**design)]) <= 0.05


def test_large_data_are_checked_too():
    design = Design(n=20_000, contamination=0.1, outlier_kind="bad_leverage", outlier_size=4)
    assert warns_of_bias(rb.fit("y ~ x1", simulate(design, 1)))


@pytest.mark.parametrize("method", ["mm", "s", "lts", "lms"])
def test_the_order_of_the_rows_never_picks_between_two_lines_in_silence(method):
    x = np.linspace(-3, 3, 21)
    y = 5 * x + 0.3 * np.sin(np.arange(21.0) ** 2)
    data = pd.DataFrame({"x": np.r_[x, x], "y": np.r_[y, -y]})
    found = [rb.fit("y ~ x", data.sample(frac=1, random_state=seed), method) for seed in range(8)]
    assert len({np.sign(fit.params["x"]) for fit in found}) == 2
    assert len({np.sign(fit.params["x"]) for fit in found if not fit.warnings}) <= 1


def test_a_level_meant_as_alpha_warns_and_names_the_call():
    fit = rb.fit("stack_loss ~ air_flow", rb.load("stackloss"), "ols")
    boot, new = rb.bootstrap(fit, n_resamples=99), {"air_flow": [60]}
    calls = [fit.conf_int, *(lambda level, result=result: result.conf_band(new, level) for result in (fit, boot))]
    for call in [*calls, lambda level: boot.conf_int(confidence_level=level)]:
        with pytest.warns(rb.FitWarning, match=r"a 5% interval.*conf_int\(confidence_level=0.95\)"):
            call(0.05)
        with warnings.catch_warnings(action="error"):
            call(0.5)
    with pytest.raises(rb.InputError, match=r"confidence_level=0.95"):
        boot.conf_int(0.05)
