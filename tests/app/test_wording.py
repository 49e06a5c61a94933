"""Errors in the page name its fields, never a flag, a key or a command."""

import ast
import re
from pathlib import Path

import httpx
import pytest

import tierwise
from tierwise.app.problems import LABELS
from tierwise.core.messages import Key
from tierwise.core.wording import PAGE

SOURCE = Path(tierwise.__file__).parent
TYPED = re.compile(r"(?<![\w-])--[a-z]|`(?:tierwise|solve) ")
SPELT_BY_AUDIENCE = {"Aside", "Command", "Key", "Option"}
FOR_A_TERMINAL_ALONE = ("cli/", "core/messages.py", "app/launch.py", "app/workers.py")
PLANS = "name,quality,cost,price\nA,1,0,1\nB,2,1,3\n"
ROWS = [{"name": "A", "quality": 1, "cost": 0, "price": 1}]
MARKET = {"valuation": {"distribution": "exponential", "mean": 1}}
SALES = [{"name": "A", "price": 5, "customers": 100}]


def typed_in_plain_text(code):
    """The flags and commands that would reach a page as they are typed, and the references that an f-string loses."""
    tree = ast.parse(code)
    excused = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    for node in ast.walk(tree):
        if called(node) in SPELT_BY_AUDIENCE:
            otherwise = [keyword.value for keyword in node.keywords if keyword.arg == "otherwise"]
            excused |= set(ast.walk(node)) - {inner for one in otherwise for inner in ast.walk(one)}
        elif called(node) == "Keyword":  # the help of a flag
            excused |= set(ast.walk(node))
    for node in set(ast.walk(tree)) - excused:
        is_typed = isinstance(node, ast.Constant) and isinstance(node.value, str) and TYPED.search(node.value)
        is_lost = isinstance(node, ast.FormattedValue) and called(node.value) in {*SPELT_BY_AUDIENCE, "see", "phrase"}
        if is_typed or is_lost:
            yield node.lineno


def called(node):
    return getattr(node.func, "id", None) if isinstance(node, ast.Call) else None


@pytest.mark.parametrize(
    ("code", "is_fault"),
    [
        ("raise InputError(f'{name} is odd. Set --sheet.')", True),
        ("note = 'Run `tierwise fit`.'", True),
        ("note = f'Set {Option(name)}.'", True),
        ("note = Aside('Add --out.', otherwise='Add --json.')", True),
        ("note = 'Set ' + Option('out', typed='--out FILE') + Aside(' or --json')", False),
    ],
)
def test_the_search_for_plain_flags(code, is_fault):
    assert bool(list(typed_in_plain_text(code))) == is_fault


def test_no_message_spells_out_a_flag_or_a_command():
    files = {file.relative_to(SOURCE).as_posix(): file for file in SOURCE.rglob("*.py")}
    faults = [
        f"{name}:{line}"
        for name, file in files.items()
        if not name.startswith(FOR_A_TERMINAL_ALONE)
        for line in typed_in_plain_text(file.read_text("utf-8"))
    ]
    assert sorted(faults) == []


def solving(**changes):
    return "solve", {"catalog": ROWS, "market": MARKET} | changes


def reading(text, route="catalog", **file):
    return route, {"file": {"text": text, **file}}


REFUSED = [
    (reading(PLANS.replace("cost", "COGS x")), "file", "“cost=HEADER” under “Columns”"),
    (reading(PLANS.replace("cost", "other")), "file", "“Cost for every row”"),
    (reading(PLANS, columns={"cost": "--sheet"}), "file", "no column '--sheet', which “Columns” asks for"),
    (reading(PLANS, decimal="x"), "file", "“Decimal mark” must be"),
    (reading("quality;cost\n1;1.200\n"), "file", "a point as the “Decimal mark” for the first"),
    (reading("price,buy\n1,often\n2,seldom\n3,often\n", "fit"), "file", "“Answers that mean yes”"),
    (reading(PLANS, "fit"), "file", "It looks like a catalog"),
    (solving(catalog=[ROWS[0] | {"cost": "--max-change"}]), "catalog[1].cost", "must be a number, not '--max-change'"),
    (solving(catalog=[{"quality": 1, "cost": 0}], options={"prices": "given"}), "catalog", "“Find the best prices”"),
    (solving(options={"price_step": 5}), "options", "“Prices rise in steps of”"),
    (solving(options={"max_products": -1}), "options.max_products", "must be a whole number"),
    (solving(options={"max_products": 0, "min_network": 0.5}), "options", "“Smallest share to reach” is 50%"),
    (solving(market=MARKET | {"size": 0}), "market.size", "must be above 0"),
    (solving(options={"price_ending": -5e-05}), "options.price_ending", "not -0.00005."),
    (solving(catalog=[ROWS[0] | {"min_price": 2, "max_price": 1}]), "catalog[1].min_price", "“Highest price”"),
    (("launch", solving(launch={"pace": 5e-05})[1]), "launch.pace", "must be from 0.1% to 100%."),
    (("rollout", solving(rollout={"last_rise": 9})[1]), "rollout.last_rise", "at most 500%."),
    (("calibrate", {"sales": SALES, "market": {"size": 1000}}), "books", "“Response to price”"),
    (("calibrate", {"sales": SALES, "market": {"size": 50}, "elasticity": 1}), "books", "“Potential customers”"),
    (("calibrate", {"sales": SALES, "market": {"size": 0}, "elasticity": 1}), "market.size", "must be above 0"),
    (("calibrate", {"sales": SALES, "market": {"size": 1000}, "elasticity": -1}), "elasticity", "above 0"),
    (
        ("calibrate", {"sales": [SALES[0] | {"customers": -1}], "market": {"size": 9}}),
        "sales[1].customers",
        "0 or more",
    ),
]


@pytest.mark.parametrize(("call", "field", "words"), REFUSED, ids=[words for *_, words in REFUSED])
def test_a_refusal_is_in_the_pages_words(server, call, field, words):
    route, body = call
    problems = httpx.post(f"{server}/api/{route}", json=body, trust_env=False, timeout=120).json()["problems"]
    said = " ".join(problem["message"] for problem in problems)
    assert problems[0]["field"] == field
    assert words in said
    assert not re.search(
        r"--[a-z]|`|[a-z]_[a-z]|in Python|\[valuation\]|elasticity|\de-\d", re.sub(r" '[^']*'", "", said)
    )


@pytest.mark.parametrize("route", ["catalog", "table", "market", "fit", "project"])
def test_a_wrong_file_gets_one_short_message(server, route):
    file = {"name": "letter.txt", "text": "Dear all\n\nPlease find the prices attached.\n"}
    response = httpx.post(f"{server}/api/{route}", json={"file": file}, trust_env=False, timeout=120)
    (problem,) = response.json()["problems"]
    assert problem["message"].startswith("letter.txt")
    assert len(problem["message"]) < 250


def test_each_label_is_one_of_the_page():
    scripts = " ".join(file.read_text("utf-8") for file in (SOURCE / "app" / "static").rglob("*.js"))
    assert [label for label in LABELS.values() if f'"{label}' not in scripts] == []


@pytest.mark.parametrize(
    "name",
    ["min_price", "max_price", "max_change", "max_products", "min_network", "elasticity", "size", "network.start"],
)
def test_a_warning_in_an_answer_names_a_field_by_its_label(name):
    assert LABELS[name].lower() in PAGE.spelt(Key(name))
