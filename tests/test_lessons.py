"""What holds for every lesson. `make test` also compares each with its saved outputs, through nbval."""

import re
import subprocess
import sys

import pytest
from bs4 import BeautifulSoup

from rbteach import papers
from rbteach.publishing import cells, course, parameters
from rbteach.publishing.execution import execute
from rbteach.publishing.pages import title_of, to_html
from tools.widget_probe import findings, with_probe

OTHER_VALUES = {"contamination": 0.3, "seed": 7, "n_resamples": 99}
EXERCISE = re.compile(r"^(#+ |\*\*)Exercise \d", re.MULTILINE)


def each(paths):
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.stem)


def test_the_course_is_complete():
    numbers = [int(path.name[:2]) for path in course.lessons()]
    assert numbers == list(range(max(len(numbers), 9)))
    assert {path.stem for path in course.replications()} == set(papers.paper_names())


@each(course.shipped())
def test_saved_as_the_refresh_tool_leaves_it(path):
    notebook = cells.read(path)
    assert notebook == cells.cleaned(notebook), "Run tools/refresh_notebooks.py."
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    assert any("image/png" in output.get("data", {}) for cell in code for output in cell.outputs)
    assert sum(cells.has_tag(cell, cells.PARAMETERS) for cell in code) == 1
    for cell in code:
        shows_widget = any(output.get("data") == {"text/plain": cells.WIDGET_NOTE} for output in cell.outputs)
        exemptions = [tag for tag in cell.metadata.get("tags", []) if tag.startswith(("nbval", "raises"))]
        assert exemptions == ([cells.WIDGET] if shows_widget else []), cell.source
        assert "NBVAL" not in cell.source
        for output in cell.outputs:
            output.get("data", {}).pop("image/png", None)
    assert not re.findall(r"/(?:home|root|tmp|work|Users)/|site-packages|[A-Z]:\\\\Users", cells.as_text(notebook))


@each([*course.lessons(), *course.replications()])
def test_its_page_has_rendered_formulas_and_no_dead_link(path):
    notebook = cells.read(path)
    assert title_of(notebook)
    soup = BeautifulSoup(to_html(notebook, has_page=lambda name: True), "html.parser")
    assert [formula.text for formula in soup.select(".unrendered")] == []
    assert [text for text in soup.main.strings if "$" in text and not text.find_parent(["pre", "code"])] == []
    links = {link["href"].partition("#")[0] for link in soup.select("a:not([href^='https://'], [href^='#'])")}
    assert links <= {f"{other.stem}.html" for other in course.shipped()}


@each(course.lessons()[1:])
def test_has_the_shared_parameters_and_three_exercises_with_solutions(path):
    notebook = cells.read(path)
    defaults = parameters.defaults(notebook)
    assert defaults.keys() >= {*OTHER_VALUES, *(["size"] if path.name >= "04" else [])}
    assert parameters.checked(defaults, defaults, path.stem, lesson=True) == defaults
    order = "".join(
        "S" if cells.has_tag(cell, cells.SOLUTION) else "E" * len(EXERCISE.findall(cell.source))
        for cell in notebook.cells
    )
    assert re.fullmatch("(ES+){3,}", order)


@each(course.replications())
def test_a_replication_shows_every_printed_table(path):
    shown = "".join(
        output.get("data", {}).get("text/plain", "")
        for cell in cells.read(path).cells
        for output in cell.get("outputs", [])
    )
    assert set(re.findall(r"Table ([\d.]*\d)[,.] ", shown)) >= set(papers.replicate(path.stem).tables.index)


def test_a_replication_is_regenerated_from_a_new_run():
    master = cells.read(course.find("replication/mreg"))
    new = execute(master, {"size": "quick", "seed": 5}, name="mreg")
    stored, fresh = (re.findall(r"clean rows \| (.*?) \|", cells.as_text(notebook)) for notebook in (master, new))
    assert len(stored) == len(fresh) > 0
    assert stored != fresh


def test_the_students_copies_use_no_name_that_only_a_solution_defines(tmp_path):
    course.hand_out(tmp_path, student=True)
    command = [sys.executable, "-m", "ruff", "check", "--isolated", "--no-cache", "--select", "F821", tmp_path]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout


@each(course.lessons())
def test_runs_with_other_parameters_and_every_widget_draws_at_the_ends_of_its_ranges(path):
    notebook = cells.read(path)
    widgets = findings(execute(with_probe(notebook), OTHER_VALUES, name=path.stem))["widgets"]
    assert len(widgets) >= sum(cells.has_tag(cell, cells.WIDGET) for cell in notebook.cells) >= 1
    for widget in widgets:
        assert widget["moves"]
        assert [move for move in widget["moves"] if move["errors"] or not move["figures"]] == []
