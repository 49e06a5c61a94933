"""tierwise sweep"""

from functools import partial
from typing import Annotated

import typer

import tierwise
from tierwise.cli.flags import running
from tierwise.cli.flags import solving as flags
from tierwise.core.keywords import CatalogReading, Solving
from tierwise.errors import InputError

_Vary = Annotated[
    list[str],
    typer.Option(
        "--vary",
        metavar="KEY=VALUES",
        help="A market key, an option or a product's figure, with A,B,C or START:STOP:COUNT, as in "
        "network.strength=0:3:13 or 'products[Pro].cost=4,5'. Repeat for a grid.",
    ),
]
_Report = Annotated[str | None, flags.file("--report", "Also write a page with charts, or a map.")]


def sweep(
    catalog: flags.CatalogFile,
    market: flags.MarketFile,
    vary: _Vary,
    *,
    options: Solving,
    json: flags.Json = False,
    out: running.Out = None,
    by_product: running.ByProduct = False,
    report: _Report = None,
    workers: running.Workers = None,
    scheduler: running.Scheduler = None,
    checkpoint: running.Checkpoint = None,
    reading: CatalogReading,
) -> None:
    """Solve many scenarios, and find the lineup that holds up best across them."""
    from tierwise.cli.present.runs import present_runs

    compute = partial(
        tierwise.sweep, catalog, market, _varied(vary), workers=workers, executor=scheduler, **options, **reading
    )
    inputs = catalog, market
    present_runs(compute, inputs, checkpoint=checkpoint, json=json, out=out, by_product=by_product, report=report)


def _varied(pairs: list[str]) -> dict[str, str]:
    varied = {}
    for pair in pairs:
        key, equals, values = pair.rpartition("=")  # a product's name may hold one too
        if not equals:
            raise InputError(f"--vary takes KEY=A,B,C or KEY=START:STOP:COUNT, with no spaces, not {pair!r}.")
        if key in varied:
            raise InputError(f"--vary gives {key!r} twice. Put all of its values in one.")
        varied[key] = values
    return varied
