"""What a request may hold. A table is rows or a file's content: nothing here can name a path to open."""

import base64
from typing import TYPE_CHECKING, Any, Literal

from pydantic import BaseModel, ConfigDict, create_model

from tierwise.errors import InputError
from tierwise.keywords import Reading, Solving, declared, pick
from tierwise.tables.source import Upload

Rows = list[dict[str, str | bool | float | None]]


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)


def _model_of(group: type, typed: bool) -> Any:
    """A field for each keyword of a group. Without `typed` any value passes, for the library to check in its words."""
    fields: dict[str, Any] = {
        name: (kind if typed else Any, one.default) for name, (kind, one) in declared(group).items()
    }
    return create_model(group.__name__, __base__=Strict, **fields)


if TYPE_CHECKING:
    Keywords = Strict
    ReadingKeywords = Strict
else:
    Keywords, ReadingKeywords = _model_of(Solving, typed=False), _model_of(Reading, typed=True)


class File(ReadingKeywords):
    """`name` is only for messages and for its ending."""

    name: str = "the pasted text"
    text: str | None = None
    base64: str | None = None

    def upload(self) -> Upload:
        if (self.text is None) == (self.base64 is None):
            raise InputError("A file needs its content as either 'text' or 'base64'.")
        try:
            data = self.text.encode() if self.text is not None else base64.b64decode(self.base64 or "", validate=True)
        except ValueError:
            raise InputError("The file's 'base64' is not valid Base64. Encode its bytes again.") from None
        return Upload(self.name, data)

    def reading(self) -> dict[str, Any]:
        return pick(Reading, dict(self)) | ({} if self.text is None else {"encoding": "utf-8"})


class CatalogRequest(Strict):
    file: File


class MarketRequest(Strict):
    file: File | None = None
    market: dict[str, Any] | None = None


class FitRequest(Strict):
    file: File
    distribution: str | None = None
    quality: Any = 1
    layout: str | None = None
    yes: list[str] | None = None
    missing: list[str] | None = None
    market: dict[str, Any] | None = None


class SolveRequest(Strict):
    catalog: Rows
    market: dict[str, Any]
    options: Keywords = Keywords()
    explain: bool = False
    current: File | None = None
    survey: FitRequest | None = None
    format: Literal["json", "xlsx", "html", "fragments"] = "json"
