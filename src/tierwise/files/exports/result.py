"""Write a result as CSV, JSON or an Excel workbook. `load_catalog` reads each of them back exactly."""

import json
from collections.abc import Iterable
from typing import Any

from tierwise.files.catalogs.columns import lineup_table
from tierwise.tables.cells import json_cell
from tierwise.tables.csv_out import BOM, csv_rows


def result_bytes(result: dict[str, Any], suffix: str) -> bytes:
    """`result` is `Result.to_dict()`, and `suffix` is .csv, .json or .xlsx."""
    if suffix == ".json":
        return json_bytes(result)
    if suffix == ".xlsx":
        from tierwise.files.exports.workbook import result_workbook

        return result_workbook(_rivals_by_name(result))
    headers, rows = lineup_table(result)
    return csv_bytes([headers, *rows])


def json_bytes(data: dict[str, Any]) -> bytes:
    return (json.dumps(data, indent=2, allow_nan=False, default=json_cell) + "\n").encode()


def csv_bytes(rows: Iterable[Iterable[object]]) -> bytes:
    """Only a file with accents starts with the mark that Excel needs for them."""
    text = csv_rows(rows)
    return text if text.isascii() else BOM + text


def _rivals_by_name(result: dict[str, Any]) -> dict[str, Any]:
    """The workbook's summary gives a row to each key of the market, so the rivals go there, each with its share."""
    if not result.get("rivals"):
        return result
    market = result["market"] or {}
    rivals = {one["name"]: {"users": one.get("users"), "reach": one["reach"]} for one in market.get("rivals", ())}
    for product in result["rivals"]:
        listed = rivals.setdefault(product["rival"], {}).setdefault("products", {})
        listed[product["name"]] = {key: product[key] for key in ("quality", "price", "share", "units")}
    return result | {"market": market | {"rivals": rivals}}
