"""The paths that hold every lineup of some offers whose network comes to rest between two sizes."""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from tierwise.core.arrays import Flags, Floats, Ints
from tierwise.demand.vertical.solvers.price_rules.price_sets import Ranges
from tierwise.demand.vertical.solvers.rivals import paths
from tierwise.demand.vertical.solvers.rivals.objective import Objective
from tierwise.demand.vertical.solvers.rivals.tuning import BUDGET
from tierwise.demand.vertical.solvers.simulator import (
    ADDITIVE,
    FAR,
    KNOT,
    LOWER_BOUND,
    RATE,
    UPPER_BOUND,
    WON,
    profile_rows,
)
from tierwise.model.resting import TIE

Links: TypeAlias = NDArray[np.uint8]
"""The arcs that a graph may have, as a packed row of bits for each tail: the start, the offers and the end."""
SIZE_TIE = 2 * TIE
"""The model lets demand fall this far short of a network, relative to it, and rounding takes the rest."""


class Path(NamedTuple):
    """The longest path at some multipliers, none of them negative.

    There is one for each condition that a lineup must meet: demand is at least the least size, it is at most the
    largest, and it holds the network at each checkpoint. `surplus` is by how much the path meets each.
    """

    bound: float
    offers: Ints
    multipliers: Floats
    surplus: Floats


