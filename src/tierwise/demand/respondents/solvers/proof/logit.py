"""A bound on the own lineup of a person who chooses by the logit rule.

With total odds D, the margin that a lineup brings is r + Σ odds (margin - r) / D for any *level* r, where the sum
includes not buying. For a fixed D, each product can then be decided alone. The best such value is convex in 1 / D, so
over a range of D it is greatest at one end. It is also convex in r, and the least over r is the bound.

The range is narrow once the lineup's *top* is known: the offer that the person ranks first. So each rank ahead of the
fallback is tried as the top, and one last top stands for the fallback and all below it.
"""

import math
from typing import NamedTuple

import numpy as np

from tierwise.core.arrays import Floats, Ints
from tierwise.demand.respondents.solvers.proof.menu import Menu, Rankings, Scratch
from tierwise.search.compiled import helper

_MOST_CUTS = 8
_CLOSE = 1e-3
"""Levels are improved no further for a gain below this part of the range of margins. The bound is valid at any."""


class Tops(NamedTuple):
    """The first three have a row for each person, and a column for each top."""

    near: Floats
    far: Floats
    """1 / D at the least and at the most total odds."""
    level: Floats
    """The best when it was last sought."""
    screening: Floats
    """Room for four numbers for each top."""
    rank: Ints
    """Room for each place's."""

    @classmethod
    def of(cls, people: int, offers: int) -> "Tops":
        near, far, level = np.zeros((3, people, offers + 1))
        return cls(near, far, level, np.zeros((4, offers + 1)), np.zeros(offers, dtype=np.intp))


class _Tangent(NamedTuple):
    """To a top's value, as a function of the level."""

    level: float
    value: float
    slope: float
    inverse: float
    """1 / D at the end that gives the value."""


@helper
def list_tops(
    menu: Menu, rankings: Rankings, tops: Tops, person: int, fallback: float, sharpness: float, room: Scratch
) -> None:
    """Turn the person's `low` and `high` into odds against the fallback, and find the range of D for each top."""
    low, high, order, nothing = rankings.low[person], rankings.high[person], rankings.order[person], menu.first[-1]
    for place in range(nothing + 1):
        is_known = high[place] == low[place]
        low[place] = math.exp((low[place] - fallback) * sharpness)
        high[place] = low[place] if is_known else math.exp((high[place] - fallback) * sharpness)
    rankings.length[person], sure = nothing, low[nothing]
    for product in range(len(menu.chosen)):
        room.begin[product] = menu.first[product]
        if menu.chosen[product]:
            sure += low[menu.first[product + 1] - 1]
    for place in range(nothing):
        product = menu.product[place]
        is_settled = menu.chosen[product] and menu.first[product + 1] - menu.first[product] == 1
        rankings.stake[person, place] = 0.0 if is_settled else math.sqrt(high[place] / (sure + high[place]))
    for top in range(rankings.ahead[person] + 1):
        least, most = sure, high[nothing]
        for product in range(len(menu.chosen)):
            if room.begin[product] < menu.first[product + 1]:
                most += high[room.begin[product]]
        if top < rankings.ahead[person]:
            product = menu.product[order[top]]
            least += low[order[top]] - (low[menu.first[product + 1] - 1] if menu.chosen[product] else 0.0)
            room.begin[product] += 1
        tops.near[person, top], tops.far[person, top] = 1 / least, 1 / most


@helper
def _screen(menu: Menu, rankings: Rankings, tops: Tops, person: int, room: Scratch) -> None:
    """Put each top's bound at its last level in the first row of `screening`.

    This is `_at_level` for all tops at once. They are in the inner loop, where several are computed at a time.
    """
    low, high, ahead, nothing = rankings.low[person], rankings.high[person], rankings.ahead[person], menu.first[-1]
    level, near, far, rows = tops.level[person], tops.near[person], tops.far[person], tops.screening
    near_value, far_value, near_gain, far_gain = rows[0], rows[1], rows[2], rows[3]
    tops.rank[:nothing] = ahead + 1
    for top in range(ahead):
        tops.rank[rankings.order[person, top]] = top
    for top in range(ahead + 1):
        outside = level[top] * (low[nothing] if level[top] > 0 else high[nothing])
        near_value[top], far_value[top] = level[top] - near[top] * outside, level[top] - far[top] * outside
    for product in range(len(menu.chosen)):
        if menu.first[product] == menu.first[product + 1]:
            continue
        without = -np.inf if menu.chosen[product] else 0.0
        for top in range(ahead + 1):
            near_gain[top] = far_gain[top] = without
        for place in range(menu.first[product + 1] - 1, menu.first[product] - 1, -1):
            margin, multiplier, least, most = menu.margin[place], room.multiplier[place], low[place], high[place]
            rank = tops.rank[place]
            if rank < ahead:  # where it is the top, its product has no other choice
                near_gain[rank] = far_gain[rank] = -np.inf
            for top in range(min(rank, ahead) + 1):
                weighted = max(most * (margin - level[top]), least * (margin - level[top]))
                near_gain[top] = max(near_gain[top], near[top] * weighted - multiplier)
                far_gain[top] = max(far_gain[top], far[top] * weighted - multiplier)
        for top in range(ahead + 1):
            near_value[top] += near_gain[top]
            far_value[top] += far_gain[top]
    for top in range(ahead + 1):
        near_value[top] = max(near_value[top], far_value[top])


