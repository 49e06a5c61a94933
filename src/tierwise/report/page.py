"""A self-contained HTML page that opens offline and prints well."""

import base64
import hashlib
import json
from collections.abc import Iterable, Sequence
from functools import cache, partial
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path, PurePath
from typing import Any, NamedTuple

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from tierwise import example
from tierwise.core.messages import worded
from tierwise.core.wording import PAGE, on_a_page
from tierwise.report import narrow, text
from tierwise.report.parts import Grid, Summary

TEMPLATES = Path(__file__).with_name("templates")
PLOTLY = Path(str(files("plotly"))) / "package_data" / "plotly.min.js"
_on_a_phone = partial(narrow.kept_columns, width=52, gap=2, words=11)
"""In digits of a table on a screen of 390 pixels, less the page's margins."""
_EXAMPLES = {
    str(example.CATALOG): "the example catalog, which is invented",
    str(example.SALES): "the example's books, which are invented",
}
_NO_FILE = ("", "the catalog", "the sales", "the features", "standard input")
"""What messages call a table that has no name of its own."""


class Lead(NamedTuple):
    """The opening paragraph, set larger."""

    words: str


class Caution(NamedTuple):
    """A sentence that the reader must not miss."""

    words: str


class Tiles(NamedTuple):
    """Headline figures, each a label, a value and a remark."""

    items: Sequence[tuple[str, str, str]]


class Section(NamedTuple):
    """A heading, which may be empty, and what stands under it.

    A part is a paragraph (str), a `Grid`, a `Summary`, a `Lead`, a `Caution`, `Tiles` or a `charts.style.figure`. None
    is skipped, and so is a section with nothing else. All text is escaped here, except that inside figures, which needs
    `charts.style.label`. A message names its options and commands in words.
    """

    title: str
    parts: Sequence[Any]


def page(title: str, sections: Sequence[Section], subtitle: str) -> str:
    """The whole document. Its content security policy lets it load nothing, and run only its own scripts."""
    body = fragment(sections)
    scripts = [file.read_text("utf-8") for file in (PLOTLY, TEMPLATES / "charts.js")] if "data-figure=" in body else []
    hashes = [f"'sha256-{base64.b64encode(hashlib.sha256(one.encode()).digest()).decode()}'" for one in scripts]
    template = _environment().get_template("page.html")
    return template.render(title=title, subtitle=subtitle, body=body, scripts=scripts, hashes=hashes)


def credit(source: str = "", remark: str = "") -> str:
    """A page's subtitle. One that is forwarded should not show the folders of whoever made it."""
    origin = "" if source in _NO_FILE else f"From {_EXAMPLES.get(source) or PurePath(source).name}."
    return " ".join(filter(None, [origin, remark, f"Made with Tierwise {version('tierwise')}."]))


def cautions(notes: Iterable[str], *sources: str) -> list[Caution]:
    """Warnings, in which the `sources` and any other files go by their names alone."""
    return [Caution("\n".join(map(text.safe, on_a_page(note, *sources).split("\n")))) for note in notes if note]


def fragment(sections: Sequence[Section]) -> str:
    """The sections alone, for a page that already has page.css and charts.js."""
    shown = [(title, [_part(part) for part in parts if part is not None]) for title, parts in sections if any(parts)]
    return _environment().get_template("sections.html").render(sections=shown, on_a_phone=_on_a_phone)


def _part(part: Any) -> tuple[str, Any]:
    if isinstance(part, str):
        return "str", worded(part, PAGE)
    if isinstance(part, Lead | Caution):
        return type(part).__name__, worded(part.words, PAGE)
    if isinstance(part, Summary):
        facts = [(label, words) for label, sentence in part.facts if (words := worded(sentence, PAGE))]
        return "Summary", Summary(worded(part.headline, PAGE), part.table, facts)
    if isinstance(part, Grid | Tiles):
        return type(part).__name__, part
    data = json.dumps(part, separators=(",", ":"), default=lambda array: array.tolist(), allow_nan=False)
    return "Figure", {"json": data, "title": part["layout"]["meta"]["title"], "height": part["layout"]["height"]}


@cache
def _environment() -> Environment:
    loader = FileSystemLoader(TEMPLATES)
    return Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
