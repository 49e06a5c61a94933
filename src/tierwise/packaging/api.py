"""`package` and its result."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Unpack

from tierwise.api.arguments import MarketLike, TableLike, options_of, reading_of
from tierwise.api.found import Found
from tierwise.api.notes import warn
from tierwise.api.result import Result
from tierwise.core.keywords import listed, pick, refused
from tierwise.files.markets import load_market
from tierwise.model.catalog import Catalog
from tierwise.model.market import demand_for, require_demand
from tierwise.packaging import words
from tierwise.packaging.answer import PackageAnswer, Question, solve
from tierwise.packaging.features import read_features
from tierwise.packaging.held_out import Estimate
from tierwise.packaging.keywords import PackageKeywords, Packaging
from tierwise.packaging.today import read_today
from tierwise.report.parts import Summary
from tierwise.results import answer
from tierwise.results.products import Product, products_of


@dataclass(frozen=True)
class Tier(Product):
    features: list[str]
    """Of an attribute, the one level that it has."""


class Package(Found[PackageAnswer]):
    """Tiers, their features and prices, and what they earn. `package` makes one; printing it gives the pricing page."""

    @property
    def profit(self) -> float:
        """For the whole market, if it is just like the respondents. `held_out` is the figure to plan on."""
        return self._answer.answer.outcome.profit + 0.0

    @property
    def held_out(self) -> Estimate | None:
        """The profit among people who had no part in choosing the tiers: `expected`, and an 80% range, `low` to `high`.

        None with fewer than 20 people, with no tiers, or if the search was stopped first. If these prices are at the
        network's tipping point, a warning says so, and `to_dict()["safer"]` has lower ones with their own figure.
        """
        return None if self._answer.held_out is None else self._answer.held_out.profit

    @cached_property
    def products(self) -> list[Tier]:
        """From the lowest tier up."""
        products = products_of(self._answer.answer.outcome)
        return [Tier(**vars(one), features=self._answer.features_of(tier)) for tier, one in enumerate(products)]

    @property
    def status(self) -> str:
        """It is unproven, since the search has no bound; or time_limit, interrupted or out_of_memory."""
        return self._answer.answer.solution.status

    @cached_property
    def lineup(self) -> Result:
        """The tiers as `evaluate` gives them, for their reasons and charts, or to try in another market."""
        found = self._answer.answer
        return Result(answer.evaluate(replace(found.outcome.lineup, min_price=None, max_price=None), found.market))

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints: all that `Result.to_dict` has, with `features` for each of `products`, and these.

        Keys:
            held_out: `profit`, `gain` over today and `network_size`, each with `expected`, `low` and `high`; or null.
            safer: Null, unless the prices are at the network's tipping point. Then charge its `prices`, which are
                lower by the part `cut`, and plan on its `held_out`.
            current: Today's `profit` and `network_size`, and the `gain` over it in the sample; null without them.
            by_tiers: For each number of `tiers`, the best `profit` and `prices` found, and whether the gain is `real`.
            feature_moves: For each `feature`, its `first_tier` and the cost of moving it `down` or `up`, or of giving
                all tiers that level `instead`. A move that the rules forbid is null.
            profit_without_variety: Under logit, the profit if more tiers won no buyers by their mere number.
        """
        return self._answer.to_dict()

    def to_html(self) -> str:
        """The report that `--report` writes: one page that opens offline. Save it as UTF-8."""
        return words.report(self._answer)

    def _summaries(self) -> Sequence[Summary]:
        return words.summaries(self._answer)

    def _warnings(self) -> Sequence[str]:
        return self._answer.answer.notes


@listed
def package(
    features: TableLike,
    market: MarketLike,
    *,
    free_tier: bool = False,
    current: TableLike | None = None,
    **keywords: Unpack[PackageKeywords],
) -> Package:
    """Choose which features go in which tier, and each tier's price. A tier has all that the one below has, and more.

    Args:
        features: A table with `name` and `cost`, and optionally `attribute`, `level` and `amount` for levels, and the
            rules `every_tier`, `from_tier` and `needs`.
        market: A path, a dict or a `Market`, with `respondents` who have a column for each feature.
        free_tier: Whether the lowest tier must be free.
        current: Today's tiers, to compare with: a table with `name`, `price` and a column for each feature.
        **keywords

    Raises:
        InputError: The features, the market or an option cannot be used.
        InfeasibleError: No tiers meet the rules.

    Example:
        >>> people = {"Chat": [10, 10], "Login": [0, 30], "weight": [4, 1]}
        >>> found = package({"name": ["Chat", "Login"], "cost": [0, 1]}, {"respondents": people})
        >>> [(tier.features, tier.price) for tier in found.products]
        [(['Chat'], 10.0), (['Chat', 'Login'], 40.0)]
    """
    own, reading = pick(Packaging, keywords), reading_of(keywords)
    if free_tier not in (True, False):
        raise refused("free_tier", "must be True or False, not {given!r}.", given=free_tier)
    checked = load_market(market, paths=True)
    require_demand(checked, "respondents", "Choosing each tier's features")
    table = read_features(features, demand_for(checked).section, reading)
    today = None if current is None else read_today(current, table, reading.for_another_table())
    options = options_of({**keywords, "prices": "optimize"}).settled(Catalog(table.cost, table.cost))
    found = solve(
        Question(table, checked, options, own["tiers"], bool(free_tier), own["min_price"], own["max_price"], today)
    )
    warn(found.answer.notes)
    return Package(found)
