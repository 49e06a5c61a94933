"""The best lineup at freely optimized prices."""

from functools import partial

import numpy as np

from tierwise.core.arrays import Ints
from tierwise.demand.vertical.equilibrium.curve import EntryCurve
from tierwise.demand.vertical.hull import contenders
from tierwise.demand.vertical.solvers.optimized.cutoffs import Products
from tierwise.demand.vertical.solvers.optimized.entries import EntryRules
from tierwise.demand.vertical.solvers.optimized.refinement import Refinement
from tierwise.demand.vertical.solvers.optimized.shortlist import below_hulls, thinned
from tierwise.demand.vertical.solvers.optimized.tuning import TUNING
from tierwise.demand.vertical.solvers.problem import SIZE_SLACK, Problem, Search, require_a_best_price
from tierwise.model.resting import TIE
from tierwise.search.clock import STOPS, Clock


def sorted_products(problem: Problem, products: Ints) -> Products:
    quality = problem.quality[products]
    order = np.argsort(quality)
    ranked = quality[order]
    if not (ranked[1:] > ranked[:-1]).all():
        order = np.lexsort((products, problem.fixed[products], problem.cost[products], quality))
    products = products[order]
    columns = (problem.cost[products] + problem.demand.hassle, problem.fixed[products], problem.slot[products])
    return Products(
        products, np.ascontiguousarray(ranked, dtype=float), *columns, np.zeros(len(products)), problem.layers
    )


def solve_optimized(problem: Problem, search: Search, clock: Clock, floor: float = 0.0) -> None:
    """Ignores the ladder and all price bounds but one `floor`.

    Where one product can carry the network for another, any equilibrium is allowed. That bounds the answer, and the
    caller must check whether the network reaches it.
    """
    if not len(problem.candidates()):
        search.bound = search.value
        return
    require_a_best_price(problem.demand)
    search.exact = not problem.demand.curve.smooth
    search.bound = _crude_bound(problem)
    search.noise = 1e-15 * search.bound
    FreeSearch(problem, search, clock, EntryRules(problem.demand, not problem.demand.carries, floor)).run()


