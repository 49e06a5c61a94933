"""Where a project's market comes from, and what its answer must therefore say, on screen and in its reports."""

import math
from collections.abc import Sequence
from contextlib import suppress
from copy import copy, deepcopy
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from tierwise.api.found import answer_of
from tierwise.api.result import Result, reasons_of
from tierwise.books import words
from tierwise.books.api import Calibration, notes_on, ranges_for
from tierwise.books.calibration.figures import Figures
from tierwise.books.calibration.ranges import Ranges
from tierwise.core.keywords import Pricing, declared
from tierwise.errors import InfeasibleError, InputError
from tierwise.launches.api import Launch
from tierwise.launches.report import page as launch_page
from tierwise.model.options import Options
from tierwise.parallel.crew import Where
from tierwise.projects import comparison
from tierwise.projects.comparison import share_lost
from tierwise.projects.inputs import Books
from tierwise.projects.job import Job, about, calibrated, fitted
from tierwise.projects.read import Scenario
from tierwise.report import document, text
from tierwise.report.page import Section, credit, page
from tierwise.results.answer import Answer
from tierwise.search.clock import OutOfTimeError
from tierwise.surveys.api import background
from tierwise.surveys.estimation.bootstrap import DRAWS, Runner
from tierwise.surveys.estimation.estimate import Estimate
from tierwise.surveys.uncertainty.doubt import Doubt, doubt_about

_LEAST_DRAWS = 100
"""Where solving is slow, each draw's search is cut short so that about this many fit. The range of what the advised
prices earn does not rest on those searches."""
_DRAWING, _DOUBTING = 0.5, 0.75
"""Of the time that is left: for a survey's draws, and for all the trials of how sure an answer is."""
_SAME_PROFIT = 2e-4
"""Twice what the rounding of prices for print may cost."""
_SAME_FIGURE = 1e-5
"""A calibration on another machine may stop at other last digits."""
_NO_TIME_FOR_DRAWS = "The time limit ran out before the survey's uncertainty was known."
_NO_REASONS = "The time limit ran out before the reasons for this lineup were worked out."
_NO_LONGER_CALIBRATED = "The market has changed since it was matched to the books, and may not give today's customers."
_QUALITIES_ASSUMED = (
    "The qualities of today's products were worked out as if there were no rivals, with an assumed hassle, and then "
    "taken as given. Against rivals the prices turn on them, so score the products yourself, as you scored the rivals'."
)
_SHOWN = "By your records, a rise of 10% in all prices would lose {} of paying customers."
_BASIS = "As the advice finds it in your billing export or price test."
_AS_STATED = "The profit takes people to pay what they said in the survey, which usually overstates it."
_NO_RANGES = (
    "This was not tried. It needs today's products, costs and prices as the books have them, and must fit in the time "
    "limit. To try another guess yourself, change it and pin each answer."
)

_PARTS = {
    "catalog": "the products",
    "size": "the number of potential customers",
    "fixed_cost": "the fixed cost",
    "valuation": "what customers would pay",
    "hassle": "the hassle",
    "network": "the network effect",
}
_ASSUMED = {"hassle": "the hassle of using a product", "valuation.distribution": "how customers' valuations are spread"}


@dataclass
class Origin:
    warnings: list[str]
    sections: list[Section] = field(default_factory=list)
    survey: Estimate | None = None
    doubt: Doubt | None = None
    """How sure the survey makes the answer."""
    background: document.Background | None = None

    @property
    def every_warning(self) -> list[str]:
        """With the survey's, which the report on a lineup takes from `background`."""
        return [*self.warnings, *(self.survey.findings.warnings if self.survey else ())]


def lineup_report(job: Job, origin: Origin, result: Result, scenarios: Sequence[Scenario]) -> str:
    """Without the reasons if they do not fit in the time."""
    more = [*origin.sections, *comparison.sections(scenarios, "Pinned scenarios")]
    reasons = reasons_of(result)
    whole = job.allowance.within(1, partial(document.report, reasons, origin.background, origin.warnings, more))
    if whole is not None:
        return whole
    overview = document.overview(reasons, origin.background, [*origin.warnings, _NO_REASONS])
    return page("Recommended lineup and prices", [*overview, *more], credit())


def launch_report(job: Job, plan: Launch) -> str:
    origin = origin_of(job)
    return launch_page.report(answer_of(plan), origin.every_warning, origin.sections)


