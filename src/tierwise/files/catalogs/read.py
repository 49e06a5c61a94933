"""Read a catalog or a lineup."""

from collections import Counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tierwise.core.arrays import Floats
from tierwise.core.messages import Key, Message, Option, Place, fault, joined, phrase
from tierwise.errors import InputError
from tierwise.files.catalogs.columns import FIELDS, FIGURES
from tierwise.files.catalogs.features import FEATURE, claim_features, empty_as_absent, read_features, with_features
from tierwise.files.catalogs.header_hints import header_hints
from tierwise.files.catalogs.prices import choose_price
from tierwise.files.catalogs.shops import skip_rows_without_product, variant_names
from tierwise.files.catalogs.units import require_one_unit
from tierwise.model.catalog import Catalog
from tierwise.model.market import Market, demand_for
from tierwise.tables.cells import objects
from tierwise.tables.fields import Fields, not_needing
from tierwise.tables.options import DEFAULTS, ReadOptions
from tierwise.tables.problems import SHOWN
from tierwise.tables.read import Table, read_table


def load_catalog(
    source: Any, options: ReadOptions = DEFAULTS, *, market: Market | None = None, allow_empty: bool = False
) -> Catalog:
    """The checked products in anything that `read_table` takes. A `Catalog` passes through.

    The `market` says which columns it must hold; without one, a quality.
    `allow_empty` accepts a header with no rows, which is how "offer nothing" is exported.
    """
    if isinstance(source, Catalog):
        return source if market is None else with_features(source, demand_for(market).features)
    table = read_table(source, fields_for(market), options)
    tidy(table, market)
    return build_catalog(table, market=market, allow_empty=allow_empty)


def fields_for(market: Market | None) -> Fields:
    return FIELDS if market is None or demand_for(market).needs_quality else not_needing(FIELDS, ("quality",))


def tidy(table: Table, market: Market | None = None) -> None:
    """Settle which column holds the price and which rows hold products. A batch does so once, for all its groups."""
    if market is not None:
        claim_features(table, demand_for(market).features)
    if table.others():
        choose_price(table)
        skip_rows_without_product(table)


def build_catalog(table: Table, *, market: Market | None = None, allow_empty: bool = False) -> Catalog:
    """The catalog in a table that was read with `fields_for` the market."""
    demand = None if market is None else demand_for(market)
    needs_quality = demand is None or demand.needs_quality
    if not (len(table) or allow_empty):
        needed = "quality and cost" if needs_quality else "cost"
        raise InputError(f"{table.source} has no products. Add a row for each one, with its {needed}.")
    features = read_features(table, demand.features) if demand else {}
    require_one_unit(table)
    if needs_quality and "quality" not in table:
        raise InputError(f"{table.source} has no column 'quality', which this market's customers need. Add it.")
    quality = table.numbers("quality", empty=not needs_quality) if "quality" in table else np.full(len(table), np.nan)
    cost = table.numbers("cost")
    table.reject("quality", quality <= 0, "must be above 0")
    price, fixed_cost = _optional(table, "price"), _optional(table, "fixed_cost")
    low, high = _optional(table, "min_price"), _optional(table, "max_price")
    if fixed_cost is not None:
        table.reject("fixed_cost", fixed_cost < 0, "must be 0 or more")
    if low is not None and high is not None:
        table.reject("min_price", low > high, "must be at most the row's " + Key("max_price"))
    required = table.flags("required") if "required" in table else None
    table.check()
    hints = header_hints(tuple(table.headers), tuple(table.found.items()), tuple(table.currencies.items()))
    return Catalog(
        quality,
        cost,
        price,
        fixed_cost,
        low,
        high,
        required,
        names=_names(table) if "name" in table else None,
        rows=table.rows,
        extra=_extra(table),
        source=table.source,
        notes=(*table.notes, *[f"{table.source}: " + hint for hint in hints]),
        features=empty_as_absent(features),
    )


def require_prices(catalog: Catalog) -> None:
    """Raise `InputError` unless every product has a price."""
    optimize = Option("prices", "optimize", typed="`solve --prices optimize`")
    if catalog.price is None:
        if len(catalog):
            remedy = "Add it, name the one that holds it with {column}, or let {optimize} choose the prices."
            column, words = Option("column", "price=HEADER"), "the column 'price' is missing or empty."
            raise fault("no-prices", words, remedy, at=catalog.source, column=column, optimize=optimize)
        return
    if len(empty := np.flatnonzero(np.isnan(catalog.price))):
        places = [Place(catalog.source, catalog.row(index), "price") for index in empty[:SHOWN]]
        lines: list[str] = [Message("empty-price", "is empty.", at=place) for place in places]
        if len(empty) > SHOWN:
            lines.append(f"… and {len(empty) - SHOWN:,} more.")
        lines.append(phrase("Give every product a price, or let {} choose the prices.", optimize))
        raise InputError(joined("\n", lines))


def _optional(table: Table, field: str) -> Floats | None:
    """A column with nothing in it is as good as absent."""
    if field not in table:
        return None
    values = table.numbers(field, empty=True)
    return None if len(values) and values[0] != values[0] and np.isnan(values).all() else values


def _names(table: Table) -> NDArray[Any]:
    names = variant_names(table)
    # A new name such as "Pro (row 3)" may itself be in the catalog already, so go on until all differ.
    while len(distinct := set(names)) < len(names) or "" in distinct:
        counts = Counter(names)
        rows = range(1, len(names) + 1) if table.rows is None else table.rows.tolist()
        names = [
            f"Row {row}" if not name else f"{name} (row {row})" if counts[name] > 1 else name
            for name, row in zip(names, rows, strict=True)
        ]
    return objects(names)


def _extra(table: Table) -> dict[str, NDArray[Any]]:
    """The columns of features are among them, so that an export carries them too."""
    own = {position for field, position in table.found.items() if not field.startswith(FEATURE)}
    stale, extra = FIGURES if FIELDS.is_export(table.headers) else (), {}
    for position in sorted(set(range(len(table.headers))) - own):
        header = table.headers[position]
        if header not in stale:
            extra[f"{header} (column {position + 1})" if header in extra else header] = table.cells(position)
    return extra
