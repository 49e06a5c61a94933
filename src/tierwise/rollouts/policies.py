"""The usual ways to treat existing customers, and what each asks of them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tierwise.core.arrays import Floats
from tierwise.report.text import counted
from tierwise.rollouts.timeline import Change, Population, Terms, Timeline, moves

GRACES = (0, 3, 6, 12, math.inf)
_TIE = 1e-9
"""A share of the customers that is rounding alone."""
_TRIED, _ROUNDS = 16, 6
"""The switching cost is narrowed down to one part in 16 to the power of 6."""


def policy_name(grace: float, period: str = "period") -> str:
    if grace == 0:
        return "Everyone at once"
    if grace == math.inf:
        return "New customers only"
    return f"After {counted(grace, period)}"


def earn_the_same(one: Timeline, other: Timeline) -> bool:
    return abs(one.gain - other.gain) <= one.rounding * len(one.profit)


def best_of(timelines: Sequence[Timeline]) -> Timeline:
    """The one that earns most. Of several, it is the one that leaves existing customers alone for longest."""
    most = max(timelines, key=lambda one: one.gain)
    return max((one for one in timelines if earn_the_same(one, most)), key=lambda one: one.terms.grace)


class Burden(NamedTuple):
    """On the existing customers who are still there when the grace ends, if it ends within the horizon."""

    facing_rise: float
    average_rise: float | None
    """As a share of what they pay today. None unless some of them pay."""
    largest_rise: float | None
    losing_plan: float
    """Those whose plan is withdrawn."""


def burden(change: Change, population: Population, terms: Terms, periods: int) -> Burden:
    if terms.grace >= periods:
        return Burden(0.0, None, None, 0.0)
    customers = population.today * change.size * (1 - terms.churn) ** (terms.grace + 1)
    withdrawn = np.isinf(change.new_price)
    dearer = (customers > 0) & ~withdrawn & (change.new_price > change.old_price)
    paying = dearer & (change.old_price > 0)
    average = largest = None
    if paying.any():
        rises = change.new_price[paying] / change.old_price[paying] - 1
        average, largest = float(np.average(rises, weights=customers[paying])), float(rises.max())
    return Burden(float(customers[dearer].sum()), average, largest, float(customers[withdrawn].sum()))


def share_lost(population: Population, price: Floats, rise: float, switching_costs: Floats) -> Floats:
    """For each switching cost, the share of today's payers who stop paying as soon as all paid prices rise."""
    paid = np.isfinite(price) & (price > 0)
    dearer = np.where(paid, price * (1 + rise), price)
    network = np.full(len(switching_costs), min(population.today.sum(), 1.0))
    staying = moves(population, dearer, dearer - switching_costs[:, None], network)[:, paid][:, :, paid]
    lost: Floats = np.maximum(1 - staying.sum(axis=(1, 2)) / population.today[paid].sum(), 0.0)
    return lost


def implied_switching_cost(population: Population, price: Floats, rise: float, left: float) -> float:
    """The least switching cost at which such a rise on today's `price` loses at most the share `left` of the payers."""
    low, high = 0.0, rise * float(price[np.isfinite(price)].max())  # at which nobody feels the rise
    for _ in range(_ROUNDS):
        costs = np.linspace(low, high, _TRIED + 1)
        too_many = int((share_lost(population, price, rise, costs[:-1]) > left + _TIE).sum())
        if not too_many:
            return low
        low, high = float(costs[too_many - 1]), float(costs[too_many])
    return high
