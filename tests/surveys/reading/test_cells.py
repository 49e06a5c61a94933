"""Amounts in words, bands and codes."""

from math import inf

import pytest
from surveys.reading.people import WORTH, exactly, ranges, read, refusal, text, times, warnings

TYPED = {
    (
        10,
        20,
    ): "$10 - $20|10–20 €|10 to 20 dollars|between $10 and $20|10€-20€|von 10 bis 20 Euro|entre 10 et 20 €|de 10 a 20|"
    "$10 to under $20|10-20/month|10 $ - 20 $|tussen 10 en 20|R$ 10 a R$ 20|10 or 20",
    (
        0,
        10,
    ): "Under $10|<10|less than 10 bucks|$10 or less|unter 10 €|Moins de 10 €|menos de 10|meno di 10|minder dan 10",
    (
        30,
        inf,
    ): "30+|$30+|30+ €|More than $30|>30|30 or more|über 30 €|ab 30|plus de 30 €|más de 30|30 € ou mais|$30+/mo",
    (
        15,
        15,
    ): "about 15|~15|15ish|$15/mo|15 per month|15 a month per user|I'd pay $15|ca. 15 Euro|environ 15 € par mois|"
    "15,- € im Monat|max 15|up to 15|15 USD monthly|Maybe 15?|unos 15 euros al mes|15 (per month)",
    (12.5, 12.5): "about 12.50|etwa 12,50 €|$12.5/month",
    (1000, 2500): "$1,000 - $2,500|1 000 à 2 500 €",
    (0, 0): "nothing|Nothing.|zero|free|I wouldn't pay|nichts|rien|nada",
}


@pytest.mark.parametrize("expected", TYPED)
def test_typed_amounts(expected):
    for cell in TYPED[expected].split("|"):
        survey = read({"id": [1, 2, 3], "wtp": [7, cell, 9]})
        assert ranges(survey) == sorted([(7, 7), expected, (9, 9)]), cell
        assert "in words" in warnings(survey)


@pytest.mark.parametrize(
    "cell",
    [
        "20-10",
        "10%",
        "5k",
        "10 for 2 seats",
        "not 10",
        "2026-03-01",
        "Oct-20",
        "10/20",
        "10 20 30",
        "-5",
        "1.2.3 or so",
        "10 cents",
    ],
)
def test_what_is_not_understood_is_an_error(cell):
    assert "row 3, column 'wtp'" in refusal({"id": [1, 2, 3], "wtp": [7, cell, 9]})


def test_periods_and_currencies_are_not_mixed():
    assert "row 4" in refusal({"wtp": ["10/month", "12 monthly", "100 a year"]})
    assert "row 3" in refusal({"What would you pay per month?": [10, "100/yr", 12]})
    assert "the currency changes" in refusal({"wtp": [5, 900], "Currency": ["USD", "JPY"]})
    assert "Use one currency" in refusal({"wtp": ["about $10", "about 12 €", 9]})


def test_bands_follow_the_files_decimal_mark():
    content = text({"id": [1, 2, 3], "wtp": ["bis 1.000 €", "1.000 - 2.000 €", "über 2.000 €"]}, delimiter=";")
    assert "ambiguous" in refusal(content)
    assert ranges(read(content, decimal="comma")) == [(0, 1000), (1000, 2000), (2000, inf)]


def test_ranges_in_other_layouts():
    survey = read({"expensive": ["10-15", "about 20"], "too expensive": ["15-20", "30+"]})
    assert ranges(survey) == [(10, 20), (20, inf)]
    survey = read({"Basic": ["10-20", 8], "Pro": [30, 16]})
    assert survey.study.amounts.tolist() == [[15, 30], [8, 16]]
    assert "counts as its middle" in warnings(survey)


def test_no_answer_in_words():
    survey = read(
        {"wtp": [*WORTH, "Prefer not to say", "weiß nicht", "not sure", "too much", -99]}, missing=("too much,-99",)
    )
    assert (ranges(survey), survey.findings.left_out["missing"]) == (exactly(WORTH), 5)
    assert "No answer is '999'" in warnings(read({"wtp": WORTH}, missing=("999",)))


@pytest.mark.parametrize(
    ("amounts", "code"),
    [
        ([*WORTH, 99], 99),
        ([*WORTH, 9999], 9999),
        ([*WORTH, 888, 888], 888),
        ([*times(2), 120, 99, 99, 99, 99], 99),
        ([*times(4), 99], None),
        ([19, 29, 49, 49, 29, 99, 99, 99], None),
        ([*times(2), 77, 88], None),
    ],
)
def test_codes(amounts, code):
    said = warnings(read({"wtp": amounts}))
    assert f"--missing {code}" in said if code else said == ""


def test_a_code_does_not_touch_the_prices():
    survey = read("price,answer\n99,1\n99,99\n49,1\n199,0\n", missing=("99",))
    assert ranges(survey) == [(0, 199), (49, inf), (99, inf)]
