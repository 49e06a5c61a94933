"""Amounts in one currency, from rows that may be in several."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from tierwise.books.reading.columns import holds_numbers, numbers_in
from tierwise.core.arrays import Flags, Floats
from tierwise.core.keywords import refused
from tierwise.core.messages import Option
from tierwise.errors import InputError
from tierwise.search.rounding import decimals_in
from tierwise.tables.cells import Labels, labels_of
from tierwise.tables.numbers.currencies import CURRENCY, same_currency
from tierwise.tables.problems import listed, printable
from tierwise.tables.read import Table

_HEADER = r"\b(?:currency|curr?|ccy|wahrung|waehrung|devise|moneda|divisa|valuta|moeda)\b"
_NOT_THE_PRICES = r"rate|base|proceeds|settle|payout|convert|reporting|balance"
_SIGN = re.compile(rf"(?<![a-z]){CURRENCY}(?![a-z])", re.IGNORECASE)
_LARGEST = 1e100
_CODES = {"€": "EUR", "£": "GBP", "$": "USD", "¥": "JPY"}
"""For the example in a message, since a sign is awkward to type."""


class Money(NamedTuple):
    currency: str | None
    rate: Floats
    """What each row's unit is worth in `currency`. NaN for a row that is left out."""
    is_own: Flags
    """The rows that need no rate."""
    has_cents: Flags
    remarks: list[str]


def read_amounts(table: Table, position: int) -> Floats:
    """The numbers in a column, even where several currencies stand beside them. An empty cell is NaN."""
    is_mixed = len(_distinct(_signs(table, position).values)) > 1
    amounts = numbers_in(table, position, (lambda text: _SIGN.sub("", text).strip()) if is_mixed else None)
    table.reject(position, np.abs(amounts) > _LARGEST, "must be small enough to add up")
    return amounts


def _signs(table: Table, position: int) -> Labels:
    """The currency that each cell names or its format shows, or "" for none."""
    if shown := table.shown_currencies(position):
        return labels_of([sign.upper() for sign in shown])
    if not any(map(_SIGN.search, table.sample(position))):
        return Labels([""], np.zeros(len(table), dtype=np.intp))
    labels = table.labels(position)
    signs = labels_of([found[0].upper() if (found := _SIGN.search(text[:100])) else "" for text in labels.values])
    return Labels(signs.values, signs.codes[labels.codes])


def _distinct(signs: list[str]) -> list[str]:
    """One spelling of each currency. A bare $ comes last, so that it does not join USD to CAD."""
    kept: list[str] = []
    for sign in sorted(filter(None, signs), key=lambda sign: len(sign) < 3):
        if not any(same_currency(sign, other) for other in kept):
            kept.append(sign)
    return kept


def currency_column(table: Table) -> int | None:
    """It is entered in `table.found`."""
    if "currency" not in table.chosen and "currency" not in table:
        named = [at for at in table.worded(_HEADER, unless="cost") if not holds_numbers(table, at)]
        if named:
            table.found["currency"] = min(named, key=lambda at: at in table.worded(_NOT_THE_PRICES))
    return table.found.get("currency")


def read_money(
    table: Table, amount: int, paying: Flags, wanted: str | None, rates: Mapping[str, float] | None
) -> Money:
    """`amount` is the column of prices, and `paying` are the rows whose currency matters.

    Raises:
        InputError: The rows are in several currencies, and the user has not said what to do.
    """
    position = table.found.get("currency", amount)
    if position != amount:
        signs = table.labels(position)
        signs = Labels([_currency_in(text) for text in signs.values], signs.codes)
    else:
        signs = _signs(table, amount)
    is_read = signs.each(lambda sign: re.fullmatch(r"[A-Z]{3}|", sign) or _SIGN.fullmatch(sign))
    table.reject(position, paying & ~is_read, "must be a currency's code, such as USD")
    table.check()
    counts = np.bincount(signs.codes[paying], minlength=len(signs.values))
    used = _distinct([signs.values[at] for at in np.argsort(-counts, kind="stable") if counts[at]])
    given = {code.upper(): rate for code, rate in (rates or {}).items()}
    wanted = str(wanted).strip().upper() if wanted else None
    if given and not used:
        raise refused("rates", "needs a column that gives each row's currency.", "Add one, or leave the rates out.")
    if wanted and used and not given and not any(same_currency(wanted, sign) for sign in used):
        raise refused("currency", "is {code}, but the rows are in {used}.", code=printable(wanted), used=listed(used))

    def rate_of(sign: str) -> float:
        return next((rate for code, rate in given.items() if same_currency(code, sign)), np.nan)

    unrated = [sign for sign in used if np.isnan(rate_of(sign)) or rate_of(sign) == 1]
    if wanted is None and sum(np.isnan(rate_of(sign)) for sign in unrated) > 1:
        other = signs.each(lambda sign: sign and same_currency(sign, unrated[1]))
        raise _several(table, int((other & paying).argmax()), position, used, unrated)
    own = wanted or next(iter(unrated), None)
    is_own = signs.each(lambda sign: not sign or same_currency(sign, own or ""))
    if len(used) > 1:
        table.reject(position, paying & ~signs.each(bool), "must name a currency")
    if own and rate_of(own) != 1 and not np.isnan(rate_of(own)):
        raise refused("rates", "gives a rate for {code}, the books' own currency.", "Leave it out.", code=own)
    rate = np.where(is_own, 1.0, signs.each(rate_of, float))
    has_cents = signs.each(lambda sign: decimals_in(sign) > 0)
    converted = ", ".join(f"{printable(sign)} at {rate_of(sign):g}" for sign in used if sign not in unrated)
    remarks = [f"Prices were converted: {converted}."] if converted else []
    return Money(own and printable(own, 20), rate, is_own, has_cents, remarks)


def _currency_in(cell: str) -> str:
    if found := _SIGN.search(cell[:100]):
        return found[0].upper()
    return "" if cell.lower() in ("-", "–", "na", "n/a", "none", "null") else cell.upper()


def _several(table: Table, index: int, position: int, used: list[str], unrated: list[str]) -> InputError:
    first, *others = (_CODES.get(sign, sign) for sign in unrated)
    return table.error(
        "several-currencies",
        "the currency changes from row to row ({used}).",
        "Keep one with {keep}, or say what the others are worth in it with {rates}.",
        at=table.place(index, position),
        used=listed(used, 6),
        keep=Option("currency", printable(first, 20)),
        rates=Option("rates", ",".join(f"{printable(code, 20)}=RATE" for code in others[:5])),
    )
