"""Today's real customers beside the model's, and how far a recommendation strays from today's lineup."""

import math
from dataclasses import dataclass

import numpy as np

from tierwise.core.arrays import Floats
from tierwise.core.messages import Aside, Command, Key, Message, Option, joined, phrase, see
from tierwise.core.wording import rough
from tierwise.model.catalog import Catalog
from tierwise.model.market import Market, demand_for
from tierwise.model.options import Options
from tierwise.model.outcome import Outcome, outcome
from tierwise.tables.fields import Fields
from tierwise.tables.problems import SHOWN

CUSTOMERS = "customers"
"""The extra column in which today's lineup holds its real counts, as numbers, with NaN where one is not known."""
HEADERS = Fields(
    "the customers",
    {
        CUSTOMERS: (
            *("subscribers", "active customers", "active subscribers", "customer count", "subscriber count"),
            *("number of customers", "number of subscribers", "units sold", "kunden", "abonnenten", "clientes"),
        )
    },
    layouts=((CUSTOMERS,),),
)
"""Not "users" or "seats": in a price list those say what a plan includes."""

_AGREES = 0.1
"""A count that is off by more than this part moves the profit by as much as most recommendations do."""
_FAR_PRICE, _FAR_SALES = 1.5, 3.0
"""Factors either way. Sellers seldom see a larger change of either, so no data of theirs reaches that far."""
_LARGE_RISE, _MOST_RISES = 0.25, 3
"""Few sellers raise a price by more at once. Rises are named for the plans with the most customers."""
_ABSURD_PRICE = 10.0
"""A top price this many times that under the rules comes from a tail of the valuations that nobody has seen."""


@dataclass(frozen=True)
class Counted:
    """A product of today's."""

    name: str
    price: float
    customers: float | None
    modelled_customers: float
    agrees: bool


@dataclass(frozen=True)
class SalesCheck:
    agrees: bool
    products: list[Counted]
    profit: float | None
    """The real one. None unless every product has a count."""
    modelled_profit: float


def actual_and_modelled(today: Catalog, market: Market) -> SalesCheck:
    """For a lineup that has `CUSTOMERS`."""
    result = outcome(today, market)
    lineup, modelled = result.lineup, result.share * market.size
    actual: Floats = lineup.extra[CUSTOMERS]
    # The model gives an average, from which a count of n people strays by about the root of n.
    chance = 2 * np.sqrt(np.maximum(actual, 1)) if market.size > 1 else 0.0
    agrees = ~(np.abs(modelled - actual) > np.maximum(_AGREES * actual, chance) + 1e-6)
    profit = float(actual @ (result.price - lineup.cost) - result.fixed_cost.sum())
    counts = [None if math.isnan(count) else count for count in actual.tolist()]
    products = list(map(Counted, lineup.all_names(), result.price.tolist(), counts, modelled.tolist(), agrees.tolist()))
    return SalesCheck(bool(agrees.all()), products, None if math.isnan(profit) else profit + 0.0, result.profit + 0.0)


def disagreement(compared: SalesCheck) -> list[str]:
    wrong = [(one, one.customers or 0.0) for one in compared.products if not one.agrees]
    if not wrong:
        return []
    worst, actual = max(wrong, key=lambda pair: abs(pair[0].modelled_customers - pair[1]))
    return [
        Message(
            "sales-mismatch",
            "This market does not match today's sales: it gives {name} {modelled} customers, and you have {actual}.",
            "Do not rely on its profit or prices. Calibrate the market so that it matches{how}.",
            name=worst.name,
            modelled=_count(worst.modelled_customers),
            actual=_count(actual),
            how=see(Command("calibrate")),
        )
    ]


def gain_over(today: Outcome, result: Outcome) -> float:
    gain = result.profit - today.profit
    return gain if abs(gain) > 1e-10 * today.turnover else 0.0


def far_from_today(result: Outcome, today: Catalog, options: Options) -> list[str]:
    """At most one warning, on prices and sales together."""
    if not (len(today) and len(result.lineup)):
        return []
    before = outcome(today, result.market)
    new, changed = _far_prices(result, today, options)
    found = [*[*changed, *new][:SHOWN], *_far_sales(result, before)]
    if not found:
        return []
    advice = "Try it on some customers first."
    if options.max_change is None:
        flags: list[str] = [Option("prices", "optimize")] if options.prices == "given" else []
        how = Aside(" ({})", joined(" ", [*flags, Option("max_change", 0.2)]))
        advice = phrase("For a smaller step, set {}{}.", Option("max_change", typed="max_change"), how)
    if options.prices == "optimize" and new and not _has_caps(result.lineup, today):
        advice += " To cap a new product, give it a " + Key("max_price") + "."
    popular = int(_customers(before).argmax())
    if (name := before.lineup.name(popular)) not in result.lineup.all_names():  # max_change keeps no product on sale
        advice += f" To keep {name}, your most popular product, mark it as required."
        if before.price[popular] == 0:
            advice += " How many of its users would pay instead rests on the hassle, which sales alone do not show."
    words = "This is far from today's lineup, where nothing has tested the model: {found}."
    return [Message("far-from-today", words, "{advice}", found="; ".join(found), advice=advice)]


