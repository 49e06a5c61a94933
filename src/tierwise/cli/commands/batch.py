"""tierwise batch"""

from functools import partial
from typing import Annotated

import typer

import tierwise
from tierwise.cli.flags import running
from tierwise.cli.flags import solving as flags
from tierwise.core.keywords import CatalogReading, Solving

_By = Annotated[
    list[str], typer.Option("--by", metavar="HEADER", help="The column that names the groups. Repeat for more.")
]
_Market = Annotated[str | None, flags.file("--market", "The market of every group, in TOML or JSON.")]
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
    *,
    options: Solving,
    json: flags.Json = False,
    out: running.Out = None,
    by_product: running.ByProduct = False,
    workers: running.Workers = None,
    scheduler: running.Scheduler = None,
    checkpoint: running.Checkpoint = None,
    reading: CatalogReading,
) -> None:
    """Solve each category or region of one large catalog."""
    from tierwise.cli.present.runs import present_runs

    compute = partial(
        tierwise.batch,
        catalog,
        market,
        by=by,
        markets=markets,
        workers=workers,
        executor=scheduler,
        **options,
        **reading,
    )
    present_runs(compute, (catalog, market, markets), checkpoint=checkpoint, json=json, out=out, by_product=by_product)
