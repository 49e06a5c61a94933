"""The work behind the routes that read a catalog, a market or a survey."""

from functools import cache
from typing import Any

import tierwise
from tierwise import example
from tierwise.api.fit import Fit
from tierwise.app.problems import about
from tierwise.app.requests import CatalogRequest, FitRequest, MarketRequest, Rows
from tierwise.errors import InputError
from tierwise.files.catalogs.read import load_catalog
from tierwise.files.markets.read import load_market, market_toml
from tierwise.model.catalog import Catalog
from tierwise.report import document, page
from tierwise.tables.cells import json_cell
from tierwise.tables.options import ReadOptions

MOST_ROWS = 200_000
_COLUMNS = ("quality", "cost", "price", "fixed_cost", "min_price", "max_price", "required")


@cache
def the_example() -> dict[str, Any]:
    return {"catalog": _rows(load_catalog(example.CATALOG)), "market": load_market(example.MARKET).to_dict()}


def read_catalog(request: CatalogRequest) -> dict[str, Any]:
    with about("file"):
        catalog = load_catalog(request.file.upload(), ReadOptions(**request.file.reading()))
        if len(catalog) > MOST_ROWS:
            raise InputError(f"The app takes up to {MOST_ROWS:,} products, not {len(catalog):,}. Use tierwise solve.")
    return {"catalog": _rows(catalog), "notes": list(catalog.notes)}


def _rows(catalog: Catalog) -> Rows:
    columns = {key: column for key in _COLUMNS if (column := getattr(catalog, key)) is not None} | dict(catalog.extra)
    cells = zip(*(column.tolist() for column in columns.values()), strict=True)
    return [
        {"name": catalog.name(index), **{key: json_cell(cell) for key, cell in zip(columns, row, strict=True)}}
        for index, row in enumerate(cells)
    ]


def read_market(request: MarketRequest) -> dict[str, Any]:
    with about("file" if request.file else "market"):
        if (request.file is None) == (request.market is None):
            raise InputError("Send either 'file' or 'market'.")
        market = load_market(request.file.upload() if request.file else request.market)
    return {"market": market.to_dict(), "toml": market_toml(market)}


def fitted(request: FitRequest, part: str) -> Fit:
    with about("market"):
        market = None if request.market is None else load_market(request.market)
    with about(part):
        file = request.file
        told: dict[str, Any] = {"layout": request.layout, "yes": request.yes, "missing": request.missing}
        return tierwise.fit(
            file.upload(), request.distribution, request.quality, market=market, **told, **file.reading()
        )


def fit_survey(request: FitRequest) -> dict[str, Any]:
    data = fitted(request, "file").to_dict()
    parts = [*map(page.Caution, data["notes"]), *document.survey_parts(data)]
    return {"fit": data, "fragment": page.fragment([page.Section("", parts)])}
