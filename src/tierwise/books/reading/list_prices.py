"""Find a plan's list price, and the days on which it changed, from what each subscription pays.

Discounts and add-ons are the exception, and old prices belong to old subscriptions. So the list price is the path
through time that the fewest rows contradict, with a penalty for each change. Viterbi's algorithm finds it.
"""

from typing import NamedTuple

import numpy as np

from tierwise.books.books import State, Subscriptions
from tierwise.core.arrays import Flags, Floats
from tierwise.tables.source import still_reading

_MOST_CANDIDATES = 16
_ABOVE = 1.2
"""A row that pays less than the list price costs 1. One that pays more, for tax or an add-on, is a little rarer."""
_ABOVE_UNDATED = 3.0
"""Without dates, old prices cannot be told from today's. Up to three rows in four may then share one."""
_LEAST_PENALTY, _PENALTY_DAYS = 6.0, 7.0
"""A change costs as much as this many rows, or the rows of this many days, so that a brief promotion is none."""
_LEAST_AT_LIST = 0.25
"""With a smaller share of rows at the path, prices are negotiated and the plan has no list price."""


class Change(NamedTuple):
    after: float
    """The last day on which the old price was seen."""
    by: float
    """The first day on which the new one was."""


class PricePath(NamedTuple):
    prices: list[float]
    changes: list[Change]
    """Between the prices."""
    cost: float = 0.0
    moves_everyone: bool = False
    """Whether existing customers were moved to each new price. If not, they kept the price that they began at."""

    def on(self, day: float) -> float:
        return self.prices[sum(change.by <= day for change in self.changes)]


def likeliest(price: Floats, favourite: float = np.nan, above: float = _ABOVE) -> float:
    """The list price among rows of one time. The `favourite` wins unless a row or more speaks against it."""
    candidates = _candidates(price)
    if not np.isnan(favourite):
        candidates = np.append(candidates, favourite)
    values, counts = np.unique(_rounded(price), return_counts=True)
    costs = counts @ _costs(values, candidates, above) - 0.5 * (candidates == favourite)
    return float(candidates[costs.argmin()])


def last_paid(export: Subscriptions) -> Floats:
    return np.minimum(np.where(export.state == State.ENDED, export.end, export.today), export.today)


def path_of(export: Subscriptions, rows: Flags) -> PricePath | None:
    """Among some rows of one plan and billing period. None if none of them has a price.

    An export shows what each customer paid last. That is the list price of their first day if old prices are kept, and
    of their last day if everyone is moved. Whichever fits better is taken.
    """
    shown = np.flatnonzero(rows & (export.asked > 0) & export.begun)
    if not len(shown):
        return None
    price, start, last = export.asked[shown], export.start[shown], last_paid(export)[shown]
    dated = start <= export.today
    if 2 * dated.sum() > len(price):
        price, start, last = _rounded(price[dated]), start[dated], last[dated]
        penalty = max(_LEAST_PENALTY, _PENALTY_DAYS * len(price) / max(float(np.ptp(start)), 90))
        path, known = _best_path(price, start, penalty), ~np.isnan(last)
        if known.all() and (moved := _best_path(price, last, penalty)).cost < path.cost - penalty:
            path, start = moved._replace(moves_everyone=True), last
        listed = np.array(path.prices)[np.searchsorted([change.by for change in path.changes], start, side="right")]
    else:
        path = PricePath([likeliest(price, above=_ABOVE_UNDATED)], [])
        listed = np.array(path.prices)
    if np.mean(_rounded(price) == listed) < _LEAST_AT_LIST:
        return PricePath([float(np.median(price))], [], np.inf)
    return path


def _rounded(price: Floats) -> Floats:
    """A total that is divided by its seats may miss the price in the last digits."""
    return np.round(price, 4)


def _candidates(price: Floats) -> Floats:
    values, counts = np.unique(_rounded(price), return_counts=True)
    commonest = np.sort(np.argsort(-counts, kind="stable")[:_MOST_CANDIDATES])
    return values[commonest]


def _costs(price: Floats, candidates: Floats, above: float = _ABOVE) -> Floats:
    return (price[:, None] < candidates) + above * (price[:, None] > candidates)


def _best_path(price: Floats, day: Floats, penalty: float) -> PricePath:
    """Two prices that are about equally common take turns by chance. At a true change the old one loses its place."""
    while True:
        still_reading(len(price))
        path = _viterbi(price, day, penalty)
        spell = np.searchsorted([change.by for change in path.changes], day, side="right")
        if all(
            np.mean(price[spell == at + 1] == old) < np.mean(price[spell == at] == old) / 2
            for at, old in enumerate(path.prices[:-1])
        ):
            return path
        penalty *= 2


def _viterbi(price: Floats, day: Floats, penalty: float) -> PricePath:
    candidates = _candidates(price)
    # Rows fall into classes: below the first candidate, at it, between it and the next, and so on.
    place = np.searchsorted(candidates, price)
    kind = 2 * place + (candidates[np.minimum(place, len(candidates) - 1)] == price)
    kinds = np.arange(2.0 * len(candidates) + 1)
    offset = (day - day.min()).astype(np.intp)
    is_seen = np.bincount(offset) > 0
    days, when = day.min() + np.flatnonzero(is_seen), (np.cumsum(is_seen) - 1)[offset]
    rows = np.bincount(when * len(kinds) + kind, minlength=len(days) * len(kinds)).reshape(len(days), -1)
    costs = rows @ _costs(kinds, kinds[1::2])
    best = np.zeros_like(costs)
    best[0] = costs[0]
    for at in range(1, len(days)):
        best[at] = costs[at] + np.minimum(best[at - 1], best[at - 1].min() + penalty)
    state = int(best[-1].argmin())
    prices, changes = [float(candidates[state])], []
    for at in range(len(days) - 1, 0, -1):
        if best[at - 1, state] > best[at - 1].min() + penalty:
            old = int(best[at - 1].argmin())
            seen = days[:at][rows[:at, 2 * old + 1] > 0]
            changes.append(Change(float(seen[-1] if len(seen) else days[at - 1]), float(days[at])))
            prices.append(float(candidates[state := old]))
    return PricePath(prices[::-1], changes[::-1], float(best[-1].min()))
