"""The kernels that build a staircase for each offer. `plain.upgrades_above` states what they compute.

Backward, a staircase holds what the upgrades above an offer can earn; forward, what the path up to it can. An offer's
fixed cost and slot are charged where it is the upper end of an upgrade.
"""

from typing import Any, NamedTuple

import numpy as np

from tierwise.core.arrays import Floats
from tierwise.demand.vertical.solvers.given.bands import (
    PASSES,
    Bands,
    Neighbours,
    Scratch,
    bar_for,
    cell_of,
    first_recent_label,
    locate,
    raise_bar,
    reset_bar,
    screen,
    summarise,
    worth_trying,
)
from tierwise.demand.vertical.solvers.given.labels import NO_LABEL, VALUE, Store, best_label, close, insert
from tierwise.demand.vertical.solvers.given.offers import (
    COST,
    EARLIEST,
    ENTRY_CUTOFF,
    ENTRY_GAIN,
    FIXED,
    HIGH,
    LATEST,
    LEAST_CUTOFF,
    LOW,
    MAY_FALL,
    QUALITY,
    SLOT,
)
from tierwise.demand.vertical.solvers.survival import Table, most_gain, share_at
from tierwise.search.compiled import Kernel, helper


class Graph(NamedTuple):
    """The offers, the customers who reach each cutoff, and which paths are of interest."""

    offers: Floats
    table: Table
    largest: tuple[float, float]
    smallest: tuple[float, float]
    """The network's scale and shift, at the two ends of its range of sizes."""
    last_cutoff: float
    """An offer that may serve up to here may end a path."""
    floor: float
    """What a whole path must exceed."""
    rest: Floats
    """By layer and offer: a bound on the part of a path that lies on the offer's other side."""


@Kernel
def build_backward(
    graph: Graph, store: Store, bands: Bands, scratch: Scratch, done: int, goal: int, used: int
) -> tuple[int, int]:
    """From the top offer down, until `goal` offers are done or the labels may fill up. Returns `done` and `used`."""
    offers, (layers, count) = graph.offers, store.best.shape
    first_upgrade = 0
    while first_upgrade < count and offers[EARLIEST, first_upgrade] == np.inf:
        first_upgrade += 1
    while done < goal and _has_room(store, used):
        offer = count - 1 - done
        first = max(offer + 1, first_upgrade) if _on_some_path(graph, offer) else count
        locate(offers, bands, scratch, offer, first, count, offers[MAY_FALL, offer] > 0)
        cap = _highest_way_in(offers, bands, offer) if first < count else np.inf
        for layer in range(layers):
            recent = first_recent_label(store, offer, 1) if first < count else 0
            above = Neighbours(
                first,
                count - first,
                scratch.low_cell,
                scratch.high_cell,
                bands.best[layer],
                0.0,
                done * layers + layer,
                recent,
            )
            used = _staircase_above(graph, store, bands, scratch, above, offer, layer, cap, used)
        for layer in range(layers):
            source = layer - int(offers[SLOT, offer]) if offers[EARLIEST, offer] < np.inf else -1
            summarise(store, bands, offer, layer, source, offers[FIXED, offer])
        done += 1
    return done, used


@helper
def _staircase_above(
    graph: Graph,
    store: Store,
    bands: Bands,
    scratch: Scratch,
    above: Neighbours,
    offer: int,
    layer: int,
    cap: float,
    start: int,
) -> int:
    """A path either ends with the offer or goes on to an upgrade. Returns where the new staircase ends."""
    least, end = _least_of_use(graph, offer, layer), start
    if graph.offers[LATEST, offer] > graph.last_cutoff and least < 0:
        least, end = 0.0, insert(store.labels, start, end, np.inf, 0.0, offer, NO_LABEL)
    reset_bar(scratch, least)
    for which in range(PASSES if above.number else 0):
        for index in scratch.passed[: screen(store, bands, scratch, above, which, start)]:
            if not worth_trying(bands, scratch, above, index):
                continue
            upper, bar = above.first + index, bar_for(bands, scratch, above, index)
            low, high = _cutoffs(graph.offers, bands, offer, upper)
            link = best_label(store, layer - int(graph.offers[SLOT, upper]), upper, low) if low <= high else NO_LABEL
            value = _with_upgrade(graph, store, bands, link, offer, upper, low, high, bar)
            if value > bar:
                end = insert(store.labels, start, end, min(high, cap), value, upper, link)
                raise_bar(scratch, len(scratch.bar) - 1 if high >= cap else bands.band[cell_of(bands, high)], value)
    close(store, layer, offer, start, end)
    return end


@Kernel
def build_forward(
    graph: Graph, store: Store, bands: Bands, scratch: Scratch, done: int, goal: int, used: int
) -> tuple[int, int]:
    """From the lowest offer up, until `goal` offers are done or the labels may fill up. Returns `done` and `used`."""
    offers, layers = graph.offers, len(store.best)
    while done < goal and _has_room(store, used):
        offer, slot = done, int(offers[SLOT, done])
        number = offer if _on_some_path(graph, offer) and offers[EARLIEST, offer] < np.inf else 0
        locate(offers, bands, scratch, offer, 0, number, True)
        for layer in range(layers):
            best, recent = bands.best[max(layer - slot, 0)], first_recent_label(store, offer, -1) if number else 0
            below = Neighbours(
                0,
                number if layer >= slot else 0,
                scratch.high_cell,
                scratch.low_cell,
                best,
                offers[FIXED, offer],
                done * layers + layer,
                recent,
            )
            used = _staircase_below(graph, store, bands, scratch, below, offer, layer, used)
        for layer in range(layers):
            summarise(store, bands, offer, layer, layer, 0.0)
        done += 1
    return done, used


