"""What a paper's folder provides, and its replication from stored or new results."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cache, cached_property

import pandas as pd

from rbteach.papers import compare
from rbteach.papers.claim import FAILS, HOLDS, PARTLY, UNCONFIRMED, Claim, Evidence, Rule
from rbteach.papers.rows import Load
from rbteach.studies import load_results

stored: Load = cache(load_results)

_ANSWERS = {HOLDS: "yes", PARTLY: "in part", FAILS: "no", UNCONFIRMED: "undecided"}


@dataclass(frozen=True, kw_only=True, eq=False)
class Paper:
    """A paper, the ways in which it can be read, its printed numbers, and its claims."""

    title: str  # short, with its authors if we know them
    citation: str
    summary: str  # what it gets right, and then what it does not
    readings: Mapping[str, str]  # each with its meaning; the first comes nearest to the printed tables
    numbers: Evidence  # the long table of `compare`, under a reading
    rules: Sequence[Rule]  # one for each distinct claim
    questions: Sequence[Rule] = ()  # our own, which are not counted
    terms: str = ""  # explains the abbreviations
    lesson: int = 99  # papers are listed in the course's order

    def claims(self) -> list[Claim]:
        """Return the verdicts, from the stored studies."""
        return Replication(self).judge(self.rules)


@dataclass(frozen=True, eq=False)
class Replication:
    """A paper beside our results. `load` gives those of a study by its name."""

    paper: Paper
    load: Load = stored

    @property
    def reading(self) -> str:
        """The reading under which the claims are judged."""
        return next(iter(self.paper.readings))

    @cached_property
    def all_numbers(self) -> pd.DataFrame:
        """Every printed number beside ours, under every reading."""
        parts = [self.paper.numbers(self.load, name).assign(reading=name) for name in self.paper.readings]
        return pd.concat(parts, ignore_index=True)

    @cached_property
    def numbers(self) -> pd.DataFrame:
        """The same under `reading` alone."""
        return self.paper.numbers(self.load, self.reading).assign(reading=self.reading)

    @property
    def tables(self) -> pd.DataFrame:
        """How well each table is reproduced under `reading`."""
        return compare.by_table(self.numbers).drop(columns="reading").set_index("table")

    def judge(self, rules: Sequence[Rule], *, others: bool = True) -> list[Claim]:
        """Apply some rules. With `others`, look at the other readings too."""
        return [rule.apply(self.load, list(self.paper.readings), others=others) for rule in rules]

    def claims(self, *, others: bool = True) -> pd.DataFrame:
        """Return a row for each of the paper's claims."""
        return pd.DataFrame(map(asdict, self.judge(self.paper.rules, others=others)))

    def questions(self) -> pd.DataFrame:
        """Return a row for each of our own questions, which the paper does not ask."""
        rows = [asdict(found) for found in self.judge(self.paper.questions, others=False)]
        table = pd.DataFrame(rows, columns=["claim", "verdict", "measure", "ours", "mc_se", "reading", "rule", "cases"])
        return table.rename(columns={"claim": "question", "verdict": "answer"}).replace({"answer": _ANSWERS})
