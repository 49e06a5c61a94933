"""What a sweep or batch says, to a reader who knows no key or flag."""

import html
import re

import pytest

import tierwise
from tierwise.core.keywords import Solving, declared
from tierwise.demand.vertical.valuations import FAMILIES
from tierwise.launches.keywords import Deciding, Planning
from tierwise.model.market import Keys
from tierwise.model.sections.network import Network
from tierwise.sweeps.report.labels import in_words, value_in_words
from tierwise.sweeps.runs import Run

RIVALS = {"rivals": [{"name": "North", "products": [{"name": "Plus"}]}]}


def test_every_key_has_words_of_its_own():
    valuation = {key for family in FAMILIES.values() for key in family.model_fields} | {"values[2]", "weights[2]"}
    keys = {
        *Keys.model_fields,
        *(name for group in (Solving, Planning, Deciding) for name in declared(group)),
        *(f"network.{key}" for key in Network.model_fields),
        *(f"valuation.{inner}{key}" for key in (*valuation, "weight") for inner in ("", "segments[1].")),
        *(f"rivals[{number}].{key}" for number in (1, 2) for key in ("name", "users", "reach")),
        *(f"rivals[{number}].products[1].{key}" for number in (1, 2) for key in ("name", "price", "quality")),
        *(f"products[Pro].{key}" for key in ("cost", "quality", "fixed_cost")),
    }
    words = {in_words(key, RIVALS) for key in keys}
    assert len(words) == len(keys)
    assert not [one for one in words if re.search(r"[_.\[]|\b(sigma|sd|Max|Min)\b", one)]
    assert in_words("rivals[1].products[1].price", RIVALS) == "Price of Plus (North)"
    assert in_words("rivals[2].reach", {}) == "Share who consider rival 2"


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("min_network", 0.07, "7%"),
        ("rivals[1].users", 1 / 3, "33.3333%"),
        ("size", 2_500_000, "2,500,000"),
        ("fixed_cost", 90_000 / 7, "12,857.1"),
        ("products[Pro].cost", 12_345.67, "12,345.67"),
        ("prices", "optimize", "optimized"),
        ("max_products", None, "none"),
        ("valuation", {"distribution": "exponential", "mean": 2.5}, "exponential, mean 2.5"),
    ],
)
def test_values_in_words(key, value, words):
    assert value_in_words(key, value) == words


def test_the_printed_figures_are_what_the_printed_prices_earn(catalog, market):
    market |= {"size": 1e9, "currency": "EUR", "period": "year", "hassle": 0.5}
    catalog["cost"][0], catalog["max_price"] = 0, [0, None, None, None, None]
    catalog["required"] = [True, False, False, False, False]
    runs = tierwise.sweep(catalog, market, {"network.strength": [1, 2]}, prices="optimize", workers=1)
    offers, earned, _ = runs._summaries()
    assert (offers.table.headers[1], earned.headline[-17:]) == ("Best lineup and prices (EUR)", " in EUR per year:")
    for (strength, lineup), row in zip(offers.table.rows, earned.table.rows, strict=True):
        prices = {name: float(price) for name, price in re.findall(r"(\w+) (\d+\.\d\d)(?:,|$)", lineup)}
        places = list(map(catalog["name"].index, prices))
        table = {key: [catalog[key][at] for at in places] for key in ("quality", "cost")}
        market["network"]["strength"] = float(strength)
        real = tierwise.evaluate(table | {"price": list(prices.values())}, market).to_dict()
        paying = sum(one["share"] for one in real["products"] if one["price"]) / real["network_size"]
        assert row[1:3] == [f"{real['profit']:,.0f}", f"{real['revenue']:,.0f}"]
        assert float(row[4].rstrip("%")) == pytest.approx(100 * paying, abs=0.05)


def test_it_says_why_prices_are_finer_than_a_cent():
    market = {"valuation": {"distribution": "uniform", "low": 0, "high": 0.003}}
    runs = tierwise.sweep({"quality": [1], "cost": [0]}, market, {"valuation.high": [0.003, 4]}, workers=1)
    assert "In 1 scenario they have more decimals than can be charged" in " ".join(repr(runs).split())


def test_groups_in_different_currencies_are_not_added_up(catalog, market):
    table = catalog | {"region": ["eu", "eu", "us", "us", "us"]}
    markets = {"eu": market | {"currency": "EUR"}, "us": market | {"currency": "USD"}}
    mixed = tierwise.batch(table, by="region", markets=markets, workers=1)
    assert [row[-1] for row in mixed._summaries()[1].table.rows] == ["EUR", "USD"]
    assert "Total" not in repr(mixed)
    same = tierwise.batch(table, markets["eu"], by="region", workers=1)
    total = sum(run["result"]["profit"] for run in same)
    assert f"Total profit  {total:,.0f} EUR, from the 2 groups." in repr(same)


def test_an_old_checkpoint_gives_no_revenue_for_prices_that_were_rounded():
    product = {"name": "A", "row": 1, "quality": 2, "cost": 0, "price": 1.004, "share": 0.5}
    product |= {"fixed_cost": 0, "units": 0.5, "revenue": 0.502, "profit": 0.502, "extra": {}}
    figures = {"profit": 0.502, "network_size": 0.5}
    result = {"products": [product], "revenue": 0.502, "market": None, "prices": "optimize", "status": "optimal"}
    for price, revenue in ((1.0, None), (1.004, 0.502)):
        run = Run({}, result | figures | {"notes": []}, None, {"prices": [price], **figures})
        assert run.solved.printed.revenue == revenue


@pytest.mark.filterwarnings("ignore:.*scenarios failed")
def test_a_report_names_no_key_flag_or_folder(catalog, market, files, tmp_path):
    vary = {"max_products": [0, 2], "network.form": ["additive", "per-quality"]}
    page = tierwise.sweep(tmp_path / files[0], market, vary, min_network=0.1, workers=1).to_html()
    words = html.unescape(re.sub(r"<(script|style).*?</\1>", "", page, flags=re.DOTALL))
    assert "That is where the limit on products is 0 and the kind of network effect is" in words
    assert not re.findall(r"max_products|min_network|fixed_cost|network\.form|valuation| --[a-z]", words)
    assert tmp_path.name not in words


def test_it_fits_sixty_columns(command, files):
    vary = "--vary", "size=1e9,2e9", "--vary", "valuation.mean=2,3", "--workers", 1
    shown = command("sweep", *files, *vary, env={"COLUMNS": "60"}).stdout
    assert "Profit" in shown
    assert max(map(len, shown.splitlines())) <= 60
