"""A result in a manager's words: the sentences and the table that the terminal, a notebook and the report all show."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from tierwise.analysis.answer import Answer
from tierwise.report import text
from tierwise.report.facts import growth, labels, products
from tierwise.solvers.solution import PROVEN

_MOST_ROWS, _MOST_SALES = 200, 8
_UNFINISHED = {
    "time_limit": ": the time limit ran out",
    "interrupted": ": the search was interrupted, and this is the best lineup that it had found",
    "out_of_memory": ": the search ran out of memory, and this is the best lineup that it had found",
    "within_gap": "",
}


class Grid(NamedTuple):
    """A table of text. The columns in `left` hold words, and the rest numbers."""

    headers: list[str]
    rows: list[list[str]]
    total: list[str] | None = None
    left: tuple[int, ...] = (0,)


class Summary(NamedTuple):
    headline: str
    table: Grid | None
    facts: list[tuple[str, str]]
    """Each a label and a sentence."""


def checked(exact: Answer) -> list[Summary]:
    """The summary, after today's sales if the market does not match them."""
    return [*mismatch(exact.printable), summarise(exact)]


def mismatch(answer: Answer) -> list[Summary]:
    if (data := answer.sales_check) is None or data["agrees"]:
        return []
    profits = []
    if data["profit"] is not None:
        actual, modelled = text.money(data["profit"]), text.money(data["modelled_profit"])
        profits.append(("Today's profit", f"{actual} from your customers, but {modelled} in the model."))
    advice = (
        "Run `tierwise calibrate` on today's names, prices and customers, and use the market and the catalog that it "
        "writes. If these are not today's prices, remove the customers column."
    )
    headline = "This market does not match today's sales, so do not rely on the figures below."
    return [Summary(headline, _sales_table(answer, data), [*profits, ("What to do", advice)])]


def _sales_table(answer: Answer, data: dict[str, Any]) -> Grid:
    rows = [
        [
            text.safe(one["name"]),
            text.price(one["price"]),
            "" if one["customers"] is None else text.count(one["customers"]),
            labels.customers(answer, one["modelled_customers"]),
        ]
        for one in data["products"][:_MOST_ROWS]
    ]
    return Grid(["Today", "Price", "Actual customers", "In the model"], rows)


def summarise(exact: Answer) -> Summary:
    """Every figure is that of the prices as printed."""
    answer = exact.printable
    table, omitted = _lineup(answer)
    facts = [("Profit", text.money(answer.outcome.profit) + labels.unit(answer)), *growth.from_nothing(answer)]
    if len(answer.outcome.lineup):
        facts += [("Network", _network(answer)), *critical_mass(answer), *growth.no_room(answer)]
    else:
        facts += growth.not_started(answer)
    facts += [*products.nobody_buys(answer), *products.rival_shares(answer), *_sales(answer)]
    facts += [("Not listed", omitted)] if omitted else []
    if answer.solution.status != "evaluated":
        facts += [("Prices", _prices(exact)), *_rules(answer), ("Status", status(exact))]
    return Summary(_headline(answer), table, facts)


def _headline(answer: Answer) -> str:
    offered, candidates = len(answer.outcome.lineup), len(answer.catalog)
    if answer.solution.status == "evaluated":
        return f"With {offered:,} product{'s' * (offered != 1)} on sale:"
    if offered:
        return f"Offer {offered:,} of the {candidates:,} products." if candidates > 1 else "Offer the product."
    if answer.solution.status in PROVEN:
        return f"Offer nothing: no lineup {'that meets the rules ' * bool(answer.rules)}earns more than it costs."
    return "Offer nothing: no profitable lineup was found."


def _lineup(answer: Answer) -> tuple[Grid | None, str]:
    result, omitted = answer.outcome, ""
    shown = np.arange(len(result.lineup))
    if len(shown) > _MOST_ROWS // 4 and (idle := int((result.share == 0).sum())):
        shown = np.flatnonzero(result.share)
        omitted = f"{idle:,} products that nobody buys. Their fixed costs are in the profit."
    if len(shown) > _MOST_ROWS:
        return None, "The lineup is too long to show. Write it to a file with --out, or read result.products."
    if not len(shown):
        return None, omitted
    rows, keener, in_order = [], 0.0, not len(result.rival_share)  # a rival may take keener customers than ours
    for product in answer.products(shown[::-1]):
        rank = ("next " if keener else "keenest ") * in_order
        who = rank + text.percent(product["share"]) if product["share"] else "nobody"
        keener += product["share"]
        money = text.price(product["price"]), text.money(product["cost"]), who, text.count(product["units"])
        profit = text.money(product["profit"], result.profit)
        rows.append([text.safe(product["name"]), text.number(product["quality"]), *money, profit])
    customers = text.count(result.network_size * answer.market.size)
    total = ["Total", "", "", "", text.percent(result.network_size), customers, text.money(result.profit)]
    headers = ["Product", "Quality", labels.in_currency(answer, "Price"), "Cost", "Who buys", "Customers", "Profit"]
    if answer.market.size == 1:
        for row in (headers, *rows, total):
            del row[5]
    return Grid(headers, rows[::-1], total, (0, 4)), omitted


