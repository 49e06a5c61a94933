"""What a request may hold. A table is rows or a file's content: nothing here can name a path to open."""

from typing import Annotated, Any, Literal

from pydantic import Field

from tierwise.projects.inputs import (
    AdviceInputs,
    Advising,
    Books,
    File,
    Inputs,
    PricingInputs,
    Records,
    RolloutInputs,
    Rows,
    Strict,
    Study,
    Survey,
)
from tierwise.projects.read import Scenario
from tierwise.projects.scenarios import MOST_SCENARIOS

Scenarios = Annotated[list[Scenario], Field(max_length=MOST_SCENARIOS)]
FitRequest = Survey


class FileRequest(Strict):
    file: File


class CatalogRequest(FileRequest):
    cost: Any = None


class ReadRequest(Strict):
    """One of these five. `options` has the keywords with which `tierwise.advise` reads a billing export."""

    books: File | None = None
    products: File | None = None
    test: File | None = None
    features: File | None = None
    study: Study | None = None
    options: dict[Literal["currency", "rates", "amount_per", "amount_in"], Any] = {}  # noqa: RUF012 (Pydantic copies it)


class GridColumn(Strict):
    key: str
    label: str
    kind: Literal["text", "flag", "amount", "count"]


class PasteRequest(Strict):
    """`row` and `column` are those of the cell that takes the paste, from 1."""

    text: str
    columns: Annotated[list[GridColumn], Field(max_length=100)]
    row: Annotated[int, Field(ge=1, le=10**9)] = 1
    column: Annotated[int, Field(ge=1)] = 1


class MarketRequest(Strict):
    file: File | None = None
    market: dict[str, Any] | None = None


class CalibrateRequest(Books):
    catalog: Rows | None = None
    """Products to put on the calibrated scale of quality."""
    advice: Advising = Advising()
    records: Records | None = None
    """With the price test in `advice`, these may show the elasticity."""


class SolveRequest(Inputs):
    explain: bool = False
    current: File | None = None
    scenarios: Scenarios = []  # noqa: RUF012 (Pydantic copies it)
    format: Literal["json", "xlsx", "html", "fragments"] = "json"


class LaunchRequest(Inputs):
    format: Literal["json", "xlsx", "html", "fragments"] = "json"


class AdviseRequest(AdviceInputs):
    format: Literal["json", "fragments"] = "json"


class RolloutRequest(RolloutInputs):
    format: Literal["json", "fragments"] = "json"


class PackageRequest(PricingInputs):
    format: Literal["json", "fragments"] = "json"


class CompareRequest(Strict):
    scenarios: Annotated[Scenarios, Field(min_length=1)]
    format: Literal["html", "fragments"] = "html"
