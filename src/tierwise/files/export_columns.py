"""The columns of an exported lineup."""

from collections.abc import Sequence
from typing import Any

from tierwise.files.catalog_fields import FIELDS
from tierwise.files.cells import json_cell
from tierwise.files.fields import key

INPUTS = ("name", "quality", "price", "cost", "fixed_cost")
FIGURES = ("share", "units", "revenue", "profit")
"""What a run computed. They are out of date in any later run."""
CARRIED = "catalog "
"""Goes before the header of an extra column that would be taken for one of ours."""


def is_export(headers: Sequence[str]) -> bool:
    return tuple(headers[: len(INPUTS + FIGURES)]) == INPUTS + FIGURES


def export_table(products: list[dict[str, Any]]) -> tuple[list[str], list[list[Any]]]:
    """The headers and the rows for the products of a result."""
    headers = [*INPUTS, *FIGURES]
    extras = list(dict.fromkeys(header for product in products for header in product.get("extra", ())))
    for extra in extras:
        header, meaning = extra, FIELDS.meaning(extra)
        # Another header for the name, such as SKU, is outranked by ours and can stay.
        if key(extra) in FIGURES or (meaning and (meaning[0] != "name" or meaning[1] == 0)):
            header = CARRIED + header
        while header in headers or (header != extra and header in extras):
            header = CARRIED + header
        headers.append(header)
    rows = [
        [product.get(name) for name in INPUTS + FIGURES]
        + [json_cell(product.get("extra", {}).get(extra)) for extra in extras]
        for product in products
    ]
    return headers, rows
