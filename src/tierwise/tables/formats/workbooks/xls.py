"""The marks of an .xls workbook.

They come from parsing copies in which the cells in question have a type that Calamine does report. The patterns could
match other bytes by chance, so only the type of a cell is taken from a copy, and never its value.
"""

import datetime
import io
import re
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

from python_calamine import CalamineWorkbook

from tierwise.tables.cells import UNCALCULATED
from tierwise.tables.formats.workbooks.marks import ERROR, PERCENT_FORMATS, Marks, Rows, unit_of

_DURATION = b"\x2e\x00"
"""The number of the format [h]:mm:ss."""
_ERROR_CODES = rb"[\x00\x07\x0f\x17\x1d\x24\x2a\x2b]"
_FORMULA = rb"(?s)(\x06\x00.{5}\x00.{2})"
"""A formula's record, up to its result."""
_NO_RESULT = re.compile(_FORMULA + rb"\x03\0{5}\xff\xff(?=\0{6}(..)(.{0,2000}))")
_MOST_UNITS = 8
"""Each costs a parse."""


def xls_marks(data: bytes, sheet: str) -> Marks:
    marks, original = Marks(), cache(lambda: _cells(data, sheet))

    def changed_in(copy: bytes) -> Iterable[tuple[int, int, Any, Any]]:
        return () if copy == data else _differences(original(), _cells(copy, sheet))

    for row, column, cell, flag in changed_in(_with_errors_as_flags(data)):
        if cell == "" and isinstance(flag, bool):
            marks.errors[ERROR if flag else UNCALCULATED, column].append(row)
    formats = _formats(data)
    for unit in list(dict.fromkeys(filter(None, formats.values())))[:_MOST_UNITS]:
        numbers = {number for number, shown in formats.items() if shown == unit}
        for row, column, cell, duration in changed_in(_as_durations(data, numbers)):
            if isinstance(duration, datetime.timedelta | datetime.time) and type(cell) in (int, float):
                marks.units[unit, column].append(row)
    return marks


def _with_errors_as_flags(data: bytes) -> bytes:
    """Errors become yes, and formulas that were never calculated become no. Both take the same room in a record."""
    data = re.sub(
        rb"(?s)(\x05\x02\x08\x00.{3}\x00.{2})" + _ERROR_CODES + rb"\x01", lambda cell: cell[1] + b"\1\0", data
    )
    data = re.sub(_FORMULA + rb"\x02\x00" + _ERROR_CODES + rb"(?=.{3}\xff\xff)", lambda cell: cell[1] + b"\1\0\1", data)
    # A program stores empty text for want of a result. A true result of that kind comes from a "" in some formula.
    formulas = (found[3][: int.from_bytes(found[2], "little")] for found in _NO_RESULT.finditer(data))
    if any(re.search(rb"\x17\0[\0\1]", tokens) for tokens in formulas):
        return data
    return _NO_RESULT.sub(lambda cell: cell[1] + b"\1\0\0\0\0\0\xff\xff", data)


def _formats(data: bytes) -> dict[int, str]:
    """The unit of each number format."""
    formats = dict.fromkeys(PERCENT_FORMATS, "%")
    for record in re.finditer(rb"(?s)\x1e\x04(?=.[\0\1](..)(.)\0([\0\1])(.{0,510}))", data):
        width, encoding = (2, "utf-16-le") if record[3] == b"\1" else (1, "latin-1")
        if unit := unit_of(record[4][: record[2][0] * width].decode(encoding, errors="replace")):
            formats[int.from_bytes(record[1], "little")] = unit
    return formats


def _as_durations(data: bytes, formats: set[int]) -> bytes:
    return re.sub(
        rb"(?s)(\xe0\x00[\x10\x14]\x00..)(..)",
        lambda style: style[1] + _DURATION if int.from_bytes(style[2], "little") in formats else style[0],
        data,
    )


def _cells(data: bytes, sheet: str) -> Rows:
    return CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_name(sheet).to_python(skip_empty_area=False)


def _differences(cells: Rows, others: Rows) -> Iterator[tuple[int, int, Any, Any]]:
    """The row, the column and both values of each cell that a copy reads otherwise."""
    for row, (line, other) in enumerate(zip(cells, others, strict=False)):
        if line != other:
            for column, (cell, changed) in enumerate(zip(line, other, strict=False)):
                if cell != changed:
                    yield row, column, cell, changed
