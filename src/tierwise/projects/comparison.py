"""Pinned answers side by side."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from tierwise.core.keywords import Solving, pick
from tierwise.files.markets import load_market
from tierwise.projects.job import about
from tierwise.projects.read import Keys, Scenario
from tierwise.projects.scenarios import Figures, Offer
from tierwise.report import text
from tierwise.report.page import Caution, Section, credit, page
from tierwise.report.parts import Grid
from tierwise.search.rounding import decimals_in
from tierwise.sweeps.report.labels import in_words

_MOST_DIFFERENCES = 30
_MOST_ACROSS = 3
"""Scenarios in one table. More do not fit beside the inputs, nor in print."""
_COLUMNS = {
    "quality": "Quality",
    "cost": "Cost",
    "price": "Listed price",
    "required": "Kept on sale",
    "min_price": "Lowest price",
    "max_price": "Highest price",
    "fixed_cost": "Fixed cost",
}
_SHARES = ("start", "users", "reach", "min_network", "max_change")
_OTHER_MARKETS = "These scenarios assume different markets, so the one that earns most need not be the best choice."
_PROOFS = {"optimal": "Optimal", "within_tolerance": "Within a millionth"}
_CHOICES = {"given": "As listed", "optimize": "Optimized"}


class Pinned(NamedTuple):
    name: str
    market: dict[str, Any]
    """As `Market.to_dict()` gives it."""
    options: dict[str, Any]
    figures: Figures
    catalog: list[Keys] | None
    books: Keys | None


def report(scenarios: Sequence[Scenario]) -> str:
    return page("Scenarios side by side", sections(scenarios, ""), credit())


def sections(scenarios: Sequence[Scenario], title: str) -> list[Section]:
    if not scenarios:
        return []
    with about("scenarios"):
        pinned = [
            Pinned(
                one.name,
                load_market(one.market or {}).to_dict(),
                pick(Solving, one.options or {}),
                one.figures,
                one.catalog,
                one.books,
            )
            for one in scenarios
        ]
    headers = [text.safe(one.name) for one in pinned]
    differences = list(_differences(pinned))
    parts = [
        Caution(_OTHER_MARKETS) if any(one.market != pinned[0].market for one in pinned) else None,
        *_tables(["Outcome", *headers], list(_outcomes(pinned))),
        *_tables(["Price, and customers", *headers], list(_prices(pinned))),
        *_tables(["Where they differ", *headers], differences[:_MOST_DIFFERENCES]),
        f"They differ in {more:,} more inputs." if (more := len(differences) - _MOST_DIFFERENCES) > 0 else None,
        *map(Caution, _warnings(pinned)),
    ]
    return [Section(title, parts)]


def _tables(headers: list[str], rows: list[list[str]]) -> Iterator[Grid]:
    """As many as it takes for each to fit on a page, and about equally wide."""
    count = len(headers) - 1
    width = math.ceil(count / math.ceil(count / _MOST_ACROSS))
    for first in range(1, count + 1, width) if rows else ():
        head, *body = ([line[0], *line[first : first + width]] for line in (headers, *rows))
        yield Grid(head, body)


def _warnings(pinned: Sequence[Pinned]) -> Iterator[str]:
    warned: dict[str, list[str]] = {}
    for one in pinned:
        for warning in one.figures.warnings:
            warned.setdefault(warning, []).append(f"“{one.name}”")
    for warning, names in warned.items():
        yield text.safe(warning if len(names) == len(pinned) else f"{text.listing(names)}: {warning}")


def _outcomes(pinned: Sequence[Pinned]) -> Iterator[list[str]]:
    first, scale = pinned[0], max(max(one.figures.revenue, abs(one.figures.profit)) for one in pinned) or None

    def row(label: str, cell: Callable[[Pinned], str]) -> list[str]:
        return [label, *map(cell, pinned)]

    def gain(one: Pinned) -> str:
        more = one.figures.profit - first.figures.profit
        sign = "+" if more > 0 else ""
        comparable = one is not first and _unit(one) == _unit(first)
        return sign + text.money(more, scale) if comparable else ""

    units = set(map(_unit, pinned))
    unit = f" ({_unit(first)})" if len(units) == 1 and _unit(first) else ""
    yield row(f"Profit{unit}", lambda one: text.money(one.figures.profit, scale))
    if len(pinned) > 1:
        yield row(f"Gain over “{text.safe(first.name)}”", gain)
    yield row(f"Revenue{unit}", lambda one: text.money(one.figures.revenue, scale))
    if len(units) > 1:
        yield row("Money in", _unit)
    yield row("Customers", lambda one: _customers(one, one.figures.network_size * one.market["size"]))
    yield row("Customers who pay", lambda one: text.percent(one.figures.paying_share))
    if any(one.figures.critical_mass > 0 for one in pinned):
        yield row("Critical mass", lambda one: _customers(one, one.figures.critical_mass * one.market["size"]))
    yield row("Products on sale", lambda one: f"{one.figures.offered:,}")
    yield row("Nearness to the best", lambda one: _PROOFS.get(one.figures.status) or _gap(one.figures.gap))


def _gap(gap: float | None) -> str:
    return "Not proven" if gap is None else f"Within {text.percent(gap)}"


def _unit(one: Pinned) -> str:
    return text.unit(one.market.get("currency"), one.market.get("period")).strip()


def _customers(one: Pinned, count: float) -> str:
    return text.percent(count) if one.market["size"] == 1 else text.count(count)


def _rank(offer: Offer) -> float:
    return offer.price if offer.quality is None else offer.quality


def _prices(pinned: Sequence[Pinned]) -> Iterator[list[str]]:
    offers = [{offer.name: offer for offer in one.figures.products} for one in pinned]
    every = sorted((offer for lineup in offers for offer in lineup.values()), key=_rank)
    for name in dict.fromkeys(offer.name for offer in every):
        cells = [text.safe(name)]
        for one, lineup in zip(pinned, offers, strict=True):
            if offer := lineup.get(name):
                price = text.price(offer.price, decimals_in(one.market.get("currency")))
                cells.append(f"{price} ({_customers(one, offer.customers)})")
            else:
                cells.append("not offered" if one.figures.offered == len(lineup) else "not listed")
        yield cells


def _differences(pinned: Sequence[Pinned]) -> Iterator[list[str]]:
    catalogs = list(dict.fromkeys(one.figures.catalog for one in pinned))
    yield from _of_books(pinned)
    if of_products := list(_of_products(pinned)):
        yield from of_products
    elif len(catalogs) > 1:
        yield ["List of products", *(f"Version {catalogs.index(one.figures.catalog) + 1}" for one in pinned)]
    rivals = [text.safe(", ".join(rival["name"] for rival in one.market.get("rivals", ()))) for one in pinned]
    if other_rivals := len(set(rivals)) > 1:
        yield ["Rivals", *(names or "none" for names in rivals)]
    unlisted = {"rivals": None} if other_rivals else {}
    settings = [dict(_leaves("", one.options | one.market | unlisted)) for one in pinned]
    markets = {key: one.market for one, own in zip(pinned, settings, strict=True) for key in own}
    for key, market in markets.items():
        values = [own.get(key) for own in settings]
        if any(value != values[0] for value in values):
            yield [text.safe(in_words(key, market)), *(_setting(key, value) for value in values)]


def share_lost(elasticity: float) -> float:
    """Of the paying customers, if all prices rose by 10%. The app asks for the elasticity so."""
    return float(1 - 1.1**-elasticity)


def _of_books(pinned: Sequence[Pinned]) -> Iterator[list[str]]:
    if not all(one.books for one in pinned):
        return
    books = [one.books or {} for one in pinned]
    elasticities = [one.get("elasticity") or one.get("elasticity_shown") for one in books]
    lost = [
        text.percent(share_lost(one)) if isinstance(one, int | float) and one > 0 else "not given"
        for one in elasticities
    ]
    if len(set(lost)) > 1:
        yield ["Would leave if prices rose by 10%", *lost]


def _of_products(pinned: Sequence[Pinned]) -> Iterator[list[str]]:
    if any(one.catalog is None for one in pinned):
        return
    catalogs = [
        {str(row.get("name") or f"Row {number}"): row for number, row in enumerate(one.catalog or (), 1) if row}
        for one in pinned
    ]
    for name in dict.fromkeys(name for catalog in catalogs for name in catalog):
        rows = [catalog.get(name) for catalog in catalogs]
        if None in rows:
            yield [text.safe(name), *("not listed" if row is None else "listed" for row in rows)]
        for key, label in _COLUMNS.items():
            cells = ["" if row is None else _cell(key, row.get(key)) for row in rows]
            if len(set(filter(None, cells))) > 1:
                yield [f"{label}: {text.safe(name)}", *cells]


def _cell(key: str, value: Any) -> str:
    if key == "required":
        return "yes" if value else "no"
    return text.number(value) if isinstance(value, int | float) else "none"


def _leaves(key: str, value: Any) -> Iterator[tuple[str, Any]]:
    """Each single setting, under the key that a sweep would vary it by."""
    if isinstance(value, dict):
        for name, item in value.items():
            yield from _leaves(f"{key}.{name}" if key else name, item)
    elif isinstance(value, list) and value and isinstance(value[0], dict):
        for number, item in enumerate(value, 1):
            yield from _leaves(f"{key}[{number}]", item)
    elif value is not None:
        yield key, value


def _setting(key: str, value: Any) -> str:
    if isinstance(value, list):
        return text.number(value[0]) + (f" and {len(value) - 1:,} more" if len(value) > 1 else "")
    if isinstance(value, int | float):
        return f"{text.number(100 * value)}%" if key.rpartition(".")[2] in _SHARES else text.number(value)
    return "none" if value is None else _CHOICES.get(value, value) if key == "prices" else text.safe(str(value))
