"""Why a product is not in the lineup, and what would bring it in."""

import math
from dataclasses import dataclass, replace

import numpy as np

from tierwise.core.arrays import Floats
from tierwise.model.catalog import rows_of
from tierwise.model.market import demand_for
from tierwise.model.outcome import outcome
from tierwise.results.reasons.what_if import Alternative, WhatIf, units_of

ALL_UP_TO = 12
NEAREST = 6
_TRIED = 12
_MOST_STEPS = 20
_TRIAL_PRICES = 41


@dataclass(frozen=True)
class EntryCost:
    cost: float | None
    """The unit cost below which the product enters, or None if not even a cost of 0 brings it in."""
    proven: bool


@dataclass(frozen=True)
class EntryPrice:
    """The product's best price, the others' being as given, if at that price it improves the lineup."""

    price: float | None
    gain: float | None
    lineup: Alternative | None
    proven: bool


@dataclass(frozen=True)
class LeftOut:
    name: str
    row: int
    cost: float
    price: float | None
    loss: float | None
    units: float | None
    forced: Alternative | None
    """The best lineup that has it, of which `loss` and `units` speak. None where the rules leave no room."""
    entry_cost: EntryCost
    entry_price: EntryPrice | None
    """Only for given prices."""


def left_out(what_if: WhatIf) -> list[LeftOut]:
    """Every product left out, or the nearest misses where there are many. Those that would sell come first."""
    if what_if.evaluated:
        return []
    others = np.flatnonzero(~what_if.chosen)
    many = len(others) > ALL_UP_TO
    if many:
        others = others[np.argsort(-what_if.promise[others], kind="stable")[: NEAREST if what_if.large else _TRIED]]
    forced = {index: _forced(what_if, index) for index in others.tolist()}

    def distance(index: int) -> tuple[bool, float]:
        if (found := forced[index]) is None:
            return True, math.inf
        return not units_of(found.outcome, what_if.catalog.row(index)), what_if.loss_with(found)

    return [
        _reason(what_if, index, forced[index]) for index in sorted(forced, key=distance)[: NEAREST if many else None]
    ]


def _forced(what_if: WhatIf, index: int) -> Alternative | None:
    catalog, row = what_if.catalog, what_if.catalog.row(index)
    required = (rows_of(catalog) == row) | (False if catalog.required is None else catalog.required)
    return what_if.best(replace(catalog, required=required), keep=row)


def _reason(what_if: WhatIf, index: int, forced: Alternative | None) -> LeftOut:
    catalog, given = what_if.catalog, what_if.options.prices == "given"
    return LeftOut(
        catalog.name(index),
        catalog.row(index),
        cost=float(catalog.cost[index]),
        price=float(catalog.prices[index]) if given else None,
        loss=None if forced is None else what_if.loss_with(forced),
        units=None if forced is None else units_of(forced.outcome, catalog.row(index)),
        forced=forced,
        entry_cost=_entry_cost(what_if, index, forced),
        entry_price=_entry_price(what_if, index) if given else None,
    )


def _entry_cost(what_if: WhatIf, index: int, forced: Alternative | None) -> EntryCost:
    """By Newton's method.

    The best profit is convex in one product's cost, with minus its units as the slope. So Newton's steps rise towards
    the answer without passing it, and at each of them a known lineup with the product breaks even. The first such
    lineup is the `forced` one, if it sells the product. Only the last step needs the best lineup.
    """
    catalog, row, today = what_if.catalog, what_if.catalog.row(index), float(what_if.catalog.cost[index])
    if today <= 0:
        return EntryCost(None, True)
    cost, proven, enough = 0.0, False, what_if.exact.profit + 2 * what_if.noise(what_if.exact)
    if forced is not None and (units := units_of(forced.exact, row)) and not _gain(what_if, forced):
        cost = float(np.clip(today - (what_if.exact.profit - forced.exact.profit) / units, 0.0, today))
    for whole in (False, True) if what_if.large else (True,):
        for _ in range(_MOST_STEPS):
            costs = catalog.cost.copy()
            costs[index] = cost
            found = what_if.best(replace(catalog, cost=costs), keep=row, whole=whole, enough=enough)
            gain, proven = _gain(what_if, found), found is not None and found.proven
            if found is None or not gain:
                break
            if not (units := units_of(found.exact, row)):  # the answer itself was not the best lineup
                return EntryCost(None, False)
            cost = min(cost + gain / units, today)
            if (proven or found.exact.profit <= enough) and (cost == today or gain / units <= 1e-4 * cost):
                break
        else:
            proven = False
    return EntryCost(cost or None, proven)


