"""Books at the edges: what is assumed, what is moved and what is refused."""

import numpy as np
import pytest
from books.calibration.sellers import customers, elasticity

import tierwise
from tierwise.core.messages import worded
from tierwise.core.wording import PAGE
from tierwise.errors import InputWarning

pytestmark = pytest.mark.filterwarnings("ignore::tierwise.errors.InputWarning")
CHAT = [("Free", 0, 46_000), ("Pro", 10, 3200), ("Business", 18, 800)]
SIZE = {"size": 500_000}
GUESS = SIZE | {"valuation": {"distribution": "lognormal", "median": 2, "sigma": 0.6}}


def rows(products, qualities=None, **cells):
    return [
        {"name": name, "price": price, "customers": count, "cost": 0, "quality": qualities and qualities[at], **cells}
        for at, (name, price, count) in enumerate(products)
    ]


def periods(before, after=CHAT):
    return rows(before, period="before") + rows(after, period="after")


def network(form, strength, **keys):
    return SIZE | {"network": {"form": form, "strength": strength, **keys}}


@pytest.mark.parametrize(
    ("products", "known"),
    [
        (CHAT, SIZE),
        (CHAT[1:], SIZE),
        (CHAT[1:2], network("additive", 2000)),
        (CHAT, network("additive", 50)),
        (CHAT, network("per-quality", 20)),
        (CHAT, network("multiplicative", 1, curve="log", rate=20, baseline=0.5)),
        (CHAT, {"size": 50_000}),
        (CHAT, SIZE | {"valuation": {"distribution": "beta"}}),
        ([*CHAT, ("Enterprise", 50, 0), ("Old", 10, 0)], SIZE),
        ([("Free", 0, 0), *CHAT[1:]], SIZE),
        (
            CHAT,
            SIZE | {"rivals": [{"name": "N", "reach": 0.6, "products": [{"name": "M", "quality": 3, "price": 15}]}]},
        ),
    ],
)
def test_the_counts_and_the_elasticity_are_met(products, known):
    found, prices = tierwise.calibrate(rows(products), known, 4), {name: price for name, price, _ in products}
    expected = {name: count for name, _, count in products}
    assert customers(found.market, found.qualities, prices) == pytest.approx(expected, rel=1e-3, abs=1e-3)
    assert elasticity(found.market, found.qualities, prices) == pytest.approx(4, rel=1e-3)
    assert found.qualities[next(name for name, _, count in products if count)] == 1


def test_the_markets_own_spread_comes_with_a_warning():
    with pytest.warns(InputWarning, match="assumed from the market's own spread"):
        data = tierwise.calibrate(rows(CHAT), GUESS).to_dict()
    assert data["market"]["valuation"] == GUESS["valuation"]
    assert {"elasticity", "hassle", "valuation.sigma"} <= set(data["assumed"])


def test_evidence_overrules_a_guess():
    guessed, plain = (tierwise.calibrate(rows(CHAT), known, 1.2) for known in (GUESS, SIZE))
    assert guessed.qualities == pytest.approx(plain.qualities)


def test_a_given_hassle_stands_where_the_books_allow():
    assert tierwise.calibrate(rows(CHAT), SIZE | {"hassle": 4}, 1.2).market.to_dict()["hassle"] == 4
    with pytest.warns(InputWarning, match="hassle of 0 does not fit"):
        tierwise.calibrate(rows(CHAT), SIZE | {"hassle": 0}, 1.2)


def test_a_free_tier_alone_takes_the_markets_valuation():
    with pytest.warns(InputWarning, match="Nobody pays"):
        found = tierwise.calibrate(rows([("Free", 0, 250_000)]), GUESS)
    assert found.market.to_dict()["hassle"] == pytest.approx(2)


def test_partly_given_qualities_are_kept():
    found = tierwise.calibrate(rows(CHAT, (2, None, 6)), SIZE, 1.2)
    assert (found.qualities["Free"], found.qualities["Business"]) == (2, 6)
    assert "hassle" not in found.to_dict()["assumed"]


def test_qualities_move_as_little_as_possible():
    with pytest.warns(InputWarning, match="Business from 3 to 2.6"):
        moved = np.array(list(tierwise.calibrate(rows(CHAT, (1, 2, 3)), SIZE, 1.2).qualities.values()))
    # The counts and the elasticity fix the ratio of the two upgrades, and nothing else.
    ratio = (moved[2] - moved[1]) / (moved[1] - moved[0])
    free, pro = np.meshgrid(np.linspace(0.8, 1.2, 401), np.linspace(2, 2.6, 401))
    others = np.log(free) ** 2 + np.log(pro / 2) ** 2 + np.log((pro + ratio * (pro - free)) / 3) ** 2
    assert (np.log(moved / [1, 2, 3]) ** 2).sum() == pytest.approx(others.min(), rel=1e-3)


def test_a_small_change_of_price_shows_the_elasticity_only_roughly():
    with pytest.warns(InputWarning, match="only roughly"):
        found = tierwise.calibrate(periods([("Pro", 9.7, 3320)], CHAT[1:2]), SIZE)
    assert found.to_dict()["elasticity"] == pytest.approx(np.log(3320 / 3200) / np.log(10 / 9.7), rel=0.03)


def test_an_earlier_period_that_the_model_misses_is_pointed_out():
    with pytest.warns(InputWarning, match="in before, Pro had 7,000"):
        tierwise.calibrate(periods([("Free", 0, 42_100), ("Pro", 8, 7000), ("Business", 15, 900)]), SIZE, 1.2)


