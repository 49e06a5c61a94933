"""`calibrate`, and the market that users get from it."""

from dataclasses import replace
from typing import Any, Unpack

import numpy as np

from tierwise.api.arguments import CatalogLike, MarketLike, TableLike, options_of, reading_of
from tierwise.api.found import Found, answer_of
from tierwise.api.notes import warn
from tierwise.books import words
from tierwise.books.books import Books, Known
from tierwise.books.calibration import calibrated
from tierwise.books.calibration.figures import Figures
from tierwise.books.calibration.findings import Findings
from tierwise.books.calibration.ranges import Ranges, over_the_ranges
from tierwise.books.candidates import Candidates
from tierwise.books.keywords import BooksReading
from tierwise.books.reading.market import load_known
from tierwise.books.reading.read import read_books
from tierwise.core.keywords import Pricing, listed, number
from tierwise.core.messages import Option, fault
from tierwise.errors import InputError
from tierwise.files.catalogs.read import load_catalog, require_prices
from tierwise.model.catalog import Catalog
from tierwise.model.market import Market
from tierwise.model.options import Options
from tierwise.report.parts import Summary
from tierwise.tables.options import ReadOptions
from tierwise.tables.problems import listed as listed_names

_ELASTICITY = number(
    "a number above 0 and at most 50, such as 1.2 if a 1% rise in prices loses 1.2% of paying customers "
    "(leave out the minus sign)",
    lambda value: 0 < value <= 50,
)
_ADD_COSTS = "Give each a unit cost in a column 'cost', even if it is 0."


class CalibrateKeywords(Pricing, BooksReading):
    """The rules for the catalog, and how to read the sales."""


