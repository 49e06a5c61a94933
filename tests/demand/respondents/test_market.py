import pickle

import numpy as np
import pytest

import tierwise
from tierwise.errors import InputWarning

PEOPLE = {"id": ["a", "b", "c"], "Chat": [10, 12, 9], "Login": [0, 1, 30], "weight": [2, 2, 1]}
CATALOG = {
    "name": ["Team", "Business"],
    "cost": [1, 2],
    "price": [9, 35],
    "Chat": ["yes", "yes"],
    "Login": ["no", "yes"],
}


def test_a_market_file_finds_its_table_beside_it_and_keeps_it(tmp_path):
    (tmp_path / "people.csv").write_text("ID;Chat;Login;Weight\na;10,0;0;2\nb;12;1;2\nc;9;30;1\n")
    (tmp_path / "market.toml").write_text('size = 5\nrespondents = "people.csv"\n')
    result = tierwise.solve(CATALOG, tmp_path / "market.toml")
    assert result.profit == pytest.approx(4 * 8 + 33)
    market = tierwise.Market(**result.to_dict()["market"])
    assert market.to_dict()["respondents"] == PEOPLE
    assert pickle.loads(pickle.dumps(market)) == market


@pytest.mark.parametrize(
    ("market", "words"),
    [
        ({"respondents": PEOPLE | {"Chat": [10, "lots", 9]}}, "row 2, column 'Chat'"),
        ({"respondents": PEOPLE | {"Chat": [10, None, 9]}}, "row 2, column 'Chat'"),
        ({"respondents": PEOPLE | {"noise": [1, -1, 1]}}, "row 2, column 'noise': must be 0 or more"),
        ({"respondents": PEOPLE | {"weight": [0, 0, 0]}}, "every weight is 0"),
        ({"respondents": PEOPLE | {"chat": [1, 2, 3]}}, "more than once"),
        ({"respondents": {"Chat": []}}, "there are no rows"),
        ({"respondents": {"weight": [1]}}, "no column holds amounts"),
        ({"respondents": {"Chta": [1]}}, "none of the columns 'Chta' is a product or a feature"),
        ({"respondents": {"Chat": np.ones(1_000_001)}}, "may have 1,000,000 rows"),
        ({"respondents": PEOPLE, "network": {"form": "per-quality", "strength": 1}}, 'cannot be "per-quality"'),
    ],
)
def test_bad_input_is_refused(market, words):
    with pytest.raises(tierwise.InputError, match=words):
        tierwise.solve(CATALOG, market)


@pytest.mark.parametrize(
    ("people", "catalog", "words"),
    [
        ({"Backup": [1, 1, 1]}, {}, "'Backup' matched no product or feature in the catalog"),
        ({}, {"Backup": ["yes", "no"]}, "'Backup' matched no column of the respondents"),
        ({"Region": ["North", "South", "East"]}, {}, "'Region' held no amounts"),
        ({}, {"Chat": [0, 1]}, "'Team' had no feature"),
    ],
)
def test_what_matches_nothing_is_named(people, catalog, words):
    with pytest.warns(InputWarning, match=words):
        tierwise.solve(CATALOG | catalog, {"respondents": PEOPLE | people})


def test_a_copy_that_wins_share_under_logit_draws_a_warning():
    with pytest.warns(InputWarning, match="A and B are nearly the same"):
        tierwise.solve(
            {"name": ["A", "B"], "cost": [0, 0], "Chat": [1, 1]}, {"respondents": {"Chat": [5], "noise": [2]}}
        )


def test_a_price_that_rests_on_one_respondent_draws_a_warning():
    with pytest.warns(InputWarning, match="rest on about 1 of the 50 respondents"):
        tierwise.solve({"name": ["Pro"], "cost": [0]}, {"respondents": {"Pro": [10] * 49 + [9999]}})


def test_the_chart_shows_what_each_products_customers_value():
    chart = tierwise.solve(CATALOG, {"respondents": PEOPLE}).chart("buyers")
    heights = {trace.name.partition(":")[0]: list(trace.y) for trace in chart.data}
    assert heights == {"Team": pytest.approx([11, 0.5]), "Business": pytest.approx([9, 30])}


def test_reasons_reports_and_sweeps_know_the_respondents_inputs():
    market = {"size": 5, "respondents": PEOPLE, "network": {"strength": 1, "start": 0.1}}
    assert "What Login is worth" in tierwise.solve(CATALOG, market).to_html()
    swept = tierwise.sweep(CATALOG, market, {"respondents.Login": [0.5, 1]}, workers=1)
    assert [run["result"]["profit"] for run in swept] == pytest.approx([5 * 8, 4 * 8 + 33])


def test_a_feature_with_price_in_its_name_is_named_if_nobody_values_it():
    catalog = {"name": ["Pro"], "cost": [0], "price": [1], "Price alerts": ["yes"], "safer_price": [2]}
    with pytest.warns(UserWarning, match="Price alerts|the price is 'price'") as caught:
        tierwise.evaluate(catalog, {"respondents": {"Pro": [5]}})
    (unvalued,) = [str(one.message) for one in caught if "nobody values" in str(one.message)]
    assert "Price alerts" in unvalued
    assert "safer_price" not in unvalued
