"""Each of the three ways in, from the first screen to a downloaded report."""

import math
from statistics import NormalDist

import pytest
from browser import (
    answer_from_books,
    cells,
    choose_way,
    click,
    download,
    field,
    fill,
    lead,
    note,
    overview,
    paste,
    profit,
    reasons,
    report_as_on_screen,
    too_wide,
    unfold,
    upload,
)

import tierwise

pytestmark = pytest.mark.filterwarnings("ignore::tierwise.errors.InputWarning")
SALES = {
    "name": ["Solo", "Studio", "Agency"],
    "price": [0, 12, 39],
    "customers": [21000, 1500, 260],
    "cost": [0.1, 4, 11],
    "required": [True, True, True],
}
RULES = {"prices": "optimize", "max_change": 0.25, "price_ending": 0.99}
TROUBLE = "How much trouble is it to use, even if free?"


def calibrated(size=120_000, **more):
    known = {"size": size, "network": {"form": "multiplicative", "strength": 1}, **more}
    return tierwise.calibrate(SALES, known, round(math.log(0.85) / -math.log(1.1), 3))


@pytest.mark.usefixtures("with_reasons")
def test_from_three_rows_of_the_books(page, server, tmp_path):
    answer_from_books(page, server)
    fill(page, {"Prices end in": "0,99"})
    found = calibrated()
    earned = profit(found.catalog, found.market, **RULES)
    assert earned in lead(page)
    assert "Tierwise assumed" in overview(page)
    report = report_as_on_screen(page, tmp_path)
    for words in (earned, "17,180", "What holds in all", "Where the market comes from"):
        assert words in report

    # The market follows the books when a known figure changes, and a new product keeps its place among the others.
    click(page, "Add a product")
    assert earned in lead(page)
    paste(page, "Product, row 4", "Team\t1.5\t2")
    unfold(page, "Market")
    assert not field(page, "Median").is_editable()
    fill(page, {"Potential customers": "60k"})
    found = calibrated(60_000)
    team = {"name": "Team", "quality": (1 + found.qualities["Studio"]) / 2, "cost": 2}
    assert profit([*found.catalog, team], found.market, **RULES) in lead(page)
    assert "does not match" not in overview(page)

    click(page, "Change your answers")
    assert field(page, "Potential customers").input_value() == "60\u202f000"
    fill(page, {"Customers, row 3": "300"})
    click(page, "Show the best lineup")
    lead(page)
    assert [row[0] for row in cells(page)] == ["Solo", "Studio", "Agency", "Team"]
    assert field(page, "Prices end in").input_value() == "0.99"
    assert cells(page, "today")[2] == ["Agency", "39", "300"]


def test_a_rival_of_a_calibrated_market_is_scored_on_the_qualities_on_show(page, server):
    answer_from_books(page, server)
    field(page, "Prices").select_option("given")
    lead(page)
    shown = cells(page)
    unfold(page, "Rivals")
    click(page, "Add a rival")
    fill(page, {"Name": "North", "Share that uses it": "10%", "Share that considers it": "30%"})
    paste(page, "Rival 1: Product, row 1", "North Pro\t2.2\t30")
    assert "as if there were no rivals" in overview(page)
    assert "a profit of 17,180 " in lead(page)
    assert cells(page) == shown
    click(page, "Remove this rival")
    assert "as if there were no rivals" not in overview(page)


def test_books_that_no_market_gives_are_refused_in_the_pages_words(page, server):
    page.refusals = (422,)
    choose_way(page, server, "Today's plans and customers")
    upload(page, "Upload a table", "books.csv", "Plan;Preis;Subscribers\nFree;0;46000\nPro;9,99;3200\n")
    page.locator("input[title=Pro]").wait_for()
    assert cells(page, "page.form.sales") == [["Free", "0", "46\u202f000", ""], ["Pro", "9.99", "3200", ""]]
    click(page, "Show the best lineup")
    assert "needed" in note(page, "Cost per customer, row 2").inner_text()
    paste(page, "Cost per customer, row 1", "0,4\n2,2")
    fill(page, {"Potential customers": "1000", "How much more?": "40%"})
    page.get_by_label("If all prices rose by 10%").fill("12%")
    click(page, "Show the best lineup")
    assert "“Potential customers”: it counts" in page.locator(".problem").inner_text()
    fill(page, {"Potential customers": "200000", "How much more?": "5000%"})
    page.get_by_label("If all prices rose by 10%").fill("90%")
    click(page, "Show the best lineup")
    page.locator(".problem", has_text="Lower “How much more?”").wait_for()


