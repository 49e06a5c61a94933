"""Notice when an extreme answer comes from a mix-up of units, such as cents for dollars or years for months."""

import numpy as np

from tierwise.arrays import Floats
from tierwise.model.catalog import Catalog
from tierwise.model.demand import demand_of
from tierwise.model.market import Market
from tierwise.model.outcome import Outcome
from tierwise.wording import rough

_NOBODY, _EVERYBODY = 1e-3, 0.95
_FAR = 8.0
"""Below the 12 of months for years, and above what a real seller is out by."""
_SAMPLE = 1000
_ADVICE = "Check the units: valuation is money per unit of quality, in the currency and period of prices and costs."


def unit_warnings(catalog: Catalog, market: Market, outcome: Outcome) -> list[str]:
    """At most one warning. An ordinary answer costs only a few comparisons."""
    if not len(catalog):
        return []
    if outcome.network_size < _NOBODY:
        warning = _nobody_buys(catalog, market)
    elif outcome.share.max() >= _EVERYBODY * outcome.network_size:
        warning = _one_takes_all(catalog, market, outcome)
    else:
        return []
    return [warning] if warning else []


def _worth(quality: Floats, market: Market, share: float) -> Floats:
    """What the keenest `share` of the market would pay at least, if everyone used the product."""
    demand = demand_of(market)
    scale, shift, bonus = demand.network.terms(1.0)
    worth: Floats = (demand.distribution().cutoff(share) * scale + shift) * quality + bonus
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
    if price is not None and (price > 0).any() and (cost > _FAR / 4 * price)[price > 0].all():
        return "Every price is far below its cost. Check the units: both must be in one currency, for one period."
    fixed = float(catalog.fixed_costs(market.fixed_cost).min())
    if fixed > _FAR * market.size * keen.max():
        return (
            f"The fixed cost of {rough(fixed)} is far above all that a market of size {market.size:,.10g} could pay. "
            "Check the units: size is the number of customers, and fixed_cost is in the currency and period of prices."
        )
    return None


def _one_takes_all(catalog: Catalog, market: Market, outcome: Outcome) -> str | None:
    lineup, best = outcome.lineup, int(outcome.share.argmax())
    everybody = outcome.share[best] >= _EVERYBODY
    price = float(outcome.price[best])
    # An optimized price rises with the valuations, so only the list price can show that they are off.
    if catalog.price is not None:
        row = lineup.row(best)
        listed = catalog.price[row - 1 if catalog.rows is None else int(np.argmax(catalog.rows == row))]
        price = min(price, float(listed)) if listed > 0 else price
    # Short of everybody, the gap must show in the price itself, which is known without any search.
    if not price > 0 or not (everybody or outcome.price[best] > _FAR * price):
        return None
    worth = float(_worth(lineup.quality[best : best + 1], market, 0.5)[0])
    if worth < _FAR * price:
        return None
    return (
        f"{lineup.name(best)} takes {'nearly the whole market' if everybody else 'nearly every sale'}, and is worth "
        f"{rough(worth)} to a typical customer, far above its price of {rough(price)}. {_ADVICE}"
    )
