"""Drop the products that could not beat a known lineup even if their prices were free.

Price rules only take choices away, so this holds under any of them.
"""

import numpy as np

from tierwise.core.arrays import Floats, Ints
from tierwise.demand.vertical.solvers.optimized.cutoffs import Entries, GridPaths, Products, UpperGrid
from tierwise.demand.vertical.solvers.optimized.search import entry_range, sorted_products
from tierwise.demand.vertical.solvers.price_rules.tuning import TUNING
from tierwise.demand.vertical.solvers.problem import Problem
from tierwise.search.clock import Clock


def promising_products(problem: Problem, floor: float, clock: Clock) -> Ints:
    candidates = problem.candidates()
    curve, last = entry_range(problem)
    cells = np.flatnonzero(curve.real)
    curve = curve.including((curve.position[cells] + np.diff(curve.position)[cells] * [[0.25], [0.5], [0.75]]).ravel())
    if len(curve.size) * len(candidates) * problem.layers > TUNING.most_screened:
        return candidates
    products, grid = sorted_products(problem, candidates), UpperGrid(curve, problem.demand.network)
    points = np.flatnonzero(curve.position <= last)
    bounds = _entry_bounds(products, grid, points, clock)
    points, bounds = points[bounds > floor], bounds[bounds > floor]
    keep = np.isin(products.product, problem.required)
    levels = min(TUNING.screen_levels, len(np.unique(grid.effect[points])))
    groups = np.array_split(np.arange(len(points)), levels) if levels else []
    for done, group in enumerate(sorted(groups, key=lambda group: -bounds[group].max())):
        clock.tick("Screening products", done / levels)
        keep |= _through(products, grid, points[group]) > floor
        if keep.mean() > TUNING.poor_screen:
            return candidates
    return products.product[keep]


def _entry_bounds(products: Products, grid: UpperGrid, points: Ints, clock: Clock) -> Floats:
    """The most that a path entering at each point can earn. It is convex in the effect, so chords bound it."""
    effect = grid.effect[points]
    levels = np.unique(np.linspace(effect.min(), effect.max(), TUNING.screen_levels))
    entries = Entries(grid.worth, grid.bonus, np.zeros(len(grid.share), dtype=np.intp))
    totals = np.array([GridPaths(products, grid.share, grid.revenue(level), entries, clock).total for level in levels])
    return np.array([np.interp(own, levels, totals[:, point]) for point, own in zip(points, effect, strict=True)])


def _through(products: Products, grid: UpperGrid, entries: Ints) -> Floats:
    """For each product, a bound on the paths that hold it and enter at one of these points."""
    count, layers, fixed = len(products.quality), products.layers, products.fixed
    revenue, start = grid.revenue(grid.effect[entries].max()), entries[0]
    counted, none = products.slot > 0, np.full((layers, 1), -np.inf)

    def with_own_slot(value: Floats) -> Floats:
        return np.where(counted, np.vstack([np.full(count, -np.inf), value[:-1]]), value) if counted.any() else value

    def level(point: int) -> Floats:
        own: Floats = revenue[point] * products.quality - grid.share[point] * products.cost
        return own

    # Two upgrades at one cutoff would leave the product between them with no buyers, so one for each point is enough.
    after = np.zeros((len(revenue) + 1, layers, count))
    for point in range(len(revenue) - 1, start - 1, -1):
        own = level(point)
        lead = np.maximum.accumulate((with_own_slot(after[point + 1]) + own - fixed)[:, :0:-1], axis=1)
        after[point] = np.maximum(after[point + 1], np.hstack([lead[:, ::-1], none]) - own)
    before, best = np.full((layers, count), -np.inf), np.full(count, -np.inf)
    for point in range(start, len(revenue)):
        own = level(point)
        if point in entries:
            entering = grid.worth[point] * products.quality + grid.bonus[point] - grid.share[point] * products.cost
            before = np.maximum(before, with_own_slot(np.tile(entering - fixed, (layers, 1))))
        lead = np.maximum.accumulate((before - own)[:, :-1], axis=1)
        before = np.maximum(before, with_own_slot(np.hstack([none, lead])) + own - fixed)
        best = np.maximum(best, (before + after[point, ::-1]).max(axis=0))
    return best
