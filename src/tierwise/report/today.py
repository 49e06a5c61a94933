"""Today's lineup against the proposed one, product by product and in total. Every `Answer` here is printable."""

from collections import defaultdict
from typing import NamedTuple

from tierwise.core.messages import Command, see
from tierwise.model.market import demand_for
from tierwise.model.outcome import Outcome
from tierwise.model.solution import PROVEN, TOLERANCE
from tierwise.report import text
from tierwise.report.facts import labels
from tierwise.report.parts import Grid, Summary
from tierwise.results.answer import Answer
from tierwise.results.checks.today import gain_over

_MOST_ROWS, _MOST_FREE = 40, 3


class Plan(NamedTuple):
    """A product in one of the two lineups."""

    name: str
    level: float
    price: float
    share: float


def comparison(answer: Answer, *, brief: bool = False) -> list[Summary]:
    """Nothing without today's lineup, or where the market does not give today's sales."""
    if (today := answer.printable_today) is None or not answer.matches_sales:
        return []
    facts = [] if brief else [("Free plan", words) for words in free_plans(answer)]
    facts += [*_why_less(answer, today), *sales(answer)]
    if answer.sales_check is None:
        check = "These are the model's figures for today. Add a customers column to check them against your sales."
        facts.append(("Check", check))
    return [Summary(gain_sentence(answer), _products(answer, today), []), Summary("", _totals(answer, today), facts)]


def gain_sentence(answer: Answer) -> str:
    if (today := answer.printable_today) is None or not answer.matches_sales:
        return "No gain over today's lineup can be given until the market matches today's sales."
    more, before, unit = gain_over(today, answer.outcome), labels.amount(answer, today.profit), labels.unit(answer)
    if not more:
        return f"This lineup earns the same as today's, {before}{unit}."
    gap = f"{labels.amount(answer, abs(more))}{labels.part_of(more, today.profit)} {'more' if more > 0 else 'less'}"
    earns = f"earns {before}" if today.profit >= 0 else f"loses {labels.amount(answer, -today.profit)}"
    return f"This lineup earns {gap} than today's, which {earns}{unit}."


def _plans(result: Outcome) -> list[Plan]:
    names, levels = map(text.safe, result.lineup.all_names()), demand_for(result.market).level(result.lineup)
    return list(map(Plan, names, levels.tolist(), result.price.tolist(), result.share.tolist()))


def _pairs(answer: Answer, today: Outcome) -> list[tuple[Plan, Plan | None, Plan | None]]:
    """Each product, and what it is today and as proposed, from the plainest up. Those with no name match by level."""

    def key(plan: Plan) -> str | float:
        return plan.level if answer.catalog.names is None else plan.name

    unmatched: dict[str | float, list[Plan]] = defaultdict(list)
    for plan in _plans(today):
        unmatched[key(plan)].append(plan)
    pairs: list[tuple[Plan, Plan | None, Plan | None]] = [
        (plan, unmatched[key(plan)].pop(0) if unmatched[key(plan)] else None, plan) for plan in _plans(answer.outcome)
    ]
    pairs += [(plan, plan, None) for plans in unmatched.values() for plan in plans]
    return sorted(pairs, key=lambda pair: pair[0].level)


def _change(old: float, new: float) -> str:
    if old == new:
        return "none"
    return f"{'+' if new > old else '-'}{text.percent(abs(new / old - 1))}" if old > 0 else ""


def _buyers(answer: Answer, share: float) -> str:
    size = answer.market.size
    return text.percent(share) if size == 1 else labels.customers(answer, share * size)


def _products(answer: Answer, today: Outcome) -> Grid | None:
    if not 0 < len(today.lineup) + len(answer.outcome.lineup) <= 2 * _MOST_ROWS:
        return None
    rows = [
        [
            plan.name,
            labels.price(answer, old.price) if old else "new",
            labels.price(answer, new.price) if new else "dropped",
            _change(old.price, new.price) if old and new else "",
            *(_buyers(answer, one.share) if one else "–" for one in (old, new)),
        ]
        for plan, old, new in _pairs(answer, today)
    ]
    who = "Share" if answer.market.size == 1 else "Customers"
    headers = ["Product", "Price today", "Price proposed", "Change", f"{who} today", f"{who} proposed"]
    return Grid(headers, rows, optional=(3,))


