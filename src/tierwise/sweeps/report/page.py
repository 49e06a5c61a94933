"""The report of a sweep."""

import json
import math
import re
from collections.abc import Iterator
from dataclasses import asdict
from itertools import islice, product
from pathlib import PurePath
from typing import Any

import numpy as np

from tierwise.model.market import demand_for, keys_of
from tierwise.report import text
from tierwise.report.page import Lead, Section, cautions, page
from tierwise.report.parts import Grid, Summary
from tierwise.sweeps.regret import LeastRegret
from tierwise.sweeps.report import charts as sweep_charts
from tierwise.sweeps.report import summary as sweep
from tierwise.sweeps.report.charts import Plane, Row
from tierwise.sweeps.report.labels import label_in, value_in_words
from tierwise.sweeps.report.regret import safest
from tierwise.sweeps.report.tally import Tally
from tierwise.sweeps.runs import Stored
from tierwise.sweeps.scenarios import Axis, Scenarios

_MOST_TABLE_ROWS = 200
_MOST_PANELS = 8
_MOST_LINES = 6
_MOST_LISTED = 8
_SAID_ELSEWHERE = ("currency", "period", "prices")
_MOST_POINTS = 40_000
"""Of all charts together. Past this a page grows too large to open."""


def sweep_page(scenarios: Scenarios, runs: Stored, tally: Tally, least: LeastRegret | None, notes: list[str]) -> str:
    source = scenarios.catalog.source
    warnings = cautions([*notes, *tally.warnings(in_words=True)], source)
    failures = cautions((f"No answer. {line}" for line in tally.errors(in_words=True)), source)
    choice = safest(runs, tally, least) if least and tally.solved > 1 else None
    sections = [Section("", [Lead(sweep.headline(tally)), *warnings, choice, *failures])]
    if tally.solved:
        wins = Summary("", sweep.lineups_grid(tally), sweep.unit_facts(tally))
        sections.append(Section("What wins where", [*charts(scenarios.axes, runs, tally), wins]))
    sections += [Section("Every scenario", _every_scenario(runs, tally)), _assumptions(scenarios, tally)]
    title = f"The best lineup by {text.listing([text.lowered(tally.label(axis.key)) for axis in scenarios.axes])}"
    return page(title, sections, f"{len(scenarios.catalog):,} products from {PurePath(source).name}")


def _every_scenario(runs: Stored, tally: Tally) -> list[Any]:
    if len(runs) > _MOST_TABLE_ROWS:
        return ["There are too many to list here."]
    return [sweep.offers_grid(runs, tally, _MOST_TABLE_ROWS), sweep.figures(runs, tally, _MOST_TABLE_ROWS)]


def charts(axes: list[Axis], runs: Stored, tally: Tally) -> Iterator[Any]:
    """Figures and sentences. The two keys with the most values span a map, and the others get one for each value."""
    numbers = np.arange(len(runs)).reshape([len(axis.labels) for axis in axes])
    varied = [at for at, axis in enumerate(axes) if len(axis.labels) > 1]
    spanning = sorted(sorted(varied, key=lambda at: -len(axes[at].labels))[:2])
    if not spanning:
        return
    others = [at for at in varied if at not in spanning]
    count = math.prod(len(axes[at].labels) for at in others)
    most = _MOST_POINTS // min(count, _MOST_PANELS) if len(spanning) == 2 else _MOST_POINTS // 20
    if (thinned := _thinned(axes, numbers, spanning, most)) is not None:
        axes, numbers = thinned
        yield "The charts show an even sample of the scenarios."
    if len(spanning) == 1:
        axis, row = axes[spanning[0]], _row(runs, tally, numbers)
        profit, network = sweep_charts.along(axis, [("", row)], tally)
        yield from (profit, sweep_charts.prices_along(axis, row, tally), network)
        return
    # A key with few values reads best as a line for each, along the other.
    if len(axes[spanning[0]].labels) <= _MOST_LINES < len(axes[spanning[1]].labels):
        spanning.reverse()
    across, up = (axes[at] for at in spanning)
    panels = np.moveaxis(numbers, spanning[::-1], (-2, -1)).reshape(-1, len(up.labels), len(across.labels))
    places = product(*([(axes[at].key, one) for one in axes[at].labels] for at in others))
    if count > _MOST_PANELS:
        yield f"These are the first {_MOST_PANELS} of {count:,} maps. Vary fewer keys to see the others."
    for settings, panel in islice(zip(places, panels, strict=True), _MOST_PANELS):
        rows = [_row(runs, tally, line) for line in panel]
        title = f"The winning lineup where {tally.place(dict(settings))}" if settings else "The winning lineup"
        if any(None in row for row in rows):
            title += " (blank where there is no answer)"
        yield sweep_charts.lineup_map(title, Plane(across, up, tally), rows)
        if count == 1 and len(rows) <= _MOST_LINES:
            names = [tally.value(up.key, one) for one in up.labels]
            yield from sweep_charts.along(
                across, list(zip(names, rows, strict=True)), tally, text.lowered(tally.label(up.key))
            )
        elif count == 1:
            yield from sweep_charts.figure_maps(Plane(across, up, tally), rows)


