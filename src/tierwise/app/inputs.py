"""The work behind the routes that read a file, or make a market from a survey or from the books."""

from contextlib import suppress
from functools import cache
from typing import Any

from tierwise import example
from tierwise.api.arguments import reading_of
from tierwise.app.problems import for_the_page
from tierwise.app.requests import CalibrateRequest, CatalogRequest, FileRequest, FitRequest, MarketRequest
from tierwise.books.api import with_further
from tierwise.errors import InputError
from tierwise.files.catalogs.read import load_catalog
from tierwise.files.catalogs.rows import catalog_rows, example_rows, unfinished_rows
from tierwise.files.markets import load_market, market_toml
from tierwise.projects.advice import elasticity_shown
from tierwise.projects.job import AS_JSON, about, calibrated, fitted
from tierwise.projects.read import load_project, refuse_project
from tierwise.report import page
from tierwise.surveys.api import summaries
from tierwise.surveys.output import fit_data
from tierwise.tables.options import ReadOptions

MOST_ROWS = 200_000


@cache
def the_example() -> dict[str, Any]:
    return {"catalog": example_rows(), "market": load_market(example.MARKET).to_dict()}


def read_catalog(request: CatalogRequest) -> dict[str, Any]:
    with about("file"):
        reading = reading_of(request.file.reading() | {"cost": request.cost})
        catalog = load_catalog(refuse_project(request.file.upload()), reading)
        _check_length(len(catalog))
    return {"catalog": catalog_rows(catalog), "notes": list(map(for_the_page, catalog.notes))}


def read_table(request: FileRequest) -> dict[str, Any]:
    with about("file"):
        rows, notes = unfinished_rows(refuse_project(request.file.upload()), ReadOptions(**request.file.reading()))
        _check_length(len(rows))
    return {"rows": rows, "notes": list(map(for_the_page, notes))}


def _check_length(rows: int) -> None:
    if rows > MOST_ROWS:
        raise InputError(f"The app takes up to {MOST_ROWS:,} products, not {rows:,}. The command line takes more.")


def read_market(request: MarketRequest) -> dict[str, Any]:
    with about("file" if request.file else "market"):
        if (request.file is None) == (request.market is None):
            raise InputError("Send either 'file' or 'market'.")
        market = load_market(refuse_project(request.file.upload()) if request.file else request.market)
    return {"market": market.to_dict(), "toml": market_toml(market)}


def read_project(request: FileRequest) -> dict[str, Any]:
    with about("file"):
        project = load_project(request.file.upload())
        _check_length(len(project.catalog or ()))
    if project.page is None and project.market is not None:
        with suppress(InputError):  # a project written by hand may leave out keys that the form must show
            project.market = load_market(project.market).to_dict()
    return {"project": project.model_dump(mode="json", exclude_unset=True)}


def fit_survey(request: FitRequest) -> dict[str, Any]:
    found = fitted(request, "file")
    data = fit_data(found)
    fragment = page.fragment([page.Section("", summaries(found))])
    return {"fit": data, "fragment": fragment, "notes": list(map(for_the_page, data["notes"]))}


def calibrate(request: CalibrateRequest) -> dict[str, Any]:
    with about("catalog"):
        catalog = None if request.catalog is None else load_catalog(request.catalog, AS_JSON)
    shown = request.elasticity_shown
    if request.elasticity is None and shown is None:
        shown = elasticity_shown(request, request.advice, request.records)
    found = calibrated(request.model_copy(update={"elasticity_shown": shown}))
    with about("catalog"):
        rows = catalog_rows(with_further(found, catalog))
    return {"calibration": found.to_dict(), "catalog": rows, "elasticity_shown": shown}
