"""A fast copy of the model, which tries many price lists at a time.

A price list is a row with a price for each product, by rising quality, and NaN for one that is not on sale. Money is
per customer of the market.
"""

from typing import NamedTuple

import numpy as np

from tierwise.core.arrays import Floats, Ints
from tierwise.demand.vertical.solvers.problem import Problem
from tierwise.demand.vertical.solvers.simulator import (
    AS_MODEL,
    Tables,
    Workspace,
    add_to_hull,
    sales,
    tables_of,
    workspace,
)
from tierwise.launches.plan import LONGEST_RUN, Timing, starting_size
from tierwise.search.compiled import Kernel, helper

_LONG = 10**7
"""Work that is never worth interpreting: even the smallest launch makes thousands of calls."""
TO_THE_END = 0
"""The number of periods that stands for the last phase."""
_MOST_ROUNDS = 400
"""Of finding where a network ends up. One that needs more is too close to a tipping point to be relied on."""


Phases = tuple[Floats, Ints, Floats]
"""One phase of each of many plans: its list, its periods, and the periods until sales end, which may be infinite."""


class Dynamics:
    """The catalog must be sorted by quality."""

    def __init__(self, problem: Problem, timing: Timing) -> None:
        self.timing, self.undated = timing, timing.without_dates()
        self.start, self.pace, self.discount = starting_size(problem.market), timing.pace, timing.discount
        self.fixed = problem.catalog.fixed_costs(problem.market.fixed_cost) / problem.market.size
        quality, cost = np.array(problem.quality, dtype=float), np.array(problem.cost, dtype=float)
        self._tables = tables_of(problem.demand)
        self._seller = Seller(
            quality, cost, self.fixed, self.pace, self.discount, timing.kept, self.pace * timing.life()
        )
        self._space = workspace(self._tables, len(quality))
        self.work = 0
        """The periods simulated so far, each counted once for every product on sale and every seller."""

    def _count(self, periods: int, lists: Floats) -> None:
        on_sale = np.count_nonzero(lists == lists) / max(len(lists), 1)
        self.work += int(periods * (1 + on_sale * (1 + len(self._tables.unaware))))

    def one_period(self, lists: Floats, sizes: Floats, left: int | None = None) -> tuple[Floats, Floats]:
        """The share that buys and the period's worth, for each list at each of `sizes`, or of its own row of them.

        The period has so many `left`, itself included, or else no date.
        """
        seller = self._seller._replace(weight=self.pace * (self.timing.life(left) if left else self.undated.life()))
        sizes = np.array(np.broadcast_to(sizes, (len(lists), sizes.shape[-1])), order="C")
        buying, profit = np.empty_like(sizes), np.empty_like(sizes)
        _one_period(_LONG, self._tables, seller, self._space, np.ascontiguousarray(lists), sizes, buying, profit)
        self._count(sizes.size, lists)
        return buying, profit

    def run(self, lists: Floats, periods: Ints, dates: Ints, sizes: Floats, tolerance: float) -> tuple[Floats, Floats]:
        """The present value of holding each list for its periods, and the network after them.

        Each begins at its size, after the number of periods in `dates`.
        """
        phases = np.ascontiguousarray(lists), np.ascontiguousarray(periods), self.timing.horizon - dates
        sizes, values = sizes.copy(), np.empty(len(lists))
        steps = _run_phases(_LONG, self._tables, self._seller, self._space, phases, tolerance, sizes, values)
        self._count(steps, lists)
        return values, sizes

    def final_sizes(self, lists: Floats, sizes: Floats, enough: float) -> Floats:
        """Where each list would leave the network. One that passes `enough` is followed no further."""
        sizes = sizes.copy()
        _final_sizes(_LONG, self._tables, self._seller, self._space, np.ascontiguousarray(lists), enough, sizes)
        return sizes

    def hold_or_switch(self, grid: Floats, buying: Floats, profit: Floats, after: Floats) -> Floats:
        """For each list and node, the value of holding the list until it is best to switch and get `after`."""
        moved, values = grid + self.pace * (buying - grid), profit.copy()
        space = np.empty(len(grid), np.intp), np.empty(len(grid))
        _hold_or_switch(_LONG, grid, moved, self.undated.discount, after, *space, values)
        return values


class Seller(NamedTuple):
    """A catalog and a timing as plain numbers."""

    quality: Floats
    cost: Floats
    fixed: Floats
    pace: float
    discount: float
    kept: float
    weight: float
    """`pace * life`: what a margin earned on all who decide in a period is worth."""


@helper
def _prepare(seller: Seller, prices: Floats, hull: Floats) -> tuple[Floats, float]:
    """A list's hull, in the given space, and its fixed costs."""
    count, fixed = 0, 0.0
    for product in range(len(prices)):
        price = prices[product]
        if not np.isnan(price):
            fixed += seller.fixed[product]
            count = add_to_hull(hull, count, seller.quality[product], price, price - seller.cost[product])
    return hull[:count], fixed


