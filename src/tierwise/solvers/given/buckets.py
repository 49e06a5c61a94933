"""Upper bounds in O(n log n) for each bucket of cutoffs, for catalogs too large to look at every pair.

The cutoff between two offers lies in a bucket exactly when they swap places in the ranking by utility between the
bucket's two ends. Within a bucket an upgrade's gain is at most a blend of two differences `f(upper) - f(lower)`, one
for each end. Cutoffs rise along a path, so the best blend puts its first upgrades at the low end and the rest at the
high end: two stages. In each, the best upgrade into an offer is a dominance query, which a Fenwick tree answers.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tierwise.arrays import Floats, Ints
from tierwise.model.distribution import TIE
from tierwise.model.grids import split_cells
from tierwise.solvers.clock import Clock
from tierwise.solvers.compiled import Kernel
from tierwise.solvers.given.offers import (
    COST,
    EARLIEST,
    ENTRY_CUTOFF,
    ENTRY_GAIN,
    FIXED,
    LATEST,
    LOW,
    MAY_FALL,
    QUALITY,
    SLOT,
    is_entry,
)
from tierwise.solvers.given.survival import Shares

MOST_VALUES = 16_000_000
"""Buckets times offers times layers. Five four-byte numbers are kept for each."""

# These shape the buckets, and so how tight the bounds are. They never change an answer.
_FINE_POINTS = 8000
"""The buckets' ends are picked from about this many cutoffs."""
_BY_CUSTOMERS, _BY_REVENUE = 0.3, 0.1
"""Buckets are narrowest where the revenue curve bends. These weights keep them from growing wide where it does not."""
_SINGLE_ROUNDING = 1e-6
"""More than storing a value in four bytes can lose, as a part of the largest margin."""


class Bounds(NamedTuple):
    """What a path can be worth at most."""

    through: Floats
    """If it holds each offer."""
    entering: Floats
    """If each offer is its entry product."""
    before: Floats
    """Up to and including each offer, by the number of slots."""


@Kernel
def _sweep(
    rows: Floats, order: Ints, rank: Ints, weights: Floats, window: Floats, forward: bool, value: Floats, tree: Floats
) -> None:
    """Extend the paths in `value[1, offer, layer]` by the upgrades whose cutoffs lie in one bucket.

    It leaves the values after the first stage in `value[0]`, and after both in `value[1]`.
    """
    _, count, layers = value.shape
    sign = 1.0 if forward else -1.0
    for step in range(count):
        offer = order[step if forward else count - 1 - step]
        place = count - rank[offer] if forward else rank[offer] + 1
        quality, price, cost, fixed, slot, earliest, latest = rows[offer]
        first = sign * (weights[0, 0] * quality + weights[0, 1] * price - weights[0, 2] * cost)
        second = sign * (weights[1, 0] * quality + weights[1, 1] * price - weights[1, 2] * cost)
        is_upper, is_lower = earliest <= window[1], latest >= window[0]
        # An offer's fixed cost and slot are charged where it is the upper end of the upgrade.
        taken, charge = (int(slot), fixed) if forward else (0, 0.0)
        for layer in range(layers):
            early = late = -np.inf
            node = place - 1 if layer >= taken and (is_upper if forward else is_lower) else 0
            while node > 0:
                early, late = max(early, tree[layer - taken, node, 0]), max(late, tree[layer - taken, node, 1])
                node &= node - 1
            value[0, offer, layer] = max(value[1, offer, layer], early + first - charge)
            value[1, offer, layer] = max(value[0, offer, layer], late + second - charge)
        taken, charge = (0, 0.0) if forward else (int(slot), fixed)
        for layer in range(taken, layers if (is_lower if forward else is_upper) else 0):
            early = value[0, offer, layer - taken] - charge - first
            late = value[1, offer, layer - taken] - charge - second
            node = place
            # A node covers all that its children do, so one that is no better ends the climb.
            while node <= count and (early > tree[layer, node, 0] or late > tree[layer, node, 1]):
                tree[layer, node, 0], tree[layer, node, 1] = (
                    max(tree[layer, node, 0], early),
                    max(tree[layer, node, 1], late),
                )
                node += node & -node


