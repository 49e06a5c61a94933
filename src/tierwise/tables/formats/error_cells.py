"""Make a workbook's error cells visible.

Calamine reads `#REF!` as an empty cell, and an empty cell often means "use the default". So the errors are turned
into cells that it does report. A formula that was never calculated is such an error too.
"""

import re

UNCALCULATED = "#NOT CALCULATED"
XLS_ERROR = "#ERROR!"

_CELL = rb"<(?P<ns>(?:\w+:)?)c (?P<attributes>[^<>]*+)>"
_FORMULA = rb"<(?P=ns)f\b[^<>]*+>(?:[^<]*+</(?P=ns)f>)?"


def in_xlsx(sheet: bytes, *, stale: bool) -> bytes:
    """`stale` says that the workbook asks to be calculated when opened, as those written by programs do."""
    if b't="e"' in sheet:
        sheet = re.sub(rb'(<(?:\w+:)?c [^<>]*?\bt=)"e"', rb'\1"str"', sheet)
    if b"f>" not in sheet:
        return sheet
    # XlsxWriter stores 0 for each formula whose result it was not told, whatever it was told of the others.
    value = rb"(?:<(?P=ns)v ?/>|<(?P=ns)v>" + (b"0?" if stale else b"") + rb"</(?P=ns)v>)?"

    def flag(cell: re.Match[bytes]) -> bytes:
        if b't="str"' in cell["attributes"]:
            return cell[0]  # its result is empty text
        attributes = re.sub(rb' ?\bt="\w+"', b"", cell["attributes"])
        return b'<%sc %s t="str"><%sv>%s</%sv></%sc>' % (
            cell["ns"],
            attributes,
            cell["ns"],
            UNCALCULATED.encode(),
            cell["ns"],
            cell["ns"],
        )

    return re.sub(_CELL + _FORMULA + value + rb"</(?P=ns)c>", flag, sheet)


def in_ods(content: bytes) -> bytes:
    """LibreOffice gives an error the value 0 or "", and spells it out only in the text that it displays."""
    if b'value-type="error"' not in content:
        return content

    def flag(cell: re.Match[bytes]) -> bytes:
        return re.sub(rb' \w+:[\w-]*value[\w-]*="[^"]*"', b"", cell[0])[:-1] + b' office:value-type="string">'

    return re.sub(rb'<table:table-cell [^<>]*?value-type="error"[^<>]*+(?<!/)>', flag, content)


def in_xls(data: bytes) -> bytes:
    """The workbook with its errors turned into yes/no cells, which take the same room in a record.

    The patterns could match other bytes by chance, so compare with the original and trust only cells that were empty.
    """
    codes = rb"[\x00\x07\x0f\x17\x1d\x24\x2a\x2b]"
    data = re.sub(rb"(?s)(\x05\x02\x08\x00.{3}\x00.{2})" + codes + rb"\x01", lambda cell: cell[1] + b"\1\0", data)
    formula = rb"(?s)(\x06\x00.{5}\x00.{2})\x02\x00" + codes + rb"(?=.{3}\xff\xff)"
    return re.sub(formula, lambda cell: cell[1] + b"\1\0\1", data)
