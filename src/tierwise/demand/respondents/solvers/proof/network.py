"""Where the network of a node's lineups can rest, and what would help one that stalls."""

import math

import numpy as np
from scipy.special import expit

from tierwise.core.arrays import Floats, Ints
from tierwise.demand.respondents.solvers.appraisal import GRID, Crowd, Shelf, buying, compare
from tierwise.demand.respondents.solvers.proof.offers import Node, Offers
from tierwise.search.compiled import Kernel

_ROUNDING = 1e-3
"""In steps of the grid: more than the error of a share that a kernel computes."""
_STALL = 0.005
"""A network has stalled if it rests this part of the market below where it would from a full start."""


def _follow(crowd: Crowd, shelf: Shelf, products: Ints, prices: Floats, known: int, upper: bool) -> int:
    """Follow a lineup's network from the start, rounded outwards to the grid and never past a `known` limit."""
    cell = min(math.ceil(crowd.start * GRID), known) if upper else max(int(crowd.start * GRID), known)
    for done in range(GRID + 1):
        if done == 0 or crowd.multiplies:
            compare(crowd, shelf, products, prices, crowd.scale[cell])
        share = buying(crowd, crowd.bonus[cell])[0] * GRID
        following = min(int(share + _ROUNDING) + 1, known) if upper else max(int(share - _ROUNDING), known)
        if following == cell:
            return following
        cell = following
    return known


_following = Kernel(_follow)


def narrow(crowd: Crowd, shelf: Shelf, offers: Offers, node: Node) -> None:
    """The network lies between where it rests with the least and with the most that the node could offer."""
    alive = np.flatnonzero(node.alive)
    cheapest = alive[np.diff(offers.product[alive], prepend=-1) > 0]
    dearest = np.flatnonzero(offers.dearest_of_chosen(node))
    for side, lineup in enumerate((dearest, cheapest)):
        work = 20 * len(crowd.weight) * len(lineup)
        arguments = offers.product[lineup], offers.price[lineup], int(node.cells[side]), side == 1
        node.cells[side] = _following(work, crowd, shelf, *arguments)


def stall_breakers(crowd: Crowd, shelf: Shelf, offers: Offers, node: Node, lineup: Ints) -> Floats | None:
    """If a lineup's network stalls on its way up from the start: the share that each offer would add at that point.

    None if it does not stall. The relaxation knows nothing of stalls, so its bound falls only by such offers.
    """
    work, products, prices = 20 * len(crowd.weight) * len(lineup), offers.product[lineup], offers.price[lineup]
    from_above, from_start = (
        _following(work, one, shelf, products, prices, int(node.cells[1]), True)
        for one in (crowd._replace(start=1.0), crowd)
    )
    if from_above - from_start <= _STALL * GRID:
        return None
    waiting = crowd.weight - crowd.chance  # as the last call left it
    worth, added = shelf.scaled_worth(crowd.scale[from_start]), np.zeros(len(node.alive))
    lead = worth[offers.product[node.alive]] + crowd.bonus[from_start] - offers.price[node.alive, None] - crowd.outside
    added[node.alive] = expit(lead * crowd.sharpness) @ waiting
    return added
