"""The report: the recommendation first, then the lineup, the reasons and the assumptions."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

from tierwise.model.market import demand_for, keys_of
from tierwise.report import recommendation, summary, today
from tierwise.report.assumptions import assumptions
from tierwise.report.charts.named import CHARTS
from tierwise.report.facts import labels
from tierwise.report.page import Caution, Lead, Section, credit, page
from tierwise.report.reasons import in_words, moves, unproven_base
from tierwise.report.reasons.network import entry_sentence
from tierwise.results.reasons import Reasons
from tierwise.results.reasons.offered import by_count, entry_product


class Background(NamedTuple):
    """What a feature adds about where the market came from."""

    lead: Sequence[str] = ()
    """Sentences that follow the recommendation."""
    cautions: Sequence[str] = ()
    doubts: Sequence[Section] = ()
    """They stand before the assumptions."""
    sources: Sequence[Section] = ()
    """They stand after them."""


def report(
    reasons: Reasons, background: Background | None = None, warnings: Sequence[str] = (), more: Sequence[Section] = ()
) -> str:
    """`warnings` stand beside the recommendation, and `more` ends the page."""
    answer = reasons.answer
    title = "What this lineup earns" if answer.evaluated else "Recommended lineup and prices"
    sections = [*overview(reasons, background, warnings), *details(reasons, background), *more]
    unit = labels.unit(answer)
    money = f"Money is{' in' if keys_of(answer.market).currency else ''}{unit}." if unit else ""
    return page(title, sections, credit(answer.catalog.source, money))


def overview(reasons: Reasons, background: Background | None = None, warnings: Sequence[str] = ()) -> list[Section]:
    """What needs no further solve."""
    reasons, answer = reasons.as_printed, reasons.answer
    compared, lineup = today.comparison(answer, brief=True), summary.summarise(answer, brief=True)
    mismatch = summary.mismatch(answer, brief=True)
    opening = [part for one in mismatch for part in (Caution(one.headline), one._replace(headline=""))]
    return [
        Section("", [*opening, *_opening(reasons, background, warnings)]),
        Section("Against today's lineup", [one._replace(headline="") for one in compared]),
        Section("The lineup", [lineup._replace(headline=""), CHARTS["buyers"](reasons), CHARTS["catalog"](reasons)]),
        Section("Who moves where", moves(reasons) if compared else []),
    ]


def _opening(reasons: Reasons, background: Background | None, warnings: Sequence[str]) -> list[Any]:
    answer, entry = reasons.answer, reasons.find(entry_product)
    lead = [today.gain_sentence(answer)] if answer.today is not None else []
    lead += [entry_sentence(answer, entry)] if entry and entry.loss_leader else []
    background = background or Background()
    lead += background.lead
    notes = [*warnings, *background.cautions]
    cautions = recommendation.cautions(answer, notes)
    return [Lead(recommendation.advice(answer)), " ".join(lead) or None, *cautions, recommendation.tiles(answer)]


def details(reasons: Reasons, background: Background | None) -> list[Section]:
    """The reasons, and what they rest on."""
    reasons, answer = reasons.as_printed, reasons.answer

    words = partial(in_words, reasons)
    doubt = unproven_base(answer)
    rivals = words("rivals")
    offered = [words("offered"), words("entry")]
    network = (
        [words("network_effect"), words("equilibria"), CHARTS["equilibria"](reasons)]
        if demand_for(answer.market).has_network
        else []
    )
    return [
        Section("", [Caution(doubt) if doubt else None]),
        Section("The rivals", [rivals]),
        Section(
            "Why these products", [*offered, CHARTS["count"](reasons) if len(reasons.find(by_count)) > 1 else None]
        ),
        Section("Why not the others", [words("left_out")]),
        Section("The network", network),
        Section("What matters most", [CHARTS["sensitivity"](reasons), words("sensitivity")]),
        *(background.doubts if background else ()),
        Section("Assumptions", [assumptions(answer)]),
        *(background.sources if background else ()),
    ]
