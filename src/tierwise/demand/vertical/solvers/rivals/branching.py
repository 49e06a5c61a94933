"""The choice of branch: attack the largest cause of a node's excess, by which its bound lies above the floor.

There are three. Each offer gets its most customers over the whole range of network sizes. It gets them at its lowest
price, and the margin of its highest. And the multipliers bound a blend of lineups, which no single one may match.
"""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from tierwise.core.arrays import Flags, Floats, Ints
from tierwise.demand.vertical.solvers.price_rules.price_sets import Ranges
from tierwise.demand.vertical.solvers.rivals.graph import SIZE_TIE, Graph, Links
from tierwise.demand.vertical.solvers.rivals.multipliers import Relaxed
from tierwise.demand.vertical.solvers.rivals.objective import Objective
from tierwise.demand.vertical.solvers.rivals.tuning import TREE
from tierwise.demand.vertical.solvers.simulator import LOWER_BOUND


@dataclass(frozen=True)
class Node:
    """The lineups that use only these offers and every forced product, with a network between two sizes."""

    bound: float
    offers: Ranges
    least: float
    most: float
    forced: Ints = field(default_factory=lambda: np.empty(0, dtype=np.intp))
    multipliers: Floats = field(default_factory=lambda: np.zeros(2))
    checkpoints: tuple[float, ...] = ()
    """Sizes on the way from the start, at which demand must hold the network."""
    links: Links | None = None
    """None allows every arc."""


class Excess(NamedTuple):
    """About how much of the excess each cause explains."""

    sizes: float
    prices: float
    blend: float


