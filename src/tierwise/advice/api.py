"""`advise`, and the advice that users hold."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Unpack

from tierwise.advice.answer import Answer, Question, advise_on
from tierwise.advice.experiment.read import read_results
from tierwise.advice.figures import advice_data
from tierwise.advice.inputs import situation_of
from tierwise.advice.keywords import AdviseKeywords, Advising
from tierwise.advice.limits import Limits
from tierwise.advice.markets.unknowns import Doubt
from tierwise.advice.report.summary import summarise
from tierwise.api.arguments import CatalogLike, MarketLike, TableLike, options_of, reading_of
from tierwise.api.found import Found
from tierwise.api.notes import warn
from tierwise.books.api import checked_elasticity, further_products
from tierwise.books.books import Books
from tierwise.books.history.history import history_of
from tierwise.books.reading.market import load_known
from tierwise.books.reading.read import read_books
from tierwise.core.keywords import listed, pick, refused
from tierwise.model.catalog import Catalog
from tierwise.model.market import Market, keys_of
from tierwise.report.parts import Summary
from tierwise.rollouts.retention import require_one_way
from tierwise.search.rounding import decimals_in


class Advice(Found[Answer]):
    """A price list for a seller who is unsure of their market. `advise` makes one; print it to read it."""

    @property
    def prices(self) -> dict[str, float]:
        """The proposed list price of each plan that is to be on sale, by name."""
        return {product["name"]: product["price"] for product in self.to_dict()["products"]}

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints. A part that does not apply is null.

        Keys:
            products: Each plan's `name`, list `price`, `average_price`, `cost`, `fixed_cost`, expected `customers`, and
                the price for each `billing` period.
            gain: The `expected` gain in money a period, and the `low` and `high` ends of its 80% range.
            chance_of_loss, changes_nothing: The chance that the gain is below 0, and whether today's prices are
                advised.
            profit, revenue: The expected totals.
            today: The modelled `products`, the `profit` and `revenue`, and the `rivals` with their `users` and modelled
                `share`.
            rivals: The gain `if_they_hold` and `if_they_follow`.
            elasticity: Its range after the evidence.
            unknowns: Each one's range, `gain_at_low`, `gain_at_high` and `break_even`, with the largest swing first.
            free_plan: Where dropping it breaks even: the share who come `through_free`, and the network's `strength`
                and `uplift`.
            bolder: Each bolder move's `products` and `break_even_elasticity`.
            test: Its `groups` with their `products` and `visitors`, the `sign_ups` needed, and its `cost` and `worth` a
                period.
            books: As for `calibrate`.
            records: What the records showed: price `changes`, `churn`, the extra churn after `rises`, and
                `through_free`.
            forecasts: The latest change as forecast from the earlier ones, beside the `actual` one.
            first_year: The best `grace`, with its `periods`, `churn` and `gain`.
        """
        return advice_data(self._answer)

    def to_html(self) -> str:
        """The report that `--report` writes: one page that opens offline. Save it as UTF-8."""
        from tierwise.advice.report.page import report

        return report(self._answer)

    def _summaries(self) -> list[Summary]:
        return summarise(self._answer)


@listed
def advise(
    books: TableLike,
    market: MarketLike,
    elasticity: float | tuple[float, float] | None = None,
    *,
    catalog: CatalogLike | None = None,
    test: TableLike | None = None,
    subscriptions: TableLike | None = None,
    **keywords: Unpack[AdviseKeywords],
) -> Advice:
    """Advise on prices, from the books, with the gain to expect and the chance of a loss.

    Unless a keyword lifts it, today's plans stay on sale, a free plan stays free, and no price moves by over 25%.

    Args:
        books: A table with `name`, `price`, `cost` and `customers`, as for `calibrate`, or a billing export.
        market: A path, a dict or a `Market` with the `size`, and any network effect, fixed cost and rivals.
        elasticity: The percentage of paying customers lost when all prices rise by 1%. A number is taken for a
            guess, and a pair for a range that holds four times in five.
        catalog: New plans that may be added, scored beside today's in a column `quality`.
        test: The results of a price test, with `group`, `visitors`, `name`, `price` and `customers`.
        subscriptions: A billing export to learn from, beside the books.
        **keywords

    Raises:
        InputError: An input cannot be used, or no market gives these books.
        InfeasibleError: No price list was found that meets the rules.

    Example:
        >>> books = {"name": ["Free", "Pro"], "price": [0, 10], "cost": [0.1, 2], "customers": [9000, 1000]}
        >>> advice = advise(books, {"size": 100_000}, elasticity=0.5)
        >>> advice.prices
        {'Free': 0.0, 'Pro': 12.5}
    """
    known, reading = load_known(market).market, reading_of(keywords)
    further = None if catalog is None else further_products(catalog, reading)
    question = question_of(read_books(books, keywords, subscriptions), known, elasticity, further, test, keywords)
    answer = advise_on(question)
    warn(answer.notes)
    return Advice(answer)


def question_of(
    books: Books, market: Market, elasticity: Any, catalog: Catalog | None, test: Any, keywords: Mapping[str, Any]
) -> Question:
    """Raises InputError and InfeasibleError."""
    options, own, guess = options_of(keywords), pick(Advising, keywords), _guess(elasticity)
    require_one_way(own)
    situation, notes = situation_of(books, market, catalog)
    options = replace(options, prices=options.prices or "optimize").settled(situation.plans)
    currency = keys_of(market).currency or (books.made.currency if books.made else None)
    decimals = decimals_in(currency)
    limits = Limits(situation, options, decimals, allow_drop=own["allow_drop"], charge_free=own["charge_free"])
    history, results = history_of(books), None
    if test is not None:
        results, test_notes = read_results(test, situation.plans, reading_of(keywords).for_another_table())
        notes += test_notes
    return Question(books, market, situation, limits, guess, history, results, own, currency, (*notes, *history.notes))


def _guess(elasticity: Any) -> float | Doubt | None:
    if isinstance(elasticity, str) or not isinstance(elasticity, Sequence):
        return checked_elasticity(elasticity)
    ends = [checked_elasticity(end) for end in elasticity]
    if len(ends) != 2 or ends[0] is None or ends[1] is None or ends[0] > ends[1]:
        raise refused("elasticity", "must be one number, or a low and a high one, not {given!r}.", given=elasticity)
    return Doubt(ends[0], ends[1])
