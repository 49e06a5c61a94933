"""Charts of a sweep: lines along one key, and maps over two."""

from collections.abc import Sequence
from itertools import pairwise
from math import isclose
from textwrap import wrap
from typing import Any, NamedTuple

from tierwise.report import text
from tierwise.report.charts import style
from tierwise.report.charts.style import Figure, label
from tierwise.sweeps.report import summary as sweep
from tierwise.sweeps.report.labels import is_share
from tierwise.sweeps.report.tally import Tally
from tierwise.sweeps.runs import Run
from tierwise.sweeps.scenarios import Axis

_MOST_LINES = 12
_MOST_MARKERS = 60
_FEW_CELLS = 5
_TOOLTIP_WIDTH = _TITLE_WIDTH = 40
"""Characters that fit across a phone, or up the side of a chart."""
_PALE = ("#9cc3e8", "#f0b48a", "#93d1bd", "#c9b0e0")
_COLOURS = (*style.SERIES, *_PALE)


class Point(NamedTuple):
    """What a chart needs of a solved run. The figures are those of the prices as printed."""

    names: tuple[str, ...]
    levels: list[float]
    """They put the products in order: qualities, or else prices."""
    prices: list[float]
    profit: float
    network: float
    words: str


Row = Sequence[Point | None]


class Plane(NamedTuple):
    """The two keys of a map."""

    across: Axis
    up: Axis
    tally: Tally


def point(run: Run, tally: Tally) -> Point | None:
    if (solved := run.solved) is None:
        return None
    prices, profit, network = solved.printed.prices, solved.printed.profit, solved.printed.network_size
    lines = (
        *(f"{tally.label(key)}: {tally.value(key, setting)}" for key, setting in run.settings.items()),
        *wrap(sweep.offers(solved), _TOOLTIP_WIDTH),
        f"Profit: {tally.money.after(tally.amount(profit))}",
        f"Market share: {text.percent(network)}",
    )
    levels = [product.price if product.quality is None else product.quality for product in solved.products]
    return Point(solved.names, levels, prices, profit, network, "<br>".join(label(line, 999) for line in lines))


def is_numeric(axis: Axis) -> bool:
    return all(isinstance(one, int | float) for one in axis.labels)


