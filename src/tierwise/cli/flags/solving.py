"""The arguments and flags of the commands that solve a catalog."""

from typing import Annotated

import typer

_RULES = "Business rules"
_WHY = "Explaining the answer"

CatalogFile = Annotated[
    str,
    typer.Argument(metavar="CATALOG", help="A table of products: CSV, Excel and more, or - for standard input."),
]
MarketFile = Annotated[str, typer.Option("--market", metavar="FILE", help="The market, in TOML or JSON.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON instead of a table.")]
Out = Annotated[
    str | None, typer.Option("--out", metavar="FILE", help="Also write the lineup to a .csv, .json or .xlsx file.")
]
Prices = Annotated[
    str | None,
    typer.Option(
        "--prices",
        metavar="given|optimize",
        help="Use the catalog's prices, or find the best ones. Left out: given, if the catalog has prices.",
    ),
]
Method = Annotated[
    str, typer.Option("--method", metavar="exact|paper", help="paper runs Feng and Wu's algorithms as published.")
]
TimeLimit = Annotated[
    float | None,
    typer.Option("--time-limit", metavar="SECONDS", help="Then stop with the best lineup so far and an upper bound."),
]
MaxProducts = Annotated[
    int | None, typer.Option("--max-products", metavar="N", help="Offer at most N products.", rich_help_panel=_RULES)
]
MinNetwork = Annotated[
    float | None,
    typer.Option(
        "--min-network", metavar="SHARE", help="Reach at least this share, such as 0.6.", rich_help_panel=_RULES
    ),
]
PriceStep = Annotated[
    float | None,
    typer.Option(
        "--price-step", metavar="STEP", help="Optimized prices rise in these steps, such as 5.", rich_help_panel=_RULES
    ),
]
PriceEnding = Annotated[
    float | None,
    typer.Option(
        "--price-ending", metavar="ENDING", help="Optimized prices end in this, such as 0.99.", rich_help_panel=_RULES
    ),
]
ByCount = Annotated[
    bool, typer.Option("--by-count", help="Also show the best lineup for each number of products: 1, 2, 3...")
]
Explain = Annotated[
    bool, typer.Option("--explain", help="Also give the reasons, by solving again.", rich_help_panel=_WHY)
]
Current = Annotated[
    str | None,
    typer.Option(
        "--current", metavar="FILE", help="Compare with today's lineup: its names and prices.", rich_help_panel=_WHY
    ),
]
Report = Annotated[
    str | None,
    typer.Option(
        "--report", metavar="FILE.html", help="Write a page to forward, with charts and reasons.", rich_help_panel=_WHY
    ),
]
