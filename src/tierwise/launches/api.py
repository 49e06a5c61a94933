"""`launch`, and the plan that users hold."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Unpack

from tierwise.api.arguments import CatalogLike, MarketLike, TableLike, reading_of
from tierwise.api.found import Found, answer_of
from tierwise.api.notes import warn
from tierwise.api.solve import check_prices
from tierwise.core.keywords import declared, listed, pick
from tierwise.files.catalogs.read import load_catalog
from tierwise.files.markets import load_market
from tierwise.launches.answer import LaunchAnswer, Question, evaluate_launch, plan_launch
from tierwise.launches.keywords import MOST_PHASES, Deciding, LaunchKeywords, Planning
from tierwise.launches.plan import Timing, require_a_launch_market, with_last_period
from tierwise.launches.plan_file import load_plan
from tierwise.model.catalog import Catalog
from tierwise.model.market import Market
from tierwise.model.options import Options
from tierwise.report.parts import Summary
from tierwise.search.clock import Clock
from tierwise.tables.options import DEFAULTS, ReadOptions


class Launch(Found[LaunchAnswer]):
    """A launch plan and what it earns. `launch` makes one; printing it gives the schedule and its risks."""

    @property
    def present_value(self) -> float:
        """Of every period's profit, for the whole market, as the model simulates it from the plan's prices."""
        return self._answer.timeline.present_value

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints. Periods count from 1, and a profit is the cash of its periods, not discounted.

        Keys:
            present_value: Of all future profit.
            status, search_status: `unproven` or `time_limit`, or as for `solve` with no network effect. For your own
                plan the first is `evaluated`, and the second is that of the comparison.
            phases: Each with its `periods` and `profit` (null if it never ends), `first_period`, `network_size` and
                `customers` at its end, `profit_per_period`, `present_value` and `products`. Not launching is one phase
                with no products.
            starting_network_size, network_size, customers: Where the network begins, and where it ends up.
            deepest_loss, deepest_loss_period: 0 and null if the plan is never in the red; both null if its losses never
                end.
            break_even_period: From its end the cumulative profit stays at 0 or more. It is null if that never happens.
            single_list, gain_over_single_list: The best price list held for ever, and how much more this plan is worth.
            by_phases: The `present_value` of the best plan of at most so many `phases`.
            every_period: The `present_value` of new prices in every period, and whether that ceiling is `proven`.
            price_rises: For each `phase` that raises a price: `planned_network_size`, `safe_network_size` and
                `safe_customers` (null for never), `safe_after_period` (null if not reached), and the safe sizes
                `if_weaker`.
            what_if: Each `change` (`network_effect`, `pace`, or a `rival`'s `rival_prices`), the part `by` which it
                falls, what the plan then earns, and whether the network `collapses` to under half of the plan's.
            timeline: Each `period`'s `phase`, `network_size`, `customers`, `profit`, `cumulative_profit` and
                `cumulative_present_value`.
            prices, max_phases, pace, discount_rate, paid, last_period, rules, market, currency, period, assumed: The
                question, and the names of what was left out of it.
        """
        return self._answer.to_dict()

    def to_html(self) -> str:
        """The report that `--report` writes: one page that opens offline. Save it as UTF-8."""
        from tierwise.launches.report.page import report

        return report(self._answer)

    def _summaries(self) -> list[Summary]:
        from tierwise.launches.report.summary import summarise

        return summarise(self._answer)


@listed
def launch(
    catalog: CatalogLike,
    market: MarketLike,
    *,
    plan: TableLike | Launch | None = None,
    **keywords: Unpack[LaunchKeywords],
) -> Launch:
    """Choose the products, prices and length of each phase of a launch, for the highest present value.

    The network begins at the market's `network.start`, or else at 0. The business rules hold in every phase, and
    `min_network` applies to where the network ends up.

    Args:
        catalog: As for `solve`, with at most 40 products. Only `prices="given"` and `max_change` use its prices.
        market: A path, a dict or a `Market`.
        plan: A schedule of your own to evaluate: a table with `phase`, `periods`, `name` and `price`, a `Launch`, or
            its `to_dict()`. It is compared with the best plan of as many phases.
            A length for its last phase sets `last_period`.
        **keywords

    Raises:
        InputError: The catalog, the market, the plan or an option cannot be used.
        InfeasibleError: No plan was found that meets the rules.

    Example:
        >>> valuation = {"distribution": "uniform", "low": 0, "high": 10}
        >>> market = {"size": 800, "valuation": valuation, "network": {"strength": 12}}
        >>> plan = launch({"quality": [1], "cost": [4]}, market, price_step=1)
        >>> first, second = (phase["products"][0]["price"] for phase in plan.to_dict()["phases"])
        >>> first < second
        True
    """
    # As for `solve`, None stands for a keyword that was left out.
    given = {name: value for name, value in keywords.items() if value is not None}
    planning, reading = pick(Planning, given), reading_of(given)
    pick(Deciding, given)  # a faulty keyword is reported before any file is read
    del planning["phases"]
    checked = load_market(market, paths=True)
    require_a_launch_market(checked)  # before the catalog, whose columns depend on the demand
    products = load_catalog(catalog, reading).copy()
    own = plan.to_dict() if isinstance(plan, Launch) else plan
    launched = launch_checked(products, checked, Options(**planning), given, own, reading.for_another_table())
    warn(answer_of(launched).notes)
    return launched


def launch_checked(
    catalog: Catalog,
    market: Market,
    options: Options,
    given: Mapping[str, Any],
    plan: Any = None,
    reading: ReadOptions = DEFAULTS,
    clock: Clock | None = None,
) -> Launch:
    """`given` holds `phases` and the keywords of `Deciding`, unless they were left out. `reading` is the plan's."""
    require_a_launch_market(market)
    options = replace(options, prices=options.prices or "optimize").settled(catalog)
    check_prices(catalog, options)
    assumed = tuple(name for name in declared(Deciding) if name not in given and name != "last_period")
    asked = Question(
        catalog, market, Timing(**pick(Deciding, given)), pick(Planning, given)["phases"], options, assumed
    )
    if plan is None:
        return Launch(plan_launch(asked, clock or Clock(options.time_limit)))
    own, notes = load_plan(plan, catalog, reading)
    own = with_last_period(own, asked.timing.last_period)
    if own[-1].periods is not None:
        asked = replace(asked, timing=replace(asked.timing, last_period=sum(phase.periods or 0 for phase in own)))
    asked = replace(asked, phases=max(asked.phases, min(len(own), MOST_PHASES)))
    return Launch(evaluate_launch(asked, clock or Clock(options.time_limit), own, notes))
