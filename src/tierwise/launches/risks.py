"""What a seller must not miss about a plan: a price that rises too soon, what-ifs, a decline and broken rules."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from tierwise.core.messages import Key, joined, phrase
from tierwise.demand.vertical.demand import demand_of
from tierwise.launches.plan import Phase
from tierwise.launches.search.trials import latest_start
from tierwise.launches.timeline import Timeline, simulate, size_if_held
from tierwise.model.catalog import Catalog, rows_of
from tierwise.model.equilibria import COLLAPSE, critical_mass
from tierwise.model.inputs import with_rivals_cut
from tierwise.model.market import Market, changed, keys_to_change
from tierwise.model.options import Options
from tierwise.model.outcome import outcome
from tierwise.model.rules import NETWORK_SLACK, broken_rules

WEAKER, SLOWER, CHEAPER = (0.1, 0.25), (0.25, 0.5), (0.1, 0.25)
"""The parts by which the network effect, the pace and a rival's prices fall in the what-ifs."""
_MOST_RIVALS = 3
"""Whose price cuts are listed."""
_REMNANT = 0.02
"""A network that rests below this part of the largest that its prices can hold never got going."""
_DECLINE = 1e-3
"""A network that loses less than this part of itself is holding."""


@dataclass(frozen=True)
class IfWeaker:
    by: float
    safe_network_size: float | None


@dataclass(frozen=True)
class PriceRise:
    """A phase that raises prices, the network from which that is safe, and when the plan gets there. None is never."""

    phase: int
    planned_network_size: float
    safe_network_size: float | None
    safe_customers: float | None
    safe_after_period: int | None
    if_weaker: list[IfWeaker]


@dataclass(frozen=True)
class WhatIf:
    """The same prices on the same dates, when something falls `by` a part of itself."""

    change: Literal["network_effect", "pace", "rival_prices"]
    by: float
    timeline: Timeline
    planned: Timeline
    rival: str | None = None

    @property
    def collapses(self) -> bool:
        return self.timeline.final_size < COLLAPSE * self.planned.final_size

    def to_dict(self) -> dict[str, Any]:
        return {
            "change": self.change,
            **({} if self.rival is None else {"rival": self.rival}),
            "by": self.by,
            "present_value": self.timeline.present_value,
            "network_size": self.timeline.final_size,
            "collapses": self.collapses,
            **self.timeline.payback._asdict(),
        }


def raises_prices(before: Phase, after: Phase) -> bool:
    """Whether some product becomes dearer, or the cheapest way in does."""
    old = {before.lineup.row(index): price for index, price in enumerate(before.lineup.prices)}
    dearer = any(price > old.get(after.lineup.row(index), np.inf) for index, price in enumerate(after.lineup.prices))
    return dearer or bool(
        len(after.lineup.prices) and after.lineup.prices.min() > before.lineup.prices.min(initial=np.inf)
    )


def safe_size(phase: Phase, market: Market, planned: float) -> float | None:
    """The critical mass of a phase's prices: from above it they hold the network, and from below it they lose it.

    `planned` is the size at which the phase is meant to begin. None means that no network near that size would hold.
    """
    largest, held = size_if_held(phase, market, 1.0), size_if_held(phase, market, planned)
    if largest < COLLAPSE * planned or largest == 0:
        return None
    target = held if held >= max(COLLAPSE * planned, _REMNANT * largest) else largest
    return critical_mass(replace(outcome(phase.lineup, market), network_size=target))


def price_rises(timeline: Timeline) -> list[PriceRise]:
    plan, market = timeline.plan, timeline.market
    if not demand_of(market).has_network:
        return []
    rises, weaker = [], {part: _weakened(market, part) for part in WEAKER}
    for index in range(1, len(plan)):
        if raises_prices(plan[index - 1], plan[index]):
            planned = timeline.size_before(index)
            safe = safe_size(plan[index], market, planned)
            if_weaker = [IfWeaker(part, safe_size(plan[index], other, planned)) for part, other in weaker.items()]
            customers, period = None if safe is None else safe * market.size, _reached(timeline, index, safe)
            rises.append(PriceRise(index + 1, planned, safe, customers, period, if_weaker))
    return rises


