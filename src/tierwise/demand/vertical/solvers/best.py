"""Pick the solver for a problem, and let the model check its answer."""

import math
from dataclasses import replace

import numpy as np

from tierwise.core.messages import Key, Message, Option, joined, label
from tierwise.demand.best import active_rules, best_lineup
from tierwise.demand.vertical.demand import demand_of
from tierwise.demand.vertical.solvers.given.search import solve_given
from tierwise.demand.vertical.solvers.lineup import lineup_of
from tierwise.demand.vertical.solvers.multiplier import by_multiplier, learn
from tierwise.demand.vertical.solvers.optimized.moving import solve_moving
from tierwise.demand.vertical.solvers.optimized.search import solve_optimized
from tierwise.demand.vertical.solvers.paper import solve_paper
from tierwise.demand.vertical.solvers.price_rules.search import RangeSearch
from tierwise.demand.vertical.solvers.problem import Problem, Search
from tierwise.errors import InputError
from tierwise.model.catalog import Catalog
from tierwise.model.market import Market
from tierwise.model.options import Options
from tierwise.model.outcome import Outcome
from tierwise.model.solution import TOLERANCE, Solution, Status
from tierwise.search.clock import Clock

_FEW_LAYERS = 6
"""A higher `max_products` is first tried without layers. It changes the time taken, and never the answer."""
MULTIPLIER_FROM = 20_000
"""Products times layers. From here a multiplier is tried, which may move free prices' profit within the tolerance."""
_PROVEN_GAP, _ROUNDING = 1e-8, 1e-13
"""Parts of the turnover: what rounding can leave of an exact search's gap, and of any profit."""
_PRICE_RULES = {"price_step", "min_price", "max_price"}


def solve(catalog: Catalog, market: Market, options: Options, clock: Clock, enough: float) -> Solution:
    if options.method == "paper" and (rules := active_rules(catalog, options)):
        words, remedy = "The paper's algorithms have no business rules.", "Leave out {method}, or {rules}."
        named = joined(", ", map(Key, rules))
        raise InputError(Message("paper-rules", words, remedy, method=Option("method", typed="method"), rules=named))
    _check_market(market, options)
    problem = Problem(catalog, market, options)
    search = Search(problem)
    search.enough = (enough + problem.sunk) / market.size
    stopped: Status | None = None
    try:
        if (options.max_products or 0) > _FEW_LAYERS and (found := _without_layers(problem, search, options, clock)):
            return found
        _run(problem, search, options, clock)
    except clock.stops as error:
        stopped = clock.stop(error)
        if search.value == -math.inf:
            raise
    if options.method == "paper":
        return _paper_solution(problem, search, lineup_of(problem, search), options, stopped)
    return _checked(problem, search, stopped)


def _checked(problem: Problem, search: Search, stopped: Status | None) -> Solution:
    result = lineup_of(problem, search)
    _check(problem, search, result)
    return replace(_solution(problem, search, result, stopped), without_rules=search.without_rules)


def _solution(problem: Problem, search: Search, result: Outcome, stopped: Status | None) -> Solution:
    bound = max(problem.profit(search.bound), result.profit) if math.isfinite(search.bound) else None
    if search.bound <= search.value + search.noise:  # the two profits differ by rounding alone
        bound = result.profit
    status = stopped or _status(result, bound, search.exact)
    return Solution(result, status, result.profit if status == "optimal" else bound)


def _check_market(market: Market, options: Options) -> None:
    demand = demand_of(market)
    added = {"hassle": demand.hassle, "network.start": demand.start < 1, "rivals": demand.rivals}
    if options.method == "paper" and (keys := [key for key, given in added.items() if given]):
        words, remedy = "The paper's model has no {keys}.", "Leave out {method} to solve it."
        named = joined(" and no ", map(Key, keys))
        raise InputError(Message("paper-keys", words, remedy, keys=named, method=label("method")))
    if demand.moving and demand.carries:
        raise InputError(
            "With "
            + Key("network.start")
            + ", valuations that move with the network cannot be solved together with an additive "
            "network effect. Keep one of the two effects, or evaluate lineups of your own."
        )


def _run(problem: Problem, search: Search, options: Options, clock: Clock) -> None:
    if options.method == "paper":
        solve_paper(problem, search, clock, given=options.prices == "given")
    elif problem.demand.rivals:
        from tierwise.demand.vertical.solvers.rivals import search as rivals  # other markets should not wait for it

        rivals.solve(problem, search, clock, _spare_time(problem.catalog, options))
    elif options.prices == "given":
        solve_given(problem, search, clock)
    elif problem.demand.carries or _PRICE_RULES.intersection(active_rules(problem.catalog, options)):
        _with_price_rules(problem, search, options, clock)
    else:
        _solve_free(problem, search, clock)


