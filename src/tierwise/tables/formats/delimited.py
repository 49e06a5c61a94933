"""Read CSV, TSV and pasted text."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tierwise.core.messages import Message, Option
from tierwise.errors import InputError
from tierwise.tables import limits
from tierwise.tables.cells import TEXT
from tierwise.tables.csv_out import unguarded
from tierwise.tables.fields import Chosen, Fields
from tierwise.tables.formats.regular_csv import regular_columns
from tierwise.tables.grid import Grid, Habit, grid_under
from tierwise.tables.header import Header, find_header
from tierwise.tables.numbers.spelling import COMMA, POINT, spelling
from tierwise.tables.problems import quoted
from tierwise.tables.source import still_reading

_DELIMITERS = ",;\t|"
_MOST_NOTED = 1000
_FEW_LINES = 1000
"""So few are read faster one by one than as arrays."""
_CHUNK_CELLS = 4096
"""Small enough that rows are freed before the garbage collector grows interested in them."""


class _Dialect(NamedTuple):
    delimiter: str
    header: Header
    merit: tuple[bool, int, bool, int, float]


def read_delimited(name: str, data: bytes, fields: Fields, chosen: Chosen, mark: str | None) -> Grid:
    """The table in UTF-8 text. Its delimiter is the one under which the header makes sense. `mark` is the user's."""
    if b"\0" in data:
        if data.endswith(b"\0" * 16):
            raise InputError(f"{name} ends in empty bytes: it was not saved or copied in full. Export it again.")
        data = re.sub(rb'(?<!\0)\0++(?=[,;\t|"\r\n]|$)', b"", data).replace(b"\0", "\ufffd".encode())
    data = data.removesuffix(b"\x1a")  # the end-of-file mark of DOS
    lines = max(data.count(b"\n"), data.count(b"\r"))
    _check_lines(name, data, lines)
    declared = re.match(rb'"?sep=([ -~\t])"?[,;\t ]*(?:\r\n?|\n)', data, re.IGNORECASE)
    skipped = 1 if declared else 0
    data = data[declared.end() :] if declared else data
    delimiters = declared[1].decode() if declared and declared[1] != b'"' else _DELIMITERS
    dialects = [dialect for delimiter in delimiters if (dialect := _try(data, delimiter, fields, chosen))]
    if not dialects:
        raise InputError(f"{name} is empty, or does not start with a table. Save or export it again.")
    best, notes = max(dialects, key=lambda dialect: dialect.merit), list[str]()
    if best.delimiter == COMMA and not declared and mark != POINT:
        best, notes = _unless_decimal_commas(name, data, best, dialects, told=mark == COMMA)
    delimiter, header, _ = best
    width = len(header.cells)
    limits.check_shape(name, lines, width, cells=data.count(delimiter.encode()))
    first = skipped + header.at + 2
    habit: Habit = "code" if width == 1 else "csv" if delimiter == "," else "any"
    grid = grid_under(name, header, first - 1, habit, fields, chosen)
    grid.notes += notes
    if lines > _FEW_LINES and (columns := regular_columns(data, delimiter, width, header.at + 1)):
        grid.columns, lengths = list(columns), np.full(len(columns[0]), width, dtype=np.int32)
    else:
        try:
            lengths = _fill(grid, _reader(data, delimiter, strict=True), header.at + 1)
        except csv.Error:
            lengths = _fill(grid, _lenient_records(name, data, delimiter, skipped), header.at + 1)
    grid.rows = np.arange(first, first + len(lengths))
    grid.problems = {first + index: problem for index, problem in grid.problems.items()}
    _check_lengths(grid, lengths, ended=data.endswith((b"\n", b"\r")))
    grid.headers = [unguarded(cell) for cell in grid.headers]
    if b"'" in data or b'="' in data:
        for column in grid.columns:
            is_guarded = np.strings.startswith(column, "'") | np.strings.startswith(column, '="')
            for index in np.flatnonzero(is_guarded).tolist():
                column[index] = unguarded(column[index])
    return grid


def _unless_decimal_commas(
    name: str, data: bytes, split: _Dialect, dialects: list[_Dialect], *, told: bool
) -> tuple[_Dialect, list[str]]:
    """One column with decimal commas is saved without quotes, and looks like two if its header has a comma as well."""
    whole = next((one for one in dialects if len(one.header.cells) == 1 and one.header.at == split.header.at), None)
    if whole is None or len(split.header.cells) != 2 or len(split.header.match.found) == 2:
        return split, []
    is_sentence = re.search(r", [^\W\dA-Z]", whole.header.cells[0]) is not None
    if not (told or is_sentence):
        return split, []
    rows = islice(_reader(data, whole.delimiter, strict=False), whole.header.at + 1, _MOST_NOTED)
    lines = [row[0] for row in rows if row and COMMA in row[0]]
    numbers = [line for line in lines if (spelt := spelling(line)) and COMMA in spelt.marks]
    if 2 * len(numbers) <= len(lines):
        return split, []
    if told or any(re.search(r",0\d", number) for number in numbers):  # no cell of its own would say 00 or 05
        return whole, []
    doubt = "{line} is read as two cells. If it is one number, set {option}."
    comma = Option("decimal", "comma")
    return split, [Message("split-at-comma", doubt, at=name, line=quoted(numbers[0]), option=comma)]


