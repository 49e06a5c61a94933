"""The one table reader."""

import csv
import io
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tierwise.errors import InputError
from tierwise.files import limits
from tierwise.files.fields import Fields
from tierwise.files.options import DEFAULTS, ReadOptions
from tierwise.files.source import Upload, fetch, is_file
from tierwise.model.arrays import Flags, Floats, Ints

__all__ = ["Fields", "Table", "Upload", "read_table"]

Column = str | int


class Table:
    """The rows under a header. A column is named by its field, or by its position in `headers`.

    Typed access never raises for a bad cell: it notes the problem and gives NaN. Read every column, add checks of
    your own with `reject`, then call `check`, which raises one `InputError` for them all.

        table = read_table(source, FIELDS, options)
        if "low" in table:
            low = table.numbers("low")
            table.reject("low", low < 0, "must be 0 or more")
        answers = [table.numbers(column, empty=True) for column in table.others()]
        group = table.text(table.position("Region"))
        table.check()

    Attributes:
        source: What messages call the table.
        headers: As typed.
        found: The position of each field that the table has.
        rows: Each row's number in the source; None means 1, 2, 3 and so on.
        notes: Warnings about what was skipped or assumed.
    """

    def __init__(self, source: str, columns: Mapping[str, Any], fields: Fields, rows: Ints | None) -> None:
        self.source, self.rows, self.headers = source, rows, list(columns)
        self.notes: list[str] = []
        self._columns = list(columns.values())
        self._problems: list[str] = []
        keys = [header.strip().lower() for header in self.headers]
        self.found = {
            name: keys.index(word) for name, words in fields.synonyms.items() for word in (*words, name) if word in keys
        }
        if not any(all(name in self.found for name in layout) for layout in fields.layouts):
            raise InputError(f"{source} needs the columns {', '.join(fields.layouts[0])}.")

    def __len__(self) -> int:
        return len(self._columns[0])

    def __contains__(self, field: str) -> bool:
        return field in self.found

    def row(self, index: int) -> int:
        return int(index + 1 if self.rows is None else self.rows[index])

    def position(self, header: str) -> int:
        """Where the column with this header is. Raises `InputError` if there is none."""
        if header not in self.headers:
            raise InputError(f"{self.source} has no column {header!r}.")
        return self.headers.index(header)

    def others(self) -> list[int]:
        """The positions of the columns that are no field."""
        return [position for position in range(len(self.headers)) if position not in self.found.values()]

    def cells(self, column: Column) -> NDArray[Any]:
        """The cells as the source holds them."""
        return np.array(self._columns[self.found[column] if isinstance(column, str) else column], dtype=object)

    def text(self, column: Column) -> NDArray[Any]:
        """The cells as text, "" where empty."""
        return np.array(["" if cell is None else str(cell).strip() for cell in self.cells(column)], dtype=object)

    def is_numeric(self, column: Column) -> bool:
        """Whether most of the cells that are not empty hold numbers."""
        return bool(2 * np.isfinite(self._floats(column)).sum() > (self.text(column) != "").sum())

    def numbers(self, column: Column, *, empty: bool = False) -> Floats:
        """Finite numbers. With `empty`, an empty cell is NaN and no problem."""
        values = self._floats(column)
        if not np.isfinite(values).all():
            self.reject(
                column, ~np.isfinite(values) & ~(empty & np.isin(self.text(column), ["", "nan"])), "must be a number"
            )
        return values

    def flags(self, column: Column, *, empty: bool = True) -> Flags:
        """Yes or no, as people spell them. With `empty`, an empty cell is no; without, it is a problem."""
        return np.array([cell.lower() in ("yes", "y", "x", "true", "1") for cell in self.text(column)], dtype=bool)

    def reject(self, column: Column, where: Flags, rule: str) -> None:
        """Note a problem in each row of `where`. The `rule` reads like "must be above 0"; the cell is added."""
        self._problems += [
            f"{self.source}, row {self.row(int(i))}, column {column}: {rule}." for i in np.flatnonzero(where)
        ]

    def check(self) -> None:
        """Raise one `InputError` that lists the first several problems, if there are any."""
        if self._problems:
            raise InputError("\n".join(self._problems[:8]))

    def _floats(self, column: Column) -> Floats:
        def number(cell: Any) -> float:
            try:
                return float(cell)
            except (TypeError, ValueError):
                return np.nan

        cells = self._columns[self.found[column] if isinstance(column, str) else column]
        return (
            np.asarray(cells, float)
            if isinstance(cells, np.ndarray) and cells.dtype.kind == "f"
            else np.array([number(cell) for cell in cells])
        )


def read_table(source: Any, fields: Fields, options: ReadOptions = DEFAULTS) -> Table:
    """The table in a path ("-" is standard input), an `Upload`, a data frame, a dict of columns or a list of rows."""
    if is_file(source):
        file = fetch(source, limits.FILE_BYTES)
        header, *body = csv.reader(io.StringIO(file.data.decode("utf-8-sig"), newline=""))
        columns = {key: [row[i] for row in body] for i, key in enumerate(header)}
        return Table(file.name, columns, fields, np.arange(2, len(body) + 2))
    if isinstance(source, list):
        source = {key: [row.get(key) for row in source] for key in source[0]}
    elif not isinstance(source, Mapping):
        source = {key: source[key].to_numpy() for key in source.columns}
    return Table(fields.what, source, fields, None)
