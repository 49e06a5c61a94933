"""An export's sign-ups, by month and plan, under the price lists of their time."""

from dataclasses import replace

import numpy as np

from tierwise.books.books import Books, State, Subscriptions
from tierwise.books.history.price_lists import PriceLists
from tierwise.books.history.regression import Counts, Traffic
from tierwise.books.history.response import Records
from tierwise.core.arrays import Flags, Floats, Ints
from tierwise.tables.dates import DAYS_A_MONTH, spelt

SHORTEST = 28
"""Days. Under a price list that lasted less, sign-ups are mostly those who hurried or waited."""
_MOST_DAYS, _MOST_PLANS = 5 * 365, 8
"""Older sign-ups say little of today's market, and further plans little of anything."""
_LONGEST_TRIAL = 62
_IMPORT = 5
"""No day of real sign-ups has so many times those of any other."""
_SURVIVORS = replace(Traffic(), slope=(0.03,))
"""Without the ended rows, each plan's past is thinned by its own churn."""


def sign_ups(books: Books, export: Subscriptions, lists: PriceLists, products: Ints, is_new: Flags) -> Records:
    """`products` has each plan's place in the books, or -1. `is_new` is false for a row that continues another."""
    last = _last_whole_day(export)
    rows = export.begun & is_new & (export.start <= last) & (export.start > last - _MOST_DAYS)
    imported = _day_of_import(export.start[rows])
    rows &= export.start != imported
    start, plan = export.start[rows].astype(np.intp), export.plan[rows]
    days = np.arange(start.min(initial=last), last + 1)
    dates = days.astype("datetime64[D]")
    month, price_list = dates.astype("datetime64[M]"), np.searchsorted(lists.days, days, side="right")
    # A period is a month, or the part of one that lies under one price list.
    _, firsts, period = np.unique(month.astype(np.intp) + price_list, return_index=True, return_inverse=True)
    counts = np.zeros((len(firsts), len(export.plans)))
    np.add.at(counts, (period[start - days[0]], plan), 1)
    counts[np.isinf(lists.prices[price_list[firsts]])] = np.nan
    usual = _usual_share((dates - month).astype(np.intp), start - days[0])
    exposure = np.bincount(period, usual * (days != imported))
    kept = (exposure > 0) & (np.bincount(price_list)[price_list[firsts]] >= SHORTEST)
    largest = np.argsort(-np.nansum(counts, axis=0))[:_MOST_PLANS]
    months = np.bincount(period, days) / np.bincount(period) / DAYS_A_MONTH
    data = Counts(counts[np.ix_(kept, largest)], exposure[kept].astype(float), months[kept], price_list[firsts][kept])
    traffic = Traffic() if (export.state == State.ENDED).any() else _SURVIVORS
    unknown = np.nan_to_num(lists.prices[:, (products < 0) & ~lists.is_minor])
    unlike = np.append(0, np.cumsum((unknown[1:] != unknown[:-1]).any(axis=1)))
    labels = ["", *map(spelt, lists.days)]
    return Records(data, traffic, products[largest], _on_the_books_scale(books, lists, products), labels, False, unlike)


def _last_whole_day(export: Subscriptions) -> int:
    """Those who are still on trial have yet to become sign-ups, so their days are not complete."""
    on_trial = export.start[(export.state == State.TRIAL) & (export.start > export.today - _LONGEST_TRIAL)]
    return int(min(export.today, np.quantile(on_trial, 0.05) - 1) if len(on_trial) else export.today)


def _day_of_import(start: Floats) -> float:
    """Customers who were brought over from another billing system all seem to begin on one day. NaN if none do."""
    days, counts = np.unique(start, return_counts=True)
    is_import = len(days) > 1 and counts.max() > _IMPORT * np.sort(counts)[-2]
    return float(days[counts.argmax()]) if is_import else np.nan


def _usual_share(day_of_month: Ints, started: Ints) -> Floats:
    """How busy each day usually is. Many sellers bill from the first, and some exports give only the month."""
    usual: Floats = np.bincount(day_of_month[started], minlength=31) / np.bincount(day_of_month, minlength=31).clip(1)
    return usual[day_of_month]


def _on_the_books_scale(books: Books, lists: PriceLists, products: Ints) -> Floats:
    """A product that the export lacks, such as the free plan, is taken to have been on sale as it is today."""
    assert books.products.price is not None
    prices = np.full((len(lists.prices), len(books.products)), np.inf)
    prices[:, books.today.product] = books.today.price
    for plan in np.flatnonzero(products >= 0):
        own, today = lists.prices[:, plan], books.products.price[products[plan]]
        known = own[(own > 0) & np.isfinite(own)]
        scaled = own / known[-1] * today if len(known) and today > 0 else np.where(np.isinf(own), np.inf, today)
        prices[:, products[plan]] = np.where(np.isnan(scaled), today, scaled)
    return prices
