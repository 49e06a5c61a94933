"""Headers, names, rules and what is refused."""

import re

import numpy as np
import pytest
from tables.samples import PRODUCTS, products, read, refusal, text

from tierwise.errors import InputError
from tierwise.files.catalogs.read import load_catalog, require_prices


@pytest.mark.parametrize(
    "header",
    [
        " NAME ,Quality,Unit Cost ($),List Price [USD]",
        "Plan,quality score,COGS,price per month",
        "SKU,Quality (1-10),unit_cost_eur,PriceEUR",
        "Tier,Qualität,Cost/unit,Price in €",
    ],
)
def test_headers(header):
    assert products(read(header + "\n" + text(PRODUCTS))) == PRODUCTS


def test_likeliest_name_wins():
    catalog = read("SKU,Product,quality,cost\n1,A,1,1\n")
    assert (catalog.name(0), list(catalog.extra)) == ("A", ["SKU"])


def test_mapped_columns():
    content = "Score,quality,Cost,COGS,required\n5,good,1,2,8 GB\n"
    catalog = read(content, columns={"Quality": "score", "cost": "COGS", "required": ""})
    assert (catalog.quality[0], catalog.cost[0], catalog.required) == (5, 2, None)
    assert "no column 'Points'" in refusal(content, columns={"quality": "Points"})
    assert "Did you mean 'quality'" in refusal(content, columns={"qualty": "Score"})


def test_a_column_by_number_or_by_part_of_its_header():
    stem = "How the test panel scored this plan out of ten in the year"
    content = f"Price list\n\n,Q1,Q10,{stem} 2025,{stem} 2026,cost\n0,1,2,3,4,0\n"
    message = refusal(content, columns={"quality": "panel"})
    assert "Give one's number (4, 5)" in message
    shown = re.findall(r"'(How[^']*)'", message)
    for wanted, quality in (("5", 4), ("year 2025", 3), ("q1", 1), (shown[0], 3), (shown[1], 4)):
        assert read(content, columns={"quality": wanted}).quality[0] == quality
    assert "no column '7'" in refusal(content, columns={"quality": "7"})


@pytest.mark.parametrize(
    ("header", "message"),
    [
        (
            "name,qualty,cost",
            "row 1: the column 'quality' is missing. Add it, or name the one that holds it: --column quality=qualty",
        ),
        ("quality,cost,Cost", "'cost' is there more than once"),
        ("quality,cost,COGS", "--column cost=cost"),
        ("name,Name,quality,cost", "'name' is there more than once"),
    ],
)
def test_bad_header(header, message):
    assert message in refusal(header + "\n" + ",".join("1" for _ in header.split(",")) + "\n")


@pytest.mark.parametrize(
    ("header", "warning"),
    [
        ("cost,Fixed cost ($000)", "read as it stands"),
        ("Cost (€),Price ($)", "different currencies"),
        ("Cost per year,Price per month", "different periods"),
        ("cost,Annual fixed cost", "is not read as 'fixed_cost'"),
        ("cost,requried", "is not read as 'required'"),
    ],
)
def test_suspicious_header(header, warning):
    (note,) = read(f"quality,{header}\n1,1,1\n").notes
    assert warning in note


def test_names_stay_as_typed_and_are_told_apart():
    names = ["007", "NA", "1e3", "Pro", "Pro", "", "Pro (row 5)"]
    catalog = read(text([["name", "quality", "cost"], *([name, 1, 1] for name in names)]))
    assert catalog.names.tolist()[:3] == names[:3]
    assert catalog.names.tolist()[4:6] == ["Pro (row 6)", "Row 7"]
    assert len(set(catalog.names)) == len(names)


def test_rule_columns():
    rows = "1,-1,yes,,5,\n2,0,x,3,3,0\n3,0,TRUE,,,\n4,0,1,,,\n5,0,No,,,\n6,0,,,,7\n"
    catalog = read("quality,cost,Required,Min price,Max price,Fixed cost\n" + rows)
    assert catalog.required.tolist() == [True] * 4 + [False] * 2
    assert catalog.fixed_costs(9).tolist() == [9, 0, 9, 9, 9, 7]
    assert np.isnan(catalog.min_price[0])
    assert catalog.max_price[:2].tolist() == [5, 3]


def test_problems_are_listed_together_by_row():
    rows = "0,1,,,,\n1,,,,,\n1,1,maybe,,,\n1,1,,5,4,\n1,1,,,,-1\n" + "x,1,,,,\n" * 20
    lines = refusal("quality,cost,required,min_price,max_price,fixed_cost\n" + rows).splitlines()
    assert lines[:5] == [
        "c.csv, row 2, column 'quality': must be above 0, not '0'.",
        "c.csv, row 3, column 'cost': is empty. Fill it in, or delete the row.",
        "c.csv, row 4, column 'required': must be yes or no, not 'maybe'.",
        "c.csv, row 5, column 'min_price': must be at most the row's max_price, not '5'.",
        "c.csv, row 6, column 'fixed_cost': must be 0 or more, not '-1'.",
    ]
    assert lines[8:] == ["… and 17 more."]


def test_messages_are_short_and_printable():
    message = refusal("quality,cost\n1,\x1b[2J" + "x" * 5000 + "\n")
    assert message.isprintable()
    assert len(message) < 250


def test_prices_are_needed_only_on_request():
    catalog = read("quality,cost,price\n1,1,2\n2,1,\n")
    with pytest.raises(InputError, match=r"c\.csv, row 3, column 'price'"):
        require_prices(catalog)
    assert read("quality,cost,price\n1,1,\n").price is None


def test_paths(tmp_path):
    (tmp_path / "catalog.csv").write_text(text(), encoding="utf-8")
    assert products(load_catalog(tmp_path / "catalog.csv")) == PRODUCTS
    with pytest.raises(InputError, match=r"does not exist. Did you mean .*catalog\.csv"):
        load_catalog(str(tmp_path / "catalg.csv"))
    with pytest.raises(InputError, match="is a folder"):
        load_catalog(tmp_path)
