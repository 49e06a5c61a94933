"""The few sentences and figures that a report leads with."""

from typing import Any

from tierwise.analysis.answer import Answer
from tierwise.analysis.reasons.what_if import SURE, describe
from tierwise.model.demand import demand_of
from tierwise.report import summary, text
from tierwise.report.page import Caution, Tiles
from tierwise.report.reasons.phrases import amount, offers, people, signed


def advice(answer: Answer) -> str:
    result = answer.outcome
    if not len(result.lineup):
        return summary.summarise(answer).headline.replace(" on sale:", " on sale, the profit is 0.")
    lineup, earns = offers(describe(result)["products"]), amount(answer, result.profit)
    reach = f"a profit of {earns} from {people(answer, result.network_size)}"
    if answer.solution.status == "evaluated":
        return f"With {lineup} on sale, the model gives {reach}."
    return f"Offer {lineup}. That earns {reach}."


def tiles(answer: Answer, current: dict[str, Any] | None) -> Tiles:
    result, size = answer.outcome, answer.market.size

    def crowd(share: float) -> tuple[str, str]:
        part = text.percent(share)
        return (part, "of the market") if size == 1 else (text.count(share * size), f"{part} of the market")

    basis = "per potential customer" if size == 1 else "after fixed costs"
    remark = basis if current is None else f"{signed(answer, current['gain'])} on today"
    among = "on sale" if answer.solution.status == "evaluated" else f"of {len(answer.catalog):,} candidates"
    items = [
        ("Profit", amount(answer, result.profit), remark),
        ("Products", f"{len(result.lineup):,}", among),
        ("Customers", *crowd(result.network_size)),
    ]
    if demand_of(answer.market).has_network and result.network_size:
        mass = answer.critical_mass
        items.append(("Critical mass", *(crowd(mass) if mass > 0 else ("None", "it grows by itself"))))
    return Tiles(items)


def cautions(exact: Answer, notes: list[str]) -> list[Caution]:
    """What a reader must know before setting these prices."""
    answer, words = exact.printable, []
    if exact.solution.status not in SURE:
        words.append(summary.status(exact))
    if answer.critical_mass >= 0.5 * answer.outcome.network_size > 0:
        words.append(
            f"This profit needs a launch that first wins {people(answer, answer.critical_mass)}. "
            "With fewer, the network does not reach its full size."
        )
    return [Caution(text.safe(one)) for one in dict.fromkeys([*words, *exact.notes, *notes])]
