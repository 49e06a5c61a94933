"""Hassle and a starting network, against exhaustive search."""

import numpy as np
import pytest
from demand.vertical.solvers.checks import (
    add_bounds,
    agree,
    first_usable,
    obeys,
    solved,
    some_rules,
    tune,
    with_less_work,
)
from markets import FORMS, UNIFORM, family, seller
from oracle import Oracle

import tierwise
from tierwise.demand.vertical.solvers.given.tuning import TUNING as GIVEN
from tierwise.demand.vertical.solvers.optimized import search as optimize
from tierwise.demand.vertical.solvers.optimized.tuning import TUNING as OPTIMIZED
from tierwise.demand.vertical.solvers.price_rules.tuning import TUNING as RANGES

pytestmark = pytest.mark.filterwarnings("ignore::tierwise.errors.InputWarning")
HUMPS = {"family": "humps", "form": "per-quality"}


@pytest.mark.seeds(60)
def test_given_prices(seed):
    random, catalog, market = seller([1, seed], 5)
    agree(catalog, market, [[price] for price in catalog["price"]], some_rules(random, catalog) if seed % 2 else {})


@pytest.mark.seeds(24)
def test_ladders(seed, monkeypatch):
    random, catalog, market = seller([2, seed], 3)
    if seed % 2:
        tune(monkeypatch, RANGES, list_up_to=0)
    add_bounds(random, catalog, 3)
    bounds = zip(catalog["min_price"], catalog["max_price"], strict=True)
    allowed = [[low] if low == high else [p for p in range(40) if low <= p <= high] for low, high in bounds]
    agree(catalog, market, allowed, some_rules(random, catalog), prices="optimize", price_step=1)


@pytest.mark.seeds(16)
def test_bounding_a_ladder_equals_listing_it(seed, monkeypatch):
    def draw(attempt):
        random, catalog, market = seller([3, seed, attempt], 5)
        catalog["max_price"] = [25.0] * 5
        options = some_rules(random, catalog) | {"prices": "optimize", "price_step": 0.1}
        bounded = solved(catalog, market, **options)
        return None if bounded is None else (catalog, market, options, bounded)

    catalog, market, options, bounded = first_usable(draw)
    tune(monkeypatch, RANGES, list_up_to=10**9)
    listed = tierwise.solve(catalog, market, **options)
    assert bounded.status == listed.status == "optimal"
    assert bounded.profit == pytest.approx(listed.profit, rel=1e-9, abs=1e-12)


@pytest.mark.seeds(16)
def test_continuous_prices_beat_a_fine_ladder(seed, monkeypatch):
    with_less_work(monkeypatch)
    random, catalog, market = seller([4, seed], 4)
    rules = some_rules(random, {"quality": []})
    try:
        fine = tierwise.solve(catalog, market, prices="optimize", price_step=0.02, **rules)
    except tierwise.InfeasibleError:
        with pytest.raises(tierwise.InfeasibleError):
            tierwise.solve(catalog, market, prices="optimize", **rules)
        return
    result = tierwise.solve(catalog, market, prices="optimize", **rules)
    assert result.upper_bound >= result.profit >= fine.profit - 1e-6 * abs(fine.profit) - 1e-11
    assert min((product.price for product in result.products), default=0) >= 0
    if market["network"]["form"] == "additive" and "start" in market["network"]:
        assert result.gap < 5e-3 or "discrete" in str(market["valuation"])  # an atom can keep the bound loose
    else:
        assert result.status in ("optimal", "within_tolerance")
    obeys(result, catalog, rules)
    Oracle(market).check(result, 1e-6)


@pytest.mark.seeds(16)
def test_pruning_changes_no_profit(seed, monkeypatch):
    _, catalog, market = seller([5, seed], 150, digits=3)
    carried = market["network"]["form"] == "additive" and "start" in market["network"]
    prices = "given" if seed % 2 or carried else "optimize"
    profits, thresholds = [], {"sample": 8, "buckets_from": 40, "free_prices_from": 20}
    for small in (True, False):
        tune(monkeypatch, GIVEN, **{name: size if small else 10**9 for name, size in thresholds.items()})
        tune(monkeypatch, OPTIMIZED, hull_from=4 if small else 10**9)
        profits.append(tierwise.solve(catalog, market, prices=prices).profit)
    assert profits[0] == pytest.approx(profits[1], rel=1e-9 if prices == "given" else 1e-6, abs=1e-12)


