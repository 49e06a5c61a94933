import re

import numpy as np
import pytest
from markets import UNIFORM, problem
from oracle import Oracle

import tierwise

pytestmark = pytest.mark.filterwarnings("ignore::tierwise.errors.InputWarning")


def one(price, market):
    return tierwise.evaluate({"quality": [1], "cost": [0], "price": [price]}, market)


def pure(valuation):
    return {"valuation": valuation, "network": {"form": "multiplicative", "baseline": 0, "strength": 1}}


@pytest.mark.parametrize("below", [0.09, 1e-4, 1e-7, 1e-10, 0])
def test_both_equilibria_near_a_tangent(below):
    result = one(0.25 - below, pure(UNIFORM))
    assert result.network_size == pytest.approx(0.5 + below**0.5, abs=1e-9)
    assert result.critical_mass == pytest.approx(0.5 - below**0.5, abs=1e-8)


def test_a_tangent_between_grid_points():
    market = pure({"distribution": "exponential", "mean": 1})  # the price that holds Q is -Q ln Q
    assert one(1 / np.e, market).network_size == pytest.approx(1 / np.e, abs=1e-9)
    assert one(1 / np.e + 1e-8, market).network_size == 0


def test_the_critical_mass_among_atoms():
    market = {"valuation": {"distribution": "discrete", "values": [1, 3]}, "network": {"strength": 4}}
    result = one(4, market)  # the low half buys once 1 + 4Q reaches 4
    assert (result.network_size, result.critical_mass) == pytest.approx((1, 0.75))
    assert one(1.5, market).critical_mass == 0


def test_ties():
    market = {"valuation": {"distribution": "discrete", "values": [1]}}
    lineup = {"name": list("ABCD"), "quality": [1, 2, 2, 2], "cost": [0] * 4, "price": [1, 2.5, 2, 2]}
    assert {p.name: p.share for p in tierwise.evaluate(lineup, market).products} == {"A": 0, "B": 0, "C": 1, "D": 0}
    assert (one(1 + 1e-10, market).network_size, one(1 + 1e-8, market).network_size) == (1, 0)


@pytest.mark.seeds(80)
def test_any_lineup_against_the_definition(seed):
    _, catalog, market = problem([9, seed], 6)
    result, oracle = tierwise.evaluate(catalog, market), Oracle(market)
    oracle.check(result)
    assert sum(p.profit for p in result.products) == pytest.approx(result.profit, abs=1e-9)
    assert sum(p.share for p in result.products) == pytest.approx(result.network_size)

    def demand(size):
        quality, price = (np.array(catalog[key])[:, None] for key in ("quality", "price"))
        base, slope = oracle.worth(0, quality, size), oracle.worth(1, quality, size) - oracle.worth(0, quality, size)
        return oracle.survival(((price - base) / slope).min(axis=0), 1e-12)

    mass, size = result.critical_mass, result.network_size
    if size - mass > 1e-4:
        between = np.linspace(mass + 1e-6, size - 1e-6, 500)
        assert (demand(between) > between).all()
    if mass > 1e-4:
        before = mass - np.array([1e-5, 1e-7, 0])
        assert (demand(before) <= before + 1e-9).any()


@pytest.mark.seeds(48)
def test_printed_prices_earn_the_printed_profit(seed):
    _, catalog, market = problem([10, seed], 5)
    result = tierwise.solve(catalog, market, prices="optimize")
    text = str(result)
    typed = {name: float(price) for name, price in re.findall(r"^(P\d) +\S+ +(\S+)", text, re.MULTILINE)}
    assert list(typed) == [p.name for p in result.products]
    printed = re.search(r"^Profit +(\S+)", text, re.MULTILINE)[1].replace(",", "")
    rows = [
        {"quality": p.quality, "cost": p.cost, "fixed_cost": p.fixed_cost, "price": typed[p.name]}
        for p in result.products
    ]
    earned = tierwise.evaluate(rows, market).profit if rows else 0
    assert earned == pytest.approx(float(printed), abs=0.51 * 10.0 ** -len(printed.partition(".")[2]))
    assert earned == pytest.approx(result.profit, rel=1e-4, abs=1e-12)
