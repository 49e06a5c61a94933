"""Demand against the network size that people expect, with the equilibria and the critical mass."""

import numpy as np

from tierwise.model.market import demand_for
from tierwise.report import text
from tierwise.report.charts import style
from tierwise.report.facts.growth import start_of
from tierwise.results.answer import Answer
from tierwise.results.reasons.tipping import Tipping


def equilibria(answer: Answer, data: Tipping) -> style.Figure:
    found, mass = data.sizes, data.critical_mass
    ends = [end for one in found for end in (one.low, one.high)]
    start, size = start_of(answer), answer.outcome.network_size
    furthest = max(*ends, start or 0.0)
    reach = 2 * furthest if 0 < furthest < 0.25 else 1.0
    expected = np.unique(np.concatenate([np.linspace(0, reach, 401), ends, [mass]]))
    response = demand_for(answer.market).response(answer.outcome.lineup)
    demand = style.scatter("Who would buy", expected.tolist(), response.buying(expected).tolist(), "lines")
    demand |= {"line": {"color": style.BLUE, "width": 2.5}, "cliponaxis": False}
    demand["hovertemplate"] = "If %{x:.1%} are expected, %{y:.1%} buy<extra></extra>"
    dashed = {"color": style.FAINT, "width": 1.5, "dash": "dash"}
    traces = [
        demand,
        style.scatter("As many as expected", [0, reach], [0, reach], "lines", line=dashed, hoverinfo="skip"),
    ]
    for stable, name, fill in ((True, "Stable", style.INK), (False, "Unstable", "white")):
        if sizes := sorted({end for one in found if one.stable == stable for end in (one.low, one.high)}):
            marker = {"color": fill, "size": 11 if len(found) < 20 else 6, "line": {"color": style.INK, "width": 2}}
            tip = f"{name}: %{{x:.1%}}<extra></extra>"
            traces.append(style.scatter(name, sizes, sizes, marker=marker, cliponaxis=False, hovertemplate=tip))
    if start is not None:
        tips = [style.label(f"{when}: {text.percent(at)}") for when, at in (("Today", start), ("In the end", size))]
        green = {"color": style.GREEN, "width": 2}
        ring = {"symbol": ["square", "circle-open"], "size": [9, 20], "color": style.GREEN, "line": green}
        path = style.scatter("From today to where it settles", [start, size], [start, size], "lines+markers")
        traces.append(path | style.tooltips(tips) | {"marker": ring, "line": green, "cliponaxis": False})
    line = {"type": "line", "x0": mass, "x1": mass, "y0": 0, "y1": 1, "yref": "paper", "layer": "below"}
    right = mass < reach / 2
    note = {"x": mass, "y": 0.98 if right else 0.02, "yref": "paper", "xanchor": "left" if right else "right"}
    note |= {"text": f" Critical mass {style.label(text.percent(mass))} ", "font": {"color": style.ORANGE, "size": 12}}
    scale = {"tickformat": ".2~%", "range": [-0.02 * reach, 1.03 * reach]}
    return style.figure(
        "Where the network settles",
        traces,
        xaxis=style.axis("Share of the market that people expect to join", **scale),
        yaxis=style.axis("Share that buys from us" if len(answer.outcome.rival_share) else "Share that buys", **scale),
        shapes=[{**line, "line": {"color": style.ORANGE, "width": 1.5, "dash": "dot"}}] if mass > 0 else [],
        annotations=[{**note, "showarrow": False}] if mass > 0 else [],
        height=340,
    )
