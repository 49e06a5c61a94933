"""Markets with rivals whose answers are known."""

import itertools
import json
from pathlib import Path

import markets
import pytest
from demand.vertical.solvers.checks import tune

import tierwise
from tierwise.demand.best import best_lineup
from tierwise.demand.vertical.solvers.rivals.tuning import BUDGET
from tierwise.files.catalogs.read import load_catalog
from tierwise.model.market import parse_market
from tierwise.model.options import Options
from tierwise.search import clock

pytestmark = pytest.mark.filterwarnings("ignore::tierwise.errors.InputWarning")
CASES = {case["id"]: case for case in json.loads(Path(__file__).with_name("rivals.json").read_text())}
PLANS = json.loads(Path(__file__).with_name("plans.json").read_text())


@pytest.mark.parametrize("name", CASES)
def test_solve_matches_the_best_known_profit(name, monkeypatch):
    case = CASES[name]
    known, options = case["best_known"]["profit"], case["options"]
    tune(monkeypatch, BUDGET, gap=(0.01, 0.01), explore=0.01, polish=0.05)  # the rest of the work only narrows the gap
    result = tierwise.solve(case["catalog"], case["market"], **options)
    if options["prices"] == "given" or "price_step" in options:
        assert (result.profit, result.status) == (pytest.approx(known, rel=1e-7, abs=1e-12), "optimal")
    else:
        assert result.upper_bound >= result.profit >= known * (1 - 1e-5)
        assert result.upper_bound >= known * (1 - 1e-9)


def test_ten_plans_with_endings_are_proven():
    result = tierwise.solve(PLANS["catalog"], PLANS["market"], **PLANS["options"])
    assert (result.profit, result.status) == (pytest.approx(PLANS["best_known"]["profit"]), "optimal")


def test_ten_plans_at_continuous_prices_are_within_a_percent():
    result = tierwise.solve(PLANS["catalog"], PLANS["market"], prices="optimize")
    assert PLANS["best_known"]["profit"] < result.profit < result.upper_bound < 1.01 * result.profit


@pytest.mark.parametrize("rules", [{}, {"max_products": 7}])
def test_more_time_buys_a_smaller_gap(rules, monkeypatch):
    tune(monkeypatch, BUDGET, unit=2_000_000)
    catalog = {key: column[2::4] for key, column in PLANS["catalog"].items()}
    gaps = []
    for seconds in (None, 40, 120):
        # Time passes by half a second whenever it is read, so that the machine's speed plays no part.
        monkeypatch.setattr(clock, "search_time", itertools.count(step=0.5).__next__)
        gaps.append(tierwise.solve(catalog, PLANS["market"], prices="optimize", time_limit=seconds, **rules).gap)
    assert gaps[0] > 1.5 * gaps[1] > 1.5**2 * gaps[2] > 0


def test_a_cap_on_the_time_is_not_used_up(monkeypatch):
    tune(monkeypatch, BUDGET, unit=2_000_000)
    catalog, market = load_catalog(PLANS["catalog"]), parse_market(PLANS["market"])
    assert best_lineup(catalog, market, Options("optimize"), clock.Clock(1e6)).status == "within_gap"


@pytest.mark.parametrize(
    ("quality", "theirs", "price", "profit"), [(1, (4 / 7, 1 / 14), 1 / 4, 7 / 48), (4 / 7, (1, 1 / 4), 1 / 14, 1 / 48)]
)
def test_the_textbook_duopoly(quality, theirs, price, profit):
    rival = {"name": "R", "products": [{"name": "R1", "quality": theirs[0], "price": theirs[1]}]}
    result = tierwise.solve({"quality": [quality], "cost": [0]}, {"valuation": markets.UNIFORM, "rivals": [rival]})
    assert result.to_dict()["products"][0]["price"] == pytest.approx(price, rel=2e-3)
    assert result.profit == pytest.approx(profit, rel=1e-6)
    assert profit <= result.upper_bound <= profit * (1 + 1e-4)
