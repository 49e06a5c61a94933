"""A planned or evaluated launch together with the question that it answers, and its figures as plain data."""

from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from tierwise.core.arrays import Floats
from tierwise.core.messages import message_of
from tierwise.demand.best import active_rules
from tierwise.demand.vertical.units import unit_warnings
from tierwise.errors import InfeasibleError, InputError
from tierwise.launches import risks
from tierwise.launches.keywords import MOST_PERIODS
from tierwise.launches.plan import Plan, Timing
from tierwise.launches.search.search import Found, best_plan
from tierwise.launches.timeline import Timeline, extended, simulate
from tierwise.model.catalog import Catalog
from tierwise.model.market import Market, is_plain, keys_of
from tierwise.model.options import Options
from tierwise.model.outcome import outcome
from tierwise.search.clock import Clock

SCHEMA = 1
_SETTLED = 0.002
"""The listed timeline runs until the network and the profit are within this part of their range from their ends."""
_LAST_PERIODS = 12
"""And for at least so many periods of the last phase."""


@dataclass(frozen=True)
class Question:
    catalog: Catalog
    market: Market
    timing: Timing
    phases: int
    options: Options
    """Settled."""
    assumed: tuple[str, ...] = ()
    """The keywords that were left to their defaults, of those that the figures rest on."""


@dataclass(frozen=True)
class ProductFigures:
    name: str
    row: int
    price: float
    cost: float
    share: float
    """Of those who decide in the phase's last period."""


@dataclass(frozen=True)
class PhaseFigures:
    """The network is that at the phase's end. A phase with no end has the figures of the long run, and no total."""

    periods: int | None
    first_period: int
    products: list[ProductFigures]
    network_size: float
    customers: float
    profit: float | None
    profit_per_period: float
    present_value: float


