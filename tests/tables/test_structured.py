"""JSON, Parquet, data frames, dicts and lists."""

import decimal
import io
import json
import subprocess
import sys

import numpy as np
import pandas as pd
import polars as pl
import pytest
from tables.samples import HEADER, PRODUCTS, ROWS, products, read, refusal, text

from tierwise.errors import InputError
from tierwise.files.catalogs.read import load_catalog
from tierwise.tables.formats import frames
from tierwise.tables.read import Fields, Upload, read_table

FRAME = pd.DataFrame(PRODUCTS, columns=HEADER)
COLUMNS, RECORDS = FRAME.to_dict("list"), FRAME.to_dict("records")
SOURCES = {
    "columns": COLUMNS,
    "arrays": {key: np.array(cells) for key, cells in COLUMNS.items()},
    "series": dict(FRAME.items()),
    "text": {key: [str(cell) for cell in cells] for key, cells in COLUMNS.items()},
    "decimals": {**COLUMNS, "cost": [decimal.Decimal(cell) for cell in COLUMNS["cost"]]},
    "records": RECORDS,
    "records and rows with no cells": [{}, *RECORDS, {}],
    "nested": FRAME.to_dict(),
    "pandas": FRAME,
    "nullable": FRAME.convert_dtypes(),
    "indexed": FRAME.set_index("name"),
    "unnamed index": FRAME.set_index("name").rename_axis(None),
    "polars": pl.DataFrame(COLUMNS),
    "lazy": pl.LazyFrame(COLUMNS),
}


@pytest.mark.parametrize("form", SOURCES)
def test_python_source(form):
    catalog = load_catalog(SOURCES[form])
    assert (products(catalog), catalog.extra) == (PRODUCTS, {})


@pytest.mark.parametrize(
    "content",
    [
        *(FRAME.to_json(orient=orient) for orient in ("records", "columns", "split", "table")),
        FRAME.set_index("name").to_json(orient="index"),
        FRAME.to_json(orient="records", lines=True),
        json.dumps(COLUMNS).encode("utf-16"),
        json.dumps({"title": "Plans", "plans": RECORDS}),
        json.dumps(ROWS),
    ],
)
def test_json(content):
    assert products(read(content, "c.json")) == PRODUCTS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (json.dumps(RECORDS)[:-20], "cut short"),
        ('[{"quality": 1, "cost": 1, "cost": 2}]', "'cost' is there more than once"),
        ('[{"quality": 1, "cost": NaN}]', "row 1, column 'cost'"),
        ('[{"quality": 1, "cost": [2]}]', "row 1, column 'cost'"),
        ("{'quality': [1]}", "line 1, column 2"),
        ("// plans\n[{}]", "not valid JSON"),
        ("[]", "has no products"),
    ],
)
def test_bad_json(content, message):
    assert message in refusal(content, "c.json")


@pytest.mark.parametrize("library", ["pyarrow", "polars", None])
def test_parquet(library, monkeypatch):
    monkeypatch.setattr(frames, "find_spec", lambda name: name == library)
    data = io.BytesIO()
    FRAME.set_axis([5, 3, 9]).to_parquet(data)
    if library is None:
        assert "pip install pyarrow" in refusal(data.getvalue())
    else:
        catalog = read(data.getvalue())
        assert (products(catalog), catalog.extra) == (PRODUCTS, {})
        assert "damaged" in refusal(data.getvalue()[:-9])


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ({"quality": [1, 2], "cost": [1]}, "has 2 values"),
        ({"quality": [1], "cost": 0}, "must be a list"),
        ({"quality": np.ones((2, 2)), "cost": [1, 1]}, "must be a list"),
        ({"quality": [True], "cost": [1]}, "row 1, column 'quality'"),
        ({"quality": [1], "cost": [10**400]}, "finite"),
        ({"quality": np.array([1, np.inf]), "cost": [1, 1]}, "row 2, column 'quality'"),
        ({"quality": [1, 2], "cost": np.ma.array([1, 2], mask=[0, 1])}, "row 2, column 'cost': is empty"),
        ([{"quality": 1, "cost": 1}, {"quality": 1}], "row 2, column 'cost'"),
        (pd.DataFrame([[1, 1, 2]], columns=["quality", "cost", "cost"]), "more than once"),
        (42, "not int"),
    ],
)
def test_bad_python_source(source, message):
    with pytest.raises(InputError, match=message):
        load_catalog(source)


def test_float_arrays_are_not_copied():
    columns = {key: np.arange(1.0, 9.0) for key in ("quality", "cost", "price")}
    catalog = load_catalog(columns)
    assert all(getattr(catalog, key) is cells for key, cells in columns.items())


def test_missing_cells_and_extras_in_frames():
    frame = FRAME.assign(required=[True, None, False], fixed_cost=pd.array([1, None, 2]), size=[1.5, np.nan, np.inf])
    catalog = load_catalog(frame.assign(since=pd.to_datetime(["2026-01-02", None, None])))
    assert catalog.required.tolist() == [True, False, False]
    assert catalog.fixed_costs(7).tolist() == [1, 7, 2]
    extra = {header: cells.tolist() for header, cells in catalog.extra.items()}
    assert extra == {"size": [1.5, None, "inf"], "since": ["2026-01-02", None, None]}


def test_open_layouts():
    fields = Fields("the survey", {"who": ("id",), "amount": ()}, (("amount",), ()), labels=("who",))
    table = read_table(Upload("s", b"Survey\n\nid;Basic;Pro;Region\n1;2,5;25%;north\n2;1.000;inf;south\n"), fields)
    assert [table.is_numeric(position) for position in (1, 3)] == [True, False]
    assert table.numbers(table.position("basic")).tolist() == [2.5, 1000]
    assert np.array_equal(table.numbers(2, empty=True, blank=["inf"], percent=True), [0.25, np.nan], equal_nan=True)
    table.check()
    assert read_table(Upload("s", b"amount\n2,5\n3\n"), fields).numbers("amount").tolist() == [2.5, 3]


def test_clean_csv_loads_no_heavy_library():
    heavy = "numba pandas polars pyarrow narwhals python_calamine xlsxwriter charset_normalizer scipy"
    code = (
        "import sys; from tierwise.files.catalogs.read import load_catalog; load_catalog('-');"
        f"print(*set({heavy.split()}) & set(sys.modules))"
    )
    run = subprocess.run([sys.executable, "-c", code], input=text().encode(), capture_output=True, check=True)
    assert run.stdout.strip() == b""
