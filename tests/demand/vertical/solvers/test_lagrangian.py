"""The Lagrangian bound on price bounds: it never falls below a real lineup, and it comes close."""

import numpy as np
import pytest
from demand.vertical.solvers.checks import add_bounds, first_usable, solved, some_rules, tune
from markets import problem, seller
from oracle import Oracle

import tierwise
from tierwise.demand.vertical.solvers import best
from tierwise.demand.vertical.solvers.price_rules import search as ranges
from tierwise.demand.vertical.solvers.price_rules.lagrangian.search import LagrangianSearch
from tierwise.demand.vertical.solvers.price_rules.lagrangian.tuning import TUNING as LAGRANGIAN
from tierwise.demand.vertical.solvers.price_rules.local import LocalSearch
from tierwise.demand.vertical.solvers.price_rules.tuning import TUNING as RANGES
from tierwise.demand.vertical.solvers.problem import Search

pytestmark = pytest.mark.filterwarnings("ignore::tierwise.errors.InputWarning")


class Bounded(Exception):
    """Carries the bound out of a solve."""


def lagrangian_bound(monkeypatch, catalog, market, options, known):
    """The Lagrangian bound alone. It is told of a profit of `known`, and finds no lineup that could hide a fault."""

    def run(problem, _, __, clock):
        search = Search(problem)
        search.value = (known + problem.sunk) / problem.market.size
        LagrangianSearch(problem, search, LocalSearch(problem, search, None), None, clock).run()
        raise Bounded(problem.profit(search.bound))

    with monkeypatch.context() as patch:
        patch.setattr(best, "_with_price_rules", run)
        patch.setattr(LagrangianSearch, "_try_prices", lambda *_: None)
        tune(patch, LAGRANGIAN, gap=0)
        tune(patch, LAGRANGIAN, work=20_000_000)
        with pytest.raises(Bounded) as raised:
            tierwise.solve(catalog, market, prices="optimize", **options)
    return raised.value.args[0]


def check_the_bound(monkeypatch, seed, catalog, market, rules, profit):
    """Coarse cells make every allowance matter, and the usual ones leave no room for a fault."""
    if seed % 3:
        tune(monkeypatch, LAGRANGIAN, cells=[4, 16][seed % 3 - 1])
    just_under = profit - 0.003 * abs(profit) - 1e-5 * market["size"]
    assert lagrangian_bound(monkeypatch, catalog, market, rules, just_under) >= profit - 1e-12 * market["size"]


@pytest.mark.seeds(60)
def test_the_bound_holds_against_exhaustive_search(seed, monkeypatch):
    def draw(attempt):
        random, catalog, market = (seller if seed % 2 else problem)([5, seed, attempt], 4)
        if seed % 7 == 3:
            market["valuation"] = {"distribution": "discrete", "values": [1]}
        rules = some_rules(random, catalog)
        add_bounds(random, catalog, [0, 0.3][seed % 4 // 2])
        allowed = [sorted({*bounds}) for bounds in zip(catalog["min_price"], catalog["max_price"], strict=True)]
        profit = Oracle(market).best_listed(catalog, allowed, **rules)
        return None if profit is None else (catalog, market, rules, profit)

    check_the_bound(monkeypatch, seed, *first_usable(draw))


@pytest.mark.seeds(30)
def test_the_bound_holds_against_a_fine_ladder(seed, monkeypatch):
    def draw(attempt):
        random, catalog, market = (seller if seed % 2 else problem)([6, seed, attempt], 5)
        if seed % 5 == 0:
            market["valuation"] = {"distribution": "lognormal", "median": 0.5, "sigma": random.uniform(1.5, 2.8)}
        rules = some_rules(random, catalog)
        add_bounds(random, catalog, 3)
        catalog["min_price"] = [random.choice([low, None, -1.0]) for low in catalog["min_price"]]
        catalog["max_price"][0] = random.choice([catalog["max_price"][0], None])
        result = solved(catalog, market, prices="optimize", price_step=0.002, **rules)
        return None if result is None else (catalog, market, rules, result.profit)

    check_the_bound(monkeypatch, seed, *first_usable(draw))


@pytest.mark.seeds(4)
def test_the_bound_loses_no_profit_on_a_ladder(seed, monkeypatch):
    _, catalog, market = problem([7, seed], 8, digits=2)
    catalog["max_price"] = 0.6 * np.array(catalog["price"])
    plain = tierwise.solve(catalog, market, prices="optimize", price_step=0.01)
    tune(monkeypatch, RANGES, lagrangian_products=0)
    tune(monkeypatch, RANGES, lagrangian_prices=0)
    relaxed = tierwise.solve(catalog, market, prices="optimize", price_step=0.01)
    assert relaxed.profit == pytest.approx(plain.profit, rel=1e-9)
    assert relaxed.status == "optimal"


def test_a_small_problem_needs_no_relaxation(monkeypatch):
    monkeypatch.delattr(ranges, "LagrangianSearch")
    catalog = {"quality": [1, 2, 4], "cost": [0.1, 0.3, 1], "max_price": [0.4, 0.9, 2]}
    result = tierwise.solve(catalog, {"valuation": {"distribution": "uniform", "low": 0, "high": 1}})
    assert result.status == "within_tolerance"


def test_a_whole_market_that_buys_at_a_cap_is_proven_in_a_few_rounds(monkeypatch):
    catalog = {
        "quality": [2.6, 3.6, 4.7, 5.2, 7],
        "cost": [0.91, 1.16, 1.17, 1.31, 1.17],
        "max_price": [6.8, 10.6, 9.8, None, 16.1],
        "required": [False, False, True, False, False],
    }
    network = {"form": "per-quality", "curve": "power", "strength": 8.2, "start": 0.25, "exponent": 2}
    valuation = {"distribution": "lognormal", "median": 1.08, "sigma": 1.37}
    market = {"fixed_cost": 0.002, "valuation": valuation, "network": network}
    step, widths = ranges.RangeSearch._step, []
    monkeypatch.setattr(
        ranges.RangeSearch, "_step", lambda self, part: widths.append(part.offers.shape[1]) or step(self, part)
    )
    result = tierwise.solve(catalog, market, price_step=0.01)
    assert (result.status, result.profit) == ("optimal", pytest.approx(16.1 - 1.17 - 2 * 0.002))
    assert 0 < sum(widths) < 2000, widths
