"""Solve an answer's problem again with something changed, under its own rules and within a time budget."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from tierwise.core.arrays import Flags, Floats, Ints
from tierwise.demand.best import best_lineup
from tierwise.errors import InfeasibleError, InputError
from tierwise.model.catalog import Catalog, rows_of, shortlist
from tierwise.model.market import Market, demand_for
from tierwise.model.options import Options
from tierwise.model.outcome import Outcome, outcome
from tierwise.model.solution import PROVEN, TOLERANCE
from tierwise.results.answer import Answer
from tierwise.results.cents import for_print
from tierwise.search.clock import STOPPED, Clock
from tierwise.search.compiled import search_time

SECONDS = 60.0
"""For all the solves together, unless the answer has a time limit of its own."""
SHORTLIST = 300
SURE = (*PROVEN, "evaluated")
_CUT_SHORT = tuple(STOPPED.values())


@dataclass(frozen=True, eq=False)
class Alternative:
    """The best lineup after a change."""

    exact: Outcome
    proven: bool
    options: Options

    @cached_property
    def outcome(self) -> Outcome:
        return for_print(self.exact, self.options).outcome if self.options.free_prices else self.exact

    def to_dict(self) -> dict[str, Any]:
        return {**describe(self.outcome), "proven": self.proven}


def describe(result: Outcome) -> dict[str, Any]:
    lineup, prices = result.lineup, (result.price + 0.0).tolist()
    products = [{"name": lineup.name(at), "row": lineup.row(at), "price": price} for at, price in enumerate(prices)]
    return {"profit": result.profit + 0.0, "network_size": result.network_size, "products": products}


def units_of(result: Outcome, row: int) -> float:
    return float(result.share[rows_of(result.lineup) == row].sum()) * result.market.size


class WhatIf:
    """A large catalog is solved whole while that is quick, and after that on a shortlist, which proves nothing."""

    def __init__(self, answer: Answer, *, as_printed: bool = False) -> None:
        """`as_printed` takes the printed prices for the given ones."""
        self.answer = answer.printable if as_printed else answer.advised
        self.exact = self.answer.outcome if as_printed else answer.outcome
        self.outcome, self.market = self.answer.outcome, answer.market
        self.catalog = replace(answer.catalog, rows=rows_of(answer.catalog), extra={})
        self.catalog = _priced_as(self.catalog, self.outcome) if as_printed else self.catalog
        self.options = replace(answer.options, method="exact", time_limit=None)
        self.evaluated = answer.evaluated
        self.own = Alternative(answer.outcome, answer.solution.status in SURE, self.options)
        self.large = len(self.catalog) > SHORTLIST
        self._left = SECONDS if answer.time_allowed is None else answer.time_allowed
        self._left_for_whole = 0.0 if answer.solution.status in _CUT_SHORT else self._left / 4

    @cached_property
    def chosen(self) -> Flags:
        return np.isin(rows_of(self.catalog), rows_of(self.outcome.lineup))

    @cached_property
    def promise(self) -> Floats:
        """For each product, about the most that a small change of the lineup could earn by selling it."""
        return demand_for(self.market).promise(self.catalog, self.outcome, self.options)

    @cached_property
    def _short_rows(self) -> Ints:
        level = demand_for(self.market).level(self.catalog)
        return rows_of(self.catalog)[self.chosen | shortlist(self.catalog, level, self.promise, SHORTLIST)]

    def loss(self, other: Outcome) -> float:
        """How much less than the answer another lineup earns. A difference within the solvers' tolerance is none."""
        loss = self.outcome.profit - other.profit
        return 0.0 if abs(loss) <= self.noise(other) else loss

    def loss_with(self, other: Alternative) -> float:
        """The same for a lineup that is rounded for print too. A difference that only the rounding makes is none."""
        loss, unrounded = self.loss(other.outcome), self.exact.profit - other.exact.profit
        return loss if abs(unrounded) > self.noise(other.exact) and loss * unrounded > 0 else 0.0

    def noise(self, other: Outcome) -> float:
        unsolved = 3 * TOLERANCE * abs(self.outcome.profit) if self.options.prices == "optimize" else 0.0
        return unsolved + 1e-10 * max(other.turnover, self.outcome.turnover)

    def best(
        self,
        catalog: Catalog | None = None,
        market: Market | None = None,
        options: Options | None = None,
        *,
        keep: int = -1,
        whole: bool = True,
        enough: float = np.inf,
    ) -> Alternative | None:
        """The best lineup after a change, or None if the rules or the market then allow no best one.

        A lineup that was only evaluated is evaluated again. The row `keep` stays on the shortlist, and without `whole`
        a large catalog is solved on the shortlist in any case. A lineup that earns over `enough` need not be the best.
        """
        catalog = self.catalog if catalog is None else catalog
        market, options = market or self.market, options or self.options
        if self.evaluated or not (len(catalog) or options.min_network):
            return Alternative(outcome(catalog, market), True, options)
        if not len(catalog):
            return None
        started = search_time()
        try:
            return self._search(catalog, market, options, keep, whole, enough)
        except (InfeasibleError, InputError):
            return None
        finally:
            self._left -= search_time() - started

    def _search(
        self, catalog: Catalog, market: Market, options: Options, keep: int, whole: bool, enough: float
    ) -> Alternative:
        # Each solve may take a tenth of what is left, so the later ones are never left with nothing.
        seconds, found = max(self._left, 0.0) / 10, []
        if not self.large or (whole and self._left_for_whole > 0):
            started = search_time()
            solution = best_lineup(catalog, market, options, Clock(seconds), enough=enough)
            self._left_for_whole -= search_time() - started
            if solution.status in SURE or (solution.status not in _CUT_SHORT and solution.outcome.profit > enough):
                return Alternative(solution.outcome, solution.status in SURE, options)
            if solution.status not in _CUT_SHORT:  # it ended with a gap, so the answer's own prices may earn more
                found = [solution.outcome, *self._from_the_answer(catalog, market, options)]
                return Alternative(max(found, key=lambda one: one.profit), False, options)
            self._left_for_whole = 0.0
            found.append(solution.outcome)
        if self.large:
            short = catalog.take(np.flatnonzero(np.isin(rows_of(catalog), np.append(self._short_rows, keep))))
            found += _if_feasible(short, market, options, Clock(seconds))
        found += self._from_the_answer(catalog, market, options)
        # Only the whole catalog can show that the rules cannot be met, which takes no search.
        found = found or [best_lineup(catalog, market, options, Clock(0)).outcome]
        return Alternative(max(found, key=lambda one: one.profit), False, options)

    def _from_the_answer(self, catalog: Catalog, market: Market, options: Options) -> list[Outcome]:
        """The best part of the answer's own lineup at its own prices, which a search cut short may not reach."""
        rows = rows_of(catalog)
        _, here, there = np.intersect1d(rows, rows_of(self.outcome.lineup), return_indices=True)
        if not len(here) or (catalog.required is not None and catalog.required[here].sum() < catalog.required.sum()):
            return []
        given = Options("given", "exact", options.max_products, options.min_network)
        return _if_feasible(catalog.take(here, self.outcome.price[there]), market, given, Clock(1))


def _priced_as(catalog: Catalog, result: Outcome) -> Catalog:
    _, here, there = np.intersect1d(rows_of(catalog), rows_of(result.lineup), return_indices=True)
    price = catalog.prices.copy()
    price[here] = result.price[there]
    return replace(catalog, price=price)


def _if_feasible(catalog: Catalog, market: Market, options: Options, clock: Clock) -> list[Outcome]:
    try:
        return [best_lineup(catalog, market, options, clock).outcome]
    except InfeasibleError:
        return []
