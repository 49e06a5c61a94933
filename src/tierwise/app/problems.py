"""Turn an error into problems that each name the field of the request at fault."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from pydantic import ValidationError
from starlette.responses import JSONResponse

from tierwise.errors import InfeasibleError, InputError
from tierwise.tables.problems import SHOWN, printable

_PLACES = {
    "catalog": (r"the catalog, row (\d+), column '(\w+)': (.*)", "catalog[{}].{}"),
    "market": (r"market: '([\w.\[\]]+)' (.*)", "market.{}"),
    "options": (r"(\w+) \(--[\w-]+\) (?!and )(.*)", "options.{}"),
}
"""For a part of the request: how the library's messages name a place in it, and the same place as a field."""


class RefusalError(Exception):
    def __init__(self, status: int, message: str, problems: list[tuple[str, str]] | None = None) -> None:
        super().__init__(message)
        self.status, self.problems = status, problems or [("", message)]

    def response(self) -> JSONResponse:
        problems = [{"field": field, "message": printable(message, 2000)} for field, message in self.problems]
        error = "\n".join(printable(line, 2000) for line in str(self).split("\n"))
        return JSONResponse({"error": error, "problems": problems}, self.status)


@contextmanager
def about(part: str) -> Iterator[None]:
    """Blame this part of the request for any bad input met in the block."""
    try:
        yield
    except InfeasibleError as error:
        raise RefusalError(409, str(error), [("options", str(error))]) from None
    except InputError as error:
        raise RefusalError(422, str(error), [_placed(part, line) for line in str(error).split("\n")]) from None


def _placed(part: str, line: str) -> tuple[str, str]:
    pattern, field = _PLACES.get(part, (None, ""))
    if pattern is None or not (found := re.fullmatch(pattern, line)):
        return part, line.replace("`solve --prices optimize`", "“Find the best prices”")
    *place, message = found.groups()
    return field.format(*place), message.replace(" without quotes", "")


def malformed(error: ValidationError) -> RefusalError:
    problems = [
        ("".join(f"[{at + 1}]" if isinstance(at, int) else f".{at}" for at in item["loc"])[1:], f"{item['msg']}.")
        for item in error.errors(include_input=False)[:SHOWN]
    ]
    return RefusalError(422, "\n".join(f"{field or 'The request'}: {message}" for field, message in problems), problems)
