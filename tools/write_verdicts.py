"""Write docs/verdicts.md, and the findings in the README, from the papers' stored results."""

import re
import textwrap
from pathlib import Path

from rbteach import papers
from rbteach.papers import compare, markdown
from rbteach.papers.claim import HOW_JUDGED, VERDICTS

ROOT = Path(__file__).resolve().parents[1]
FINDINGS = re.compile(r"(?<=<!-- findings -->\n).*?(?=\n<!-- end of findings -->)", re.DOTALL)
COUNTED = ("hold", "hold partly", "do not hold", "cannot be tested", "not confirmed")

INTRODUCTION = """\
We ask two things of each paper, and keep them apart: do we reproduce its printed numbers, and is each of its claims
true? Our copies of the papers are damaged and their code is not available, so we may still have misread one. Each
paper's replication notebook has every table, every reading that we tried, and our questions for the authors.
`rb.claims(details=True)` computes the verdicts, and `python tools/write_verdicts.py` writes this page."""
NOTES = f"""\
Each distinct claim has one row, with one typical case beside it. A number after ± is its Monte Carlo standard error.
{markdown.MARK} marks a verdict that another reading changes. Our own questions are not the paper's claims, and are not
counted. The rules were written with the results in view, so each gives its margin and how its cases fell."""


def wrapped(text):
    return textwrap.fill(" ".join(text.split(" ")), 120, break_on_hyphens=False, break_long_words=False)


def notebook(name, folder=""):
    return f"{folder}notebooks/replication/{name}.ipynb"


def reproduced(found):
    groups = found.tables.reset_index().groupby("reproduced")["table"].agg(", ".join)
    words = {"yes": "Reproduced", "in part": "In part", "no": "Not reproduced"}
    return " ".join(f"{word}: {groups[key]}." for key, word in words.items() if key in groups)


def section(name, found, claims):
    paper = found.paper
    return [
        f"## {paper.title}",
        wrapped(f"{paper.citation} [Replication notebook]({notebook(name, '../')})."),
        wrapped(paper.summary),
        wrapped(paper.terms),
        wrapped(f"The reading is *{found.reading}*. {paper.readings[found.reading]}."),
        markdown.verdicts(claims),
        markdown.rules(claims),
        markdown.answers(found.questions()),
    ]


def verdicts_page(every, claims):
    counts = [
        [found.paper.title, reproduced(found), *((claims[name].verdict == verdict).sum() for verdict in VERDICTS)]
        for name, found in every.items()
    ]
    parts = [
        "# Verdicts on the papers",
        INTRODUCTION,
        markdown.table(["Paper", "Its tables", *VERDICTS], counts, VERDICTS),
    ]
    parts += ["## How we judge", *map(wrapped, [compare.HOW_COMPARED, compare.HOW_READ, HOW_JUDGED]), NOTES]
    for name, found in every.items():
        parts += section(name, found, claims[name])
    return "\n\n".join(parts) + "\n"


def findings(every, claims):
    verdicts = [verdict for table in claims.values() for verdict in table.verdict]
    counts = [f"{verdicts.count(verdict)} {words}" for verdict, words in zip(VERDICTS, COUNTED, strict=True)]
    last = counts[-1].replace(" not", " is not" if verdicts.count(VERDICTS[-1]) == 1 else " are not")
    opening = (
        f"Of {len(verdicts)} distinct claims, {', '.join(counts[:-1])} and {last}. Each [verdict](docs/verdicts.md) is "
        "under the reading that comes nearest to the paper's printed tables, since we do not have its code."
    )
    rows = [[f"[{found.paper.title}]({notebook(name)})", found.paper.summary] for name, found in every.items()]
    return f"{wrapped(opening)}\n\n{markdown.table(['Paper', 'Finding'], rows)}"


def pages():
    every = {name: papers.replicate(name) for name in papers.paper_names()}
    claims, readme = {name: found.claims() for name, found in every.items()}, ROOT / "README.md"
    return {
        ROOT / "docs" / "verdicts.md": verdicts_page(every, claims),
        readme: FINDINGS.sub(lambda _: findings(every, claims), readme.read_text(encoding="utf-8")),
    }


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8", newline="\n")
