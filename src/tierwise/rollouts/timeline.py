"""The periods after a change of prices, for any model of choice.

In each period a share `churn` of the market is replaced by newcomers, who choose from the new list. The original
customers may keep their plan, at its old price during the `grace`, and pay a `switching_cost` for doing anything else.
Everyone sees the network of the period before. Arrays by plan cover every plan of either list.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from tierwise.core.arrays import Floats

NOT_ON_SALE = np.inf
"""As a price."""
_ROUNDING = 1e-9


class Population(Protocol):
    """People with fixed tastes. Both methods give shares of the market, in a row for each expected network."""

    @property
    def today(self) -> Floats:
        """The share of the market on each plan."""

    def newcomers(self, price: Floats, network: Floats) -> Floats:
        """Who takes each plan at these prices."""

    def originals(self, plan: int, prices: Floats, network: Floats) -> Floats:
        """Who holds `plan` today and takes each plan now. `prices` has a row for each network.

        The rows differ only in the price of `plan`, which may be negative.
        """


@dataclass(frozen=True, eq=False)
class Change:
    old_price: Floats
    new_price: Floats
    cost: Floats
    fixed_cost: Floats
    size: float
    """Of the market."""
    old_cost: Floats
    old_fixed_cost: Floats
    """What doing nothing costs. The new list may change a plan's costs too."""

    def keeping_price(self, in_grace: bool) -> Floats:
        """What an original customer pays to keep each plan. Moving to its own lower price is free."""
        return np.minimum(self.old_price, self.new_price) if in_grace else self.new_price


class Terms(NamedTuple):
    grace: float
    """The last period in which original customers may keep the old prices; infinite for new customers only."""
    churn: float
    switching_cost: float


class Bridge(NamedTuple):
    """The parts of each period's revenue over that of doing nothing."""

    prices: Floats
    """Original customers who keep their plan at another price."""
    upgrades: Floats
    downgrades: Floats
    cancellations: Floats
    new_customers: Floats
    """What newcomers pay, less what they would have paid at the old prices."""


class Baseline(NamedTuple):
    """Each period, if nothing changes."""

    customers: float
    paying: float
    revenue: float
    profit: float


@dataclass(frozen=True, eq=False)
class Timeline:
    """The arrays begin with period 1."""

    terms: Terms
    baseline: Baseline
    plan_customers: Floats
    """By period and plan."""
    plan_revenue: Floats
    paying: Floats
    """The customers whose price is above 0."""
    profit: Floats
    bridge: Bridge
    cancelled: float
    """The original customers who leave over the change, before churn would have taken them."""
    downgraded: float
    """Those who move to a cheaper plan."""
    went_free: float
    """Those of them who stop paying."""

    @cached_property
    def customers(self) -> Floats:
        customers: Floats = self.plan_customers.sum(axis=1)
        return customers

    @cached_property
    def revenue(self) -> Floats:
        revenue: Floats = self.plan_revenue.sum(axis=1)
        return revenue

    @cached_property
    def rounding(self) -> float:
        """An amount so small beside a period's money that it is none."""
        return _ROUNDING * (abs(self.baseline.revenue) + abs(self.baseline.profit) + float(np.abs(self.revenue).max()))

    @cached_property
    def gains(self) -> Floats:
        """Each period's profit over doing nothing."""
        gains = self.profit - self.baseline.profit
        return np.where(np.abs(gains) > self.rounding, gains, 0.0)

    @property
    def lost(self) -> float:
        return self.cancelled + self.went_free

    @property
    def gain(self) -> float:
        return float(self.gains.sum())


def simulate(change: Change, population: Population, scenarios: Sequence[Terms], periods: int) -> list[Timeline]:
    """A timeline for each scenario. They advance together, so that the population is asked in batches."""
    grace, churn, switching_cost = np.array(scenarios, dtype=float).T
    plans = len(population.today)
    originals = np.empty((len(scenarios), periods, plans, plans))
    newcomers = np.empty((len(scenarios), periods, plans))
    network = np.full(len(scenarios), min(population.today.sum(), 1.0))
    for at in range(periods):
        keeping = np.where((at < grace)[:, None], change.keeping_price(True), change.keeping_price(False))
        originals[:, at] = moves(population, change.new_price, keeping - switching_cost[:, None], network)
        newcomers[:, at] = population.newcomers(change.new_price, network)
        remaining = (1 - churn) ** (at + 1)
        buying = remaining * originals[:, at].sum(axis=(1, 2)) + (1 - remaining) * newcomers[:, at].sum(axis=1)
        network = np.minimum(buying, 1.0)
    today = population.today * change.size
    return [
        _accounts(change, today, terms, originals[at] * change.size, newcomers[at] * change.size)
        for at, terms in enumerate(scenarios)
    ]


