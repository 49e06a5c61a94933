"""The reasons and the charts under hassle, a starting network and rivals, against the model written a second time."""

import itertools
import json
from collections import Counter
from copy import deepcopy
from importlib import import_module

import numpy as np
import pytest
import rival_markets
from markets import UNIFORM
from rival_markets import Model

import tierwise

left_out = import_module("tierwise.results.reasons.left_out")  # the package has a function of this name

pytestmark = pytest.mark.filterwarnings("ignore::tierwise.errors.InputWarning", "ignore:overflow:RuntimeWarning:scipy")


def choices(model, lineup, valuation, aware):
    """Each customer's choice by name, once the network has come to rest."""
    offers = [(quality, price) for _, quality, price in lineup]
    slope, intercept = model.lines(offers, np.array([model.rest(offers)]))
    names = [*(product["name"] for _, product in model.theirs), *(name for name, _, _ in lineup), None]
    return [names[at] for at in model.choices(slope, intercept, valuation[None], aware)[0]]


def rows(catalog, places):
    return [{key: column[at] for key, column in catalog.items()} for at in places]


@pytest.mark.seeds(12)
def test_who_moves_and_who_buys_against_customers_who_choose_one_by_one(seed):
    _, catalog, market = rival_markets.problem(seed, 4, family=("discrete", "uniform", "lognormal")[seed % 3])
    model, old, new = Model(market), rows(catalog, (0, 1)), rows(catalog, (1, 2, 3))
    if model.smooth:
        valuation, weight = model.smooth[0][1].isf((np.arange(2000) + 0.5) / 2000), np.full(2000, 1 / 2000)
    else:
        weight, valuation = model.atoms.T
    lineups = [[(one["name"], one["quality"], one["price"]) for one in lineup] for lineup in (old, new)]
    counted, buyers = Counter(), {}
    for aware in itertools.product([False, True], repeat=len(model.reach)):
        if chance := np.where(aware, model.reach, 1 - model.reach).prod():
            before, after = (choices(model, lineup, valuation, aware) for lineup in lineups)
            for pair, share, value in zip(zip(before, after, strict=True), weight, valuation, strict=True):
                counted[pair] += chance * share
                buyers.setdefault(pair[1], []).append(value)

    result = tierwise.evaluate(new, market)
    why = result.explain(old)
    moves = {(move["from"], move["to"]): move["share"] for move in why["current"]["moves"]}
    for pair in {*counted, *moves}:
        assert moves.get(pair, 0) == pytest.approx(counted[pair], abs=2e-3)
    gains = sum(move["gain"] for move in why["current"]["moves"]) + why["current"]["fixed_costs_saved"]
    assert why["current"]["gain"] == pytest.approx(gains, abs=1e-6 * market["size"])
    for one in result.to_dict()["rivals"]:
        assert one["share"] == pytest.approx(sum(counted[pair] for pair in counted if pair[1] == one["name"]), abs=2e-3)
    for one in why["offered"]:
        if one["share"] > 0.05:
            low, high = one["valuations"]
            assert max(low, valuation.min()) == pytest.approx(min(buyers[one["name"]]), abs=0.06)
            assert (valuation.max() if high is None else high) == pytest.approx(max(buyers[one["name"]]), rel=0.1)
    drawn = sum(sum(bars.y) for bars in result.chart("buyers").data if not bars.name.startswith(("Nothing", "R")))
    assert drawn / market["size"] == pytest.approx(result.network_size, abs=0.011)


@pytest.mark.seeds(4)
def test_what_the_rivals_cost_and_a_cut_against_every_lineup(seed):
    _, catalog, market = rival_markets.problem(50 + seed, 3, family="discrete")
    result = tierwise.solve(catalog, market)
    found, held = result.explain()["rivals"], {one.row - 1: one.price for one in result.products}
    lineups = [{at: catalog["price"][at] for at in range(3) if mask >> at & 1} for mask in range(8)]

    def best(other):
        return max(Model(other).outcome(catalog, lineup)[0] for lineup in lineups)

    def close(value):
        return pytest.approx(value, abs=1e-6 * market["size"])

    unseen = [rival | {"reach": 0} for rival in market["rivals"]]
    assert found["cost"] == close(best(market | {"rivals": unseen}) - result.profit)
    for at, one in enumerate(found["each"]):
        other = deepcopy(market)
        for product in other["rivals"][at]["products"]:
            product["price"] *= 0.9
        assert one["cut"]["profit"] == close(Model(other).outcome(catalog, held)[0])
        assert one["cut"]["best"]["profit"] == close(best(other))
        other["rivals"][at] = unseen[at]
        assert one["cost"] == close(best(other) - result.profit)


