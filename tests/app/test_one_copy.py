"""The questions and the panels are two views of one project, in real Chromium."""

import json
import random

import pytest
from browser import (
    answer_from_books,
    cells,
    choose_way,
    click,
    download,
    field,
    fill,
    inputs,
    lead,
    paste,
    unfold,
    upload,
    without_solving,
)

TROUBLE = "How much trouble is it to use, even if free?"
NETWORK = "Is it worth more when more people use it?"


def survey_of(**qualities):
    worths = [4, 6.5, 2, 10, 3, 7, 4, 15, 5.5, 8, 3.5, 6]
    rows = [[k, *(worth * quality for quality in qualities.values())] for k, worth in enumerate(worths)]
    return "\n".join(",".join(map(str, row)) for row in [["respondent", *qualities], *rows])


def from_estimates(page, server):
    choose_way(page, server, "A new product")
    paste(page, "Product, row 1", "Lite\t2\t0.5\nPro\t8\t6\nMax\t9\t7")
    fill(page, {"To half of all potential customers, at least": "5", "To the keenest one in ten, at least": "9"})
    fill(page, {"Potential customers": "20k", "How much more?": "50%", "How many use it today?": "333", TROUBLE: "1"})
    click(page, "Show the best lineup")


def from_a_survey(page, server):
    choose_way(page, server, "A survey")
    upload(page, "Choose a survey", "plans.csv", survey_of(Basic=1, Team=2, Max=3))
    page.get_by_text("12 respondents").first.wait_for()
    paste(page, "Cost per customer, row 1", "1\n2\n3")
    fill(page, {"Potential customers": "1000", TROUBLE: "0"})
    field(page, NETWORK).select_option("")
    click(page, "Show the best lineup")


def revised(page, answers=None):
    click(page, "Change your answers")
    fill(page, answers or {})
    click(page, "Show the best lineup")
    lead(page)
    return inputs(page)


@pytest.mark.parametrize("way_in", [answer_from_books, from_estimates, from_a_survey])
def test_the_questions_change_only_what_is_changed_in_them(page, server, way_in):
    without_solving(page)
    way_in(page, server)
    lead(page)
    unfold(page, "Market")
    labels = ["Cost, row 2", "Cost, row 3", "Price, row 2", "Fixed cost of each product", "Prices end in"]
    labels += ["Median", "Spread (sigma)", "Hassle", "Quality, row 3"]
    chance, editable = random.Random(0), [label for label in labels if field(page, label).is_editable()]
    for period in ("week", "year"):
        fill(page, {label: f"{chance.uniform(0.3, 9):.4f}" for label in chance.sample(editable, 4)})
        fill(page, {"Largest change of a price": f"{chance.randint(10, 60)}%"})
        lead(page)
        before = inputs(page)
        assert revised(page) == before
        after = revised(page, {"Prices and costs are per": period})
        assert after["market"] == before["market"] | {"period": period}
        assert [after.get(key) for key in ("catalog", "options", "today")] == [
            before.get(key) for key in ("catalog", "options", "today")
        ]


def test_a_plan_of_the_books_is_one_plan(page, server, tmp_path):
    without_solving(page)
    answer_from_books(page, server)
    fill(page, {"Name of the scenario": "First"})
    lead(page)
    page.get_by_role("button", name="Pin").dblclick()
    first = inputs(page)
    assert (first["catalog"][0]["required"], first["catalog"][0]["max_price"]) == (True, 0)
    assert [row["required"] for row in first["catalog"][1:]] == [True, True]

    fill(page, {"Cost, row 2": "1"})
    assert inputs(page)["today"][1]["cost"] == inputs(page)["books"]["sales"][1]["cost"] == 1
    click(page, "Change your answers")
    fill(page, {"Product, row 2": "Pro"})
    click(page, "Remove row 3")
    click(page, "Show the best lineup")
    lead(page)
    assert [(row[0], row[2]) for row in cells(page)] == [("Solo", "0.1"), ("Pro", "1")]
    assert [row[0] for row in cells(page, "today")] == ["Solo", "Pro"]

    click(page, "Scenarios (1)")
    click(page, "Restore First")
    assert page.evaluate("document.activeElement.id") == "answer"
    assert revised(page)["catalog"] == revised(page, {"Currency": "EUR"})["catalog"] == first["catalog"]

    # No view of the scenarios needs the market, but the command line will.
    click(page, "Scenarios (1)")
    unfold(page, "Market")
    fill(page, {"Potential customers": "60000"})
    saved = json.loads(download(page, "Save", tmp_path).read_text("utf-8"))
    assert saved["market"]["network"]["start"] == pytest.approx(22_760 / 60_000)


def test_a_smaller_new_product_leaves_the_estimates_alone(page, server):
    without_solving(page)
    from_estimates(page, server)
    lead(page)
    valuation = inputs(page)["market"]["valuation"]
    click(page, "Change your answers")
    click(page, "Add a product")
    paste(page, "Product, row 4", "Pro\t0.5\t0")
    page.get_by_text("Product, row 4, has the name of an earlier row").wait_for()
    page.get_by_text("Think of “Lite”").wait_for()
    click(page, "Show the best lineup")
    fill(page, {"Price, row 1": "-1"})
    page.get_by_text("Price, row 1, is below 0").wait_for()
    assert inputs(page)["market"]["valuation"] == valuation
    unfold(page, "Rivals")
    click(page, "Add a rival")
    fill(page, {"Share that uses it": "99%"})
    page.get_by_text("add up to 100.665%").wait_for()


def test_a_survey_puts_all_products_on_its_scale_and_takes_its_own_away(page, server):
    choose_way(page, server, "A survey")
    paste(page, "Product, row 1", "Basic\t10\t1\nTop\t40\t3")
    with page.expect_request("**/api/fit") as asked:
        upload(page, "Choose a survey", "one.csv", survey_of(Basic=1, Team=2))
    assert asked.value.post_data_json["market"]["network"]["form"] == "multiplicative"
    warning = page.locator(".finding").first.inner_text()
    assert [row[:2] for row in cells(page, "page.form.products")] == [["Basic", "1"], ["Top", "4"], ["Team", "2"]]
    page.reload()
    assert page.locator(".finding").first.inner_text() == warning
    upload(page, "Choose a survey", "two.csv", survey_of(Basic=1, Crew=3))
    page.locator("input[title=Crew]").wait_for()
    assert [row[0] for row in cells(page, "page.form.products")] == ["Basic", "Top", "Crew"]
    other_scale = page.locator(".finding", has_text="qualities are on its scale")
    assert other_scale.count() == 0
    upload(page, "Choose a survey", "three.csv", survey_of(Solo=1, Band=3))
    other_scale.wait_for()
    click(page, "It is read correctly")
    page.locator(".finding", has_text="That is a guess").wait_for(state="detached")
    page.get_by_text("12 respondents").first.wait_for()
    assert page.locator(".finding", has_text="That is a guess").count() == 0
