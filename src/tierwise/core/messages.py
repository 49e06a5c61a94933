"""Errors and notes that hold their facts, so that each is written once for every audience.

A `Message` is a `str`, whose text is the terminal's. It also keeps its code, place, values and remedy. The options,
keys and commands among its values are references, which `worded` lets another audience spell in its own way.

`+`, `joined` and `phrase` keep the facts. An f-string, `str.join` or any other method of `str` keeps only the text.
This module imports no library, so that `--help` stays quick.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from string import Formatter
from typing import Any, TypeVar

from tierwise.errors import InputError

Kind = TypeVar("Kind", bound="Text")


class Text(str):
    """Text made of parts: plain strings, and others that an audience may spell differently."""

    parts: tuple[str, ...] = ()

    def __add__(self, other: str) -> "Text":
        return joined("", (self, other))

    def __radd__(self, other: str) -> "Text":
        return joined("", (other, self))

    def __reduce__(self) -> tuple[Any, ...]:
        return _made, (type(self), str(self)), vars(self)


def _made(kind: type[Kind], text: str, **facts: Any) -> Kind:
    made = str.__new__(kind, text)
    vars(made).update(facts)
    return made


def joined(separator: str, texts: Iterable[str]) -> Text:
    """As `separator.join(texts)`."""
    parts = [part for text in texts for part in (separator, text)][1:]
    return _made(Text, "".join(parts), parts=tuple(filter(None, parts)))


def phrase(template: str, /, *positional: Any, **values: Any) -> Text:
    """As `template.format(...)`. The template is a literal: users' text goes in the values."""
    formatter, unnamed, parts = Formatter(), iter(positional), []
    for literal, name, form, conversion in formatter.parse(template):
        parts.append(literal)
        if name is not None:
            value = formatter.get_field(name, positional, values)[0] if name else next(unnamed)
            value = formatter.convert_field(value, conversion)
            parts.append(value if isinstance(value, Text) else format(value, form or ""))
    return joined("", parts)


class Reference(Text):
    """Something that the user can set or run. `typed` replaces its usual spelling in the terminal."""

    name: str
    value: str | None

    def __new__(cls: type[Kind], name: str, value: object = None, *, typed: str = "") -> Kind:
        text = None if value is None else str(value)
        assert issubclass(cls, Reference)
        return _made(cls, typed or cls._typed(name, text), name=name, value=text)

    @staticmethod
    def _typed(name: str, value: str | None) -> str:
        raise NotImplementedError


class Option(Reference):
    """`Option("max_change", 0.2)` is --max-change 0.2."""

    @staticmethod
    def _typed(name: str, value: str | None) -> str:
        if value is None:
            return flag(name)
        safe_in_a_shell = all(char.isalnum() or char in "_=,.%/-" for char in value)
        return f"{flag(name)} {value}" if safe_in_a_shell else f"{flag(name)} '{value}'"


class Key(Reference):
    """Of a market or a catalog. `Key("network.start")` is network.start, and with a value `start = 0.1`."""

    @staticmethod
    def _typed(name: str, value: str | None) -> str:
        if value is None:
            return name
        last = name.rpartition(".")[2]
        return f'{last} = "{value}"' if value[:1].isalpha() else f"{last} = {value}"


class Command(Reference):
    """`Command("launch")` is `tierwise launch`, in backticks. The value is the rest of the line."""

    @staticmethod
    def _typed(name: str, value: str | None) -> str:
        return f"`tierwise {name} {value}`" if value else f"`tierwise {name}`"


def flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def label(name: str) -> Option:
    """An option as both a caller and a user of the command line know it: max_change (--max-change)."""
    return Option(name, typed=f"{name} ({flag(name)})")


class Aside(Text):
    """Advice on what to type, as `phrase` takes it, with its leading space. It is only for those who can follow it.

    That is the terminal, and an audience with a field for every reference in it. Any other reads `otherwise`.
    """

    otherwise: str

    def __new__(cls, template: str, /, *positional: Any, otherwise: str = "", **values: Any) -> "Aside":
        text = phrase(template, *positional, **values)
        return _made(cls, text, parts=text.parts, otherwise=otherwise)


