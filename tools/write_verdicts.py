"""Write docs/verdicts.md from `rb.claims()`."""

import math
from pathlib import Path

from rbteach.papers import PAPERS, claims
from rbteach.papers.claim import VERDICTS

PAGE = Path(__file__).resolve().parents[1] / "docs" / "verdicts.md"

INTRODUCTION = """\
# Verdicts on the papers' claims

`rb.claims(details=True)` computes these tables from the studies in `data/results/`, and
`python tools/write_verdicts.py` writes this page. The ± figure is one Monte Carlo standard error. Our copies of the
papers are damaged and their code is not available, so each verdict is on our reading, which the paper's page gives.
"""


def row(*cells):
    return "| " + " | ".join(str(cell).replace("|", "\\|") for cell in cells) + " |"


def table(header, rows):
    return "\n".join([row(*header), row(*["---"] * len(header)), *(row(*cells) for cells in rows)]) + "\n"


def figure(value, digits=4):
    return "" if math.isnan(value) else f"{float(f'{value:.{digits}g}'):g}"


def ours(claim):
    return figure(claim.ours, 3) + (f" ± {figure(claim.mc_se, 2)}" if claim.mc_se > 0 else "")


def page():
    by_paper = {paper: claims(paper, details=True) for paper in PAPERS}
    counts = [
        [f"[{paper}](papers/{paper}.md)", *((found.verdict == verdict).sum() for verdict in VERDICTS)]
        for paper, found in by_paper.items()
    ]
    parts = [INTRODUCTION, table(["Paper", *VERDICTS], counts)]
    for paper, found in by_paper.items():
        rows = [
            [c.claim, f"**{c.verdict}**", c.measure, figure(c.printed, 6), ours(c), c.rule] for c in found.itertuples()
        ]
        parts += [f"## {paper}\n", table(["Claim", "Verdict", "Measure", "Printed", "Ours", "Rule"], rows)]
    return "\n".join(parts)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
