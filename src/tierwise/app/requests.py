"""What a request may hold. A table is rows or a file's content: nothing here can name a path to open."""

import base64
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict

from tierwise.errors import InputError
from tierwise.tables.source import Upload

Rows = list[dict[str, str | bool | float | None]]


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)


class File(Strict):
    """`name` is only for messages and for its ending. The last four are the reading keywords of `solve`."""

    name: str = "the pasted text"
    text: str | None = None
    base64: str | None = None
    sheet: str | int | None = None
    columns: dict[str, str] | None = None
    decimal: str | None = None
    encoding: str | None = None

    def upload(self) -> Upload:
        if (self.text is None) == (self.base64 is None):
            raise InputError("A file needs its content as either 'text' or 'base64'.")
        try:
            data = self.text.encode() if self.text is not None else base64.b64decode(self.base64 or "", validate=True)
        except ValueError:
            raise InputError("The file's 'base64' is not valid Base64. Encode its bytes again.") from None
        return Upload(self.name, data)

    def reading(self) -> dict[str, Any]:
        encoding = "utf-8" if self.text is not None else self.encoding
        return {"sheet": self.sheet, "columns": self.columns, "decimal": self.decimal, "encoding": encoding}


class CatalogRequest(Strict):
    file: File


class MarketRequest(Strict):
    file: File | None = None
    market: dict[str, Any] | None = None


class FitRequest(Strict):
    file: File
    distribution: str | None = None
    quality: Any = 1
    market: dict[str, Any] | None = None


class Keywords(Strict):
    """Those of `solve`, which checks their values."""

    prices: Any = None
    method: Any = "exact"
    max_products: Any = None
    min_network: Any = None
    price_step: Any = None
    price_ending: Any = None
    time_limit: Any = None


class SolveRequest(Strict):
    catalog: Rows
    market: dict[str, Any]
    options: Keywords = Keywords()
    explain: bool = False
    current: File | None = None
    survey: FitRequest | None = None
    format: Literal["json", "xlsx", "html", "fragments"] = "json"
