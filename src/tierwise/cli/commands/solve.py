"""tierwise solve"""

import typer

import tierwise
from tierwise.cli.flags import solving as flags
from tierwise.cli.project import opened
from tierwise.core.keywords import CatalogReading, Solving


def solve(
    context: typer.Context,
    catalog: flags.CatalogOrProject,
    market: flags.MarketUnlessProject = None,
    *,
    scenario: flags.Scenario = None,
    options: Solving,
    by_count: flags.ByCount = False,
    welfare: flags.Welfare = False,
    explain: flags.Explain = False,
    current: flags.Current = None,
    report: flags.Report = None,
    json: flags.Json = False,
    out: flags.Out = None,
    reading: CatalogReading,
) -> None:
    """Find the most profitable lineup, at the catalog's prices or at the best ones."""
    from tierwise.cli.present.result import Wanted, present

    project = opened(context, catalog, market, scenario, **options, **reading)
    present(
        project.solve if project else lambda: tierwise.solve(catalog, str(market), **options, **reading),
        Wanted(json, out, by_count, explain, current, report, reading, project.report if project else None, welfare),
        (catalog, market),
    )
