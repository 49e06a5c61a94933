"""The arguments and flags of the commands that solve a catalog."""

from typing import Annotated, Any

import typer

_WHY = "Explaining the answer"


def file(flag: str, words: str, panel: str | None = None) -> Any:
    """A flag that takes a path."""
    return typer.Option(flag, metavar="FILE.html" if flag == "--report" else "FILE", help=words, rich_help_panel=panel)


CatalogFile = Annotated[
    str,
    typer.Argument(metavar="CATALOG", help="A table of products: CSV, Excel and more, or - for standard input."),
]
MarketFile = Annotated[str, file("--market", "The market, in TOML or JSON.")]
CatalogOrProject = Annotated[
    str,
    typer.Argument(
        metavar="CATALOG",
        help="A table of products: CSV, Excel and more, or - for standard input. Or a project saved by the app.",
    ),
]
MarketUnlessProject = Annotated[str | None, file("--market", "The market, in TOML or JSON. A project has its own.")]
Scenario = Annotated[
    str | None, typer.Option("--scenario", metavar="NAME", help="Take the inputs of this scenario of the project.")
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON instead of a table.")]
Out = Annotated[str | None, file("--out", "Also write the lineup to a .csv, .json or .xlsx file.")]
ByCount = Annotated[
    bool, typer.Option("--by-count", help="Also show the best lineup for each number of products: 1, 2, 3...")
]
Welfare = Annotated[bool, typer.Option("--welfare", help="Also give the consumer surplus and the total welfare.")]
Explain = Annotated[
    bool, typer.Option("--explain", help="Also give the reasons, by solving again.", rich_help_panel=_WHY)
]
Current = Annotated[str | None, file("--current", "Compare with today's lineup: its names and prices.", _WHY)]
Report = Annotated[str | None, file("--report", "Write a page to forward, with charts and reasons.", _WHY)]
