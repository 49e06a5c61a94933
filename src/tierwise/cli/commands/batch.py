"""tierwise batch"""

from functools import partial
from typing import Annotated

import typer

import tierwise
from tierwise.cli.flags import reading, running
from tierwise.cli.flags import solving as flags

_By = Annotated[
    list[str], typer.Option("--by", metavar="HEADER", help="The column that names the groups. Repeat for more.")
]
_Market = Annotated[
    str | None, typer.Option("--market", metavar="FILE", help="The market of every group, in TOML or JSON.")
]
_Markets = Annotated[
    str | None,
    typer.Option(
        "--markets",
        metavar="TABLE",
        help="A row for each group, with the market keys that differ or a column `market` of files.",
    ),
]


def batch(
    catalog: flags.CatalogFile,
    by: _By,
    market: _Market = None,
    markets: _Markets = None,
    prices: flags.Prices = None,
    method: flags.Method = "exact",
    max_products: flags.MaxProducts = None,
    min_network: flags.MinNetwork = None,
    price_step: flags.PriceStep = None,
    price_ending: flags.PriceEnding = None,
    time_limit: flags.TimeLimit = None,
    json: flags.Json = False,
    out: running.Out = None,
    by_product: running.ByProduct = False,
    workers: running.Workers = None,
    scheduler: running.Scheduler = None,
    checkpoint: running.Checkpoint = None,
    sheet: reading.Sheet = None,
    column: reading.Column = None,
    decimal: reading.Decimal = None,
    encoding: reading.Encoding = None,
) -> None:
    """Solve each category or region of one large catalog."""
    from tierwise.cli.present.runs import present_runs

    compute = partial(
        tierwise.batch,
        catalog,
        market,
        by=by,
        markets=markets,
        prices=prices,
        method=method,
        max_products=max_products,
        min_network=min_network,
        price_step=price_step,
        price_ending=price_ending,
        time_limit=time_limit,
        workers=workers,
        executor=scheduler,
        **reading.reading_keywords(sheet, column, decimal, encoding),
    )
    present_runs(compute, (catalog, market, markets), checkpoint=checkpoint, json=json, out=out, by_product=by_product)
