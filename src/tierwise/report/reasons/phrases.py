"""Phrases that several reasons share."""

import math
from collections.abc import Iterable
from typing import Protocol

from tierwise.model.equilibria import COLLAPSE
from tierwise.model.market import demand_for
from tierwise.model.outcome import Outcome
from tierwise.report import text
from tierwise.report.facts import labels
from tierwise.results.answer import Answer
from tierwise.results.cents import as_typed, decimals_of
from tierwise.results.reasons.sensitivity import Trial

UNPROVEN = "*"


class Solved(Protocol):
    @property
    def proven(self) -> bool: ...


def at_most(answer: Answer, limit: float) -> str:
    """A limit rounded down, to the cent or to three digits, so that what is shown is within it."""
    scale = 10.0 ** max(decimals_of(answer.market), 2 - math.floor(math.log10(abs(limit) or 1.0)))
    return labels.price(answer, math.floor(limit * scale + 1e-9) / scale)


def price(answer: Answer, value: float) -> str:
    """A price from the reasons, in which a product that is left out has its given price with every digit."""
    passing = answer.options.prices == "given" and value not in answer.outcome.price
    return labels.price(answer, as_typed(value) if passing else value)


def offers(answer: Answer, other: Outcome) -> str:
    priced = enumerate(other.price.tolist())
    return text.some([f"{text.safe(other.lineup.name(at))} at {price(answer, one)}" for at, one in priced]) or "nothing"


def collapse(answer: Answer, trial: Trial) -> str:
    """What becomes of the customers in a trial of the lineup as it stands, where most of them are lost."""
    size = trial.network_size if trial.network_size > 1e-12 else 0.0
    if size >= COLLAPSE * answer.outcome.network_size:
        return ""
    what = "the network collapses" if demand_for(answer.market).has_network else "sales collapse"
    return f"{what} to {f'{text.percent(size)} of the market' if size else 'nothing'}"


def change(answer: Answer, other: Outcome, besides: int | None = None) -> str:
    """How another lineup differs from the answer's, apart from the product in row `besides`. Empty if it does not."""
    lineups = answer.outcome.lineup, other.lineup
    old, new = ({lineup.row(index): lineup.name(index) for index in range(len(lineup))} for lineup in lineups)
    added, dropped = (
        _few([name for row, name in these.items() if row not in those and row != besides])
        for these, those in ((new, old), (old, new))
    )
    if added and dropped:
        return f"swap {dropped} for {added}"
    return f"add {added}" if added else f"drop {dropped}" if dropped else ""


def _few(names: list[str]) -> str:
    return text.listing([text.short(name) for name in names]) if len(names) <= 2 else f"{len(names):,} products"


def mark(found: Solved | None) -> str:
    return "" if found is None or found.proven else UNPROVEN


def footnote(answer: Answer, found: Iterable[Solved | None], meaning: str) -> list[tuple[str, str]]:
    """What the mark means, if any of these solves has it."""
    cause = demand_for(answer.market).why_no_proof
    return [(f"{UNPROVEN} Not proven", f"{meaning} {cause}")] if any(map(mark, found)) else []
