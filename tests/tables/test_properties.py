"""Random catalogs in random dialects read back equal, and no input gives anything but a result or InputError."""

import contextlib
import csv
import io
import json
import random
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from tables.samples import HEADER, ROWS, ods, products, read, text, xls, xlsx

from tierwise.errors import InputError
from tierwise.files.catalogs.read import load_catalog
from tierwise.files.markets import load_market
from tierwise.tables.numbers.column import NumberColumn
from tierwise.tables.numbers.spelling import plain_digits, spelling
from tierwise.tables.source import Upload


def seeded(examples):
    return settings(derandomize=True, max_examples=examples, deadline=None, database=None)


def amounts(low):
    return st.builds(lambda digits, places: Decimal(digits).scaleb(-places), st.integers(low, 10**8), st.integers(0, 4))


names = st.text("abcXYZ019 éüñ,;\t\"'|\n.-", min_size=1, max_size=8).map(str.strip).filter(lambda n: n[:1] not in "'")
catalogs = st.lists(
    st.tuples(names, amounts(1), amounts(-(10**8)), amounts(0)), min_size=1, max_size=6, unique_by=lambda row: row[0]
)


@seeded(150)
@given(catalogs, st.randoms(use_true_random=True))
def test_random_dialect(catalog, rng):
    mark, delimiter = rng.choice(".,"), rng.choice(",;\t")
    thousands = rng.choice(["", ",."[mark == ","], " ", "\xa0", "'"])
    money, negative = rng.choice(["{}", "${}", "{} €", "CHF {}"]), rng.choice(["-{}", "({})", "{}-"])

    def spelt(value, pattern):
        digits = pattern.format(f"{abs(value):,f}".translate({ord(","): thousands, ord("."): mark}))
        return negative.format(digits) if value < 0 else digits

    header = [rng.choice([word, word.upper(), f" {word.title()} "]) for word in HEADER]
    rows = [header, *([name, spelt(q, "{}"), spelt(c, money), spelt(p, money)] for name, q, c, p in catalog)]
    order, margin = rng.sample(range(4), 4), [""] * rng.randrange(2)
    rows = [margin + [row[position] for position in order] for row in rows]
    rows = rng.choice([[], [["Our plans"], []]]) + rows + rng.choice([[], [[], ["Source: finance"]]])
    out = io.StringIO()
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    csv.writer(out, delimiter=delimiter, quoting=quoting, lineterminator=rng.choice(["\n", "\r\n"])).writerows(rows)
    encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
    data, told = out.getvalue().encode(encoding), {"encoding": encoding} if encoding == "cp1252" else {}
    expected = [[name, *map(float, numbers)] for name, *numbers in catalog]
    assert products(read(data, decimal=mark, **told)) == expected
    # Unaided it may stop, but not misread. Only decimal commas between commas go against a presumption that it makes.
    try:
        unaided = read(data, **told)
    except InputError as error:
        assert "--decimal" in str(error)  # noqa: PT017
    else:
        assert products(unaided) == expected or (delimiter, mark) == (",", ",")


def load_or_refuse(load, source):
    try:
        loaded = load(source)
    except InputError as error:
        assert str(error).replace("\n", "").replace("\xa0", "").replace("\u202f", "").isprintable()  # noqa: PT017
        return
    if load is load_catalog:
        assert (loaded.quality > 0).all()
        assert np.isfinite([loaded.quality, loaded.cost]).all()
        json.dumps({header: cells.tolist() for header, cells in loaded.extra.items()}, allow_nan=False)


@seeded(300)
@given(st.lists(st.text("0123456789.,' \xa0-+()$€eE%_\0\n٣", max_size=9) | st.text(max_size=4), min_size=1, max_size=5))
def test_column_agrees_with_the_grammar(cells):
    for mark in ".,":
        for cell, value in zip(cells, NumberColumn(cells).values(mark), strict=True):
            spelt = spelling(cell)
            if spelt is None or mark not in spelt.marks or spelt.unit == "%":
                assert np.isnan(value)
            else:
                assert value == float(plain_digits(cell[spelt.start : spelt.end], mark) or 0) * (1 - 2 * spelt.negative)


PIECES = [
    *',;\t"\n\r\0 .-([{}]:=#',
    "\ufeff",
    "quality",
    "cost",
    "name",
    "Total",
    "1.234",
    "1e999",
    "sep=",
    "é",
    "\x1b",
]
MARKET = b'size = 9\n[valuation]\ndistribution = "discrete"\nvalues = [1, 2.5]\n[network]\nstrength = 3\n'
SEEDS = {
    "csv": (load_catalog, lambda: ("Plans\n" + text() + "Total,7.75,,\n").encode(), 800),
    "utf-16": (load_catalog, lambda: text(delimiter=";").encode("utf-16"), 150),
    "json": (load_catalog, lambda: json.dumps([dict(zip(HEADER, row, strict=True)) for row in ROWS[1:]]).encode(), 300),
    "xlsx": (load_catalog, lambda: xlsx({"a": ROWS}), 150),
    "xls": (load_catalog, lambda: xls({"a": ROWS}), 150),
    "ods": (load_catalog, lambda: ods({"a": ROWS}), 150),
    "market": (load_market, lambda: MARKET, 300),
}


def mutated(data, rng):
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(data) + 1)
        piece = rng.choice([b"", rng.randbytes(rng.randint(1, 3)), rng.choice(PIECES).encode()])
        data = data[:at] + piece + data[at + rng.choice([0, 1, len(piece), len(piece), rng.randrange(30)]) :]
    return data


@pytest.mark.filterwarnings("ignore::tierwise.errors.InputWarning")
@pytest.mark.parametrize("kind", SEEDS)
def test_fuzzed_file(kind):
    load, make, rounds = SEEDS[kind]
    data, rng = make(), random.Random(kind)
    for _ in range(rounds):
        load_or_refuse(load, Upload("f", mutated(data, rng)))


leaves = st.none() | st.booleans() | st.integers() | st.floats() | st.sampled_from([*PIECES, "\ud800", 1, 2.5])
keys = st.sampled_from([*HEADER, "required", "schema", "products", "extra", "columns", "data", ""])


@seeded(150)
@given(st.recursive(leaves, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(keys, inner), max_leaves=12))
def test_fuzzed_structure(value):
    with contextlib.suppress(InputError):
        load_market({"valuation": value})
    for source in (
        {"quality": [1], "cost": [value], "name": [value], "": [value]},
        [{"quality": 1, "cost": 1, "x": value}],
        [value],
    ):
        load_or_refuse(load_catalog, source)
    load_or_refuse(load_catalog, Upload("f", json.dumps(value).encode()))
