"""The customers in cells of valuations, with room for all that the distribution may do inside a cell.

A cutoff inside a cell counts as a blend of the cell's two ends, weighted so that the share comes out right. The rest is
bounded on a fine grid, using only that the share never rises. So nothing is assumed about the distribution's bend.
"""

from typing import NamedTuple

import numpy as np

from tierwise.core.arrays import Flags, Floats, Ints
from tierwise.demand.vertical.demand import Demand
from tierwise.demand.vertical.solvers.price_rules.lagrangian.tuning import TUNING
from tierwise.demand.vertical.solvers.price_rules.price_sets import Ranges
from tierwise.demand.vertical.solvers.problem import Problem
from tierwise.model.grids import divisible, split_cells
from tierwise.model.resting import TIE

ROOM = 4 * TIE
"""Relative. A tie lets a cutoff or a price lie this far from the customer who decides on it."""
SIZE_ROOM = 1e-6
"""Relative. A network size near a tipping point is known no better."""


class Cells(NamedTuple):
    """A cell begins at each point. The last has no width, and holds all the customers that are left."""

    point: Ints
    """Its place on the fine grid."""
    share: Floats
    low: Floats
    high: Floats
    """Any cutoff in a cell is a blend of a cutoff from `low` to `high` at each of its ends."""
    bottom: Floats
    top: Floats
    """The lowest and highest cutoff in each cell."""
    width: Floats
    """In cutoffs, at the largest network size."""
    enters: Flags
    """Whether a path may begin at the point."""
    least_bonus: Floats
    most_bonus: Floats
    """Of the network that such a path has, less the hassle."""
    size_slack: Floats
    """How much of the range from `low` to `high` is due to the range of network sizes."""


class Customers:
    """The fine grid: from the lowest valuation at which a path can enter, to where the rest adds at most `beyond`.

    A path's network is set by its last buyer, whose valuation lies from one point `first` up to just short of `last`.
    """

    def __init__(self, problem: Problem, ranges: Ranges, negligible: float) -> None:
        self._demand = demand = problem.demand
        valuation = _valuations(problem, ranges)
        share = np.minimum.accumulate(demand.distribution().survival(valuation))
        rest = _most_beyond(problem, ranges, valuation, share)
        end = max(int(np.argmax(np.append(rest[:-1] <= negligible, True))), 1)
        self.valuation, self.share, self.beyond = valuation[: end + 1], share[: end + 1], float(rest[end])
        self._atom = np.isin(self.valuation[:-1], demand.distribution().atoms) & ~divisible(self.valuation)
        self._least = np.where(self._atom, self.share[:-1], self.share[1:])
        """The smallest network of a last buyer in each fine cell."""
        largest = demand.lineup_size(problem.quality[ranges.product], ranges.low)
        self._possible = (self._least <= largest * (1 + SIZE_ROOM)) & (
            self.share[:-1] >= problem.least_size * (1 - SIZE_ROOM)
        )
        if demand.start < 1 and not demand.carries:
            self._possible &= self._held_on_the_way()
        drop, width = -np.diff(self.share), np.diff(self.valuation)
        ratio = np.divide(drop, self.share[:-1], out=np.zeros(end), where=drop > 0)
        # A cell's allowance grows with its drop times its width, so equal steps in the root of that share it evenly.
        steps = (drop, np.sqrt(drop * width), width * self.share[1:], ratio)
        self._lengths = [np.append(0, np.cumsum(step)) for step in steps]

    def _held_on_the_way(self) -> Flags:
        """A network grows from its start only if the entry product's cutoff suits the last buyer at every size."""
        network, valuation = self._demand.network, self.valuation
        on_the_way = np.maximum(self.share * (1 + SIZE_ROOM), self._demand.start)
        worth = np.append(network.terms(np.minimum(on_the_way, 1)).cutoff(valuation), np.inf)
        lowest = np.minimum.accumulate(worth[::-1])[::-1][np.searchsorted(-on_the_way, -self._least, side="right")]
        held: Flags = network.terms(self._least).cutoff(valuation[:-1]) <= lowest + ROOM * np.abs(lowest)
        return held

    def narrowed(self, first: int, last: int) -> tuple[int, int] | None:
        """The range without the ends at which no last buyer can lie. None if that leaves nothing."""
        possible = first + np.flatnonzero(self._possible[first:last])
        return (int(possible[0]), int(possible[-1]) + 1) if len(possible) else None

    def sizes(self, first: int, last: int) -> tuple[float, float]:
        """The smallest and the largest network."""
        return float(self._least[last - 1]), float(self.share[first])

    def middle(self, first: int, last: int) -> int:
        return int(np.clip(self._spread(first, last, 2)[1], first + 1, last - 1))

    def cells(self, first: int, last: int, also: Ints) -> Cells:
        """With a cell beginning at each of the points in `also`."""
        point, sizes = self._points(first, last, also), self.sizes(first, last)
        valuation, share = self.valuation[point], self.share[point]
        following = np.append(valuation[1:], valuation[-1])
        below, above = self._strays(point)
        lowest, highest = _cutoffs(
            self._demand, np.array([valuation - below, valuation + above, valuation, following]), sizes
        )
        width = (following - valuation) * self._demand.network.terms(sizes[1]).scale
        entry = np.logical_or.reduceat(np.append(self._possible[:last], False), point[point <= last])[:-1]
        # Customers of one valuation buy together, so a last buyer among them lies at the beginning of their cell.
        ends = entry & ~(self._atom[point[: len(entry)]] & (np.diff(point)[: len(entry)] == 1))
        enters = np.pad(entry, (0, len(point) - len(entry))) | np.pad(ends, (1, len(point) - len(entry) - 1))
        bonus = _bonuses(self._demand, np.clip(share, *sizes))
        return Cells(
            point, share, lowest[0], highest[1], lowest[2], highest[3], width, enters, *bonus, highest[2] - lowest[2]
        )

    def _points(self, first: int, last: int, also: Ints) -> Ints:
        """An atom at one of them gets a cell to itself."""
        end = len(self.share) - 1
        point = np.concatenate(
            [self._spread(first, end, TUNING.cells), self._spread(first, last, TUNING.entry_cells), also]
        )
        begins, ends = point[(point >= first) & (point < end)], point[point > first]
        return np.unique(np.concatenate([begins, ends, begins + self._atom[begins], ends - self._atom[ends - 1]]))

    def _spread(self, first: int, last: int, cells: int) -> Ints:
        """Points from one to another, about evenly apart in customers and in what they pay."""
        along = np.linspace(0, 1e-6, last + 1 - first)
        for length, weight in zip(self._lengths, (1, 1, 1, TUNING.tail_weight), strict=True):
            if length[last] > length[first]:
                along += (length[first : last + 1] - length[first]) * (weight / (length[last] - length[first]))
        inner = np.searchsorted(along, along[-1] * np.arange(1, cells) / cells)
        points: Ints = first + np.concatenate([[0], inner, [last - first]])
        return points

    def _strays(self, point: Ints) -> tuple[Floats, Floats]:
        """How far to move each point down and up, so that the chords enclose the valuations at every share."""
        valuation, share, start = self.valuation[point[0] :], self.share[point[0] :], point - point[0]
        drop, width, counts = -np.diff(share[start]), np.diff(valuation[start]), np.diff(start)
        slope, left = np.repeat(width / np.where(drop > 0, drop, np.inf), counts), np.repeat(start[:-1], counts)
        under = valuation[left] + (share[left] - share[1:]) * slope - valuation[:-1]
        over = valuation[1:] - valuation[left] - (share[left] - share[:-1]) * slope
        # A cell with no customers is blended by valuation, and so lies on its chord.
        below, above = (np.maximum(np.maximum.reduceat(side, start[:-1]), 0) * (drop > 0) for side in (under, over))
        sags, bulges = below > TUNING.bent * width, above > TUNING.bent * width
        return (
            _at_ends(np.where(sags, 0, below), np.where(sags, width, below)),
            _at_ends(np.where(bulges, width, above), np.where(bulges, 0, above)),
        )


