"""Read a project file. The app writes it, at any stage of the work, so its inputs may be unfinished."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import ConfigDict, Field, ValidationError

from tierwise.errors import InputError, suggestion
from tierwise.projects.inputs import Strict, faults
from tierwise.projects.scenarios import MOST_SCENARIOS, Figures
from tierwise.tables import limits
from tierwise.tables.formats.decoding import to_utf8
from tierwise.tables.formats.json_text import looks_like_json, parse_json
from tierwise.tables.problems import printable, quoted
from tierwise.tables.source import File, Upload, fetch

KEY, VERSION = "tierwise_project", 1
"""The first key of the file, and the format's version, which is its value."""
_MARK = re.compile(rb'\s*\{\s*"%s"' % KEY.encode())
_MARK_BYTES = 200

Model = TypeVar("Model", bound=Strict)
Keys = dict[str, Any]


class Draft(Strict):
    """The keys of `Inputs`, not yet checked. What was typed for a number and is none stands as `{"typed": ...}`."""

    catalog: list[Keys] | None = None
    market: Keys | None = None
    options: Keys | None = None
    launch: Keys | None = None
    today: list[Keys] | None = None
    books: Keys | None = None
    survey: Keys | None = None
    invented: list[str] | None = None
    advice: Keys | None = None
    rollout: Keys | None = None
    records: Keys | None = None
    pricing: Keys | None = None
    """These four are for the app's advice, its rollout, what a billing export shows, and the pricing page."""
    page: Keys | None = None
    """What only the app needs, such as the answers to its questions."""


class Scenario(Draft):
    """A pinned answer, and the inputs that gave it."""

    model_config = ConfigDict(strict=False)  # JSON has lists where the figures have tuples
    name: Annotated[str, Field(min_length=1)]
    figures: Figures


class Project(Draft):
    tierwise_project: int
    scenarios: Annotated[list[Scenario], Field(max_length=MOST_SCENARIOS)] = []  # noqa: RUF012 (Pydantic copies it)


def is_project(path: str) -> bool:
    """Whether this is a file that begins as the app begins a project. Nothing is taken from a pipe."""
    try:
        if not (file := Path(path).expanduser()).is_file():
            return False
        with file.open("rb") as opened:
            return _is_marked(opened.read(_MARK_BYTES))
    except (OSError, ValueError, RuntimeError):
        return False


def refuse_project(file: Upload) -> Upload:
    """For where a table or a market is asked for."""
    if _is_marked(file.data[:_MARK_BYTES]):
        raise InputError(f"{file.name} is a whole project. Choose it with “Open”, at the top of the page.")
    return file


def _is_marked(start: bytes) -> bool:
    """An editor may have saved it with a byte order mark, or as UTF-16."""
    return _MARK.match(start.translate(None, b"\0\xef\xbb\xbf\xff\xfe")) is not None


class NoProjectError(InputError):
    """The file is of another kind."""


def load_project(source: File) -> Project:
    file = fetch(source, limits.FILE_BYTES)
    marked = KEY.encode() in file.data or KEY.encode("utf-16-le")[:-1] in file.data
    data = _as_utf8(file) if marked else b""
    keys = parse_json(file.name, data) if looks_like_json(data) else None
    if not isinstance(keys, dict) or KEY not in keys:
        raise NoProjectError(f"{file.name} is not a project file. Choose one that “Save” in the app wrote.")
    if isinstance(keys[KEY], int) and keys[KEY] != VERSION:
        raise InputError(
            f"{file.name} is a project of version {printable(str(keys[KEY]), 20)}, but this Tierwise reads version "
            f"{VERSION}. Upgrade Tierwise."
        )
    return checked(Project, keys, file.name)


def _as_utf8(file: Upload) -> bytes:
    """A code page would have to be guessed, and a wrong guess would then be saved for good."""
    with suppress(InputError):
        data, guesses = to_utf8(file)
        if not guesses:
            return data
    raise InputError(f"{file.name} is no longer UTF-8, as the app wrote it. Save it as UTF-8, or from the app again.")


def draft_of(project: Project, source: str, scenario: str | None) -> tuple[Draft, str]:
    """The inputs in hand when it was saved, or those of a pinned scenario; and what to call them in an error."""
    if scenario is None:
        return project, source
    named = {one.name: one for one in project.scenarios}
    if scenario not in named:
        advice = printable(suggestion(scenario, named), 600) if named else "Pin one in the app."
        raise InputError(f"{source} has no scenario {quoted(scenario)}. {advice}")
    return named[scenario], f"{source}, scenario {quoted(scenario)}"


def checked(model: type[Model], keys: Keys, source: str) -> Model:
    try:
        return model.model_validate(keys)
    except ValidationError as error:
        lines = (f"{source}: {quoted(key)}: {fault} Correct it, or save it again." for key, fault in faults(error))
        raise InputError("\n".join(lines)) from None
