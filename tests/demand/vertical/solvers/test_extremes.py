"""Markets at the edges of their parameters. The two solvers are independent, so each must respect the other."""

import json

import numpy as np
import pytest
from demand.vertical.solvers.checks import with_less_work
from markets import FORMS, catalog

import tierwise

pytestmark = pytest.mark.filterwarnings("error", "ignore::tierwise.errors.InputWarning")


def extreme_valuation(random):
    def pick(*values):
        return float(random.choice(values))

    low = pick(0, 0.5, 0.999999)
    spike = {"distribution": "normal", "mean": pick(0.3, 1, 8), "sd": pick(1e-6, 1e-3, 0.02)}
    block = {"distribution": "uniform", "low": 0.1, "high": pick(0.2, 0.5, 3)}
    return random.choice(
        [
            {"distribution": "uniform", "low": low, "high": 1},
            {"distribution": "normal", "mean": pick(-30, -3, 1, 50), "sd": pick(1e-4, 1, 5)},
            {"distribution": "lognormal", "median": pick(0.01, 1), "sigma": pick(1e-5, 0.01, 2.5, 4)},
            {"distribution": "gamma", "shape": (shape := pick(0.02, 0.2, 300, 1e5)), "scale": 1 / shape},
            {"distribution": "weibull", "shape": pick(0.15, 0.4, 30, 2000), "scale": 1},
            {"distribution": "beta", "a": pick(0.05, 0.5, 1, 400), "b": pick(0.05, 0.5, 1, 400), "low": low, "high": 1},
            {"distribution": "discrete", "values": random.lognormal(0, 0.6, int(pick(1, 300, 5000))).tolist()},
            {"distribution": "discrete", "values": [0, pick(0, 1, 1e6)], "weights": [1, pick(1e-9, 1, 1e9)]},
            {"distribution": "mixture", "segments": [{"weight": pick(1e-4, 0.05, 1), **spike}, {"weight": 1, **block}]},
        ]
    )


def extreme_market(random):
    network = {"form": str(random.choice(FORMS)), "strength": float(random.choice([0, 1e-9, 0.5, 3, 1000]))}
    network |= random.choice(
        [
            {},
            {"curve": "power", "exponent": float(random.choice([0.05, 0.5, 40]))},
            {"curve": str(random.choice(["log", "saturating"])), "rate": float(random.choice([1e-9, 5, 1e4]))},
        ]
    )
    if network["form"] == "multiplicative":
        network["baseline"] = float(random.choice([0, 1]))
    return {"fixed_cost": float(random.choice([0, 0.01])), "valuation": extreme_valuation(random), "network": network}


@pytest.mark.seeds(60)
def test_no_list_of_prices_beats_the_optimized_bound(seed):
    random = np.random.default_rng(seed)
    market, products = extreme_market(random), catalog(random, 4)
    products["cost"] = np.array(products["cost"]) * random.choice([1, 1, 0, -1, 5])
    rules = {"min_network": random.choice([None, None, None, 0.6, 0.99])}
    result = tierwise.solve(products, market, prices="optimize", **rules)
    assert result.status in ("optimal", "within_tolerance")
    assert result.network_size >= (rules["min_network"] or 0) - 1e-9
    json.dumps(result.to_dict(), allow_nan=False)
    assert "Status" in str(result)

    near = np.outer([p.price for p in result.products], 1 + np.array([-1e-2, -1e-4, -1e-7, 0, 1e-7, 1e-4, 1e-2]))
    prices = np.concatenate([[0], near.ravel(), np.geomspace(0.01, 1e4, 40)])
    listed = {key: np.repeat(column, len(prices)) for key, column in products.items() if key != "name"}
    given = tierwise.solve({**listed, "price": np.tile(prices, 4)}, market, **rules)
    noise = 1e-8 * sum(abs(p.revenue) + abs(p.cost * p.units) for p in given.products + result.products) + 1e-14
    assert result.profit - noise <= given.profit <= result.upper_bound + noise


@pytest.mark.seeds(20)
def test_the_same_with_hassle_and_a_starting_network(seed, monkeypatch):
    with_less_work(monkeypatch)
    random = np.random.default_rng([1, seed])
    market, products = extreme_market(random), catalog(random, 3)
    market["hassle"] = float(random.choice([0, 1e-9, 0.5, 20]))
    market["network"]["start"] = float(random.choice([0, 1e-9, 0.3, 0.999999]))
    result = tierwise.solve(products, market, prices="optimize")
    json.dumps(result.to_dict(), allow_nan=False)
    assert "Status" in str(result)

    near = np.outer([p.price for p in result.products], 1 + np.array([-1e-2, -1e-5, 0, 1e-5, 1e-2]))
    prices = np.concatenate([[0], near.ravel(), np.geomspace(0.01, 1e4, 30)])
    listed = {key: np.repeat(column, len(prices)) for key, column in products.items() if key != "name"}
    given = tierwise.solve({**listed, "price": np.tile(prices, 3)}, market)
    noise = 1e-7 * sum(abs(p.revenue) + abs(p.cost * p.units) for p in given.products + result.products) + 1e-14
    assert result.profit - noise <= given.profit <= result.upper_bound + noise
    assert result.gap < 1e-5 or market["network"]["form"] == "additive"
