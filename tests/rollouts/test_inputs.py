"""The tables that a rollout takes, its options and its files."""

import csv
import io
import json
import zipfile

import pytest
from books.history.test_history import export
from python_calamine import CalamineWorkbook
from rollouts.changes import MARKETS, PLUS, RESHUFFLE, RISE, TODAY, VERTICAL

import tierwise
from tierwise.api.found import answer_of
from tierwise.rollouts.report.page import sections

pytestmark = pytest.mark.filterwarnings("ignore::tierwise.errors.InputWarning")


def only(lineup, *keys):
    return [{key: one[key] for key in keys} for one in lineup]


def gain(proposed, market=VERTICAL, **keywords):
    return tierwise.rollout(proposed, market, periods=3, grace=1, **keywords).to_dict()["gain"]


@pytest.mark.parametrize("kind", ["vertical", "respondents"])
def test_a_list_takes_what_it_leaves_out_from_the_other_tables(kind):
    market, prices = MARKETS[kind], ("name", "price")
    expected = gain(RISE, market, current=TODAY)
    shouted = [one | {"name": one["name"].upper()} for one in only(RISE, *prices)]
    assert gain(shouted[::-1], market, current=TODAY) == pytest.approx(expected)
    assert gain(RISE, market, current=only(TODAY, *prices, "cost")) == pytest.approx(expected)
    assert gain(only(RISE, *prices), market, current=only(TODAY, *prices), catalog=TODAY) == pytest.approx(expected)
    nameless = (only(one, "price", "cost", "quality", "sso", "storage") for one in (RISE, TODAY))
    assert gain(next(nameless), market, current=next(nameless)) == pytest.approx(expected)
    result = tierwise.evaluate(RISE, market)
    assert gain(result, market, current=TODAY) == pytest.approx(expected)
    assert gain(result.to_dict(), market, current=TODAY) == pytest.approx(expected)


def test_a_feature_that_only_the_new_list_has_is_not_todays():
    market, without = MARKETS["respondents"], [one | {"sso": 0} for one in TODAY]
    left_out = only(TODAY, "name", "price", "cost", "storage")
    assert gain(RISE, market, current=left_out) == pytest.approx(gain(RISE, market, current=without))
    assert (
        "changes the quality or features of Team"
        in tierwise.rollout(RISE, market, current=left_out).to_dict()["notes"][0]
    )


def test_a_new_plan_with_no_customers_yet_is_on_the_new_list():
    edited = [one | {"customers": None if one is PLUS else 100} for one in RESHUFFLE]
    assert gain(edited, current=TODAY) == gain(RESHUFFLE, current=TODAY)


def test_saved_advice_holds_both_lists(tmp_path):
    lists = (only(one, "name", "price", "cost") for one in (RESHUFFLE, TODAY))
    advice = {"schema": 1, "products": next(lists), "today": {"products": next(lists)}}
    (tmp_path / "advice.json").write_text(json.dumps(advice))
    for source in (advice, tmp_path / "advice.json"):
        assert gain(source, catalog=[*TODAY, PLUS]) == gain(RESHUFFLE, current=TODAY)


def test_a_market_that_misses_todays_customers_is_said_first():
    forecast = tierwise.rollout(RISE, VERTICAL, current=[one | {"customers": 500} for one in TODAY], periods=2)
    assert forecast.to_dict()["notes"][0].startswith("This market does not match today's sales")
    assert repr(forecast).startswith("This market does not match today's sales")


def test_churn_and_the_switching_cost_come_from_a_billing_export():
    records = export({0: (10, 30), 400: (12, 36)}, moved_loss=0.1)  # its churn is 3% a month

    def found(market=VERTICAL, **keywords):
        return tierwise.rollout(RISE, market, current=TODAY[2:], periods=1, **keywords).to_dict()

    monthly, yearly = found(subscriptions=records), found(VERTICAL | {"period": "year"}, subscriptions=records)
    assert [one["source"] for one in monthly["figures"]] == ["data", "data"]
    assert monthly["churn"] == pytest.approx(0.03, rel=0.1)
    assert yearly["churn"] == pytest.approx(1 - (1 - monthly["churn"]) ** 12)
    most, least = (found(last_rise=0.2, left_after_rise=left)["switching_cost"] for left in (0.07, 0.13))
    assert 0 < least < monthly["switching_cost"] < most


