"""The columns that a caller knows, and the headers that stand for them."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from tierwise.core.messages import Option, fault
from tierwise.errors import InputError, suggestion
from tierwise.tables.numbers.currencies import CURRENCY
from tierwise.tables.options import ReadOptions
from tierwise.tables.problems import STACKED, quoted

_LONGEST = 200
_LONGEST_QUESTION = 2000
_BRACKETS = r"\(.*?\)|\[.*?\]"
_PER = r"(?:\bper |/ ?)(?:unit|user|seat|customer|item|piece|licen[cs]e|month|mo|year|yr)\b"

Chosen = tuple[tuple[str, str], ...]
"""Fields with the headers that the user chose for them. An empty header means that the table has no such column."""


@dataclass(frozen=True, eq=False)
class Fields:
    """What to look for in a table. Make one for each kind of table, once.

    Attributes:
        what: What messages call a table that has no file name, such as "the catalog".
        synonyms: Each field's other headers, the likeliest first. Letter case, spacing, accents and units in
            brackets do not matter.
        layouts: The sets of fields that make a header row fit. With an empty set among them, a table in which no
            other layout fits is read under whatever headers it has.
        labels: The fields that hold text, not numbers. Of two headers for a label the likelier is taken, while two
            for any other field are an error. A column of text without a header stands in for the first label.
        money: The fields whose cells may be written as on a pricing page: Free, or $8/mo.
        exported: The headers with which such a table begins when this program wrote it, with decimal points.
        flatten: Turns a row of a JSON list into a dict of cells, where rows may be nested.
        subheaders: For tables whose header may take several rows. Given the header and the first rows under it, it
            returns those that belong to the header, with the cells emptied that say nothing.
        otherwise: By field, another way to supply it, for the message that says that its column is missing.
        private: Whether the columns that are no field may identify people, so that no message quotes their cells.
    """

    what: str
    synonyms: Mapping[str, tuple[str, ...]]
    layouts: tuple[tuple[str, ...], ...]
    labels: tuple[str, ...] = ()
    money: tuple[str, ...] = ("price", "cost", "fixed_cost", "min_price", "max_price")
    exported: tuple[str, ...] = ()
    flatten: Callable[[Any], Any] = lambda row: row
    subheaders: Callable[[list[str], list[list[str]]], list[list[str]]] | None = None
    otherwise: Mapping[str, str] = field(default_factory=dict)
    private: bool = False

    def is_export(self, headers: Sequence[str]) -> bool:
        return bool(self.exported) and tuple(headers[: len(self.exported)]) == self.exported

    @cached_property
    def _spellings(self) -> dict[str, tuple[str, int]]:
        ranked = (
            (word, name, rank) for name, words in self.synonyms.items() for rank, word in enumerate((name, *words))
        )
        return {key(word): (name, rank) for word, name, rank in sorted(ranked, key=lambda entry: -entry[2])}

    def meaning(self, header: str) -> tuple[str, int] | None:
        """The field that a header stands for, and its rank among that field's headers."""
        if self.subheaders and STACKED in header:
            return self.meaning(header.partition(STACKED)[0])
        return self._spellings.get(key(header)) or self._spellings.get(_key_without_units(header))

    def chosen(self, options: ReadOptions) -> Chosen:
        if options.columns is None:
            return ()
        if not isinstance(options.columns, Mapping):
            raise InputError("columns must be a dict from our name to your header, as in {'quality': 'Score'}.")
        pairs = {}
        for name, header in options.columns.items():
            meaning = self.meaning(str(name))
            if meaning is None:
                raise fault(
                    "unknown-field",
                    "{option} names {name}, which is not a column of {what}.",
                    "Our name comes first, then your header. {advice}",
                    option=Option("column"),
                    name=quoted(name),
                    what=self.what,
                    advice=suggestion(str(name), self.synonyms),
                )
            pairs[meaning[0]] = "" if header is None else str(header).strip()
        return tuple(pairs.items())


