"""Read today's lineup, taking from the catalog whatever it leaves out."""

from dataclasses import replace
from difflib import get_close_matches
from typing import Any

import numpy as np

from tierwise.errors import InputError
from tierwise.files.catalogs.columns import FIELDS
from tierwise.model.catalog import Catalog
from tierwise.tables.options import DEFAULTS, ReadOptions
from tierwise.tables.problems import SHOWN, quoted
from tierwise.tables.read import read_table

_FIELDS = replace(FIELDS, what="today's lineup", layouts=(("name", "price"), ("quality", "cost", "price")))


def load_current(source: Any, catalog: Catalog, options: ReadOptions = DEFAULTS) -> Catalog:
    """A row needs a price, and either a name from the catalog or a quality and a cost. Its own figures come first."""
    if isinstance(source, Catalog):
        return source
    table = read_table(source, _FIELDS, options)
    price, empty = table.numbers("price"), np.full(len(table), np.nan)
    quality, cost, fixed_cost = (
        np.array(table.numbers(key, empty=True) if key in table else empty) for key in ("quality", "cost", "fixed_cost")
    )
    if "quality" in table:
        table.reject("quality", quality <= 0, "must be above 0")
    if "fixed_cost" in table:
        table.reject("fixed_cost", fixed_cost < 0, "must be 0 or more")
    table.check()
    names = table.strings("name") if "name" in table else [""] * len(table)
    known = {catalog.name(index): index for index in range(len(catalog))}
    folded: dict[str, list[int]] = {}
    for name, index in known.items():
        folded.setdefault(name.casefold(), []).append(index)
    problems: list[str] = []
    for at, name in enumerate(names):
        matches = [known[name]] if name in known else folded.get(name.casefold(), [])
        if len(matches) == 1:
            names[at] = catalog.name(matches[0])
            for own, column in ((quality, catalog.quality), (cost, catalog.cost), (fixed_cost, catalog.fixed_cost)):
                if column is not None and np.isnan(own[at]):
                    own[at] = column[matches[0]]
        elif np.isnan(quality[at] + cost[at]) and len(problems) < SHOWN:
            close = get_close_matches(name, list(known)[:5000], n=1)
            advice = f"Did you mean {quoted(close[0])}? If not, give" if close else "Give"
            problems.append(
                f"{table.source}, row {table.row(at)}: {quoted(name)} is not in the catalog. "
                f"{advice} its quality and cost in columns of those names."
            )
    if problems:
        raise InputError("\n".join(problems))
    named = np.array([name or f"Today's row {table.row(at)}" for at, name in enumerate(names)], dtype=object)
    return Catalog(quality, cost, price, fixed_cost, names=named, source=table.source, notes=tuple(table.notes))
