"""The advice on a project's books."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from tierwise.advice.answer import Answer, advise_on
from tierwise.advice.api import question_of
from tierwise.advice.experiment.read import read_results
from tierwise.api.arguments import options_of
from tierwise.books.books import Books
from tierwise.books.reading.market import load_known
from tierwise.books.reading.read import read_books
from tierwise.core.keywords import Rules, declared, pick
from tierwise.core.messages import Aside, Message, Option
from tierwise.files.catalogs.read import load_catalog
from tierwise.projects import inputs
from tierwise.projects.inputs import AdviceInputs, Advising, Records, Rolling
from tierwise.projects.job import AS_JSON, about
from tierwise.projects.memory import remembered
from tierwise.projects.records import with_exact_prices, with_records
from tierwise.rollouts.keywords import Behaviour
from tierwise.rollouts.retention import require_one_way


def advised(given: AdviceInputs) -> Answer:
    """It is asked for again by its rollout, and whenever the user comes back to it."""
    unused: Any = {"format": True, "books": {"elasticity_shown"}, "rollout": {"prices", "grace", "periods"}}
    return remembered(f"advice {given.model_dump_json(exclude=unused)}", lambda: _advised(given))


def elasticity_shown(books: inputs.Books, advice: Advising, records: Records | None) -> float | None:
    """What the advice learns from a billing export or a price test, for the answers that need a single market."""
    if not ((records and records.subscriptions) or any(advice.test or ())):
        return None
    # The evidence is about our own sales. Rivals add little to it, and would take ten times as long.
    alone = inputs.Books(sales=books.sales, market=books.market | {"rivals": []})
    answer = advised(AdviceInputs(books=alone, advice=advice, records=records))
    return float(f"{answer.elasticity.expected:.4g}") if answer.has_evidence else None


def books_of(given: inputs.Books, records: Records | None) -> Books:
    sales = given.sales
    if given.qualities_assumed:  # they are those of one market, and the advice is for all that fit
        sales = [{key: cell for key, cell in row.items() if key != "quality"} for row in sales]
    with about("books"):
        books = read_books(with_exact_prices(sales, records) if records else sales, {"decimal": "."})
    with about("records"):
        return with_records(books, records) if records else books


def behaviour_of(rolling: Rolling) -> dict[str, Any]:
    with about("rollout"):
        behaviour = pick(Behaviour, rolling.model_dump(exclude={"prices", "grace"}, exclude_none=True))
        require_one_way(behaviour)
    return behaviour


def _with_any_scores(market: dict[str, Any]) -> dict[str, Any]:
    """A market wants a quality for each rival's product, even where the advice will place them by their prices."""
    with suppress(KeyError, TypeError):  # it has no rivals, or such as its own check will refuse
        rivals = [one | {"products": [{"quality": 1} | row for row in one["products"]]} for one in market["rivals"]]
        return market | {"rivals": rivals}
    return market


def _advised(given: AdviceInputs) -> Answer:
    """Each part is checked by itself first, so that an error is known to be about that part."""
    own, books = given.advice, books_of(given.books, given.records)
    with about("market"):
        is_scored = given.catalog is not None or any(row.get("quality") for row in given.books.sales)
        market = load_known(given.books.market if is_scored else _with_any_scores(given.books.market)).market
    with about("catalog"):
        catalog = None if given.catalog is None else replace(load_catalog(given.catalog, AS_JSON), price=None)
    with about("options"):
        rules = {name: value for name, value in given.options if name in declared(Rules)}
        most, plans = options_of(rules).max_products, len(books.today.product)
    notes: list[str] = []
    # The lineup shares this rule, and may drop a plan unasked. A limit that was set for it must not block the advice.
    if most is not None and most < plans and not own.allow_drop:
        rules["max_products"] = plans
        words = "The advice keeps all {plans} of today's plans, though {rule} is {most}.{how}"
        how = Aside(" To drop some, add {}.", Option("allow_drop"), otherwise=" It drops a plan only where allowed to.")
        notes.append(Message("plans-kept", words, plans=plans, rule=Option("max_products"), most=most, how=how))
    keywords = rules | behaviour_of(given.rollout) | {"allow_drop": own.allow_drop, "charge_free": own.charge_free}
    with about("books"):
        question = question_of(books, market, given.books.elasticity, catalog, None, keywords)
    if any(own.test or ()):
        with about("advice.test"):
            results, test_notes = read_results(own.test, question.situation.plans, AS_JSON)
        question, notes = replace(question, results=results), [*notes, *test_notes]
    with about("books"):
        return advise_on(replace(question, notes=(*question.notes, *notes)))