def _thinned(axes: list[Axis], numbers: Any, spanning: list[int], most: int) -> tuple[list[Axis], Any] | None:
    """Every second, fourth... value of the longest keys, until a chart has at most `most` points."""
    axes, before = list(axes), numbers.size
    while math.prod(numbers.shape[at] for at in spanning) > most:
        at = max(spanning, key=lambda at: numbers.shape[at])
        numbers = numbers.take(range(0, numbers.shape[at], 2), axis=at)
        axes[at] = Axis(axes[at].key, axes[at].values[::2], axes[at].labels[::2])
    return (axes, numbers) if numbers.size < before else None


def _row(runs: Stored, tally: Tally, numbers: Any) -> Row:
    return [sweep_charts.point(runs[number], tally) for number in numbers.ravel().tolist()]


def _assumptions(scenarios: Scenarios, tally: Tally) -> Section:
    rows = [[tally.label(axis.key), _varied(axis, tally)] for axis in scenarios.axes]
    keys = {axis.key for axis in scenarios.axes}
    base, market = scenarios.base, scenarios.base.market
    fixed = {**base.keys, **asdict(scenarios.options)}
    if demand_for(market).is_table:
        fixed[keys_of(market).kind_key] = "as in their table"
    moved = {label_in(base, key) for key in keys}  # a rival's key has several spellings, but one wording
    rows += [
        [text.safe(words), value_in_words(key, json.loads(json.dumps(one, default=lambda _: "defined in Python")))]
        for key, one in _flat(fixed)
        if re.split(r"[.\[]", key)[0] not in keys and (words := label_in(base, key)) not in moved
        if key not in _SAID_ELSEWHERE and (key, one) != ("method", "exact")
    ]
    facts = [*demand_for(market).key_notes, *sweep.facts(tally)]
    return Section("Assumptions", [Summary("", Grid(["Assumption", "Value"], rows, left=(0, 1)), facts)])


def _varied(axis: Axis, tally: Tally) -> str:
    if (count := len(axis.labels)) > _MOST_LISTED:
        first, last = (tally.value(axis.key, axis.labels[end]) for end in (0, -1))
        return f"varied: {count:,} values from {first} to {last}"
    values = "; ".join(tally.value(axis.key, one) for one in axis.labels)
    return f"varied: {values}" if count > 1 else values


def _flat(section: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each figure with its full key."""
    for key, one in section.items():
        if isinstance(one, dict):
            yield from _flat(one, f"{prefix}{key}.")
        elif isinstance(one, list) and all(isinstance(entry, dict) for entry in one):
            for number, entry in enumerate(one, 1):
                yield from _flat(entry, f"{prefix}{key}[{number}].")
        elif one is not None and key != "name":
            yield prefix + key, one
