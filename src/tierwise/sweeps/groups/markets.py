"""The market of each group in a batch."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from tierwise.core.messages import message_of
from tierwise.errors import InputError
from tierwise.files.markets import load_market
from tierwise.model.market import Market
from tierwise.sweeps.groups.catalogs import Key
from tierwise.sweeps.settings import WORDS, Base, full_names
from tierwise.tables.cells import cell_text
from tierwise.tables.fields import Fields
from tierwise.tables.options import ReadOptions
from tierwise.tables.problems import listed, quoted
from tierwise.tables.read import Table, read_table
from tierwise.tables.source import is_file


class GroupMarket(NamedTuple):
    base: Base | None = None
    """None stands for the batch's common market."""
    settings: dict[str, Any] | None = None
    problem: str | None = None


class GroupMarkets:
    """`source` is a table with a row for each group, or a dict from group to market. Raises InputError."""

    def __init__(self, source: Any, by: Sequence[str], common: Base | None, options: ReadOptions) -> None:
        self.markets: dict[Key, GroupMarket] = {}
        self.files: dict[str, GroupMarket] = {}
        self.loaded: list[Market] = []
        self.notes: list[str] = []
        self._name, self._parts = "markets", list(range(len(by)))
        if isinstance(source, Mapping) and all(map(_is_market, source.values())):
            self._read_dict(source, by)
        else:
            fields = Fields("markets", dict.fromkeys(by, ()), tuple((name,) for name in by), tuple(by))
            table = read_table(source, fields, options.for_another_table())
            folder = os.path.dirname(source) if isinstance(source, str | os.PathLike) else ""
            self._read_table(table, by, common, folder)

    def _read_dict(self, source: Mapping[Any, Any], by: Sequence[str]) -> None:
        for group, market in source.items():
            key = tuple(map(cell_text, group if isinstance(group, tuple) else [group]))
            if len(key) != len(by):
                raise InputError(f"markets: the key {quoted(group)} must have one value for each of {listed(by)}.")
            self._add(key, self._load(market))

    def _read_table(self, table: Table, by: Sequence[str], common: Base | None, folder: str) -> None:
        self._name, self._parts = table.source, [part for part, name in enumerate(by) if name in table]
        named = [at for at in table.others() if table.headers[at].strip().lower() == "market"][:1]
        positions = [at for at in table.others() if at not in named]
        keys = full_names([table.headers[at] for at in positions], None if named else common, table.source)
        columns = {
            key: table.strings(at) if key.endswith(WORDS) else table.numbers(at, empty=True).tolist()
            for key, at in zip(keys, positions, strict=True)
        }
        table.check()
        self.notes += table.notes
        files = table.strings(named[0]) if named else [""] * len(table)
        for row, key in enumerate(zip(*(table.strings(by[part]) for part in self._parts), strict=True)):
            own = self._load(os.path.join(folder, os.path.expanduser(files[row]))) if files[row] else GroupMarket()
            cells = {name: column[row] for name, column in columns.items()}
            # NaN, which is unequal to itself, is an empty cell.
            self._add(
                key, own._replace(settings={name: one for name, one in cells.items() if one == one and one != ""})
            )

    def _load(self, market: Any) -> GroupMarket:
        path = os.fspath(market) if isinstance(market, str | os.PathLike) else None
        with suppress(KeyError):
            return self.files[path or ""]
        try:
            self.loaded.append(load_market(market, paths=True))
            loaded = GroupMarket(Base.of(self.loaded[-1]))
        except InputError as error:
            loaded = GroupMarket(problem=message_of(error))
        if path:
            self.files[path] = loaded
        return loaded

    def _add(self, key: Key, market: GroupMarket) -> None:
        if key in self.markets:
            raise InputError(f"{self._name} has the group {listed(key)} twice. Keep one.")
        self.markets[key] = market

    def _own(self, key: Key) -> Key:
        return tuple(key[part] for part in self._parts)

    def of(self, key: Key) -> GroupMarket:
        """A group that is not listed fails: it may be misspelt, and the common market would hide that."""
        own = self._own(key)
        return self.markets.get(own) or GroupMarket(problem=f"{self._name} has no group {listed(own)}. Add it.")

    def unused(self, keys: Sequence[Key]) -> list[str]:
        used = set(map(self._own, keys))
        spare = [" / ".join(key) for key in self.markets if key not in used]
        return [f"{self._name} has groups that the catalog lacks: {listed(spare, 5)}."] if spare else []

    def content(self) -> list[Any]:
        return [self._parts, sorted(self.markets.items())]


def _is_market(value: Any) -> bool:
    return isinstance(value, Market | Mapping) or is_file(value)
