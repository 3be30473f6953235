from pathlib import Path

import pytest

from rbteach.errors import InputError
from rbteach.publishing import parameters

CELL = """
n_resamples = 999  # a comment
contamination: float = 0.1
size = "quick"
label = "a"
verbose = True
start = None
levels = (0.9, 0.95)
"""


@pytest.fixture
def notebook(notebook_of):
    return notebook_of("# Title", (CELL, "parameters"), "other = 1")


@pytest.mark.parametrize(
    ("name", "given", "expected"),
    [
        ("n_resamples", "0100", 100),
        ("contamination", "1e-2", 0.01),
        ("contamination", 0, 0.0),
        ("label", "007", "007"),
        ("label", "false", "false"),
        ("verbose", "false", False),
        ("verbose", "True", True),
        ("start", "{k: 0.1}", {"k": 0.1}),
        ("start", "2.5", 2.5),
        ("start", "007", "007"),
        ("start", "a: b", "a: b"),
        ("levels", "[0.8]", [0.8]),
    ],
)
def test_a_value_takes_the_type_of_its_default(notebook, name, given, expected):
    value = parameters.settle(notebook, {name: given}, "lesson")[name]
    assert (value, type(value)) == (expected, type(expected))


@pytest.mark.parametrize(
    ("name", "given", "message"),
    [
        ("n_resample", "9", "Did you mean 'n_resamples'"),
        ("other", "9", "no parameter 'other'"),
        ("print(1); label", "9", "no parameter"),
        (3, "9", "no parameter 3"),
        ("n_resamples", "many", "a whole number, not 'many'"),
        ("n_resamples", "9.5", "a whole number"),
        ("n_resamples", True, "a whole number"),
        ("n_resamples", None, "a whole number"),
        ("contamination", "10%", "a number, not '10%'"),
        ("contamination", "nan", "finite"),
        ("verbose", "maybe", "true or false"),
        ("label", 7, "Put it in quotes"),
        ("levels", "[0.8", "a list"),
        ("start", "{day: 2020-01-01}", "only text"),
    ],
)
def test_a_refusal_names_the_cause_and_lists_the_parameters(notebook, name, given, message):
    with pytest.raises(InputError, match=message) as refusal:
        parameters.settle(notebook, {name: given}, "lesson")
    assert "n_resamples = 999\n  contamination = 0.1\n  size = 'quick'" in str(refusal.value)


@pytest.mark.parametrize("given", [{"contamination": "10"}, {"n_resamples": "0"}, {"size": "large"}])
def test_only_lessons_have_ranges(notebook, given):
    valid = parameters.defaults(notebook)
    assert parameters.checked(given, valid, "mine").keys() == given.keys()
    with pytest.raises(InputError, match=f"^{next(iter(given))}"):
        parameters.checked(given, valid, "lesson", lesson=True)


def test_a_derived_value_is_refused_because_it_would_keep_its_default(notebook_of):
    with pytest.raises(InputError, match="computes half"):
        parameters.settle(notebook_of(("n = 10\nhalf = n // 2", "parameters")), {"n": "4"}, "mine")


def test_a_notebook_without_parameters_says_so(notebook_of):
    with pytest.raises(InputError, match="mine takes no parameters"):
        parameters.settle(notebook_of("n = 10"), {"n": "4"}, "mine")


def test_the_first_format_still_opens():
    values = parameters.read_file(Path(__file__).with_name("samples") / "parameters_format_1.yaml")
    assert values == {"n_resamples": 499, "seed": 7, "contamination": 0.2, "size": "quick"}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_plain_papermill_file_opens(tmp_path, encoding):
    (tmp_path / "p.yaml").write_text("label: é\n", encoding=encoding)
    assert parameters.read_file(tmp_path / "p.yaml") == {"label": "é"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("format: 2\nseed: 1", "has format 2.*Upgrade"),
        ("format: new", "whole number"),
        ("seed = 1", "name: value"),
        ("seed: [1", "not valid YAML"),
        ("seed: !!python/name:os.getcwd", "not valid YAML"),
    ],
)
def test_bad_files_are_refused(tmp_path, text, message):
    (tmp_path / "p.yaml").write_text(text)
    with pytest.raises(InputError, match=message):
        parameters.read_file(tmp_path / "p.yaml")
