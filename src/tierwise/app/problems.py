"""Turn an error into problems that each name the field of the request at fault, in the page's words."""

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from pydantic import ValidationError
from starlette.responses import JSONResponse

from tierwise.core.messages import Command, Message, Option, Place, Reference, found_in, lines_of, message_of, worded
from tierwise.core.wording import Page
from tierwise.errors import InfeasibleError
from tierwise.launches.keywords import LEAST_PACE, LEAST_RATE
from tierwise.projects.inputs import faults
from tierwise.projects.job import PartError
from tierwise.tables.problems import printable, quoted

LABELS = {
    "sheet": "Sheet",
    "column": "Columns",
    "decimal": "Decimal mark",
    "encoding": "Encoding",
    "cost": "Cost for every row",
    "layout": "Layout",
    "yes": "Answers that mean yes",
    "missing": "Codes for no answer",
    "quality": "Quality of the product asked about",
    "distribution": "Shape",
    "elasticity": "Response to price",
    "max_products": "Limit on products",
    "min_network": "Smallest share to reach",
    "price_step": "Prices rise in steps of",
    "price_ending": "Prices end in",
    "max_change": "Largest change of a price",
    "min_price": "Lowest price",
    "max_price": "Highest price",
    "fixed_cost": "Fixed cost",
    "discount_rate": "Discount rate",
    "phases": "Phases, at most",
    "pace": "Share that decides in each period",
    "last_period": "Last period on sale",
    "paid": "Customers pay",
    "network.strength": "Strength",
    "network.baseline": "Worth with no other users",
    "network.start": "Share that uses it today",
    "size": "Potential customers",
    "reach": "Share that considers it",
    "users": "Share that uses it",
    "hassle": "Hassle",
    "currency": "Currency to count in",
    "rates": "Exchange rates",
    "allow_drop": "A plan may be dropped",
    "churn": "Churn in each period",
    "last_rise": "Your last price rise",
    "left_after_rise": "Extra share that left after it",
    "periods": "Periods to look ahead",
    "price_levels": "Prices that were shown",
    "tiers": "Tiers, at most",
    "share": "Share that buys such a product today",
    "current": "Today's tiers",
    "from_tier": "From tier",
    "rivals.reach": "Share that considers it",
    "rivals.users": "Share that uses it",
}
"""Each field's label in the page, under its option or key."""

_PERCENTAGES = {
    "max_change": "0% or more",
    "min_network": "from 0% to 100%",
    "last_rise": "above 0% and at most 500%",
    "share": "above 0% and below 100%",
    "pace": f"from {LEAST_PACE:.1%} to 100%",
    "discount_rate": f"from {LEAST_RATE:.3%} to 100%",
}
"""What each option may be, of those that the library takes as 0.2 and the page as 20%."""
_EXPONENT = re.compile(r"(?<![\w.])\d(\.\d+)?e[-+](0\d|1[0-5])\b")
_CHOICES = {
    ("prices", "optimize"): "“Find the best prices”",
    ("prices", "given"): "“Keep the prices above”",
    ("decimal", "point"): "a point as the “Decimal mark”",
    ("decimal", "comma"): "a comma as the “Decimal mark”",
    ("distribution", "discrete"): "the shape “The answers as they are”",
    ("amount_per", "seat"): "“Each seat” under “An amount is for”",
    ("amount_per", "subscription"): "“The whole subscription” under “An amount is for”",
    ("amount_in", "cents"): "“Cents” under “Amounts are in”",
    ("amount_in", "units"): "“Whole units” under “Amounts are in”",
}
_TABLES = {
    "the catalog": "catalog",
    "today's lineup": "today",
    "the sales": "sales",
    "the test": "advice.test",
    "the features": "pricing.features",
}
"""What the library calls each table of a request."""
_OPTIONS = {"options": "options.", "launch": "launch.", "books": "", "rollout": "rollout.", "pricing": "pricing."}
"""Where the options of each part stand in a request."""
_LONGEST = 2000