@lru_cache(maxsize=64)
def not_needing(fields: Fields, names: tuple[str, ...]) -> Fields:
    """The same fields, for a table that need not have these columns."""
    return replace(fields, layouts=tuple(tuple(n for n in layout if n not in names) for layout in fields.layouts))


class Match(NamedTuple):
    found: dict[str, int]
    doubled: dict[str, list[int]]
    fits: bool
    """Whether the headers hold a layout that names fields, and every header that the user chose."""


@lru_cache(maxsize=4096)
def key(header: str) -> str:
    """The letters and digits of a header, without case or accents."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", header[:_LONGEST].casefold())))


def words(header: str) -> str:
    """A header with spaces between its words, however they were joined."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])|[_\s]+", " ", header[:_LONGEST])


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """The words and numbers of a header or a label, in lower case, without accents and with one space between them."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[^\W\d])(?=\d)|(?<=\d)(?=[^\W\d])", " ", text[:_LONGEST_QUESTION])
    letters = "".join(c for c in unicodedata.normalize("NFKD", spaced.casefold()) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", letters))


@lru_cache(maxsize=4096)
def _key_without_units(header: str) -> str:
    if header.isalpha() and header.islower():
        return key(header)
    units = rf"{_BRACKETS}|{_PER}|(?:\bin )?(?<![a-z]){CURRENCY}(?![a-z])"
    return key(re.sub(units, " ", words(header), flags=re.IGNORECASE))


def positions(headers: Sequence[str], wanted: str) -> list[int]:
    """The columns that best match a header as the user typed it."""
    for form in (str, str.casefold, key, _key_without_units):
        if (sought := form(wanted)) and (hits := [i for i, header in enumerate(headers) if form(header) == sought]):
            return hits
    return []


def chosen_positions(headers: Sequence[str], wanted: str) -> list[int]:
    """The columns that --column may mean: by their header, else by their number from 1, else by a part of it."""
    if not wanted or (hits := positions(headers, wanted)):
        return hits if wanted else []
    if re.fullmatch(r"[0-9]{1,9}", wanted):
        return [int(wanted) - 1] if 0 < int(wanted) <= len(headers) else []
    folded = [" ".join(header.casefold().split()) for header in headers]
    # A header that a message shortened can be pasted back: each … stands for what was cut.
    pieces = [piece.strip() for piece in " ".join(wanted.casefold().split()).split("…")]
    whole_words = re.compile(rf"(?<![^\W_]){re.escape(pieces[0])}(?![^\W_])")
    hits = [i for i, header in enumerate(folded) if any(pieces) and all(piece in header for piece in pieces)]
    return [i for i in hits if whole_words.search(folded[i])] or hits


@lru_cache(maxsize=256)
def match(headers: tuple[str, ...], fields: Fields, chosen: Chosen) -> Match:
    """The fields in a row of headers. The result is shared between calls: copy before changing it."""
    hits = {name: chosen_positions(headers, header) for name, header in chosen}
    complete = all(hits[name] for name, header in chosen if header)
    taken = {position for found in hits.values() for position in found}
    ranks: dict[str, dict[int, int]] = {}
    for position, header in enumerate(headers):
        meaning = fields.meaning(header) if header and position not in taken else None
        if meaning and meaning[0] not in hits:
            ranks.setdefault(meaning[0], {})[position] = meaning[1]
    for name, ranked in ranks.items():
        if name in fields.labels:
            best = min(ranked, key=lambda position: (ranked[position], len(headers[position])))
            hits[name] = [position for position in ranked if key(headers[position]) == key(headers[best])]
        else:
            hits[name] = list(ranked)
    found = {name: at[0] for name, at in hits.items() if at}
    fits = complete and any(layout and all(name in found for name in layout) for layout in fields.layouts)
    return Match(found, {name: at for name, at in hits.items() if len(at) > 1}, fits)
