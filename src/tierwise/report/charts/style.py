"""The look that every chart shares, and users' text made safe for it."""

from collections.abc import Iterable
from typing import Any, TypeAlias

from tierwise.report.text import short

Figure: TypeAlias = dict[str, Any]
"""`data` and `layout`, as `plotly.graph_objects.Figure` takes them."""
Trace: TypeAlias = dict[str, Any]

INK, MUTED, RULE, FAINT = "#1b2430", "#5a6675", "#e6eaef", "#b4bdc9"
BLUE, ORANGE, GREEN = "#1f5fa8", "#c8601a", "#1d8468"
SERIES = (BLUE, ORANGE, GREEN, "#8558ab", "#b88a0c", "#3d9fcb", "#b8456b", "#66752b")
"""For things with no order. `ramp` is for products, which have one."""
RIVALS = SERIES[2:5] + SERIES[6:]
"""A colour for each rival: no blue, which is ours, and no orange, which is for costs."""
LEGEND = {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "font": {"size": 12}}
ZERO_LINE = {"zeroline": True, "zerolinecolor": MUTED}
"""For an axis of gains and losses."""

_FONT = '-apple-system, BlinkMacSystemFont, "Segoe UI", Roboto, Arial, sans-serif'
_AXIS = {
    "automargin": True,
    "gridcolor": RULE,
    "linecolor": FAINT,
    "zeroline": False,
    "tickfont": {"color": MUTED, "size": 12},
    "title": {"font": {"color": MUTED, "size": 12}, "standoff": 10},
    "ticklabelstandoff": 4,
    "exponentformat": "B",
    "separatethousands": True,
}
_LAYOUT = {
    "template": {"layout": {"xaxis": _AXIS, "yaxis": _AXIS, "colorway": list(SERIES)}},
    "font": {"family": _FONT, "size": 13, "color": INK},
    "paper_bgcolor": "white",
    "plot_bgcolor": "white",
    "height": 320,
    "margin": {"l": 8, "r": 16, "t": 16, "b": 8},
    "hovermode": "closest",
    "hoverlabel": {"bgcolor": "white", "bordercolor": FAINT, "font": {"color": INK, "family": _FONT}, "align": "left"},
    "legend": LEGEND,
}
# Plotly reads tags and entities in any text, %{...} in a template, and what lies between dollar signs as mathematics.
_ENTITIES = {ord(char): f"&#{ord(char)};" for char in "&<>%$"}


def label(words: object, most: int = 40) -> str:
    """A user's text for any label, legend or tooltip, cut to `most` characters."""
    return short(str(words), most).translate(_ENTITIES)


def figure(title: str, traces: Iterable[Trace], **layout: Any) -> Figure:
    """A chart in the shared style. `title` is plain text: a page sets it as the caption."""
    return {"data": list(traces), "layout": {**_LAYOUT, "meta": {"title": title}, **layout}}


def scatter(name: str, x: Any, y: Any, mode: str = "markers", **look: Any) -> Trace:
    """`mode` is markers or lines, or several of those and text, joined by +."""
    return {"type": "scatter", "mode": mode, "name": name, "x": x, "y": y, **look}


def tooltips(words: list[str]) -> Trace:
    """One for each point of a trace, in place of Plotly's own."""
    return {"hovertext": words, "hoverinfo": "text"}


def band(low: float, high: float, colour: str) -> dict[str, Any]:
    """A shape behind a range of the horizontal axis."""
    place = {"x0": low, "x1": high, "yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
    return {"type": "rect", "fillcolor": colour, "line": {"width": 0}, **place}


def axis(title: str, **settings: Any) -> dict[str, Any]:
    return {"title": {"text": title}, **settings}


def ramp(count: int) -> list[str]:
    """Blues from light to dark, for products by rising quality."""
    light, dark = (150, 197, 235), (16, 56, 110)
    steps = [0.65] if count == 1 else [index / (count - 1) for index in range(count)]
    return ["#" + "".join(f"{round(a + (b - a) * at):02x}" for a, b in zip(light, dark, strict=True)) for at in steps]


def tint(colour: str, strength: float) -> str:
    """The colour mixed with white. At a strength of 1 it is itself."""
    return "#" + "".join(f"{round(255 - (255 - part) * strength):02x}" for part in bytes.fromhex(colour[1:]))
