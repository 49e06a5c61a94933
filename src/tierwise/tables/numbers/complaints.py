"""Say why a cell is not the number that it should be."""

import datetime
import re

from tierwise.tables.cells import cell_text, is_number
from tierwise.tables.formats.error_cells import UNCALCULATED
from tierwise.tables.numbers.decimals import NAMES
from tierwise.tables.numbers.spelling import spelling
from tierwise.tables.problems import quoted


def not_a_number(cell: object, mark: str) -> str:
    text = cell_text(cell)
    if not text:
        return "is empty or NaN. Fill it in" if isinstance(cell, float) else "is empty. Fill it in, or delete the row"
    if text == UNCALCULATED:
        return "holds a formula that was never calculated. Open the workbook in a spreadsheet program and save it"
    if re.fullmatch(r"#[A-ZÄÖÜ/0.]+[!?]?|Err:\d+", text):
        return f"holds the spreadsheet error {quoted(text)}. Repair the formula"
    if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
        return f"holds the date or time {quoted(text)}. Format the cell as a number and type it again"
    spelt = spelling(text)
    if spelt and spelt.unit == "%":
        return f"must be a plain number, not the percentage {quoted(text)}"
    if spelt and mark not in spelt.marks:
        return (
            f"{quoted(text)} has a decimal {NAMES[spelt.marks]}, but the column is read with a decimal {NAMES[mark]}. "
            "Write all its numbers one way, and check --decimal"
        )
    if spelt or is_number(cell) or re.fullmatch(r"(?i)[+-]?(?:nan|inf|infinity|∞)", text):
        return f"must be a finite number, not {quoted(text)}"
    advice = ". Write it in digits, with no unit other than a currency" if re.search(r"\d", text) else ""
    return f"must be a number, not {quoted(text)}{advice}"
