"""The app and the report in real Chromium."""

import json
import re
from statistics import NormalDist

import pytest

import tierwise
from tierwise.example import CATALOG, MARKET

pytestmark = pytest.mark.filterwarnings("ignore::tierwise.errors.InputWarning")
MARKUP = ["<img src=x onerror=alert(1)>", "</script><b>B</b>", '%{x} $a$ &lt; "C"']


def lead(page):
    """The recommendation, once it is the one for the inputs as they stand."""
    return page.locator("#overview[aria-busy=false] .lead").inner_text()


def reasons(page):
    return page.locator("#details[aria-busy=false]").inner_text()


def profit(catalog, market, **options):
    return f"a profit of {tierwise.solve(catalog, market, **options).profit:,.0f} "


def download(page, name, folder):
    with page.expect_download() as caught:
        page.get_by_role("button", name=name, exact=True).click()
    caught.value.save_as(path := folder / caught.value.suggested_filename)
    return path


def upload(page, label, name, text):
    page.get_by_label(label).set_input_files({"name": name, "mimeType": "text/plain", "buffer": text.encode()})


def too_wide(page):
    return page.evaluate("document.documentElement.scrollWidth > innerWidth")


def test_the_whole_flow(page, server, tmp_path):
    page.goto(server)
    assert profit(CATALOG, MARKET) in lead(page)
    assert "invented" in page.locator("aside header").inner_text()

    slider = page.get_by_role("slider", name="Network strength").bounding_box()
    page.mouse.move(slider["x"] + slider["width"] / 2, slider["y"] + slider["height"] / 2)
    page.mouse.down()
    page.mouse.move(slider["x"], slider["y"] + slider["height"] / 2, steps=8)
    market = tierwise.solve(CATALOG, MARKET).to_dict()["market"]
    assert profit(CATALOG, market | {"network": None}) in lead(page)
    page.mouse.up()
    page.get_by_label("Strength (0 for none)").fill("1.5")

    upload(
        page, "Upload a catalog", "plans.csv", "Plan;Quality;COGS;Price\nSolo;1;0,5;0,99\nDuo;4;2;14,5\nMax;9;6;40\n"
    )
    page.locator("#overview", has_text="Solo").wait_for()
    page.get_by_label("Price, row 3").fill("45")
    page.get_by_label("Potential customers").fill("50000")
    catalog = {"name": ["Solo", "Duo", "Max"], "quality": [1, 4, 9], "cost": [0.5, 2, 6], "price": [0.99, 14.5, 45]}
    market["size"], market["network"]["strength"] = 50_000, 1.5
    assert profit(catalog, market) in lead(page)

    page.get_by_label("Most products").fill("2")
    page.get_by_label("Rules by product").check()
    page.get_by_label("Required, row 2").check()
    catalog["required"] = [False, True, False]
    assert profit(catalog, market, max_products=2) in lead(page)

    answers = [round(4 * 2.718 ** NormalDist(0.9, 0.5).inv_cdf((k + 0.5) / 80), 2) for k in range(80)]
    page.get_by_text("Fit the market from a survey").click()
    upload(page, "Choose a survey", "survey.csv", "\n".join(["wtp", *map(str, answers)]))
    page.get_by_label("Quality asked about").fill("4")
    page.get_by_label("Shape", exact=True).select_option("lognormal")
    page.get_by_role("button", name="Fit the market").click()
    page.locator("#survey-result", has_text="80 respondents").wait_for()
    fitted = tierwise.fit({"wtp": answers}, "lognormal", 4, market=market).market
    earned = profit(catalog, fitted, max_products=2)
    assert earned in lead(page)
    assert page.locator("#invented").inner_text() == "Still from the invented example: the fixed cost and the hassle."

    page.get_by_text("Compare with today's lineup").click()
    page.get_by_label("Today's names and prices").fill("name,price\nMax,45")
    assert "How sure this is" in reasons(page)
    assert "more than today's" in page.locator("#overview").inner_text()

    workbook, market_file = (download(page, name, tmp_path) for name in ("Workbook", "Market file"))
    assert f"{tierwise.evaluate(workbook, market_file).profit:,.0f}" in earned
    report = download(page, "Report", tmp_path).read_text("utf-8")
    assert earned in report
    assert "How sure this is" in report

    page.get_by_label("Median").fill("3")
    assert "How sure this is" not in reasons(page)


