"""Consumer surplus and total welfare, against closed forms and against people who choose one by one."""

import json
import math

import markets
import numpy as np
import pytest
import rival_markets
from demand.respondents import by_hand
from markets import UNIFORM
from oracle import components
from scipy import special, stats

import tierwise

pytestmark = pytest.mark.filterwarnings("ignore::tierwise.errors.InputWarning")
PEOPLE = 100_000


def one_product(price, valuation, quality=1, **market):
    return tierwise.evaluate({"quality": [quality], "cost": [0], "price": [price]}, {"valuation": valuation, **market})


def rival(quality, price, **keys):
    return {"name": f"Rival {quality}", "products": [{"name": "Theirs", "quality": quality, "price": price}], **keys}


def test_a_monopoly_on_a_straight_demand_curve_leaves_half_its_margin():
    market = {"size": 800, "fixed_cost": 30, "valuation": UNIFORM}
    result = tierwise.solve({"quality": [1], "cost": [0]}, market)
    assert (result.profit, result.consumer_surplus, result.total_welfare) == pytest.approx((170, 100, 270))


def test_an_empty_lineup_adds_nothing():
    result = tierwise.solve({"quality": [1], "cost": [2]}, {"valuation": UNIFORM, "rivals": [rival(1, 0.5)]})
    assert (result.products, result.consumer_surplus, result.total_welfare) == ([], 0, 0)


def lognormal_excess(price, sigma):
    z = math.log(price) / sigma
    return math.exp(sigma**2 / 2) * special.ndtr(sigma - z) - price * special.ndtr(-z)


@pytest.mark.parametrize(
    ("valuation", "price", "surplus"),
    [
        ({"distribution": "uniform", "low": 2, "high": 4}, 1, 2),
        (UNIFORM, -1, 1.5),
        (UNIFORM, 0.9999, 1e-8 / 2),
        ({"distribution": "exponential", "mean": 3e6}, 6e6, 3e6 * math.exp(-2)),
        ({"distribution": "exponential", "mean": 3e-6}, 6e-6, 3e-6 * math.exp(-2)),
        ({"distribution": "normal", "mean": 100, "sd": 0.01}, 100, 0.01 / math.sqrt(2 * math.pi)),
        *(({"distribution": "lognormal", "median": 1, "sigma": s}, 2, lognormal_excess(2, s)) for s in (0.3, 2, 6)),
        ({"distribution": "gamma", "shape": 0.1, "scale": 2}, 0, 0.2),
        ({"distribution": "weibull", "shape": 0.25, "scale": 1}, 0, 24),
        ({"distribution": "beta", "a": 0.2, "b": 0.3, "low": 0, "high": 1}, 0, 0.4),
        ({"distribution": "discrete", "values": [1, 2, 6], "weights": [2, 1, 1]}, 2, 1),
        (stats.poisson(3), 1, 2 + math.exp(-3)),
        (stats.triang(0.3), 0, 1.3 / 3),
        (stats.norm(), 0, math.sqrt(2 / math.pi)),
        *((stats.pareto(index), 2, 2 ** (1 - index) / (index - 1)) for index in (1.01, 1.5, 3)),
        (stats.fisk(1.1), 0, math.pi / 1.1 / math.sin(math.pi / 1.1)),
        *((heavy, 2, math.inf) for heavy in (stats.pareto(1), stats.pareto(0.5), stats.halfcauchy(), stats.fisk(1))),
    ],
)
def test_one_product_leaves_the_mean_excess_over_its_price(valuation, price, surplus):
    assert one_product(price, valuation).consumer_surplus == pytest.approx(surplus, rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("network", "price", "surplus"),
    [
        ({"form": "additive", "strength": 0.5}, 0.6, 2 * 0.8**2 / 2),
        ({"form": "per-quality", "strength": 0.5}, 1.0, 2 * 0.8**2 / 2),
        ({"form": "multiplicative", "strength": 1, "baseline": 0}, 0.12, 2 * 0.8 * 0.8**2 / 2),
        ({"form": "multiplicative", "strength": 1, "baseline": 0, "start": 0.25}, 0.12, 2 * 0.8 * 0.8**2 / 2),
        ({"form": "multiplicative", "strength": 1, "baseline": 0, "start": 0.15}, 0.12, 0),
    ],
)
def test_it_is_that_of_the_network_at_rest_after_the_hassle(network, price, surplus):
    result = one_product(price, UNIFORM, quality=2, network=network, hassle=0.2)
    assert result.network_size == pytest.approx(0.8 if surplus else 0)
    assert result.consumer_surplus == pytest.approx(surplus)


def test_valuations_that_move_are_those_of_the_network_at_rest():
    assert one_product(0.16, lambda size: stats.uniform(0, size)).consumer_surplus == pytest.approx(0.8**3 / 2)
    assert one_product(0.3, lambda size: stats.uniform(0, size)).consumer_surplus == 0


