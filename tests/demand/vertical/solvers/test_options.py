"""Options, statuses, time limits and conflicting rules."""

from types import SimpleNamespace

import pytest
from markets import UNIFORM, family

import tierwise
from tierwise.core.progress import watching
from tierwise.demand.vertical.solvers.problem import Search
from tierwise.search import clock, memory

pytestmark = pytest.mark.filterwarnings("ignore::tierwise.errors.InputWarning")
CATALOG = {"name": list("ABC"), "quality": [1, 2, 3], "cost": [0.1, 0.4, 0.9], "price": [0.5, 1.2, 2]}
MARKET = {"valuation": UNIFORM, "fixed_cost": 0.002, "network": {"strength": 0.4}}


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"prices": "optimal"}, "Did you mean 'optimize'"),
        ({"method": "papre"}, "Did you mean 'paper'"),
        ({"max_products": 1.5}, "whole number"),
        ({"min_network": 60}, "0.6 for 60%"),
        ({"price_step": 0, "prices": "optimize"}, "above 0"),
        ({"price_ending": 0.99}, "--prices optimize"),
        ({"time_limit": float("nan")}, "seconds"),
        ({"method": "paper", "max_products": 2}, "no business rules"),
    ],
)
def test_bad_options(options, words):
    with pytest.raises(tierwise.InputError, match=words):
        tierwise.solve(CATALOG, MARKET, **options)


def test_the_papers_algorithms_refuse_a_large_catalog():
    with pytest.raises(tierwise.InputError, match="limited to 600"):
        tierwise.solve(family(1, 601), MARKET, method="paper")


@pytest.mark.parametrize(
    ("columns", "options", "words"),
    [
        ({"required": [1, 1, 0]}, {"max_products": 1}, r"2 products are required \(A, B\).*Raise max_products to 2"),
        ({}, {"min_network": 0.9}, r"largest network that can be reached .* is 0.833333.* fall to about 0.4\d"),
        ({"required": [0, 0, 1]}, {"min_network": 0.8, "max_products": 1}, "raising it to 2 would also do"),
        (
            {"required": [1, 0, 0], "min_price": [1.1, None, None], "max_price": [1.5, None, None]},
            {"prices": "optimize", "price_ending": 0.99},
            "A is required.*min_price to 0.99, its max_price to 1.99",
        ),
    ],
)
def test_conflicts_say_how_far_a_rule_must_move(columns, options, words):
    with pytest.raises(tierwise.InfeasibleError, match=words):
        tierwise.solve({**CATALOG, **columns}, MARKET, **options)


@pytest.mark.parametrize(("ending", "step"), [(0.99, 1), (9, 10), (9.99, 10), (99, 100)])
def test_an_ending_alone_implies_its_step(ending, step):
    rules = tierwise.solve(CATALOG, MARKET, prices="optimize", price_ending=ending).to_dict()["rules"]
    assert rules == {"price_step": step, "price_ending": ending}


def test_the_cost_of_rules_and_the_lineup_for_each_count():
    free, one = (tierwise.solve(CATALOG, MARKET, prices="optimize", max_products=limit) for limit in (None, 1))
    assert free.profit_without_rules is None
    assert one.profit < one.profit_without_rules == free.profit
    counts = one.by_count()
    assert [len(each.products) for each in counts] == [1, 2, 3]
    assert (counts[0].profit, counts[-1].profit) == pytest.approx((one.profit, free.profit))


def test_a_generous_limit_and_a_binding_one():
    catalog, market = family(0, 40), {**MARKET, "fixed_cost": 0}
    for prices in ("given", "optimize"):
        free = tierwise.solve(catalog, market, prices=prices)
        assert tierwise.solve(catalog, market, prices=prices, max_products=10**9).profit == free.profit
        nine, ten = (tierwise.solve(catalog, market, prices=prices, max_products=limit) for limit in (9, 10))
        assert (len(nine.products), len(ten.products)) == (9, 10)
        assert nine.profit < ten.profit < free.profit
    assert tierwise.solve(catalog, market, max_products=0).products == []


@pytest.mark.parametrize("form", ["additive", "multiplicative"])
@pytest.mark.parametrize(
    ("count", "options"),
    [(5000, {}), (5000, {"prices": "optimize"}), (12, {"prices": "optimize", "price_step": 0.01, "min_network": 0.9})],
)
def test_wherever_the_time_runs_out_the_bound_holds(form, count, options, monkeypatch):
    catalog, market = family(1, count), {**MARKET, "network": {"form": form, "strength": 0.4}}
    best, statuses = tierwise.solve(catalog, market, **options), set()
    monkeypatch.setattr(clock, "CORES", 1)
    for ticks in (0, 1, 2, 4, 8, 20, 60):
        readings = iter(range(10**9))
        monkeypatch.setattr(clock, "search_time", lambda readings=readings: next(readings))
        result = tierwise.solve(catalog, market, time_limit=ticks, **options)
        assert 0.5 * best.profit < result.profit <= best.upper_bound * (1 + 1e-9)
        assert result.upper_bound >= best.profit * (1 - 1e-9)
        assert result.network_size >= options.get("min_network", 0)
        assert ("Not proven optimal" in str(result)) == (result.status == "time_limit")
        statuses.add(result.status)
    assert "time_limit" in statuses


