"""Work out a package: the search, the held-out profit and the alternatives, with every figure from the model."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tierwise.core.arrays import Flags
from tierwise.core.messages import Key, Message, Option, as_share, label
from tierwise.demand.respondents.kind import Respondents
from tierwise.demand.respondents.words import LEAST_SAMPLE, SAFER_PRICE, held_by_range
from tierwise.errors import InfeasibleError, InputError
from tierwise.model.catalog import Catalog
from tierwise.model.ladder import Ladder
from tierwise.model.market import Market, demand_for, keys_of
from tierwise.model.options import Options, of_the_market
from tierwise.model.outcome import Outcome, outcome
from tierwise.model.rules import PriceLimits
from tierwise.model.solution import TOLERANCE, Solution, Status
from tierwise.packaging.annealing import Steps
from tierwise.packaging.choosing import Candidate, Chooser, Move
from tierwise.packaging.features import Features
from tierwise.packaging.held_out import CrossValidation, HeldOut, Offering, Safer
from tierwise.packaging.search import Problem, Tiers
from tierwise.report import text
from tierwise.results.answer import Answer
from tierwise.results.cents import as_typed, decimals_of
from tierwise.results.checks.today import CUSTOMERS
from tierwise.results.data import as_data
from tierwise.search.clock import Clock, OutOfTimeError

MOST_PAIRS = 50_000_000
"""Features times rows of respondents, with a row for each set of rivals that they may consider."""
_CENTS_FROM = 100
"""Prices that have no ladder are in whole cents, unless a typical one is fewer cents than this."""
_SEARCHING = 0.6
"""The part of a time limit after which the search gives way to the held-out profit and the alternatives."""


@dataclass(frozen=True, eq=False)
class Question:
    features: Features
    market: Market
    options: Options
    tiers: int
    free_tier: bool = False
    min_price: float | None = None
    max_price: float | None = None
    today: Catalog | None = None

    @property
    def demand(self) -> Respondents:
        demand = demand_for(self.market)
        assert isinstance(demand, Respondents)
        return demand

    @property
    def default_cap(self) -> float | None:
        """The highest price that the respondents saw, where the user has set no limit."""
        shown = keys_of(self.market).price_range
        return None if shown is None or self.max_price is not None else max(shown[1], self.min_price or 0.0)


@dataclass(frozen=True)
class Count:
    """The best found with some number of tiers, among the respondents themselves."""

    tiers: int
    profit: float
    prices: list[float]
    real: bool
    """False where only logit's gain from variety speaks for the last tier."""


@dataclass(frozen=True)
class FeatureMove:
    """What a feature's move costs in profit, once prices follow. None where it cannot move."""

    feature: str
    first_tier: int | None
    """The lowest that has it, or a higher level of it, counting from 1."""
    down: float | None
    up: float | None
    instead: float | None
    """For a level that has no order, such as a brand: if all tiers had it in place of theirs."""


@dataclass(frozen=True, eq=False)
class PackageAnswer:
    question: Question
    answer: Answer
    held: Flags
    """For each tier, its features."""
    counts: list[Count]
    held_out: HeldOut | None
    """None for segments, for no tiers, and where the search was stopped first."""
    moves: list[FeatureMove]
    without_variety: bool
    """Whether the tiers were chosen, and their moves costed, without logit's gain from variety."""
    profit_without_variety: float | None
    """Under logit, with two tiers or more: in the sample, if more tiers won no buyers by their mere number."""
    today: Outcome | None
    safer: Safer | None
    """None unless the network may not hold at the prices that are best for the sample, and lower ones pay."""

    @property
    def is_sample(self) -> bool:
        return self.question.demand.section.count >= LEAST_SAMPLE

    def features_of(self, tier: int) -> list[str]:
        return [self.question.features.names[feature] for feature in np.flatnonzero(self.held[tier])]

    def to_dict(self) -> dict[str, Any]:
        data, question = self.answer.to_dict(), self.question
        for tier, product in enumerate(data["products"]):
            product["features"] = self.features_of(tier)
        rules = {
            "min_price": question.min_price,
            "max_price": question.max_price,
            "max_change": question.options.max_change,
        }
        data["rules"] = {name: value for name, value in (data["rules"] | rules).items() if value is not None}
        data["rules"] |= {"tiers": question.tiers, "free_tier": question.free_tier}
        data["method"] = "annealing"
        current = None
        if self.today is not None:
            gain = self.answer.outcome.profit - self.today.profit
            current = {"profit": self.today.profit, "network_size": self.today.network_size, "gain": gain}
        found = {"held_out": self.held_out, "by_tiers": self.counts, "feature_moves": self.moves, "safer": self.safer}
        data |= {key: as_data(value) for key, value in found.items()}
        return data | {"current": current, "profit_without_variety": self.profit_without_variety}


