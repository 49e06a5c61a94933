"""The best lineup at freely optimized prices."""

import numpy as np

from tierwise.errors import InputError
from tierwise.model.arrays import Ints
from tierwise.model.curve import EntryCurve
from tierwise.model.network import Network
from tierwise.solvers.clock import Clock, OutOfTimeError
from tierwise.solvers.cutoffs import Products
from tierwise.solvers.problem import SIZE_SLACK, Problem, Search
from tierwise.solvers.shortlist import below_hulls, thinned
from tierwise.solvers.zoom import Zoom

# The sizes at which each reduction starts to pay.
HULL_FROM = 60
THIN_FROM = 1500
_THINNING_LOSS = 5e-8


def sorted_products(problem: Problem, products: Ints) -> Products:
    quality = problem.quality[products]
    order = np.argsort(quality)
    ranked = quality[order]
    if not (ranked[1:] > ranked[:-1]).all():
        order = np.lexsort((products, problem.fixed[products], problem.cost[products], quality))
    products = products[order]
    columns = (problem.cost[products], problem.fixed[products], problem.slot[products])
    return Products(
        products, np.ascontiguousarray(ranked, dtype=float), *columns, np.zeros(len(products)), problem.layers
    )


def solve_optimized(problem: Problem, search: Search, clock: Clock) -> None:
    """Ignores the ladder and the price bounds."""
    everything = problem.candidates()
    if not len(everything):
        search.bound = search.value
        return
    _check_bounded(problem)
    search.exact = not problem.demand.curve.smooth
    search.bound = _crude_bound(problem)
    search.noise = 1e-15 * search.bound
    if len(everything) <= HULL_FROM:
        _solve(problem, sorted_products(problem, everything), search, clock)
        return
    optional = everything if not len(problem.required) else np.setdiff1d(everything, problem.required)
    short = (
        sorted_products(problem, below_hulls(optional, problem.quality, problem.cost, problem.fixed))
        if len(optional)
        else None
    )
    kept, slack = (optional if short is None else short.product), 0.0
    if short is not None and len(kept) > HULL_FROM * 2:
        few = np.union1d(kept[np.linspace(0, len(kept) - 1, HULL_FROM // 2 + 2).astype(np.intp)], problem.required)
        _solve(problem, sorted_products(problem, few), search, Clock(), whole=False)
        if len(kept) > THIN_FROM:
            # A few atoms leave so small a grid that every product can be tried, and the answer stays exact.
            if not search.exact or len(kept) * len(problem.demand.curve.size) > 100_000_000:
                slack, search.exact = _THINNING_LOSS * abs(problem.profit(search.value)) / problem.market.size, False
            kept = kept[thinned(short.quality, short.cost, short.fixed, slack)]
    products = sorted_products(problem, np.union1d(kept, problem.required))
    if problem.demand.network.form != "additive" or problem.demand.network.strength == 0:
        _solve(problem, products, search, clock, slack=slack)
        return
    # In the additive form a stand-in for the entry product may not hold the network at the same size. So the short
    # list bounds the whole catalog only if unstable sizes are allowed. That is usually no gain.
    _solve(problem, products, search, clock, whole=False)
    loose = Zoom(products, *_setting(problem), stable=False)
    while loose.refine(search.floor(1e-7), clock):
        clock.tick("Optimizing prices")
    search.bound = min(search.bound, max(loose.bound + slack, search.value))
    if loose.bound > search.floor(1e-12 if search.exact else 1e-7):
        _solve(
            problem, _with_possible_entries(problem, products, everything, search, clock), search, clock, slack=slack
        )


def _with_possible_entries(
    problem: Problem, short: Products, everything: Ints, search: Search, clock: Clock
) -> Products:
    """The short list, and every product below the short-listed one that follows the last entry product in the running.

    Only a stand-in of lower quality than the entry product can upset the equilibrium.
    """
    products = sorted_products(problem, everything)
    rough = Zoom(products, *_setting(problem), stable=True)
    rough.refine(np.inf, clock)
    highest = products.quality[rough.entering > search.floor()].max(initial=0.0)
    if short.fixed.min() < short.fixed.max():
        return products
    limit = short.quality[min(int(np.searchsorted(short.quality, highest)), len(short.quality) - 1)]
    return sorted_products(problem, np.union1d(short.product, products.product[products.quality <= limit]))


def _setting(problem: Problem) -> tuple[EntryCurve, Network, tuple[float, float]]:
    demand, last = problem.demand, np.inf
    curve = demand.curve
    if problem.min_network > 0:
        # The minimum may be the size of a whole segment, and then rounding must not hide the gap in valuations above it.
        last, safe = (
            demand.distribution().cutoff(problem.min_network * (1 + SIZE_SLACK * side)) for side in (-0.9, 0.01)
        )
        last = safe if curve.smooth and last - safe < 1e-9 * last and problem.min_network < 1 else last
        curve = curve.including(np.array([last])) if curve.smooth else curve
    return curve, demand.network, (-np.inf, last)


def _solve(
    problem: Problem,
    products: Products,
    search: Search,
    clock: Clock,
    *,
    whole: bool = True,
    slack: float = 0.0,
) -> None:
    """With `whole`, the products stand in for the catalog to within `slack`, and so bound it."""
    zoom = Zoom(products, *_setting(problem), stable=True)
    try:
        for _ in range(200):
            more = zoom.refine(search.floor(), clock)
            if whole:
                search.bound = min(search.bound, max(zoom.bound + slack, search.value))
            if not more:
                break
            clock.tick("Optimizing prices")
    except OutOfTimeError:
        # An unfinished plan near a tipping point has only a rough value, so the model prices it.
        chosen, prices = products.product[zoom.plan.path], zoom.plan.prices
        if len(chosen):
            search.consider(problem.value(problem.complete(chosen, prices)), chosen, prices)
        raise
    if zoom.bound > search.floor():
        search.consider(zoom.plan.value, products.product[zoom.plan.path], zoom.plan.prices)


def _crude_bound(problem: Problem) -> float:
    """Every buyer takes the best quality at the lowest cost, and the whole network's benefit is charged for."""
    curve = problem.demand.curve
    scale, shift, bonus = problem.demand.network.terms(1.0)
    revenue = max(float((curve.size[:-1] * curve.position[1:]).max(initial=0.0)), float(curve.position[0]))
    return float((revenue * scale + shift) * problem.quality.max() + bonus - min(problem.cost.min(), 0.0))


def _check_bounded(problem: Problem) -> None:
    curve = problem.demand.curve
    if problem.demand.distribution().parts and curve.size[-1] > 0 and not len(problem.demand.distribution().atoms):
        revenue = curve.size * curve.position
        if revenue[-1] > 0.5 * revenue.max():
            raise InputError(
                "The valuations have so heavy a tail that revenue does not fall as the price rises, so no price is "
                "best. Use a distribution with a lighter tail, or set a max_price for every product."
            )
