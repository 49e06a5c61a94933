"""What Tierwise raises and warns."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A file, table, market or option cannot be used. The message names the place and says what to do."""


class InfeasibleError(ValueError):
    """No lineup meets the business rules. The message says which rules conflict and how far one must move."""


class InputWarning(UserWarning):
    """The input was usable, but part of it was skipped or looks like a mistake."""


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the closest of `choices`, or lists them all."""
    choices = list(choices)
    close = get_close_matches(word, choices, n=1)
    return f"Did you mean '{close[0]}'?" if close else f"Choose from: {', '.join(choices)}."
