"""The inputs beside the answer, in real Chromium."""

import json

import pytest
from browser import (
    MARKUP,
    click,
    download,
    field,
    fill,
    lead,
    note,
    open_example,
    overview,
    paste,
    profit,
    too_wide,
    unfold,
    upload,
)

import tierwise
from tierwise.example import CATALOG, MARKET

pytestmark = pytest.mark.filterwarnings("ignore::tierwise.errors.InputWarning")


def test_from_the_example_to_ones_own_figures(page, server, tmp_path):
    assert profit(CATALOG, MARKET) in open_example(page, server)
    assert "This is an invented example" in overview(page)

    slider = page.get_by_role("slider", name="Network effect").bounding_box()
    page.mouse.move(slider["x"] + slider["width"] / 2, slider["y"] + slider["height"] / 2)
    page.mouse.down()
    page.mouse.move(slider["x"], slider["y"] + slider["height"] / 2, steps=8)
    market = tierwise.solve(CATALOG, MARKET).to_dict()["market"]
    assert profit(CATALOG, market | {"network": None}) in lead(page)
    page.mouse.up()
    unfold(page, "Market")
    assert field(page, "Strength").input_value() == "0%"

    plans = "Plan;Quality;COGS;Price\nSolo;1;0,5;0,99\nDuo;4;2;14,5\nMax;9;6;40\n"
    upload(page, "Upload a catalog", "plans.csv", plans)
    page.locator("input[title=Solo]").wait_for()
    fill(page, {"Strength": "150%", "Price, row 3": "45", "Potential customers": "5000000"})
    catalog = {"name": ["Solo", "Duo", "Max"], "quality": [1, 4, 9], "cost": [0.5, 2, 6], "price": [0.99, 14.5, 45]}
    market["size"], market["network"]["strength"] = 5e6, 1.5
    assert profit(catalog, market) in lead(page)
    assert "Still from the invented example: the fixed cost, what customers would pay," in overview(page)

    fill(page, {"Limit on products": "2"})
    field(page, "Rules by product").check()
    field(page, "Keep on sale, row 2").check()
    click(page, "The figures are my own now")
    catalog["required"] = [False, True, False]
    assert (earned := profit(catalog, market, max_products=2)) in lead(page)
    assert "invented" not in overview(page)

    unfold(page, "Today's lineup")
    click(page, "Add today's product")
    paste(page, "Today: Product, row 1", "Max\t45")
    assert "more than today" in overview(page)
    workbook, market_file = (download(page, name, tmp_path) for name in ("Workbook", "Market file"))
    assert f"{tierwise.evaluate(workbook, market_file).profit:,.0f}" in earned
    fill(page, {"Today: Customers, row 1": "3"})
    assert "does not match today's sales" in overview(page)
    assert "on today" not in page.locator("#overview .tiles").inner_text()


def test_errors_appear_beside_their_field_and_keep_the_input(page, server):
    page.refusals = (409, 422)
    first = open_example(page, server)
    unfold(page, "Market")
    for label, wrong, words in [
        ("Quality, row 3", "high", "must be a number"),
        ("Quality, row 3", "0", "must be above 0"),
        ("Spread (sigma)", "-1", "must be above 0"),
        ("Share that uses it today", "350%", "over 100%"),
        ("Limit on products", "1.5", "a whole number"),
    ]:
        right = field(page, label).input_value()
        fill(page, {label: wrong})
        assert words in note(page, label).inner_text()
        assert (field(page, label).input_value(), field(page, label).get_attribute("aria-invalid")) == (wrong, "true")
        field(page, label).blur()
        click(page, "Go to that field")
        assert page.locator("#overview").inner_text() == ""
        assert field(page, label).evaluate("field => field === document.activeElement")
        fill(page, {label: right})
        assert lead(page) == first
        assert page.locator(".problem").count() == 0

    fill(page, {"Limit on products": "0", "Smallest share to reach": "50%"})
    conflict = page.locator("#rules-panel .problem").inner_text()
    assert "The rules conflict" in conflict
    assert "“Smallest share to reach”" in conflict
    assert "_" not in conflict


