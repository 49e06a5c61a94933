"""The kernel of the exact path search, which builds a staircase of labels for each offer. See `staircases`."""

from typing import Any, NamedTuple

import numpy as np

from tierwise.arrays import Floats, Ints
from tierwise.solvers.compiled import Kernel, helper
from tierwise.solvers.given.offers import (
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
from tierwise.solvers.given.survival import Table, most_gain, share_at

KEY, VALUE, OFFER, LINK = range(4)
"""A label's fields: the highest cutoff that may precede it, its value, and the next offer and label on its path."""


class Terms(NamedTuple):
    """The numbers of a `Lens`; the lowest cutoff on any path; the ceiling's pivot; and what a path must exceed."""

    scale: float
    shift: float
    least_scale: float
    least_shift: float
    top: float
    least_top: float
    bottom: float
    pivot: float
    floor: float


@helper
def lookup(labels: Floats, start: int, end: int, need: float) -> int:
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
    place = lookup(labels, start, end, key) + 1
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


@helper
def _cell(cutoff: float, terms: Terms, cells: float) -> Any:
    """A cutoff's row in the lens's ceiling. Written so that rounding never puts a higher cutoff in a lower row."""
    above = cutoff - terms.bottom
    return np.int32((1 - terms.pivot / ((above if above > 0 else 0.0) + terms.pivot)) * cells)


@helper
def _cap(offers: Floats, offer: int, terms: Terms) -> Any:
    """No path reaches the offer by a cutoff above this, so one label stands for all whose keys are higher."""
    cap = offers[ENTRY_CUTOFF, offer]
    if offers[EARLIEST, offer] == np.inf:
        return cap
    cap = max(max(cap, terms.bottom), offers[EARLIEST, offer])
    for lower in range(offer - 1, -1, -1):
        if offers[LEAST_CUTOFF, lower] > cap:
            cap = offers[LEAST_CUTOFF, lower]
        quality_step, price_step = (
            offers[QUALITY, offer] - offers[QUALITY, lower],
            offers[LOW, offer] - offers[HIGH, lower],
        )
        if price_step > cap * quality_step and quality_step > 0:
            cap = price_step / quality_step
            if cap > terms.top:
                return np.inf
    return cap * (1 + 1e-14)


@helper
def _screen(
    offers: Floats, offer: int, start: int, forward: bool, terms: Terms, cells: int, cell: Ints, margin: Floats
) -> None:
    """For each neighbour, the ceiling's rows for its lowest and highest cutoff, and its largest rise in margin."""
    end = offer if forward else offers.shape[1]
    sign, near_row, far_row = (-1.0, HIGH, LOW) if forward else (1.0, LOW, HIGH)
    quality, cost = offers[QUALITY][start:end], offers[COST][start:end]
    near, far = offers[near_row][start:end], offers[far_row][start:end]
    own_quality, own_cost = offers[QUALITY, offer], offers[COST, offer]
    own_near, own_far = offers[near_row, offer], offers[far_row, offer]
    may_fall = forward or offers[MAY_FALL, offer] > 0
    lows, highs, bottom, top = cell[0], cell[1], terms.bottom, terms.top
    for index in range(len(quality)):
        quality_step = sign * (quality[index] - own_quality)
        most = sign * (far[index] - own_near)
        rise = most - sign * (cost[index] - own_cost)
        low, high = sign * (near[index] - own_far) / quality_step, most / quality_step
        possible = (quality_step > 0) & (high >= bottom) & (low <= top) & ((rise > 0) | may_fall)
        low_cell, high_cell = (
            _cell(low if possible else 0.0, terms, cells),
            _cell(high if possible else 0.0, terms, cells),
        )
        lows[index] = low_cell if possible else cells + 1
        highs[index] = high_cell if possible else cells + 1
        margin[index] = rise if rise > 0 else 0.0


@helper
def _gain(
    table: Table, terms: Terms, low: float, high: float, quality_step: float, cost_step: float, rise: float
) -> Any:
    """The most that an upgrade can earn with its cutoff in a range, and its margin rising by `rise` at most."""
    if rise <= 0:
        return share_at(table, terms.least_scale, terms.least_shift, high) * rise
    if high == low:
        return share_at(table, terms.scale, terms.shift, low) * rise
    paying = min(max(low, cost_step / quality_step), high)
    return most_gain(table, terms.scale, terms.shift, paying, high, quality_step, cost_step)


@Kernel
def climb(
    offers: Floats,
    table: Table,
    terms: Terms,
    ceiling: Floats,
    bands: Ints,
    forward: bool,
    other: Floats,
    labels: Floats,
    span: Ints,
    best: Floats,
    hopes: Floats,
    cell: Ints,
    margin: Floats,
    beaten: Floats,
    first: int,
    last: int,
    used: int,
) -> tuple[int, int]:
    """Build the staircases of the offers from step `first` to `last`; return the step and label count reached.

    Cutoffs fall into bands, in which two table look-ups rule out nearly every upgrade; the last band means no upgrade.
    Layer l holds the paths that take at most l slots. `other[layer, offer]` bounds the rest of any path through the
    offer, so a label that cannot lift it past the floor is dropped. `hopes[layer, band, offer]` is the most that the
    offer adds to a neighbour's path from that band up. The rest is scratch. It stops early when `labels` may fill up.
    """
    count, layers, cells, no_band = offers.shape[1], best.shape[0], len(ceiling) - 2, len(beaten) - 1
    lows, passed, seen = cell[0], cell[2], cell[3]
    needs, keys = (cell[1], lows) if forward else (lows, cell[1])
    first_upgrade = 0
    while first_upgrade < count and offers[EARLIEST, first_upgrade] == np.inf:
        first_upgrade += 1
    for step in range(first, last):
        if used + layers * (count + 2) > len(labels):
            return step, used
        offer = step if forward else count - 1 - step
        base = 0 if forward else max(offer + 1, first_upgrade)
        neighbours = offer if forward else count - base
        reachable = False
        for layer in range(layers):
            reachable |= other[layer, offer] > -np.inf
        if not reachable or (forward and offers[EARLIEST, offer] == np.inf):
            neighbours = 0
        cap = np.inf if forward or neighbours == 0 else _cap(offers, offer, terms)
        if neighbours:
            _screen(offers, offer, base, forward, terms, cells, cell, margin)
        # An offer's fixed cost and slot are charged where it is the upper end of the upgrade.
        slot, fixed = int(offers[SLOT, offer]), offers[FIXED, offer]
        for layer in range(layers):
            start = end = used
            least = terms.floor - other[layers - 1 - layer, offer]
            if forward and layer >= slot and offers[ENTRY_GAIN, offer] > least:
                end = _insert(labels, start, end, -offers[ENTRY_CUTOFF, offer], offers[ENTRY_GAIN, offer], offer, -1)
            if not forward and offers[LATEST, offer] > terms.least_top and least < 0:
                end, least = _insert(labels, start, end, np.inf, 0.0, offer, -1), 0.0
            for band in range(no_band + 1):
                beaten[band] = least  # what a label must exceed if its key lies in the band
            hope, charge = (hopes[max(layer - slot, 0)], fixed) if forward else (hopes[layer], 0.0)
            # The neighbours that served the last few offers raise the bar before the rest are screened.
            for look in range(0 if neighbours and (layer >= slot or not forward) else 3, 3):
                found = 0
                if look == 0:
                    recent = span[0, max(offer - 8, 0) if forward else min(offer + 8, count - 1), 0]
                    for label in range(max(used - neighbours // 8, recent), used):
                        passed[found] = int(labels[label, OFFER]) - base
                        found += 0 <= passed[found] < neighbours
                stride = 1 if look == 2 else 16
                for position in range((neighbours + stride - 1) // stride if look else 0):
                    index = np.uint64(position * stride)
                    most = hope[np.uint32(bands[np.uint32(needs[index])]), np.uint64(base) + index] - charge
                    most += ceiling[np.uint32(lows[index])] * margin[index]
                    passed[np.uint64(found)] = index
                    found += most > beaten[np.uint32(bands[np.uint32(keys[index])])]
                for candidate in passed[:found]:
                    neighbour, bar = base + candidate, beaten[bands[keys[candidate]]]
                    most = hope[bands[needs[candidate]], neighbour] - charge
                    if (
                        most + ceiling[lows[candidate]] * margin[candidate] <= bar
                        or seen[candidate] == step * layers + layer
                    ):
                        continue
                    seen[candidate] = step * layers + layer
                    lower, upper = (neighbour, offer) if forward else (offer, neighbour)
                    quality_step = offers[QUALITY, upper] - offers[QUALITY, lower]
                    cost_step = offers[COST, upper] - offers[COST, lower]
                    price_step = offers[HIGH, upper] - offers[LOW, lower]
                    low = (offers[LOW, upper] - offers[HIGH, lower]) / quality_step
                    low = max(max(low, terms.bottom), max(offers[EARLIEST, upper], offers[LEAST_CUTOFF, lower]))
                    high = min(price_step / quality_step, offers[LATEST, lower])
                    if high < low or low > terms.top or (price_step <= cost_step and offers[MAY_FALL, lower] == 0):
                        continue
                    source = layer - int(offers[SLOT, upper])
                    link = lookup(
                        labels, span[source, neighbour, 0], span[source, neighbour, 1], -high if forward else low
                    )
                    if link < span[source, neighbour, 0]:
                        continue
                    value = labels[link, VALUE] - offers[FIXED, upper]
                    if value + ceiling[_cell(low, terms, cells)] * margin[candidate] <= bar:
                        continue
                    value += _gain(table, terms, low, high, quality_step, cost_step, price_step - cost_step)
                    if value > bar:
                        key = -low if forward else min(high, cap)
                        end = _insert(labels, start, end, key, value, neighbour, link)
                        band = no_band if key == cap else bands[_cell(abs(key), terms, cells)]
                        while band > 0 and beaten[band - 1] < value:
                            band -= 1
                            beaten[band] = value
            span[layer, offer, 0], span[layer, offer, 1], used = start, end, end
            best[layer, offer] = labels[end - 1, VALUE] if end > start else -np.inf
        for layer in range(layers):
            source = layer if forward else layer - slot
            usable = source >= 0 and (forward or offers[EARLIEST, offer] < np.inf)
            label, end = (span[source, offer, 0], span[source, offer, 1]) if usable else (0, 0)
            value = -np.inf
            for band in range(no_band, -1, -1):
                while label < end and bands[_cell(abs(labels[label, KEY]), terms, cells)] >= band:
                    value, label = labels[label, VALUE] - (0.0 if forward else fixed), label + 1
                hopes[layer, band, offer] = value
    return last, used