def moves(population: Population, price: Floats, keeping: Floats, network: Floats) -> Floats:
    """The share of the market that goes from each plan to each plan, for each network and row of `keeping`.

    A cost on every choice but one is the same as a discount on that one. So `keeping` holds the price of each plan to
    those who have it, less the switching cost.
    """
    shares = np.zeros((len(network), len(price), len(price)))
    for plan in np.flatnonzero(population.today > 0).tolist():
        prices = np.tile(price, (len(network), 1))
        prices[:, plan] = keeping[:, plan]
        shares[:, plan] = population.originals(plan, prices, network)
    return shares


def _accounts(change: Change, today: Floats, terms: Terms, originals: Floats, newcomers: Floats) -> Timeline:
    """`originals` (by period, plan held and plan taken) and `newcomers` count as if each were the whole market."""
    period = np.arange(1, len(newcomers) + 1)
    remaining, in_grace = (1 - terms.churn) ** period, (period <= terms.grace)[:, None]
    old, new = _paid(change.old_price), _paid(change.new_price)
    kept_at = _paid(np.where(in_grace, change.keeping_price(True), change.keeping_price(False)))
    keeping = np.einsum("tkk->tk", originals)
    moving = originals * (1 - np.eye(len(today)))
    leaving = np.maximum(today - originals.sum(axis=2), 0.0)

    # A move is up or down by the new list, in which a withdrawn plan stands at its old price.
    upward = new >= np.where(np.isfinite(change.new_price), new, old)[:, None]
    extra_revenue = moving * (new - old[:, None])
    bridge = Bridge(
        prices=remaining * (keeping * (kept_at - old)).sum(axis=1),
        upgrades=remaining * extra_revenue[:, upward].sum(axis=1),
        downgrades=remaining * extra_revenue[:, ~upward].sum(axis=1),
        cancellations=-remaining * (leaving @ old),
        new_customers=(1 - remaining) * (newcomers @ new - today @ old),
    )

    kept = remaining[:, None] * keeping
    at_list_price = remaining[:, None] * moving.sum(axis=1) + (1 - remaining[:, None]) * newcomers
    customers, revenue = kept + at_list_price, kept * kept_at + at_list_price * new
    paying = (kept * (kept_at > 0) + at_list_price * (new > 0)).sum(axis=1)
    carried = np.isfinite(change.new_price) | (np.isfinite(change.old_price) & in_grace)
    profit = revenue.sum(axis=1) - customers @ change.cost - carried @ change.fixed_cost
    cancelled = _ever(leaving.sum(axis=1), remaining)
    downgraded = _ever(moving[:, ~upward].sum(axis=1), remaining)
    went_free = _ever(moving[:, (old > 0)[:, None] & (new <= 0)].sum(axis=1), remaining)
    baseline = _baseline(change, today)
    return Timeline(terms, baseline, customers, revenue, paying, profit, bridge, cancelled, downgraded, went_free)


def _paid(price: Floats) -> Floats:
    return np.where(np.isfinite(price), price, 0.0)


def _ever(count: Floats, remaining: Floats) -> float:
    """Those who join a group at some time. `count` is its size in each period if churn took nobody."""
    return float(np.diff(np.maximum.accumulate(count), prepend=0.0) @ remaining)


def _baseline(change: Change, today: Floats) -> Baseline:
    revenue = float(today @ _paid(change.old_price))
    profit = revenue - float(today @ change.old_cost + np.isfinite(change.old_price) @ change.old_fixed_cost)
    return Baseline(float(today.sum()), float(today[change.old_price > 0].sum()), revenue, profit)
