"""`rollout`, and the forecast that users hold."""

from dataclasses import replace
from typing import Any, Unpack

from tierwise.api.arguments import CatalogLike, MarketLike, TableLike, reading_of
from tierwise.api.found import Found, answer_of
from tierwise.api.notes import warn
from tierwise.api.result import Result
from tierwise.books.books import Books
from tierwise.books.history.history import History, history_of
from tierwise.books.reading.read import read_books
from tierwise.core.keywords import listed, pick
from tierwise.files.markets import load_market
from tierwise.report.parts import Summary
from tierwise.rollouts.answer import RolloutAnswer, roll_out
from tierwise.rollouts.keywords import Behaviour, RolloutKeywords, checked_grace
from tierwise.rollouts.output import rollout_data
from tierwise.rollouts.plans import load_plans, read_where_it_fits
from tierwise.rollouts.report.summary import summarise
from tierwise.rollouts.retention import require_one_way
from tierwise.tables.options import ReadOptions
from tierwise.tables.source import held


class Rollout(Found[RolloutAnswer]):
    """A change of prices from period to period. `rollout` makes one; printing it compares the policies."""

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints.

        Keys:
            timeline: For each `period` from 1: `customers`, `paying`, `revenue`, `profit`, the `gain` over doing
                nothing, `gain_so_far`, the `bridge`, and the customers of each of the `plans`.
            doing_nothing, long_run: One period's `customers`, `revenue` and `profit`.
            bridge: `prices`, `upgrades`, `downgrades`, `cancellations` and `new_customers`, which add up to the change
                in revenue. A move is up or down by the new prices.
            policies: Each one's `grace`, total `revenue`, `profit` and `gain`, `worst_period`, `payback_period`,
                `facing_rise`, `average_rise`, `largest_rise`, `losing_plan`, `cancelled`, `downgraded` and, of those,
                `went_free`. The timeline's policy has these keys at the top level too.
            churn, switching_cost, figures, assumed: The values used, where each comes from, and the names of the
                assumed ones.
            cases: For each other `value` of a `figure`: this policy's `gain`, and the `best_grace` with its
                `best_gain`.
            plans: Each one's `price_today` and new `price`, and its `customers_today`.
            sales_check: Today's counts beside the model's.
        """
        return rollout_data(self._answer)

    def to_html(self) -> str:
        """The report that `--report` writes: one page that opens offline. Save it as UTF-8."""
        from tierwise.rollouts.report.page import report

        return report(self._answer)

    def _summaries(self) -> list[Summary]:
        return summarise(self._answer)


@listed
def rollout(
    proposed: CatalogLike | Found[Any],
    market: MarketLike,
    *,
    current: CatalogLike | Result | None = None,
    catalog: CatalogLike | None = None,
    subscriptions: TableLike | None = None,
    grace: float | str | None = None,
    **keywords: Unpack[RolloutKeywords],
) -> Rollout:
    """Forecast a change of prices period by period, beside doing nothing, and compare ways to treat existing customers.

    Args:
        proposed: The new price list: a table with `name` and `price`, a `Result`, or advice, saved or not. A plan of
            today's that it leaves out is withdrawn.
        market: A path, a dict or a `Market`.
        current: Today's lineup, with `name` and `price`, and `customers` to check the market by. It may be left out
            where the advice or the catalog holds it.
        catalog: The quality or features, and the cost, of any plan for which neither list gives them.
        subscriptions: A billing export, which shows churn and how many left after a past rise.
        grace: The periods for which existing customers keep their old price and plan, or "forever". Left out, the
            usual policies are compared, and the timeline is that of the one that earns most.
        **keywords

    Raises:
        InputError: A table, the market or an option cannot be used.

    Example:
        >>> market = {"size": 800, "valuation": {"distribution": "uniform", "low": 0, "high": 10}}
        >>> today = {"name": ["Pro"], "quality": [1], "cost": [0], "price": [4]}
        >>> forecast = rollout({"name": ["Pro"], "price": [5]}, market, current=today, grace=0, periods=12)
        >>> round(forecast.to_dict()["gain"])
        960
    """
    # As for `solve`, None stands for a keyword that was left out.
    given = {name: value for name, value in keywords.items() if value is not None}
    behaviour, periods_of_grace = pick(Behaviour, given), checked_grace(grace)
    require_one_way(behaviour)
    checked = load_market(market, paths=True)
    plans = load_plans(_as_table(proposed), _as_table(current), catalog, checked, reading_of(given))
    history = None if subscriptions is None else _history(held(subscriptions), given)
    answer = roll_out(plans, checked, periods_of_grace, behaviour, history)
    warn(answer.notes)
    return Rollout(answer)


def _history(export: Any, keywords: dict[str, Any]) -> History:
    def read(how: ReadOptions) -> Books:
        # Only the ratios of its prices are used, so costs and cents make no difference.
        own = {"sheet": how.sheet, "columns": how.columns, "cost": None, "amount_in": "units"}
        return read_books(export, keywords | own)

    return history_of(read_where_it_fits(read, reading_of(keywords)))


def _as_table(source: Any) -> Any:
    if isinstance(source, Result):
        return replace(answer_of(source).outcome.lineup, notes=())
    return source.to_dict() if isinstance(source, Found) else source