def _scale(axis: Axis, tally: Tally, *, even: bool = False) -> tuple[list[Any], dict[str, Any]]:
    """Coordinates and the axis' layout. With `even`, values at uneven steps get equal room."""
    title = _title(tally.label(axis.key))
    if is_numeric(axis):
        steps = [after - before for before, after in pairwise(axis.labels)]
        if not even or (steps[0] and all(isclose(step, steps[0], rel_tol=1e-6) for step in steps)):
            whole = all(isinstance(one, int) for one in axis.labels) and max(axis.labels) - min(axis.labels) < 8
            ticks: dict[str, Any] = {"tickformat": ".4~%"} if is_share(axis.key) else {"dtick": 1} if whole else {}
            if even and len(axis.labels) <= _FEW_CELLS:  # round numbers would mark values that were not tried
                ticks = {
                    "tickvals": axis.labels,
                    "ticktext": [label(tally.value(axis.key, one)) for one in axis.labels],
                }
            return axis.labels, style.axis(title, **ticks)
    places = list(range(len(axis.labels)))
    marked = places[:: len(places) // 16 + 1]
    words = [label(tally.value(axis.key, axis.labels[place]), 24) for place in marked]
    return places, style.axis(title, tickvals=marked, ticktext=words)


def _title(words: str) -> str:
    return "<br>".join(label(line, _TITLE_WIDTH) for line in wrap(words, _TITLE_WIDTH, max_lines=2, placeholder="…"))


def _line(axis: Axis, places: list[Any], row: Row, values: list[float | None], name: str, colour: str) -> style.Trace:
    order = sorted(range(len(places)), key=places.__getitem__)
    mode = "lines+markers" if is_numeric(axis) else "markers"
    return style.scatter(name, [places[at] for at in order], [values[at] for at in order], mode) | {
        "text": [one.words if (one := row[at]) else "" for at in order],
        "hoverinfo": "text",
        "cliponaxis": False,  # a free product lies on the axis
        "line": {"color": colour, "width": 2},
        # Even among many, a point with no neighbours must show.
        "marker": {"size": 10 if not is_numeric(axis) else 6 if len(places) <= _MOST_MARKERS else 3},
    }


def along(axis: Axis, rows: Sequence[tuple[str, Row]], tally: Tally, legend: str = "") -> list[Figure]:
    """Profit and market share, with a line for each named row. `legend` says what the names are."""
    figures, (places, across) = [], _scale(axis, tally)
    for field, title, form in (
        ("profit", tally.money.of_profit("Profit"), {}),
        ("network", "Market share", {"tickformat": ".0%"}),
    ):
        lines = [
            _line(axis, places, row, [one and getattr(one, field) for one in row], label(name), colour)
            for (name, row), colour in zip(rows, _COLOURS, strict=False)
        ]
        height = style.axis(_title(title), rangemode="tozero", **form)
        heading = f"{title}, by {legend}" if legend else title
        figures.append(style.figure(heading, lines, xaxis=across, yaxis=height, showlegend=len(rows) > 1))
    return figures


def prices_along(axis: Axis, row: Row, tally: Tally) -> Figure:
    """A line for each product, wherever it is offered."""
    places, across = _scale(axis, tally)
    prices = [dict(zip(one.names, one.prices, strict=True)) if one else {} for one in row]
    levels = {name: level for one in row if one for name, level in zip(one.names, one.levels, strict=True)}
    common = sorted(levels, key=lambda name: -sum(name in offered for offered in prices))[:_MOST_LINES]
    lines = [
        _line(axis, places, row, [offered.get(name) for offered in prices], label(name), colour)
        for name, colour in zip(sorted(common, key=levels.__getitem__), _COLOURS, strict=False)
    ]
    title = "Price of each product, where it is offered"
    if len(levels) > len(common):
        title += f" (the {len(common)} most frequent of {len(levels):,})"
    height = style.axis(_title(tally.money.of_price("Price")), rangemode="tozero")
    return style.figure(title, lines, xaxis=across, yaxis=height, showlegend=True, height=380)


def _map(title: str, plane: Plane, cells: dict[str, Any], keys: Sequence[Any] = (), **layout: Any) -> Figure:
    (x, xaxis), (y, yaxis) = (_scale(axis, plane.tally, even=True) for axis in (plane.across, plane.up))
    trace = {"type": "heatmap", "x": x, "y": y, "hoverongaps": False, **cells}
    plain = {"showgrid": False, "ticks": "outside", "tickcolor": style.FAINT}
    return style.figure(title, [trace, *keys], xaxis=xaxis | plain, yaxis=yaxis | plain, **{"height": 400, **layout})


def lineup_map(title: str, plane: Plane, rows: Sequence[Row]) -> Figure:
    """A lineup has its colour by its rank, so that several maps agree. The rarest share a grey."""
    ranked = plane.tally.ranked()
    colours = [*_COLOURS[: len(ranked)], style.FAINT]
    grey = len(colours) - 1
    codes = {names: min(code, grey) for code, names in enumerate(ranked)}
    z = [[one and codes[one.names] for one in row] for row in rows]
    bands = [[(code + end) / len(colours), colour] for code, colour in enumerate(colours) for end in (0, 1)]
    cells = {"z": z, "zmin": -0.5, "zmax": grey + 0.5, "colorscale": bands, "showscale": False, "hoverinfo": "text"}
    cells["text"] = [[one.words if one else "" for one in row] for row in rows]
    keys = []
    for code in sorted({code for row in z for code in row if isinstance(code, int)}):
        name = label(sweep.lineup(ranked[code]), 70) if code < grey else "other lineups"
        keys.append(
            style.scatter(name, [None], [None], marker={"symbol": "square", "size": 13, "color": colours[code]})
        )
    legend = {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "itemclick": False, "itemdoubleclick": False}
    return _map(title, plane, cells, keys, showlegend=True, legend=legend, height=400 + 20 * len(keys))


def figure_maps(plane: Plane, rows: Sequence[Row]) -> list[Figure]:
    """Profit and market share."""
    figures = []
    for field, title, form in (
        ("profit", plane.tally.money.of_profit("Profit"), ",.6r"),
        ("network", "Market share", ".1%"),
    ):
        cells = {
            "z": [[one and getattr(one, field) for one in row] for row in rows],
            "colorscale": [[0, "#e3eefa"], [0.5, "#5b9bd5"], [1, "#10386e"]],
            "colorbar": {"thickness": 12, "outlinewidth": 0, **({"tickformat": ".0%"} if "%" in form else {})},
            "hovertemplate": f"{label(title)}: %{{z:{form}}}<extra></extra>",
        }
        figures.append(_map(title, plane, cells, height=340))
    return figures