@pytest.mark.parametrize(
    ("rivals", "surplus"),
    [
        ([rival(1, 0.5)], 0),
        ([rival(1, 0.5, reach=0.25)], 0.75 / 8),
        ([rival(1, 0.7)], 1 / 8 - 0.3**2 / 2),
        ([rival(0.5, 0.1)], 0.5 * 0.2**2 / 2),
        ([rival(3, 2.1)], 0.2 * 0.3 / 2),
    ],
)
def test_against_rivals_it_is_the_gain_over_their_products(rivals, surplus):
    assert one_product(0.5, UNIFORM, rivals=rivals).consumer_surplus == pytest.approx(surplus)


def test_an_infinite_mean_counts_only_if_the_keenest_customers_buy_from_us():
    # We gain valuation - 1 up to 2, and then 3 - valuation up to 3, against a density of 1 / valuation².
    assert one_product(1, stats.pareto(1), rivals=[rival(2, 4)]).consumer_surplus == pytest.approx(math.log(4 / 3))
    assert one_product(1, stats.pareto(1), rivals=[rival(1, 2)]).consumer_surplus == pytest.approx(math.log(2))
    assert one_product(1, stats.pareto(1), rivals=[rival(2, 4, reach=0.9)]).total_welfare == math.inf


def valuations(market, random):
    weights, parts = zip(*components(market["valuation"]), strict=True)
    counts = zip(parts, random.multinomial(PEOPLE, np.divide(weights, sum(weights))), strict=True)
    return np.concatenate([np.full(n, part) if isinstance(part, float) else part.rvs(n, random) for part, n in counts])


@pytest.mark.seeds(36)
def test_it_agrees_with_a_simulated_population(seed):
    random, catalog, market = rival_markets.problem(seed, 4) if seed % 3 else markets.seller(seed, 4)
    catalog["price"] = [price / 2 for price in catalog["price"]]
    result, model = tierwise.evaluate(catalog, market), rival_markets.Model({"rivals": []} | market)
    lineup = list(zip(catalog["quality"], catalog["price"], strict=True))
    slope, intercept = model.lines(lineup, np.array([result.network_size]))
    utility = valuations(market, random)[:, None] * slope + intercept
    aware = random.random((PEOPLE, len(model.reach))) < model.reach
    theirs = np.where(aware[:, [at for at, _ in model.theirs]], utility[:, : len(model.theirs)], -np.inf)
    without_us = np.maximum(theirs.max(axis=1, initial=-np.inf), utility[:, -1])
    gain = np.maximum(utility[:, len(model.theirs) : -1].max(axis=1) - without_us, 0)
    error = gain.std() / math.sqrt(PEOPLE) + 1 / PEOPLE
    assert result.consumer_surplus / market["size"] == pytest.approx(gain.mean(), abs=4.5 * error)


def test_respondents_gain_their_best_utility_or_under_logit_the_log_sum():
    lineup = {"name": ["A", "B"], "cost": [0, 0], "price": [3, 5]}
    people = {"A": [6, 2, 5], "B": [10, 4, 5], "weight": [1, 1, 2], "noise": [0, 0, 2]}
    result = tierwise.evaluate(lineup, {"size": 4, "hassle": 1, "respondents": people})
    assert result.consumer_surplus == pytest.approx(4 + 0 + 2 * 2 * math.log(1 + math.exp(1 / 2) + math.exp(-1 / 2)))


@pytest.mark.seeds(30)
def test_respondents_agree_with_simulated_tastes(seed):
    random = np.random.default_rng(seed)
    market = by_hand.random_market(random, ["A", "B"])
    lineup = [{"name": name, "cost": 0, "price": int(random.integers(1, 6))} for name in "AB"]
    for one in market["rivals"][1:]:
        one["products"] = [{"name": "A", "price": 3}]
    result, people, draws = tierwise.evaluate(lineup, market), market["respondents"], PEOPLE // 10
    gain = np.zeros(draws)
    for person, (weight, noise) in enumerate(zip(people["weight"], people["noise"], strict=True)):

        def best(products, size, person=person, noise=noise):
            utility = np.array([by_hand.utility(market, person, one, size) for one in products])
            return (utility + noise * random.gumbel(size=(draws, len(products)))).max(axis=1)

        without_us = noise * random.gumbel(size=draws)
        for one in market["rivals"]:
            theirs = np.where(random.random(draws) < one["reach"], best(one["products"], one["users"]), -np.inf)
            without_us = np.maximum(without_us, theirs)
        gain += weight / sum(people["weight"]) * np.maximum(best(lineup, result.network_size) - without_us, 0)
    error = gain.std() / math.sqrt(draws) + 1e-7
    assert result.consumer_surplus / market["size"] == pytest.approx(gain.mean(), abs=4.5 * error)


def test_the_command_gives_it_when_asked(command, tmp_path):
    (tmp_path / "plans.csv").write_text("quality,cost,price\n100,0,50\n")
    (tmp_path / "market.json").write_text(json.dumps({"size": 8000, "fixed_cost": 300, "valuation": UNIFORM}))
    for name in ("solve", "evaluate"):
        asked = name, "plans.csv", "--market", "market.json", "--welfare"
        data = json.loads(command(*asked, "--json").stdout)
        assert (data["consumer_surplus"], data["total_welfare"]) == pytest.approx((100_000, 299_700))
        assert "Consumer surplus 100,000:" in " ".join(command(*asked).stdout.split())
