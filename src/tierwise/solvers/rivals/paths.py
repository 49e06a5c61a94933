"""Kernels for the longest path through offers, on which the cutoffs must rise.

Vertex 0 is the start, the offers follow by rising quality, and the last vertex is the end. An arc leads from its tail
to its head. Each arc is an event at both: number `arc` arrives at the head, and `arcs + arc` leaves the tail.
"""

from typing import NamedTuple

import numpy as np

from tierwise.arrays import Floats, Ints
from tierwise.solvers.compiled import Kernel, helper
from tierwise.solvers.rivals.tables import KNOT, Tables, fill_profile, reaching, row_at, terms_at, won_by


class Arcs(NamedTuple):
    tail: Ints
    head: Ints
    events: Ints
    """By vertex, and then by cutoff: an arrival's lowest, and a departure's highest."""
    first_event: Ints
    """Of each vertex, and the end of the last one's."""
    slot: Ints
    """How many of the places under `max_products` each vertex takes."""


@Kernel
def fill_profiles(tables: Tables, quality: Floats, price: Floats, size: float, lean: float, profiles: Floats) -> None:
    terms = terms_at(tables, size)
    for offer in range(len(quality)):
        fill_profile(tables, quality[offer], price[offer], terms, lean, profiles[offer])


@Kernel
def fill_ranks(tables: Tables, cutoffs: Floats, size: float, lean: float, ranks: Floats) -> None:
    terms = terms_at(tables, size)
    for arc in range(len(cutoffs)):
        ranks[arc] = reaching(tables, cutoffs[arc], terms, lean)


@Kernel
def weigh(
    tail: Ints, head: Ints, ranks: Floats, profiles: Floats, margin: Floats, weight: Floats, gained: Floats
) -> None:
    """What each arc can add to the profit, with its cutoff anywhere between two ranks, and the customers it then adds.

    The customers below that rank move from the tail to the head. That is piecewise linear in the rank, so the most lies
    at an end or a knot.
    """
    for arc in range(len(tail)):
        lower, upper = profiles[tail[arc]], profiles[head[arc]]
        rank, last = ranks[0, arc], ranks[1, arc]
        lower_row, upper_row, most, customers = 0, 0, -np.inf, 0.0
        while True:
            lower_row, upper_row = row_at(lower, rank, lower_row), row_at(upper, rank, upper_row)
            lost, won = won_by(lower, rank, lower_row), won_by(upper, rank, upper_row)
            value = margin[head[arc]] * won - margin[tail[arc]] * lost
            if value > most:
                most, customers = value, won - lost
            if not rank < last:
                break
            rank = min(last, lower[lower_row + 1, KNOT], upper[upper_row + 1, KNOT])
        weight[arc], gained[arc] = most, customers


@helper
def _trace(arcs: Arcs, before: Floats, path: Ints) -> int:
    """Fill `path` with the arcs of the longest path, last first. Returns their number."""
    count, vertex, layer, leaving, length = len(arcs.tail), len(arcs.slot) - 1, before.shape[1] - 1, -1, 0
    while vertex:
        best, most = -1, -np.inf
        for place in range(arcs.first_event[vertex], arcs.first_event[vertex + 1]):
            event = arcs.events[place]
            if event == leaving:
                break
            if event < count and before[event, layer] > most:
                best, most = event, before[event, layer]
        if best < 0:
            return 0
        path[length], length = best, length + 1
        vertex, layer, leaving = arcs.tail[best], layer - arcs.slot[vertex], count + best
    return length


@Kernel
def forward(arcs: Arcs, weight: Floats, before: Floats, running: Floats, path: Ints) -> int:
    """Fill `before` with the longest path that ends with each arc, for each number of slots, and trace the longest."""
    count, layers = before.shape
    for vertex in range(len(arcs.slot) - 1):
        running[:] = -np.inf if vertex else 0.0
        for place in range(arcs.first_event[vertex], arcs.first_event[vertex + 1]):
            event = arcs.events[place]
            if event < count:
                for layer in range(layers):
                    running[layer] = max(running[layer], before[event, layer])
            else:
                arc = event - count
                slot = arcs.slot[arcs.head[arc]]
                for layer in range(layers):
                    before[arc, layer] = running[layer - slot] + weight[arc] if layer >= slot else -np.inf
    return _trace(arcs, before, path)


@Kernel
def backward(arcs: Arcs, weight: Floats, values: Floats, running: Floats, through: Floats) -> None:
    """Fill `through` with the longest path through each vertex.

    `values` comes from the forward pass, and each arc's row is replaced by the longest path that begins with it.
    """
    count, layers = values.shape
    end = len(arcs.slot) - 1
    for vertex in range(end, 0, -1):
        running[:] = -np.inf if vertex < end else 0.0
        most, slot = -np.inf, arcs.slot[vertex]
        for place in range(arcs.first_event[vertex + 1] - 1, arcs.first_event[vertex] - 1, -1):
            arc = arcs.events[place]
            if arc >= count:
                for layer in range(layers):
                    running[layer] = max(running[layer], values[arc - count, layer])
            else:
                for layer in range(layers):
                    most = max(most, values[arc, layer] + running[layers - 1 - layer])
                    values[arc, layer] = running[layer - slot] + weight[arc] if layer >= slot else -np.inf
        through[vertex] = most
