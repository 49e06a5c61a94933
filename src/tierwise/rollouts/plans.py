"""Today's price list and the proposed one, read and matched plan by plan."""

import json
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import Any, TypeVar

import numpy as np

from tierwise.books.books import folded
from tierwise.core.arrays import Floats, Ints
from tierwise.core.messages import Command, Option, Place, fault
from tierwise.errors import InputError
from tierwise.files.catalogs.columns import FIELDS
from tierwise.files.catalogs.current import read_lineup, with_todays_rows
from tierwise.files.catalogs.features import empty_as_absent, with_features
from tierwise.files.catalogs.read import load_catalog
from tierwise.model.catalog import Catalog
from tierwise.model.market import Market, demand_for
from tierwise.report import text
from tierwise.rollouts.timeline import NOT_ON_SALE, Change
from tierwise.tables.csv_out import BOM
from tierwise.tables.formats.json_text import looks_like_json, parse_json
from tierwise.tables.options import ReadOptions
from tierwise.tables.problems import quoted
from tierwise.tables.source import Upload, held

Read = TypeVar("Read")
MOST_PLANS = 20
"""In each list. The work grows with the cube of their number."""


@dataclass(frozen=True, eq=False)
class Plans:
    today: Catalog
    proposed: Catalog
    every: Catalog
    """The proposed plans, and then those that are withdrawn."""
    place: Ints
    """Of each of today's plans in `every`."""
    notes: list[str]

    def by_plan(self, of_today: Floats, otherwise: float) -> Floats:
        values = np.full(len(self.every), otherwise)
        values[self.place] = of_today
        return values

    def change(self, market: Market) -> Change:
        withdrawn = np.full(len(self.every) - len(self.proposed), NOT_ON_SALE)
        return Change(
            old_price=self.by_plan(self.today.prices, NOT_ON_SALE),
            new_price=np.append(self.proposed.prices, withdrawn),
            cost=self.every.cost,
            fixed_cost=self.every.fixed_costs(market.fixed_cost),
            size=market.size,
            old_cost=self.by_plan(self.today.cost, 0.0),
            old_fixed_cost=self.by_plan(self.today.fixed_costs(market.fixed_cost), 0.0),
        )


def load_plans(proposed: Any, current: Any, catalog: Any, market: Market, reading: ReadOptions) -> Plans:
    """A plan is the same in every table if its name is. What one table leaves out of it is taken from another."""
    (proposed, saved_today), (current, _) = _unpacked(proposed), _unpacked(current)
    others = []
    if catalog is not None:
        catalog = held(catalog)
        others.append(read_where_it_fits(lambda how: load_catalog(catalog, how, market=market), reading))
    if current is None:
        current = _today_in(others) if saved_today is None else saved_today
    old, new = _named_alike(
        _price_list(current, market, reading), _price_list(proposed, market, reading, proposed=True)
    )
    today, new = _filled(old, [*others, new], market), _filled(new, [old, *others], market)
    names = list(dict.fromkeys([*new.all_names(), *today.all_names()]))
    place = np.array(list(map(names.index, today.all_names())), dtype=np.intp)
    every = _gathered(names, [new, today])
    notes = [note for table in (today, new, *others) for note in table.notes]
    return Plans(today, new, every, place, [*notes, *_altered(today, every.take(place))])


def read_where_it_fits(read: Callable[[ReadOptions], Read], reading: ReadOptions) -> Read:
    """A sheet, a column or a cost that the user names applies to the tables that it fits."""
    plain = reading.for_another_table()
    try:
        return read(reading)
    except InputError as error:
        if reading == plain:
            raise
        try:
            return read(plain)
        except InputError:
            raise error from None


def _unpacked(source: Any) -> tuple[Any, Any]:
    """A price list, and today's lineup if that is saved with it, as it is in advice."""
    source = saved = held(source)
    if isinstance(source, Upload) and looks_like_json(data := source.data.removeprefix(BOM)):
        with suppress(InputError, UnicodeError):  # the reader of tables says what is wrong with it
            saved = parse_json(source.name, data)
    if not (isinstance(saved, Mapping) and "schema" in saved and isinstance(saved.get("products"), list)):
        return source, None

    def table(products: list[Any]) -> Any:
        rows = [_as_paid(FIELDS.flatten(product)) for product in products]
        return Upload(source.name, json.dumps(rows).encode()) if isinstance(source, Upload) else rows

    today = saved["today"].get("products") if isinstance(saved.get("today"), Mapping) else None
    return table(saved["products"]), table(today) if isinstance(today, list) else None


def _as_paid(product: Any) -> Any:
    """Advice from a billing export has list prices, but the books and the market hold the average that is paid."""
    if not isinstance(product, Mapping) or "average_price" not in product:
        return product
    paid = product.get("price") if product["average_price"] is None else product["average_price"]
    kept = {key: product[key] for key in ("name", "cost", "fixed_cost", "customers") if key in product}
    return kept | {"price": paid}


def _today_in(catalogs: Sequence[Catalog]) -> Catalog:
    """A catalog's rows that have a price and a count of customers."""
    for catalog in catalogs:
        if (lineup := with_todays_rows(catalog)[1]) is not None:
            return lineup
    option = Option("current", typed="current (--current FILE)")
    raise fault("no-current", "Today's lineup is missing.", "Give its names and prices with {option}.", option=option)