class Branching:
    """`graph` is the node's, with its arcs bounded. `price_scale` is the size of the margins at stake."""

    def __init__(
        self, objective: Objective, node: Node, relaxed: Relaxed, graph: Graph, floor: float, price_scale: float
    ) -> None:
        self._objective, self._node, self._relaxed = objective, node, relaxed
        self._graph, self._floor, self._price_scale = graph, floor, price_scale
        self._path, self._through = relaxed.best.offers, graph.through()
        self._alive: Flags = self._through > floor
        """The offers that a lineup worth more than the floor could use."""
        self._alive[self._path] = True
        self._slack = np.where(
            node.offers.divisible & self._alive, (node.offers.high - node.offers.low) * graph.takers, 0.0
        )
        """The most that the width of each offer's range can add to a bound."""

    def children(self) -> list[Node]:
        """Nodes that hold, between them, all of this one's lineups that are worth more than the floor."""
        excess, offers = self._excess(), self._node.offers.only(self._alive)
        # Halving prices makes every later bound dearer. Deciding on one product helps less, the more are undecided.
        by_prices = excess.prices * TREE.price_weight / (1 + len(offers.product) / TREE.cheap_offers)
        undecided = len(np.unique(offers.product)) - len(self._node.forced)
        by_product = excess.blend * TREE.blend_weight / (1 + undecided)
        if excess.sizes > 0 and excess.sizes >= max(by_prices, excess.blend):
            node, middle = self._with_only(self._alive), (self._node.least + self._node.most) / 2
            return [replace(node, most=middle), replace(node, least=middle)]
        room = self._objective.most_offers - len(offers.product)
        if by_prices > 0 and by_prices >= by_product and room > self._objective.most_offers // 10:
            return [self._with_halved(self._widest(room))]
        return self._on_a_product()

    def _excess(self) -> Excess:
        node = self._node
        width = node.most - node.least if self._objective.problem.demand.has_network else 0.0
        values = self._path_values(width)
        excess = max(self._relaxed.best.bound - float(values[1]), 0.0)
        spread = float(np.ptp(values) + self._relaxed.best.multipliers[:2].sum() * width) / 2
        price_slack = float(self._slack[self._path].sum())
        most_from_sizes = TREE.steepest * width * self._price_scale if width > SIZE_TIE * node.most else 0.0
        sizes = min(excess, spread if price_slack else excess, most_from_sizes)
        prices = min(excess - sizes, TREE.steepest * price_slack)
        blend = node.bound - self._floor - sizes - prices
        # The path may be valued at a size that it never reaches, which only a narrower range can show.
        return Excess(max(sizes, min(blend, TREE.blend_weight * spread, most_from_sizes)), prices, blend)

    def _path_values(self, width: float) -> Floats:
        """The best path's Lagrangian at its middle prices, if the least, the middle or the largest size is expected."""
        node, offers = self._node, self._node.offers.only(self._path)
        sizes = np.array([node.least, (node.least + node.most) / 2, node.most, *node.checkpoints])
        prices = np.tile((offers.low + offers.high) / 2, (len(sizes), 1))
        demand, earned = self._objective.sales(offers.product, prices, LOWER_BOUND, sizes)
        on_least, on_most, *on_checkpoints = self._relaxed.best.multipliers
        values: Floats = earned[:3] - self._objective.fixed[offers.product].sum()
        values += on_least * (demand[:3] - node.least - width / 2) + on_most * (node.most - width / 2 - demand[:3])
        values += on_checkpoints @ (demand[3:] / sizes[3:] - 1)
        return values

    def _widest(self, room: int) -> Ints:
        """At most `room` offers with much slack: those on the best path, and then those with the highest bounds."""
        wide = np.flatnonzero(self._slack >= TREE.wide * self._slack[self._path].max())
        urgency = np.where(np.isin(wide, self._path), np.inf, self._slack[wide] + self._through[wide])
        return np.sort(wide[np.argsort(-urgency, kind="stable")[:room]])

    def _with_only(self, kept: Flags) -> Node:
        links = self._graph.links(self._floor, np.flatnonzero(kept))
        return replace(self._node, offers=self._node.offers.only(kept), links=links)

    def _with_halved(self, chosen: Ints) -> Node:
        """Both halves of a range keep its arcs."""
        kept = np.flatnonzero(self._alive)
        offers = _halved(self._objective, self._node.offers.only(kept), np.searchsorted(kept, chosen))
        links = self._graph.links(self._floor, np.sort(np.append(kept, chosen)))
        return replace(self._node, offers=offers, links=links)

    def _on_a_product(self) -> list[Node]:
        """Two nodes: some of one product's offers are not used, or one of them is on the path."""
        node, offers, alive = self._node, self._node.offers, self._alive
        offers_left = np.bincount(offers.product[alive], minlength=offers.product.max(initial=0) + 1)
        undecided = alive & ((offers_left[offers.product] > 1) | ~np.isin(offers.product, node.forced))
        if not undecided.any():
            return [self._with_halved(np.flatnonzero(alive & offers.divisible))]
        product, chosen = self._deciding_offers(undecided)
        # No path holds two products of one quality.
        other_quality = self._objective.quality[offers.product] != self._objective.quality[product]
        forced = np.union1d(node.forced, [product])
        return [
            self._with_only(alive & ~chosen),
            replace(self._with_only(chosen | (alive & other_quality)), forced=forced),
        ]

    def _deciding_offers(self, undecided: Flags) -> tuple[int, Flags]:
        """The product that best tells two good paths apart, and its offers: all, or the cheaper if it is forced."""
        products, path = self._node.offers.product, self._path
        others = (other.offers for other in self._relaxed.others if not np.array_equal(other.offers, path))
        second = next(others, path)
        # First the offers that only one of the paths has, then the rest of the best path; big sellers first.
        priority = self._graph.takers.copy()
        priority[path] += 2
        priority[np.setxor1d(path, second)] += 4
        product = int(products[np.where(undecided, priority, -1).argmax()])
        own = np.flatnonzero(self._alive & (products == product))
        if product in self._node.forced:
            in_paths = np.intersect1d(own, np.union1d(path, second))
            own = own[own <= (in_paths[0] + in_paths[1]) // 2] if len(in_paths) > 1 else own[: len(own) // 2]
        return product, np.isin(np.arange(len(products)), own)


def _halved(objective: Objective, offers: Ranges, chosen: Ints) -> Ranges:
    """The same prices, with each chosen range in two halves."""
    ladder = objective.problem.ladder
    middle = np.maximum(ladder.down((offers.low[chosen] + offers.high[chosen]) / 2), offers.low[chosen])
    high = offers.high.copy()
    high[chosen] = middle
    return Ranges(
        np.insert(offers.product, chosen + 1, offers.product[chosen]),
        np.insert(offers.low, chosen + 1, ladder.above(middle)),
        np.insert(high, chosen + 1, offers.high[chosen]),
    )
