"""What to tell a user whose `min_network` no lineup reaches against the rivals."""

import numpy as np

from tierwise.core.arrays import Floats, Ints
from tierwise.core.messages import Key, as_share, phrase
from tierwise.demand.vertical.solvers.rivals.objective import Objective
from tierwise.demand.vertical.solvers.simulator import LOWER_BOUND
from tierwise.model.options import of_the_market

_NAMED = 5
_MOST_DROPS = 30
"""A longer lineup is named as it is, without trying it short of each product."""


def out_of_reach(objective: Objective) -> str:
    """The objective has aimed at the network, and its search holds the widest lineup."""
    problem, widest = objective.problem, objective.search
    text = phrase("The rules conflict: {} is {:g}, but ", Key("min_network"), as_share(problem.min_network))
    if not len(objective.candidates):
        text += "no product can be offered, so the largest network that can be reached is 0."
        return text + _more_room(objective)
    reach = np.floor(widest.value * 1e6 + 1e-7) / 1e6
    limits = "the catalog's prices" if problem.lowest is problem.highest else "the lowest prices that the rules allow"
    known = "can be reached" if widest.bound <= widest.value * (1 + 1e-7) else "was found"
    text += f"against the rivals the largest network that {known} at {limits} is " + of_the_market(reach)
    products = _needed(objective, widest.products, widest.value)
    offers = [f"{problem.catalog.name(one)} at {objective.lowest[one]:.12g}" for one in products[:_NAMED]]
    if len(products) > _NAMED:
        offers.append(f"{len(products) - _NAMED} more")
    text += f", with {' and '.join(offers)}." if offers else "."
    if known == "was found":
        text += phrase(" No lineup reaches more than {}.", as_share(np.ceil(widest.bound * 1e6) / 1e6))
    text += phrase(" Lower {} to {:g}", Key("min_network"), as_share(reach))
    cut = _price_cut(objective, products, objective.lowest[products])
    text += "." if cut is None else f", or let {'these prices' if len(products) > 1 else 'that price'} fall by {cut:g}."
    return text + _more_room(objective)


def _networks(objective: Objective, products: Ints, prices: Floats) -> Floats:
    return objective.sales(products, prices, LOWER_BOUND)[0]


def _needed(objective: Objective, products: Ints, reach: float) -> Ints:
    """The lineup without the products that add nothing to its network."""
    for product in products if len(products) <= _MOST_DROPS else ():
        rest = products[products != product]
        if _networks(objective, rest, objective.lowest[None, rest])[0] >= reach * (1 - 1e-9):
            products = rest
    return products


def _price_cut(objective: Objective, products: Ints, prices: Floats) -> float | None:
    """The least cut, to two digits, that takes these products to `min_network` with no price below 0."""
    if not len(products) or prices.max() <= 0:
        return None
    cuts = (10.0 ** (np.floor(np.log10(prices.max())) + np.arange(-4, 0))[:, None] * np.arange(10, 101)).ravel()
    cut_prices = np.maximum(prices - cuts[:, None], np.minimum(prices, 0.0))
    enough = _networks(objective, products, cut_prices) >= objective.problem.least_size
    return float(cuts[enough.argmax()]) if enough.any() else None


def _more_room(objective: Objective) -> str:
    problem = objective.problem
    if problem.limit is None:
        return ""
    products, prices = objective.cheapest(np.flatnonzero(problem.lowest <= problem.highest))
    if _networks(objective, products, prices[None])[0] < problem.least_size:
        return ""
    count = len(np.union1d(problem.required, _needed(objective, products, problem.least_size)))
    return phrase(" Raising {} to {} would also do.", Key("max_products"), count)
