"""The flags of every command that runs many tasks. Pass them on as `workers=workers, executor=scheduler`."""

from typing import Annotated

import typer

from tierwise.cli.flags.solving import file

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
Checkpoint = Annotated[
    str | None,
    file(
        "--checkpoint",
        "Keep finished runs in this file. Left out: one in the current folder, deleted at the end.",
        PANEL,
    ),
]
Out = Annotated[str | None, file("--out", "Also write every run to a .csv or .json file.")]
ByProduct = Annotated[
    bool, typer.Option("--by-product", help="Give the CSV file a row for each product offered, not for each run.")
]
