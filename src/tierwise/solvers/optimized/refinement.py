"""The global optimum over continuous cutoffs: solve an optimistic grid, refine it where the answer lies, and repeat.

The best path on the raised grid bounds every lineup, and the same path on the plain points is one that can be sold.
"""

from typing import NamedTuple

import numpy as np

from tierwise.arrays import Floats, Ints
from tierwise.model.equilibrium.curve import EntryCurve
from tierwise.model.sections.network import Network
from tierwise.solvers.clock import Clock
from tierwise.solvers.optimized.cutoffs import Entries, GridPaths, Products, stable_entries
from tierwise.solvers.optimized.upper_grid import RaisedGrid

_PARTS = np.linspace(0, 1, 13)[1:-1]
_AROUND = np.arange(-3, 3)
_NARROWEST = 2e-8
"""Relative to its position. Across a narrower cell, the change in a price near its peak is lost in rounding."""


class Plan(NamedTuple):
    value: float
    path: Ints
    """Places in the `Products`."""
    prices: Floats


class Zoom:
    """Entry is allowed between two positions on the curve; with `stable`, only at the largest equilibrium."""

    def __init__(
        self, products: Products, curve: EntryCurve, network: Network, window: tuple[float, float], *, stable: bool
    ) -> None:
        self._products, self._curve, self._network, self._window = products, curve, network, window
        self._stable = stable and network.strength > 0
        self.plan = Plan(-np.inf, np.empty(0, dtype=np.intp), np.empty(0))
        self.bound = np.inf
        self._settled = False
        """Whether the plan's value is sure, and so may rule out entry points."""
        self.entering = np.empty(0)
        """In the additive form, a bound on the paths with each entry product."""

    def refine(self, floor: float, clock: Clock, tolerance: float = 1e-13) -> bool:
        """One round. Returns whether another could still matter, given a lineup worth `floor` from elsewhere."""
        curve, products = self._curve, self._products
        sure, maybe = self._entry_points()
        (path, points), self.bound = self._optimistic(maybe, clock)
        if self.bound <= floor:
            return False
        self.plan = self._plain(path, points, sure)
        entry = points[0]
        # At a tipping point the profit changes at first order within a cell, so a small gap there proves nothing.
        tipping = entry and (sure[entry - 1 : entry + 2] > path[0]).any() and curve.real[entry - 1 : entry + 1].any()
        if len(path) > 20 or len(products.quality) * len(curve.size) * products.layers > 2_000_000:
            tolerance = max(tolerance, 2e-7)
        if self.bound - self.plan.value <= tolerance * abs(self.bound) and not tipping:
            return False
        if tipping:
            points = np.append(points, curve.raised.price(products.quality[path[0]])[:entry].argmax())
        cells = np.unique(np.clip(points[:, None] + _AROUND, 0, len(curve.size) - 2))
        low, high = curve.position[cells], curve.position[cells + 1]
        split = curve.real[cells] & (high - low > _NARROWEST * high + 1e-300)
        if not split.any():
            return False
        self._curve = curve.including((low[split, None] + (high - low)[split, None] * _PARTS).ravel())
        return True

    def _entry_points(self) -> tuple[Ints, Ints]:
        """For each point, the first product that surely may enter there, and the first that the bound must allow."""
        curve, quality = self._curve, self._products.quality
        if not self._stable:
            sure = maybe = np.zeros(len(curve.size), dtype=np.intp)
        elif self._network.form == "additive":
            sure, maybe = stable_entries(curve, quality)
        else:  # the price is proportional to the quality, so one product answers for all
            sure, maybe = (first * len(quality) for first in stable_entries(curve, np.ones(1)))
        outside = (curve.position < self._window[0]) | (curve.position > self._window[1])
        return np.where(outside, len(quality), sure), np.where(outside, len(quality), maybe)

    def _optimistic(self, first: Ints, clock: Clock) -> tuple[tuple[Ints, Ints], float]:
        """The best path on the raised grid, with its points, and its value.

        Each entry point has its own network effect on the upgrades. What they earn is a maximum of functions linear in
        that effect, so it is convex: two solves bound every entry point between them by their chord.
        """
        grid, allowed = RaisedGrid(self._curve, self._network), np.flatnonzero(first < len(self._products.quality))
        if not len(allowed):
            return (allowed, allowed), -np.inf
        effect, entries = grid.effect[allowed], Entries(grid.worth, grid.bonus, first)
        bound = np.full(len(allowed), np.inf)
        solved: dict[float, Floats] = {}
        best, winner, level = -np.inf, (allowed, allowed), float(effect.max())
        while level not in solved:
            paths = GridPaths(self._products, grid.share, grid.revenue(level), entries, clock)
            self.entering = paths.entering
            solved[level] = total = paths.total[allowed]
            for side in (
                max((other for other in solved if other < level), default=None),
                min((other for other in solved if other > level), default=None),
            ):
                if side is not None:
                    weight = (effect - level) / (side - level)
                    chord = total + weight * (solved[side] - total)
                    bound = np.where((weight >= 0) & (weight <= 1), np.minimum(bound, chord), bound)
            here = np.flatnonzero(effect == level)
            bound[here] = total[here]
            top = here[total[here].argmax()]
            if total[top] > best:
                best, winner = float(total[top]), paths.path(int(allowed[top]))
            if bound.max() <= best + 1e-14 * abs(best):
                break
            level = float(effect.min() if len(solved) == 1 else effect[bound.argmax()])
        alive = allowed[bound >= self.plan.value - 1e-9 * abs(self.plan.value)] if self._settled else allowed
        if len(alive):
            position = self._curve.position
            low, high = position[max(alive[0] - 1, 0)], position[min(alive[-1] + 1, len(position) - 1)]
            self._window = max(low, self._window[0]), min(high, self._window[1])
        return winner, float(bound.max())

    def _plain(self, path: Ints, points: Ints, sure: Ints) -> Plan:
        """The path on the true curve, entering at the nearest point that is surely an equilibrium."""
        curve, products = self._curve, self._products
        safe = np.flatnonzero(sure <= path[0])
        if not len(safe):
            return self.plan
        entry = safe[np.abs(safe - points[0]).argmin()]
        self._settled = bool((sure[entry : entry + 2] <= path[0]).all())
        points = np.maximum(points, entry)
        points[0] = entry
        scale, shift, bonus = self._network.terms(curve.size[entry])
        quality, share = products.quality[path], curve.size[points]
        steps = quality.copy()
        steps[1:] -= quality[:-1]
        prices = bonus + np.cumsum((curve.position[points] * scale + shift) * steps)
        share[:-1] -= share[1:].copy()
        return Plan(float(share @ (prices - products.cost[path]) - products.fixed[path].sum()), path, prices)
