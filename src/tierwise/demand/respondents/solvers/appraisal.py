"""What a lineup earns among respondents, as helpers for the kernels that search. `choice.py` has the last word."""

from typing import NamedTuple

import numpy as np

from tierwise.core.arrays import Floats, Ints
from tierwise.demand.respondents.choice import Audience
from tierwise.search.compiled import helper

GRID = 4096
"""The network's effect is tabulated at so many steps."""
_ROUGH, _FINE = 1e-5, 1e-11
"""A network that moves less than this in a round is at rest: while searching, and when checking a new best lineup."""
_MOST_ROUNDS = 2000
_EXTRAPOLATE_WITHIN = 0.03
"""While searching under logit, a network that moves less than this in a round jumps to where it is heading."""
_MOST_GAIN = 1.0
"""For each product, in typical prices over the number of people: `tighten` seldom gains more, so it is not tried."""
_MOST_FEEDBACK = 3.0
"""In typical prices: what a round's new customers seldom bring more than, each, through the network."""
_SHORTFALL = 1e4
"""Times a typical price: the penalty for each part of the market by which the network misses `min_network`."""


class Crowd(NamedTuple):
    """An audience as a kernel takes it, with room for its working."""

    weight: Floats
    outside: Floats
    """With the hassle."""
    tie: Floats
    sharpness: Floats
    """1 / noise. For a person without noise it is so large that the smallest advantage decides."""
    noisy: bool
    variety: bool
    """Whether having more products wins buyers by itself, as it does under logit. Without it, people decide whether to
    buy by the average utility of what they would take."""
    scale: Floats
    bonus: Floats
    has_network: bool
    multiplies: bool
    start: float
    min_network: float
    nudge: float
    """A utility well within a tie, and well above rounding. Multiples of it settle ties."""
    best: Floats
    odds: Floats
    margin: Floats
    chance: Floats
    loss: Floats
    taken: Ints

    @classmethod
    def of(cls, audience: Audience, min_network: float = 0.0, *, variety: bool = True) -> "Crowd":
        network, count = audience.network, len(audience)
        scale, _, bonus = (term + np.zeros(GRID + 1) for term in network.terms(np.linspace(0, 1, GRID + 1)))
        nudge = float(audience.tie.min()) / 200
        return cls(
            np.ascontiguousarray(audience.weight),
            audience.outside + audience.hassle,
            np.ascontiguousarray(audience.tie),
            1 / np.where(audience.noise > 0, audience.noise, nudge / 50),
            bool(audience.noise.any()),
            variety,
            scale,
            bonus,
            bool(network.strength > 0),
            network.form == "multiplicative",
            float(audience.start),
            float(min_network),
            nudge,
            best=np.zeros(count),
            odds=np.zeros(count),
            margin=np.zeros(count),
            chance=np.zeros(count),
            loss=np.zeros(count),
            taken=np.zeros(count, dtype=np.intp),
        )


class Shelf(NamedTuple):
    """The products that may be sold. Fixed costs are for each customer of the market."""

    worth: Floats
    cost: Floats
    fixed: Floats
    lowest: Floats
    highest: Floats
    step: float
    ending: float
    typical: float
    """A price of the right size, which scales the search's moves."""

    def scaled_worth(self, scale: float) -> Floats:
        """A network multiplies what is good about a product, and nothing bad. Kernels cannot call this."""
        return self.worth + (scale - 1) * np.maximum(self.worth, 0)


@helper
def allowed(shelf: Shelf, product: int, price: float) -> float:
    """The nearest price that the rules allow."""
    if shelf.step > 0:
        rung = max(np.floor((price - shelf.ending) / shelf.step + 0.5), 0.0)
        price = shelf.ending + rung * shelf.step if 2 * price >= shelf.ending else 0.0
    return float(min(max(price, shelf.lowest[product]), shelf.highest[product]))


@helper
def _decay(z: float) -> float:
    """exp(z) for z <= 0, to within 1e-10. Unlike the library's, a loop can compute several at once."""
    x = max(z, -40.0) / 128
    y = 1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120 + x * (1 / 720))))))
    for _ in range(7):
        y *= y
    return y


@helper
def _at(table: Floats, size: float) -> float:
    cell = min(int(size * GRID), GRID - 1)
    return float(table[cell] + (size * GRID - cell) * (table[cell + 1] - table[cell]))


@helper
def _felt_price(crowd: Crowd, products: Ints, prices: Floats, slot: int) -> float:
    """The price, less a nudge for each product that this one beats in a tie."""
    price = prices[slot]
    for other in range(len(products)):
        gap = prices[slot] - prices[other]
        if gap > crowd.nudge or (gap >= -crowd.nudge and products[slot] < products[other]):
            price -= crowd.nudge
    return float(price)


