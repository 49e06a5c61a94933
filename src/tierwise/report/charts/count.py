"""The best profit for each number of products."""

from tierwise.report.charts import style
from tierwise.report.facts.labels import amount, in_unit
from tierwise.report.reasons.phrases import mark, price
from tierwise.results.answer import Answer
from tierwise.results.reasons.what_if import Alternative


def count(answer: Answer, counts: dict[int, Alternative]) -> style.Figure:
    bars = {
        "type": "bar",
        "x": list(map(str, counts)),
        "y": [one.outcome.profit for one in counts.values()],
        "width": min(0.7, 0.14 * len(counts) + 0.1),
        "marker": {"color": [style.BLUE if number == len(answer.outcome.lineup) else style.FAINT for number in counts]},
        "text": [amount(answer, one.outcome.profit) + mark(one) for one in counts.values()],
        "textposition": "outside",
        "cliponaxis": False,
        **style.tooltips([_lineup(answer, one) for one in counts.values()]),
    }
    unproven = " (* not proven optimal)" if any(map(mark, counts.values())) else ""
    return style.figure(
        "Best profit by number of products",
        [bars],
        xaxis=style.axis(f"Number of products allowed{unproven}", type="category", showline=True),
        yaxis=style.axis(style.label(in_unit(answer, "Profit"))),
        margin={"l": 8, "r": 16, "t": 24, "b": 8},
        height=270,
    )


def _lineup(answer: Answer, one: Alternative) -> str:
    lineup, prices = one.outcome.lineup, one.outcome.price.tolist()
    lines = [f"{style.label(lineup.name(at))} at {price(answer, each)}" for at, each in enumerate(prices[:12])]
    return "<br>".join([*lines, "…"] if len(prices) > len(lines) else lines) or "Nothing"
