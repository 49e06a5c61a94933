"""Where the prices come from, what rounding them costs, and how good they are known to be."""

import math

import numpy as np

from tierwise.core.messages import Aside, Option, see
from tierwise.model.market import demand_for, keys_of
from tierwise.model.outcome import Outcome
from tierwise.model.solution import PROVEN, TOLERANCE
from tierwise.report import text
from tierwise.report.facts import labels
from tierwise.results.answer import Answer
from tierwise.results.cents import decimals_of, holds_no_cent

_UNFINISHED = {
    "time_limit": ": the time limit ran out",
    "interrupted": ": the search was interrupted, and this is the best lineup that it had found",
    "out_of_memory": ": the search ran out of memory, and this is the best lineup that it had found",
    "within_gap": "",
}
_TINY = 10
"""In cents. Below this a cent is a tenth of the price or more."""


def origin(answer: Answer) -> str:
    if answer.options.prices == "given":
        advice = Aside(" Add {} to find the best prices too.", Option("prices", "optimize"))
        return "Given in the catalog." + (advice if answer.prices_assumed else "")
    return "Optimized, since the catalog has none." if answer.prices_assumed else "Optimized."


def rounding(answer: Answer) -> list[tuple[str, str]]:
    """Nothing for optimized prices in whole cents, or for prices that the seller chose."""
    if answer.options.prices != "given":
        words = _why_not_cents(answer) if answer.options.free_prices else ""
    else:
        words = _shortened(answer) if answer.rounded_from else ""
    return [("Rounding", words)] if words else []


def _cents(answer: Answer) -> str:
    return "whole cents" if decimals_of(answer.market) else f"whole {text.safe(keys_of(answer.market).currency or '')}"


def _difference(answer: Answer, other: Outcome) -> str:
    """From the profit as printed."""
    profit = answer.outcome.profit
    gap = abs(profit - other.profit)
    return labels.amount(answer, gap) + (f" ({text.small_percent(gap / profit)})" if profit > 0 else "")


def _shortened(answer: Answer) -> str:
    exact, shown = (labels.amount(answer, one.outcome.profit) for one in (answer.exact, answer))
    words = "The given prices have too many digits to charge, so these figures are for the rounded prices shown. "
    words += f"With every digit the profit is {'the same' if exact == shown else exact}."
    if (in_cents := answer.rounding.in_cents) is not None:
        words += f" Rounding to {_cents(answer)} would change it by {_difference(answer, in_cents)}."
    return words


def _why_not_cents(answer: Answer) -> str:
    result, in_cents, cents = answer.outcome, answer.rounding.in_cents, _cents(answer)
    decimals = decimals_of(answer.market)
    finer, held = np.round(result.price, decimals) != result.price, holds_no_cent(result)
    words = []
    if held.any():
        names = text.some([text.safe(result.lineup.name(at)) for at in np.flatnonzero(held).tolist()])
        words.append(f"The rules leave {names} no price in {cents}.")
    if not (finer & ~held).any():
        return " ".join(words)
    if in_cents is None:
        return " ".join([*words, f"No prices nearby in {cents} keep the network and the rules."])
    cost = f"would cost {_difference(answer, in_cents)} of the profit"
    if np.abs(result.price).max() < _TINY * 10.0**-decimals:
        advice = "To charge them, bill for many units at a time."
        return " ".join([*words, f"These prices are too small for {cents}, which {cost}.", advice])
    offers = labels.offers(answer, in_cents)
    return " ".join([*words, f"Not in {cents}, since the best such prices nearby {cost}: {text.some(offers)}."])


def status(answer: Answer) -> str:
    """How good the answer is known to be, at its prices as printed."""
    answer = answer.printable
    solution = answer.solution
    if solution.status in PROVEN:
        return _proven(answer)
    if solution.status in _UNFINISHED:
        return f"Not proven optimal{_UNFINISHED[solution.status]}." + _bound(answer)
    return demand_for(answer.market).why_unproven(answer.options)


def _proven(answer: Answer) -> str:
    optimal, lost = answer.solution.status == "optimal", answer.exact.outcome.profit - answer.outcome.profit
    rounding_matters = answer.options.free_prices and lost > 1e-14 * answer.outcome.turnover
    if optimal and not rounding_matters:
        as_printed = answer.options.free_prices or not answer.rounded_from
        return f"Proven best in this market{'' if as_printed else ', at the given prices'}."
    if not rounding_matters or (gap := answer.gap or 0.0) <= TOLERANCE:
        return "Within one millionth of the best in this market."
    unit = 10.0 ** math.floor(math.log10(gap))
    within = text.small_percent(math.ceil(gap / unit) * unit)
    unrounded = "proven best" if optimal else "within one millionth"
    return f"Within {within} of the best in this market. Before rounding, the prices are {unrounded}."


def _bound(answer: Answer) -> str:
    bound, gap = answer.solution.upper_bound, text.small_percent(answer.gap or 0)
    words = "" if bound is None else f" No lineup earns more than {labels.amount(answer, bound)}, a gap of {gap}."
    if answer.solution.status == "within_gap" and answer.options.free_prices:
        words += (
            " Prices with a fixed ending or step can usually be proven best" + see(Option("price_ending", 0.99)) + "."
        )
    return words
