"""tierwise solve"""

import tierwise
from tierwise.cli.flags import reading
from tierwise.cli.flags import solving as flags
from tierwise.cli.present.result import Wanted, present


def solve(
    catalog: flags.CatalogFile,
    market: flags.MarketFile,
    prices: flags.Prices = None,
    method: flags.Method = "exact",
    max_products: flags.MaxProducts = None,
    min_network: flags.MinNetwork = None,
    price_step: flags.PriceStep = None,
    price_ending: flags.PriceEnding = None,
    time_limit: flags.TimeLimit = None,
    by_count: flags.ByCount = False,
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
    """Find the most profitable lineup, at the catalog's prices or at the best ones."""
    present(
        lambda: tierwise.solve(
            catalog,
            market,
            prices=prices,
            method=method,
            max_products=max_products,
            min_network=min_network,
            price_step=price_step,
            price_ending=price_ending,
            time_limit=time_limit,
            **reading.reading_keywords(sheet, column, decimal, encoding),
        ),
        Wanted(json, out, by_count, explain, current, report, decimal, encoding),
        (catalog, market),
    )
