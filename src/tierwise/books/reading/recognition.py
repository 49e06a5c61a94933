"""Tell an export, with a row for each subscription, from a summary table, with a count for each plan."""

import re

import numpy as np

from tierwise.books.reading.billing import billing_column
from tierwise.books.reading.columns import PLANS, find, headed, holds_numbers
from tierwise.books.reading.counts import counting
from tierwise.books.reading.currencies import currency_column
from tierwise.tables.cells import texts
from tierwise.tables.fields import plain
from tierwise.tables.read import Table

FEW_ROWS = 10
"""So many rows with different names may well be plans. More are likelier to be people."""
_MOST_SEATS = 20
"""If the typical row has more, and nothing else marks it as a subscription, its seats are a plan's total."""
_ROWS = 5000
"""Enough to show whether plans repeat."""


def is_export(table: Table) -> bool:
    if not len(table):
        return False
    people, is_counted = _people(table), "customers" in table or bool(counting(table))
    if people > (FEW_ROWS if is_counted else 0):
        return True
    has_status, has_start = (find(table, field) is not None for field in ("status", "start"))
    if is_counted:
        return (people > 0 or has_start) and _repeats(table, by_period=True) > 0
    is_marked = has_status or has_start or any(find(table, field) is not None for field in ("churned", "end"))
    if is_marked:
        is_long = len(table) > FEW_ROWS and not headed(table, PLANS) and "period" not in table
        return (has_status and has_start) or is_long or _repeats(table, by_period="seats" in table) > 0
    if "seats" not in table:
        return _repeats(table, by_period=True) > 0
    # One plan that is there twice is more likely a slip.
    is_repeated = _repeats(table, by_period=True) > max(1, min(len(table), _ROWS) // 3)
    return is_repeated and bool(np.median(np.nan_to_num(table.glance("seats"))) <= _MOST_SEATS)


def names_customers(table: Table) -> bool:
    return is_export(table) and _people(table) > 0


def _people(table: Table) -> int:
    """How many customers a sample of the rows names. Under "User" alone, numbers may be counts."""
    position = find(table, "customer_id")
    if position is None or (holds_numbers(table, position) and " " not in plain(table.headers[position])):
        first_row = (texts(table.column(at)[:1])[0] for at in range(len(table.headers)))
        position = next((at for at, cell in enumerate(first_row) if re.search(r"\w@\w+\.\w", cell[:200])), None)
    return 0 if position is None else len(table.sample(position))


def _repeats(table: Table, *, by_period: bool) -> int:
    """The rows that repeat another's plan, billing period and currency."""
    if "name" not in table:
        return 0
    columns = [*(headed(table, PLANS)[:1] or [table.found["name"]]), billing_column(table), currency_column(table)]
    if by_period:
        columns.append(table.found.get("period"))
    keys = list(zip(*(texts(table.column(at)[:_ROWS]) for at in columns if at is not None), strict=True))
    return len(keys) - len(set(keys))