def _price_list(source: Any, market: Market, reading: ReadOptions, *, proposed: bool = False) -> Catalog:
    if isinstance(source, Catalog):
        lineup = with_features(source, demand_for(market).features)
    else:
        lineup = read_where_it_fits(lambda how: read_lineup(source, how, market, proposed=proposed), reading)
    if not 0 < len(lineup) <= MOST_PLANS:
        raise InputError(
            f"{lineup.source} has {len(lineup):,} plans, and a rollout takes 1 to {MOST_PLANS} in each list. "
            "Give a row for each plan that is on sale."
        )
    return replace(lineup, features=empty_as_absent(lineup.features))


def _named_alike(*lists: Catalog) -> list[Catalog]:
    """With each plan spelt as it first is. One with no name is known by its quality and features."""

    def traits(lineup: Catalog, at: int) -> str:
        amounts = sorted((name, column[at]) for name, column in lineup.features.items() if column[at])
        return repr((lineup.quality[at], amounts))

    given = [[""] * len(one) if one.names is None else one.all_names() for one in lists]
    spelling: dict[str, str] = {}
    by_traits: dict[str, str] = {}
    for lineup, names in zip(lists, given, strict=True):
        for at, name in enumerate(names):
            if name:
                by_traits.setdefault(traits(lineup, at), spelling.setdefault(folded(name), name))
    named = []
    for lineup, names in zip(lists, given, strict=True):
        for at, name in enumerate(names):
            place = Place(lineup.source, lineup.row(at))
            if not (name or lineup.features) and np.isnan(lineup.quality[at]):
                raise fault("plan-unnamed", "the plan has no name.", "Give it in a column 'name'.", at=place)
            made_up = f"Plan {len(by_traits) + 1}"
            names[at] = spelling[folded(name)] if name else by_traits.setdefault(traits(lineup, at), made_up)
            if names[at] in names[:at]:
                remedy = "Keep one row for each plan, and give each plan its own name."
                raise fault("plan-twice", "{name} is there twice.", remedy, at=place, name=quoted(names[at]))
        named.append(replace(lineup, names=np.array(names, dtype=object)))
    return named


def _gathered(names: Sequence[str], tables: Sequence[Catalog]) -> Catalog:
    """Each figure comes from the first table that has it. A plan's features come together, from one table."""
    quality, cost, fixed_cost = np.full((3, len(names)), np.nan)
    features = {name: np.zeros(len(names)) for table in tables for name in table.features}
    for table in reversed(tables):
        places = {folded(name): at for at, name in enumerate(table.all_names())}
        columns = ((quality, table.quality), (cost, table.cost), (fixed_cost, table.fixed_costs(np.nan)))
        for plan, name in enumerate(names):
            if (at := places.get(folded(name))) is None:
                continue
            for ours, theirs in columns:
                if not np.isnan(theirs[at]):
                    ours[plan] = theirs[at]
            for feature, amounts in features.items() if table.features else ():
                amounts[plan] = table.features[feature][at] if feature in table.features else 0.0
    return Catalog(quality, cost, fixed_cost=fixed_cost, names=np.array(names, dtype=object), features=features)


def _filled(lineup: Catalog, others: Sequence[Catalog], market: Market) -> Catalog:
    """Raises InputError for a plan that no table describes."""
    found, demand = _gathered(lineup.all_names(), [lineup, *others]), demand_for(market)
    described = {folded(name) for table in (lineup, *others) if table.features for name in table.all_names()}
    for at, name in enumerate(lineup.all_names()):
        lacks = {
            "quality": demand.needs_quality and np.isnan(found.quality[at]),
            "features": described and folded(name) not in described,
            "cost": np.isnan(found.cost[at]),
        }
        if not (missing := [what for what, lacking in lacks.items() if lacking]):
            continue
        remedy = "that to its row, or give a {catalog} that has it."
        if lacks["quality"]:
            remedy += " {calibrate} finds the qualities, and writes such a catalog."
        known = [other for table in others for other in table.all_names() if other not in lineup.all_names()]
        close = get_close_matches(name, known[:5000], n=1)
        raise fault(
            "plan-not-described",
            "no table gives the {what} of {name}.",
            ("Did you mean {close}? If not, add " if close else "Add ") + remedy,
            at=Place(lineup.source, lineup.row(at)),
            what=text.listing(missing),
            name=quoted(name),
            close=quoted(close[0]) if close else "",
            catalog=Option("catalog"),
            calibrate=Command("calibrate"),
        )
    return replace(lineup, quality=found.quality, cost=found.cost, fixed_cost=found.fixed_cost, features=found.features)


def _altered(today: Catalog, proposed: Catalog) -> list[str]:
    """For the same plans in the same order."""
    differs = np.abs(today.quality - proposed.quality) > 0
    for feature, amounts in proposed.features.items():
        differs |= today.features.get(feature, 0.0) != amounts
    if not (names := list(map(today.name, np.flatnonzero(differs).tolist()))):
        return []
    return [
        f"The new list changes the quality or features of {text.some(names)}. "
        "Existing customers get the new version at once, whatever they pay. If they keep the old one, give the new "
        "one another name."
    ]
