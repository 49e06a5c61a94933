"""tierwise fit"""

import os
from typing import TYPE_CHECKING, Annotated, Any

import typer

import tierwise
from tierwise.cli.common import print_json, progress_bar, say
from tierwise.cli.flags import running
from tierwise.cli.flags import solving as flags
from tierwise.cli.present.estimates import check_files, market_output, table_output
from tierwise.cli.present.outputs import Output, deliver, page_output
from tierwise.core.keywords import AMOUNT, SHARE, Pricing, Reading
from tierwise.core.messages import Option, found_in, message_of
from tierwise.errors import InputError

if TYPE_CHECKING:
    from tierwise.api.result import Result
    from tierwise.surveys.api import Fit

_SURE = "How sure it is"
_READING = "Reading the table"
_CONJOINT = "Conjoint studies"
_DRAWS = 200

Survey = Annotated[
    str,
    typer.Argument(metavar="SURVEY", help="A survey, a conjoint study or a sales history, or - for standard input."),
]
Family = Annotated[
    str | None,
    typer.Option(
        "--distribution",
        metavar="NAME",
        help="lognormal, weibull, gamma, normal, exponential, uniform, or discrete (no shape). Left out: the best fit.",
    ),
]
Quality = Annotated[
    float | None,
    typer.Option("--quality", metavar="Q", help="The quality of the product asked about. Left out: 1."),
]
Base = Annotated[
    str | None,
    typer.Option("--market", metavar="FILE", help="Keep this market's size, fixed cost and whatever is not estimated."),
]
Layout = Annotated[
    str | None,
    typer.Option(
        "--layout",
        metavar="NAME",
        help="What the table is, where its columns leave that open: stated, intervals, counts, answers, gabor-granger,"
        " double-bounded, van-westendorp, products, adoption, history, choices, part-worths, or respondents (amounts"
        " for features or products, as they are).",
        rich_help_panel=_READING,
    ),
]
Yes = Annotated[
    list[str] | None,
    typer.Option(
        "--yes",
        metavar="ANSWERS",
        help="The answers on a scale that count as yes, as in 4,5. Repeat for more.",
        rich_help_panel=_READING,
    ),
]
Missing = Annotated[
    list[str] | None,
    typer.Option(
        "--missing",
        metavar="CODES",
        help="The codes or words that stand for no answer, as in 99,999. Repeat for more.",
        rich_help_panel=_READING,
    ),
]
Out = Annotated[
    str | None,
    typer.Option("--out", metavar="FILE", help="Write the market to a .toml or .json file, with any tables beside it."),
]
OutCatalog = Annotated[
    str | None,
    typer.Option("--out-catalog", metavar="FILE", help="Write the surveyed products' qualities to a .csv catalog."),
]
Catalog = Annotated[
    str | None,
    typer.Option(
        "--catalog", metavar="FILE", help="Also solve this catalog, and say how sure that is.", rich_help_panel=_SURE
    ),
]
Cost = Annotated[
    float | None,
    typer.Option(
        "--cost", metavar="AMOUNT", help="One unit cost for all rows of a catalog with none.", rich_help_panel=_SURE
    ),
    AMOUNT,
]
Report = Annotated[
    str | None,
    typer.Option(
        "--report", metavar="FILE.html", help="With --catalog, write a page to forward.", rich_help_panel=_SURE
    ),
]
Bootstrap = Annotated[
    int | None,
    typer.Option(
        "--bootstrap",
        metavar="N",
        help=f"Give intervals from N draws. Left out: {_DRAWS} with --catalog, otherwise none.",
        rich_help_panel=_SURE,
    ),
]
Seed = Annotated[
    int, typer.Option("--seed", metavar="N", help="The same seed gives the same draws.", rich_help_panel=_SURE)
]
PriceLevels = Annotated[
    list[str] | None,
    typer.Option(
        "--price-levels",
        metavar="PRICES",
        help="The prices shown, as in 9.99,19.99,29.99, where the table only numbers them or has one slope.",
        rich_help_panel=_CONJOINT,
    ),
]
Share = Annotated[
    float | None,
    typer.Option(
        "--share",
        metavar="SHARE",
        help="The share of the market that buys today, which sets the level of demand.",
        rich_help_panel=_CONJOINT,
    ),
    SHARE,
]
Current = Annotated[
    str | None,
    typer.Option(
        "--current",
        metavar="FILE",
        help="What they buy: today's products with features, prices and maybe customers.",
        rich_help_panel=_CONJOINT,
    ),
]


