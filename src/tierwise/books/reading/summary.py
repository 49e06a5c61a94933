"""Read a summary table of sales: each product's price and customers, in one period or several."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

import numpy as np

from tierwise.books.books import Billed, Books, Made, Period, folded
from tierwise.books.reading import billing
from tierwise.books.reading.amounts import says_cents
from tierwise.books.reading.columns import find, missing
from tierwise.books.reading.counts import Counts, read_counts
from tierwise.books.reading.currencies import currency_column, read_money
from tierwise.books.reading.growth import with_growth
from tierwise.core.arrays import Flags, Floats, Ints
from tierwise.core.messages import Key
from tierwise.errors import InputError
from tierwise.files.catalogs.units import require_one_unit
from tierwise.model.catalog import Catalog
from tierwise.tables.cells import labels_of
from tierwise.tables.chronology import in_order
from tierwise.tables.fields import plain
from tierwise.tables.problems import listed, printable, quoted
from tierwise.tables.read import Table

MOST_PRODUCTS, MOST_PERIODS = 50, 60
"""Far above any price list that customers rank, and five years of months. The search's work grows with both."""
_OPTIONAL = ("quality", "cost", "fixed_cost", "min_price", "max_price")
_ALIKE = 0.85
"""The share of their letters that two spellings of one name have in common."""
_KIND_OF_PRICE = r"cohort|discount|coupon|legacy|grandfathered|price (?:type|version|kind|list)"
"""The header of a column that tells one plan's prices apart."""


@dataclass(frozen=True)
class _Entries:
    """The cells that count customers, with their prices on the basis and in one currency."""

    index: Ints
    """Of the row in the table."""
    plan: Ints
    price: Floats
    customers: Floats
    months: Floats
    basis: float
    is_own: Flags
    """Whether the price needed no rate."""


def read_summary(table: Table, options: Mapping[str, Any]) -> Books:
    """A row with an empty `customers` cell and no price is a candidate that is not on sale, and is left out."""
    if "name" not in table:
        raise missing(table, "name", [at for at in table.others() if not table.is_numeric(at, money=True)])
    billing.billing_column(table)
    currency_column(table)
    if (size := find(table, "market_size", lambda cells: any(map(str.isdigit, "".join(cells))))) is not None:
        table.found["market_size"] = size
    counts = read_counts(table)
    require_one_unit(table)
    numbers = _numbers(table, counts)
    # Rows with qualities of their own are products of their own, whatever they are called.
    plans = billing.plans_of(table.labels("name"), merge="quality" not in table or "billing" in table)
    entries, kept, made = _entries(table, counts, plans, numbers, options)
    groups = _grouped(counts.labels, np.flatnonzero(kept), table, "periods", MOST_PERIODS)
    _require_one_row_each(table, entries, groups)
    dated = _from_launch(_in_order(table, counts.labels, list(groups.values())), entries)
    periods = [cells for cells, _ in dated]
    named = [plans.names[plan] for plan in entries.plan]
    products = list(_grouped(named, np.concatenate(periods), table, "products", MOST_PRODUCTS).values())
    place = np.full(len(entries.plan), -1)
    for product, cells in enumerate(products):
        place[cells] = product
        _require_one_quality(table, named[cells[-1]], entries.index[cells], numbers["quality"])
    # A product's figures are those of the last period in which it was on sale.
    latest = [next(own for one in periods[::-1] if len(own := one[place[one] == at])) for at in range(len(products))]
    names = [named[cells[-1]] for cells in latest]
    _note_alike_names(table, names, [set(place[one]) for one in periods])
    books = Books(
        _catalog(table, names, entries, numbers, products, latest),
        tuple(_period(table, counts.labels, entries, place, *one) for one in dated),
        np.array([_list_price(entries, cells) for cells in latest]),
        tuple(_billing(entries, cells) for cells in latest),
        None if np.isnan(entries.basis) else billing.period_name(entries.basis),
        made=made,
    )
    return with_growth(books, _sizes(table, [entries.index[one] for one in periods]))


