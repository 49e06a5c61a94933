"""What a user can say about a table when the file itself does not."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class ReadOptions:
    sheet: str | int | None = None
    """A workbook's sheet, by name or by number from 1."""
    columns: Mapping[str, str] | None = None
    """Our name for a column, to its header in the table: `{"quality": "Score"}`."""
    decimal: str | None = None
    """The decimal mark, "." or ","."""
    encoding: str | None = None
    """The encoding of a text file that has no byte-order mark."""
    constants: Mapping[str, float] | None = None
    """One value for every row, by our name for a column that the table lacks."""

    def for_another_table(self) -> "ReadOptions":
        """A sheet and the columns belong to one table. The way of writing holds for all of a user's files."""
        return ReadOptions(decimal=self.decimal, encoding=self.encoding)


DEFAULTS = ReadOptions()
