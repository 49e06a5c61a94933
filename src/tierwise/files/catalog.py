"""Read a catalog or a lineup."""

from typing import Any

import numpy as np

from tierwise.errors import InputError
from tierwise.files.options import DEFAULTS, ReadOptions
from tierwise.files.table import Fields, Table, read_table
from tierwise.model.catalog import Catalog

_OPTIONAL = ("price", "fixed_cost", "min_price", "max_price")
FIELDS = Fields(
    "the catalog", dict.fromkeys(("name", "quality", "cost", "required", *_OPTIONAL), ()), (("quality", "cost"),)
)


def load_catalog(source: Any, options: ReadOptions = DEFAULTS, *, allow_empty: bool = False) -> Catalog:
    if isinstance(source, Catalog):
        return source
    return build_catalog(read_table(source, FIELDS, options), allow_empty=allow_empty)


def build_catalog(table: Table, *, allow_empty: bool = False) -> Catalog:
    """The catalog in a table that was read with `FIELDS`."""
    quality, cost = table.numbers("quality"), table.numbers("cost")
    table.reject("quality", quality <= 0, "must be above 0")
    optional: dict[str, Any] = {key: table.numbers(key, empty=True) for key in _OPTIONAL if key in table}
    table.check()
    return Catalog(
        quality,
        cost,
        **optional,
        required=table.flags("required") if "required" in table else None,
        names=table.text("name") if "name" in table else None,
        rows=table.rows,
        extra={table.headers[column]: table.cells(column) for column in table.others()},
        source=table.source,
    )


def require_prices(catalog: Catalog) -> None:
    if catalog.price is None or np.isnan(catalog.price).any():
        raise InputError(f"{catalog.source} needs a price in every row.")
