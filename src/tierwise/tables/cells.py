"""Cells of any type, as text, as JSON values, as yes or no, or as empty."""

import datetime
import math
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from tierwise.core.arrays import Flags, Ints

Cells: TypeAlias = NDArray[Any] | list[Any]
"""A column. Text files give arrays of `TEXT`, stripped, which take a quarter of the memory of Python strings."""

TEXT = np.dtypes.StringDType()
UNCALCULATED = "#NOT CALCULATED"
"""Stands for a formula that was saved without a result."""

_YES = (
    "yes y x 1 true t ja j oui si sí sì sim tak ano да wahr vrai verdadero verdadeiro vero waar ✓ ✔ ✅ ☑ required must"
)
_NO = "no n 0 false f nein nee nej non não nao nie ne нет falsch faux falso onwaar - – ☐ ❌ optional"
# Left out, since people use them for either answer: o, ✗ and ✘.
_MEANINGS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)


@dataclass(frozen=True)
class Percent:
    """A workbook's number that is shown as a percentage. It is no plain number, just as the text 30% is none."""

    share: float

    def __str__(self) -> str:
        return f"{self.share * 100:.12g}%"


def widened(number: Any) -> float:
    """The number as it was written. A float32 holds 39.99 as 39.9900017, but prints it as 39.99."""
    return float(str(number) if isinstance(number, np.float32 | np.float16) else number)


def widened_array(cells: NDArray[Any]) -> NDArray[Any]:
    """The same for an array. Any other than one of short floats is returned as it is."""
    if cells.dtype.kind != "f" or cells.dtype.itemsize >= 8:
        return cells
    distinct, index = np.unique(cells, return_inverse=True)
    return np.array([widened(number) for number in distinct], dtype=float)[index]


def is_text(cells: Cells) -> bool:
    return isinstance(cells, np.ndarray) and cells.dtype.kind == "T"


def as_list(cells: Cells) -> list[Any]:
    return cells if isinstance(cells, list) else cells.tolist()


def objects(cells: list[Any]) -> NDArray[Any]:
    return np.fromiter(cells, dtype=object, count=len(cells))


def is_number(cell: object) -> bool:
    return isinstance(cell, Real | Decimal) and not isinstance(cell, bool)


def is_empty(cell: object) -> bool:
    if isinstance(cell, str):
        return not cell.strip()
    if isinstance(cell, float | np.floating):
        return math.isnan(cell)
    return cell is None or type(cell).__name__ in ("NAType", "NaTType")  # pandas, which must not be imported


def empties(cells: Cells) -> Flags:
    if isinstance(cells, np.ndarray) and cells.dtype.kind in "Tfiub":
        flags: Flags = cells == "" if is_text(cells) else cells != cells
        return flags
    return np.fromiter(map(is_empty, as_list(cells)), dtype=bool, count=len(cells))


def cell_text(cell: object) -> str:
    """The cell as its owner sees it: a workbook holds the name 7 as 7.0."""
    if isinstance(cell, str):
        text = cell.strip()
        # Half of a surrogate pair cannot be printed or saved, and macOS keeps accents apart from their letters.
        return text if text.isascii() else unicodedata.normalize("NFC", text.encode(errors="replace").decode())
    if is_empty(cell):
        return ""
    if isinstance(cell, float):
        return repr(float(cell)).removesuffix(".0")
    if isinstance(cell, bytes):
        return cell.decode(errors="replace").strip()
    if isinstance(cell, datetime.datetime):
        return str(cell).removesuffix(" 00:00:00")
    try:
        return str(cell)
    except ValueError:
        return "a number too long to show"


def texts(cells: Cells) -> list[str]:
    listed = as_list(cells)
    try:
        joined = "\n".join(listed)
        if joined.isascii() or (joined.encode() and unicodedata.is_normalized("NFC", joined)):
            return listed if is_text(cells) else list(map(str.strip, listed))
    except (TypeError, UnicodeError):
        pass
    return list(map(cell_text, listed))


class Labels(NamedTuple):
    """A column with few distinct cells, each of which need be understood only once."""

    values: list[str]
    codes: Ints
    """Each row's place in `values`."""

    def each(self, meaning: Callable[[str], Any], kind: type = bool) -> NDArray[Any]:
        """The meaning of each row's cell."""
        return np.array(list(map(meaning, self.values)), dtype=kind)[self.codes]


def labels_of(cells: list[str]) -> Labels:
    """In the order in which they first appear."""
    places = {cell: place for place, cell in enumerate(dict.fromkeys(cells))}
    return Labels(list(places), np.fromiter(map(places.__getitem__, cells), np.intp, len(cells)))


def json_cell(cell: object) -> str | float | bool | None:
    """The cell as strict JSON can hold it."""
    if isinstance(cell, np.number | np.bool_):
        cell = widened(cell) if isinstance(cell, np.floating) else cell.item()
    elif isinstance(cell, Percent):
        cell = cell.share
    if isinstance(cell, str):
        return cell if cell.isascii() else cell.encode(errors="replace").decode()
    if (isinstance(cell, int) and cell.bit_length() < 1000) or (isinstance(cell, float) and math.isfinite(cell)):
        return cell
    return None if is_empty(cell) else cell_text(cell)


def json_cells(cells: Cells) -> NDArray[Any]:
    """An array whose `tolist()` strict JSON can hold. It is the column itself where that is already so."""
    if isinstance(cells, np.ndarray):
        kind = cells.dtype.kind
        if kind in "Tiub" or (cells.dtype == np.float64 and np.isfinite(cells).all()):
            return cells
    return objects(list(map(json_cell, as_list(cells))))


def yes_or_no(text: str) -> bool | None:
    """As people and spreadsheets in several languages spell them."""
    word = text.lower().rstrip(".!\ufe0f")
    return _MEANINGS.get(word[0] if word in ("1.0", "0.0", "1,0", "0,0", "1.00", "0.00", "1,00", "0,00") else word)
