"""The same answers, as each survey platform exports them."""

import csv
import io

import pandas as pd
import polars as pl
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
    text,
    times,
    warnings,
)
from tables.samples import xlsx

BLANK, TOKENS = [""] * SIZE, [f"R_{number:03}x" for number in IDS]
SECONDS = [60 + 7 * age for age in reversed(AGES)]
OTHER = {"How old are you?": AGES, "How satisfied are you with your current tool?": RATINGS}
OTHER |= {"How much do you currently pay per month?": times(0.5)}


def qualtrics(questions, rows=3):
    own = [
        ("StartDate", "Start Date", DATES),
        ("Status", "Response Type", [0] * SIZE),
        ("Progress", "Progress", [100] * SIZE),
        ("Duration (in seconds)", "Duration (in seconds)", SECONDS),
        ("Finished", "Finished", [1] * SIZE),
        ("ResponseId", "Response ID", TOKENS),
        ("LocationLatitude", "Location Latitude", [age + 0.1234 for age in AGES]),
        ("Q1_Page Submit", "Timing - Page Submit", [age + 0.125 for age in AGES]),
    ]
    every = own + [(f"Q{number}", *pair) for number, pair in enumerate(questions.items(), 2)]
    below = [[name for _, name, _ in every], [f'{{"ImportId":"QID{n}"}}' for n in range(len(every))]]
    return text([(code, cells) for code, _, cells in every], *below[: rows - 1])


def survey_monkey(questions):
    own = {
        "Respondent ID": [114_000 + 7 * n for n in IDS],
        "Collector ID": [41] * SIZE,
        "Start Date": DATES,
        "First Name": BLANK,
    }
    return text(own | questions, [""] * len(own) + ["Open-Ended Response"] * len(questions))


def microsoft(questions):
    own = {"ID": IDS, "Start time": DATES, "Email": ["anonymous"] * SIZE, "Name": BLANK, "Total points": [0] * SIZE}
    return xlsx({"Form1": [list(own | questions), *map(list, zip(*(own | questions).values(), strict=True))]})


def lime_survey(questions):
    own = {
        "id. Response ID": [2 * n for n in IDS],
        "submitdate. Date submitted": DATES,
        "lastpage. Last page": [3] * SIZE,
    }
    own |= {"seed. Seed": [age**5 for age in AGES]}
    return text(
        own | {f"G01Q{n:02}. {question}": cells for n, (question, cells) in enumerate(questions.items(), 1)},
        delimiter=";",
    )


