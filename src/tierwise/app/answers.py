"""The work behind /api/solve."""

from dataclasses import asdict, replace

from starlette.responses import JSONResponse, Response

import tierwise
from tierwise import example
from tierwise.api.arguments import options_of
from tierwise.api.result import Result, answer_of, compared, reasons_of
from tierwise.api.solve import check_prices
from tierwise.app.inputs import fitted, the_example
from tierwise.app.problems import about
from tierwise.app.requests import SolveRequest
from tierwise.app.workers import TooSlowError, within
from tierwise.files.catalogs.current import load_current
from tierwise.files.catalogs.read import load_catalog
from tierwise.files.exports.result import result_bytes
from tierwise.files.markets.read import load_market
from tierwise.report import document, page
from tierwise.tables.options import ReadOptions

_WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def answer(request: SolveRequest, seconds: float) -> Response:
    result = _with_current(request, _solve(request, seconds))
    if request.format == "xlsx":
        return _download(result_bytes(result.to_dict(), ".xlsx"), _WORKBOOK, "lineup.xlsx")
    current, survey = reasons_of(result).current(), _survey(request, result, seconds)
    if request.format == "html":
        return _download(document.report(reasons_of(result), current, survey).encode(), "text/html", "report.html")
    if request.format == "fragments":
        overview = page.fragment(document.overview(reasons_of(result), current, survey))
        details = page.fragment(document.details(reasons_of(result), survey)) if request.explain else None
        return JSONResponse({"overview": overview, "details": details})
    data = result.to_dict()
    if request.explain or current:
        data["explanation"] = {**(result.explain() if request.explain else {}), "current": current}
    return JSONResponse(data | (survey._asdict() if survey else {}))


def _solve(request: SolveRequest, seconds: float) -> Result:
    """Each part is checked by itself first, so that an error is known to be about that part."""
    with about("market"):
        market = load_market(request.market)
    with about("catalog"):
        catalog = load_catalog(request.catalog, ReadOptions(decimal="."))
    if request.catalog == the_example()["catalog"]:  # so that its report says that the data are invented
        catalog = replace(catalog, source=str(example.CATALOG))
    with about("options"):
        options = options_of(dict(request.options))
        options.settled(catalog)
    with about("catalog"):
        check_prices(catalog, options)
    limit = seconds if options.time_limit is None else min(options.time_limit, seconds)
    with about("options"):
        return tierwise.solve(catalog, market, **{**asdict(options), "time_limit": limit})


def _with_current(request: SolveRequest, result: Result) -> Result:
    if request.current is None:
        return result
    with about("current"):
        today = load_current(
            request.current.upload(), answer_of(result).catalog, ReadOptions(**request.current.reading())
        )
        return compared(result, today)


def _survey(request: SolveRequest, result: Result, seconds: float) -> document.Survey | None:
    if request.survey is None:
        return None
    fit = fitted(request.survey, "survey")
    data = fit.to_dict()
    try:
        with about("survey"), within(seconds):
            return document.Survey(data, fit.uncertainty(result, workers=1).to_dict())
    except TooSlowError:
        data["notes"].append("The time limit ran out before the survey's uncertainty was known. Use tierwise fit.")
        return document.Survey(data)


def _download(content: bytes, kind: str, name: str) -> Response:
    return Response(content, media_type=kind, headers={"Content-Disposition": f'attachment; filename="{name}"'})
