"""Phrases that several reasons share."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from tierwise.analysis.answer import Answer
from tierwise.report import text
from tierwise.report.facts.labels import amount as amount
from tierwise.report.facts.labels import people as people
from tierwise.report.names import short

_MOST_NAMES = 6
UNPROVEN = "*"


def signed(answer: Answer, value: float) -> str:
    return "+" * (value > 0) + amount(answer, value) if value else "0"


def part_of(value: float, whole: float) -> str:
    """Nothing where the whole is no profit to take a part of."""
    return f" ({text.percent(abs(value) / whole)})" if whole > 0 and value else ""


def at_most(limit: float) -> str:
    """A limit rounded down, to the cent or to three digits, so that what is shown is within it."""
    scale = 10.0 ** max(2, 2 - math.floor(math.log10(abs(limit) or 1.0)))
    return text.money(math.floor(limit * scale + 1e-9) / scale)


def listed(words: list[str]) -> str:
    extra = len(words) - _MOST_NAMES
    return text.listing([*words[: _MOST_NAMES - 1], f"{extra + 1:,} more"] if extra > 0 else words)


def offers(products: Iterable[Mapping[str, Any]]) -> str:
    return listed([f"{text.safe(one['name'])} at {text.price(one['price'])}" for one in products]) or "nothing"


def change(answer: Answer, other: Mapping[str, Any], besides: int | None = None) -> str:
    """How another lineup differs from the answer's, apart from the product in row `besides`. Empty if it does not."""
    lineup = answer.outcome.lineup
    old = {lineup.row(index): lineup.name(index) for index in range(len(lineup))}
    new = {product["row"]: product["name"] for product in other["products"]}
    added, dropped = (
        _few([name for row, name in these.items() if row not in those and row != besides])
        for these, those in ((new, old), (old, new))
    )
    if added and dropped:
        return f"swap {dropped} for {added}"
    return f"add {added}" if added else f"drop {dropped}" if dropped else ""


def _few(names: list[str]) -> str:
    return text.listing([short(name) for name in names]) if len(names) <= 2 else f"{len(names):,} products"


def mark(found: Mapping[str, Any] | None) -> str:
    return "" if found is None or found["proven"] else UNPROVEN


def footnote(answer: Answer, found: Iterable[Mapping[str, Any] | None], meaning: str) -> list[tuple[str, str]]:
    """What the mark means, if any of these solves has it."""
    cause = "The search was cut short or covered only a shortlist; a longer time limit may settle it."
    if len(answer.outcome.rival_share):
        cause = "The search ran out of time or ended without a proof, as it often does against rivals."
    return [(f"{UNPROVEN} Not proven", f"{meaning} {cause}")] * any(map(mark, found))


def sentence(words: str) -> str:
    return words[:1].upper() + words[1:]