def _check_lines(name: str, data: bytes, lines: int) -> None:
    limits.check_shape(name, lines, 1)
    step = limits.LINE_BYTES
    for start in range(0, len(data) - step, step):
        if data.find(b"\n", start, start + step) < 0 and data.find(b"\r", start, start + step) < 0:
            raise InputError(f"{name} has a line longer than the limit of {limits.megabytes(step)}. Is it a table?")


def _reader(data: bytes, delimiter: str, *, strict: bool, tail: tuple[str, ...] = ()) -> Any:
    lines = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", newline="")
    return csv.reader(chain(lines, tail), delimiter=delimiter, skipinitialspace=delimiter != " ", strict=strict)


def _try(data: bytes, delimiter: str, fields: Fields, chosen: Chosen) -> _Dialect | None:
    rows: list[list[str]] = []
    cells = 0
    try:
        for row in islice(_reader(data, delimiter, strict=False), 2 * limits.HEADER_ROWS):
            rows.append(row[: limits.COLUMNS + 1])
            if (cells := cells + len(row)) > 4 * limits.COLUMNS:
                break
    except csv.Error:
        pass  # reported, with its row, if this delimiter is chosen
    header = find_header(rows, fields, chosen)
    if header is None:
        return None
    below = [len(row) == len(header.cells) for row in rows[header.at :] if row]
    even = sum(below) / len(below)
    splits = len(header.cells) > 1 and even > 0.5
    return _Dialect(delimiter, header, (header.match.fits, len(header.match.found), splits, -header.at, even))


def _lenient_records(name: str, data: bytes, delimiter: str, skipped: int) -> Iterator[list[str]]:
    """A quote in the middle of a cell is harmless as long as it swallows no line end."""
    # A quote that is still open at the end swallows the added line, which gives it away.
    reader = _reader(data, delimiter, strict=False, tail=("\n",))
    cause = "the file is cut short"
    try:
        for count, row in enumerate(reader, 1):
            if reader.line_num > count:
                break
            yield row
        else:
            return
    except csv.Error:
        cause = f"a cell is over {csv.field_size_limit():,} characters long"
    sound = 0
    with suppress(csv.Error):
        for _ in _reader(data, delimiter, strict=True):
            sound += 1
    raise InputError(f"{name}, row {skipped + sound + 1}: a quotation mark is not closed, or {cause}. Correct it.")


def _fill(grid: Grid, records: Iterator[list[str]], above: int) -> NDArray[np.int32]:
    """Put the cells into the grid, and return how many each row had. Problems are keyed by index."""
    width = len(grid.headers)
    grid.problems = {}
    parts: list[list[NDArray[Any]]] = [[] for _ in range(width)]
    blocks: list[list[str]] = [[] for _ in range(width)]
    lengths: list[int] = []
    records = islice(records, above, None)
    while chunk := list(islice(records, max(1, min(256, _CHUNK_CELLS // width)))):
        sizes = list(map(len, chunk))
        if sizes.count(width) < len(sizes):
            for index, row in enumerate(chunk, len(lengths)):
                if "".join(row[width:]).strip() and len(grid.problems) < _MOST_NOTED:
                    grid.problems[index] = (
                        f"has {len(row)} cells under {width} headers. "
                        "Put quotes around any name or number that holds the separator, or add the missing header"
                    )
                row[width:] = []
                row += [""] * (width - len(row))
        lengths += sizes
        still_reading(len(lengths) * width)
        for block, cells in zip(blocks, zip(*chunk, strict=True), strict=True):
            block += map(str.strip, cells)
        if len(blocks[0]) * width > 100 * _CHUNK_CELLS:
            _pack(blocks, parts)
    _pack(blocks, parts)
    grid.columns = [np.concatenate(parts.pop(0)) for _ in range(width)]
    return np.array(lengths, dtype=np.int32)


def _pack(blocks: list[list[str]], parts: list[list[NDArray[Any]]]) -> None:
    for block, part in zip(blocks, parts, strict=True):
        part.append(np.array(block, dtype=TEXT))
        block.clear()


def _check_lengths(grid: Grid, lengths: NDArray[np.int32], *, ended: bool) -> None:
    """Catch rows whose cells may have slipped into the wrong columns, or that the end of the file cut off."""
    records = np.flatnonzero(lengths > 0)
    if not len(records):
        return
    width = len(grid.headers)
    named = max(position for position, header in enumerate(grid.headers) if header) + 1
    short = records[lengths[records] < named]
    if not ended and short[-1:].tolist() == [len(lengths) - 1] and 2 * (len(short) - 1) < len(records):
        grid.problems[grid.row(-1)] = "ends early, so the file seems cut short. Export it again, or complete the row"
    elif not ended and len(records) > 4 and width - 1 in grid.found.values():
        sizes = np.strings.str_len(grid.columns[-1][records[-_MOST_NOTED:]])
        if 0 < sizes[-1] < sizes[:-1].min() and grid.columns[-1][-1][:1].isdigit():
            doubt = f"ends in {quoted(grid.columns[-1][-1])}, with no line end. Check that the file is not cut short"
            grid.doubts[grid.row(-1)] = doubt
    # An extra separator after every row is a habit of the exporter. After some rows, it may be inside a number.
    long = records[lengths[records] > max(width, lengths[records].min())]
    for index in np.union1d(short, long)[:_MOST_NOTED].tolist():
        grid.doubts[grid.row(index)] = f"has {lengths[index]} cells under {width} headers. Check that none has slipped"
