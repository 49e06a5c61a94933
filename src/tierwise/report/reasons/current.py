"""The comparison with today's lineup."""

from typing import Any

from tierwise.analysis.answer import Answer
from tierwise.analysis.rivals import rival_name
from tierwise.report import text
from tierwise.report.facts.labels import customers
from tierwise.report.reasons.phrases import amount, offers, part_of, people, signed
from tierwise.report.summary import Grid, Summary
from tierwise.solvers.solution import PROVEN

_MOST_ROWS = 40


def gain_sentence(answer: Answer, data: dict[str, Any]) -> str:
    gain, today = data["gain"], amount(answer, data["profit"])
    if gain is None:
        return "No gain over today's lineup can be given until the market matches today's sales."
    if not gain:
        return f"This lineup earns the same as today's, {today}."
    gap = f"{amount(answer, abs(gain))}{part_of(gain, data['profit'])} {'more' if gain > 0 else 'less'}"
    return f"This lineup earns {gap} than today's, which earns {today} in the same market."


def current(answer: Answer, data: dict[str, Any]) -> Summary:
    if data["gain"] is None:
        return Summary(gain_sentence(answer, data), None, [])
    moves = [move for move in data["moves"] if _ours(move, "from") or _ours(move, "to")]
    rows = [
        [
            *(_name(move, end) for end in ("from", "to")),
            text.percent(move["share"]),
            customers(answer, move["units"]),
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
    facts += _won_and_lost(answer, data) if "rivals" in data else []
    if data["gain"] < 0 and answer.solution.status != "evaluated":
        why = "Today's lineup has a product, a cost or a price that the catalog and the rules do not allow."
        proven = answer.solution.status in PROVEN
        facts.append(("Why less", why if proven else "This lineup is not proven optimal, and today's is better."))
    if "sales" not in data:
        check = "These are the model's figures for today. Add a customers column to check them against your sales."
        facts.append(("Check", check))
    table = Grid(headers, rows, total, (0, 1)) if 0 < len(rows) <= _MOST_ROWS else None
    return Summary(gain_sentence(answer, data), table, facts)


def _ours(move: dict[str, Any], end: str) -> bool:
    return move[end] is not None and move.get(f"{end}_rival") is None


def _name(move: dict[str, Any], end: str) -> str:
    rival = move.get(f"{end}_rival")
    return "Nothing" if move[end] is None else text.safe(rival_name(rival, move[end]) if rival else move[end])


def _won_and_lost(answer: Answer, data: dict[str, Any]) -> list[tuple[str, str]]:
    """A line for each rival."""
    facts: list[tuple[str, str]] = []
    for rival in dict.fromkeys(product["rival"] for product in data["rivals"]):
        before = sum(product["share"] for product in data["rivals"] if product["rival"] == rival)
        won, lost = (
            sum(move["share"] for move in data["moves"] if move[f"{theirs}_rival"] == rival and _ours(move, ours))
            for theirs, ours in (("from", "to"), ("to", "from"))
        )
        parts = [f"win {people(answer, won)} from it"] * (won > 0) + [f"lose {people(answer, lost)} to it"] * (lost > 0)
        after = text.percent(abs(round(before - won + lost, 8)))
        words = (
            f"goes from {text.percent(before)} to {after}: we {' and '.join(parts)}" if parts else f"stays at {after}"
        )
        facts.append(("" if facts else "Rivals", f"{text.safe(rival)} {words}."))
    return facts
