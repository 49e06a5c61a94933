"""Find the cells that a workbook shows as percentages.

Calamine reads 30% as the bare number 0.3, which would pass for money. In a zipped workbook such a number is turned into
text behind a mark before it is parsed, and into a `Percent` afterwards.
"""

import html
import re
from contextlib import suppress
from typing import Any

from tierwise.tables.cells import Percent

MARK = "\ue000%"
"""It starts with a private-use character, which no typed text does."""

_BUILT_IN = {9, 10}
"""Excel's own numbers for the formats 0% and 0.00%."""
_DURATION = b"\x2e\x00"
"""Its number for the format [h]:mm:ss, as an .xls file stores it."""


def xlsx_styles(styles: bytes) -> list[int]:
    """The numbers of the cell styles that show a percentage."""
    formats = set(_BUILT_IN)
    for tag in re.findall(rb"<(?:\w+:)?numFmt [^<>]*+>", re.split(rb"<(?:\w+:)?dxfs", styles)[0]):
        number, code = re.search(rb'numFmtId="(\d{1,9})"', tag), re.search(rb'formatCode="([^"]*)"', tag)
        if number and code and _is_percent(html.unescape(code[1].decode(errors="replace"))):
            formats.add(int(number[1]))
    sections = re.split(rb"</?(?:\w+:)?cellXfs\b", styles)
    tags = re.findall(rb"<(?:\w+:)?xf\b[^<>]*+>", sections[1]) if len(sections) > 1 else []
    used = (re.search(rb'numFmtId="(\d{1,9})"', tag) for tag in tags)
    return [style for style, number in enumerate(used) if number and int(number[1]) in formats]


def in_xlsx(sheet: bytes, styles: list[int]) -> bytes:
    if not styles:
        return sheet
    cell = (
        rb'(?P<open><(?P<ns>(?:\w+:)?)c)(?=[^<>]*? s="(?:%s)")(?![^<>]*? t="(?!n"))(?P<attributes> [^<>]*+)(?<!/)>'
        rb"(?:<(?P=ns)f\b[^<>]*+>(?:[^<]*+</(?P=ns)f>)?)?<(?P=ns)v>(?=[-\d.])"
    ) % b"|".join(b"%d" % style for style in styles)

    def marked(found: re.Match[bytes]) -> bytes:
        attributes = found["attributes"].replace(b' t="n"', b"")
        return b'%s%s t="str"><%sv>%s' % (found["open"], attributes, found["ns"], MARK.encode())

    return re.sub(cell, marked, sheet)


def in_ods(content: bytes) -> bytes:
    def marked(cell: re.Match[bytes]) -> bytes:
        text = cell[0].replace(b'value-type="percentage"', b'value-type="string"')
        return text.replace(b' office:value="', b' office:string-value="' + MARK.encode())

    if b'value-type="percentage"' not in content:
        return content
    return re.sub(rb'<table:table-cell [^<>]*?value-type="percentage"[^<>]*+>', marked, content)


def in_xls(data: bytes) -> bytes:
    """The workbook with its percentages formatted as durations, which Calamine does tell from numbers.

    The patterns could match other bytes by chance, so take only the type of a cell from it, and never the value.
    """
    formats = set(_BUILT_IN)
    for record in re.finditer(rb"(?s)\x1e\x04(?=.[\0\1](..)(.)\0([\0\1])(.{0,510}))", data):
        wide = record[3] == b"\1"
        code = record[4][: record[2][0] * (1 + wide)].decode("utf-16-le" if wide else "latin-1", errors="replace")
        if _is_percent(code):
            formats.add(int.from_bytes(record[1], "little"))
    return re.sub(
        rb"(?s)(\xe0\x00[\x10\x14]\x00..)(..)",
        lambda style: style[1] + _DURATION if int.from_bytes(style[2], "little") in formats else style[0],
        data,
    )


def restore(rows: list[list[Any]]) -> None:
    """Turn the marked text into percentages."""
    for row in rows:
        for position, cell in enumerate(row):
            if type(cell) is str and cell.startswith(MARK):
                with suppress(ValueError):
                    row[position] = Percent(float(cell.removeprefix(MARK)))


def _is_percent(code: str) -> bool:
    """A quoted or escaped % is only a label: it does not multiply the number by 100."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^\]]*\]', "", code)
