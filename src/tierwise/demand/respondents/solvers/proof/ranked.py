"""The own lineup of a person who takes their best option. One sweep up their ranking finds it."""

import numpy as np

from tierwise.demand.respondents.solvers.proof.menu import Menu, Rankings, Scratch
from tierwise.search.compiled import helper


@helper
def shorten(menu: Menu, rankings: Rankings, person: int, fallback: float) -> None:
    """Keep only the places that the person could take. If the fallback is one of ours, it follows those `ahead`."""
    low, high, order, count = rankings.low[person], rankings.high[person], rankings.order[person], menu.first[-1]
    stake, ahead, overlap = rankings.stake[person], rankings.ahead[person], rankings.overlap[person]
    for place in order[:ahead]:
        stake[place] = 1.0
    length, is_ours = ahead, ahead < count and low[order[ahead]] >= low[count]
    if is_ours:  # a lineup with no cheaper offer of that product has this one, so it needs no multiplier
        stake[order[ahead]], length = 0.0, ahead + 1
    if overlap > 0:
        for rank in range(length, count):
            if high[order[rank]] + overlap >= fallback:
                order[length], stake[order[rank]] = order[rank], 1.0
                length += 1
    rankings.length[person], rankings.ahead[person] = length, ahead if is_ours else length


@helper
def ranked_lineup(menu: Menu, rankings: Rankings, person: int, room: Scratch) -> tuple[float, float]:
    """One offer to buy, and of each other product the offer below it whose multiplier pays most.

    Where the order is in doubt, it may also have any offer that could rank lower. Returns the lineup's value, and
    whether the person buys.
    """
    order, length, overlap = rankings.order[person], rankings.length[person], rankings.overlap[person]
    low, high, ahead, multiplier = rankings.low[person], rankings.high[person], rankings.ahead[person], room.multiplier
    most, bought, reach = -np.inf, length, high[menu.first[-1]] + overlap
    if ahead == length or low[order[ahead]] < reach:  # they may buy nothing
        most, rank = 0.0, length - 1
        while rank >= 0 and low[order[rank]] < reach:
            most, rank = most + max(-multiplier[order[rank]], 0.0), rank - 1
    room.gain[:], below = 0.0, 0.0
    for rank in range(length - 1, -1, -1):
        place, above = order[rank], rank - 1
        product = menu.product[place]
        value = menu.margin[place] - multiplier[place] + below - room.gain[product]
        while overlap > 0 and above >= 0 and low[order[above]] < high[place] + overlap:
            if menu.product[order[above]] != product:
                value += max(-multiplier[order[above]], 0.0)
            above -= 1
        if value > most:
            most, bought, reach = value, rank, high[place] + overlap if overlap > 0 else -np.inf
        gain = max(-multiplier[place], room.gain[product])
        below, room.gain[product] = below + gain - room.gain[product], gain

    room.gain[:], own_product = 0.0, menu.product[order[bought]] if bought < length else -1
    for rank in range(length):
        place = order[rank]
        product = menu.product[place]
        room.owned[place] = rank == bought
        if product == own_product:
            continue
        if rank < bought:
            room.owned[place] = low[place] < reach and multiplier[place] < 0
        elif -multiplier[place] > room.gain[product]:
            if room.gain[product] > 0:
                room.owned[room.pick[product]] = 0.0
            room.gain[product], room.pick[product], room.owned[place] = -multiplier[place], place, 1.0
    return most, bought < length
