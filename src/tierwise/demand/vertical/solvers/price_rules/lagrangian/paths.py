"""The Lagrangian subproblem: the best path at free prices, less a multiplier times each limit's violation.

Each cell of customers has two limits: a cap and a floor on the price that it pays. A lineup that keeps them has no
positive violation, so it earns no less than before, and the best path under any multipliers bounds all such lineups.

An upgrade raises the price for everyone above its cutoff. It therefore earns on their share less their net multipliers,
its *weight*, and the value is still a sum along the path.

A lineup with cutoffs inside the cells is a blend of paths with cutoffs at their ends: pick one depth, and give each
cell the product that is bought at that depth. The blend earns at least as much, and so one of these paths does.
"""

from typing import Any, NamedTuple

import numpy as np

from tierwise.core.arrays import Floats, Ints
from tierwise.demand.vertical.solvers.price_rules.lagrangian.cells import ROOM, SIZE_ROOM, Cells
from tierwise.demand.vertical.solvers.price_rules.price_sets import Ranges
from tierwise.demand.vertical.solvers.problem import Problem
from tierwise.search.compiled import Kernel, helper

_ROUNDING = 1e-12
"""Of all the Lagrangian terms, which may cancel."""


class Products(NamedTuple):
    """By rising quality, with all that limits their prices once the network size is known to lie in a range."""

    quality: Floats
    cost: Floats
    fixed: Floats
    slot: Floats
    low: Floats
    high: Floats


class Alternatives(NamedTuple):
    """What else the customers of each cell could do. They pay no more than makes their product as good as that."""

    bonus: Floats
    """Buy nothing: a product is worth this beside its quality."""
    quality: Floats
    price: Floats
    """Buy the required product that suits them best, at its cap. The price is infinite if there is none."""


def products_within(problem: Problem, ranges: Ranges, cells: Cells, most_size: float) -> Products:
    product, demand = ranges.product, problem.demand
    quality, curve = problem.quality[product], demand.curve
    # Cutoffs rise along a path, so no price is below what the last buyer would pay for the product.
    low = np.maximum(ranges.low, cells.bottom[0] * quality + cells.least_bonus[-1])
    # Nor is it low enough to hold a larger network, at which one that shrinks from its start would have stopped.
    larger = np.flatnonzero((curve.size > most_size * (1 + SIZE_ROOM)) & (curve.size <= demand.start))
    if len(larger):
        larger = larger[np.linspace(0, len(larger) - 1, min(len(larger), len(cells.point))).astype(np.intp)]
        holding = (quality[:, None] * curve.worth[larger] + curve.bonus[larger]).max(axis=1)
        low = np.maximum(low, holding * (1 - ROOM) - demand.hassle * (1 + ROOM))
    slot = problem.slot[product].astype(float)
    return Products(quality, problem.cost[product], problem.fixed[product], slot, low, ranges.high.copy())


def alternatives(problem: Problem, cells: Cells) -> Alternatives:
    demand, count = problem.demand, len(cells.point)
    bonus = np.full(count, cells.most_bonus[0])
    if demand.carries:  # on the way up from the start, each customer joins while the network is no larger than this
        joined = demand.network.terms(np.clip(cells.share * (1 + SIZE_ROOM), demand.start, 1)).bonus
        bonus = np.minimum(bonus, joined * (1 + ROOM) - demand.hassle * (1 - ROOM))
    if not len(problem.capped):
        return Alternatives(bonus, np.zeros(count), np.full(count, np.inf))
    quality, price = problem.quality[problem.capped], problem.highest[problem.capped]
    best = (cells.top[:, None] * quality - price).argmax(axis=1)
    return Alternatives(bonus, quality[best], price[best] + ROOM * np.abs(price[best]))


class Path(NamedTuple):
    value: float
    slope: Floats
    """Its subgradient: for each multiplier, the room that it leaves under that limit."""
    product: Ints
    """For each cell, its place among the products, or -1 where nobody buys."""
    price: Floats


class _Table(NamedTuple):
    products: Products
    cells: Cells
    others: Alternatives
    first: Ints
    last: Ints


class _Terms(NamedTuple):
    """What the multipliers make of each point."""

    cutoff: Floats
    bonus: Floats
    """Those that earn the most."""
    bend: Floats
    """The weight and the cutoff both change across the cell, so their product may exceed its chord by this."""
    upgrade: Floats
    """What a unit of quality earns."""
    entry: Floats
    """What entering earns beside that."""


class RelaxedPaths:
    """The multipliers are on the cap in each cell, then on the floor in each, and last on a slot of `max_products`."""

    def __init__(
        self, products: Products, cells: Cells, others: Alternatives, allowed: tuple[Ints, Ints], slots: int
    ) -> None:
        """`allowed` has the first and last product that each cell may take."""
        count = len(cells.point)
        self._table, self._slots = _Table(products, cells, others, *allowed), slots
        self._terms, self._values = _Terms(*np.empty((5, count))), np.empty((count + 1, len(products.quality)))
        cutoff = np.maximum(np.abs(cells.top), np.abs(cells.bottom))
        self.reach: Floats = cutoff * products.quality[-1] + np.abs(cells.most_bonus[0])
        """About the most that anyone in each cell would pay."""
        self._rounding = _ROUNDING * np.append(np.tile(self.reach + np.abs(products.low).max(), 2), slots)
        self.work = self._values.size

    def best(self, multipliers: Floats) -> Path:
        count = len(self.reach)
        slope, product, price = np.zeros(len(multipliers)), np.full(count, -1), np.zeros(count)
        value = _best_path(self.work, self._table, multipliers, self._terms, self._values, slope, product, price)
        slope[-1] += self._slots
        return Path(float(value + multipliers[-1] * self._slots + multipliers @ self._rounding), slope, product, price)


