"""A calibration in a manager's words."""

from collections.abc import Callable, Sized

from tierwise.books.calibration.figures import Figures
from tierwise.books.calibration.ranges import Case, LeftOut, Ranges, Verdict
from tierwise.books.made import made_summary
from tierwise.core.messages import Aside, Command, Option, phrase, see
from tierwise.core.wording import rough
from tierwise.demand.vertical.inputs import figure_name
from tierwise.model.market import keys_of
from tierwise.model.solution import PROVEN
from tierwise.report import text
from tierwise.report.parts import Grid, Summary, caution
from tierwise.report.units import Units

_QUALITY_SOURCES = {
    "given": "You gave it",
    "unit": "Set to 1, as the yardstick",
    "most": "Assumed: about the most it can be",
    "data": "Found from your sales",
    "assumed": "Rests on an assumption",
}
_SOURCES = {"data": "Your sales", "given": "You gave it", "assumed": "Assumed"}
_MOVES = {"keep": "keep its price", "raise": "raise its price", "lower": "lower its price"}
_NEXT = Aside("Many markets fit the same books. For prices that do well in all of them, run {}.", Command("advise"))
_MOST_ROWS = 12
"""Of earlier sales and of further products. The JSON has them all."""


class _Money:
    """Under the market's own labels, with every total on the scale of today's revenue."""

    def __init__(self, figures: Figures) -> None:
        keys = keys_of(figures.market)
        self.unit = text.unit(keys.currency, keys.period)
        self.price: Callable[[float], str] = Units(figures.market).price
        if figures.books.made is not None:  # its prices are averages, with every digit of a float
            self.price = lambda amount: text.money(amount, 100 if amount >= 0.1 else None)
        self._scale = max(figures.revenue, figures.profit() or 0) or None

    def total(self, amount: float) -> str:
        return text.money(amount, self._scale)


def summarise(figures: Figures) -> list[Summary]:
    parts = [*made_summary(figures.books), _today(figures)]
    if figures.findings.rivals:
        parts.append(_rivals(figures))
    parts.append(_sources(figures))
    if figures.earlier:
        parts.append(_earlier(figures))
    if figures.candidates:
        parts.append(_candidates(figures))
    return parts


def over_the_ranges(figures: Figures, ranges: Ranges) -> list[Summary]:
    """How the advice moves with each figure that the sales leave open."""
    money, count = _Money(figures), len(ranges.cases)
    facts = [(text.short(one.name), _verdict(one, count, money)) for one in ranges.verdicts]
    facts.append(("Profit", f"The recommendation {gain_over_the_ranges(figures, ranges)}."))
    return [_cases(ranges, money), Summary(f"What holds in all {count} cases:", None, facts)]


def gain_over_the_ranges(figures: Figures, ranges: Ranges) -> str:
    """What the recommendation does to today's profit in those cases, as a verb and its object."""
    money, (least, most) = _Money(figures), ranges.gain
    if least < -1e-6 * abs(ranges.cases[0].profit_today):
        loss = f"could earn {money.total(-least)}{money.unit} less than today"
        return f"{loss}, or up to {money.total(most)} more" if most > 0 else loss
    ends = dict.fromkeys(money.total(max(end, 0)) for end in (least, most))
    return f"earns {' to '.join(ends)}{money.unit} more than today"


def remarks(figures: Figures) -> list[str]:
    """What whoever gets the market file next should know."""
    heading = "Made by tierwise calibrate. It holds only with the qualities that were found with it"
    lines: list[str] = [heading + see(Option("out_catalog")) + "."]
    lines += [f"Assumed {one.name}: {one.basis}" for one in figures.findings.figures if one.source == "assumed"]
    if stake := _stake(figures):
        lines.append(f"On the hassle: {stake}")
    return [*lines, *(f"Warning: {note}" for note in figures.notes)]


def _today(figures: Figures) -> Summary:
    money, products = _Money(figures), figures.products
    rows = [
        [
            text.safe(one.name),
            money.price(one.price),
            text.count(one.customers),
            text.count(round(one.modelled, 6)),
            rough(one.quality),
            _QUALITY_SOURCES.get(one.quality_source) or f"Moved from your {text.number(one.given_quality or 0)}",
        ]
        for one in products
    ]
    headers = ["Product", "Price", "Your customers", "In the model", "Quality", "Source of the quality"]
    paying = sum(one.customers for one in products if one.price > 0) / sum(one.customers for one in products)
    facts = [
        ("Revenue", money.total(figures.revenue) + money.unit),
        ("Profit", _profit(figures, money)),
        ("Who pays", f"{text.percent(paying)} of the customers."),
        *caution(figures.notes),
    ]
    table = Grid(headers, rows, left=(0, 5), optional=(3, 1))
    headline = "This market gives today's customers at today's prices."
    if missed := [text.safe(one.name) for one in figures.findings.rivals if one.missed]:
        headline = f"This market gives your customers, but cannot give the stated share of {text.some(missed)}."
    return Summary(headline, table, facts)


def _rivals(figures: Figures) -> Summary:
    rows = [
        [
            text.safe(one.name),
            "not stated" if one.users is None else text.percent(one.users),
            text.percent(round(one.share, 9)),
            text.percent(one.reach),
            "Fitted to its share" if one.reach_fitted else "As in your market",
        ]
        for one in figures.findings.rivals
    ]
    headers = ["Rival", "Stated share", "In the model", "Who considers it", "Source of that"]
    return Summary("The rivals' shares of the market:", Grid(headers, rows, left=(0, 4), optional=(4,)), [])


