"""The flags of every command that runs many tasks. Pass them on as `workers=workers, executor=scheduler`."""

from typing import Annotated

import typer

PANEL = "Where it runs"

Workers = Annotated[
    int | None,
    typer.Option("--workers", metavar="N", help="Use N processes. Left out: every core.", rich_help_panel=PANEL),
]
Scheduler = Annotated[
    str | None,
    typer.Option(
        "--scheduler",
        metavar="ADDRESS",
        help="Run on the Dask cluster at this address, such as tcp://HOST:8786.",
        rich_help_panel=PANEL,
    ),
]
