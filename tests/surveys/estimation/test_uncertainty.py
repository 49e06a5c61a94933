"""The bootstrap, carried through to the decision."""

import itertools
import json
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from surveys.estimation import simulate
from surveys.estimation.simulate import CATALOG, MARKET, real_outcome

import tierwise
from tierwise import InputError
from tierwise.model.catalog import Catalog
from tierwise.model.options import Options
from tierwise.model.outcome import outcome
from tierwise.parallel.crew import Where
from tierwise.search import clock
from tierwise.surveys.estimation import bootstrap
from tierwise.surveys.estimation.bootstrap import Runner
from tierwise.surveys.uncertainty.safer_prices import safer_lineups

pytestmark = pytest.mark.filterwarnings("ignore::tierwise.errors.InputWarning")
TIPPING = MARKET | {"network": {"strength": 40, "curve": "power", "exponent": 4}}
PRICED = CATALOG | {"price": [15, 50, 120]}
"""Each draw is solved, and given prices are solved far sooner than free ones."""


@pytest.fixture(autouse=True)
def few_draws(monkeypatch):
    """Too few for a 95% interval, but enough to show what reaches the draws."""
    monkeypatch.setattr(bootstrap, "_FEWEST", 8)


def fitted(market, size=300, layout=simulate.counts, **keywords):
    return simulate.fit(layout(np.random.default_rng(1), size), market=market, **keywords)


def doubt(fit, catalog=CATALOG, draws=12, **rules):
    found = fit.uncertainty(tierwise.solve(catalog, fit.market, **rules), bootstrap=draws, workers=1).to_dict()
    return json.loads(json.dumps(found, allow_nan=False))


def test_a_price_that_was_asked_has_the_binomial_interval():
    fit = tierwise.fit({"price": [10, 20], "yes": [240, 40], "no": [160, 360]}, "discrete")
    found = doubt(fit, {"quality": [1], "cost": [0], "price": [10]}, 250)
    error = 1.96 * 10 * np.sqrt(0.6 * 0.4 / 400)
    assert found["profit_interval"] == pytest.approx([6 - error, 6 + error], abs=0.08)
    assert (found["expected_regret"], found["collapse_chance"], found["safer"]) == (0, None, None)


def test_two_equally_good_prices_split_the_draws_and_have_a_known_regret():
    fit = tierwise.fit({"price": [10, 20], "yes": [240, 120], "no": [160, 280]}, "discrete")
    found = doubt(fit, {"name": ["Low", "High"], "quality": [1, 1], "cost": [0, 0], "price": [10, 20]}, 250)
    assert [one["frequency"] for one in found["inclusion"]] == pytest.approx([0.5, 0.5], abs=0.08)
    spread = np.sqrt((100 * 0.6 * 0.4 + 400 * 0.3 * 0.7) / 400)
    assert found["expected_regret"] == pytest.approx(spread / np.sqrt(2 * np.pi), rel=0.2)


def test_a_larger_survey_leaves_less_doubt():
    small, large = (doubt(fitted(MARKET, size)) for size in (200, 20_000))
    assert np.ptp(large["profit_interval"]) < np.ptp(small["profit_interval"]) / 5
    assert large["expected_regret"] < small["expected_regret"] / 20


@pytest.mark.parametrize(
    ("columns", "rules"),
    [
        ({}, {"price_ending": 0.99, "max_products": 2}),
        ({"min_price": [None, 59, None], "max_price": [None, 59, None]}, {"price_step": 1}),
    ],
)
def test_safer_prices_earn_what_they_say_and_keep_the_rules(columns, rules):
    fit = fitted(TIPPING)
    found = doubt(fit, CATALOG | columns, 24, **rules)
    safer = found["safer"]
    assert safer["collapse_chance"] <= 0.025 < 0.05 < found["collapse_chance"]
    assert safer["cost"] == pytest.approx(found["profit"] - safer["profit"])
    assert safer["cost"] > 0
    assert safer["expected_profit"] > found["expected_profit"]
    for offer in (found, safer):
        assert real_outcome(offer, fit.market).profit == pytest.approx(offer["profit"], rel=1e-12)
    prices = {product["name"]: product["price"] for product in safer["products"]}
    assert len(prices) <= rules.get("max_products", 3)
    if "price_ending" in rules:
        assert [price % 1 for price in prices.values()] == pytest.approx([0.99] * len(prices))
    if columns:
        assert prices.get("Team", 59) == 59


def test_safer_prices_hold_in_the_true_market_where_the_best_ones_do_not():
    run = simulate.decided(simulate.counts, 1, "lognormal", TIPPING, draws=40)
    assert (run["collapse real"], run["safer real"]) == (True, False)


def test_the_draws_are_identical_wherever_they_run():
    fit = fitted(MARKET, 1000, distribution=None)
    result = tierwise.solve(PRICED, fit.market)
    with ThreadPoolExecutor(3) as threads:
        places = ({"workers": 1}, {"workers": 2}, {"executor": threads})
        here, *elsewhere = (fit.uncertainty(result, bootstrap=8, **place).to_dict() for place in places)
    assert elsewhere == [here, here]


def test_the_rules_carry_over_to_the_draws():
    found = doubt(fitted(MARKET), CATALOG | {"required": [False, True, False]}, max_products=1, min_network=0.9)
    assert [(one["name"], one["frequency"]) for one in found["inclusion"]] == [("Team", 1)]
    assert any("falls short of min_network" in note for note in found["notes"])


def test_doubt_about_the_strength_reaches_the_profit():
    fit = simulate.fit(simulate.history(np.random.default_rng(0), 300), market=MARKET)
    found = doubt(fit)
    assert found["profit_interval"][0] < 0.99 * found["profit"] < 1.01 * found["profit"] < found["profit_interval"][1]


