"""The exact path search: for each offer, only the best value at each cutoff.

An upgrade earns `share(cutoff) * (rise in margin) - fixed cost`, and cutoffs must rise along a path. So what an offer's
upgrades can earn is a falling step function of the cutoff by which the offer was reached: a staircase of labels. Run
forward instead, with the cutoffs negated, the same kernel finds what the path up to an offer can earn.

Offers with a range of prices, or a lens with a range of network sizes, give upper bounds in place of exact values.
"""

from typing import Any

import numpy as np

from tierwise.model.arrays import Floats, Ints
from tierwise.solvers.clock import CHUNK, Clock
from tierwise.solvers.compiled import Kernel, helper
from tierwise.solvers.offers import (
    COST,
    EARLIEST,
    ENTRY_CUTOFF,
    ENTRY_GAIN,
    FIXED,
    HIGH,
    LATEST,
    LOW,
    MAY_FALL,
    QUALITY,
    SLOT,
)
from tierwise.solvers.survival import Lens, Table, most_gain, share_at

KEY, VALUE, OFFER, LINK = range(4)
"""A label's fields: the highest cutoff that may precede it, its value, and the next offer and label on its path."""


@helper
def _lookup(labels: Floats, start: int, end: int, need: float) -> int:
    """The best label whose key is at least `need`, or `start - 1`. Keys fall and values rise along a staircase."""
    while start < end:
        middle = (start + end) // 2
        if labels[middle, KEY] >= need:
            start = middle + 1
        else:
            end = middle
    return start - 1


@helper
def _insert(labels: Floats, start: int, end: int, key: float, value: float, offer: int, link: int) -> int:
    """Add a label unless one is as good, remove those that it beats, and return the staircase's new end."""
    place = _lookup(labels, start, end, key) + 1
    if place > start and labels[place - 1, VALUE] >= value:
        return end
    rest = place
    if place > start and labels[place - 1, KEY] == key:
        place -= 1
    while rest < end and labels[rest, VALUE] <= value:
        rest += 1
    if rest != place + 1:
        for moved in range(end - rest):
            source = end - 1 - moved if rest == place else rest + moved
            for field in range(4):
                labels[source + place + 1 - rest, field] = labels[source, field]
    labels[place, KEY], labels[place, VALUE], labels[place, OFFER], labels[place, LINK] = key, value, offer, link
    return end + place + 1 - rest


@Kernel
def _climb(
    offers: Floats,
    table: Table,
    terms: tuple[float, ...],
    ceiling: Floats,
    forward: bool,
    other: Floats,
    labels: Floats,
    span: Ints,
    best: Floats,
    arcs: Floats,
    first: int,
    last: int,
    used: int,
) -> tuple[int, int]:
    """Build the staircases of the offers from step `first` to `last`; return the step and label count reached.

    `other[layer, offer]` bounds the rest of any path through the offer, so a label that cannot lift it past `floor`
    is dropped. Layer l holds the paths that take at most l slots. It stops early when `labels` may fill up.
    """
    scale, shift, least_scale, least_shift, top, least_top, pivot, floor = terms
    count, layers = offers.shape[1], best.shape[0]
    for step in range(first, last):
        if used + layers * (count + 2) > len(labels):
            return step, used
        offer = step if forward else count - 1 - step
        rest = other[layers - 1, offer]
        # No path arrives by a cutoff above `cap`, so one label stands for all whose keys are higher.
        cap = np.inf
        if not forward:
            cap = offers[ENTRY_CUTOFF, offer]
            for lower in range(offer if offers[EARLIEST, offer] < np.inf else 0):
                quality_step = offers[QUALITY, offer] - offers[QUALITY, lower]
                if quality_step > 0 and offers[LOW, offer] - offers[HIGH, lower] > cap * quality_step:
                    cap = (offers[LOW, offer] - offers[HIGH, lower]) / quality_step
            cap = max(cap, offers[EARLIEST, offer]) * (1 + 1e-14) if offers[EARLIEST, offer] < np.inf else cap
        found = 0
        for neighbour in range(0 if forward else offer + 1, offer if forward else count):
            lower, upper = (neighbour, offer) if forward else (offer, neighbour)
            quality_step = offers[QUALITY, upper] - offers[QUALITY, lower]
            cost_step = offers[COST, upper] - offers[COST, lower]
            most = offers[HIGH, upper] - offers[LOW, lower]
            if quality_step <= 0 or (most <= cost_step and offers[MAY_FALL, lower] == 0):
                continue
            low = max((offers[LOW, upper] - offers[HIGH, lower]) / quality_step, offers[EARLIEST, upper])
            if low > top:
                continue
            need = floor - rest - best[layers - 1, neighbour] + offers[FIXED, upper]
            if ceiling[int(low / (low + pivot) * (len(ceiling) - 1))] * max(most - cost_step, 0.0) <= need:
                continue
            high = min(most / quality_step, offers[LATEST, lower])
            if high < low:
                continue
            if most <= cost_step:
                gain = share_at(table, least_scale, least_shift, high) * (most - cost_step)
            elif high == low:
                gain = share_at(table, scale, shift, low) * (most - cost_step)
            else:
                gain = most_gain(
                    table, scale, shift, min(max(low, cost_step / quality_step), high), high, quality_step, cost_step
                )
            if gain > need:
                arcs[found, 0], arcs[found, 1] = neighbour, gain - offers[FIXED, upper]
                arcs[found, 2], arcs[found, 3] = (-high, -low) if forward else (low, min(high, cap))
                found += 1
        for layer in range(layers):
            start = end = used
            rest = other[layers - 1 - layer, offer]
            if forward and layer >= offers[SLOT, offer] and offers[ENTRY_GAIN, offer] + rest > floor:
                labels[end, KEY], labels[end, VALUE] = -offers[ENTRY_CUTOFF, offer], offers[ENTRY_GAIN, offer]
                labels[end, LINK] = -1
                end += 1
            if not forward and offers[LATEST, offer] > least_top and rest > floor:
                labels[end, KEY], labels[end, VALUE], labels[end, LINK] = np.inf, 0.0, -1
                end += 1
            for arc in range(found):
                neighbour = int(arcs[arc, 0])
                source = layer - int(offers[SLOT, offer if forward else neighbour])
                if source < 0 or arcs[arc, 1] + best[source, neighbour] + rest <= floor:
                    continue
                link = _lookup(labels, span[source, neighbour, 0], span[source, neighbour, 1], arcs[arc, 2])
                if link >= span[source, neighbour, 0] and arcs[arc, 1] + labels[link, VALUE] + rest > floor:
                    end = _insert(labels, start, end, arcs[arc, 3], arcs[arc, 1] + labels[link, VALUE], neighbour, link)
            span[layer, offer, 0], span[layer, offer, 1] = start, end
            best[layer, offer] = labels[end - 1, VALUE] if end > start else -np.inf
            used = end
    return last, used


