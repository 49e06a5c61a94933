"""tierwise demo"""

import tierwise
from tierwise.cli.flags import solving as flags
from tierwise.cli.present.result import Wanted, present
from tierwise.example import CATALOG, MARKET
from tierwise.keywords import Prices


def demo(
    prices: Prices,
    explain: flags.Explain = False,
    report: flags.Report = None,
    json: flags.Json = False,
    out: flags.Out = None,
) -> None:
    """Solve the bundled example: ten invented software plans."""
    wanted = Wanted(json, out, explain=explain, report=report)
    result = present(lambda: tierwise.solve(CATALOG, MARKET, **prices), wanted, (CATALOG, MARKET))
    if not json:
        from tierwise.report import summary, terminal, text

        market = {**result.to_dict()["market"], "network": None}
        alone = text.listing([product.name for product in tierwise.solve(CATALOG, market, **prices).products])
        facts = [
            ("Compare", f"With no network effect, the best lineup would be {alone}."),
            ("Next", "Run `tierwise init` to get the example's two files, and put in your own numbers."),
        ]
        print()
        terminal.show(terminal.console(), summary.Summary("These are invented plans for a team chat app.", None, facts))
