"""tierwise solve"""

import tierwise
from tierwise.cli.flags import solving as flags
from tierwise.cli.present.result import Wanted, present
from tierwise.keywords import CatalogReading, Solving


def solve(
    catalog: flags.CatalogFile,
    market: flags.MarketFile,
    *,
    options: Solving,
    by_count: flags.ByCount = False,
    explain: flags.Explain = False,
    current: flags.Current = None,
    report: flags.Report = None,
    json: flags.Json = False,
    out: flags.Out = None,
    reading: CatalogReading,
) -> None:
    """Find the most profitable lineup, at the catalog's prices or at the best ones."""
    present(
        lambda: tierwise.solve(catalog, market, **options, **reading),
        Wanted(json, out, by_count, explain, current, report, reading),
        (catalog, market),
    )
