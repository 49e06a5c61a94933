"""A result in a manager's words: the sentences and the table that the terminal, a notebook and the report all show."""

from collections.abc import Sequence

import numpy as np

from tierwise.core.messages import Aside, Command, Option, see
from tierwise.model.market import demand_for
from tierwise.model.options import Options
from tierwise.model.solution import PROVEN, TOLERANCE, Solution
from tierwise.report import text, today
from tierwise.report.facts import growth, labels, prices, products, rules
from tierwise.report.parts import Grid, Summary, without
from tierwise.results.answer import Answer
from tierwise.results.cents import for_print
from tierwise.results.checks.today import SalesCheck, is_absurd
from tierwise.results.products import products_of

MISMATCH = "This market does not match today's sales, so do not rely on the figures below."
RECALIBRATE = "Calibrate the market to today's prices and customers" + see(Command("calibrate"))
_MOST_ROWS = 200


def checked(exact: Answer) -> list[Summary]:
    """The summary, after the comparison with today, or after today's sales if the market does not match them."""
    return [*against_today(exact), summarise(exact)]


def against_today(exact: Answer) -> list[Summary]:
    return mismatch(exact.printable) or today.comparison(exact.printable)


def mismatch(answer: Answer, *, brief: bool = False) -> list[Summary]:
    if (data := answer.sales_check) is None or data.agrees:
        return []
    facts = []
    if data.profit is not None:
        actual, modelled = (labels.amount(answer, profit) for profit in (data.profit, data.modelled_profit))
        facts.append(("Today's profit", f"{actual}{labels.unit(answer)} by your counts, but {modelled} in the model."))
    advice = RECALIBRATE + ", and use the market and the qualities that this finds. "
    facts.append(("What to do", advice + "If these are not today's prices, remove the customers column."))
    if not brief:
        facts += [("Free plan", words) for words in today.free_plans(answer)]
    return [Summary(MISMATCH, _sales_table(answer, data), facts)]


def _sales_table(answer: Answer, data: SalesCheck) -> Grid:
    rows = [
        [
            text.safe(one.name),
            labels.price(answer, one.price),
            "" if one.customers is None else text.count(one.customers),
            labels.customers(answer, one.modelled_customers),
        ]
        for one in data.products[:_MOST_ROWS]
    ]
    return Grid(["Today", "Price", "Actual customers", "In the model"], rows)


def summarise(exact: Answer, *, brief: bool = False) -> Summary:
    """Every figure is that of the prices as printed. `brief` leaves out what a page's tiles and cautions say."""
    answer = exact.printable
    result, unit = answer.outcome, labels.unit(answer)
    table, omitted = _lineup(answer)
    each = " for each potential customer" if answer.market.size == 1 and len(result.lineup) else ""
    facts = (
        [] if brief else [("Profit", labels.amount(answer, result.profit) + unit + each), *growth.from_nothing(answer)]
    )
    if not len(result.lineup):
        facts += growth.not_started(answer)
    elif brief:
        facts += [] if growth.start_of(answer) is None else [_reach(answer)]
        facts += critical_mass(answer)
    else:
        facts += [("Revenue", labels.amount(answer, result.revenue) + unit), _reach(answer), *_who_pays(answer)]
        facts += [*critical_mass(answer), *growth.no_room(answer)]
    facts += [*products.too_few_buyers(answer), *products.nobody_buys(answer), *products.rival_shares(answer)]
    facts += today.sales(answer) if answer.today is None else []
    facts += [("Not listed", omitted)] if omitted else []
    if answer.evaluated:
        facts += prices.rounding(answer)
    else:
        facts += [
            ("Prices", prices.origin(answer)),
            *prices.rounding(answer),
            *_rules(answer),
            ("Status", prices.status(answer)),
            *today.next_step(answer),
        ]
    return Summary(headline(answer), table, facts)


def headline(answer: Answer) -> str:
    offered, candidates = len(answer.outcome.lineup), len(answer.catalog)
    if answer.evaluated:
        return f"With {text.counted(offered, 'product')} on sale:"
    if products.hardly_sold(answer).any():
        sold = [text.safe(answer.outcome.lineup.name(at)) for at in products.really_sold(answer)]
        if not sold:
            return "No product would really sell."
        return f"Only {len(sold):,} of the {candidates:,} products would really sell: {text.some(sold)}."
    if offered == candidates > 0:
        return {1: "Offer the product.", 2: "Offer both products."}.get(offered, f"Offer all {offered:,} products.")
    if offered:
        return f"Offer {offered:,} of the {candidates:,} products."
    if answer.solution.status in PROVEN:
        return f"Offer nothing: no lineup {'that meets the rules ' if answer.rules else ''}earns more than it costs."
    return "Offer nothing: no profitable lineup was found."


