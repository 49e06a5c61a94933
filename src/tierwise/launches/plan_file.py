"""Plan files: a launch's schedule as a table, with a row for each product in each phase.

Its products take their qualities and costs from the catalog.
"""

import json
import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from difflib import get_close_matches
from typing import Any

import numpy as np

from tierwise.core.arrays import Floats, Ints
from tierwise.core.messages import Message, fault, found_in, joined, message_of
from tierwise.errors import InputError
from tierwise.files.catalogs.columns import FIELDS as CATALOG
from tierwise.files.exports.result import csv_bytes, json_bytes
from tierwise.files.exports.sheets import Sheet, workbook
from tierwise.launches.keywords import MOST_PERIODS
from tierwise.launches.plan import Phase, Plan
from tierwise.model.catalog import Catalog, rows_of
from tierwise.tables.fields import Fields
from tierwise.tables.options import DEFAULTS, ReadOptions
from tierwise.tables.problems import printable, quoted
from tierwise.tables.read import Table, Upload, read_table

HEADERS = ("phase", "periods", "name", "price")
FIELDS = Fields(
    "the plan",
    {
        "phase": ("stage", "step"),
        "periods": ("length", "duration", "days", "weeks", "months", "quarters", "years"),
        "name": CATALOG.synonyms["name"],
        "price": CATALOG.synonyms["price"],
    },
    layouts=(HEADERS,),
    labels=("name", "phase"),
    exported=HEADERS,
)
MOST_PHASES, MOST_ROWS = 120, 5000
"""Of a seller's own plan: ten years with new prices every month. Each phase is simulated and checked for safety."""
_FOR_EVER = ("for ever", "forever", "inf", "∞", "ongoing", "-", "–", "—")
_MOST_JSON_BYTES = 20_000_000
"""A saved launch with the longest timeline is a quarter of this."""


def load_plan(source: Any, catalog: Catalog, options: ReadOptions = DEFAULTS) -> tuple[Plan, tuple[str, ...]]:
    """The plan in anything that `read_table` takes, or in a launch's `to_dict()` or its `phases`; and any warnings."""
    try:
        table = read_table(_as_table(source), FIELDS, options)
    except InputError as error:
        # The option that names a column serves the catalog, so the reader's advice to use it would not help here.
        if missing := [one for one in found_in(message_of(error), Message) if one.code == "missing-column"]:
            words, remedy = "the column '{name}' is missing.", "Add it, or rename the one that holds it."
            lines = [Message(one.code, words, remedy, at=one.place, name=one.values["name"]) for one in missing]
            raise InputError(joined("\n", lines)) from None
        raise
    if not len(table):
        raise InputError(
            f"{table.source} has no phases. Add a row for each product in each phase: {', '.join(HEADERS)}."
        )
    phase = _phase_numbers(table)
    if len(table) > MOST_ROWS or phase[-1] >= MOST_PHASES:
        raise InputError(
            f"{table.source} has {phase[-1] + 1:,} phases in {len(table):,} rows, and a plan may have {MOST_PHASES} in "
            f"{MOST_ROWS:,}. Join some phases."
        )
    product, price = _products(table, catalog, phase), table.numbers("price", empty=True)
    table.check()
    table.reject("price", (product >= 0) & np.isnan(price), "must be the product's price in this phase")
    table.reject("name", table.empty("name") & ~np.isnan(price), "must name the product that has this price")
    table.reject("price", np.abs(price) > 1e100, "must be a price that could be charged")
    periods = _periods(table, phase)
    table.check()
    plan = []
    for number, length in enumerate(periods):
        rows = np.flatnonzero((phase == number) & (product >= 0))
        rows = rows[np.lexsort((rows_of(catalog)[product[rows]], catalog.quality[product[rows]]))]
        plan.append(Phase(catalog.take(product[rows], price[rows] + 0.0), length))
    return tuple(plan), tuple(table.notes)


def _as_table(source: Any) -> Any:
    """A saved launch nests its products in its phases, so it is laid out as a plan file first."""
    value, name = source, "the plan"
    if isinstance(source, str | os.PathLike) and str(source).lower().endswith(".json"):
        # Whatever goes wrong here, the table reader meets again and explains.
        with suppress(OSError, ValueError, RecursionError), open(os.path.expanduser(source), "rb") as file:
            value, name = json.loads(file.read(_MOST_JSON_BYTES)), printable(os.fspath(source))
    phases = value.get("phases") if isinstance(value, Mapping) else value
    if not (isinstance(phases, list) and any(isinstance(one, Mapping) and "products" in one for one in phases)):
        return source
    for number, phase in enumerate(phases, 1):
        products = phase.get("products") if isinstance(phase, Mapping) else None
        if not (isinstance(products, list) and all(isinstance(product, Mapping) for product in products)):
            raise InputError(f"{name}, phase {number}: needs 'products', a list with a name and a price for each.")
    rows = [dict(zip(HEADERS, row, strict=True)) for row in _plan_rows(phases)]
    return rows if value is source else Upload(name, json.dumps(rows).encode())


