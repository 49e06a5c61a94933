"""The report on a launch: the schedule first, then its course, its risks and its assumptions."""

from collections.abc import Sequence
from dataclasses import replace

from tierwise.launches.answer import LaunchAnswer
from tierwise.launches.report import charts, risks, summary
from tierwise.report import text
from tierwise.report.assumptions import assumptions
from tierwise.report.page import Lead, Section, Tiles, cautions, credit, page
from tierwise.report.parts import Grid, Summary
from tierwise.report.units import Units, large
from tierwise.results.answer import evaluate

_MOST_CHANGES = 3
"""Of prices, that the opening sentences spell out."""


def report(answer: LaunchAnswer, warnings: Sequence[str] = (), more: Sequence[Section] = ()) -> str:
    """`warnings` stand beside the recommendation, and `more` ends the page."""
    title = "What this launch plan earns" if answer.own else "Recommended launch plan"
    return page(title, [*sections(answer, warnings), *more], credit(answer.question.catalog.source))


def sections(answer: LaunchAnswer, warnings: Sequence[str] = ()) -> list[Section]:
    units, sells = Units(answer.question.market), answer.timeline.sells
    notes = cautions([*warnings, *answer.notes, risks.danger(answer) or ""], answer.question.catalog.source)
    facts = [*summary.table_note(answer), *summary.long_run(answer, units), *summary.comparisons(answer, units)]
    course = [chart(answer, units) for chart in (charts.network, charts.prices, charts.profit) if sells]
    return [
        Section("", [Lead(_advice(answer, units)), *notes, _tiles(answer, units) if sells else None]),
        Section("The schedule", [Summary("", summary.schedule(answer, units), facts)]),
        Section("Over time", course),
        Section("Risks", [risks.price_rises(answer, units), risks.what_ifs(answer, units)]),
        Section("Assumptions", [summary.assumptions(answer, units)._replace(headline="")]),
        Section("The market and the costs", _inputs(answer, units)),
    ]


def _inputs(answer: LaunchAnswer, units: Units) -> list[Summary | Grid]:
    """The facts on the market are those of a lineup's report, but for how the network comes to rest."""
    catalog, market = answer.question.catalog, answer.question.market
    lineup = evaluate(replace(catalog, price=catalog.cost), market)
    rows = [
        [text.safe(catalog.name(at)), text.number(quality), units.price(cost)]
        for at, (quality, cost) in enumerate(zip(catalog.quality.tolist(), catalog.cost.tolist(), strict=True))
    ]
    return [assumptions(lineup, at_rest=False), Grid(["Product", "Quality", units.heading("Cost")], rows)]


def _advice(answer: LaunchAnswer, units: Units) -> str:
    first, *later = (summary.offers(phase, units) for phase in answer.timeline.plan)
    if not answer.timeline.sells or len(later) > _MOST_CHANGES:
        return summary.headline(answer).rstrip(":.") + "."
    words = f"Your plan opens with {first}" if answer.own else f"Open with {first}"
    for phase, offers in zip(answer.phases[1:], later, strict=True):
        words += f". From {units.when(phase.first_period)}, switch to {offers}"
    return f"{words}." if later else f"{words}, and never change."


def _tiles(answer: LaunchAnswer, units: Units) -> Tiles:
    timeline = answer.timeline
    loss, deepest, even = timeline.payback
    by = f"{units.currency} by {units.when(deepest)}".strip() if deepest else ""
    when = "Never" if even is None else f"{units.period_heading} {even:,}" if loss else "At once"
    customers = f"{units.customers(timeline.final_size)} customers" if units.counts_customers else ""
    return Tiles(
        [
            ("Present value", large(timeline.present_value), f"{units.currency} in today's money".strip()),
            ("Deepest loss", "Endless" if loss is None else large(loss) if loss else "None", by),
            ("Break-even", when, "before discounting"),
            ("Final market share", units.share(timeline.final_size), customers),
        ]
    )
