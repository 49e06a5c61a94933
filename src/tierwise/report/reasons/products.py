"""Why each product is offered or left out."""

from itertools import pairwise
from typing import Any

from tierwise.analysis.answer import Answer
from tierwise.report import text
from tierwise.report.names import short
from tierwise.report.reasons.phrases import amount, at_most, change, footnote, mark, sentence, signed
from tierwise.report.summary import Grid, Summary


def offered(answer: Answer, products: list[dict[str, Any]]) -> Summary:
    evaluated, repriced = answer.solution.status == "evaluated", answer.options.prices == "optimize"
    rows = []
    for one in products:
        if one["without"] is None:
            loss, instead = "", "No lineup without it meets the rules"
        else:
            loss = amount(answer, one["loss"]) + mark(one["without"])
            same = "reprice the rest" if repriced else "keep the rest"
            rest = change(answer, one["without"], one["row"]) or same
            instead = sentence(rest if one["without"]["products"] else "offer nothing")
        name = short(one["name"], 32) + " (required)" * one["required"]
        rows.append([name, _buyers(one), text.money(one["margin"]), loss, instead][: 4 if evaluated else 5])
    headers = ["Product", "Who buys", "Margin", "Lost without it", "What to do instead"][: 4 if evaluated else 5]
    facts = [("Who buys", "Their share, and what they would pay for a point of quality before any network effect.")]
    margins = [one["margin"] for one in products if one["share"]]
    if len(margins) > 1 and all(low < high for low, high in pairwise(margins)):
        ends = f"from {text.money(margins[0])} to {text.money(margins[-1])} a customer"
        facts.append(("Margins", f"They rise with quality, {ends}, so every upgrade adds profit."))
    if any((one["loss"] or 0) < 0 for one in products):
        facts.append(("Negative loss", "The profit would be higher without that product."))
    if hidden := len(answer.outcome.lineup) - len(products):
        facts.append(("Not listed", f"{hidden:,} products that sell less."))
    facts += footnote(answer, (one["without"] for one in products), "The loss may be smaller.")
    how = "with the rest left as they are" if evaluated else "after choosing the best lineup from the rest"
    return Summary(
        f"The profit lost without each product, {how}:",
        Grid(headers, rows, left=(0, 1) if evaluated else (0, 1, 4)),
        facts,
    )


def _buyers(one: dict[str, Any]) -> str:
    if not one["share"]:
        return "Nobody"
    low, high = (end if end is None else text.number(float(f"{end:.3g}")) for end in one["valuations"])
    band = f"from {low}" if high is None else f"at {low}" if low == high else f"{low} to {high}"
    return f"{text.percent(one['share'])}: {band}"


def left_out(answer: Answer, products: list[dict[str, Any]]) -> Summary:
    given, others = answer.options.prices == "given", len(answer.catalog) - len(answer.outcome.lineup)
    rows = [[short(one["name"], 24), *_forced(answer, one), _cost(one), *_price(answer, one)] for one in products]
    headers = ["Product", "Lost if added", "What happens", "Enters at a cost", "Or at a price"][: 4 + given]
    facts = [("Cost", "It enters the best lineup if its unit cost falls below this, all else being the same.")]
    if given:
        facts.append(("Price", "Its best price of several hundred tried, and what the lineup would then gain."))
    solves = (one[key] for one in products for key in ("forced", "entry_cost", "entry_price"))
    facts += footnote(answer, solves, "The loss may be smaller, and the product may enter more easily.")
    which = "each product left out" if others == len(products) else f"the nearest misses of the {others:,} left out"
    headline = (
        f"The profit lost by adding {which}, and what would bring {'it' if others == len(products) else 'them'} in:"
    )
    return Summary(headline, Grid(headers, rows, left=(0, 2)), facts)


def _forced(answer: Answer, one: dict[str, Any]) -> list[str]:
    if one["forced"] is None:
        return ["", "The rules leave no room for it"]
    effect = change(answer, one["forced"], one["row"]) or (
        "it joins the rest" if len(answer.outcome.lineup) else "it sells"
    )
    if not one["units"]:
        effect = "; ".join(filter(None, ["nobody buys it", change(answer, one["forced"], one["row"])]))
    return [
        amount(answer, one["loss"]) + mark(one["forced"]),
        sentence(effect.replace("drop ", "it replaces ", effect.startswith("drop "))),
    ]


def _cost(one: dict[str, Any]) -> str:
    entry = one["entry_cost"]
    words = "not even 0" if entry["cost"] is None else f"{at_most(entry['cost'])}, now {text.money(one['cost'])}"
    return ("none found" if entry["cost"] is None and mark(entry) else words) + mark(entry)


def _price(answer: Answer, one: dict[str, Any]) -> list[str]:
    entry = one["entry_price"]
    if entry is None:
        return []
    words = (
        "none found" if entry["price"] is None else f"{text.price(entry['price'])} ({signed(answer, entry['gain'])})"
    )
    return [words + mark(entry)]
