"""The columns that a caller knows, and the headers that stand for them."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True, eq=False)
class Fields:
    """What to look for in a table. Make one for each kind of table, once.

    Attributes:
        what: What messages call a table that has no file name, such as "the catalog".
        synonyms: Each field's other headers, the likeliest first. Letter case, spacing, accents and units in
            brackets do not matter.
        layouts: The sets of fields that make a header row fit. With an empty set among them, a table in which no
            other layout fits is read under whatever headers it has.
        labels: The fields that hold text, not numbers.
    """

    what: str
    synonyms: Mapping[str, tuple[str, ...]]
    layouts: tuple[tuple[str, ...], ...]
    labels: tuple[str, ...] = ()
