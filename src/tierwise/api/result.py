"""The result that users hold."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from tierwise.analysis.answer import Answer


@dataclass(frozen=True)
class Product:
    """A product on sale. Money is in the catalog's unit."""

    name: str
    row: int
    """In the catalog, as a spreadsheet numbers it; from 1 for a data frame, dict or list."""
    quality: float
    price: float
    cost: float
    fixed_cost: float
    share: float
    """Of the whole market, from 0 to 1."""
    units: float
    revenue: float
    profit: float
    """After its fixed cost."""
    extra: dict[str, Any]
    """The catalog's other columns."""


class Result:
    """A lineup, its prices and what they earn. `solve` and `evaluate` make one; printing it gives a summary."""

    def __init__(self, answer: Answer) -> None:
        self._answer = answer

    @property
    def profit(self) -> float:
        """For the whole market, after fixed costs, as the model computes it from the prices."""
        return self._answer.outcome.profit + 0.0

    @property
    def network_size(self) -> float:
        """The share of the market that buys anything, from 0 to 1: the largest equilibrium."""
        return self._answer.outcome.network_size

    @property
    def critical_mass(self) -> float:
        """The share of the market past which the network grows to full size by itself; 0 if it grows from nothing."""
        return self._answer.critical_mass

    @cached_property
    def products(self) -> list[Product]:
        """By rising quality."""
        return [Product(**product) for product in self._answer.products()]

    @property
    def status(self) -> str:
        """One of optimal, within_tolerance (1e-6), within_gap, time_limit, unproven and evaluated."""
        return self._answer.solution.status

    @property
    def upper_bound(self) -> float | None:
        """No lineup that meets the rules earns more. None where the method gives no bound."""
        return self._answer.solution.upper_bound

    @property
    def gap(self) -> float | None:
        """`upper_bound - profit`, relative to the larger of the two."""
        return self._answer.gap

    @property
    def profit_without_rules(self) -> float | None:
        """The best profit with no business rules, solved when first read. None where there are no rules."""
        return self._answer.profit_without_rules

    def by_count(self) -> list["Result"]:
        """The best lineup of at most 1, 2, 3... products under the other rules, until one more adds nothing.

        It covers up to 12 limits, and leaves out those that conflict with the other rules.
        """
        return [Result(answer) for answer in self._answer.by_count()]

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints. Prices keep every digit."""
        return self._answer.to_dict()

    def __repr__(self) -> str:
        from tierwise.report import summary, terminal

        return terminal.as_text(summary.summarise(self._answer))

    def _repr_html_(self) -> str:
        from tierwise.report import notebook, summary

        return notebook.as_html(summary.summarise(self._answer), self._answer.notes)
