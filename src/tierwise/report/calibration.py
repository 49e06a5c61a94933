"""A calibration in a manager's words, from the figures of `Calibration.to_dict`."""

from typing import Any

from tierwise.report import text
from tierwise.report.summary import Grid, Summary
from tierwise.report.surveys.fit import caution
from tierwise.wording import rough

_QUALITY_SOURCES = {
    "given": "given",
    "unit": "sets the scale",
    "most": "assumed: about the most it can be",
    "data": "from the data",
    "assumed": "rests on an assumption",
}
_MOVES = {"keep": "keep its price", "raise": "raise its price", "lower": "lower its price"}
_MOST_ROWS = 12
"""Of earlier sales and of further products. The JSON has them all."""


def summarise(data: dict[str, Any], recommendation: Summary | None = None) -> list[Summary]:
    parts = [_today(data), _figures(data)]
    parts += [_earlier(data["earlier"])] if data["earlier"] else []
    parts += [_candidates(data["candidates"])] if data["candidates"] else []
    if recommendation is not None:
        parts += [recommendation, _cases(data["ranges"]), _throughout(data["ranges"])]
    return parts


def remarks(data: dict[str, Any]) -> list[str]:
    """What whoever gets the market file next should know."""
    assumed = (one for one in data["figures"] if one["source"] == "assumed")
    notes = (f"Warning: {note}" for note in data["notes"])
    stake = [f"On the hassle: {words}"] if (words := _stake(data)) else []
    return [*(f"Assumed {one['name']}: {one['basis']}" for one in assumed), *stake, *notes]


def _today(data: dict[str, Any]) -> Summary:
    rows = [
        [
            text.safe(one["name"]),
            text.price(one["price"]),
            text.count(one["customers"]),
            text.count(round(one["modelled"], 6)),
            rough(one["quality"]),
            _QUALITY_SOURCES.get(one["quality_source"]) or f"moved from {text.number(one['given_quality'])}",
        ]
        for one in data["products"]
    ]
    table = Grid(["Product", "Price", "Customers", "Modelled", "Quality", "Its source"], rows, left=(0, 5))
    profit = "Unknown, since costs are missing."
    if data["profit"] is not None:
        profit = f"{text.money(data['profit'])} in the model, and {text.money(data['profit_in_books'])} in the books."
    facts = [("Revenue", text.money(data["revenue"])), ("Profit", profit)]
    return Summary("This market gives today's customers at today's prices.", table, facts + caution(data))


def _value(value: float | str | None) -> str:
    return "none" if value is None else value if isinstance(value, str) else rough(value)


def _figures(data: dict[str, Any]) -> Summary:
    rows = [[one["name"], _value(one["value"]), one["source"], text.safe(one["basis"])] for one in data["figures"]]
    facts = []
    if data["elasticity"] is not None:
        lost = f"{data['elasticity']:.3g}%"
        facts.append(("Elasticity", f"If all prices rise by 1%, you lose {lost} of your paying customers."))
    facts.append(("Hassle", f"The money's worth of trouble that using any product costs a customer. {_stake(data)}"))
    if "hassle" in data["assumed"] and data["ranges"] is None:
        facts.append(("Next", "Add --catalog FILE to see how much the assumed figures matter to the best prices."))
    table = Grid(["Figure", "Value", "Source", "Basis"], rows, left=(0, 2, 3))
    return Summary("What comes from the data, and what is assumed:", table, facts)


def _stake(data: dict[str, Any]) -> str:
    """What hangs on a hassle that the books do not show."""
    lowest = next(one for one in data["products"] if one["customers"])
    if "hassle" not in data["assumed"] or lowest["price"] > 0:
        return ""
    name = text.safe(lowest["name"])
    return (
        f"The books do not show it, yet it decides how many on {name} would pay if you dropped {name} or charged for "
        "it. Test any such advice before you follow it, or rule it out with a column 'required'."
    )


def _more(rows: list[Any]) -> list[tuple[str, str]]:
    return [("More", f"{len(rows) - _MOST_ROWS:,} more rows are in --json.")] * (len(rows) > _MOST_ROWS)


def _earlier(sales: list[dict[str, Any]]) -> Summary:
    rows = [
        [
            text.safe(one["period"]),
            text.safe(one["name"]),
            text.price(one["price"]),
            text.count(one["customers"]),
            text.count(round(one["modelled"], 6)),
        ]
        for one in sales[-_MOST_ROWS:]
    ]
    table = Grid(["Period", "Product", "Price", "Customers", "Modelled"], rows, left=(0, 1))
    return Summary("The same market at earlier prices:", table, _more(sales))


def _candidates(products: list[dict[str, Any]]) -> Summary:
    rows = [[text.safe(one["name"]), rough(one["quality"])] for one in products[:_MOST_ROWS]]
    return Summary("Further products, on the same scale:", Grid(["Product", "Quality"], rows), _more(products))


def _case(case: dict[str, Any]) -> str:
    return "As calibrated" if case["figure"] is None else f"{case['figure']} {_value(case['value'])}"


def _cases(ranges: dict[str, Any]) -> Summary:
    rows = [
        [
            _case(case),
            ", ".join(f"{text.safe(name)} {rough(price)}" for name, price in case["prices"].items()) or "nothing",
            text.money(case["profit"]) + "*" * (case["status"] != "optimal"),
            text.money(case["profit_of_recommended"]),
        ]
        for case in ranges["cases"]
    ]
    facts = [("Cases", "Each changes one figure and fits the books again. Several at once could move it further.")]
    if any(case["status"] != "optimal" for case in ranges["cases"]):
        facts.append(("*", "The best that was found, without a proof."))
    if ranges["left_out"]:
        cases = text.listing(list(map(_case, ranges["left_out"])))
        facts.append(("Left out", f"No market fits the books, or no lineup is best, with {cases}."))
    table = Grid(["Case", "Its best prices", "Their profit", "Recommended earns"], rows, left=(0, 1))
    return Summary("How the recommendation moves with what the books leave open:", table, facts)


def _throughout(ranges: dict[str, Any]) -> Summary:
    count, (least, most) = len(ranges["cases"]), ranges["throughout"]["gain"]
    facts = [(text.safe(one["name"])[:30], _verdict(one, count)) for one in ranges["throughout"]["products"]]
    if least < -1e-6 * abs(ranges["cases"][0]["profit_today"]):
        gain = f"The recommendation could earn {text.money(-least)} less than today, or up to {text.money(most)} more."
    else:
        gain = f"The recommendation earns {text.money(max(least, 0))} to {text.money(max(most, 0))} more than today."
    return Summary(f"What holds in all {count} cases:", None, [*facts, ("Profit", gain)])


def _verdict(product: dict[str, Any], count: int) -> str:
    if not product["offered"]:
        return "Drop it."
    low, high = map(rough, product["prices"])
    prices = low if low == high else f"{low} to {high}"
    if product["offered"] < count:
        return f"Open: it is offered in {product['offered']} of the {count}, at {prices}."
    if product["today"] is None:
        return f"Add it, at {prices}."
    if product["move"] is None:
        return f"Keep it. Which way its price should move is open: {prices}, against {rough(product['today'])} today."
    return f"Keep it, and {_MOVES[product['move']]}: {prices}, against {rough(product['today'])} today."
