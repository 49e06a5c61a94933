"""Keys and their values in words: `products[Pro].cost` is the cost of Pro, and a share of 0.3 is 30%."""

from collections.abc import Mapping, Sequence
from typing import Any

from tierwise.errors import InputError
from tierwise.model.demand import KINDS, kind_of
from tierwise.report import text
from tierwise.sweeps.keys import Entry, Path, key_of, path_of
from tierwise.sweeps.settings import Base
from tierwise.sweeps.values import unit_of

_WORDS = {
    "size": "Market size",
    "fixed_cost": "Fixed cost per product",
    "hassle": "Hassle cost",
    "network": "Network effect",
    "network.strength": "Network strength",
    "network.form": "Kind of network effect",
    "network.curve": "Network curve",
    "network.exponent": "Exponent of the network curve",
    "network.rate": "Steepness of the network curve",
    "network.baseline": "Value with no network",
    "network.start": "Starting network",
    "rivals": "Set of rivals",
    "prices": "Pricing",
    "method": "Search method",
    "time_limit": "Time limit in seconds",
    "max_products": "Limit on products",
    "min_network": "Smallest network allowed",
    "max_change": "Limit on price changes",
    "phases": "Limit on phases",
    "pace": "Share who decide each period",
    "paid": "Payment",
}
_OF_RIVAL = {"users": "Market share of", "reach": "Share who consider"}
_CHOICES = {
    "prices": {"given": "as in the catalog", "optimize": "optimized"},
    "method": {"paper": "as published"},
    "network.form": {
        "additive": "the same for all",
        "multiplicative": "in proportion to value",
        "per-quality": "in proportion to quality",
    },
}
_TYPED_DIGITS = 8
"""A number with more came from a range, and is shown to six."""
_MOST_CHARACTERS = 100


def label_in(base: Base, key: str) -> str:
    """As `in_words`, also for the inputs that a setting multiplies."""
    return f"Factor on {text.lowered(base.factors[key])}" if key in base.factors else in_words(key, base.keys)


def in_words(key: str, market: Mapping[str, Any]) -> str:
    """For any key of a market, an option or a product. The `Market.to_dict()` gives rivals their names.

    Each key has words of its own, which fit after "the".
    """
    match path_of(key):
        case ("products", Entry(name), str(column)):
            return f"{_plain((column,))} of {name}"
        case ("rivals", Entry() as entry, *rest):
            return _of_rival(market, entry, tuple(rest))
        case (str(kind),) if kind in KINDS and kind_of(kind).is_table:
            return f"Table of {kind}"
        case (str(kind), *rest) if kind in KINDS:
            return kind_of(kind).key_label(key_of(tuple(rest))) or _plain((kind, *rest))
        case path:
            return _WORDS.get(key_of(path)) or _plain(path)


def _of_rival(market: Mapping[str, Any], entry: Entry, path: Path) -> str:
    rival = _entry(market.get("rivals"), entry)
    name = rival.get("name") or f"rival {entry.text}"
    match path:
        case ("name",):
            return f"Name of rival {entry.text}"
        case ("products", Entry(number), "name"):
            return f"Name of product {number} ({name})"
        case ("products", Entry() as inner, str(field)):
            product = _entry(rival.get("products"), inner).get("name") or f"product {inner.text}"
            return f"{field.capitalize()} of {product}" + ("" if name in product else f" ({name})")
    return f"{_OF_RIVAL.get(key_of(path)) or (_plain(path) or 'Offer') + ' of'} {name}"


def _entry(entries: Any, entry: Entry) -> Mapping[str, Any]:
    """Empty where the market lacks it, as when another scenario's market has more rivals."""
    try:
        found: Mapping[str, Any] = entries[entry.place([one.get("name") for one in entries or ()], "market")]
    except InputError:
        return {}
    return found


def _plain(path: Path) -> str:
    return " ".join(part.text if isinstance(part, Entry) else part.replace("_", " ") for part in path).capitalize()


def value_in_words(key: str, value: Any) -> str:
    """For a value as JSON holds it. The result is safe to print."""
    words = _value(key, value)
    return text.safe(words if len(words) <= _MOST_CHARACTERS else words[: _MOST_CHARACTERS - 1] + "…")


def _value(key: str, value: Any) -> str:
    if value is None:
        return "none"
    if isinstance(value, str | bool):
        return _CHOICES.get(key, {}).get(str(value), str(value))
    if isinstance(value, Mapping):
        return ", ".join(_part(f"{key}.{name}", name, one) for name, one in value.items())
    if isinstance(value, Sequence):
        return " / ".join(_value(key, one) for one in value) or "none"
    return f"{_number(100 * value)}%" if is_share(key) else _number(value)


def _part(key: str, name: str, value: Any) -> str:
    """Of a whole section. A word says what it is, and a number needs its name."""
    return _value(key, value) if isinstance(value, str) else f"{_plain((name,)).lower()} {_value(key, value)}"


def is_share(key: str) -> bool:
    """A weight may be typed as a share, but only its ratio to the others counts."""
    return unit_of(key).is_share and not key.endswith("weight")


def _number(value: float) -> str:
    if isinstance(value, int):
        return f"{value:,}"
    typed = float(f"{value:.{_TYPED_DIGITS}g}") == float(f"{value:.13g}") and abs(value) < 10**_TYPED_DIGITS
    return f"{value:,.{_TYPED_DIGITS}g}" if typed else text.number(value)
