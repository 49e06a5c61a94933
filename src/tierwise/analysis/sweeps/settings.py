"""Market keys and options by their full names, such as `network.strength`, and a market with some of them changed."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import fields, replace
from difflib import get_close_matches
from typing import Any

from tierwise.errors import InputError, suggestion
from tierwise.model.market import Market, parse_market
from tierwise.model.sections.network import CURVES, Network
from tierwise.model.sections.schema import tidy
from tierwise.model.sections.valuations import FAMILIES
from tierwise.solvers.options import Options

OPTIONS = tuple(field.name for field in fields(Options))
WORDS = ("distribution", "form", "curve", "prices", "method")
"""The last parts of the keys that hold words, not numbers."""

_ANY_FAMILY = list(dict.fromkeys(key for family in FAMILIES.values() for key in family.model_fields))


def full_names(typed: Iterable[object], market: Mapping[str, Any] | None, what: str) -> list[str]:
    """The keys as they are spelt in results. Without a `market`, those of any distribution pass. Raises InputError."""
    names = [_spelt(str(key)) for key in typed]
    known = ["size", "fixed_cost", "valuation", "network", *(f"network.{key}" for key in Network.model_fields)]
    known += [*_valuation_keys("valuation", (market or {}).get("valuation"), names), *OPTIONS]
    for position, name in enumerate(names):
        if name not in known:
            raise InputError(f"{what}: {name!r} is not a key of this market, nor an option. {_advice(name, known)}")
        for other in names[:position]:
            short, long = sorted((name, other), key=len)
            if long == short or long.startswith((f"{short}.", f"{short}[")):
                clash = f"{name!r} is given twice" if long == short else f"{long!r} is part of {short!r}"
                raise InputError(f"{what}: {clash}. Keep one.")
    return names


def _spelt(key: str) -> str:
    key = re.sub(r"[-\s]+", "_", key.strip().lstrip("-").lower())
    return re.sub(r"\.(\d+)(?=\.|$)", r"[\1]", key)


def _valuation_keys(prefix: str, section: Any, names: Collection[str]) -> Iterator[str]:
    if section is None or f"{prefix}.distribution" in names:
        yield from (f"{prefix}.{key}" for key in _ANY_FAMILY)
    elif isinstance(section, Mapping):
        yield from (f"{prefix}.{key}" for key in FAMILIES[section["distribution"]].model_fields)
    for key, entries in section.items() if isinstance(section, Mapping) else ():
        for number, entry in enumerate(entries if isinstance(entries, list) else (), 1):
            yield (inner := f"{prefix}.{key}[{number}]")
            if isinstance(entry, Mapping):
                yield from (f"{inner}.weight", *_valuation_keys(inner, entry, names))


def _advice(name: str, known: list[str]) -> str:
    last = name.rpartition(".")[2]
    if same := [key for key in known if key.rpartition(".")[2] == last]:
        return f"Did you mean {same[0]!r}?"
    short = [key for key in known if "[" not in key or "[" in name][:40]
    if last in _ANY_FAMILY:  # a real parameter of another distribution: a look-alike would mislead
        return suggestion("", [key for key in short if key.startswith("valuation")])
    # A section's name makes all of its keys look alike, so the last part is tried alone first.
    parts = {key.rpartition(".")[2]: key for key in reversed(short)}
    close = get_close_matches(last, parts, n=1, cutoff=0.7)
    return f"Did you mean {parts[close[0]]!r}?" if close else suggestion(name, short)


def applied(market: Mapping[str, Any], options: Options, settings: Mapping[str, Any]) -> tuple[Market, Options]:
    """`market` is a `Market.to_dict()`, and is not changed. A value of None leaves its key out. Raises InputError."""
    changes = {key: value for key, value in settings.items() if key not in OPTIONS}
    # Words go first, so that they clear away only what the market had, never another setting.
    for key in sorted(changes, key=lambda key: not key.endswith(WORDS)):
        path = [int(part) - 1 if part.isdigit() else part for part in re.findall(r"\w+", key)]
        market = _changed(market, path, changes[key])
    return parse_market(market), replace(options, **{key: settings[key] for key in OPTIONS if key in settings})


def _changed(section: Any, path: list[Any], value: Any) -> Any:
    key, *rest = path
    if isinstance(key, int):
        if not isinstance(section, list) or key >= len(section):
            raise InputError(f"market: this distribution has no entry [{key + 1}]. Leave that setting out.")
        return [*section[:key], _changed(section[key], rest, value) if rest else value, *section[key + 1 :]]
    if not isinstance(section, Mapping | None):
        raise InputError(f"market: {key!r} cannot be set in a SciPy distribution or a function. Give a whole new one.")
    section = dict(section or {})
    section[key] = _changed(section.get(key), rest, value) if rest else value
    useless = _useless(key, tidy({key: value})[key], section) if key in WORDS else ()
    return {name: held for name, held in section.items() if held is not None and name not in useless}


def _useless(key: str, word: Any, section: Mapping[str, Any]) -> list[str]:
    """The keys that a newly chosen distribution, curve or form has no use for."""
    word = word if isinstance(word, str) else ""
    if key == "distribution":
        return [name for name in section if word in FAMILIES and name not in {"weight", *FAMILIES[word].model_fields}]
    if key == "curve":
        return [name for name in CURVES.values() if name and name != CURVES.get(word)]
    return ["baseline"] * (word != "multiplicative")