@helper
def _set_terms(cells: Cells, multipliers: Floats, terms: _Terms) -> None:
    count, net, later = len(cells.share), 0.0, 0.0
    for cell in range(count - 1, -1, -1):
        net += multipliers[cell] - multipliers[count + cell]
        weight = cells.share[cell] - net
        terms.cutoff[cell] = cells.high[cell] if weight > 0 else cells.low[cell]
        terms.bonus[cell] = cells.most_bonus[cell] if weight > 0 else cells.least_bonus[cell]
        terms.bend[cell] = (weight - later) * cells.width[cell] / 4 if weight > later else 0.0
        terms.upgrade[cell] = weight * terms.cutoff[cell]
        terms.entry[cell] = weight * terms.bonus[cell] if cells.enters[cell] else -np.inf
        later = weight
    for cell in range(count):
        terms.upgrade[cell] += terms.bend[_more_bent(terms, cell)]


@helper
def _more_bent(terms: _Terms, point: int) -> int:
    """Of the two cells beside a point."""
    return point - 1 if point > 0 and terms.bend[point - 1] > terms.bend[point] else point


@helper
def _cap(table: _Table, cell: int, product: int) -> Any:
    quality, top = table.products.quality[product], table.cells.top[cell]
    step = quality - table.others.quality[cell]
    required = table.others.price[cell] + step * (top if step > 0 else table.cells.bottom[cell])
    return min(table.products.high[product], top * quality + table.others.bonus[cell], required)


@helper
def _fill(table: _Table, multipliers: Floats, terms: _Terms, values: Floats) -> None:
    """Row `cell + 1` gets the most that a path earns up to the end of the cell, by the product that it has there."""
    products, share = table.products, table.cells.share
    count = len(share)
    for product in range(values.shape[1]):
        values[0, product] = -np.inf
    for cell in range(count):
        customers = share[cell] - (share[cell + 1] if cell + 1 < count else 0.0)
        on_cap, on_floor, on_slot = multipliers[cell], multipliers[count + cell], multipliers[2 * count]
        arriving, upgrade, quality = terms.entry[cell], terms.upgrade[cell], 0.0
        first, last = table.first[cell], table.last[cell]
        for product in range(values.shape[1]):
            arriving += upgrade * (products.quality[product] - quality)
            quality, staying = products.quality[product], values[cell, product]
            cap, floor = _cap(table, cell, product), products.low[product]
            value = max(staying, arriving - products.fixed[product] - on_slot * products.slot[product])
            value += on_cap * cap - on_floor * floor - customers * products.cost[product]
            values[cell + 1, product] = value if (cap >= floor) & (first <= product) & (product <= last) else -np.inf
            arriving = max(arriving, staying)


@helper
def _trace(products: Products, on_slot: float, terms: _Terms, values: Floats, product: int, path: Ints) -> None:
    """Write down the best path that ends with a product."""
    for cell in range(len(path) - 1, -1, -1):
        path[cell], upgrade, quality = product, terms.upgrade[cell], products.quality[product]
        arriving, source = terms.entry[cell] + upgrade * quality, -1
        for lower in range(product):
            value = values[cell, lower] + upgrade * (quality - products.quality[lower])
            if value > arriving:
                arriving, source = value, lower
        if arriving - products.fixed[product] - on_slot * products.slot[product] > values[cell, product]:
            product = source
            if product < 0:
                return


@helper
def _measure(table: _Table, terms: _Terms, path: Ints, slope: Floats, price: Floats) -> None:
    count, paid, quality, before = len(path), 0.0, 0.0, -1
    for cell in range(count):
        product = path[cell]
        if product != before:
            step, bent = table.products.quality[product] - quality, _more_bent(terms, cell)
            paid += step * terms.cutoff[cell] + (terms.bonus[cell] if before < 0 else 0.0)
            quality, before = table.products.quality[product], product
            change = step * table.cells.width[bent] / 4 if terms.bend[bent] > 0 else 0.0
            slope[bent] -= change
            slope[count + bent] += change
            slope[2 * count] -= table.products.slot[product]
        if product >= 0:
            price[cell] = paid
            slope[cell] += _cap(table, cell, product) - paid
            slope[count + cell] += paid - table.products.low[product]


@Kernel
def _best_path(
    table: _Table, multipliers: Floats, terms: _Terms, values: Floats, slope: Floats, path: Ints, price: Floats
) -> Any:
    _set_terms(table.cells, multipliers, terms)
    _fill(table, multipliers, terms, values)
    value, last = -np.inf, -1
    for product in range(values.shape[1]):
        if values[len(path), product] > value:
            value, last = values[len(path), product], product
    if last >= 0:
        _trace(table.products, multipliers[2 * len(path)], terms, values, last, path)
        _measure(table, terms, path, slope, price)
    return value
