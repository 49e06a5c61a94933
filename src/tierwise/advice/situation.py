"""What the seller knows for sure: today's plans, any new ones and the rivals' products, as arrays."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tierwise.core.arrays import Flags, Floats, Ints
from tierwise.model.catalog import Catalog
from tierwise.model.sections.network import Network
from tierwise.model.sections.rivals import Rival

_KNOWN_FROM = 0.25
"""Of the rivals' users. A seller with fewer customers is taken to be little known, rather than disliked."""


@dataclass(frozen=True, eq=False)
class Situation:
    """The offers are our plans and then the rivals' products. In a price list, NaN is a plan that is not on sale.

    An offer's rank places it among the plans that sell today: the cheapest has rank 1, the next 2, and one that is
    scored halfway between those two has 1.5.
    """

    plans: Catalog
    """Those that sell today, by rising price, then the idle ones, then the new ones. Their `quality` is their rank."""
    customers: Floats
    """Of the plans that sell today."""
    listed: int
    """The number of plans on sale today. The idle ones have no customers, and are taken to get none."""
    realised: Floats
    """For each plan, the average price paid over its list price. Discounts are taken to move with the list price."""
    size: float
    fixed_cost: Floats
    """Of each plan."""
    network: Network
    hassle: float | None
    """The seller's own guess."""
    rivals: tuple[Rival, ...]
    rival_rank: Floats
    """Of each rival's products in turn."""
    exposure: Floats
    """For each offer, what an additive network effect is multiplied by: 1, or its score under the per-quality form."""

    @property
    def selling(self) -> int:
        """The number of plans that sell today."""
        return len(self.customers)

    @cached_property
    def price(self) -> Floats:
        """Today's list prices."""
        return np.where(np.arange(len(self.plans)) < self.listed, self.plans.prices, np.nan)

    @cached_property
    def idle(self) -> Flags:
        place = np.arange(len(self.plans))
        return (self.selling <= place) & (place < self.listed)

    @cached_property
    def paid(self) -> Flags:
        """The plans that someone pays for today."""
        return (self.price > 0) & ~self.idle

    @property
    def has_free_plan(self) -> bool:
        """If so it is the first plan."""
        return bool(self.price[0] <= 0)

    @cached_property
    def share(self) -> Floats:
        return self.customers / self.size

    @cached_property
    def network_size(self) -> float:
        return float(self.share.sum())

    @cached_property
    def paying(self) -> float:
        """Today's paying customers."""
        return float(self.customers[self.paid[: self.selling]].sum())

    @cached_property
    def revenue(self) -> float:
        return float(self.customers @ (self.price * self.realised)[: self.selling])

    @cached_property
    def profit(self) -> float:
        return self._margin - float(self.fixed_cost[: self.listed].sum())

    @property
    def _margin(self) -> float:
        return self.revenue - float(self.customers @ self.plans.cost[: self.selling])

    @cached_property
    def stake(self) -> float:
        """What makes a gain large or small: today's margin, or a tenth of the revenue if that is more."""
        return max(self._margin, self.revenue / 10)

    @cached_property
    def rival_price(self) -> Floats:
        return np.array([product.price for rival in self.rivals for product in rival.products], dtype=float)

    @cached_property
    def rival_of(self) -> Ints:
        """Whose each rival product is."""
        return np.repeat(np.arange(len(self.rivals)), [len(rival.products) for rival in self.rivals]).astype(np.intp)

    @cached_property
    def rival_users(self) -> Floats:
        """Each rival's share of the market; NaN where it is not stated."""
        return np.array([np.nan if rival.users is None else rival.users for rival in self.rivals], dtype=float)

    @cached_property
    def aware(self) -> float:
        """The share of the market that considers us. The rest choose among the rivals as these do."""
        users = float(np.nansum(self.rival_users))
        least_share = min(_KNOWN_FROM * users, (1 - users) / 2)
        return self.network_size / max(least_share, self.network_size)

    @cached_property
    def _neighbours(self) -> Ints:
        """For each rival product, our paid plans next below and next above it in rank, or the nearest one twice."""
        paid = np.flatnonzero(self.paid)
        ranks = self.plans.quality[paid]
        places = [np.searchsorted(ranks, self.rival_rank, "right") - 1, np.searchsorted(ranks, self.rival_rank, "left")]
        neighbours: Ints = paid[np.clip(places, 0, len(paid) - 1)]
        return neighbours

    def rivals_following(self, price: Floats) -> Floats:
        """The rivals' prices if each product matches the deeper cut, in percent, of our two plans next to it."""
        factor = np.fmin(price[..., self._neighbours] / self.price[self._neighbours], 1.0).min(axis=-2)
        following: Floats = self.rival_price * factor
        return following

    def can_follow(self, price: Floats) -> bool:
        """Whether the list has a cut for any rival to follow."""
        return not np.array_equal(self.rivals_following(price), self.rival_price)

    @cached_property
    def by_rank(self) -> Ints:
        return np.argsort(self.plans.quality, kind="stable")

    def on_sale(self, price: Floats) -> list[int]:
        """The plans of a price list, by rank."""
        return [plan for plan in self.by_rank.tolist() if not np.isnan(price[plan])]

    def is_today(self, price: Floats) -> bool:
        return np.array_equal(price, self.price, equal_nan=True)

    def margins(self, price: Floats) -> Floats:
        """On each customer; 0 for a plan that is not on sale."""
        return np.nan_to_num(price * self.realised - self.plans.cost)

    def scaled(self, factor: float | Floats) -> Floats:
        """Today's price list with the paid prices multiplied."""
        return np.where(self.paid, self.price * factor, self.price)
