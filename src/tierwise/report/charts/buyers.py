"""Who buys what, as the demand tells it."""

from typing import Any

import numpy as np

from tierwise.core.arrays import Floats
from tierwise.model.demand import NOTHING, Buyers, rival_place
from tierwise.model.market import demand_for
from tierwise.model.outcome import Outcome
from tierwise.report import text
from tierwise.report.charts import style
from tierwise.results.answer import Answer
from tierwise.results.products import rival_sales

_MOST_COLOURS = 8
_NOBODY = 1e-12
_Series = tuple[str, list[int], str]
"""A name, the choices that it stands for, and a colour."""


def buyers(answer: Answer) -> style.Figure:
    result, size = answer.outcome, answer.market.size
    chart = demand_for(answer.market).buyers(result) or _by_product(result)
    stacked, (places, width, ticks) = chart.y_title is None, _layout(chart)
    shares = dict(enumerate(result.share)) | {rival_place(at): one for at, one in enumerate(result.rival_share)}
    shares[NOTHING] = max(1 - sum(shares.values()), 0.0)
    traces = []
    for name, choices, colour in [("Nothing", [NOTHING], "#d3d9e1"), *_ours(answer), *_theirs(answer)]:
        if not (choices := [choice for choice in choices if choice in chart.heights]):
            continue
        heights, weights = np.array([chart.heights[one] for one in choices]), [shares[one] for one in choices]
        if sum(weights) < _NOBODY:
            continue
        height = heights.sum(axis=0) if stacked else np.average(heights, axis=0, weights=weights)
        shown = np.flatnonzero(np.abs(height) > _NOBODY)
        tips = [f"{name}<br>{_tip(chart, bar, height[bar], size)}" for bar in shown.tolist()]
        trace = {
            "type": "bar",
            "name": f"{name}: {style.label(text.percent(sum(weights)))}",
            "x": places[shown].tolist(),
            "y": (height[shown] * (size if stacked else 1)).tolist(),
            "marker": {"color": colour, "line": {"width": 0}},
            **style.tooltips(tips),
        }
        if len(shown):
            traces.append(trace | {"width": (width[shown] * 0.92).tolist()} if stacked else trace)
    remarks = list(chart.remarks)
    if chart.beyond > 5e-4:
        remarks.append(f"{style.label(text.percent(chart.beyond))} would pay more than shown")
    further = f"<br>({';<br>'.join(remarks)})" if remarks else ""
    in_shares = style.axis("Share of the market", tickformat=".1~%")
    return style.figure(
        chart.title,
        traces,
        barmode="stack" if stacked else "group",
        showlegend=True,
        legend={**style.LEGEND, "traceorder": "normal"},
        xaxis=style.axis(chart.x_title + further, showline=True, **ticks),
        yaxis=in_shares if stacked and size == 1 else style.axis(chart.y_title or "Customers"),
        height=300 + 12 * len(traces),
    )


def _by_product(result: Outcome) -> Buyers:
    sells = np.flatnonzero(result.share).tolist()
    heights = dict(zip(sells, np.diag(result.share[sells]), strict=True))
    return Buyers("Who buys what", "Product", list(map(result.lineup.name, sells)), heights)


def _layout(chart: Buyers) -> tuple[Floats, Floats, dict[str, Any]]:
    """The middle and the width of each bar, and the ticks of the axis."""
    if chart.spans is None:
        places = np.arange(len(chart.labels), dtype=float)
        ticks = {"tickvals": places.tolist(), "ticktext": [style.label(one, 20) for one in chart.labels]}
        return places, np.ones(len(places)), ticks
    low, high = chart.spans
    ends = np.log10(chart.spans) if chart.logarithmic else chart.spans
    width = ends[1] - ends[0] if (high > low).all() else _atom_width(low)
    return ends.mean(axis=0), width, _log_ticks(low[0], high[-1]) if chart.logarithmic else {}


def _tip(chart: Buyers, bar: int, height: float, size: float) -> str:
    if chart.y_title is not None:
        return f"{style.label(chart.labels[bar])}: {text.money(height)}"
    customers = style.label(text.percent(height)) if size == 1 else f"{text.count(height * size)} customers"
    return f"{customers} at {style.label(chart.labels[bar])}"


def _ours(answer: Answer) -> list[_Series]:
    sells = np.flatnonzero(answer.outcome.share)
    parts = [part.tolist() for part in np.array_split(sells, min(len(sells), _MOST_COLOURS))] if len(sells) else []
    return [(_name(answer, part), part, colour) for part, colour in zip(parts, style.ramp(len(parts)), strict=True)]


def _theirs(answer: Answer) -> list[_Series]:
    """Each rival product that sells, in a tint of its rival's colour; of too many, each rival; or else all as one."""
    rivals, series = demand_for(answer.market).rivals, []
    selling = {rival_place(at): one for at, one in enumerate(rival_sales(answer.outcome)) if one.share > 0}
    if len(rivals) > len(style.RIVALS):
        return [("Rivals", list(selling), style.RIVALS[0])]
    for rival, colour in zip(rivals, style.RIVALS, strict=False):
        own = sorted((one.quality or one.price, choice) for choice, one in selling.items() if one.rival == rival.name)
        if len(selling) > _MOST_COLOURS:
            series.append((style.label(rival.name, 24), [choice for _, choice in own], colour))
            continue
        for rank, (_, choice) in enumerate(own, 1):
            name = style.label(selling[choice].full_name, 24)
            series.append((name, [choice], style.tint(colour, rank / len(own))))
    return series


def _atom_width(atoms: Floats) -> Floats:
    span = float(atoms[-1] - atoms[0]) or float(atoms[0]) or 1.0
    return np.full(len(atoms), np.clip(np.diff(atoms).min(initial=span), span / 150, span / 12))


def _log_ticks(low: float, high: float) -> dict[str, list[float] | list[str]]:
    powers = np.arange(np.floor(np.log10(low)), np.ceil(np.log10(high)) + 1).tolist()
    return {"tickvals": powers, "ticktext": [text.number(10.0**power) for power in powers]}


def _name(answer: Answer, group: list[int]) -> str:
    first = style.label(answer.outcome.lineup.name(group[0]), 24)
    return first if len(group) == 1 else f"{first} and {len(group) - 1:,} more"
