"""The best plan of one phase, then of two, and so on. Each search starts from the grid and from the plan before."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from tierwise.core.arrays import Floats, Ints
from tierwise.launches.search.dynamics import TO_THE_END
from tierwise.launches.search.grid import Stages, best_of_each, traced_plans
from tierwise.launches.search.polish import polish
from tierwise.launches.search.settings import PLANNER
from tierwise.launches.search.trials import NOISE, Trial, Trials
from tierwise.report.text import counted
from tierwise.search.clock import Clock


class Planner:
    """The work for k phases is the same whatever number is asked for, so more phases never earn less."""

    def __init__(self, trials: Trials, clock: Clock) -> None:
        self._trials, self._lists, self._clock = trials, trials.lists, clock
        # A grid knows no dates, so it puts `min_network` off for ever if it may. A second one may not put it off.
        choices = (False, True) if trials.least else (False,)
        self._grids = [Stages(trials.dynamics, trials.lists, trials.least, clock, every_phase=one) for one in choices]
        pool = np.vstack([self._lists.cheapest(), self._lists.fresh(np.linspace(0, 1, 100))])
        self.leader = trials.of(pool[:, None], np.array([TO_THE_END])).best()
        """The best plan so far, at prices with all their digits."""
        self._label, self._began = "", 0

    @property
    def known(self) -> Floats:
        """Every list that has been best for something."""
        return np.vstack([self.leader.lists, *(stage.lists for grid in self._grids for stage in grid.solved)])

    def _spent(self) -> float:
        return (self._trials.dynamics.work - self._began) / PLANNER.work

    def _tick(self) -> None:
        self._clock.tick(self._label, min(0.5 + self._spent() / 2, 1.0))

    def _polish(self, plan: Trial, first: float = PLANNER.wide_step, last: float = PLANNER.rough_step) -> Trial:
        plan = polish(self._trials, plan, first, last, self._tick)
        if plan.beats(self.leader, PLANNER.worth_a_phase if len(plan.lists) > len(self.leader.lists) else 0.0):
            self.leader = plan
        return plan

    def add_phase(self, hints: Floats) -> None:
        """Search the plans with one more phase than before. `hints` are lists that are worth trying."""
        phases = len(self._grids[0].solved) + 1
        self._label = f"Planning {counted(phases, 'phase')}"
        for grid in self._grids:
            grid.add(np.vstack([self.leader.lists, hints]), self._label)
        starts = [start for grid in self._grids for start in traced_plans(self._trials, grid.solved)]
        self._began, best = self._trials.dynamics.work, None
        for start in [*starts, *self._from_leader(phases)]:
            if best is None or self._spent() < 0.5 or start.beats(best):
                start = self._polish(start)
                best = start if best is None or start.beats(best) else best
        assert best is not None
        for _ in range(PLANNER.most_rounds):
            before = best = self._polish(best, PLANNER.rough_step, PLANNER.fine_step)
            for other in chain(self._other_products(before), self._other_peaks(before)):
                if self._spent() < 1 or other.beats(best):
                    other = self._polish(other)
                    if not best.beats(other, PLANNER.close) and self._spent() < 1:
                        other = self._polish(other, PLANNER.rough_step, PLANNER.fine_step * 10)
                    best = other if other.beats(best) else best
            if not best.beats(before, 10 * PLANNER.worth_a_phase):
                break
        self._polish(best, PLANNER.rough_step, PLANNER.fine_step)

    def _from_leader(self, phases: int) -> list[Trial]:
        """The best plan so far with a phase cut in two, where a change to one of the halves gains most."""
        leader, trials = self.leader, self._trials
        if len(leader.lists) == phases:
            return [leader]
        random, count = self._lists.random, len(leader.lists)
        cut, rows = random.integers(count, size=PLANNER.variations), np.arange(PLANNER.variations)
        source = np.arange(count + 1) - (np.arange(count + 1) > cut[:, None])
        lists, periods = leader.lists[source], leader.periods[source]
        left, part = trials.dynamics.timing.horizon - leader.periods.sum(), random.random(PLANNER.variations) ** 2
        if left < np.inf:  # prices may as well change shortly before the end as soon after the start
            part[::2] = 1 - part[::2]
        whole = np.where(cut == count - 1, left if left < np.inf else 6 / trials.dynamics.pace, leader.periods[cut])
        periods[rows, cut] = np.ceil(whole * part)
        periods[rows, cut + 1] -= periods[rows, cut]
        half = cut + random.integers(2, size=PLANNER.variations)
        lists[rows, half] = self._lists.varied(lists[rows, half], leader.sizes[cut])
        tried = trials.of(lists, periods)
        return [tried.at(one) for one in best_of_each(cut[:, None] == np.arange(count), tried.scores(), 2)]

    def _other_products(self, plan: Trial) -> Iterator[Trial]:
        """Plans with other products in one phase. They may pay only once their prices are polished."""
        random, phases, count = self._lists.random, len(plan.lists), 2 * PLANNER.variations
        lists, periods = np.tile(plan.lists, (count, 1, 1)), np.tile(plan.periods, (count, 1))
        rows, phase = np.arange(count), random.integers(phases, size=count)
        # Half start afresh from a list that the grid found, for any length: it may have blurred a narrow success.
        afresh, stage = rows[::2], self._grids[0].solved[-1]
        place = np.searchsorted(stage.grid, plan.sizes[phase[afresh]]) + random.integers(-4, 8, len(afresh))
        lists[afresh, phase[afresh]] = stage.lists[place.clip(0, len(stage.grid) - 1)]
        periods[afresh, phase[afresh]] = (2 + 2 * plan.periods[phase[afresh]]) ** random.random(len(afresh))
        varied = rows[rows % 4 > 0]
        lists[varied, phase[varied]] = self._lists.varied(lists[varied, phase[varied]], plan.sizes[phase[varied]])
        tried = self._trials.of(lists, periods, plan, random.random(count) < 0.5)
        # A product that sells nothing changes nothing, and a polish would not either.
        idle = np.abs(tried.value - plan.value + self._added_costs(tried, plan)) <= NOISE * abs(plan.value)
        scores = np.where(idle & (tried.value <= plan.value), -np.inf, tried.scores())
        for one in best_of_each(np.isnan(tried.lists), scores, PLANNER.promising):
            other = tried.at(one)
            if other.beats(plan) or (np.isnan(other.lists) != np.isnan(plan.lists)).any():
                yield other

    def _other_peaks(self, plan: Trial) -> list[Trial]:
        """The best plans at other peaks of the value, along scans of one phase's prices at several lengths.

        A longer phase reaches the same network at higher prices. And where blocks of customers join or upgrade at once,
        each price has a peak for every block and period, so every step in price is scanned, and more lengths.
        """
        atoms = self._lists.has_atoms
        amounts = np.geomspace(*(PLANNER.scan_with_atoms if atoms else PLANNER.scan))
        levels = np.concatenate([-amounts[::-1], [0.0], amounts])
        scans = []
        for phase, prices in enumerate(plan.lists):
            on_sale, scales = np.flatnonzero(~np.isnan(prices)), self._lists.scales(prices)
            for first in on_sale[: PLANNER.scanned_steps if atoms else 1]:
                lists = np.tile(plan.lists, (len(levels), 1, 1))
                lists[:, phase, first:] += levels[:, None] * scales[first]
                lists = self._lists.limits.nearest(lists)
                scans += [(lists, plan.periods + change) for change in _changes_of_length(plan, phase, atoms=atoms)]
        if not scans:
            return []
        lists = np.concatenate([lists for lists, _ in scans] * 2)
        periods = np.repeat([periods for _, periods in scans] * 2, len(levels), axis=0)
        tried = self._trials.of(lists, periods, plan, np.arange(len(lists)) < len(lists) // 2)
        # Of each plan with its later prices following the network and without, the better counts.
        both = tried.scores().reshape(2, len(scans), len(levels))
        scores = np.pad(both.max(axis=0), ((0, 0), (1, 1)), constant_values=-np.inf)
        peaks = (scores[:, 1:-1] > scores[:, :-2]) & (scores[:, 1:-1] >= scores[:, 2:])
        rows = np.flatnonzero(peaks) + both.argmax(axis=0)[peaks] * peaks.size
        rows = rows[np.abs(tried.scores()[rows] - plan.scores()) > NOISE * abs(plan.value)]
        count = PLANNER.peaks_with_atoms if atoms else 2 * (len(plan.lists) - 1)
        return [tried.at(row) for row in rows[np.argsort(-tried.scores()[rows], kind="stable")[:count]]]

    def _added_costs(self, tried: Trial, plan: Trial) -> Floats:
        """The present value of the fixed costs that each of the plans has beyond `plan`'s."""
        dynamics = self._trials.dynamics
        dates = np.append(np.cumsum(plan.periods) - plan.periods, dynamics.timing.horizon)
        added = (np.isnan(plan.lists) * 1.0 - np.isnan(tried.lists)) @ dynamics.fixed
        costs: Floats = added @ np.diff(dynamics.timing.annuity(dates))
        return costs


def _changes_of_length(plan: Trial, phase: int, *, atoms: bool) -> list[Ints]:
    """What to add to a plan's periods while one phase's prices are scanned."""
    before, own, after = ((np.arange(len(plan.lists) - 1) == phase + offset).astype(int) for offset in (-1, 0, 1))
    changes = [own]
    if atoms:  # a better length may lie beyond a worse one, or need a neighbour to make up for it
        changes += [0 * own, 2 * own, before, own - after, own - before]
    changes = [*changes, *(-change for change in changes)]
    distinct = {(*change.tolist(), 0) for change in changes if atoms or change.any()}
    return [np.array(change) for change in sorted(distinct)]
