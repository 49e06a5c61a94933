"""The change in profit when each input is off, largest first."""

from tierwise.report.charts import style
from tierwise.report.facts.labels import in_unit, signed
from tierwise.report.reasons.sensitivity import SIDES, input_name
from tierwise.results.answer import Answer
from tierwise.results.reasons.sensitivity import Sensitivity


def sensitivity(answer: Answer, inputs: list[Sensitivity]) -> style.Figure:
    names, places = [style.label(input_name(one), 36) for one in inputs], list(range(len(inputs)))
    traces: list[style.Trace] = []
    flips = []
    for side, (words, colour, shift) in enumerate(zip(SIDES, (style.ORANGE, style.BLUE), (-0.19, 0.19), strict=True)):
        changes = [one.trials[side].change for one in inputs]
        tips = [f"{name}, {words}: {signed(answer, change)}" for name, change in zip(names, changes, strict=True)]
        bars = {"x": changes, "y": [place + shift for place in places], "width": 0.36, "marker": {"color": colour}}
        traces.append({"type": "bar", "orientation": "h", "name": words, **bars, **style.tooltips(tips)})
        flips += [(changes[place], place + shift) for place in places if inputs[place].trials[side].lineup_changes]
    if flips:
        marker = {"symbol": "diamond", "size": 9, "color": "white", "line": {"color": style.INK, "width": 1.5}}
        x, y = zip(*flips, strict=True)
        traces.append(style.scatter("Another lineup is best", x, y, marker=marker, hoverinfo="skip"))
    return style.figure(
        "What the profit depends on",
        traces,
        barmode="overlay",
        xaxis=style.axis(style.label(in_unit(answer, "Change in profit"), 60), **style.ZERO_LINE),
        yaxis={"tickvals": places, "ticktext": names, "range": [len(inputs) - 0.5, -0.5], "showgrid": False},
        height=110 + 30 * len(inputs),
    )
