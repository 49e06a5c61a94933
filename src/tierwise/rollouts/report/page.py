"""The report on a rollout, with its charts."""

import numpy as np

from tierwise.core.arrays import Floats
from tierwise.report.charts import style
from tierwise.report.charts.timeline import line, over_time
from tierwise.report.page import Lead, Section, Tiles, cautions, credit, page
from tierwise.report.parts import Summary
from tierwise.report.units import large
from tierwise.rollouts.answer import RolloutAnswer
from tierwise.rollouts.report.summary import PARTS, Words


def report(answer: RolloutAnswer) -> str:
    return page("Rolling out the new prices", sections(answer), credit())


def sections(answer: RolloutAnswer) -> list[Section]:
    words = Words(answer)
    course, today, units = words.course, words.course.baseline, words.units
    charts = [
        _beside_doing_nothing(words, units.heading("Profit"), today.profit, course.profit),
        _beside_doing_nothing(words, units.heading("Revenue"), today.revenue, course.revenue),
        _beside_doing_nothing(words, "Customers", today.customers, course.customers),
    ]
    if words.has_free_plan:
        charts.append(_beside_doing_nothing(words, "Paying customers", today.paying, course.paying))
    warnings = cautions(answer.notes, answer.plans.today.source, answer.plans.proposed.source)
    opening = [Lead(words.headline()), *warnings, _tiles(words)]
    return [
        Section("", [words.mismatch(), *opening]),
        Section("The change", [Summary("", words.prices(), words.outlook())]),
        Section("The policies" if len(answer.policies) > 1 else "The policy", [_policies(words), words.policies()]),
        Section("Over time", [*charts, words.timeline()]),
        Section("The revenue bridge", [_bridge(words), words.bridge()._replace(headline="")]),
        Section("Assumptions", [words.assumptions(), words.cases()]),
    ]


def _tiles(words: Words) -> Tiles:
    course, chosen = words.course, words.answer.chosen
    over = f"{words.units.currency} over {words.horizon}".strip()
    return Tiles(
        [
            ("Added profit", large(course.gain), over),
            ("Paid back", words.payback(chosen), "before discounting"),
            ("Face a rise", words.people(chosen.burden.facing_rise), "of today's customers"),
            ("Leave or go free", words.people(course.lost), "beyond the usual churn"),
        ]
    )


def _beside_doing_nothing(words: Words, title: str, today: float, values: Floats) -> style.Figure:
    periods, grace = words.answer.periods, words.answer.chosen.grace
    # Rounding alone would otherwise fill the axis where nothing changes.
    values = np.append(today, np.where(np.isclose(values, today, rtol=1e-7, atol=0), today, values))
    traces = [
        line("Doing nothing", np.full(periods + 1, today), style.MUTED, "dash", 1.5),
        line(style.label(words.name(grace)), values, style.BLUE),
    ]
    spans = [(0, int(grace), "Old prices kept"), (int(grace), periods, "New prices")] if 0 < grace < periods else []
    axis = style.axis(style.label(title), hoverformat=",.6~r")
    if (values == today).all():  # Plotly would mark fractions of a customer around the one value
        axis["rangemode"] = "tozero"
    return over_time(f"{title} in each {words.units.period}", words.units, periods, traces, axis, spans)


def _policies(words: Words) -> style.Figure:
    answer = words.answer
    traces = [
        line(
            style.label(words.name(one.grace)),
            np.append(0.0, np.cumsum(one.timeline.gains)),
            colour,
            width=3.5 if one is answer.chosen else 1.5,
        )
        for one, colour in zip(answer.policies, style.SERIES, strict=False)
    ]
    title = style.label(words.units.heading("Added profit so far"))
    axis = style.axis(title, **style.ZERO_LINE, hoverformat=",.6~r")
    return over_time("Profit so far, beyond that of doing nothing", words.units, answer.periods, traces, axis)


def _bridge(words: Words) -> style.Figure:
    """A waterfall from 0, since the parts would be too small to see beside the whole revenue."""
    amounts = [float(part.sum()) for part in words.course.bridge]
    trace = {
        "type": "waterfall",
        "x": [*PARTS, "Change in revenue"],
        "y": [*amounts, sum(amounts)],
        "measure": [*["relative"] * len(amounts), "total"],
        "text": list(map(words.signed, [*amounts, sum(amounts)])),
        "textposition": "outside",
        "cliponaxis": False,
        "hoverinfo": "x+text",
        "increasing": {"marker": {"color": style.GREEN}},
        "decreasing": {"marker": {"color": style.ORANGE}},
        "totals": {"marker": {"color": style.BLUE}},
        "connector": {"line": {"color": style.FAINT, "width": 1}},
    }
    axis = style.axis(style.label(words.units.heading("Revenue")), **style.ZERO_LINE)
    title = f"Where the change in revenue comes from, over {words.horizon}"
    return style.figure(title, [trace], yaxis=axis, height=360, margin={"l": 8, "r": 16, "t": 32, "b": 8})
