"""What to solve for."""

import math
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

from tierwise.errors import InputError, suggestion
from tierwise.model.catalog import Catalog
from tierwise.model.outcome import Outcome
from tierwise.model.rounding import rounded

RULES = ("max_products", "min_network", "price_step", "price_ending")


@dataclass(frozen=True)
class Options:
    """The keywords of `tierwise.solve` that reach the solvers, checked. Raises InputError."""

    prices: str | None = None
    method: str = "exact"
    max_products: int | None = None
    min_network: float | None = None
    price_step: float | None = None
    price_ending: float | None = None
    time_limit: float | None = None

    def __post_init__(self) -> None:
        if self.prices is not None:
            self._word("prices", ("given", "optimize"))
        self._word("method", ("exact", "paper"))
        self._number("max_products", "a whole number, 0 or more", lambda value: value >= 0 and value % 1 == 0, int)
        self._number("min_network", "a share from 0 to 1, such as 0.6 for 60%", lambda value: 0 <= value <= 1)
        self._number("price_step", "a number above 0", lambda value: value > 0)
        self._number("price_ending", "a number, 0 or more, such as 0.99", lambda value: value >= 0)
        self._number("time_limit", "a number of seconds, 0 or more", lambda value: value >= 0)

    def _word(self, key: str, choices: tuple[str, ...]) -> None:
        given = getattr(self, key)
        word = str(given).strip().lower().replace("optimise", "optimize")
        if word not in choices:
            raise InputError(f"{label(key)} cannot be {given!r}. {suggestion(word, choices)}")
        object.__setattr__(self, key, word)

    def _number(self, key: str, wanted: str, valid: Any, kind: type = float) -> None:
        given = getattr(self, key)
        if given is None:
            return
        if isinstance(given, bool) or not isinstance(given, Real) or not math.isfinite(given) or not valid(given):
            raise InputError(f"{label(key)} must be {wanted}, not {given!r}.")
        object.__setattr__(self, key, kind(given))

    def settled(self, catalog: Catalog) -> "Options":
        """These options with their defaults filled in for a catalog."""
        options = self
        if options.prices is None:
            priced = catalog.price is not None and bool((catalog.price == catalog.price).any())
            options = replace(options, prices="given" if priced else "optimize")
        if options.price_ending is not None and options.price_step is None:
            # An ending of 0.99 repeats every 1, and one of 9 or 9.99 every 10.
            whole = int(options.price_ending)
            options = replace(options, price_step=10.0 ** len(str(whole)) if whole else 1.0)
        if options.price_step is not None and options.prices == "given":
            raise InputError(
                f"{label('price_step')} and {label('price_ending')} shape optimized prices, but the catalog's own "
                'prices are in use. Add --prices optimize (in Python, prices="optimize"), or leave them out.'
            )
        return options

    @property
    def free_prices(self) -> bool:
        """Prices are neither given nor on a ladder."""
        return self.prices != "given" and not self.price_step

    def for_print(self, exact: Outcome) -> Outcome:
        """With free prices made short enough to print."""
        return rounded(exact, min_network=self.min_network or 0.0) if self.free_prices else exact


def label(key: str) -> str:
    """An option as both kinds of user know it."""
    return f"{key} (--{key.replace('_', '-')})"
