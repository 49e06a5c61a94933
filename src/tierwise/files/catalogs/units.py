"""Refuse a price list whose rows are in different currencies or for different billing periods."""

import re
from functools import lru_cache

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
_FEW = 20
"""A column with more distinct values than this holds neither currencies nor billing periods."""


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
        cells = table.strings(position)
        values = [
            value for value in dict.fromkeys(cells) if plain(value) not in ("n a", "na", "none") and value.strip("-–")
        ]
        if re.fullmatch(_CURRENCY, header):
            what, other = "currency", _other_currency(values)
        else:
            what, other = "billing period", _other_period(values, sure=names_a_unit(header) and header != "interval")
        if other is not None:
            raise InputError(
                f"{table.place(cells.index(other), position)}: the {what} changes from row to row"
                f" ({listed(values, 4)}), and nothing is converted. Keep the rows of one {what}, or solve each apart"
                f" with `tierwise batch --by '{printable(table.headers[position], 50)}'`. If the amounts are all in"
                " one already, remove the column."
            )
        if what != "currency" and values and period_of(values[0]) and "price" in table:
            unbilled = table.empty(position) & (table.glance("price") > 0)
            if unbilled.any():
                table.notes.append(
                    f"{table.place(int(unbilled.argmax()), position)}: is empty, so the price is taken to be for"
                    f" {listed(values)} too. If it is paid only once, remove the row."
                )


def _other_currency(values: list[str]) -> str | None:
    """A value that names another currency than the first does."""
    named = [value for value in values if not value[0].isdigit()]  # "Currency rate" holds numbers
    signs = [
        found[0] if (found := re.search(rf"(?i)(?<![a-z]){CURRENCY}(?![a-z])", value)) else value
        for value in named[:_FEW]
    ]
    pairs = (
        (value, sign, earlier)
        for at, (value, sign) in enumerate(zip(named, signs, strict=False))
        for earlier in signs[:at]
    )
    return next((value for value, sign, earlier in pairs if not same_currency(earlier, sign)), None)


def _other_period(values: list[str], *, sure: bool) -> str | None:
    """A value that names another period than the first does. Unless the header is `sure`, only known words count."""
    periods = {value: period_of(value) or (plain(value) if sure else None) for value in values[:_FEW]}
    named = [value for value, period in periods.items() if period]
    return next((value for value in named if periods[value] != periods[named[0]]), None)
