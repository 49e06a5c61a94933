"""Refuse a price list whose rows are in different currencies or for different billing periods."""

import re
from functools import lru_cache

from tierwise.core.messages import Aside, Command, fault
from tierwise.errors import InputError
from tierwise.tables.fields import plain
from tierwise.tables.numbers.currencies import CURRENCY, same_currency
from tierwise.tables.numbers.periods import period_of
from tierwise.tables.problems import listed, printable
from tierwise.tables.read import Table

_CURRENCY = (
    r"(?:price |variant |billing )?(?:currency|curr?|ccy|wahrung|waehrung|devise|moneda|divisa|valuta|moeda)(?: .*)?"
)
_BILLING = (
    r"(?:billing|payment|subscription|recurring|price|pricing|plan|charge|renewal) (?:period|interval|cycle|frequency|"
    r"term)(?: count| unit)?|interval (?:count|unit)|billed|(?:abrechnungs|zahlungs)(?:zeitraum|intervall|periode|"
    r"zyklus|weise)|\w+ d[eia] (?:facturation|facturacion|fatturazione|faturamento|faturacao|cobranca|pago)|"
    r"factur(?:atie|erings)periode"
)
_MAYBE_BILLING = (
    r"interval+o?|intervalle|billing|period[eo]?|periodicit[ea]|periodicidade?|term|cycle|frequency|recurrence|per|"
    r"unit|period unit|duration|laufzeit|zeitraum|abrechnung|facturation|facturacion|option \d value"
)
"""These may also head dates or features, so the cells must name billing periods."""
_EMPTY = ("", "-", "–", "na", "n/a", "none", "null")
_FEW = 20
"""So many distinct values are enough to show whether a column varies."""


@lru_cache(maxsize=4096)
def names_a_unit(header: str) -> bool:
    return re.fullmatch(f"{_CURRENCY}|{_BILLING}|interval", plain(header)) is not None


def require_one_unit(table: Table) -> None:
    """Raise `InputError` if a column that is no field shows several currencies or billing periods.

    A column of past periods, such as 2025-Q1 and 2025-Q2, is none of these.
    """
    for position in table.others():
        header = plain(table.headers[position])
        if not (names_a_unit(header) or re.fullmatch(_MAYBE_BILLING, header)):
            continue
        values = _values(table, position)
        if re.fullmatch(_CURRENCY, header):
            what, other = "currency", _other_currency(values)
        else:
            what, other = "billing period", _other_period(values, sure=names_a_unit(header) and header != "interval")
            _note_unbilled(table, position, values)
        if other is not None:
            batch = Command("batch", f"--by '{printable(table.headers[position], 50)}'")
            raise _varies(table, position, what, other, Aside(", or solve each apart with {}", batch))


def require_one_currency(table: Table) -> None:
    """The same for currencies alone."""
    for position in table.others():
        is_currency = re.fullmatch(_CURRENCY, plain(table.headers[position]))
        if is_currency and (other := _other_currency(_values(table, position))):
            raise _varies(table, position, "currency", other)


def _values(table: Table, position: int) -> list[str]:
    return [value for value in dict.fromkeys(table.strings(position)) if value.lower() not in _EMPTY]


def _varies(table: Table, position: int, what: str, other: str, advice: str = "") -> InputError:
    return fault(
        "mixed-units",
        "the {what} changes from row to row ({values}), and nothing is converted.",
        "Keep the rows of one {what}{advice}. If the amounts are all in one already, remove the column.",
        at=table.place(table.strings(position).index(other), position),
        what=what,
        values=listed(_values(table, position), 4),
        advice=advice,
    )


def _note_unbilled(table: Table, position: int, values: list[str]) -> None:
    """Billing systems leave the period empty for a price that is paid once."""
    if values and period_of(values[0]) and "price" in table:
        unbilled = table.empty(position) & (table.glance("price") > 0)
        if unbilled.any():
            table.notes.append(
                f"{table.place(int(unbilled.argmax()), position)}: is empty, so the price is taken to be for"
                f" {listed(values[:1])} too. If it is paid only once, remove the row."
            )


def _other_currency(values: list[str]) -> str | None:
    """A value that names another currency than the first does."""
    named = [value for value in values if not value[0].isdigit()]  # "Currency rate" holds numbers
    signs: list[str] = []
    for value in named[:_FEW]:
        found = re.search(rf"(?i)(?<![a-z]){CURRENCY}(?![a-z])", value)
        signs.append(found[0] if found else value)
        if not all(same_currency(earlier, signs[-1]) for earlier in signs):
            return value
    return None


def _other_period(values: list[str], *, sure: bool) -> str | None:
    """A value that names another period than the first does. Unless the header is `sure`, only known words count."""
    periods = {value: period_of(value) or (plain(value) if sure else None) for value in values[:_FEW]}
    named = [value for value, period in periods.items() if period]
    return next((value for value in named if periods[value] != periods[named[0]]), None)
