"""What each row of an export pays: which column says so, whether for a seat or in all, and whether in cents."""

import re
from typing import NamedTuple

import numpy as np

from tierwise.books.reading.billing import is_monthly_already
from tierwise.books.reading.columns import find, header_words, holds_numbers, missing
from tierwise.books.reading.currencies import Money
from tierwise.core.arrays import Flags, Floats, Ints
from tierwise.core.messages import Aside, Option
from tierwise.tables.fields import plain
from tierwise.tables.numbers.currencies import CURRENCY
from tierwise.tables.read import Table

_RECURRING = r"(?:current |net |total )?(?:mrr|arr|(?:monthly|annual)(?: recurring)? revenue)(?: amount)?"
_TOTAL = r"total recurring amount|recurring (?:total|revenue)|line total"
_A_SEAT = (
    r"(?:plan |price |monthly )?(?:(?:unit|seat) (?:amount|price)(?: amount| decimal)?|"
    r"(?:price|amount|fee) (?:per )?(?:seat|user|unit|licen[cs]e))(?: per \w+)?"
)
_PRICE = (
    r"amount|price|fee|charges?|rate|preis|betrag|prix|montant|precio|importe|prezzo|importo|preco|valor|prijs|bedrag"
)
_KIND = r"plan|subscription|recurring|billing|current|net|monthly|annual|yearly"
_HEADERS = (
    _RECURRING,
    _TOTAL,
    rf"(?:net|discounted|actual|paid) (?:{_PRICE})|(?:{_PRICE}) (?:paid|charged|billed)",
    _A_SEAT,
    rf"(?:(?:{_KIND}) )?(?:{_PRICE})(?: (?:per )?(?:month|mo|year|yr))?",
    r"monthly (?:cost|payment)|monats(?:preis|beitrag)",
    r"(?:sub)?total(?: amount| price)?",
    r"list price",
)
"""The nearest to what is really paid come first."""
_IN_CENTS = r"\b(?:in )?(?:cents?|pence|minor units?)\b"
_LEAST_CENTS = 100
"""Whole amounts may be cents if the cheapest plan would still cost one unit a month."""
_ROUNDING = 0.001
_PAIRS = 10_000
"""Rows, which are enough to show whether amounts rise with the seats."""


class Amounts(NamedTuple):
    paid: Floats
    """For a seat and one billing period, in the row's own currency."""
    asked: Floats
    """The same, from the column that is nearest to the list price."""
    months: Floats
    remarks: list[str]


class Rows(NamedTuple):
    """What is known of the rows before their amounts are understood."""

    plan: Ints
    months: Floats
    seats: Floats
    active: Flags


def _words(table: Table, position: int) -> str:
    return " ".join(re.sub(rf"(?i){_IN_CENTS}|\b(?:in )?{CURRENCY}\b", "", header_words(table, position)).split())


def amount_columns(table: Table, seats: Floats) -> list[int]:
    """The column of what is paid, then any others that hold a price. The first is entered in `table.found`."""
    if "price" in table.chosen and "price" in table:
        return [table.found["price"]]
    free = [at for at in range(len(table.headers)) if at in table.others() or at == table.found.get("price")]
    found = [at for pattern in _HEADERS for at in free if re.fullmatch(pattern, _words(table, at))]
    found = [
        at for at in dict.fromkeys(found + [at for at in free if at not in table.others()]) if _holds_money(table, at)
    ]
    if not found:
        likely = r"price|amount|fee|charge|revenue|mrr|arr|paid|pay|spend|value|total"
        fitting = [at for at in free if re.search(likely, plain(table.headers[at])) and _holds_money(table, at)]
        raise missing(table, "price", fitting)
    if "currency" in table and len(table.sample("currency")) > 1:
        # Recurring revenue is often converted already.
        found = [at for at in found if not re.fullmatch(_RECURRING, _words(table, at))] or found
    if not re.fullmatch(f"{_RECURRING}|{_TOTAL}", _words(table, found[0])):
        found = list(dict.fromkeys([*(at for at in found[1:] if _is_net_of(table, at, found[0], seats)), *found]))
    table.found["price"] = found[0]
    return found


