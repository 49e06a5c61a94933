"""Split large delimited text with NumPy, several times faster than `csv`, where every row is regular.

Regular rows have one cell for each header, and quotation marks only around whole cells. For anything else the answer is
None, and the caller reads the text row by row. So the cells are always those that `csv` gives, stripped.
"""

import csv
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from tierwise.core.arrays import Ints
from tierwise.tables.cells import TEXT
from tierwise.tables.source import still_reading

_BLOCK = 1 << 21
"""Bytes at a time, which stay in the processor's cache."""
_MOST_PADDED = 16 * _BLOCK
"""A block's column is padded to its longest cell, so one huge cell must not be allowed to fill the memory."""
_MOST_COLUMNS = 500
"""With more, a block has too few rows for arrays to pay."""
_QUOTE, _LINE_FEED, _RETURN, _SPACE = b'"\n\r '
Bytes = NDArray[np.uint8]


def regular_columns(data: bytes, delimiter: str, width: int, above: int) -> list[NDArray[Any]] | None:
    """The columns of UTF-8 text without its first `above` rows."""
    if not 1 < width <= _MOST_COLUMNS or delimiter == " ":
        return None
    parts: list[list[NDArray[Any]]] = [[] for _ in range(width)]
    start = 0
    while start < len(data):
        is_last = start + _BLOCK >= len(data)
        text = data[start:].rstrip(b"\r\n") + b"\n" if is_last else data[start : start + _BLOCK]
        block = np.frombuffer(text, np.uint8)
        quotes = np.flatnonzero(block == _QUOTE)
        ends = np.flatnonzero((block == ord(delimiter)) | (block == _LINE_FEED))
        if len(quotes):
            ends = ends[np.searchsorted(quotes, ends) % 2 == 0]
        rows = np.flatnonzero(block[ends] == _LINE_FEED)
        if len(rows) <= above or (np.diff(rows, prepend=-1)[above:] != width).any():
            return None
        ends = ends[: rows[-1] + 1]
        quotes = quotes[quotes < ends[-1]]
        if (is_last and ends[-1] < len(block) - 1) or not _is_plain(block[: ends[-1] + 1], quotes, ord(delimiter)):
            return None
        starts, skipped = np.append(0, ends[:-1] + 1), rows[above] + 1 - width
        longest = int((ends - starts).max())
        if longest * len(rows) > _MOST_PADDED or longest > csv.field_size_limit():
            return None
        still_reading(len(ends))
        padded = np.append(block, np.zeros(longest + 1, np.uint8))
        for position, part in enumerate(parts, skipped):
            part.append(_cells(padded, starts[position::width], ends[position::width]))
        start, above = len(data) if is_last else start + int(ends[-1]) + 1, 0
    return [np.concatenate(parts.pop(0)) for _ in range(width)] if start else None


def _is_plain(block: Bytes, quotes: Ints, delimiter: int) -> bool:
    """Whether every quotation mark opens a cell, closes one or is doubled, and no line ends in a bare return."""
    # Before the first byte comes the last, which ends a line.
    opens = np.isin(block[quotes[::2] - 1], [delimiter, _LINE_FEED, _QUOTE])
    closes = np.isin(block[quotes[1::2] + 1], [delimiter, _LINE_FEED, _RETURN, _QUOTE])
    return bool(opens.all() and closes.all() and (block[np.flatnonzero(block == _RETURN) + 1] == _LINE_FEED).all())


def _cells(block: Bytes, starts: Ints, ends: Ints) -> NDArray[Any]:
    ends = ends - (block[ends - 1] == _RETURN)
    is_quoted = block[starts] == _QUOTE
    starts, ends = starts + is_quoted, ends - is_quoted
    lengths = ends - starts
    longest = max(int(lengths.max()), 1)
    letters = sliding_window_view(block, longest)[starts]
    if lengths.min() < longest:
        letters *= np.arange(longest, dtype=np.int32) < lengths[:, None].astype(np.int32)
    cells: NDArray[Any] = letters.view(f"S{longest}")[:, 0].astype(TEXT)
    # Python strips spaces beyond ASCII too. As signed bytes, those and the control characters all lie below a space.
    edges = np.minimum(block[starts].view(np.int8), block[ends - 1].view(np.int8))
    odd = (lengths > 0) & (edges <= _SPACE)
    if is_quoted.any():
        odd |= (letters == _QUOTE).any(axis=1)
    if odd.any():
        cells[odd] = [cell.replace('""', '"').strip() for cell in cells[odd].tolist()]
    return cells