def _reached(timeline: Timeline, phase: int, size: float | None) -> int | None:
    """The period from whose end the network has this size until a phase begins, if there is one."""
    if size is None:
        return None
    below = np.append(timeline.size_before(0), timeline.network[timeline.phase < phase]) < size * (1 - 1e-8)
    return None if below[-1] else int(np.flatnonzero(below).max(initial=-1)) + 1


def _weakened(market: Market, part: float) -> Market:
    network = keys_to_change(market)["network"]
    return changed(market, network=network | {"strength": network["strength"] * (1 - part)})


def what_ifs(planned: Timeline) -> list[WhatIf]:
    plan, market, timing = planned.plan, planned.market, planned.timing
    if not planned.sells:
        return []
    cases = []
    for part in WEAKER if demand_of(market).has_network else ():
        cases.append(WhatIf("network_effect", part, simulate(plan, _weakened(market, part), timing), planned))
    for part in SLOWER:
        cases.append(
            WhatIf("pace", part, simulate(plan, market, replace(timing, pace=timing.pace * (1 - part))), planned)
        )
    return cases + _rivals_cuts(planned)


def _rivals_cuts(planned: Timeline) -> list[WhatIf]:
    """One rival at a time cuts all its prices from the first period. The most harmful rival comes first."""

    def cut(place: int, part: float) -> WhatIf:
        market = with_rivals_cut(planned.market, 1 - part, only=place)
        return WhatIf("rival_prices", part, simulate(planned.plan, market, planned.timing), planned, rivals[place].name)

    rivals, (mild, deep) = demand_of(planned.market).rivals, CHEAPER
    able = [place for place, rival in enumerate(rivals) if any(product.price > 0 for product in rival.products)]
    deeper = {place: cut(place, deep) for place in able}
    worst = sorted(able, key=lambda place: deeper[place].timeline.present_value)[:_MOST_RIVALS]
    return [case for place in worst for case in (cut(place, mild), deeper[place])]


def decline(timeline: Timeline) -> Iterator[str]:
    before, after = timeline.size_before(len(timeline.plan) - 1), timeline.final_size
    if after < before * (1 - _DECLINE):
        digits = 1 if before - after >= 0.002 else 3
        phase = "last phase" if len(timeline.plan) > 1 else "plan"
        yield f"The {phase} lets the network decline, from {before:.{digits}%} of the market to {after:.{digits}%}."


def put_off(timeline: Timeline, least: float | None) -> Iterator[str]:
    """Where a plan meets `min_network` only by a late change of prices."""
    plan = timeline.plan
    if not least or len(plan) < 2 or timeline.ends:
        return
    if size_if_held(plan[-2], timeline.market, timeline.size_before(len(plan) - 1)) < least * (1 - NETWORK_SLACK):
        first = sum(phase.periods or 0 for phase in plan) + 1
        yield phrase(
            "Only the last phase, from period {first:,}, leads to {rule}. The rule is about where the network ends up, "
            "so it costs less the longer it is put off; the search lets at most {latest:,} periods pass first. A plan "
            "of one phase cannot put it off.",
            first=first,
            rule=Key("min_network"),
            latest=latest_start(timeline.timing, least),
        )


def breaches(timeline: Timeline, catalog: Catalog, options: Options) -> Iterator[str]:
    """A seller's own plan is valued as it stands, whatever the rules."""
    for number, phase in enumerate(timeline.plan, 1):
        products = catalog.places(rows_of(phase.lineup))
        if broken := broken_rules(catalog, options, products, phase.lineup.prices):
            names = joined(", ", [_named(rule, options) for rule in broken])
            yield phrase("Phase {} of your plan breaks {}. The plans it is compared with do not.", number, names)
    if timeline.final_size < (options.min_network or 0) * (1 - NETWORK_SLACK):
        yield phrase("Your plan ends with {:.1%} of the market, below {}.", timeline.final_size, Key("min_network"))


def _named(rule: str, options: Options) -> str:
    if rule == "price_step":
        return Key("price_step") + " or " + Key("price_ending")
    if rule in ("min_price", "max_price") and options.max_change is not None:
        return Key(rule) + " or " + Key("max_change")
    return Key(rule)