def _phase_numbers(table: Table) -> Ints:
    """From 0, for each row. A row whose phase is empty belongs to the one above, as under a merged cell."""
    labels, numbers, seen = table.strings("phase"), np.zeros(len(table), np.intp), dict[str, int]()
    for index, label in enumerate(labels):
        numbers[index] = seen.setdefault(label.casefold(), len(seen)) if label else len(seen) - 1
    table.reject("phase", (numbers < 0) & (np.arange(len(table)) == 0), "must say which phase this is, such as 1")
    backwards = np.diff(numbers, prepend=-1) < 0
    with suppress(ValueError):
        backwards |= np.diff(np.array([float(label) for label in seen] or [0.0])[numbers], prepend=-np.inf) < 0
    table.reject("phase", backwards, "must follow the order of the phases, with each one's rows together")
    table.check()
    return numbers


def _products(table: Table, catalog: Catalog, phase: Ints) -> Ints:
    """Each row's place in the catalog, or -1."""
    exact = {name: index for index, name in enumerate(catalog.all_names())}
    folded: dict[str, int] = {}
    for name, index in exact.items():
        folded[name.casefold()] = -1 if name.casefold() in folded else index
    names = table.strings("name")
    product = np.array([exact.get(name, folded.get(name.casefold(), -1)) if name else -1 for name in names], np.intp)
    for index in np.flatnonzero((product < 0) & ~table.empty("name"))[:1].tolist():
        close = get_close_matches(names[index], list(exact)[:5000], n=1)
        raise fault(
            "not-in-catalog",
            "{name} is not in {catalog}.",
            "Did you mean {close}?" if close else "Add it there, with its quality and cost.",
            at=table.place(index, "name"),
            name=quoted(names[index]),
            catalog=catalog.source,
            close=quoted(close[0]) if close else None,
        )
    repeated = np.ones(len(table), bool)
    repeated[np.unique(np.c_[phase, product], axis=0, return_index=True)[1]] = False
    table.reject("name", repeated & (product >= 0), "must be a product that this phase does not list already")
    return product


def _periods(table: Table, phase: Ints) -> list[int | None]:
    """The length of each phase, which one of its rows must give, and the others may repeat. The last need have none."""
    given: Floats = table.numbers("periods", empty=True, blank=_FOR_EVER)
    filled = ~np.isnan(given)
    table.reject("periods", filled & ((given < 1) | (given % 1 > 0)), "must be a whole number, 1 or more")
    table.check()
    lengths: list[int | None] = []
    for number in range(phase[-1] + 1):
        rows = phase == number
        values = given[rows & filled]
        if len(values):
            table.reject(
                "periods", rows & filled & (given != values[0]), f"must be {values[0]:g}, as above in this phase"
            )
        elif number < phase[-1]:
            table.reject(
                "periods", rows & (np.cumsum(rows) == 1), "must give the phase's length: only the last may have none"
            )
        lengths.append(int(values[0]) if len(values) else None)
    if (total := sum(length or 0 for length in lengths)) > MOST_PERIODS:
        raise InputError(
            f"{table.source}: the phases last {total:,.6g} periods, and {MOST_PERIODS:,} is the most. "
            "Use a longer period, such as months for days."
        )
    return lengths


def _plan_rows(phases: Sequence[Mapping[str, Any]]) -> list[list[Any]]:
    """The rows for the `phases` of a launch's `to_dict()`. A phase with nothing on sale has one, with no product."""
    return [
        [number, phase.get("periods"), product.get("name"), product.get("price")]
        for number, phase in enumerate(phases, 1)
        for product in phase["products"] or [{}]
    ]


def plan_bytes(launch: dict[str, Any], suffix: str) -> bytes:
    """`Launch.to_dict()` as JSON, or its plan as CSV or a workbook. `load_plan` reads each back exactly."""
    if suffix == ".json":
        return json_bytes(launch)
    rows = _plan_rows(launch["phases"])
    if suffix == ".xlsx":
        return workbook([Sheet("Plan", [(header, None) for header in HEADERS], rows)])
    return csv_bytes([HEADERS, *rows])
