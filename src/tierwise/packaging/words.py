"""A package in a manager's words: the pricing page and what stands around it, for the terminal and for a report."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from tierwise.core.messages import Option, see
from tierwise.demand.respondents.words import LEAST_SAMPLE
from tierwise.packaging.answer import Count, PackageAnswer
from tierwise.packaging.held_out import FOLDS, RANGE, Estimate, HeldOut
from tierwise.packaging.search import PRICE_GAP
from tierwise.report import summary, text
from tierwise.report.facts import labels, products, rules
from tierwise.report.parts import Grid, Summary, caution
from tierwise.results.answer import Answer

if TYPE_CHECKING:
    from tierwise.report.page import Section

_STATUS = {
    "unproven": "The best that the search found. It has no proof, and no bound on what other tiers could earn.",
    "time_limit": "The best found within the time limit. A longer search may find better.",
    "interrupted": "The best found before the search was stopped.",
    "out_of_memory": "The best found before memory ran out.",
}
_NOTABLE = 0.01
"""A smaller part of the profit is not worth a sentence."""
_RANGE = f"{RANGE[1] - RANGE[0]:.0%} range"


def summaries(found: PackageAnswer) -> list[Summary]:
    """Every figure of the pricing page is that of the prices as printed."""
    parts = [*summary.mismatch(found.answer.printable), _pricing_page(found), _counts(found), _moves(found)]
    return [part for part in parts if part is not None]


def _headline(found: PackageAnswer) -> str:
    answer, count = found.answer.printable, len(found.held)
    if not count:
        return "Offer nothing: no tiers were found that earn more than they cost."
    advice = "Offer one tier" if count == 1 else f"Offer {count} tiers"
    if found.safer is not None:
        advice += f" at the safer {'price' if count == 1 else 'prices'}"
    if (held_out := _as_advised(found)) is None:
        return f"{advice}."
    return f"{advice}. Expect a profit of {_estimate(answer, held_out.profit, _unit(answer))}."


def _as_advised(found: PackageAnswer) -> HeldOut | None:
    return found.held_out if found.safer is None else found.safer.held_out


def _unit(answer: Answer) -> str:
    return labels.unit(answer) + (" for each potential customer" if answer.market.size == 1 else "")


def _estimate(answer: Answer, estimate: Estimate, unit: str = "") -> str:
    expected, low, high = (labels.amount(answer, one) for one in (estimate.expected, estimate.low, estimate.high))
    return f"{expected}{unit} ({_RANGE}: {low} to {high})"


def _pricing_page(found: PackageAnswer) -> Summary:
    answer = found.answer.printable
    result = answer.outcome
    facts = [*_profit(found), *_against_today(found)]
    if len(found.held):
        facts += [("Customers", f"{labels.people(answer, result.network_size)}."), *summary.critical_mass(answer)]
        facts += products.rival_shares(answer)
    facts += _variety(found)
    facts += [("Rules", _rules(found)), ("Status", _STATUS[answer.solution.status]), *caution(answer.notes)]
    return Summary(_headline(found), _page(found) if len(found.held) else None, facts)


def _page(found: PackageAnswer) -> Grid:
    answer, features = found.answer.printable, found.question.features
    result, size = answer.outcome, answer.market.size
    rows = []
    # What every tier has comes first, so that the page is a staircase. Attributes are in every tier.
    for title, group in sorted(features.groups.items(), key=lambda item: -found.held[:, item[1]].sum()):
        if features.attributes[group[0]]:
            cells = [text.safe(features.label(group[held.argmax()])) for held in found.held[:, group]]
        else:
            cells = ["yes" if held else "-" for held in found.held[:, group[0]]]
        rows.append([text.safe(title), *cells])
    profit = result.share * size * (result.price - result.lineup.cost) - result.fixed_cost
    rows.append([""] * (len(result.price) + 1))
    price = "Price"
    if found.safer is not None:
        rows.append(
            [labels.in_currency(answer, "Safer price"), *(labels.price(answer, one) for one in found.safer.prices)]
        )
        price = "Price at the tipping point"
    rows += [
        [labels.in_currency(answer, price), *(labels.price(answer, one) for one in result.price)],
        ["Unit cost", *(labels.each(answer, one) for one in result.lineup.cost)],
        ["Share of market", *map(text.percent, result.share)],
    ]
    if size != 1:
        rows.append(["Customers", *(labels.customers(answer, one * size) for one in result.share)])
    rows.append(
        ["Profit in the sample" if found.is_sample else "Profit", *(labels.amount(answer, one) for one in profit)]
    )
    return Grid(["Feature", *map(result.lineup.name, range(len(result.price)))], rows)


def _profit(found: PackageAnswer) -> list[tuple[str, str]]:
    answer, people = found.answer.printable, found.question.demand.section.count
    own = labels.amount(answer, answer.outcome.profit) + _unit(answer)
    if not len(found.held):
        return []
    if not found.is_sample:
        return [
            (
                "Profit",
                f"{own}, if the respondents describe the whole market. It takes {LEAST_SAMPLE} people or more to "
                "test the tiers on some who had no part in choosing them.",
            )
        ]
    tuned = f"{own}. The tiers were tuned to these {people:,} people, so that is likely to be too high."
    if found.held_out is None:
        return [("In the sample", f"{tuned} The search stopped before it could try them on other people.")]
    method = f"Tiers were chosen without each of {FOLDS} parts of the people in turn, and offered to that part."
    held_out = f"{labels.amount(answer, found.held_out.profit.expected)}{labels.unit(answer)}"
    if found.safer is not None:
        held_out = (
            f"{labels.amount(answer, found.safer.held_out.profit.expected)}{labels.unit(answer)} at the safer prices, "
            f"and {_estimate(answer, found.held_out.profit)} at the tipping point, which the sample's figures are for"
        )
    return [("Held out", f"{held_out}. {method}"), ("In the sample", tuned)]


def _variety(found: PackageAnswer) -> list[tuple[str, str]]:
    answer, sober = found.answer.printable, found.profit_without_variety
    if sober is None or not (found.without_variety or sober < (1 - _NOTABLE) * answer.outcome.profit):
        return []
    words = (
        "The logit rule takes each tier for a further chance to buy. Without that, these tiers earn "
        f"{labels.amount(answer, sober)} in the sample."
    )
    if found.without_variety:
        words += f" They were chosen without it, and with prices at least {PRICE_GAP:.0%} apart."
    return [("Variety", words)]


def _against_today(found: PackageAnswer) -> list[tuple[str, str]]:
    if found.today is None:
        return []
    answer, today = found.answer.printable, found.today.profit
    gain = answer.outcome.profit - today
    words = f"{labels.signed(answer, gain)}{labels.part_of(gain, today)}"
    if (advised := _as_advised(found)) is not None and (held_out := advised.gain) is not None:
        at = "" if found.safer is None else " at the safer prices"
        words = f"Held out{at}, {_estimate(answer, held_out, labels.unit(answer))}. In the sample, {words}"
        if held_out.low <= 0:
            words += ". These respondents do not show that a change would pay"
    elif found.is_sample:
        words += " in the sample"
    return [
        ("Today's tiers", f"{labels.amount(answer, today)}{labels.unit(answer)}."),
        ("Gain over today", f"{words}."),
    ]


def _rules(found: PackageAnswer) -> str:
    question, answer = found.question, found.answer
    words = ["At most one tier" if question.tiers == 1 else f"At most {question.tiers} tiers"]
    if question.free_tier:
        words.append("the lowest is free")
    for bound, rule in ((question.min_price, "paid tiers from"), (question.max_price, "prices up to")):
        if bound is not None:
            words.append(f"{rule} {labels.price(answer, bound)}")
    if question.default_cap is not None:
        words.append(f"prices up to {labels.price(answer, question.default_cap)}, the highest that respondents saw")
    if question.options.max_change is not None:
        words.append(f"prices within {text.percent(question.options.max_change)} of today's")
    if shared := {name: value for name, value in answer.rule_values.items() if value is not True}:
        sentence = rules.sentence(shared)
        words.append(sentence[0].lower() + sentence[1:-1])
    return "; ".join(words) + "."


def _counts(found: PackageAnswer) -> Summary | None:
    answer, chosen = found.answer.printable, len(found.held)
    near = [count for count in found.counts if abs(count.tiers - chosen) <= 1 or count.tiers <= found.question.tiers]
    if len(near) < 2:
        return None

    def remark(count: Count) -> str:
        if count.tiers == chosen:
            return "chosen"
        return "gain not real" if not count.real and count.profit > found.answer.outcome.profit else ""

    rows = []
    for count in near:
        result = answer.outcome
        profit, prices = (
            (result.profit, result.price) if count.tiers == chosen else (count.profit, np.round(count.prices, 2))
        )
        change = "" if count.tiers == chosen else labels.signed(answer, profit - result.profit)
        listed = ", ".join(labels.price(answer, price) for price in prices)
        rows.append([str(count.tiers), labels.amount(answer, profit), change, listed, remark(count)])
    facts = []
    if any(row[-1] == "gain not real" for row in rows):
        facts.append(
            (
                "Not real",
                "The logit rule takes each tier for a further chance to buy, even a copy. "
                "Without that, the last tier adds next to nothing.",
            )
        )
    if (
        (more := near[-1]).tiers > found.question.tiers
        and more.real
        and more.profit > (1 + _NOTABLE) * answer.outcome.profit > 0
    ):
        facts.append(
            (
                "More tiers",
                "Allow one more" + see(Option("tiers", more.tiers)) + " to see if its gain holds among other people.",
            )
        )
    table = Grid(["Tiers", "Profit", "Change", "Prices", ""], rows, left=(3, 4), optional=(4,))
    return Summary(
        "With more or fewer tiers, in the sample:" if found.is_sample else "With more or fewer tiers:", table, facts
    )


def _moves(found: PackageAnswer) -> Summary | None:
    if not found.moves:
        return None
    answer, features = found.answer.printable, found.question.features
    nothing = 1e-7 * answer.outcome.turnover

    def cost(loss: float | None) -> str:
        return "-" if loss is None else labels.amount(answer, loss if abs(loss) > nothing else 0.0)

    movable = [one for one, fixed in zip(found.moves, features.everywhere | features.shared, strict=True) if not fixed]
    rows = []
    for one in sorted(movable, key=lambda one: one.first_tier or len(found.held) + 1):
        starts = "none" if one.first_tier is None else answer.outcome.lineup.name(one.first_tier - 1)
        rows.append([text.safe(one.feature), starts, cost(one.down), cost(one.up)])
    words = (
        "Prices are set anew after each move, and a tier that is left with nothing new is dropped. "
        "Up from the top tier is out of them all."
    )
    if found.without_variety:
        words += " The costs leave out logit's gain from variety, as the choice of tiers did."
    if any(loss is not None and loss < -nothing for one in movable for loss in (one.down, one.up)):
        words += " A cost below 0 is a gain that was not taken, as when it would make two tiers nearly the same."
    facts = [("Moves", words)]
    if others := [f"{text.safe(one.feature)} {cost(one.instead)}" for one in found.moves if one.instead is not None]:
        facts.append(("Instead", f"The cost of another choice for all tiers: {text.listing(others)}."))
    table = Grid(["Feature", "Starts in", "A tier down", "A tier up"], rows, left=(0, 1)) if rows else None
    return Summary(f"What moving each feature would cost{', in the sample' if found.is_sample else ''}:", table, facts)


def report(found: PackageAnswer, more: Sequence["Section"] = ()) -> str:
    """The page that `--report` writes."""
    from tierwise.report.page import credit, page

    return page("Recommended tiers and prices", [*sections(found), *more], credit(found.question.features.source))


def sections(found: PackageAnswer) -> list["Section"]:
    from tierwise.report.assumptions import assumptions
    from tierwise.report.charts.buyers import buyers
    from tierwise.report.page import Lead, Section, cautions

    answer, main = found.answer.printable, _pricing_page(found)
    facts = main.facts[: len(main.facts) - len(caution(answer.notes))]
    return [
        Section(
            "",
            [*summary.mismatch(answer), Lead(main.headline), *cautions(answer.notes, found.question.features.source)],
        ),
        Section("The pricing page", [Summary("", main.table, facts), buyers(answer) if len(found.held) else None]),
        Section("The alternatives", [_counts(found), _moves(found)]),
        Section("Assumptions", [assumptions(answer)]),
    ]
