"""The order of the search against rivals, and how much work each part gets."""

import math

import numpy as np

from tierwise.core.arrays import Floats, Ints
from tierwise.demand.vertical.solvers.problem import Problem, Search, require_a_best_price
from tierwise.demand.vertical.solvers.rivals.local import STAGE, LocalSearch
from tierwise.demand.vertical.solvers.rivals.objective import Objective
from tierwise.demand.vertical.solvers.rivals.reach import out_of_reach
from tierwise.demand.vertical.solvers.rivals.tree import Tree, first_offers
from tierwise.demand.vertical.solvers.rivals.tuning import BUDGET, TREE
from tierwise.errors import InfeasibleError
from tierwise.model.solution import TOLERANCE
from tierwise.search.clock import Clock

_MOST_CELLS = 4_000_000
"""Products times cells of valuation times rivals, in `ceiling`."""


def solve(problem: Problem, search: Search, clock: Clock, spare_time: float) -> None:
    """Improve the search's lineup and bound. Raises InfeasibleError where `min_network` is out of reach.

    If the usual work leaves a gap, the part `spare_time` of the time that is then left goes into narrowing it.
    """
    objective = Objective(problem, search)
    if not np.isfinite(objective.highest[objective.candidates]).all():
        require_a_best_price(problem.demand)
    search.exact, search.bound = not objective.continuous, ceiling(objective)
    local = LocalSearch(objective, clock)
    objective.judge(search.products, search.prices)
    local.first_lineup()
    if search.value == -np.inf:
        objective.judge(*_reaching(problem))
    tree = _search(objective, local, clock, np.inf)
    if spare_time and tree is None:  # the catalog was too large for the usual work, and needs larger nodes
        objective.most_offers = _largest_graph(objective)
        tree = _tree_of(objective, local, objective.candidates)
    if spare_time and tree is not None:
        _use_spare_time(objective, local, tree, clock, spare_time)


def _search(objective: Objective, local: LocalSearch, clock: Clock, enough: float) -> Tree | None:
    """Search until the best lineup is proven, is worth `enough`, or the work is done.

    Returns the tree if it holds every candidate, since only then is its bound that of the problem.
    """
    search = objective.search
    local.climb(objective.best, BUDGET.climb * BUDGET.unit)
    products = _shortlist(objective)
    complete = len(products) == len(objective.candidates)
    if (tree := _tree_of(objective, local, products)) is None:
        return None
    work = BUDGET.unit * (_tree_work(objective) if complete else BUDGET.gap[0])
    for done, part in ((0.0, 0.1), (0.1, 0.9)):  # a better lineup, found early, lets the rest of the tree drop more
        before, began = search.value, objective.work
        while (spent := (objective.work - began) / work) < part and search.value < enough and not tree.finished:
            clock.tick(STAGE, done + spent)
            if not tree.step((1 - done - spent) * work):
                break
            if complete:
                search.bound = min(search.bound, tree.bound)
        if not done and not (complete and tree.finished):
            local.explore(BUDGET.explore * BUDGET.unit)
        if not complete or (search.value > before and not tree.finished):
            local.climb(objective.best, BUDGET.climb * BUDGET.unit)
        if objective.continuous:
            local.polish(BUDGET.polish * BUDGET.unit)
    if not complete:
        return None
    search.bound = min(search.bound, tree.bound)
    return tree


def _use_spare_time(objective: Objective, local: LocalSearch, tree: Tree, clock: Clock, part: float) -> None:
    """Go on with the tree for a part of the time that is left."""
    search, seconds = objective.search, clock.seconds_left()
    while not tree.finished and (left := clock.seconds_left() - (1 - part) * seconds) > 0:
        clock.tick("Narrowing the gap", 1 - left / (part * seconds))
        before = search.floor(TOLERANCE)
        if not tree.step(left * BUDGET.unit):
            break
        if search.value > before:
            local.climb(objective.best, BUDGET.climb * BUDGET.unit)
            if objective.continuous:
                local.polish(BUDGET.polish * BUDGET.unit)
        search.bound = min(search.bound, tree.bound)


