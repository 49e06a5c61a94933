"""One registration gives a new kind of demand all that is built on demand."""

import csv
import io
from dataclasses import replace

import numpy as np
import pytest
from demand.toy import Hotelling

import tierwise
from tierwise.files.catalogs.read import load_catalog
from tierwise.files.exports.result import result_bytes
from tierwise.files.markets import load_market
from tierwise.files.output import write_atomic
from tierwise.model.catalog import Catalog
from tierwise.model.demand import KINDS, Demand, Offer
from tierwise.model.market import demand_for
from tierwise.tables.source import Upload

SHOPS = {"name": ["West", "Centre", "East"], "place": [0.25, 0.5, 0.75], "cost": [1, 1, 2], "price": [8, 7, 8]}
STREET = {"size": 1000, "fixed_cost": 100, "street": {"worth": 10, "travel": 8}}
RIVAL = {"name": "Corner", "users": 0.1, "products": [{"name": "Kiosk", "price": 7, "place": 1}]}


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    monkeypatch.setitem(KINDS, "street", Hotelling)


def offered(result):
    return {product.name: (product.price, product.units) for product in result.products}


def test_it_is_solved_without_a_quality():
    result = tierwise.solve(SHOPS, STREET)
    assert offered(result) == {"West": (8, 500), "East": (8, 500)}
    assert result.profit == 500 * 7 + 500 * 6 - 200
    assert [product.quality for product in result.products] == [None, None]
    assert result.to_dict()["market"] == STREET
    assert "Quality" not in repr(result)


@pytest.mark.parametrize(
    ("columns", "rules", "lineup"),
    [
        ({}, {"max_products": 1}, {"Centre": (7, 750)}),
        ({}, {"max_products": 1, "prices": "optimize", "price_step": 2}, {"Centre": (6, 1000)}),
        ({"required": ["no", "no", "yes"]}, {"max_products": 1}, {"East": (8, 500)}),
    ],
)
def test_it_keeps_the_rules(columns, rules, lineup):
    assert offered(tierwise.solve(SHOPS | columns, STREET, **rules)) == lineup


def test_its_moves_follow_taste_and_not_rank():
    today = {"name": ["Centre"], "price": [7]}
    moves = tierwise.solve(SHOPS, STREET).explain(today)["current"]["moves"]
    assert {(move["from"], move["to"]): move["units"] for move in moves} == pytest.approx(
        {("Centre", "West"): 375, ("Centre", "East"): 375, (None, "West"): 125, (None, "East"): 125}
    )


def test_it_gets_reasons_and_a_report_with_a_network_and_a_rival():
    result = tierwise.solve(SHOPS, STREET | {"network": {"strength": 1}, "rivals": [RIVAL]})
    why = result.explain().to_dict()
    assert why["rivals"]["cost"] > 0
    assert why["equilibria"]["sizes"][-1]["high"] == result.network_size
    assert {"street.travel", "network.strength", "cost"} <= {one["input"] for one in why["sensitivity"]}
    assert {one["name"] for one in [*why["offered"], *why["left_out"]]} == set(SHOPS["name"])
    page = result.to_html({"name": ["Centre"], "price": [7]}).partition("<main")[2].partition("<script")[0]
    for words in ("Cost of travel", "They live evenly along one street.", "Corner Kiosk", "Who moves where"):
        assert words in page
    assert "uality" not in page


def test_its_warnings_reach_the_user():
    with pytest.warns(UserWarning, match="East lies off the street"):
        tierwise.evaluate(SHOPS | {"place": [0.25, 0.5, 1.5]}, STREET)


def test_it_is_swept():
    runs = tierwise.sweep(SHOPS, STREET, vary={"street.travel": [1, 8]}, workers=1).to_dict()["runs"]
    assert [[one["name"] for one in run["result"]["products"]] for run in runs] == [["West"], ["West", "East"]]


@pytest.mark.parametrize("ending", ["csv", "json", "xlsx"])
def test_its_exports_are_read_back(ending, tmp_path):
    result = tierwise.solve(SHOPS, STREET)
    (saved := tmp_path / f"result.{ending}").write_bytes(result_bytes(result.to_dict(), saved.suffix))
    assert tierwise.evaluate(saved, STREET).profit == result.profit


def test_half_a_surrogate_pair_in_a_name_is_exported():
    rival = {"name": "Corner\ud83d", "products": [{"name": "Kiosk\udc00", "price": 9, "place": 1}]}
    shops = SHOPS | {"name": ["West\ud83d", "Centre", "East"], "note\udc00": ["a\ud83d", "b", "c"]}
    data = tierwise.solve(shops, STREET | {"currency": "X\ud83d", "rivals": [rival]}).to_dict()
    assert result_bytes(data, ".xlsx").startswith(b"PK")
    assert b'"Kiosk?"' in result_bytes(data, ".json")
    first = next(csv.DictReader(io.StringIO(result_bytes(data, ".csv").decode())))
    assert (first["name"], first["note?"]) == ("West?", "a?")


def test_what_needs_the_papers_customers_refuses_it_by_name():
    with pytest.raises(tierwise.InputError, match="needs a market with valuation, but this one has street"):
        tierwise.solve(SHOPS, STREET, method="paper")


