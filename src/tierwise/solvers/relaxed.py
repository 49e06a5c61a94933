"""Upper bounds from paths whose cutoffs need not rise: one value for each offer, and a loop that vectorises."""

from typing import NamedTuple

import numpy as np

from tierwise.model.arrays import Floats
from tierwise.solvers.clock import CHUNK, Clock
from tierwise.solvers.compiled import vector_kernel
from tierwise.solvers.offers import COST, ENTRY_GAIN, FIXED, LATEST, LOW, QUALITY, SLOT
from tierwise.solvers.survival import Lens

_NEVER = -1e300


class Bounds(NamedTuple):
    """What a path can be worth at most."""

    through: Floats
    """If it holds each offer."""
    entering: Floats
    """If each offer is its entry product."""
    before: Floats
    """Up to and including each offer, by the number of slots."""


@vector_kernel
def _relax(
    quality: Floats,
    price: Floats,
    margin: Floats,
    fixed: Floats,
    slot: Floats,
    ceiling: Floats,
    pivot: float,
    seed: Floats,
    value: Floats,
    gain: Floats,
    first: int,
    last: int,
) -> None:
    """`value[layer, offer]`: the best path that ends at the offer, starting from any offer's `seed`."""
    steps = len(ceiling) - 1
    for offer in range(first, last):
        own_quality, own_price, own_margin = quality[offer], price[offer], margin[offer]
        for lower in range(offer):
            quality_step, price_step = own_quality - quality[lower], own_price - price[lower]
            margin_step = own_margin - margin[lower]
            rises = (quality_step > 0) & (price_step > 0) & (margin_step > 0)
            position = (price_step if rises else 0.0) / (price_step + pivot * quality_step if rises else 1.0)
            earned = ceiling[np.uint32(position * steps)] * margin_step
            gain[lower] = earned if rises else _NEVER
        for layer in range(int(slot[offer]), value.shape[0]):
            best, source = seed[offer], value[layer - int(slot[offer])]
            for lower in range(offer):
                candidate = gain[lower] + source[lower]
                best = candidate if candidate > best else best
            value[layer, offer] = best - fixed[offer]


def relaxed_bounds(offers: Floats, lens: Lens, layers: int, clock: Clock) -> Bounds:
    """Valid where margins must rise along a path. Exact, up to the lens's ceiling, where cutoffs rise by themselves."""
    count = offers.shape[1]
    ceiling, pivot = lens.ceiling(count * count // 2)
    fixed, slot = offers[FIXED], offers[SLOT]

    def run(forward: bool) -> Floats:
        # Reversing the offers and negating them turns the search for a path's end into one for its start.
        sign = 1 if forward else -1
        seed = offers[ENTRY_GAIN] + fixed if forward else np.where(offers[LATEST] > lens.least_top, 0.0, _NEVER)
        rows = (sign * offers[QUALITY], sign * offers[LOW], sign * (offers[LOW] - offers[COST]), fixed, slot)
        columns = [np.ascontiguousarray(row[::sign]) for row in rows]
        seed, value, gain = np.maximum(seed[::sign], _NEVER), np.full((layers, count), _NEVER), np.empty(count)
        chunk = 1 + 4 * CHUNK // (count * layers)
        for first in range(0, count, chunk):
            if first:
                clock.tick("Bounding lineups", (first / count) ** 2)
            last = min(first + chunk, count)
            _relax(count * count, *columns, ceiling, pivot, seed, value, gain, first, last)
        return value[:, ::sign]

    before, onward = clock.both(run, count * count // 2)
    # Both directions have charged the offer's own fixed cost and slot.
    after = np.where(slot > 0, np.roll(onward, -1, axis=0), onward) + fixed
    after[-1, slot > 0] = _NEVER
    entering = offers[ENTRY_GAIN] + onward[-1] + fixed
    return Bounds((before + after[::-1]).max(axis=0), entering, before)
