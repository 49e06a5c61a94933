import itertools
import json
from pathlib import Path

import numpy as np
import pytest
from demand.respondents import by_hand

import tierwise
from tierwise.core.progress import watching
from tierwise.search.clock import keeping_the_best

pytestmark = pytest.mark.filterwarnings("ignore::tierwise.errors.InputWarning")
CASES = json.loads(Path(__file__).with_name("packages.json").read_text())


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["id"])
def test_the_best_known_packages_are_matched(case):
    found = tierwise.package(case["features"], case["market"], **case["options"])
    assert found.profit >= 0.999 * case["best_known"]["profit"]
    assert found.held_out.low < found.held_out.expected < found.profit
    assert found.to_dict()["safer"] is None
    for lower, higher in itertools.pairwise(found.products):
        assert set(lower.features) < set(higher.features)


FEATURES = {
    "name": ["Small", "Large", "Login", "Audit"],
    "cost": [0.5, 2, 1, 0.5],
    "attribute": ["Storage", "Storage", "", ""],
    "needs": ["", "", "", "Login"],
}
BUNDLES = [{level, *rest} for level in ("Small", "Large") for rest in ([], ["Login"], ["Login", "Audit"])]


@pytest.mark.seeds(12)
def test_levels_and_rules_give_the_best_of_all_allowed_tiers(seed):
    random = np.random.default_rng(seed)
    market = by_hand.random_market(random, FEATURES["name"])
    market["respondents"]["noise"] = [0] * len(market["respondents"]["base"])
    free, audit_from, login_everywhere = seed % 2 == 1, 1 + seed // 2 % 2, seed % 3 == 0
    features = FEATURES | {"from_tier": [None, None, None, audit_from], "every_tier": ["", "", login_everywhere, ""]}
    found = tierwise.package(features, market, tiers=2, free_tier=free, price_step=3, max_price=18)

    def has_more(lower, higher):
        return lower != higher and lower - {"Small"} <= higher

    def profit(bundles, prices):
        costs = dict(zip(FEATURES["name"], FEATURES["cost"], strict=True))
        tiers = [
            {"name": "", "price": price, "cost": sum(map(costs.get, bundle)), "features": dict.fromkeys(bundle, 1)}
            for bundle, price in zip(bundles, prices, strict=True)
        ]
        return by_hand.at_rest(market, tiers)[0]

    lowest = [
        one for one in BUNDLES if ("Login" in one or not login_everywhere) and ("Audit" not in one or audit_from == 1)
    ]
    allowed = [[one] for one in lowest] + [[one, other] for one in lowest for other in BUNDLES if has_more(one, other)]
    profits = [
        profit(bundles, prices)
        for bundles in allowed
        for prices in itertools.combinations_with_replacement(range(0, 19, 3), len(bundles))
        if prices[0] == 0 or not free
    ]
    assert by_hand.same(found.profit, max(profits if free else [0, *profits]))
    assert [set(one.features) for one in found.products] in [[], *allowed]


SEGMENTS = {"size": 100, "respondents": {"Chat": [10, 10], "Login": [0, 30], "Audit": [0, 6], "weight": [4, 1]}}
THREE = {"name": ["Chat", "Login", "Audit"], "cost": [0, 1, 1]}


def test_the_alternatives_are_those_worked_out_by_hand():
    today = {"name": ["All"], "price": [10], "Chat": ["yes"], "Login": ["yes"], "Audit": ["no"]}
    data = tierwise.package(THREE, SEGMENTS, tiers=2, current=today).to_dict()
    assert [(one["features"], one["price"]) for one in data["products"]] == [(["Chat"], 10), (THREE["name"], 46)]
    assert [one["profit"] for one in data["by_tiers"]] == pytest.approx([1000, 800 + 20 * 44, 800 + 20 * 44])
    assert data["current"]["gain"] == pytest.approx(1680 - 900)
    moves = {one["feature"]: (one["down"], one["up"]) for one in data["feature_moves"]}
    assert moves["Chat"] == (None, pytest.approx(800))  # one tier is left, for the second segment alone
    assert moves["Login"] == pytest.approx((80 + 20 * 30, 20 * 29))
    assert moves["Audit"] == pytest.approx((80 + 20 * 6, 20 * 5))
    assert data["held_out"] is None


def test_the_price_rules_hold():
    def prices(**rules):
        return [one.price for one in tierwise.package(THREE, SEGMENTS, **rules).products]

    today = {"name": ["A", "B"], "price": [5, 20], "Chat": [1, 1], "Login": [0, 1]}
    assert prices(price_ending=0.99) == [9.99, 44.99 + 1]
    assert prices(max_price=30) == [10, 30]
    assert prices(min_price=11) == [46]
    assert prices(tiers=2, current=today, max_change=0.1) == [5.5, 22]
    assert prices(tiers=1, min_network=0.2, min_price=1) == [10]
    with pytest.raises(tierwise.InfeasibleError, match=r"reaches 0\.2 "):
        prices(min_network=0.5, min_price=11)