def see(reference: Reference) -> Aside:
    """The reference in brackets, after words that already say what it does."""
    return Aside(" ({})", reference)


def as_share(value: float) -> Aside:
    """A value of an option or a key that is typed as 0.2, but that a page shows as 20%."""
    return Aside("{:g}", value, otherwise=f"{100 * value:g}%")


@dataclass(frozen=True)
class Place:
    """Where the fault is. It opens the message."""

    source: str = ""
    row: int | None = None
    column: str | None = None
    key: str | None = None
    option: str | None = None

    def __str__(self) -> str:
        row = "" if self.row is None else f"row {self.row}"
        column = "" if self.column is None else f"column '{self.column}'"
        return ", ".join(filter(None, (self.source, row, column)))

    def opening(self) -> str:
        """A key or an option is the subject of the sentence that follows."""
        opening = f"{self}: " if str(self) else ""
        if self.key is not None:
            return f"{opening}'{self.key}' "
        return opening if self.option is None else opening + label(self.option) + " "


class Message(Text):
    """An error or a note: its place, then what is wrong, then the remedy. Both are templates for the `values`."""

    code: str
    """Names the kind of fault, for code that must tell it from others."""
    place: Place
    values: dict[str, Any]
    remedy: str
    body: str
    """All but the place."""

    def __new__(
        cls, code: str, template: str, /, remedy: str = "", *, at: Place | str = "", **values: Any
    ) -> "Message":
        place = at if isinstance(at, Place) else Place(at)
        body, remedy = phrase(template, **values), phrase(remedy, **values)
        body = joined(" ", filter(None, (body, remedy)))
        parts = (place.opening(), body)
        return _made(cls, "".join(parts), parts=parts, code=code, place=place, values=values, remedy=remedy, body=body)


def fault(code: str, template: str, /, remedy: str = "", *, at: Place | str = "", **values: Any) -> InputError:
    """An error in the input, whose text is that `Message`."""
    return InputError(Message(code, template, remedy, at=at, **values))


def message_of(error: BaseException) -> str:
    """As `str(error)`, with its facts."""
    return error.args[0] if len(error.args) == 1 and isinstance(error.args[0], Text) else str(error)


def lines_of(text: str) -> list[str]:
    """The lines of a text that lists several messages. One that has line ends of its own stays whole."""
    if type(text) is not Text:
        return [text] if isinstance(text, Text) else text.split("\n")
    lines: list[str] = [""]
    for part in text.parts:
        first, *rest = lines_of(part)
        lines[-1] = joined("", (lines[-1], first)) if lines[-1] and first else lines[-1] or first
        lines += rest
    return lines


def found_in(text: str, kind: type[Kind]) -> Iterator[Kind]:
    """The messages in a text, say, or its options, at any depth and in order."""
    if isinstance(text, kind):
        yield text
    if isinstance(text, Text):
        for part in text.parts:
            yield from found_in(part, kind)


class Audience:
    """Readers who have no command line."""

    def spelt(self, reference: Reference) -> str:
        raise NotImplementedError

    def can_set(self, reference: Reference) -> bool:
        return False


def worded(text: str, audience: Audience) -> str:
    """Plain text for the audience. It is empty where all of it was advice that they cannot follow."""
    if not isinstance(text, Text):
        return text
    words = ""
    for part in _read_by(audience, text):
        if isinstance(part, Reference):
            spelt = audience.spelt(part)
            opens_a_sentence = not words.strip() or words.endswith((". ", "? "))
            words += spelt[:1].upper() + spelt[1:] if opens_a_sentence else spelt
        else:
            words += part
    return words.strip()


def _read_by(audience: Audience, text: str) -> Iterator[str]:
    """The plain strings and the references, in order."""
    if isinstance(text, Aside):
        references = list(found_in(text, Reference))
        if not references or not all(map(audience.can_set, references)):
            yield from _read_by(audience, text.otherwise)
            return
    if isinstance(text, Reference) or not isinstance(text, Text):
        yield text
    else:
        for part in text.parts:
            yield from _read_by(audience, part)