def origin_of(job: Job, result: Result | None = None) -> Origin:
    """With the `result`, also how sure it is, which takes many more solves and is left out if they take too long."""
    origin = Origin(_invented(job.inputs.invented))
    if job.inputs.books is not None:
        _add_books(origin, job, job.inputs.books, result)
    if job.inputs.survey is not None:
        _add_survey(origin, job, fitted(job.inputs.survey, "survey"), result)
    return origin


def _invented(parts: Sequence[str]) -> list[str]:
    names = [name for part, name in _PARTS.items() if part in parts]
    if len(names) == len(_PARTS):
        return ["This is an invented example: plans for a team chat app."]
    return [f"Still from the invented example: {text.listing(names)}."] if names else []


def _add_survey(origin: Origin, job: Job, survey: Estimate, result: Result | None) -> None:
    answer = None if result is None else answer_of(result)
    if answer is not None:
        with about("survey"):
            origin.doubt = _doubt(job, survey, answer)
        if origin.doubt is None:
            survey = deepcopy(survey)
            survey.findings.warnings.append(_NO_TIME_FOR_DRAWS)
    if survey.findings.layout != "history":  # which holds real sales
        origin.warnings.append(_AS_STATED)
    origin.survey, origin.background = survey, background(survey, answer, origin.doubt)


def _doubt(job: Job, survey: Estimate, answer: Answer) -> Doubt | None:
    """From the draws that fit in the time. The search for safer prices follows them."""
    seconds = job.allowance.share(_DRAWING)
    if seconds is not None and job.solve_took > seconds / _LEAST_DRAWS:
        answer = replace(answer, options=replace(answer.options, time_limit=seconds / _LEAST_DRAWS))
    runner = Runner(DRAWS, 0, Where(1, None), seconds)
    with suppress(OutOfTimeError):
        return job.allowance.within(_DOUBTING, partial(doubt_about, survey, answer, runner))
    return None


def _add_books(origin: Origin, job: Job, books: Books, result: Result | None) -> None:
    found = calibrated(books)
    figures, ranges = answer_of(found), None
    if not _alike(figures.market.to_dict(), job.market.to_dict()):
        origin.warnings.append(_NO_LONGER_CALIBRATED)
        return
    shown = ""
    if books.elasticity is None and books.elasticity_shown:
        shown = " " + _SHOWN.format(text.percent(share_lost(books.elasticity_shown)))
        findings = copy(figures.findings)
        findings.figures = [
            one._replace(source="data", basis=_BASIS) if one.name == "elasticity" else one for one in findings.figures
        ]
        figures = replace(figures, findings=findings)
    with about("catalog"):
        origin.warnings += [*figures.notes, *notes_on(found, job.catalog)]
    if result is not None:
        ranges = job.allowance.within(_DOUBTING, partial(_ranges, job, found, result))
        parts = [_NO_RANGES] if ranges is None else words.over_the_ranges(figures, ranges)
        origin.sections.append(Section("If the guesses are off", parts))
    origin.sections.append(Section("Where the market comes from", words.summarise(replace(figures, notes=[]))))
    origin.warnings.append(_assumed(figures, ranges) + shown)
    if books.qualities_assumed:
        origin.warnings.append(_QUALITIES_ASSUMED)


def _assumed(figures: Figures, ranges: Ranges | None) -> str:
    """With `ranges` only if they are about the answer in hand."""
    open_ones = [what for name, what in _ASSUMED.items() if name in figures.assumed]
    sentence = "The market gives today's customers at today's prices"
    sentence += f", but the books cannot show {' or '.join(open_ones)}: Tierwise assumed that." if open_ones else "."
    if ranges is None:
        return sentence
    gain = words.gain_over_the_ranges(figures, ranges)
    return f"{sentence} With each guess set lower and higher in turn, this lineup {gain}."


def _ranges(job: Job, found: Calibration, result: Result) -> Ranges | None:
    """None unless they are about this very answer: they take today's products, costs and prices from the books."""
    options = job.options().settled(job.catalog)
    try:
        ranges = ranges_for(found, job.catalog, Options(**{key: getattr(options, key) for key in declared(Pricing)}))
    except (InputError, InfeasibleError):
        return None
    same = list(ranges.cases[0].prices) == [one.name for one in result.products]
    return ranges if same and math.isclose(ranges.cases[0].profit, result.profit, rel_tol=_SAME_PROFIT) else None


def _alike(one: Any, other: Any) -> bool:
    if isinstance(one, dict) and isinstance(other, dict):
        return one.keys() == other.keys() and all(_alike(one[key], other[key]) for key in one)
    both_numbers = isinstance(one, float) and isinstance(other, float)
    return math.isclose(one, other, rel_tol=_SAME_FIGURE) if both_numbers else bool(one == other)