def fit(
    survey: Survey,
    distribution: Family = None,
    quality: Quality = None,
    market: Base = None,
    json: flags.Json = False,
    out: Out = None,
    out_catalog: OutCatalog = None,
    catalog: Catalog = None,
    bootstrap: Bootstrap = None,
    seed: Seed = 0,
    report: Report = None,
    *,
    cost: Cost = None,
    rules: Pricing,
    workers: running.Workers = None,
    scheduler: running.Scheduler = None,
    layout: Layout = None,
    yes: Yes = None,
    missing: Missing = None,
    price_levels: PriceLevels = None,
    share: Share = None,
    current: Current = None,
    reading: Reading,
) -> None:
    """Estimate the market from a survey, a conjoint study or a sales history."""
    from tierwise.api.arguments import options_of
    from tierwise.api.notes import warn
    from tierwise.api.result import answer_of, reasons_of
    from tierwise.core.progress import watching
    from tierwise.parallel.crew import Where
    from tierwise.report import summary, terminal
    from tierwise.surveys.api import background, estimate_of, summaries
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
    inputs = (survey, market, catalog, current)
    check_files({"--out": out, "--out-catalog": out_catalog, "--report": report}, inputs)
    run: dict[str, Any] = {"bootstrap": bootstrap or 0, "seed": seed, "workers": workers, "executor": scheduler}
    # Not `solving`: its uncompiled shortcut would make the first draws differ from those of a worker in the last digit.
    with progress_bar() as show, watching(show):
        asked = 1.0 if quality is None else quality
        told: dict[str, Any] = {"layout": layout, "yes": yes, "missing": missing}
        told |= {"price_levels": price_levels and _prices(price_levels), "share": share, "current": current}
        fitted = tierwise.fit(survey, distribution, asked, market=market, **run, **told, **reading)
        found = estimate_of(fitted)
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

                reasons = reasons_of(result)
                page = document.report(reasons, reasons.current(), background(found, answer, doubt))
    outputs = [] if out is None else _market_outputs(fitted, out, inputs, sized=market is not None)
    outputs += [_catalog_output(fitted.qualities or {}, out_catalog, inputs), page_output(report, lambda: page, inputs)]
    deliver(outputs, lambda: print_json(data) if json else terminal.show(terminal.console(), *shown))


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


def _market_outputs(fitted: "Fit", out: str, inputs: tuple[object, ...], sized: bool) -> list[Output]:
    """Respondents and features go into tables beside the market."""
    from tierwise.files.output import is_device
    from tierwise.surveys.api import estimate_of

    keys, tables = fitted.market.to_dict(), []
    if (features := fitted.features) is not None:
        if is_device(out):
            raise InputError(f"--out writes tables beside this market, so it needs a file, not {out!r}.")
        people, listed = (f"{os.path.splitext(out)[0]}-{table}.csv" for table in ("respondents", "features"))
        # A market must not be written to point at a table that could not be.
        check_files({"the respondents": people, "the features": listed}, inputs)
        advice = f"Fill in its costs, then: tierwise package {listed} --market {out}"
        tables.append(table_output(people, keys["respondents"], inputs))
        tables.append(table_output(listed, features | {"cost": [None] * len(features["name"])}, inputs, advice))
        keys["respondents"] = os.path.basename(people)
    remarks = ["Estimated by tierwise fit.", *(f"Warning: {one}" for one in estimate_of(fitted).findings.warnings)]
    advice = "" if sized else "Set its size and fixed_cost: a survey cannot tell them."
    return [*tables, market_output(out, keys, remarks, inputs, advice)]


def _catalog_output(qualities: dict[str, float], path: str | None, inputs: tuple[object, ...]) -> Output:
    """A catalog to complete. The costs are empty, so that nothing is solved on costs that nobody gave."""
    ranked = sorted(qualities.items(), key=lambda item: item[1])
    rows = [{"name": name, "quality": float(f"{quality:.6g}"), "cost": None} for name, quality in ranked]
    return table_output(path, rows, inputs, "Fill in its costs.")
