"""The report of a sweep."""

import json
import math
import re
from collections.abc import Iterator
from dataclasses import asdict
from itertools import islice, product
from typing import Any

import numpy as np

from tierwise.analysis.sweeps.regret import LeastRegret
from tierwise.analysis.sweeps.runs import Stored
from tierwise.analysis.sweeps.scenarios import Axis, Scenarios
from tierwise.report import text
from tierwise.report.page import Caution, Section, page
from tierwise.report.summary import Summary
from tierwise.report.sweeps import charts as sweep_charts
from tierwise.report.sweeps import summary as sweep
from tierwise.report.sweeps.charts import Row
from tierwise.report.sweeps.labels import in_words

_MOST_TABLE_ROWS = 200
_MOST_PANELS = 8
_MOST_LINES = 6
_MOST_POINTS = 40_000
"""Of all charts together. Past this a page grows too large to open."""


def sweep_page(
    scenarios: Scenarios, runs: Stored, tally: sweep.Tally, least: LeastRegret | None, notes: list[str]
) -> str:
    cautions = [*(f"Failed: {line}" for line in tally.errors()), *notes, *tally.warnings()]
    shown = [Caution("\n".join(map(text.safe, caution.split("\n")))) for caution in cautions]
    sections = [Section("", [sweep.headline(tally), least and sweep.regret(runs, tally, least), *shown])]
    if tally.solved:
        sections.append(Section("What wins where", [*charts(scenarios.axes, runs, tally), sweep.lineups_grid(tally)]))
    table: Any = "There are too many to list here. Write them to a file with --out."
    if len(runs) <= _MOST_TABLE_ROWS:
        table = sweep.runs_grid(runs, tally, _MOST_TABLE_ROWS)
    sections.append(Section("Every scenario", [table]))
    sections.append(Section("Assumptions", [Summary("", None, [*_assumptions(scenarios), *sweep.facts(tally)])]))
    title = f"The best lineup by {text.listing([sweep.lowered(tally.label(axis.key)) for axis in scenarios.axes])}"
    return page(title, sections, f"{len(scenarios.catalog):,} products from {scenarios.catalog.source}")


def charts(axes: list[Axis], runs: Stored, tally: sweep.Tally) -> Iterator[Any]:
    """Figures and sentences. The two keys with the most values span a map, and the others get one for each value."""
    axes = [axis._replace(key=tally.label(axis.key)) for axis in axes]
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
        profit, network = sweep_charts.along(axis, [("", row)])
        yield from (profit, sweep_charts.prices_along(axis, row), network)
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
        title = "The winning lineup" + f" at {sweep.in_a_sentence(list(settings))}" * bool(settings)
        title += " (white where a scenario failed)" * any(None in row for row in rows)
        yield sweep_charts.lineup_map(title, across, up, rows, tally.ranked())
        if count == 1 and len(rows) <= _MOST_LINES:
            names = [sweep.in_a_sentence([(up.key, one)]) for one in up.labels]
            yield from sweep_charts.along(across, list(zip(names, rows, strict=True)))
        elif count == 1:
            yield from sweep_charts.figure_maps(across, up, rows)


def _thinned(axes: list[Axis], numbers: Any, spanning: list[int], most: int) -> tuple[list[Axis], Any] | None:
    """Every second, fourth... value of the longest keys, until a chart has at most `most` points."""
    axes, before = list(axes), numbers.size
    while math.prod(numbers.shape[at] for at in spanning) > most:
        at = max(spanning, key=lambda at: numbers.shape[at])
        numbers = numbers.take(range(0, numbers.shape[at], 2), axis=at)
        axes[at] = Axis(axes[at].key, axes[at].values[::2], axes[at].labels[::2])
    return (axes, numbers) if numbers.size < before else None


def _row(runs: Stored, tally: sweep.Tally, numbers: Any) -> Row:
    return [sweep_charts.point(runs[number], tally) for number in numbers.ravel().tolist()]


def _assumptions(scenarios: Scenarios) -> list[tuple[str, str]]:
    varied = []
    for key, _, labels in scenarios.axes:
        shown = [sweep.value(one) for one in (labels if len(labels) <= 8 else [*labels[:2], "…", labels[-1]])]
        count = f" ({len(labels):,} values)" * (len(labels) > 8)
        varied.append(("Varied", f"{text.safe(in_words(key, scenarios.market))}: {', '.join(shown)}{count}"))
    keys = {axis.key for axis in scenarios.axes}
    moved = {in_words(key, scenarios.market) for key in keys}  # a rival's key has several spellings, but one wording
    held = [
        (words, json.loads(json.dumps(one, default=lambda _: "given in Python")))
        for key, one in _flat({**scenarios.market, **asdict(scenarios.options)})
        if re.split(r"[.\[]", key)[0] not in keys and (words := in_words(key, scenarios.market)) not in moved
    ]
    return [*varied, ("Held fixed", sweep.in_a_sentence(held))]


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