def test_doubt_about_the_qualities_reaches_the_profit():
    random = np.random.default_rng(0)
    worth = simulate.worths(random, 60)
    fit = tierwise.fit({"Basic": worth, "Pro": worth * random.uniform(1.2, 3, 60)}, "lognormal")
    catalog = {"quality": list(fit.qualities.values()), "cost": [0, 20], "price": [10, 45]}
    surveyed, unrelated = (doubt(fit, catalog | {"name": names}) for names in (["Basic", "Pro"], ["A", "B"]))
    assert surveyed["profit"] == unrelated["profit"]
    assert surveyed["profit_interval"] != pytest.approx(unrelated["profit_interval"], rel=1e-3)


def test_a_lineup_beyond_the_survey_or_on_another_scale_is_a_warning():
    fit = fitted(None)
    assert "last buyer of 'Gold'" in doubt(fit, {"name": ["Gold"], "quality": [1], "cost": [50]})["notes"][0]
    assert "--quality" in doubt(fit, {"quality": [100], "cost": [50]})["notes"][0]


def test_offering_nothing_can_be_displayed():
    fit = fitted(MARKET | {"fixed_cost": 1e9})
    found = fit.uncertainty(tierwise.solve(CATALOG, fit.market), bootstrap=8, workers=1)
    assert (found.profit_interval, found.expected_regret, found.collapse_chance) == ((0, 0), 0, 0)
    assert "0.00" in str(found)


def test_a_result_from_another_market_is_refused():
    with pytest.raises(InputError, match="not solved in the fitted market"):
        fitted(MARKET).uncertainty(tierwise.solve(CATALOG, MARKET))


def test_safer_prices_state_their_critical_mass():
    fit = fitted(TIPPING)
    doubts = fit.uncertainty(tierwise.solve(CATALOG, fit.market), bootstrap=40, workers=1)
    found = doubts.to_dict()
    safer, mass = found["safer"], found["safer"]["critical_mass"]
    assert safer["collapse_chance"] <= 0.025 < 0.05 < found["collapse_chance"]
    assert real_outcome(safer, fit.market).profit == pytest.approx(safer["profit"], rel=1e-12)
    assert 0 < mass < found["critical_mass"]
    assert f"Critical mass  {mass:.1%}".removesuffix(".0%") in str(doubts)
    for start, holds in ((mass * 1.01, True), (mass * 0.99, False)):
        market = fit.market.to_dict()
        market["network"]["start"] = start
        assert (real_outcome(safer, market).network_size > safer["network_size"] - 1e-6) == holds


def test_from_a_small_start_safer_prices_are_those_that_take_off():
    fit = fitted(TIPPING | {"hassle": 2, "network": TIPPING["network"] | {"start": 0.05}})
    found = doubt(fit, {key: column[:1] for key, column in CATALOG.items()}, price_step=0.1)
    safer = found["safer"]
    assert found["taken_as_given"] == ["hassle", "start"]
    assert safer["collapse_chance"] <= 0.025 < 0.05 < found["collapse_chance"]
    assert real_outcome(safer, fit.market).profit == pytest.approx(safer["profit"], rel=1e-12)


def test_where_the_entry_product_is_free_the_other_prices_are_cut():
    # Nobody takes the free product at first, so it is the better one that has to carry the network.
    catalog = Catalog(np.array([1.0, 10.0]), np.zeros(2), np.array([0.0, 4.0]))
    valuation = {"distribution": "uniform", "low": 0, "high": 1}
    market = tierwise.Market(valuation=valuation, hassle=2, network={"strength": 4, "start": 0})
    planned = outcome(catalog, market)
    assert planned.share[0] > 0
    safer = safer_lineups(planned, catalog, Options("optimize"), [])
    assert min(one.price[1] for one in safer) < 1
    assert all(one.price[0] == 0 for one in safer)


def test_against_rivals_few_customers_need_not_be_the_keenest():
    rival = {"name": "North", "products": [{"name": "Top", "quality": 3, "price": 41}]}
    found = doubt(fitted({"rivals": [rival]}), {"quality": [1], "cost": [0], "price": [13.6]})
    assert found["taken_as_given"] == ["rivals"]
    assert 0 < found["network_size"] < 0.01
    assert not any("last buyer" in note for note in found["notes"])
    # With the better product ours, its last buyer is keener than the price alone suggests.
    rival["products"] = [{"name": "Free", "quality": 0.9, "price": 0}]
    found = doubt(fitted({"rivals": [rival]}), {"quality": [1], "cost": [0], "price": [13.6]})
    assert any("beyond the prices" in note for note in found["notes"])


def test_a_start_that_the_fit_did_not_know_is_harmless_but_a_hassle_is_not():
    fit = fitted(MARKET)
    market = fit.market.to_dict()
    for change, count in (({"network": market["network"] | {"start": 0.2}}, 0), ({"hassle": 3}, 1)):
        result = tierwise.solve(PRICED, market | change)
        notes = fit.uncertainty(result, bootstrap=8, workers=1).to_dict()["notes"]
        assert sum("fit the survey in this market" in note for note in notes) == count


def test_when_time_is_up_the_draws_so_far_must_do(monkeypatch):
    monkeypatch.undo()
    ticks = itertools.count()
    monkeypatch.setattr(clock, "search_time", lambda: next(ticks))
    runner = Runner(200, 0, Where(1, None), seconds=25)
    assert runner.map("", lambda _, number: number, None, range(200)) == list(range(25))
    with pytest.raises(clock.OutOfTimeError):
        runner._replace(seconds=5).map("", lambda _, number: number, None, range(200))
