"""Each layout under other headers, in other orders and in other languages."""

from collections import Counter

import numpy as np
import pytest
from surveys.reading.people import (
    AGES,
    DATES,
    IDS,
    PRICES,
    RATINGS,
    SIZE,
    WORTH,
    between,
    exactly,
    ranges,
    read,
    refusal,
    text,
    times,
    warnings,
)

FOUR = [times(0.3), times(0.6), WORTH, times(1.5)]
VAN_WESTENDORP = """
TooCheap|Cheap|Expensive|TooExpensive
toocheap|bargain|getting_expensive|tooexpensive
tch|ch|ex|tex
Too low|Low|High|Too high
too_cheap|not_expensive|not_cheap|too_expensive
vw_too_cheap|vw_cheap|vw_exp|vw_too_exp
Q1 Too low ($)|Q2 Great deal ($)|Q3 Pricey ($)|Q4 Too high ($)
At what price would you question its quality?|What price is good value without making you doubt the quality?|What price is expensive but not too expensive?|At what price would you no longer consider it?
So inexpensive that you'd worry|Inexpensive|On the high side|Prohibitively expensive
Price so cheap it is suspicious|Cheap, but not too cheap|So expensive that you hesitate but would still buy|Expensive enough that you would never buy
Bei welchem Preis wäre es so billig, dass Sie an der Qualität zweifeln?|Welcher Preis wäre günstig, also ein gutes Angebot?|Bei welchem Preis wäre es teuer, aber Sie würden es noch kaufen?|Ab welchem Preis wäre es Ihnen zu teuer?
zu günstig|preiswert|teuer, aber nicht zu teuer|viel zu teuer
À quel prix serait-il si bas que vous douteriez de sa qualité ?|À quel prix serait-ce une bonne affaire ?|À quel prix commence-t-il à être cher ?|À quel prix serait-il trop cher ?
trop bon marché|pas cher|cher|trop cher
¿A qué precio le parecería tan barato que dudaría de su calidad?|¿A qué precio sería una ganga?|¿A qué precio le parecería caro, pero aún lo compraría?|¿A qué precio sería demasiado caro?
muy barato|barato|caro|muy caro
troppo economico|conveniente|costoso|troppo costoso
A quale prezzo sarebbe così basso da dubitare della qualità?|A quale prezzo sarebbe un affare?|A quale prezzo inizia a essere caro?|A quale prezzo sarebbe troppo caro?
barato demais|barato|caro|caro demais
A que preço seria tão barato que duvidaria da qualidade?|A que preço seria uma pechincha?|A que preço começa a ficar caro?|A que preço seria tão caro que não compraria?
te goedkoop|goedkoop|duur|te duur
Bij welke prijs is het zo goedkoop dat u twijfelt?|Bij welke prijs is het een koopje?|Bij welke prijs is het aan de dure kant?|Bij welke prijs vindt u het te duur?
"""  # noqa: E501


@pytest.mark.parametrize("headers", VAN_WESTENDORP.strip().splitlines(), ids=lambda line: line[:20])
def test_van_westendorp(headers):
    columns = list(zip(headers.split("|"), FOUR, strict=True))
    random = np.random.default_rng(len(headers))
    for dropped in (0, 1, 2):
        kept = [("No", IDS), ("Age", AGES), *columns[dropped:]]
        survey = read(text([kept[at] for at in random.permutation(len(kept))]))
        roles = {column.role: column.header for column in survey.findings.columns}
        assert [
            roles[role] for role in ("too_cheap", "cheap", "expensive", "too_expensive")[dropped:]
        ] == headers.split("|")[dropped:]
        assert (ranges(survey), warnings(survey)) == (sorted(zip(*FOUR[2:], strict=True)), "")
    assert "lacks the column 'too_expensive'" in refusal(dict(columns[:3]))


