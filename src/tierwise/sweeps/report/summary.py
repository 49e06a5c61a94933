"""The runs of a sweep or batch in a manager's words, for the terminal, a notebook and the report."""

from itertools import islice

from tierwise.core.messages import Aside, Option, phrase
from tierwise.report import text
from tierwise.report.parts import Grid, Summary
from tierwise.sweeps.report.tally import Tally, money_of
from tierwise.sweeps.runs import Run, Solved, Stored

MOST_ROWS = 50
_MOST_PRODUCTS = 8
_MOST_LINEUPS = 12


def lineup(names: tuple[str, ...]) -> str:
    return _shortened([text.safe(name) for name in names], " + ")


def offers(solved: Solved) -> str:
    """At the prices that earn the printed profit."""
    prices = (text.price(price, solved.printed.decimals) for price in solved.printed.prices)
    words = _shortened([f"{text.safe(name)} {price}" for name, price in zip(solved.names, prices, strict=True)], ", ")
    return words if solved.proven else f"{words} (not proven optimal)"


def _shortened(words: list[str], joint: str) -> str:
    if len(words) > _MOST_PRODUCTS:
        words = [*words[: _MOST_PRODUCTS - 1], f"{len(words) - _MOST_PRODUCTS + 1:,} more"]
    return joint.join(words) or "offer nothing"


def _by_run(runs: list[Run], tally: Tally, headers: list[str], cells: list[list[str]], words: list[int]) -> Grid:
    """The settings of each run, and then its cells. `words` are the places of the cells that are no numbers."""
    first = runs[0].settings
    rows = [
        [*(tally.value(key, setting) for key, setting in run.settings.items()), *own]
        for run, own in zip(runs, cells, strict=True)
    ]
    left = [column for column, setting in enumerate(first.values()) if isinstance(setting, str | list | dict)]
    return Grid([*map(tally.label, first), *headers], rows, left=(*left, *(len(first) + place for place in words)))


def offers_grid(runs: Stored, tally: Tally, most: int) -> Grid:
    """What to sell in each run."""
    listed = list(islice(runs, most))
    cells = [[_offers_in(run, tally)] for run in listed]
    return _by_run(listed, tally, [tally.money.of_price("Best lineup and prices")], cells, [0])


def _offers_in(run: Run, tally: Tally) -> str:
    """With the currency, where groups differ in it."""
    if run.solved is None:
        return "no lineup meets the rules" if run.failure and run.failure.kind == "infeasible" else "failed"
    currency = money_of(run.solved.printed).currency
    return offers(run.solved) + ("" if currency == tally.money.currency else f" ({currency})")


def figures(runs: Stored, tally: Tally, most: int) -> Summary | None:
    """What that earns. The share who pay is left out where it is always everyone."""
    listed = [(run, run.solved.printed) for run in islice(runs, most) if run.solved]
    if not listed:
        return None
    headers, cells = ["Profit", "Revenue", "Market share"], []
    if tally.with_free_customers:
        headers.append("Customers who pay")
    for _, printed in listed:
        revenue = "" if printed.revenue is None else tally.amount(printed.revenue)
        paying = "" if printed.paying_share is None else _share(printed.paying_share)
        cells.append([tally.amount(printed.profit), revenue, _share(printed.network_size), paying][: len(headers)])
    solved = [run for run, _ in listed]
    if len(tally.moneys) == 1:
        grid = _by_run(solved, tally, headers, cells, [])
    else:
        cells = [[*own, money_of(printed).words] for (_, printed), own in zip(listed, cells, strict=True)]
        grid = _by_run(solved, tally, [*headers, "Profit and revenue in"], cells, [len(headers)])
    profit = len(solved[0].settings)
    title = f"What each earns, {tally.money.in_words}:" if tally.money.words else "What each earns:"
    return Summary(title, grid._replace(optional=tuple(reversed(range(profit + 1, profit + len(headers))))), [])


def _share(share: float) -> str:
    return text.percent(share if share > 1e-9 else 0.0)


def lineups_grid(tally: Tally) -> Grid:
    ranked = tally.ranked()
    rows = [
        [lineup(names), f"{wins.count:,}", tally.amount(wins.lowest), tally.amount(wins.highest)]
        for names in ranked[:_MOST_LINEUPS]
        for wins in [tally.lineups[names]]
    ]
    if rest := ranked[_MOST_LINEUPS:]:
        rows.append([f"{len(rest):,} more", f"{sum(tally.lineups[names].count for names in rest):,}", "", ""])
    return Grid(["Lineup", "Scenarios won", "Lowest profit", "Highest profit"], rows)


def headline(tally: Tally) -> str:
    total = tally.many(tally.total)
    solved = f"Solved {tally.solved:,} of {total}." if tally.failures else f"Solved {total}."
    if tally.solved < 2 or not tally.lineups:
        return solved
    if (count := len(tally.lineups)) > 1:
        return f"{solved} {count:,} different lineups win."
    # At the same prices too it is each scenario's own answer, and so keeps the rules of all.
    if tally.same_prices:
        return f"{solved} One lineup wins them all."
    return f"{solved} The same products win each time, but at different prices."


def unit_facts(tally: Tally) -> list[tuple[str, str]]:
    return [("Money", f"Profits are {tally.money.in_words}.")] if tally.money.words else []


def facts(tally: Tally) -> list[tuple[str, str]]:
    if not tally.solved:
        return []
    given, optimized = tally.at_given_prices, tally.solved - tally.at_given_prices
    prices = "Optimized." if not given else "As in the catalog."
    if given and optimized:
        prices = f"As in the catalog in {tally.many(given)}, and optimized in {optimized:,}."
    if tally.too_fine:
        prices += (
            f" In {tally.many(tally.too_fine)} they have more decimals than can be charged, since rounding would cost "
            "over 0.01% of the profit, lose the network or break a rule."
        )
    status = "Every lineup is optimal." if not optimized else "Every profit is within 0.01% of the best possible."
    if tally.unproven:
        status = f"In {tally.many(tally.unproven)}, the lineup is the best found, but is not proven optimal."
    return [("Prices", prices), ("Status", status)]


def _total(tally: Tally) -> list[tuple[str, str]]:
    """Groups are parts of one business, but scenarios are alternatives."""
    if tally.noun != "group" or tally.solved < 2 or len(tally.moneys) > 1:
        return []
    whose = f"the {tally.many(tally.solved)}" + (" that were solved" if tally.failures else "")
    return [("Total profit", f"{tally.money.after(tally.amount(tally.profit))}, from {whose}.")]


def overview(runs: Stored, tally: Tally) -> list[Summary]:
    long = tally.total > MOST_ROWS
    rest: list[tuple[str, str]] = []
    if long:
        first = "" if tally.lineups else f"These are the first {MOST_ROWS}. "
        exports = Option("out", typed="--out FILE.csv"), Option("json"), Aside(" (in Python, to_frame)")
        rest = [("Full table", phrase("{}For every {}, use {} or {}{}.", first, tally.noun, *exports))]
    if long and tally.lineups:
        return [Summary(headline(tally), lineups_grid(tally), unit_facts(tally) + facts(tally) + rest)]
    what = Summary(headline(tally), offers_grid(runs, tally, MOST_ROWS), [])
    earned, ending = figures(runs, tally, MOST_ROWS), _total(tally) + facts(tally) + rest
    return [what, earned._replace(facts=ending)] if earned else [what._replace(facts=ending)]
