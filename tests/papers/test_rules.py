"""Every rule can pass and can fail, and noise alone confirms nothing.

Each rule is given its real evidence with the numbers that it judges replaced: once so that its claim is true, and once
so that it is false.
"""

import numpy as np
import pandas as pd
import pytest

from rbteach import papers
from rbteach.papers.claim import between, judge
from rbteach.papers.medlad import verdicts as medlad
from rbteach.papers.mreg import verdicts as mreg
from rbteach.papers.wfbp import verdicts as wfbp
from rbteach.papers.wild import verdicts as wild
from rbteach.papers.wmm import verdicts as wmm


def everywhere(column, true, false, **fixed):
    """The claim is true if a column has one value throughout, and false if it has the other."""
    return [lambda rows, value=value: rows.assign(**fixed, **{column: value}) for value in (true, false)]


def where(condition, column, true, false, elsewhere=1.0):
    """The same, for the rows that meet a condition."""
    return [
        lambda rows, value=value: rows.assign(**{column: np.where(rows.eval(condition), value, elsewhere)})
        for value in (true, false)
    ]


def rising(rate):
    return lambda rows: rows.assign(mean_se=1 + rows.contamination * np.where(rows.estimator == "mm", 1, rate))


def intervals(excluded):
    return lambda rows: rows.assign(mean_high=3.0, mean_low=np.where(rows.eval(excluded), 0.5, -0.5))


def with_bca_at(coverage, other):
    return lambda rows: rows.assign(bca_coverage=coverage, coverage=other - coverage)


def rival_wider_by(factor):
    return lambda rows: rows.assign(coverage=0.95, width=np.where(rows.estimator == "WMM", 1, factor))


NEW = "estimator != 'mm'"
WORLDS = [
    (mreg.fixed_weights_are_wrong, everywhere("mean_se", 0.8, 1.0, true_sd=1.0)),
    (mreg.bootstraps_are_right, everywhere("mean_se", 1.0, 0.8, true_sd=1.0)),
    (mreg.bootstraps_differ, where("method == 'Pairs bootstrap'", "ours", 2.0, 1.05)),
    (mreg.bootstraps_are_smaller, where("method == 'Biweight, fixed weights'", "ours", 2.0, 0.5)),
    (mreg.intervals_cover, everywhere("coverage", 0.95, 0.8)),
    (mreg.their_mean_is_better, everywhere("rmse", -0.1, 0.1)),
    (medlad.least_squares_suffices, everywhere("ratio", 1.0, 1.3)),
    (medlad.lad_is_less_accurate, everywhere("ratio", 0.7, 1.3)),
    (medlad.gme_is_best, everywhere("ratio", 0.7, 1.3)),
    (medlad.robust_ones_win, everywhere("ratio", 1.3, 0.7)),
    (medlad.padua_costs_most, where("method == 'padua'", "growth", 9.0, 2.0, 3.0)),
    (medlad.algorithm_1_finds_the_variance, everywhere("mean_se", 1.0, 2.0, true_sd=1.0)),
    (medlad.algorithm_2_finds_the_variance, everywhere("mean_se", 1.0, 0.1, true_sd=1.0)),
    # Removing all of the bias that the stored study finds must pass, and doubling it must fail.
    (
        medlad.correction_helps,
        [
            lambda rows, factor=factor: rows.assign(
                bias=rows.groupby(["procedure", "n"]).bias.transform("first")
                * np.where(rows.interval == "none", 1, factor)
            )
            for factor in (1e-6, 2)
        ],
    ),
    (medlad.gme_resists, where("outlier_size > 1000", "rmse", 1.1, 1000.0)),
    (medlad.larger_blocks_protect, where("block_size > 2", "rmse", 0.5, 2.0)),
    (medlad.gme_beats_least_squares, everywhere("ratio", 0.7, 1.0)),
    (medlad.algorithm_1_covers, everywhere("coverage", 0.95, 0.8)),
    (medlad.algorithm_2_covers, everywhere("coverage", 0.95, 0.8)),
    (wild.close_without_outliers, where(NEW, "mean_se", 0.8, 0.2)),
    (wild.smaller_errors, where(NEW, "mean_se", 0.5, 1.5)),
    (wild.smaller_bias, where(NEW, "mean_absolute_bias", 0.5, 1.5)),
    (wild.less_inflated, [rising(0.5), rising(2)]),
    (wild.fall_with_n, where("n == 100", "mean_se", 0.5, 1.5)),
    (wild.liu_is_smallest, where("multiplier == 'liu'", "mean_se", 0.5, 1.5)),
    (wild.asymptotically_correct, everywhere("mean_se", 1.0, 0.5, true_sd=1.0)),
    (wild.smaller_on_body_fat, where(NEW, "mean_se", 0.5, 1.5)),
    (wild.finds_outliers, everywhere("mean_outlier_share", 0.1, 0.3)),
    (wild.spread_grows, everywhere("mean_mgq_pvalue", 0.01, 0.99)),
    (wild.new_methods_cover, everywhere("coverage", 0.95, 0.8)),
    (wild.mm_methods_cover, everywhere("coverage", 0.95, 0.8)),
    (wild.truly_more_accurate, where(NEW, "rmse", 0.5, 1.5)),
    (
        wfbp.pvalues_find_effects,
        [lambda rows, p=p: rows.assign(mean_pvalue=np.where(rows.truth == 0, *p)) for p in [(0.5, 0.01), (0.01, 0.5)]],
    ),
    (wfbp.intervals_find_effects, [intervals("truth != 0"), intervals("truth == 0")]),
    (wfbp.outliers_are_not_drawn, everywhere("mean_drawn", 0.001, 0.05)),
    (wfbp.wm_resists, everywhere("bias", 0.01, -0.5)),
    (wfbp.keeps_its_level, everywhere("size", 0.05, 0.2)),
    (wfbp.plain_m_misses, everywhere("mean_pvalue", 0.4, 0.01)),
    (wfbp.interval_covers, everywhere("coverage", 0.95, 0.8)),
    (
        wfbp.pvalues_are_steadier,
        [
            lambda rows, right=right: rows.assign(
                power=np.where(rows.truth != 0, right, np.nan), size=1 - right, excludes_zero=0.5
            )
            for right in (0.9, 0.1)
        ],
    ),
    (wmm.errors_agree, everywhere("se", 1.1, 3.0, sd=1.0)),
    (
        wmm.bootstrap_breaks,
        [lambda rows, rate=rate: rows.assign(sd=1.0, se=2 + rate * rows.contamination) for rate in (2, -2)],
    ),
    (wmm.bca_is_adequate, everywhere("coverage", 0.95, 0.8)),
    (wmm.wmm_wins_with_outliers, [rival_wider_by(2), rival_wider_by(0.5)]),
    (wmm.wmm_matches_gnlls, [rival_wider_by(1), rival_wider_by(0.5)]),
    (wmm.weights_help, where("estimator in ['WMM', 'GNLLS']", "width", 0.5, 2.0)),
    (wmm.bca_is_best, [with_bca_at(0.95, 0.9), with_bca_at(0.9, 0.95)]),
    (wmm.t_intervals_cover, everywhere("coverage", 0.95, 0.8)),
]
OWNERS = [
    (rule, papers.replicate(name))
    for name in papers.paper_names()
    for rule in (*papers.replicate(name).paper.rules, *papers.replicate(name).paper.questions)
    if rule.test is not None
]
each_rule = pytest.mark.parametrize(("rule", "worlds"), WORLDS, ids=[rule.test.__name__ for rule, _ in WORLDS])


