"""Read today's lineup and its customers, taking from the catalog whatever it leaves out."""

import re
from collections.abc import Mapping
from dataclasses import replace
from difflib import get_close_matches
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tierwise.core.arrays import Floats, Ints
from tierwise.core.messages import Message, Place, joined
from tierwise.errors import InputError
from tierwise.files.catalogs.columns import FIELDS, SALES
from tierwise.files.catalogs.features import claim_features, empty_as_absent, read_features, with_features
from tierwise.files.catalogs.prices import choose_price
from tierwise.files.catalogs.units import require_one_unit
from tierwise.model.catalog import Catalog
from tierwise.model.market import Market, demand_for
from tierwise.results.checks.today import CUSTOMERS, HEADERS
from tierwise.tables.chronology import in_order
from tierwise.tables.options import DEFAULTS, ReadOptions
from tierwise.tables.problems import SHOWN, listed, quoted
from tierwise.tables.read import Table, read_table

_FIELDS = replace(FIELDS, what="today's lineup", layouts=(("name", "price"), ("quality", "cost", "price")))
PART_PAID = "part_paid"
"""A column of saved advice: the average price over the list price. The books and the market hold the average."""
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,]\d{3})+")
"""Customers come whole, so 46,000 and 46.000 are the same count under either decimal mark."""


def load_current(
    source: Any, catalog: Catalog, options: ReadOptions = DEFAULTS, *, market: Market | None = None
) -> Catalog:
    """A row needs a price, and either a name from the catalog or figures of its own, which come first."""
    if isinstance(source, Catalog):
        return source if market is None else with_features(source, demand_for(market).features)
    return _completed(read_lineup(source, options, market), catalog, market)


def read_lineup(source: Any, options: ReadOptions, market: Market | None, *, proposed: bool = False) -> Catalog:
    """A price list as it stands: NaN for each figure that it leaves out, and "" for a name."""
    table = read_table(source, replace(_FIELDS, what="the proposed prices") if proposed else _FIELDS, options)
    valued = () if market is None else demand_for(market).features
    claim_features(table, valued)
    choose_price(table)
    require_one_unit(table)
    _skip_earlier_periods(table)
    _skip_candidates(table, unpriced_only=proposed)
    price = table.numbers("price")
    if proposed and PART_PAID in table.headers:
        price = price * table.numbers(table.position(PART_PAID))
    quality, cost, fixed_cost = (
        table.numbers(key, empty=True) if key in table else np.full(len(table), np.nan)
        for key in ("quality", "cost", "fixed_cost")
    )
    if "quality" in table:
        table.reject("quality", quality <= 0, "must be above 0")
    if "fixed_cost" in table:
        table.reject("fixed_cost", fixed_cost < 0, "must be 0 or more")
    features = read_features(table, valued)
    table.check()
    names = np.array(table.strings("name") if "name" in table else [""] * len(table), dtype=object)
    others = {table.headers[position]: table.cells(position) for position in table.others()}
    counts, notes = (None, []) if proposed else _counts(others, table.source, table.rows)
    extra = {} if counts is None else {CUSTOMERS: counts}
    lineup = Catalog(quality, cost, price, fixed_cost, names=names, rows=table.rows, extra=extra, features=features)
    return replace(lineup, source=table.source, notes=(*table.notes, *notes))


def _completed(lineup: Catalog, catalog: Catalog, market: Market | None) -> Catalog:
    """With whatever it leaves out taken from the catalog's product of the same name."""
    names = lineup.all_names()
    quality, cost, fixed_cost = lineup.quality.copy(), lineup.cost.copy(), lineup.fixed_costs(np.nan)
    features = {name: np.full(len(lineup), np.nan) for name in catalog.features}
    features |= {name: amounts.copy() for name, amounts in lineup.features.items()}
    inherited = [(quality, catalog.quality), (cost, catalog.cost), (fixed_cost, catalog.fixed_cost)]
    inherited += [(features[name], amounts) for name, amounts in catalog.features.items()]
    needs_quality = market is None or demand_for(market).needs_quality
    known = {catalog.name(index): index for index in range(len(catalog))}
    folded: dict[str, list[int]] = {}
    for name, index in known.items():
        folded.setdefault(name.casefold(), []).append(index)
    problems: list[str] = []
    for at, name in enumerate(names):
        matches = [known[name]] if name in known else folded.get(name.casefold(), [])
        if len(matches) == 1:
            names[at] = catalog.name(matches[0])
            for own, column in inherited:
                if column is not None and np.isnan(own[at]):
                    own[at] = column[matches[0]]
        elif (np.isnan(cost[at]) or (needs_quality and np.isnan(quality[at]))) and len(problems) < SHOWN:
            close = get_close_matches(name, list(known)[:5000], n=1)
            advice = f"Did you mean {quoted(close[0])}? If not, give" if close else "Give"
            problem = Message(
                "not-in-catalog",
                "{name} is not in the catalog.",
                "{advice} its {what} and cost in columns of those names.",
                at=Place(lineup.source, lineup.row(at)),
                name=quoted(name),
                advice=advice,
                what="quality" if needs_quality else "features",
            )
            problems.append(problem)
    if problems:
        raise InputError(joined("\n", problems))
    named = np.array([name or f"Today's row {lineup.row(at)}" for at, name in enumerate(names)], dtype=object)
    figures: dict[str, Any] = {"quality": quality, "cost": cost, "fixed_cost": fixed_cost}
    return replace(lineup, names=named, rows=None, features=empty_as_absent(features), **figures)


