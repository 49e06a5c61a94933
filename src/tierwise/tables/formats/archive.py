"""Check a zipped workbook against the limits before it is parsed."""

import io
import re
import zipfile
from typing import NamedTuple

from tierwise.errors import InputError
from tierwise.tables import limits
from tierwise.tables.formats import error_cells, merged_cells, percent_cells
from tierwise.tables.source import Upload, password_protected

_MOST_PARTS = 10_000


class Archive(NamedTuple):
    data: bytes
    merges: dict[str, list[merged_cells.Merge]]
    """By sheet, for an .ods file."""
    has_percents: bool


def checked_archive(file: Upload) -> Archive:
    """The workbook, packed again if it has errors or percentages to bring out."""
    with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        parts = archive.infolist()
        limits.check_unpacked(file.name, sum(part.file_size for part in parts))
        names = {part.filename for part in parts}

        def read(name: str) -> bytes:
            return _read(archive, archive.getinfo(name)) if name in names else b""

        if any(part.flag_bits & 1 for part in parts) or b"encryption-data" in read("META-INF/manifest.xml"):
            raise password_protected(file.name)
        _check_kind(file.name, names)
        stale = re.search(rb'fullCalcOnLoad="(?:1|true)"', read("xl/workbook.xml")) is not None
        styles = percent_cells.xlsx_styles(read("xl/styles.xml"))
        changed, merges = {}, {}
        for part in parts:
            # Reading every part proves the sizes that the archive declares.
            content = fixed = _read(archive, part)
            if part.filename == "content.xml":
                limits.check_area(file.name, _ods_area(content))
                fixed, merges = percent_cells.in_ods(error_cells.in_ods(content)), merged_cells.in_ods(content)
            elif b"sheetData" in content:
                limits.check_area(file.name, _xlsx_area(content))
                fixed = percent_cells.in_xlsx(error_cells.in_xlsx(content, stale=stale), styles)
            if fixed != content:
                changed[part.filename] = fixed
        if not changed:
            return Archive(file.data, merges, False)
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as copy:
            for name in sorted(names):
                copy.writestr(name, changed.get(name) or read(name))
        return Archive(packed.getvalue(), merges, any(percent_cells.MARK.encode() in part for part in changed.values()))


def _check_kind(name: str, parts: set[str]) -> None:
    if len(parts) > _MOST_PARTS or not (parts & {"content.xml", "[Content_Types].xml"}):
        raise InputError(f"{name} is a zip archive, not a workbook. Unpack it, or save the table as .xlsx.")
    if "xl/workbook.bin" in parts:
        raise InputError(
            f"{name} is a binary workbook (.xlsb), whose error cells cannot be told from empty ones. Save it as .xlsx."
        )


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
    largest = last_column = 0
    sheet = ""
    for cell in merged_cells.ods_cells(content):
        if b"value" in cell.attributes:
            sheet, last_column = cell.sheet, max(last_column * (cell.sheet == sheet), cell.column)
            largest = max(largest, cell.row * last_column)
    return largest
