"""What the advice may propose: the business rules, and the limits that keep it near what the books show."""

from dataclasses import replace

import numpy as np

from tierwise.advice.keywords import MAX_CHANGE
from tierwise.advice.situation import Situation
from tierwise.core.arrays import Flags, Floats, Ints
from tierwise.core.messages import Aside, Key, Message, Option, joined, label, phrase
from tierwise.errors import InfeasibleError
from tierwise.model.options import Options
from tierwise.model.rules import PriceLimits

NEAR = 1.5
"""A new plan above the best or below the cheapest is priced within this factor of it."""
_UPGRADE_CHANGE = 2.5
"""The step in price between two plans may fall by this many times `max_change`."""
_CLOSE = 0.02
"""Of today's price. Making a price round moves it by about this much at most."""


class Limits:
    """Raises InfeasibleError where a plan that must be on sale has no allowed price, or there are too many such."""

    def __init__(
        self, situation: Situation, options: Options, decimals: int, *, allow_drop: bool, charge_free: bool
    ) -> None:
        self._situation, self.options = situation, options
        self.decimals = decimals
        self.allow_drop, self.charge_free = allow_drop, charge_free
        self.max_change = MAX_CHANGE if options.max_change is None else options.max_change
        self.prices = self._price_limits()
        self.kept = self._kept()
        """The plans that must be on sale."""
        self._check()

    def _price_limits(self) -> PriceLimits:
        situation, plans = self._situation, self._situation.plans
        if self.options.prices == "given":
            return PriceLimits(plans.prices, plans.prices)
        listed, none = plans.prices.copy(), np.full(len(plans), np.nan)
        floor, cap = (none if column is None else column for column in (plans.min_price, plans.max_price))
        if self.charge_free and situation.has_free_plan:
            listed[0] = np.nan
        low, high = self._between_neighbours()
        unpriced = np.isnan(listed)
        # One bound of the seller's own lifts the default on its side, and moves the other where the two would cross.
        low, high = np.fmin(low, cap / NEAR), np.fmax(high, floor * NEAR)
        floor, cap = np.where(unpriced & np.isnan(floor), low, floor), np.where(unpriced & np.isnan(cap), high, cap)
        floor, cap = np.where(situation.idle, listed, floor), np.where(situation.idle, listed, cap)
        options = replace(self.options, prices="optimize", max_change=self.max_change)
        bounded = options.bounded(replace(plans, price=listed, min_price=floor, max_price=cap, required=None))
        return replace(PriceLimits.of(bounded, options), decimals=None if options.price_step else self.decimals)

    def _between_neighbours(self) -> tuple[Floats, Floats]:
        """For a plan with no price of its own. `breach` keeps it between its neighbours' new prices."""
        situation = self._situation
        today, rank = situation.price[: situation.selling], situation.plans.quality
        below = np.append(today[0] / NEAR, today * max(1 - self.max_change, 0))
        above = np.append(today * (1 + self.max_change), today[-1] * NEAR)
        ranks = rank[: situation.selling]
        return below[np.searchsorted(ranks, rank, "left")], above[np.searchsorted(ranks, rank, "right")]

    def _kept(self) -> Flags:
        situation = self._situation
        kept = np.zeros(len(situation.plans), dtype=bool)
        kept[: situation.listed] = not self.allow_drop
        if situation.has_free_plan and not self.charge_free:
            kept[0] = True
        return kept if situation.plans.required is None else kept | situation.plans.required

    def _check(self) -> None:
        plans, most = self._situation.plans, self.options.max_products
        for plan in np.flatnonzero(self.kept & ~(self.prices.lowest <= self.prices.highest))[:1].tolist():
            raise InfeasibleError(
                Message(
                    "no-allowed-price",
                    "The rules conflict: {name} must be on sale, but they allow it no price.",
                    "Raise {change}, use a smaller {step}, or give it a price.",
                    name=plans.name(plan),
                    change=label("max_change"),
                    step=label("price_step"),
                )
            )
        if most is not None and self.kept.sum() > most:
            raise InfeasibleError(
                Message(
                    "too-many-kept",
                    "The rules conflict: {count} plans must stay on sale, but {rule} is {most}.",
                    "Raise it to {count}.{drop}",
                    count=int(self.kept.sum()),
                    rule=label("max_products"),
                    most=most,
                    drop="" if self.allow_drop else Aside(" Or let plans go, with {}.", Option("allow_drop")),
                )
            )

    def breach(self, price: Floats) -> dict[str, float]:
        """How far a list of allowed prices is from meeting each rule on the lineup, by the rule's name. 0 meets it."""
        most = self.options.max_products
        return {
            "max_products": 0.0 if most is None else max(len(self._situation.on_sale(price)) - most, 0),
            "order": self._squeeze(price),
            "max_change": sum(max(abs(change) - self.max_change - 1e-12, 0) for change in self._forced_moves(price)),
        }

    def rises_with_rank(self, price: Floats) -> bool:
        return bool((np.diff((price * self._situation.realised)[self._selling(price)]) > 0).all())

    def _squeeze(self, price: Floats) -> float:
        """How far upgrades are too cheap. A better plan must cost more, and by enough to leave the other its customers.

        Otherwise a plan could be kept on sale in name alone. The seller's own prices are exempt from the second part.
        """
        situation, plans = self._situation, self._selling(price)
        step, today = (np.diff((prices * situation.realised)[plans]) for prices in (price, situation.price))
        least = np.nan_to_num(today) * max(1 - _UPGRADE_CHANGE * self.max_change, 0.0)
        own = ~(self.prices.movable[plans[1:]] | self.prices.movable[plans[:-1]])
        short = np.where(own, 0.0, least) - step
        return float((short[short >= 0] / np.nanmax(price, initial=1.0) + 1e-9).sum())

    def stopped(self, price: Floats) -> Flags:
        """The plans whose price has moved as far as `max_change` lets it, or to the last round price before that."""
        today = self._situation.price
        allowed = np.where(price > today, self.prices.highest, self.prices.lowest)
        limit = today * np.where(price > today, 1 + self.max_change, 1 - self.max_change)
        at_the_limit = np.abs(allowed - limit) <= self.prices.step
        close = np.abs(price - allowed) <= _CLOSE * today
        stopped: Flags = self._situation.paid & (price != today) & at_the_limit & close
        return stopped

    def _selling(self, price: Floats) -> Ints:
        """The plans of a price list that may have customers, by rank."""
        by_rank = self._situation.by_rank
        return by_rank[(~np.isnan(price) & ~self._situation.idle)[by_rank]]

    def _forced_moves(self, price: Floats) -> list[float]:
        """For each dropped plan that was paid for, how the price changes for its customers.

        They move to the next better plan or, where there is none, to the best that is left.
        """
        situation, changes = self._situation, []
        on_sale = self._selling(price)
        for plan in np.flatnonzero(situation.paid & np.isnan(price)):
            better = on_sale[situation.plans.quality[on_sale] >= situation.plans.quality[plan]]
            moved_to = price[better[0]] if len(better) else price[on_sale[-1]] if len(on_sale) else 0.0
            changes.append(float(moved_to / situation.price[plan] - 1))
        return changes

    def conflict(self, rule: str) -> Message:
        """Why no price list was found, where the best one still breaks this rule."""
        if rule == "min_network":
            reason = phrase("No allowed prices reach {} in nine markets of ten.", label("min_network"))
        elif rule == "order":
            reason = phrase("A better plan must cost clearly more, which {} do not allow.", self._price_rules())
        else:
            words = "A plan can be dropped only if its customers' price then moves by no more than {}."
            reason = phrase(words, label("max_change"))
        words = "No price list was found that meets the rules. {reason}"
        return Message("no-price-list", words, "Loosen one of them.", reason=reason)

    def _price_rules(self) -> str:
        """All that narrows a plan's prices, in words."""
        options = [label("max_change"), *([label("price_step")] if self.options.price_step else [])]
        return phrase("{} and any plan's {} and {}", joined(", ", options), Key("min_price"), Key("max_price"))
