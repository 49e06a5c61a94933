"""Notice when an extreme answer comes from a mix-up of units, such as cents for dollars or years for months."""

import numpy as np

from tierwise.core.arrays import Floats
from tierwise.core.messages import Key, phrase
from tierwise.core.wording import rough
from tierwise.demand.vertical.demand import demand_of
from tierwise.model.catalog import Catalog
from tierwise.model.market import Market
from tierwise.model.outcome import Outcome

_NOBODY, _EVERYBODY = 1e-3, 0.95
_FAR = 8.0
"""Below the 12 of months for years, and above what a real seller is out by."""
_SAMPLE = 1000
_LIKE_A_PERCENTAGE = 10.0
"""A strength below this is more likely meant as it stands than as a percentage."""
_DWARFS = 5.0
"""A full network that adds this many times what the best product is worth, or sells for, leaves quality no part."""
_ADVICE = "Check the units: valuation is money per unit of quality, in the currency and period of prices and costs."


def unit_warnings(catalog: Catalog, market: Market, outcome: Outcome) -> list[str]:
    """At most one warning on the network, and one on money. An ordinary answer costs only a few comparisons."""
    if not len(catalog):
        return []
    warnings = [_too_strong(catalog, market)]
    if outcome.network_size < _NOBODY:
        warnings.append(_nobody_buys(catalog, market))
    elif outcome.share.max() >= _EVERYBODY * outcome.network_size:
        warnings.append(_one_takes_all(catalog, market, outcome))
    return [warning for warning in warnings if warning]


def _too_strong(catalog: Catalog, market: Market) -> str | None:
    demand = demand_of(market)
    network, strength = demand.network, demand.network.strength
    if strength < _LIKE_A_PERCENTAGE or callable(network.curve):
        return None
    if network.form == "multiplicative":
        # With no baseline the strength only sets the scale of the valuations.
        baseline = 1.0 if network.baseline is None else network.baseline
        if not baseline or strength < _LIKE_A_PERCENTAGE * baseline:
            return None
        effect = f"a product is worth {rough(1 + strength / baseline)} times what it is with nobody"
        remedy = f"write {rough(baseline * strength / 100)}"
    else:
        quality, per_quality = float(catalog.quality.max()), network.form == "per-quality"
        added, listed = strength * (quality if per_quality else 1), 0.0
        if catalog.price is not None:
            listed = float(np.nan_to_num(catalog.price).max())
        if added < _DWARFS * listed or added < _DWARFS * (worth := demand.distribution().cutoff(0.25) * quality):
            return None
        effect = f"it adds {rough(added)} to the best product, which alone is worth {rough(worth)} to a keen customer"
        form, smaller = Key("network.form", "multiplicative"), Key("network.strength", rough(strength / 100))
        remedy = phrase("set {} and {}", form, smaller)
    return (
        f"A network strength of {rough(strength)} is very large for the {network.form} form: with everyone on board, "
        f"{effect}. If you mean {rough(strength)}% more, " + remedy + "."
    )


def _worth(quality: Floats, market: Market, share: float, network: float = 1.0) -> Floats:
    """What the keenest `share` of the market would pay at least, before hassle, in a network of some size."""
    demand = demand_of(market)
    worth: Floats = demand.network.terms(network).worth(demand.distribution().cutoff(share), quality)
    return worth


def _nobody_buys(catalog: Catalog, market: Market) -> str | None:
    step = max(1, len(catalog) // _SAMPLE)
    quality, cost = catalog.quality[::step], catalog.cost[::step]
    price = None if catalog.price is None else catalog.price[::step]
    typical, keen = _worth(quality, market, 0.5), _worth(quality, market, 0.01)
    for word, money in (("costs", cost), ("prices", price)):
        if money is not None and (at := np.flatnonzero(money > 0)).size:
            middle = at[np.argsort(money[at] / quality[at])[len(at) // 2]]
            if money[middle] > max(_FAR / 2 * typical[middle], keen[middle]):
                return (
                    f"The {word} are far above what customers would pay: {catalog.name(middle * step)} "
                    f"{'costs' if word == 'costs' else 'sells for'} {rough(money[middle])}, and is worth "
                    f"{rough(typical[middle])} to a typical customer. {_ADVICE}"
                )
    if (hassle := demand_of(market).hassle) > (best := _worth(catalog.quality.max(keepdims=True), market, _NOBODY)[0]):
        return (
            f"The hassle of {rough(hassle)} is more than the {rough(best)} that the best product is worth to the "
            "keenest customers. Check the units: hassle is money, in the currency and period of prices."
        )
    if price is not None and (price > 0).any() and (cost > _FAR / 4 * price)[price > 0].all():
        return "Every price is far below its cost. Check the units: both must be in one currency, for one period."
    fixed = float(catalog.fixed_costs(market.fixed_cost).min())
    if fixed > _FAR * market.size * keen.max():
        return (
            f"The fixed cost of {rough(fixed)} is far above all that a market of size {market.size:,.10g} could pay. "
            "Check the units: size is the number of customers, and "
            + Key("fixed_cost")
            + " is in the currency and period of prices."
        )
    return None


def _stated_price(catalog: Catalog, row: int, charged: float) -> float:
    """The lower of a product's list price and its cap, or 0 if it is free or has neither.

    An optimized price rises with the valuations, so only a price that the user gave can show that they are off.
    """
    (place,) = catalog.places(np.array([row]))
    stated = [float(column[place]) for column in (catalog.price, catalog.max_price) if column is not None]
    return min((price for price in stated if price > 0), default=0.0) if charged > 0 else 0.0


def _one_takes_all(catalog: Catalog, market: Market, outcome: Outcome) -> str | None:
    lineup, best = outcome.lineup, int(outcome.share.argmax())
    everybody = outcome.share[best] >= _EVERYBODY
    price = _stated_price(catalog, lineup.row(best), float(outcome.price[best]))
    # Short of everybody, the gap must show in the price itself, which is known without any search.
    if not price > 0 or not (everybody or outcome.price[best] > _FAR * price):
        return None
    # A network that starts small, or shares the market, may never be full, and its price must allow for that.
    demand = demand_of(market)
    network = demand.start if demand.start < 1 else outcome.network_size if demand.rivals else 1.0
    worth = float(_worth(lineup.quality[best : best + 1], market, 0.5, network)[0]) - demand.hassle
    if worth < _FAR * price:
        return None
    return (
        f"{lineup.name(best)} takes {'nearly the whole market' if everybody else 'nearly every sale'}, and is worth "
        f"{rough(worth)} to a typical customer, far above its price of {rough(price)}. {_ADVICE}"
    )
