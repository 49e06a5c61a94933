"""Money and customers, under the market's own labels."""

from tierwise.analysis.answer import Answer
from tierwise.model.market import keys_of
from tierwise.report import text


def amount(answer: Answer, value: float) -> str:
    """Money on the scale of the answer's profit: whole where cents would be noise."""
    scale = answer.outcome.turnover or abs(value)
    return f"{value:,.0f}" if scale >= 10_000 and abs(value) >= 10 else text.money(value, scale or None)


def customers(answer: Answer, count: float) -> str:
    """Whole ones, unless the market is so small that its size must be in thousands or the like."""
    return f"{count:,.0f}" if answer.market.size >= 1000 else text.count(round(count, 6))


def people(answer: Answer, share: float) -> str:
    share *= share > 1e-12  # a network that has died out is found to within rounding
    part = f"{text.percent(share)} of the market"
    return part if answer.market.size == 1 else f"{customers(answer, share * answer.market.size)} customers ({part})"


def unit(answer: Answer) -> str:
    """What follows a profit, such as " USD per month". Empty where the market names neither."""
    keys = keys_of(answer.market)
    return text.safe(f" {keys.currency}" * bool(keys.currency) + f" per {keys.period}" * bool(keys.period))


def in_currency(answer: Answer, title: str) -> str:
    """The heading of a column or an axis of money."""
    currency = keys_of(answer.market).currency
    return f"{title} ({text.safe(currency)})" if currency else title
