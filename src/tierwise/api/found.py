"""What the public functions return: objects that print as tables, in a terminal and in a notebook."""

from collections.abc import Sequence
from typing import Any, Generic, TypeVar

from tierwise.report.parts import Summary

Held = TypeVar("Held")


class Found(Generic[Held]):
    """A public class around an answer of the lower layers. Any name without an underscore is released for good."""

    def __init__(self, answer: Held) -> None:
        self._answer = answer

    def to_dict(self) -> dict[str, Any]:
        raise NotImplementedError

    def _summaries(self) -> Sequence[Summary]:
        raise NotImplementedError

    def _warnings(self) -> Sequence[str]:
        """A notebook shows them with the summaries."""
        return getattr(self._answer, "notes", ())

    def __repr__(self) -> str:
        from tierwise.report import terminal

        return terminal.as_text(*self._summaries())

    def _repr_html_(self) -> str:
        from tierwise.report import notebook

        return notebook.as_html(*self._summaries(), notes=self._warnings())


# Tierwise's own way into a `Found`. As attributes, these would be public names.


def answer_of(found: Found[Held]) -> Held:
    return found._answer


def summaries_of(found: Found[Held]) -> Sequence[Summary]:
    return found._summaries()
