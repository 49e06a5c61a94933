"""Charts of a figure from period to period."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from tierwise.core.arrays import Floats
from tierwise.report.charts import style
from tierwise.report.units import Units

_LAYOUT = {"hovermode": "x unified", "legend": {**style.LEGEND, "y": 1.1}, "margin": {"l": 8, "r": 16, "t": 56, "b": 8}}
_CAPTION = {"yref": "paper", "y": 1, "yanchor": "bottom", "font": {"color": style.MUTED, "size": 11}}


def over_time(
    title: str,
    units: Units,
    periods: int,
    traces: list[style.Trace],
    yaxis: dict[str, Any],
    spans: Sequence[tuple[int, int, str]] = (),
) -> style.Figure:
    """Each of `spans` runs between the ends of two periods, and has a caption. Every other one is shaded."""
    return style.figure(
        title,
        traces,
        xaxis=style.axis(style.label(units.period_heading), range=[0, periods], showline=True, showgrid=False),
        yaxis=yaxis,
        shapes=[style.band(first, end, "#f3f5f8") for first, end, _ in spans[1::2]],
        annotations=[
            {**_CAPTION, "showarrow": False, "x": (first + end) / 2, "text": caption}
            for first, end, caption in spans
            if caption
        ],
        height=360,
        showlegend=True,
        **_LAYOUT,
    )


def line(name: str, values: Floats, colour: str, dash: str = "solid", width: float = 2.5) -> style.Trace:
    """The values are at the ends of periods 0, 1, 2..."""
    return style.scatter(
        name, np.arange(len(values)), values, "lines", line={"color": colour, "dash": dash, "width": width}
    )


def markers(name: str, periods: list[int], values: list[float], colour: str, symbol: str = "circle") -> style.Trace:
    return style.scatter(name, periods, values, marker={"color": colour, "symbol": symbol, "size": 10})
