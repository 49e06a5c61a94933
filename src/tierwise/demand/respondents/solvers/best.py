"""Run the search for respondents, and let the model check its answer."""

import math
from dataclasses import replace

import numpy as np

from tierwise.core.arrays import Floats
from tierwise.core.messages import Key, Message, as_share
from tierwise.demand.respondents.choice import Audience
from tierwise.demand.respondents.solvers.search import LineupSearch
from tierwise.demand.respondents.words import held_by_range
from tierwise.errors import InfeasibleError
from tierwise.model.catalog import Catalog
from tierwise.model.market import Market, keys_of
from tierwise.model.options import Options, of_the_market
from tierwise.model.outcome import outcome
from tierwise.model.rules import LineupRules
from tierwise.model.solution import TOLERANCE, Solution, Status
from tierwise.search.clock import Clock


def solve(
    audience: Audience, worth: Floats, catalog: Catalog, market: Market, options: Options, clock: Clock, enough: float
) -> Solution:
    """As `Demand.solve`, with what each product is worth to each member of the audience."""
    shown, own_caps = keys_of(market).price_range, catalog.max_price
    if shown is not None and options.prices != "given":
        catalog = _capped(catalog, shown[1])
    rules = LineupRules(catalog, market, options)
    search = LineupSearch(audience, worth, rules)
    stopped: Status | None = None
    try:
        search.run(clock, timed=options.time_limit is not None, enough=(enough + rules.sunk) / market.size)
    except clock.stops as error:
        stopped = clock.stop(error)
        if search.value == -math.inf:
            raise
    if search.value == -math.inf:
        raise InfeasibleError(_too_small(search, rules))
    result = outcome(catalog.take(search.candidates[search.products], search.prices), market)
    claimed = search.value * market.size - rules.sunk
    if abs(result.profit - claimed) > TOLERANCE * result.turnover:
        raise RuntimeError(
            f"The solver expects a profit of {claimed!r}, but its prices earn {result.profit!r}. "
            "This is a bug in Tierwise: please report it with the catalog and the market."
        )
    notes: tuple[str, ...] = ()
    if shown is not None and options.prices != "given" and (own_caps is None or np.isnan(own_caps).any()):
        notes = tuple(held_by_range(result, shown[1], options.ladder, Key("max_price")))
    if search.bound <= search.value:
        return Solution(result, "optimal", result.profit, notes)
    if search.bound == math.inf:
        return Solution(result, stopped or "unproven", None, notes)
    return Solution(result, stopped or "within_gap", search.bound * market.size - rules.sunk, notes)


def _capped(catalog: Catalog, highest: float) -> Catalog:
    """With the highest price that the respondents saw as the cap of each product that has none."""
    floor, cap = (
        np.full(len(catalog), np.nan) if one is None else one for one in (catalog.min_price, catalog.max_price)
    )
    return replace(catalog, max_price=np.where(np.isnan(cap), np.fmax(floor, highest), cap))


def _too_small(search: LineupSearch, rules: LineupRules) -> Message:
    reach = math.floor(search.widest_network() * 1e6 + 1e-7) / 1e6
    room = "" if rules.limit is None else " A higher " + Key("max_products") + " may also do."
    return Message(
        "network-out-of-reach",
        "The rules conflict: {rule} is {wanted}, but the largest network that {known} at the lowest prices that the "
        "rules allow is {reach}.",
        "Lower {rule} to {enough}, or let the prices fall.{room}",
        rule=Key("min_network"),
        wanted=as_share(rules.min_network),
        known="can be reached" if rules.limit is None else "was found",
        reach=of_the_market(reach),
        enough=as_share(reach),
        room=room,
    )
