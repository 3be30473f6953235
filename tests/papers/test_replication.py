"""The comparison with the printed numbers, the claims as users get them, and adding a paper."""

import re
import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import rbteach as rb
from rbteach import papers
from rbteach.cli import main
from rbteach.display import replication as show
from rbteach.papers import compare
from rbteach.papers.claim import VERDICTS

ROOT = Path(__file__).parents[2]
PRINTED = {"mreg": 24, "medlad": 296, "wild": 996, "wfbp": 280, "wmm": 348}


def test_the_gap_and_agreement_by_hand():
    theirs = pd.DataFrame(
        {"table": "1", "statistic": list("abcdef"), "text": ["2.0", "1.0", "-1.0", "0.000", "5", None]}
    )
    ours = theirs[["statistic"]].assign(ours=[2.04, 2.05, 1, 0.0004, 9, 1], mc_se=[0, 0, 0, 0, 1, 0], n_datasets=300)
    found = compare.beside(theirs.assign(value=theirs["text"].astype(float)), ours, 100)
    np.testing.assert_allclose(found["gap"], [0, 1 / 2.05, 1, 0, 3.5 / 9, np.nan])
    assert found["agrees"].tolist() == [True, False, False, True, True, False]
    assert found.loc[4, ["low", "high"]].tolist() == [5, 13]  # their run's error is √3 times ours


@pytest.mark.parametrize("paper", papers.paper_names())
def test_claims_are_judged_under_the_reading_nearest_to_the_tables(paper):
    found = papers.replicate(paper)
    gaps = compare.by_reading(found.all_numbers)["gap"]
    assert gaps[found.reading] <= gaps.min() + compare.TIE
    assert (found.all_numbers.groupby("reading")["ours"].count() == len(found.numbers)).all()


@pytest.mark.parametrize(("paper", "count"), PRINTED.items())
def test_every_printed_number_is_in_the_long_table(paper, count):
    assert len(papers.replicate(paper).numbers) == count


def test_the_claims_keep_their_columns():
    released = ["paper", "claim", "printed", "ours", "mc_se", "verdict"]
    assert list(rb.claims("mreg").columns) == [*released, "where", "reading"]
    claims = rb.claims(details=True)
    assert list(claims.columns[:8]) == [*released, "measure", "rule"]
    assert list(claims.paper.unique()[:5]) == list(PRINTED)
    assert claims.claim.is_unique
    assert (claims[["rule", "where"]] != "").all(axis=None)
    tested = claims.query("verdict != 'cannot be tested'")
    assert tested.ours.notna().all()
    assert (tested.reading != "").all()
    assert not claims.claim.str.contains(r"\?").any()  # our own questions are not counted


def test_the_page_of_verdicts_is_current():
    tool = runpy.run_path(str(ROOT / "tools" / "write_verdicts.py"))
    for path, text in tool["pages"]().items():
        assert path.read_text(encoding="utf-8") == text, "run: python tools/write_verdicts.py"


def test_the_readmes_counts_are_those_of_the_claims():
    readme, claims = " ".join((ROOT / "README.md").read_text(encoding="utf-8").split()), rb.claims()
    sentence = re.search(r"Of (\d+) distinct claims, ([^.]*)\.", readme)
    counts = claims.verdict.value_counts().reindex(VERDICTS, fill_value=0)
    assert [int(sentence[1]), *map(int, re.findall(r"\d+", sentence[2]))] == [len(claims), *counts]


def test_a_replication_refuses_what_it_cannot_do():
    with pytest.raises(rb.InputError, match="stored, quick, paper"):
        papers.replicate("wild", "full")
    with pytest.raises(rb.InputError, match="For a new run"):
        papers.replicate("wild", seed=3)
    with pytest.raises(rb.InputError, match="mreg, medlad"):
        papers.replicate("scorecard")


SIXTH = """
import pandas as pd
from rbteach.papers import compare
from rbteach.papers.claim import Finding, at, between, rule, value
from rbteach.papers.paper import Paper
from rbteach.studies import Design, Study, procedure

PRINTED = pd.DataFrame({"table": "1", "coefficient": ["x1"], "statistic": "mean", "value": 1.0, "text": "1.0"})

def studies(size):
    return [Study([Design()], [procedure("ols")], n_datasets=40, name="sixth")]

def rows(load, reading):
    return load("sixth").table

@rule(claim="Least squares is unbiased", where="Abstract", passes="The bias is below 0.2.", evidence=rows)
def unbiased(table):
    found = value(table.set_index("coefficient"), "bias")
    return Finding(between(found, -0.2, 0.2), **at(found, "x1"))

def numbers(load, reading):
    return compare.beside(PRINTED, compare.measured(rows(load, reading), {"mean": "mean_estimate"}))

PAPER = Paper(title="Sixth", citation="", summary="", readings={"plain": ""}, numbers=numbers, rules=[unbiased])
"""


def test_a_sixth_paper_is_one_folder(tmp_path, monkeypatch):
    (tmp_path / "sixth").mkdir()
    (tmp_path / "sixth" / "__init__.py").write_text(SIXTH)
    monkeypatch.setattr(papers, "__path__", [*papers.__path__, str(tmp_path)])
    assert papers.paper_names()[-1] == "sixth"
    assert CliRunner().invoke(main, ["study", "sixth", "--out", str(tmp_path / "out")]).exit_code == 0
    monkeypatch.setattr("rbteach.studies.results.STORED", tmp_path / "out")
    assert rb.claims("sixth")[["paper", "verdict", "reading"]].to_numpy().tolist() == [["sixth", "holds", "plain"]]
    found = papers.replicate("sixth", "quick", seed=5)
    assert found.tables["reproduced"].tolist() == ["yes"]
    assert found.numbers["ours"].item() != papers.replicate("sixth").numbers["ours"].item()
    assert re.search(r"x1 +1\.0 +1\.0", repr(show.beside(found.numbers, 1)))
