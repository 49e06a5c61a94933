"""The price test to run: its groups and size, what it costs, and the expected value of what it would show."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from tierwise.advice.decision import WORTH_A_CHANGE, merit
from tierwise.advice.experiment.likelihood import Groups, log_likelihoods
from tierwise.advice.keywords import MAX_CHANGE
from tierwise.advice.limits import Limits
from tierwise.advice.markets.ensemble import Ensemble
from tierwise.advice.markets.posterior import SAMPLING
from tierwise.core.arrays import Floats
from tierwise.search.clock import Clock

GROUP_NAMES = ("Lower", "Higher")
_WANTED_ERROR = 0.12
"""The standard error in the elasticity that the test is sized for. The best prices hardly move within it."""
_COST_LASTS = 0.25
"""Of the time for which a test's findings serve: test prices for a quarter, and better ones for a year."""
_RUNS = 4
"""Simulated tests in each market."""
_LEVELS = np.linspace(-1, 1, 5)
"""Parts of the largest change, from which come the lists that a result may lead to."""


@dataclass(frozen=True, eq=False)
class PriceTest:
    groups: Groups
    sign_ups: float
    """The paying customers that all its visitors should bring."""
    cost: float
    """In profit a period, against the advised prices, for as long as those customers keep their test price."""
    worth: float
    """How much more the advice would be expected to earn in each period, once it knew the results."""
    pays: bool
    """Whether that is worth the trouble."""


def design(markets: Ensemble, limits: Limits, advised: Floats, clock: Clock) -> PriceTest | None:
    """Two groups as far apart as the rules allow, since that needs the fewest visitors. None if no price may move."""
    situation, change = markets.situation, min(limits.max_change, MAX_CHANGE)
    low, high = (limits.prices.nearest(situation.scaled(1 + way * change)) for way in (-1, 1))
    paid = situation.paid[: situation.selling]
    apart = np.average(np.log(high[situation.paid] / low[situation.paid].clip(1e-9)), weights=situation.customers[paid])
    if not apart > 0:
        return None
    # With n sign-ups, the logarithm of the ratio of two equal groups has a variance of 4 / n. A small seller cannot
    # soon meet more people than its whole market.
    paying_share = situation.paying / situation.size
    visitors = min(4 / (apart * _WANTED_ERROR) ** 2 / paying_share, situation.size)
    groups = Groups(np.array([low, high]), np.full(2, float(f"{visitors / 2:.2g}")))
    otherwise = Groups(np.array([advised, advised]), groups.visitors)
    cost = _margin(otherwise, markets) - _margin(groups, markets)
    worth = _value_of_information(markets, groups, _possible_lists(markets, limits, advised, change), clock)
    pays = worth >= max(WORTH_A_CHANGE * situation.stake, _COST_LASTS * cost)
    return PriceTest(groups, float(groups.visitors.sum()) * paying_share, max(cost, 0.0), worth, pays)


def _margin(groups: Groups, markets: Ensemble) -> float:
    margin = markets.situation.margins(groups.price)
    return markets.mean((groups.expected(markets) * margin).sum(axis=(1, 2)))


def _possible_lists(markets: Ensemble, limits: Limits, advised: Floats, change: float) -> list[Floats]:
    """The advised list, then today's with its cheapest and dearest plans at each level, then the advised at each."""
    situation = markets.situation
    ranks = situation.plans.quality[situation.paid]
    lists = {advised.tobytes(): advised}
    tilts = (np.interp(situation.plans.quality, ranks[[0, -1]], ends) for ends in product(_LEVELS * change, repeat=2))
    others = [*(situation.scaled(1 + tilt) for tilt in tilts), *(advised * (1 + level) for level in _LEVELS * change)]
    for price in limits.prices.nearest(np.array(others)):
        if not any(limits.breach(price).values()):
            lists.setdefault(price.tobytes(), price)
    return list(lists.values())


def _value_of_information(markets: Ensemble, groups: Groups, lists: list[Floats], clock: Clock) -> float:
    """Simulate the test in each market, choose again in the light of it, and see what that choice earns there."""
    gains = []
    for number, price in enumerate(lists):
        clock.tick("Valuing a price test", number / len(lists))
        gains.append(markets.outcomes(price).gain)
    gain, expected = np.array(gains), groups.expected(markets)
    true = np.repeat(np.arange(len(markets)), _RUNS)
    customers = np.random.default_rng(SAMPLING.seed).poisson(expected[true]).astype(float)
    log_weight = SAMPLING.tempering * log_likelihoods(customers, expected, groups.paid) + np.log(markets.weight)
    log_weight[np.arange(len(true)), true] = -np.inf  # a real market is never one of those drawn
    weight = np.exp(log_weight - log_weight.max(axis=1, keepdims=True))
    chosen = merit(gain, weight.T, markets.situation.stake).argmax(axis=0)
    return max(float(np.average(gain[chosen, true] - gain[0, true], weights=markets.weight[true])), 0.0)