@pytest.mark.parametrize("headers", ["Q1 Q2 Q3 Q4", "psm_1 psm_2 psm_3 psm_4", "za_tanio tanio drogo za_drogo"])
def test_van_westendorp_in_unknown_words(headers):
    columns = dict(reversed(list(zip(headers.split(), FOUR, strict=True))))
    assert "The nearest layout, van-westendorp" in refusal(columns)
    survey = read(columns, layout="van-westendorp")
    assert ranges(survey) == sorted(zip(*FOUR[2:], strict=True))
    assert "by the size of their amounts" in warnings(survey)


def test_van_westendorp_swapped_doubled_or_on_a_scale():
    assert "32 of 32 respondents contradict" in refusal({"expensive": FOUR[3], "too expensive": FOUR[2]})
    two = {f"{plan}: {level}": cells for plan in "AB" for level, cells in (("pricey", WORTH), ("too pricey", FOUR[3]))}
    assert "Several columns could be 'expensive': 1 'A: pricey', 3 'B: pricey'" in refusal(two)
    assert "points of a scale" in refusal({"It is expensive": RATINGS, "It is too expensive": RATINGS})


def test_price_points():
    """Worked by hand: at 4, for one, half call it cheap and half call it expensive."""
    rows = "too_cheap,cheap,expensive,too_expensive\n1,2,3,4\n2,3,4,5\n4,5,6,7\n5,6,7,9\n9,1,1,1\n"
    points = read(rows).findings.price_points
    assert points == {"marginal_cheapness": 4, "optimal": 4.5, "indifference": 4.5, "marginal_expensiveness": 5}
    assert read({"expensive": WORTH, "too_expensive": FOUR[3]}).findings.price_points["optimal"] is None


@pytest.mark.parametrize(
    "header",
    [
        "How much would you be willing to pay?",
        "What's the most you'd spend on this?",
        "WTP_monthly_usd",
        "Wie viel würden Sie höchstens pro Monat zahlen?",
        "Zahlungsbereitschaft in €",
        "Combien seriez-vous prêt à payer ?",
        "¿Cuánto pagaría al mes?",
        "Quanto saresti disposto a pagare?",
        "Quanto você pagaria?",
        "Hoeveel zou u willen betalen?",
    ],
)
def test_stated(header):
    survey = read(
        {"Nr": IDS, "Employees in your firm": AGES, header: WORTH, "What is the least you would pay?": FOUR[0]}
    )
    assert (ranges(survey), warnings(survey)) == (exactly(WORTH), "")


@pytest.mark.parametrize("header", ["n", "Responses", "Number of people", "Anzahl"])
def test_a_tally_of_amounts(header):
    amounts, people = zip(*Counter(WORTH).items(), strict=True)
    assert ranges(read({"wtp": amounts, header: people})) == exactly(WORTH)
    assert ranges(read({"wtp": WORTH, header: RATINGS})) == exactly(WORTH)


@pytest.mark.parametrize(
    "headers",
    [
        "Preis,Ja,Nein",
        "prix (€),oui,non",
        "Precio,Sí,No",
        "Price point,Would buy,Would not buy",
        "bid,n_yes,n_no",
        "Amount,buy,N",
    ],
)
def test_counts(headers):
    survey = read(f"{headers}\n5,7,1\n10,5,3\n20,2,6\n")
    assert ranges(survey) == ranges(read("price,yes,no\n5,7,1\n10,5,3\n20,2,6\n"))


def test_n_is_taken_only_where_the_numbers_tell():
    assert read("price,yes,n\n5,7,8\n10,5,8\n20,2,8\n").study.count.sum() == 24
    message = refusal("price,yes,n\n5,7,9\n10,5,8\n20,2,8\n")
    assert "--column no=n" in message
    assert "--column asked=n" in message


def long(*headers, yes="1", no="0"):
    rows = [(f"p{n}", price, yes if worth >= price else no) for n, worth in enumerate(WORTH) for price in PRICES]
    return dict(zip(headers, zip(*rows, strict=True), strict=True))


