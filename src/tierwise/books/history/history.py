"""`history_of`, and what it returns."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from tierwise.books.books import Books, State, Subscriptions, folded
from tierwise.books.history.churn import ChurnAfterRise, Estimate, after_rises, follow, monthly_churn
from tierwise.books.history.price_lists import price_lists_of
from tierwise.books.history.response import Records, Response, stocks
from tierwise.books.history.sign_ups import SHORTEST, sign_ups
from tierwise.books.reading.billing import without_tags
from tierwise.core.arrays import Ints
from tierwise.tables.problems import listed

Z_80 = 1.2816
"""An 80% range reaches so many standard errors each way."""
_SHORT_HISTORY = 12
"""Months. With fewer, a season cannot be seen at all."""


class Churn(NamedTuple):
    plan: str
    rate: float
    """The share of its customers who leave in a month, apart from the time after a rise."""
    error: float


@dataclass(eq=False)
class History:
    """Whatever the records do not show is None or empty, and `notes` says why."""

    names: tuple[str, ...]
    """Of `Books.products`."""
    response: Response | None = None
    earlier: Response | None = None
    """The response as it was known before the latest change. It needs two changes."""
    hidden: Response | None = None
    """The latest change alone, to set beside a forecast that was made from `earlier`."""
    churn: tuple[Churn, ...] = ()
    paying_churn: Estimate | None = None
    """Of all who pay."""
    rises: tuple[ChurnAfterRise, ...] = ()
    """The oldest first."""
    through_free: Estimate | None = None
    """The share of paying customers who began on the free plan."""
    notes: list[str] = field(default_factory=list)


def history_of(books: Books) -> History:
    """From the books' export if they have one that shows a response to price, and otherwise from their periods."""
    history = History(tuple(books.products.all_names()))
    if books.subscriptions is not None:
        _learn_from_export(history, books, books.subscriptions)
    if history.response is None and books.changed:
        _learn_response(history, stocks(books))
    return history


def _learn_from_export(history: History, books: Books, export: Subscriptions) -> None:
    note = history.notes.append
    if not (export.begun & (export.start <= export.today)).any():
        note(f"{export.source} has no start dates, so it shows no response to price and no churn.")
        return
    lists, products = price_lists_of(export), _products(history.names, export)
    if strangers := [export.plans[at] for at in np.flatnonzero((products < 0) & ~lists.is_minor)]:
        unused = f"{export.source} has plans that the books lack, whose changes are not used: {listed(strangers, 6)}."
        note(f"{unused} If they are the books' plans, spell them alike.")
    is_free = (lists.prices == 0).any(axis=0)[export.plan]
    is_new, has_left, history.through_free = follow(export, is_free)
    ended = export.end[export.state == State.ENDED]
    if len(ended) and np.isnan(ended).mean() < 0.1:
        rises = after_rises(export, lists, has_left)
        felt = [day for day, rise in rises.items() if rise.paid or rise.extra > 2 * rise.error]
        for at in np.unique(products[products >= 0]):
            if rate := monthly_churn(export, products[export.plan] == at, has_left, felt):
                history.churn += (Churn(history.names[at], *rate),)
        history.paying_churn, history.rises = monthly_churn(export, ~is_free, has_left, felt), tuple(rises.values())
    elif len(ended):
        note(f"{export.source} does not say when subscriptions ended, so it shows no churn.")
    else:
        lack = f"{export.source} has no ended subscriptions, so it shows no churn, and too few sign-ups in the past."
        note(f"{lack} Export all statuses.")
    if not len(lists.days):
        note(f"No list price changed in {export.source}, so it shows no response to price.")
        return
    if lists.moved.any():
        note("Existing customers seem to have been moved to new prices, so those who left date the changes.")
    records = sign_ups(books, export, lists, products, is_new)
    _learn_response(history, records)
    if history.response is None:
        lack = f"The price list changed on {', '.join(records.labels[1:][-3:])}, but no response can be measured."
        note(f"{lack} That takes {SHORTEST} days and some sign-ups on each side, in the books' plans.")
    elif np.ptp(records.data.months) < _SHORT_HISTORY - 1:
        note("The sign-ups cover less than a year, so a season may pass for a response to price.")


def _products(names: tuple[str, ...], export: Subscriptions) -> Ints:
    """Each plan's place among the books' names, or -1."""
    places = {folded(without_tags(name)): at for at, name in enumerate(names)}
    places |= {folded(name): at for at, name in enumerate(names)}
    return np.array([places.get(folded(plan), places.get(folded(without_tags(plan)), -1)) for plan in export.plans])


def _learn_response(history: History, records: Records) -> None:
    history.response = response = records.response()
    if response is None:
        return
    note, latest = history.notes.append, response.changes[-1]
    if len(response.changes) > 1 and (earlier := records.response(records.labels.index(latest))):
        history.earlier, history.hidden = earlier, response.of(latest)
    if unclear := [change for change in response.changes if not is_separate(response.of(change))]:
        remedy = "Add the free plan's users, a column 'market size', or more periods at one price list."
        others = "growth" if response.settled else "growth, season and chance"
        lack = f"The records cannot separate the change of {', '.join(unclear)} from {others}, so it counts for little."
        note(f"{lack} {remedy}" if response.settled else lack)
    if response.settled:
        note("Each period's customers are taken to have settled at its prices, which may take many months.")


def is_separate(change: Response) -> bool:
    """Whether one change shows the elasticity to within 1, four times in five.

    For this purpose alone, all paying customers are taken to respond alike, and the free plan not at all.
    """
    places = np.arange(len(change.plan))
    old, new = change.before[places, change.plan], change.after[places, change.plan]
    is_paid = (old > 0) & (new > 0)
    if not (step := np.abs(np.log(new[is_paid] / old[is_paid])).max(initial=0)):
        return True  # a launch or a withdrawal, which has no elasticity
    return bool(Z_80 / np.sqrt(is_paid @ np.linalg.solve(change.covariance, 1.0 * is_paid)) < step)
