import itertools
import json
from pathlib import Path

import numpy as np
import pytest
from demand.respondents import by_hand
from scipy import stats

import tierwise
from benchmarks.respondents import ladder_problem
from tierwise.core.progress import watching
from tierwise.search.clock import keeping_the_best

pytestmark = pytest.mark.filterwarnings("ignore::tierwise.errors.InputWarning")
RANKINGS = Path(__file__).parents[4] / "shared" / "data" / "rankings.json"


def check_cases(path):
    cases = json.loads(path.read_text())
    found = {case["id"]: tierwise.solve(case["catalog"], case["market"], **case["options"]) for case in cases}
    assert {result.status for result in found.values()} == {"optimal"}
    best = {case["id"]: case["best_known"]["profit"] for case in cases}
    assert {name: result.profit for name, result in found.items()} == pytest.approx(best, rel=1e-7)


def test_the_solved_cases_are_matched_and_proven():
    check_cases(Path(__file__).with_name("people.json"))


@pytest.mark.skipif(not RANKINGS.exists(), reason="shared/data is not beside the checkout")
def test_the_published_rankings_are_matched_and_proven():
    check_cases(RANKINGS)


@pytest.mark.seeds(30)
@pytest.mark.parametrize("searched", [True, False], ids=["searched", "proof alone"])
def test_few_prices_give_the_best_of_all_lineups(seed, searched, monkeypatch):
    if not searched:  # a bound that is too low would otherwise hide behind a search that found the optimum
        monkeypatch.setattr("tierwise.demand.respondents.solvers.annealing.Annealer.run", lambda *_: None)
    random = np.random.default_rng(seed)
    count, rungs = ((5, 1), (3, 3), (2, 5))[seed % 3]
    names = [f"P{at}" for at in range(count)]
    market = by_hand.random_market(random, ["f", *names])
    lowest, required = random.integers(0, 8, count), random.random(count) < 0.15
    catalog = {
        "name": names,
        "f": random.integers(0, 2, count),
        "cost": random.integers(0, 4, count),
        "required": required,
    }
    options = {
        "max_products": int(required.sum() + random.choice([1, 2, 9])),
        "min_network": random.choice([0, 0, 0.6]),
    }
    if rungs == 1:
        catalog["price"] = lowest
    else:
        catalog |= {"min_price": lowest, "max_price": lowest + rungs - 1}
        options["price_step"] = 1

    profits = []
    for prices in itertools.product(
        *([*range(low, low + rungs), *[None][must:]] for low, must in zip(lowest, required.tolist(), strict=True))
    ):
        lineup = [
            {"name": names[at], "price": price, "cost": catalog["cost"][at], "features": {"f": catalog["f"][at]}}
            for at, price in enumerate(prices)
            if price is not None
        ]
        if len(lineup) <= options["max_products"]:
            profit, network = by_hand.at_rest(market, lineup)
            profits += [profit] if network >= options["min_network"] else []

    if profits:
        result = tierwise.solve(catalog, market, **options)
        assert result.status == "optimal"
        assert by_hand.same(result.profit, max(profits))
    else:
        with pytest.raises(tierwise.InfeasibleError, match=r"min_network is 0\.6"):
            tierwise.solve(catalog, market, **options)


@pytest.mark.seeds(10)
def test_free_prices_earn_at_least_as_much_as_a_proven_ladder(seed):
    random = np.random.default_rng(seed)
    market = by_hand.random_market(random, ["A", "B", "C"])
    catalog = {"name": ["A", "B", "C"], "cost": random.uniform(0, 3, 3)}
    free, ladder = tierwise.solve(catalog, market), tierwise.solve(catalog, market, price_step=0.5)
    assert (free.status, free.upper_bound, ladder.status) == ("unproven", None, "optimal")
    assert free.profit >= ladder.profit * (1 - 1e-5)


def test_free_prices_sit_exactly_on_what_each_segment_would_pay():
    people = {"Lite": [10.123, 12], "Pro": [11, 30.456], "weight": [2, 1]}
    result = tierwise.solve({"name": ["Lite", "Pro"], "cost": [0, 1]}, {"respondents": people})
    assert [one.price for one in result.products] == pytest.approx([10.123, 30.456 - (12 - 10.123)], abs=1e-9)


@pytest.mark.parametrize("form", ["additive", "multiplicative"])
@pytest.mark.parametrize("prices", ["given", "optimize"])
def test_respondents_drawn_from_the_papers_market_give_its_answer(form, prices):
    catalog = {"quality": [1, 2, 4, 6, 9], "cost": [0.02, 0.3, 0.6, 1.9, 2.8], "price": [0.5, 1.1, 2.2, 4.4, 6.5]}
    market = {"size": 1000, "fixed_cost": 8, "network": {"form": form, "strength": 0.4}}
    paper = tierwise.solve(
        catalog, market | {"valuation": {"distribution": "uniform", "low": 0, "high": 1}}, prices=prices
    )
    people = {"quality": stats.uniform.ppf((np.arange(1000) + 0.5) / 1000)}
    drawn = tierwise.solve(catalog, market | {"respondents": people}, prices=prices)
    assert [one.row for one in drawn.products] == [one.row for one in paper.products]
    assert drawn.profit == pytest.approx(paper.profit, rel=5e-3)
    assert [one.price for one in drawn.products] == pytest.approx([one.price for one in paper.products], rel=0.03)


def test_a_search_that_is_stopped_keeps_its_best_lineup_and_a_true_bound():
    catalog, market, options = ladder_problem(0, 14, 3, 40, 1, None, bundles=True)
    proofs = itertools.count()

    def interrupt(stage, done):
        if stage.startswith("Proving") and next(proofs) == 40:
            raise KeyboardInterrupt

    with watching(interrupt), keeping_the_best():
        stopped = tierwise.solve(catalog, market, **options)
    assert stopped.status == "interrupted"
    assert 0 < stopped.profit <= tierwise.solve(catalog, market, **options).profit < stopped.upper_bound
    assert tierwise.solve(catalog, market, **options, time_limit=0).status == "time_limit"


def test_prices_stay_within_those_that_were_shown_unless_a_bound_is_given():
    market = {"respondents": {"Pro": [50, 60]}, "price_range": [5, 20]}
    held = tierwise.solve({"name": ["Pro"], "cost": [0]}, market).to_dict()
    assert held["products"][0]["price"] == 20
    assert "stops at 20, the highest that the respondents saw" in held["notes"][0]
    freed = tierwise.solve({"name": ["Pro"], "cost": [0], "max_price": [99]}, market).to_dict()
    assert freed["products"][0]["price"] == pytest.approx(50)
    assert "saw prices from 5 to 20" in freed["notes"][0]
