"""Pick the solver for a problem, and let the model check its answer."""

import math
from dataclasses import replace

import numpy as np

from tierwise.errors import InputError
from tierwise.model.catalog import Catalog
from tierwise.model.demand import demand_of
from tierwise.model.market import Market
from tierwise.model.outcome import Outcome
from tierwise.solvers.clock import Clock, OutOfTimeError
from tierwise.solvers.given.search import solve_given
from tierwise.solvers.optimized.moving import solve_moving
from tierwise.solvers.optimized.search import solve_optimized
from tierwise.solvers.options import RULES, Options
from tierwise.solvers.paper import solve_paper
from tierwise.solvers.price_rules.search import RangeSearch
from tierwise.solvers.problem import Problem, Search
from tierwise.solvers.rivals import solve_against_rivals
from tierwise.solvers.solution import TOLERANCE, Solution, Status

_FEW_LAYERS = 6
_PRICE_RULES = {"price_step", "min_price", "max_price"}


def active_rules(catalog: Catalog, options: Options) -> list[str]:
    """The names of the rules in force, for settled options."""
    rules = [rule for rule in RULES if getattr(options, rule) is not None]
    if options.prices == "optimize":
        columns = {"min_price": catalog.min_price, "max_price": catalog.max_price}
        rules += [rule for rule, column in columns.items() if column is not None and not np.isnan(column).all()]
    return rules + ["required"] * bool(catalog.required is not None and catalog.required.any())


def without_rules(catalog: Catalog, options: Options) -> tuple[Catalog, Options]:
    free = Options(options.prices, options.method, time_limit=options.time_limit)
    return replace(catalog, min_price=None, max_price=None, required=None), free


def best_lineup(catalog: Catalog, market: Market, options: Options, clock: Clock | None = None) -> Solution:
    """The most profitable lineup. For given prices, every product must have one.

    Raises InputError, and InfeasibleError where no lineup meets the rules.
    """
    options = options.settled(catalog)
    catalog = options.bounded(catalog)
    clock = clock or Clock(options.time_limit)
    if options.method == "paper" and (rules := active_rules(catalog, options)):
        raise InputError(f"The paper's algorithms have no business rules. Leave out method, or {', '.join(rules)}.")
    _check_market(market, options)
    if options.max_products is not None and options.max_products > _FEW_LAYERS:
        # Time and memory grow with the limit, and a generous one seldom binds.
        unlimited = best_lineup(catalog, market, replace(options, max_products=None), clock)
        if len(unlimited.outcome.lineup) <= options.max_products:
            return unlimited
    problem = Problem(catalog, market, options)
    search, finished = Search(problem), True
    try:
        _run(problem, search, options, clock)
    except OutOfTimeError:
        finished = False
    _prefer_first_names(problem, search)
    result = _without_idle_products(problem, search)
    if options.method == "paper":
        return _paper_solution(problem, search, result, options, finished)
    _check(problem, search, result)
    bound = max(problem.profit(search.bound), result.profit) if math.isfinite(search.bound) else None
    if search.bound <= search.value + search.noise:  # the two profits differ by rounding alone
        bound = result.profit
    status = _status(result, bound, finished, search.exact)
    return Solution(result, status, result.profit if status == "optimal" else bound)


def _check_market(market: Market, options: Options) -> None:
    demand = demand_of(market)
    added = {"hassle": demand.hassle, "network.start": demand.start < 1, "rivals": demand.rivals}
    if options.method == "paper" and (keys := [key for key, given in added.items() if given]):
        raise InputError(f"The paper's model has no {' and no '.join(keys)}. Leave out method (--method) to solve it.")
    if demand.moving and demand.carries:
        raise InputError(
            "With network.start, valuations that move with the network cannot be solved together with an additive "
            "network effect. Keep one of the two effects, or evaluate lineups of your own."
        )


def _run(problem: Problem, search: Search, options: Options, clock: Clock) -> None:
    if options.method == "paper":
        solve_paper(problem, search, clock, given=options.prices == "given")
    elif problem.demand.rivals:
        solve_against_rivals(problem, search, clock)
    elif options.prices == "given":
        solve_given(problem, search, clock)
    elif problem.demand.carries or _PRICE_RULES.intersection(active_rules(problem.catalog, options)):
        _with_price_rules(problem, search, options, clock)
    else:
        _solve_free(problem, search, clock)


def _solve_free(problem: Problem, search: Search, clock: Clock, floor: float = 0.0) -> None:
    (solve_moving if problem.demand.moving else solve_optimized)(problem, search, clock, floor)


