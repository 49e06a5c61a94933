"""A dynamic programme over a grid of network sizes. It finds roughly the right plan from anywhere, on any rules."""

from typing import NamedTuple

import numpy as np

from tierwise.core.arrays import Flags, Floats, Ints
from tierwise.launches.search.dynamics import TO_THE_END, Dynamics
from tierwise.launches.search.lists import Lists
from tierwise.launches.search.settings import GRID
from tierwise.launches.search.trials import ROUGH, Trial, Trials
from tierwise.search.clock import Clock


class Stage(NamedTuple):
    """The best plans of at most some number of phases, from each node."""

    grid: Floats
    value: Floats
    lists: Floats
    """The first list of the best plan from each node."""
    openers: Floats
    """Good first lists from the starting network: the best for each set of products."""


def sizes_grid(dynamics: Dynamics, lists: Lists, nodes: int, extra: float) -> Floats:
    """Sizes up to the largest that can be reached. They crowd both ends, where launches start and settle."""
    reach = dynamics.one_period(lists.limits.lowest[None], np.ones(1))[0][0, 0]
    top = max(reach, dynamics.start, extra, 1e-9)
    even = np.sin(np.linspace(0, np.pi / 2, nodes - 8)) ** 2
    spread = top * np.append(even, np.geomspace(1e-5, 0.01, 6))
    given = np.array([dynamics.start, extra])
    return np.union1d(spread[np.abs(spread[:, None] - given).min(axis=1) > 1e-7 * top], np.append(given, 0.0))


def _ends_high_enough(grid: Floats, buying: Floats, least: float) -> Flags:
    """From below `least` the network must grow at every node on the way; from above, hold at some node."""
    first = int(np.searchsorted(grid, least))
    holds = np.logical_or.accumulate(buying[:, first:] >= grid[first:] * (1 - 1e-12), axis=1)
    grows = np.hstack([buying[:, :first] > grid[:first], holds[:, :1]])
    return np.hstack([np.logical_and.accumulate(grows[:, ::-1], axis=1)[:, :0:-1], holds])


def best_of_each(keys: Flags, values: Floats, count: int) -> Ints:
    """The places of the highest values, best first, with only one for each distinct row of `keys`."""
    order = np.argsort(-values, kind="stable")
    packed = np.packbits(keys[order].reshape(len(order), -1), axis=1)
    first = np.unique(packed.view(f"V{packed.shape[1]}"), return_index=True)[1]
    return order[np.sort(first)[:count]]


