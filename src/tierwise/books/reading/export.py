"""Read a billing export, with a row for each subscription, and add it up to books."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from tierwise.books.books import Billed, Books, Made, Period, State, Subscriptions
from tierwise.books.reading import amounts, billing
from tierwise.books.reading.columns import PLANS, find, headed, holds_numbers, missing, numbers_in
from tierwise.books.reading.currencies import currency_column, read_amounts, read_money
from tierwise.books.reading.list_prices import path_of
from tierwise.books.reading.recognition import FEW_ROWS
from tierwise.books.reading.statuses import read_lives
from tierwise.books.reading.summary import MOST_PRODUCTS
from tierwise.core.arrays import Flags, Floats, Ints
from tierwise.core.messages import Option
from tierwise.model.catalog import Catalog
from tierwise.tables.cells import as_list, is_text, texts
from tierwise.tables.fields import plain
from tierwise.tables.read import Table

_OPAQUE = r"(?:price|plan|prod|pri|pro|sub)_(?=\w*\d)\w{12,}|\d{4,}|[0-9a-f-]{24,}"
"""The identifiers that billing systems give to prices and products."""
_NO_PLANS = r"status|state|currency|interval|date|country|gender|churn|mail|period|cycle|payment|billing|contract"
_FREE = r"\b(?:free|gratis|gratuite?|gratuito|kostenlos|community|hobby)\b"
_SEATS = (
    r"(?:(?:n|no|num|number|of|total|paid|billed) )*(?:seats|licen[cs]es|users|quantity)(?: purchased| paid| billed)?"
)
_REASONS = {
    State.ENDED: "ended",
    State.TRIAL: "on trial",
    State.PAUSED: "paused or unpaid",
    State.NEVER_PAID: "never paid",
}
_MOST_NAMES = 20 * MOST_PRODUCTS
"""In the whole history, and in every spelling."""
_MOST_REPEATED = 0.3
"""If a larger share of the active rows repeat a customer and a plan, they are payments or monthly snapshots."""


class _Sales(NamedTuple):
    """What the active rows add to the books. `paid` and `cost` are for a seat, on the basis."""

    active: Flags
    seats: Floats
    paid: Floats
    cost: Floats
    basis: float


def read_export(table: Table, options: Mapping[str, Any]) -> Books:
    """`options` are the checked keywords of `BooksReading`."""
    table.lists_people = True
    plans = _read_plans(table)
    billing.billing_column(table)
    currency_column(table)
    lives, seats = read_lives(table), _read_seats(table)
    columns = amounts.amount_columns(table, np.where(seats > 0, seats, 1))
    active, amount = lives.state == State.ACTIVE, read_amounts(table, columns[0])
    table.check()
    is_free = np.array([bool(re.search(_FREE, plain(name))) for name in plans.names])[plans.plan]
    amount[is_free & np.isnan(amount)] = 0
    table.reject(columns[0], active & np.isnan(amount), "must be given; write 0 for a free plan")
    table.reject(columns[0], active & (amount < 0), "must be 0 or more")
    paying = active & (amount > 0)
    if "seats" in table:
        table.reject("seats", paying & (seats <= 0), "must be above 0")
    seats, months = np.where(seats > 0, seats, 1), billing.read_months(table, plans, paying)
    money = read_money(table, columns[0], paying, options["currency"], options["rates"])
    table.check()
    rows = amounts.Rows(plans.plan, months, seats, active)
    prices = amounts.read_prices(table, columns, amount, rows, money, options["amount_per"], options["amount_in"])
    other_currency, once = np.isnan(money.rate) & (amount != 0), (months == billing.ONCE) & (amount != 0)
    if (once | ~paying).all():  # a seller of one-off licences
        once[:] = False
    kept = ~other_currency & ~once
    left_out = {reason: int((lives.state == state).sum()) for state, reason in _REASONS.items()}
    left_out |= {"in another currency": int((active & other_currency).sum())}
    left_out |= {"paid only once": int((active & once & ~other_currency).sum())}
    customer = _identities(table, find(table, "customer_id"))
    _require_one_row_each(table, customer, plans.plan, active)
    basis = billing.basis_of(prices.months[paying & kept])
    paid = np.where(amount == 0, 0, prices.paid * money.rate * billing.to_basis(prices.months, basis))
    sales = _Sales(active & kept, seats, paid, _read_costs(table, rows, basis), basis)
    table.check()
    asked = np.where(money.is_own & kept, prices.asked, np.nan)
    state = np.where(kept, lives.state, State.NEVER_PAID)
    subscriptions = Subscriptions(
        table.source,
        tuple(plans.names),
        plans.plan,
        state,
        asked,
        prices.months,
        lives.start,
        lives.end,
        lives.today,
        customer,
    )
    made = Made(
        "seats" if (seats[sales.active] != 1).any() else "subscriptions",
        money.currency,
        {reason: count for reason, count in left_out.items() if count},
        (*lives.remarks, *prices.remarks, *money.remarks, *plans.remarks),
    )
    return _added_up(table, subscriptions, sales, made)


def _read_plans(table: Table) -> billing.Plans:
    """No cell of the column is quoted until it is known to hold plans, since "Name" may hold people."""
    if "name" in table.chosen:
        candidates = [table.found["name"]] if "name" in table else []
    else:
        candidates = headed(table, PLANS)
        if "name" in table and _repeats(table, table.found["name"]):
            candidates.append(table.found["name"])
        cells = {at: table.sample(at) for at in candidates}
        # Of a product and its plans, take whichever varies. Of a name and an identifier, take the name.
        candidates = sorted(filter(cells.get, cells), key=lambda at: (_is_opaque(cells[at]), len(cells[at]) == 1))
    if not candidates:
        varying = [at for at in table.worded("", unless=_NO_PLANS) if len(table.sample(at)) > 1]
        raise missing(table, "plan", [at for at in varying if _repeats(table, at) and not holds_numbers(table, at)])
    position = table.found["name"] = candidates[0]
    labels = table.labels(position)
    is_unique = len(table) > FEW_ROWS and len(labels.values) > 0.8 * len(table)
    if len(labels.values) > _MOST_NAMES or is_unique or any("@" in name for name in labels.values):
        raise table.error(
            "not-plans",
            "the column {header} seems to name customers or single subscriptions.",
            "Name the column that holds the plan: {option}",
            header=table.listed([position]),
            option=Option("column", "plan=HEADER"),
        )
    if _is_opaque(labels.values):
        note = "the plans in {header} are identifiers, so an old or a yearly price counts as a plan of its own."
        remedy = "Export the product's name too."
        table.warn("plan-ids", note, remedy, header=table.listed([position]))
    return billing.plans_of(labels)


def _repeats(table: Table, position: int) -> bool:
    cells = texts(table.column(position)[:1000])
    return len(set(cells)) <= min(len(cells) / 2, MOST_PRODUCTS)


def _is_opaque(names: list[str]) -> bool:
    return all(re.fullmatch(_OPAQUE, name) for name in names if name)


def _read_seats(table: Table) -> Floats:
    """Their column is entered in `table.found`."""
    position = find(table, "seats")
    if position is None and "seats" not in table.chosen:
        loose = [at for at in table.worded(f"^{_SEATS}$") if holds_numbers(table, at)]
        position = table.found.get("customers", next(iter(loose), None))
    if position is None:
        return np.ones(len(table))
    table.found["seats"] = position
    return numbers_in(table, position)


def _read_costs(table: Table, rows: amounts.Rows, basis: float) -> Floats:
    """A column of costs is for a seat and one billing period, unless it is much the same under each."""
    if "cost" not in table:
        return np.full(len(table), np.nan)
    cost = table.numbers("cost", empty=True)
    if "cost" in table.constants or billing.is_monthly_already(cost, rows.plan, rows.months):
        return cost
    return cost * billing.to_basis(rows.months, basis)


def _identities(table: Table, position: int | None) -> Ints | None:
    """A number that tells the cells apart and reveals nothing of them. It is 0 for an empty cell."""
    if position is None:
        return None
    cells = table.column(position)
    return np.fromiter(map(hash, as_list(cells) if is_text(cells) else texts(cells)), np.intp, len(cells))


def _require_one_row_each(table: Table, customer: Ints | None, plan: Ints, active: Flags) -> None:
    """A table of invoices or of months would count each subscription many times."""
    subscription = _identities(table, find(table, "subscription_id"))
    for identity, most in ((subscription, 0.0), (customer, _MOST_REPEATED)):
        if identity is None:
            continue
        rows = np.flatnonzero(active & (identity != 0))
        keys = identity[rows] ^ plan[rows]
        ranked = np.sort(keys)
        repeated = ranked[1:][ranked[1:] == ranked[:-1]]
        if len(repeated) > most * len(rows):
            first, second = rows[keys == keys[np.isin(keys, repeated)][0]][:2]
            raise table.error(
                "repeated-subscription",
                "rows {first} and {second} are one {who} on one plan, and {count:,} active rows are such repeats.",
                "Give one row for each subscription, not for each payment or month.{way}",
                first=table.row(first),
                second=table.row(second),
                who="customer" if most else "subscription",
                count=len(repeated),
                way=" If they are, ignore the customers with " + Option("column", "customer_id=") if most else "",
            )
        if identity is subscription and find(table, "subscription_id") in headed(table, "subscription id, uuid"):
            return  # one customer may well have several subscriptions


def _added_up(table: Table, subscriptions: Subscriptions, sales: _Sales, made: Made) -> Books:
    unnamed = np.array([not name for name in subscriptions.plans])[subscriptions.plan]
    table.reject("name", sales.active & unnamed, "must name the plan")
    table.check()
    plans, firsts = np.unique(subscriptions.plan[sales.active], return_index=True)
    if not len(plans):
        left_out = ", ".join(f"{count:,} {reason}" for reason, count in made.left_out.items())
        raise table.error("none-active", "no subscription is active: {rows}.", rows=left_out)
    if len(plans) > MOST_PRODUCTS:
        message = "the active rows have {count:,} plans, and the limit is {most}."
        remedy = "Give the old and the yearly prices of a plan the same name."
        raise table.error("many-plans", message, remedy, count=len(plans), most=MOST_PRODUCTS)
    figures = [_figures(subscriptions, sales, subscriptions.plan == plan) for plan in plans]
    order = np.argsort([one.price for one in figures], kind="stable")
    customers, price, cost, list_price, billed = zip(*(figures[at] for at in order), strict=True)
    rows = np.array([table.row(index) for index in np.flatnonzero(sales.active)[firsts[order]]])
    names = np.array([subscriptions.plans[plan] for plan in plans[order]], dtype=object)
    unknown = np.full(len(plans), np.nan)
    catalog = Catalog(
        quality=unknown,
        cost=np.array(cost),
        price=np.array(price),
        fixed_cost=unknown,
        min_price=unknown,
        max_price=unknown,
        names=names,
        rows=rows,
        source=table.source,
        notes=tuple(table.notes),
    )
    today = Period("", np.arange(len(plans)), np.array(price), np.array(customers), rows)
    basis = None if np.isnan(sales.basis) else billing.period_name(sales.basis)
    return Books(catalog, (today,), np.array(list_price), billed, basis, made=made, subscriptions=subscriptions)


class _Figures(NamedTuple):
    customers: float
    price: float
    cost: float
    list_price: float
    billing: tuple[Billed, ...]


def _figures(subscriptions: Subscriptions, sales: _Sales, of_plan: Flags) -> _Figures:
    rows = np.flatnonzero(of_plan & sales.active)
    seats, months, paid = sales.seats[rows], subscriptions.months[rows], sales.paid[rows]
    price, list_price, billed = billing.average(paid, seats), None, []
    periods = np.unique(months[np.isfinite(months) & (paid > 0)]).tolist()
    for period in periods:
        path, own = path_of(subscriptions, of_plan & (subscriptions.months == period)), months == period
        listed = path.prices[-1] if path else billing.average(paid[own], seats[own]) * period / sales.basis
        billed.append(Billed(billing.period_name(period), listed, float(seats[own].sum())))
        list_price = list_price or listed * sales.basis / period
    if not periods and (path := path_of(subscriptions, of_plan)) and price > 0:
        list_price = path.prices[-1]
    cost = billing.average(sales.cost[rows], seats)
    return _Figures(float(seats.sum()), price, cost, list_price or price, tuple(billed))
