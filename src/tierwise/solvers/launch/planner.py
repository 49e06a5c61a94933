"""The best plan of one phase, then of two, and so on. Each search starts from the grid and from the plan before."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from tierwise.arrays import Floats, Ints
from tierwise.solvers.clock import Clock
from tierwise.solvers.launch.grid import Stage, Stages, best_of_each
from tierwise.solvers.launch.kernels import FOR_EVER
from tierwise.solvers.launch.polish import polish
from tierwise.solvers.launch.trials import ROUGH, Trial, Trials

_WIDE, _ROUGH_STEP, _FINE_STEP = 0.03, 1e-3, 1e-6
"""Parts of a price: the polish's first step, and its last when plans are compared and when one is finished."""
_STARTS, _VARIATIONS, _PROMISING = 4, 200, 3
"""Plans polished from the grid; random variations on the best in each round, and how many of those are polished."""
_MOST_ROUNDS = 8
_CLOSE = 1e-3
"""A roughly polished plan within this part of the best one's value may still overtake it."""
_LEVELS = np.outer([-1, 1], np.geomspace(1e-3, 0.3, 12)).ravel()
"""Changes in all of a phase's prices, as parts of the lowest, that may make up for a change in its length."""
_WORK = 60_000_000
"""Of `Dynamics.work`, for one number of phases: about a second. Past it, no further start or variation is polished."""
WORTH_A_PHASE = 1e-6
"""One more phase must add this part of the value."""