@pytest.mark.parametrize(
    ("sales", "known", "response", "cause"),
    [
        (rows(CHAT), SIZE, None, "one price list cannot show"),
        (rows(CHAT, (1, None, 3)), SIZE, None, "one price list cannot show"),
        (periods([("Free", 0, 40_000), *CHAT[1:]]), SIZE, None, "one price list cannot show"),
        (rows(CHAT, (1, 2, 3)), SIZE, None, "must cost more per point"),
        (periods([("Pro", 8, 2000)], CHAT[1:2]), SIZE, None, "no usable response"),
        (periods([("Pro", 9.9, 51)], [("Pro", 10, 50)]), SIZE, None, "differ too little"),
        (rows(CHAT[:1]), SIZE, 1.2, "nobody pays"),
        (rows(CHAT), {"size": 40_000}, 1.2, "more than the market's size"),
        (rows(CHAT), {}, 1.2, "'size' is missing"),
        (rows(CHAT, (1, 3, 2)), SIZE, 1.2, r"Business \(row 3\) is dearer than Pro"),
        (rows([*CHAT, ("Team", 10, 5)]), SIZE, 1.2, "at the same price of 10"),
        (periods([("Pro", 20, 100), ("Business", 18, 900)]), SIZE, 1.2, "Business is cheaper than Pro in period"),
        (rows([("Pro", 10, 0)]), SIZE, 1.2, "no product has customers"),
        (rows(CHAT), network("additive", 1000), 1.2, "too strong to rest at today's 10.0%"),
        (rows(CHAT), network("multiplicative", 1, baseline=0), 3, "too strong to rest"),
        (
            rows(CHAT),
            SIZE | {"valuation": {"distribution": "exponential"}},
            1.2,
            "The closest has an elasticity of 4.71",
        ),
        (rows(CHAT), SIZE | {"valuation": {"distribution": "discrete", "values": [1, 2]}}, 1.2, "fixed blocks"),
        (rows(CHAT), SIZE, -1.2, "leave out the minus sign"),
        (rows([*CHAT, ("pro", 12, 5)]), SIZE, 1.2, "rows 2 and 4: 'pro' is there twice"),
        (rows([*CHAT, ("Team", 12, None)]), SIZE, 1.2, "row 4, column 'customers'"),
    ],
)
def test_refusals_give_the_cause(sales, known, response, cause):
    with pytest.raises(tierwise.InputError, match=cause):
        tierwise.calibrate(sales, known, response)


def test_a_history_that_no_market_explains_is_refused_in_its_own_figures():
    sales = periods([("A", 100, 5000), ("B", 150, 2000)], [("A", 107, 4880), ("B", 160.5, 1952)])
    with pytest.raises(tierwise.InputError, match=r"rose by 7\.0% and paying customers fell by 2\.4%.*of 0\.359"):
        tierwise.calibrate(sales, {"size": 5e6})


def test_growth_is_not_put_down_to_price():
    before, after = [("Pro", 8, 2000)], [("Pro", 10, 3200)]
    sales = rows(before, period="2025", market_size=250_000) + rows(after, period="2026", market_size=500_000)
    grown = tierwise.calibrate(sales, SIZE).to_dict()
    same_size = tierwise.calibrate(periods([("Pro", 8, 4000)], after), SIZE).to_dict()
    assert grown["elasticity"] == pytest.approx(same_size["elasticity"], rel=1e-4)
    assert grown["earlier"][0]["modelled"] == pytest.approx(2000, rel=1e-3)


def consoles(**rival):
    products = [{"name": "Digital", "quality": 1.4, "price": 399}, {"name": "Disc", "quality": 1.5, "price": 499}]
    rivals = [{"name": "North", "users": 0.275, "products": products, **rival}]
    sales = rows([("Small", 299, 14e6), ("Large", 499, 13e6)], (1, 1.5))
    return tierwise.calibrate(sales, {"size": 2e8, "network": {"strength": 200}, "rivals": rivals}, 1.5)


def test_a_rivals_reach_is_fitted_to_its_share():
    found = consoles()
    theirs = tierwise.evaluate(found.catalog, found.market).to_dict()["rivals"]
    assert sum(one["share"] for one in theirs) == pytest.approx(0.275, rel=0.01)
    assert found.to_dict()["rivals"][0]["share"] == pytest.approx(sum(one["share"] for one in theirs))
    assert "hassle" in found.to_dict()["assumed"]  # it rests on qualities that had to be moved


def test_a_rivals_share_that_cannot_be_met_is_said_first():
    found = consoles(reach=0.2)
    assert found.market.to_dict()["rivals"][0]["reach"] == 0.2
    assert found.to_dict()["notes"][0].startswith("This market cannot give the rivals their stated shares")
    assert "leave out the share that considers it to" in worded(found.to_dict()["notes"][0], PAGE)
    assert "cannot give the stated share of North" in repr(found).splitlines()[0]


@pytest.mark.parametrize(
    ("sales", "known", "response"),
    [
        (rows(CHAT), SIZE, 0.8),
        (rows(CHAT), GUESS, None),
        (rows([("Free", 0, 250_000)]), GUESS, 2),
        (periods([("Pro", 9.7, 3320)], CHAT[1:2]), SIZE, None),
        (periods([("Free", 0, 42_100), ("Pro", 8, 7000), ("Business", 15, 900)]), SIZE, 1.2),
    ],
)
def test_only_the_terminals_warnings_say_elasticity(sales, known, response):
    notes = tierwise.calibrate(sales, known, response).to_dict()["notes"]
    assert any("elasticity" in note for note in notes)
    assert not any("elasticity" in worded(note, PAGE) for note in notes)