class _Form(Page):
    """The user of the app. Whatever it has no field for is worded as in a report."""

    def can_set(self, reference: Reference) -> bool:
        is_field = reference.name in LABELS or (reference.name, reference.value) in _CHOICES
        return is_field and not isinstance(reference, Command)

    def spelt(self, reference: Reference) -> str:
        name, value = reference.name, reference.value
        if not self.can_set(reference):
            return super().spelt(reference)
        if value is None:
            return f"“{LABELS[name]}”"
        typed = value if name == "column" else value.replace(",", "; ")
        typed = f"{100 * float(value):g}%" if name in _PERCENTAGES else typed
        return _CHOICES.get((name, value)) or f"“{typed}” under “{LABELS[name]}”"


def for_the_page(message: str) -> str:
    """With numbers as they are typed: 0.00005, and not 5e-05."""
    return _EXPONENT.sub(lambda number: format(Decimal(number[0]), "f"), worded(message, _Form()))


class Problem(NamedTuple):
    field: str
    message: str
    """Without its place, which the field gives."""
    options: Sequence[str] = ()
    """Those that the message names."""

    def to_dict(self) -> dict[str, Any]:
        data: dict[str, Any] = {"field": self.field, "message": printable(self.message, _LONGEST)}
        return data | {"options": self.options} if self.options else data


class RefusalError(Exception):
    def __init__(self, status: int, message: str, problems: Sequence[Problem] = ()) -> None:
        super().__init__(message)
        self.status, self.problems = status, problems or [Problem("", message)]

    def response(self) -> JSONResponse:
        error = "\n".join(printable(line, _LONGEST) for line in str(self).split("\n"))
        return JSONResponse({"error": error, "problems": [one.to_dict() for one in self.problems]}, self.status)


def refusal(error: PartError | InfeasibleError) -> RefusalError:
    status, part = (409, "options") if isinstance(error, InfeasibleError) else (422, error.part)
    missing = [one for one in found_in(message_of(error), Message) if one.code == "missing-column"]
    problems = []
    for line in [_wrong_file(missing)] if part == "file" and len(missing) > 1 else lines_of(message_of(error)):
        field, message = _placed(part, line)
        options = list(dict.fromkeys(option.name for option in found_in(message, Option) if _Form().can_set(option)))
        problems += [Problem(field, words, options) for words in for_the_page(message).split("\n") if words.strip()]
    return RefusalError(status, str(error), problems)


def _wrong_file(missing: list[Message]) -> Message:
    """A file that lacks several columns is more likely the wrong one, so advice on each would only be noise."""
    return Message(
        "wrong-file",
        "it has no column {names}.",
        "Choose another file, or say under {option} which of its columns they are.",
        at=missing[0].place.source,
        names=" or ".join(quoted(one.values["name"]) for one in missing),
        option=Option("column"),
    )


def _placed(part: str, line: str) -> tuple[str, str]:
    """The field that a line is about, and what it says of that."""
    if not isinstance(line, Message):
        return part, line
    place = line.place
    if place.source in _TABLES and part not in ("file", "current"):
        if place.row and place.column:
            table = part if part == "pricing.today" else _TABLES[place.source]
            return f"{table}[{place.row}].{place.column}", line.body
        if place == Place(place.source):  # the page has no table of that name
            return part, line.body
    if place.source == "market" and place.key and part != "scenarios":
        return f"market.{place.key}", line.body
    if place.option and part in _OPTIONS:
        wanted = _PERCENTAGES.get(place.option) if "wanted" in line.values else None
        return _OPTIONS[part] + place.option, f"must be {wanted}." if wanted else line.body
    return part, line


def malformed(error: ValidationError) -> RefusalError:
    problems = [Problem(*fault) for fault in faults(error)]
    return RefusalError(422, "\n".join(f"{one.field or 'The request'}: {one.message}" for one in problems), problems)
