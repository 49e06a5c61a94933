"""Write a result as CSV, JSON or an Excel workbook."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from tierwise.files.csv_out import csv_rows
from tierwise.files.output import Target, write_atomic


def result_bytes(result: dict[str, Any], suffix: str) -> bytes:
    if suffix == ".json":
        return json.dumps(result, indent=2, allow_nan=False).encode()
    keys = ["name", "quality", "price", "cost", "fixed_cost", "share", "units", "revenue", "profit"]
    return csv_rows([keys, *([product[key] for key in keys] for product in result["products"])])


def write_result(result: dict[str, Any], path: Target, inputs: Iterable[object] = ()) -> None:
    write_atomic(path, result_bytes(result, Path(path).suffix), inputs)
