"""The stored studies of the recommended interval show what the manual says of it."""

import pytest

from rbteach.papers import scorecard
from rbteach.studies import load_results


def slopes(study, query):
    return load_results(study).table.query(f"coefficient != 'Intercept' and {query}")


def covers(rows, low=0.93, high=0.975):
    return len(rows) > 0 and rows["coverage"].round(9).between(low, high).all()


def test_the_24_cells():
    standing = scorecard.standings(scorecard.rivals()).loc["recommended"]
    assert (standing["on_target"], standing["cells"]) == (24, 24)


def test_many_vertical_outliers_do_not_stretch_the_interval():
    rows = scorecard.scores(load_results("scorecard_limits")).set_index(["scenario", "method"])
    assert rows.loc[("30% vertical outliers", "recommended"), ["covers", "narrow"]].all()


def test_least_squares_with_30_rows():
    assert covers(slopes("scorecard_least_squares", "n == 30"), high=1)


def test_a_level_of_five_rows_or_more():
    rows = slopes("scorecard_levels", "coefficient == 'x1' and level_rows >= 5")
    assert covers(rows.query("procedure == 'mm' or not typo"), 0.92, 0.99)
    assert covers(rows, 0.92, 1)  # a typo widens the interval of least squares
    assert (rows.query("sd_ratio == 1 and not typo")["median_welch_ratio"] <= 1.5).all()


def test_a_smaller_level_is_covered_or_named():
    rows = slopes("scorecard_levels", "coefficient == 'x1' and level_rows < 5")
    assert rows["mean_covered_or_named"].min() >= 0.85
    assert rows.query("sd_ratio == 1 and not typo and procedure == 'mm'")["warnings"].max() <= 0.1


def test_the_warning_of_leverage_points():
    rows = slopes("scorecard_leverage", "coefficient == 'x1'")
    harmful = rows["scenario"].str.contains("only 6|half the slope|30%")
    assert harmful.sum() == 3
    assert rows["mean_alarm"][~harmful].max() <= 0.05
    assert rows["mean_caught"][harmful].min() > 0.5


@pytest.mark.parametrize(("scenario", "most"), [("growing spread", 0.7), ("wild paper", 0.25), ("equal spread", 1.2)])
def test_an_estimated_spread(scenario, most):
    rows = slopes("scorecard_spread", f"scenario == '{scenario}' and interval == ''")
    assert covers(rows.query("procedure == 'spread'"))
    widths = rows.query("n == 100 and coefficient == 'x1'").pivot_table("median_width", "design", "procedure")
    assert (widths["spread"] / widths["plain"]).max() <= most


def test_clusters():
    rows = slopes("scorecard_clusters", "interval == ''")
    assert covers(rows.query("procedure == 'mm' or not spoilt"))
    assert covers(rows, high=1)
    assert slopes("scorecard_clusters", "interval == 'hc3 without clusters'")["coverage"].min() < 0.6
