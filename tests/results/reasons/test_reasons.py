"""Each reason against exhaustive search on the model written a second time."""

import json

import markets
import numpy as np
import pytest
from oracle import Oracle

import tierwise

pytestmark = pytest.mark.filterwarnings("ignore::tierwise.errors.InputWarning", "ignore:overflow:RuntimeWarning:scipy")


class Case:
    """A small random problem with random rules, at given prices or on a short ladder of prices."""

    def __init__(self, seed, ladder=False):
        random, self.catalog, self.market = markets.problem(seed, 3 if ladder else 5)
        count = len(self.catalog["name"])
        self.rules = {"max_products": 2} if seed % 3 == 1 else {}
        if seed % 4 == 2:
            self.catalog["required"] = [index == seed % count for index in range(count)]
        self.allowed, options = [[price] for price in self.catalog["price"]], {"prices": "given"}
        if ladder:
            lows = [max(round(price) - 1.0, 0.0) for price in self.catalog["price"]]
            self.catalog |= {"min_price": lows, "max_price": [low + 2 for low in lows]}
            self.allowed, options = [[low, low + 1, low + 2] for low in lows], {"prices": "optimize", "price_step": 1}
        self.result = tierwise.solve(self.catalog, self.market, **options, **self.rules)
        if seed % 5 == 3 and self.result.network_size:
            self.rules["min_network"] = float(random.uniform(0.5, 1) * self.result.network_size)
            self.result = tierwise.solve(self.catalog, self.market, **options, **self.rules)
        self.oracle, self.why = Oracle(self.market), self.result.explain()

    def best(self, oracle=None, allowed=None, **columns):
        return (oracle or self.oracle).best_listed(self.catalog | columns, allowed or self.allowed, **self.rules)

    def changed(self, column, index, value):
        cells = self.catalog.get(column) or [False] * len(self.allowed)
        return {column: [value if at == index else cell for at, cell in enumerate(cells)]}

    def earns(self, products, oracle=None, **columns):
        oracle = oracle or self.oracle
        return oracle.evaluate(oracle.rows(self.catalog | columns, {one["row"] - 1: one["price"] for one in products}))[
            0
        ]

    def close(self, value):
        return pytest.approx(value, rel=1e-6, abs=1e-5 * self.market["size"])


def cases(seed):
    return Case(seed, ladder=seed % 7 == 6)


@pytest.mark.seeds(21)
def test_the_loss_without_each_product(seed):
    case = cases(seed)
    assert [one["name"] for one in case.why["offered"]] == [product.name for product in case.result.products]
    for one in case.why["offered"]:
        index = one["row"] - 1
        if one["share"]:
            low, high = one["valuations"]
            between = case.oracle.survival(low, 1e-7) - (0 if high is None else case.oracle.survival(high + 1e-7))
            assert between == pytest.approx(one["share"], abs=1e-3)
        allowed = [[] if at == index else prices for at, prices in enumerate(case.allowed)]
        best = case.best(allowed=allowed, **case.changed("required", index, False))
        if best is None:
            assert one["loss"] is one["without"] is None
        else:
            assert one["loss"] == case.close(case.result.profit - best)
            assert case.earns(one["without"]["products"]) == case.close(one["without"]["profit"])
            assert one["without"]["proven"]


@pytest.mark.seeds(21)
def test_the_loss_from_forcing_a_product_in_and_the_cost_at_which_it_enters(seed):
    case = cases(seed)
    assert len(case.why["left_out"]) + len(case.result.products) == len(case.allowed)
    for one in case.why["left_out"]:
        index, profit = one["row"] - 1, case.result.profit
        forced = case.best(**case.changed("required", index, True))
        assert one["loss"] == (None if forced is None else case.close(profit - forced))
        cost = one["entry_cost"]["cost"]
        if cost is None:
            assert case.best(**case.changed("cost", index, min(one["cost"], 0))) == case.close(profit)
        else:
            assert case.best(**case.changed("cost", index, cost * 0.99)) > profit
            assert case.best(**case.changed("cost", index, min(cost * 1.001, one["cost"]))) == case.close(profit)


@pytest.mark.seeds(3)
def test_on_a_fine_ladder_the_cost_at_which_a_product_enters_is_proven(seed):
    _, catalog, market = markets.problem([31, seed], 5, family="lognormal")
    result = tierwise.solve(catalog, market, prices="optimize", price_step=0.01)
    for one in result.explain()["left_out"]:

        def gain(cost, row=one["row"]):
            costs = np.where(np.arange(5) == row - 1, cost, catalog["cost"])
            changed = tierwise.solve(catalog | {"cost": costs}, market, prices="optimize", price_step=0.01)
            return changed.profit - result.profit

        cost = one["entry_cost"]["cost"]
        assert one["entry_cost"]["proven"]
        assert gain(min((cost or 0) * 1.001, one["cost"])) <= 1e-5 * abs(result.profit) + 1e-12
        assert cost is None or gain(cost * 0.99) > 0


@pytest.mark.seeds(10)
def test_the_price_at_which_a_product_enters(seed):
    case = Case(seed)
    for one in case.why["left_out"][:2]:
        index, entry = one["row"] - 1, one["entry_price"]

        def gain(prices, index=index):
            allowed = [prices if at == index else others for at, others in enumerate(case.allowed)]
            return case.best(allowed=allowed) - case.result.profit

        if entry["price"] is not None:
            assert gain([entry["price"]]) == case.close(entry["gain"])
        tried = gain((one["price"] * np.linspace(0.1, 1.9, 7)).tolist())
        assert tried <= (entry["gain"] or 0) + 0.01 * abs(case.result.profit) + 1e-9


