import matplotlib
import matplotlib.pyplot as plt
import pytest

from rbteach import display as show

matplotlib.use("agg")


@pytest.fixture(autouse=True)
def course_style():
    with plt.rc_context():
        show.setup()
        yield
    plt.close("all")


@pytest.fixture
def said(monkeypatch):
    """The Markdown that has been shown."""
    texts = []
    monkeypatch.setattr("rbteach.display.notebook.display", lambda data, raw: texts.append(data["text/markdown"]))
    return texts
