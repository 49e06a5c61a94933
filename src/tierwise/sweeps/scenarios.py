"""A grid of scenarios. Each is made from its number when it is needed, so the grid itself takes no memory."""

import json
import math
import os
from collections.abc import Iterable, Mapping, Set, Sized
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple, cast

import numpy as np

from tierwise.core.messages import Key, label, phrase
from tierwise.errors import InputError
from tierwise.files.catalogs.read import load_catalog
from tierwise.model.catalog import Catalog
from tierwise.model.demand import KINDS, kind_of
from tierwise.model.market import Market, demand_for, parse_market
from tierwise.model.options import Options
from tierwise.sweeps.products import Cell, cells_of, with_cells
from tierwise.sweeps.settings import OPTIONS, Base, full_names
from tierwise.sweeps.values import VARY, typed_list, typed_range

MOST_SCENARIOS = 10_000_000


class Axis(NamedTuple):
    key: str
    values: list[Any]
    labels: list[Any]
    """The values as strict JSON can hold them."""


@dataclass(frozen=True, eq=False)
class Scenarios:
    """Numbered from 0, with the last key changing fastest."""

    catalog: Catalog
    base: Base
    options: Options
    axes: list[Axis]
    cells: dict[str, Cell]
    """Where in the catalog each product's key belongs."""

    def __len__(self) -> int:
        return math.prod(len(axis.values) for axis in self.axes)

    def _places(self, number: int) -> list[tuple[Axis, int]]:
        places = np.unravel_index(number, [len(axis.values) for axis in self.axes])
        return list(zip(self.axes, map(int, places), strict=True))

    def settings(self, number: int) -> dict[str, Any]:
        return {axis.key: axis.labels[place] for axis, place in self._places(number)}

    def problem(self, number: int) -> tuple[Catalog, Market, Options]:
        """Raises InputError."""
        values = {axis.key: axis.values[at] for axis, at in self._places(number)}
        catalog = with_cells(self.catalog, self.cells, values)
        market, options = self.base.changed(self.options, values)
        if not values.keys().isdisjoint(KINDS):  # other customers may value other columns
            catalog = load_catalog(catalog, market=market)
        return *self.base.scaled(catalog, market, values), options

    def notes(self) -> list[str]:
        keys, has_network = {axis.key for axis in self.axes}, "network" in self.base.keys
        notes: list[str] = []
        if "fixed_cost" in keys and self.catalog.fixed_cost is not None:
            own = f" leaves alone the products that have their own in {self.catalog.source}."
            notes.append("Varying " + Key("fixed_cost") + own)
        if "network.strength" in keys and not has_network and not keys & {"network.form", "network.curve"}:
            notes.append("The market has no [network] section, so the network effect is additive and linear.")
        return notes


def scenarios(catalog: Catalog, market: Market, options: Options, vary: Any) -> Scenarios:
    """Raises InputError for what is wrong with the whole grid. A bad value fails only its own scenarios."""
    if not isinstance(vary, Mapping) or not vary:
        raise InputError("vary must be a dict from keys to their values, as in {'network.strength': [0, 200, 400]}.")
    base = Base.of(market)
    keys = full_names(vary, base, VARY)
    for key in keys:
        if key in OPTIONS and getattr(options, key) != getattr(Options(), key):
            raise InputError(label(key) + " is both set and varied. Keep one.")
        if key == "fixed_cost" and catalog.fixed_cost is not None and not np.isnan(catalog.fixed_cost).any():
            fault = "Varying {} would change nothing: every product in {} has its own. "
            remedy = "Remove that column, or empty the cells that should vary."
            raise InputError(phrase(fault + remedy, Key(key), catalog.source))
        if key == "network.start" and "network" not in base.keys and "network.strength" not in keys:
            raise InputError("Varying " + Key(key) + " would change nothing: the market has no [network]. Add one.")
    cells = cells_of(catalog, keys)
    counted = [_counted(key, given) for key, given in zip(keys, vary.values(), strict=True)]
    if (total := math.prod(count for count, _ in counted)) > MOST_SCENARIOS:
        raise InputError(VARY + f" makes {total:,} scenarios, and the limit is {MOST_SCENARIOS:,}. Use fewer values.")
    axes = [_axis(key, values) for key, (_, values) in zip(keys, counted, strict=True)]
    return Scenarios(catalog, base, options, axes, cells)


def _axis(key: str, given: Iterable[Any]) -> Axis:
    if key in KINDS and kind_of(key).is_table:  # each is read once, and known to a checkpoint by its content
        tables = list(given)
        sections = [demand_for(parse_market({key: table}, VARY, Path())).section for table in tables]
        return Axis(key, sections, [_table_label(table, number) for number, table in enumerate(tables, 1)])
    values = [value.tolist() if isinstance(value, np.generic | np.ndarray) else value for value in given]
    return Axis(key, values, [_label(value, number) for number, value in enumerate(values, 1)])


def _counted(key: str, given: Any) -> tuple[int, Iterable[Any]]:
    """The number of a key's values, and the values. A range's are not made until they are read."""
    if isinstance(given, str) and key in KINDS:  # paths, which may hold a colon or look like numbers
        given = [path.strip() for path in given.split(",")]
    if isinstance(given, str):
        return typed_range(key, given) if ":" in given else _counted(key, typed_list(key, given))
    # A set has no order, so a resumed run could number its scenarios differently.
    if not isinstance(given, Iterable) or isinstance(given, Mapping | Set | bytes) or getattr(given, "ndim", 1) == 0:
        raise InputError(VARY + f": {key!r} needs a list of values, not {type(given).__name__}.")
    try:
        count = len(cast(Sized, given))
    except (TypeError, OverflowError):  # an iterator, which may never end, or a range too long to have a length
        given = list(islice(given, MOST_SCENARIOS + 1))
        if (count := len(given)) > MOST_SCENARIOS:
            raise InputError(VARY + f": {key!r} has over {MOST_SCENARIOS:,} values, the limit. Use fewer.") from None
    if not count:
        raise InputError(VARY + f": {key!r} has no values. Give at least one.")
    return count, given


def _label(value: Any, number: int) -> Any:
    try:
        return json.loads(json.dumps(value, allow_nan=False))
    except (TypeError, ValueError):
        if isinstance(value, float):
            return str(value)
        family = getattr(getattr(value, "dist", None), "name", None)
        return f"{family or getattr(value, '__name__', type(value).__name__)} #{number}"


def _table_label(table: Any, number: int) -> str:
    return os.fspath(table) if isinstance(table, str | os.PathLike) else f"table #{number}"