class FreeSearch:
    def __init__(self, problem: Problem, search: Search, clock: Clock, rules: EntryRules) -> None:
        self._problem, self._search, self._clock, self._rules = problem, search, clock, rules
        self._slack = 0.0
        """The most value that the short list can lose."""

    def run(self) -> None:
        everything, search, demand = self._problem.candidates(), self._search, self._problem.demand
        if len(everything) <= TUNING.hull_from:
            self._solve(sorted_products(self._problem, everything), self._clock)
            return
        products = self._short_list(everything)
        # A stand-in of lower quality than the entry product may fall below the price floor, or in the additive form
        # fail to hold the network. So the short list bounds the whole catalog only without those two conditions.
        by_quality = self._rules.rests and demand.network.form == "additive" and demand.has_network
        if not by_quality and self._rules.floor + demand.hassle <= 0:
            self._solve(products, self._clock)
            return
        self._solve(products, self._clock, whole=False)
        loose = self._refinement(products, EntryRules(demand, self._rules.rests and not by_quality))
        while loose.refine(search.floor(TUNING.short_list_gap), self._clock):
            self._clock.tick("Optimizing prices")
        search.bound = min(search.bound, max(loose.bound + self._slack, search.value))
        if loose.bound > (search.floor() if search.exact else search.floor(TUNING.short_list_gap)):
            restore = self._with_possible_entries if by_quality or not demand.curve.smooth else self._around_the_floor
            self._solve(restore(products, everything), self._clock)
            search.by_size = None  # these products stand in only for lineups that beat the best so far

    def _short_list(self, everything: Ints) -> Products:
        """Products that stand in for all."""
        problem, search = self._problem, self._search
        optional = np.setdiff1d(everything, problem.required) if len(problem.required) else everything
        if len(optional):
            optional = below_hulls(optional, problem.quality, problem.cost, problem.fixed)
        if len(optional) > TUNING.hull_from * 2:
            short = sorted_products(problem, optional)
            few = short.product[np.linspace(0, len(optional) - 1, TUNING.hull_from // 2 + 2).astype(np.intp)]
            self._solve(sorted_products(problem, np.union1d(few, problem.required)), Clock(), whole=False)
            if len(optional) > TUNING.thin_from:
                if not search.exact or len(optional) * len(problem.demand.curve.size) > TUNING.most_exact_steps:
                    self._slack = TUNING.thinning_loss * abs(problem.profit(search.value)) / problem.market.size
                    search.exact = False
                gross = _crude_bound(problem) - min(search.value, 0.0)
                optional = short.product[thinned(short.quality, short.cost, short.fixed, self._slack, gross)]
        return sorted_products(problem, np.union1d(optional, problem.required))

    def _around_the_floor(self, short: Products, everything: Ints) -> Products:
        """Products that stand in for all under a price floor, which shuts out the entry products below some quality.

        The hulls of narrow bands of quality stand in for the rest, except in the band that this cut falls in. Lowering
        the floor by a band's width makes up for that, and shows where the cut can lie in a better lineup.
        """
        problem, rules, quality = self._problem, self._rules, self._problem.quality
        least, kept = rules.floor + problem.demand.hassle, short.product
        low, high, open_ = float(quality[everything].min()), float(quality[everything].max()), everything
        while len(open_) > TUNING.bands_from and high > low:
            edges = np.geomspace(low, high, TUNING.bands + 1)
            band = np.searchsorted(edges[1:-1], quality[open_])
            bands = np.split(open_[np.argsort(band, kind="stable")], np.cumsum(np.bincount(band))[:-1])
            hulls = [below_hulls(one, quality, problem.cost, problem.fixed) for one in bands if len(one)]
            kept = np.union1d(kept, np.concatenate(hulls))
            products = sorted_products(problem, kept)
            self._solve(products, self._clock, whole=False)
            loose = self._refinement(
                products, rules._replace(floor=least * edges[0] / edges[1] - problem.demand.hassle)
            )
            while loose.refine(self._search.floor(), self._clock, TUNING.short_list_gap):
                self._clock.tick("Optimizing prices")
            cuts = loose.floor_cuts(least, self._search.floor())
            first = max(int(np.searchsorted(edges, cuts.min(initial=np.inf))) - 1, 0)
            last = min(int(np.searchsorted(edges, cuts.max(initial=-np.inf))), TUNING.bands)
            inside = open_[(band >= first) & (band < last)]
            if len(inside) > TUNING.poor_round * len(open_):
                break
            low, high, open_ = float(edges[min(first, TUNING.bands)]), float(edges[last]), inside
        return sorted_products(problem, np.union1d(kept, open_))

    def _with_possible_entries(self, short: Products, everything: Ints) -> Products:
        """The short list, and the products up to the hull's next corner after the last possible entry product."""
        problem = self._problem
        products = sorted_products(problem, everything)
        if short.fixed.min() < short.fixed.max():
            return products
        rough = self._refinement(products, self._rules)
        rough.refine(np.inf, self._clock)
        highest = products.quality[rough.entering > self._search.floor()].max(initial=0.0) if len(rough.entering) else 0
        corners = short.quality[contenders(short.quality, short.cost)]
        limit = corners[min(int(np.searchsorted(corners, highest)), len(corners) - 1)]
        return sorted_products(problem, np.union1d(short.product, products.product[products.quality <= limit]))

    def _refinement(self, products: Products, rules: EntryRules) -> Refinement:
        curve, last = entry_range(self._problem)
        if rules.rests and rules.demand.start < 1 and curve.smooth:
            curve = curve.including(rules.demand.growth.jumps())
        return Refinement(products, curve, rules, (-np.inf, last))

    def _solve(self, products: Products, clock: Clock, *, whole: bool = True) -> None:
        """With `whole`, the products stand in for the catalog, and so bound it."""
        problem, search, refinement = self._problem, self._search, self._refinement(products, self._rules)
        try:
            for _ in range(TUNING.most_rounds):
                more = refinement.refine(search.floor(), clock)
                if whole:
                    search.bound = min(search.bound, max(refinement.bound + self._slack, search.value))
                if not more:
                    break
                clock.tick("Optimizing prices")
        except STOPS:
            # An unfinished plan near a tipping point has only a rough value, so the model prices it.
            search.try_out(problem, products.product[refinement.plan.path], refinement.plan.prices)
            raise
        if whole and problem.demand.curve.smooth:
            search.by_size = partial(refinement.by_size, self._slack)
        value, path, prices = refinement.plan
        if refinement.bound > search.floor() and value > search.value:
            search.consider(value, products.product[path], prices)
            if 0 < (above := prices[0] - self._rules.floor) <= TUNING.at_the_floor * problem.demand.hassle:
                search.try_out(problem, products.product[path], prices - above, allowance=TUNING.short_list_gap)


def entry_range(problem: Problem) -> tuple[EntryCurve, float]:
    """The entry curve, and the last position on it that reaches `min_network`."""
    curve, distribution = problem.demand.curve, problem.demand.distribution()
    if not problem.min_network:
        return curve, np.inf
    # The minimum may be the size of a whole segment, and then rounding must not hide the gap in valuations above it.
    last, safe = (distribution.cutoff(problem.min_network * (1 + SIZE_SLACK * side)) for side in (-0.9, 0.01))
    last = safe if curve.smooth and last - safe < TIE * last and problem.min_network < 1 else last
    return curve.including(np.array([last])) if curve.smooth else curve, last


def _crude_bound(problem: Problem) -> float:
    """Every buyer takes the best quality at the lowest cost, and the whole network's benefit is charged for."""
    curve = problem.demand.curve
    revenue = max(float((curve.size[:-1] * curve.position[1:]).max(initial=0.0)), float(curve.position[0]))
    return float(problem.demand.network.terms(1.0).worth(revenue, problem.quality.max()) - min(problem.cost.min(), 0.0))