def _numbers(table: Table, counts: Counts) -> dict[str, Floats]:
    numbers = {
        key: np.array(table.numbers(key, empty=True)) if key in table else np.full(len(table), np.nan)
        for key in _OPTIONAL
    }
    table.check()
    price, customers = counts.price.reshape(-1, len(table)), counts.customers.reshape(-1, len(table))
    table.reject("price", (np.isnan(price) & (customers > 0)).max(axis=0), "must be given; write 0 for a free product")
    if "customers" in table:
        # A row with a price might be a count that someone forgot, unless it has the quality that a candidate needs.
        empty = np.isnan(customers[0])
        forgotten = empty & ((~np.isnan(price[0]) & np.isnan(numbers["quality"])) | empty.all())
        table.reject("customers", forgotten, "must be given; write 0 for a product that nobody takes")
    if "quality" in table:
        table.reject("quality", numbers["quality"] <= 0, "must be above 0")
    if "fixed_cost" in table:
        table.reject("fixed_cost", numbers["fixed_cost"] < 0, "must be 0 or more")
    if "min_price" in table:
        rule = "must be at most the row's " + Key("max_price")
        table.reject("min_price", numbers["min_price"] > numbers["max_price"], rule)
    table.reject("name", table.empty("name"), "must name the product")
    if "period" in table and not table.empty("period").all():
        table.reject("period", table.empty("period"), "must name the period in every row")
    return numbers


def _entries(
    table: Table, counts: Counts, plans: billing.Plans, numbers: dict[str, Floats], options: Mapping[str, Any]
) -> tuple[_Entries, Flags, Made | None]:
    """The entries, which of them count, and how they were made. `numbers` are put on the basis too."""
    index, price = counts.index, counts.price.reshape(-1, len(table))[-1]
    paying = (counts.price.reshape(-1, len(table)) > 0).max(axis=0)
    months = billing.read_months(table, plans, paying)
    money = read_money(table, table.found["price"], paying, options["currency"], options["rates"])
    table.check()
    remarks = [*counts.remarks, *money.remarks, *plans.remarks]
    reasons = {"in another currency": paying & np.isnan(money.rate)}
    reasons["paid only once"] = paying & (months == billing.ONCE) & np.isfinite(months[paying]).any()
    left_out = reasons["in another currency"] | reasons["paid only once"]
    basis = billing.basis_of(months[paying & ~left_out])
    to_basis = billing.to_basis(months, basis)
    if (to_basis[paying & ~left_out] != 1).any():
        is_monthly = billing.is_monthly_already(price, plans.plan, months)
        is_monthly |= bool(re.search(r"\bmonth(?:ly)?\b|\bmo\b", plain(table.headers[table.found["price"]])))
        if "cost" not in table.constants and not billing.is_monthly_already(numbers["cost"], plans.plan, months):
            numbers["cost"] *= 1 if is_monthly else to_basis
        to_basis = np.ones(len(table)) if is_monthly else to_basis
        remarks.append("Each price was taken to be for a month." if is_monthly else "Prices were put on one basis.")
    factor = to_basis * np.where(paying, money.rate, 1)
    if options["amount_in"] == "cents" or (options["amount_in"] is None and says_cents(table, table.found["price"])):
        factor = np.where(money.has_cents, factor / 100, factor)
        remarks.append("The prices were read as cents.")
    numbers["min_price"] *= factor
    numbers["max_price"] *= factor
    entries = _Entries(
        index,
        plans.plan[index],
        counts.price * factor[index],
        counts.customers,
        months[index],
        basis,
        money.is_own[index],
    )
    on_sale = ~np.isnan(counts.customers) & ~np.isnan(counts.price)
    if "customers" in table and (skipped := [plans.names[at] for at in plans.plan[np.isnan(counts.customers)]]):
        note = "left out as not on sale, with 'customers' empty: {names}."
        table.warn("not-on-sale", note, names=listed(skipped))
    if not (on_sale & ~left_out[index]).any():
        raise table.error("no-sales", "no row has both a price and customers.", "Add them.")
    counted = {reason: int(rows.sum()) for reason, rows in reasons.items() if rows.any()}
    made = Made(currency=money.currency, left_out=counted, remarks=tuple(remarks)) if remarks or counted else None
    return entries, on_sale & ~left_out[index], made