def _is_net_of(table: Table, position: int, gross: int, seats: Floats) -> bool:
    """Whether a column repeats another's prices, for a seat or for all, but for discounts in some rows."""
    amount, price = (table.glance(at, money=True) for at in (position, gross))
    known = (amount > 0) & (price > 0)
    for ratio in (amount[known] / price[known], amount[known] / price[known] / seats[known]):
        if known.any() and abs(ratio.max() - 1) < _ROUNDING < 1 - ratio.min() and np.median(ratio) > 0.5:
            return True
    return False


def _holds_money(table: Table, position: int) -> bool:
    return holds_numbers(table, position) or table.is_numeric(position, money=True)


def read_prices(
    table: Table, columns: list[int], amount: Floats, rows: Rows, money: Money, per: str | None, unit: str | None
) -> Amounts:
    """`amount` holds the numbers of the first column. `per` and `unit` are what the user said of them."""
    paid, on_seats = _for_a_seat(table, columns[0], amount, rows, per)
    paid, months, on_periods = _as_billed(table, columns[0], paid, rows, money)
    remarks = on_seats + on_periods
    if _in_cents(table, columns[0], paid / np.where(months > 1, months, 1), rows, money, unit):
        paid = np.where(money.has_cents, paid / 100, paid)
        remarks.append("The amounts were read as cents.")
    asked = paid
    for position in [at for at in columns[1:] if re.fullmatch(f"{_A_SEAT}|list price|price", _words(table, at))][-1:]:
        asked = _list_prices(table.glance(position, money=True), paid)
    paid, discounts = _discounted(table, paid, rows)
    return Amounts(paid, asked, months, remarks + discounts)


def _for_a_seat(table: Table, position: int, amount: Floats, rows: Rows, per: str | None) -> tuple[Floats, list[str]]:
    if (rows.seats[amount > 0] == 1).all():
        return amount, []
    words = _words(table, position)
    if per is None and re.fullmatch(_A_SEAT, words):
        per = "seat"
    elif per is None and re.fullmatch(f"{_RECURRING}|{_TOTAL}|.*total.*", words):
        per = "subscription"
    per = per or _per_what(table, position, amount, rows)
    remark = f"{table.listed([position])} was read as the amount for each {per}, and each seat as a customer."
    remark += Aside(" If a plan has one price for any seats, set {}", Option("column", "seats="))
    return amount / rows.seats if per == "subscription" else amount, [remark]


def _as_billed(
    table: Table, position: int, amount: Floats, rows: Rows, money: Money
) -> tuple[Floats, Floats, list[str]]:
    """The amounts for a whole billing period, and its months. A column may give them all for a month or a year."""
    stated, remarks = _stated_months(table, position), []
    if stated is None and is_monthly_already(amount * money.rate, rows.plan, rows.months):
        stated, header = 1.0, table.listed([position])
        remarks.append(f"{header} is about the same under each billing period, so it was read as a price a month.")
    if stated is None:
        return amount, rows.months, remarks
    months = np.where(np.isnan(rows.months), stated, rows.months)
    return amount * np.where(np.isfinite(months), months / stated, 1), months, remarks


def _stated_months(table: Table, position: int) -> float | None:
    """The period that the header gives for all amounts, however they are billed."""
    words = plain(table.headers[position])
    if re.search(r"\b(?:mrr|month|monthly|mo|monat\w*|mensual|mensuel)\b", words):
        return 1.0
    return 12.0 if re.search(r"\b(?:arr|year|yearly|yr|annual)\b", words) else None