def _has_caps(lineup: Catalog, today: Catalog) -> bool:
    """Whether the user has capped every new product already."""
    names = set(today.all_names())
    new = [index for index in range(len(lineup)) if lineup.name(index) not in names]
    return lineup.max_price is not None and bool(np.isfinite(lineup.max_price[new]).all())


def forced_rises(result: Outcome, today: Catalog, options: Options) -> list[str]:
    """At most one warning, on the dropped plans whose customers must pay far more to keep what they have."""
    before, level = outcome(today, result.market), demand_for(result.market).level
    on_sale, customers = set(result.lineup.all_names()), _customers(before)
    old_levels, new_levels = level(before.lineup), level(result.lineup)
    allowed = 1 + (_LARGE_RISE if options.max_change is None else options.max_change)
    found = []
    for plan in np.argsort(-customers, kind="stable")[: np.count_nonzero(customers)].tolist():
        name, old = before.lineup.name(plan), float(before.price[plan])
        if name in on_sale or not len(as_good := np.flatnonzero(new_levels >= old_levels[plan])):
            continue
        cheapest = int(as_good[result.price[as_good].argmin()])
        if (new := float(result.price[cheapest])) > max(old, 0.0) * allowed * (1 + 1e-9):
            found.append(
                f"without {name} at {rough(old)}, the cheapest plan that is as good is "
                f"{result.lineup.name(cheapest)} at {rough(new)}{_rise(old, new)}"
            )
        if len(found) == _MOST_RISES:
            break
    if not found:
        return []
    words = "Dropping a plan forces a large rise on its customers: {found}."
    remedy = "To keep a plan on sale, mark it as required."
    if options.max_change is not None:
        remedy = "{rule} does not limit such a rise. " + remedy
    return [
        Message("forced-rise", words, remedy, found="; ".join(found), rule=Option("max_change", typed="max_change"))
    ]


def _rise(old: float, new: float) -> str:
    if old <= 0:
        return ""
    times = new / old
    return f", {times - 1:.0%} more" if times < 2 else f", {rough(round(times, 1))} times as much"


def is_absurd(unruled: Outcome, ruled: Outcome, today: Catalog | None) -> bool:
    """Whether nobody would take the best lineup without the rules for a real choice."""
    if today is not None:
        return bool(far_from_today(unruled, today, Options("optimize")))
    dearest = unruled.price[unruled.share > 0].max(initial=0.0)
    return bool(dearest > _ABSURD_PRICE * ruled.price.max(initial=0.0) > 0)


def _far_prices(result: Outcome, today: Catalog, options: Options) -> tuple[list[str], list[str]]:
    """Of new products, and of today's."""
    before, dearest = dict(zip(today.all_names(), today.prices.tolist(), strict=True)), today.prices.max()
    new, changed = [], []
    for index in np.flatnonzero(result.share).tolist():
        name, price = result.lineup.name(index), float(result.price[index])
        if (old := before.get(name)) is None:
            if price > _FAR_PRICE * dearest > 0:
                new.append(f"{name} is new at {rough(price)}, against at most {rough(dearest)} today")
            continue
        # A change that the user allowed in so many words is no surprise.
        allowed = abs(price - old) <= (options.max_change or 0) * abs(old) * (1 + 1e-9)
        if not (allowed or old / _FAR_PRICE <= price <= old * _FAR_PRICE):
            changed.append(f"{name} goes from {rough(old)} to {rough(price)}")
    return new, changed


def _far_sales(result: Outcome, today: Outcome) -> list[str]:
    size, before = result.market.size, _customers(today)
    for who, least in (("customers", -np.inf), ("paying customers", 0.0)):
        old, new = float(before[today.price > least].sum()), float(result.share[result.price > least].sum()) * size
        if not old / _FAR_SALES <= new <= old * _FAR_SALES:
            ends = [f"{one:.1%} of the market" if size == 1 and old <= 1 else _count(one) for one in (old, new)]
            return [f"{who} go from {ends[0]} to {ends[1]}"]
    return []


def _customers(today: Outcome) -> Floats:
    """The real counts where they are known, and the model's elsewhere."""
    actual = today.lineup.extra.get(CUSTOMERS, np.full(len(today.lineup), np.nan))
    return np.where(np.isnan(actual), today.share * today.market.size, actual)


def _count(customers: float) -> str:
    return f"{customers:,.0f}" if customers >= 100 or customers < 1e-6 else f"{customers:.3g}"