@pytest.mark.parametrize(
    ("headers", "yes", "no"),
    [
        ("ResponseId,Price shown,Would you buy?", "Yes, I would", "No, thanks"),
        ("subject,offer,y", "1", "0"),
        ("Teilnehmer,Preis,Kauf", "ja", "nein"),
        ("id_encuestado,precio,compraría", "sí", "no"),
        ("pid,price_point,purchase_decision", "TRUE", "FALSE"),
    ],
)
def test_one_row_for_each_answer(headers, yes, no):
    assert ranges(read(long(*headers.split(","), yes=yes, no=no))) == between([PRICES] * SIZE)


def test_respondents_under_an_unknown_header_are_not_counted_five_times():
    columns = long("kto", "price", "buy")
    assert "--column respondent=kto" in refusal(columns)
    assert ranges(read(columns, {"respondent": "kto"})) == between([PRICES] * SIZE)
    assert read(columns, {"respondent": ""}).study.count.sum() == 5 * SIZE


def test_which_answers_count_as_yes():
    columns = long("id", "price", "intent", yes="1 - Yes, surely", no="2 - Hardly")
    assert "'1 - Yes, surely', '2 - Hardly'" in refusal(columns)
    for yes in ("1", "1 - yes, surely"):
        assert ranges(read(columns, yes=(yes,))) == between([PRICES] * SIZE)
    assert "nobody answered 'sure'" in refusal(columns, yes=("1,sure",))
    assert "--yes" in refusal(long("id", "price", "buy", yes="1", no="2"))
    assert "contradict" in refusal(columns, yes=("2",))


def wide(form, prices=PRICES):
    return {form.format(price): [int(worth >= price) for worth in WORTH] for price in prices}


@pytest.mark.parametrize(
    "form",
    [
        "{}",
        "${}.00",
        "{},00 €",
        "p{}",
        "buy_at_{}",
        "Q7_{0} Buy at {0} EUR?",
        "Würden Sie es für {} Euro kaufen?",
        "Plan 2 at {} a month: buy?",
    ],
)
def test_a_column_for_each_price(form):
    survey = read({"Nr": IDS, "Age": AGES} | wide(form, PRICES[::-1]))
    assert (survey.findings.layout, ranges(survey)) == ("gabor-granger", between([PRICES] * SIZE))


@pytest.mark.parametrize("form", ["price_{}", "Buy at ${}?"])
def test_a_bad_cell_drops_no_price(form):
    columns = wide(form)
    columns[form.format(10)][0] = "#REF!"
    assert f"row 2, column '{form.format(10)}'" in refusal(columns)


def test_prices_with_cents_and_thousands_in_headers():
    cells = wide("{}", [10, 20]).values()
    for headers, prices in ((["price_9_99", "price_19_99"], {9.99, 19.99}), (["$950", "$1,200"], {950, 1200})):
        assert {low for low, _ in ranges(read(dict(zip(headers, cells, strict=True))))} == {0, *prices}


@pytest.mark.parametrize(
    "headers", ["Q1 Q2 Q3", "Q10 Q15 Q20", "buy_1 buy_2 buy_3", "Q5_1 Q5_2 Q5_4", "used_2019 used_2021 used_2024"]
)
def test_numbers_that_are_no_prices(headers):
    columns = dict(zip(headers.split(), wide("{}").values(), strict=False))
    assert "lacks a price in the header" in refusal(columns)


def test_prices_in_questions_that_are_not_about_buying_one_product():
    assert "not those of a survey" in refusal(wide("Is ${} too expensive?"))
    assert "the same price" in refusal(wide("Buy Basic at ${}?") | wide("Buy Pro at ${}?"))


