"""The advice's amounts and unknowns, in a seller's terms."""

import numpy as np

from tierwise.advice.answer import Answer
from tierwise.advice.drivers import Driver
from tierwise.core.arrays import Floats
from tierwise.model.market import keys_of
from tierwise.report import text
from tierwise.report.units import large

UNKNOWNS = {
    "elasticity": "How customers respond to price",
    "taste": "How much tastes differ",
    "tail": "How much your keenest customers would pay",
    "strength": "The strength of the network effect",
    "hassle": "How much trouble it is to start using the product",
    "through_free": "How many customers come through the free plan",
    "score": "What a new plan is worth to customers",
    "loyalty": "How loyal customers are to their seller",
    "following": "Whether rivals follow your cuts",
}
_ENDS = {
    "taste": ("everyone values the plans' differences alike", "each upgrade appeals to its own kind of customer"),
    "tail": ("they are nearly at their limit", "they would pay far more"),
    "hassle": ("it is little", "it is much"),
    "score": ("it is worth less than you scored it", "it is worth more"),
    "loyalty": ("they switch readily", "they are loyal"),
    "following": ("they hold their prices", "they follow"),
}
"""The low and the high end of each unknown that has no unit that a seller would know."""
_DIGITS = 3
"""Of a forecast. More would promise a precision that it lacks."""


def rounded(value: float, digits: int = _DIGITS) -> float:
    return float(f"{value:.{digits}g}")


def about(value: float) -> str:
    """A forecast count or amount."""
    return large(rounded(value), zeros=False)


def change(share: float) -> str:
    """A signed percentage: whole, unless it is small."""
    words = f"{share:+.0%}" if abs(share) >= 0.095 else f"{share:+.1%}".replace(".0%", "%")
    return "0%" if words[1:] == "0%" else words


def chance(share: float) -> str:
    """A hundred markets cannot tell a smaller chance from none."""
    return "under 2%" if share < 0.02 else "over 98%" if share > 0.98 else f"about {share:.0%}"


class Phrases:
    def __init__(self, answer: Answer) -> None:
        self._answer, self._situation = answer, answer.situation
        books, keys = answer.question.books, keys_of(answer.question.market)
        self.unit = text.unit(answer.question.currency, keys.period or books.basis)
        """What follows a total."""

    def price(self, amount: float) -> str:
        return text.price(amount, self._answer.question.limits.decimals)

    def name(self, plan: int) -> str:
        return text.safe(self._situation.plans.name(int(plan)))

    def names(self, plans: list[int]) -> str:
        return text.some(list(map(self.name, plans)))

    def offers(self, price: Floats) -> str:
        """The paid plans."""
        plans = np.flatnonzero(price > 0).tolist()
        return text.listing([f"{self.name(plan)} at {self.price(price[plan])}" for plan in plans])

    def signed(self, gain: float) -> str:
        if abs(gain) < 1e-4 * self._situation.stake:
            return "0"
        return f"+{about(gain)}" if gain > 0 else about(gain)

    def relative(self, gain: float) -> str:
        """As a part of today's profit, unless that is too small a part of the margin for a percentage to mean much."""
        profit = self._situation.profit
        return change(gain / profit) if profit > self._situation.stake / 10 else ""

    def gain(self, gain: float) -> str:
        return f"{self.signed(gain)} ({part})" if (part := self.relative(gain)) else self.signed(gain)

    def ends(self, driver: Driver) -> tuple[str, str]:
        """What is so at the two ends of the unknown's range, to follow "if"."""
        low, high = driver.low, driver.high
        if driver.unknown == "elasticity":
            return f"a 1% rise loses {low:.2g}% of paying customers", f"it loses {high:.2g}%"
        if driver.unknown == "strength":
            return f"it is {low:.2g} times what you gave", f"it is {high:.2g} times"
        if driver.unknown == "through_free":
            return f"{low:.0%} of them do", f"{high:.0%} do"
        return _ENDS[driver.unknown]