def solve(question: Question) -> PackageAnswer:
    """Raises InputError and InfeasibleError. After Ctrl-C or the time limit, whatever is known by then is kept."""
    bounds, seconds = _price_bounds(question), question.options.time_limit
    problem, clock = _problem(question, bounds), Clock(seconds)
    chooser = Chooser(problem, question.tiers, Clock(seconds and seconds * _SEARCHING))
    today = None if question.today is None else outcome(question.today, question.market)
    status: Status = "time_limit"
    held_out, safer, moves = None, None, []
    try:
        with suppress(OutOfTimeError):
            chooser.search()
            status = "unproven"
        chooser.set_clock(clock)
        if _offered(question, chooser.chosen):
            if question.demand.section.count >= LEAST_SAMPLE:
                validation = _cross_validate(question, problem, chooser, today)
                held_out = validation.held_out
                safer = validation.safer(clock)
            moves = chooser.moves()
    except clock.stops as error:
        status = clock.stop(error)
        if chooser.chosen is None and status != "time_limit":
            raise
    chosen = chooser.chosen
    if chosen is None and (question.options.min_network or question.free_tier or not chooser.candidates):
        raise InfeasibleError(_conflict(question, problem))
    tiers = (
        chosen.tiers
        if chosen and _offered(question, chosen)
        else Tiers(np.zeros(len(question.features), dtype=np.intp), np.empty(0), 0.0)
    )
    if safer is not None:
        safer = replace(safer, prices=list(map(as_typed, problem.lowered(tiers.prices, safer.cut).tolist())))
    held = question.features.held(tiers.design, len(tiers.prices))
    size, sober = question.market.size, chooser.without_variety(tiers)
    counts = [
        Count(count, one.tiers.value * size, one.tiers.prices.tolist(), one.is_real)
        for count, one in sorted(chooser.candidates.items())
        if one.tiers.value > -math.inf
    ]
    return PackageAnswer(
        question,
        _answer(question, bounds, tiers, held, status, safer),
        held,
        counts,
        held_out,
        _in_money(question, tiers, moves),
        chosen is not None and not chosen.variety,
        sober * size if sober is not None and math.isfinite(sober) else None,
        today,
        safer,
    )


def _offered(question: Question, chosen: Candidate | None) -> bool:
    """Offering nothing is better than a loss, unless a rule asks for a tier."""
    return chosen is not None and (chosen.tiers.value > 0 or question.free_tier or bool(question.options.min_network))


def _price_bounds(question: Question) -> Catalog:
    """A product for each tier, and for one more, with the bounds on its price."""
    count, options, today = question.tiers + 1, question.options, question.today
    highest = question.default_cap if question.max_price is None else question.max_price
    floor, cap = (np.full(count, np.nan if bound is None else bound) for bound in (question.min_price, highest))
    if floor[0] > cap[0]:
        fault = "The rules conflict: {floor} is above {cap}."
        raise InfeasibleError(
            Message("bounds-crossed", fault, "Change one.", floor=label("min_price"), cap=label("max_price"))
        )
    if options.max_change is not None and today is None:
        fault, remedy = (
            "{rule} keeps prices near today's, but those are not given.",
            "Give today's tiers with {today}, or leave it out.",
        )
        raise InputError(
            Message("change-without-today", fault, remedy, rule=label("max_change"), today=label("current"))
        )
    prices = np.append([] if today is None else np.sort(today.prices), np.full(count, np.nan))[:count]
    if question.free_tier:
        floor[0] = cap[0] = prices[0] = 0.0
    blank = np.full(count, np.nan)
    names = np.array(_names(question, count), dtype=object)
    return options.bounded(
        Catalog(blank, blank, prices, min_price=floor, max_price=cap, names=names, source="today's tiers")
    )


def _names(question: Question, count: int) -> list[str]:
    """None is a column of the respondents, which would give that tier a worth of its own."""
    people, names = question.demand.section, [f"Tier {tier + 1}" for tier in range(count)]
    while any(map(people.header, names)):
        names = [f"New {name.lower()}" for name in names]
    return names