@pytest.mark.parametrize(
    ("keys", "problem"),
    [
        ({"street": {"worth": 10}}, "'street.travel' is missing"),
        ({"travel": 8}, r"Move it under \[street\]"),
        ({"valuation": {"distribution": "exponential", "mean": 1}}, "either it or 'valuation'"),
        ({"rivals": [{"name": "R", "products": [{"name": "P", "price": 1, "features": ["plaice"]}]}]}, "'place'"),
    ],
)
def test_its_market_is_checked(keys, problem):
    with pytest.raises(tierwise.InputError, match=problem):
        tierwise.Market(**STREET | keys)


def test_only_a_file_on_disk_or_a_callers_own_dict_may_name_a_table(tmp_path):
    (tmp_path / "people.csv").write_text("Basic,Pro\n3,5\n4,9\n")
    (market := tmp_path / "market.toml").write_text('respondents = "people.csv"')
    keys = {"respondents": str(tmp_path / "people.csv")}
    assert load_market(market) == load_market(keys, paths=True) == tierwise.Market(**keys)
    for source in (keys, Upload(str(market), market.read_bytes())):
        with pytest.raises(tierwise.InputError, match="'respondents' names a file"):
            load_market(source)


@pytest.mark.parametrize("rivals", [0, 1, 2])
def test_the_papers_joint_choices_agree_with_its_shares(rivals):
    listed = [
        {"name": "A", "users": 0.2, "reach": 0.6, "products": [{"name": "A", "quality": 2.5, "price": 1.6}]},
        {"name": "B", "users": 0.1, "reach": 0.3, "products": [{"name": "B", "quality": 1, "price": 0.3}]},
    ]
    valuation = {"distribution": "exponential", "mean": 1}
    demand = demand_for(tierwise.Market(valuation=valuation, network={"strength": 0.5}, rivals=listed[:rivals]))
    lineup = Catalog(np.array([4.0, 1, 2]), np.zeros(3), np.array([4, 0.4, 1.1]))
    first, expected = Offer(lineup, 0.4), np.array([0.1, 0.7, 0.4])
    prices = np.array([[3, 0.6, 1.3], [3, -0.2, np.inf], lineup.prices])
    table = demand.switching(first, lineup, prices, expected)
    assert table == pytest.approx(Demand.switching(demand, first, lineup, prices, expected), abs=1e-12)
    assert table[2] == pytest.approx(np.diag(demand.shares(lineup, lineup.prices, expected[2:])[0, :3]))
    moves = demand.joint_choices(first, Offer(lineup.take(np.arange(3), prices[0]), 0.1))
    after = [moves.share[moves.second == choice].sum() for choice in (0, 1, 2, -2, -3)[: 3 + rivals]]
    assert after == pytest.approx(demand.shares(lineup, prices[0], expected[:1])[0])
    assert moves.share.sum() == pytest.approx(1)


def test_no_output_replaces_the_table_that_a_market_names(tmp_path):
    (people := tmp_path / "people.csv").write_text("Basic\n3\n")
    (market := tmp_path / "market.toml").write_text('Respondents = "people.csv"')
    with pytest.raises(tierwise.InputError, match="it is an input of this run"):
        write_atomic(people, b"", [people.with_name("other.csv"), market])
    assert people.read_text() == "Basic\n3\n"


def test_a_feature_is_read_as_one_whatever_its_name_suggests(tmp_path):
    worths = {"Price alerts": 1, "Currency choice": 2, "Video quality": 4, "Storage": 0.5}
    (catalog := tmp_path / "plans.csv").write_text(
        "Plan;Cost;List price;price alerts;Currency choice;Video quality;Storage\nA;0;5;1;ja;;2,5\nB;0;9;0;no;x;10\n"
    )
    market = tierwise.Market(respondents={name: [worth] for name, worth in worths.items()})
    read = load_catalog(catalog, market=market)
    amounts = {"Price alerts": [1, 0], "Currency choice": [1, 0], "Video quality": [0, 1], "Storage": [2.5, 10]}
    for one in (read, load_catalog(replace(read, features={}), market=market)):
        assert {name: column.tolist() for name, column in one.features.items()} == amounts
    assert (read.price.tolist(), read.notes) == ([5, 9], ())


def test_a_column_of_words_gives_the_levels_of_an_attribute():
    market = tierwise.Market(respondents={"brand: North": [3], "brand: South": [1], "C++": [2]})
    plans = {"name": ["A", "B", "C"], "cost": [0, 0, 0], "Brand": ["south", "North", ""], "C": [1, 1, 1]}
    read = load_catalog(plans, market=market)
    for one in (read, load_catalog(replace(read, features={}), market=market)):
        levels = {name: column.tolist() for name, column in one.features.items()}
        assert levels == {"brand: North": [0, 1, 0], "brand: South": [1, 0, 0]}
    with pytest.raises(tierwise.InputError, match="row 2, column 'Brand': must be one of the levels 'North'"):
        load_catalog(plans | {"Brand": ["South", "Nort", ""]}, market=market)
