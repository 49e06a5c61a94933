"""The runs of a sweep or batch in a manager's words, for the terminal, a notebook and the report."""

import json
from collections import Counter
from dataclasses import dataclass
from itertools import islice
from typing import Any

from tierwise.analysis.sweeps.regret import LeastRegret, Standing
from tierwise.analysis.sweeps.runs import Run, Stored
from tierwise.report import text
from tierwise.report.summary import Grid, Summary
from tierwise.solvers.solution import PROVEN

MOST_ROWS = 50
_MOST_PRODUCTS = 8
_MOST_LINEUPS = 12
_MOST_MESSAGES = 5
_MOST_PLACES = 4
_NO_LOSS = 2e-6
"""Two profits this close may differ only by the solver's tolerance and the rounding of prices."""


@dataclass
class Wins:
    count: int
    lowest: float
    highest: float


class Tally:
    """What one pass over the runs finds. `noun` is what a run is called: scenario or group."""

    def __init__(self, runs: Stored, noun: str, labels: dict[str, str]) -> None:
        self.noun, self.total, self._labels = noun, len(runs), labels
        self.same_prices = True
        self._first_prices: list[float] | None = None
        self.failures: Counter[str] = Counter()
        self.prices: Counter[str] = Counter()
        self.unproven = 0
        self.lineups: dict[tuple[str, ...], Wins] = {}
        self._errors, self._notes = _Messages(), _Messages()
        for run in runs:
            if run.error:
                self.failures[run.error["kind"]] += 1
                self._errors.add(run.error["message"], run)
            elif run.result:
                self._add(run, run.result)

    def _add(self, run: Run, result: dict[str, Any]) -> None:
        self.prices[result["prices"]] += 1
        self.unproven += result["status"] not in PROVEN
        for note in result["notes"]:
            self._notes.add(note, run)
        if self.noun == "scenario":  # groups have no products in common
            profit = (run.shown or result)["profit"]
            wins = self.lineups.setdefault(run.names, Wins(0, profit, profit))
            wins.count, wins.lowest, wins.highest = wins.count + 1, min(wins.lowest, profit), max(wins.highest, profit)
            prices = (run.shown or {}).get("prices", [])
            self._first_prices = prices if self._first_prices is None else self._first_prices
            self.same_prices &= prices == self._first_prices

    def label(self, key: str) -> str:
        """A sweep's key in words. A batch's is the user's own header."""
        return text.safe(self._labels.get(key, key))

    def place(self, settings: dict[str, Any]) -> str:
        """A scenario, as it stands in a sentence."""
        return in_a_sentence([(self.label(key), setting) for key, setting in settings.items()])

    @property
    def solved(self) -> int:
        return self.total - self.failures.total()

    def many(self, count: int) -> str:
        return f"{count:,} {self.noun}{'s' * (count != 1)}"

    def ranked(self) -> list[tuple[str, ...]]:
        return sorted(self.lineups, key=lambda names: -self.lineups[names].count)

    def errors(self) -> list[str]:
        return self._errors.lines(self)

    def warnings(self) -> list[str]:
        return self._notes.lines(self)


class _Messages:
    """The first few distinct messages, each with the first run that has it and how many do."""

    def __init__(self) -> None:
        self._first: dict[str, str] = {}
        self._counts: Counter[str] = Counter()
        self._others = 0

    def add(self, message: str, run: Run) -> None:
        if message in self._first or len(self._first) < _MOST_MESSAGES:
            self._first.setdefault(message, _keyed(run.settings))
            self._counts[message] += 1
        else:
            self._others += 1

    def lines(self, tally: Tally) -> list[str]:
        lines = []
        for message, first in self._first.items():
            count = self._counts[message]
            more = f" and {count - 1:,} more" * (count > 1)
            lines.append(message if count == tally.total > 1 else f"[{first}{more}] {message}")
        return lines + [f"… and {self._others:,} more, which --out or --json lists."] * bool(self._others)


def value(setting: Any) -> str:
    if isinstance(setting, float):
        return f"{setting:.10g}"
    words = "none" if setting is None else setting if isinstance(setting, str) else json.dumps(setting)
    return text.safe(words if len(words) <= 100 else words[:99] + "…")


def lowered(words: str) -> str:
    return words[:1].lower() + words[1:]


def in_a_sentence(settings: list[tuple[str, Any]]) -> str:
    return ", ".join(f"{text.safe(lowered(words))} = {value(setting)}" for words, setting in settings)


def _keyed(settings: dict[str, Any]) -> str:
    """As it was typed, for a message that asks to change it."""
    return ", ".join(f"{text.safe(key)}={value(setting)}" for key, setting in settings.items())


def lineup(names: tuple[str, ...]) -> str:
    return _shortened([text.safe(name) for name in names], " + ")


def offers(run: Run) -> str:
    """At the prices that earn `run.shown["profit"]`."""
    prices = (run.shown or {}).get("prices", ())
    listed = [f"{text.safe(name)} {text.price(price)}" for name, price in zip(run.names, prices, strict=True)]
    return _shortened(listed, ", ") + " (not proven optimal)" * ((run.result or {}).get("status") not in PROVEN)


def _shortened(words: list[str], joint: str) -> str:
    if len(words) > _MOST_PRODUCTS:
        words = [*words[: _MOST_PRODUCTS - 1], f"{len(words) - _MOST_PRODUCTS + 1:,} more"]
    return joint.join(words) or "offer nothing"


