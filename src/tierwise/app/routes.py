"""The web app: its page, and the JSON API that the page calls."""

import logging
from collections.abc import Awaitable, Callable
from functools import partial
from pathlib import Path
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.responses import FileResponse, JSONResponse
from pydantic import BaseModel, ValidationError
from starlette.requests import ClientDisconnect

from tierwise.app import answers, inputs, reading, requests
from tierwise.app.guard import Guard
from tierwise.app.paste import read_paste
from tierwise.app.problems import RefusalError, malformed, refusal
from tierwise.app.workers import Workers
from tierwise.errors import InfeasibleError
from tierwise.projects.inputs import Strict
from tierwise.projects.job import PartError
from tierwise.report.page import PLOTLY, TEMPLATES
from tierwise.tables.formats.json_text import without_lone_surrogates

MOST_BYTES = 32_000_000
_STATIC = Path(__file__).with_name("static")
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
"""Windows may have the wrong types in its registry, and a browser refuses a module that comes with one."""


def create_app(time_limit: float) -> FastAPI:
    app = FastAPI(openapi_url=None)  # its generated pages load from the internet
    app.add_middleware(Guard)
    workers = app.state.workers = Workers(time_limit)
    posts: dict[str, tuple[type[BaseModel], Callable[[Any], Any]]] = {
        "catalog": (requests.CatalogRequest, inputs.read_catalog),
        "table": (requests.FileRequest, inputs.read_table),
        "paste": (requests.PasteRequest, read_paste),
        "project": (requests.FileRequest, inputs.read_project),
        "calibrate": (requests.CalibrateRequest, inputs.calibrate),
        "market": (requests.MarketRequest, inputs.read_market),
        "fit": (requests.FitRequest, inputs.fit_survey),
        "solve": (requests.SolveRequest, partial(answers.answer, seconds=time_limit)),
        "launch": (requests.LaunchRequest, partial(answers.launch, seconds=time_limit)),
        "forget": (Strict, answers.forget),
        "compare": (requests.CompareRequest, answers.compare),
        "read": (requests.ReadRequest, reading.read),
        "advise": (requests.AdviseRequest, answers.advise),
        "rollout": (requests.RolloutRequest, partial(answers.rollout, seconds=time_limit)),
        "package": (requests.PackageRequest, partial(answers.package, seconds=time_limit)),
    }
    for name, (model, work) in posts.items():
        app.add_route(f"/api/{name}", _endpoint(workers, model, work), ["POST"])
    app.add_route("/api/example", lambda _: JSONResponse(inputs.the_example()))
    # Each file has a route of its own, so no part of a request ever becomes a path.
    files = {file.relative_to(_STATIC).as_posix(): file for file in _STATIC.rglob("*") if file.suffix in _TYPES}
    files |= {file.name: file for file in (TEMPLATES / "page.css", TEMPLATES / "charts.js", PLOTLY)}
    for name, file in files.items():
        app.add_route("/" if name == "index.html" else f"/static/{name}", partial(_file, file))
    return app


def _file(file: Path, _: Request) -> Response:
    return FileResponse(file, media_type=_TYPES[file.suffix])


def _endpoint(
    workers: Workers, model: type[BaseModel], work: Callable[[Any], Any]
) -> Callable[[Request], Awaitable[Response]]:
    def respond(body: bytes) -> Response:
        try:
            parsed = model.model_validate_json(without_lone_surrogates(body))
        except ValidationError as error:
            raise malformed(error) from None
        try:
            made = work(parsed)
        except (PartError, InfeasibleError) as error:
            raise refusal(error) from None
        return made if isinstance(made, Response) else JSONResponse(made)

    async def endpoint(request: Request) -> Response:
        try:
            return await workers.run(partial(respond, await _body(request)), request.receive)
        except RefusalError as error:
            return error.response()
        except ClientDisconnect:
            return Response(status_code=499)
        except Exception as error:
            logging.getLogger(__name__).exception("A request failed")
            return RefusalError(500, f"Tierwise failed, and has no answer for these inputs: {error}").response()

    return endpoint


async def _body(request: Request) -> bytes:
    if request.headers.get("content-type", "").partition(";")[0].strip().lower() != "application/json":
        raise RefusalError(415, "Send JSON, with the header Content-Type: application/json.")
    too_large = RefusalError(413, f"The request is over {MOST_BYTES // 10**6} MB. Use the command line for this much.")
    if int(request.headers.get("content-length", 0)) > MOST_BYTES:
        raise too_large
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > MOST_BYTES:
            raise too_large
    return bytes(body)
