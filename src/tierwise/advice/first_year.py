"""The first year of the advised prices, under the policy for existing customers that does best across the markets."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from tierwise.advice.decision import merit
from tierwise.advice.markets.ensemble import Ensemble, Spread
from tierwise.books.history.history import History
from tierwise.core.arrays import Floats
from tierwise.report.units import Units
from tierwise.rollouts.policies import GRACES
from tierwise.rollouts.retention import Retention, retention_of
from tierwise.rollouts.timeline import NOT_ON_SALE, Change, Terms, simulate
from tierwise.search.clock import Clock

_MARKETS = 30
"""They stand for all. Each is simulated by itself, which is slow."""
_MONTHS = 12
"""The periods in a year, where the market does not name its period."""
_SAME = 1e-6
"""Of the stake. Of policies that differ by less, the one is taken that leaves existing customers alone for longest."""


@dataclass(frozen=True)
class FirstYear:
    grace: float
    periods: int
    retention: Retention
    gain: Spread
    """In all, over doing nothing."""


def first_year(
    markets: Ensemble, price: Floats, given: Mapping[str, Any], history: History, units: Units, clock: Clock
) -> FirstYear | None:
    """None where nothing changes or churn is unknown. `given` holds the keywords that `retention_of` reads."""
    situation = markets.situation
    if situation.is_today(price) or (given["churn"] is None and history.paying_churn is None):
        return None
    old, new = (np.nan_to_num(one * situation.realised, nan=NOT_ON_SALE) for one in (situation.price, price))
    costs = situation.plans.cost, situation.fixed_cost
    change = Change(old, new, *costs, situation.size, *costs)
    markets, periods = markets.resampled(_MARKETS), units.in_a_year or _MONTHS
    middling = _People(markets, int(markets.representatives(1)[0]), situation.price)
    retention = retention_of(given, history, middling, old, units)
    policies = [Terms(grace, retention.churn.value, retention.switching_cost.value) for grace in GRACES]
    gains = np.empty((len(policies), len(markets)))
    for market in range(len(markets)):
        clock.tick("Simulating the first year", market / len(markets))
        gains[:, market] = [one.gain for one in simulate(change, _People(markets, market, price), policies, periods)]
    merits = merit(gains / periods, markets.weight, situation.stake)
    best = np.flatnonzero(merits >= merits.max() - _SAME)[-1]
    return FirstYear(GRACES[best], periods, retention, markets.spread(gains[best]))


class _People:
    """One market as the `Population` of a rollout, in which rivals answer the list `listed`."""

    def __init__(self, markets: Ensemble, market: int, listed: Floats) -> None:
        self._markets, self._market, self._listed = markets, market, listed
        situation = markets.situation
        self._plans = len(situation.plans)
        self.today = markets.today[market, : self._plans]
        self._held = markets.ranges(situation.price, situation.network_size, np.array([market]))

    def _ranges(self, paid: Floats, network: Floats) -> tuple[Floats, Floats]:
        upper, lower = self._markets.ranges(self._listed, network, np.full(len(network), self._market), paid)
        return upper[:, :, : self._plans], lower[:, :, : self._plans]

    def newcomers(self, price: Floats, network: Floats) -> Floats:
        upper, lower = self._ranges(price, network)
        shares: Floats = (upper - lower).mean(axis=1) * self._markets.still_come(price)[self._market]
        return shares

    def originals(self, plan: int, prices: Floats, network: Floats) -> Floats:
        upper, lower = self._ranges(prices, network)
        both = np.minimum(upper, self._held.upper[:, :, [plan]]) - np.maximum(lower, self._held.lower[:, :, [plan]])
        shares: Floats = np.maximum(both, 0.0).mean(axis=1)
        return shares