def runs_grid(runs: Stored, tally: Tally, most: int) -> Grid:
    first, rows = runs[0].settings, []
    for run in islice(runs, most):
        figures = ["", "", "failed"]
        if run.shown:
            figures = [text.money(run.shown["profit"]), text.percent(run.shown["network_size"]), offers(run)]
        rows.append([*map(value, run.settings.values()), *figures])
    words = [column for column, setting in enumerate(first.values()) if isinstance(setting, str | list | dict)]
    headers = [*map(tally.label, first), "Profit", "Network", "Lineup and prices"]
    return Grid(headers, rows, left=(*words, len(headers) - 1))


def lineups_grid(tally: Tally) -> Grid:
    ranked = tally.ranked()
    rows = [
        [lineup(names), f"{wins.count:,}", text.money(wins.lowest), text.money(wins.highest)]
        for names in ranked[:_MOST_LINEUPS]
        for wins in [tally.lineups[names]]
    ]
    if rest := ranked[_MOST_LINEUPS:]:
        rows.append([f"{len(rest):,} more", f"{sum(tally.lineups[names].count for names in rest):,}", "", ""])
    return Grid(["Winning lineup", "Scenarios", "Lowest profit", "Highest profit"], rows)


def headline(tally: Tally) -> str:
    solved = f"Solved {f'{tally.solved:,} of ' * bool(tally.failures)}{tally.many(tally.total)}."
    if tally.solved < 2 or not tally.lineups:
        return solved
    if (count := len(tally.lineups)) > 1:
        return f"{solved} {count:,} different lineups win."
    # At the same prices too it is each scenario's own answer, and so keeps the rules of all.
    if tally.same_prices:
        return f"{solved} One lineup wins them all."
    return f"{solved} The same products win each time, but at different prices."


def facts(tally: Tally) -> list[tuple[str, str]]:
    if not tally.solved:
        return []
    given, optimized = tally.prices["given"], tally.prices["optimize"]
    prices = "Optimized." if not given else "Given in the catalog."
    if given and optimized:
        prices = f"Given in {tally.many(given)}, and optimized in {optimized:,}."
    status = "Every lineup is optimal." if not optimized else "Every profit is within one millionth of the best."
    if tally.unproven:
        status = f"Not proven optimal in {tally.many(tally.unproven)}."
    return [("Prices", prices), ("Status", status)]


def overview(runs: Stored, tally: Tally) -> Summary:
    long = tally.total > MOST_ROWS
    table = lineups_grid(tally) if long and tally.lineups else runs_grid(runs, tally, MOST_ROWS)
    first = f"These are the first {MOST_ROWS}. " * (not tally.lineups)
    rest = [("Full table", f"{first}For every {tally.noun}, use --out FILE.csv or --json (in Python, to_frame).")]
    return Summary(headline(tally), table, facts(tally) + rest * long)


def regret(runs: Stored, tally: Tally, least: LeastRegret) -> Summary:
    """Every figure is that of the prices as printed."""
    shown, winner = least.shown, runs[least.winner]
    rows = [
        [text.safe(product["name"]), text.number(product["quality"]), text.price(price)]
        for product, price in zip(winner.products, shown.offer.prices, strict=True)
    ]
    lines = [("Best in", tally.place(winner.settings)), *_losses(runs, tally, shown)]
    if shown.collapses:
        places = [tally.place(runs[number].settings) for number in shown.collapses_in[:_MOST_PLACES]]
        places += [f"and {shown.collapses - len(places):,} more"] * (shown.collapses > len(places))
        planned = text.percent((winner.shown or {})["network_size"])
        words = f"Its network, {planned} where it is best, is under half of that in {tally.many(shown.collapses)}"
        lines.append(("Collapse", f"{words}: {'; '.join(places)}."))
    if shown.first_broken is not None:
        first = tally.place(runs[shown.first_broken].settings)
        which = f"{'That' if shown.breaks_rules == 1 else 'The first'} is at {first}"
        lines.append(("Caution", f"It breaks the rules of {tally.many(shown.breaks_rules)}. {which}."))
    if tally.failures:
        lines.append(("Left out", f"The {tally.many(tally.failures.total())} that failed."))
    choice = "this lineup gives up the least" if rows else "offering nothing gives up the least"
    table = Grid(["Product", "Quality", "Price"], rows) if rows else None
    return Summary(f"Least regret: of all the winners, {choice} in its worst scenario.", table, lines)


def _losses(runs: Stored, tally: Tally, shown: Standing) -> list[tuple[str, str]]:
    """The largest in money and the largest in percent, which are often in different scenarios."""
    best = (runs[shown.worst].shown or {})["profit"]
    if (lost := best - shown.profit) <= _NO_LOSS * abs(best) and shown.loss <= _NO_LOSS:
        return [("Regret", "None: no scenario's own winner earns more.")]
    money = (
        f"Up to {text.money(lost, best or lost)}: at {tally.place(runs[shown.worst].settings)} it earns "
        f"{text.money(shown.profit)}, where that scenario's winner earns {text.money(best)}."
    )
    sentences = []
    if shown.loss_in is not None:
        where = tally.place(runs[shown.loss_in].settings)
        sentences.append(f"{text.percent(shown.loss)} of the winner's profit, at {where}.")
    if shown.loses_money:
        sentences.append(f"It loses money in {tally.many(shown.loses_money)}, where the winner does not.")
    return [("Regret", money), *[("Worst loss", " ".join(sentences))] * bool(sentences)]