def evidence(rule):
    replication = next(owner for other, owner in OWNERS if other is rule)
    return rule.evidence(replication.load, (rule.readings or [replication.reading])[0]).reset_index(drop=True)


def with_errors(rows, size):
    return rows.assign(**{column: size for column in rows if column.endswith("mc_se")})


def test_every_rule_is_tried():
    assert {id(rule) for rule, _ in WORLDS} == {id(rule) for rule, _ in OWNERS}


@each_rule
def test_a_rule_passes_a_true_claim_and_fails_a_false_one(rule, worlds):
    verdicts = [judge(rule.test(with_errors(world(evidence(rule)), 1e-4)).cases) for world in worlds]
    assert verdicts == ["holds", "does not hold"]


@each_rule
def test_results_that_are_all_noise_confirm_and_refute_nothing(rule, worlds):
    for world in worlds:
        rows = with_errors(world(evidence(rule)), 1e4).assign(mean_mgq_pvalue=0.5)
        assert judge(rule.test(rows).cases) == "not confirmed"


def test_the_stored_skewed_study_is_precise_enough_for_a_perfect_correction_to_pass():
    perfect = next(worlds[0] for rule, worlds in WORLDS if rule is medlad.correction_helps)
    rows = perfect(evidence(medlad.correction_helps))
    rows["bias_mc_se"] = rows.groupby(["procedure", "n"]).bias_mc_se.transform("first")
    assert judge(medlad.correction_helps.test(rows).cases) == "holds"


@pytest.mark.parametrize(("width", "verdict"), [(0.1, "holds"), (-0.1, "does not hold")])
def test_width_decides_between_intervals_that_cover_alike(width, verdict):
    rows = with_errors(with_bca_at(0.95, 0.95)(evidence(wmm.bca_is_best)), 1e-3).assign(median_width=width)
    assert judge(wmm.bca_is_best.test(rows).cases) == verdict


@pytest.mark.parametrize(
    ("passes", "failures", "undecided", "verdict"),
    [
        (18, 2, 0, "holds"),
        (17, 3, 0, "partly"),
        (6, 14, 0, "partly"),
        (5, 15, 0, "does not hold"),
        (10, 0, 10, "holds"),
        (9, 0, 11, "not confirmed"),
        (0, 9, 11, "not confirmed"),
    ],
)
def test_the_verdict_from_the_cases(passes, failures, undecided, verdict):
    assert judge([True] * passes + [False] * failures + [pd.NA] * undecided) == verdict


def test_a_case_is_decided_only_by_two_errors():
    found = between({"ours": pd.Series([0.7, 0.9, 1.1, 1.3, np.nan]), "mc_se": 0.1}, high=1)
    assert found.tolist() == [True, pd.NA, pd.NA, False, pd.NA]