def _grouped(words: list[str], cells: Ints, table: Table, what: str, most: int) -> dict[str, Ints]:
    """The cells under each word, whatever its letter case, in order of first appearance."""
    groups: dict[str, list[int]] = {}
    for cell in cells.tolist():
        groups.setdefault(folded(words[cell]), []).append(cell)
    if len(groups) > most:
        raise InputError(
            f"{table.source} has {len(groups):,} {what}, and the limit is {most}. Give one row for each product in "
            "each period, with its customers added up, and keep the periods before and after a change of prices."
        )
    return {word: np.array(group) for word, group in groups.items()}


def _require_one_row_each(table: Table, entries: _Entries, periods: dict[str, Ints]) -> None:
    """Rows of one plan and period are added up only where something says how they differ."""
    kinds = table.worded(_KIND_OF_PRICE)
    kinds += [table.found[field] for field in ("name", "billing", "billing_count", "currency") if field in table]
    columns = [labels_of(list(map(folded, table.strings(at)))).codes for at in kinds]
    for cells in periods.values():
        seen: dict[tuple[int, ...], int] = {}
        for index in entries.index[cells].tolist():
            if (first := seen.setdefault(tuple(codes[index] for codes in columns), index)) != index:
                raise table.error(
                    "product-twice",
                    "{name} is there twice.",
                    "Keep one row, or tell them apart by a column 'period', 'billing period' or 'price type'.",
                    at=f"{table.source}, rows {table.row(first)} and {table.row(index)}",
                    name=quoted(table.strings("name")[index]),
                )


def _in_order(table: Table, labels: list[str], periods: list[Ints]) -> list[tuple[Ints, float | None]]:
    """The periods by time, and the month of each."""
    periods = sorted(periods, key=lambda cells: cells[-1])
    order = in_order([labels[cells[0]] for cells in periods])
    if not order.is_clear:
        table.warn(
            "periods-unordered",
            "the periods do not say which is the latest, so {label} is taken as today.",
            "If that is wrong, write them as dates, such as 2026-03.",
            label=quoted(labels[periods[order.places[-1]][0]]),
        )
    return [(periods[at], order.months[at] if order.months else None) for at in order.places]


def _from_launch(periods: list[tuple[Ints, float | None]], entries: _Entries) -> list[tuple[Ints, float | None]]:
    """A plan that has customers later, but none yet, was not on sale."""
    selling = [set(entries.plan[cells[entries.customers[cells] > 0]].tolist()) for cells, _ in periods]
    to_come, kept = set().union(*selling), []
    for (cells, month), plans in zip(periods, selling, strict=True):
        to_come -= plans
        if len(on_sale := cells[~np.isin(entries.plan[cells], list(to_come))]):
            kept.append((on_sale, month))
    return kept


def _require_one_quality(table: Table, name: str, rows: Ints, quality: Floats) -> None:
    rated = rows[~np.isnan(quality[rows])]
    for row in rated[quality[rated] != _latest(quality[rows])][:1]:
        raise table.error(
            "two-qualities",
            "{name} has two qualities, here and in row {other}.",
            "If the product changed, give its earlier version another name.",
            at=table.place(row, "quality"),
            name=quoted(name),
            other=table.row(rated[-1]),
        )


def _latest(values: Floats) -> float:
    given = values[~np.isnan(values)]
    return float(given[-1]) if len(given) else np.nan


