"""The work behind the routes that give an answer, in the form that is asked for."""

import base64
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from starlette.responses import JSONResponse, Response

from tierwise.advice import export as advice_export
from tierwise.advice.figures import advice_data
from tierwise.advice.report import page as advice_page
from tierwise.api.found import answer_of
from tierwise.api.result import Result, compared, reasons_of
from tierwise.app.requests import (
    AdviseRequest,
    CompareRequest,
    LaunchRequest,
    PackageRequest,
    RolloutRequest,
    SolveRequest,
)
from tierwise.files.exports.result import result_bytes
from tierwise.launches.plan_file import plan_bytes
from tierwise.launches.report import page as launch_page
from tierwise.packaging import words as pricing_words
from tierwise.projects import comparison, memory
from tierwise.projects.advice import advised
from tierwise.projects.inputs import Strict
from tierwise.projects.job import Job, about
from tierwise.projects.origin import Origin, launch_report, lineup_report, origin_of
from tierwise.projects.pricing import packaged
from tierwise.projects.rollout import rolled_out
from tierwise.projects.scenarios import figures_of
from tierwise.report import document, page
from tierwise.rollouts.output import rollout_bytes, rollout_data
from tierwise.rollouts.report import page as rollout_page
from tierwise.surveys.output import fit_data
from tierwise.tables.options import ReadOptions

_WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def forget(_: Strict) -> dict[str, Any]:
    memory.forget()
    return {}


def _as_on_screen(result: Result) -> dict[str, Any]:
    """At the prices as printed, and with today's figures."""
    shown = answer_of(result).printable
    data = shown.to_dict()
    if (today := shown.printable_today) is not None and shown.matches_sales:
        prices = {today.lineup.name(at): price for at, price in enumerate(today.price.tolist())}
        gain = shown.outcome.profit - today.profit
        data["current"] = {"profit": today.profit, "revenue": today.revenue, "gain": gain, "price": prices}
    return data


def _explained(job: Job, result: Result) -> tuple[Origin, Result]:
    """Both rest on further solves that may be cut short, so the screen and the report must share them."""
    # The time that the solve took tells it from an earlier one of the same inputs.
    return job.remembered(f"reasons {job.solve_took}", lambda: (origin_of(job, result), job.in_time(result)))


def answer(request: SolveRequest, seconds: float) -> Response:
    job = Job(request, seconds)
    result = job.solve()
    quick = request.format == "xlsx" or (request.format == "fragments" and not request.explain)
    origin, result = (origin_of(job), result) if quick else _explained(job, result)
    if request.current is not None:
        with about("current"):
            result = compared(result, request.current.upload(), ReadOptions(**request.current.reading()))
    if request.format == "xlsx":
        return _download(result_bytes(_as_on_screen(result), ".xlsx"), _WORKBOOK, "lineup.xlsx")
    if request.format == "html":
        return _page(lineup_report(job, origin, result, request.scenarios), "report.html")
    reasons = reasons_of(result)
    if request.format == "fragments":
        overview = page.fragment(document.overview(reasons, background=origin.background, warnings=origin.warnings))
        details = None if quick else page.fragment([*document.details(reasons, origin.background), *origin.sections])
        figures = asdict(figures_of(answer_of(result), origin.every_warning))
        return JSONResponse({"overview": overview, "details": details, "figures": figures})
    data = result.to_dict()
    data["notes"] = [*data["notes"], *origin.warnings]
    if request.explain or reasons.current():
        why = result.explain()
        data["explanation"] = dict(why) if request.explain else {"current": why["current"]}
    if origin.survey is not None:
        data |= {"fit": fit_data(origin.survey), "uncertainty": origin.doubt and origin.doubt.to_dict()}
    return JSONResponse(data)


def launch(request: LaunchRequest, seconds: float) -> Response:
    job = Job(request, seconds)
    plan = job.remembered("launch", job.launch)
    if request.format == "xlsx":
        return _download(plan_bytes(plan.to_dict(), ".xlsx"), _WORKBOOK, "launch.xlsx")
    if request.format == "html":
        return _page(launch_report(job, plan), "launch.html")
    origin, found = origin_of(job), answer_of(plan)
    if request.format == "fragments":
        return JSONResponse({"overview": page.fragment(launch_page.sections(found, origin.every_warning))})
    data = plan.to_dict()
    return JSONResponse(data | {"notes": [*data["notes"], *origin.every_warning]})


def advise(request: AdviseRequest) -> dict[str, Any]:
    found = advised(request)
    if request.format == "json":
        return advice_data(found)
    files = {"workbook": advice_export.advice_bytes(found, ".xlsx")}
    if found.test is not None:
        files["test"] = advice_export.test_bytes(found, ".xlsx")
    return _with_downloads(advice_page.sections(found), advice_page.report(found), files)


def rollout(request: RolloutRequest, seconds: float) -> dict[str, Any]:
    found = rolled_out(request, seconds)
    if request.format == "json":
        return rollout_data(found)
    files = {"workbook": rollout_bytes(found, ".xlsx")}
    return _with_downloads(rollout_page.sections(found), rollout_page.report(found), files)


def package(request: PackageRequest, seconds: float) -> dict[str, Any]:
    found, more = packaged(request, seconds)
    if request.format == "json":
        return found.to_dict()
    files = {"workbook": result_bytes(found.to_dict(), ".xlsx")}
    return _with_downloads([*pricing_words.sections(found), *more], pricing_words.report(found, more), files)


def _with_downloads(sections: Sequence[page.Section], report: str, files: Mapping[str, bytes]) -> dict[str, Any]:
    files = {"report": report.encode(errors="backslashreplace"), **files}
    encoded = {name: base64.b64encode(content).decode() for name, content in files.items()}
    return {"overview": page.fragment(sections), "files": encoded}


def compare(request: CompareRequest) -> Response:
    if request.format == "html":
        return _page(comparison.report(request.scenarios), "scenarios.html")
    return JSONResponse({"overview": page.fragment(comparison.sections(request.scenarios, ""))})


def _page(html: str, name: str) -> Response:
    return _download(html.encode(errors="backslashreplace"), "text/html", name)


def _download(content: bytes, kind: str, name: str) -> Response:
    return Response(content, media_type=kind, headers={"Content-Disposition": f'attachment; filename="{name}"'})