PLATFORMS = {
    "Qualtrics": qualtrics,
    "Qualtrics, two rows": lambda questions: qualtrics(questions, rows=2),
    "Qualtrics, empty lines": lambda questions: qualtrics(questions).replace("\r\n", "\n\n"),
    "Qualtrics, UTF-16": lambda questions: qualtrics(questions).encode("utf-16"),
    "Qualtrics, workbook": lambda questions: xlsx({"a": list(csv.reader(io.StringIO(qualtrics(questions, rows=2))))}),
    "Qualtrics, Polars": lambda questions: pl.read_csv(qualtrics(questions).encode()),
    "SurveyMonkey": survey_monkey,
    "SurveyMonkey, pandas": lambda questions: pd.read_csv(io.StringIO(survey_monkey(questions))),
    "Google Forms": lambda questions: text({"Timestamp": DATES} | questions | {"Anything else?": BLANK}),
    "Microsoft Forms": microsoft,
    "Typeform": lambda questions: text({"#": TOKENS} | questions | {"Submit Date (UTC)": DATES, "Network ID": SECONDS}),
    "LimeSurvey": lime_survey,
}
SURVEYS = {
    "stated": ({"What is the most you would pay per month?": WORTH}, exactly(WORTH)),
    "van-westendorp": (
        {
            "At what price would it be so expensive that you would not consider buying it?": times(1.5),
            "At what price would it be priced so low that you would feel the quality couldn't be very good?": times(
                0.3
            ),
            "At what price is it starting to get expensive, so that it is not out of the question?": WORTH,
            "At what price would you consider it a bargain, a great buy for the money?": times(0.6),
            "How likely are you to buy at your expensive price?": RATINGS,
        },
        sorted(zip(WORTH, times(1.5), strict=True)),
    ),
    "gabor-granger": (
        {f"Would you buy it for 2 users at ${p}?": ["Yes" if worth >= p else "No" for worth in WORTH] for p in PRICES}
        | {"Do you earn more than $50,000 in a year?": ["Yes", "No"] * (SIZE // 2)},
        between([PRICES] * SIZE),
    ),
}


@pytest.mark.parametrize("platform", PLATFORMS)
@pytest.mark.parametrize("layout", SURVEYS)
def test_every_survey_from_every_platform(platform, layout):
    questions, expected = SURVEYS[layout]
    survey = read(PLATFORMS[platform](OTHER | questions))
    assert (survey.findings.layout, ranges(survey), warnings(survey)) == (layout, expected, "")


@pytest.mark.parametrize("platform", PLATFORMS)
def test_products_from_every_platform(platform):
    questions = {f"How much would you pay for the {name} plan?": times(n) for n, name in enumerate(["Basic", "Pro"], 1)}
    study = read(PLATFORMS[platform](OTHER | questions)).study
    assert study.amounts.T.tolist() == [WORTH, times(2)]
    assert "Pro" in study.names[1]


@pytest.mark.parametrize("wanted", ["Q3", "what is it worth", "10", "Q3 | What is it worth to you?"])
def test_a_column_under_either_row_of_its_header(wanted):
    content = qualtrics({"How many seats?": AGES, "What is it worth to you?": WORTH})
    assert ranges(read(content, {"wtp": wanted})) == exactly(WORTH)


def test_a_matrix_question_spans_its_columns():
    cells = [[5 if worth >= price else 2 for worth in WORTH] for price in PRICES]
    columns = [
        ("Respondent ID", TOKENS),
        *zip(["How likely are you to buy at these prices?", *[""] * 4], cells, strict=True),
    ]
    content = text(columns, ["", *(f"${price}" for price in PRICES)])
    for source in (content, pd.read_csv(io.StringIO(content))):
        assert ranges(read(source, yes=("5",))) == between([PRICES] * SIZE)
    columns = [("Respondent ID", TOKENS), ("What would you pay for each?", WORTH), ("", times(2))]
    assert read(text(columns, ["", "Alpha", "Omega"])).study.names == ("Alpha", "Omega")


def test_parts_that_share_an_introduction():
    stem = "Name the prices that are too cheap, cheap, expensive and too expensive."
    parts = {"Too expensive": times(1.5), "Expensive": WORTH, "Cheap": times(0.6), "Too cheap": times(0.3)}
    for form in ("{} - {}", "{} [{}]"):
        questions = {form.format(stem, part): cells for part, cells in parts.items()}
        for export in (qualtrics, text):
            assert ranges(read(export(questions))) == SURVEYS["van-westendorp"][1]


def test_previews_are_no_respondents():
    survey = read({"Status": ["Survey Preview"] + ["IP Address"] * (SIZE - 1), "wtp": WORTH})
    assert ranges(survey) == exactly(WORTH[1:])
    assert "as a preview or a test" in warnings(survey)


@pytest.mark.parametrize("first", ["I would pay about 19", "19"])
@pytest.mark.parametrize("own", [{}, {"Timestamp": DATES}, {"id": ["", *IDS[1:]]}])
def test_the_first_respondent_is_no_header(own, first):
    assert ranges(read(own | {"Q1": [first, *WORTH[1:]]}, layout="stated")) == exactly(WORTH)


def test_answers_are_no_header_and_no_total():
    moods = {"Service": ["Good", "Average"] * 16, "Use": ["Low"] * SIZE, "Need": ["High"] * SIZE}
    assert ranges(read(moods | {"What would you pay?": WORTH})) == exactly(WORTH)


@pytest.mark.parametrize("own", [{}, {"Timestamp": DATES}, {"Who": [f"Person number {n}" for n in IDS]}])
def test_the_last_answers_are_no_footnotes(own):
    content = text(own | {"wtp": [*WORTH[:-2], "More than 30 dollars.", "I would not pay anything."]})
    for footnote in ("", "\nSource: our own survey\n", "* Invented\n"):
        assert ranges(read(content + footnote)) == sorted([*exactly(WORTH[:-2]), (30, float("inf")), (0, 0)])
