"""Who buys what, from the least keen customers to the keenest."""

import numpy as np

from tierwise.analysis.answer import Answer
from tierwise.arrays import Floats
from tierwise.model.demand import demand_of
from tierwise.model.distribution import Distribution
from tierwise.report import text
from tierwise.report.charts import style

_BARS = 64
_MOST_COLOURS = 8


def buyers(answer: Answer) -> style.Figure:
    """A histogram of valuations. Customers buy in order of valuation, so each bar is split among products by rank."""
    result, size = answer.outcome, answer.market.size
    distribution = demand_of(answer.market).distribution(result.network_size or 1.0)
    sells = np.flatnonzero(result.share)
    low, high, logarithmic = _bars(distribution, float(result.share[sells[-1]]) if len(sells) else 1.0)
    first, last = 1 - distribution.survival(low), 1 - distribution.survival(np.nextafter(high, np.inf))
    first[1:] = last[:-1]
    places = np.log10([low, high]) if logarithmic else np.array([low, high])
    width = places[1] - places[0] if (high > low).all() else _atom_width(low)
    ranges = [" to ".join(dict.fromkeys([f"{a:,.4g}", f"{b:,.4g}"])) for a, b in zip(low, high, strict=True)]

    groups = np.array_split(sells, min(len(sells), _MOST_COLOURS)) if len(sells) else []
    names = ["Nothing", *(_name(answer, group.tolist()) for group in groups)]
    shares = np.array([1 - result.network_size, *(result.share[group].sum() for group in groups)])
    traces = []
    for name, share, end, colour in zip(
        names, shares, shares.cumsum(), ["#d3d9e1", *style.ramp(len(groups))], strict=True
    ):
        height = np.minimum(last, end) - np.maximum(first, end - share)
        shown = np.flatnonzero(height > 1e-12)
        if len(shown):
            traces.append(
                {
                    "type": "bar",
                    "name": f"{name}: {style.label(text.percent(share))}",
                    "x": places.mean(axis=0)[shown].tolist(),
                    "y": (height[shown] * size).tolist(),
                    "width": (width[shown] * 0.92).tolist(),
                    "marker": {"color": colour, "line": {"width": 0}},
                    "hovertext": [f"{name}<br>{_customers(height[bar], size)} at {ranges[bar]}" for bar in shown],
                    "hoverinfo": "text",
                }
            )
    ticks = _log_ticks(low[0], high[-1]) if logarithmic else {}
    beyond = float(1 - last[-1])
    remarks = ["before the network effect"] * (demand_of(answer.market).network.strength > 0)
    remarks += [f"{style.label(text.percent(beyond))} lie beyond"] * (beyond > 5e-4)
    further = f"<br>({'; '.join(remarks)})" * bool(remarks)
    return style.figure(
        "Who buys what",
        traces,
        barmode="stack",
        showlegend=True,
        legend={**style.LEGEND, "traceorder": "normal"},
        xaxis=style.axis(f"Willingness to pay for one point of quality{further}", showline=True, **ticks),
        yaxis=style.axis("Share of the market", tickformat=".1~%") if size == 1 else style.axis("Customers"),
        height=300 + 12 * len(traces),
    )


def _bars(distribution: Distribution, top_share: float) -> tuple[Floats, Floats, bool]:
    """The ends of each bar, far enough out to show the top product's buyers, and whether the scale is logarithmic."""
    if not distribution.parts and len(distribution.atoms) <= _BARS:
        return distribution.atoms, distribution.atoms, False
    top, middle = distribution.cutoff(min(0.005, top_share / 4)), distribution.cutoff(0.5)
    if 0 < 25 * middle < top and (bottom := distribution.cutoff(0.995)) > top / 1e12:
        edges = np.geomspace(bottom, top, _BARS + 1)
        return edges[:-1], edges[1:], True
    if distribution.grid[-1] < 1.1 * top:
        top = float(distribution.grid[-1])
    start = distribution.low if distribution.cutoff(0.999) < top / 3 else distribution.cutoff(0.999)
    edges = np.linspace(start, top if top > start else start + 1, _BARS + 1)
    return edges[:-1], edges[1:], False


def _atom_width(atoms: Floats) -> Floats:
    span = float(atoms[-1] - atoms[0]) or float(atoms[0]) or 1.0
    return np.full(len(atoms), np.clip(np.diff(atoms).min(initial=span), span / 150, span / 12))


def _log_ticks(low: float, high: float) -> dict[str, list[float] | list[str]]:
    powers = np.arange(np.floor(np.log10(low)), np.ceil(np.log10(high)) + 1).tolist()
    return {"tickvals": powers, "ticktext": [text.number(10.0**power) for power in powers]}


def _name(answer: Answer, group: list[int]) -> str:
    first = style.label(answer.outcome.lineup.name(group[0]), 24)
    return first if len(group) == 1 else f"{first} and {len(group) - 1:,} more"


def _customers(share: float, size: float) -> str:
    return style.label(text.percent(share)) if size == 1 else f"{text.count(share * size)} customers"
