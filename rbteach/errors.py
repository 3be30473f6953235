"""The one error and the one warning that rbteach raises on purpose."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """The data or an option cannot be used. The message names the cause and what to do."""


class FitWarning(UserWarning):
    """A result was computed, but there is a reason to doubt it."""


def _unlikeness(typed: str, choice: str) -> float:
    """Between two close choices, a wrong letter is likelier than several missing ones."""
    return 0.05 * abs(len(typed) - len(choice)) - difflib.SequenceMatcher(None, choice, typed).ratio()


def suggest(name: object, choices: Iterable[object]) -> str:
    """Return " Did you mean 'x'?" for the choice nearest to `name`, or "" if none is near."""
    folded = {str(choice).casefold(): str(choice) for choice in choices}
    near = difflib.get_close_matches(str(name).casefold(), folded, n=2)
    near.sort(key=lambda choice: _unlikeness(str(name).casefold(), choice))
    return f" Did you mean {folded[near[0]]!r}?" if near else ""
