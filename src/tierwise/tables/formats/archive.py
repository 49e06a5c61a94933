"""Check a zipped workbook against the limits before it is parsed."""

import io
import re
import zipfile

from tierwise.errors import InputError
from tierwise.tables import limits
from tierwise.tables.formats import error_cells
from tierwise.tables.source import Upload

_MOST_PARTS = 10_000


def checked_archive(file: Upload) -> bytes:
    """The workbook, packed again if it has error cells to bring out."""
    with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        parts = archive.infolist()
        limits.check_unpacked(file.name, sum(part.file_size for part in parts))
        names = {part.filename for part in parts}
        if len(parts) > _MOST_PARTS or not (names & {"content.xml", "[Content_Types].xml"}):
            raise InputError(f"{file.name} is a zip archive, not a workbook. Unpack it, or save the table as .xlsx.")
        stale = "xl/workbook.xml" in names and b'fullCalcOnLoad="1"' in _read(
            archive, archive.getinfo("xl/workbook.xml")
        )
        changed = {}
        for part in parts:
            # Reading every part proves the sizes that the archive declares.
            content = fixed = _read(archive, part)
            if part.filename == "content.xml":
                limits.check_area(file.name, _ods_area(content))
                fixed = error_cells.in_ods(content)
            elif b"sheetData" in content:
                limits.check_area(file.name, _xlsx_area(content))
                fixed = error_cells.in_xlsx(content, stale=stale)
            if fixed != content:
                changed[part.filename] = fixed
        if not changed:
            return file.data
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as copy:
            for name in sorted(names):
                copy.writestr(name, changed.get(name) or _read(archive, archive.getinfo(name)))
        return packed.getvalue()


def _read(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> bytes:
    with archive.open(part) as stream:
        return stream.read(part.file_size + 1)


def _xlsx_area(sheet: bytes) -> int:
    """The sheet's own `dimension` counts cells that are only formatted, so look at those with content."""
    letters = set(re.findall(rb' r="([A-Z]{1,7})\d+"[^<>]*+(?<!/)>', sheet))
    if not letters:
        return 0
    last = max(letters, key=lambda column: (len(column), column))
    columns = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(last)))
    rows = (
        re.findall(rb' r="[A-Z]{1,7}(\d{1,12})"[^<>]*+(?<!/)>', sheet)
        if columns * 1_048_576 > limits.SHEET_CELLS
        else []
    )
    return int(columns * max(map(int, rows), default=1))


def _ods_area(content: bytes) -> int:
    """A few bytes can repeat a cell a billion times."""
    largest = row = column = last_row = last_column = 0
    for tag in re.finditer(rb"<table:(table|table-row|table-cell|covered-table-cell)(?=[\s/>])([^<>]*+)>", content):
        repeated = re.search(rb'-repeated="(\d{1,18})', tag[2]) if b"-repeated" in tag[2] else None
        count = int(repeated[1]) if repeated else 1
        if tag[1] == b"table":
            row = last_row = last_column = 0
        elif tag[1] == b"table-row":
            row, column = row + count, 0
        else:
            column += count
            if b"value" in tag[2]:
                last_row, last_column = row, max(last_column, column)
                largest = max(largest, last_row * last_column)
    return largest