def _largest_graph(objective: Objective) -> int:
    return min(TREE.largest_graph, 2 * math.isqrt(TREE.most_values // objective.problem.layers))


def _tree_of(objective: Objective, local: LocalSearch, products: Ints) -> Tree | None:
    """None where the products are too many for one graph."""
    most = _largest_graph(objective)
    if len(products) > most or len((offers := first_offers(objective, products)).product) > most:
        return None
    return Tree(objective, local, offers, objective.search.bound)


def _tree_work(objective: Objective) -> float:
    return float(np.clip(len(objective.candidates) / 4, *BUDGET.gap)) if objective.continuous else BUDGET.proof


def _shortlist(objective: Objective) -> Ints:
    """The candidates; or, of too many, the best lineup and an even spread of qualities."""
    products = objective.candidates
    most_given = min(TREE.most_given, math.isqrt(TREE.most_values // objective.problem.layers))
    most = TREE.most_priced if objective.has_choice else most_given
    if len(products) <= most:
        return products
    by_quality = objective.efficient if objective.has_choice else products[np.argsort(objective.quality[products])]
    spread = by_quality[np.linspace(0, len(by_quality) - 1, most // 4).astype(int)]
    return np.union1d(np.union1d(objective.best.products[:most], objective.capped), spread)


def _reaching(problem: Problem) -> tuple[Ints, Floats]:
    """A lineup that meets `min_network`. An answer needs one, so this search ignores the time limit."""
    widest = Search(problem)
    widest.value, widest.bound = -np.inf, 1.0
    objective = Objective(problem, widest, for_reach=True)
    objective.judge(objective.capped, objective.lowest[objective.capped])
    if problem.limit is None:  # lower prices and more products never shrink the network
        widest.bound = objective.judge(*objective.cheapest(objective.candidates))
    else:
        clock = Clock()
        _search(objective, LocalSearch(objective, clock), clock, problem.least_size)
    if widest.value < problem.least_size:
        raise InfeasibleError(out_of_reach(objective))
    return widest.products, widest.prices


def ceiling(objective: Objective) -> float:
    """A bound for any number of products: the seller knows each customer's valuation and charges them for it."""
    if objective.for_reach:
        return 1.0
    problem, tables, products = objective.problem, objective.tables, objective.candidates
    if not len(products):
        return 0.0
    distribution, rivals = problem.demand.distribution(), len(tables.unaware)
    grid = distribution.grid
    count = max(_MOST_CELLS // (len(products) * (rivals + 1)), 8)
    edges = grid[np.unique(np.linspace(0, len(grid) - 1, min(count, len(grid))).astype(int))]
    masses = -np.diff(np.append(distribution.survival(edges), 0.0))
    only_atoms = not distribution.parts and len(edges) == len(grid)
    tops = edges if only_atoms else np.append(edges[1:], edges[-1])
    full = problem.demand.network.terms(1.0)
    quality, cost = objective.quality[products], problem.cost[products]
    lowest, highest = objective.lowest[products], objective.highest[products]
    total = 0.0
    for mass, bottom, top in zip(masses, edges, tops, strict=True):
        utilities = tables.lines[:, 0] * bottom + tables.lines[:, 1]
        outside = np.maximum(np.maximum.reduceat(utilities, tables.first_line[:-1]), 0.0) if rivals else np.empty(0)
        # Leaving a customer as much as one rival would loses them only to the rivals that leave more.
        left = np.append(0.0, outside)[:, None]
        chance = np.where(outside > left, tables.unaware, 1.0).prod(axis=1)
        price = full.worth(top, quality) * (1 + 1e-8) - tables.hassle - left * (1 - 1e-8)
        margin = np.max(np.minimum(price, highest) - cost, axis=1, where=price >= lowest, initial=0.0)
        total += mass * float((chance * margin).max())
    return max(total - float(objective.fixed[products].min()), 0.0)