def test_by_keyboard_on_a_narrow_screen(page, server):
    page.refusals = (422,)  # on a slow machine, a row is sent while it is half typed
    page.set_viewport_size({"width": 360, "height": 740})
    page.goto(server)
    page.locator(".way").first.wait_for()

    def press(name, key="Enter", move="Tab"):
        for _ in range(90):
            page.keyboard.press(move)
            label = "(at = document.activeElement, (at.ariaLabel || at.labels?.[0]?.innerText || at.innerText))"
            if page.evaluate(label) == name:
                return page.keyboard.press(key)
        pytest.fail(f"{move} never reaches {name}")

    press("Try an invented example")
    first = lead(page)
    press("Inputs", move="Shift+Tab")
    press("Add a product")
    for cell in ("Ultra", "30", "30", "199"):
        page.keyboard.type(cell)
        page.keyboard.press("Tab")
    page.locator("#overview[aria-busy=false]", has_text="Ultra at 199.00").wait_for(state="attached")
    page.keyboard.press("Enter")  # on the row's Remove button
    page.evaluate("document.querySelectorAll('details').forEach((panel) => (panel.open = true))")
    assert not too_wide(page)
    assert page.locator("input, select").evaluate_all("all => all.every((one) => one.ariaLabel || one.labels.length)")
    press("Lineup", move="Shift+Tab")
    assert lead(page) == first
    press("Network effect", "Home")
    assert "Starter" not in lead(page)
    assert not too_wide(page)


def test_every_kind_of_market_survives_the_form(page, server, tmp_path):
    segments = [
        {"weight": 0.25, "distribution": "discrete", "values": [0.0, 1.0], "weights": [2.0, 1.0]},
        {"weight": 0.75, "distribution": "beta", "a": 2.0, "b": 1 / 3, "low": 0.5, "high": 6.0},
    ]
    network = {"form": "per-quality", "curve": "log", "rate": 3.0, "strength": 0.7}
    market = tierwise.Market(size=1e5, valuation={"distribution": "mixture", "segments": segments}, network=network)
    open_example(page, server)
    unfold(page, "Market")
    upload(page, "Upload a market file", "market.json", json.dumps(market.to_dict()))
    page.get_by_text("Segment 2").wait_for()
    assert profit(CATALOG, market) in lead(page)
    fill(page, {"Values, with semicolons between": "0, 2.5"})
    segments[0]["values"] = [0.0, 2.5]
    for label, other, own in [("Distribution", "gamma", "mixture"), ("It grows with users", "power", "log")]:
        field(page, label).first.select_option(other)
        field(page, label).first.select_option(own)
    saved = tierwise.evaluate(CATALOG, download(page, "Market file", tmp_path)).to_dict()["market"]
    assert (saved["valuation"]["segments"], saved["network"]) == (segments, network)


def test_hassle_a_start_rivals_and_a_largest_change(page, server, tmp_path):
    product = {"name": "Max", "quality": 9.0, "price": 20.0}
    rival = {"name": MARKUP[0], "users": 0.2, "reach": 0.5, "products": [product]}
    market = tierwise.evaluate(CATALOG, MARKET).to_dict()["market"] | {"currency": "EUR", "rivals": [rival]}
    market["hassle"], market["network"]["start"] = 0.2, 0.1
    catalog = {"name": ["Solo", "Duo"], "quality": [1, 6], "cost": [0, 5], "price": [0, 11]}
    open_example(page, server)
    upload(page, "Upload a catalog", "plans.csv", "name,quality,cost,price\nSolo,1,0,0\nDuo,6,5,11\n")
    page.locator("input[title=Solo]").wait_for()
    unfold(page, "Market")
    fill(page, {"Hassle": "0.2", "Share that uses it today": "10%", "Currency": "EUR"})
    unfold(page, "Rivals")
    click(page, "Add a rival")
    fill(page, {"Name": MARKUP[0], "Share that uses it": "20%", "Share that considers it": "50%"})
    paste(page, "Rival 1: Product, row 1", "Max\t9\t20")
    assert f"{profit(catalog, market)}EUR per" in lead(page)
    assert MARKUP[0] in overview(page)
    assert tierwise.evaluate(CATALOG, download(page, "Market file", tmp_path)).to_dict()["market"] == market

    click(page, "Remove this rival")
    del market["rivals"]
    field(page, "Prices").select_option("optimize")
    fill(page, {"Largest change of a price": "10%"})
    assert profit(catalog, market, prices="optimize", max_change=0.1) in lead(page)
    field(page, "Prices").select_option("given")
    assert profit(catalog, market) in lead(page)


def test_a_long_catalog_is_paged_and_searched(page, server):
    page.refusals = (422,)
    open_example(page, server)
    upload(page, "Upload a catalog", "long.csv", "name,quality\n" + "\n".join(f"P{k},{k}" for k in range(1, 46)))
    assert "“Cost for every row”" in page.locator(".source .problem").first.inner_text()
    fill(page, {"Cost for every row": "90"})
    click(page, "Read it again")
    page.get_by_text("Rows 1 to 20 of 45").wait_for()
    field(page, "Find a product").press_sequentially("p44")
    fill(page, {"Cost, row 44": "1"})
    assert "P44 at" in lead(page)
