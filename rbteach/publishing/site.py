"""What `rbteach run` writes: executed notebooks, their pages, and for the whole course an index."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from html import escape
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode

from rbteach.errors import InputError
from rbteach.publishing import cells, course, parameters
from rbteach.publishing.execution import execute
from rbteach.publishing.files import make_folder, write_all
from rbteach.publishing.pages import title_of, to_html

INDEX = "index.html"
_STAMP = "rbteach_sources"
_INTRODUCTION = """# Robust regression and the bootstrap

How to fit a regression that a few bad rows cannot spoil, and how to give it intervals that cover. These pages show
each lesson with its results. To move the sliders and do the exercises, open the course with `rbteach lab`.
"""


def run(path: Path, given: Mapping[str, Any], out: Path, *, progress: bool = False) -> Iterator[Path]:
    """Execute one notebook, and yield the files written."""
    notebook = cells.read(path)
    valid = parameters.defaults(notebook) if given else {}
    values = parameters.checked(given, valid, path.stem, lesson=course.is_lesson(path))
    _prepare(out, [path])
    executed = execute(notebook, values, name=path.stem, progress=progress)
    page = to_html(executed, has_page=lambda name: (out / f"{name}.html").exists(), folder=path.parent)
    yield from _write(out, path, executed, page)


def run_course(paths: Sequence[Path], given: Mapping[str, Any], out: Path, *, progress: bool = False) -> Iterator[Path]:
    """Execute notebooks, each lesson with those of the `given` parameters that it has, and yield the files written."""
    notebooks = {path: cells.read(path) for path in paths}
    valid = {path: parameters.defaults(notebooks[path]) if course.is_lesson(path) else {} for path in paths}
    every_default = {name: value for defaults in valid.values() for name, value in defaults.items()}
    values = parameters.checked(given, every_default, "the lessons", lesson=True)
    _prepare(out, paths)
    titles = {path.stem: title_of(notebook) or path.stem for path, notebook in notebooks.items()}
    for path, notebook in notebooks.items():
        own = {name: value for name, value in values.items() if name in valid[path]}
        executed = execute(notebook, own, name=path.stem, progress=progress)
        page = to_html(executed, has_page=titles.__contains__, navigation=_navigation(titles, path.stem))
        yield from _write(out, path, executed, page)
    write_all(out, {INDEX: _index(titles, values)})
    yield out / INDEX


def _prepare(out: Path, paths: Sequence[Path]) -> None:
    """Refuse to replace a notebook that holds somebody's work: only results of an earlier run may go."""
    make_folder(out)
    for path in paths:
        target = out / f"{path.stem}.ipynb"
        if target.exists() and (target.samefile(path) or not _is_untouched_result(target)):
            raise InputError(
                f"{target} would be overwritten, and may hold your own work. Move it, or choose another --out."
            )


def _is_untouched_result(path: Path) -> bool:
    notebook = cells.read(path)
    return notebook.metadata.get(_STAMP) == _checksum(notebook)


def _checksum(notebook: NotebookNode) -> str:
    return hashlib.sha256("\0".join(cell.source for cell in notebook.cells).encode()).hexdigest()


def _write(out: Path, path: Path, executed: NotebookNode, page: str) -> list[Path]:
    executed.metadata[_STAMP] = _checksum(executed)
    texts = {f"{path.stem}.ipynb": cells.as_text(executed), f"{path.stem}.html": page}
    write_all(out, texts)
    return [out / name for name in texts]


def _navigation(titles: Mapping[str, str], name: str) -> str:
    names = list(titles)
    at = names.index(name)
    before = [f'<a href="{other}.html" rel="prev">← {escape(titles[other])}</a>' for other in names[:at][-1:]]
    after = [f'<a href="{other}.html" rel="next">{escape(titles[other])} →</a>' for other in names[at + 1 :][:1]]
    return "".join(["<nav>", *before, f'<a href="{INDEX}">Contents</a>', *after, "</nav>"])


def _index(titles: Mapping[str, str], values: Mapping[str, Any]) -> str:
    rows = [
        f'| [{title}]({name}.html) | <a href="{name}.ipynb" download>{name}.ipynb</a> |'
        for name, title in titles.items()
    ]
    parts = [_INTRODUCTION, "\n".join(["| Page | Notebook |", "|---|---|", *rows])]
    if values:
        parts.append(f"Run with {', '.join(f'`{name} = {value!r}`' for name, value in values.items())}.")
    return to_html(nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell(part) for part in parts]))
