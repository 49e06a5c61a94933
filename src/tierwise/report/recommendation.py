"""The few sentences and figures that a report leads with."""

from typing import Any

from tierwise.analysis.answer import Answer
from tierwise.analysis.reasons.what_if import SURE, describe
from tierwise.model.demand import demand_of
from tierwise.report import summary, text
from tierwise.report.facts import growth, labels
from tierwise.report.page import Caution, Tiles
from tierwise.report.reasons.phrases import amount, offers, people, signed


def advice(answer: Answer) -> str:
    result = answer.outcome
    if not len(result.lineup):
        return summary.summarise(answer).headline.replace(" on sale:", " on sale, the profit is 0.")
    lineup, earns = offers(describe(result)["products"]), amount(answer, result.profit)
    reach = f"a profit of {earns}{labels.unit(answer)} from {people(answer, result.network_size)}"
    if answer.solution.status == "evaluated":
        return f"With {lineup} on sale, the model gives {reach}."
    if not answer.matches_sales:
        return f"In this market the best lineup would be {lineup}. Calibrate the market before you act on that."
    return f"Offer {lineup}. That earns {reach}."


def tiles(answer: Answer, current: dict[str, Any] | None) -> Tiles:
    result, size = answer.outcome, answer.market.size

    def crowd(share: float) -> tuple[str, str]:
        part = text.percent(share)
        return (part, "of the market") if size == 1 else (text.count(share * size), f"{part} of the market")

    among = "on sale" if answer.solution.status == "evaluated" else f"of {len(answer.catalog):,} candidates"
    items = [
        ("Profit", amount(answer, result.profit), _about_the_profit(answer, current)),
        ("Products", f"{len(result.lineup):,}", among),
        ("Customers", *crowd(result.network_size)),
    ]
    if demand_of(answer.market).has_network and result.network_size:
        mass = answer.critical_mass
        none = "None", "but there is no room to spare" if answer.cent_more else "it grows by itself"
        items.append(("Critical mass", *(crowd(mass) if mass > 0 else none)))
    return Tiles(items)


def _about_the_profit(answer: Answer, current: dict[str, Any] | None) -> str:
    if not answer.matches_sales:
        return "not to be relied on"
    if answer.from_nothing:
        return f"{amount(answer, answer.from_nothing['profit'])} from nothing"
    if current is not None:
        return f"{signed(answer, current['gain'])} on today"
    basis = "per potential customer" if answer.market.size == 1 else "after fixed costs"
    return f"{unit}, {basis}" if (unit := labels.unit(answer).strip()) else basis


def cautions(exact: Answer, notes: list[str]) -> list[Caution]:
    """What a reader must know before setting these prices."""
    answer, words = exact.printable, []
    if exact.solution.status not in SURE:
        words.append(summary.status(exact))
    words += [f"{sentence} Or plan a launch with `tierwise launch`." for _, sentence in growth.from_nothing(answer)]
    words += [sentence for _, sentence in growth.no_room(answer)]
    own = exact.notes[not exact.matches_sales :]  # the first is then the mismatch, with which the page opens
    return [Caution(text.safe(one)) for one in dict.fromkeys([*words, *own, *notes])]
