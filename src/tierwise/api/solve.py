"""`solve` and `evaluate`."""

from dataclasses import replace
from typing import Unpack

from tierwise.api.arguments import CatalogLike, MarketLike, options_of, reading_of
from tierwise.api.found import answer_of
from tierwise.api.notes import warn
from tierwise.api.result import Result
from tierwise.core.keywords import CatalogReading, SolveKeywords, listed
from tierwise.files.catalogs.current import with_todays_rows, without_unpriced_candidates
from tierwise.files.catalogs.read import load_catalog, require_prices
from tierwise.files.markets import load_market
from tierwise.model.catalog import Catalog
from tierwise.model.market import Market
from tierwise.model.options import Options
from tierwise.results import answer


@listed
def solve(catalog: CatalogLike, market: MarketLike, **keywords: Unpack[SolveKeywords]) -> Result:
    """Find the most profitable lineup. It is safe to call from several threads at once.

    Args:
        catalog: A path, a pandas or Polars frame, a dict of columns or a list of row dicts, with `quality` and `cost`
            and optionally `name`, `price`, `fixed_cost`, `min_price`, `max_price` and `required`. The rows with a
            count under `customers` are today's lineup, against which the market is checked.
        market: A path, a dict or a `Market`.
        **keywords

    Raises:
        InputError: The catalog, the market or an option cannot be used.
        InfeasibleError: No lineup meets the rules.

    Example:
        >>> market = {"size": 800, "valuation": {"distribution": "uniform", "low": 0, "high": 10}}
        >>> catalog = {"name": ["Basic", "Pro"], "quality": [1, 2], "cost": [1, 5]}
        >>> result = solve(catalog, market, price_step=0.5)
        >>> [(product.name, product.price) for product in result.products]
        [('Basic', 5.5), ('Pro', 12.5)]
    """
    options = options_of(keywords)
    checked = load_market(market, paths=True)
    # A result solves again when asked for more, so it must not see later changes to the caller's arrays.
    products = load_catalog(catalog, reading_of(keywords), market=checked).copy()
    found = solve_checked(products, checked, options)
    warn(answer_of(found).notes)
    return found


def solve_checked(catalog: Catalog, market: Market, options: Options, cap: float | None = None) -> Result:
    """`solve` for inputs that are read already. It issues no warnings. `cap` is as in `Answer`."""
    check_prices(catalog, options)
    catalog, today = with_todays_rows(catalog)
    found = answer.solve(catalog, market, options, cap)
    return Result(found if today is None else found.compared_with(today))


@listed
def evaluate(lineup: CatalogLike | Result, market: MarketLike, **keywords: Unpack[CatalogReading]) -> Result:
    """What a lineup earns with every row on sale at its `price`. The arguments are as for `solve`.

    The lineup may also be a `Result`, to try it in another market.

    Raises:
        InputError: The lineup or the market cannot be used.

    Example:
        >>> market = {"size": 800, "valuation": {"distribution": "uniform", "low": 0, "high": 10}}
        >>> result = evaluate({"quality": [1], "cost": [0], "price": [5]}, market)
        >>> round(result.profit), round(result.consumer_surplus)
        (2000, 1000)
    """
    # Beside new prices, a catalog's counts of customers are no longer today's.
    repriced = isinstance(lineup, Result) and (answer_of(lineup).sales is None or not answer_of(lineup).evaluated)
    if isinstance(lineup, Result):
        lineup = replace(answer_of(lineup).outcome.lineup, notes=())
    checked = load_market(market, paths=True)
    products = load_catalog(lineup, reading_of(keywords), market=checked, allow_empty=True)
    products = without_unpriced_candidates(products.copy())
    require_prices(products)
    products, today = (products, None) if repriced else with_todays_rows(products)
    evaluated = answer.evaluate(products, checked)
    if today is not None:  # a lineup that is all today's has nothing to be compared with
        evaluated = replace(evaluated, sales=today, today=today if len(today) < len(products) else None)
    warn(evaluated.notes)
    return Result(evaluated)


def check_prices(catalog: Catalog, options: Options) -> None:
    """Raise InputError unless the catalog has the prices that the options need."""
    options = options.settled(catalog)
    if options.prices == "given":
        require_prices(catalog)
    elif catalog.price is None:
        options.bounded(catalog)
