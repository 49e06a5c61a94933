"""Printed prices can be charged, and the figures beside them are what they earn."""

import itertools
import re

import numpy as np
import pytest
from markets import problem, seller

import tierwise

pytestmark = pytest.mark.filterwarnings("ignore::tierwise.errors.InputWarning")
UNIFORM = {"distribution": "uniform", "low": 0, "high": 1}


def printed(result):
    """Each product's price as text, and all the words on one line."""
    text = str(result)
    prices = [re.search(rf"^{one.name} +\S+ +(\S+)", text, re.MULTILINE)[1] for one in result.products]
    return prices, " ".join(text.split())


def earned(result, prices, market):
    rows = [
        {"quality": one.quality, "cost": one.cost, "fixed_cost": one.fixed_cost, "price": float(price)}
        for one, price in zip(result.products, prices, strict=True)
    ]
    return tierwise.evaluate(rows, market)


@pytest.mark.seeds(42)
def test_whole_cents_are_printed_wherever_some_nearby_cost_next_to_nothing(seed):
    _, catalog, market = (seller if seed % 2 else problem)([21, seed], 4)
    result = tierwise.solve(catalog, market, prices="optimize")
    prices, words = printed(result)
    if not prices:
        assert words.startswith("Offer nothing")
        return
    shown = earned(result, prices, market)
    assert shown.profit >= result.profit * (1 - 1e-4) - 1e-12
    figure = re.search(r" Profit (\S+)(?: for each| Revenue| From nothing)", words)[1].replace(",", "")
    assert shown.profit == pytest.approx(float(figure), abs=0.51 * 10.0 ** -len(figure.partition(".")[2]))
    in_cents = all(len(price.partition(".")[2]) == 2 for price in prices)
    assert ("Rounding" in words) != in_cents
    if not in_cents:
        near = [[max(np.floor(one.price * 100) + step, 0) / 100 for step in (0, 1)] for one in result.products]
        for other in (earned(result, some, market) for some in itertools.product(*near)):
            assert other.profit < result.profit * (1 - 1e-4) or other.network_size < 0.9 * result.network_size


def test_a_price_on_the_edge_of_a_block_of_customers_is_rounded_down():
    market = {"size": 1000, "valuation": {"distribution": "discrete", "values": [200.006 / 3]}}
    result = tierwise.solve({"name": ["Pro"], "quality": [3], "cost": [0]}, market)
    prices, words = printed(result)
    assert prices == ["200.00"]
    assert "Profit 200,000 " in words
    assert result.to_dict()["products"][0]["price"] == pytest.approx(200.006, rel=1e-8)


def test_where_cents_cost_too_much_it_says_how_much():
    market = {"size": 1e6, "valuation": {"distribution": "discrete", "values": [0.508]}}
    prices, words = printed(tierwise.solve({"name": ["Pro"], "quality": [1], "cost": [0]}, market))
    assert prices == ["0.508"]
    assert "Not in whole cents, since the best such prices nearby would cost 8,000 (1.6%) of the profit" in words
    assert "Pro at 0.50" in words


def test_prices_under_a_cent_keep_their_digits():
    market = {"size": 1e9, "valuation": UNIFORM | {"high": 0.003}}
    prices, words = printed(tierwise.solve({"name": ["Call"], "quality": [1], "cost": [0]}, market))
    assert prices == ["0.0015"]
    assert "too small for whole cents" in words


@pytest.mark.parametrize(
    ("floor", "cap", "price", "remark"), [(30, 40.007, "40.00", False), (0.402, 0.407, "0.407", True)]
)
def test_rounding_keeps_a_price_within_its_bounds(floor, cap, price, remark):
    catalog = {"name": ["Pro"], "quality": [2.1 * cap], "cost": [0], "min_price": [floor], "max_price": [cap]}
    prices, words = printed(tierwise.solve(catalog, {"size": 1000, "valuation": UNIFORM}))
    assert prices == [price]
    assert ("The rules leave Pro no price in whole cents" in words) == remark


def test_a_currency_with_no_cents_gets_whole_prices():
    market = {"size": 1000, "currency": "JPY", "period": "year", "valuation": UNIFORM | {"high": 2401.2}}
    prices, words = printed(tierwise.solve({"name": ["Pro"], "quality": [1], "cost": [0]}, market))
    assert prices == ["1201"]
    assert "Price (JPY)" in words
    assert "Profit 600,300 JPY per year" in words


def test_a_given_price_is_shortened_only_if_nobody_would_type_it():
    lineup = {"name": ["Lite", "Pro"], "quality": [3, 30], "cost": [0, 0], "price": [1.125, 14.953749886499105]}
    result = tierwise.evaluate(lineup, {"size": 1000, "valuation": UNIFORM})
    prices, words = printed(result)
    assert prices == ["1.125", "14.95"]
    assert "these figures are for the rounded prices shown" in words
    assert [one.price for one in result.products] == lineup["price"]


def test_billions_are_not_printed_to_the_cent():
    market = {"size": 1e9 + 0.1, "valuation": UNIFORM}
    _, words = printed(tierwise.solve({"name": ["Pro"], "quality": [14], "cost": [0]}, market))
    assert "Profit 3,500,000,000 Revenue 3,500,000,000 " in words
