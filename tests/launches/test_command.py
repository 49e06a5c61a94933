"""`tierwise launch` and `tierwise.launch`: options, plan files and what is shown."""

import json
import re
from pathlib import Path

import commands
import pytest
from launches.problems import CONSOLE_MARKET, CONSOLES

import tierwise
from tierwise.errors import InputWarning
from tierwise.files.catalogs.read import load_catalog
from tierwise.launches.plan_file import load_plan, plan_bytes
from tierwise.report.units import large

HEADER = "phase,periods,name,price\n"
PLAN = f"{HEADER}1,24,Lite,145\n1,,Pro,490\n2,,Lite,290\n2,,Pro,640\n"
pytestmark = pytest.mark.filterwarnings("ignore::tierwise.errors.InputWarning")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("catalog.json").write_text(json.dumps(CONSOLES))
    Path("market.json").write_text(json.dumps(CONSOLE_MARKET))


def run(*flags):
    line = ["launch", "catalog.json", "--market", "market.json", "--pace", "1/4", "--paid", "once", *flags]
    return commands.run(".", *line).stdout


def read(text, catalog=CONSOLES):
    Path("plan.csv").write_text(text)
    return schedule("plan.csv", catalog)


def schedule(source, catalog=CONSOLES):
    plan, _ = load_plan(source, load_catalog(catalog))
    return [(phase.periods, dict(zip(phase.lineup.names, phase.lineup.prices.tolist(), strict=True))) for phase in plan]


def own(plan, catalog=CONSOLES, **keywords):
    return tierwise.launch(catalog, CONSOLE_MARKET, plan=plan, time_limit=0, **keywords)


def test_a_plan_is_written_and_read_back_to_the_same_value(folder):
    data = json.loads(run("--json", "--price-step", "5", "--out", "plan.csv", "--report", "report.html"))
    again = json.loads(run("--json", "--plan", "plan.csv", "--time-limit", "0"))
    assert (data["schema"], data["pace"], data["assumed"], again["status"]) == (1, 0.25, ["discount_rate"], "evaluated")
    for key in ("present_value", "phases", "timeline", "price_rises", "what_if"):
        assert again[key] == data[key]
    assert Path("report.html").read_text().count("data-figure=") >= 3

    first, last = data["phases"]
    assert all(one["price"] % 5 == 0 for one in first["products"] + last["products"])
    assert first["present_value"] + last["present_value"] == pytest.approx(data["present_value"])
    totals = [period["cumulative_profit"] for period in data["timeline"]]
    assert totals[first["periods"] - 1] == pytest.approx(first["profit"])
    assert totals[data["deepest_loss_period"] - 1] == min(totals) == -data["deepest_loss"]
    assert totals[data["break_even_period"] - 2] < 0 <= totals[data["break_even_period"] - 1]
    assert data["timeline"][-1]["network_size"] == pytest.approx(data["network_size"], abs=0.003)

    shown = " ".join(run("--plan", "plan.csv", "--time-limit", "0").split())
    assert f"Present value {large(data['present_value'])} USD" in shown
    assert f"Break-even In month {data['break_even_period']}." in shown
    assert "1% per month (12.68% a year). This is the default" in shown


def test_a_last_period_is_kept_in_the_plan_file(folder):
    data = json.loads(run("--json", "--last-period", "30", "--price-step", "5", "--out", "plan.csv"))
    assert data["last_period"] == len(data["timeline"]) == sum(phase["periods"] for phase in data["phases"]) == 30
    assert data["timeline"][-1]["cumulative_present_value"] == pytest.approx(data["present_value"])
    again = json.loads(run("--json", "--plan", "plan.csv", "--time-limit", "0"))
    for key in ("last_period", "present_value", "phases", "timeline"):
        assert again[key] == data[key]
    with pytest.raises(tierwise.InputError, match="is 31, but the plan's phases last 30 periods in all"):
        own("plan.csv", last_period=31)
    Path("plan.csv").write_text(PLAN)
    assert "all profit up to month 25," in repr(own("plan.csv", last_period=25))
    with pytest.raises(tierwise.InputError, match="is 24, but the plan's last phase begins in period 25"):
        own("plan.csv", last_period=24)


@pytest.mark.parametrize("suffix", [".csv", ".json", ".xlsx"])
def test_every_format_keeps_names_digits_and_empty_phases(folder, suffix):
    names = ["=1+1", "Größe, <b>"]
    phases = [(3, {}), (1000, {names[0]: -0.125, names[1]: 1234.567}), (None, {names[1]: 0.1 + 0.2})]
    products = [[{"name": name, "price": price} for name, price in prices.items()] for _, prices in phases]
    data = {"phases": [{"periods": one[0], "products": each} for one, each in zip(phases, products, strict=True)]}
    Path(f"plan{suffix}").write_bytes(plan_bytes(data, suffix))
    catalog = {"name": names, "quality": [1, 2], "cost": [0, 0]}
    assert schedule(f"plan{suffix}", catalog) == schedule(data, catalog) == phases


