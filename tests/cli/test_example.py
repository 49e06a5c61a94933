"""The bundled example is a freemium business that agrees with its own books."""

import csv
import shlex
import tomllib

import pytest

import tierwise
from tierwise.example import CATALOG, MARKET, SALES

pytestmark = pytest.mark.filterwarnings("error::tierwise.errors.InputWarning")


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_the_market_gives_todays_sales():
    books = rows(SALES)
    modelled = [round(product.units) for product in tierwise.evaluate(SALES, MARKET).products]
    assert modelled == [int(row.pop("customers")) for row in books]
    assert [row for row in rows(CATALOG) if row in books] == books


def test_the_sales_give_the_market_back():
    def figures(market):
        return market["hassle"], market["valuation"]["median"], market["valuation"]["sigma"], market["network"]["start"]

    found = tierwise.calibrate(SALES, MARKET).market.to_dict()
    assert figures(found) == pytest.approx(figures(tomllib.loads(MARKET.read_text())), rel=0.01)


@pytest.mark.parametrize("prices", ["given", "optimize"])
def test_part_of_the_market_joins_and_a_few_percent_pay(prices):
    today, best = tierwise.evaluate(SALES, MARKET), tierwise.solve(CATALOG, MARKET, prices=prices)
    assert best.profit > 1.05 * today.profit
    for result in (today, best):
        free, *paid = result.products
        assert free.price == 0
        assert 0.2 < free.share < 0.5
        assert 0.02 < sum(product.share for product in paid) < 0.06
        assert not result.to_dict()["critical_mass"]


def test_the_steps_that_init_suggests_run_with_no_warning(command):
    steps = [line for line in command("init", "my plans").stdout.splitlines() if line.startswith("  tierwise ")]
    assert len(steps) == 2
    for step in steps:
        done = command(*shlex.split(step)[1:])
        assert done.returncode == 0
        assert "Warning" not in done.stderr
