"""The advice keeps to its limits and the rules, and says what it should."""

import json
import re

import numpy as np
import pytest
from advice.books import CASES, FREEMIUM, KNOWN, PAID, advised, prices

import tierwise
from tierwise import InfeasibleError, InputError
from tierwise.api.found import summaries_of

pytestmark = pytest.mark.filterwarnings("ignore::tierwise.errors.InputWarning")
SCORED = {"name": ["Solo", "Studio", "Agency"], "quality": [1, 2, 4], "cost": [0.1, 4, 11]}


def with_new(quality, cost, **columns):
    return {
        key: [*column, new] for (key, column), new in zip(SCORED.items(), ("New", quality, cost), strict=True)
    } | columns


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_books_on_which_the_exact_answer_is_absurd_get_safe_advice(case):
    books, advice = case["books"], tierwise.advise(case["books"], case["market"], **case["options"])
    data = json.loads(json.dumps(advice.to_dict(), allow_nan=False))
    today, proposed = np.array(books["price"]), np.array([advice.prices[name] for name in books["name"]])
    assert (np.abs(proposed - today) <= 0.25 * today + 1e-9).all()
    assert (np.diff(proposed) >= np.diff(today) / 3).all()
    assert max(advice.prices.values()) == proposed[-1]
    assert [one["customers"] for one in data["today"]["products"]] == pytest.approx(books["customers"], rel=1e-6)
    assert data["today"]["revenue"] == pytest.approx(today @ books["customers"])
    stated = [rival["users"] for rival in case["market"].get("rivals", [])]
    assert [rival["share"] for rival in data["today"]["rivals"]] == pytest.approx(stated)
    assert data["gain"]["low"] <= data["gain"]["expected"] <= data["gain"]["high"]
    assert 0 <= data["gain"]["expected"] < 0.5 * data["today"]["profit"]
    words = repr(advice)
    assert "optimal" not in words.lower()
    assert len(words.splitlines()) <= 42


def test_prices_rise_where_few_would_leave_and_fall_where_many_would_come():
    assert prices(advised(elasticity=0.3)) == {"Solo": 0, "Studio": 15, "Agency": pytest.approx(48.75, abs=0.8)}
    cut = prices(advised(elasticity=(3, 4)))
    assert (cut["Studio"], cut["Agency"]) == pytest.approx((9, 29.25), abs=0.3)


def test_the_headline_says_from_what_to_what():
    def headline(*arguments, **keywords):
        return summaries_of(tierwise.advise(*arguments, **keywords))[0].headline

    known = KNOWN | {"fixed_cost": 0}
    added = headline(FREEMIUM, known, 0.3, catalog=with_new(3, 0), price_step=1)
    assert re.fullmatch(r"Raise Studio from 12.00 to 15.00 and Agency from 39.00 to 48.00; add New at \d+.00.", added)
    assert headline(FREEMIUM, KNOWN, (3, 4), price_step=3).startswith("Lower Studio from 12.00 to 9.00 and Agency")
    assert headline(PAID, KNOWN | {"fixed_cost": 9000}, 0.6, allow_drop=True).endswith("; drop Small.")


def test_the_gain_of_one_plan_is_that_of_the_textbook():
    """At an elasticity of 0.5 with no cost, a 2% rise gains 1%."""
    books = {"name": ["Only"], "price": [100], "cost": [0], "customers": [1000]}
    advice = advised(books, {"size": 50_000}, (0.5, 0.5), max_change=0.02)
    assert prices(advice) == {"Only": 102}
    assert advice["gain"]["expected"] == pytest.approx(100_000 * (1.02**0.5 - 1), rel=0.01)
    assert advice["chance_of_loss"] == 0


def test_at_the_best_price_the_advice_is_to_change_nothing():
    books = {"name": ["Only"], "price": [10], "cost": [5], "customers": [1000]}  # Lerner's rule holds at 2
    advice = tierwise.advise(books, {"size": 50_000}, (1.6, 2.5))
    assert advice.prices == {"Only": 10}
    assert advice.to_dict()["gain"] == {"expected": 0, "low": 0, "high": 0}
    assert repr(advice).startswith("Keep today's prices.")


@pytest.mark.parametrize("rules", [{"max_change": 0}, {"prices": "given"}])
def test_prices_that_the_rules_hold_are_not_called_the_best(rules):
    assert repr(tierwise.advise(PAID, KNOWN, 0.3, **rules)).startswith("Keep today's prices. Your rules let none")


def test_a_ladder_that_gives_two_plans_one_price_is_named():
    with pytest.raises(InfeasibleError, match=r"must cost clearly more, which max_change .* \(--price-step\)"):
        advised(PAID, max_change=0.2, price_step=5)


def test_a_wider_range_of_the_elasticity_gives_a_wider_range_of_the_gain():
    narrow, wide = (advised(elasticity=ends)["gain"] for ends in ((0.45, 0.55), (0.3, 0.8)))
    assert wide["low"] < narrow["low"] < narrow["high"] < wide["high"]


def test_with_no_guess_the_test_comes_first_and_only_a_safe_change_is_made():
    advice = tierwise.advise(FREEMIUM, KNOWN)
    assert repr(advice).startswith("Run a price test first.")
    assert advice.to_dict()["changes_nothing"]
    below_cost = FREEMIUM | {"cost": [0.1, 14, 45]}
    assert tierwise.advise(below_cost, KNOWN).prices["Studio"] > 12


