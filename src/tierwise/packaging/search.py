"""The search for good tiers among one set of respondents."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tierwise.core.arrays import Floats, Ints
from tierwise.demand.respondents.choice import Audience
from tierwise.demand.respondents.solvers.annealing import (
    BEST,
    CURRENT,
    Cooling,
    polished,
    sample,
    step_work,
    typical_price,
    values_of,
)
from tierwise.demand.respondents.solvers.appraisal import Crowd, Shelf
from tierwise.demand.respondents.solvers.search import out_of_reach, settled
from tierwise.model.rules import PriceLimits
from tierwise.packaging.annealing import Chain, Steps, anneal, is_allowed, move, rises
from tierwise.search.clock import Clock

PRICE_GAP = 0.05
"""In a search without variety, each tier is at least this part cheaper than the next, or it would be a mere variant."""


@dataclass(frozen=True)
class SearchSettings:
    """How hard to look. They change how good the tiers are, and never what the tiers are said to earn."""

    steps_per_choice: int = 40
    """In a run, for each feature and tier."""
    noisy_steps: float = 0.5
    """Multiplies those under logit, where profit is smooth."""
    hot: float = 0.003
    cold: float = 0.0005
    shaking: float = 0.015
    """The temperature at which the first twentieth of a run moves away from its start."""
    repricing: float = 0.45
    """The share of the steps that move only prices."""
    elite: int = 5
    fresh: float = 0.35
    """A run starts from one of the `elite` best designs, or with this chance from a tier more or fewer, or anew."""
    few: int = 1500
    many: int = 12_000
    """The runs take a sample of so `few` members. Their best is cooled again with so `many`, and last with all."""
    last_steps: int = 40
    """For each run, with the whole audience."""
    repricing_hot: float = 0.005
    repricing_steps: int = 300
    smooth_repricing_steps: int = 60
    last_repricing_steps: int = 8
    """For each tier, where only prices are sought: among few with no noise, among others, and among all after that."""


class Tiers(NamedTuple):
    design: Ints
    """For each feature, the first tier that has its step. The number of tiers means none."""
    prices: Floats
    value: float = -np.inf
    """The profit for each customer of the market, by the search's own measure."""


@dataclass(frozen=True, eq=False)
class Problem:
    audience: Audience
    steps: Steps
    """With a worth for each member of the audience."""
    limits: PriceLimits
    """For each tier from the lowest, and more than there will be."""
    fixed_cost: float
    """Of a tier, for each customer of the market."""
    min_network: float

    def among(self, members: Ints, audience: Audience) -> "Problem":
        steps = self.steps._replace(base=self.steps.base[members], worth=self.steps.worth.take(members, axis=1))
        return replace(self, audience=audience, steps=steps)

    def worth(self, design: Ints, count: int) -> Floats:
        """Of each tier to each member."""
        worth: Floats = self.steps.base + (design <= np.arange(count)[:, None]).astype(float) @ self.steps.worth
        return worth

    @cached_property
    def average_worth(self) -> Floats:
        """Of each step."""
        average: Floats = self.steps.worth @ self.audience.weight
        return average

    @property
    def typical_price(self) -> float:
        return self._scale[0]

    @cached_property
    def _scale(self) -> tuple[float, Floats]:
        """A typical price, and for each tier the highest that is worth trying."""
        best = (self.steps.base + sum(np.maximum(row, 0) for row in self.steps.worth))[None]
        return typical_price(self.audience, best), self.limits.above(out_of_reach(self.audience, best))

    def shelf(self, design: Ints, count: int) -> Shelf:
        typical, highest = self._scale
        cost = (design <= np.arange(count)[:, None]) @ self.steps.cost
        prices, ladder = (self.limits.lowest[:count], highest[:count]), self.limits.ladder
        fixed = np.full(count, self.fixed_cost)
        return Shelf(self.worth(design, count), cost, fixed, *prices, float(ladder.step), float(ladder.ending), typical)

    def first_tiers(self, count: int) -> Tiers | None:
        """Any tiers that the rules allow, with as much in the top one as can be. None if there are none."""
        steps = self.steps
        design = np.where(steps.everywhere, 0, count)
        for tier in range(count):
            lacking = steps.needs & (design == count)
            open_to = (
                (design == count) & (steps.earliest <= tier) & ((tier == 0) | ~(lacking & steps.shared).any(axis=1))
            )
            if tier == count - 1:
                design[open_to] = tier
            elif tier not in design and open_to.any():
                move(steps.needs, design, int(np.where(open_to, lacking.sum(axis=1), np.inf).argmin()), tier)
        if not is_allowed(steps, design, count):
            return None
        share = 0.0 if self.min_network else self.typical_price / 2
        return Tiers(design, self.limits.take(np.arange(count)).nearest(share * np.arange(1, count + 1) / count))

    def widest_network(self) -> float:
        """That of one tier with every feature that it may have and people want, at its lowest price."""
        steps, price = self.steps, self.limits.lowest[:1]
        wanted = ((self.average_worth > 0) & (steps.earliest == 0)) | steps.everywhere
        worth = self.worth(np.where(steps.needs[wanted].any(axis=0), 0, 1), 1)
        return float(self.audience.shares(worth, price, self.audience.resting_size(worth, price))[0])

    def lowered(self, prices: Floats, cut: float) -> Floats:
        """The allowed prices that are lower by this part, or as near to that as the floors let them fall."""
        return self.limits.take(np.arange(len(prices))).below(prices * (1 - cut))

    def checked(self, tiers: Tiers) -> Tiers:
        """With the prices and the value that the model gives. Minus infinity means that the network is too small."""
        places = np.arange(len(tiers.prices))
        shelf, limits = self.shelf(tiers.design, len(places)), self.limits.take(places)
        return Tiers(tiers.design, *settled(self.audience, shelf, places, tiers.prices, limits, self.min_network))


