"""The report: the recommendation first, then the lineup, the reasons and the assumptions."""

import re
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import PurePath
from typing import Any, NamedTuple

from tierwise import example
from tierwise.analysis.reasons import Reasons
from tierwise.analysis.uncertainty.risk import MATERIAL
from tierwise.model.demand import demand_of
from tierwise.report import recommendation, summary, text
from tierwise.report.assumptions import assumptions
from tierwise.report.charts.named import CHARTS
from tierwise.report.facts import growth
from tierwise.report.page import Caution, Lead, Section, page
from tierwise.report.reasons import WORDS, unproven_base
from tierwise.report.reasons.current import gain_sentence
from tierwise.report.reasons.network import entry_sentence
from tierwise.report.reasons.phrases import amount
from tierwise.report.surveys import fit, uncertainty

_IN_THE_OPENING = ("Profit", "From nothing", "No room")


class Survey(NamedTuple):
    """`Fit.to_dict()`, and `Uncertainty.to_dict()` for the answer where there were draws."""

    fit: dict[str, Any]
    uncertainty: dict[str, Any] | None = None


def report(
    reasons: Reasons,
    current: dict[str, Any] | None = None,
    survey: Survey | None = None,
    warnings: Sequence[str] = (),
    more: Sequence[Section] = (),
) -> str:
    """`warnings` stand beside the recommendation, and `more` ends the page."""
    source = reasons.answer.catalog.source
    # A page that is forwarded should not show the folders of whoever made it.
    name = "the example catalog, which is invented" if source == str(example.CATALOG) else PurePath(source).name
    title = (
        "What this lineup earns" if reasons.answer.solution.status == "evaluated" else "Recommended lineup and prices"
    )
    sections = [*overview(reasons, current, survey, warnings), *details(reasons, survey), *more]
    return page(title, sections, f"From {name}. Made with Tierwise {version('tierwise')}.")


def overview(
    reasons: Reasons, current: dict[str, Any] | None, survey: Survey | None, warnings: Sequence[str] = ()
) -> list[Section]:
    """What needs no further solve."""
    exact, answer, entry = reasons.exact, reasons.answer, reasons["entry"]
    lead = [gain_sentence(answer, current)] if current and answer.matches_sales else []
    lead += [entry_sentence(answer, entry)] if entry and entry["loss_leader"] else []
    notes = [*warnings, *(survey.fit["notes"] if survey else [])]
    if survey and (doubt := survey.uncertainty):
        low, high = (amount(answer, end) for end in doubt["profit_interval"])
        lead.append(
            f"Allowing for chance in the survey, the profit is {low} to {high} ({doubt['level']:.0%} interval)."
        )
        notes += doubt["notes"]
        if (doubt["collapse_chance"] or 0) > MATERIAL:
            chance = text.percent(doubt["collapse_chance"])
            notes.append(f"At these prices the chance that the network collapses is {chance}. See “How sure this is”.")
    source = answer.catalog.source
    cautions = [
        Caution(one.words.replace(source, PurePath(source).name)) for one in recommendation.cautions(exact, notes)
    ]
    opening = [
        *(part for one in summary.mismatch(answer) for part in (Caution(one.headline), one._replace(headline=""))),
        Lead(recommendation.advice(answer)),
        " ".join(lead) or None,
        *cautions,
        recommendation.tiles(answer, current),
    ]
    lineup = summary.summarise(exact)
    # The tiles have the network's size. Its line stays where it also says how the network gets there.
    shown = (*_IN_THE_OPENING, "Network") if growth.start_of(answer) is None else _IN_THE_OPENING
    lineup = _for_a_page(lineup._replace(headline="", facts=[one for one in lineup.facts if one[0] not in shown]))
    sections = [
        Section("", opening),
        Section("The lineup", [lineup, CHARTS["buyers"](reasons), CHARTS["catalog"](reasons)]),
    ]
    return sections + ([Section("Against today's lineup", [WORDS["current"](answer, current)])] if current else [])


def details(reasons: Reasons, survey: Survey | None) -> list[Section]:
    """The reasons, and what they rest on."""
    answer = reasons.answer

    def words(key: str) -> summary.Summary | None:
        return WORDS[key](answer, reasons[key]) if key in reasons.keys and reasons[key] else None

    doubt = unproven_base(answer)
    rivals = words("rivals")
    offered = [words("offered"), words("entry")]
    network = (
        [words("network_effect"), words("equilibria"), CHARTS["equilibria"](reasons)]
        if demand_of(answer.market).has_network
        else []
    )
    sections = [
        Section("", [Caution(doubt) if doubt else None]),
        Section("The rivals", [rivals]),
        Section("Why these products", [*offered, CHARTS["count"](reasons) if len(reasons.counts) > 1 else None]),
        Section("Why not the others", [words("left_out")]),
        Section("The network", network),
        Section("What matters most", [CHARTS["sensitivity"](reasons), words("sensitivity")]),
        Section("How sure this is", uncertainty.summarise(survey.uncertainty) if survey and survey.uncertainty else []),
        Section("Assumptions", [assumptions(answer)]),
        Section("The survey", survey_parts(survey.fit) if survey else []),
    ]
    return [section for section in sections if any(section.parts)]


def survey_parts(data: dict[str, Any]) -> list[summary.Summary]:
    return [_for_a_page(part) for part in fit.summarise(data)]


def _for_a_page(part: summary.Summary) -> summary.Summary:
    """The summary without its advice on flags, which the reader of a page cannot follow."""
    sentences = [(label, re.split(r"(?<=\.) ", re.sub(r" \(--[\w-]+\)", "", words))) for label, words in part.facts]
    facts = [(label, " ".join(one for one in each if not re.search("(^| )--[a-z]", one))) for label, each in sentences]
    return part._replace(facts=[fact for fact in facts if fact[1]])
