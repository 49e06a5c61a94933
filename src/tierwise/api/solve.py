"""`solve` and `evaluate`."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from tierwise.analysis import answer
from tierwise.api.result import Result
from tierwise.errors import InputWarning
from tierwise.files.catalogs.read import load_catalog, require_prices
from tierwise.files.markets.read import load_market
from tierwise.report.text import safe
from tierwise.solvers.options import Options
from tierwise.tables.options import ReadOptions


def solve(
    catalog: Any,
    market: Any,
    *,
    prices: str | None = None,
    method: str = "exact",
    max_products: int | None = None,
    min_network: float | None = None,
    price_step: float | None = None,
    price_ending: float | None = None,
    time_limit: float | None = None,
    sheet: str | int | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Result:
    """Find the most profitable lineup. It is safe to call from several threads at once.

    Args:
        catalog: A path, a pandas or Polars frame, a dict of columns or a list of row dicts, with `quality` and `cost`
            and optionally `name`, `price`, `fixed_cost`, `min_price`, `max_price` and `required`.
        market: A path, a dict or a `Market`.
        prices: "given" or "optimize". Left out, it is "given" where the catalog has prices.
        method: "exact", or "paper" for Feng and Wu's algorithms as published.
        max_products: Offer at most this many products, required ones included.
        min_network: Reach at least this share of the market, from 0 to 1.
        price_step: Optimized prices are 0 or `price_ending + k * price_step` for a whole k >= 0.
        price_ending: Such as 0.99. Without a step it repeats every 1, or every 10 for 9.99, and so on.
        time_limit: After this many seconds of search, return the best lineup so far and an upper bound.
        sheet: A workbook's sheet, by name or by number from 1.
        columns: Headers of your own, as in `{"quality": "Score"}`.
        decimal: The decimal mark, "." or ",", where the file leaves it open.
        encoding: The encoding of a text file, if accents come out wrong.

    Raises:
        InputError: The catalog, the market or an option cannot be used.
        InfeasibleError: No lineup meets the rules.
    """
    options = Options(prices, method, max_products, min_network, price_step, price_ending, time_limit)
    # A result solves again when asked for more, so it must not see later changes to the caller's arrays.
    products = load_catalog(catalog, ReadOptions(sheet, columns, decimal, encoding)).copy()
    if options.settled(products).prices == "given":
        require_prices(products)
    solved = answer.solve(products, load_market(market), options)
    warn(solved.notes)
    return Result(solved)


def evaluate(
    lineup: Any,
    market: Any,
    *,
    sheet: str | int | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Result:
    """What a lineup earns with every row on sale at its `price`. The arguments are as for `solve`.

    The lineup may also be a `Result`, to try it in another market.

    Raises:
        InputError: The lineup or the market cannot be used.
    """
    if isinstance(lineup, Result):
        lineup = replace(lineup._answer.outcome.lineup, notes=())
    products = load_catalog(lineup, ReadOptions(sheet, columns, decimal, encoding), allow_empty=True).copy()
    if len(products):
        require_prices(products)
    evaluated = answer.evaluate(products, load_market(market))
    warn(evaluated.notes)
    return Result(evaluated)


def warn(notes: Iterable[str]) -> None:
    for note in notes:
        warnings.warn(safe(note), InputWarning, stacklevel=3)