@helper
def _restrict(menu: Menu, rankings: Rankings, person: int, top: int, room: Scratch) -> int:
    """Set `begin` and `end` to the places that a top allows each product. Returns the top's product, or -1."""
    order = rankings.order[person]
    for product in range(len(menu.chosen)):
        room.begin[product], room.end[product] = menu.first[product], menu.first[product + 1]
    for place in order[:top]:
        room.begin[menu.product[place]] += 1
    if top == rankings.ahead[person]:
        return -1
    room.end[menu.product[order[top]]] = order[top] + 1
    return int(menu.product[order[top]])


@helper
def _at_level(
    menu: Menu, low: Floats, high: Floats, top_product: int, inverse: float, level: float, room: Scratch
) -> tuple[float, float]:
    """After `_restrict`: the best value where 1 / D is `inverse`, and the total odds of its lineup, which is `pick`."""
    odds = low[menu.first[-1]] if level > 0 else high[menu.first[-1]]
    value = level - inverse * odds * level
    for product in range(len(menu.chosen)):
        gain, pick, taken = -np.inf if menu.chosen[product] or product == top_product else 0.0, -1, 0.0
        for place in range(room.begin[product], room.end[product]):
            odd = high[place] if menu.margin[place] > level else low[place]
            own = inverse * odd * (menu.margin[place] - level) - room.multiplier[place]
            if own > gain:
                gain, pick, taken = own, place, odd
        value, odds, room.pick[product] = value + gain, odds + taken, pick
    return value, odds


@helper
def _best_level(
    menu: Menu, rankings: Rankings, tops: Tops, person: int, top: int, enough: float, room: Scratch
) -> tuple[float, _Tangent, _Tangent]:
    """A top's least bound over the levels, by Kelley's cutting planes, and the last tangent on either side of it.

    It stops at a bound that is low `enough`.
    """
    low, high, (lowest, highest) = rankings.low[person], rankings.high[person], menu.margin_range
    top_product, close = _restrict(menu, rankings, person, top, room), _CLOSE * (highest - lowest)
    bound, level = np.inf, min(max(tops.level[person, top], lowest), highest)
    falling = rising = missing = _Tangent(0.0, -np.inf, 0.0, 0.0)
    for _ in range(_MOST_CUTS):
        tangent = missing
        for inverse in (tops.near[person, top], tops.far[person, top]):
            value, odds = _at_level(menu, low, high, top_product, inverse, level, room)
            if value > tangent.value:
                tangent = _Tangent(level, value, 1 - inverse * odds, inverse)
        if tangent.value < bound:
            bound, tops.level[person, top] = tangent.value, level
        falling, rising = (tangent, rising) if tangent.slope < 0 else (falling, tangent)
        if falling.value == -np.inf or rising.value == -np.inf:
            level = highest if tangent.slope < 0 else lowest
        else:
            part = rising.slope / (rising.slope - falling.slope)
            level = part * rising.level + (1 - part) * falling.level
            level += (falling.value - rising.value) / (rising.slope - falling.slope)
        if bound <= enough or bound - tangent.value - tangent.slope * (level - tangent.level) <= close:
            break
    return bound, falling, rising


@helper
def logit_lineup(menu: Menu, rankings: Rankings, tops: Tops, person: int, room: Scratch) -> tuple[float, float]:
    """The bound, and the chance of a sale in its lineup.

    Each top that screens above the best so far gets a better level. The lineups behind the winner's two tangents are
    mixed so that their slopes cancel.
    """
    _screen(menu, rankings, tops, person, room)
    screened = tops.screening[0, : rankings.ahead[person] + 1]
    close = _CLOSE * (menu.margin_range[1] - menu.margin_range[0])
    best, winner, top = -np.inf, 0, int(screened.argmax())
    falling = rising = _Tangent(0.0, -np.inf, 0.0, 0.0)
    while screened[top] > best + close:
        bound, left, right = _best_level(menu, rankings, tops, person, top, best, room)
        if bound > best:
            best, winner, falling, rising = bound, top, left, right
        screened[top] = -np.inf
        top = int(screened.argmax())

    low, high, top_product = (
        rankings.low[person],
        rankings.high[person],
        _restrict(menu, rankings, person, winner, room),
    )
    room.owned[: menu.first[-1]], buys = 0.0, 0.0
    for tangent, other in ((falling, rising), (rising, falling)):
        if tangent.value > -np.inf:
            part = 1.0 if other.value == -np.inf else other.slope / (other.slope - tangent.slope)
            odds = _at_level(menu, low, high, top_product, tangent.inverse, tangent.level, room)[1]
            buys += part * (1 - low[menu.first[-1]] / odds)
            for place in room.pick:
                if place >= 0:
                    room.owned[place] += part
    return max(best, screened[top]), buys