@pytest.mark.seeds(14)
def test_what_the_network_is_worth_and_what_ignoring_it_loses(seed):
    case = cases(seed)
    network, found = case.market["network"], case.why["network_effect"]
    if network.get("baseline") == 0:  # a pure network good is worth nothing alone
        assert found["without"] is None or found["without"]["profit"] <= 0
        return
    alone = Oracle(case.market | {"network": network | {"strength": 0}})
    if (best := case.best(alone)) is None:
        assert found["worth"] is None
        return
    assert found["worth"] == case.close(case.result.profit - best)
    assert case.earns(found["ignoring"]["products"], alone) == case.close(best)
    assert found["ignoring"]["loss"] == case.close(case.result.profit - case.earns(found["ignoring"]["products"]))


def test_a_loss_leader_by_hand():
    # Free brings everyone in, and the keener half then pay 13.5 for 9 more points. Alone, Pro is worth only 10.
    catalog = {"name": ["Free", "Pro"], "quality": [1, 10], "cost": [0.5, 1], "price": [0, 13.5]}
    market = {"size": 100, "valuation": markets.UNIFORM, "network": {"form": "per-quality", "strength": 1}}
    entry = tierwise.solve(catalog, market).explain()["entry"]
    assert entry["loss_leader"]
    assert entry["profit"] == pytest.approx(-0.5 * 50)
    assert entry["network_size_without"] == 0
    assert entry["earned_back"] == pytest.approx(12.5 * 50)


@pytest.mark.seeds(15)
def test_what_the_entry_product_earns_back(seed):
    case = Case(seed)
    selling = [product for product in case.result.products if product.share]
    if not selling:
        assert case.why["entry"] is None
        return
    entry, others = case.why["entry"], [vars(product) for product in case.result.products if product != selling[0]]
    assert entry["profit"] == case.close(selling[0].profit)
    assert entry["earned_back"] == case.close(sum(one["profit"] for one in others) - case.earns(others))


def scaled(valuation, factor):
    if valuation["distribution"] == "mixture":
        return valuation | {"segments": [scaled(one, factor) for one in valuation["segments"]]}
    levels = {"low", "high", "mean", "sd", "median", "scale", "values"}
    return {key: np.multiply(value, factor).tolist() if key in levels else value for key, value in valuation.items()}


@pytest.mark.seeds(8)
def test_sensitivity(seed):
    case = Case(seed)
    offered = [vars(product) for product in case.result.products]
    assert {"valuation", "network.strength", "cost"} <= {one["input"] for one in case.why["sensitivity"]}
    for number, one in enumerate(case.why["sensitivity"]):
        trial, key = one[("low", "high")[(seed + number) % 2]], one["input"]
        market, columns, factor = json.loads(json.dumps(case.market)), {}, trial["factor"]
        if key == "valuation":
            market["valuation"] = scaled(market["valuation"], factor)
        elif key == "quality":
            index = case.catalog["name"].index(one["product"])
            columns = case.changed("quality", index, case.catalog["quality"][index] * factor)
        elif key in case.catalog:
            columns = {key: [cell * factor for cell in case.catalog[key]]}
        else:
            section, _, name = key.rpartition(".")
            (market[section] if section else market)[name] *= factor
        oracle = Oracle(market)
        held, best = case.earns(offered, oracle, **columns), case.best(oracle, **columns)
        assert trial["change"] == case.close(held - case.result.profit)
        assert trial["regret"] == (None if best is None else case.close(best - held))
        assert trial["lineup_changes"] == (best is not None and best != case.close(held))


@pytest.mark.seeds(9)
def test_freely_optimized_prices(seed):
    _, catalog, market = markets.problem(seed, 3)
    result, oracle = tierwise.solve(catalog, market, prices="optimize"), Oracle(market)
    why, slack = result.explain().to_dict(), 1e-5 * (abs(result.profit) + market["size"])
    json.dumps(why, allow_nan=False)
    for one in why["offered"]:
        rest = {key: [cell for at, cell in enumerate(cells) if at != one["row"] - 1] for key, cells in catalog.items()}
        prices = {product["row"] - 1: product["price"] for product in one["without"]["products"]}
        assert one["without"]["profit"] == pytest.approx(oracle.evaluate(oracle.rows(catalog, prices))[0], abs=slack)
        assert one["without"]["profit"] >= oracle.best_optimized(rest) * (1 - 1e-4) - slack  # as printed
    for one in why["left_out"]:
        cost = one["entry_cost"]["cost"]
        for factor, enters in ((0.97, True), (1.03, False)) if cost else ():
            costs = [
                min(cost * factor, cell) if at == one["row"] - 1 else cell for at, cell in enumerate(catalog["cost"])
            ]
            cheaper = tierwise.solve(catalog | {"cost": costs}, market, prices="optimize")
            assert (
                one["name"] in [product.name for product in cheaper.products]
                if enters
                else cheaper.profit <= result.profit + slack
            )


def test_an_evaluated_lineup_is_not_solved_again():
    _, catalog, market = markets.problem(5, 4)
    oracle, result = Oracle(market), tierwise.evaluate(catalog, market)
    why = result.explain()
    assert why["left_out"] == []
    for one in why["offered"]:
        prices = {index: price for index, price in enumerate(catalog["price"]) if index != one["row"] - 1}
        assert one["loss"] == pytest.approx(result.profit - oracle.evaluate(oracle.rows(catalog, prices))[0], abs=1e-6)