def _skip_earlier_periods(table: Table) -> None:
    """The sales that `calibrate` reads may hold several periods, of which the latest is today."""
    periods = [at for at in table.others() if (SALES.meaning(table.headers[at]) or ("",))[0] == "period"]
    if periods and "name" in table and len(set(table.strings("name"))) < len(table):
        labels = np.array([label.casefold() for label in table.strings(periods[0])])
        distinct = list(dict.fromkeys(labels[::-1].tolist()))[::-1]
        table.skip(labels != distinct[in_order(distinct).places[-1]], "an earlier period")


def _skip_candidates(table: Table, *, unpriced_only: bool) -> None:
    """Beside rows with a count of customers, one with none is not on sale: `calibrate` lists candidates so."""
    for position in (at for at in table.others() if table.headers[at] == CUSTOMERS):
        empty = table.empty(position) & table.empty("price") if unpriced_only else table.empty(position)
        if empty.any() and not empty.all():
            table.skip(empty, f"not on sale today, with '{CUSTOMERS}' empty")


def without_unpriced_candidates(lineup: Catalog) -> Catalog:
    """A lineup with counts of customers, less its rows that have neither a price nor a count."""
    counts = _counts(lineup.extra, lineup.source, lineup.rows)[0] if lineup.extra else None
    if counts is None or lineup.price is None or not (unsold := np.isnan(counts) & np.isnan(lineup.price)).any():
        return lineup
    names = listed([lineup.name(index) for index in np.flatnonzero(unsold).tolist()])
    note = f"{lineup.source}: left out as not on sale, with no price and no customers: {names}."
    return replace(lineup, notes=(*lineup.notes, note)).take(np.flatnonzero(~unsold))


def with_todays_rows(catalog: Catalog) -> tuple[Catalog, Catalog | None]:
    """The catalog with any warning on its customers, and today's lineup: its rows that have a price and a count."""
    if catalog.price is None or not catalog.extra:
        return catalog, None
    counts, notes = _counts(catalog.extra, catalog.source, catalog.rows)
    if counts is None or not len(rows := np.flatnonzero(~np.isnan(counts + catalog.price))):
        return replace(catalog, notes=(*catalog.notes, *notes)), None
    return catalog, replace(catalog, extra={CUSTOMERS: counts}, notes=()).take(rows)


def _counts(columns: Mapping[str, NDArray[Any]], source: str, rows: Ints | None) -> tuple[Floats | None, list[str]]:
    """Any other column is carried along unread, so one that holds no counts is never an error."""
    ranked = sorted((meaning[1], header) for header in columns if (meaning := HEADERS.meaning(header)))
    if not ranked:
        return None, []
    header = ranked[0][1]
    given = columns[header].tolist()
    cells = [
        re.sub("[.,]", "", one) if isinstance(one, str) and _GROUPED.fullmatch(one.strip()) else one for one in given
    ]
    # A second column keeps a row whose cell is empty from being skipped.
    table = read_table({CUSTOMERS: cells, "place": list(range(len(cells)))}, HEADERS)
    counts = np.array(table.glance(CUSTOMERS), dtype=float)
    if len(counts) != len(cells) or not (counts > 0).any():  # words such as "small firms", or nothing sold yet
        return None, []
    for at in np.flatnonzero(~(table.empty(CUSTOMERS) | (np.isfinite(counts) & (counts >= 0))))[:1].tolist():
        return None, [
            f"{source}, row {at + 1 if rows is None else rows[at]}, column {quoted(header)}: {quoted(str(given[at]))} "
            "is not a count, so the market was not checked against today's sales. Write it in digits."
        ]
    return counts, []