@Kernel
def _entries(offers: Floats, labels: Floats, span: Ints, total: Floats, link: Ints) -> None:
    """The best path from each entry product: its value and its first label."""
    for offer in range(offers.shape[1]):
        layer = span.shape[0] - 1 - int(offers[SLOT, offer])
        total[offer] = -np.inf
        if layer >= 0:
            link[offer] = _lookup(labels, span[layer, offer, 0], span[layer, offer, 1], offers[ENTRY_CUTOFF, offer])
            if link[offer] >= span[layer, offer, 0]:
                total[offer] = offers[ENTRY_GAIN, offer] + labels[link[offer], VALUE]


@Kernel
def _join(before: Floats, before_span: Ints, after: Floats, after_span: Ints, total: Floats) -> None:
    """The best path through each offer, from the staircases on both sides of it."""
    layers = before_span.shape[0]
    for offer in range(len(total)):
        for layer in range(layers):
            start, end = after_span[layers - 1 - layer, offer, 0], after_span[layers - 1 - layer, offer, 1]
            for label in range(before_span[layer, offer, 0], before_span[layer, offer, 1]):
                match = _lookup(after, start, end, -before[label, KEY])
                if match >= start:
                    total[offer] = max(total[offer], before[label, VALUE] + after[match, VALUE])


class Staircases:
    """Every offer's staircases in one direction, for the paths that may be worth more than `floor`."""

    def __init__(
        self,
        offers: Floats,
        lens: Lens,
        layers: int,
        floor: float,
        clock: Clock,
        other: Floats | None = None,
        *,
        forward: bool = False,
    ) -> None:
        count = offers.shape[1]
        self._offers = offers
        self._labels = np.empty((4 * layers * (count + 2), 4))
        self._span = np.empty((layers, count, 2), dtype=np.intp)
        self.best = np.empty((layers, count))
        other = np.full((layers, count), 1e300) if other is None else np.ascontiguousarray(other)
        ceiling, pivot = lens.ceiling(count * count // 2)
        terms: Any = (*lens[1:5], lens.top, lens.least_top, pivot, floor)
        arcs, step, used = np.empty((count, 4)), 0, 0
        while step < count:
            if step:
                clock.tick("Searching lineups", (step / count) ** 2)
            if used + 2 * layers * (count + 2) > len(self._labels):
                self._labels = np.concatenate([self._labels, np.empty_like(self._labels)])
            last = min(count, step + 1 + CHUNK // (4 * count * layers))
            arrays = (other, self._labels, self._span, self.best, arcs)
            work = 10 * (last - step) * count * layers
            step, used = _climb(work, offers, lens.table, terms, ceiling, forward, *arrays, step, last, used)

    def from_entries(self) -> Floats:
        """The value of the best path from each entry product. For staircases built backward."""
        count = self._offers.shape[1]
        total, self._link = np.empty(count), np.empty(count, dtype=np.intp)
        _entries(count, self._offers, self._labels, self._span, total, self._link)
        return total

    def path(self, entry: int) -> list[int]:
        """The offers on the best path from an entry product, after `from_entries`."""
        path, label = [entry], self._labels[self._link[entry]]
        while label[LINK] >= 0:
            path.append(int(label[OFFER]))
            label = self._labels[int(label[LINK])]
        return path

    def through(self, before: "Staircases") -> Floats:
        """The value of the best path through each offer, given the staircases built forward."""
        total = np.full(self._offers.shape[1], -np.inf)
        _join(10 * len(total), before._labels, before._span, self._labels, self._span, total)
        return total