def _with_price_rules(problem: Problem, search: Search, options: Options, clock: Clock) -> None:
    """The optimum without price rules bounds the search and starts it; if it meets them, it is the answer."""
    floor = float(problem.lowest.min(initial=0.0))
    catalog = replace(
        problem.catalog, min_price=np.full(len(problem.catalog), floor) if floor else None, max_price=None
    )
    free_problem = Problem(catalog, problem.market, replace(options, price_step=None, price_ending=None))
    free = Search(free_problem)
    try:
        _solve_free(free_problem, free, clock, floor)
    except OutOfTimeError:
        pass
    except InputError:  # no free price is best, which does not matter if every price has a cap
        if not np.isfinite(problem.highest).all():
            raise
    search.bound = free.bound
    within = (free.prices >= problem.lowest[free.products]) & (free.prices <= problem.highest[free.products])
    if not problem.ladder.step and within.all():
        result = problem.complete(free.products, free.prices)
        if result.network_size >= problem.least_size:
            search.consider(problem.value(result), free.products, free.prices)
        if math.isfinite(free.bound) and search.floor(TOLERANCE / 2) >= free.bound:
            search.exact = free.exact and search.floor() >= free.bound
            return
    usable = np.isin(free.products, problem.candidates())
    RangeSearch(problem, search, clock).run(free.products[usable], free.prices[usable])


def _prefer_first_names(problem: Problem, search: Search) -> None:
    """Of rows that differ in name alone, take the first in the alphabet, whatever the order of the rows."""
    names = problem.catalog.names
    if names is None or not len(search.products):
        return
    twins = np.flatnonzero(np.isin(problem.quality, problem.quality[search.products]))
    if len(twins) == len(search.products):
        return
    columns = (problem.quality, problem.cost, problem.fixed, problem.lowest, problem.highest)
    first: dict[tuple[float, ...], int] = {}
    for twin in sorted(
        twins[~np.isin(problem.quality[twins], problem.quality[problem.required])], key=names.__getitem__
    ):
        first.setdefault(tuple(column[twin] for column in columns), twin)
    search.products = np.array([first.get(tuple(column[one] for column in columns), one) for one in search.products])


def _without_idle_products(problem: Problem, search: Search) -> Outcome:
    """The search's lineup. A product with no fixed cost may be on a path and sell nothing: it is left out."""
    result = problem.complete(search.products, search.prices)
    idle = result.share <= 1e-14 * result.network_size
    if result.lineup.required is not None:
        idle &= ~result.lineup.required
    if not idle.any() or result.lineup.rows is None:
        return result
    rows = [problem.catalog.row(product) for product in search.products]
    sells = ~np.isin(rows, result.lineup.rows[idle])
    leaner = problem.complete(search.products[sells], search.prices[sells])
    same = leaner.profit >= result.profit - 1e-13 * result.turnover and leaner.network_size >= problem.least_size
    return leaner if same and not result.fixed_cost[idle].any() else result


def _check(problem: Problem, search: Search, result: Outcome) -> None:
    claimed = problem.profit(search.value)
    # A network size at a tipping point is known to half the digits of the price.
    scale = result.turnover + problem.market.size * 1e-9 * float(np.abs(result.price).max(initial=0.0))
    if abs(result.profit - claimed) > TOLERANCE * scale or result.network_size < problem.least_size * (1 - 1e-7):
        raise RuntimeError(
            f"The solver expects a profit of {claimed!r}, but its prices earn {result.profit!r} with a network size "
            f"of {result.network_size!r}. This is a bug in Tierwise: please report it with the catalog and the market."
        )


def _status(result: Outcome, bound: float | None, finished: bool, exact: bool) -> Status:
    if not finished:
        return "time_limit"
    if bound is None:
        return "unproven"
    gap = bound - result.profit
    if gap <= 0 and not len(result.lineup):
        return "optimal"
    if exact and gap <= 1e-8 * result.turnover:
        return "optimal"
    return "within_tolerance" if gap <= TOLERANCE * abs(result.profit) + 1e-13 * result.turnover else "within_gap"


def _paper_solution(problem: Problem, search: Search, result: Outcome, options: Options, finished: bool) -> Solution:
    claimed = problem.profit(search.value)
    if abs(claimed - result.profit) > TOLERANCE * result.turnover:
        note = f"The paper's algorithm expects a profit of {claimed:,.6g}; its prices really earn {result.profit:,.6g}."
        return Solution(result, "unproven" if finished else "time_limit", None, (note,))
    if finished and options.prices == "given" and not problem.demand.moving:
        return Solution(result, "optimal", result.profit)
    return Solution(result, "unproven" if finished else "time_limit")
