"""Tables of products as rows of JSON, for the app's grids."""

from dataclasses import replace
from functools import cache
from typing import Any

from tierwise import example
from tierwise.files.catalogs.columns import SALES
from tierwise.files.catalogs.prices import choose_price
from tierwise.files.catalogs.read import load_catalog
from tierwise.files.catalogs.units import require_one_unit
from tierwise.model.catalog import Catalog
from tierwise.tables.cells import json_cell
from tierwise.tables.options import ReadOptions
from tierwise.tables.read import read_table

_NUMBERS = ("quality", "cost", "price", "fixed_cost", "min_price", "max_price")
_FIELDS = replace(SALES, what="the table", layouts=(("name", "price"), ("name", "quality"), ("name", "cost")))


def catalog_rows(catalog: Catalog) -> list[dict[str, Any]]:
    columns = {key: column for key in (*_NUMBERS, "required") if (column := getattr(catalog, key)) is not None}
    if not catalog.has_quality:
        del columns["quality"]
    names = catalog.all_names()
    return _rows({"name": names} | {key: column.tolist() for key, column in (columns | dict(catalog.extra)).items()})


@cache
def example_rows() -> list[dict[str, Any]]:
    return catalog_rows(load_catalog(example.CATALOG))


def unfinished_rows(source: Any, options: ReadOptions) -> tuple[list[dict[str, Any]], list[str]]:
    """Whichever columns of a catalog or of sales a table has, and the reader's notes. The rest can be typed later."""
    table = read_table(source, _FIELDS, options)
    choose_price(table)
    require_one_unit(table)
    columns: dict[str, list[Any]] = {key: table.strings(key) for key in ("name", "period") if key in table}
    columns |= {key: table.numbers(key, empty=True).tolist() for key in (*_NUMBERS, "customers") if key in table}
    if "required" in table:
        columns["required"] = table.flags("required").tolist()
    table.check()
    unused = [f"{table.source}: these columns are not used: {table.listed(table.others())}."] if table.others() else []
    return _rows(columns), [*table.notes, *unused]


def _rows(columns: dict[str, list[Any]]) -> list[dict[str, Any]]:
    return [dict(zip(columns, map(json_cell, row), strict=True)) for row in zip(*columns.values(), strict=True)]