def _lineup(answer: Answer) -> tuple[Grid | None, str]:
    result, omitted, size = answer.outcome, "", answer.market.size
    shown = np.arange(len(result.lineup))
    if len(shown) > _MOST_ROWS // 4 and (idle := int((result.share == 0).sum())):
        shown = np.flatnonzero(result.share)
        omitted = f"{idle:,} products that nobody buys. Their fixed costs are in the profit."
    if len(shown) > _MOST_ROWS:
        how = Aside(" ({}, or result.products)", Option("out"))
        return None, "The lineup is too long to show. A saved result has all of it" + how + "."
    if not len(shown):
        return None, omitted

    def figures(share: float, revenue: float, profit: float) -> list[str]:
        count = labels.customers(answer, share * size)
        buyers = text.percent(share), "<1" if share and count == "0" else count
        return [*buyers, labels.amount(answer, revenue), labels.amount(answer, profit)]

    rows = [
        [
            text.safe(one.name),
            "" if one.quality is None else text.number(one.quality),
            labels.price(answer, one.price),
            labels.each(answer, one.cost),
            *figures(one.share, one.revenue, one.profit),
        ]
        for one in products_of(result, shown)
    ]
    total = ["Total", "", "", "", *figures(result.network_size, result.revenue, result.profit)]
    price = labels.in_currency(answer, "Price")
    headers = ["Product", "Quality", price, "Unit cost", "Share of market", "Customers", "Revenue", "Profit"]
    table = Grid(headers, rows, total, optional=(1, 3, 6) if size == 1 else (1, 3, 4, 6))
    unused = {1: not result.lineup.has_quality, 5: size == 1}
    return without(table, [column for column in unused if unused[column]]), omitted


def _people(answer: Answer, share: float) -> str:
    size = answer.market.size
    part = f"{text.percent(share if share > 1e-12 else 0.0)} of the market"
    return part if size == 1 else f"{labels.customers(answer, share * size)} customers, {part}"


def _reach(answer: Answer) -> tuple[str, str]:
    label = "Network" if demand_for(answer.market).has_network else "Reach"
    return label, f"{_people(answer, answer.outcome.network_size)}.{growth.since_today(answer)}"


def _who_pays(answer: Answer) -> list[tuple[str, str]]:
    result, size = answer.outcome, answer.market.size
    if not result.share.any():
        return []
    paying = result.paying_share
    count = "" if size == 1 else f" ({labels.customers(answer, paying * result.network_size * size)})"
    some = f"{text.percent(paying)} of the customers{count}. The rest are on a free plan."
    return [("Who pays", {0.0: "None of the customers.", 1.0: "100% of the customers."}.get(paying, some))]


def critical_mass(answer: Answer) -> list[tuple[str, str]]:
    if answer.critical_mass <= 0:
        return []
    return [("Critical mass", f"{_people(answer, answer.critical_mass)}. " + growth.critical_mass(answer))]


def _rules(answer: Answer) -> list[tuple[str, str]]:
    if not answer.rules:
        return []
    facts = [("Rules", rules.sentence(answer.rule_values))]
    unruled = answer.solve_without_rules()
    if unruled is not None and (
        _costs_nothing(answer, unruled) or not is_absurd(unruled.outcome, answer.outcome, answer.today)
    ):
        facts.append(("Cost of rules", _cost_of_rules(answer, unruled)))
    return facts


def _costs_nothing(answer: Answer, unruled: Solution) -> bool:
    return unruled.outcome.profit - answer.exact.outcome.profit <= 2 * TOLERANCE * abs(unruled.outcome.profit)


def _cost_of_rules(answer: Answer, unruled: Solution) -> str:
    """Against what a solve without the rules would print."""
    free = for_print(unruled.outcome, Options(answer.options.prices)).outcome.profit
    cost = free - answer.outcome.profit
    best = "the best lineup" if unruled.status in PROVEN else "the best lineup found"
    if _costs_nothing(answer, unruled) or cost <= 2 * TOLERANCE * abs(free):
        return f"Nothing: {best} without them earns the same."
    earns = text.money(free, max(unruled.outcome.turnover, answer.outcome.turnover))
    return f"{labels.amount(answer, cost)}{labels.part_of(cost, free)}: {best} without them earns {earns}."


def welfare(exact: Answer) -> Summary:
    """At the prices as printed, like the profit above it."""
    answer = exact.printable
    result, unit = answer.outcome, labels.unit(answer)
    surplus, total = (labels.amount(answer, one) + unit for one in (result.consumer_surplus, result.total_welfare))
    facts = [
        ("Consumer surplus", f"{surplus}: how much better off customers are than without this lineup."),
        ("Total welfare", f"{total}: the consumer surplus and the profit together."),
    ]
    if len(result.rival_share):
        facts.append(("Rivals", "Only the gain over a rival's product counts, and rivals' profits are left out."))
    return Summary("Welfare:", None, facts)


def count_table(answers: Sequence[Answer]) -> Grid:
    """The best lineup for each number of products, and what each step adds."""
    rows, before = [], None
    scale = max((answer.outcome.turnover for answer in answers), default=0.0) or None
    for answer in answers:
        result = answer.printable.outcome
        offers = [
            f"{text.safe(result.lineup.name(index))} {labels.price(answer, price)}"
            for index, price in enumerate(result.price)
        ]
        gain = "" if before is None else text.money(result.profit - before, scale)
        unsure = "" if answer.solution.status in PROVEN else " (not proven optimal)"
        lineup = (", ".join(offers) or "nothing") + unsure
        rows.append([str(answer.options.max_products), text.money(result.profit, scale), gain, lineup])
        before = result.profit
    return Grid(["Products allowed", "Profit", "Gain", "Lineup and prices"], rows, left=(3,), optional=(2,))
