"""Read a column of what respondents would pay, whether they gave numbers, bands or words."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from tierwise.core.arrays import Flags, Floats
from tierwise.core.messages import Aside, Option
from tierwise.surveys.reading.cells.typed import Typed, typed_amount
from tierwise.surveys.reading.cells.words import is_no_answer
from tierwise.tables.cells import cell_text
from tierwise.tables.numbers.periods import periods_in
from tierwise.tables.problems import quoted
from tierwise.tables.read import Table

_EXAMPLES = 4


class Bounds(NamedTuple):
    """Equal ends are an exact amount, an infinite `high` is an open end, and NaN is no answer."""

    low: Floats
    high: Floats


def numbers(table: Table, column: str | int, *, empty: bool, percent: bool = False) -> Floats:
    """Numbers of 0 or more. With `empty`, NaN where there is none."""
    blank = {text.lower() for text in _words(table, column).values() if is_no_answer(text, of_amount=True)}
    values = table.numbers(column, empty=empty, blank=blank, percent=percent)
    values = np.where(np.isfinite(values), values, np.nan)
    advice = Aside(" (declare a code for no answer with {})", Option("missing")) if empty else ""
    table.reject(column, values < 0, "must be 0 or more" + advice)
    table.reject(column, (values > 1e15) | ((values > 0) & (values < 1e-15)), "must be from 1e-15 to 1e15")
    return values


def _words(table: Table, column: str | int) -> dict[int, str]:
    """The cells that hold something other than a number, by index."""
    at = np.flatnonzero(~np.isfinite(table.glance(column)) & ~table.empty(column)).tolist()
    texts = table.strings(column) if at else []
    return {index: texts[index] for index in at}


def bounds(table: Table, position: int, skip: Flags) -> Bounds:
    """The amounts in a column. The cells to `skip` are no answer, whatever they hold."""
    words = _words(table, position)
    typed = {index: said for index, text in words.items() if not skip[index] and (said := typed_amount(text))}
    if not typed and not skip.any():
        values = numbers(table, position, empty=True)
        return Bounds(values, values)
    cells = [None if skipped else cell for cell, skipped in zip(table.raw(position), skip.tolist(), strict=True)]
    for index, said in typed.items():
        cells[index] = said.numbers[0]
    ranged = [index for index, said in typed.items() if said.form == "range"]
    cells += [typed[index].numbers[1] for index in ranged]
    rows = np.append(np.arange(len(table)), ranged).astype(np.intp)
    values = numbers(table.rewritten(position, cells, rows), position, empty=True)
    low, high = values[: len(table)].copy(), values[: len(table)].copy()
    high[ranged] = values[len(table) :]
    # Among bands "up to 10" is the lowest band. Among amounts it answers "what is the most that you would pay?".
    forms = Counter(said.form for said in typed.values())
    among_bands = 2 * (forms["range"] + forms["under"] + forms["over"]) > np.isfinite(low).sum() - forms["up to"]
    for index, said in typed.items():
        if said.form == "under" or (said.form == "up to" and among_bands):
            low[index] = 0.0
        elif said.form == "over":
            high[index] = np.inf
    table.reject(position, high < low, "must give the lower end of a range first")
    _one_period(table, position, typed)
    if typed:
        table.notes.append(_note(table, position, {index: words[index] for index in typed}, Bounds(low, high)))
    return Bounds(low, high)


def _one_period(table: Table, position: int, typed: dict[int, Typed]) -> None:
    """Nothing is converted, so every period that is named must be the question's, or else the most frequent one."""
    named = Counter(said.period for said in typed.values() if said.period)
    if named:
        asked = periods_in(table.headers[position])
        usual = asked[0] if len(asked) == 1 else named.most_common(1)[0][0]
        other = np.zeros(len(table), dtype=bool)
        other[[index for index, said in typed.items() if said.period not in (None, usual)]] = True
        table.reject(position, other, f"must be for the same period as the other answers ({usual})")


def _note(table: Table, position: int, words: dict[int, str], read: Bounds) -> str:
    firsts = {text: index for index, text in reversed(words.items())}
    # One example of each kind of reading comes first.
    kinds = {(read.low[at] == 0, read.low[at] == read.high[at], read.high[at] == np.inf): at for at in firsts.values()}
    shown = sorted(list(dict.fromkeys([*kinds.values(), *sorted(firsts.values())]))[:_EXAMPLES])
    examples = ", ".join(f"{quoted(words[at])} as {_spelt(read.low[at], read.high[at])}" for at in shown)
    more = ", …" if len(firsts) > len(shown) else "."
    return (
        f"{table.source}, column {table.listed([position])}: read {len(words):,} answer(s) in words: {examples}{more}"
    )


def _spelt(low: float, high: float) -> str:
    if np.isinf(high):
        return f"{cell_text(float(low))} or more"
    return cell_text(float(low)) if low == high else f"{cell_text(float(low))} to {cell_text(float(high))}"
