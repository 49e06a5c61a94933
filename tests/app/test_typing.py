"""How the page reads typed and pasted numbers."""

import random

import pytest
from browser import cells, click, field, fill, lead, note, open_example, paste, profit, unfold

from tierwise.example import CATALOG, MARKET
from tierwise.files.markets import load_market
from tierwise.tables.numbers.spelling import plain_digits, spelling

pytestmark = pytest.mark.filterwarnings("ignore::tierwise.errors.InputWarning")
SURE = {
    "amount": {
        **{"2,5": 2.5, "2.5": 2.5, " $9.99 ": 9.99, "9,99 €": 9.99, "USD 12": 12, "1,234.5": 1234.5, "1.234,5": 1234.5},
        **{"1 234,5": 1234.5, "1'234.5": 1234.5, "0,125": 0.125, "0.125": 0.125, "(3)": -3, "−0.5": -0.5, "5,-": 5},
        **{"1e-3": 0.001, ".5": 0.5, "5.": 5, "1,234,567": 1234567, "1234,567": 1234.567, "1,00,000": 1e5, "2k": 2000},
    },
    "count": {"500,000": 5e5, "500 000": 5e5, "1.500.000": 1.5e6, "1.5m": 1.5e6, "2,5k": 2500, "12": 12},
    "share": {"40%": 0.4, "2,5 %": 0.025, "0": 0, "100%": 1, "7%": 0.07},
    "ratio": {"150%": 1.5},
    "loss": {"15%": 1.705},
    "number": {"40%": 0.4, "3": 3},
    "list": {"1; 2.5 4": [1, 2.5, 4], "0, 2.5": [0, 2.5]},
}
SHOWN = {
    "amount": {"1.125": 1.125, "1 2": 12, "1/8": 0.125},
    "count": {"500.000": 5e5, "500,00": 500},
    "share": {"20": 0.2, "0.2": 0.2, "1/4": 0.25},
    "ratio": {"40": 0.4},
    "list": {"1,5; 2": [1.5, 2]},
}
ASKED = {
    "amount": {"1,125": [1.125, 1125], "500.000": [500, 5e5], "€1.200": [1.2, 1200]},
    "share": {"1": [0.01, 1]},
    "ratio": {"1.5": [0.015, 1.5]},
}
REFUSED = {
    "amount": ["high", "40%", "99¢", "1,2,3", "1.2.3", "9.99/month", "5 kr 6", "--1", "1e999", "0x10", "-", "Pro 5"],
    "count": ["10%", "1/0"],
    "share": ["140%", "250", "-5%"],
    "loss": ["0%", "100%", "-5%"],
    "list": ["1,2,3", "1; x", "1,125 2"],
}


def readings(page, pairs):
    script = "pairs => import('/static/forms/numbers.js').then(({ read }) => pairs.map((pair) => read(...pair)))"
    return page.evaluate(script, pairs)


def outcome(reading):
    if "value" in reading:
        return "shown" if reading.get("doubtful") else "sure", reading["value"]
    return ("asked", reading["choices"]) if "choices" in reading else ("refused", bool(reading["problem"]))


def test_every_kind_of_field_reads_numbers_alike(page, server):
    page.goto(server)
    refused = {kind: dict.fromkeys(texts, True) for kind, texts in REFUSED.items()}
    for name, cases in {"sure": SURE, "shown": SHOWN, "asked": ASKED, "refused": refused}.items():
        for kind, expected in cases.items():
            found = map(outcome, readings(page, [[text, kind] for text in expected]))
            assert dict(zip(expected, found, strict=True)) == {text: (name, one) for text, one in expected.items()}

    # Whatever the page takes without a word, a file's reader takes for the same number.
    chance = random.Random(0)
    texts = ["".join(chance.choices("0012345.,., ", k=chance.randint(1, 9))).strip() or "0" for _ in range(4000)]
    taken = 0
    for text, reading in zip(texts, readings(page, [[text, "amount"] for text in texts]), strict=True):
        if "value" in reading and not reading.get("doubtful"):
            spelt, taken = spelling(text.rstrip(".,")), taken + 1
            assert reading["value"] in {float(plain_digits(text.rstrip(".,"), mark)) for mark in spelt.marks}, text
            assert not spelt.ambiguous or text[-1] in ".,", text
    assert taken > 500


def test_a_doubtful_number_is_shown_or_asked_about(page, server):
    open_example(page, server)
    market = load_market(MARKET).to_dict()
    fill(page, {"Price, row 10": "1,125"})
    assert "Which does “1,125” mean?" in note(page, "Price, row 10").inner_text()
    page.get_by_text("No answer yet").wait_for()
    assert page.locator("#overview").inner_text() == ""
    click(page, "1125")
    assert field(page, "Price, row 10").input_value() == "1125"
    fill(page, {"Price, row 10": "59,99"})

    unfold(page, "Market")
    fill(page, {"Potential customers": "400.000", "Spread (sigma)": "1,4", "Share that uses it today": "40%"})
    assert "was read as 400\u202f000" in note(page, "Potential customers").inner_text()
    market["size"], market["valuation"]["sigma"], market["network"]["start"] = 400_000, 1.4, 0.4
    assert profit(CATALOG, market) in (before := lead(page))

    form = field(page, "Is it worth more when more people use it?")
    form.select_option("additive")
    assert field(page, "Strength").input_value() == ""
    assert "needed" in note(page, "Strength").inner_text()
    fill(page, {"Strength": "0.2"})
    assert profit(CATALOG, market | {"network": market["network"] | {"form": "additive", "strength": 0.2}}) in lead(
        page
    )
    form.select_option("")
    form.select_option("multiplicative")
    assert (field(page, "Strength").input_value(), lead(page)) == ("200%", before)


def test_pasted_cells_fill_the_grid(page, server):
    page.refusals = (422,)
    open_example(page, server)
    paste(page, "Product, row 10", 'Max\t14\t21\t60\r\n"Ultra ""X"",\nnew"\t20\t30,5\t1,125\r\n')
    assert cells(page)[9:] == [["Max", "14", "21", "60"], ['Ultra "X", new', "20", "30.5", "1.125"]]

    # With nothing beside them to show the decimal mark, one answer settles the column.
    paste(page, "Price, row 10", "Price\n1,100\n1,250")
    note(page, "Price, row 10").get_by_role("button", name="1100").click()
    assert [row[3] for row in cells(page)[9:]] == ["1100", "1250"]

    paste(page, "Product, row 1", "One, the first\nTwo")
    paste(page, "Product, row 3", "C,2.6,1,3\nD,3.6,2,5")
    paste(page, "Cost, row 1", "0.5\t0\textra")
    assert cells(page)[:3] == [
        ["One, the first", "1", "0.5", "0"],
        ["Two", "1.5", "0.7", "0.99"],
        ["C", "2.6", "1", "3"],
    ]
    page.get_by_text("The cells to the right of “Price” were left out").wait_for()

    before = cells(page)
    paste(page, "Product, row 1", "name\tquality\tcost\nA\t1\t?\nB\t2\t1")
    assert "row 2, column 'cost'" in page.locator(".source .problem").inner_text()
    assert cells(page) == before
    paste(page, "Cost, row 5", "COGS\tTier\tQuality\n0,5\tA\t1\n1\tB\t2")
    page.locator("input[title=B]").wait_for()
    assert cells(page) == [["A", "1", "0.5", ""], ["B", "2", "1", ""]]
    assert field(page, "Prices").input_value() == "optimize"