class Graph:
    """Every `forced` product is on each path."""

    def __init__(
        self, objective: Objective, offers: Ranges, forced: Ints, least: float, most: float, links: Links | None = None
    ) -> None:
        self._objective, self.offers = objective, offers
        self._sizes = least * (1 - SIZE_TIE), most * (1 + SIZE_TIE)
        self._quality = objective.quality[offers.product]
        self._most_won = self._profiles(offers.low, self._sizes[1], UPPER_BOUND)
        self._least_won: Floats | None = None
        self._margin = _padded(objective.margins(offers.product, offers.high))
        self._width = _padded(offers.high - offers.low)
        self._largest = objective.problem.demand.network.terms(min(self._sizes[1], 1.0))
        self._worths = self._largest.cutoff(objective.valuation_ceilings) * (1 + 2 * SIZE_TIE)
        first_rank, last_rank, takers = _takers(self._most_won)
        self.takers = takers[1:-1]
        """The most that each offer could sell."""
        self._link(forced, links, first_rank, last_rank)
        self._fixed = _padded(objective.fixed[offers.product])[self._arcs.head]
        self._checkpoints: dict[float, Floats] = {}
        self._values = np.empty((len(self._fixed), objective.problem.layers))
        self._weight, self._longest = np.empty(len(self._fixed)), -np.inf
        self._through = np.full(len(self._fixed), np.inf)

    def _profiles(self, price: Floats, size: float, ties: float) -> Floats:
        """One for each vertex. Nobody takes the start or the end."""
        objective = self._objective
        profiles = np.zeros((len(price) + 2, profile_rows(objective.tables), 3))
        profiles[:, 1, KNOT] = 2.0
        work = len(price) * objective.profile_work
        paths.fill_profiles(work, objective.tables, self._quality, price, size, ties, profiles[1:-1])
        objective.work += BUDGET.call + work
        return profiles

    def _ranks(self, cutoffs: Floats, size: float, ties: float) -> Floats:
        ranks = np.empty(len(cutoffs))
        paths.fill_ranks(3 * len(ranks), self._objective.tables, cutoffs, size, ties, ranks)
        self._objective.work += 3 * len(ranks)
        return ranks

    def _link(self, forced: Ints, links: Links | None, first_rank: Floats, last_rank: Floats) -> None:
        objective = self._objective
        tail, head, early, late = self._pairs(forced, links)
        # A product that sells nothing, at rest or on the way there, can leave the lineup unless it is required.
        stays = np.concatenate([[True], np.isin(self.offers.product, objective.capped), [True]])
        early = self._worthwhile(tail, head, early, stays)
        top, bottom = self._ranks(early, self._sizes[1], UPPER_BOUND), self._ranks(late, self._sizes[0], LOWER_BOUND)
        growing = objective.problem.demand.start < self._sizes[0] and objective.tables.form != ADDITIVE
        least = self._ranks(late, objective.problem.demand.start, LOWER_BOUND) if growing else bottom
        first_rank[stays], last_rank[stays] = -np.inf, np.inf
        kept = np.flatnonzero((early <= late) & (least < last_rank[tail]) & (top > first_rank[head]))
        tail, head, self._early, self._late = tail[kept], head[kept], early[kept], late[kept]
        self._rank_range = np.stack([bottom[kept], top[kept]])
        vertex = np.concatenate([head, tail]).astype(np.uint16)
        events = np.argsort(np.concatenate([self._early, self._late]))
        events = events[np.argsort(vertex[events], kind="stable")]
        first_event = np.append(0, np.cumsum(np.bincount(vertex, minlength=len(stays))))
        slot = _padded(objective.problem.slot[self.offers.product]).astype(np.intp)
        self._arcs = paths.Arcs(tail, head, events, first_event, slot)
        objective.work += 6 * BUDGET.call + 8 * len(early) + 12 * len(tail)

    def _pairs(self, forced: Ints, links: Links | None) -> tuple[Ints, Ints, Floats, Floats]:
        """The tail and head of each possible arc, and its lowest and highest cutoff."""
        quality = np.concatenate([[-np.inf], self._quality, [np.inf]])
        stops = np.append(np.sort(self._objective.quality[forced]), np.inf)
        farthest = stops[np.searchsorted(stops, quality[:-1], side="right")]
        possible = (quality[:-1, None] < quality) & (quality <= farthest[:, None])
        if links is not None:
            possible &= np.unpackbits(links[:-1], axis=1, count=len(quality)).view(bool)
        tail, head = np.divmod(np.flatnonzero(possible), len(quality))
        low, high, step = _padded(self.offers.low), _padded(self.offers.high), quality[head] - quality[tail]
        early, late = (low[head] - high[tail]) / step, (high[head] - low[tail]) / step
        starts, ends = tail == 0, head == len(farthest)
        early[starts] = late[starts] = -FAR
        early[ends] = late[ends] = FAR
        if not len(self._objective.capped):
            return tail, head, early, late
        since, until = self._windows()
        early = np.maximum(early, np.maximum(since[tail], since[head]))
        late = np.minimum(late, np.minimum(until[tail], until[head]))
        kept = (early <= late) & ~(starts & ends)
        return tail[kept], head[kept], early[kept], late[kept]

    def _worthwhile(self, tail: Ints, head: Ints, early: Floats, stays: Flags) -> Floats:
        """The lowest cutoffs, given that a tail that sells is worth its price by then, and so the head is too."""
        paid, bonus = self.offers.low + self._objective.problem.demand.hassle, self._largest.bonus
        entry = _padded((paid - bonus - 2 * SIZE_TIE * (np.abs(paid) + bonus)) / self._quality, -FAR)
        return np.where(stays[tail], early, np.maximum(early, np.maximum(entry[tail], entry[head])))

    def _windows(self) -> tuple[Floats, Floats]:
        """The cutoffs between which each vertex can match every required product at its highest price."""
        objective = self._objective
        step = self._quality[:, None] - objective.quality[objective.capped]
        dearer = self.offers.low[:, None] - objective.highest[objective.capped]
        cutoff = dearer / np.where(step == 0, 1.0, step)
        since = np.max(cutoff - TIE * np.abs(cutoff), axis=1, where=step > 0, initial=-FAR)
        until = np.min(cutoff + TIE * np.abs(cutoff), axis=1, where=step < 0, initial=FAR)
        since[((step == 0) & (dearer > 0)).any(axis=1)] = np.inf
        return _padded(since, -FAR), _padded(until, FAR)

    def _weigh(self, ranks: Floats, profiles: Floats, most: Floats, width: Floats, weight: Floats) -> Floats:
        """Fill `weight` for margins of `most` and up to `width` less. Returns the customers that each arc adds."""
        # An offer's profile errs to one side, which suits margins of one sign. A loss is counted as 0 to keep it so.
        least = np.where(most >= 0, np.maximum(most - width, 0.0), most - width)
        cost, allowance = _padded(self.offers.high) - most, least - (most - width)
        margins = np.column_stack([_padded(self._quality), cost, least, most, allowance])
        points = 3 + len(self._objective.tables.unaware) // 2 + paths.PARTS * np.count_nonzero(width) / len(width)
        gained, work = np.empty(len(weight)), int(len(weight) * points)
        paths.weigh(work, self._arcs, ranks, profiles, margins, self._worths, weight, gained)
        self._objective.work += work
        return gained

    def _holding(self, size: float) -> Floats:
        """The most that each arc adds to demand when a network of this size is expected, as a part of that size."""
        if size not in self._checkpoints:
            ranks = np.stack([self._ranks(self._late, size, LOWER_BOUND), self._ranks(self._early, size, UPPER_BOUND)])
            profiles = self._profiles(self.offers.low, size, UPPER_BOUND)
            ones = np.ones(len(profiles))
            self._checkpoints[size] = self._weigh(ranks, profiles, ones, 0 * ones, np.empty(len(self._fixed))) / size
        return self._checkpoints[size]

    def _optimistic(self, losing: Flags) -> Floats:
        """The profiles at which each offer earns most: its fewest customers where it loses on each."""
        if not losing[1:-1].any():
            return self._most_won
        if self._least_won is None:
            self._least_won = self._profiles(self.offers.high, self._sizes[0], LOWER_BOUND)
        return np.where(losing[:, None, None], self._least_won, self._most_won)

    def longest(self, multipliers: Floats, checkpoints: tuple[float, ...]) -> Path | None:
        """None if there is no path. A lineup meets every condition, so adding its surpluses cannot lower its value."""
        margin, weight = self._margin + (multipliers[0] - multipliers[1]), self._weight
        gained = self._weigh(self._rank_range, self._optimistic(margin < 0), margin, self._width, weight)
        weight -= self._fixed
        holding = [self._holding(size * (1 + SIZE_TIE)) for size in checkpoints]
        for multiplier, added in zip(multipliers[2:], holding, strict=True):
            weight += multiplier * added
        arcs, work = np.empty(len(margin), dtype=np.intp), 2 * self._values.size
        arcs = arcs[: paths.forward(work, self._arcs, weight, self._values, np.empty(self._values.shape[1]), arcs)]
        self._objective.work += 2 * BUDGET.call + work
        if not len(arcs):
            return None
        demand = gained[arcs].sum()
        needed = np.array([self._sizes[0], -self._sizes[1], *[1 - 2 * SIZE_TIE] * len(checkpoints)])
        surplus = np.array([demand, -demand, *(added[arcs].sum() for added in holding)]) - needed
        self._longest = float(self._values[arcs[0], -1])
        bound = self._longest - float(multipliers @ needed)
        return Path(bound, self._arcs.head[arcs[:0:-1]] - 1, multipliers, surplus)

    def bound_arcs(self, path: Path) -> None:
        """Tighten the bound on the lineups with each arc, given the path that `longest` has just returned."""
        offset, work = path.bound - self._longest, 2 * self._values.size
        running = np.empty(self._values.shape[1])
        paths.backward(work, self._arcs, self._weight, self._values, running, offset, self._through)
        self._objective.work += BUDGET.call + work

    def through(self) -> Floats:
        """A bound on the lineups with each offer."""
        through = np.full(len(self._margin), -np.inf)
        np.maximum.at(through, self._arcs.head, self._through)
        return through[1:-1]

    def links(self, floor: float, offers: Ints) -> Links:
        """The arcs that a lineup worth more than `floor` could use, among these offers, of which some may repeat."""
        useful, linked = self._through > floor, np.zeros((len(self._margin),) * 2, dtype=bool)
        linked[self._arcs.tail[useful], self._arcs.head[useful]] = True
        vertices = np.concatenate([[0], offers + 1, [len(linked) - 1]])
        self._objective.work += BUDGET.call + len(vertices) ** 2 // 4
        return np.packbits(linked[vertices][:, vertices], axis=1)


def _padded(values: Floats | Ints, ends: float = 0.0) -> Floats:
    """A value for each vertex, from one for each offer."""
    return np.concatenate([[ends], values, [ends]])


def _takers(profiles: Floats) -> tuple[Floats, Floats, Floats]:
    """The first and last rank at which anyone takes each offer, and how many do."""
    knots = profiles[:, :, KNOT]
    in_use = np.cumsum(knots == 2.0, axis=1) == 0
    sells = (in_use & (profiles[:, :, RATE] > 0))[:, :-1]
    return (
        np.min(knots[:, :-1], axis=1, where=sells, initial=np.inf),
        np.max(knots[:, 1:], axis=1, where=sells, initial=-np.inf),
        np.max(profiles[:, :, WON], axis=1, where=in_use, initial=0.0),
    )
