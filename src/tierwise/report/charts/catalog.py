"""The catalog by how good and how dear its products are, with the chosen products marked."""

from itertools import groupby
from typing import Any

import numpy as np

from tierwise.core.arrays import Floats, Ints
from tierwise.model.catalog import Catalog, rows_of
from tierwise.model.market import demand_for
from tierwise.report import text
from tierwise.report.charts import style
from tierwise.report.facts.labels import in_currency, price
from tierwise.results.answer import Answer
from tierwise.results.products import rival_sales

_MOST_POINTS = 1500
_MOST_LABELS = 8


def catalog(answer: Answer) -> style.Figure:
    """Where prices are optimized, a product that is left out has none, so it stands at its unit cost."""
    products, result, given = answer.catalog, answer.outcome, answer.options.prices == "given"
    lineup, demand = result.lineup, demand_for(answer.market)
    level, ours = demand.level(products), demand.level(lineup)
    height = products.prices if given else products.cost
    evaluated = answer.evaluated
    others = np.flatnonzero(~np.isin(rows_of(products), rows_of(lineup)) & (not evaluated))
    shown = others[_thinned(level[others], height[others])]
    sample = f" ({len(shown):,} of {len(others):,} drawn)" if len(shown) < len(others) else ""
    grey = _points(
        answer, products, shown, height, f"Left out{'' if given else ', at unit cost'}{sample}", priced=given
    )
    grey["marker"] = {"color": style.FAINT, "size": 8 if len(shown) < 100 else 4}
    if len(products) <= 12:
        grey |= {"mode": "markers+text", "text": [style.label(products.name(index), 14) for index in shown.tolist()]}
        grey |= {"textposition": "bottom right", "textfont": {"size": 10, "color": style.MUTED}, "cliponaxis": False}
    chosen = _thinned(ours, result.price)
    blue = _points(answer, lineup, chosen, result.price, "On sale" if evaluated else "Offered", priced=True)
    blue |= {"mode": "lines+markers"} if result.share.all() else {}
    blue |= {"marker": {"color": style.BLUE, "size": 11 if len(chosen) < 30 else 5}, "line": {"width": 1.5}}
    theirs = _rivals(answer)
    costs = _points(answer, lineup, chosen, lineup.cost, "Our unit cost" if theirs else "Unit cost", priced=False)
    costs["marker"] = {"color": style.ORANGE, "size": 7 if len(chosen) < 30 else 4, "symbol": "diamond"}
    labelled = _apart(
        result.price,
        np.argsort(-result.share, kind="stable"),
        float(np.ptp(np.append(height, result.price))) if len(height) else 0.0,
    )
    among = " and ".join(name for name, some in (("candidates", others), ("rivals", theirs)) if len(some))
    return style.figure(
        f"The lineup among the {among}" if among else f"The lineup by {demand.level_name.lower()} and price",
        [trace for trace in (*theirs, grey, costs, blue) if trace["x"]],
        showlegend=True,
        legend={**style.LEGEND, "traceorder": "reversed"},
        xaxis=style.axis(demand.level_name, showgrid=False, showline=True),
        yaxis=style.axis(style.label(in_currency(answer, "Price"))),
        annotations=[_tag(answer, index, float(ours[index]), level) for index in labelled],
        height=340,
    )


def _rivals(answer: Answer) -> list[style.Trace]:
    """A trace for each rival, or one for all where there are more of them than colours."""
    demand, products, traces = demand_for(answer.market), rival_sales(answer.outcome), []
    few = len(demand.rivals) <= len(style.RIVALS)
    levels = demand.level(demand.rival_products).tolist()
    sellers = groupby(zip(products, levels, strict=True), lambda pair: pair[0].rival if few else "Rivals")
    for (name, listed), colour in zip(sellers, style.RIVALS, strict=False):
        own = list(listed)
        names = [one.full_name for one, _ in own]
        tips = [
            f"<b>{style.label(one.full_name, 60)}</b><br>{demand.level_name} {text.number(level)}"
            f"<br>Price {text.price(one.price)}<br>Share {style.label(text.percent(one.share))}"
            for one, level in own
        ]
        trace = style.scatter(style.label(name, 24), [level for _, level in own], [one.price for one, _ in own])
        trace |= style.tooltips(tips)
        trace["marker"] = {"color": colour, "size": 15, "symbol": "square-open", "line": {"width": 2}}
        if len(products) <= _MOST_LABELS:
            trace |= {"mode": "markers+text", "text": [style.label(name, 20) for name in names], "cliponaxis": False}
            trace |= {"textposition": "middle right", "textfont": {"size": 11, "color": colour}}
        traces.append(trace)
    return traces


def _thinned(x: Floats, y: Floats) -> Ints:
    """One product for each spot that the eye can tell apart, which keeps the outline and every outlier."""
    if len(x) <= _MOST_POINTS:
        return np.arange(len(x))
    across, up = (
        np.round((values - values.min()) / (np.ptp(values) or 1) * cells) for values, cells in ((x, 110), (y, 50))
    )
    return np.sort(np.unique(across * 1000 + up, return_index=True)[1])


def _apart(prices: Floats, order: Ints, span: float) -> list[int]:
    """The first products in `order` whose labels do not run into each other."""
    kept: list[int] = []
    for index in order[:100].tolist():
        if len(kept) < _MOST_LABELS and all(abs(prices[index] - prices[other]) >= 0.07 * span for other in kept):
            kept.append(index)
    return kept


def _points(answer: Answer, products: Catalog, shown: Ints, height: Floats, name: str, *, priced: bool) -> style.Trace:
    demand = demand_for(answer.market)
    level = demand.level(products)
    tips = [
        f"<b>{style.label(products.name(index), 60)}</b><br>{demand.level_name} {text.number(level[index])}"
        + (f"<br>Price {text.price(height[index])}" if priced else "")
        + f"<br>Cost {text.money(products.cost[index])}"
        for index in shown.tolist()
    ]
    return style.scatter(name, level[shown].tolist(), height[shown].tolist(), **style.tooltips(tips))


def _tag(answer: Answer, index: int, level: float, levels: Floats) -> dict[str, Any]:
    lineup = answer.outcome.lineup
    leftmost = level - levels.min() < 0.15 * (np.ptp(levels) or 1)
    return {
        "x": level,
        "y": float(answer.outcome.price[index]),
        "text": f"<b>{style.label(lineup.name(index), 20)}</b> {price(answer, answer.outcome.price[index])}",
        "font": {"size": 12, "color": style.BLUE},
        "bgcolor": "rgba(255,255,255,0.85)",
        "xanchor": "left" if leftmost else "right",
        "ax": 0 if leftmost else -12,
        "ay": -44 if leftmost else -16,
        "arrowcolor": style.FAINT,
        "arrowwidth": 1,
        "standoff": 6,
    }
