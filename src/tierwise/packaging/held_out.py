"""What tiers earn among people who had no part in choosing them, by cross-validation.

The people are dealt into folds, and the whole search runs again without each. Every person then faces the tiers that
were chosen without them, and one network comes to rest over all of them, since a fold alone is too small to hold one.
The range is a bootstrap over the people.

The best prices for a sample often sit on the network's tipping point, which other people put a little lower half the
time. Where the network may fail to hold, the same tiers are also tried at lower prices.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from tierwise.core.arrays import Floats, Ints
from tierwise.packaging.search import Problem, Tiers
from tierwise.search.clock import Clock

FOLDS = 5
RANGE = (0.1, 0.9)
_RESAMPLES, _MOST_GROUPS = 400, 500
"""More people than there are groups are resampled in random groups, which keeps the bootstrap's spread."""
_SIZES, _ROUNDS = 41, 150
"""The network sizes at which demand is tabulated, and the rounds of choosing in which it comes to rest."""
_STRESS = 0.04
"""Resamples cannot show that others may be less keen than anyone in the sample. So in choosing safer prices, half the
weight goes to a market in which all prices weigh this part more."""
_FRAGILE = 0.5
"""The network may not hold if the profit's range under that stress reaches below this part of the promised one."""
_CUTS = (0.02, 0.04, 0.06, 0.08, 0.1, 0.15, 0.2, 0.3)
_WORTH_A_CUT = 0.15
"""The best of these cuts is advised if it adds this part to the average profit, which takes an averted collapse."""


@dataclass(frozen=True)
class Estimate:
    expected: float
    low: float
    high: float
    """The ends of the `RANGE`."""


@dataclass(frozen=True)
class HeldOut:
    """Money is for the whole market."""

    profit: Estimate
    gain: Estimate | None
    """Over today's tiers, among the same people."""
    network_size: Estimate


@dataclass(frozen=True)
class Safer:
    """Prices that are lower by a part, the `cut`, at which the network is likelier to hold."""

    cut: float
    held_out: HeldOut
    prices: list[float] = field(default_factory=list)
    """Of the chosen tiers, once those are final."""


class Offering(NamedTuple):
    """A lineup with its worth to each member of an audience."""

    worth: Floats
    prices: Floats
    cost: Floats
    fixed_cost: float
    """Of all of it, for each customer of the market."""


class CrossValidation:
    """`persons` says whose each member of the audience is. `choose` takes the people outside a fold, and its number."""

    def __init__(
        self,
        problem: Problem,
        persons: Ints,
        choose: Callable[[Problem, int], Tiers],
        today: Offering | None,
        size: float,
    ) -> None:
        audience, random = problem.audience, np.random.default_rng(0)
        self._problem, self._size = problem, size
        persons = np.unique(persons, return_inverse=True)[1]
        self._count = count = min(int(persons.max()) + 1, _MOST_GROUPS)
        self._group = group = (random.permutation(int(persons.max()) + 1) % count)[persons]
        others = (np.flatnonzero(group % FOLDS != fold) for fold in range(FOLDS))
        self._tiers = [choose(problem.among(some, audience.part(some)), fold) for fold, some in enumerate(others)]
        times = np.vstack([np.ones(count), random.multinomial(count, np.full(count, 1 / count), _RESAMPLES)])
        self._times = times / (times @ np.bincount(group, audience.weight, count))[:, None]
        """How much each group counts: in the sample itself, and then in each resample."""
        self._today = None if today is None else self._at_rest(self._sales(np.arange(len(audience)), today))[0]
        self._uncut = self._with_cut(0.0)
        self.held_out = self._summary(*self._uncut)

    def safer(self, clock: Clock) -> Safer | None:
        """None if the network holds, or if no cut in the prices pays."""
        if not self._problem.audience.network.strength:
            return None
        stressed = self._with_cut(0.0, _STRESS)[0]
        if np.quantile(stressed, RANGE[0]) >= _FRAGILE * np.mean([tiers.value for tiers in self._tiers]):
            return None
        uncut, averages = np.mean([self._uncut[0], stressed]), {}
        for cut in _CUTS:
            clock.tick("Trying lower prices on other people")
            averages[cut] = np.mean([self._with_cut(cut, stress)[0] for stress in (0.0, _STRESS)])
        best = max(averages, key=averages.__getitem__)
        if averages[best] <= uncut + _WORTH_A_CUT * abs(uncut):
            return None
        return Safer(best, self._summary(*self._with_cut(best)))

    def _with_cut(self, cut: float, stress: float = 0.0) -> tuple[Floats, Floats]:
        problem, sales = self._problem, []
        for fold, tiers in enumerate(self._tiers):
            own, shelf = np.flatnonzero(self._group % FOLDS == fold), problem.shelf(tiers.design, len(tiers.prices))
            prices = (problem.lowered(tiers.prices, cut) if cut else tiers.prices) * (1 + stress)
            sales.append(self._sales(own, Offering(shelf.worth[:, own], prices, shelf.cost, float(shelf.fixed.sum()))))
        return self._at_rest(np.sum(sales, axis=0))

    def _summary(self, profits: Floats, networks: Floats) -> HeldOut:
        gain = None if self._today is None else _estimate(self._size * (profits - self._today))
        return HeldOut(_estimate(self._size * profits), gain, _estimate(networks))

    def _sales(self, members: Ints, offering: Offering) -> Floats:
        """The customers, and then the profit, that some members bring to each group at each size of the network."""
        audience, group = self._problem.audience, self._group[members]
        part, weight = audience.part(members), audience.weight[members]
        sizes = np.linspace(0, 1, _SIZES if audience.network.strength else 2)
        sales = np.zeros((2, self._count, len(sizes)))
        for at, size in enumerate(sizes.tolist()):
            chances = part.chances(offering.worth, offering.prices, size)
            profit = (offering.prices - offering.cost) @ chances - offering.fixed_cost
            sales[:, :, at] = [np.bincount(group, weight * one, self._count) for one in (chances.sum(axis=0), profit)]
        return sales

    def _at_rest(self, sales: Floats) -> tuple[Floats, Floats]:
        """The profit and the network in the sample itself, and then in each resample."""
        (customers, profit), markets, cells = self._times @ sales, np.arange(len(self._times)), sales.shape[2] - 1

        def at(table: Floats, size: Floats) -> Floats:
            cell = np.minimum((size * cells).astype(int), cells - 1)
            low, high = table[markets, cell], table[markets, cell + 1]
            between: Floats = low + (size * cells - cell) * (high - low)
            return between

        size = np.full(len(markets), self._problem.audience.start)
        for _ in range(_ROUNDS):
            size = np.minimum(at(customers, size), 1.0)
        return at(profit, size), size


def _estimate(values: Floats) -> Estimate:
    """From the value in the sample itself, and then in each resample."""
    expected, (low, high) = float(values[0]), np.quantile(values[1:], RANGE).tolist()
    return Estimate(expected, min(low, expected), max(high, expected))
