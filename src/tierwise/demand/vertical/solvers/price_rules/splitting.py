"""Which ranges of prices to split next. Nothing here changes an answer, only how soon it is proven."""

from typing import Literal, NamedTuple

import numpy as np

from tierwise.core.arrays import Flags, Floats
from tierwise.demand.vertical.solvers.given.offers import COST, HIGH, LEAST_SIZE, LOW, PRODUCT, QUALITY, SIZE, is_entry
from tierwise.demand.vertical.solvers.given.search import halves
from tierwise.demand.vertical.solvers.price_rules.price_sets import PriceSets, Ranges
from tierwise.demand.vertical.solvers.price_rules.tuning import TUNING
from tierwise.demand.vertical.solvers.survival import Shares

Role = Literal["entries", "upgrades", "both"]


class Bounded(NamedTuple):
    """Offers that may still beat the best lineup."""

    offers: Floats
    bounds: Floats
    """Of the best path through each."""
    path: Floats
    """The offers on the path with the highest bound."""
    shares: Shares
    floor: float


def split(found: Bounded, sets: PriceSets, last_role: Role, last_bound: float) -> tuple[list[Floats], Role]:
    """Narrower sets of offers, and the role whose ranges were halved. Entries are also shared out by network size.

    An entry's bound tightens in step with its width, an upgrade's usually with the square. So they take turns.
    """
    offers, entry, gap = found.offers, is_entry(found.offers), float(found.bounds.max()) - found.floor
    wide = offers[HIGH] > offers[LOW]
    urgent = wide & (found.bounds >= found.floor + TUNING.urgent * gap)
    urgent = urgent if urgent.any() else wide
    slack = _entry_slack(found.path, found.shares) / gap
    several_sizes = not found.shares.fixed and np.ptp(offers[SIZE, entry]) > 0
    useful = {"entries": (urgent & entry).any() or several_sizes, "upgrades": (urgent & ~entry).any(), "both": True}
    role: Role = "upgrades" if slack < TUNING.small_part else "both"
    if slack > 1 and entry.sum() < TUNING.spare_entries + TUNING.entries_an_upgrade * (~entry).sum():
        role = "entries"
    # The slack is only an estimate: it misses a wide range that lets an offer carry the network, for one.
    if role == last_role == "upgrades" and gap > (1 - TUNING.small_part) * (last_bound - found.floor):
        role = "entries"
    role = role if useful[role] else "both"
    chosen = urgent if role == "both" else urgent & (entry == (role == "entries"))
    offers = _halved(offers, chosen, sets)
    by_size = not found.shares.fixed and role != "upgrades" and is_entry(offers).any()
    return halves(offers) if by_size else [offers], role


def _halved(offers: Floats, chosen: Flags, sets: PriceSets) -> Floats:
    """In order, with the entries first. All offers of a chosen range give way to those of its parts."""
    entry = is_entry(offers)
    # A range is known by its product, its role and the rank of its lowest price.
    rank = np.unique(offers[LOW], return_inverse=True)[1]
    key = (2 * offers[PRODUCT] + entry) * len(rank) + rank
    room = TUNING.offers_a_round / max(chosen.sum(), 1)
    times = int(np.clip(np.log2(room), 1, TUNING.most_halvings))
    finer = sets.offers(*(sets.split(Ranges.of(offers, chosen & role), times) for role in (entry, ~entry)))
    offers = np.concatenate([offers.compress(~np.isin(key, key[chosen]), axis=1), finer], axis=1)
    return offers.take(np.lexsort((offers[QUALITY], ~is_entry(offers))), axis=1)


def _entry_slack(path: Floats, shares: Shares) -> float:
    """About how much of a path's bound comes from the entry's range of prices and of network sizes."""
    entry = path[:, 0]
    slack = entry[SIZE] * (entry[HIGH] - entry[LOW]) + (entry[SIZE] - entry[LEAST_SIZE]) * abs(entry[LOW] - entry[COST])
    if path.shape[1] > 1 and not shares.fixed:
        price = (path[LOW] + path[HIGH]) / 2
        cutoff = np.diff(price) / np.diff(path[QUALITY])
        slack += (shares.at(cutoff) - shares.smallest().at(cutoff)) @ np.abs(np.diff(price - path[COST]))
    return float(slack)
