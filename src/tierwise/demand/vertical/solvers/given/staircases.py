"""The exact path search: for each offer, only the best value at each cutoff.

An upgrade earns `share(cutoff) * (rise in margin) - fixed cost`, and cutoffs must rise along a path. So what an offer's
upgrades can earn is a falling step function of the cutoff by which the offer was reached: a staircase of labels. What
the path up to an offer can earn is another, of the cutoff by which it is left.

Offers with a range of prices, or shares for a range of network sizes, give upper bounds in place of exact values.
"""

import numpy as np

from tierwise.core.arrays import Floats, Ints
from tierwise.demand.vertical.solvers.given.bands import make_bands, make_scratch
from tierwise.demand.vertical.solvers.given.labels import KEY, LINK, NO_LABEL, OFFER, VALUE, Store, best_label
from tierwise.demand.vertical.solvers.given.offers import EARLIEST, ENTRY_CUTOFF, ENTRY_GAIN, SLOT, is_entry
from tierwise.demand.vertical.solvers.given.recurrence import Graph, build_backward, build_forward
from tierwise.demand.vertical.solvers.survival import Shares
from tierwise.search.clock import CHUNK, Clock
from tierwise.search.compiled import Kernel
from tierwise.search.memory import require_room

_UNKNOWN = 1e300
"""Bounds the rest of a path where nothing is known of it."""


class Staircases:
    """Every offer's staircases of upgrades, for the paths that may be worth more than `floor`.

    `before[layer, offer]`, if given, bounds the path up to and including each offer.
    """

    def __init__(
        self, offers: Floats, shares: Shares, layers: int, floor: float, clock: Clock, before: Floats | None = None
    ) -> None:
        self._shares, self._clock, count = shares, clock, offers.shape[1]
        rest = np.full((layers, count), _UNKNOWN) if before is None else np.ascontiguousarray(before)
        terms = (shares.scale, shares.shift), (shares.least_scale, shares.least_shift)
        self._graph = Graph(offers, shares.table, *terms, shares.least_top, float(floor), rest)
        upgrades = int((offers[EARLIEST] < np.inf).sum())
        self._after = self._build(build_backward, self._graph, upgrades)
        self.entering, self._first = np.empty(count), np.empty(count, dtype=np.intp)
        """The value of the best path from each entry product."""
        _entries(count, offers, self._after, self.entering, self._first)

    def path(self, entry: int) -> list[int]:
        """The offers on the best path from an entry product."""
        path, label = [entry], self._after.labels[self._first[entry]]
        while label[LINK] != NO_LABEL:
            path.append(int(label[OFFER]))
            label = self._after.labels[int(label[LINK])]
        return path

    def through(self) -> tuple[Floats, Floats]:
        """The value of the best path through each offer; and by layer, of the best up to and including it."""
        count, graph = len(self.entering), self._graph._replace(rest=self._after.best)
        before, total = self._build(build_forward, graph, count), np.full(count, -np.inf)
        _join(10 * count, before, self._after, total)
        return total, before.best

    def _build(self, kernel: Kernel, graph: Graph, neighbours: int) -> Store:
        """Run a kernel over all offers, a few at a time, making room for labels as they are needed."""
        layers, count = graph.rest.shape
        bottom = float(graph.offers[ENTRY_CUTOFF, is_entry(graph.offers)].min())
        bands = make_bands(count, layers, self._shares, bottom, descending=kernel is build_forward)
        room, scratch = layers * (count + 2), make_scratch(count, bands)
        require_room(4 * 4 * 8 * room)
        store = Store(np.empty((4 * room, 4)), np.empty((layers, count, 2), dtype=np.intp), np.empty((layers, count)))
        done = used = 0
        while done < count:
            if done:
                self._clock.tick("Searching lineups", (done / count) ** 2)
            if used + 2 * room > len(store.labels):
                require_room(3 * store.labels.nbytes)
                store = store._replace(labels=np.concatenate([store.labels, np.empty_like(store.labels)]))
            goal = min(count, done + 1 + CHUNK // (4 * (neighbours + 1) * layers))
            done, used = kernel(
                10 * (goal - done) * (count + 4) * layers, graph, store, bands, scratch, done, goal, used
            )
        return store


@Kernel
def _entries(offers: Floats, after: Store, total: Floats, first: Ints) -> None:
    """The best path from each entry product: its value and its first label."""
    for offer in range(offers.shape[1]):
        layer = len(after.best) - 1 - int(offers[SLOT, offer])
        first[offer] = best_label(after, layer, offer, offers[ENTRY_CUTOFF, offer]) if layer >= 0 else NO_LABEL
        total[offer] = (
            -np.inf if first[offer] == NO_LABEL else offers[ENTRY_GAIN, offer] + after.labels[first[offer], VALUE]
        )


@Kernel
def _join(before: Store, after: Store, total: Floats) -> None:
    """The best path through each offer, from the staircases on both sides of it."""
    layers = len(before.best)
    for offer in range(len(total)):
        for layer in range(layers):
            for label in range(before.span[layer, offer, 0], before.span[layer, offer, 1]):
                match = best_label(after, layers - 1 - layer, offer, -before.labels[label, KEY])
                if match != NO_LABEL:
                    total[offer] = max(total[offer], before.labels[label, VALUE] + after.labels[match, VALUE])