def test_errors_appear_beside_their_field_and_keep_the_input(page, server):
    page.refusals = (409, 422)
    page.goto(server)
    first = lead(page)
    for label, wrong, words in [
        ("Quality, row 3", "high", "must be a number"),
        ("Spread (sigma)", "-1", "must be above 0"),
        ("Median", "2,5", "must be a number"),
        ("Share that uses it today", "35", "from 0 to 1"),
        ("Least share of the market", "60", "a share from 0 to 1"),
    ]:
        field = page.get_by_label(label)
        right = field.input_value()
        field.fill(wrong)
        assert words in field.locator("xpath=following-sibling::p[@role='alert']").inner_text()
        assert (field.input_value(), field.get_attribute("aria-invalid")) == (wrong, "true")
        assert page.locator("#overview").inner_text() == ""
        page.get_by_role("button", name="Go to that field").click()
        assert field.evaluate("field => field === document.activeElement")
        field.fill(right)
        assert lead(page) == first
        assert page.locator(".problem").count() == 0

    page.get_by_text("Paste a table").click()
    page.locator("#catalog-text").fill(pasted := "name\tquality\tcost\nA\t1\t?\nB\t2\t1")
    page.get_by_role("button", name="Use this table").click()
    assert "row 2, column 'cost'" in page.locator("#catalog-text + .problem").inner_text()
    assert page.locator("#catalog-text").input_value() == pasted
    assert lead(page) == first

    page.get_by_label("Most products").fill("0")
    page.get_by_label("Least share of the market").fill("0.5")
    assert "The rules conflict" in page.locator("#rules-panel .problem").inner_text()


def test_by_keyboard_on_a_narrow_screen(page, server):
    page.refusals = (422,)  # on a slow machine, a row is sent while it is half typed
    page.set_viewport_size({"width": 360, "height": 740})
    page.goto(server)
    first = lead(page)

    def tab_to(name):
        for _ in range(90):
            page.keyboard.press("Tab")
            if (
                page.evaluate(
                    "(at = document.activeElement, (at.ariaLabel || at.labels?.[0]?.innerText || at.innerText))"
                )
                == name
            ):
                return
        pytest.fail(f"Tab never reaches {name}")

    tab_to("Catalog")
    page.keyboard.press("Enter")
    tab_to("Add a product")
    page.keyboard.press("Enter")
    for cell in ("Ultra", "30", "30", "199"):
        page.keyboard.type(cell)
        page.keyboard.press("Tab")
    assert "Ultra at 199.00" in lead(page)
    page.keyboard.press("Enter")  # on the row's Remove button
    assert lead(page) == first
    tab_to("Network strength")
    page.keyboard.press("Home")
    assert "Starter" not in lead(page)
    assert "What matters most" in reasons(page)
    page.evaluate("document.querySelectorAll('details').forEach((panel) => (panel.open = true))")
    assert not too_wide(page)
    controls = page.locator("input, select, textarea")
    assert controls.evaluate_all("all => all.every((one) => one.ariaLabel || one.labels.length)")


def test_every_kind_of_market_survives_the_form(page, server, tmp_path):
    segments = [
        {"weight": 0.25, "distribution": "discrete", "values": [0.0, 1.0], "weights": [2.0, 1.0]},
        {"weight": 0.75, "distribution": "beta", "a": 2.0, "b": 1 / 3, "low": 0.5, "high": 6.0},
    ]
    network = {"form": "per-quality", "curve": "log", "rate": 3.0, "strength": 0.7}
    market = tierwise.Market(size=1e5, valuation={"distribution": "mixture", "segments": segments}, network=network)
    page.goto(server)
    lead(page)
    upload(page, "Upload a market file", "market.json", str(market.to_dict()).replace("'", '"'))
    page.get_by_text("Segment 2").wait_for()
    assert profit(CATALOG, market) in lead(page)
    page.get_by_label("Values, with spaces between").fill("0, 2.5")
    segments[0]["values"] = [0.0, 2.5]
    saved = tierwise.evaluate(CATALOG, download(page, "Market file", tmp_path)).to_dict()["market"]
    assert (saved["valuation"]["segments"], saved["network"]) == (segments, network)