@helper
def compare(crowd: Crowd, shelf: Shelf, products: Ints, prices: Floats, scale: float) -> None:
    """Each person's best utility among our products, and the margin that they bring if they buy."""
    best, margin, taken, odds, loss = crowd.best, crowd.margin, crowd.taken, crowd.odds, crowd.loss
    best[:] = -1e300
    for slot in range(len(products)):
        worth, price = shelf.worth[products[slot]], _felt_price(crowd, products, prices, slot)
        own = prices[slot] - shelf.cost[products[slot]]
        for i in range(len(best)):
            utility = worth[i] + (scale - 1) * max(worth[i], 0.0) - price
            better = utility > best[i]
            margin[i] = own if better else margin[i]
            taken[i] = slot if better else taken[i]
            best[i] = utility if better else best[i]
    if not crowd.noisy:
        return
    sharpness = crowd.sharpness
    odds[:], margin[:], loss[:] = 1e-300, 0.0, 0.0
    for slot in range(len(products)):
        worth, price = shelf.worth[products[slot]], _felt_price(crowd, products, prices, slot)
        own = prices[slot] - shelf.cost[products[slot]]
        for i in range(len(best)):
            behind = worth[i] + (scale - 1) * max(worth[i], 0.0) - price - best[i]
            odd = _decay(behind * sharpness[i])
            odds[i] += odd
            margin[i] += odd * own
            loss[i] += odd * behind
    for i in range(len(best)):
        margin[i] /= odds[i]
    if not crowd.variety:
        for i in range(len(best)):
            best[i] += loss[i] / odds[i]
            odds[i] = 1.0


@helper
def buying(crowd: Crowd, bonus: float) -> tuple[float, float]:
    """After `compare`: the share that buys, and its margin for each customer of the market."""
    best, outside, chance, weight = crowd.best, crowd.outside, crowd.chance, crowd.weight
    if crowd.noisy:
        odds, sharpness = crowd.odds, crowd.sharpness
        for i in range(len(best)):
            lead = (best[i] + bonus - outside[i]) * sharpness[i]
            lesser = _decay(-abs(lead))
            ours, theirs = (odds[i], lesser) if lead >= 0 else (odds[i] * lesser, 1.0)
            chance[i] = weight[i] * ours / (ours + theirs)
    else:
        for i in range(len(best)):
            chance[i] = weight[i] if best[i] + bonus >= outside[i] else 0.0
    share, earned, margin = 0.0, 0.0, crowd.margin
    for i in range(len(best)):
        share += chance[i]
        earned += chance[i] * margin[i]
    return min(share, 1.0), earned


@helper
def appraise(
    crowd: Crowd, shelf: Shelf, products: Ints, prices: Floats, size: float, careful: bool, hopeless: float
) -> tuple[float, float]:
    """The profit for each customer of the market once the network has come to rest from `size`, and that network.

    A network below `min_network` takes a penalty. It gives up, with minus infinity, on a profit below `hopeless`.
    """
    last_size, last_move, fixed = 0.0, 0.0, 0.0
    for product in products:
        fixed += shelf.fixed[product]
    tolerance = _FINE if careful or not crowd.noisy else _ROUGH
    for done in range(_MOST_ROUNDS):
        if done == 0 or crowd.multiplies:
            compare(crowd, shelf, products, prices, _at(crowd.scale, size))
        share, earned = buying(crowd, _at(crowd.bonus, size))
        move = share - size
        if not crowd.has_network or abs(move) <= tolerance * share + 1e-15:
            shortfall = max(crowd.min_network - 1e-12 - share, 0.0)
            return earned - fixed - _SHORTFALL * shelf.typical * shortfall, share
        if earned - fixed + _MOST_FEEDBACK * shelf.typical * max(move, 0.0) < hopeless:
            break
        ahead = share
        if crowd.noisy and not careful and abs(move) < min(_EXTRAPOLATE_WITHIN, 0.9 * abs(last_move)):
            ahead = min(max(size + move * (size - last_size) / (last_move - move), 0.0), 1.0)
        size, last_size, last_move = ahead, size, move
    return -np.inf, 0.0


