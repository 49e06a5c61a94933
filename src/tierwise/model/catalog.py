"""Candidate products, held as columns."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tierwise.core.arrays import Flags, Floats, Ints

_COLUMNS = ("quality", "cost", "price", "fixed_cost", "min_price", "max_price", "required", "names")


@dataclass(frozen=True, eq=False)
class Catalog:
    """Checked products in the order of their source. Whoever builds one has validated its numbers.

    A column that the source lacks is None. NaN stands for an empty cell in `price`, `fixed_cost`, `min_price` and
    `max_price`. The arrays may belong to the caller, so nothing writes to them.
    """

    quality: Floats
    """NaN throughout where the market's customers need none, and the source has none."""
    cost: Floats
    price: Floats | None = None
    fixed_cost: Floats | None = None
    min_price: Floats | None = None
    max_price: Floats | None = None
    required: Flags | None = None
    names: NDArray[Any] | None = None
    """Text, already told apart where the source repeats a name."""
    rows: Ints | None = None
    """Each product's row number in the source; None means 1, 2, 3 and so on."""
    extra: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    """Other columns by header, carried into exports untouched."""
    source: str = "the catalog"
    """What messages call the table."""
    notes: tuple[str, ...] = ()
    """Warnings from reading it."""
    features: Mapping[str, Floats] = field(default_factory=dict)
    """How much of each feature the products have, under the names that the market gives them."""

    def __len__(self) -> int:
        return len(self.cost)

    @property
    def has_quality(self) -> bool:
        return not np.isnan(self.quality).all() or not len(self)

    @property
    def prices(self) -> Floats:
        """Of a lineup, which has them unless it is empty."""
        return np.empty(0) if self.price is None else self.price

    def row(self, index: int) -> int:
        return int(index + 1 if self.rows is None else self.rows[index])

    def places(self, rows: Ints) -> Ints:
        """The index of the product in each of these rows of the source, all of which the catalog must hold."""
        if self.rows is None:
            return rows - 1
        order = np.argsort(self.rows, kind="stable")  # one pass where the rows are in order, as they mostly are
        return order[np.searchsorted(self.rows, rows, sorter=order)]

    def name(self, index: int) -> str:
        return f"Row {self.row(index)}" if self.names is None else str(self.names[index])

    def all_names(self) -> list[str]:
        return list(map(self.name, range(len(self))))

    def fixed_costs(self, default: float) -> Floats:
        """Each product's fixed cost, with the market's `default` where it has none of its own."""
        if self.fixed_cost is None:
            return np.full(len(self), default, dtype=float)
        return np.where(np.isnan(self.fixed_cost), default, self.fixed_cost)

    def copy(self) -> "Catalog":
        """The same products, with numbers of their own."""
        numbers: dict[str, Any] = {
            key: column.copy() for key in _COLUMNS if key != "names" and (column := getattr(self, key)) is not None
        }
        return replace(self, features={key: amounts.copy() for key, amounts in self.features.items()}, **numbers)

    def take(self, index: Ints, price: Floats | None = None) -> "Catalog":
        """The products at `index`, at new prices if `price` gives one for each of them."""
        columns: dict[str, Any] = {key: column[index] for key in _COLUMNS if (column := getattr(self, key)) is not None}
        if price is not None:
            columns["price"] = price
        rows = index + 1 if self.rows is None else self.rows[index]
        extra = {key: cells[index] for key, cells in self.extra.items()}
        features = {key: amounts[index] for key, amounts in self.features.items()}
        return replace(self, rows=rows, extra=extra, features=features, **columns)


def rows_of(catalog: Catalog) -> Ints:
    return np.arange(1, len(catalog) + 1) if catalog.rows is None else catalog.rows


def shortlist(catalog: Catalog, level: Floats, promise: Floats, count: int) -> Flags:
    """About `count` products: in each band of `level` the most promising, and the cheapest to make and to buy."""
    kept = np.zeros(len(catalog), dtype=bool)
    for band in np.array_split(np.argsort(level), count // 5):
        kept[band[np.argsort(-promise[band])[:3]]] = True
        for column in (catalog.cost, catalog.price):
            if column is not None:
                kept[band[column[band].argmin()]] = True
    return kept
