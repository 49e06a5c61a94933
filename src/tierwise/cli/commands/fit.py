"""tierwise fit"""

import os
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

import typer

import tierwise
from tierwise.api.found import answer_of
from tierwise.cli.common import print_json, progress_bar, say
from tierwise.cli.flags import running
from tierwise.cli.flags import solving as flags
from tierwise.cli.present.estimates import ENDINGS, market_file
from tierwise.cli.present.outputs import Outputs, print_tables
from tierwise.core.keywords import AMOUNT, SHARE, Pricing, Reading
from tierwise.core.messages import Option, found_in, message_of
from tierwise.errors import InputError
from tierwise.files.output import is_device
from tierwise.tables.csv_out import csv_file

if TYPE_CHECKING:
    from tierwise.api.result import Result
    from tierwise.surveys.api import Fit

_SURE = "How sure it is"
_READING = "Reading the table"
_CONJOINT = "Conjoint studies"
_DRAWS = 200

_SURVEY = "A survey, a conjoint study or a sales history, or - for standard input."
_FAMILY = "lognormal, weibull, gamma, normal, exponential, uniform, or discrete (no shape). Left out: the best fit."
_QUALITY = "The quality of the product asked about. Left out: 1."
_MARKET = "Keep this market's size, fixed cost and whatever is not estimated."
_OUT = "Write the market to a .toml or .json file, with any tables beside it."
_OUT_CATALOG = "Write the surveyed products' qualities to a .csv catalog."
_CATALOG = "Also solve this catalog, and say how sure that is."
_BOOTSTRAP = f"Give intervals from N draws. Left out: {_DRAWS} with --catalog, otherwise none."
_SEED = "The same seed gives the same draws."
_REPORT = "With --catalog, write a page to forward."
_COST = "One unit cost for all rows of a catalog with none."
_LAYOUT = (
    "What the table is, where its columns leave that open: stated, intervals, counts, answers, gabor-granger,"
    " double-bounded, van-westendorp, products, adoption, history, choices, part-worths, or respondents (amounts"
    " for features or products, as they are)."
)
_YES = "The answers on a scale that count as yes, as in 4,5. Repeat for more."
_MISSING = "The codes or words that stand for no answer, as in 99,999. Repeat for more."
_PRICE_LEVELS = "The prices shown, as in 9.99,19.99,29.99, where the table only numbers them or has one slope."
_SHARE = "The share of the market that buys today, which sets the level of demand."
_CURRENT = "What they buy: today's products with features, prices and maybe customers."


def _flag(name: str, metavar: str, words: str, panel: str | None = None) -> Any:
    return typer.Option(name, metavar=metavar, help=words, rich_help_panel=panel)


def fit(
    survey: Annotated[str, typer.Argument(metavar="SURVEY", help=_SURVEY)],
    distribution: Annotated[str | None, _flag("--distribution", "NAME", _FAMILY)] = None,
    quality: Annotated[float | None, _flag("--quality", "Q", _QUALITY)] = None,
    market: Annotated[str | None, flags.file("--market", _MARKET)] = None,
    json: flags.Json = False,
    out: Annotated[str | None, flags.file("--out", _OUT)] = None,
    out_catalog: Annotated[str | None, flags.file("--out-catalog", _OUT_CATALOG)] = None,
    catalog: Annotated[str | None, flags.file("--catalog", _CATALOG, _SURE)] = None,
    bootstrap: Annotated[int | None, _flag("--bootstrap", "N", _BOOTSTRAP, _SURE)] = None,
    seed: Annotated[int, _flag("--seed", "N", _SEED, _SURE)] = 0,
    report: Annotated[str | None, flags.file("--report", _REPORT, _SURE)] = None,
    *,
    cost: Annotated[float | None, _flag("--cost", "AMOUNT", _COST, _SURE), AMOUNT] = None,
    rules: Pricing,
    workers: running.Workers = None,
    scheduler: running.Scheduler = None,
    layout: Annotated[str | None, _flag("--layout", "NAME", _LAYOUT, _READING)] = None,
    yes: Annotated[list[str] | None, _flag("--yes", "ANSWERS", _YES, _READING)] = None,
    missing: Annotated[list[str] | None, _flag("--missing", "CODES", _MISSING, _READING)] = None,
    price_levels: Annotated[list[str] | None, _flag("--price-levels", "PRICES", _PRICE_LEVELS, _CONJOINT)] = None,
    share: Annotated[float | None, _flag("--share", "SHARE", _SHARE, _CONJOINT), SHARE] = None,
    current: Annotated[str | None, flags.file("--current", _CURRENT, _CONJOINT)] = None,
    reading: Reading,
) -> None:
    """Estimate the market from a survey, a conjoint study or a sales history."""
    from tierwise.api.arguments import options_of
    from tierwise.api.notes import warn
    from tierwise.api.result import reasons_of
    from tierwise.core.progress import watching
    from tierwise.parallel.crew import Where
    from tierwise.report import summary
    from tierwise.surveys.api import background, summaries
    from tierwise.surveys.estimation.bootstrap import runner_for, with_intervals
    from tierwise.surveys.estimation.estimate import Estimate
    from tierwise.surveys.output import fit_data
    from tierwise.surveys.uncertainty import words
    from tierwise.surveys.uncertainty.doubt import doubt_about

    ruled = options_of(rules) != options_of({})
    if catalog is None and (ruled or report is not None or cost is not None):
        raise InputError(
            "--prices, --cost, --report and the business rules are about a lineup. Add --catalog FILE, or leave"
            " them out."
        )
    paths = {"--out": out, "--out-catalog": out_catalog, "--report": report}
    outputs = Outputs((survey, market, catalog, current), paths, ENDINGS)
    run: dict[str, Any] = {"bootstrap": bootstrap or 0, "seed": seed, "workers": workers, "executor": scheduler}
    # Not `solving`: its uncompiled shortcut would make the first draws differ from those of a worker in the last digit.
    with progress_bar() as show, watching(show):
        asked = 1.0 if quality is None else quality
        told: dict[str, Any] = {"layout": layout, "yes": yes, "missing": missing}
        told |= {"price_levels": price_levels and _prices(price_levels), "share": share, "current": current}
        fitted = tierwise.fit(survey, distribution, asked, market=market, **run, **told, **reading)
        found = answer_of(fitted)
        if isinstance(found, Estimate) and catalog is not None and bootstrap is None:
            found = with_intervals(found, runner_for(_DRAWS, seed, Where(workers, scheduler)))
        data = fit_data(found)
        shown = summaries(found)
        if out_catalog is not None and fitted.qualities is None:
            raise InputError("--out-catalog needs a survey with a column for each product. Leave it out.")
        if catalog is not None:
            if quality is None and isinstance(found, Estimate) and found.findings.layout not in ("products", "history"):
                say("Warning: The survey is taken to be about a product of quality 1. If it is not, give --quality.")
            hints = {"decimal": reading["decimal"], "encoding": reading["encoding"]}
            result = _solve(catalog, fitted, rules, cost, hints)
            answer, doubt = answer_of(result), None
            shown += summary.checked(answer)
            if isinstance(found, Estimate) and found.intervals:
                doubt = doubt_about(found, answer, runner_for(found.intervals.draws, seed, Where(workers, scheduler)))
                warn(doubt.notes)
                shown += words.summarise(doubt)
            data |= {"result": result.to_dict(), "uncertainty": doubt and doubt.to_dict()}
            if report is not None:
                from tierwise.report import document

                page = document.report(reasons_of(result), background=background(found, answer, doubt))
    if out is not None:
        _write_market(outputs, fitted, out, sized=market is not None)
    outputs.write("--out-catalog", lambda _: _catalog_file(fitted.qualities or {}), "Fill in its costs.")
    outputs.report(lambda: page)
    outputs.end(lambda: print_json(data) if json else print_tables(shown))


