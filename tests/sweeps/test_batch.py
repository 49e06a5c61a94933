import csv
import json

import pandas as pd
import polars as pl
import pytest
import tomli_w

import tierwise
from tierwise import InputError
from tierwise.errors import InputWarning

GROUPS = [("chat", "west"), ("chat", "007"), ("mail", "west")]


@pytest.fixture
def rows(catalog):
    """Three groups, with their rows interleaved."""
    return [
        {"category": category, "region": region, "name": name, "quality": quality, "cost": cost * (1 + number)}
        for name, quality, cost in zip(catalog["name"], catalog["quality"], catalog["cost"], strict=True)
        for number, (category, region) in enumerate(GROUPS)
    ]


def alone(rows, group, market, **options):
    own = [row for row in rows if (row["category"], row["region"]) == group]
    return essence(tierwise.solve(own, market, **options).to_dict())


def essence(result):
    return result["profit"], [(product["name"], product["price"]) for product in result["products"]]


@pytest.mark.parametrize("shape", [list, pd.DataFrame, pl.DataFrame])
def test_each_group_is_solved_as_if_alone(rows, market, shape):
    table = shape([{**row, "quality": float(row["quality"]), "cost": float(row["cost"])} for row in rows])
    runs = tierwise.batch(table, market, by=["category", "region"], max_products=2, workers=1)
    assert [tuple(run["settings"].values()) for run in runs] == GROUPS
    assert [essence(run["result"]) for run in runs] == [alone(rows, one, market, max_products=2) for one in GROUPS]
    assert all(rows[product["row"] - 1]["region"] == "007" for product in runs[1]["result"]["products"])


def test_a_dict_gives_each_group_its_market_and_a_missing_one_is_not_guessed(rows, market):
    markets = {GROUPS[0]: {**market, "size": 5}, GROUPS[1]: {**market, "size": -5}, ("mial", "west"): market}
    with pytest.warns(InputWarning) as warned:
        runs = tierwise.batch(rows, market, by=["category", "region"], markets=markets)
    assert "lacks: 'mial / west'" in str(warned[0].message)
    assert essence(runs[0]["result"]) == alone(rows, GROUPS[0], markets[GROUPS[0]])
    assert "'size' must be above 0" in runs[1]["error"]["message"]
    assert "has no group 'mail', 'west'" in runs[2]["error"]["message"]


def test_a_table_changes_the_common_market_or_names_a_file(rows, market, tmp_path):
    other = {"valuation": {"distribution": "uniform", "low": 0, "high": 9}}
    (tmp_path / "other.toml").write_text(tomli_w.dumps(other))
    (tmp_path / "markets.csv").write_text(
        "Region;Size;network.strength;max_products;market\nwest;2.500,5;0,25;;\n007;;;1;other.toml\n"
    )
    runs = tierwise.batch(rows, market, by=["category", "region"], markets=tmp_path / "markets.csv")
    west = {**market, "size": 2500.5, "network": {**market["network"], "strength": 0.25}}
    expected = [
        alone(rows, GROUPS[0], west),
        alone(rows, GROUPS[1], other, max_products=1),
        alone(rows, GROUPS[2], west),
    ]
    assert [essence(run["result"]) for run in runs] == expected


def test_a_table_can_hold_whole_markets(rows):
    markets = {"region": ["west", "007"], "valuation.distribution": ["exponential", "uniform"]}
    markets |= {"valuation.mean": [2, None], "valuation.low": [None, 0], "valuation.high": [None, 9]}
    runs = tierwise.batch(rows, by=["category", "region"], markets=markets)
    assert runs[1]["result"]["market"]["valuation"] == {"distribution": "uniform", "low": 0, "high": 9}
    assert runs[2]["result"]["market"]["valuation"] == {"distribution": "exponential", "mean": 2}


def test_a_bad_cell_fails_only_its_group_and_number_formats_come_from_the_whole_column(market, tmp_path):
    (tmp_path / "all.csv").write_text("kind;plan;quality;cost\na;Pro;2;0,5\nb;Pro;3;#REF!\nc;Pro;4;1,250\nb;Max;5;1\n")
    with pytest.warns(InputWarning, match="1 of 3 groups failed"):
        a, b, c = tierwise.batch(tmp_path / "all.csv", market, by="Kind")
    assert "row 3, column 'cost'" in b["error"]["message"]
    assert [(one["name"], one["cost"]) for run in (a, c) for one in run["result"]["products"]] == [
        ("Pro", 0.5),
        ("Pro", 1.25),
    ]


def test_grouping_by_product_leaves_the_plans_their_names(market):
    table = {"product": ["chat", "chat", "Chat"], "tier": ["S", "L", "S"], "quality": [1, 9, 5], "cost": [0, 1, 1]}
    with pytest.warns(InputWarning, match="'chat', 'Chat' are separate groups"):
        runs = tierwise.batch(table, market, by="product")
    assert [run["result"]["products"][-1]["name"] for run in runs] == ["L", "S"]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"by": "categry"}, "no column 'categry'"),
        ({"by": []}, "must be the header"),
        ({"market": None}, "Give a market"),
        ({"markets": {"category": ["chat"], "strength": [1]}}, "Did you mean 'network.strength'"),
        ({"markets": {"category": ["chat", "chat"], "size": [1, 2]}}, "'chat' twice"),
        ({"markets": {"category": ["chat"], "size": ["big"]}}, "column 'size'"),
        ({"catalog": {"category": ["a", None], "quality": [1, 2], "cost": [0, 1]}}, "row 2.*must name its group"),
    ],
)
def test_what_is_wrong_with_the_whole_is_refused_before_any_work(rows, market, solves, keys, message):
    with pytest.raises(InputError, match=message):
        tierwise.batch(**{"catalog": rows, "market": market, "by": "category", **keys})
    assert not solves


def test_the_command(command, files, rows, market, tmp_path):
    pd.DataFrame(rows).to_csv(tmp_path / "all.csv", index=False)
    line = "batch", "all.csv", *files[1:], "--by", "category", "--by", "region"
    done = command(*line, "--json", "--out", "prices.csv", "--by-product")
    assert (done.returncode, done.stderr) == (0, "Wrote prices.csv\n")
    runs = json.loads(done.stdout)["runs"]
    assert [essence(run["result"]) for run in runs] == [alone(rows, group, market) for group in GROUPS]
    table = list(csv.DictReader((tmp_path / "prices.csv").read_text().splitlines()))
    assert list(table[0])[:4] == ["category", "region", "status", "name"]
    assert [float(row["price"]) for row in table] == [price for run in runs for _, price in essence(run["result"])[1]]