@pytest.mark.usefixtures("with_reasons")
def test_from_a_survey(page, server, tmp_path):
    answers = [round(4 * math.exp(NormalDist(0.9, 0.5).inv_cdf((k + 0.5) / 80)), 2) for k in range(80)]
    page.refusals = (422,)
    choose_way(page, server, "A survey")
    upload(page, "Choose a survey", "survey.csv", "\n".join(["Q7,Q8", *(f"{one},3" for one in answers)]))
    assert "“Columns”" in page.locator(".problem").first.inner_text()
    assert "--" not in page.locator("#questions").inner_text()
    fill(page, {"Columns": "wtp=Q7"})
    field(page, "Shape").select_option("lognormal")
    click(page, "Read it again")
    page.get_by_text("80 respondents").first.wait_for()
    paste(page, "Product, row 1", "Plan\tQuality\tCOGS\tPrice\nSolo\t1\t0.5\t1\nDuo\t4\t2\t14.5\nMax\t9\t6\t45")
    field(page, "Price, row 3").wait_for()
    fill(page, {"Quality of the product asked about": "4", "Potential customers": "50000", TROUBLE: "0"})
    field(page, "Is it worth more when more people use it?").select_option("")
    click(page, "Show the best lineup")
    field(page, "Prices").select_option("given")

    catalog = {"name": ["Solo", "Duo", "Max"], "quality": [1, 4, 9], "cost": [0.5, 2, 6], "price": [1, 14.5, 45]}
    earned = profit(catalog, tierwise.fit({"wtp": answers}, "lognormal", 4, market={"size": 50_000}).market)
    assert earned in lead(page)
    report = report_as_on_screen(page, tmp_path)
    assert "usually overstates" in overview(page)
    assert earned in report
    assert "How sure this is" in report

    unfold(page, "Market")
    click(page, "Set them by hand")
    fill(page, {"Median": "3"})
    assert "How sure this is" not in reasons(page)


def test_an_unsurveyed_product_keeps_its_place_among_the_surveyed(page, server):
    rows = [f"{k},{worth},{2 * worth}" for k, worth in enumerate([4, 6.5, 2, 10, 3, 7, 4, 15, 5.5, 8, 3.5, 6], 1)]
    choose_way(page, server, "A survey")
    upload(page, "Choose a survey", "plans.csv", "\n".join(["respondent,Basic,Team", *rows]))
    page.get_by_text("12 respondents").first.wait_for()
    paste(page, "Cost per customer, row 1", "1\n2")
    click(page, "Add a product")
    paste(page, "Product, row 3", "Between\t1.25\t1")
    assert [row[1] for row in cells(page, "page.form.products")] == ["1", "2", "1.25"]
    fill(page, {"Potential customers": "1000", TROUBLE: "6"})
    field(page, "Is it worth more when more people use it?").select_option("")
    click(page, "Show the best lineup")
    lead(page)
    basic, team, between = (float(row[1]) for row in cells(page))
    assert team < 1.8  # the hassle adds the same to the worth of both
    assert between == pytest.approx(basic + (team - basic) / 4, abs=1e-3)

    # So does a rival's, when the survey's scale moves again.
    unfold(page, "Rivals")
    click(page, "Add a rival")
    fill(page, {"Name": "North"})
    paste(page, "Rival 1: Product, row 1", f"North Pro\t{(basic + team) / 2}\t90")
    lead(page)
    unfold(page, "Market")
    fill(page, {"Hassle": "0"})
    lead(page)
    assert float(cells(page, "market.rivals[1].products")[0][1]) == pytest.approx(1.5, abs=1e-3)


@pytest.mark.usefixtures("with_reasons")
def test_from_a_new_product_on_a_phone(page, server, tmp_path):
    page.set_viewport_size({"width": 390, "height": 844})
    choose_way(page, server, "A new product")
    paste(page, "Product, row 1", "Lite\t2\t0,5\nPro\t8\t6\n")
    fill(page, {"To half of all potential customers, at least": "$5", "To the keenest one in ten, at least": "4"})
    fill(page, {"Potential customers": "20k", "How much more?": "150%", "How many use it today?": "0", TROUBLE: "4"})
    click(page, "Show the best lineup")
    assert "more than" in note(page, "To the keenest one in ten, at least").inner_text()
    assert not too_wide(page)
    fill(page, {"To the keenest one in ten, at least": "10"})
    click(page, "Show the best lineup")
    click(page, "Inputs")
    fill(page, {"Prices rise in steps of": "5"})
    assert not too_wide(page)
    click(page, "Lineup")

    catalog = {"name": ["Lite", "Pro"], "quality": [2, 8], "cost": [0.5, 6]}
    valuation = {"distribution": "lognormal", "median": 2.5, "sigma": round(math.log(2) / NormalDist().inv_cdf(0.9), 6)}
    network = {"form": "multiplicative", "strength": 1.5, "start": 0}
    market = {"size": 20_000, "hassle": 4, "valuation": valuation, "network": network}
    earned = profit(catalog, market, price_step=5)
    assert earned in lead(page)
    assert earned in report_as_on_screen(page, tmp_path)
    assert not too_wide(page)
    assert page.locator("#overview .scroll").evaluate_all("all => all.every(one => one.scrollWidth <= one.clientWidth)")

    click(page, "Launch plan")
    fill(page, {"Share that decides in each period": "1/4"})
    plan = tierwise.launch(catalog, market, price_step=5, pace=0.25)
    assert lead(page) in plan.to_html()
    report_as_on_screen(page, tmp_path)
    again = tierwise.launch(catalog, market, price_step=5, pace=0.25, plan=download(page, "Workbook", tmp_path))
    assert again.present_value == pytest.approx(plan.present_value)
