"""The offers that are alive in a node, and how each person ranks them while the network lies in the node's range."""

from typing import NamedTuple

import numpy as np

from tierwise.core.arrays import Flags, Floats, Ints
from tierwise.demand.respondents.solvers.appraisal import GRID, Crowd, Shelf
from tierwise.demand.respondents.solvers.proof.offers import Node, Offers
from tierwise.search.compiled import helper

_WIDEST = 600.0
"""In units of noise. The odds of utilities that are further apart would overflow, so such a person is ranked."""
_DECISIVE = 26.0
"""In units of noise. An option that is so far behind another is taken with a chance below 1e-11."""


class Menu(NamedTuple):
    """A *place* is an index among a node's offers, by product and then by rising price. Not buying comes last."""

    offer: Ints
    product: Ints
    margin: Floats
    """With the reward for a buyer."""
    margin_range: Floats
    """The lowest and the highest of those, and of 0."""
    first: Ints
    """Each product's first place, and at the end that of not buying."""
    chosen: Flags
    place: Ints
    """Of each offer, or -1."""

    @classmethod
    def of(cls, offers: Offers) -> "Menu":
        offer, product, place = np.zeros((3, len(offers.price)), dtype=np.intp)
        chosen = np.zeros(len(offers.fixed), dtype=bool)
        return cls(offer, product, np.zeros(len(place)), np.zeros(2), offers.first.copy(), chosen, place)


class Rankings(NamedTuple):
    """Each array has a row or an entry for each person."""

    preference: Ints
    """All offers, best first, in a network of middling size. A tie goes to the dearer."""
    low: Floats
    high: Floats
    """The ends of each place's utility. Only the differences between places count."""
    order: Ints
    """The places that matter, by falling `low`."""
    length: Ints
    """How many matter."""
    ahead: Ints
    """How many come before the *fallback*: the best option that the person has in every lineup of the node."""
    stake: Floats
    """From 0 to 1: how much each place can matter to the person, which scales the steps of its multiplier."""
    is_logit: Flags
    overlap: Floats
    """For the others: utilities that are closer than this may be in either order. It is 0 if the order is sure."""

    @classmethod
    def of(cls, crowd: Crowd, shelf: Shelf, offers: Offers) -> "Rankings":
        worth = shelf.scaled_worth(crowd.scale[GRID // 2])
        by_tie = np.argsort(-offers.price, kind="stable").astype(np.int32)
        utility = worth.T[:, offers.product[by_tie]] - offers.price[by_tie]
        # Rounding to a power of ten near the tie makes typed amounts tie exactly.
        level = np.round(utility / 10 ** np.floor(np.log10(crowd.tie))[:, None])
        people, count = utility.shape
        return cls(
            preference=np.ascontiguousarray(by_tie[np.argsort(-level, axis=1, kind="stable")]),
            low=np.zeros((people, count + 1)),
            high=np.zeros((people, count + 1)),
            order=np.zeros((people, count), dtype=np.int32),
            length=np.zeros(people, dtype=np.intp),
            ahead=np.zeros(people, dtype=np.intp),
            stake=np.zeros((people, count), dtype=np.float32),
            is_logit=np.zeros(people, dtype=bool),
            overlap=np.zeros(people),
        )


class Scratch(NamedTuple):
    """Room to find one person's own lineup."""

    multiplier: Floats
    owned: Floats
    """The answer: how much of each place the lineup has."""
    gain: Floats
    pick: Ints
    begin: Ints
    end: Ints
    """The last four have an entry for each product."""

    @classmethod
    def of(cls, offers: Offers) -> "Scratch":
        multiplier, owned = np.zeros((2, len(offers.price)))
        return cls(multiplier, owned, np.zeros(len(offers.fixed)), *np.zeros((3, len(offers.fixed)), dtype=np.intp))


@helper
def list_menu(offers: Offers, node: Node, menu: Menu) -> bool:
    """Fill in the menu, and return whether any of it sells at a loss."""
    count, has_loss = 0, False
    for product in range(len(offers.fixed)):
        menu.first[product], menu.chosen[product] = count, node.chosen[product]
        for offer in range(offers.first[product], offers.first[product + 1]):
            menu.place[offer] = count if node.alive[offer] else -1
            if node.alive[offer]:
                menu.offer[count], menu.product[count] = offer, product
                count, has_loss = count + 1, has_loss or offers.margin[offer] < 0
    menu.first[-1] = count
    return has_loss


@helper
def value_menu(
    crowd: Crowd, shelf: Shelf, offers: Offers, node: Node, menu: Menu, rankings: Rankings, person: int
) -> float:
    """Fill in a person's utilities and their order. Returns what the node's range of networks adds to the best one.

    That amount is taken off every option, so that an additive network leaves only the utility of not buying in doubt.
    """
    low, high, order, count = rankings.low[person], rankings.high[person], rankings.order[person], 0
    scale, bonus = crowd.scale[node.cells[0]], crowd.bonus[node.cells[0]]
    for offer in rankings.preference[person]:
        place = menu.place[offer]
        if place >= 0:
            worth = shelf.worth[menu.product[place], person]
            low[place] = high[place] = worth + (scale - 1) * max(worth, 0.0) + bonus - offers.price[offer]
            order[count], count = place, count + 1
    shift = crowd.bonus[node.cells[1]] - bonus
    if crowd.multiplies and count:
        growth, liked = crowd.scale[node.cells[1]] - scale, max(shelf.worth[menu.product[order[0]], person], 0.0)
        shift += growth * liked
        for rank in range(count):
            place, to = order[rank], rank
            change = growth * (max(shelf.worth[menu.product[place], person], 0.0) - liked)
            low[place], high[place] = low[place] + min(change, 0.0), high[place] + max(change, 0.0)
            while to > 0 and low[order[to - 1]] < low[place]:  # an insertion sort, since little is out of order
                order[to], to = order[to - 1], to - 1
            order[to] = place
    low[count], high[count] = crowd.outside[person] - shift, crowd.outside[person]
    return float(shift)


@helper
def find_fallback(crowd: Crowd, menu: Menu, rankings: Rankings, person: int) -> float:
    """After `value_menu`: fill in `ahead`, `is_logit` and `overlap`, and return the fallback's utility."""
    low, order, count = rankings.low[person], rankings.order[person], menu.first[-1]
    ahead, fallback = 0, low[count]
    while ahead < count and low[order[ahead]] >= low[count]:
        product = menu.product[order[ahead]]
        if menu.chosen[product] and order[ahead] == menu.first[product + 1] - 1:
            fallback = low[order[ahead]]
            break
        ahead += 1
    rankings.ahead[person], rankings.is_logit[person] = ahead, False
    rankings.overlap[person] = 2 * crowd.tie[person] if crowd.multiplies else 0.0
    noise = 1 / crowd.sharpness[person]
    if noise > crowd.tie[person]:
        best = rankings.high[person, rankings.high[person, : count + 1].argmax()]
        rankings.is_logit[person] = best - fallback < _WIDEST * noise
        rankings.overlap[person] = _DECISIVE * noise
    return float(fallback)
