"""The solvers against exhaustive search, on seeded random problems."""

import numpy as np
import pytest
from demand.vertical.solvers.checks import add_bounds, agree, obeys, some_rules, tune, with_less_work
from markets import problem
from oracle import Oracle

import tierwise
from tierwise.demand.vertical.solvers.price_rules.tuning import TUNING as RANGES

pytestmark = pytest.mark.filterwarnings("ignore::tierwise.errors.InputWarning")


@pytest.mark.seeds(50)
def test_given_prices(seed):
    _, catalog, market = problem(seed, 7)
    agree(catalog, market, [[price] for price in catalog["price"]], {})
    assert tierwise.solve(catalog, market, method="paper").profit == pytest.approx(
        tierwise.solve(catalog, market).profit, rel=1e-9, abs=1e-12
    )


@pytest.mark.seeds(80)
def test_given_prices_under_rules(seed):
    random, catalog, market = problem([1, seed], 7)
    agree(catalog, market, [[price] for price in catalog["price"]], some_rules(random, catalog))


@pytest.mark.seeds(50)
def test_price_ladders_under_rules(seed, monkeypatch):
    random, catalog, market = problem([2, seed], 4)
    if seed % 2:  # bound ranges of prices all the way down, as for a fine ladder
        tune(monkeypatch, RANGES, list_up_to=0)
    add_bounds(random, catalog, 2)
    step, ending = [(0.5, 0.49), (0.5, 0), (1, 0.99)][seed % 3]
    rungs = [0.0, *np.round(ending + step * np.arange(60), 2).tolist()]
    bounds = zip(catalog["min_price"], catalog["max_price"], strict=True)
    allowed = [[low] if low == high else [p for p in set(rungs) if low <= p <= high] for low, high in bounds]
    agree(
        catalog, market, allowed, some_rules(random, catalog), prices="optimize", price_step=step, price_ending=ending
    )


@pytest.mark.seeds(24)
def test_bounding_a_ladder_equals_listing_it(seed, monkeypatch):
    random, catalog, market = problem([3, seed], 6)
    catalog["max_price"] = [25.0] * 6 if market["valuation"]["distribution"] != "discrete" else [None] * 6
    rules = some_rules(random, catalog)
    rules["max_products"] = sum(catalog.get("required", ())) + rules.get("max_products", 9)
    bounded = tierwise.solve(catalog, market, prices="optimize", price_step=0.1, **rules)
    tune(monkeypatch, RANGES, list_up_to=10**9)
    listed = tierwise.solve(catalog, market, prices="optimize", price_step=0.1, **rules)
    assert bounded.profit == pytest.approx(listed.profit, rel=1e-9, abs=1e-12)
    assert bounded.status == "optimal"
    obeys(bounded, catalog, rules)


@pytest.mark.seeds(80)
def test_optimized_prices(seed):
    random, catalog, market = problem([4, seed], 5)
    rules = some_rules(random, {"quality": []})
    oracle, result = Oracle(market), tierwise.solve(catalog, market, prices="optimize", **rules)
    best = oracle.best_optimized(catalog, **rules)
    assert result.profit >= best - 1e-7 * abs(best) - 1e-11
    assert result.status in ("optimal", "within_tolerance")
    obeys(result, catalog, rules)
    oracle.check(result, 1e-6)


@pytest.mark.seeds(15)
def test_bounds_on_continuous_prices(seed, monkeypatch):
    with_less_work(monkeypatch)
    random, catalog, market = problem([5, seed], 3)
    add_bounds(random, catalog, 4)
    rules, oracle = some_rules(random, catalog), Oracle(market)
    allowed = [set(np.linspace(*pair, 6)) for pair in zip(catalog["min_price"], catalog["max_price"], strict=True)]
    best = oracle.best_listed(catalog, allowed, **rules)
    if best is None:
        with pytest.raises(tierwise.InfeasibleError):
            tierwise.solve(catalog, market, prices="optimize", **rules)
        return
    result = tierwise.solve(catalog, market, prices="optimize", **rules)
    fine = tierwise.solve(catalog, market, prices="optimize", price_step=0.01, **rules)
    for profit in (best, fine.profit):
        assert result.upper_bound >= result.profit >= profit - 1e-6 * abs(profit) - 1e-11
    assert result.gap < 1e-3
    assert all(min(allowed[p.row - 1]) <= p.price <= max(allowed[p.row - 1]) for p in result.products)
    obeys(result, catalog, rules)
    oracle.check(result, 1e-6)


@pytest.mark.seeds(30)
def test_a_required_product_with_no_price_cap_costs_only_its_fixed_cost(seed):
    random, catalog, market = problem([6, seed], 5)
    must = random.random(5) < 0.4
    fixed = np.array(catalog.get("fixed_cost", [market["fixed_cost"]] * 5))
    options = {"prices": "optimize", "price_step": 0.25 if seed % 2 else None}
    result = tierwise.solve({**catalog, "required": must.tolist()}, market, **options)
    free = tierwise.solve({**catalog, "fixed_cost": np.where(must, 0, fixed)}, market, **options)
    assert result.profit == pytest.approx(free.profit - fixed[must].sum(), rel=1e-6, abs=1e-9)
    obeys(result, {**catalog, "required": must}, {})
    Oracle(market).check(result, 1e-6)
