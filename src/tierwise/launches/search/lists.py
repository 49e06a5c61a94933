"""Price lists to try: new ones, and variations on good ones."""

import numpy as np

from tierwise.core.arrays import Flags, Floats, Ints
from tierwise.demand.vertical.hull import Markups
from tierwise.demand.vertical.solvers.problem import Problem

_CHANGES = (-2.7, -0.1)
"""A random change in a price is between these powers of ten of the price: from a fine adjustment to a new plan."""
_LEAST_ATOM = 0.01
"""A share of the market. Smaller blocks of customers, as in a survey's answers, leave profit nearly smooth."""
_VALUATIONS = 400
"""The most that are compared when an upgrade is priced. The polish finds the prices between them."""


class Lists:
    """Every list that it returns meets the rules. `sizes` holds the network at which each list is meant to be used."""

    def __init__(self, problem: Problem) -> None:
        self.limits, self.random = problem.price_limits, np.random.default_rng(0)
        self._quality, self._cost, self._hassle = problem.quality, problem.cost, problem.demand.hassle
        self._network, self._products = problem.demand.network, np.arange(len(problem.quality))
        self.required = np.isin(self._products, problem.required)
        self._slots = problem.limit
        distribution = problem.demand.distribution()
        self.has_atoms = bool((distribution.masses >= _LEAST_ATOM).any())
        grid = distribution.grid
        self._valuation = grid[:: len(grid) // _VALUATIONS + 1]
        self._share = distribution.survival(self._valuation)
        someone = self._share > np.append(self._share[1:], 0.0)  # lies between the valuation and the next
        self._markups = Markups(self._valuation[someone], self._share[someone])
        keen = self._valuation[(self._valuation * self._share).argmax()]
        self.worth: Floats = self._network.terms(1.0).worth(keen, self._quality) + 1e-300
        """Each product's worth to a typical buyer under a full network: the scale of its price."""
        self.most_margin = float(self.worth.max() + np.abs(self._cost).max())
        """About the most that a customer can earn or lose the seller."""

    def scales(self, lists: Floats) -> Floats:
        """For each price, the amount of which a change in it is a part."""
        return np.abs(np.nan_to_num(lists)) + self.worth / 5

    def cheapest(self) -> Floats:
        """At their lowest prices: no product, each product alone, and all together. These reach the most customers."""
        count = len(self._products)
        on_sale = np.vstack([np.zeros(count, bool), np.eye(count, dtype=bool), np.ones(count, bool)])
        return self._allowed(np.where(on_sale, self.limits.lowest, np.nan))

    def fresh(self, sizes: Floats) -> Floats:
        """Random sets of products, mostly small, at prices that suit the sizes."""
        shape = len(sizes), len(self._products)
        chance = shape[1] ** -self.random.random((shape[0], 1))
        draws = self.random.random(shape)
        lists = np.where((draws < chance) | (draws == draws.min(axis=1, keepdims=True)), 0.0, np.nan)
        return self._allowed(self._new_entry(self._new_upgrades(lists, sizes), sizes))

    def followed(self, lists: Floats, sizes: Floats, new_sizes: Floats) -> Floats:
        """The prices at which the same customers would make the same choices under another network."""
        scale, shift, bonus = self._network.terms(sizes[:, None])
        new_scale, new_shift, new_bonus = self._network.terms(new_sizes[:, None])
        stretch = np.minimum(new_scale / scale, 1e6) - 1
        own = lists + self._hassle - bonus - shift * self._quality
        return self.limits.below(lists + own * stretch + (new_shift - shift) * self._quality + (new_bonus - bonus))

    def varied(self, lists: Floats, sizes: Floats) -> Floats:
        """Each list after one or more random changes."""
        random, count = self.random, len(lists)
        # A list that is held for long must also suit the networks that come later.
        sizes = np.where(random.random(count) < 0.5, sizes, sizes + (1 - sizes) * np.sqrt(random.random(count)))
        changes = [
            (0.15, self._withdrawn),
            (0.20, self._added),
            (0.10, self._swapped),
            (0.08, self._crossed),
            (0.20, self._new_upgrades),
            (0.08, self._new_entry),
            (0.08, self._stretched),
            (0.55, self._shifted),
            (0.20, self._shifted),
        ]
        if not self.limits.movable.any():
            changes = [(0.4, change) for _, change in changes[:4]]
        chances = np.array([chance for chance, _ in changes])
        chosen = random.random((len(changes), count)) < chances[:, None]
        chosen[random.choice(len(changes), count, p=chances / chances.sum()), np.arange(count)] |= ~chosen.any(axis=0)
        lists = lists.copy()
        for rows, (_, change) in zip(chosen, changes, strict=True):
            if rows.any():
                lists[rows] = change(lists[rows], sizes[rows])
        return self._allowed(lists)

    def _allowed(self, lists: Floats) -> Floats:
        """Within the rules: a missing required product joins at a high price, and surplus products go at random."""
        if self.required.any():
            lists = np.where(self.required & np.isnan(lists), self._in_line(lists) + self.worth / 10, lists)
        lists[:, self.limits.shut_out] = np.nan
        if self._slots is not None:
            optional = ~np.isnan(lists) & ~self.required
            rank = np.where(optional, self.random.random(lists.shape), 2.0).argsort(axis=1).argsort(axis=1)
            lists[optional & (rank >= self._slots)] = np.nan
        return self.limits.nearest(lists)

    def _pick(self, among: Flags) -> Ints:
        """A random product of each row, from those marked if there are any."""
        picked: Ints = (among + self.random.random(among.shape)).argmax(axis=1)
        return picked

    def _change(self, count: int) -> Floats:
        change: Floats = 10 ** self.random.uniform(*_CHANGES, count) * self.random.choice([-1.0, 1.0], count)
        return change

    def _in_line(self, lists: Floats) -> Floats:
        """For each product, a price in line with its neighbours on sale: between two, or at the margin of one."""
        count, rows = len(self._products), np.arange(len(lists))[:, None]
        on_sale = ~np.isnan(lists)
        below = np.maximum.accumulate(np.where(on_sale, self._products, -1), axis=1)
        above = np.minimum.accumulate(np.where(on_sale, self._products, count)[:, ::-1], axis=1)[:, ::-1]
        low, high = np.where(below < 0, above, below) % count, np.where(above == count, below, above) % count
        quality, span = self._quality, self._quality[high] - self._quality[low]
        between = lists[rows, low] + (lists[rows, high] - lists[rows, low]) * (quality - quality[low]) / (span + 1e-300)
        beyond = lists[rows, low] + (self.worth - self.worth[low]) * self.random.uniform(0.3, 1.5, rows.shape)
        return np.where(on_sale.any(axis=1, keepdims=True), np.where(span > 0, between, beyond), self.worth / 2)

    def _withdrawn(self, lists: Floats, _: Floats) -> Floats:
        lists[np.arange(len(lists)), self._pick(~np.isnan(lists))] = np.nan
        return lists

    def _added(self, lists: Floats, _: Floats) -> Floats:
        """One more product, priced to take some customers from its neighbours, or at times as low as it may be."""
        rows, product = np.arange(len(lists)), self._pick(np.isnan(lists))
        price = self._in_line(lists)[rows, product]
        price -= np.abs(self._change(len(lists)) * price)
        lists[rows, product] = np.where(self.random.random(len(lists)) < 0.15, self.limits.lowest[product], price)
        return lists

    def _swapped(self, lists: Floats, _: Floats) -> Floats:
        """One product gives way to another, usually of nearly its quality."""
        rows, old = np.arange(len(lists)), self._pick(~np.isnan(lists))
        distance = np.abs(self._products - old[:, None]) * self.random.random(lists.shape)
        new = np.where(np.isnan(lists), distance, np.inf).argmin(axis=1)
        lists[rows, new], lists[rows, old] = self._in_line(lists)[rows, new], np.nan
        return lists

    def _crossed(self, lists: Floats, _: Floats) -> Floats:
        """The lower products of one list with the higher ones of another."""
        first = self.random.integers(len(self._products), size=(len(lists), 1))
        return np.where(self._products < first, lists, self.random.permutation(lists))

    def _shifted(self, lists: Floats, _: Floats) -> Floats:
        """The same amount on one price, on those above or below it too, or on all."""
        rows, product = np.arange(len(lists)), self._pick(~np.isnan(lists))
        amount = self._change(len(lists)) * self.scales(lists)[rows, product]
        amount = np.sign(amount) * np.maximum(np.abs(amount), self.limits.step)
        offset, (lower, higher) = self._products - product[:, None], self.random.random((2, len(lists), 1)) < 0.5
        lists += amount[:, None] * ((offset == 0) | (lower & (offset < 0)) | (higher & (offset > 0)))
        return lists

    def _stretched(self, lists: Floats, _: Floats) -> Floats:
        lists *= np.exp(self._change(len(lists)))[:, None]
        return lists

    def _new_entry(self, lists: Floats, sizes: Floats) -> Floats:
        """All prices move together, to where a random share of the market would buy the lowest product."""
        share = np.minimum(1.15 * self.random.random(len(lists)) ** self.random.choice([0.5, 2.0], len(lists)), 1.0)
        valuation = self._valuation[np.maximum(np.searchsorted(-self._share, -share, side="right") - 1, 0)]
        entry = (~np.isnan(lists)).argmax(axis=1)
        price = self._network.terms(sizes).worth(valuation, self._quality[entry]) - self._hassle
        price = np.clip(price, self.limits.lowest[entry], self.limits.highest[entry])
        shifted: Floats = lists + (price - lists[np.arange(len(lists)), entry])[:, None]
        return shifted

    def _new_upgrades(self, lists: Floats, sizes: Floats) -> Floats:
        """Above the lowest product, each step in price is the one that would earn most on its own, rivals aside."""
        on_sale = ~np.isnan(lists)
        latest = np.maximum.accumulate(np.where(on_sale, self._products, -1), axis=1)
        below = np.hstack([np.full((len(lists), 1), -1), latest[:, :-1]])
        gain, cost = self._quality - self._quality[below], self._cost - self._cost[below]
        cutoff = self._markups.cutoff(cost / np.where(gain > 0, gain, 1.0), self._network.terms(sizes[:, None]))
        steps = np.where(below < 0, lists, cutoff * gain)
        return np.where(on_sale, np.cumsum(np.where(on_sale, steps, 0.0), axis=1), np.nan)
