"""tierwise rollout"""

from functools import partial
from typing import Annotated, Any

import typer

import tierwise
from tierwise.api.found import answer_of
from tierwise.cli.common import solving
from tierwise.cli.flags import solving as flags
from tierwise.cli.present.outputs import Outputs
from tierwise.cli.project import opened
from tierwise.rollouts.keywords import FOR_EVER, Behaviour, RolloutReading

_PROPOSED = (
    "The new price list: a table of names and prices, or saved advice. A plan that it leaves out is withdrawn. "
    "Or a project saved by the app."
)
_CURRENT = "Today's lineup: its names and prices, and its customers to check the market by."
_CATALOG = "The quality or features, and the cost, of any plan for which neither list gives them."
_SUBSCRIPTIONS = "A billing export, which shows churn and how many left after a past rise."
_GRACE = "For how many periods existing customers keep their old price and plan. Left out, five policies are compared."
_REPORT = "Write a page to forward, with charts of the timeline and of where the revenue comes from."
_OUT = "Also write an .xlsx workbook, the timeline as .csv, or everything as .json."


def rollout(
    context: typer.Context,
    proposed: Annotated[str, typer.Argument(metavar="PROPOSED", help=_PROPOSED)],
    market: flags.MarketUnlessProject = None,
    *,
    current: Annotated[str | None, flags.file("--current", _CURRENT)] = None,
    catalog: Annotated[str | None, flags.file("--catalog", _CATALOG)] = None,
    grace: Annotated[str | None, typer.Option("--grace", metavar=f"N|{FOR_EVER}", help=_GRACE)] = None,
    behaviour: Behaviour,
    subscriptions: Annotated[str | None, flags.file("--subscriptions", _SUBSCRIPTIONS)] = None,
    report: Annotated[str | None, flags.file("--report", _REPORT)] = None,
    json: flags.Json = False,
    out: Annotated[str | None, flags.file("--out", _OUT)] = None,
    reading: RolloutReading,
) -> None:
    """Forecast a change of prices month by month, and compare ways to treat existing customers."""
    from tierwise.rollouts.output import rollout_bytes

    outputs = Outputs((proposed, market, current, catalog, subscriptions), {"--out": out, "--report": report})
    tables = {"current": current, "catalog": catalog, "subscriptions": subscriptions}
    keywords: dict[str, Any] = {**tables, "grace": grace, **behaviour, **reading}
    project = opened(context, proposed, market, **keywords)
    with solving():
        forecast = project.rollout() if project else tierwise.rollout(proposed, str(market), **keywords)
    outputs.write("--out", partial(rollout_bytes, answer_of(forecast)))
    outputs.report(forecast.to_html)
    outputs.show(forecast, json)