def _profit(figures: Figures, money: _Money) -> str:
    profit, in_books = figures.profit(), figures.profit(in_books=True)
    if profit is None or in_books is None:
        return "Unknown, since costs are missing."
    modelled, actual = money.total(profit), money.total(in_books)
    if modelled == actual:
        return f"{modelled}{money.unit}, in the model as in your books."
    return f"{modelled}{money.unit} in the model, and {actual} in your books."


def _value(key: str, value: float | str | None) -> str:
    if value is None or isinstance(value, str):
        return value or "none"
    return text.percent(value) if key == "network.start" else rough(value)


def _sources(figures: Figures) -> Summary:
    rows = [
        [figure_name(one.name), _value(one.name, one.value), _SOURCES[one.source], text.safe(one.basis)]
        for one in figures.findings.figures
    ]
    facts = []
    if (elasticity := figures.findings.found.elasticity) is not None:
        facts.append(("Elasticity", f"If all prices rise by 1%, you lose {elasticity:.3g}% of your paying customers."))
    hassle = "The trouble of using any product, even a free one, as an amount of money."
    facts.append(("Hassle", f"{hassle} {_stake(figures)}".rstrip()))
    facts.append(("Next", _NEXT))
    table = Grid(["Figure", "Value", "Source", "Basis"], rows, left=(0, 2, 3))
    return Summary("What comes from your sales, and what is assumed:", table, facts)


def _stake(figures: Figures) -> str:
    """What hangs on a hassle that the books do not show."""
    lowest = next(one for one in figures.products if one.customers)
    required = figures.books.products.required
    is_required = required is not None and required[figures.books.today.selling.product[0]]
    if "hassle" not in figures.assumed or lowest.price > 0 or is_required:
        return ""
    name = text.safe(lowest.name)
    return (
        f"Your sales do not show it, yet it decides how many on {name} would pay if you dropped {name} or charged for "
        "it. Test any such advice before you follow it, or rule it out by marking the plan as required."
    )


def _more(rows: Sized) -> list[tuple[str, str]]:
    if len(rows) <= _MOST_ROWS:
        return []
    more = phrase("{:,} more rows{}.", len(rows) - _MOST_ROWS, Aside(" ({} has them)", Option("json")))
    return [("Not listed", more)]


def _earlier(figures: Figures) -> Summary:
    price = _Money(figures).price
    rows = [
        [
            text.safe(one.period),
            text.safe(one.name),
            price(one.price),
            text.count(one.customers),
            text.count(round(one.modelled, 6)),
        ]
        for one in figures.earlier[-_MOST_ROWS:]
    ]
    table = Grid(["Period", "Product", "Price", "Your customers", "In the model"], rows, left=(0, 1))
    return Summary("The same market at earlier prices:", table, _more(figures.earlier))


def _candidates(figures: Figures) -> Summary:
    rows = [[text.safe(name), rough(figures.qualities[name])] for name in figures.candidates[:_MOST_ROWS]]
    headline = "The products that you do not sell today, on the same scale of quality:"
    return Summary(headline, Grid(["Product", "Quality"], rows), _more(figures.candidates))


def _case(case: Case | LeftOut) -> str:
    key, value = case.figure, case.value
    if key is None:
        return "As calibrated"
    if key == "spread times":
        return f"Customers differ {_value(key, value)} times as much"
    return f"{'Shape' if key == 'valuation.distribution' else figure_name(key)} {_value(key, value)}"


def _cases(ranges: Ranges, money: _Money) -> Summary:
    rows = [
        [
            _case(case),
            ", ".join(f"{text.safe(name)} {money.price(price)}" for name, price in case.prices.items()) or "nothing",
            money.total(case.profit) + ("" if case.status in PROVEN else "*"),
            money.total(case.profit_of_recommended),
        ]
        for case in ranges.cases
    ]
    facts = [("Cases", "Each changes one figure and fits your sales again. Several at once could move prices further.")]
    if any(case.status not in PROVEN for case in ranges.cases):
        facts.append(("* Not proven", "The best that was found; a better lineup may exist."))
    if ranges.left_out:
        cases = text.listing([_case(case).lower() for case in ranges.left_out])
        facts.append(("Left out", f"No market fits your sales, or no lineup is best, in these cases: {cases}."))
    headers = ["Case", "Best prices in that case", "Profit at those prices", "Profit as recommended"]
    return Summary("How the best prices move with what your sales leave open:", Grid(headers, rows, left=(0, 1)), facts)


def _verdict(product: Verdict, count: int, money: _Money) -> str:
    if product.prices is None:
        return "Drop it."
    prices = " to ".join(dict.fromkeys(map(money.price, product.prices)))
    if product.offered < count:
        return f"Uncertain: it is worth offering in {product.offered} of the {count} cases, at {prices}."
    if product.today is None:
        return f"Add it, at {prices}."
    if prices == money.price(product.today):
        return f"Keep it, at today's price of {prices}."
    against = f"{prices}, against {money.price(product.today)} today"
    if product.move is None:
        return f"Keep it. Whether its price should rise or fall is uncertain: {against}."
    return f"Keep it, and {_MOVES[product.move]}: {against}."