FIRST = [10, 20, 30, 40] * 8
HIGHER, LOWER = [2 * bid for bid in FIRST], [bid // 2 for bid in FIRST]
SECOND = [2 * bid if worth >= bid else bid // 2 for worth, bid in zip(WORTH, FIRST, strict=True)]
ONE, TWO = (
    ["yes" if worth >= bid else "no" for worth, bid in zip(WORTH, bids, strict=True)] for bids in (FIRST, SECOND)
)
PAIRS = [one[0] + two[0] for one, two in zip(ONE, TWO, strict=True)]
AFTER = [[two if one == side else "" for one, two in zip(ONE, TWO, strict=True)] for side in ("yes", "no")]
TALLY = [
    [list(zip(FIRST, PAIRS, strict=True)).count((bid, pair)) for bid in FIRST[:4]] for pair in ("yy", "yn", "ny", "nn")
]


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("First bid,First answer,Second bid,Second answer", [FIRST, ONE, SECOND, TWO]),
        ("bid,answer,bid2,answer2", [FIRST, ONE, SECOND, TWO]),
        ("initial_price,followup_price,response_1,response_2", [FIRST, SECOND, ONE, TWO]),
        ("Gebot 1,Antwort 1,Gebot 2,Antwort 2", [FIRST, ONE, SECOND, TWO]),
        ("bid1,bidh,bidl,answers,age", [FIRST, HIGHER, LOWER, PAIRS, AGES]),
        ("bid,lower,upper,response", [FIRST, LOWER, HIGHER, [pair.upper() for pair in PAIRS]]),
        ("A,B,C,outcome", [HIGHER, FIRST, LOWER, [f"{one}-{two}" for one, two in zip(ONE, TWO, strict=True)]]),
        ("bid1,bid2,result", [FIRST, SECOND, PAIRS]),
        ("bid1,bid_hi,bid_lo,R1,R2", [FIRST, HIGHER, LOWER, ONE, TWO]),
        ("bid1,bid_up,bid_down,ans1,ans_up,ans_down", [FIRST, HIGHER, LOWER, ONE, *AFTER]),
        ("T1,TU,TL,yy,yn,ny,nn", [FIRST[:4], HIGHER[:4], LOWER[:4], *TALLY]),
        ("Bid,Higher bid,Lower bid,Yes-Yes,Yes-No,No-Yes,No-No", [FIRST[:4], HIGHER[:4], LOWER[:4], *TALLY]),
        (
            "bid,bidh,bidl,YY,YN,NY,NN",
            [FIRST, HIGHER, LOWER, *([int(p == q) for p in PAIRS] for q in ("yy", "yn", "ny", "nn"))],
        ),
    ],
)
def test_double_bounded(headers, cells):
    survey = read(dict(zip(headers.split(","), cells, strict=True)))
    assert (survey.findings.layout, ranges(survey)) == (
        "double-bounded",
        between(list(zip(FIRST, SECOND, strict=True))),
    )


@pytest.mark.parametrize(
    "headers", ["id,set,nr,price,buy", "person,Aufgabe,Karte,Preis,gewählt", "id,situation,price,answer"]
)
def test_choices_among_offers(headers):
    random = np.random.default_rng(0)
    rows = [
        (person, task, option, price, int(option == winner))
        for person in range(8)
        for task, winner in enumerate(random.integers(3, size=3))
        for option, price in enumerate(random.choice(PRICES, 3, replace=False))
    ]
    cells = list(zip(*rows, strict=True))
    names = headers.split(",")
    assert "one choice among several offers" in refusal(
        dict(zip(names, cells[: len(names) - 2] + cells[-2:], strict=True))
    )


def test_a_question_that_only_some_were_asked():
    keen = [worth >= 15 for worth in WORTH]
    amounts = [worth if is_keen else "" for worth, is_keen in zip(WORTH, keen, strict=True)]
    survey = read({"Would you subscribe?": keen, "If so, how much would you pay?": amounts})
    assert "only to those who answered yes in column 'Would you subscribe?'" in warnings(survey)


def test_two_surveys_in_one_file():
    columns = {"Timestamp": DATES, "Most you would pay?": WORTH} | wide("Buy at ${}?")
    assert "--layout stated or --layout gabor-granger" in refusal(columns)
    assert ranges(read(columns, layout="stated")) == ranges(read(columns, {"wtp": "most"})) == exactly(WORTH)
    assert ranges(read(columns, layout="gabor-granger")) == between([PRICES] * SIZE)
