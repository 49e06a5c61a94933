"""Read an export's columns of dates."""

import re

import numpy as np

from tierwise.core.arrays import Floats
from tierwise.errors import InputError
from tierwise.tables.cells import Cells, is_text, labels_of
from tierwise.tables.dates import ORDERS, orders_of, readings, spelt
from tierwise.tables.read import Table

_NO_DATE = {"", "-", "–", "na", "n/a", "nan", "nat", "null", "none", "nil", "0", "\\n", "0000-00-00", "never"}


def read_days(table: Table, positions: list[int]) -> list[Floats]:
    """The days in each column, NaN where it is empty. The columns share one order of day and month.

    Raises:
        InputError: A cell is no date, or nothing shows whether the day or the month comes first.
    """
    days = {position: _iso_days(table.column(position)) for position in positions}
    others = {at: labels_of(_dates_only(table, at)) for at, found in days.items() if found is None}
    read = {text: readings(text) for one in others.values() for text in one.values if text.lower() not in _NO_DATE}
    dates = [one for one in read.values() if one]
    orders = orders_of(dates) or [max(ORDERS, key=lambda order: sum(order in one for one in dates))]
    # A day that never changes is the first of each month. A month that never changes would be a strange export.
    days_in_use = {order: {spelt(one[order])[-2:] for one in dates if order in one} for order in orders}
    orders = [order for order in orders if days_in_use[order] == {"01"}] or orders
    for position, labels in others.items():
        found = [read.get(text, {}) for text in labels.values]
        bad = labels.each(lambda text: text in read and orders[0] not in read[text])
        if bad.any():  # the cell is not quoted, since it may be a name that has slipped into the column
            raise _not_a_date(table, position, int(bad.argmax()), "is no date, or is not written as the others are")
        first, last = (np.array([one.get(order, np.nan) for one in found], float) for order in (orders[0], orders[-1]))
        if (is_open := np.abs(first - last)[labels.codes] > 0).any():
            raise _not_a_date(table, position, int(is_open.argmax()), "may have the day or the month first")
        days[position] = first[labels.codes]
    return [column for column in days.values() if column is not None]


def _not_a_date(table: Table, position: int, index: int, fault: str) -> InputError:
    return table.error(
        "bad-date", "{fault}.", "Write dates as 2026-03-31.", at=table.place(index, position), fault=fault
    )


def _dates_only(table: Table, position: int) -> list[str]:
    """Without the times, so that few cells differ."""
    cells = table.strings(position)
    joined = "\n".join(cells)
    if joined.count("\n") >= len(cells):
        return cells
    return re.sub(r"(?: at)?[T ]\d\d?:\d\d[^\n]{0,16}(?=\n|$)(?<!\s\d{4})", "", joined).split("\n")


def _iso_days(cells: Cells) -> Floats | None:
    """The quick way for text that begins as 2026-03-31, as most exports have it. None for any other column."""
    if not (isinstance(cells, np.ndarray) and is_text(cells)):
        return None
    try:
        short = cells.astype("S10")
        letters = short.view(np.uint8).reshape(-1, 10)
        filled = letters[:, 0] > 0
        if not ((letters[:, 4] == ord("-")) & (letters[:, 7] == ord("-")))[filled].all():
            return None
        return np.where(filled, short.astype("datetime64[D]").astype(np.int64), np.nan)
    except (ValueError, TypeError):
        return None