def _per_what(table: Table, position: int, amount: Floats, rows: Rows) -> str:
    """Take two rows of one plan with different seats. Their amounts are equal, or else their amounts for a seat are."""
    known = np.flatnonzero(amount > 0)
    known = known[:: 1 + len(known) // _PAIRS]
    group, seats = [rows.plan[known], np.nan_to_num(rows.months[known])], rows.seats[known]

    def pairs(*columns: Floats) -> float:
        counts = np.unique(np.column_stack([*group, *columns]), axis=0, return_counts=True)[1]
        return float(counts @ (counts - 1.0))

    same, rising = (pairs(one) - pairs(one, seats) for one in (amount[known], np.round(amount[known] / seats, 2)))
    # A few pairs agree by chance, such as two seats at half price and one at the full price.
    if max(same, rising) > max(3 * min(same, rising), (pairs() - pairs(seats)) / 10):
        return "seat" if same > rising else "subscription"
    raise table.error(
        "seat-or-total",
        "the amount may be for each seat or for the whole subscription, and the other rows do not show which.",
        "Set {seat} or {total}.",
        at=table.place(int(np.argmax((rows.seats != 1) & (amount > 0))), position),
        seat=Option("amount_per", "seat"),
        total=Option("amount_per", "subscription"),
    )


def says_cents(table: Table, position: int) -> bool:
    return re.search(_IN_CENTS, plain(table.headers[position])) is not None


def _in_cents(table: Table, position: int, monthly: Floats, rows: Rows, money: Money, unit: str | None) -> bool:
    if unit is not None or says_cents(table, position):
        return unit != "units"
    paying = rows.active & (monthly > 0) & money.has_cents & ~np.isnan(money.rate)
    if not paying.any() or not all(re.fullmatch(r"\d+(?:\.0)?", cell) for cell in table.sample(position)):
        return False
    if min(np.median(monthly[paying & (rows.plan == plan)]) for plan in np.unique(rows.plan[paying])) < _LEAST_CENTS:
        return False
    index = int(paying.argmax())
    amount = table.glance(position)[index]
    raise table.error(
        "cents-or-units",
        "billing systems often count in cents, so {amount:.0f} may mean {small:.2f}.",
        "Set {cents} if it does, or {units} if it does not.",
        at=table.place(index, position),
        amount=amount,
        small=amount / 100,
        cents=Option("amount_in", "cents"),
        units=Option("amount_in", "units"),
    )


def _list_prices(listed: Floats, paid: Floats) -> Floats:
    """A second column is free of discounts and add-ons, and is still filled after the end. It must be on one scale."""
    both = (listed > 0) & (paid > 0)
    for scale in (1, 100):
        if both.any() and np.mean(np.abs(np.log(listed[both] / scale / paid[both])) < np.log(2)) > 0.9:
            return listed / scale
    return paid


def _discounted(table: Table, paid: Floats, rows: Rows) -> tuple[Floats, list[str]]:
    """A discount is taken off only where the rows that have one still show a price that others pay in full."""
    position = find(table, "discount")
    if position is None:
        coupons = [at for at in table.others() if header_words(table, at) in ("coupon", "coupon code", "coupon id")]
        position = next((at for at in coupons if table.sample(at)), None)
    if position is None:
        return paid, []
    header = table.listed([position])
    is_numeric = holds_numbers(table, position) and "coupon" not in header.lower()
    off = table.numbers(position, empty=True, percent=True) if is_numeric else 1.0 * ~table.empty(position)
    off = np.nan_to_num(off)
    has = (off != 0) & (paid > 0)
    if not (has & rows.active).any() or np.isin(paid[has], paid[off == 0]).mean() < 0.5:
        return paid, []
    off = np.abs(off)
    if is_numeric and (off.max() <= 1 or re.search(r"%|percent|pct|rate", header.lower())):
        share = off if off.max() <= 1 else off / 100
    elif is_numeric and "amount" in header.lower() and (off <= paid * rows.seats)[has].all():
        share = np.divide(off, paid * rows.seats, out=np.zeros(len(off)), where=has)
    else:
        table.warn(
            "discount-not-applied",
            "{count:,} active rows have a discount, yet show the full price, so revenue is before discounts.",
            "To take them off, add a column 'percent off'.",
            at=table.place(int(has.argmax()), position),
            count=int((has & rows.active).sum()),
        )
        return paid, []
    table.reject(position, share > 1, "must be at most 100%")
    return paid * (1 - share), [f"The discounts in {header} were taken off."]
