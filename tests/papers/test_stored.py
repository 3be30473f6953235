"""The stored studies are what the code gives today."""

import pytest

from rbteach import papers
from rbteach.studies import load_results
from rbteach.studies.results import STORED
from rbteach.studies.study import agree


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
