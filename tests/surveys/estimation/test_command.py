"""`tierwise fit` as a user runs it, and the displays."""

import json

import numpy as np
import pandas as pd
import pytest
from surveys.estimation import simulate

import tierwise

pytestmark = pytest.mark.filterwarnings("ignore::tierwise.errors.InputWarning")
FLAT = "price,yes,no\n10,70,30\n20,62,38\n40,55,45\n"


@pytest.mark.parametrize("out", ["market.toml", "market.json"])
def test_json_and_the_market_file_match_the_library(command, tmp_path, out):
    (tmp_path / "survey.csv").write_text(FLAT)
    done = command("fit", "survey.csv", "--quality", 2, "--json", "--out", out)
    fitted = tierwise.fit(tmp_path / "survey.csv", quality=2)
    assert json.loads(done.stdout) == fitted.to_dict()
    assert "Warning: The best price" in done.stderr
    assert ("# Warning: The best price" in (tmp_path / out).read_text()) == out.endswith("toml")
    lineup = {"quality": [2], "cost": [0], "price": [20]}
    assert tierwise.evaluate(lineup, tmp_path / out).network_size == pytest.approx(0.62, abs=0.01)


def test_from_a_survey_to_safer_prices(command, tmp_path):
    pd.DataFrame(simulate.counts(np.random.default_rng(1), 300).survey).to_csv(tmp_path / "survey.csv")
    pd.DataFrame(simulate.CATALOG).to_csv(tmp_path / "catalog.csv")
    market = simulate.MARKET | {"network": {"strength": 40, "curve": "power", "exponent": 4}}
    (tmp_path / "market.json").write_text(json.dumps(market))
    line = "fit survey.csv --catalog catalog.csv --market market.json --max-products 2 --bootstrap 40 --out fit.toml"
    done = command(*line.split(), "--report", "page.html", "--workers", 1, "--price-step", 1)
    rows = [row.split() for row in done.stdout.partition("Safer prices:")[2].splitlines()]
    offer = [{"name": row[0], "price": float(row[1])} for row in rows if row and row[0] in simulate.CATALOG["name"]]
    printed = next(row[1] for row in rows if row[:1] == ["Profit"])
    assert len(offer) == 2
    assert f"{simulate.real_outcome({'products': offer}, tmp_path / 'fit.toml').profit:,.0f}" == printed
    assert printed in (tmp_path / "page.html").read_text()


def test_a_product_table_gives_a_catalog_and_names_stay_text(command, tmp_path):
    (tmp_path / "survey.csv").write_text("[red]Basic,=Pro<b>\x1b[2J\n4,8\n7,14\n12,24\n")
    done = command("fit", "survey.csv", "--out-catalog", "catalog.csv")
    assert "[red]Basic" in done.stdout
    assert "\x1b" not in done.stdout + done.stderr
    rows = (tmp_path / "catalog.csv").read_text("utf-8-sig").splitlines()
    assert rows == ["name,quality,cost", "[red]Basic,1,", "'=Pro<b>\x1b[2J,2,"]
    assert "Pro&lt;b&gt;" in tierwise.fit(tmp_path / "survey.csv")._repr_html_()


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--market market.json --out market.json", "an input of this run"),
        ("--out market.xlsx", "Change the ending"),
        ("--max-products 2", "Add --catalog"),
        ("--out-catalog catalog.csv --out new.toml", "a column for each product"),
    ],
)
def test_bad_flags_write_nothing(command, tmp_path, flags, words):
    (tmp_path / "survey.csv").write_text(FLAT)
    (tmp_path / "market.json").write_text(json.dumps(simulate.MARKET))
    done = command("fit", "survey.csv", *flags.split())
    assert (done.returncode, done.stdout, len(list(tmp_path.iterdir()))) == (2, "", 2)
    assert words in done.stderr


@pytest.mark.parametrize("layout", simulate.LAYOUTS)
def test_every_layout_shows_its_estimates(layout):
    fitted = simulate.fit(layout(np.random.default_rng(0), 200))
    for value in fitted.to_dict()["parameters"].values():
        assert f"{value:.4g}" in str(fitted)
        assert f">{value:.4g}<" in fitted._repr_html_()
