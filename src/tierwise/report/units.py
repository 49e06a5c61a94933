"""Money, periods and networks, under the market's own labels."""

from tierwise.core.wording import rough
from tierwise.model.market import Market, keys_of
from tierwise.report import text
from tierwise.results.cents import decimals_of

NOBODY = 1e-9
"""A share of the market below this is what rounding leaves of none."""
_LARGE = ((1e12, "trillion"), (1e9, "billion"), (1e6, "million"))
_IN_A_YEAR = {"day": 365, "week": 52, "month": 12, "quarter": 4, "year": 1}


def large(value: float, *, zeros: bool = True) -> str:
    """To four digits at least, which is as far as a forecast of many periods can be trusted.

    Without `zeros`, 1.500 million is 1.5 million.
    """
    for unit, word in _LARGE:
        if 0.99995 * unit <= abs(value) < 1e15:
            return format(value / unit, "#.4g" if zeros else ".4g").rstrip(".") + f" {word}"
    return rough(value)


class Units:
    def __init__(self, market: Market) -> None:
        keys = keys_of(market)
        self.currency = text.safe(keys.currency or "")
        self.period = text.safe(keys.period or "period")
        self.counts_customers = market.size > 1
        """A market of size 1 has only shares."""
        self.decimals = decimals_of(market)
        """Of a price that can be charged."""
        self.in_a_year = _IN_A_YEAR.get(self.period.lower())
        """The number of periods, where their name tells."""
        self._size = market.size

    def price(self, amount: float) -> str:
        return text.price(amount, self.decimals)

    def money(self, amount: float) -> str:
        return f"{large(amount)} {self.currency}".rstrip()

    def heading(self, title: str) -> str:
        """Of a column or an axis of money."""
        return f"{title} ({self.currency})" if self.currency else title

    @property
    def period_heading(self) -> str:
        return text.capital(self.period)

    def when(self, period: int) -> str:
        return f"{self.period} {period:,}"

    def customers(self, share: float) -> str:
        count = share * self._size
        return large(count) if count >= 1e6 else text.count(count if count >= 0.01 else 0.0)

    def share(self, share: float) -> str:
        return text.percent(share if share > NOBODY else 0.0)

    def network_words(self, share: float) -> str:
        percent = f"{self.share(share)} of the market"
        return f"{self.customers(share)} customers ({percent})" if self.counts_customers else percent

    def size_words(self, share: float) -> str:
        """Shorter, for a sentence with several."""
        return f"{self.customers(share)} customers" if self.counts_customers else self.network_words(share)

    def yearly(self, rate: float) -> str:
        """What a rate per period comes to in a year, in brackets, where the period's name tells."""
        periods = self.in_a_year or 1
        return f" ({rough(100 * ((1 + rate) ** periods - 1))}% a year)" if periods > 1 else ""