@helper
def tighten(crowd: Crowd, shelf: Shelf, products: Ints, prices: Floats, size: float, held: int, slack: Floats) -> float:
    """After `appraise`, with no noise: raise the prices as far as keeps everyone's choice. Returns the gain.

    The rises are shortest paths: each is limited by its buyers' surplus, and by another's rise plus their lead over
    that product. The price in the slot `held` stays. `slack` is room to work in, with two more columns than products.
    """
    count, scale, bonus = len(products), _at(crowd.scale, size), _at(crowd.bonus, size)
    rise, sold = slack[:, count], slack[:, count + 1]
    slack[:count, : count + 1], sold[:count] = 1e300, 0.0
    for i in range(len(crowd.best)):
        if crowd.chance[i] > 0:
            slot, worth = crowd.taken[i], shelf.worth[products[crowd.taken[i]], i]
            utility = worth + (scale - 1) * max(worth, 0.0) - prices[slot]
            sold[slot] += crowd.chance[i]
            rise[slot] = min(rise[slot], utility + bonus - crowd.outside[i] - crowd.tie[i])
            for other in range(count):
                worth = shelf.worth[products[other], i]
                lead = utility - worth - (scale - 1) * max(worth, 0.0) + prices[other]
                kept_off = 2 * crowd.tie[i] if prices[other] > prices[slot] else 0.0
                slack[slot, other] = min(slack[slot, other], lead - kept_off)
    for slot in range(count):
        room = shelf.highest[products[slot]] - prices[slot]
        rise[slot] = _whole_rise(shelf, prices[slot], min(rise[slot], room)) if sold[slot] > 0 and slot != held else 0.0
    for _ in range(count):
        for slot in range(count):
            for other in range(count):
                if other != slot and rise[other] + slack[slot, other] < rise[slot]:
                    rise[slot] = _whole_rise(shelf, prices[slot], rise[other] + slack[slot, other])
    gain = 0.0
    for slot in range(count):
        prices[slot] += rise[slot]
        gain += sold[slot] * rise[slot]
    return gain


@helper
def _whole_rise(shelf: Shelf, price: float, rise: float) -> float:
    """The most of a rise that ends on the ladder."""
    if shelf.step > 0:
        rise = shelf.ending + np.floor((price + rise - shelf.ending) / shelf.step + 1e-10) * shelf.step - price
    return max(rise, 0.0)


@helper
def judge(
    crowd: Crowd,
    shelf: Shelf,
    products: Ints,
    prices: Floats,
    near: float,
    current: float,
    bar: float,
    record: float,
    slack: Floats,
) -> tuple[float, float]:
    """A lineup's value and network, after any rise in `prices` that loses nobody.

    Most lineups are turned down on a first look, with the network starting `near` where it may rest. One that reaches
    the `bar` is followed from the market's own start, and with care if it beats the `record`.
    """
    loose, loose_value, careful = slack[len(slack) - 1], -np.inf, False
    hopeless = bar if crowd.noisy else bar - _MOST_GAIN * len(prices) * shelf.typical / len(crowd.best)
    for look in range(3):  # a loop, since every call of `appraise` in the code would be compiled anew
        origin, least = (near, hopeless) if look == 0 else (crowd.start, -np.inf)
        value, size = appraise(crowd, shelf, products, prices, origin, careful, least)
        if look == 0:
            if not crowd.noisy and value >= hopeless:
                # From a small start, the entry price is often as high as lets the network grow. Half the time it stays.
                held = int(prices.argmin()) if len(prices) and crowd.start < 1 and bar * 1e9 % 1 < 0.5 else -1
                for slot in range(len(prices)):
                    loose[slot] = prices[slot]
                gain = tighten(crowd, shelf, products, prices, size, held, slack)
                loose_value, value = value if gain > 0 else -np.inf, value + gain
            if abs(value - current) <= 1e-13 * shelf.typical:  # the step came back to where it began
                return current, size
            careful = value > record
            if value < bar or (crowd.start == 1 and not careful):
                break
        elif look == 1 and value < loose_value and loose_value >= bar:  # the higher prices stall the network on its way
            for slot in range(len(prices)):
                prices[slot] = loose[slot]
        else:
            break
    return value, size


@helper
def shift_prices(shelf: Shelf, products: Ints, prices: Floats, draw: Floats) -> None:
    """Move one price, or it and all above, or it and all below, by an amount of any order of size. Takes 3 draws."""
    pivot = int(draw[0] * len(products))
    signed = 2 * draw[1] - 1
    amount = max(0.5 * shelf.typical * 0.005 ** abs(signed), shelf.step)
    level = prices[pivot]
    for slot in range(len(products)):
        above, below = draw[2] < 0.4 and prices[slot] >= level, draw[2] > 0.75 and prices[slot] <= level
        if slot == pivot or above or below:
            prices[slot] = allowed(shelf, products[slot], prices[slot] + (amount if signed > 0 else -amount))
