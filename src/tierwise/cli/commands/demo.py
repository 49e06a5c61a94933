"""tierwise demo"""

from typing import Any

import tierwise
from tierwise.cli.flags import solving as flags
from tierwise.cli.present.outputs import print_tables
from tierwise.core.keywords import Prices
from tierwise.example import CATALOG, MARKET, SALES
from tierwise.report.parts import Summary


def demo(
    prices: Prices,
    explain: flags.Explain = False,
    report: flags.Report = None,
    json: flags.Json = False,
    out: flags.Out = None,
) -> None:
    """Solve the bundled example: ten invented software plans."""
    from tierwise.cli.present.result import Wanted, present

    wanted = Wanted(json, out, explain=explain, report=report)
    result = present(lambda: tierwise.solve(CATALOG, MARKET, **prices), wanted, (CATALOG, MARKET))
    if not json:
        _compare(result.to_dict()["market"], prices)


def _compare(market: dict[str, Any], prices: Prices) -> None:
    from tierwise.report import text

    today = tierwise.evaluate(SALES, market)
    on_sale = text.listing([product.name for product in today.products])
    alone = tierwise.solve(CATALOG, market | {"network": None}, **prices)
    lineup = text.listing([f"{product.name} at {product.price:.2f}" for product in alone.products])
    facts = [
        ("Today", f"It sells {on_sale}, which earn {text.money(today.profit)}."),
        ("Compare", f"With no network effect, the best lineup would be {lineup}."),
        ("Next", "`tierwise init` writes these files, and `tierwise advise` goes from your own books to prices."),
    ]
    print()
    print_tables([Summary("These are invented plans for a team chat app.", None, facts)])
