"""Why a product is not in the lineup, and what would bring it in."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from tierwise.analysis.reasons.what_if import Alternative, WhatIf, identify, units_of
from tierwise.arrays import Floats
from tierwise.model.catalog import rows_of

ALL_UP_TO = 12
NEAREST = 6
_TRIED = 12
_MOST_STEPS = 20


def left_out(what_if: WhatIf) -> list[dict[str, Any]]:
    """Every product left out, or the nearest misses where there are many. Those that would sell come first."""
    if what_if.evaluated:
        return []
    others = np.flatnonzero(~what_if.chosen)
    many = len(others) > ALL_UP_TO
    if many:
        others = others[np.argsort(-what_if.promise[others], kind="stable")[: NEAREST if what_if.large else _TRIED]]
    forced = [(index, _forced(what_if, index)) for index in others.tolist()]
    forced.sort(key=lambda pair: (not pair[1]["units"], math.inf if pair[1]["loss"] is None else pair[1]["loss"]))
    given = what_if.options.prices == "given"
    return [
        {
            **reason,
            "entry_cost": _entry_cost(what_if, index),
            "entry_price": _entry_price(what_if, index) if given else None,
        }
        for index, reason in forced[: NEAREST if many else None]
    ]


def _forced(what_if: WhatIf, index: int) -> dict[str, Any]:
    catalog, row = what_if.catalog, what_if.catalog.row(index)
    required = (rows_of(catalog) == row) | (False if catalog.required is None else catalog.required)
    forced = what_if.best(replace(catalog, required=required), keep=row)
    return {
        **identify(catalog, index),
        "cost": float(catalog.cost[index]),
        "price": float(catalog.price[index])
        if catalog.price is not None and what_if.options.prices == "given"
        else None,
        "loss": forced and what_if.loss_with(forced),
        "units": forced and units_of(forced.outcome, row),
        "forced": forced and forced.to_dict(),
    }


def _entry_cost(what_if: WhatIf, index: int) -> dict[str, Any]:
    """The unit cost below which the product enters, or None if not even a cost of 0 brings it in.

    The best profit is convex in one product's cost, with minus its units as the slope. So Newton's steps rise from 0
    towards the answer without passing it, and at each of them a known lineup with the product breaks even.
    """
    catalog, row, today = what_if.catalog, what_if.catalog.row(index), float(what_if.catalog.cost[index])
    if today <= 0:
        return {"cost": None, "proven": True}
    cost, proven = 0.0, False
    for whole in (False, True) if what_if.large else (True,):
        for _ in range(_MOST_STEPS):
            costs = catalog.cost.copy()
            costs[index] = cost
            found = what_if.best(replace(catalog, cost=costs), keep=row, whole=whole)
            gain, proven = _gain(what_if, found), found is not None and found.proven
            if found is None or not gain:
                break
            if not (units := units_of(found.exact, row)):  # the answer itself was not the best lineup
                return {"cost": None, "proven": False}
            cost = min(cost + gain / units, today)
            if cost == today or gain / units <= 1e-4 * cost:
                break
        else:
            proven = False
    return {"cost": cost or None, "proven": proven}


def _entry_price(what_if: WhatIf, index: int) -> dict[str, Any]:
    """The product's best price, the others' being as given, if at that price it improves the lineup.

    Copies of it at several hundred prices join the catalog. They have one quality, so at most one of them sells.
    """
    catalog, row = what_if.catalog, what_if.catalog.row(index)
    assert catalog.price is not None
    today = abs(float(catalog.price[index]))
    top = 2 * max(today, abs(catalog.cost[index]), what_if.outcome.price.max(initial=0.0)) or 1.0
    prices = np.concatenate([np.linspace(0, top, 161), (today or top / 20) * np.geomspace(0.25, 4, 161)])
    best, price, gain, proven = None, None, 0.0, False
    for width in (top / 160, top / 4000, 0.0):
        prices = _typed(prices, top)
        copies = np.concatenate([np.arange(index), np.full(len(prices), index), np.arange(index + 1, len(catalog))])
        priced = np.concatenate([catalog.price[:index], prices, catalog.price[index + 1 :]])
        found = what_if.best(catalog.take(copies, priced), keep=row, whole=best is None)
        proven = proven or (found is not None and found.proven)
        if found is None or _gain(what_if, found) <= gain:
            break
        if not units_of(found.exact, row):
            return {"price": None, "gain": None, "lineup": None, "proven": False}
        best, gain = found, _gain(what_if, found)
        price = float(found.exact.price[rows_of(found.exact.lineup) == row][0])
        prices = np.maximum(price + np.linspace(-width, width, 51), 0)
    return {"price": price, "gain": gain or None, "lineup": best and best.to_dict(), "proven": proven}


def _typed(prices: Floats, top: float) -> Floats:
    """In cents, or finer where prices are small."""
    return np.unique(np.round(prices, max(2, 3 - math.floor(math.log10(top)))))


def _gain(what_if: WhatIf, found: Alternative | None) -> float:
    gain = 0.0 if found is None else found.exact.profit - what_if.exact.profit
    return gain if found is not None and gain > what_if.noise(found.exact) else 0.0