def test_hassle_a_start_rivals_and_labels_survive_the_form(page, server, tmp_path):
    rival = {
        "name": MARKUP[0],
        "users": 0.2,
        "reach": 0.5,
        "products": [{"name": "Max", "quality": 9.0, "price": 20.0}],
    }
    market = tierwise.evaluate(CATALOG, MARKET).to_dict()["market"] | {"currency": "EUR", "rivals": [rival]}
    catalog = {"name": ["Solo", "Duo"], "quality": [1, 6], "cost": [0, 5], "price": [0, 11]}
    page.goto(server)
    upload(page, "Upload a catalog", "plans.csv", "name,quality,cost,price\nSolo,1,0,0\nDuo,6,5,11\n")
    upload(page, "Upload a market file", "market.json", json.dumps(market))
    page.get_by_text(f"{MARKUP[0]}: Max at 20.").wait_for()
    page.get_by_label("Hassle").fill("0.2")
    page.get_by_label("Share that uses it today").fill("0.1")
    market["hassle"], market["network"]["start"] = 0.2, 0.1
    assert f"{profit(catalog, market)}EUR per" in lead(page)
    assert tierwise.evaluate(CATALOG, download(page, "Market file", tmp_path)).to_dict()["market"] == market

    page.get_by_role("button", name="Remove the rivals").click()
    del market["rivals"]
    prices = page.get_by_label("Prices", exact=True)
    prices.select_option("optimize")
    page.get_by_label("Most change").fill("0.1")
    assert profit(catalog, market, prices="optimize", max_change=0.1) in lead(page)
    prices.select_option("given")
    assert profit(catalog, market) in lead(page)

    page.get_by_text("Compare with today's lineup").click()
    page.get_by_label("Today's names and prices").fill("name,price,customers\nDuo,11,3")
    page.locator("#overview .caution", has_text="does not match today's sales").wait_for()
    assert "on today" not in page.locator("#overview .tiles").inner_text()


def test_a_long_catalog_is_paged_and_searched(page, server):
    page.goto(server)
    lead(page)
    upload(
        page,
        "Upload a catalog",
        "long.csv",
        "name,quality,cost\n" + "\n".join(f"P{k},{k},{k * k}" for k in range(1, 46)),
    )
    page.get_by_text("Rows 1 to 20 of 45").wait_for()
    page.get_by_label("Find a product").fill("p44")
    page.get_by_label("Cost, row 44").fill("1")
    assert "P44 at" in lead(page)


def names_stay_text(page):
    assert all(name in page.locator(".lead").inner_text() for name in MARKUP)
    assert page.locator("main img, main b").count() == 0
    legend = page.locator(".chart .legendtext").all_text_contents()
    assert all(any(entry.startswith(name[:15]) for entry in legend) for name in MARKUP)
    chart = page.locator(".chart").nth(1)
    for point, name in enumerate(MARKUP):
        chart.evaluate(
            f"chart => Plotly.Fx.hover(chart, [{{curveNumber: chart.data.length - 1, pointNumber: {point}}}])"
        )
        chart.locator(".hovertext", has_text=name).wait_for()


HOSTILE = {"name": MARKUP, "quality": [1, 8, 14], "cost": [0.4, 6.5, 21], "price": [0, 39.99, 89.99]}


def test_users_text_stays_text_in_the_app(page, server):
    page.goto(server)
    lead(page)
    page.get_by_text("Paste a table").click()
    rows = [HOSTILE, *zip(*HOSTILE.values(), strict=True)]
    page.locator("#catalog-text").fill("\n".join("\t".join(map(str, row)) for row in rows))
    page.get_by_role("button", name="Use this table").click()
    page.locator("#details[aria-busy=false]", has_text=MARKUP[1]).wait_for()
    names_stay_text(page)


def test_the_report_opens_offline_and_prints(page, tmp_path):
    (file := tmp_path / "report.html").write_text(tierwise.solve(HOSTILE, MARKET).to_html(), "utf-8")
    page.context.set_offline(True)
    page.goto(file.as_uri())
    assert page.locator(".chart.js-plotly-plot").count() == 5
    names_stay_text(page)
    page.set_viewport_size({"width": 360, "height": 740})
    page.locator(".chart").last.locator("svg[width='328']").first.wait_for()
    assert not too_wide(page)
    width = "document.querySelector('.chart svg').width.baseVal.value"
    page.evaluate(f"addEventListener('beforeprint', () => (window.printed = {width}))")
    assert 2 <= len(re.findall(rb"/Type /Page\b", page.pdf())) <= 6
    assert page.evaluate("printed") == 660
