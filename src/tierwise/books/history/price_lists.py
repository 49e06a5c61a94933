"""The price lists that an export's new customers saw, and the days on which one gave way to the next."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tierwise.books.books import Subscriptions
from tierwise.books.reading.list_prices import Change, PricePath, last_paid, likeliest, path_of
from tierwise.core.arrays import Flags, Floats

_ONE_CHANGE = 14
"""Plans whose prices changed within so many days changed together."""
_SURELY_MISSING = 12
"""A plan was not on sale at a time in which it would have had so many sign-ups, and had none."""
_LEAST_SHARE = 0.02
"""Of the paying sign-ups. The launch of a smaller plan, or a change in its price, starts no new price list."""


class PriceLists(NamedTuple):
    days: Floats
    """On which each list but the first began."""
    prices: Floats
    """By list and plan, for the plan's commonest billing period. Inf where it was not on sale."""
    moved: Flags
    """By plan: whether existing customers were moved to new prices."""
    is_minor: Flags


def price_lists_of(export: Subscriptions) -> PriceLists:
    """The export has start dates."""
    dated = export.begun & (export.start <= export.today)
    everyone = np.sort(export.start[dated])
    plans = [_Plan(export, dated & (export.plan == plan), everyone) for plan in range(len(export.plans))]
    paying = sum(len(plan.starts) for plan in plans if plan.path)
    is_minor = np.array([len(plan.starts) <= _LEAST_SHARE * paying for plan in plans])
    days = _together(
        [change for plan, minor in zip(plans, is_minor, strict=True) if not minor for change in plan.changes()]
    )
    edges = [everyone[0], *days, export.today + 1]
    prices = [[plan.price(first, end) for plan in plans] for first, end in pairwise(edges)]
    moved = [bool(plan.path and plan.path.moves_everyone) for plan in plans]
    return PriceLists(np.array(days), np.array(prices), np.array(moved), is_minor)


class _Plan:
    def __init__(self, export: Subscriptions, rows: Flags, everyone: Floats) -> None:
        self.starts, self._everyone = np.sort(export.start[rows]), everyone
        self.path: PricePath | None = None
        paid = rows & (export.asked > 0)
        self._is_free = (rows & (export.asked == 0)).sum() > 9 * paid.sum()
        if paid.any() and not self._is_free:
            periods, counts = np.unique(np.nan_to_num(export.months[paid]), return_counts=True)
            paid &= np.nan_to_num(export.months) == periods[counts.argmax()]
            self.path = path_of(export, paid)
        self._asked = export.asked[paid]
        self._days = (last_paid(export) if self.path and self.path.moves_everyone else export.start)[paid]

    def changes(self) -> list[Change]:
        """Of its price, and its launch and withdrawal."""
        first, last, everyone = self.starts[0], self.starts[-1], self._everyone
        gap = (last - first) / len(self.starts)
        changes = list(self.path.changes) if self.path else []
        if self._expected(everyone[0], first) > _SURELY_MISSING:
            changes.append(Change(first - 3 * gap, first))
        if self._expected(last + 1, np.inf) > _SURELY_MISSING:
            changes.append(Change(last, last + 1 + 3 * gap))
        return changes

    def price(self, first: float, end: float) -> float:
        """Between two days. A plan that is too small to show its own changes shows them once their days are known."""
        if not len(self.starts):
            return np.inf
        count, expected = np.diff(np.searchsorted(self.starts, [first, end]))[0], self._expected(first, end)
        # A few sign-ups may fall on the wrong side of a launch, whose day is only an estimate.
        is_outside = not self.starts[0] <= (first + end) / 2 <= self.starts[-1]
        if (count == 0 and expected > _SURELY_MISSING / 2) or (is_outside and count < expected / 20):
            return np.inf
        if self.path is None:
            return 0.0 if self._is_free else np.nan
        usual, asked = self.path.on((first + end) / 2), self._asked[(self._days >= first) & (self._days < end)]
        return likeliest(asked, usual) if len(asked) and np.isfinite(self.path.cost) else usual

    def _expected(self, first: float, end: float) -> float:
        """Its sign-ups between two days, had it kept the share that it had while it sold."""
        during, between = (
            np.diff(np.searchsorted(self._everyone, days))[0]
            for days in ([self.starts[0], self.starts[-1] + 1], [first, end])
        )
        return float(between * (len(self.starts) - 1) / during)


def _together(changes: list[Change]) -> list[float]:
    """One day for each group of changes: that of the plan which shows it most exactly."""
    days: list[float] = []
    for change in sorted(changes, key=lambda change: change.by - change.after):
        if not any(change.after - _ONE_CHANGE <= day <= change.by + _ONE_CHANGE for day in days):
            days.append(change.by)
    return sorted(days)
