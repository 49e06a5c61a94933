"""The files that `fit` and `calibrate` write: a market, and the tables that go with it."""

import json
import textwrap
from collections.abc import Iterable
from typing import Any

from tierwise.tables.problems import printable

ENDINGS = {"--out": (".toml", ".json"), "--out-catalog": (".csv",), "--out-books": (".csv",)}


def market_file(keys: dict[str, Any], remarks: Iterable[str], suffix: str) -> bytes:
    """JSON if the suffix says so. In TOML the remarks travel as comments, for whoever gets the file next."""
    import tomli_w

    if suffix == ".json":
        return f"{json.dumps(keys, indent=2)}\n".encode()
    lines = (line for one in remarks for line in textwrap.wrap(printable(one, 1000), 100, break_on_hyphens=False))
    return ("".join(f"# {line}\n" for line in lines) + "\n" + tomli_w.dumps(keys)).encode()
