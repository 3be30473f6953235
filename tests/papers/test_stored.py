"""The stored studies are what the code gives today, and the verdicts are what the stored studies give."""

import runpy
from pathlib import Path

import pytest

import rbteach as rb
from rbteach import papers
from rbteach.papers.claim import judge
from rbteach.studies import load_results
from rbteach.studies.results import STORED
from rbteach.studies.study import agree

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("paper", papers.STUDIED)
def test_a_slice_of_each_stored_study_is_recomputed_from_its_seed(paper):
    studies = papers.studies(paper, "paper")
    assert {study.name for study in studies} == {path.name.split(".")[0] for path in STORED.glob(f"{paper}*.json.gz")}
    for study in studies:
        stored = load_results(study.name)
        for option in ("seed", "n_datasets", "n_resamples", "confidence_level", "note"):
            assert stored.settings[option] == getattr(study, option), (study.name, option)
        assert [item["columns"]["design"] for item in stored.settings["designs"]] == [d.title for d in study.designs]
        for index in {0, len(study.designs) - 1}:
            title = study.designs[index].title
            saved = {key: array[:1] for key, array in stored.values(title).items()}
            assert saved
            assert agree(saved, study.simulate(index, range(1)).values), (study.name, title)


@pytest.mark.parametrize("paper", papers.STUDIED)
def test_each_quick_study_is_a_smaller_form_of_a_stored_one(paper):
    full = {study.name: study for study in papers.studies(paper, "paper")}
    for quick in papers.studies(paper, "quick"):
        assert quick.n_datasets < full[quick.name].n_datasets


def test_every_paper_has_claims_with_rules():
    assert list(rb.claims("mreg").columns) == ["paper", "claim", "printed", "ours", "mc_se", "verdict"]
    claims = rb.claims(details=True)
    assert tuple(claims.paper.unique()) == papers.PAPERS
    assert claims.claim.is_unique
    assert (claims.rule != "").all()
    assert claims.query("verdict != 'cannot be tested'").ours.notna().all()


def test_the_page_of_verdicts_is_current():
    tool = runpy.run_path(str(ROOT / "tools" / "write_verdicts.py"))
    assert tool["PAGE"].read_text(encoding="utf-8") == tool["page"](), "run: python tools/write_verdicts.py"


@pytest.mark.parametrize(("passes", "verdict"), [(18, "holds"), (17, "partly"), (6, "partly"), (5, "does not hold")])
def test_the_default_rule(passes, verdict):
    assert judge([True] * passes + [False] * (20 - passes)) == verdict
