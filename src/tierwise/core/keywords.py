"""The keywords that several public functions take, each declared once.

From a declaration come the keyword in each function's signature and help, the flag of each command, the field of the
web app's request, the check of its value and, for those of `Rules`, its place among the business rules.

A function takes a group as `**keywords: Unpack[Group]` under `@listed`, and a command as an argument whose type is the
group. This module imports no library, so that `--help` stays quick.
"""

import inspect
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache, wraps
from numbers import Real
from typing import Annotated, Any, TypedDict, TypeVar, cast, get_args, get_type_hints

from tierwise.core.messages import Place, fault
from tierwise.errors import InputError, suggestion

Function = TypeVar("Function", bound=Callable[..., Any])
Check = Callable[[str, Any], Any]
"""From a keyword's name and a value to the value in its standard form. Raises InputError."""


@dataclass(frozen=True)
class Unit:
    """What a number counts, which decides how it may be typed in a flag."""

    example: str
    """Follows "Type" in a message."""
    whole: bool = False
    is_share: bool = False
    """Whether 20% and 1/12 are read."""
    percent_from: float = math.inf
    """A share this large is valid, but more likely a percentage without its sign."""


NUMBER = Unit("one number, such as 1.5")
COUNT = Unit("a whole number, such as 4", whole=True)
AMOUNT = Unit("one amount in digits, such as 4.99")
SECONDS = Unit("the seconds in digits, such as 90")
SHARE = Unit("a share, such as 0.2 or 20%", is_share=True)
CHANGE = replace(SHARE, percent_from=math.nextafter(1, 2))
RATE = Unit("a rate, such as 0.01 or 1%", is_share=True, percent_from=1)


@dataclass(frozen=True)
class Keyword:
    metavar: str
    help: str
    check: Check | None = None
    """None where the code that uses the value checks it."""
    default: Any = None
    in_python: str = ""
    """Takes the place of `help` in docstrings."""
    unit: Unit | None = None
    """Of a number, where its type alone does not tell."""
    panel: str = ""
    """The heading that its flag stands under in a command's help."""

    def checked(self, name: str, value: Any) -> Any:
        unset = value is None and self.default is None
        return value if unset or self.check is None else self.check(name, value)


def refused(name: str, template: str, remedy: str = "", **values: Any) -> InputError:
    """An error about the value of an option, which is the subject of the template."""
    return fault("bad-option", template, remedy, at=Place(option=name), **values)


def one_of(*choices: str) -> Check:
    def check(name: str, given: Any) -> str:
        word = str(given).strip().lower().replace("optimise", "optimize")
        if word not in choices:
            raise refused(name, "cannot be {given!r}.", "{advice}", given=given, advice=suggestion(word, choices))
        return word

    return check


def number(wanted: str, valid: Callable[[Any], bool] = math.isfinite, kind: type = float) -> Check:
    def check(name: str, given: Any) -> Any:
        if isinstance(given, bool) or not isinstance(given, Real) or not math.isfinite(given) or not valid(given):
            raise refused(name, "must be {wanted}, not {given!r}.", wanted=wanted, given=given)
        return kind(given)

    return check


def share(wanted: str, least: float = 0.0) -> Check:
    """A number from `least` to 1."""
    in_range = number(wanted, lambda value: least <= value <= 1)

    def check(name: str, given: Any) -> Any:
        if isinstance(given, int | float) and 1 < given <= 100:
            remedy = "If you mean {given:g}%, type {share:.10g}."
            raise refused(
                name, "must be {wanted}, not {given:g}.", remedy, wanted=wanted, given=given, share=given / 100
            )
        return in_range(name, given)

    return check


class Rules(TypedDict, total=False):
    """The business rules. Each is also a field of `Options`."""

    max_products: Annotated[
        int | None,
        Keyword(
            "N",
            "Offer at most N products.",
            number("a whole number, 0 or more", lambda value: value >= 0 and value % 1 == 0, int),
            in_python="Offer at most this many products, required ones included.",
        ),
    ]
    min_network: Annotated[
        float | None,
        Keyword(
            "SHARE",
            "Reach at least this share of the market, such as 0.6 for 60%.",
            share("a share from 0 to 1, such as 0.6 for 60%"),
            unit=SHARE,
        ),
    ]
    price_step: Annotated[
        float | None,
        Keyword(
            "STEP",
            "Optimized prices rise in these steps, such as 5.",
            number("a number above 0", lambda value: value > 0),
            in_python="Optimized prices are 0 or `price_ending + k * price_step` for a whole k >= 0.",
            unit=AMOUNT,
        ),
    ]
    price_ending: Annotated[
        float | None,
        Keyword(
            "ENDING",
            "Optimized prices end in this, such as 0.99.",
            number("a number, 0 or more, such as 0.99", lambda value: value >= 0),
            in_python="Such as 0.99. Without a step it repeats every 1, or every 10 for 9.99, and so on.",
            unit=AMOUNT,
        ),
    ]
    max_change: Annotated[
        float | None,
        Keyword(
            "SHARE",
            "Optimized prices stay within this share of the catalog's, such as 0.2 for 20%. Free stays free.",
            number("a number, 0 or more, such as 0.2 for 20%", lambda value: value >= 0),
            unit=CHANGE,
        ),
    ]


