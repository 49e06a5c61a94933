"""tierwise launch"""

from functools import partial
from typing import Annotated, Any

import typer

import tierwise
from tierwise.cli.common import solving
from tierwise.cli.flags import solving as flags
from tierwise.cli.present.outputs import Outputs
from tierwise.cli.project import opened
from tierwise.core.keywords import CatalogReading, declared
from tierwise.core.messages import flag
from tierwise.launches.keywords import Deciding, Planning


def _deciding(name: str) -> Any:
    """A flag that is read as text, so that it may be 1/12, and is None if left out, so that the output can say so."""
    keyword = declared(Deciding)[name][1]
    return typer.Option(flag(name), metavar=keyword.metavar, help=f"{keyword.help} Left out: {keyword.default}.")


_LAST_PERIOD = f"{declared(Deciding)['last_period'][1].help} Left out: sales never end."
_PLAN = "Evaluate a schedule of your own: a table with phase, periods, name and price."
_OUT = "Also write the plan to a .csv, .json or .xlsx file, which --plan reads."
_REPORT = "Write a page to forward, with charts of the network, the prices and the profit."


def launch(
    context: typer.Context,
    catalog: flags.CatalogOrProject,
    market: flags.MarketUnlessProject = None,
    *,
    scenario: flags.Scenario = None,
    pace: Annotated[str | None, _deciding("pace")] = None,
    discount_rate: Annotated[str | None, _deciding("discount_rate")] = None,
    paid: Annotated[str | None, _deciding("paid")] = None,
    last_period: Annotated[int | None, typer.Option("--last-period", metavar="N", help=_LAST_PERIOD)] = None,
    planning: Planning,
    plan: Annotated[str | None, flags.file("--plan", _PLAN)] = None,
    report: Annotated[str | None, typer.Option("--report", metavar="FILE.html", help=_REPORT)] = None,
    json: flags.Json = False,
    out: Annotated[str | None, flags.file("--out", _OUT)] = None,
    reading: CatalogReading,
) -> None:
    """Plan a launch: the prices, phase by phase, that carry a network past its critical mass."""
    from tierwise.launches.plan_file import plan_bytes

    outputs = Outputs((catalog, market, plan), {"--out": out, "--report": report})
    timing: dict[str, Any] = {"pace": pace, "discount_rate": discount_rate, "paid": paid, "last_period": last_period}
    project = opened(context, catalog, market, scenario, **timing, **planning, **reading)
    with solving():
        if project:
            planned = project.launch(plan)
        else:
            planned = tierwise.launch(catalog, str(market), plan=plan, **timing, **planning, **reading)
        data = planned.to_dict()
    advice = "--plan reads it back; give the same --pace, --discount-rate and --paid."
    outputs.write("--out", partial(plan_bytes, data), advice)
    outputs.report(partial(project.launch_report, planned) if project else planned.to_html)
    outputs.show(planned, json)