def _prices(texts: list[str]) -> list[float]:
    """Commas part the prices, unless semicolons, spaces or several flags do."""
    from tierwise.tables.numbers.typed import typed_number

    words = [word.strip(",") for text in texts for word in text.replace(";", " ").split()]
    return [typed_number(word, AMOUNT, "--price-levels") for word in (words if words[1:] else texts[0].split(","))]


def _solve(catalog: str, fitted: "Fit", rules: Pricing, cost: float | None, hints: dict[str, Any]) -> "Result":
    """The `hints` may be meant for the survey alone, so the catalog gets them only if it cannot be read without."""
    from tierwise.files.catalogs.read import load_catalog
    from tierwise.tables.options import ReadOptions

    constants = None if cost is None else {"cost": cost}
    try:
        try:
            products = load_catalog(catalog, ReadOptions(constants=constants), market=fitted.market)
        except InputError:
            if catalog == "-" or not any(hints.values()):
                raise
            products = load_catalog(catalog, ReadOptions(constants=constants, **hints), market=fitted.market)
    except InputError as error:
        if not any(option.name == "column" for option in found_in(message_of(error), Option)):
            raise
        advice = (
            "Here --column is for the survey. Change the catalog's headers, or use --out and then `tierwise solve`."
        )
        raise InputError(message_of(error) + f"\n{advice}") from None
    return tierwise.solve(products, fitted.market, **rules)


def _write_market(outputs: Outputs, fitted: "Fit", out: str, sized: bool) -> None:
    """Respondents and features go into tables beside it."""
    keys = fitted.market.to_dict()
    if (features := fitted.features) is not None:
        if is_device(out):
            raise InputError(f"--out writes tables beside this market, so it needs a file, not {out!r}.")
        people, listed = (f"{os.path.splitext(out)[0]}-{table}.csv" for table in ("respondents", "features"))
        # A market must not be written to point at a table that could not be.
        outputs.add("the respondents", people)
        outputs.add("the features", listed)
        outputs.write("the respondents", lambda _: csv_file(keys["respondents"]))
        advice = f"Fill in its costs, then: tierwise package {listed} --market {out}"
        outputs.write("the features", lambda _: csv_file(features | {"cost": [None] * len(features["name"])}), advice)
        keys["respondents"] = os.path.basename(people)
    remarks = ["Estimated by tierwise fit.", *(f"Warning: {one}" for one in answer_of(fitted).findings.warnings)]
    advice = "" if sized else "Set its size and fixed_cost: a survey cannot tell them."
    outputs.write("--out", partial(market_file, keys, remarks), advice)


def _catalog_file(qualities: dict[str, float]) -> bytes:
    """A catalog to complete. The costs are empty, so that nothing is solved on costs that nobody gave."""
    ranked = sorted(qualities.items(), key=lambda item: item[1])
    return csv_file([{"name": name, "quality": float(f"{quality:.6g}"), "cost": None} for name, quality in ranked])
