"""tierwise package"""

from typing import Annotated, Any

import typer

import tierwise
from tierwise.cli.common import solving
from tierwise.cli.flags import solving as flags
from tierwise.cli.present.outputs import Outputs
from tierwise.cli.project import opened
from tierwise.core.keywords import CatalogReading
from tierwise.packaging.keywords import Packaging

_FEATURES = "A table with each feature's name and cost: CSV, Excel and more, or - for standard input. Or a project."
_MARKET = "The market, in TOML or JSON, with respondents who say what each feature is worth. A project has its own."
_CURRENT = "Compare with today's tiers: their names and prices, and a column for each feature."
_OUT = "Also write the tiers to a .csv, .json or .xlsx file, which evaluate reads."


def package(
    context: typer.Context,
    features: Annotated[str, typer.Argument(metavar="FEATURES", help=_FEATURES)],
    market: Annotated[str | None, typer.Option("--market", metavar="FILE", help=_MARKET)] = None,
    *,
    free_tier: Annotated[bool, typer.Option("--free-tier", help="Make the lowest tier free.")] = False,
    packaging: Packaging,
    current: Annotated[str | None, typer.Option("--current", metavar="FILE", help=_CURRENT)] = None,
    report: Annotated[
        str | None, typer.Option("--report", metavar="FILE.html", help="Write a page to forward.")
    ] = None,
    json: flags.Json = False,
    out: Annotated[str | None, typer.Option("--out", metavar="FILE", help=_OUT)] = None,
    reading: CatalogReading,
) -> None:
    """Choose which features go in which tier, and each tier's price."""
    from tierwise.files.exports.result import result_bytes
    from tierwise.model.solution import CUT_OFF
    from tierwise.search.clock import STOPPED, keeping_the_best

    outputs = Outputs((features, market, current), {"--out": out, "--report": report})
    keywords: dict[str, Any] = {"free_tier": free_tier, "current": current, **packaging, **reading}
    project = opened(context, features, market, **keywords)
    with solving(), keeping_the_best():
        found = project.package() if project else tierwise.package(features, str(market), **keywords)
    outputs.write("--out", lambda suffix: result_bytes(found.to_dict(), suffix))
    outputs.report(project.package_report if project else found.to_html)
    outputs.show(found, json)
    if found.status in CUT_OFF:  # the best tiers so far are shown, and the command ends as it would have
        raise next(error for error, status in STOPPED.items() if status == found.status)
