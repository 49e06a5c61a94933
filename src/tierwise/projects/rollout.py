"""The rollout of a project's advice, or of its lineup."""

from dataclasses import replace

from tierwise.advice.figures import advice_data
from tierwise.api.found import answer_of
from tierwise.books.history.history import history_of
from tierwise.errors import InputError
from tierwise.projects.advice import advised, behaviour_of, books_of
from tierwise.projects.inputs import AdviceInputs, RolloutInputs
from tierwise.projects.job import AS_JSON, Job, about
from tierwise.projects.origin import origin_of
from tierwise.rollouts.answer import RolloutAnswer, roll_out
from tierwise.rollouts.keywords import checked_grace
from tierwise.rollouts.plans import Plans, load_plans

_ONE_MARKET = (
    "This follows the advised prices in one market that fits your books. The advice weighs many, so take the gain to "
    "expect, and its risk, from there."
)
_NO_CHANGE = "The advice is to keep today's prices, so there is nothing to roll out."
_AVERAGES = "The prices here are the averages that customers pay, after discounts and yearly billing."


def rolled_out(given: RolloutInputs, seconds: float | None = None) -> RolloutAnswer:
    job, behaviour = Job(given, seconds), behaviour_of(given.rollout)
    with about("rollout"):
        grace = checked_grace(given.rollout.grace)
    is_advice = given.books is not None if given.rollout.prices is None else given.rollout.prices == "advice"
    plans, history = _advised_plans(given, job) if is_advice else _solved_plans(given, job), None
    if given.books and given.records and given.records.subscriptions:
        history = history_of(books_of(given.books, given.records))
    with about("rollout"):
        answer = roll_out(plans, job.market, grace, behaviour, history)
    notes = [*answer.notes, *origin_of(job).every_warning]
    if given.books and given.records and any(one.list_price != one.average_price for one in given.records.plans):
        notes.append(_AVERAGES)
    return replace(answer, notes=notes)


def _advised_plans(given: RolloutInputs, job: Job) -> Plans:
    if given.books is None:
        with about("rollout.prices"):
            raise InputError("Advice needs the books. Give them, or roll out the lineup.")
    shared = {name: value for name, value in given if name in AdviceInputs.model_fields}
    answer = advised(AdviceInputs(**shared))
    with about("catalog"):
        plans = load_plans(advice_data(answer), None, job.catalog, job.market, AS_JSON)
    return replace(plans, notes=[_NO_CHANGE if answer.changes_nothing else _ONE_MARKET, *plans.notes])


def _solved_plans(given: RolloutInputs, job: Job) -> Plans:
    """At the prices as the lineup's view prints them."""
    lineup = replace(answer_of(job.solve()).printable.outcome.lineup, notes=())
    with about("today"):
        return load_plans(lineup, given.today if any(given.today or ()) else None, job.catalog, job.market, AS_JSON)
