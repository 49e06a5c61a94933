"""The few sentences and figures that a report leads with."""

from tierwise.model.market import demand_for
from tierwise.model.outcome import Outcome
from tierwise.report import page, summary, text, today
from tierwise.report.facts import growth, labels, prices, products
from tierwise.report.facts.labels import amount, people, signed
from tierwise.report.page import Caution, Tiles
from tierwise.results.answer import Answer
from tierwise.results.checks.today import gain_over
from tierwise.results.reasons.what_if import SURE


def advice(answer: Answer) -> str:
    result = answer.outcome
    if not len(result.lineup):
        return summary.headline(answer).replace(" on sale:", " on sale, the profit is 0.")
    offers, earns = labels.offers(answer, result), amount(answer, result.profit)
    few = products.hardly_sold(answer)
    lineup = text.some(offers)
    if few.any() and not few.all() and not answer.evaluated:
        sold = text.some([offer for offer, hardly in zip(offers, few, strict=True) if not hardly])
        lineup = f"{sold} ({few.sum():,} more would hardly sell)"
    reach = f"a profit of {earns}{labels.unit(answer)} from {people(answer, result.network_size)}"
    if answer.evaluated:
        return f"With {lineup} on sale, the model gives {reach}."
    if not answer.matches_sales:
        return f"In this market the best lineup would be {lineup}. Calibrate the market before you act on that."
    return f"Offer {lineup}. That earns {reach}."


def tiles(answer: Answer) -> Tiles:
    result, size = answer.outcome, answer.market.size
    before = answer.printable_today if answer.matches_sales else None

    def crowd(share: float) -> tuple[str, str]:
        part = text.percent(share)
        return (
            (part, "of the market") if size == 1 else (labels.customers(answer, share * size), f"{part} of the market")
        )

    more = f"{signed(answer, result.revenue - before.revenue)} on today" if before else ""
    paying = f", {text.percent(before.paying_share)} today" if before else ""
    items = [
        ("Profit", amount(answer, result.profit), _about(answer, _about_the_profit(answer, before))),
        ("Revenue", amount(answer, result.revenue), _about(answer, more)),
        ("Customers", *crowd(result.network_size)),
    ]
    if result.share.any():
        items.append(("Who pays", text.percent(result.paying_share), f"of customers{paying}"))
    if demand_for(answer.market).has_network and result.network_size:
        mass = answer.critical_mass
        none = "None", "but there is no room to spare" if answer.cent_more else "the network grows by itself"
        items.append(("Critical mass", *(crowd(mass) if mass > 0 else none)))
    return Tiles(items)


def _about(answer: Answer, remark: str) -> str:
    parts = [labels.unit(answer).strip(), "per potential customer" if answer.market.size == 1 else "", remark]
    return ", ".join(filter(None, parts))


def _about_the_profit(answer: Answer, before: Outcome | None) -> str:
    if not answer.matches_sales:
        return "not to be relied on"
    if answer.from_nothing:
        return f"but {amount(answer, answer.from_nothing.profit)} if it starts with no users"
    if before is not None:
        return f"{signed(answer, gain_over(before, answer.outcome))} on today"
    return "after fixed costs" if answer.outcome.fixed_cost.any() else ""


def cautions(answer: Answer, notes: list[str]) -> list[Caution]:
    """What a reader must know before setting these prices."""
    words = [prices.status(answer)] if answer.solution.status not in SURE else []
    words += today.free_plans(answer)
    words += [sentence + " Or plan a launch." for _, sentence in growth.from_nothing(answer)]
    words += [sentence for _, sentence in growth.no_room(answer)]
    own = answer.notes if answer.matches_sales else answer.notes[1:]  # the page opens with the mismatch
    return page.cautions(dict.fromkeys([*words, *own, *notes]), answer.catalog.source)
