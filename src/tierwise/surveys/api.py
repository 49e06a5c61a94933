"""`fit`, and the estimate that users hold."""

import re
from collections.abc import Iterable
from copy import deepcopy
from dataclasses import replace
from numbers import Real
from typing import TYPE_CHECKING, Any, Unpack

from tierwise.api.arguments import ExecutorLike, MarketLike, TableLike, reading_of
from tierwise.api.found import Found, answer_of
from tierwise.api.notes import warn
from tierwise.api.result import Result
from tierwise.core.keywords import Reading, listed, number, one_of, refused
from tierwise.core.keywords import share as share_check
from tierwise.core.messages import Command, Option, fault, joined, message_of
from tierwise.demand.vertical.valuations import Exponential
from tierwise.errors import InputError
from tierwise.files.markets import load_market
from tierwise.model.market import Market, keys_of, require_demand
from tierwise.parallel.crew import Where
from tierwise.report.parts import Summary
from tierwise.results.answer import Answer
from tierwise.surveys.conjoint.fit import Conjoint, conjoint_layout, in_market, read_conjoint
from tierwise.surveys.conjoint.market import Feature
from tierwise.surveys.estimation.bootstrap import DRAWS, checked_seed, runner_for, with_intervals
from tierwise.surveys.estimation.estimate import Estimate, estimate, family_name
from tierwise.surveys.estimation.study import LAYOUTS, OF_RESPONDENTS
from tierwise.surveys.output import fit_data
from tierwise.surveys.reading.fields import SurveyOptions
from tierwise.surveys.reading.read import load_survey
from tierwise.surveys.uncertainty.doubt import Doubt, doubt_about
from tierwise.tables import limits
from tierwise.tables.cells import cell_text
from tierwise.tables.options import ReadOptions
from tierwise.tables.source import fetch, held

if TYPE_CHECKING:
    from tierwise.report.document import Background

Answers = str | float | Iterable[str | float]

_ANY = Exponential(mean=1)


class Uncertainty(Found[Doubt]):
    """What the sampling error of a survey means for a lineup. `Fit.uncertainty` makes one; print it for a summary."""

    @property
    def profit_interval(self) -> tuple[float, float]:
        """The 95% interval for the profit of the lineup, at its prices as printed."""
        low, high = self._answer.recommended.profit_interval
        return low, high

    @property
    def expected_regret(self) -> float | None:
        """How much more a seller who knew the market would earn, on average. None if no draw has a best lineup."""
        return self._answer.expected_regret

    @property
    def collapse_chance(self) -> float | None:
        """The chance that the network is under half its planned size. None where there is no network effect."""
        return self._answer.recommended.collapse_chance

    def to_dict(self) -> dict[str, Any]:
        """How the lineup fares over the draws.

        Keys:
            products, profit, network_size, critical_mass: The lineup at its printed prices, if the estimate is right.
            profit_interval, expected_profit, network_size_interval: The same over the draws.
            expected_regret: The mean of a draw's best profit less the lineup's.
            collapse_chance: The share of draws in which the network is under half its planned size.
            inclusion: Whether each product is `offered`, and its `frequency` in the draws' best lineups.
            safer: Any safer prices, with the same figures and their `cost` if the estimate is right.
            bootstrap, seed, level, estimated, taken_as_given: The draws, the parts of the market that vary in them, and
                those that do not.
        """
        return self._answer.to_dict()

    def _summaries(self) -> list[Summary]:
        from tierwise.surveys.uncertainty.words import summarise

        return summarise(self._answer)


