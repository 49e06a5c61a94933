"""The files that `fit` and `calibrate` write: a market, and the tables that go with it."""

import json
import os
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from tierwise.cli.present.outputs import Output, check_outputs
from tierwise.errors import InputError
from tierwise.tables.csv_out import csv_file
from tierwise.tables.problems import printable

_ENDINGS = {"--out": (".toml", ".json"), "--out-catalog": (".csv",), "--out-books": (".csv",)}


def check_files(paths: Mapping[str, str | None], inputs: Sequence[object]) -> None:
    """As `check_outputs`, and refuse an ending that promises another format."""
    for flag, path in paths.items():
        if path is not None and flag in _ENDINGS and os.path.splitext(path)[1].lower() not in (*_ENDINGS[flag], ""):
            raise InputError(f"{flag} writes a {' or '.join(_ENDINGS[flag])} file, not {path!r}. Change the ending.")
    check_outputs(paths, inputs)


def table_output(path: str | None, table: Any, inputs: Sequence[object], advice: str = "") -> Output:
    """`table` is a dict of columns, or a dict for each row."""
    from tierwise.files.output import write_atomic

    return Output(path, lambda path: write_atomic(path, csv_file(table), inputs), advice)


def market_output(
    path: str | None, keys: dict[str, Any], remarks: Iterable[str], inputs: Sequence[object], advice: str = ""
) -> Output:
    """JSON if the path says so. In TOML the remarks travel as comments, for whoever gets the file next."""
    import tomli_w

    from tierwise.files.output import write_atomic

    def content(path: str) -> str:
        if path.lower().endswith(".json"):
            return f"{json.dumps(keys, indent=2)}\n"
        lines = (line for one in remarks for line in textwrap.wrap(printable(one, 1000), 100, break_on_hyphens=False))
        return "".join(f"# {line}\n" for line in lines) + "\n" + tomli_w.dumps(keys)

    return Output(path, lambda path: write_atomic(path, content(path).encode(), inputs), advice)