def test_the_business_rules_apply():
    books = FREEMIUM | {"max_price": [None, 13.5, None]}
    assert prices(advised(books, elasticity=0.3, price_ending=0.99, max_change=0.4)) == {
        "Solo": 0,
        "Studio": 12.99,
        "Agency": 53.99,
    }


def test_prices_are_whole_yen():
    proposed = prices(advised(FREEMIUM | {"price": [0, 13, 39]}, KNOWN | {"currency": "JPY"}, 0.3))
    assert proposed == {"Solo": 0, "Studio": 16, "Agency": 48}


def test_min_network_holds_a_rise_back():
    free, held = (advised(PAID, min_network=share) for share in (None, 0.054))
    customers = [sum(one["customers"] for one in advice["products"]) for advice in (free, held)]
    assert customers[0] < 0.054 * KNOWN["size"] <= customers[1]
    with pytest.raises(InfeasibleError, match="No allowed prices reach min_network"):
        advised(PAID, min_network=0.5)


def test_a_plan_goes_only_if_allowed_and_if_its_customers_move_within_the_limit():
    known = KNOWN | {"fixed_cost": 9000}
    assert list(prices(advised(PAID, known))) == PAID["name"]
    fewer = prices(advised(PAID, known, allow_drop=True))
    assert list(fewer) == ["Medium", "Large"]  # Medium's customers cannot be sent to Large
    assert fewer["Medium"] <= 13 * 1.25
    with pytest.raises(InfeasibleError, match="--allow-drop"):
        advised(PAID, max_products=2)
    with pytest.raises(InfeasibleError, match="dropped only if"):
        advised(PAID, max_products=1, allow_drop=True)


def test_a_costly_free_plan_stays_free_unless_a_flag_lifts_that():
    books = FREEMIUM | {"cost": [2, 4, 11]}
    assert prices(advised(books, allow_drop=True))["Solo"] == 0
    assert 0 < prices(advised(books, charge_free=True))["Solo"] < 15


def test_a_new_plan_is_priced_between_its_neighbours_or_near_the_end_one():
    known = KNOWN | {"fixed_cost": 0}
    between = prices(advised(known=known, catalog=with_new(3, 0)))
    assert between["Studio"] < between["New"] < between["Agency"]
    above = prices(advised(known=known, catalog=with_new(8, 11)))
    assert above["Agency"] < above["New"] <= 1.5 * 39
    lifted = prices(advised(known=known, catalog=with_new(8, 11, max_price=[None, None, None, 120])))
    assert 1.5 * 39 < lifted["New"] <= 120
    assert "New" not in prices(advised(catalog=with_new(3, 30)))


def test_a_plan_that_nobody_takes_stays_as_it_is():
    books = {key: [*column, idle] for (key, column), idle in zip(FREEMIUM.items(), ("Idle", 13, 4, 0), strict=True)}
    with pytest.warns(UserWarning, match="Nobody takes Idle"):
        advice = advised(books)
    assert prices(advice) == prices(advised()) | {"Idle": 13}
    assert advice["today"]["profit"] == advised()["today"]["profit"] - KNOWN["fixed_cost"]


def test_a_cut_gains_less_if_rivals_follow():
    case = CASES["rivals-calibrated-away"]
    rivals = advised(case["books"], case["market"], (3, 4))["rivals"]
    assert rivals["if_they_hold"] > rivals["if_they_follow"]


def test_the_free_plans_break_even_is_where_dropping_it_gains_nothing():
    answer = tierwise.advise(FREEMIUM, KNOWN, 1.5)._answer
    free, without = answer.free_plan, np.append(np.nan, answer.price[1:])
    gains = [
        answer.markets.assuming(through_free=free.through_free + by).outcomes(without).gain for by in (-0.01, 0.01)
    ]
    assert answer.markets.mean(gains[0]) > answer.gain.expected > answer.markets.mean(gains[1])
    needed = [
        advised(
            known=KNOWN | {"network": {"form": "multiplicative", "strength": free.strength * factor}}, elasticity=1.5
        )
        for factor in (0.5, 4)
    ]
    assert needed[0]["free_plan"]["through_free"] > 0.15
    assert needed[1]["free_plan"]["through_free"] < 0.05


def rivals(**keys):
    return KNOWN | {"rivals": [{"name": "North", "products": [{"name": "One", "quality": 2, "price": 9}], **keys}]}


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"elasticity": (2, 1)}, "a low and a high one"),
        ({"elasticity": -1}, "leave out the minus sign"),
        ({"allow_drop": "no"}, "True or False"),
        ({"books": FREEMIUM | {"cost": [0, None, 1]}}, "no cost is given for 'Studio'"),
        ({"books": FREEMIUM | {"customers": [5, 0, 0]}}, "nobody pays today"),
        ({"catalog": {"name": ["New"], "quality": [3], "cost": [1]}}, "scores none of today's plans"),
        ({"known": rivals(users=0.9)}, "add up to 109%"),
        ({"known": rivals(users=0.3, reach=0.2)}, "More of the market uses North"),
        (
            {
                "books": {
                    "name": list("abcdefghijklmnopqrstu"),
                    "price": range(1, 22),
                    "cost": [0] * 21,
                    "customers": [9] * 21,
                }
            },
            "at most 20 plans",
        ),
    ],
)
def test_what_cannot_be_used_is_refused_with_its_cause(arguments, words):
    with pytest.raises(InputError, match=words):
        advised(**arguments)


def test_a_forecast_far_beyond_the_books_says_so():
    assert "times as many paying customers" in advised(elasticity=(6, 8))["notes"][0]
    assert advised()["notes"] == []