def test_a_missing_column_is_named(folder):
    with pytest.raises(tierwise.InputError, match="'periods' is missing") as caught:
        read("phase,name,price\n1,Lite,145\n")
    assert "--column" not in str(caught.value)


def test_a_plan_may_be_typed_as_in_a_spreadsheet(folder):
    typed = (
        "Stage;Months;Product;Price (USD)\nIntro;24;pro;490,00\n;;Lite;145,00\nLater;for ever;Lite;290,00\n;;Pro;640\n"
    )
    assert read(typed) == read(PLAN) == [(24, {"Lite": 145, "Pro": 490}), (None, {"Lite": 290, "Pro": 640})]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("", "has no phases"),
        ("1,,Lit,145", "row 2, column 'name': 'Lit' is not in the catalog. Did you mean 'Lite'?"),
        ("1,,Lite,", "row 2, column 'price'"),
        ("1,,Lite,N/A", "row 2, column 'price': must be the product's price"),
        ("1,,Lite,1\n1,,,145", "row 3, column 'name'"),
        ("1,,Lite,1\n1,,lite,2", "row 3, column 'name': must be a product that this phase does not list"),
        ("1,0,Lite,1", "must be a whole number, 1 or more"),
        ("1,,Lite,1\n2,,Lite,2", "row 2, column 'periods': is empty, but must give the phase's length"),
        ("1,2.5,Lite,1\n2,,Lite,2", "must be a whole number"),
        ("1,2,Lite,1\n1,3,Pro,1\n2,,Lite,2", "row 3, column 'periods': must be 2"),
        ("1,2,Lite,1\n2,,Lite,2\n1,2,Pro,1", "row 4, column 'phase'"),
        ("2,2,Lite,1\n1,,Lite,2", "row 3, column 'phase'"),
        ("1,10001,Lite,1\n2,,Lite,2", "10,000 is the most"),
    ],
)
def test_a_faulty_plan_is_explained(folder, rows, message):
    with pytest.raises(tierwise.InputError, match=re.escape(message)):
        read(HEADER + rows)


@pytest.mark.parametrize(
    "keywords",
    [
        {"phases": 0},
        {"phases": 7},
        {"phases": 2.5},
        {"pace": 0},
        {"pace": 12},
        {"pace": "1/0"},
        {"pace": "monthly"},
        {"discount_rate": 0},
        {"discount_rate": 10},
        {"discount_rate": float("nan")},
        {"paid": "twice"},
        {"last_period": 0},
        {"last_period": 2.5},
        {"last_period": 10_001},
        {"time_limit": -1},
    ],
)
def test_a_value_out_of_range_names_its_option(keywords):
    with pytest.raises(tierwise.InputError, match=rf"^{next(iter(keywords))} \(--"):
        tierwise.launch(CONSOLES, CONSOLE_MARKET, **keywords)


def test_a_priced_catalog_is_optimized_and_the_output_says_so():
    plan = tierwise.launch(CONSOLES | {"price": [1, 2, 3]}, CONSOLE_MARKET, discount_rate="2%", time_limit=0)
    assert (plan.to_dict()["prices"], plan.to_dict()["discount_rate"]) == ("optimize", 0.02)
    assert "The catalog's own prices are not used" in " ".join(repr(plan).split())
    assert own(plan, discount_rate=0.02).present_value == plan.present_value


def test_a_plan_of_your_own_is_warned_of_decline_and_broken_rules(folder):
    Path("plan.csv").write_text(PLAN.replace("24", "2"))
    with pytest.warns(InputWarning) as caught:
        own("plan.csv", max_products=1, price_ending=0.99)
    notes = " ".join(str(one.message) for one in caught)
    assert "The last phase lets the network decline" in notes
    assert "Phase 1 of your plan breaks max_products, price_step or price_ending" in notes


def test_a_name_stays_text():
    name = "<script>alert(1)</script>\x1b[2J"
    rivals = [{"name": name, "users": 0.1, "products": [{"name": "Theirs", "quality": 1, "price": 300}]}]
    catalog, phases = {"name": [name], "quality": [1], "cost": [210]}, [{"products": [{"name": name, "price": 250}]}]
    plan = tierwise.launch(catalog, CONSOLE_MARKET | {"rivals": rivals}, plan=phases, time_limit=0)
    assert "25% cheaper" in repr(plan)
    assert "<script>alert" not in plan.to_html() + plan._repr_html_()
    assert "\x1b" not in repr(plan)


def test_large_amounts_are_short():
    amounts = [15_040_507_667.38, -4.2e9, 999_999_999, 248_123_456, 12_345.6, 131.705, 0]
    words = ["15.04 billion", "-4.200 billion", "1.000 billion", "248.1 million", "12,346", "131.7", "0"]
    assert list(map(large, amounts)) == words