class Fit(Found[Estimate | Conjoint]):
    """A market estimated from a survey or a sales history. `fit` makes one; printing it gives a summary."""

    @property
    def market(self) -> Market:
        """Ready for `solve`. Whatever was not estimated comes from the market given to `fit`."""
        return self._answer.market

    @property
    def valuation(self) -> Any:
        """As in a market file. None where the market is one of respondents."""
        return self.market.to_dict()["valuation"] if isinstance(self._answer, Estimate) else None

    @property
    def log_likelihood(self) -> float | None:
        """Summed over respondents. None where nothing is fitted, as for a sales history or part-worths."""
        return self._answer.log_likelihood

    @property
    def qualities(self) -> dict[str, float] | None:
        """Each product's quality, where the survey asked about several."""
        return deepcopy(self._answer.reading.qualities) if isinstance(self._answer, Estimate) else None

    @property
    def features(self) -> dict[str, list[Any]] | None:
        """Of a market of respondents, the table that `package` takes once it has a `cost`. Otherwise None."""
        if not isinstance(self._answer, Conjoint):
            return None
        rows = self._answer.features
        columns = {field: [getattr(one, field) for one in rows] for field in Feature._fields}
        needed = {"name", *(field for field, cells in columns.items() if any(cells))}
        needed |= {"level"} if "attribute" in needed else set()
        return {field: cells for field, cells in columns.items() if field in needed}

    def uncertainty(
        self,
        result: Result,
        *,
        bootstrap: int = DRAWS,
        seed: int = 0,
        workers: int | None = None,
        executor: ExecutorLike | None = None,
    ) -> Uncertainty:
        """How a result that was solved in `market` fares, given that the survey is only a sample.

        Each draw estimates the market again, tries the result's prices in it, and solves it under the result's rules.
        The keywords are as for `fit`.

        Raises:
            InputError: The result is for another market, or a keyword is out of range.
        """
        if not isinstance(result, Result):
            raise InputError(f"uncertainty takes what tierwise.solve returns, not {type(result).__name__}.")
        if isinstance(self._answer, Conjoint):
            raise _no_bootstrap()
        doubt = doubt_about(self._answer, answer_of(result), runner_for(bootstrap, seed, Where(workers, executor)))
        warn(doubt.notes)
        return Uncertainty(doubt)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints.

        Keys:
            layout, columns: The kind of survey, and the `number`, `header` and `role` of each column that was read.
            respondents, left_out: How many were used, and how many were `missing` or `inconsistent`.
            distribution, valuation, market, log_likelihood: The family's name, the valuation and the market as in a
                file, and the fit.
            parameters, intervals: The estimates by name and, with a bootstrap, their intervals.
            bootstrap, seed, level: The number of draws, their seed, and 0.95.
            ranking: Each family's `distribution`, `log_likelihood`, `aic` and `best_price`, best first.
            demand: At each `price`, the share who would pay it as `answered` and as `fitted`.
            quality, adoption: What the prices in `ranking` and `demand` refer to.
            qualities, explained, agreement: For several products: their qualities, the share of the variation that one
                ranking explains, and the share who never value a lower product over 10% above a higher one.
            price_points: Van Westendorp's `marginal_cheapness`, `optimal`, `indifference` and `marginal_expensiveness`.
            assumptions: In sentences.
            result, uncertainty: The command adds these for `--catalog`.
            worths: For a market of respondents, each feature's `median`, with `low` and `high` around eight in ten
                people.
            features, draws, price_range: For the same, the table of features, the rows for each person, and the prices
                shown.
            today, choices: For the same, the `share` that buys, the `stated` one and the `shift` in worth; and the
                `tasks`, `log_likelihood`, `iterations`, `r_hat`, `held_out` and `at_random` of raw choices.
        """
        return fit_data(self._answer)

    def _background(self, result: Result) -> "Background":
        doubt = answer_of(self.uncertainty(result)) if isinstance(self._answer, Estimate) else None
        return background(self._answer, answer_of(result), doubt)

    def _summaries(self) -> list[Summary]:
        return summaries(self._answer)

    def _warnings(self) -> list[str]:
        return self._answer.findings.warnings


def _no_bootstrap() -> InputError:
    problem = "A market of respondents has no bootstrap. {package} scores its prices on people whom it held out."
    return fault("no-bootstrap", problem, package=Command("package"))


def summaries(found: Estimate | Conjoint) -> list[Summary]:
    from tierwise.surveys import words
    from tierwise.surveys.conjoint.words import summarise

    return words.summarise(found) if isinstance(found, Estimate) else summarise(found)


def background(found: Estimate | Conjoint, answer: Answer | None = None, doubt: Doubt | None = None) -> "Background":
    """What the report on an answer says of the survey, and of any `doubt` about that answer."""
    from tierwise.report.document import Background
    from tierwise.report.page import Section
    from tierwise.surveys.uncertainty.words import with_doubt

    about = Background(cautions=found.findings.warnings, sources=[Section("The survey", summaries(found))])
    return with_doubt(about, doubt, answer.printable) if answer and doubt else about


def _answers(name: str, given: object) -> tuple[str, ...]:
    many = () if given is None else given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    answers = list(many)
    if not all(isinstance(answer, str | Real) and cell_text(answer) for answer in answers):
        raise refused(name, "must be an answer or a list of answers, such as [4, 5], not {given!r}.", given=given)
    return tuple(map(cell_text, answers))


@listed
def fit(
    survey: TableLike,
    distribution: str | None = None,
    quality: float = 1,
    *,
    market: MarketLike | None = None,
    bootstrap: int = 0,
    seed: int = 0,
    workers: int | None = None,
    executor: ExecutorLike | None = None,
    layout: str | None = None,
    yes: Answers | None = None,
    missing: Answers | None = None,
    price_levels: Iterable[float] | None = None,
    share: float | None = None,
    current: TableLike | None = None,
    **keywords: Unpack[Reading],
) -> Fit:
    """Estimate a market from a survey, a conjoint study or a sales history, whose layout is recognised.

    Args:
        survey: A path, a pandas or Polars frame, a dict of columns or a list of row dicts.
        distribution: lognormal, weibull, gamma, normal, exponential or uniform; or discrete, for Turnbull's estimate,
            which assumes no shape. Left out, the first six are compared by AIC.
        quality: That of the product asked about, on the catalog's scale. Of several products, the least valued.
        market: A path, a dict or a `Market` that gives whatever is not estimated: the size, the fixed cost, the
            network (or only its form and curve), and for a sales history the valuation.
        bootstrap: The number of draws for the parameters' intervals, such as 200. With 0 there are none.
        seed: The same seed gives the same draws, wherever they run.
        workers: The number of processes for the draws. Left out, every core once the job is long enough.
        executor: A `concurrent.futures` executor, a Dask client or a scheduler's address, for the draws.
        layout: What the table is, where its columns leave that open: stated, intervals, counts, answers,
            gabor-granger, double-bounded, van-westendorp, products, adoption, history, choices or part-worths. With
            respondents, each person's amounts for features or products are taken as they are.
        yes: The answers that count as yes, as in `[4, 5]` or `["Definitely", "Probably"]`. The rest count as no.
        missing: The codes or words that stand for no answer, as in `[99, 999]`.
        price_levels: The prices that a conjoint study showed, where its table only numbers them or has one slope.
        share: The share of the market that buys today, which sets the level of a conjoint study's demand.
        current: What they buy: a table of today's products with their features and prices. A column `customers` takes
            the place of `share`.
        **keywords

    Raises:
        InputError: The survey cannot be read or cannot give an estimate, or a keyword is out of range.

    Example:
        >>> survey = {"price": [4, 7, 10, 15, 25], "yes": [75, 59, 38, 21, 5], "no": [5, 21, 42, 59, 75]}
        >>> found = fit(survey, "lognormal")
        >>> round(found.valuation["median"], 1)
        10.0
    """
    told = survey_options(distribution, quality, layout, yes, missing, price_levels, share, current)
    runner = runner_for(bootstrap, seed, Where(workers, executor)) if bootstrap else None
    # The table may be tried in two ways.
    survey, reading = held(survey), reading_of(keywords)
    market = fetch(market, limits.MARKET_BYTES) if isinstance(market, str) and market == "-" else market
    found = _valuation_or_layout(survey, reading, told, market)
    if isinstance(found, Estimate):
        warn(found.findings.warnings)
        return Fit(found if runner is None else with_intervals(found, runner))
    if runner is not None:
        raise _no_bootstrap()
    told = replace(told, layout=found, seed=checked_seed(seed))
    study = in_market(read_conjoint(survey, reading, told), told, market)
    warn(study.findings.warnings)
    return Fit(study)


def _valuation_or_layout(
    source: TableLike, reading: ReadOptions, told: SurveyOptions, market: MarketLike | None
) -> Estimate | str:
    """A fitted valuation, or else the layout of respondents that the table has."""
    if told.layout in OF_RESPONDENTS:
        return told.layout
    try:
        if given := [Option(name) for name in ("price_levels", "share", "current") if getattr(told, name) is not None]:
            raise InputError("This table is not read as a conjoint study, so leave out " + joined(" and ", given) + ".")
        return fit_survey(source, reading, told, market)
    except InputError:
        if told.layout is not None or (layout := conjoint_layout(source, reading)) is None:
            raise
        return layout


def _price_levels(given: object) -> tuple[float, ...]:
    check = number("a list of prices of 0 or more", lambda price: 0 <= price <= 1e15)
    prices = tuple(check("price_levels", one) for one in given) if isinstance(given, Iterable) else ()
    if len(prices) < 2 or len(set(prices)) < len(prices):
        raise refused("price_levels", "must be two or more different prices, not {given!r}.", given=given)
    return prices


def _share(given: object) -> float:
    wanted = "a share above 0 and below 1"
    return float(number(wanted, lambda value: 0 < value < 1)("share", share_check(wanted)("share", given)))


def survey_options(
    distribution: object = None,
    quality: object = 1,
    layout: object = None,
    yes: object = None,
    missing: object = None,
    price_levels: object = None,
    share: object = None,
    current: TableLike | None = None,
) -> SurveyOptions:
    """The arguments of `fit`, checked."""
    return SurveyOptions(
        family=family_name(distribution),
        quality=number("a number above 0", lambda value: value > 1e-15)("quality", quality),
        layout=None if layout is None else one_of(*LAYOUTS)("layout", re.sub("[ _]", "-", str(layout).strip())),
        yes=_answers("yes", yes),
        missing=_answers("missing", missing),
        price_levels=None if price_levels is None else _price_levels(price_levels),
        share=None if share is None else _share(share),
        current=current,
    )


def fit_survey(source: TableLike, reading: ReadOptions, told: SurveyOptions, market: MarketLike | None) -> Estimate:
    """The work of `fit`, on checked options. It issues no warnings: they are among the findings."""
    if told.layout in OF_RESPONDENTS:
        raise refused("layout", "{layout} is read only by {command}.", layout=told.layout, command=Command("fit"))
    # The market need not hold the valuation that the survey is about to give.
    base = None if market is None else load_market(market, _ANY)
    if base is not None:
        require_demand(base, "valuation", "This survey")
    survey = load_survey(source, base, reading, told)
    name = survey.findings.source
    if base is not None and keys_of(base).section is _ANY and survey.findings.layout == "history":
        raise InputError(f"{name} is a sales history, so the market needs the known 'valuation'. Add it.")
    try:
        return estimate(survey, told.family, base)
    except InputError as error:
        raise survey.findings.error("no-estimate", "{cause}", cause=message_of(error)) from None