class TierSearch:
    """`variety` is as for `Crowd`. `best` has the best so far for each number of tiers, whatever stops a search."""

    def __init__(
        self,
        problem: Problem,
        clock: Clock,
        stage: tuple[str, float | None] = ("", None),
        *,
        variety: bool = True,
        seed: int = 0,
    ) -> None:
        self.clock, self.stage = clock, stage
        self._gap = 0.0 if variety else PRICE_GAP
        self.best: dict[int, Tiers] = {}
        self._elite: dict[int, list[Tiers]] = {}
        self.settings, self._random = SearchSettings(), np.random.default_rng(seed)
        self._whole = problem, Crowd.of(problem.audience, problem.min_network, variety=variety)
        self._few, self._many = self._sample(self.settings.few), self._sample(self.settings.many)

    def _sample(self, most: int) -> tuple[Problem, Crowd]:
        problem, crowd = self._whole
        if len(problem.audience) <= most:
            return self._whole
        part = problem.among(*sample(problem.audience, most, self._random))
        return part, Crowd.of(part.audience, problem.min_network, variety=crowd.variety)

    def search(self, count: int, runs: int, start: Tiers | None = None) -> Tiers | None:
        """The best of so many tiers after further runs of annealing. None if the rules allow no such number."""
        settings, (problem, crowd) = self.settings, self._whole
        if (start := start or problem.first_tiers(count)) is None:
            return None
        if count not in self.best:
            self._keep(self._cool(self._whole, start, Cooling(20), 1.0, stoppable=False))
        steps = settings.steps_per_choice * len(start.design) * count * (settings.noisy_steps if crowd.noisy else 1)
        cooling = Cooling(int(steps) + 100, settings.hot, settings.cold)
        elite = self._elite.setdefault(count, [])
        split = self._split(self.best[count - 1]) if count - 1 in self.best else None
        if self._few is not self._whole:  # more would only fit the sample's own luck
            runs = min(runs, 2 * math.isqrt(runs))
        try:
            if split:
                self._admit(
                    elite, self._cool(self._few, split, replace(cooling, hot=settings.cold), settings.repricing)
                )
            for _ in range(0, runs, 2):
                for found in self._two_runs([self._start(count) or start for _ in range(2)], cooling):
                    self._admit(elite, found)
        finally:
            if elite:
                self._keep(self._cool(self._whole, elite[0], Cooling(1), 1.0, stoppable=False))
        last = Cooling(settings.last_steps * runs, settings.cold, settings.cold / 30)
        if self._few is not self._whole:
            for tiers in filter(None, (self.best[count], split)):
                found = self._cool(self._many, tiers, replace(last, steps=cooling.steps), settings.repricing)
                self._keep(self._cool(self._whole, found, Cooling(1), 1.0))
            last = Cooling(last.steps, last.cold, last.cold / 10)
        self._keep(self._cool(self._whole, self.best[count], last, settings.repricing))
        return self._keep(self._polish(self.best[count]))

    def _two_runs(self, starts: list[Tiers], cooling: Cooling) -> tuple[Tiers, Tiers]:
        """Side by side. Each has random numbers of its own, so the result is the same on one core."""
        settings, (problem, crowd), randoms = self.settings, self._few, self._random.spawn(2)
        shaking = Cooling(cooling.steps // 20, settings.shaking, settings.shaking)

        def run(second: bool) -> Tiers:
            among, random = (problem, self._second_crowd if second else crowd), randoms[second]
            shaken = self._cool(among, starts[second], shaking, settings.repricing, row=CURRENT, random=random)
            return self._cool(among, shaken, cooling, settings.repricing, random=random)

        return self.clock.both(run, cooling.steps * step_work(crowd, len(starts[0].prices)))

    @cached_property
    def _second_crowd(self) -> Crowd:
        """The few again, with room of their own to work in."""
        problem, crowd = self._few
        return Crowd.of(problem.audience, problem.min_network, variety=crowd.variety)

    def _admit(self, elite: list[Tiers], found: Tiers) -> None:
        """Keep the best few, each with a design of its own."""
        distinct = {one.design.tobytes(): one for one in sorted([*elite, found], key=lambda one: one.value)}
        elite[:] = sorted(distinct.values(), key=lambda one: -one.value)[: self.settings.elite]

    def _start(self, count: int) -> Tiers | None:
        """Good tiers of this number or a neighbouring one, made into this number. None means to start anew."""
        random = self._random
        other = count + int(random.integers(-1, 2))
        if self._elite[count] and random.random() > self.settings.fresh:
            other = count
        elif other == count or not self._elite.get(other):
            return None
        tiers = self._elite[other][random.integers(len(self._elite[other]))]
        if other <= count:
            return tiers if other == count else self._split(tiers)
        gone = int(random.integers(other))
        merged = Tiers(tiers.design - (tiers.design > gone), np.delete(tiers.prices, gone))
        return merged if is_allowed(self._whole[0].steps, merged.design, count) else None

    def _split(self, tiers: Tiers) -> Tiers | None:
        """With a lesser copy of a random tier below it. At the same price it hardly sells, so little is lost."""
        steps, design = self._whole[0].steps, tiers.design
        for tier in self._random.integers(len(tiers.prices), size=5).tolist():
            raised = (design == tier) & (self._random.random(len(design)) < 0.5) & ~steps.everywhere
            higher = (design > tier) | steps.needs[:, raised].any(axis=1)
            if is_allowed(steps, design + higher, len(tiers.prices) + 1):
                return Tiers(design + higher, np.insert(tiers.prices, tier, tiers.prices[tier]))
        return None

    def reprice(self, tiers: Tiers) -> Tiers:
        """The same features at the best prices found."""
        settings, count = self.settings, len(tiers.prices)
        cooling = Cooling(count * settings.smooth_repricing_steps, settings.cold, settings.cold / 30)
        if self._few is self._whole and not self._whole[1].noisy:
            cooling = Cooling(count * settings.repricing_steps, settings.repricing_hot, settings.cold)
        tiers = self._cool(self._many, tiers, cooling, 1.0)
        if self._many is not self._whole:
            tiers = self._cool(self._whole, tiers, Cooling(count * settings.last_repricing_steps), 1.0)
        return self._polish(tiers)

    def value(self, tiers: Tiers) -> float:
        (problem, crowd), count = self._whole, len(tiers.prices)
        return float(values_of(crowd, problem.shelf(tiers.design, count), np.arange(count), tiers.prices[None])[0])

    def _keep(self, tiers: Tiers) -> Tiers:
        count = len(tiers.prices)
        if count not in self.best or tiers.value > self.best[count].value:
            self.best[count] = tiers
        return self.best[count]

    def _polish(self, tiers: Tiers) -> Tiers:
        (problem, crowd), places = self._whole, np.arange(len(tiers.prices))
        if not crowd.noisy:
            return tiers
        shelf = problem.shelf(tiers.design, len(places))
        prices, value = polished(crowd, shelf, places, tiers.prices, problem.limits.take(places), self.clock)
        return Tiers(tiers.design, prices, value) if rises(prices, self._gap) else tiers

    def _cool(
        self,
        among: tuple[Problem, Crowd],
        start: Tiers,
        cooling: Cooling,
        repricing: float,
        *,
        stoppable: bool = True,
        row: int = BEST,
        random: np.random.Generator | None = None,
    ) -> Tiers:
        (problem, crowd), count = among, len(start.prices)
        values, slack = np.array([np.inf, -np.inf, -np.inf]), np.zeros((count + 1, count + 2))
        shelf, work = problem.shelf(start.design, count), step_work(crowd, count)
        prices = np.maximum.accumulate(np.clip(start.prices, shelf.lowest, shelf.highest))
        chain = Chain(
            np.tile(start.design, (3, 1)), np.tile(prices, (3, 1)), values, self._gap, np.arange(count), slack
        )
        for draws in cooling.draws(random or self._random, shelf.typical, work):
            anneal(10 * work * len(draws), crowd, problem.steps, shelf, chain, repricing, draws)
            if stoppable:
                self.clock.tick(*self.stage)
        return Tiers(chain.design[row], chain.prices[row], float(chain.value[row]))