@pytest.mark.seeds(4)
def test_bands_of_quality_under_a_price_floor(seed, monkeypatch):
    random = np.random.default_rng([6, seed])
    catalog = family(1, 700, seed)
    catalog["cost"] = catalog["cost"] * random.uniform(0.02, 0.3)
    network = {"form": FORMS[1 + seed % 2], "strength": random.uniform(1, 3), "start": random.choice([0.3, 1])}
    valuation = {"distribution": "lognormal", "median": 0.1, "sigma": random.uniform(1, 1.6)}
    market = {"fixed_cost": 0.002, "hassle": random.uniform(0.2, 3), "valuation": valuation, "network": network}
    tune(monkeypatch, OPTIMIZED, bands_from=20)
    banded = tierwise.solve(catalog, market, prices="optimize")
    tune(monkeypatch, OPTIMIZED, hull_from=10**9)
    whole = tierwise.solve(catalog, market, prices="optimize")
    assert banded.profit == pytest.approx(whole.profit, rel=1e-6)
    assert banded.upper_bound >= whole.profit * (1 - 1e-9)
    assert banded.status == "within_tolerance"


@pytest.mark.parametrize(("seed", "count", "keys"), [([5, 4], 150, {"digits": 3}), ([21, 121], 4, HUMPS)])
def test_a_plateau_of_entry_points_is_left_once_within_the_tolerance(seed, count, keys, monkeypatch):
    _, catalog, market = seller(seed, count, **keys)
    refine, rounds = optimize.Refinement.refine, []
    monkeypatch.setattr(optimize.Refinement, "refine", lambda *given: rounds.append(1) or refine(*given))
    assert tierwise.solve(catalog, market, prices="optimize").status == "within_tolerance"
    assert len(rounds) < 100


def test_a_better_product_carries_the_network_to_a_cheaper_one():
    market = {"valuation": UNIFORM, "network": {"strength": 2, "start": 0}}
    lite, pro = ({"quality": quality, "cost": 0, "price": price} for quality, price in ((1, 1.2), (4, 3)))
    sizes = [tierwise.evaluate(lineup, market).network_size for lineup in ([lite], [pro], [lite, pro])]
    assert sizes == pytest.approx([0, 0.5, 1])  # Pro holds up to 4(1 - Q) + 2Q = 3, and Lite from 1 - Q + 2Q = 1.2


def test_an_entry_product_that_ends_up_selling_nothing_is_kept_if_the_network_needs_it():
    market = {
        "valuation": {"distribution": "uniform", "low": 1, "high": 2},
        "network": {"form": "multiplicative", "baseline": 0, "strength": 1, "start": 0},
    }
    result = tierwise.solve({"quality": [1, 5], "cost": [0, 0]}, market)
    assert [(product.price, product.share) for product in result.products] == pytest.approx(
        np.array([(0, 0), (4, 1)]), abs=1e-6
    )


def test_customers_who_value_only_the_network_pay_what_its_start_is_worth():
    market = {"valuation": {"distribution": "discrete", "values": [0]}, "network": {"strength": 8, "start": 0.25}}
    result = tierwise.solve({"quality": [1, 2], "cost": [0, 1], "max_price": [25, 25]}, market, price_step=0.1)
    assert (result.profit, result.network_size) == pytest.approx((2, 1))


def test_an_upgrade_for_everyone_where_customers_crowd_at_the_lowest_valuation():
    valuation = {"distribution": "beta", "a": 0.05, "b": 400, "low": 0.5, "high": 1}
    market = {"valuation": valuation, "network": {"form": "per-quality", "strength": 1000, "start": 0}}
    result = tierwise.solve({"quality": [2.1, 6.5], "cost": [4.42, 7.37]}, market)
    assert [product.share for product in result.products] == [0, 1]


@pytest.mark.parametrize("form", FORMS)
def test_hassle_makes_the_entry_product_free_and_not_cheaper(form):
    valuation = {"distribution": "lognormal", "median": 1, "sigma": 1}
    market = {"hassle": 6, "valuation": valuation, "network": {"form": form, "strength": 0.5}}
    catalog = {"quality": [10], "cost": [-200]}  # advertisers pay for every user
    assert tierwise.solve(catalog, market).products[0].price == 0
    assert tierwise.solve({**catalog, "min_price": [-5]}, market).products[0].price < 0


@pytest.mark.parametrize("prices", ["given", "optimize"])
def test_valuations_that_move_take_hassle_and_a_start_as_the_built_in_form_does(prices):
    catalog = {"quality": [1, 3, 6], "cost": [0.1, 0.3, 1], "price": [0, 1.5, 5]}
    network = {"form": "multiplicative", "strength": 3, "baseline": 0.4, "start": 0.05}
    built_in = tierwise.solve(catalog, {"hassle": 0.4, "valuation": UNIFORM, "network": network}, prices=prices)
    market = {
        "hassle": 0.4,
        "valuation": lambda size: {**UNIFORM, "high": 0.4 + 3 * size},
        "network": {"strength": 0, "start": 0.05},
    }
    assert tierwise.solve(catalog, market, prices=prices).profit == pytest.approx(built_in.profit, rel=1e-5)


def test_the_papers_algorithms_refuse_them():
    with pytest.raises(tierwise.InputError, match="no hassle"):
        tierwise.solve({"quality": [1], "cost": [0]}, {"hassle": 1, "valuation": UNIFORM}, method="paper")
