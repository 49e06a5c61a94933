"""The comparison with today's lineup."""

from typing import Any

from tierwise.analysis.answer import Answer
from tierwise.report import text
from tierwise.report.reasons.phrases import amount, offers, part_of, signed
from tierwise.report.summary import Grid, Summary
from tierwise.solvers.solution import PROVEN

_MOST_ROWS = 40


def gain_sentence(answer: Answer, data: dict[str, Any]) -> str:
    gain, today = data["gain"], amount(answer, data["profit"])
    if not gain:
        return f"This lineup earns the same as today's, {today}."
    gap = f"{amount(answer, abs(gain))}{part_of(gain, data['profit'])} {'more' if gain > 0 else 'less'}"
    return f"This lineup earns {gap} than today's, which earns {today} in the same market."


def current(answer: Answer, data: dict[str, Any]) -> Summary:
    moves = [move for move in data["moves"] if move["from"] is not None or move["to"] is not None]
    rows = [
        [
            *("Nothing" if move[end] is None else text.safe(move[end]) for end in ("from", "to")),
            text.percent(move["share"]),
            text.count(move["units"]),
            signed(answer, move["gain"]),
        ]
        for move in moves
    ]
    if data["fixed_costs_saved"]:
        rows.append(["Fixed costs", "", "", "", signed(answer, data["fixed_costs_saved"])])
    headers, total = (
        ["Buys today", "Would buy", "Share", "Customers", "Profit"],
        ["Total", "", "", "", signed(answer, data["gain"])],
    )
    if answer.market.size == 1:
        for row in (headers, *rows, total):
            del row[3]
    facts = [("Today", f"{offers(data['products'])}, reaching {text.percent(data['network_size'])} of the market.")]
    if data["gain"] < 0 and answer.solution.status != "evaluated":
        why = "Today's lineup has a product, a cost or a price that the catalog and the rules do not allow."
        proven = answer.solution.status in PROVEN
        facts.append(("Why less", why if proven else "This lineup is not proven optimal, and today's is better."))
    facts.append(("Check", "These are the model's figures for today. If your sales differ much, revise the market."))
    table = Grid(headers, rows, total, (0, 1)) if 0 < len(rows) <= _MOST_ROWS else None
    return Summary(gain_sentence(answer, data), table, facts)