def _people(answer: Answer, share: float) -> str:
    size = answer.market.size
    part = f"{text.percent(share)} of the market"
    return part if size == 1 else f"{text.count(share * size)} customers, {part}"


def _network(answer: Answer) -> str:
    return f"{_people(answer, answer.outcome.network_size)}.{growth.since_today(answer)}"


def critical_mass(answer: Answer) -> list[tuple[str, str]]:
    if answer.critical_mass <= 0:
        return []
    return [("Critical mass", f"{_people(answer, answer.critical_mass)}. {growth.critical_mass(answer)}")]


def _sales(answer: Answer) -> list[tuple[str, str]]:
    """Where the market matches them. A mismatch has a summary of its own."""
    if answer.sales_check is None or not answer.matches_sales:
        return []
    counted = [one for one in answer.sales_check["products"] if one["customers"] is not None]
    pairs = [
        f"{text.safe(one['name'])} {text.count(one['customers'])} "
        f"({labels.customers(answer, one['modelled_customers'])})"
        for one in counted[:_MOST_SALES]
    ]
    pairs += [f"{len(counted) - len(pairs):,} more"] * (len(counted) > len(pairs))
    return [("Today's sales", f"The market matches them. Actual (and modelled) customers: {text.listing(pairs)}.")]


def _prices(answer: Answer) -> str:
    if answer.options.prices == "given":
        return "Given in the catalog." + " To optimize them too, use --prices optimize." * answer.prices_assumed
    return "Optimized, since the catalog has none." if answer.prices_assumed else "Optimized."


def rule_words(answer: Answer) -> list[str]:
    options = answer.options
    words = {
        "max_products": f"at most {options.max_products} product{'s' * (options.max_products != 1)}",
        "min_network": f"a network of at least {text.percent(options.min_network or 0)}",
        "price_step": f"prices in steps of {text.number(options.price_step or 0)}"
        + (f" from {text.number(options.price_ending)}" if options.price_ending else ""),
        "max_change": f"prices within {text.number(100 * (options.max_change or 0))}% of the catalog's",
        "min_price": "price bounds",
        "max_price": "price bounds",
        "required": "required products",
    }
    if options.price_ending is not None:
        words["price_ending"] = words["price_step"]
    return list(dict.fromkeys(words.get(rule) or f"{rule} {getattr(options, rule)}" for rule in answer.rules))


def _rules(answer: Answer) -> list[tuple[str, str]]:
    if not answer.rules:
        return []
    rules = text.listing(rule_words(answer))
    facts = [("Rules", f"{rules[0].upper()}{rules[1:]}.")]
    free, unruled = answer.profit_without_rules, answer.unruled
    if free is not None and unruled is not None:
        cost = free - answer.outcome.profit
        best = "the best lineup" + " found" * (unruled.status not in PROVEN)
        if cost <= 2e-6 * abs(free):
            sentence = f"Nothing: {best} without them earns the same."
        else:
            part = f" ({text.percent(cost / free)})" if free > 0 else ""
            sentence = f"{text.money(cost, free or cost)}{part}: {best} without them earns {text.money(free)}."
        facts.append(("Cost of rules", sentence))
    return facts


def status(answer: Answer) -> str:
    """How good the answer is known to be."""
    solution = answer.solution
    bound = ""
    if solution.upper_bound is not None:
        gap = 100 * (answer.gap or 0)
        percent = f"{gap:.2g}" if gap < 10 else f"{gap:.0f}"
        bound = f" No lineup earns more than {text.money(solution.upper_bound)}, a gap of {percent}%."
    if solution.status == "within_gap" and answer.options.free_prices:
        bound += " Prices on a ladder, such as --price-ending 0.99, can usually be proven best."
    if solution.status == "optimal":
        return "Optimal."
    if solution.status == "within_tolerance":
        return "Within one millionth of the best possible profit."
    if solution.status in _UNFINISHED:
        return f"Not proven optimal{_UNFINISHED[solution.status]}.{bound}"
    if len(answer.outcome.rival_share):
        return "Not proven optimal."
    if answer.options.method == "paper":
        return "Not proven optimal: the paper's algorithm can miss the best lineup."
    return "Not proven optimal: valuations that move with the network are searched on a grid of network sizes."


def count_table(answers: Sequence[Answer]) -> Grid:
    """The best lineup for each number of products, and what each step adds."""
    rows, before = [], None
    for answer in answers:
        result = answer.printable.outcome
        offers = [
            f"{text.safe(result.lineup.name(index))} {text.price(price)}" for index, price in enumerate(result.price)
        ]
        gain = "" if before is None else text.money(result.profit - before, result.profit)
        unsure = " (not proven optimal)" * (answer.solution.status not in PROVEN)
        lineup = (", ".join(offers) or "nothing") + unsure
        rows.append([str(answer.options.max_products), text.money(result.profit), gain, lineup])
        before = result.profit
    return Grid(["At most", "Profit", "Gain", "Lineup and prices"], rows, left=(3,))
