"""The keywords of `launch`, declared as in `tierwise.core.keywords`. Like that module, this imports no library."""

from dataclasses import replace
from typing import Annotated, Any, TypedDict

from tierwise.core.keywords import (
    RATE,
    SECONDS,
    SHARE,
    CatalogReading,
    Check,
    Keyword,
    Rules,
    Solving,
    Unit,
    declared,
    number,
    one_of,
    share,
)
from tierwise.core.messages import label

MOST_PHASES = 6
MOST_PERIODS = 10_000
"""In all phases that have an end: 27 years of days. Every period is simulated, and listed in the timeline."""
LEAST_PACE, LEAST_RATE = 0.001, 0.00001
"""Room for days as periods. The search simulates every period, so its time grows as the pace falls."""


def _rate(wanted: str, least: float, unit: Unit) -> Check:
    """A number, or text such as 1/12 or 1%, which is read as in any flag."""
    in_range = share(wanted, least)

    def check(name: str, given: Any) -> Any:
        if not isinstance(given, str):
            return in_range(name, given)
        from tierwise.tables.numbers.typed import typed_number, warn_if_doubtful

        value = in_range(name, typed_number(given, unit, label(name)))
        warn_if_doubtful(given, value, unit, label(name))
        return value

    return check


class Deciding(TypedDict, total=False):
    """The fields of `Timing`."""

    pace: Annotated[
        float | str,
        Keyword(
            "SHARE",
            "The share of the market that decides afresh in each period. Annual contracts reviewed monthly are 1/12.",
            _rate(
                f"the share of the market that decides in each period, from {LEAST_PACE} to 1, such as 1/12 for annual "
                "contracts reviewed monthly",
                LEAST_PACE,
                replace(SHARE, example="a share, such as 0.1, 10% or 1/12"),
            ),
            default=0.1,
        ),
    ]
    discount_rate: Annotated[
        float | str,
        Keyword(
            "R",
            "Per period, not per year: 12% a year is about 0.01 a month, or 0.03 a quarter.",
            _rate(f"a rate per period, from {LEAST_RATE:.5f} to 1, such as 0.01 for 1% a month", LEAST_RATE, RATE),
            default=0.01,
        ),
    ]
    paid: Annotated[
        str,
        Keyword(
            "recurring|once",
            "recurring: customers pay in every period until they decide again. once: only when they choose.",
            one_of("recurring", "once"),
            default="recurring",
        ),
    ]
    last_period: Annotated[
        int | None,
        Keyword(
            "N",
            "The last period in which anything is sold or paid, such as 84 for seven years of months.",
            number(
                f"a whole number from 1 to {MOST_PERIODS:,}",
                lambda value: 1 <= value <= MOST_PERIODS and value % 1 == 0,
                int,
            ),
        ),
    ]


class Planning(Rules, total=False):
    """What the search may do. All but `phases` are fields of `Options`."""

    phases: Annotated[
        int,
        Keyword(
            "N",
            f"The most phases that the plan may have, up to {MOST_PHASES}.",
            number(f"a whole number from 1 to {MOST_PHASES}", lambda value: value in range(1, MOST_PHASES + 1), int),
            default=2,
        ),
    ]
    prices: Annotated[
        str,
        Keyword(
            "optimize|given",
            "optimize finds each phase's prices. given keeps the catalog's, and chooses only each phase's products.",
            one_of("given", "optimize"),
            default="optimize",
        ),
    ]
    time_limit: Annotated[
        float | None,
        Keyword(
            "SECONDS",
            "After this many seconds of search, stop with the best plan so far.",
            declared(Solving)["time_limit"][1].check,
            unit=SECONDS,
        ),
    ]


class LaunchKeywords(Planning, Deciding, CatalogReading):
    """Those of `launch`."""
