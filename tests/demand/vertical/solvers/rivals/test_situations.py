"""Particular situations against rivals: edges, rules and large catalogs."""

import markets
import numpy as np
import pytest
from demand.vertical.solvers.checks import tune
from rival_markets import rival
from scipy import stats

import tierwise
from tierwise.demand.vertical.solvers.rivals.tuning import BUDGET, TREE

pytestmark = pytest.mark.filterwarnings("ignore::tierwise.errors.InputWarning", "error::RuntimeWarning")
ONE = {"name": ["Ours"], "quality": [1], "cost": [0]}


def against(quality, price, reach=1, **keys):
    products = [{"name": "R1", "quality": quality, "price": price}]
    rivals = [{"name": "R", "users": 0.1, "reach": reach, "products": products}]
    return {"valuation": markets.UNIFORM, "rivals": rivals, **keys}


def prices(result):
    return {row["name"]: row["price"] for row in result.to_dict()["products"]}


@pytest.fixture
def little_work(monkeypatch):
    tune(monkeypatch, BUDGET, unit=10_000_000)


def test_the_best_price_is_just_under_an_equal_rival():
    result = tierwise.solve(ONE, against(1, 0.3))
    assert 0.29999 < prices(result)["Ours"] < 0.3
    assert result.profit == pytest.approx(0.21, rel=1e-5)
    assert prices(tierwise.solve(ONE, against(1, 0.3), price_step=0.01)) == {"Ours": 0.29}


def test_a_dearer_product_may_carry_the_network_at_a_loss():
    # From nothing only High sells, to the keen half. That brings the others in, who buy Low.
    catalog = {"name": ["Low", "High"], "quality": [1, 2], "cost": [0, 3], "price": [2.5, 2.9]}
    valuation = {"distribution": "discrete", "values": [0.3, 1.5]}
    market = against(1, 99, valuation=valuation, fixed_cost=0.01, network={"strength": 4.4, "start": 0})
    result = tierwise.solve(catalog, market)
    assert (list(prices(result)), result.profit) == (["Low", "High"], pytest.approx(1.25 - 0.05 - 0.02))


def test_a_product_that_sells_nothing_at_rest_may_carry_the_network():
    # Everyone's worth per unit of quality is 1 + 2x. Only Low is worth its price at first, and High wins from x = 0.5.
    catalog = {"name": ["Low", "High"], "quality": [1, 2], "cost": [0, 0], "price": [1, 3]}
    network = {"form": "multiplicative", "strength": 2, "start": 0}
    market = against(1, 99, valuation={"distribution": "discrete", "values": [1]}, fixed_cost=0.01, network=network)
    result = tierwise.solve(catalog, market)
    assert [(row["name"], row["share"]) for row in result.to_dict()["products"]] == [("Low", 0), ("High", 1)]
    assert result.profit == pytest.approx(2.98)


def test_a_free_product_stays_at_zero_unless_its_bound_allows_less(little_work):
    catalog = {"name": ["Free", "Pro"], "quality": [0.1, 10], "cost": [0, 0]}
    market = against(3, 2, 0.2, hassle=0.1, network={"form": "multiplicative", "strength": 4})
    floored = tierwise.solve(catalog, market)
    paid = tierwise.solve(catalog | {"min_price": [-1, None]}, market)
    assert prices(floored)["Free"] == 0
    assert prices(paid)["Free"] < 0
    assert paid.profit > floored.profit


def test_a_required_product_without_a_cap_is_priced_out(little_work):
    catalog = {"name": ["Ours", "Dear"], "quality": [1, 2], "cost": [0, 5], "required": [False, True]}
    result = tierwise.solve(catalog, against(4 / 7, 1 / 14))
    assert set(prices(result)) == {"Ours", "Dear"}
    assert result.profit == pytest.approx(7 / 48, rel=1e-5)


