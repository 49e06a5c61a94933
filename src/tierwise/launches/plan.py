"""A plan of phases, and the terms on which its customers decide and pay."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeAlias

from tierwise.core.keywords import refused
from tierwise.core.messages import Key, Message
from tierwise.demand.vertical.demand import demand_of
from tierwise.errors import InputError
from tierwise.model.catalog import Catalog
from tierwise.model.market import Market, require_demand

LONGEST_RUN = 100_000
"""A network that still moves after this many periods of the last phase is taken to stay where it is."""


@dataclass(frozen=True)
class Timing:
    """Both rates are per period. Whoever builds one has validated it."""

    pace: float
    """The share of the market that decides afresh."""
    discount_rate: float
    paid: str
    """`recurring` or `once`."""
    last_period: int | None = None
    """After it nothing is sold, paid or spent. None is never."""

    @property
    def horizon(self) -> float:
        return float(self.last_period or math.inf)

    @property
    def discount(self) -> float:
        """What money a period later is worth now."""
        return 1 / (1 + self.discount_rate)

    @property
    def kept(self) -> float:
        """The share of one period's payments that is made again in the next, with no new decision."""
        return 1 - self.pace if self.paid == "recurring" else 0.0

    def annuity(self, periods: Any) -> Any:
        """The present value of 1 in each of so many periods."""
        return (1 - self.discount**periods) / (1 - self.discount)

    def life(self, periods: Any = math.inf) -> Any:
        """The present value of the payments that follow from one decision within so many periods, at a price of 1."""
        return (1 - (self.discount * self.kept) ** periods) / (1 - self.discount * self.kept)

    def without_dates(self) -> "Timing":
        """No last period, but a discount that makes the whole future count as much."""
        if self.last_period is None:
            return self
        later = float(self.annuity(self.last_period)) - 1
        return replace(self, discount_rate=1 / later if later > 0 else math.inf, last_period=None)


class Phase(NamedTuple):
    lineup: Catalog
    """The products on sale, at the phase's prices."""
    periods: int | None
    """None for a last phase that never ends."""


Plan: TypeAlias = tuple[Phase, ...]


def with_last_period(plan: Plan, last_period: int | None) -> Plan:
    """A seller's own plan, which may give its last phase's length itself. Raises InputError where the two conflict."""
    if last_period is None:
        return plan
    before, last = sum(phase.periods or 0 for phase in plan[:-1]), plan[-1]
    if last.periods not in (None, last_period - before):
        fault = "is {last:,}, but the plan's phases last {total:,} periods in all."
        remedy = "Leave it out, or make the two agree."
        raise refused("last_period", fault, remedy, last=last_period, total=before + (last.periods or 0))
    if before >= last_period:
        fault = "is {last:,}, but the plan's last phase begins in period {first:,}."
        raise refused("last_period", fault, "Raise it, or shorten the plan.", last=last_period, first=before + 1)
    return (*plan[:-1], last._replace(periods=last_period - before))


def starting_size(market: Market) -> float:
    return demand_of(market).network.start or 0.0


def require_a_launch_market(market: Market) -> None:
    """Raises InputError for a demand that the search's simulator does not serve."""
    require_demand(market, "valuation", "A launch")
    if demand_of(market).moving:
        fault = "A launch cannot be planned with valuations that are a function of the network size."
        remedy = "Give one distribution, and the effect of the network in {network}."
        raise InputError(Message("moving-launch", fault, remedy, network=Key("network", typed="a [network] section")))