def test_a_brand_is_the_same_in_every_tier():
    features = {
        "name": ["Red", "Blue", "Zoom"],
        "cost": [0, 0, 0],
        "attribute": ["Brand", "Brand", ""],
        "level": [None] * 3,
    }
    found = tierwise.package(
        features, {"respondents": {"Red": [10, 0], "Blue": [9, 20], "Zoom": [0, 10], "weight": [3, 1]}}
    )
    assert [one.features for one in found.products] == [["Blue"], ["Blue", "Zoom"]]
    assert found.to_dict()["feature_moves"][0]["instead"] == pytest.approx((3 * 9 + 19) / 4 - 10)


@pytest.mark.parametrize("noise", [0.5, 5])
def test_no_tier_is_advised_for_logits_false_gain(noise):
    people = {"Core": [20] * 30, "Sticker": [0.1] * 30, "Extra": [4] * 30, "noise": [noise] * 30}
    features = {"name": ["Core", "Sticker", "Extra"], "cost": [1, 0, 1]}
    found = tierwise.package(features, {"respondents": people}, tiers=3)
    counts = found.to_dict()["by_tiers"]
    assert len(found.products) == 1
    assert not any(count["real"] for count in counts[1:])
    copies = {"name": ["A", "B"], "cost": [2, 2], "Core": [1, 1], "Extra": [1, 1], "Sticker": [0, 1]}
    assert tierwise.solve(copies, {"respondents": people}).profit > 1.01 * found.profit


def sample(random, count):
    keen = random.lognormal(0, 0.6, count)
    return {name: keen * random.lognormal(1, 0.7, count) for name in "abcde"}


FIVE = {"name": list("abcde"), "cost": [0.5] * 5}


def test_the_held_out_profit_is_what_other_people_bring():
    random = np.random.default_rng(0)
    everyone, figures = tierwise.Market(respondents=sample(random, 5000)), []
    for _ in range(12):
        found = tierwise.package(FIVE, {"respondents": sample(random, 60)}, tiers=2)
        figures.append((found.profit, found.held_out.expected, tierwise.evaluate(found.lineup, everyone).profit))
    tuned, held_out, real = np.mean(figures, axis=0)
    assert tuned > 1.1 * real
    assert held_out == pytest.approx(real, rel=0.07)


def test_a_persons_rows_are_held_out_together():
    people = sample(np.random.default_rng(1), 40)
    repeated = {name: np.repeat(column, 10) for name, column in people.items()}
    together, apart = (
        tierwise.package(FIVE, {"respondents": table}, tiers=2).held_out
        for table in (repeated | {"id": np.repeat(np.arange(40), 10)}, repeated)
    )
    assert apart.expected > 1.1 * together.expected


@pytest.mark.parametrize("noise", [0, 1])
@pytest.mark.parametrize("stage", ["Choosing", "Trying", "Moving"])
def test_ctrl_c_keeps_the_best_tiers_so_far(stage, noise):
    def interrupt(now, done):
        if now.startswith(stage):
            raise KeyboardInterrupt

    market = {"respondents": sample(np.random.default_rng(2), 30) | {"noise": [noise] * 30}}
    with watching(interrupt), keeping_the_best():
        found = tierwise.package(FIVE, market, tiers=2)
    assert (found.status, found.held_out is not None) == ("interrupted", stage == "Moving")
    assert found.profit > 0
    assert "before the search was stopped" in repr(found)


def test_a_time_limit_of_nothing_still_gives_a_tier():
    found = tierwise.package(FIVE, {"respondents": sample(np.random.default_rng(2), 30)}, time_limit=0)
    assert (found.status, found.held_out, len(found.products)) == ("time_limit", None, 1)


def networked(seed, count):
    return {"respondents": {"Chat": np.random.default_rng(seed).normal(3, 0.3, count)}, "network": {"strength": 5}}


@pytest.mark.parametrize("step", [None, 0.25])
def test_prices_at_a_tipping_point_come_with_safer_ones_that_hold_among_other_people(step):
    def earned(price):
        return tierwise.evaluate({"Chat": [1], "cost": [0], "price": [price]}, networked(99, 5000)).profit

    with pytest.warns(UserWarning, match="tipping point.*Charge") as caught:
        found = tierwise.package({"name": ["Chat"], "cost": [0]}, networked(0, 200), price_step=step)
    safer, (tier,) = found.to_dict()["safer"], found.products
    assert safer["prices"] == [tier.extra["safer_price"]]
    assert f"Charge {safer['prices'][0]:.2f} instead" in str(caught[0].message)
    assert safer["prices"][0] / (step or 0.01) == pytest.approx(round(safer["prices"][0] / (step or 0.01)))
    assert earned(tier.price * 1.02) < found.profit / 10
    assert earned(safer["prices"][0]) == pytest.approx(safer["held_out"]["profit"]["expected"], rel=0.03)
    assert earned(safer["prices"][0]) > 0.85 * found.profit
    assert repr(found).startswith("Offer one tier at the safer price.")


def test_a_large_sample_earns_what_it_promises():
    features = {"name": list("abc"), "cost": [0.5] * 3}
    found = tierwise.package(features, {"respondents": sample(np.random.default_rng(3), 12_500)}, tiers=2)
    assert found.held_out.expected == pytest.approx(found.profit, rel=0.02)