def _buckets(offers: Floats, shares: Shares, count: int) -> tuple[Floats, Floats]:
    """The buckets' ends, and for each bucket two sets of weights on quality, price and cost."""
    start = float(offers[ENTRY_CUTOFF, is_entry(offers)].min()) * (1 - TIE)
    grid = (shares.distribution.grid * shares.scale + shares.shift) * (1 + 2 * TIE)
    grid = np.unique(np.concatenate([[start, max(shares.top, start) * 1.001 + 1e-300], grid[grid > start]]))
    stepped = not shares.distribution.parts and len(grid) <= 3 * count
    parts = 1 if stepped else 1 + _FINE_POINTS // len(grid)
    cutoff = split_cells(grid, parts)
    share = np.minimum.accumulate(shares.at(cutoff))
    drop, width = share[:-1] - share[1:], np.diff(cutoff) / ((share * cutoff).max() or 1.0)
    effort = np.append(0.0, np.cumsum(np.sqrt(drop * width) + _BY_CUSTOMERS * drop + _BY_REVENUE * width * share[:-1]))
    ends = np.unique([0, *np.searchsorted(effort, np.linspace(0, effort[-1], count + 1)[1:-1]), len(cutoff) - 1])
    if stepped and len(cutoff) <= count:
        ends = np.arange(len(cutoff))
    weights, falls = np.zeros((len(ends) - 1, 2, 3)), offers[MAY_FALL].any()
    if stepped or (falls and not shares.fixed):
        # The gain is the rise in margin times a share between those at the bucket's ends.
        weights[:, 0, 1:] = share[ends[:-1], None]
        weights[:, 1, 1:] = shares.smallest().at(cutoff[ends[1:]])[:, None] if falls else weights[:, 0, 1:]
        return cutoff[ends], weights
    # The gain is revenue * quality step - share * cost step: linear in a point that lies under the upper chord.
    revenue = share * cutoff
    for bucket, (low, high) in enumerate(pairwise(ends)):
        inside = slice(low, high + 1)
        chord = np.interp(-share[inside], -share[[low, high]], revenue[[low, high]])
        beyond = cutoff[inside][1:]
        lift = max((share[inside][:-1] * beyond - chord[:-1]).max(), (share[inside][1:] * beyond - chord[1:]).max(), 0)
        weights[bucket, :, 0], weights[bucket, :, 2] = revenue[[low, high]] + lift, share[[low, high]]
    return cutoff[ends], weights


def bucket_bounds(offers: Floats, shares: Shares, layers: int, buckets: int, clock: Clock) -> Bounds:
    count = offers.shape[1]
    ends, weights = _buckets(offers, shares, buckets)
    buckets = len(weights)
    rows = np.ascontiguousarray(offers[[QUALITY, LOW, COST, FIXED, SLOT, EARLIEST, LATEST]].T)
    orders = np.empty((buckets + 1, count), dtype=np.int32)
    entry_bucket = np.clip(np.searchsorted(ends, offers[ENTRY_CUTOFF] * (1 - 1e-12)) - 1, 0, buckets - 1)
    slot = offers[SLOT].astype(np.intp)

    def sort(even: bool) -> None:
        for end in range(even, buckets + 1, 2):
            clock.tick("Ranking products", end / buckets)
            orders[end] = np.argsort(offers[LOW] - ends[end] * offers[QUALITY])

    def run(forward: bool) -> Floats:
        value, tree = np.full((2, count, layers), -np.inf), np.empty((layers, count + 1, 2))
        history, rank = np.empty((buckets, 2, count, layers), dtype=np.float32), np.empty(count, dtype=np.int32)
        if not forward:
            value[1, offers[LATEST] > shares.least_top] = 0
        for bucket in range(buckets)[:: 1 if forward else -1]:
            clock.tick("Screening products", bucket / buckets)
            if forward:
                new = np.flatnonzero(entry_bucket == bucket)
                gain = np.where(np.arange(layers) >= slot[new, None], offers[ENTRY_GAIN, new, None], -np.inf)
                value[1, new] = np.maximum(value[1, new], gain)
            rank[orders[bucket + 1]] = np.arange(count, dtype=np.int32)
            tree.fill(-np.inf)
            window = ends[bucket : bucket + 2] * [1 - TIE, 1 + TIE]
            stages = weights[bucket] if forward else weights[bucket, ::-1].copy()
            _sweep(50 * count, rows, orders[bucket], rank, stages, window, forward, value, tree)
            np.multiply(value, 1 / unit, out=history[bucket], casting="same_kind")
        return history

    unit = float(np.abs(offers[LOW] - offers[COST]).max() + offers[FIXED].max()) or 1.0
    clock.both(sort, 50 * count * buckets)
    before, after = clock.both(run, 50 * count * buckets)

    through = np.full(count, -np.inf, dtype=np.float32)
    for bucket in range(buckets):
        np.maximum(through, (before[bucket] + after[bucket, ::-1, :, ::-1]).max(axis=(0, 2)), out=through)

    def widened(stored: Floats) -> Floats:
        """Undo the rounding to four bytes, upwards. No value that matters is much above `unit`."""
        wide: Floats = (stored.astype(float) + _SINGLE_ROUNDING) * unit
        return wide

    onward = widened(after[entry_bucket, 1, np.arange(count), layers - 1 - slot])
    return Bounds(widened(through), offers[ENTRY_GAIN] + onward, widened(before[-1, 1]).T)
