"""Exports, and writing files safely."""

import csv
import errno
import io
import os

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from tables.samples import read

import tierwise
from tierwise.errors import InputError
from tierwise.files.exports.result import result_bytes
from tierwise.files.output import atomic, export_suffix, write_atomic
from tierwise.tables.source import Upload

SUFFIXES = [".csv", ".json", ".xlsx"]
each_suffix = pytest.mark.parametrize("suffix", SUFFIXES)
MARKET = {"size": 1000, "valuation": {"distribution": "discrete", "values": [1 / 3, 0.7]}, "network": {"strength": 0.1}}
NAMES = [
    "=1+1",
    '="a"',
    "+x",
    "-x",
    "@x",
    "'=x",
    "'x",
    "-5",
    "007",
    "<r>&</r>",
    "[b]\x1b[2J",
    'a,"b"\r\nc',
    "http://x",
    "Total",
]


def result(names, prices, extra=None):
    figures = {"cost": 1, "fixed_cost": 0.0, "share": 1.0, "units": 7.0, "revenue": 5.0, "profit": 3.0}
    return {
        "schema": 1,
        "products": [
            {"name": name, "quality": 10.0**index, "price": price, **figures, "extra": extra or {}}
            for index, (name, price) in enumerate(zip(names, prices, strict=True))
        ],
    }


@each_suffix
@pytest.mark.parametrize("cost", [0.01, 1.3])
def test_evaluate_reads_back_the_same_profit(suffix, cost, tmp_path):
    solved = tierwise.solve(
        {"name": ["Ä", "=B"], "quality": [1, 1.7], "cost": [cost, cost * 15 if cost < 1 else 2]}, MARKET
    )
    assert bool(solved.products) == (cost < 1)
    write_atomic(tmp_path / f"out{suffix}", result_bytes(solved.to_dict(), suffix))
    again = tierwise.evaluate(tmp_path / f"out{suffix}", MARKET)
    assert again.profit == solved.profit
    assert [row["name"] for row in again.to_dict()["products"]] == [row["name"] for row in solved.to_dict()["products"]]


@each_suffix
@settings(derandomize=True, max_examples=25, deadline=None, database=None)
@given(st.lists(st.floats(allow_nan=False, allow_infinity=False) | st.sampled_from([1.234, 950.0]), min_size=1))
def test_prices_come_back_bit_for_bit(suffix, prices):
    saved = result([f"P{index}" for index in range(len(prices))], prices, {"weight": "2,5"})
    catalog = read(result_bytes(saved, suffix))
    assert (catalog.price.tolist(), catalog.notes) == (prices, ())


@each_suffix
def test_names_come_back(suffix):
    assert read(result_bytes(result(NAMES, [1.0] * len(NAMES)), suffix)).names.tolist() == NAMES


def test_names_are_never_formulas():
    saved = result(NAMES, [1.0] * len(NAMES), {"=note": "=cmd()"})
    cells = [cell for row in csv.reader(io.StringIO(result_bytes(saved, ".csv").decode("utf-8-sig"))) for cell in row]
    assert [cell for cell in cells if cell.startswith(tuple("=+-@"))] == ["-5"]
    sheet = openpyxl.load_workbook(io.BytesIO(result_bytes(saved, ".xlsx")))["Lineup"]
    assert {cell.data_type for cell in (*sheet["A"], *sheet["J"])} == {"s"}
    assert sheet["A1"].font.bold


@each_suffix
def test_extras_never_collide(suffix):
    extra = {"Revenue": "a", "quality": "b", "catalog quality": "c", "List price": "d", "required": "e", "SKU": "007"}
    catalog = read(result_bytes(result(["A"], [2.0], extra), suffix))
    carried = {header: cells[0] for header, cells in catalog.extra.items()}
    assert sorted(carried.values()) == sorted(extra.values())
    assert (catalog.name(0), catalog.required, catalog.notes) == ("A", None, ())
    again = read(result_bytes(result(["A"], [2.0], carried), suffix))
    assert list(again.extra) == list(carried)


def test_unknown_suffix(tmp_path):
    with pytest.raises(InputError, match=r"\.csv, \.json or \.xlsx"):
        export_suffix(tmp_path / "out.pdf")


@pytest.mark.parametrize("link", [None, os.symlink, os.link])
def test_never_over_an_input(link, tmp_path):
    source = tmp_path / "in.csv"
    source.write_bytes(b"mine")
    if link:
        link(source, tmp_path / "out.csv")
    with pytest.raises(InputError, match="is an input"):
        write_atomic(tmp_path / ("out.csv" if link else "in.csv"), b"new", [{}, Upload("x", b""), str(source)])
    assert source.read_bytes() == b"mine"


def test_failure_leaves_the_old_file(tmp_path):
    def fill_disk():
        with atomic(target) as file:
            file.write(b"half")
            raise OSError(errno.ENOSPC, "No space left on device")

    target = tmp_path / "out.csv"
    target.write_bytes(b"old")
    with pytest.raises(InputError, match="no space left"):
        fill_disk()
    assert (os.listdir(tmp_path), target.read_bytes()) == (["out.csv"], b"old")


def test_replacing_keeps_links_and_permissions(tmp_path):
    target, link = tmp_path / "out.csv", tmp_path / "link.csv"
    target.touch(0o600)
    link.symlink_to(target)
    write_atomic(link, b"new")
    assert (target.read_bytes(), target.stat().st_mode & 0o777, link.is_symlink()) == (b"new", 0o600, True)


def test_bad_places(tmp_path):
    with pytest.raises(InputError, match="folder does not exist"):
        write_atomic(tmp_path / "none" / "out.csv", b"")
    with pytest.raises(InputError, match="is a folder"):
        write_atomic(tmp_path, b"")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_full_device():
    with pytest.raises(InputError, match="no space left"):
        write_atomic("/dev/full", b"name")
