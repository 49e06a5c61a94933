"""What is varied, in words: `products[Pro].cost` is the cost of Pro."""

from collections.abc import Mapping
from typing import Any

from tierwise.analysis.sweeps.keys import Entry, Path, key_of, path_of

_WORDS = {
    "size": "Market size",
    "valuation": "Willingness to pay",
    "valuation.distribution": "Shape of valuations",
    "valuation.median": "Median valuation",
    "valuation.mean": "Mean valuation",
    "valuation.low": "Lowest valuation",
    "valuation.high": "Highest valuation",
    "valuation.sigma": "Spread of customers",
    "valuation.sd": "Spread of customers (sd)",
    "network": "Network effect",
    "network.start": "Starting network",
    "max_products": "Most products",
    "min_network": "Least network",
    "max_change": "Largest price change",
}
_OF_RIVAL = {"users": "Network"}


def in_words(key: str, market: Mapping[str, Any]) -> str:
    """For a key that was checked against this `Market.to_dict()`. Each key has words of its own."""
    match path_of(key):
        case ("products", Entry(name), str(column)):
            return f"{_plain((column,))} of {name}"
        case ("rivals", Entry() as entry, *rest, str(field)):
            rival = owner = _entry(market["rivals"], entry)
            if rest and isinstance(rest[-1], Entry):
                owner = _entry(rival["products"], rest[-1])
            whose = f" ({rival['name']})" * (rival["name"] not in owner["name"])
            return f"{_OF_RIVAL.get(field, field.capitalize())} of {owner['name']}{whose}"
        case ("valuation", "segments", Entry(number), *rest) if rest:
            return f"{_plain(tuple(rest))} of segment {number}"
        case path:
            return _WORDS.get(key_of(path)) or _plain(path)


def _entry(entries: list[dict[str, Any]], entry: Entry) -> dict[str, Any]:
    return entries[entry.place([one["name"] for one in entries], "market")]


def _plain(path: Path) -> str:
    return " ".join(part.text if isinstance(part, Entry) else part.replace("_", " ") for part in path).capitalize()