def _spare_time(catalog: Catalog, options: Options) -> float:
    """The part of the user's time limit that may go into narrowing a gap. The rules' cost needs a solve of its own."""
    if options.time_limit is None:
        return 0.0
    return 0.75 if active_rules(catalog, options) else 1.0


def _without_layers(problem: Problem, search: Search, options: Options, clock: Clock) -> Solution | None:
    """Time and memory grow with `max_products`, so try without it. Returns the answer if that settles the problem."""
    assert problem.limit is not None
    unlimited = replace(options, max_products=None, time_limit=None)  # the clock still holds

    def solve(catalog: Catalog) -> Solution:
        return best_lineup(catalog, problem.market, unlimited, clock)

    if 0 < problem.limit < len(problem.catalog) and len(problem.catalog) * problem.layers > MULTIPLIER_FROM:
        tolerant = options.free_prices and problem.demand.curve.smooth
        settled = by_multiplier(problem, search, solve, clock, tolerant=tolerant)
        return _checked(problem, search, None) if settled else None
    found = solve(problem.catalog)  # a generous limit seldom binds
    can_narrow = problem.demand.rivals and found.status == "within_gap" and options.time_limit is not None
    if len(found.outcome.lineup) - len(problem.required) <= problem.limit and not can_narrow:
        return found
    learn(problem, search, found, 0.0)
    return None


def _solve_free(problem: Problem, search: Search, clock: Clock, floor: float = 0.0) -> None:
    (solve_moving if problem.demand.moving else solve_optimized)(problem, search, clock, floor)


def _with_price_rules(problem: Problem, search: Search, options: Options, clock: Clock) -> None:
    """The optimum without price rules bounds the search and starts it; if it meets them, it is the answer."""
    floor = float(problem.lowest.min(initial=0.0))
    catalog = replace(
        problem.catalog, min_price=np.full(len(problem.catalog), floor) if floor else None, max_price=None
    )
    free_problem = Problem(catalog, problem.market, replace(options, price_step=None, price_ending=None))
    free, finished = Search(free_problem), True
    try:
        _solve_free(free_problem, free, clock, floor)
    except clock.stops as error:
        clock.stop(error)
        finished = False
    except InputError:  # no free price is best, which does not matter if every price has a cap
        if not np.isfinite(problem.highest).all():
            raise
        finished = False
    search.bound, search.by_size = min(search.bound, free.bound), free.by_size
    other_rules = options.max_products is not None or options.min_network or len(problem.required)
    if finished and not floor and not problem.demand.carries and not other_rules:
        search.without_rules = _solution(free_problem, free, lineup_of(free_problem, free), None)
    within = (free.prices >= problem.lowest[free.products]) & (free.prices <= problem.highest[free.products])
    if not problem.ladder.step and within.all():
        search.try_out(problem, free.products, free.prices)
        if math.isfinite(free.bound) and search.floor(TOLERANCE / 2) >= free.bound:
            search.exact = free.exact and search.floor() >= free.bound
            return
    usable = np.isin(free.products, problem.candidates())
    RangeSearch(problem, search, clock).run(free.products[usable], free.prices[usable])


def _check(problem: Problem, search: Search, result: Outcome) -> None:
    claimed = problem.profit(search.value)
    # A network size at a tipping point is known to half the digits of the price.
    scale = result.turnover + problem.market.size * 1e-9 * float(np.abs(result.price).max(initial=0.0))
    if abs(result.profit - claimed) > TOLERANCE * scale or result.network_size < problem.least_size * (1 - 1e-7):
        raise RuntimeError(
            f"The solver expects a profit of {claimed!r}, but its prices earn {result.profit!r} with a network size "
            f"of {result.network_size!r}. This is a bug in Tierwise: please report it with the catalog and the market."
        )


def _status(result: Outcome, bound: float | None, exact: bool) -> Status:
    if bound is None:
        return "unproven"
    gap = bound - result.profit
    if gap <= 0 and not len(result.lineup):
        return "optimal"
    if exact and gap <= _PROVEN_GAP * result.turnover:
        return "optimal"
    return "within_tolerance" if gap <= TOLERANCE * abs(result.profit) + _ROUNDING * result.turnover else "within_gap"


def _paper_solution(
    problem: Problem, search: Search, result: Outcome, options: Options, stopped: Status | None
) -> Solution:
    claimed = problem.profit(search.value)
    if abs(claimed - result.profit) > TOLERANCE * result.turnover:
        note = f"The paper's algorithm expects a profit of {claimed:,.6g}; its prices really earn {result.profit:,.6g}."
        return Solution(result, stopped or "unproven", None, (note,))
    if not stopped and options.prices == "given" and not problem.demand.moving:
        return Solution(result, "optimal", result.profit)
    return Solution(result, stopped or "unproven")
