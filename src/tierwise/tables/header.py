"""Find the header among the first rows, and say what is wrong with it."""

from collections import Counter
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from itertools import islice
from typing import NamedTuple

from tierwise.errors import InputError
from tierwise.tables import limits
from tierwise.tables.cells import cell_text
from tierwise.tables.fields import Chosen, Fields, Match, key, match, positions
from tierwise.tables.problems import listed, printable, quoted


class Header(NamedTuple):
    at: int
    """How many rows stand above it."""
    cells: tuple[str, ...]
    match: Match
    above: str
    """The first text above it, such as a title."""


def find_header(rows: Iterable[Sequence[object]], fields: Fields, chosen: Chosen) -> Header | None:
    """The row that fits best, else the likeliest one. None if every row is empty."""
    read = ((index, tuple(map(cell_text, row))) for index, row in enumerate(rows))
    head = list(islice(((index, cells) for index, cells in read if any(cells)), limits.HEADER_ROWS))
    if not head:
        return None
    # A header reaches as far to the right as the rows below it, and a title does not.
    reach = [max(i for i, cell in enumerate(cells) if cell) for _, cells in head]
    usual = max(Counter(reach).items(), key=lambda item: (item[1], item[0]))[0]
    first_full = next(place for place, last in enumerate(reach) if last >= usual)
    has_digits = [any(char.isdigit() for cell in cells for char in cell[:40]) for _, cells in head] + [False]
    # Only the rows down to the first few of data can be the header, unless none of them fits.
    matches: list[Match] = []
    for place, (_, cells) in enumerate(head):
        matches.append(match(cells, fields, chosen))
        if matches[-1].fits and has_digits[place + 1] and reach[place] >= usual:
            break

    def merit(place: int) -> tuple[bool, int, bool, bool]:
        found = matches[place]
        named = len(found.found) if found.fits or (() not in fields.layouts and len(found.found) > 1) else 0
        return found.fits, named, found.fits and has_digits[place + 1], place >= first_full

    best = max(range(len(matches)), key=merit)
    above = " ".join(filter(None, head[0][1])) if best else ""
    return Header(*head[best], matches[best], above)


def check_header(source: str, headers: Sequence[str], found: Match, fields: Fields, chosen: Chosen) -> None:
    """Raise for every missing and doubled column. `source` names the file and the header's row."""
    if found.fits and not found.doubled:
        return
    lines = [
        f"{source}: there is no column {quoted(header)}, which --column asks for."
        for _, header in chosen
        if header and not positions(headers, header)
    ]
    if not found.fits and () not in fields.layouts:
        nearest = min(fields.layouts, key=lambda layout: sum(name not in found.found for name in layout))
        spare = {key(header): header for i, header in enumerate(headers) if header and i not in found.found.values()}
        for name in nearest:
            if name not in found.found and not dict(chosen).get(name):
                close = get_close_matches(key(name), spare, n=1, cutoff=0.7)
                flag = _flag(name, spare[close[0]] if close else "HEADER")
                lines.append(f"{source}: the column '{name}' is missing. Add it, or name the one that holds it: {flag}")
    if lines:
        lines.append(f"The columns found are {listed(filter(None, headers)) or 'none'}.")
        if sum(map(bool, headers)) == 1:
            lines.append("Columns must be separated by commas, semicolons or tabs.")
    for name, at in found.doubled.items():
        rivals = [headers[position] for position in at]
        choice = f", or choose one: {_flag(name, rivals[0])}" if len(set(rivals)) == len(rivals) else "."
        lines.append(f"{source}: the column '{name}' is there more than once, as {listed(rivals)}. Keep one{choice}")
    if lines:
        raise InputError("\n".join(lines))


def _flag(name: str, header: str) -> str:
    pair = f"{name}={printable(header, 50)}"
    return f"--column {pair}" if header.isidentifier() else f"--column '{pair}'"
