"""The comparison with today's lineup."""

from collections import Counter

import markets
import numpy as np
import pytest
from oracle import Oracle, components

import tierwise
from tierwise.example import CATALOG, MARKET

pytestmark = pytest.mark.filterwarnings("ignore::tierwise.errors.InputWarning", "ignore:overflow:RuntimeWarning:scipy")


@pytest.mark.seeds(12)
def test_who_moves_against_customers_who_choose_one_by_one(seed):
    _, catalog, market = markets.problem(seed, 5, digits=3, family=markets.FAMILIES[seed % 7])
    oracle, result = Oracle(market), tierwise.solve(catalog, market)
    today = {index: round(0.8 * catalog["price"][index], 2) for index in (0, 2, 3)}
    found = result.explain([{"name": f"p{index}", "price": price} for index, price in today.items()])["current"]
    profit, size = oracle.evaluate(oracle.rows(catalog, today))
    assert found["gain"] == pytest.approx(result.profit - profit, abs=1e-6 * market["size"])
    assert found["gain"] == pytest.approx(
        sum(move["gain"] for move in found["moves"]) + found["fixed_costs_saved"], abs=1e-5
    )

    customers = components(market["valuation"])[0][1].isf((np.arange(4000) + 0.5) / 4000)

    def choices(prices, size):
        utility = [oracle.worth(customers, catalog["quality"][index], size) - price for index, price in prices.items()]
        names = [None, *(f"P{index}" for index in prices)]
        return [names[best] for best in np.argmax([np.zeros(len(customers)), *utility], axis=0)]

    new = choices({product.row - 1: product.price for product in result.products}, result.network_size)
    counted = Counter(zip(choices(today, size), new, strict=True))
    moves = {(move["from"], move["to"]): move["share"] for move in found["moves"]}
    for pair in {*counted, *moves}:
        assert moves.get(pair, 0) == pytest.approx(counted[pair] / 4000, abs=1e-3)


def test_a_product_of_its_own_and_a_cost_of_its_own():
    today = [
        {"name": "Legacy", "price": 3, "quality": 2, "cost": 1},
        {"name": "Pro", "price": 30, "quality": None, "cost": 9},
    ]
    whole = [today[0], today[1] | {"quality": 6}]
    assert (
        tierwise.solve(CATALOG, MARKET).explain(today)["current"]["profit"] == tierwise.evaluate(whole, MARKET).profit
    )


def test_a_result_as_todays_lineup():
    given, optimized = tierwise.solve(CATALOG, MARKET), tierwise.solve(CATALOG, MARKET, prices="optimize")
    assert optimized.explain(given)["current"]["gain"] == pytest.approx(optimized.profit - given.profit, rel=1e-4)
    assert "earns the same" in repr(given.explain(given))


@pytest.mark.parametrize(
    ("today", "words"),
    [
        ([{"name": "Busines", "price": 3}], "row 1: 'Busines' is not in the catalog. Did you mean 'Business'"),
        ([{"name": "Pro", "price": "cheap"}, {"name": "Team", "price": 3}], "column 'price'"),
        ([{"name": "Pro"}], "price"),
    ],
)
def test_bad_lineups(today, words):
    with pytest.raises(tierwise.InputError, match=words):
        tierwise.solve(CATALOG, MARKET).explain(today)