@Kernel
def _one_period(
    tables: Tables, seller: Seller, space: Workspace, lists: Floats, sizes: Floats, buying: Floats, profit: Floats
) -> None:
    """For each list and each network size in its row of `sizes`: the share that buys, and what the period is worth."""
    for row in range(len(lists)):
        hull, fixed = _prepare(seller, lists[row], space.hull)
        for column in range(sizes.shape[1]):
            buying[row, column], margin = sales(tables, hull, sizes[row, column], AS_MODEL, space.profile)
            profit[row, column] = seller.weight * margin - fixed


@Kernel
def _run_phases(
    tables: Tables, seller: Seller, space: Workspace, phases: Phases, tolerance: float, sizes: Floats, values: Floats
) -> int:
    """Hold each list for its periods: move its entry in `sizes`, and write the phase's present value.

    A last phase is taken to be at rest once the network's distance from demand is within `tolerance` of the network.
    With no end in sight, that distance is discounted. Returns the number of periods simulated.
    """
    lists, periods, periods_left = phases
    steps, discount, kept = 0, seller.discount, seller.kept
    for row in range(len(sizes)):
        hull, fixed = _prepare(seller, lists[row], space.hull)
        last, left = periods[row] == TO_THE_END, periods_left[row]
        size, value, worth, margin, renewed, close = sizes[row], 0.0, 1.0, 0.0, 0.0, False
        for _ in range(int(min(left, LONGEST_RUN)) if last else periods[row]):
            buying, margin = sales(tables, hull, size, AS_MODEL, space.profile)
            value += worth * (seller.weight * margin - fixed)
            worth, renewed, left, steps = worth * discount, kept * (renewed + margin), left - 1, steps + 1
            distance = abs(buying - size) * (worth if left == np.inf else 1.0)
            was_close, close = close, last and distance <= tolerance * (size + tolerance)
            if close and was_close:
                break
            # The last step goes all the way, in case a block of customers leaves just short of the resting size.
            size = buying if close else size + seller.pace * (buying - size)
        if last:
            value += worth * (seller.weight * margin - fixed) * (1 - discount**left) / (1 - discount)
        if left < np.inf:  # `weight` has also counted the payments that would recur after the last period
            renewed = renewed * kept**left + (margin * kept * (1 - kept**left) / (1 - kept) if last else 0.0)
            value -= worth * discount**left * seller.weight * renewed
        sizes[row], values[row] = size, value
    return steps


@Kernel
def _final_sizes(tables: Tables, seller: Seller, space: Workspace, lists: Floats, enough: float, sizes: Floats) -> None:
    """Move each size to where its list would leave the network, or to any size past `enough` on the way up.

    Demand never falls as the network grows, so whole steps end at the same size as steps at any pace.
    """
    for row in range(len(lists)):
        hull, size = _prepare(seller, lists[row], space.hull)[0], sizes[row]
        for round_ in range(_MOST_ROUNDS + 1):
            before, size = size, sales(tables, hull, size, AS_MODEL, space.profile)[0]
            if abs(size - before) <= 1e-13 * size or enough <= before <= size:
                break
            if round_ == _MOST_ROUNDS and size < before:
                size = 0.0
        sizes[row] = size


@helper
def _settle(node: int, cell: int, up: float, profit: float, discount: float, after: Floats, best: Floats) -> None:
    """The value at a node that moves to a point `up` of the way through `cell`, perhaps partly onto itself."""
    stays = (1 - up if cell == node else 0.0) + (up if cell + 1 == node else 0.0)
    others = (0.0 if cell == node else (1 - up) * best[cell]) + (0.0 if cell + 1 == node else up * best[cell + 1])
    best[node] = max(after[node], (profit + discount * others) / (1 - discount * stays))


@Kernel
def _hold_or_switch(
    grid: Floats, moved: Floats, discount: float, after: Floats, cells: Ints, best: Floats, values: Floats
) -> None:
    """Turn each row of `values` from a list's profit at each node into the value of holding it for a period or more.

    `moved` is where the network goes from each node, and `after` is the value of switching to the later phases. `best`
    and `cells` are working space. Under one list the network moves one way, so each node depends on those nearer its
    resting size: solve the two nodes around each resting size, then work outwards.
    """
    last = len(grid) - 1
    for row in range(len(values)):
        profit, up, cell = values[row], moved[row], 0
        best[:] = 0.0
        for node in range(last + 1):
            while cell < last - 1 and grid[cell + 1] <= up[node]:
                cell += 1
            cells[node], up[node] = cell, min(max((up[node] - grid[cell]) / (grid[cell + 1] - grid[cell]), 0.0), 1.0)
        for node in range(last):
            if cells[node] == node and cells[node + 1] == node:
                rises, falls = discount * up[node], discount * (1 - up[node + 1])
                held = (profit[node + 1] * (1 - discount + rises) + falls * profit[node]) / (
                    1 - discount + rises + falls
                )
                best[node + 1] = max(held / (1 - discount), after[node + 1])
                for one in (node, node + 1, node):
                    _settle(one, node, up[one], profit[one], discount, after, best)
        for node in range(last + 1):
            if cells[node] < node:
                _settle(node, cells[node], up[node], profit[node], discount, after, best)
        for node in range(last, -1, -1):
            if cells[node] >= node:
                _settle(node, cells[node], up[node], profit[node], discount, after, best)
        for node in range(last + 1):
            profit[node] += discount * ((1 - up[node]) * best[cells[node]] + up[node] * best[cells[node] + 1])
