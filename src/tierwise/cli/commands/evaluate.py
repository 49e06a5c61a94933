"""tierwise evaluate"""

from typing import Annotated

import typer

import tierwise
from tierwise.cli.flags import solving as flags
from tierwise.core.keywords import CatalogReading


def evaluate(
    lineup: Annotated[
        str, typer.Argument(metavar="LINEUP", help="A table of products with prices, or a saved result.")
    ],
    market: flags.MarketFile,
    welfare: flags.Welfare = False,
    explain: flags.Explain = False,
    current: flags.Current = None,
    report: flags.Report = None,
    json: flags.Json = False,
    out: flags.Out = None,
    *,
    reading: CatalogReading,
) -> None:
    """Show what a lineup earns, with every row on sale at its price."""
    from tierwise.cli.present.result import Wanted, present

    wanted = Wanted(json, out, False, explain, current, report, reading, welfare=welfare)
    present(lambda: tierwise.evaluate(lineup, market, **reading), wanted, (lineup, market))
