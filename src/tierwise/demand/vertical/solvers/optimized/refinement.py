"""The global optimum over continuous cutoffs: solve the upper grid, refine it where the answer lies, and repeat.

The best path on the upper grid bounds every lineup, and the same path on the true points is one that can be sold.
"""

from typing import NamedTuple

import numpy as np

from tierwise.core.arrays import Floats, Ints
from tierwise.demand.vertical.equilibrium.curve import EntryCurve
from tierwise.demand.vertical.solvers.optimized.cutoffs import Entries, GridPaths, Products, UpperGrid
from tierwise.demand.vertical.solvers.optimized.entries import EntryPoints, EntryRules
from tierwise.demand.vertical.solvers.optimized.tuning import TUNING
from tierwise.demand.vertical.solvers.problem import SizeBounds
from tierwise.search.clock import Clock

_NARROWEST = 2e-8
"""Relative to its position. Across a narrower cell, the change in a price near its peak is lost in rounding."""
_ROUNDING = 1e-13
"""A gap that is this part of the bound is closed."""
_BEND = 1e-3
"""More than the entry curve strays from its two ends within a cell, relative to them."""


class Plan(NamedTuple):
    value: float
    path: Ints
    """Places in the `Products`."""
    prices: Floats


class Refinement:
    """Entry is allowed between two positions on the curve, as far as the rules of entry permit."""

    def __init__(self, products: Products, curve: EntryCurve, rules: EntryRules, window: tuple[float, float]) -> None:
        self._products, self._curve, self._rules, self._window = products, curve, rules, window
        self._last_position = window[1]
        self.plan = Plan(-np.inf, np.empty(0, dtype=np.intp), np.empty(0))
        self.bound = np.inf
        self._settled = False
        """Whether the plan's value is sure, and so may rule out entry points."""
        self.entering = np.empty(0)
        """A bound on the paths with each entry product."""
        self._rounds: list[tuple[Floats, tuple[float, float], Ints, Floats]] = []
        """Of each round: the positions, the window, the points that allowed entry, and the bound at each of those."""

    def by_size(self, slack: float) -> SizeBounds:
        """For each cell of the final grid, the tightest bound that any round gave, plus a slack."""
        start = self._curve.position[:-1]
        bound = np.full(len(start), np.inf)
        for position, (low, high), allowed, at_allowed in self._rounds:
            at_points = np.where((position < low) | (position > high), np.inf, -np.inf)
            at_points[allowed] = at_allowed
            cell = np.searchsorted(position, start, side="right") - 1
            bound = np.minimum(bound, np.maximum(at_points[cell], at_points[cell + 1]))
        return SizeBounds(self._curve.size, bound + slack)

    def floor_cuts(self, price: float, value: float) -> Floats:
        """The qualities that an entry product needs to fetch a price, in the cells where a path may exceed a value."""
        curve, cells = self._curve, np.flatnonzero(self.by_size(0.0).bound > value)
        cells = cells[curve.position[cells] <= self._last_position]
        points, worth = np.append(cells, cells + 1), self._rules.points(curve, np.ones(1)).worth
        cut = (price - curve.bonus[points]) / np.maximum(worth[points], 1e-200)
        return np.outer(cut, [1 - _BEND, 1 + _BEND]).ravel()

    def refine(self, floor: float, clock: Clock, tolerance: float = _ROUNDING) -> bool:
        """One round. Returns whether another could still matter, given a lineup worth `floor` from elsewhere."""
        curve, products, entries = self._curve, self._products, self._entry_points()
        (path, points), self.bound = self._best_upper_path(entries, clock)
        if self.bound <= floor:
            return False
        self.plan = self._on_true_curve(path, points, entries)
        entry, beside = points[0], slice(max(points[0] - 1, 0), points[0] + 1)
        # At a tipping point or at the price floor the profit changes at first order, so a small gap proves nothing.
        at_edge = (entries.sure[beside.start : entry + 2] > path[0]).any() and curve.real[beside].any()
        grid = len(products.quality) * len(curve.size) * products.layers
        if len(path) > TUNING.long_path or grid > TUNING.large_grid or len(self._rounds) > TUNING.usual_rounds:
            tolerance = max(tolerance, TUNING.large_gap)
        if self.bound - self.plan.value <= tolerance * abs(self.bound) and not (at_edge and entry):
            return False
        if at_edge and entry:  # the highest peak at a larger network decides where this edge lies
            points = np.append(points, curve.upper.price(products.quality[path[0]])[:entry].argmax())
        if len(self._rounds) > TUNING.usual_rounds:  # a plateau: the bound falls only once all its cells are split
            allowed, bound = self._rounds[-1][2:]
            too_high = allowed[
                bound - self.plan.value > max(tolerance * abs(self.bound), (self.bound - self.plan.value) / 2)
            ]
            points = np.append(points, too_high[:: 1 + len(too_high) // TUNING.plateau_points])
        return self._split_around(points)

    def _split_around(self, points: Ints) -> bool:
        curve = self._curve
        around, parts = np.arange(-TUNING.split_around, TUNING.split_around), np.arange(1, TUNING.split_into)
        cells = np.unique(points[:, None] + around)
        cells = cells[(cells >= 0) & (cells < len(curve.size) - 1)]
        low, high = curve.position[cells], curve.position[cells + 1]
        split = curve.real[cells] & (high - low > _NARROWEST * high + 1e-300)
        if split.any():
            self._curve = curve.including(
                (low[split, None] + (high - low)[split, None] / TUNING.split_into * parts).ravel()
            )
        return bool(split.any())

    def _entry_points(self) -> EntryPoints:
        position, quality = self._curve.position, self._products.quality
        sure, maybe, worth = self._rules.points(self._curve, quality)
        outside = (position < self._window[0]) | (position > self._window[1])
        return EntryPoints(np.where(outside, len(quality), sure), np.where(outside, len(quality), maybe), worth)

    def _best_upper_path(self, points: EntryPoints, clock: Clock) -> tuple[tuple[Ints, Ints], float]:
        """The best path on the upper grid, with its points, and its value.

        Each entry point has its own network effect on the upgrades. What they earn is a maximum of functions linear in
        that effect, so it is convex: two solves bound every entry point between them by their chord.
        """
        grid = UpperGrid(self._curve, self._rules.demand.network)
        allowed = np.flatnonzero(points.maybe < len(self._products.quality))
        if not len(allowed):
            return (allowed, allowed), -np.inf
        held_down = self._curve.worth - points.worth
        effect, entries = grid.effect[allowed], Entries(grid.worth - grid.share * held_down, grid.bonus, points.maybe)
        bound = np.full(len(allowed), np.inf)
        solved: dict[float, Floats] = {}
        best, winner, level = -np.inf, (allowed, allowed), float(effect.max())
        while level not in solved:
            paths = GridPaths(self._products, grid.share, grid.revenue(level), entries, clock)
            if not solved:  # upgrades earn most under the largest effect
                self.entering = paths.entering
            solved[level] = total = paths.total[allowed]
            if len(solved) > 1:
                bound = np.minimum(bound, _chords(solved, level, effect))
            here = np.flatnonzero(effect == level)
            bound[here] = total[here]
            top = here[total[here].argmax()]
            if total[top] > best:
                best, winner = float(total[top]), paths.path(int(allowed[top]), keep_entry=held_down[allowed[top]] > 0)
            if bound.max() <= best + _ROUNDING / 10 * abs(best):
                break
            level = float(effect.min() if len(solved) == 1 else effect[bound.argmax()])
        self._rounds.append((self._curve.position, self._window, allowed, bound))
        self._narrow_window(allowed, bound)
        return winner, float(bound.max())

    def _narrow_window(self, allowed: Ints, bound: Floats) -> None:
        """Keep the entry points that may beat the plan, and the cells beside them."""
        alive = allowed[bound >= self.plan.value - 1e-9 * abs(self.plan.value)] if self._settled else allowed
        if len(alive):
            position = self._curve.position
            low, high = position[max(alive[0] - 1, 0)], position[min(alive[-1] + 1, len(position) - 1)]
            self._window = max(low, self._window[0]), min(high, self._window[1])

    def _on_true_curve(self, path: Ints, points: Ints, entries: EntryPoints) -> Plan:
        """The path at prices that can be charged, entering at the nearest point at which it surely may."""
        curve, products, demand = self._curve, self._products, self._rules.demand
        safe = np.flatnonzero(entries.sure <= path[0])
        if not len(safe):
            return self.plan
        entry = safe[np.abs(safe - points[0]).argmin()]
        self._settled = bool((entries.sure[entry : entry + 2] <= path[0]).all())
        points = np.maximum(points, entry)
        points[0] = entry
        scale, shift, bonus = demand.network.terms(curve.size[entry])
        cutoffs, share = curve.position[points] * scale + shift, curve.size[points]
        # An upgrade that every buyer takes must lose none to rounding, where they crowd at the lowest valuation.
        cutoffs[1:][points[1:] == entry] *= 1 - _ROUNDING
        cutoffs[0] = min(cutoffs[0], entries.worth[entry])
        steps = products.quality[path]
        steps[1:] -= steps[:-1].copy()
        prices = bonus + np.cumsum(cutoffs * steps)
        share[:-1] -= share[1:].copy()
        value = float(share @ (prices - products.cost[path]) - products.fixed[path].sum())
        return Plan(value, path, np.maximum(prices - demand.hassle, self._rules.floor))


def _chords(solved: dict[float, Floats], level: float, effect: Floats) -> Floats:
    """For each entry point, the bound from the solves at this level and at the next one on the side of its effect."""
    bound = np.full(len(effect), np.inf)
    levels = sorted(solved)
    place = levels.index(level)
    for side in levels[max(place - 1, 0) : place] + levels[place + 1 : place + 2]:
        weight = (effect - level) / (side - level)
        chord = solved[level] + weight * (solved[side] - solved[level])
        bound = np.where((weight >= 0) & (weight <= 1), np.minimum(bound, chord), bound)
    return bound
