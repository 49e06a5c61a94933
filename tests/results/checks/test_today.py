"""Today's real customers beside the model's, and recommendations that stray from today."""

import json

import pytest

import tierwise
from tierwise.errors import InputWarning
from tierwise.files.exports.result import result_bytes

pytestmark = pytest.mark.filterwarnings("ignore::tierwise.errors.InputWarning")
MARKET = {"size": 100_000, "hassle": 5, "valuation": {"distribution": "uniform", "low": 0, "high": 10}}
CATALOG = {"name": ["Free", "Pro"], "quality": [1, 2], "cost": [0, 1], "price": [0, 8]}
"""Free sells from a valuation of 5 and Pro from 8: to 30,000 and 20,000 customers."""
RIGHT, WRONG = CATALOG | {"customers": [30_500, 19_500]}, CATALOG | {"customers": [46_000, 3_200]}


def flat(shown):
    return " ".join(repr(shown).split())


@pytest.mark.parametrize("function", [tierwise.solve, tierwise.evaluate])
def test_a_market_that_misses_the_sales_says_so_first(function):
    with pytest.warns(InputWarning, match="gives Pro 20,000 customers, and you have 3,200.*calibrate"):
        result = function(WRONG, MARKET)
    data = result.to_dict()
    assert (data["today"]["agrees"], data["today"]["profit"]) == (False, 22_400)
    assert [one["modelled_customers"] for one in data["today"]["products"]] == pytest.approx([30_000, 20_000])
    assert "does not match" in data["notes"][0]
    assert flat(result).startswith("This market does not match")
    assert "Pro 8.00 3,200 20,000" in flat(result)


def test_no_gain_is_given_in_such_a_market():
    result = tierwise.solve(CATALOG, MARKET, prices="optimize")
    why, page = result.explain(WRONG), result.to_html(WRONG)
    assert (why["current"]["gain"], why["current"]["moves"], why["current"]["sales"]["agrees"]) == (None, [], False)
    assert flat(why).startswith("This market does not match")
    assert page.index("does not match") < page.index('class="lead"')
    assert not any(words in text for words in ("more than today", " on today<") for text in (page, flat(why)))
    assert "today" not in result.to_dict()
    # The catalog's counts still check the market when today's lineup comes without any.
    assert tierwise.solve(WRONG, MARKET).explain(CATALOG)["current"]["gain"] is None


def test_the_command_line_with_several_periods_of_sales(command, tmp_path):
    (tmp_path / "m.json").write_text(json.dumps(MARKET))
    (tmp_path / "c.csv").write_text("name,quality,cost,price\nFree,1,0,0\nPro,2,1,8\n")
    (tmp_path / "t.csv").write_text(
        'month,name,price,Subscribers\nMay,Pro,7,9\nJune,Free,0,"46,000"\nJune,Pro,8,3.200\n'
    )
    data = json.loads(command("solve", "c.csv", "--market", "m.json", "--current", "t.csv", "--json").stdout)
    assert [one["customers"] for one in data["today"]["products"]] == [46_000, 3_200]
    assert (data["explanation"]["current"]["gain"], "calibrate" in data["notes"][0]) == (None, True)


def test_a_catalog_that_matches_is_todays_lineup():
    catalog = {key: [*cells, new] for (key, cells), new in zip(RIGHT.items(), ("Max", 3, 1, 17, None), strict=True)}
    result = tierwise.solve(catalog, MARKET, prices="optimize")
    assert "Free 30,000 (you have 30,500) and Pro 20,000 (you have 19,500)" in flat(result)
    assert result.explain()["current"]["gain"] == pytest.approx(result.profit - 140_000, rel=1e-5)
    assert tierwise.evaluate(RIGHT, MARKET).to_dict()["notes"] == []


@pytest.mark.parametrize("ending", ["csv", "json", "xlsx", None])
def test_todays_counts_do_not_follow_a_result_to_its_new_prices(ending, tmp_path):
    saved = result = tierwise.solve(RIGHT, MARKET, prices="optimize")
    if ending:
        (saved := tmp_path / f"result.{ending}").write_bytes(result_bytes(result.to_dict(), f".{ending}"))
    again = tierwise.evaluate(saved, MARKET).to_dict()
    assert "today" not in again
    assert ("catalog customers" if ending else "customers") in again["products"][-1]["extra"]


@pytest.mark.parametrize("column", [{"customers": ["students", "firms"]}, {"users": [1, 5]}, {"customers": [0, 0]}])
def test_other_columns_are_no_counts(column):
    data = tierwise.solve(CATALOG | column, MARKET).to_dict()
    assert ("today" in data, data["notes"]) == (False, [])


@pytest.mark.parametrize("cell", ["46k", -3])
def test_a_bad_count_is_named(cell):
    with pytest.warns(InputWarning, match=f"row 1, column 'customers': '{cell}' is not a count"):
        assert "today" not in tierwise.solve(CATALOG | {"customers": [cell, 5]}, MARKET).to_dict()


@pytest.mark.parametrize(
    ("prices", "words"),
    [
        ([0, 9], None),
        ([0, 5.2], "Pro goes from 8 to 5.2."),
        ([1, 8], "Free goes from 0 to 1"),
        ([0, 9.5], "paying customers go from 19,500 to 5,000"),
    ],
)
def test_far_from_today(prices, words, recwarn):
    tierwise.solve(CATALOG | {"price": prices, "required": [True, True]}, MARKET).explain(RIGHT)
    far = [str(one.message) for one in recwarn if "far from today" in str(one.message)]
    assert [words in one and "--max-change" in one for one in far] == [True] * bool(words)
