"""What one pass over the runs of a sweep or batch finds. There may be millions, so it keeps only counts and firsts."""

from collections import Counter
from dataclasses import dataclass
from typing import Any, NamedTuple

from tierwise.core.messages import Aside, Option, phrase
from tierwise.report import text
from tierwise.sweeps.report.labels import value_in_words
from tierwise.sweeps.runs import Note, Printed, Solved, Stored

_MOST_MESSAGES = 5
_MOST_SPREAD = 100
"""An amount this many times below the largest gets digits of its own, so that it keeps three at least."""


class Money(NamedTuple):
    """A market's own labels. Either may be empty."""

    currency: str = ""
    period: str = ""

    @property
    def words(self) -> str:
        """Such as "USD per month"."""
        return text.unit(self.currency, self.period).strip()

    @property
    def in_words(self) -> str:
        """Such as "in USD per month", or "per month"."""
        return f"in {self.words}" if self.currency else self.words

    def after(self, amount: str) -> str:
        return f"{amount} {self.words}".strip()

    def of_profit(self, title: str) -> str:
        return f"{title} ({self.words})" if self.words else title

    def of_price(self, title: str) -> str:
        return f"{title} ({self.currency})" if self.currency else title


def money_of(printed: Printed) -> Money:
    return Money(text.safe(printed.currency or ""), text.safe(printed.period or ""))


@dataclass
class Wins:
    count: int
    lowest: float
    highest: float


class Tally:
    """`noun` is what a run is called: scenario or group. `labels` has a sweep's keys in words."""

    def __init__(self, runs: Stored, noun: str, labels: dict[str, str]) -> None:
        self.noun, self.total, self._labels = noun, len(runs), labels
        self.same_prices = True
        self._first_prices: list[float] | None = None
        self.failures: Counter[str] = Counter()
        self.moneys: set[Money] = set()
        self.profit = self._scale = 0.0
        self.at_given_prices = self.unproven = self.too_fine = self.with_free_customers = 0
        self.lineups: dict[tuple[str, ...], Wins] = {}
        self._errors, self._notes = _Messages(), _Messages()
        for run in runs:
            if failure := run.failure:
                self.failures[failure.kind] += 1
                self._errors.add(failure.message, run.settings)
            elif solved := run.solved:
                self._add(solved, run.settings)

    def _add(self, solved: Solved, settings: dict[str, Any]) -> None:
        prices, profit = solved.printed.prices, solved.printed.profit
        self.at_given_prices += solved.given_prices
        self.unproven += not solved.proven
        self.too_fine += solved.printed.too_fine
        self.with_free_customers += any(one.price <= 0 < one.share for one in solved.products)
        self.moneys.add(money_of(solved.printed))
        self.profit += profit
        self._scale = max(self._scale, abs(profit), abs(solved.revenue))
        for note in solved.notes:
            self._notes.add(note, settings)
        if self.noun == "scenario":  # groups have no products in common
            wins = self.lineups.setdefault(solved.names, Wins(0, profit, profit))
            wins.count, wins.lowest, wins.highest = wins.count + 1, min(wins.lowest, profit), max(wins.highest, profit)
            self._first_prices = prices if self._first_prices is None else self._first_prices
            self.same_prices &= prices == self._first_prices

    @property
    def money(self) -> Money:
        """That of every run. It is empty where groups have markets that differ in it."""
        return next(iter(self.moneys)) if len(self.moneys) == 1 else Money()

    def amount(self, value: float) -> str:
        """With the same digits in every table and sentence, unless that would leave a small amount with too few."""
        return text.money(value, min(self._scale, _MOST_SPREAD * abs(value)) if value else self._scale)

    def label(self, key: str) -> str:
        """A sweep's key in words. A batch's is the user's own header."""
        return text.safe(self._labels.get(key, key))

    def value(self, key: str, setting: Any) -> str:
        return value_in_words(key if key in self._labels else "", setting)

    def place(self, settings: dict[str, Any]) -> str:
        """A scenario, as it follows "where" in a sentence."""
        clauses = [f"the {text.lowered(self.label(key))} is {self.value(key, one)}" for key, one in settings.items()]
        return text.listing(clauses)

    @property
    def solved(self) -> int:
        return self.total - self.failures.total()

    def many(self, count: int) -> str:
        return text.counted(count, self.noun)

    def ranked(self) -> list[tuple[str, ...]]:
        return sorted(self.lineups, key=lambda names: -self.lineups[names].count)

    def errors(self, *, in_words: bool = False) -> list[str]:
        return self._errors.lines(self, in_words)

    def warnings(self, *, in_words: bool = False) -> list[str]:
        return self._notes.lines(self, in_words)


class _Messages:
    """The first few distinct messages, each with the first run that has it and how many do."""

    def __init__(self) -> None:
        self._first: dict[Note, dict[str, Any]] = {}
        self._counts: Counter[Note] = Counter()
        self._others = 0

    def add(self, message: Note, settings: dict[str, Any]) -> None:
        if message in self._first or len(self._first) < _MOST_MESSAGES:
            self._first.setdefault(message, settings)
            self._counts[message] += 1
        else:
            self._others += 1

    def lines(self, tally: Tally, in_words: bool) -> list[str]:
        """Whoever ran the job gets the settings as they were typed, to change them. A page has them in words."""
        lines = []
        for note, first in self._first.items():
            more, message = self._counts[note] - 1, note.on_a_page if in_words else note.text
            if not message:  # all of it was advice on what to type
                continue
            if more + 1 == tally.total > 1:
                lines.append(message)
            elif in_words:
                others = f", and in {more:,} more" if more else ""
                lines.append(f"{message} That is where {tally.place(first)}{others}.")
            else:
                others = f" and {more:,} more" if more else ""
                lines.append(f"[{_as_typed(first)}{others}] {message}")
        if self._others:
            where = "" if in_words else Aside(", which {} or {} lists", Option("out"), Option("json"))
            lines.append(phrase("… and {:,} more{}.", self._others, where))
        return lines


def _as_typed(settings: dict[str, Any]) -> str:
    def typed(setting: Any) -> str:
        return f"{setting:.10g}" if isinstance(setting, int | float) else value_in_words("", setting)

    return ", ".join(f"{text.safe(key)}={typed(setting)}" for key, setting in settings.items())
