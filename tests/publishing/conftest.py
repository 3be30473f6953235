import os
import shutil

import nbformat
import pytest
from playwright.sync_api import sync_playwright

from rbteach.publishing import cells


@pytest.fixture
def page():
    """A page in the machine's Chromium. Without one the test is skipped, except in CI."""
    program = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if program is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on the PATH.")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=["--disable-quic"])
        tab = browser.new_page(viewport={"width": 1280, "height": 1000})
        tab.set_default_timeout(120_000)
        yield tab
        browser.close()


@pytest.fixture
def notebook_of():
    """Make a notebook from sources, or (source, tag) pairs. A source that begins with "#" is Markdown."""

    def make(*parts):
        notebook = nbformat.v4.new_notebook()
        for part in parts:
            source, *tags = (part,) if isinstance(part, str) else part
            new_cell = nbformat.v4.new_markdown_cell if source.startswith("#") else nbformat.v4.new_code_cell
            notebook.cells.append(new_cell(source, metadata={"tags": tags}))
        return cells.cleaned(notebook)

    return make
