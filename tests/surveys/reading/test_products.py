"""A table is taken for products only where nothing speaks against it, and each refusal leads to the fix."""

import re
import shlex

import pytest
from surveys.reading.people import (
    AGES,
    DATES,
    IDS,
    RATINGS,
    SIZE,
    WORTH,
    exactly,
    ranges,
    read,
    refusal,
    times,
    warnings,
)


@pytest.mark.parametrize(
    ("names", "is_guess"),
    [
        ("Basic,Pro,Team", False),
        ("Plan 1,Plan 2", False),
        ("64 GB,128 GB", False),
        ("wtp_basic,wtp_premium", False),
        ("Economy,Business", False),
        ("wtp_basic,wtp_extra", True),
        ("What would you pay for Basic?,And for Pro?", False),
        ("Family,Family Plus", False),
        ("Monthly Basic,Monthly Pro", False),
        ("Oak,Walnut", True),
        ("Low-end,High-end", True),
        ("Budget,Standard,Luxury", True),
        ("Seed,Growth,Scale", True),
        ("X1,X3", True),
        ("Cheap seats,Box", True),
        ("Standard,Total Security", True),
        ("Current version,New version", False),
        ("Your Plan,Your Plan Plus", False),
        ("v1,v2", True),
        ("基本,高级", True),
        ("Базовый,Тариф 2", True),
        ("Económico,Superior", True),
        ("price_oak,price_walnut", True),
    ],
)
def test_products(names, is_guess):
    columns = {name: times(factor) for factor, name in enumerate(names.split(","), 1)}
    survey = read({"Nr": IDS, "Timestamp": DATES, "age": AGES} | columns)
    assert (survey.study.names, "That is a guess" in warnings(survey)) == (tuple(columns), is_guess)
    assert warnings(read(columns, layout="products")) == ""


@pytest.mark.parametrize(
    ("columns", "reason"),
    [
        ({"How old are you?": AGES, "What is it worth?": WORTH}, "is a question"),
        ({"Q1": WORTH, "Q2": times(2)}, "is a question's number"),
        ({"Design": RATINGS, "Speed": RATINGS[::-1]}, "points of a scale"),
        ({"Basic": RATINGS, "Pro": RATINGS[::-1]}, "points of a scale"),
        ({"Oak": WORTH, "Walnut": times(2), "Mood": RATINGS}, "points of a scale"),
        ({"Oak": WORTH, "Walnut": times(2), "Owner": [0, 1] * 16}, "only 0 and 1"),
        ({"Progress": [100] * SIZE, "Oak": WORTH, "Walnut": times(2)}, "a survey platform's own"),
        ({"Wiek": AGES, "Kwota": WORTH}, "does not rise and fall"),
        ({"Budget": times(3), "Oak": WORTH}, "does not name a product"),
        ({"Would you pay per month?": WORTH, "Would you pay per year?": times(10)}, "more than a product's name"),
        ({"wtp_before": WORTH, "wtp_after": times(2)}, "does not name a product"),
    ],
)
def test_what_speaks_against_products(columns, reason):
    message = refusal(columns)
    assert reason in message
    assert "--layout products" in message
    assert read(columns, layout="products").findings.layout == "products"


def test_low_mid_and_high_are_settled_by_the_layout():
    columns = {"Low": WORTH, "Mid": times(2), "High": times(3)}
    assert read(columns, layout="products").study.names == tuple(columns)
    assert ranges(read(columns, layout="intervals")) == sorted(zip(WORTH, times(3), strict=True))


def test_the_numbers_of_options_are_not_money():
    assert "numbers of options" in refusal({"Timestamp": DATES, "How much would you pay?": RATINGS})
    assert ranges(read({"How much would you pay?": RATINGS}, layout="stated")) == exactly(RATINGS)
    assert "points of a scale" in warnings(read({"wtp": RATINGS}))


LONG = "Thinking about the product that we have just described to you in detail, what is"


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"": IDS, f"{LONG} your team's size?": AGES, f"{LONG} a fair price?": WORTH}, exactly(WORTH)),
        (
            {"cheap": times(0.5), "expensive": WORTH, "no way": times(2), "Rating": RATINGS},
            sorted(zip(WORTH, times(2), strict=True)),
        ),
        ({"Betrag": WORTH, "Kommentar": ["gut"] * SIZE}, exactly(WORTH)),
        ({"Q1": WORTH}, exactly(WORTH)),
    ],
)
def test_following_the_advice_works(columns, expected):
    message = refusal(columns)
    (flag,) = re.findall(r"as in --column (.*)", message)
    assert ranges(read(columns, dict([shlex.split(flag)[0].split("=")]))) == expected
    shown = re.findall(r"\d '(.*?)'[,.]", message)
    assert len(set(shown)) == len(shown) == len(list(filter(None, columns)))
    assert max(map(len, shown)) <= 50
