"""Find the best launch plan, and let the model check it."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from tierwise.core.arrays import Floats
from tierwise.core.messages import Command, Key, Message, as_share, fault
from tierwise.demand.best import best_lineup
from tierwise.demand.vertical.demand import demand_of
from tierwise.demand.vertical.solvers.problem import Problem, require_a_best_price
from tierwise.errors import InfeasibleError
from tierwise.launches.plan import Phase, Timing, with_last_period
from tierwise.launches.search.ceiling import Ceiling, DatedCeiling
from tierwise.launches.search.dynamics import Dynamics
from tierwise.launches.search.lists import Lists
from tierwise.launches.search.planner import Planner
from tierwise.launches.search.polish import finished, rounding_loss
from tierwise.launches.search.settings import PLANNER
from tierwise.launches.search.trials import Trial, Trials
from tierwise.launches.timeline import Timeline, simulate
from tierwise.model.catalog import Catalog, rows_of
from tierwise.model.market import Market, changed, keys_of
from tierwise.model.options import Options, of_the_market
from tierwise.model.rules import NETWORK_SLACK
from tierwise.model.solution import TOLERANCE, Status
from tierwise.report.text import counted
from tierwise.results.cents import for_print
from tierwise.search.clock import Clock, OutOfTimeError

MOST_PRODUCTS = 40
"""Under a network effect. The work grows with about the square of the number of products that a plan has on sale."""


@dataclass(frozen=True, eq=False)
class Found:
    """Plans as the model simulates them, and how good they are known to be."""

    by_phases: tuple[Timeline | None, ...]
    """The best of at most 1, 2, 3... phases, as far as the search went. None where none meets the rules."""
    status: Status
    ceiling: float | None = None
    """The value of the best plan with a new price list every period. None where time ran out."""
    proven: bool = False
    """Whether the ceiling is a bound, and not an estimate."""

    @property
    def best(self) -> Timeline:
        assert self.by_phases[-1] is not None
        return self.by_phases[-1]


def best_plan(catalog: Catalog, market: Market, timing: Timing, phases: int, options: Options, clock: Clock) -> Found:
    """For settled options. For given prices, every product must have one. Raises InputError and InfeasibleError."""
    phases = int(min(phases, timing.horizon))
    if not demand_of(market).has_network:
        return _without_network(catalog, market, timing, options, clock)
    if len(catalog) > MOST_PRODUCTS:
        raise fault(
            "too-many-to-launch",
            "A launch is planned from at most {most} products, but {source} has {count:,}.",
            "Keep those that {solve} offers, and the cheap ones that could open the launch.",
            most=MOST_PRODUCTS,
            source=catalog.source,
            count=len(catalog),
            solve=Command("solve"),
        )
    catalog = options.bounded(catalog)
    catalog = catalog.take(np.lexsort((rows_of(catalog), catalog.quality)))
    problem = Problem(catalog, market, replace(options, min_network=None))
    if not np.isfinite(problem.highest).all():
        require_a_best_price(demand_of(market))
    trials = Trials(Dynamics(problem, timing), Lists(problem), options.min_network or 0.0)
    plans, top = _search(trials, phases, keys_of(market).currency, clock)
    if plans[-1].shortfall:
        raise InfeasibleError(_out_of_reach(plans[-1], trials, phases, out_of_time=top is None))
    timelines: list[Timeline | None] = []
    for plan, before in zip(plans, [None, *plans], strict=False):
        same = plan is before
        timelines.append(timelines[-1] if same else _checked(plan, catalog, market, timing, trials.least))
    if top is None:
        return Found(tuple(timelines), "time_limit")
    found = Found(tuple(timelines), "unproven")
    # The plan is itself open to a seller who may change prices every period.
    return replace(found, ceiling=max(top * market.size, found.best.present_value) + 0.0)


def _search(trials: Trials, phases: int, currency: str | None, clock: Clock) -> tuple[list[Trial], float | None]:
    """The best plan of at most each number of phases, and the ceiling unless time ran out."""
    kind = DatedCeiling if trials.dynamics.timing.last_period else Ceiling
    planner, ceiling = Planner(trials, clock), kind(trials.dynamics, trials.lists, clock)
    plans: list[Trial] = []

    def add_phase(hints: Floats) -> None:
        with suppress(OutOfTimeError):
            planner.add_phase(hints)
        plan = finished(trials, planner.leader, currency, clock)
        plans.append(plan if not plans or plan.beats(plans[-1], PLANNER.worth_a_phase) else plans[-1])

    with suppress(OutOfTimeError):
        add_phase(planner.known)
        ceiling.improve(planner.known, vary=True)
        # A list that is best for one period is a good guess for a short phase.
        for _ in range(1, phases):
            clock.tick("Planning")
            add_phase(ceiling.best_lists)
        ceiling.improve(planner.known, vary=False)
        return plans, ceiling.value
    return plans, None


def _checked(plan: Trial, catalog: Catalog, market: Market, timing: Timing, least: float) -> Timeline | None:
    if plan.shortfall:
        return None
    phases = []
    for prices, periods in zip(plan.lists, plan.periods.tolist(), strict=True):
        on_sale = np.flatnonzero(~np.isnan(prices))
        phases.append(Phase(catalog.take(on_sale, prices[on_sale] + 0.0), periods or None))
    timeline = simulate(with_last_period(tuple(phases), timing.last_period), market, timing)
    _require_agreement(float(plan.value) * market.size, timeline, least)
    return timeline


def _require_agreement(claimed: float, timeline: Timeline, least: float) -> None:
    # The search's tables are accurate to a part of the whole market, however few of it buy.
    prices = sum(float(np.abs(phase.lineup.prices - phase.lineup.cost).sum()) for phase in timeline.plan)
    noise = 1e-10 * timeline.market.size * prices / (1 - timeline.timing.discount)
    wrong = abs(timeline.present_value - claimed) > TOLERANCE * timeline.turnover + noise
    if wrong or (least and timeline.final_size < least * (1 - NETWORK_SLACK)):
        raise RuntimeError(
            f"The solver expects a present value of {claimed!r}, but its plan earns {timeline.present_value!r} and "
            f"ends with a network size of {timeline.final_size!r}. This is a bug in Tierwise: please report it with "
            "the catalog and the market."
        )


def _out_of_reach(nearest: Trial, trials: Trials, phases: int, *, out_of_time: bool) -> str:
    reach = max(math.floor((trials.least - float(nearest.shortfall)) * 1e6 + 1e-3) / 1e6, 0.0)
    return Message(
        "network-out-of-reach",
        "The rules conflict: {rule} is {least:g}, but the largest final network that was found {limit} is {share}.",
        "Lower {rule} to {reach:g}, or allow {more}.",
        rule=Key("min_network"),
        least=as_share(trials.least),
        limit="in time" if out_of_time else f"with at most {counted(phases, 'phase')}",
        reach=as_share(reach),
        share=of_the_market(reach),
        more="more time" if out_of_time else "lower prices or more products",
    )


def _without_network(catalog: Catalog, market: Market, timing: Timing, options: Options, clock: Clock) -> Found:
    """The best single list is then that of `solve`, in a market of `size * pace * life` customers."""
    periods, life = timing.annuity(timing.horizon), timing.life()
    if timing.last_period is not None:
        dates = np.arange(timing.last_period)
        life = float(timing.discount**dates @ timing.life(timing.last_period - dates)) / periods
    solution = best_lineup(catalog, changed(market, size=market.size * timing.pace * life), options, clock)
    outcome = for_print(solution.outcome, options, rounding_loss(keys_of(market).currency)).outcome
    plan = with_last_period((Phase(replace(outcome.lineup, price=outcome.price), None),), timing.last_period)
    timeline = simulate(plan, market, timing)
    _require_agreement(outcome.profit * periods, timeline, 0.0)
    # Near the end a new customer pays only a few more times, so a product with a fixed cost may no longer be worth it.
    same_every_period = (
        timing.life(1) == timing.life(timing.horizon)
        or not timeline.ends
        or not catalog.fixed_costs(market.fixed_cost).any()
    )
    if solution.upper_bound is None or not same_every_period:
        return Found((timeline,), solution.status if solution.status == "time_limit" else "unproven")
    status, loss = solution.status, solution.outcome.profit - outcome.profit
    if status in ("optimal", "within_tolerance") and loss > 0:
        status = "within_tolerance" if loss <= TOLERANCE * abs(outcome.profit) else "within_gap"
    return Found((timeline,), status, max(solution.upper_bound * periods, timeline.present_value), proven=True)