@pytest.mark.seeds(10)
def test_the_equilibria_and_the_entry_price(seed):
    _, catalog, market = rival_markets.problem(200 + seed, 2, family=("discrete", "uniform")[seed % 2])
    market.setdefault("network", {"strength": 3, "start": 0.1})
    if seed % 4 < 2:  # the model written again needs a rival, so here is one that nobody considers
        market["rivals"] = [market["rivals"][0] | {"reach": 0}]
    model, result = Model(market), tierwise.evaluate(catalog, market | ({"rivals": []} if seed % 4 < 2 else {}))
    found = result.explain()["equilibria"]
    listed = np.array([one["low"] for one in found["sizes"]])
    assert any(one["low"] - 1e-6 <= result.network_size <= one["high"] + 1e-6 for one in found["sizes"])
    assert model.demand(list(zip(catalog["quality"], catalog["price"], strict=True)), listed) == pytest.approx(
        listed, abs=1e-5
    )
    if (room := found["entry_price"]) is None:
        assert result.network_size < 1e-9 or not market["network"]["strength"]
        return

    def size(price):
        return model.outcome(catalog, dict(enumerate(catalog["price"])) | {room["row"] - 1: price})[1]

    assert size(1e4) == pytest.approx(room["network_size_without"], abs=1e-5)
    if room["half_price"] is not None:
        assert size(room["half_price"] + 0.0101) < result.network_size / 2 <= size(room["half_price"] - 1e-3) + 1e-6
    if room["limit"] is not None:
        assert size(room["limit"] + 0.0101) <= room["network_size_beyond"] + 1e-5
        assert size(room["limit"] - 1e-3) >= room["network_size_at_limit"] - 1e-5


@pytest.mark.parametrize("form", ["additive", "multiplicative", "per-quality"])
def test_each_input_of_the_sensitivity_is_the_market_changed(form):
    def market(high=2, hassle=0.3, start=0.95, quality=3, reach=0.6, users=0.4):
        rival = {
            "name": "R",
            "users": users,
            "reach": reach,
            "products": [{"name": "X", "quality": quality, "price": 2}],
        }
        network = {"form": form, "strength": 0.3, "start": start}
        return {"hassle": hassle, "valuation": UNIFORM | {"high": high}, "network": network, "rivals": [rival]}

    lineup = {"quality": [2, 5], "cost": [0.1, 1], "price": [1, 5.5]}
    found = {
        one["input"]: one["high"]["profit"] for one in tierwise.evaluate(lineup, market()).explain()["sensitivity"]
    }
    changed = {
        "valuation": market(high=2.2),
        "hassle": market(hassle=0.33),
        "network.start": market(start=1),
        "rivals.quality": market(quality=3.3),
        "rivals.reach": market(reach=0.66),
        "rivals.users": market(users=0.44),
    }
    for key, other in changed.items():
        assert found[key] == pytest.approx(tierwise.evaluate(lineup, other).profit), key


@pytest.mark.seeds(2)
def test_everything_can_be_said(seed):
    _, catalog, market = rival_markets.problem(300 + seed, 3)
    market["rivals"][0]["name"] = "<b>\x1b[2J"
    result = tierwise.evaluate(catalog, market | {"currency": "EUR", "period": "year"})
    why = result.explain(rows(catalog, [0]))
    json.dumps([result.to_dict(), why.to_dict()], allow_nan=False)
    words, page = repr(result) + repr(why), result.to_html(rows(catalog, [0]))
    assert "EUR per year" in words
    assert "Prices, costs and profit are in EUR per year." in page
    assert not {"nan", "keenest", "-0%"} & set(words.split())
    assert "\x1b" not in words
    assert "&lt;b&gt;\\x1b[2J" in page
    assert "<h2>The rivals" in page


def test_the_nearest_miss_of_many_is_one_that_the_rival_leaves_room_for(monkeypatch):
    monkeypatch.setattr(left_out, "_entry_price", lambda *_: None)  # hundreds of prices each, and not at issue here
    # The rival takes everyone from the better products, though without it they would earn the most.
    rival = {"name": "R", "products": [{"name": "X", "quality": 10, "price": 4.5}]}
    dear = [{"name": f"Dear {k}", "quality": 8 + k / 10, "cost": 0, "price": 4.6 + k / 50} for k in range(14)]
    cheap = [{"name": name, "quality": 3, "cost": 0, "price": price} for name, price in (("Best", 0.7), ("Next", 0.5))]
    result = tierwise.solve(dear + cheap, {"valuation": UNIFORM, "rivals": [rival]})
    assert result.explain()["left_out"][0]["name"] == "Next"


def test_a_market_without_rivals_has_none_of_their_keys():
    result = tierwise.solve({"quality": [1], "cost": [0], "price": [0.5]}, {"valuation": UNIFORM, "hassle": 0.1})
    assert not {"rivals", "close_prices", "today"} & {*result.to_dict(), *result.explain()}
    with pytest.raises(KeyError):
        result.explain()["rivals"]
