"""tierwise advise"""

from functools import partial
from typing import Annotated, Any

import typer

import tierwise
from tierwise.advice.keywords import Advising
from tierwise.api.found import answer_of
from tierwise.books.keywords import BooksReading
from tierwise.cli.common import solving
from tierwise.cli.flags import solving as flags
from tierwise.cli.flags.books import OutBooks
from tierwise.cli.flags.solving import file
from tierwise.cli.present.outputs import Outputs
from tierwise.cli.project import opened
from tierwise.core.keywords import Rules, Unit

_GUESS = Unit("one number, such as 1.2, or a range, such as 0.8:2")
_BOOKS = (
    "A table of each plan's name, price, cost and customers, or a billing export, or - for standard input. "
    "Or a project saved by the app."
)
_MARKET = "What is known of the market, in TOML or JSON: at least its size. A project has its own."
_ELASTICITY = "The percentage of paying customers lost when all prices rise by 1%: a guess, or a range such as 0.8:2."
_FILL_IN = "Fill in each group's visitors and each plan's new customers, and give it back with --test."


def advise(
    context: typer.Context,
    books: Annotated[str, typer.Argument(metavar="BOOKS", help=_BOOKS)],
    market: Annotated[str | None, file("--market", _MARKET)] = None,
    *,
    elasticity: Annotated[str | None, typer.Option("--elasticity", metavar="E", help=_ELASTICITY)] = None,
    subscriptions: Annotated[str | None, file("--subscriptions", "A billing export to learn from.")] = None,
    test: Annotated[str | None, file("--test", "A price test's results, as --out-test lays them out.")] = None,
    catalog: Annotated[str | None, file("--catalog", "New plans that may be added, scored beside today's.")] = None,
    advising: Advising,
    rules: Rules,
    report: Annotated[str | None, file("--report", "Write a page to forward, with a chart.")] = None,
    json: flags.Json = False,
    out: Annotated[str | None, file("--out", "Also write the advice to a .csv, .json or .xlsx file.")] = None,
    out_test: Annotated[str | None, file("--out-test", "Write the price test's sheet to a .csv or .xlsx file.")] = None,
    out_books: OutBooks = None,
    reading: BooksReading,
) -> None:
    """Advise on prices from your books: the gain to expect, its risk, and what to measure.

    Unless a flag lifts it, today's plans stay on sale, free stays free, and no price moves by over 25%.
    """
    from tierwise.advice.export import advice_bytes, test_bytes
    from tierwise.books.made import books_csv

    outputs = Outputs(
        (books, market, subscriptions, test, catalog),
        {"--out": out, "--out-test": out_test, "--out-books": out_books, "--report": report},
        endings={"--out-test": (".csv", ".xlsx"), "--out-books": (".csv",)},
    )
    evidence = {"catalog": catalog, "test": test, "subscriptions": subscriptions}
    keywords: dict[str, Any] = {"elasticity": _guess(elasticity), **evidence, **advising, **rules, **reading}
    project = opened(context, books, market, **keywords)
    with solving():
        advice = project.advise() if project else tierwise.advise(books, str(market), **keywords)
    answer = answer_of(advice)
    outputs.write("--out", partial(advice_bytes, answer))
    outputs.write("--out-test", partial(test_bytes, answer), _FILL_IN)
    outputs.write("--out-books", lambda _: books_csv(answer.question.books))
    outputs.report(advice.to_html)
    outputs.show(advice, json)


def _guess(typed: str | None) -> float | tuple[float, float] | None:
    from tierwise.tables.numbers.typed import typed_number

    if typed is None:
        return None
    low, is_range, high = typed.partition(":")
    first = typed_number(low, _GUESS, "--elasticity")
    return (first, typed_number(high, _GUESS, "--elasticity")) if is_range else first