def test_min_network_binds_or_says_what_to_change(little_work):
    assert tierwise.solve(ONE, against(2, 9), min_network=0.8).profit == pytest.approx(0.16, rel=1e-5)
    with pytest.raises(tierwise.InfeasibleError, match=r"is 0.6 .*Ours at 0.4.* to 0.6, or .* fall by 0.11"):
        tierwise.solve(ONE | {"price": [0.4]}, against(2, 9), min_network=0.705)
    # The rival in the middle takes those whom either product alone would leave.
    catalog = {"quality": [1, 3], "cost": [0, 0], "price": [0, 1]}
    with pytest.raises(tierwise.InfeasibleError, match=r"is 0.45 .*max_products to 2"):
        tierwise.solve(catalog, against(2, 0.45), min_network=0.8, max_products=1)
    with pytest.raises(tierwise.InfeasibleError, match=r"no product can be offered.* is 0.$"):
        tierwise.solve(ONE | {"price": [0.4]}, against(2, 9), min_network=0.705, max_products=0)


@pytest.mark.parametrize(
    ("given", "same"),
    [
        (stats.gamma(2, scale=0.5), {"distribution": "gamma", "shape": 2, "scale": 0.5}),
        (stats.randint(0, 3), {"distribution": "discrete", "values": [0, 1, 2]}),
    ],
)
def test_scipy_valuations_and_a_network_function(given, same):
    catalog = {"quality": [1, 2, 3], "cost": [0.1, 0.4, 1]}
    own = against(2, 1.5, 0.5, valuation=given, network={"curve": lambda size: size**2, "start": 0.2})
    built_in = own | {"valuation": same, "network": {"curve": "power", "exponent": 2, "strength": 1, "start": 0.2}}
    one, other = (tierwise.solve(catalog, market, price_step=0.25) for market in (own, built_in))
    assert (one.profit, one.status) == (pytest.approx(other.profit), "optimal")


def test_a_tail_with_no_best_price_is_refused():
    with pytest.raises(tierwise.InputError, match="max_price"):
        tierwise.solve(ONE, against(1, 1, 0.5, valuation=stats.pareto(0.8)))


def crowded(count, noise, rivals, money=1):
    catalog = {key: money * column for key, column in markets.family(noise, count).items()}
    random = np.random.default_rng(0)
    valuation = {"distribution": "lognormal", "median": 0.7, "sigma": 0.5}
    others = [rival(random, f"R{index}", catalog) | {"reach": 0.4} for index in range(rivals)]
    network = {"form": "multiplicative", "strength": 0.6, "start": 0.1}
    return catalog, {"valuation": valuation, "network": network, "fixed_cost": 0.001 * money, "rivals": others}


@pytest.mark.parametrize(("count", "rivals"), [(20, 5), (120, 2)])
def test_given_prices_are_proven(count, rivals):
    result = tierwise.solve(*crowded(count, 0.05, rivals))
    assert result.status == "optimal"
    assert len(prices(result)) > 1


@pytest.mark.parametrize("kind", ["given", "optimize"])
def test_a_large_catalog_gets_a_lineup_and_a_gap(kind, little_work):
    catalog, market = crowded(3000, 0.05, 2, money=100)  # so that whole cents will do
    result = tierwise.solve(catalog, market, prices=kind)
    part = tierwise.solve({key: column[:6] for key, column in catalog.items()}, market, prices=kind)
    assert result.status == "within_gap"
    assert 0 < part.profit < result.profit < result.upper_bound < 3 * result.profit
    first = tierwise.solve(catalog, market, prices=kind, time_limit=0)
    assert first.status == "time_limit"
    assert 0 < first.profit <= result.profit <= first.upper_bound


def test_with_time_to_spare_a_catalog_beyond_the_shortlist_is_proven(monkeypatch):
    problem = crowded(40, 0.05, 2)
    best = tierwise.solve(*problem)
    tune(monkeypatch, TREE, most_given=8)
    assert tierwise.solve(*problem).status == "within_gap"
    result = tierwise.solve(*problem, time_limit=600)
    assert (result.profit, result.status) == (pytest.approx(best.profit), "optimal")


def test_a_network_that_cannot_take_off_is_proven_so_with_little_work(little_work):
    catalog, market = crowded(20, 1, 5)
    network = {"form": "per-quality", "curve": "saturating", "strength": 1.7, "rate": 10, "start": 0.002}
    market |= {"valuation": {"distribution": "uniform", "low": 0, "high": 0.3}, "network": network}
    result = tierwise.solve(catalog, market)
    assert (result.profit, result.status) == (0, "optimal")
    assert tierwise.solve(catalog, market | {"network": network | {"start": 1}}).profit > 1