def test_advice_from_an_export_is_rolled_out_at_the_prices_that_are_paid():
    listed = [{"name": one["name"], "price": one["price"] * 1.2, "average_price": one["price"]} for one in RISE]
    assert gain({"schema": 1, "products": listed}, current=TODAY) == gain(RISE, current=TODAY)


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"churn": 3}, "If you mean 3%, type 0.03"),
        ({"churn": -0.1}, "churn .* from 0 to 1"),
        ({"periods": 0}, "periods .* from 1 to 366"),
        ({"periods": 2.5}, "periods .* whole number"),
        ({"grace": -1}, "grace .* 0 or more"),
        ({"grace": float("nan")}, "grace .* 0 or more"),
        ({"grace": "soon"}, "or 'forever'"),
        ({"switching_cost": -1}, "switching_cost .* 0 or more"),
        ({"last_rise": 0.1}, "needs left_after_rise"),
        ({"last_rise": 0.1, "left_after_rise": 0.02, "switching_cost": 1}, "either it or them"),
        ({"current": None}, "Today's lineup is missing"),
        ({"proposed": [{"name": "Pros", "price": 9}]}, "row 1: no table gives the quality and cost of 'Pros'. Did you"),
        ({"proposed": [*RISE, RISE[1] | {"name": "pro"}]}, "row 4: 'Pro' is there twice"),
        ({"proposed": [RISE[0], RISE[1] | {"price": None}]}, "row 2, column 'price'"),
        ({"proposed": [{"name": "", "price": 9}]}, "row 1: the plan has no name"),
        ({"proposed": []}, "has 0 plans"),
    ],
)
def test_bad_input_is_refused_with_its_cause(keywords, cause):
    with pytest.raises(tierwise.InputError, match=cause):
        tierwise.rollout(**{"proposed": RISE, "market": VERTICAL, "current": TODAY, **keywords})


def test_the_command_writes_the_same_figures_to_every_file(tmp_path, command):
    name = "=1+1 <b>"
    for path, content in (("new", [RISE[0], RISE[1] | {"name": name}]), ("today", TODAY), ("market", VERTICAL)):
        (tmp_path / f"{path}.json").write_text(json.dumps(content))
    line = (
        "rollout",
        "new.json",
        "--market",
        "market.json",
        "--current",
        "today.json",
        "--churn",
        "5%",
        "--periods",
        6,
    )
    data = json.loads(command(*line, "--json", "--out", "plan.xlsx", "--report", "plan.html").stdout)
    revenue = [row["revenue"] for row in data["timeline"]]
    shown = command(*line, "--out", "plan.csv").stdout
    assert all(f"{one:,.0f}" in shown for one in revenue)
    assert [
        float(row["revenue"]) for row in csv.DictReader(io.StringIO((tmp_path / "plan.csv").read_text()))
    ] == revenue
    book = CalamineWorkbook.from_path(tmp_path / "plan.xlsx")
    _, *periods, total = book.get_sheet_by_name("Revenue bridge").to_python()
    assert [sum(row[1:-1]) for row in periods] == pytest.approx(revenue)
    assert total[-1] == pytest.approx(data["revenue"])
    assert book.get_sheet_by_name("Prices").to_python()[2][0] == name
    with zipfile.ZipFile(tmp_path / "plan.xlsx") as archive:
        assert not any(b"<f>" in archive.read(part) for part in archive.namelist())
    page = (tmp_path / "plan.html").read_text("utf-8")
    assert (page.count("data-figure="), name in page) == (5, False)


def test_a_chart_in_which_nothing_moves_starts_from_zero():
    market = {"size": 1000, "valuation": {"distribution": "uniform", "low": 0, "high": 10}}
    today = {"name": ["Free", "Pro"], "quality": [1, 3], "cost": [0, 0], "price": [0, 8]}
    forecast = tierwise.rollout({"name": ["Free", "Pro"], "price": [0, 9]}, market, current=today, grace=0)
    charts = next(section.parts for section in sections(answer_of(forecast)) if section.title == "Over time")
    flat = [chart["layout"]["meta"]["title"] for chart in charts[:-1] if "rangemode" in chart["layout"]["yaxis"]]
    assert flat == ["Customers in each period"]
