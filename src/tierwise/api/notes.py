"""Notes as Python warnings."""

import inspect
import warnings
from collections.abc import Iterable

from tierwise.errors import InputWarning
from tierwise.report.text import safe


def warn(notes: Iterable[str]) -> None:
    """Each warning points at the line that called Tierwise."""
    for note in notes:
        warnings.warn(safe(note), InputWarning, stacklevel=_own_frames())


def _own_frames() -> int:
    count, frame = 0, inspect.currentframe()
    while frame is not None and str(frame.f_globals.get("__name__")).startswith("tierwise."):
        count, frame = count + 1, frame.f_back
    return count
