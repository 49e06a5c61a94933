"""Word what is wrong with a file, so that a message is short and safe to print whatever the file holds."""

from collections.abc import Iterable
from itertools import islice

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
