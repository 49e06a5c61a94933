"""Problems with known answers."""

import json
from pathlib import Path

import numpy as np
import pytest
from demand.vertical.solvers.checks import tune, with_less_work

import tierwise
from tierwise.demand.vertical.solvers.given.search import PathSearch
from tierwise.demand.vertical.solvers.price_rules import search as ranges
from tierwise.demand.vertical.solvers.price_rules.lagrangian.tuning import TUNING as LAGRANGIAN
from tierwise.demand.vertical.solvers.price_rules.tuning import TUNING as RANGES
from tierwise.search.clock import OutOfTimeError

pytestmark = pytest.mark.filterwarnings("ignore::tierwise.errors.InputWarning")
CASES = {
    case["id"]: case
    for file in sorted(Path(__file__).parents[1].glob("cases/*.json"))
    for case in json.loads(file.read_text())
}
NEED_ALL_THE_WORK = ("start-15", "start-114")


@pytest.mark.parametrize("name", CASES)
def test_solve_matches_the_best_known_profit(name, monkeypatch):
    if name not in NEED_ALL_THE_WORK:
        with_less_work(monkeypatch)
    case = CASES[name]
    known, options = case["best_known"], case["options"]
    if known is None:
        with pytest.raises(tierwise.InfeasibleError):
            tierwise.solve(case["catalog"], case["market"], **options)
        return
    result = tierwise.solve(case["catalog"], case["market"], **options)
    if options["prices"] == "given" or "price_step" in options:
        assert result.profit == pytest.approx(known["profit"], rel=1e-7, abs=1e-12)
        assert result.status == "optimal"
    else:
        network = case["market"].get("network", {})
        if network.get("form", "additive") == "additive" and "start" in network:  # not always provable
            assert result.upper_bound >= result.profit >= known["profit"] * (1 - 1e-6)
            assert result.gap < 1e-3
        else:
            assert result.profit >= known["profit"] * (1 - 1e-7)
            assert result.status in ("optimal", "within_tolerance")
    if "critical_mass" in known:
        assert result.critical_mass == pytest.approx(known["critical_mass"])


@pytest.mark.parametrize(
    "name", [name for name, case in CASES.items() if case["best_known"] and case["best_known"]["prices"]]
)
def test_evaluate_matches_the_known_lineup(name):
    case = CASES[name]
    known = case["best_known"]
    rows = [dict(zip(case["catalog"], row, strict=True)) for row in zip(*case["catalog"].values(), strict=True)]
    lineup = [{**row, "price": known["prices"][row["name"]]} for row in rows if row["name"] in known["prices"]]
    result = tierwise.evaluate(lineup, case["market"])
    assert result.profit == pytest.approx(known["profit"], rel=1e-6)
    assert result.network_size == pytest.approx(known["network_size"], abs=1e-6)


@pytest.mark.parametrize(("name", "profit"), [("loss-leader", 1.445), ("freemium", 3.934), ("no-network", 0.3875)])
def test_the_papers_second_algorithm_gives_its_published_answer(name, profit):
    case = CASES[name]
    result = tierwise.solve(case["catalog"], case["market"], prices="optimize", method="paper")
    assert result.profit == pytest.approx(profit, abs=5e-4)
    assert result.status == "unproven"


@pytest.mark.parametrize("place", range(3))
def test_a_decision_of_real_size(place):
    case = json.loads((Path(__file__).parents[1] / "cases" / "large" / "seller.json").read_text())[place]
    result = tierwise.solve(case["catalog"], case["market"], **case["options"])
    assert result.profit >= case["best_known"]["profit"] * (1 - 1e-9)
    assert result.status == "optimal"


@pytest.mark.parametrize(
    ("name", "profit"), [("400-products-bounds-3", 4.4365e13), ("30-products-bounds-4", 5.1824e10)]
)
def test_price_bounds_under_a_long_tail_are_settled_within_a_fixed_amount_of_work(name, profit, monkeypatch):
    """The search is cut off after the Lagrangian bound, with a second's work. The profit is the best ever found."""
    cases = json.loads((Path(__file__).parents[1] / "cases" / "large" / "slow.json").read_text())
    case = next(case for case in cases if case["id"] == name)

    def out_of_time(*_):
        raise OutOfTimeError

    tune(monkeypatch, LAGRANGIAN, work=300_000_000)
    tune(monkeypatch, RANGES, few_products=29)
    monkeypatch.setattr(ranges, "promising_products", out_of_time)
    result = tierwise.solve(case["catalog"], case["market"], **case["options"])
    assert result.upper_bound >= result.profit >= profit
    assert result.gap < 0.005


def test_a_listed_ladder_that_is_cut_short_keeps_the_lagrangian_bound(monkeypatch):
    quality = np.linspace(1, 14, 50)
    catalog = {"quality": quality, "cost": 0.1 * quality**2, "max_price": quality * (6 + np.arange(50) % 3)}
    long_tail = {"distribution": "lognormal", "median": 2, "sigma": 2.5}
    market = {"fixed_cost": 0.05, "valuation": long_tail, "network": {"form": "multiplicative", "strength": 1.5}}
    step = PathSearch._step

    def step_unless_listed(self, offers):
        if self._whole:
            raise OutOfTimeError
        return step(self, offers)

    monkeypatch.setattr(PathSearch, "_step", step_unless_listed)
    result = tierwise.solve(catalog, market, price_step=0.1)
    assert result.status == "time_limit"
    assert result.gap < 0.01
