"""Who leaves, who leaves after a rise, and who came through the free plan."""

from typing import NamedTuple

import numpy as np

from tierwise.books.books import State, Subscriptions
from tierwise.books.history.price_lists import PriceLists
from tierwise.core.arrays import Flags, Floats
from tierwise.tables.dates import DAYS_A_MONTH, spelt

AFTER_A_RISE = 91
"""The days in which those who leave for a rise are taken to do so."""
_RECENT = 730
"""Churn is measured over so many days."""
_SWITCH = 31
"""A customer who begins a paid plan within so many days of ending one has only changed plans."""
_FEWEST = 20
"""Customers, below which a share is not worth stating."""


class Estimate(NamedTuple):
    value: float
    error: float
    """The standard error."""


class ChurnAfterRise(NamedTuple):
    when: str
    rise: float
    """The mean rise in list price among the customers of the plans that rose, as a share."""
    extra: float
    """The share of them who left within `AFTER_A_RISE` days, and would otherwise have stayed."""
    error: float
    paid: bool
    """Whether existing customers were moved to the new price. If not, they had little reason to leave."""


class Followed(NamedTuple):
    """What shows only where one customer's rows can be put together."""

    is_new: Flags
    """The rows that continue no paid subscription."""
    has_left: Flags
    """The rows that ended, and that no paid subscription continues."""
    through_free: Estimate | None


def follow(export: Subscriptions, is_free: Flags) -> Followed:
    """`is_free` is by row."""
    is_new, has_left = np.ones(len(export.plan), dtype=bool), export.state == State.ENDED
    if export.customer is None:
        return Followed(is_new, has_left, None)
    rows = np.flatnonzero(export.begun & (export.customer != 0) & ~np.isnan(export.start))
    rows = rows[np.lexsort((~is_free[rows], export.start[rows], export.customer[rows]))]
    earlier, later = rows[:-1], rows[1:]
    is_same = export.customer[earlier] == export.customer[later]
    continues = is_same & ~is_free[later] & (np.abs(export.start[later] - export.end[earlier]) <= _SWITCH)
    has_left[earlier[continues]] = False
    is_new[later[continues & ~is_free[earlier]]] = False
    is_new[later[is_same & is_free[later]]] = False
    if not len(rows):
        return Followed(is_new, has_left, None)
    firsts = np.flatnonzero(np.append(True, ~is_same))
    began_free = is_free[rows[firsts]][np.logical_or.reduceat(~is_free[rows], firsts)]
    # Where nobody has both kinds of row, an upgrade overwrites the free row, and nothing can be told.
    is_shown = began_free.any() and len(began_free) >= _FEWEST
    return Followed(is_new, has_left, _share(began_free) if is_shown else None)


def _share(flags: Flags) -> Estimate:
    """With Agresti and Coull's error, which is not 0 where none or all are true."""
    centre = (flags.sum() + 1) / (len(flags) + 2)
    return Estimate(float(flags.mean()), float(np.sqrt(centre * (1 - centre) / (len(flags) + 2))))


def _ends(export: Subscriptions) -> Floats:
    """Inf for a row that goes on, and NaN for one that ended on an unknown day."""
    return np.where(export.state == State.ENDED, export.end, np.inf)


def monthly_churn(export: Subscriptions, rows: Flags, has_left: Flags, rises: list[float]) -> Estimate | None:
    """The share who leave in a month, from those who left and the time at risk, without the days after `rises`."""
    rows = rows & export.begun
    start, end, left = export.start[rows], _ends(export)[rows], has_left[rows]
    known = start <= end
    start, end, left = start[known], end[known], left[known]
    edges = [export.today - _RECENT, *(day for rise in rises for day in (rise, rise + AFTER_A_RISE)), export.today + 1]
    events = days = 0.0
    for first, last in np.clip(edges, edges[0], edges[-1]).reshape(-1, 2):
        days += np.clip(np.minimum(end, last) - np.maximum(start, first), 0, None).sum()
        events += (left & (end >= first) & (end < last)).sum()
    if len(start) < _FEWEST or days < _FEWEST * DAYS_A_MONTH:
        return None
    hazard = events / days * DAYS_A_MONTH
    return Estimate(float(-np.expm1(-hazard)), float(np.exp(-hazard) * np.sqrt(max(events, 1)) / days * DAYS_A_MONTH))


def after_rises(export: Subscriptions, lists: PriceLists, has_left: Flags) -> dict[float, ChurnAfterRise]:
    """By day. The customers on the day of a rise are compared with those of the same plans just before."""
    found, end = {}, _ends(export)
    for day, old, new in zip(lists.days.tolist(), lists.prices, lists.prices[1:], strict=False):
        rose = (old > 0) & (new > old) & np.isfinite(new)
        rows = rose[export.plan] & export.begun
        now, before = (rows & (export.start < first) & (end >= first) for first in (day, day - AFTER_A_RISE))
        if day + AFTER_A_RISE > export.today + 1 or min(now.sum(), before.sum()) < _FEWEST:
            continue
        lost, usual = _share((has_left & (end < day + AFTER_A_RISE))[now]), _share((has_left & (end < day))[before])
        if usual.value < 1:
            plans, stay = export.plan[now], 1 - usual.value
            found[day] = ChurnAfterRise(
                spelt(day),
                float(np.mean(new[plans] / old[plans]) - 1),
                (lost.value - usual.value) / stay,
                float(np.hypot(lost.error, usual.error * (1 - lost.value) / stay) / stay),
                bool(lists.moved[plans].mean() > 0.5),
            )
    return found
