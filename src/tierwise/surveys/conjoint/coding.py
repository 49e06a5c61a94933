"""The attributes in a table of choices, which may be words, numbers, level codes, dummies or effects codes."""

import re
import unicodedata
from typing import NamedTuple

import numpy as np

from tierwise.core.arrays import Flags, Floats
from tierwise.demand.respondents.table import spelling
from tierwise.surveys.conjoint.study import Attribute, group_name, level_name
from tierwise.tables.cells import yes_or_no
from tierwise.tables.fields import plain
from tierwise.tables.read import Table

MOST_LEVELS = 30
FEW_AMOUNTS = 8
"""An amount that takes no more values than this may instead have a worth for each."""
SURELY_MET = 10
"""Two levels that a random design would show together so often, and that never met, were kept apart on purpose."""
_RARE = 3
"""A level that is shown less often than this, where the others are shown many times, is a slip."""
_UNITS = re.compile(
    r"\b(?:years?|months?|weeks?|days?|hours?|minutes?|seats?|users?|devices?|screens?|[gmt]b|kg|number|count|stars?)\b"
)


class Coded(NamedTuple):
    attribute: Attribute
    shown: Floats
    """For each product shown, 0 or 1 for each level, or its amount."""
    positions: list[int]
    """Of its columns in the table."""


def are_codes(values: Floats) -> bool:
    """Whether the distinct values are 1, 2, 3 and so on."""
    return len(values) > 1 and np.array_equal(values, np.arange(1, len(values) + 1))


def as_levels(name: str, cells: Floats, positions: list[int]) -> Coded:
    levels = np.unique(cells)
    attribute = Attribute(name, tuple(level_name(name, level) for level in levels.tolist()))
    return Coded(attribute, 1.0 * (cells[:, None] == levels), positions)


def coded_attributes(table: Table, positions: list[int], products: Flags) -> list[Coded]:
    """Those in these columns, over the rows that show `products`. A column of too many different words is none."""
    found, signs = [], {}
    for at in positions:
        name, texts = table.headers[at], table.text(at)[products]
        meanings = {text: yes_or_no(text) if text else False for text in set(texts)}
        if set(meanings.values()) == {True, False}:
            signs[at] = np.array([meanings[text] for text in texts], dtype=float)
        elif _holds_levels(table, at, products):
            found += _words(table, at, products)
        else:
            numbers = table.numbers(at, empty=True)
            table.reject(at, np.isnan(numbers) & products & table.empty(at), "must say what this option had")
            table.check()
            numbers = numbers[products]
            values = np.unique(numbers)
            if np.isin(numbers[~_are_rare(numbers)], (-1, 0, 1)).all() and len(values) <= FEW_AMOUNTS:
                _reject_rare(table, at, products, numbers)
            if np.isin(values, (-1, 0, 1)).all():
                signs[at] = numbers
            elif are_codes(values) and len(values) <= MOST_LEVELS and not _UNITS.search(plain(name)):
                found.append(as_levels(name, numbers, [at]))
            else:
                shown = values[np.unique(np.linspace(0, len(values) - 1, FEW_AMOUNTS).round().astype(int))]
                found.append(Coded(Attribute(name, (name,), tuple(shown.tolist())), numbers[:, None], [at]))
    found += [_from_signs(table, group, np.column_stack([signs[at] for at in group])) for group in _groups(signs)]
    return sorted(found, key=lambda one: one.positions)


def _holds_levels(table: Table, at: int, products: Flags) -> bool:
    """Words do, and so do a few numbers beside a word that is often shown, such as 10, 100 and "unlimited"."""
    words = np.isnan(table.glance(at)) & ~table.empty(at)
    return bool(words[products].mean() > 1 / MOST_LEVELS)


def _are_rare(cells: Floats) -> Flags:
    _, kind, counts = np.unique(cells, return_inverse=True, return_counts=True)
    return np.asarray(counts[kind] < min(_RARE, counts.max() / SURELY_MET))


def _reject_rare(table: Table, at: int, products: Flags, cells: Floats) -> None:
    rare = np.zeros(len(table), dtype=bool)
    rare[products] = _are_rare(cells)
    table.reject(at, rare, "must be one of the levels that the other rows show")
    table.check()


def _words(table: Table, at: int, products: Flags) -> list[Coded]:
    name, texts = table.headers[at], table.text(at)[products].tolist()
    keys = [spelling(unicodedata.normalize("NFKC", text)).rstrip(".") or "none" for text in texts]
    levels, firsts, index = np.unique(keys, return_index=True, return_inverse=True)
    if not 1 < len(levels) <= MOST_LEVELS:
        return []
    _reject_rare(table, at, products, 1.0 * index)
    attribute = Attribute(name, tuple(level_name(name, texts[first] or "none") for first in firsts))
    return [Coded(attribute, np.eye(len(levels))[index], [at])]


def _groups(signs: dict[int, Floats]) -> list[list[int]]:
    """The columns of -1, 0 and 1, with those that code one attribute together."""
    groups: list[list[int]] = []
    for at, column in signs.items():
        home = next((group for group in reversed(groups) if _belongs(column, [signs[one] for one in group])), None)
        if home is None:
            groups.append([at])
        else:
            home.append(at)
    return groups


def _belongs(column: Floats, group: list[Floats]) -> bool:
    """Levels of one attribute never meet, and effects codes mark the omitted level with -1 in every column."""
    has, others = column == 1, (np.array(group) == 1).any(axis=0)
    if (has & others).any() or not np.array_equal(column == -1, group[0] == -1):
        return False
    return bool((column == -1).any() or has.sum() * others.mean() >= SURELY_MET / 2 or (has | others).all())


def _from_signs(table: Table, positions: list[int], signs: Floats) -> Coded:
    headers, shown = [table.headers[at] for at in positions], 1.0 * (signs == 1)
    if len(headers) == 1:
        if len(np.unique(signs)) == 3:
            return Coded(Attribute(headers[0], (headers[0],), (-1.0, 0.0, 1.0)), signs, positions)
        return Coded(Attribute(headers[0], (headers[0],)), 1.0 * (signs == signs.max()), positions)
    name, omitted = group_name(headers), 1 - shown.sum(axis=1)
    if not omitted.any():
        return Coded(Attribute(name, tuple(headers)), shown, positions)
    attribute = Attribute(name, (*headers, level_name(name, "other")), zero="mean" if signs.min() < 0 else "last")
    return Coded(attribute, np.column_stack([shown, omitted]), positions)