class Stages:
    """With k phases to go, the best plan holds some list until it pays to switch to the best plan of k - 1."""

    def __init__(
        self, dynamics: Dynamics, lists: Lists, min_network: float, clock: Clock, *, every_phase: bool
    ) -> None:
        """With `every_phase`, each list must lead to `min_network` if held, and not only the last."""
        self._every_phase = every_phase
        self._dynamics, self._lists, self._least, self._clock = dynamics, lists, min_network, clock
        self._grid = sizes_grid(dynamics, lists, GRID.nodes, min_network)
        self._start = int(np.searchsorted(self._grid, dynamics.start))
        self._infeasible = -1e3 * (lists.most_margin + dynamics.fixed.sum()) / (1 - dynamics.discount)
        """The value of a plan that breaks `min_network`: below any other, but finite, to be interpolated."""
        self.solved: list[Stage] = []

    def _values(self, lists: Floats) -> Floats:
        buying, profit = self._dynamics.one_period(lists, self._grid)
        after = self.solved[-1].value if self.solved else np.full(len(self._grid), -np.inf)
        values = self._dynamics.hold_or_switch(self._grid, buying, profit, after)
        if self._least and (self._every_phase or not self.solved):
            # Of two lists that fall short, the one that more customers buy is the better to vary.
            short = self._infeasible * (2 - buying.mean(axis=1, keepdims=True))
            return np.where(_ends_high_enough(self._grid, buying, self._least), values, short)
        return values

    def add(self, known: Floats, label: str) -> None:
        """Solve for one more phase. Each round keeps the best list for every node, and tries variations on those."""
        lists, grid, random = self._lists, self._grid, self._lists.random
        earlier = [stage.lists for stage in self.solved[-1:]]
        pool = np.vstack([lists.cheapest(), known, *earlier, lists.fresh(random.choice(grid, GRID.fresh))])
        pool = distinct(pool)
        values = self._values(pool)
        rounds = GRID.rounds + pool.shape[1]
        for done in range(rounds + 1):
            self._clock.tick(label, done / rounds / 2)
            best, openers = values.argmax(axis=0), best_of_each(np.isnan(pool), values[:, self._start], GRID.openers)
            if done == rounds:
                break
            # A third of the variations go to the starting network, which alone matters for the first phase.
            nodes = random.integers(len(grid), size=GRID.varied * 2 // 3)
            favoured = openers[(len(openers) * random.random(GRID.varied // 3) ** 2).astype(int)]
            sizes = np.append(grid[nodes], np.full(len(favoured), grid[self._start]))
            new = distinct(lists.varied(pool[np.append(best[nodes], favoured)], sizes))
            kept = np.union1d(best, openers)
            pool, values = np.vstack([pool[kept], new]), np.vstack([values[kept], self._values(new)])
        self.solved.append(Stage(grid, values.max(axis=0), pool[best], pool[openers]))


def distinct(lists: Floats) -> Floats:
    """Without repeats, and with the shorter lists first, so that they win ties."""
    rows = np.ascontiguousarray(np.nan_to_num(lists, nan=np.inf))
    lists = lists[np.unique(rows.view(f"V{rows.shape[1] * rows.itemsize}"), return_index=True)[1]]
    return lists[np.argsort(-np.isnan(lists).sum(axis=1), kind="stable")]


class Openings(NamedTuple):
    """Ways to go on from one network size."""

    lists: Floats
    periods: Ints
    sizes: Floats
    """After the phase."""
    values: Floats
    """Of the phase and the best plan after it."""


def traced_plans(trials: Trials, stages: list[Stage]) -> list[Trial]:
    """The best plans with a phase for each stage that differ in their first phase, the best first.

    Each phase is simulated, so that only the value after it is interpolated.
    """
    first = _openings(trials, stages, 0, trials.dynamics.start, stages[-1].openers)
    length = np.log2(first.periods + 1).astype(int)[:, None] == np.arange(16)
    chosen = np.union1d(
        best_of_each(np.isnan(first.lists), first.values, GRID.other_products),
        best_of_each(length, first.values, GRID.other_lengths),
    )
    plans = []
    for one in chosen[np.argsort(-first.values[chosen])]:
        lists, periods, size = [first.lists[one]], [first.periods[one]], first.sizes[one]
        for left in range(len(stages) - 1, 0, -1):
            near = np.argsort(np.abs(stages[left - 1].grid - size))[: GRID.near_nodes]
            following = _openings(trials, stages[:left], sum(periods), size, stages[left - 1].lists[near])
            best = following.values.argmax()
            lists.append(following.lists[best])
            periods.append(following.periods[best])
            size = following.sizes[best]
        plans.append(trials.one(np.array(lists), np.array(periods)))
    return plans


def _openings(trials: Trials, stages: list[Stage], date: int, size: float, lists: Floats) -> Openings:
    """These lists, and those of the nearest nodes at prices moved to suit `size`, each for many lengths.

    `date` is the number of periods that have passed.
    """
    dynamics, stage, last = trials.dynamics, stages[-1], len(stages) == 1
    nearest = np.argsort(np.abs(stage.grid - size))[:3]
    lists = np.vstack([lists, trials.lists.followed(stage.lists[nearest], stage.grid[nearest], np.full(3, size))])
    longest = min(max(trials.latest - date - (len(stages) - 2), 1), GRID.longest / dynamics.pace)
    lengths = np.array([TO_THE_END]) if last else np.unique(np.geomspace(1, longest, GRID.lengths).astype(int))
    lists, periods = np.repeat(lists, len(lengths), axis=0), np.tile(lengths, len(lists))
    values, sizes = dynamics.run(lists, periods, np.full(len(lists), date), np.full(len(lists), size), ROUGH)
    if last:
        values = Trial(lists, periods, sizes, values, trials.shortfall(lists, sizes)).scores()
    else:
        # The grid's values are those of a whole launch, of which only a part is left.
        timing = dynamics.timing
        part = timing.annuity(timing.horizon - date - periods) / timing.annuity(timing.horizon)
        values += dynamics.discount**periods * part * np.interp(sizes, stage.grid, stages[-2].value)
    return Openings(lists, periods, sizes, values)
