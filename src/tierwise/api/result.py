"""The result that users hold."""

from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Protocol

from tierwise.api.arguments import CatalogLike
from tierwise.api.found import Found
from tierwise.api.notes import warn
from tierwise.files.catalogs.current import load_current
from tierwise.report.parts import Summary
from tierwise.results.answer import Answer
from tierwise.results.products import Product, products_of
from tierwise.tables.options import DEFAULTS, ReadOptions

if TYPE_CHECKING:
    from tierwise.api.explanation import Explanation
    from tierwise.report.document import Background
    from tierwise.results.reasons import Reasons


class Fitted(Protocol):
    """What the report needs of a `Fit`."""

    def _background(self, result: "Result") -> "Background": ...


class Result(Found[Answer]):
    """A lineup, its prices and what they earn. `solve` and `evaluate` make one; printing it gives a summary."""

    @property
    def profit(self) -> float:
        """For the whole market, after fixed costs, as the model computes it from the prices."""
        return self._answer.outcome.profit + 0.0

    @property
    def consumer_surplus(self) -> float:
        """How much better off the whole market's customers are than without this lineup, as money.

        A buyer gains the product's worth in the resting network, less its price and the hassle. Against rivals, only
        the gain over the best rival's product that they consider counts. Under logit it is the rise in the log-sum,
        which includes a taste for variety. It is `math.inf` where the buyers' valuations have no finite mean.
        """
        return self._answer.outcome.consumer_surplus

    @property
    def total_welfare(self) -> float:
        """`consumer_surplus` plus `profit`. It leaves out what rivals earn or lose, since their costs are unknown."""
        return self._answer.outcome.total_welfare

    @property
    def network_size(self) -> float:
        """The share of the market that buys from us once the network has come to rest, from 0 to 1."""
        return self._answer.outcome.network_size

    @property
    def critical_mass(self) -> float:
        """The share of the market past which the network grows to full size by itself; 0 if it grows from nothing."""
        return self._answer.critical_mass

    @cached_property
    def products(self) -> list[Product]:
        """By rising quality, or by rising price where customers rank products differently."""
        return products_of(self._answer.outcome)

    @property
    def status(self) -> str:
        """One of optimal, within_tolerance (1e-6), within_gap, time_limit, unproven and evaluated.

        A search may also end as interrupted or out_of_memory, with its best lineup so far, as at the time limit.
        """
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
        """The best profit with no business rules, or None where there are none.

        This is the one property that may solve, when it is first read.
        """
        return self._answer.profit_without_rules()

    def by_count(self) -> list["Result"]:
        """The best lineup of at most 1, 2, 3... products under the other rules, until one more adds nothing.

        It covers up to 12 limits, and leaves out those that conflict with the other rules.
        """
        return [Result(answer) for answer in self._answer.by_count()]

    def explain(self, current: "CatalogLike | Result | None" = None) -> "Explanation":
        """Why this is the answer. The reasons solve the problem again, under the same rules, when they are read.

        Together they search for about a minute at most, or for the result's `time_limit` if it had one.

        Args:
            current: Today's lineup, to compare with: a table like a catalog, or a `Result`. Names and prices are
                enough for products that the catalog has. With `customers` too, the market is checked against them. By
                default it is the catalog's rows that have `customers`.

        Raises:
            InputError: Today's lineup cannot be used.
        """
        from tierwise.api.explanation import Explanation

        return Explanation(compared(self, current)._reasons)

    def chart(self, name: str) -> Any:
        """A Plotly figure: "buyers", "catalog", "equilibria", "count" or "sensitivity". The last two solve again.

        Raises:
            InputError: There is no such chart.
        """
        from tierwise.report.charts import named

        return named.for_notebook(name, self._reasons)

    def to_html(self, current: "CatalogLike | Result | None" = None, fit: Fitted | None = None) -> str:
        """The report that `--report` writes: one page that opens offline. Save it as UTF-8.

        Args:
            current: As for `explain`.
            fit: The estimate whose market this result was solved in. The report then says how sure the answer is.

        Raises:
            InputError: Today's lineup cannot be used, or the fit is of another market.
        """
        from tierwise.report import document

        background = None if fit is None else fit._background(self)
        return document.report(compared(self, current)._reasons, background)

    @cached_property
    def _reasons(self) -> "Reasons":
        from tierwise.results.reasons import Reasons

        return Reasons(self._answer)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints.

        Keys:
            profit, revenue, fixed_costs: Totals for the whole market. The profit is after fixed costs.
            network_size, customers, critical_mass: Who buys from us, as a share and a count; and the share past which
                the network grows by itself.
            products: Each one's `name`, `row`, `quality`, `price`, `cost`, `fixed_cost`, `share`, `units`, `revenue`
                and `profit`, and the catalog's other columns in `extra`.
            status: `optimal` is proven, and `within_tolerance` is within one millionth. `within_gap`, `time_limit`,
                `interrupted` and `out_of_memory` leave a gap. `unproven` has no bound, and `evaluated` means that
                nothing was searched.
            upper_bound, gap: No lineup under the rules earns more; and that bound less the profit, over the larger of
                the two. They are null where there is no bound.
            prices, method, rules, candidates, market: The question that was answered. `market` is null if it holds
                Python objects.
            profit_without_rules, status_without_rules: Of the best lineup with no business rules; null where there are
                none.
            today: Only where today's customers are given: whether the market `agrees` with them, the `products` with
                their `customers` and `modelled_customers`, and the real `profit` and the `modelled_profit`.
            rivals: Only with rivals: each rival product's `name`, `rival`, `quality`, `price`, `share` and `units`.
            close_prices: Only with rivals: each price of ours that wins by a hair, with the `rival`, `rival_product`
                and `rival_price`; and, once that is `cut_to` a little less, our `units_left` and `profit`.
            by_count, explanation, consumer_surplus, total_welfare: The command adds these for `--by-count`, `--explain`
                and `--welfare`. An infinite surplus is null.
        """
        return self._answer.to_dict()

    def _summaries(self) -> list[Summary]:
        from tierwise.report import summary

        return summary.checked(self._answer)


def compared(result: Result, current: "CatalogLike | Result | None", reading: ReadOptions = DEFAULTS) -> Result:
    """The same result with this as today's lineup. It warns of whatever that brings to light."""
    if current is None:
        return result
    if isinstance(current, Result):
        current = replace(current._answer.advised.outcome.lineup, notes=(), extra={})
    today = load_current(current, result._answer.catalog, reading, market=result._answer.market)
    other = Result(result._answer.compared_with(today))
    other._reasons = result._reasons.about(other._answer)
    warn([*today.notes, *(note for note in other._answer.notes if note not in result._answer.notes)])
    return other


def reasons_of(result: Result) -> "Reasons":
    return result._reasons