def _at_ends(beginning: Floats, end: Floats) -> Floats:
    """For each point, the more that either of the cells beside it asks for there."""
    most: Floats = np.maximum(np.append(beginning, 0), np.append(0, end))
    return most


def _valuations(problem: Problem, ranges: Ranges) -> Floats:
    distribution, (scale, shift, _) = problem.demand.distribution(), problem.demand.network.terms(1.0)
    # Where the whole market buys, even its last customer may be left with a surplus, as if lower ones existed.
    lowest = (((ranges.low - problem.most_bonus) / problem.quality[ranges.product]).min() - shift) / scale
    start = min(lowest - ROOM * abs(lowest), distribution.low)
    grid = np.unique(np.concatenate([[start], distribution.grid, np.nextafter(distribution.atoms, np.inf)]))
    return np.unique(np.append(grid, split_cells(grid, max(TUNING.fine_points // len(grid), 1))))


def _cutoffs(demand: Demand, valuation: Floats, sizes: tuple[float, float]) -> tuple[Floats, Floats]:
    """The lowest and highest cutoff of each valuation between two network sizes."""
    cutoff = np.array([demand.network.terms(size).cutoff(valuation) for size in sizes])
    room = ROOM * np.abs(cutoff).max(axis=0)
    return cutoff.min(axis=0) - room, cutoff.max(axis=0) + room


def _bonuses(demand: Demand, size: Floats) -> tuple[Floats, Floats]:
    """The least and most bonus, less the hassle, in the cells on both sides of each point."""
    bonus = np.broadcast_to(demand.network.terms(size).bonus, len(size))
    room = ROOM * (bonus[0] + demand.hassle)
    bonus = bonus - demand.hassle
    return np.append(bonus[1:], bonus[-1]) - room, np.append(bonus[0], bonus[:-1]) + room


def _most_beyond(problem: Problem, ranges: Ranges, valuation: Floats, share: Floats) -> Floats:
    """For each point, the most that the cutoffs from there on can add to a path, its entry included."""
    cost, quality = problem.cost[ranges.product], problem.quality[ranges.product]
    highest = problem.demand.network.terms(1.0).cutoff(np.append(valuation[1:], valuation[-1]))
    margins = max((ranges.high - cost).max(), 0) - min((ranges.low - cost).min(), 0)
    revenue = share * np.maximum(highest, 0) * (1 + ROOM)
    besides = max(problem.most_bonus, 0) + max(cost.max(), 0) - min(cost.min(), 0)
    most: Floats = np.maximum.accumulate(revenue[::-1])[::-1] * quality.max() + share * besides
    return np.minimum(share * margins, most)
