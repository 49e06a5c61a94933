"""The exact path search: for each offer, only the best value at each cutoff.

An upgrade earns `share(cutoff) * (rise in margin) - fixed cost`, and cutoffs must rise along a path. So what an offer's
upgrades can earn is a falling step function of the cutoff by which the offer was reached: a staircase of labels. Run
forward instead, with the cutoffs negated, the same kernel finds what the path up to an offer can earn.

Offers with a range of prices, or a lens with a range of network sizes, give upper bounds in place of exact values.
"""

import numpy as np

from tierwise.arrays import Floats, Ints
from tierwise.solvers.clock import CHUNK, Clock
from tierwise.solvers.compiled import Kernel
from tierwise.solvers.given.climb import KEY, LINK, OFFER, VALUE, Terms, climb, lookup
from tierwise.solvers.given.offers import EARLIEST, ENTRY_CUTOFF, ENTRY_GAIN, SLOT, is_entry
from tierwise.solvers.given.survival import Lens

_NO_SCREEN = np.array([1.0, 1.0, 0.0]), np.array([0, 0, 1], dtype=np.int32), 1.0


def _ceiling(count: int, layers: int, lens: Lens, bottom: float, forward: bool) -> tuple[Floats, Ints, float]:
    """A step function above the lens's shares, each step's band, and the pivot that spaces the steps.

    A cutoff x above the bottom one falls in step `x / (x + pivot) * steps`. One more row stands for no upgrade.
    """
    steps = min(count * count // 64, 32_768)
    if steps < 32:
        return _NO_SCREEN
    above = lens.distribution.grid * lens.scale + lens.shift - bottom
    above = above[above > 0]
    pivot = float(above[len(above) // 2]) if len(above) else bottom or 1.0
    position = np.maximum(np.arange(steps + 1) - 1e-6, 0) / steps
    share = lens.shares(bottom * (1 - 1e-15) + pivot * position / (1 - position))
    share = np.minimum.accumulate(share) * (1 + 1e-11)
    # The bands divide the cutoffs half by customers and half by distance.
    length = max(int((share > 1e-3 * share[0]).sum()), 1)
    progress = 1 - share / (share[0] or 1.0) + np.minimum(np.arange(steps + 1) / length, 1)
    last = max(min(2 * int(count**0.5), 160, 8_000_000 // (count * layers)), 2) - 1
    bands = np.minimum(progress * (last + 1) / 2, last).astype(np.int32)
    return np.append(share, 0.0), np.append(last - bands if forward else bands, np.int32(last + 1)), pivot


@Kernel
def _entries(offers: Floats, labels: Floats, span: Ints, total: Floats, link: Ints) -> None:
    """The best path from each entry product: its value and its first label."""
    for offer in range(offers.shape[1]):
        layer = span.shape[0] - 1 - int(offers[SLOT, offer])
        total[offer] = -np.inf
        if layer >= 0:
            link[offer] = lookup(labels, span[layer, offer, 0], span[layer, offer, 1], offers[ENTRY_CUTOFF, offer])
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
                match = lookup(after, start, end, -before[label, KEY])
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
        """By layer, the value of each offer's best label."""
        other = np.full((layers, count), 1e300) if other is None else np.ascontiguousarray(other)
        bottom = float(offers[ENTRY_CUTOFF, is_entry(offers)].min())
        ceiling, bands, pivot = _ceiling(count, layers, lens, bottom, forward)
        terms = Terms(*lens[1:5], lens.top, lens.least_top, bottom, pivot, float(floor))
        hopes = np.empty((layers, bands[-1] + 1, count))
        scratch = np.full((4, count), -1, dtype=np.int32), np.empty(count), np.empty(bands[-1] + 1)
        step, used, upgrades = 0, 0, 1 + int((offers[EARLIEST] < np.inf).sum())
        while step < count:
            if step:
                clock.tick("Searching lineups", (step / count) ** 2)
            if used + 2 * layers * (count + 2) > len(self._labels):
                self._labels = np.concatenate([self._labels, np.empty_like(self._labels)])
            last = min(count, step + 1 + CHUNK // (4 * (count if forward else upgrades) * layers))
            arrays = (other, self._labels, self._span, self.best, hopes, *scratch)
            work = 10 * (last - step) * (count + 4) * layers
            step, used = climb(work, offers, lens.table, terms, ceiling, bands, forward, *arrays, step, last, used)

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