def _problem(question: Question, bounds: Catalog) -> Problem:
    features, people, audience = question.features, question.demand.section, question.demand.audience
    if len(features) * len(audience) > MOST_PAIRS:
        fault = "{features} features for {rows:,} rows of respondents are past the limit of {most:,} pairs."
        facts = {"features": len(features), "rows": len(audience), "most": MOST_PAIRS}
        raise InputError(Message("too-many-pairs", fault, "Use fewer of either.", at=features.source, **facts))
    limits = PriceLimits.of(bounds, question.options)
    if limits.shut_out[: question.tiers].any():
        tier = int(limits.shut_out.argmax())
        fault = "The rules conflict: {step} and {ending} allow {tier} no price from {low:g} to {high:g}."
        rules = {
            "step": label("price_step"),
            "ending": label("price_ending"),
            "low": limits.floor[tier],
            "high": limits.cap[tier],
        }
        raise InfeasibleError(
            Message("shut-out", fault, "Widen the range, or use a smaller step.", tier=bounds.name(tier), **rules)
        )
    steps = Steps(
        np.zeros(len(audience)) if people.base is None else people.base[audience.row],
        features.steps(features.worth(people)).take(audience.row, axis=1),
        features.steps(features.cost),
        features.needs,
        features.everywhere,
        features.earliest,
        features.shared,
    )
    fixed_cost = question.market.fixed_cost / question.market.size
    problem = Problem(audience, steps, limits, fixed_cost, question.options.min_network or 0.0)
    cent = 10.0 ** -decimals_of(question.market)
    in_cents = replace(limits, ladder=Ladder(cent, None))
    if limits.step or problem.typical_price < _CENTS_FROM * cent or in_cents.shut_out.any():
        return problem
    return replace(problem, limits=in_cents)


def _conflict(question: Question, problem: Problem) -> str:
    if problem.first_tiers(1) is None:
        fault = "The rules conflict: no feature is allowed in the lowest tier."
        return Message(
            "empty-lowest-tier",
            fault,
            "Empty a cell under {column}.",
            at=question.features.source,
            column=Key("from_tier"),
        )
    widest = problem.widest_network()
    return Message(
        "network-out-of-reach",
        "The rules conflict: {rule} is {wanted}, but no tiers were found that reach it. One tier with all that it "
        "may have reaches {reach} at the lowest price allowed.",
        "Lower {rule}, or let the prices fall.",
        rule=Option("min_network", typed="min_network"),
        wanted=as_share(problem.min_network),
        reach=of_the_market(math.floor(widest * 1e6) / 1e6),
    )


def _cross_validate(question: Question, problem: Problem, chooser: Chooser, today: Outcome | None) -> CrossValidation:
    demand, size, before = question.demand, question.market.size, None
    if today is not None:
        before = Offering(
            demand.worth(today.lineup), today.price, today.lineup.cost, float(today.fixed_cost.sum()) / size
        )
    return CrossValidation(problem, demand.section.persons[demand.audience.row], chooser.choose_again, before, size)


def _answer(
    question: Question, bounds: Catalog, tiers: Tiers, held: Flags, status: Status, safer: Safer | None
) -> Answer:
    features, count, today = question.features, len(tiers.prices), question.today
    bounds = bounds.take(np.arange(count))
    lineup = features.lineup(held, tiers.prices, _names(question, count), features.source)
    notes = (*features.notes, *(() if today is None else today.notes))
    lineup = replace(lineup, min_price=bounds.min_price, max_price=bounds.max_price, notes=notes)
    if safer is not None:
        lineup = replace(lineup, extra={**lineup.extra, SAFER_PRICE: np.array(safer.prices)})
    result, claimed = outcome(lineup, question.market), tiers.value * question.market.size
    if abs(result.profit - claimed) > TOLERANCE * result.turnover:
        raise RuntimeError(
            f"The search expects a profit of {claimed!r}, but its tiers earn {result.profit!r}. "
            "This is a bug in Tierwise: please report it with the features and the market."
        )
    warnings = held_by_range(result, question.default_cap, question.options.ladder, label("max_price"))
    if safer is not None:
        prices = text.listing([text.price(price, decimals_of(question.market)) for price in safer.prices])
        warnings.append(
            "The best prices for these respondents are at the network's tipping point, so among other people it may "
            f"collapse. Charge {prices} instead."
        )
    return Answer(
        lineup,
        question.market,
        replace(question.options, max_change=None),
        Solution(result, status, notes=tuple(warnings)),
        stopped=True,  # tiers without the rules would be another search, and not a solve of this lineup
        sales=today if today is not None and CUSTOMERS in today.extra else None,
    )


def _in_money(question: Question, tiers: Tiers, moves: list[Move]) -> list[FeatureMove]:
    def money(loss: float | None) -> float | None:
        return None if loss is None else loss * question.market.size

    return [
        FeatureMove(name, int(first) + 1 if first < len(tiers.prices) else None, *map(money, move))
        for name, first, move in zip(question.features.names, tiers.design, moves, strict=False)
    ]
