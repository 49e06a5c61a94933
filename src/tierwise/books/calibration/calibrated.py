"""The calibrated market, checked in the model itself."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from tierwise.books.books import Books, Known, Period
from tierwise.books.calibration import refusals
from tierwise.books.calibration.assumptions import Settled, settle
from tierwise.books.calibration.refusals import TOLERANCE
from tierwise.books.calibration.trials import PRICE_RISE, Space, Trial
from tierwise.core.arrays import Flags, Floats
from tierwise.core.messages import fault, message_of
from tierwise.demand.vertical.choice import Choice
from tierwise.errors import InputError
from tierwise.model.catalog import Catalog
from tierwise.model.market import Market, parse_market, with_start
from tierwise.model.outcome import Outcome, outcome

_STILL_UNSOLD = 1.25
"""An unsold product of unknown quality is taken to stay so when prices are multiplied by this."""
_DIGITS = 10
"""Enough to give the books' profit to the cent."""


@dataclass(frozen=True, eq=False)
class Calibrated:
    books: Books
    known: Known
    market: Market
    quality: Floats
    """Of every product in the books; NaN for one that never sold and is not on sale today."""
    settled: Settled

    def at_rest(self, period: Period, rise: float = 1.0) -> Outcome:
        """Once the network has come to rest from the period's own size, with its prices multiplied by `rise`."""
        rated = np.flatnonzero(~np.isnan(self.quality[period.product]))
        lineup = Catalog(self.quality[period.product[rated]], np.zeros(len(rated)), period.price[rated] * rise)
        market = self.market
        if period is not self.books.today:
            market = with_start(market, self.settled.trial.space.network_size(period))
        return outcome(replace(lineup, rows=rated), market)

    def customers(self, period: Period, rise: float = 1.0) -> Floats:
        result, customers = self.at_rest(period, rise), np.zeros(len(period.product))
        customers[result.lineup.rows] = result.share * self.market.size * period.market
        return customers

    @cached_property
    def modelled(self) -> Floats:
        return self.customers(self.books.today)

    @cached_property
    def elasticity(self) -> float | None:
        """None where nobody pays."""
        today = self.books.today
        paying = (today.price > 0) & (today.customers > 0)
        if not paying.any():
            return None
        return float(100 * (1 - self.customers(today, PRICE_RISE)[paying].sum() / self.modelled[paying].sum()))

    @property
    def moved(self) -> Flags:
        return np.abs(self.quality - self.books.products.quality) > 0

    def matches(self, slack: float = np.inf) -> bool:
        """Whether today's counts are met to `TOLERANCE`, and to `slack` customers."""
        actual = self.books.today.customers
        allowed = np.where(actual > 0, np.minimum(TOLERANCE * actual, slack), _nobody(self.books))
        return bool((np.abs(self.modelled - actual) <= allowed).all())


def calibrate(books: Books, known: Known) -> Calibrated:
    """Raises InputError, which names the books, where the model cannot produce them."""
    try:
        refusals.require_possible(books, known)
        with np.errstate(all="ignore"):
            return _checked(settle(Space(books, known)))
    except InputError as error:
        raise fault("not-calibrated", "{cause}", at=books.products.source, cause=message_of(error)) from None


def _checked(settled: Settled) -> Calibrated:
    trial = settled.trial
    books, known = trial.space.books, trial.space.known
    quality, given = np.array(_short(trial.quality.tolist())), books.products.quality
    wanted = np.where(np.isnan(given), quality, given)
    if not trial.space.rated:
        wanted[trial.space.today.product[0]] = 1.0
    market = _market(settled)
    # The wanted qualities stand if they miss the counts by no more than their rounding.
    kept = Calibrated(books, known, market, _with_unsold(trial, wanted), settled)
    if kept.matches(books.one_customer / 2):
        return kept
    quality = np.where(np.isnan(quality) | (np.abs(quality / wanted - 1) < 1e-7), wanted, quality)
    found = replace(kept, quality=_with_unsold(trial, quality))
    if not found.matches():
        raise InputError(refusals.mismatch(trial, found.modelled, _nobody(books)))
    return found


def _market(settled: Settled) -> Market:
    trial, space = settled.trial, settled.trial.space
    hassle = max(trial.demand.hassle, 0.0) if trial.demand.hassle > 1e-7 * space.offset else 0.0
    valuation = trial.valuation
    for one in settled.assumptions:
        if one.kind in ("hassle", "none"):
            hassle = one.value
    if valuation["distribution"] == "uniform" and valuation["low"] < 1e-8 * valuation["high"]:
        valuation = valuation | {"low": 0.0}
    keys = space.known.market.to_dict() | {"hassle": _short(hassle), "valuation": _short(valuation)}
    for at in space.rival_users:
        keys["rivals"][at]["reach"] = _short(trial.demand.rivals[at].reach)
    return with_start(parse_market(keys), space.size)


def _short(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _short(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return list(map(_short, value))
    return float(f"{value:.{_DIGITS}g}") if isinstance(value, float) else value


def _nobody(books: Books) -> float:
    """The most customers that still round to none, and take too few from any product to show."""
    return min(books.one_customer / 2, TOLERANCE / 2 * float(books.today.selling.customers.min()))


def _with_unsold(trial: Trial, quality: Floats) -> Floats:
    """A product that has no customers today keeps its quality if it would have none. Else it gets the most it can."""
    space, quality = trial.space, quality.copy()
    unsold = space.books.today.only(space.books.today.customers == 0)
    selling, size = quality[space.today.product], np.array([space.size])

    def customers(own: float, price: float, rise: float = 1.0) -> float:
        lineup, prices = np.append(selling, own), np.append(space.today.price, price)
        shares = (Choice(trial.demand, lineup, prices * factor).shares(size)[0, -1] for factor in {1.0, rise})
        return float(max(shares)) * space.keys.size

    for product, price in zip(unsold.product, unsold.price, strict=True):
        if np.isnan(quality[product]) or customers(quality[product], price) > _nobody(space.books) / len(unsold.price):
            low, high = selling[0] * 1e-9, selling[-1] * 1e9
            rise = _STILL_UNSOLD if np.isnan(quality[product]) else PRICE_RISE
            for _ in range(50):
                middle = float(np.sqrt(low * high))
                empty = customers(middle, price, rise) <= 1e-6 * _nobody(space.books)
                low, high = (middle, high) if empty else (low, middle)
            quality[product] = float(f"{low * (1 - 1e-3):.4g}")  # clear of a tie, even after rounding
    return quality