class Calibration(Found[Figures]):
    """A market that gives a seller's own sales. `calibrate` makes one; printing it says what was assumed."""

    @property
    def market(self) -> Market:
        """Ready for `solve`, with products whose qualities are on the scale of `qualities`."""
        return self._answer.market

    @property
    def qualities(self) -> dict[str, float]:
        """Each product's quality, by name."""
        return dict(self._answer.qualities)

    @property
    def catalog(self) -> list[dict[str, Any]]:
        """What `--out-catalog` writes, as a dict for each row: today's products, then any further ones."""
        catalog = self._answer.catalog
        keys = ("quality", "cost", "price", "fixed_cost", "min_price", "max_price", "required")
        columns = {"name": catalog.names, **{key: getattr(catalog, key) for key in keys}, **catalog.extra}
        cells = {key: column.tolist() for key, column in columns.items() if column is not None}
        # A cost that nobody gave stays empty, so that nothing is solved on it.
        return [
            {key: cell if cell == cell else None for key, cell in zip(cells, row, strict=True)}
            for row in zip(*cells.values(), strict=True)
        ]

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints.

        Keys:
            market, qualities: The market as a file holds it, and each product's quality by name.
            elasticity, response_from: The market's elasticity, and what shows it: `elasticity`, `periods`, `qualities`
                or `market`.
            figures, assumed: Each figure's `name`, `value`, `source` and `basis`; and the names of the assumed ones.
            products: Today's `name`, `price`, `cost`, `customers`, `modelled`, `quality`, `given_quality` and
                `quality_source`.
            rivals: Each one's `name`, stated `users`, modelled `share`, `reach` and `reach_fitted`.
            books: Null unless made from an export: its `plans` with their `list_price`, `average_price` and `billing`,
                and its `revenue`, `counted`, `currency`, `period`, `left_out` and `remarks`.
            revenue, profit, profit_in_books: Today's. The profits are null where a cost is missing.
            earlier: Each earlier row's `period`, `name`, `price`, `customers` and `modelled`.
            candidates, result: With a catalog, the further products and what `solve` gives.
            ranges: With a catalog, the `cases` with their `profit_of_recommended` and `profit_today`, those `left_out`,
                and what holds `throughout`.
        """
        return self._answer.to_dict()

    def _summaries(self) -> list[Summary]:
        from tierwise.report import summary, today

        figures, ranges = self._answer, self._answer.ranges
        if ranges is None:
            return words.summarise(figures)
        return [
            *words.summarise(figures),
            *today.comparison(ranges.answer.compared_with(ranges.today).printable),
            summary.summarise(ranges.answer),
            *words.over_the_ranges(figures, ranges),
        ]


def with_further(found: Calibration, catalog: Catalog | None) -> Catalog:
    """Today's products and the catalog's, on the calibrated scale of quality. Nothing is solved."""
    return Candidates(answer_of(found).books, catalog).catalog(answer_of(found).findings.found.quality)


def notes_on(found: Calibration, catalog: Catalog) -> list[str]:
    """On the qualities of a catalog that is solved in the calibrated market, with its own prices."""
    return Candidates(answer_of(found).books, replace(catalog, price=None, notes=())).notes()


def ranges_for(found: Calibration, catalog: Catalog, options: Options) -> Ranges:
    """The best lineup from today's products and the catalog's, and how it moves with what the books leave open."""
    figures, products = answer_of(found), with_further(found, catalog)
    if lack := _missing_costs(figures.books, products):
        raise InputError(f"{lack}, and prices cannot be recommended without. {_ADD_COSTS}")
    if options.prices == "given":
        require_prices(products)
    candidates = Candidates(figures.books, catalog)
    return over_the_ranges(figures.findings, candidates, replace(options, prices=options.prices or "optimize"))


@listed
def calibrate(
    sales: TableLike,
    market: MarketLike,
    elasticity: float | None = None,
    *,
    catalog: CatalogLike | None = None,
    **keywords: Unpack[CalibrateKeywords],
) -> Calibration:
    """Find the market, and each product's quality, that give today's customers at today's prices.

    Args:
        sales: A table like a catalog, with `name`, `price` and `customers`, and optionally `cost`, `fixed_cost`,
            `quality` and `period`. Or a billing export, with a row for each subscription.
        market: A path, a dict or a `Market` with the `size`, and whatever else is known. Its valuation and hassle are
            guesses, which serve only where the sales do not show them.
        elasticity: The percentage of paying customers lost when all prices rise by 1%, once the network has settled.
        catalog: Further products. With it the best lineup is found, at optimized prices unless `prices` says otherwise,
            and found again across the plausible range of what was assumed.
        **keywords

    Raises:
        InputError: An input cannot be used, no market gives these sales, or nothing shows the response to price.
        InfeasibleError: No lineup from the catalog meets the rules.

    Example:
        >>> sales = {"name": ["Free", "Pro"], "price": [0, 10], "cost": [0.1, 2], "customers": [9000, 1000]}
        >>> found = calibrate(sales, {"size": 100_000}, elasticity=1.2)
        >>> round(tierwise.evaluate(found.catalog, found.market).profit)
        7100
    """
    options, reading = options_of(keywords), reading_of(keywords)
    if catalog is None and options != Options():
        raise fault(
            "rules-without-catalog",
            "{prices} and the business rules are about a lineup.",
            "Add {catalog}, or leave them out.",
            prices=Option("prices"),
            catalog=Option("catalog", typed="--catalog FILE"),
        )
    known = replace(load_known(market), elasticity=checked_elasticity(elasticity))
    books = read_books(sales, keywords)
    further = None if catalog is None else further_products(catalog, reading)
    found = calibrate_books(books, known, further)
    if further is not None:
        ranges = ranges_for(found, further, options)
        found = Calibration(replace(answer_of(found), ranges=ranges, notes=[*answer_of(found).notes, *ranges.notes]))
    warn(answer_of(found).notes)
    return found


def checked_elasticity(elasticity: Any) -> float | None:
    return None if elasticity is None else float(_ELASTICITY("elasticity", elasticity))


def calibrate_books(books: Books, known: Known, catalog: Catalog | None = None) -> Calibration:
    """`calibrate` on checked inputs. It solves nothing, and leaves its warnings in the figures."""
    candidates = Candidates(books, catalog)
    findings = Findings(calibrated.calibrate(books, known))
    products = candidates.catalog(findings.found.quality)
    notes = [*findings.notes, *candidates.notes()]
    if lack := _missing_costs(books, products):
        notes.append(f"{lack}, so the profit is unknown and nothing can be solved yet. {_ADD_COSTS}")
    return Calibration(Figures(findings, products, notes))


def _missing_costs(books: Books, products: Catalog) -> str:
    missing = list(map(products.name, np.flatnonzero(np.isnan(products.cost)).tolist()))
    return f"{books.products.source} gives no cost for {listed_names(missing)}" if missing else ""


def further_products(catalog: CatalogLike, reading: ReadOptions) -> Catalog:
    """The reading options may be meant for the sales alone, so the catalog gets them only if it needs them."""
    try:
        return load_catalog(catalog)
    except InputError:
        hints = replace(reading, sheet=None, columns=None)
        if hints == ReadOptions() or (isinstance(catalog, str) and catalog == "-"):
            raise
        return load_catalog(catalog, hints)