def _catalog(
    table: Table,
    names: list[str],
    entries: _Entries,
    numbers: dict[str, Floats],
    products: list[Ints],
    latest: list[Ints],
) -> Catalog:
    columns: dict[str, Any] = {
        key: np.array([_latest(numbers[key][entries.index[cells]]) for cells in products]) for key in _OPTIONAL
    }
    cost, price = (
        np.array([billing.average(values[cells], entries.customers[cells]) for cells in latest])
        for values in (numbers["cost"][entries.index], entries.price)
    )
    columns["cost"] = np.where(np.isnan(cost), columns["cost"], cost)
    rows = entries.index[[cells[-1] for cells in latest]]
    required = table.flags("required")[rows] if "required" in table else None
    table.check()
    return Catalog(
        **columns,
        price=price,
        required=required,
        names=np.array(names, dtype=object),
        rows=np.array(list(map(table.row, rows))),
        source=table.source,
        notes=tuple(table.notes),
    )


def _period(
    table: Table, labels: list[str], entries: _Entries, place: Ints, cells: Ints, month: float | None
) -> Period:
    products = np.array(list(dict.fromkeys(place[cells].tolist())), dtype=np.intp)
    own = [cells[place[cells] == product] for product in products]
    price = np.array([billing.average(entries.price[one], entries.customers[one]) for one in own])
    customers = np.array([entries.customers[one].sum() for one in own])
    rows = np.array([table.row(entries.index[one[-1]]) for one in own], dtype=np.intp)
    period = Period(printable(labels[cells[0]]), products, price, customers, rows, month=month)
    return period.only(np.argsort(price, kind="stable"))


def _list_price(entries: _Entries, cells: Ints) -> float:
    """The highest price, since old prices and discounts lie below. One in the books' own currency comes first."""
    own = cells[entries.is_own[cells]]
    return float(entries.price[own if len(own) else cells].max())


def _billing(entries: _Entries, cells: Ints) -> tuple[Billed, ...]:
    paying = cells[(entries.price[cells] > 0) & np.isfinite(entries.months[cells])]
    ways = {months: paying[entries.months[paying] == months] for months in np.unique(entries.months[paying]).tolist()}
    return tuple(
        Billed(
            billing.period_name(months),
            round(_list_price(entries, own) * months / entries.basis, 9),
            float(entries.customers[own].sum()),
        )
        for months, own in ways.items()
    )


def _sizes(table: Table, periods: list[Ints]) -> Floats | None:
    """The market's size in each period. It need stand in only one of the period's rows."""
    if "market_size" not in table or "period" not in table:
        return None
    if "market_size" not in table.chosen and plain(table.headers[table.found["market_size"]]) in ("size", "market"):
        # These may head a feature too.
        size, customers = table.glance("market_size"), np.nan_to_num(table.glance("customers"))
        if any(np.ptp(size[rows]) > 0 or not _latest(size[rows]) >= customers[rows].sum() for rows in periods):
            return None
    size = table.numbers("market_size", empty=True)
    table.reject("market_size", size <= 0, "must be above 0")
    sizes = np.array([_latest(size[rows]) for rows in periods])
    for rows, one in zip(periods, sizes, strict=True):
        wrong = np.isin(np.arange(len(table)), rows) & (np.isnan(one) | (np.abs(size - one) > 0))
        table.reject("market_size", wrong, "must give one size for each period")
    table.check()
    return sizes


def _note_alike_names(table: Table, names: list[str], periods: list[set[int]]) -> None:
    """A product that left, and one of nearly the same name that never sold beside it, may be one product mistyped."""
    for gone in sorted(set(range(len(names))) - periods[-1]):
        beside = set().union(*(products for products in periods if gone in products))
        for close in get_close_matches(names[gone], [names[at] for at in sorted(periods[-1] - beside)], 1, _ALIKE):
            note, remedy = "{one} and {other} are taken as two products.", "If they are one, spell them alike."
            table.warn("alike-names", note, remedy, one=quoted(names[gone]), other=quoted(close))
