"""Checks of a learner's answers."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np

from rbteach.display.notebook import quiet, say


def _unanswered(answer: Any) -> bool:
    return answer is None or answer is ... or (isinstance(answer, tuple | list) and any(map(_unanswered, answer)))


@dataclass(frozen=True, eq=False)
class Exercise:
    """The right answer to a question, and what to say to the wrong answers that learners tend to give.

    `expected`, and each value in `mistakes`, is a number, an array, a word, a set, or a function that returns one.
    Such a function is called with the keywords given to `check`, so an answer can depend on the lesson's parameters.
    """

    expected: Any
    _: KW_ONLY
    hint: str  # for a wrong answer that is none of the known mistakes
    mistakes: Mapping[str, Any] = field(default_factory=dict)  # feedback -> the answer that earns it
    praise: str = ""  # what the right answer shows
    rtol: float = 0.01
    atol: float = 1e-9
    probe: Callable[..., Any] | None = None  # (answer, **keywords) -> what to compare, as for a learner's function

    def check(self, answer: Any, /, **given: Any) -> None:
        """Say whether an answer is right, and if not, why. Say nothing while it is None or `...`."""
        right, feedback = self.judge(answer, **given)
        if right is not None:
            say(f"**{'✓ Right' if right else '✗ Not yet'}.** {feedback}")

    def verify(self, answer: Any, /, **given: Any) -> None:
        """Check a model solution, and raise AssertionError unless it is right."""
        right, feedback = self.judge(answer, **given)
        if not right:
            raise AssertionError(f"The solution is wrong. {feedback}")
        say(f"**✓ Right.** {feedback}")

    def judge(self, answer: Any, /, **given: Any) -> tuple[bool | None, str]:
        """Return whether the answer is right, or None if there is none yet, with the feedback."""

        def value(source: Any) -> Any:
            return source(**given) if callable(source) else source

        with quiet():
            if self.probe is not None and not _unanswered(answer):
                try:
                    answer = self.probe(answer, **given)
                except Exception as error:  # a learner's code may raise anything
                    return False, f"Trying your answer raised `{type(error).__name__}: {error}`. {self.hint}"
            if _unanswered(answer):
                return None, "There is no answer yet."
            expected = value(self.expected)
            if self._same(answer, expected):
                return True, self.praise
            for feedback, mistake in self.mistakes.items():
                if self._same(answer, value(mistake)):
                    return False, feedback
        return False, f"{self._difference(answer, expected)} {self.hint}".strip()

    def _same(self, answer: Any, expected: Any) -> bool:
        if isinstance(expected, str):
            return isinstance(answer, str) and answer.strip().casefold() == expected.casefold()
        try:
            if isinstance(expected, set):
                return set(answer) == expected
            ours, theirs = (np.squeeze(np.asarray(item, dtype=float)) for item in (expected, answer))
        except (TypeError, ValueError):
            return False
        return ours.shape == theirs.shape and bool(np.allclose(theirs, ours, self.rtol, self.atol))

    def _difference(self, answer: Any, expected: Any) -> str:
        """Describe what is wrong with an answer's form or size, without giving the right one away."""
        if isinstance(expected, str | bool):
            return ""
        try:
            if isinstance(expected, set):
                return f"{len(expected - set(answer))} missing, and {len(set(answer) - expected)} too many."
            ours, theirs = (np.squeeze(np.asarray(item, dtype=float)) for item in (expected, answer))
        except (TypeError, ValueError):
            wanted = "a list" if isinstance(expected, set) else "numbers" if np.ndim(expected) else "a number"
            return f"We expected {wanted}, and got a value of type `{type(answer).__name__}`."
        if ours.shape != theirs.shape:
            wanted = f"the shape {ours.shape}" if ours.ndim else "one number"
            return f"We expected {wanted}, and got {f'the shape {theirs.shape}' if theirs.ndim else 'one number'}."
        if np.isnan(theirs).any():
            return "Your answer holds NaN."
        if ours.ndim == 0:
            return f"{float(theirs):.4g} is too {'large' if theirs > ours else 'small'}."
        return f"{np.isclose(theirs, ours, self.rtol, self.atol).sum()} of the {ours.size} values are right."
