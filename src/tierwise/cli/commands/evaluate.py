"""tierwise evaluate"""

from typing import Annotated

import typer

import tierwise
from tierwise.cli.flags import reading
from tierwise.cli.flags import solving as flags
from tierwise.cli.present.result import Wanted, present


def evaluate(
    lineup: Annotated[
        str, typer.Argument(metavar="LINEUP", help="A table of products with prices, or a saved result.")
    ],
    market: flags.MarketFile,
    explain: flags.Explain = False,
    current: flags.Current = None,
    report: flags.Report = None,
    json: flags.Json = False,
    out: flags.Out = None,
    sheet: reading.Sheet = None,
    column: reading.Column = None,
    decimal: reading.Decimal = None,
    encoding: reading.Encoding = None,
) -> None:
    """Show what a lineup earns, with every row on sale at its price."""
    keywords = reading.reading_keywords(sheet, column, decimal, encoding)
    wanted = Wanted(json, out, False, explain, current, report, decimal, encoding)
    present(lambda: tierwise.evaluate(lineup, market, **keywords), wanted, (lineup, market))