def test_a_required_product_that_is_worth_nothing_is_priced_out():
    market = {"valuation": UNIFORM, "network": {"form": "multiplicative", "baseline": 0, "strength": 0}}
    result = tierwise.solve({"quality": [2], "cost": [1], "required": [True]}, market, price_step=0.5)
    assert (result.profit, result.products[0].price) == (0, 0.5)


@pytest.mark.parametrize("weights", [(1, 1), (0.7, 0.3), (0.1, 0.2)])
def test_a_minimum_reach_of_exactly_one_segment(weights):
    segments = [{**UNIFORM, "weight": weights[0]}, {**UNIFORM, "low": 8, "high": 9, "weight": weights[1]}]
    share = weights[1] / sum(weights)
    market = {"valuation": {"distribution": "mixture", "segments": segments}}
    assert tierwise.solve({"quality": [1], "cost": [0]}, market, min_network=share).profit == pytest.approx(8 * share)


@pytest.mark.parametrize("prices", ["given", "optimize"])
def test_an_answer_that_the_model_contradicts_is_never_returned(prices, monkeypatch):
    honest = Search.consider
    monkeypatch.setattr(Search, "consider", lambda self, value, *path: honest(self, value * 1.001, *path))
    with pytest.raises(RuntimeError, match="bug in Tierwise"):
        tierwise.solve(CATALOG, MARKET, prices=prices)


@pytest.mark.parametrize("step", [None, 0.05])
def test_max_change_keeps_prices_near_the_catalogs_and_free_stays_free(step):
    catalog = {"quality": [1, 4, 9, 12], "cost": [0, 0, 0, 30], "price": [0, 0.5, 1.5, None]}
    market = {"valuation": UNIFORM, "network": {"form": "multiplicative", "strength": 1}}
    result = tierwise.solve(catalog, market, prices="optimize", price_step=step, max_change=0.2)
    bounds = {"min_price": [0, 0.4, 1.2, None], "max_price": [0, 0.6, 1.8, None]}
    bounded = tierwise.solve({**catalog, **bounds}, market, prices="optimize", price_step=step)
    assert result.profit == pytest.approx(bounded.profit)
    assert result.products[-1].price == pytest.approx(1.8)
    assert result.profit < result.profit_without_rules


@pytest.mark.parametrize("step", [None, 1])
def test_a_required_product_that_sells_nothing_is_priced_between_its_neighbours(step):
    catalog = {"quality": [2, 5, 6, 8], "cost": [0, 40, 40, 1], "required": [False, True, True, False]}
    market = {"valuation": {**UNIFORM, "high": 10}, "network": {"form": "multiplicative", "strength": 1}}
    result = tierwise.solve(catalog, market, price_step=step)
    prices = [product.price for product in result.products]
    assert [product.share > 0 for product in result.products] == [True, False, False, True]
    assert prices == sorted(set(prices))
    assert result.profit == pytest.approx(
        tierwise.solve(catalog | {"required": [False] * 4}, market, price_step=step).profit
    )


@pytest.mark.parametrize(("error", "status"), [(KeyboardInterrupt, "interrupted"), (MemoryError, "out_of_memory")])
@pytest.mark.parametrize("options", [{}, {"max_products": 8}, {"prices": "optimize", "price_step": 0.01}])
def test_a_stopped_search_keeps_its_best_lineup_if_asked_to(error, status, options):
    catalog = family(0.01, 20 if "prices" in options else 3000)
    best = tierwise.solve(catalog, MARKET | {"fixed_cost": 0}, **options)

    def stop(stage, _):
        if stage in ("Ranking products", "Narrowing prices"):  # neither comes before the first lineup
            raise error

    with watching(stop):
        with pytest.raises(error):
            tierwise.solve(catalog, MARKET | {"fixed_cost": 0}, **options)
        with clock.keeping_the_best():
            result = tierwise.solve(catalog, MARKET | {"fixed_cost": 0}, **options)
    assert result.status == status
    assert 0.5 * best.profit < result.profit <= best.profit * (1 + 1e-9) <= result.upper_bound * (1 + 2e-9)


def test_a_search_stops_before_memory_runs_out(monkeypatch):
    monkeypatch.setattr(memory, "_SMALL", 0)
    monkeypatch.setattr("psutil.virtual_memory", lambda: SimpleNamespace(available=1_000_000))
    with clock.keeping_the_best():
        result = tierwise.solve(family(0, 20_000), MARKET, prices="optimize")
    assert result.status == "out_of_memory"
    assert 0 < result.gap < 1
