"""CSV that is safe to open in a spreadsheet, and that reads back exactly."""

import csv
import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence

BOM = b"\xef\xbb\xbf"
"""Start a file with this, or Excel reads its accents in the local code page."""

# Text that already starts with apostrophes gets one more, so that taking one off is always right.
_FORMULA = re.compile(r"'*(?:[\t\r]|\s*[=+\-@])")
_NUMBER = re.compile(r"-\d+(?:[.,]\d+)*(?:[eE][+-]?\d+)?")


def csv_cell(cell: object) -> str:
    """A number with all its digits, or text that no spreadsheet runs as a formula."""
    if cell is None:
        return ""
    if isinstance(cell, float):
        return repr(float(cell)).removesuffix(".0") if math.isfinite(cell) else ""
    text = str(cell)
    return "'" + text if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def unguarded(text: str) -> str:
    """The text as it was before `csv_cell` guarded it, or another program did, as in ="007"."""
    if wrapped := re.fullmatch(r'="([^"]*)"', text):
        return wrapped[1]
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def csv_rows(rows: Iterable[Iterable[object]]) -> bytes:
    """The rows as UTF-8 lines. Call it again and again to stream a large file."""
    text = io.StringIO()
    csv.writer(text).writerows(map(csv_cell, row) for row in rows)
    return text.getvalue().encode(errors="replace")


def csv_file(table: Mapping[str, Iterable[object]] | Sequence[Mapping[str, object]]) -> bytes:
    """A whole file, from a dict of columns or from a dict for each row."""
    if isinstance(table, Mapping):
        return BOM + csv_rows([table, *zip(*table.values(), strict=True)])
    return BOM + csv_rows([table[0], *(row.values() for row in table)])
