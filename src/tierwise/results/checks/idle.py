"""Why nobody buys a product that is on sale."""

from typing import Literal, NamedTuple

import numpy as np

from tierwise.core.arrays import Flags
from tierwise.model.market import changed, demand_for
from tierwise.model.outcome import Outcome, outcome
from tierwise.results.checks.growth import SAME_SIZE


class Idle(NamedTuple):
    """Products are places in the lineup."""

    product: int
    cause: Literal["outdone", "rivals", "price", "choice"]
    """Another of ours is no worse and no dearer; its would-be buyers go to a rival; or it has none at its price.
    Where customers rank products differently, "choice" stands for the first and the last."""
    below: int | None
    above: int | None
    """Its neighbours among the products that sell, rivals aside. For "outdone", `above` is the one that outdoes it."""
    network_size_without: float | None
    """Where it carries the network on the way up, the size at which that stops without it."""


def why_idle(result: Outcome, product: int) -> Idle:
    rank, price, without = demand_for(result.market).ranks(result.lineup), result.price, _size_without(result, product)
    wanted = _wanted(result)
    if wanted[product]:
        return Idle(product, "rivals", None, None, without)
    if rank is None:  # no product is better than another for everyone
        return Idle(product, "choice", None, None, without)
    outdoing = np.flatnonzero(wanted & (rank >= rank[product]) & (price <= price[product]))
    if len(outdoing):
        return Idle(product, "outdone", None, int(outdoing[-1]), without)
    below, above = (np.flatnonzero(wanted & side).tolist() for side in (rank < rank[product], rank > rank[product]))
    return Idle(product, "price", below[-1] if below else None, above[0] if above else None, without)


def _wanted(result: Outcome) -> Flags:
    """The products that would sell in this network if no rival were there."""
    wanted = result.share > 0
    if len(result.rival_share):
        alone = demand_for(changed(result.market, rivals=()))
        wanted |= alone.shares(result.lineup, result.price, np.array([result.network_size]))[0] > 0
    return wanted


def _size_without(result: Outcome, product: int) -> float | None:
    if demand_for(result.market).start >= result.network_size:
        return None
    others = result.lineup.take(np.delete(np.arange(len(result.lineup)), product))
    size = outcome(others, result.market).network_size
    return size if size < (1 - SAME_SIZE) * result.network_size else None
