"""Word what is wrong with a file, so that a message is short and safe to print whatever the file holds."""

from collections.abc import Iterable
from itertools import islice

from tierwise.errors import InputError

SHOWN = 8


def printable(text: str, most: int = 200) -> str:
    """The text cut to a length, with control characters spelt out."""
    text = text if len(text) <= most else text[: most - 1] + "…"
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() or char in "\xa0\u202f" else ascii(char)[1:-1] for char in text)


def quoted(cell: object) -> str:
    return f"'{printable(str(cell), 50)}'"


def listed(cells: Iterable[object], most: int = 12) -> str:
    first = [quoted(cell) for cell in islice(cells, most + 1)]
    return ", ".join(first[:most]) + (", …" if len(first) > most else "")


class Problems:
    """What is wrong with a table, gathered so that the user can mend it all in one go."""

    def __init__(self) -> None:
        self._lines: dict[tuple[int, int], str] = {}
        self.unlisted = 0

    def add(self, row: int, column: int, line: str) -> None:
        """Note a problem, unless the cell already has one. Column -1 is the whole row, and then speaks for it."""
        if (row, -1) not in self._lines:
            self._lines.setdefault((row, column), line)

    def check(self) -> None:
        if not self._lines:
            return
        lines = [self._lines[place] for place in sorted(self._lines)[:SHOWN]]
        more = len(self._lines) - len(lines) + self.unlisted
        raise InputError("\n".join(lines + [f"… and {more:,} more."] * (more > 0)))