@helper
def _staircase_below(
    graph: Graph, store: Store, bands: Bands, scratch: Scratch, below: Neighbours, offer: int, layer: int, start: int
) -> int:
    """A path either enters at the offer or upgrades to it. Returns where the new staircase ends."""
    offers, least, end = graph.offers, _least_of_use(graph, offer, layer), start
    source = layer - int(offers[SLOT, offer])
    if source >= 0 and offers[ENTRY_GAIN, offer] > least:
        end = insert(store.labels, start, end, -offers[ENTRY_CUTOFF, offer], offers[ENTRY_GAIN, offer], offer, NO_LABEL)
    reset_bar(scratch, least)
    for which in range(PASSES if below.number else 0):
        for index in scratch.passed[: screen(store, bands, scratch, below, which, start)]:
            if not worth_trying(bands, scratch, below, index):
                continue
            lower, bar = below.first + index, bar_for(bands, scratch, below, index)
            low, high = _cutoffs(offers, bands, lower, offer)
            link = best_label(store, source, lower, -high) if low <= high else NO_LABEL
            value = _with_upgrade(graph, store, bands, link, lower, offer, low, high, bar)
            if value > bar:
                end = insert(store.labels, start, end, -low, value, lower, link)
                raise_bar(scratch, bands.band[cell_of(bands, low)], value)
    close(store, layer, offer, start, end)
    return end


@helper
def _has_room(store: Store, used: int) -> Any:
    """For one more offer: each of its staircases has at most a label for each neighbour, and two more."""
    layers, count = store.best.shape
    return used + layers * (count + 2) <= len(store.labels)


@helper
def _on_some_path(graph: Graph, offer: int) -> bool:
    found = False
    for layer in range(len(graph.rest)):
        found |= graph.rest[layer, offer] > -np.inf
    return found


@helper
def _least_of_use(graph: Graph, offer: int, layer: int) -> Any:
    """A label worth no more than this cannot lift any path past the floor."""
    return graph.floor - graph.rest[len(graph.rest) - 1 - layer, offer]


@helper
def _highest_way_in(offers: Floats, bands: Bands, offer: int) -> Any:
    """No path reaches the offer by a cutoff above this, so one label stands for all whose keys are higher."""
    cap = offers[ENTRY_CUTOFF, offer]
    if offers[EARLIEST, offer] == np.inf:
        return cap
    cap = max(max(cap, bands.bottom), offers[EARLIEST, offer])
    for lower in range(offer - 1, -1, -1):
        if offers[LEAST_CUTOFF, lower] > cap:
            cap = offers[LEAST_CUTOFF, lower]
        quality_step, price_step = (
            offers[QUALITY, offer] - offers[QUALITY, lower],
            offers[LOW, offer] - offers[HIGH, lower],
        )
        if price_step > cap * quality_step and quality_step > 0:
            cap = price_step / quality_step
            if cap > bands.top:
                return np.inf
    return cap * (1 + 1e-14)


@helper
def _cutoffs(offers: Floats, bands: Bands, lower: int, upper: int) -> tuple[Any, Any]:
    """The lowest and the highest cutoff that an upgrade can have. They are out of order where no best path takes it."""
    quality_step, price_step = offers[QUALITY, upper] - offers[QUALITY, lower], offers[HIGH, upper] - offers[LOW, lower]
    low = (offers[LOW, upper] - offers[HIGH, lower]) / quality_step
    low = max(max(low, bands.bottom), max(offers[EARLIEST, upper], offers[LEAST_CUTOFF, lower]))
    falls = price_step <= offers[COST, upper] - offers[COST, lower] and offers[MAY_FALL, lower] == 0
    return low, -np.inf if falls or low > bands.top else min(price_step / quality_step, offers[LATEST, lower])


@helper
def _with_upgrade(
    graph: Graph, store: Store, bands: Bands, link: int, lower: int, upper: int, low: float, high: float, bar: float
) -> Any:
    """A label's value plus the most that an upgrade earns with its cutoff in a range, unless that is below the bar."""
    if link == NO_LABEL:
        return -np.inf
    offers, (scale, shift) = graph.offers, graph.largest
    quality_step, cost_step = offers[QUALITY, upper] - offers[QUALITY, lower], offers[COST, upper] - offers[COST, lower]
    value, rise = store.labels[link, VALUE] - offers[FIXED, upper], offers[HIGH, upper] - offers[LOW, lower] - cost_step
    if value + bands.share[cell_of(bands, low)] * max(rise, 0.0) <= bar:
        return -np.inf
    if rise <= 0:  # a loss is least where the fewest customers take the step
        return value + share_at(graph.table, graph.smallest[0], graph.smallest[1], high) * rise
    if high == low:
        return value + share_at(graph.table, scale, shift, low) * rise
    paying = min(max(low, cost_step / quality_step), high)
    return value + most_gain(graph.table, scale, shift, paying, high, quality_step, cost_step)
