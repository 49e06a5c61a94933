"""Why each product is offered or left out."""

from itertools import pairwise

from tierwise.model.market import demand_for
from tierwise.report import text
from tierwise.report.facts.labels import amount, each
from tierwise.report.parts import Grid, Summary, without
from tierwise.report.reasons.phrases import at_most, change, footnote, mark, price
from tierwise.results.answer import Answer
from tierwise.results.reasons.left_out import LeftOut
from tierwise.results.reasons.offered import Offered


def offered(answer: Answer, products: list[Offered]) -> Summary:
    demand, rows = demand_for(answer.market), []
    for one in products:
        if one.without is None:
            loss, instead = "", "No lineup without it meets the rules"
        else:
            loss = amount(answer, one.loss or 0.0) + mark(one.without)
            same = "reprice the rest" if answer.options.prices == "optimize" else "keep the rest"
            rest = change(answer, one.without.outcome, one.row) or same
            instead = text.capital(rest if len(one.without.outcome.lineup) else "offer nothing")
        name = text.short(one.name, 32) + (" (required)" if one.required else "")
        rows.append([name, _buyers(one), each(answer, one.margin), loss, instead])
    headers = ["Product", "Its buyers would pay", "Margin", "Profit lost without it", "What to do instead"]
    table = without(Grid(headers, rows, left=(0, 4), optional=(1, 2)), [4] if answer.evaluated else [])
    facts = [("Would pay", demand.range_note)]
    if not any(row[1] for row in rows):
        table, facts = without(table, [1]), []
    margins = [one.margin for one in products if one.share]
    ranked = demand.ranks(answer.outcome.lineup) is not None
    if ranked and len(margins) > 1 and all(low < high for low, high in pairwise(margins)):
        ends = f"from {each(answer, margins[0])} to {each(answer, margins[-1])} a customer"
        facts.append(("Margins", f"They rise with quality, {ends}, so every upgrade adds profit."))
    if any((one.loss or 0) < 0 for one in products):
        facts.append(("Negative loss", "The profit would be higher without that product."))
    if hidden := len(answer.outcome.lineup) - len(products):
        facts.append(("Not listed", f"{hidden:,} products that sell less."))
    facts += footnote(answer, (one.without for one in products), "The loss may be smaller.")
    how = "with the rest left as they are" if answer.evaluated else "after choosing the best lineup from the rest"
    return Summary(f"The profit lost without each product, {how}:", table, facts)


def _buyers(one: Offered) -> str:
    if not one.share:
        return "no buyers"
    if one.valuations is None:
        return ""
    low, high = (end if end is None else text.number(float(f"{end:.3g}")) for end in one.valuations)
    return f"{low} or more" if high is None else f"{low}" if low == high else f"{low} to {high}"


def left_out(answer: Answer, products: list[LeftOut]) -> Summary:
    given, others = answer.options.prices == "given", len(answer.catalog) - len(answer.outcome.lineup)
    rows = [
        [text.short(one.name, 24), *_forced(answer, one), _cost(answer, one), *_price(answer, one)] for one in products
    ]
    headers = [
        "Product",
        "Profit lost if added",
        "What happens",
        "Worth adding if its unit cost is",
        "Or if its price is",
    ]
    tried = "A few dozen" if demand_for(answer.market).ranks(answer.catalog) is None else "Several hundred"
    facts = [("Price", f"{tried} were tried for each product, with the other prices unchanged.")] if given else []
    solves = (found for one in products for found in (one.forced, one.entry_cost, one.entry_price))
    facts += footnote(answer, solves, "The loss may be smaller, and the product may be worth adding sooner.")
    which = (
        "each product left out"
        if others == len(products)
        else f"the closest {len(products)} of the {others:,} products left out"
    )
    headline = (
        f"The profit lost by adding {which}, and what would bring {'it' if others == len(products) else 'them'} in:"
    )
    return Summary(headline, Grid(headers if given else headers[:4], rows, left=(0, 2, 3, 4)), facts)


def _forced(answer: Answer, one: LeftOut) -> list[str]:
    if one.forced is None:
        return ["", "The rules leave no room for it"]
    effect = change(answer, one.forced.outcome, one.row)
    if not one.units:
        effect = f"nobody buys it; {effect}" if effect else "nobody buys it"
    elif not effect:
        effect = "it sells beside the rest" if len(answer.outcome.lineup) else "it sells"
    elif effect.startswith("drop "):
        effect = "it replaces " + effect.removeprefix("drop ")
    return [amount(answer, one.loss or 0.0) + mark(one.forced), text.capital(effect)]


def _cost(answer: Answer, one: LeftOut) -> str:
    entry = one.entry_cost
    if entry.cost is None:
        return f"None found{mark(entry)}" if mark(entry) else "No cost is low enough"
    return f"Under {at_most(answer, entry.cost)}{mark(entry)} (now {each(answer, one.cost)})"


def _price(answer: Answer, one: LeftOut) -> list[str]:
    if (entry := one.entry_price) is None:
        return []
    if entry.price is None:
        return [f"None found{mark(entry)}"]
    return [f"{price(answer, entry.price)}{mark(entry)} (gains {amount(answer, entry.gain or 0.0)})"]
