"""Optimized prices under a user's F_Q: the best lineup at each network size, searched over the sizes.

Nothing is known about how such valuations move between the sizes tried, so the search gives no bound.
"""

import numpy as np

from tierwise.arrays import Floats
from tierwise.model.demand import Demand
from tierwise.model.equilibrium.curve import EntryCurve
from tierwise.solvers.clock import Clock, OutOfTimeError
from tierwise.solvers.optimized.cutoffs import Products
from tierwise.solvers.optimized.refinement import Plan, Zoom
from tierwise.solvers.optimized.search import sorted_products
from tierwise.solvers.problem import Problem, Search

_PEAKS, _ROUNDS = 3, 13


def solve_moving(problem: Problem, search: Search, clock: Clock) -> None:
    candidates = problem.candidates()
    if not len(candidates):
        return
    products, curve = sorted_products(problem, candidates), problem.demand.curve
    if problem.min_network:
        curve = curve.including(np.array([-problem.min_network]))
    plans: dict[float, Plan] = {}

    def values(sizes: Floats, tolerance: float) -> Floats:
        nonlocal curve
        curve = curve.including(-sizes)
        for size in sizes:
            plans[size] = _at_size(problem, products, curve, size, tolerance)
            clock.tick("Comparing network sizes")
        return np.array([plans[size].value for size in sizes])

    try:
        sizes = curve.size[curve.size >= problem.min_network]
        value = np.concatenate([[-np.inf], values(sizes, 1e-5), [-np.inf]])
        peaks = np.flatnonzero((value[1:-1] > value[:-2]) & (value[1:-1] >= value[2:]))
        for peak in peaks[np.argsort(-value[peaks + 1])][:_PEAKS].tolist():
            around, top = sizes, peak
            for _ in range(_ROUNDS if value[peak + 1] > value.max() - 0.05 * abs(value.max()) else 0):
                ends = around[max(top - 1, 0)], around[top], around[min(top + 1, len(around) - 1)]
                around = np.unique([np.linspace(*ends[:2], 5), np.linspace(*ends[1:], 5)])[::-1]
                top = int(values(around, 1e-11).argmax())
    except OutOfTimeError:
        _keep_best(problem, products, plans, search)
        raise
    _keep_best(problem, products, plans, search)


def _keep_best(problem: Problem, products: Products, plans: dict[float, Plan], search: Search) -> None:
    """A plan just past a tipping point does not hold, so the model has the last word."""
    for plan in sorted(plans.values(), key=lambda plan: -plan.value):
        if plan.value <= search.floor(1e-9):
            break
        chosen = products.product[plan.path]
        result = problem.complete(chosen, plan.prices)
        if result.network_size >= problem.least_size:
            search.consider(problem.value(result), chosen, plan.prices)


def _at_size(problem: Problem, products: Products, curve: EntryCurve, size: float, tolerance: float) -> Plan:
    """The best plan in the market frozen at one network size, from the entry products that can hold that size."""
    demand = problem.demand
    benefit, distribution = float(demand.network.benefit(size)), demand.distribution(size)
    frozen = Demand(distribution, demand.network.model_copy(update={"strength": benefit, "curve": np.ones_like}))
    point = int(np.searchsorted(curve.position, -size))
    prices = curve.worth[: point + 1, None] * products.quality + curve.bonus[: point + 1, None]
    barred = np.where(prices[-1] > prices[:-1].max(axis=0, initial=-np.inf), 0.0, np.inf)
    cutoff = distribution.cutoff(size)
    grid = frozen.curve.including(np.array([cutoff]))
    zoom = Zoom(products._replace(barred=barred), grid, frozen.network, (cutoff, cutoff), stable=False)
    while (barred == 0).any() and zoom.refine(-np.inf, Clock(), tolerance):
        pass
    return zoom.plan
