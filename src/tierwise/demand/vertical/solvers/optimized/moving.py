"""Optimized prices under a user's F_Q: the best lineup at each network size, searched over the sizes.

Nothing is known about how such valuations move between the sizes tried, so the search gives no bound.
"""

import numpy as np

from tierwise.core.arrays import Floats
from tierwise.demand.vertical.demand import Demand
from tierwise.demand.vertical.equilibrium.curve import EntryCurve
from tierwise.demand.vertical.solvers.optimized.cutoffs import Products
from tierwise.demand.vertical.solvers.optimized.entries import EntryRules
from tierwise.demand.vertical.solvers.optimized.refinement import Plan, Refinement
from tierwise.demand.vertical.solvers.optimized.search import sorted_products
from tierwise.demand.vertical.solvers.optimized.tuning import TUNING
from tierwise.demand.vertical.solvers.problem import Problem, Search
from tierwise.search.clock import Clock


def solve_moving(problem: Problem, search: Search, clock: Clock, floor: float = 0.0) -> None:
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
            plans[size] = _at_size(problem, products, curve, size, floor, tolerance)
            clock.tick("Comparing network sizes")
        return np.array([plans[size].value for size in sizes])

    try:
        sizes = curve.size[curve.size >= problem.min_network]
        value = np.concatenate([[-np.inf], values(sizes, TUNING.rough_gap), [-np.inf]])
        peaks = np.flatnonzero((value[1:-1] > value[:-2]) & (value[1:-1] >= value[2:]))
        peaks = peaks[value[peaks + 1] > value.max() - TUNING.near_the_best * abs(value.max())]
        for top in peaks[np.argsort(-value[peaks + 1])][: TUNING.peaks].tolist():
            around = sizes
            for _ in range(TUNING.peak_rounds):
                ends = around[max(top - 1, 0)], around[top], around[min(top + 1, len(around) - 1)]
                around = np.unique([np.linspace(*ends[:2], 5), np.linspace(*ends[1:], 5)])[::-1]
                top = int(values(around, TUNING.fine_gap).argmax())
    finally:  # a search that is stopped keeps its best plan too
        # A plan just past a tipping point does not hold, so the model has the last word.
        for plan in sorted(plans.values(), key=lambda plan: -plan.value):
            if plan.value <= search.floor(1e-9):
                break
            search.try_out(problem, products.product[plan.path], plan.prices)


def _at_size(
    problem: Problem, products: Products, curve: EntryCurve, size: float, floor: float, tolerance: float
) -> Plan:
    """The best plan in the market frozen at one network size, from the entry products that can hold that size."""
    demand = problem.demand
    benefit, distribution = float(demand.network.benefit(size)), demand.distribution(size)
    frozen = Demand(
        distribution,
        demand.network.model_copy(update={"strength": benefit, "curve": np.ones_like, "start": None}),
        demand.hassle,
    )
    price = _entry_prices(problem, products, curve, size, floor)
    cutoff = distribution.cutoff(size)
    grid, barred = frozen.curve.including(np.array([cutoff])), np.where(np.isnan(price), np.inf, 0.0)
    # What a dip on the way takes off the entry price comes off every price, as a cost of the entry product would.
    held_down = np.nan_to_num(curve.at(np.array([-size])).price(products.quality) - price)
    products = products._replace(barred=barred + held_down * size)
    refinement = Refinement(products, grid, EntryRules(frozen, rests=False), (cutoff, cutoff))
    while np.isfinite(barred).any() and refinement.refine(-np.inf, Clock(), tolerance):
        pass
    value, path, prices = refinement.plan
    if not len(path):
        return refinement.plan
    cut = held_down[path[0]]
    return Plan(value - cut * size, path, np.maximum(prices - cut, floor))


def _entry_prices(problem: Problem, products: Products, curve: EntryCurve, size: float, floor: float) -> Floats:
    """Each product's highest price, with hassle, at which the network rests at this size; NaN if there is none."""
    demand, point = problem.demand, int(np.searchsorted(curve.position, -size))
    prices = curve.worth[: point + 1, None] * products.quality + curve.bonus[: point + 1, None]
    price, rests = prices[-1], prices[-1] > prices[:-1].max(axis=0, initial=-np.inf)
    if demand.start < 1:
        worth = np.minimum(curve.worth[[point]], demand.growth.lowest_on_the_way(np.array([size])))
        price, rests = worth * products.quality, np.isclose(demand.growth.sizes(np.ones(1), worth), size, 1e-7, 0)
    return np.where(rests & (price >= floor + demand.hassle), price, np.nan)
