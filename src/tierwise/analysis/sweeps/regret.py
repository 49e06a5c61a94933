"""Of the scenarios' winners, the lineup and prices with the least worst-case regret.

A lineup's regret in a scenario is what that scenario's own winner earns, less what the lineup earns there. With
optimized prices every scenario has its own winner, so trying each in every scenario would take quadratic time.
Instead, a few witness scenarios bound each candidate's worst regret from below. The candidate with the lowest bound is
tried in all scenarios. If none is worse for it than the witnesses, no other candidate can do better; otherwise the
worst one becomes a witness too.
"""

import hashlib
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from tierwise.analysis.sweeps.runs import Run, Stored
from tierwise.analysis.sweeps.scenarios import Scenarios
from tierwise.arrays import Floats, Ints
from tierwise.model.catalog import Catalog
from tierwise.model.outcome import Outcome, outcome
from tierwise.progress import Watcher
from tierwise.solvers.options import Options

_BLOCK = 32
_SAMPLES = (2, 5, 12, 30)
"""Values a key. A coarser grid refutes most leaders at a fraction of the cost, and its corners do most often."""
_STAGE = "Finding the least regret"


class Offer(NamedTuple):
    rows: list[int]
    prices: list[float]


class Trial(NamedTuple):
    """A task: try these offers in one scenario."""

    scenario: int
    offers: list[Offer]


RunTrials = Callable[[Iterable[Trial], int], Iterator[Any]]
"""Maps `try_offers` over a known number of trials, in order."""


@dataclass
class Standing:
    """How one offer fares over the scenarios."""

    offer: Offer
    regret: float = -math.inf
    worst: int = 0
    """The scenario of that regret, and `profit` is what the offer earns in it."""
    profit: float = 0.0
    breaks_rules: int = 0


class LeastRegret(NamedTuple):
    winner: int
    """The first scenario that this lineup wins."""
    exact: Standing
    shown: Standing
    """The same at prices that are short enough to print."""

    def to_dict(self, runs: Stored) -> dict[str, Any]:
        keys = ("name", "row", "quality", "price", "cost")
        return {
            "regret": self.exact.regret,
            "products": [{key: product[key] for key in keys} for product in runs[self.winner].products],
            "best_in": runs[self.winner].settings,
            "worst_in": runs[self.exact.worst].settings,
            "breaks_rules": self.exact.breaks_rules,
        }


def try_offers(scenarios: Scenarios, trial: Trial) -> list[tuple[float, bool]]:
    """What each offer earns, and whether it keeps the scenario's rules."""
    market, options = scenarios.problem(trial.scenario)
    catalog, figures = scenarios.catalog, []
    options = options.settled(catalog)
    for rows, prices in trial.offers:
        numbers = np.array(rows, dtype=np.intp)
        index = numbers - 1 if catalog.rows is None else np.searchsorted(catalog.rows, numbers)
        price = np.array(prices, dtype=float)
        result = outcome(catalog.take(index, price), market)
        figures.append((result.profit + 0.0, _keeps_rules(result, catalog, index, price, options)))
    return figures


def _keeps_rules(result: Outcome, catalog: Catalog, index: Ints, price: Floats, options: Options) -> bool:
    if options.max_products is not None and len(index) > options.max_products:
        return False
    if result.network_size < (options.min_network or 0.0) * (1 - 1e-7):
        return False
    if options.prices == "given":
        return catalog.price is None or sorted(result.price) == sorted(catalog.price[index])
    offered = options.bounded(catalog.take(index))
    low, high = (np.nan if bound is None else bound for bound in (offered.min_price, offered.max_price))
    allowed = ~((price < low) | (price > high)) & (options.ladder.allows(price) | (low == high))
    return bool(allowed.all())


def least_regret(scenarios: Scenarios, runs: Stored, run_trials: RunTrials, watcher: Watcher) -> LeastRegret | None:
    """Failed scenarios take no part."""
    search = _Search(runs, run_trials, watcher)
    return search.run([len(axis.values) for axis in scenarios.axes]) if len(search.solved) else None


def _offer(run: Run) -> Offer:
    return Offer([product["row"] for product in run.products], [product["price"] for product in run.products])


