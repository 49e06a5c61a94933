"""Find good lineups by local search: add, drop or swap a product, and adjust the prices."""

from functools import partial

import numpy as np

from tierwise.core.arrays import Floats, Ints
from tierwise.demand.vertical.solvers.price_rules.price_sets import Ranges
from tierwise.demand.vertical.solvers.rivals.lineups import NO_PRODUCT
from tierwise.demand.vertical.solvers.rivals.objective import Lineup, Objective
from tierwise.demand.vertical.solvers.rivals.tuning import LOCAL
from tierwise.search.clock import Clock
from tierwise.search.pattern import PatternSearch, PatternSettings

STAGE = "Searching lineups against rivals"


class LocalSearch:
    def __init__(self, objective: Objective, clock: Clock) -> None:
        self._objective, self._clock = objective, clock
        demand = objective.problem.demand
        distribution, terms = demand.distribution(), demand.network.terms(np.array([[demand.start], [1.0]]))
        grid, shares = distribution.grid, np.array(LOCAL.shares)
        valuations = grid[np.maximum(np.searchsorted(-distribution.survival(grid), -shares, side="right") - 1, 0)]
        self._worths = np.unique(terms.cutoff(valuations))
        self._bonus = float(demand.network.terms(demand.start).bonus) - demand.hassle
        usual = np.median(self._worths) * objective.quality + abs(objective.problem.most_bonus)
        usual = np.abs(np.clip(usual, objective.lowest, objective.dearest))[objective.candidates]
        self._usual_price = float(usual.max(initial=0.0)) or 1.0
        self._pool: dict[bytes, Lineup] = {}
        """The best prices seen for each set of products."""
        self._tried: set[tuple[bytes, bytes]] = set()
        self._polished: set[float] = set()
        self._random = np.random.default_rng(0)
        self._path_work = 0

    @property
    def price_scale(self) -> float:
        """The size of the margins at stake."""
        return 1.0 if self._objective.for_reach else self._scale(self._objective.search.prices)

    def _keep(self, lineup: Lineup) -> Lineup:
        key = lineup.products.tobytes()
        if lineup.value > (self._pool[key].value if key in self._pool else -np.inf):
            self._pool[key] = lineup
        return lineup

    def _scale(self, prices: Floats) -> float:
        return float(np.abs(prices).max(initial=0.0)) or self._usual_price

    def _tuned(self, lineup: Lineup, until: float, last_step: float | None = None) -> Lineup:
        """At better prices, by pattern search, until the work reaches `until`."""
        objective, (value, products, prices), scale = self._objective, lineup, self._scale(lineup.prices)
        if not objective.has_choice or not len(products):
            return self._keep(lineup)
        limits, settings = objective.limits.take(products), PatternSettings(most_prices=2 * objective.batch)
        last = 0.0 if limits.step else scale * (last_step or LOCAL.rough_step)
        search = PatternSearch(partial(objective.values, products), limits, prices, value, scale / 16, last, settings)
        search.run(lambda: objective.work > until)
        return self._keep(Lineup(search.worth, products, search.prices))

    def _evolved(self, lineup: Lineup, spread: float, until: float, least_size: float = 0.0) -> Lineup:
        """By differential evolution, whose steps line up with a ridge, such as the edge of a tipping point."""
        objective, products, count = self._objective, lineup.products, len(lineup.products)
        if not count:
            return lineup
        random, limits = np.random.default_rng(0), objective.limits.take(products)
        members = max(min(10 + 6 * count, objective.batch // count), 8)
        # Each price moves alone, with those above it and with those below it. The first member is the lineup itself.
        alone, above, below = random.normal(scale=spread / count, size=(3, members, count))
        scatter = alone + above.cumsum(axis=1) + below.cumsum(axis=1)[:, ::-1]
        scatter[0] = 0
        prices = limits.below(lineup.prices + scatter)
        values = objective.values(products, prices, least_size)
        for _ in range(LOCAL.most_generations):
            ranked, best = np.argsort(-values, kind="stable"), values.max()
            if objective.work > until or values[ranked[members // 2]] >= best - LOCAL.converged * abs(best):
                break
            leader = prices[ranked[random.integers(members // 4, size=members)]]
            difference = prices[random.permutation(members)] - prices[random.permutation(members)]
            trial = limits.below(prices + random.uniform(0.4, 1.0, (members, 1)) * (leader - prices + difference))
            tried = objective.values(products, trial, least_size)
            prices, values = np.where((tried >= values)[:, None], trial, prices), np.maximum(tried, values)
        return Lineup(float(values.max()), products, prices[values.argmax()]) if values.max() > lineup.value else lineup

    def _new_prices(self, lineup: Lineup, products: Ints) -> Floats:
        """A row of prices to try for each of some products that might join a lineup."""
        objective = self._objective
        if not objective.has_choice:
            return objective.lowest[products, None]
        quality, own = objective.quality[products, None], objective.quality[lineup.products]
        kept = np.max(self._worths[:, None] * own - lineup.prices, axis=1, initial=-self._bonus)
        prices = self._worths * quality - kept
        if len(own) > 1:  # between two products, only a price just below their chord sells and leaves both selling
            prices = np.hstack([prices, np.interp(quality, own, lineup.prices) * [0.999, 0.98]])
        return objective.limits.take(products[:, None]).below(prices)

    def changes(self, lineup: Lineup) -> list[Lineup]:
        """Each lineup that differs by one product, at the best of a few prices for it, best first."""
        objective, count, candidates = self._objective, len(lineup.products), self._objective.candidates
        objective.work += len(candidates) // 4
        leaving = np.append(np.flatnonzero(~np.isin(lineup.products, objective.capped)), count)
        joining = self._sample(lineup, np.delete(candidates, np.searchsorted(candidates, lineup.products)))
        new_prices = self._new_prices(lineup, joining)
        joining, new_prices = np.append(joining, NO_PRODUCT), np.vstack([new_prices, np.zeros(new_prices.shape[1])])
        # A product replaces one of its two neighbours in quality, or none; in a short lineup, any.
        place = np.searchsorted(objective.quality[lineup.products[leaving[:-1]]], objective.quality[joining])
        near = np.abs(np.arange(len(leaving)) - place[:, None] + 0.5) < (1 if count > LOCAL.tuned else np.inf)
        near[-1] = near[:, -1] = True
        # In a very long lineup, only some products are tried for dropping.
        near[-1, :-1] &= self._random.random(len(leaving) - 1) * count**2 <= objective.batch * LOCAL.tuned
        new, old = np.nonzero(near)
        products = np.tile(np.append(lineup.products, NO_PRODUCT), (len(new), 1))
        prices = np.tile(np.append(lineup.prices, 0.0), (len(new), new_prices.shape[1], 1))
        rows = np.arange(len(new))
        products[rows, leaving[old]], prices[rows, :, leaving[old]] = joining[new], new_prices[new]
        values = objective.values(products.repeat(prices.shape[1], axis=0), prices.reshape(-1, count + 1))
        values = values.reshape(len(new), -1)
        values[-1] = -np.inf  # no change
        best = values.argmax(axis=1)
        order = np.argsort(-values[rows, best], kind="stable")[: 4 * LOCAL.tuned]
        return [objective.lineup(values[row, best[row]], products[row], prices[row, best[row]]) for row in order]

    def _room(self, lineup: Lineup) -> int:
        tries = len(self._worths) if self._objective.has_choice else 1
        return max(self._objective.batch // (3 * tries * (len(lineup.products) + 1)), 4)

    def _sample(self, lineup: Lineup, products: Ints) -> Ints:
        """As many of the products as one round has room for. Up to half are efficient ones, if prices are chosen."""
        objective, room = self._objective, self._room(lineup)
        if len(products) <= room:
            return products
        likely = np.setdiff1d(objective.efficient, lineup.products) if objective.has_choice else products[:0]
        likely = self._random.choice(likely, min(room // 2, len(likely)), replace=False)
        return np.union1d(likely, self._random.choice(products, room - len(likely), replace=False))

    def first_lineup(self) -> None:
        """One round of changes, whatever the clock says."""
        self._objective.submit(self.changes(self._objective.best)[0])

    def climb(self, lineup: Lineup, work: float) -> None:
        """Make the best change until none helps, or the work is done."""
        objective = self._objective
        until, failures = objective.work + work, 0
        lineup = self._tuned(lineup, until)
        while objective.work < until and failures * self._room(lineup) < len(objective.candidates):
            objective.submit(lineup)
            self._clock.tick(STAGE)
            changes = self.changes(lineup)[: LOCAL.tuned]
            best = max((self._tuned(change, until) for change in changes), key=lambda change: change.value)
            # A tie goes to the shorter lineup.
            gain = 1e-12 * abs(best.value) * (1 if len(best.products) >= len(lineup.products) else -1)
            lineup, failures = (best, 0) if best.value > lineup.value + gain else (lineup, failures + 1)
        objective.submit(lineup)

    def explore(self, work: float) -> None:
        """Start afresh from random lineups with large networks.

        A network that pays only past a tipping point may be out of reach of any single change.
        """
        objective = self._objective
        if not objective.has_choice:
            return
        products, prices = self._random_lineups()
        found = []
        for least_size in LOCAL.networks:
            values, seen = objective.values(products, prices, least_size), set()
            for row in np.argsort(-values, kind="stable")[: np.isfinite(values).sum()]:
                lineup = objective.lineup(values[row], products[row], prices[row])
                if lineup.products.tobytes() not in seen:
                    seen.add(lineup.products.tobytes())
                    self._clock.tick(STAGE)
                    until = objective.work + work / (2 * LOCAL.tuned * len(LOCAL.networks))
                    found.append(self._keep(self._evolved(lineup, self._scale(lineup.prices) / 8, until, least_size)))
                if len(seen) == LOCAL.tuned:
                    break
        if found:
            self.climb(max(found, key=lambda lineup: lineup.value), work / 2)

    def _random_lineups(self) -> tuple[Ints, Floats]:
        """Rows of up to a few products, with rising cutoffs, and the capped required ones."""
        objective, random = self._objective, self._random
        width = LOCAL.random_products
        shape = min(LOCAL.random_lineups, 1 + objective.batch // (width + len(objective.capped))), width
        choices = self._sample(objective.best, objective.candidates)
        choices = choices[np.argsort(objective.quality[choices], kind="stable")]
        products = choices[np.sort(random.integers(len(choices), size=shape))]
        cutoffs = np.sort(np.interp(random.random(shape), np.linspace(0, 1, len(self._worths)), self._worths))
        prices = np.cumsum(cutoffs * np.diff(objective.quality[products], prepend=0.0), axis=1)
        prices += random.uniform(self._bonus, objective.problem.most_bonus, (shape[0], 1))
        prices = objective.limits.take(products).below(prices * random.uniform(0.2, 1, (shape[0], 1)))
        left_out = (np.diff(products, prepend=NO_PRODUCT) == 0) | (random.random(shape) < 1 / 3)
        products[left_out | np.isin(products, objective.capped)] = NO_PRODUCT
        capped = np.tile(objective.capped, (shape[0], 1))
        low, high = objective.lowest[capped], objective.dearest[capped]
        capped_prices = objective.limits.take(capped).below(low + (high - low) * random.random(capped.shape))
        return np.hstack([products, capped]), np.hstack([prices, capped_prices])

    def try_path(self, path: Ranges) -> None:
        """Turn a path of offers into a lineup."""
        objective, began = self._objective, self._objective.work
        key = path.product.tobytes(), path.low.tobytes()
        if key in self._tried:
            return
        self._tried.add(key)
        products, high = objective.lineup(0.0, path.product, path.high)[1:]
        width = high - objective.lineup(0.0, path.product, path.low).prices
        cuts = LOCAL.cuts if width.any() else [0.0]
        prices = objective.limits.take(products).below(high - np.outer(cuts, width))
        values = objective.values(products, prices)
        lineup = self._keep(Lineup(float(values.max()), products, prices[values.argmax()]))
        if lineup.value > objective.search.value or self._path_work < LOCAL.path_share * objective.work:
            lineup = self._tuned(lineup, began * (1 + LOCAL.path_share))
            self._path_work += objective.work - began
        objective.submit(lineup)

    def polish(self, work: float) -> None:
        """Bring the continuous prices of the most promising lineups to their last digits."""
        objective, until = self._objective, self._objective.work + work
        self._keep(objective.best)
        for lineup in sorted(self._pool.values(), key=lambda lineup: -lineup.value)[: LOCAL.polished]:
            if objective.work > until or lineup.value < objective.search.value - LOCAL.promising * objective.turnover:
                return
            if lineup.value in self._polished:
                continue
            self._clock.tick(STAGE)
            spread = self._scale(lineup.prices) / 30
            lineup = self._tuned(self._evolved(lineup, spread, (objective.work + until) / 2), until, LOCAL.fine_step)
            self._polished.add(lineup.value)
            objective.submit(lineup)