def _entry_price(what_if: WhatIf, index: int) -> EntryPrice:
    """Each round tries prices around the best of the round before."""
    if demand_for(what_if.market).ranks(what_if.catalog) is None:
        return _entry_price_by_trial(what_if, index)
    catalog, row = what_if.catalog, what_if.catalog.row(index)
    today = abs(float(catalog.prices[index]))
    top = 2 * max(today, abs(catalog.cost[index]), what_if.outcome.price.max(initial=0.0)) or 1.0
    prices = np.concatenate([np.linspace(0, top, 161), (today or top / 20) * np.geomspace(0.25, 4, 161)])
    best, price, gain, proven = None, None, 0.0, False
    for width in (top / 160, top / 4000, 0.0):
        prices = _typed(prices, top)
        found = _at_best_of(what_if, index, prices, whole=best is None)
        proven = proven or (found is not None and found.proven)
        if found is None or _gain(what_if, found) <= gain:
            break
        if not units_of(found.exact, row):
            return EntryPrice(None, None, None, False)
        best, gain = found, _gain(what_if, found)
        price = float(found.exact.price[rows_of(found.exact.lineup) == row][0])
        prices = np.maximum(price + np.linspace(-width, width, 51), 0)
    return EntryPrice(price, gain or None, best, proven)


def _entry_price_by_trial(what_if: WhatIf, index: int) -> EntryPrice:
    """Where tastes differ, copies of a product would each win customers. So it joins the lineup at one price at a time.

    The lineup is then chosen afresh at the best of those prices.
    """
    catalog, row = what_if.catalog, what_if.catalog.row(index)
    top = 2 * max(abs(catalog.prices[index]), abs(catalog.cost[index]), what_if.outcome.price.max(initial=0.0)) or 1.0
    products = np.append(np.flatnonzero(what_if.chosen), index)

    def profit(price: float) -> float:
        joined = outcome(catalog.take(products, np.append(catalog.prices[products[:-1]], price)), what_if.market)
        return joined.profit if units_of(joined, row) else -math.inf

    price = max(_typed(np.linspace(0, top, _TRIAL_PRICES), top).tolist(), key=profit)
    found = _at_best_of(what_if, index, np.array([price]), whole=True)
    if found is None or not (gain := _gain(what_if, found)) or not units_of(found.exact, row):
        return EntryPrice(None, None, None, found is None or found.proven)
    return EntryPrice(price, gain, found, found.proven)


def _at_best_of(what_if: WhatIf, index: int, prices: Floats, *, whole: bool) -> Alternative | None:
    """Copies of the product at these prices join the catalog. Where they have one rank, at most one of them sells."""
    catalog = what_if.catalog
    copies = np.concatenate([np.arange(index), np.full(len(prices), index), np.arange(index + 1, len(catalog))])
    priced = np.concatenate([catalog.prices[:index], prices, catalog.prices[index + 1 :]])
    return what_if.best(catalog.take(copies, priced), keep=catalog.row(index), whole=whole)


def _typed(prices: Floats, top: float) -> Floats:
    """In cents, or finer where prices are small."""
    return np.unique(np.round(prices, max(2, 3 - math.floor(math.log10(top)))))


def _gain(what_if: WhatIf, found: Alternative | None) -> float:
    gain = 0.0 if found is None else found.exact.profit - what_if.exact.profit
    return gain if found is not None and gain > what_if.noise(found.exact) else 0.0