class _Search:
    def __init__(self, runs: Stored, run_trials: RunTrials, watcher: Watcher) -> None:
        self._runs, self._run_trials, self._watcher = runs, run_trials, watcher
        self._best, digests = np.full(len(runs), np.nan), np.zeros(len(runs), dtype="V12")
        for number, run in enumerate(runs):
            if run.result:
                self._best[number] = run.result["profit"]
                digests[number] = hashlib.blake2b(repr(_offer(run)).encode(), digest_size=12).digest()
        self.solved = np.flatnonzero(~np.isnan(self._best))
        self._candidates = self.solved[np.sort(np.unique(digests[self.solved], return_index=True)[1])]
        self._bound = np.zeros(len(self._candidates))  # each has no regret where it wins
        self._seen = np.zeros(len(self._candidates), dtype=np.intp)
        self._witnesses: list[int] = []
        # The leading candidates meet every witness, and the workers would wait while each is read from disk again.
        self._offer = lru_cache(4096)(lambda number: _offer(runs[number]))

    def run(self, shape: list[int]) -> LeastRegret:
        proven: dict[int, LeastRegret] = {}
        samples = [sample for side in _SAMPLES if 0 < 4 * len(sample := self._sample(shape, side)) < len(self.solved)]
        while (leader := self._leader()) not in proven:
            winner = int(self._candidates[leader])
            offers = [_offer(self._runs[winner])]
            if not any(self._refutes(leader, self._standings(offers, sample)[0]) for sample in samples):
                proven[leader] = self._in_every_scenario(winner)
                self._refutes(leader, proven[leader].exact)
        return proven[leader]

    def _sample(self, shape: list[int], side: int) -> Ints:
        places = [np.unique(np.linspace(0, count - 1, side).round().astype(np.intp)) for count in shape]
        numbers = np.ravel(np.ravel_multi_index(np.ix_(*places), shape))
        solved: Ints = numbers[~np.isnan(self._best[numbers])]
        return solved

    def _refutes(self, candidate: int, standing: Standing) -> bool:
        """Whether the standing is worse than the candidate's bound. If so, its worst scenario becomes a witness."""
        if standing.regret <= self._bound[candidate]:
            return False
        self._bound[candidate] = standing.regret
        self._witnesses.append(standing.worst)
        return True

    def _in_every_scenario(self, winner: int) -> LeastRegret:
        run = self._runs[winner]
        offer = _offer(run)
        printed = offer._replace(prices=(run.shown or {})["prices"])
        standings = self._standings([offer] if printed == offer else [offer, printed], self.solved)
        # Rounding is safe where the lineup wins, but may tip the network over in another scenario.
        exact, shown = standings[0], standings[-1]
        slack = 1e-2 * exact.regret + 1e-4 * abs(exact.profit)
        safe = shown.regret <= exact.regret + slack and shown.breaks_rules <= exact.breaks_rules
        return LeastRegret(winner, exact, shown if safe else exact)

    def _leader(self) -> int:
        """The first candidate with the lowest bound. Bounds only rise, so the high ones may stay out of date."""
        batch = 2 * _BLOCK
        while self._seen[leader := int(self._bound.argmin())] < len(self._witnesses):
            stale = np.flatnonzero(self._seen < len(self._witnesses))
            self._update(stale[np.argsort(self._bound[stale], kind="stable")[:batch]])
            batch *= 2
        return leader

    def _update(self, stale: Ints) -> None:
        """Try each of these candidates against the next witness that it has not met."""
        blocks = [
            (self._witnesses[seen], block)
            for seen in np.unique(self._seen[stale])
            for same in [stale[self._seen[stale] == seen]]
            for block in np.split(same, range(_BLOCK, len(same), _BLOCK))
        ]
        trials = (Trial(at, [self._offer(int(one)) for one in self._candidates[block]]) for at, block in blocks)
        for (witness, block), figures in zip(blocks, self._run_trials(trials, len(blocks)), strict=True):
            regrets = self._best[witness] - np.array([profit for profit, _ in figures])
            self._bound[block] = np.maximum(self._bound[block], regrets)
            self._watcher(_STAGE, None)
        self._seen[stale] += 1

    def _standings(self, offers: list[Offer], sample: Ints) -> list[Standing]:
        standings, count = [Standing(offer) for offer in offers], len(sample)
        for done, figures in enumerate(self._run_trials((Trial(int(one), offers) for one in sample), count)):
            number = int(sample[done])
            for standing, (profit, keeps_rules) in zip(standings, figures, strict=True):
                standing.breaks_rules += not keeps_rules
                if (regret := float(self._best[number] - profit)) > standing.regret:
                    standing.regret, standing.worst, standing.profit = regret, number, profit
            self._watcher(_STAGE, done / count if count == len(self.solved) else None)
        return standings
