"""Large catalogs and short time: the nearest misses, and saying what is not proven."""

import json

import markets
import numpy as np
import pytest

import tierwise
from tierwise.api.found import answer_of
from tierwise.example import CATALOG, MARKET
from tierwise.results.reasons import what_if

pytestmark = pytest.mark.filterwarnings("ignore::tierwise.errors.InputWarning")
SIMPLE = {"size": 1000, "fixed_cost": 5, "valuation": markets.UNIFORM, "network": {"strength": 0.5}}


@pytest.mark.parametrize(("form", "prices"), [*((form, "given") for form in markets.FORMS), ("additive", "optimize")])
def test_the_first_miss_is_the_nearest_of_all(form, prices):
    catalog, market = markets.family(1, 50, seed=3), SIMPLE | {"network": {"form": form, "strength": 0.3}}
    result = tierwise.solve(catalog, market, prices=prices)
    losses = []
    for index in set(range(50)) - {product.row - 1 for product in result.products}:
        forced = tierwise.solve(catalog | {"required": np.arange(50) == index}, market, prices=prices)
        if any(product.row == index + 1 and product.share for product in forced.products):
            losses.append(result.profit - forced.profit)
    misses = result.explain()["left_out"]
    assert len(misses) == 6
    assert [one["loss"] for one in misses[:2]] == pytest.approx(sorted(losses)[:2], abs=1e-5 * result.profit)


def test_a_shortlist_gives_true_lineups_and_claims_no_proof():
    catalog = markets.family(1, 1000)
    whole, short = (tierwise.solve(catalog, SIMPLE) for _ in range(2))
    for reasons in (short._reasons, short._reasons.as_printed):
        reasons._what_if._left_for_whole = 0
    for sure, unsure in zip(whole.explain()["offered"], short.explain()["offered"], strict=True):
        assert (sure["without"]["proven"], unsure["without"]["proven"]) == (True, False)
        assert sure["loss"] - 1e-9 <= unsure["loss"] <= sure["loss"] + 0.002 * whole.profit
    assert "* Not proven" in repr(short.explain())


def test_with_no_time_every_solve_says_so_and_keeps_the_rules(monkeypatch):
    monkeypatch.setattr(what_if, "SECONDS", 0.0)
    result = tierwise.solve(CATALOG, MARKET, prices="optimize", price_step=5, max_products=2, min_network=0.5)
    why = result.explain()
    lineups = [one["without"] for one in why["offered"]] + [one["low"]["best"] for one in why["sensitivity"]]
    for lineup in lineups:
        assert not lineup["proven"]
        assert len(lineup["products"]) <= 2
        assert lineup["network_size"] >= 0.5
        assert all(product["price"] % 5 == 0 for product in lineup["products"])
    assert "The same products are best" not in repr(why)


def test_a_reason_is_solved_only_when_read(monkeypatch):
    result = tierwise.solve(CATALOG, MARKET)
    monkeypatch.setattr(what_if, "best_lineup", lambda *_: pytest.fail("solved again"))
    why = result.explain()
    assert "sensitivity" in why
    assert why["entry"]["loss_leader"]
    result.chart("buyers")


def test_no_property_of_an_answer_solves(monkeypatch):
    market = {"valuation": {"distribution": "exponential", "mean": 1}}
    answer = answer_of(tierwise.solve({"quality": [1, 2], "cost": [0, 0.5]}, market, max_products=1))
    solves = []
    monkeypatch.setattr("tierwise.results.answer.best_lineup", lambda *problem: solves.append(problem))
    for name in dir(answer):
        getattr(answer, name)
    assert not solves
    for form in (answer, answer.printable):
        form.solve_without_rules()
    assert len(solves) == 1


def test_a_chart_of_100_000_products_stays_small_and_keeps_the_outliers():
    catalog = markets.family(1, 100_000)
    catalog["cost"][777] = 40.0
    figure = tierwise.solve(catalog, SIMPLE, prices="optimize").chart("catalog")
    assert len(figure.to_json()) < 500_000
    assert 40.0 in figure.data[0].y


def test_the_papers_lineup_is_flagged_where_it_is_not_the_best():
    why = tierwise.solve(CATALOG, SIMPLE, prices="optimize", method="paper").explain()
    assert repr(why).startswith("This lineup is not proven optimal")
    json.dumps(why.to_dict(), allow_nan=False)
