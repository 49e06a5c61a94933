"""What the summary says of a network that may not get there, of idle products and of prices close to a rival's."""

from dataclasses import replace

import pytest
from markets import UNIFORM

import tierwise
from tierwise.api.found import answer_of
from tierwise.api.result import Result
from tierwise.files.exports.result import result_bytes

pytestmark = pytest.mark.filterwarnings("ignore::tierwise.errors.InputWarning")


def flat(shown):
    return " ".join(repr(shown).split())


def one_product(price, **network):
    market = {"size": 1000, "valuation": UNIFORM, "network": network}
    return tierwise.evaluate([{"quality": 1, "cost": 0, "price": price}], market)


def test_what_the_prices_earn_from_nothing():
    # Demand is 0.16 + Q ** 2, which holds at 0.2, at 0.8 and for everyone.
    curve = {"curve": "power", "exponent": 2, "strength": 1}
    result = one_product(0.84, **curve)
    assert result.explain()["equilibria"]["from_nothing"] == pytest.approx({"profit": 168, "network_size": 0.2})
    for words in (flat(result), result.to_html()):
        assert "only 200 customers (20% of the market) and earn 168.00. Give the share" in words
        assert "launch plan" in words
    assert "tierwise launch" in flat(result)
    stuck, past = one_product(0.84, **curve, start=0.1), one_product(0.84, **curve, start=0.9)
    assert "From nothing" not in flat(stuck) + flat(past)
    assert "Today's network is past it" in flat(past)
    assert "From today's 10% it comes to rest at 20%" in flat(stuck.explain())
    assert "would also hold 1,000 customers" in flat(stuck.explain())
    assert "largest size" not in stuck.to_html()


@pytest.mark.parametrize(("price", "stalls"), [(0.75, True), (0.745, True), (0.73, False)])
def test_growth_that_nearly_stalls(price, stalls):
    # Demand is 1 - price + Q ** 2, which touches expectations at 0.5 for a price of 0.75.
    market = {
        "size": 1000,
        "valuation": UNIFORM,
        "network": {"curve": "power", "exponent": 2, "strength": 1, "start": 0},
    }
    result = tierwise.evaluate({"quality": [1, 1.01], "cost": [0, 0], "price": [price, 9]}, market)
    assert result.network_size == 1
    assert ("growth nearly stalls: a cent more on each price stops it" in flat(result)) == stalls
    if stalls:
        stop = 0.5 - (price + 0.01 - 0.75) ** 0.5
        assert result.explain()["equilibria"]["cent_more"]["network_size"] == pytest.approx(stop)


def test_a_product_that_only_carries_the_network():
    market = {"size": 1000, "valuation": {"distribution": "discrete", "values": [1, 3]}}
    # At first only Lite sells, to the keen half. Their network makes Max the better choice for everyone.
    lineup = {"name": ["Lite", "Max"], "quality": [1, 2], "cost": [0, 0], "price": [2.5, 7]}
    rival = {"name": "R", "users": 0, "products": [{"name": "X", "quality": 0.1, "price": 9}]}
    network = {"form": "per-quality", "strength": 6, "start": 0}
    for rivals in ([], [rival]):
        result = tierwise.evaluate(lineup, market | {"network": network, "rivals": rivals})
        assert [product.share for product in result.products] == [0, 1]
        assert "Lite sells nothing in the end, but keep it" in flat(result)


@pytest.mark.parametrize(
    ("prices", "words"),
    [
        ([0.2, 1.3, 1.2], "B is required, but sells nothing: C is at least as good and costs no more."),
        ([0.2, 1.0, 1.2], "anyone who would choose it over A finds C worth 0.20 more."),
        ([0.2, 0.6, 2.0], "C is required, but sells nothing: nobody finds it worth 1.40 more than B."),
        ([0.5, 0.6, 1.2], "anyone who would buy it finds B worth 0.10 more."),
        ([5, 6, 7], "nobody finds it worth its price."),
    ],
)
def test_why_nobody_buys_a_required_product(prices, words):
    catalog = {"name": list("ABC"), "quality": [1, 2, 3], "cost": [0] * 3, "price": prices, "required": [True] * 3}
    assert words in flat(tierwise.solve(catalog, {"valuation": UNIFORM}))


def against(price, quality=2, **keys):
    rival = {"name": "Acme", "reach": 0.6, "users": 0, "products": [{"name": "Pro", "quality": 2, "price": 10}]}
    market = {"size": 1000, "valuation": UNIFORM | {"high": 10}, "rivals": [rival | keys.pop("rival", {})], **keys}
    return tierwise.evaluate([{"name": "Ours", "quality": quality, "cost": 0, "price": price}], market)


def test_a_price_just_under_a_rivals():
    data = against(9.99).to_dict()
    (close,) = data["close_prices"]
    assert (close["cut_to"], close["profit"]) == (9.99, pytest.approx(0.4 * data["profit"]))
    assert data["notes"] == [
        "Ours at 9.99 wins many customers only by sitting just under Acme Pro at 10.00. If Acme matches that price, "
        "Ours keeps 40% of its customers and the profit is 2,000, not 5,000."
    ]


def test_a_price_above_a_rivals_that_our_network_just_makes_up_for():
    result = against(12.05, quality=2, network=lambda size: 2.1 * (size > 0))
    assert "slightly better deal than Acme Pro at 10.00. If Acme cuts that by 2%" in result.to_dict()["notes"][0]


def test_a_cut_that_wins_a_block_only_while_our_network_is_small():
    # At rest our network is worth 0.52 more than Acme's, but on the way up it is worth only 0.20 more.
    result = against(10.1, network={"strength": 1, "start": 0})
    (close,) = result.to_dict()["close_prices"]
    assert (close["cut_to"], close["units_left"]) == (9.8, pytest.approx(1000 * 0.4 * 0.495 / 0.98))


@pytest.mark.parametrize(
    "keys", [{"price": 8}, {"price": 9.99, "quality": 3}, {"price": 9.99, "rival": {"reach": 0.1}}]
)
def test_a_price_that_does_not_rest_on_the_rivals(keys):
    assert against(**keys).to_dict()["close_prices"] == []


def test_the_rivals_share_is_shown_and_saved(tmp_path):
    result = against(11, rival={"reach": 1})
    assert "Acme gets 500 customers (50% of the market) with Pro at 10.00." in flat(result)
    assert "Ours sells nothing: the customers whom it suits prefer a rival's product." in flat(result)
    (path := tmp_path / "result.xlsx").write_bytes(result_bytes(result.to_dict(), ".xlsx"))
    rows = pytest.importorskip("python_calamine").load_workbook(path).get_sheet_by_name("Summary").to_python()
    assert ["market.rivals.Acme.products.Pro.share", 0.5] in rows


@pytest.mark.parametrize(("status", "words"), [("interrupted", "was interrupted"), ("out_of_memory", "out of memory")])
def test_a_search_that_was_cut_short(status, words):
    answer = answer_of(tierwise.solve({"quality": [1], "cost": [0], "price": [0.5]}, {"valuation": UNIFORM}))
    shown = flat(Result(replace(answer, solution=replace(answer.solution, status=status, upper_bound=0.5))))
    assert words in shown
    assert "No lineup earns more than 0.50, a gap of 50%." in shown
