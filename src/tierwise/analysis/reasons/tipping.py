"""The equilibria, the critical mass, and how far the entry price can rise before the network collapses."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from tierwise.analysis.reasons.what_if import WhatIf, identify
from tierwise.arrays import Floats
from tierwise.model.demand import demand_of
from tierwise.model.equilibrium.fixed_points import equilibria
from tierwise.model.grids import first_crossing
from tierwise.model.outcome import Outcome, contenders

COLLAPSE = 0.1
"""A collapse is the loss, at one price, of at least this part of today's network."""


def tipping(what_if: WhatIf) -> dict[str, Any]:
    result, mass = what_if.outcome, what_if.answer.critical_mass
    return {
        "sizes": [one._asdict() for one in equilibria(result)],
        "critical_mass": mass,
        "critical_customers": mass * result.market.size,
        "entry_price": _headroom(result)
        if result.network_size > 1e-9 and demand_of(result.market).has_network
        else None,
    }


def _headroom(result: Outcome) -> dict[str, Any]:
    """The entry product's price rises and the others stay. They hold the network up to a size of their own."""
    lineup, curve, entry = result.lineup, demand_of(result.market).curve, int((result.share > 0).argmax())
    today, quality = float(result.price[entry]), float(lineup.quality[entry])
    others = np.delete(np.arange(len(lineup)), entry)
    others = others[contenders(lineup.quality[others], result.price[others])]
    floor = float(curve.network_sizes(lineup.quality[others], result.price[others]).max()) if len(others) else 0.0

    def size(prices: Floats) -> Floats:
        return np.maximum(curve.network_sizes(np.full(len(prices), quality), prices), floor)

    drop = COLLAPSE * result.network_size
    rise = abs(today) or float(curve.points.price(quality)[curve.size >= drop].max()) or 1.0
    while size(np.array([today + rise]))[0] > max(floor, drop / 2):
        rise *= 2
    half = result.network_size / 2
    found = {**identify(lineup, entry), "price": today, "network_size_without": floor, "half_price": None}
    if floor < half:
        found["half_price"] = _down(
            first_crossing(lambda prices: size(prices) < half, today, today + rise, 6)[0], today
        )
    edge = _first_jump(size, today, today + rise, drop, 1e-11 * (abs(today) + rise))
    if edge is None:
        return {**found, "limit": None, "network_size_at_limit": None, "network_size_beyond": None}
    limit = _down(edge[0], today)
    at, beyond = size(np.array([limit, edge[1]])).tolist()
    return {**found, "limit": limit, "network_size_at_limit": at, "network_size_beyond": beyond}


def _down(price: float, today: float) -> float:
    """To the cent or to three digits, and never up: a cent too much is what these figures warn of."""
    scale = 10.0 ** max(2, 2 - math.floor(math.log10(abs(price) or 1.0)))
    return max(math.floor(price * scale + 1e-10 * abs(price) * scale) / scale, today)


def _first_jump(
    size: Callable[[Floats], Floats], low: float, high: float, drop: float, narrow: float
) -> tuple[float, float] | None:
    """The first pair of neighbouring prices between which the size, which never rises, falls by `drop` or more."""
    if high - low <= narrow:
        return low, high
    prices = np.linspace(low, high, 17)
    for cell in np.flatnonzero(-np.diff(size(prices)) >= drop * (1 - 1e-9)):
        if found := _first_jump(size, float(prices[cell]), float(prices[cell + 1]), drop, narrow):
            return found
    return None
