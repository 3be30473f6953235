"""The helpers that only learners' earlier copies of the lessons call, called as those copies do."""

import matplotlib.pyplot as plt

from rbteach.display import medlad as medlad_lesson
from rbteach.display import wild as wild_lesson
from rbteach.display import wmm as wmm_lesson
from rbteach.papers import medlad, wild
from rbteach.studies import load_results


def test_the_tables():
    assert "0.1265" in repr(medlad_lesson.beside(medlad.beside_printed(), 7))
    assert all(
        word in repr(wmm_lesson.beside(3, "beta0", contamination=0.1)) for word in ("raw", "standardised", "0.451")
    )
    averages = wild_lesson.beside(wild.table(9), 2).xs("average", level="coefficient")
    assert averages.loc[0.1, "RBootLiuMM"].startswith("0.18 | ")


def test_the_wild_figures():
    wild_lesson.standard_errors(load_results("wild"), "")
    assert [len(ax.lines) for ax in plt.gcf().axes] == [6] * 6
    wild_lesson.across_rows(load_results("wild_rows"), "")
    assert [len(points.get_offsets()) for points in plt.gcf().axes[0].collections] == [120, 6]
    plt.close("all")
