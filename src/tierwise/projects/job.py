"""Solve a project's inputs, or plan their launch."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

from tierwise import example
from tierwise.api.arguments import options_of, reading_of
from tierwise.api.found import answer_of
from tierwise.api.result import Result, compared
from tierwise.api.solve import check_prices, solve_checked
from tierwise.books.api import Calibration, calibrate_books, checked_elasticity
from tierwise.books.reading.market import load_known
from tierwise.books.reading.read import read_books
from tierwise.core.keywords import pick
from tierwise.core.messages import message_of
from tierwise.core.progress import watching
from tierwise.errors import InputError
from tierwise.files.catalogs.read import load_catalog
from tierwise.files.catalogs.rows import example_rows
from tierwise.files.markets import load_market
from tierwise.launches.api import Launch, launch_checked
from tierwise.launches.keywords import Deciding, Planning
from tierwise.model.catalog import Catalog
from tierwise.model.market import Market
from tierwise.model.options import Options
from tierwise.projects.inputs import Books, Inputs, Survey
from tierwise.projects.memory import Made, remembered
from tierwise.results.answer import Answer
from tierwise.search.clock import Clock, OutOfTimeError
from tierwise.search.compiled import search_time
from tierwise.surveys.api import fit_survey, survey_options
from tierwise.surveys.estimation.estimate import Estimate
from tierwise.tables.options import ReadOptions

AS_JSON = ReadOptions(decimal=".")
SEARCHING = 0.9
"""Of the time that is left. The rest is for checking the best answer so far, and putting it into words."""
_REASONING = 0.7
"""The same for the reasons, whose many solves each run a little over."""


class PartError(InputError):
    """Bad input, with the key of the inputs that holds it."""

    def __init__(self, part: str, message: str) -> None:
        super().__init__(message)
        self.part = part


@contextmanager
def about(part: str) -> Iterator[None]:
    """Blame this part for any bad input met in the block, unless a block inside it has blamed another."""
    try:
        yield
    except PartError:
        raise
    except InputError as error:
        raise PartError(part, message_of(error)) from None


class _OverdueError(BaseException):
    """No search may take this for its own time limit and go on, nor any reader for a damaged file."""


class Allowance:
    """The time of one request, on which its stages draw in turn. Unlike a time limit, it is never used up."""

    def __init__(self, seconds: float | None) -> None:
        self.seconds, self._clock = seconds, Clock(seconds)

    def share(self, share: float) -> float | None:
        """Of the seconds that are left. None where there is no limit."""
        return None if self.seconds is None else share * self._clock.seconds_left()

    def within(self, share: float, work: Callable[[], Made]) -> Made | None:
        """None if the work is still reporting progress after that share of the time."""
        clock = Clock(self.share(share))

        def check(stage: str, done: float | None) -> None:
            with suppress(OutOfTimeError):
                return clock.tick(stage, done)
            raise _OverdueError

        with suppress(_OverdueError), watching(check):
            check("Starting", None)
            return work()
        return None


class Job:
    """Each part is checked by itself first, so that an error is known to be about that part."""

    def __init__(self, inputs: Inputs, seconds: float | None = None) -> None:
        """`seconds` cuts a search off, whatever the inputs say."""
        self.inputs, self.allowance = inputs, Allowance(seconds)
        self.solve_took = 0.0

    def remembered(self, what: str, work: Callable[[], Made]) -> Made:
        inputs = self.inputs.model_dump_json(include=set(Inputs.model_fields))
        return remembered(f"{what} {self.allowance.seconds} {inputs}", work)

    @cached_property
    def market(self) -> Market:
        with about("market"):
            return load_market(self.inputs.market)

    @cached_property
    def catalog(self) -> Catalog:
        with about("catalog"):
            catalog = load_catalog(self.inputs.catalog, AS_JSON, market=self.market)
        # Its report then says that the data are invented.
        return replace(catalog, source=str(example.CATALOG)) if self.inputs.catalog == example_rows() else catalog

    def options(self, prices: str | None = None) -> Options:
        """Checked against the catalog. `prices` serves where the inputs leave that open."""
        with about("options"):
            options = options_of(dict(self.inputs.options))
            options = replace(options, prices=options.prices or prices)
            options.settled(self.catalog)
        with about("catalog"):
            check_prices(self.catalog, options)
        seconds = self.allowance.share(SEARCHING)
        if options.time_limit is None or seconds is None:
            return options
        return replace(options, time_limit=min(options.time_limit, seconds))

    def solve(self) -> Result:
        """The lineup that is on screen for these inputs."""
        found, self.solve_took = self.remembered("lineup", self._solve)
        return Result(found)

    def _solve(self) -> tuple[Answer, float]:
        market, catalog, options = self.market, self.catalog, self.options()
        started = search_time()
        with about("options"):
            result = solve_checked(catalog, market, options, self.allowance.share(SEARCHING))
        took = search_time() - started
        if any(self.inputs.today or ()):
            with about("today"):
                result = compared(result, self.inputs.today, AS_JSON)
        return answer_of(result), took

    def in_time(self, result: Result) -> Result:
        """The same result, whose reasons get what is left of the time."""
        answer, seconds = answer_of(result), self.allowance.share(_REASONING)
        if seconds is None:
            return result
        own = answer.options.time_limit
        options = answer.options if own is None else replace(answer.options, time_limit=min(own, seconds))
        return Result(replace(answer, cap=seconds, options=options))

    def launch(self, plan: Any = None) -> Launch:
        market, catalog, options = self.market, self.catalog, replace(self.options("optimize"), method="exact")
        own = {name: value for name, value in self.inputs.launch if value is not None}
        with about("launch"):
            for group in (Planning, Deciding):
                pick(group, own)
        clock = Clock(self.allowance.share(SEARCHING) if options.time_limit is None else options.time_limit)
        with about("options"):
            return launch_checked(catalog, market, options, own, plan, clock=clock)


def fitted(survey: Survey, part: str) -> Estimate:
    def fit() -> Estimate:
        told = survey_options(survey.distribution, survey.quality, survey.layout, survey.yes, survey.missing)
        return fit_survey(survey.file.upload(), reading_of(survey.file.reading()), told, survey.market)

    with about(part):
        return remembered(f"fit {survey.model_dump_json()}", fit)


def calibrated(books: Books) -> Calibration:
    elasticity = books.elasticity_shown if books.elasticity is None else books.elasticity

    def calibrate() -> Calibration:
        known = replace(load_known(books.market), elasticity=checked_elasticity(elasticity))
        return calibrate_books(read_books(books.sales, {"decimal": "."}), known)

    with about("books"):
        return remembered(f"calibration {json.dumps([books.sales, books.market, elasticity])}", calibrate)
