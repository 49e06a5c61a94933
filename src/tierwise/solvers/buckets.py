"""Upper bounds in O(n log n) for each bucket of cutoffs, for catalogs too large to look at every pair.

The cutoff between two offers lies in a bucket exactly when they swap places in the ranking by utility between the
bucket's two ends. Within a bucket an upgrade's gain is at most the larger of two differences `f(upper) - f(lower)`. So
the best upgrade into each offer is a dominance query, which a Fenwick tree answers.
"""

import numpy as np

from tierwise.model.arrays import Floats, Ints
from tierwise.model.distribution import TIE
from tierwise.solvers.clock import Clock
from tierwise.solvers.compiled import Kernel
from tierwise.solvers.offers import (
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
from tierwise.solvers.relaxed import Bounds
from tierwise.solvers.survival import Lens

MOST_VALUES = 20_000_000
"""Buckets times offers times layers. Three four-byte numbers are kept for each."""


@Kernel
def _sweep(
    rows: Floats, order: Ints, rank: Ints, weights: Floats, window: Floats, forward: bool, value: Floats, tree: Floats
) -> None:
    """Extend the paths in `value[offer, layer]` by the upgrades whose cutoffs lie in one bucket."""
    count, layers = value.shape
    sign = 1.0 if forward else -1.0
    for step in range(count):
        offer = order[step if forward else count - 1 - step]
        place = count - rank[offer] if forward else rank[offer] + 1
        quality, price, cost, fixed, slot, earliest, latest = rows[offer]
        first = sign * (weights[0, 0] * quality + weights[0, 1] * price - weights[0, 2] * cost)
        second = sign * (weights[1, 0] * quality + weights[1, 1] * price - weights[1, 2] * cost)
        is_upper, is_lower = earliest <= window[1], latest >= window[0]
        # An offer's fixed cost and slot are charged where it is the upper end of the upgrade.
        if is_upper if forward else is_lower:
            taken = int(slot) if forward else 0
            for layer in range(taken, layers):
                best, node = -np.inf, place - 1
                while node > 0:
                    best = max(best, max(tree[layer - taken, node, 0] + first, tree[layer - taken, node, 1] + second))
                    node &= node - 1
                value[offer, layer] = max(value[offer, layer], best - fixed if forward else best)
        if is_lower if forward else is_upper:
            taken = 0 if forward else int(slot)
            for layer in range(taken, layers):
                own, node = value[offer, layer - taken] - (0.0 if forward else fixed), place
                # A node covers all that its children do, so one that is no better ends the climb.
                while node <= count and (own - first > tree[layer, node, 0] or own - second > tree[layer, node, 1]):
                    tree[layer, node, 0] = max(tree[layer, node, 0], own - first)
                    tree[layer, node, 1] = max(tree[layer, node, 1], own - second)
                    node += node & -node


def _buckets(offers: Floats, lens: Lens, count: int) -> tuple[Floats, Floats]:
    """The buckets' ends, and for each bucket two sets of weights on quality, price and cost."""
    start = float(offers[ENTRY_CUTOFF, is_entry(offers)].min()) * (1 - TIE)
    grid = (lens.distribution.grid * lens.scale + lens.shift) * (1 + 2 * TIE)
    grid = np.unique(np.concatenate([[start, max(lens.top, start) * 1.001 + 1e-300], grid[grid > start]]))
    stepped = not lens.distribution.parts and len(grid) <= 3 * count
    parts = 1 if stepped else 1 + 8000 // len(grid)
    cutoff = np.interp(np.arange((len(grid) - 1) * parts + 1) / parts, np.arange(len(grid)), grid)
    share = np.minimum.accumulate(lens.shares(cutoff))
    drop, width = share[:-1] - share[1:], np.diff(cutoff) / ((share * cutoff).max() or 1.0)
    effort = np.append(0.0, np.cumsum(np.sqrt(drop * width) + 0.3 * drop + 0.1 * width * share[:-1]))
    ends = np.unique([0, *np.searchsorted(effort, np.linspace(0, effort[-1], count + 1)[1:-1]), len(cutoff) - 1])
    if stepped and len(cutoff) <= count:
        ends = np.arange(len(cutoff))
    weights, falls = np.zeros((len(ends) - 1, 2, 3)), offers[MAY_FALL].any()
    if stepped or (falls and not lens.sharp):
        # The gain is the rise in margin times a share between those at the bucket's ends.
        weights[:, 0, 1:] = share[ends[:-1], None]
        weights[:, 1, 1:] = lens.smallest().shares(cutoff[ends[1:]])[:, None] if falls else weights[:, 0, 1:]
        return cutoff[ends], weights
    # The gain is revenue * quality step - share * cost step: linear in a point that lies under the raised chord.
    revenue = share * cutoff
    for bucket, (low, high) in enumerate(zip(ends[:-1], ends[1:], strict=True)):
        inside = slice(low, high + 1)
        chord = np.interp(-share[inside], -share[[low, high]], revenue[[low, high]])
        beyond = cutoff[inside][1:]
        lift = max((share[inside][:-1] * beyond - chord[:-1]).max(), (share[inside][1:] * beyond - chord[1:]).max(), 0)
        weights[bucket, :, 0], weights[bucket, :, 2] = revenue[[low, high]] + lift, share[[low, high]]
    return cutoff[ends], weights


def bucket_bounds(offers: Floats, lens: Lens, layers: int, buckets: int, clock: Clock) -> Bounds:
    count = offers.shape[1]
    ends, weights = _buckets(offers, lens, buckets)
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
        value, tree = np.full((count, layers), -np.inf), np.empty((layers, count + 1, 2))
        history, rank = np.empty((buckets, count, layers), dtype=np.float32), np.empty(count, dtype=np.int32)
        if not forward:
            value[offers[LATEST] > lens.least_top] = 0
        for bucket in range(buckets)[:: 1 if forward else -1]:
            clock.tick("Screening products", bucket / buckets)
            if forward:
                new = np.flatnonzero(entry_bucket == bucket)
                gain = np.where(np.arange(layers) >= slot[new, None], offers[ENTRY_GAIN, new, None], -np.inf)
                value[new] = np.maximum(value[new], gain)
            rank[orders[bucket + 1]] = np.arange(count, dtype=np.int32)
            tree.fill(-np.inf)
            window = ends[bucket : bucket + 2] * [1 - TIE, 1 + TIE]
            _sweep(50 * count, rows, orders[bucket], rank, weights[bucket], window, forward, value, tree)
            history[bucket] = value / unit
        return history

    unit = float(np.abs(offers[LOW]).max() + np.abs(offers[COST]).max() + offers[FIXED].max()) or 1.0
    clock.both(sort, 50 * count * buckets)
    before, after = clock.both(run, 50 * count * buckets)

    def exact(stored: Floats) -> Floats:
        """Undo the rounding to four bytes, upwards."""
        wide = stored.astype(float)
        return (np.maximum(wide * (1 + 3e-7), wide * (1 - 3e-7)) + 1e-13) * unit

    through = np.full(count, -np.inf)
    for bucket in range(buckets):
        np.maximum(through, (exact(before[bucket]) + exact(after[bucket, :, ::-1])).max(axis=1), out=through)
    entering = offers[ENTRY_GAIN] + exact(after[entry_bucket, np.arange(count), layers - 1 - slot])
    return Bounds(through, entering, exact(before[-1]).T)
