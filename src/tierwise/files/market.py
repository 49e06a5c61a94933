"""Read and write market files."""

import json
import tomllib
from collections.abc import Iterable, Mapping
from typing import Any

from tierwise.errors import InputError
from tierwise.files import limits
from tierwise.files.output import Target, write_atomic
from tierwise.files.source import fetch, is_file
from tierwise.model.market import Market, parse_market


def load_market(source: Any) -> Market:
    """The market in a TOML or JSON file, an `Upload` or a dict. A `Market` passes through."""
    if isinstance(source, Market):
        return source
    if isinstance(source, Mapping):
        return parse_market(source)
    if not is_file(source):
        raise InputError(f"A market is a path, a dict or a tierwise.Market, not {type(source).__name__}.")
    file = fetch(source, limits.MARKET_BYTES)
    text = file.data.decode("utf-8-sig")
    return parse_market(json.loads(text) if text.lstrip().startswith("{") else tomllib.loads(text), file.name)


def market_toml(market: Market) -> str:
    import tomli_w

    try:
        return tomli_w.dumps(market.to_dict())
    except TypeError:
        raise InputError(
            "This market holds a Python function or a SciPy distribution, which a file cannot. "
            "Use a built-in distribution and curve to save it."
        ) from None


def write_market(market: Market, path: Target, inputs: Iterable[object] = ()) -> None:
    write_atomic(path, market_toml(market).encode(), inputs)
