"""The best lineup at freely optimized prices."""

import numpy as np

from tierwise.arrays import Ints
from tierwise.errors import InputError
from tierwise.model.equilibrium.curve import EntryCurve
from tierwise.model.hull import contenders
from tierwise.solvers.clock import Clock, OutOfTimeError
from tierwise.solvers.optimized.cutoffs import Products
from tierwise.solvers.optimized.refinement import Zoom
from tierwise.solvers.optimized.shortlist import below_hulls, thinned
from tierwise.solvers.problem import SIZE_SLACK, Problem, Search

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
    products, slack = _short_list(problem, everything, search)
    if problem.demand.network.form != "additive" or problem.demand.network.strength == 0:
        _solve(problem, products, search, clock, slack=slack)
        return
    # In the additive form a stand-in for the entry product may not hold the network at the same size. So the short
    # list bounds the whole catalog only if unstable sizes are allowed. That is usually no gain.
    _solve(problem, products, search, clock, whole=False)
    loose = _zoom(problem, products, stable=False)
    while loose.refine(search.floor(1e-7), clock):
        clock.tick("Optimizing prices")
    search.bound = min(search.bound, max(loose.bound + slack, search.value))
    if loose.bound > search.floor(1e-12 if search.exact else 1e-7):
        _solve(
            problem, _with_possible_entries(problem, products, everything, search, clock), search, clock, slack=slack
        )


def _short_list(problem: Problem, everything: Ints, search: Search) -> tuple[Products, float]:
    """Products that stand in for all, and the most value that this can lose."""
    optional, slack = np.setdiff1d(everything, problem.required) if len(problem.required) else everything, 0.0
    if len(optional):
        optional = below_hulls(optional, problem.quality, problem.cost, problem.fixed)
    if len(optional) > HULL_FROM * 2:
        short = sorted_products(problem, optional)
        few = short.product[np.linspace(0, len(optional) - 1, HULL_FROM // 2 + 2).astype(np.intp)]
        _solve(problem, sorted_products(problem, np.union1d(few, problem.required)), search, Clock(), whole=False)
        if len(optional) > THIN_FROM:
            # A few atoms leave so small a grid that every product can be tried, and the answer stays exact.
            if not search.exact or len(optional) * len(problem.demand.curve.size) > 100_000_000:
                slack, search.exact = _THINNING_LOSS * abs(problem.profit(search.value)) / problem.market.size, False
            gross = _crude_bound(problem) - min(search.value, 0.0)
            optional = short.product[thinned(short.quality, short.cost, short.fixed, slack, gross)]
    return sorted_products(problem, np.union1d(optional, problem.required)), slack


def _with_possible_entries(
    problem: Problem, short: Products, everything: Ints, search: Search, clock: Clock
) -> Products:
    """The short list, and every product up to the hull's next corner after the last entry product in the running.

    Only a stand-in of lower quality than the entry product can upset the equilibrium.
    """
    products = sorted_products(problem, everything)
    if short.fixed.min() < short.fixed.max():
        return products
    rough = _zoom(problem, products)
    rough.refine(np.inf, clock)
    highest = products.quality[rough.entering > search.floor()].max(initial=0.0)
    corners = short.quality[contenders(short.quality, short.cost)]
    limit = corners[min(int(np.searchsorted(corners, highest)), len(corners) - 1)]
    return sorted_products(problem, np.union1d(short.product, products.product[products.quality <= limit]))


def entry_range(problem: Problem) -> tuple[EntryCurve, float]:
    """The entry curve, and the last position on it that reaches `min_network`."""
    curve, distribution = problem.demand.curve, problem.demand.distribution()
    if not problem.min_network:
        return curve, np.inf
    # The minimum may be the size of a whole segment, and then rounding must not hide the gap in valuations above it.
    last, safe = (distribution.cutoff(problem.min_network * (1 + SIZE_SLACK * side)) for side in (-0.9, 0.01))
    last = safe if curve.smooth and last - safe < 1e-9 * last and problem.min_network < 1 else last
    return curve.including(np.array([last])) if curve.smooth else curve, last


def _zoom(problem: Problem, products: Products, *, stable: bool = True) -> Zoom:
    curve, last = entry_range(problem)
    return Zoom(products, curve, problem.demand.network, (-np.inf, last), stable=stable)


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
    zoom = _zoom(problem, products)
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