class Planner:
    """The work for k phases is the same whatever number is asked for, so more phases never earn less."""

    def __init__(self, trials: Trials, clock: Clock) -> None:
        self._trials, self._lists, self._clock = trials, trials.lists, clock
        self._stages = Stages(trials.dynamics, trials.lists, trials.least, clock)
        pool = np.vstack([self._lists.cheapest(), self._lists.fresh(np.linspace(0, 1, 100))])
        self.leader = trials.of(pool[:, None], np.array([FOR_EVER])).best()
        """The best plan so far, at prices with all their digits."""
        self._label, self._began = "", 0

    @property
    def known(self) -> Floats:
        """Every list that has been best for something."""
        return np.vstack([self.leader.lists, *(stage.lists for stage in self._stages.solved)])

    def _spent(self) -> float:
        return (self._trials.dynamics.work - self._began) / _WORK

    def _tick(self) -> None:
        self._clock.tick(self._label, min(0.5 + self._spent() / 2, 1.0))

    def _polish(self, plan: Trial, first: float = _WIDE, last: float = _ROUGH_STEP) -> Trial:
        plan = polish(self._trials, plan, first, last, self._tick)
        if plan.beats(self.leader, WORTH_A_PHASE if len(plan.lists) > len(self.leader.lists) else 0.0):
            self.leader = plan
        return plan

    def add_phase(self, hints: Floats) -> None:
        """Search the plans with one more phase than before. `hints` are lists that are worth trying."""
        phases = len(self._stages.solved) + 1
        self._label = f"Planning {phases} phase{'s' * (phases > 1)}"
        self._stages.add(np.vstack([self.leader.lists, hints]), self._label)
        self._began, best = self._trials.dynamics.work, None
        for start in [*self._from_grid(), *self._from_leader(phases)]:
            if best is None or self._spent() < 0.5 or start.beats(best):
                start = self._polish(start)
                best = start if best is None or start.beats(best) else best
        assert best is not None
        for _ in range(_MOST_ROUNDS):
            before = best = self._polish(best, _ROUGH_STEP, _FINE_STEP)
            for other in chain(self._other_products(before), self._other_lengths(before)):
                if self._spent() < 1 or other.beats(best):
                    other = self._polish(other)
                    if not best.beats(other, _CLOSE) and self._spent() < 1:
                        other = self._polish(other, _ROUGH_STEP, _FINE_STEP * 10)
                    best = other if other.beats(best) else best
            if not best.beats(before, 10 * WORTH_A_PHASE):
                break
        self._polish(best, _ROUGH_STEP, _FINE_STEP)

    def _from_grid(self) -> list[Trial]:
        """The grid's best plans from the start that differ in their first products or their first phase's length."""
        stages, start = self._stages.solved, self._trials.dynamics.start
        lists, periods, sizes, values = self._openings(len(stages), start, stages[-1].openers)
        length = np.log2(periods + 1).astype(int)[:, None] == np.arange(16)
        chosen = np.union1d(
            best_of_each(np.isnan(lists), values, _STARTS - 1), best_of_each(length, values, _STARTS // 2)
        )
        plans = []
        for first in chosen[np.argsort(-values[chosen])]:
            plan, size = [(lists[first], periods[first])], sizes[first]
            for left in range(len(stages) - 1, 0, -1):
                options = self._openings(left, size, _near(stages[left - 1], size))
                best = options[3].argmax()
                plan.append((options[0][best], options[1][best]))
                size = options[2][best]
            plans.append(self._trials.one(np.array([one for one, _ in plan]), np.array([one for _, one in plan])))
        return plans

    def _openings(self, left: int, size: float, lists: Floats) -> tuple[Floats, Ints, Floats, Floats]:
        """Each list for each of many lengths: the lists, the lengths, the networks after, and the plans' values."""
        dynamics, stage = self._trials.dynamics, self._stages.solved[left - 1]
        nearest = np.argsort(np.abs(stage.grid - size))[:3]
        followed = self._lists.followed(stage.lists[nearest], stage.grid[nearest], np.full(len(nearest), size))
        lists = np.vstack([lists, followed])
        longest = min(self._trials.latest, 40 / dynamics.pace)
        lengths = np.unique(np.geomspace(1, longest, 40).astype(int)) if left > 1 else np.array([FOR_EVER])
        lists, periods = np.repeat(lists, len(lengths), axis=0), np.tile(lengths, len(lists))
        values, sizes = dynamics.run(lists, periods, np.full(len(lists), size), ROUGH)
        if left > 1:
            values += dynamics.discount**periods * np.interp(sizes, stage.grid, self._stages.solved[left - 2].value)
        else:
            values = Trial(lists, periods, sizes, values, self._trials.shortfall(lists, sizes)).scores()
        return lists, periods, sizes, values

    def _from_leader(self, phases: int) -> list[Trial]:
        """The best plan so far with a phase cut in two, where a change to one of the halves gains most."""
        leader, trials = self.leader, self._trials
        if len(leader.lists) == phases:
            return [leader]
        random, count = self._lists.random, len(leader.lists)
        cut, rows = random.integers(count, size=_VARIATIONS), np.arange(_VARIATIONS)
        source = np.arange(count + 1) - (np.arange(count + 1) > cut[:, None])
        lists, periods = leader.lists[source], leader.periods[source]
        whole = np.where(cut == count - 1, 6 / trials.dynamics.pace, leader.periods[cut])
        periods[rows, cut] = np.ceil(whole * random.random(_VARIATIONS) ** 2)
        periods[rows, cut + 1] -= periods[rows, cut]
        half = cut + random.integers(2, size=_VARIATIONS)
        lists[rows, half] = self._lists.varied(lists[rows, half], leader.sizes[cut])
        tried = trials.of(lists, periods)
        return [tried.at(one) for one in best_of_each(cut[:, None] == np.arange(count), tried.scores(), 2)]

    def _other_products(self, plan: Trial) -> Iterator[Trial]:
        """Plans that the polish cannot reach from this one, since they pay only once their prices are set anew."""
        random, phases = self._lists.random, len(plan.lists)
        lists, rows = np.tile(plan.lists, (_VARIATIONS, 1, 1)), np.arange(_VARIATIONS)
        phase = random.integers(phases, size=_VARIATIONS)
        lists[rows, phase] = self._lists.varied(lists[rows, phase], plan.sizes[phase])
        tried = self._trials.of(lists, plan.periods, plan, random.random(_VARIATIONS) < 0.5)
        # A product that sells nothing changes nothing, and a polish would not either.
        idle = np.abs(tried.value - plan.value + self._added_costs(tried, plan)) <= 1e-9 * abs(plan.value)
        scores = np.where(idle & (tried.value <= plan.value), -np.inf, tried.scores())
        for one in best_of_each(np.isnan(tried.lists), scores, _PROMISING + 1):
            other = tried.at(one)
            if other.beats(plan) or (np.isnan(other.lists) != np.isnan(plan.lists)).any():
                yield other

    def _other_lengths(self, plan: Trial) -> Iterator[Trial]:
        """Each phase a period longer or shorter. A longer one reaches the same network at higher prices."""
        levels = np.tile(np.append(0.0, _LEVELS), 2)
        for phase in range(len(plan.lists) - 1):
            lists = np.tile(plan.lists, (len(levels), 1, 1))
            lowest = (~np.isnan(plan.lists[phase])).argmax()
            lists[:, phase] += levels[:, None] * self._lists.scales(plan.lists[phase])[lowest]
            lists, follow = self._lists.rules.nearest(lists), np.arange(len(levels)) < len(levels) // 2
            for change in (1, -1):
                periods = plan.periods + change * (np.arange(len(plan.lists)) == phase)
                other = self._trials.of(lists, periods, plan, follow).best()
                if (other.periods != plan.periods).any():
                    yield other

    def _added_costs(self, tried: Trial, plan: Trial) -> Floats:
        """The present value of the fixed costs that each of the plans has beyond `plan`'s."""
        dynamics = self._trials.dynamics
        worth = dynamics.discount ** (np.cumsum(plan.periods) - plan.periods) / (1 - dynamics.discount)
        added = (np.isnan(plan.lists) * 1.0 - np.isnan(tried.lists)) @ dynamics.tables.fixed
        costs: Floats = added @ (worth - np.append(worth[1:], 0.0))
        return costs


def _near(stage: Stage, size: float) -> Floats:
    """The lists of the nodes around a size."""
    return stage.lists[np.argsort(np.abs(stage.grid - size))[:8]]