@dataclass(frozen=True, eq=False)
class LaunchAnswer:
    question: Question
    timeline: Timeline
    found: Found | None
    """What the search found. For a seller's own plan it is there to compare with, and None if there could be none."""
    own: bool = False
    remarks: tuple[str, ...] = ()

    @cached_property
    def price_rises(self) -> list[risks.PriceRise]:
        return risks.price_rises(self.timeline)

    @cached_property
    def what_ifs(self) -> list[risks.WhatIf]:
        return risks.what_ifs(self.timeline)

    @property
    def rules(self) -> dict[str, Any]:
        """Those in force, each with its value. A column of the catalog has True."""
        options = self.question.options
        return {rule: getattr(options, rule, True) for rule in active_rules(self.question.catalog, options)}

    @cached_property
    def notes(self) -> tuple[str, ...]:
        asked, timeline = self.question, self.timeline
        notes = [*asked.catalog.notes, *self.remarks, *risks.decline(timeline)]
        if self.own:
            return (*notes, *risks.breaches(timeline, asked.catalog, asked.options))
        notes += unit_warnings(asked.catalog, asked.market, outcome(timeline.plan[-1].lineup, asked.market))
        if timeline.present_value < 0:
            notes.append("The business rules force a loss: not launching at all would earn more than this plan.")
        return (*notes, *risks.put_off(timeline, asked.options.min_network))

    @cached_property
    def periods(self) -> int:
        """How many the timeline lists."""
        timeline, last = self.timeline, sum(phase.periods or 0 for phase in self.timeline.plan)
        if timeline.ends:
            return last
        most = last + MOST_PERIODS
        periods = max(last + _LAST_PERIODS, (timeline.payback.break_even_period or 0) + 1)
        for values in (extended(timeline.network, most), timeline.profit(most)):
            moving = np.abs(values - values[-1]) > _SETTLED * np.ptp(values) + 1e-9 * np.abs(values[-1])
            periods = max(periods, int(np.flatnonzero(moving).max(initial=0)) + 2)
        return min(periods, most)

    @cached_property
    def discounted_profit(self) -> Floats:
        """Of each listed period."""
        return self.timeline.profit(self.periods) * self.timeline.timing.discount ** np.arange(self.periods)

    @cached_property
    def phases(self) -> list[PhaseFigures]:
        timeline, first, phases = self.timeline, 0, []
        profit, discounted = timeline.profit(self.periods), self.discounted_profit
        for phase, shares in zip(timeline.plan, timeline.shares, strict=True):
            lineup, periods = phase
            columns = np.c_[phase.lineup.prices, lineup.cost, shares[-1]].tolist()
            products = [ProductFigures(lineup.name(at), lineup.row(at), *row) for at, row in enumerate(columns)]
            if periods is None:
                size, total, each = timeline.final_size, None, timeline.long_run.profit
                value = timeline.present_value - float(discounted[:first].sum())
            else:
                span = slice(first, first + periods)
                size, total = float(timeline.network[span][-1]), float(profit[span].sum()) + 0.0
                each, value = total / periods, float(discounted[span].sum())
            phases.append(
                PhaseFigures(periods, first + 1, products, size, size * timeline.market.size, total, each, value)
            )
            first += periods or 0
        return phases

    @property
    def single_list(self) -> Timeline | None:
        """The best prices that never change, if any meet the rules."""
        return None if self.found is None else self.found.by_phases[0]

    @property
    def gain(self) -> float | None:
        """Over `single_list`."""
        return None if self.single_list is None else self.timeline.present_value - self.single_list.present_value

    @property
    def ceiling(self) -> float | None:
        """An estimate is raised to a seller's own plan, if the search could have chosen that plan."""
        found, asked = self.found, self.question
        if found is None or found.ceiling is None:
            return None
        if found.proven or not self.own or asked.options.prices == "given":
            return found.ceiling
        breaks_rules = any(risks.breaches(self.timeline, asked.catalog, asked.options))
        return found.ceiling if breaks_rules else max(found.ceiling, self.timeline.present_value)

    def to_dict(self) -> dict[str, Any]:
        asked, timeline, keys, found = self.question, self.timeline, keys_of(self.question.market), self.found
        by_phases = enumerate(found.by_phases if found else (), 1)
        return {
            "schema": SCHEMA,
            "status": "evaluated" if self.own or found is None else found.status,
            "search_status": found and found.status,
            "present_value": timeline.present_value,
            "phases": [asdict(phase) for phase in self.phases],
            "starting_network_size": timeline.size_before(0),
            "network_size": timeline.final_size,
            "customers": timeline.final_size * asked.market.size,
            **timeline.payback._asdict(),
            "single_list": self.single_list and _single_list(self.single_list),
            "gain_over_single_list": self.gain,
            "by_phases": [{"phases": count, "present_value": plan and plan.present_value} for count, plan in by_phases],
            "every_period": None
            if self.ceiling is None
            else {"present_value": self.ceiling, "proven": found and found.proven},
            "price_rises": [asdict(rise) for rise in self.price_rises],
            "what_if": [case.to_dict() for case in self.what_ifs],
            "prices": asked.options.prices,
            "max_phases": asked.phases,
            "pace": asked.timing.pace,
            "discount_rate": asked.timing.discount_rate,
            "paid": asked.timing.paid,
            "last_period": asked.timing.last_period,
            "assumed": list(asked.assumed),
            "currency": keys.currency,
            "period": keys.period,
            "rules": self.rules,
            "market": asked.market.to_dict() if is_plain(asked.market) else None,
            "notes": list(self.notes),
            "timeline": self._listed(),
        }

    def _listed(self) -> list[dict[str, Any]]:
        timeline, count = self.timeline, self.periods
        network, profit = extended(timeline.network, count), timeline.profit(count) + 0.0
        columns = {
            "period": np.arange(1, count + 1),
            "phase": extended(timeline.phase, count) + 1,
            "network_size": network,
            "customers": network * timeline.market.size,
            "profit": profit,
            "cumulative_profit": np.cumsum(profit),
            "cumulative_present_value": np.cumsum(self.discounted_profit),
        }
        rows = zip(*(column.tolist() for column in columns.values()), strict=True)
        return [dict(zip(columns, row, strict=True)) for row in rows]


def _single_list(timeline: Timeline) -> dict[str, Any]:
    (phase,) = timeline.plan
    products = [
        {"name": phase.lineup.name(at), "price": price} for at, price in enumerate(phase.lineup.prices.tolist())
    ]
    return {"present_value": timeline.present_value, "network_size": timeline.final_size, "products": products}


def plan_launch(asked: Question, clock: Clock) -> LaunchAnswer:
    """For given prices, every product must have one. Raises InputError and InfeasibleError."""
    found = best_plan(asked.catalog, asked.market, asked.timing, asked.phases, asked.options, clock)
    return LaunchAnswer(asked, found.best, found)


def evaluate_launch(asked: Question, clock: Clock, plan: Plan, notes: tuple[str, ...]) -> LaunchAnswer:
    """A seller's own plan, beside the best that the search finds."""
    timeline = simulate(plan, asked.market, asked.timing)
    try:
        return LaunchAnswer(asked, timeline, plan_launch(asked, clock).found, True, notes)
    except (InputError, InfeasibleError) as error:
        note = "Your plan is compared with no other. " + message_of(error)
        return LaunchAnswer(asked, timeline, None, True, (*notes, note))