class Prices(TypedDict, total=False):
    """Where the prices come from."""

    prices: Annotated[
        str | None,
        Keyword(
            "given|optimize",
            "Use the catalog's prices, or find the best ones. Left out: given, if the catalog has prices.",
            one_of("given", "optimize"),
            in_python='"given" or "optimize". Left out, it is "given" where the catalog has prices.',
        ),
    ]


class Pricing(Prices, Rules):
    """What may be offered, and at which prices."""


class Solving(Pricing, total=False):
    """All the fields of `Options`."""

    method: Annotated[
        str,
        Keyword(
            "exact|paper",
            "exact finds the best lineup. paper runs Feng and Wu's algorithms as published.",
            one_of("exact", "paper"),
            default="exact",
            in_python='"exact", or "paper" for Feng and Wu\'s algorithms as published.',
        ),
    ]
    time_limit: Annotated[
        float | None,
        Keyword(
            "SECONDS",
            "After this many seconds of search, stop with the best lineup so far, and say how much more is possible. "
            "Against rivals, the search uses this time to narrow that gap.",
            number("a number of seconds, 0 or more", lambda value: value >= 0),
            unit=SECONDS,
        ),
    ]


class Reading(TypedDict, total=False):
    """How to read any table. Each is also a field of `ReadOptions`."""

    sheet: Annotated[
        str | int | None,
        Keyword(
            "NAME",
            "The workbook's sheet, where several fit.",
            in_python="A workbook's sheet, by name or by number from 1.",
        ),
    ]
    columns: Annotated[
        Mapping[str, str] | None,
        Keyword(
            "NAME=HEADER",
            "Read a column by its header, a unique part of that or its number, as in quality=Score. Repeat for more.",
            in_python='Headers of your own, as in `{"quality": "Score"}`.',
        ),
    ]
    decimal: Annotated[
        str | None,
        Keyword(
            "MARK",
            "The decimal mark, point or comma, where the file leaves it open.",
            in_python='The decimal mark, "." or ",", where the file leaves it open.',
        ),
    ]
    encoding: Annotated[
        str | None, Keyword("NAME", "The encoding of a text file, such as cp1250, if accents come out wrong.")
    ]


class CatalogReading(Reading, total=False):
    """How to read a catalog. Each of its own keywords gives one value for a column that the table lacks."""

    cost: Annotated[
        float | None,
        Keyword(
            "AMOUNT",
            "One unit cost for all rows of a table with no cost column.",
            number("a number, such as 0"),
            unit=AMOUNT,
        ),
    ]


class SolveKeywords(Solving, CatalogReading):
    """Those of `solve`, `sweep` and `batch`."""


@cache
def declared(group: type) -> dict[str, tuple[Any, Keyword]]:
    """The type and the declaration of each keyword in a group, by name."""
    hints = get_type_hints(group, include_extras=True)
    return {name: (get_args(hint)[0], get_args(hint)[1]) for name, hint in hints.items()}


def pick(group: type, keywords: Mapping[str, Any]) -> dict[str, Any]:
    """A checked value for every keyword of the group: the one in `keywords`, or else its default."""
    return {
        name: one.checked(name, keywords[name]) if name in keywords else one.default
        for name, (_, one) in declared(group).items()
    }


def listed(function: Function) -> Function:
    """Make `**keywords: Unpack[Group]` act as if the group were spelt out: in the signature, the help and each call.

    Editors read the group itself. A line `**keywords` in the docstring becomes a line for each keyword.
    """
    signature = inspect.signature(function)
    *own, rest = signature.parameters.values()
    group = declared(get_args(rest.annotation)[0])
    spelt_out = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=one.default, annotation=kind)
        for name, (kind, one) in group.items()
    ]
    signature = signature.replace(parameters=[*own, *spelt_out])

    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        for name in keywords:
            if name not in signature.parameters:
                advice = suggestion(name, signature.parameters)
                raise TypeError(f"{function.__name__}() got an unexpected keyword argument {name!r}. {advice}")
        return function(*arguments, **keywords)

    lines = "\n    ".join(f"{name}: {one.in_python or one.help}" for name, (_, one) in group.items())
    call.__doc__ = inspect.cleandoc(function.__doc__ or "").replace(f"**{rest.name}\n", f"{lines}\n")
    return cast(Function, with_signature(call, signature))


def with_signature(function: Any, signature: inspect.Signature) -> Any:
    """The function, as `inspect` and `typing` should see it."""
    hints = {name: parameter.annotation for name, parameter in signature.parameters.items()}
    function.__signature__, function.__annotations__ = signature, {**hints, "return": signature.return_annotation}
    return function