def _totals(answer: Answer, today: Outcome) -> Grid:
    both = today, answer.outcome

    def money(title: str, old: float, new: float) -> list[str]:
        change = labels.signed(answer, new - old if abs(new - old) > 1e-10 * today.turnover else 0.0)
        return [labels.in_unit(answer, title), labels.amount(answer, old), labels.amount(answer, new), change]

    old, new = (one.paying_share for one in both)
    rows = [
        _customers(answer, *(one.network_size for one in both)),
        ["Share who pay", text.percent(old), text.percent(new), _points(new - old)],
        money("Revenue", *(one.revenue for one in both)),
    ]
    profit = money("Profit", *(one.profit for one in both))
    return Grid(["In total", "Today", "Proposed", "Change"], rows, profit, optional=(3,))


def _customers(answer: Answer, old: float, new: float) -> list[str]:
    if answer.market.size == 1:
        return ["Share of market", _buyers(answer, old), _buyers(answer, new), _points(new - old)]
    change = _buyers(answer, abs(new - old))
    sign = "" if change == "0" else "+" if new > old else "-"
    return ["Customers", _buyers(answer, old), _buyers(answer, new), sign + change]


def _points(change: float) -> str:
    return f"{100 * change:+.1f} points" if abs(change) >= 0.0005 else "0"


def free_plans(answer: Answer) -> list[str]:
    """A sentence for each plan that is free today and would not be. Its users are the likeliest to object."""
    if (today := answer.printable_today) is None:
        return []
    pairs, words = _pairs(answer, today), []
    free = text.some([new.name for _, _, new in pairs if new and new.price <= 0])
    instead = f"The free plan would be {free}." if free else "No plan would be free."
    for plan, old, new in pairs:
        if old and old.price <= 0 and not (new and new.price <= 0):
            users = f", which has {labels.people(answer, old.share)} today," if answer.matches_sales else ""
            fate = f"stops being free: it would cost {labels.price(answer, new.price)}" if new else "is dropped"
            words.append(f"{plan.name if new else f'The free plan {plan.name}'}{users} {fate}. {instead}")
    return words[:_MOST_FREE]


def next_step(answer: Answer) -> list[tuple[str, str]]:
    """A seller with a lineup of today has books, from which advice allows for what the market only guesses."""
    if answer.today is None or demand_for(answer.market).is_table:  # such customers were measured, not guessed
        return []
    words = "This takes every guess in the market as exact. For prices that still pay if some are wrong, ask for advice"
    return [("Next", words + see(Command("advise")) + ".")]


def _why_less(answer: Answer, today: Outcome) -> list[tuple[str, str]]:
    if gain_over(today, answer.outcome) >= 0 or answer.evaluated:
        return []
    if answer.exact.outcome.profit >= today.profit - 2 * TOLERANCE * abs(today.profit):
        why = "Only by the rounding of prices. Today's lineup is as good as any that was found."
    elif answer.solution.status in PROVEN:
        why = "Today's lineup has a product, a cost or a price that the catalog and the rules do not allow."
    else:
        why = "This lineup is not proven optimal, and today's is better."
    return [("Why less", why)]


def sales(answer: Answer) -> list[tuple[str, str]]:
    """Where the market matches them. A mismatch has a summary of its own."""
    if answer.sales_check is None or not answer.matches_sales:
        return []
    counts = [
        (text.safe(one.name), labels.customers(answer, one.modelled_customers), labels.customers(answer, one.customers))
        for one in answer.sales_check.products
        if one.customers is not None
    ]
    off = [f"{name} {modelled} (you have {actual})" for name, modelled, actual in counts if modelled != actual]
    words = f"The market matches them closely. The figures here are the model's, which gives {text.some(off)}."
    return [("Today's sales", words if off else "The market matches them, product by product.")]
