"""The recommendation again with each figure that the books leave open at either end of its plausible range.

Every case is calibrated afresh, so each one explains today's books equally well.
"""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from tierwise.books.books import ELASTICITY_FACTOR, HASSLE_FACTOR, STRENGTH_FACTOR, Known
from tierwise.books.calibration.calibrated import calibrate
from tierwise.books.calibration.findings import Findings
from tierwise.books.calibration.shapes import STAND_INS, reshaped
from tierwise.books.candidates import Candidates
from tierwise.core.messages import Key, Option, message_of, phrase, see
from tierwise.errors import InfeasibleError, InputError
from tierwise.model.catalog import Catalog
from tierwise.model.market import keys_of, parse_market
from tierwise.model.options import Options
from tierwise.model.outcome import outcome
from tierwise.results.answer import Answer, solve
from tierwise.results.checks.today import CUSTOMERS

_LEAST_DOUBT = 0.1
"""However many customers the periods count, other things change between them too."""
_STEEPEST = 50.0
_SAME_PRICE = 0.005
"""A price within this share of today's is unchanged."""
_FAR = 1.5
"""A price this many times today's, or today's over this, is far from anything that the books show."""


@dataclass(frozen=True)
class Case:
    """The best prices with one figure at another value. With no `figure`, it is the market as calibrated."""

    figure: str | None
    value: float | str | None
    prices: dict[str, float]
    profit: float
    status: str
    profit_of_recommended: float
    profit_today: float


@dataclass(frozen=True)
class LeftOut:
    figure: str
    value: float | str
    cause: str


@dataclass(frozen=True)
class Verdict:
    """On a product that is on sale today, or offered in some case."""

    name: str
    today: float | None
    offered: int
    """The number of cases."""
    prices: list[float] | None
    """The lowest and the highest."""
    move: str | None
    """"keep", "raise" or "lower", if all its prices agree on that."""


@dataclass(frozen=True)
class Ranges:
    answer: Answer
    """In the market as calibrated."""
    today: Catalog
    """With its customers."""
    cases: list[Case]
    left_out: list[LeftOut]
    verdicts: list[Verdict]
    notes: list[str]

    @property
    def gain(self) -> tuple[float, float]:
        """The least and the most that the recommendation adds to today's profit."""
        gains = [case.profit_of_recommended - case.profit_today for case in self.cases]
        return min(gains), max(gains)

    def to_dict(self) -> dict[str, Any]:
        return {
            "cases": list(map(asdict, self.cases)),
            "left_out": list(map(asdict, self.left_out)),
            "throughout": {"products": list(map(asdict, self.verdicts)), "gain": list(self.gain)},
        }


def over_the_ranges(findings: Findings, candidates: Candidates, options: Options) -> Ranges:
    """Every product needs a cost. Raises InputError and InfeasibleError."""
    found, sales = findings.found, findings.books.today
    catalog, on_sale = candidates.catalog(found.quality), np.arange(len(sales.product))
    answer = solve(catalog, found.market, options)
    chosen = _prices(answer.advised)
    places = {name: at for at, name in enumerate(catalog.all_names())}
    recommended = np.array([places[name] for name in chosen], dtype=np.intp), np.array([*chosen.values()])

    def case(figure: str | None, value: float | str | None, best: Answer, products: Catalog) -> Case:
        profits = (
            outcome(lineup, best.market).profit for lineup in (products.take(*recommended), products.take(on_sale))
        )
        return Case(figure, value, _prices(best), best.outcome.profit, best.solution.status, *profits)

    cases, left_out = [case(None, None, answer.advised, catalog)], []
    for figure, value, known in _variations(findings):
        try:
            other = calibrate(found.books, known)
            if figure == "hassle" and keys_of(other.market).hassle != value:
                raise InputError("The books rule it out.")
            products = candidates.catalog(other.quality)
            cases.append(case(figure, value, solve(products, other.market, options).advised, products))
        except (InputError, InfeasibleError) as error:
            left_out.append(LeftOut(figure, value, message_of(error)))
    today = dict(zip(places, sales.price.tolist(), strict=False))
    notes = [*answer.solution.notes, *_far_from_today(today, chosen, options)]
    lineup = replace(catalog.take(on_sale), extra={CUSTOMERS: sales.customers})
    return Ranges(answer, lineup, cases, left_out, list(_verdicts(catalog, today, cases)), notes)


def _prices(answer: Answer) -> dict[str, float]:
    return {answer.outcome.lineup.name(at): price for at, price in enumerate(answer.outcome.price.tolist())}


def _variations(findings: Findings) -> Iterator[tuple[str, float | str, Known]]:
    """A figure, another value for it, and what would then be known."""
    found, known, space = findings.found, findings.known, findings.space
    keys = known.market.to_dict()
    for at in space.rival_users:
        del keys["rivals"][at]["reach"]  # so that each case fits it afresh

    def changed(**market: Any) -> Known:
        return replace(known, market=parse_market(keys | market))

    if found.elasticity is not None and found.elasticity > 0:
        measured = findings.response_from == "periods" and findings.figures[0].source == "data"
        factor = float(np.exp(max(2 * findings.response_error, _LEAST_DOUBT))) if measured else ELASTICITY_FACTOR
        for elasticity in (_round(min(found.elasticity * one, _STEEPEST)) for one in (1 / factor, factor)):
            yield "elasticity", elasticity, replace(known, elasticity=elasticity)
    elif findings.response_from == "market":
        for factor in (_round(1 / ELASTICITY_FACTOR), ELASTICITY_FACTOR):
            yield "spread times", factor, changed(valuation=reshaped(keys["valuation"], 1.0, factor))
    if findings.hassle_assumed:
        hassle, least = keys_of(found.market).hassle or 0.0, max(-space.bare_price, 0.0)
        ends = [least + (hassle - least) * factor for factor in (1 / HASSLE_FACTOR, HASSLE_FACTOR)]
        for end in ends if hassle > least else [space.money / 2, space.money]:
            end = least + _round(end - least)
            yield "hassle", end, changed(hassle=end)
    if space.network.strength:
        for strength in (_round(space.network.strength * factor) for factor in (1 / STRENGTH_FACTOR, STRENGTH_FACTOR)):
            yield "network.strength", strength, changed(network=keys["network"] | {"strength": strength})
    if not known.gives_family and findings.response_from != "market":
        other = changed(valuation={"distribution": "weibull", **STAND_INS["weibull"]})
        yield "valuation.distribution", "weibull", replace(other, gives_level=False, gives_spread=False)


def _round(value: float) -> float:
    return float(f"{value:.3g}")


def _verdicts(catalog: Catalog, today: dict[str, float], cases: list[Case]) -> Iterator[Verdict]:
    for name in catalog.all_names():
        prices = [case.prices[name] for case in cases if name in case.prices]
        if prices or name in today:
            moves = {_move(today[name], price) for price in prices} if name in today else set()
            ends = [min(prices), max(prices)] if prices else None
            yield Verdict(name, today.get(name), len(prices), ends, moves.pop() if len(moves) == 1 else None)


def _move(today: float, price: float) -> str:
    return "keep" if abs(price - today) <= _SAME_PRICE * abs(today) else "raise" if price > today else "lower"


def _far_from_today(today: dict[str, float], chosen: dict[str, float], options: Options) -> Iterator[str]:
    far = [name for name in chosen if name in today and not today[name] / _FAR <= chosen[name] <= today[name] * _FAR]
    if far:
        note = f"The recommended price of {', '.join(far)} lies far from today's, where the books say little."
        if options.max_change is None:
            note += (
                " For a step that they can support, limit price changes to 20%" + see(Option("max_change", 0.2)) + "."
            )
        yield note
    dearest = max(today.values())
    if beyond := [name for name in chosen if name not in today and chosen[name] > _FAR * dearest]:
        yield phrase(
            "The recommended price of {} lies far above any of today's, where the books say little. "
            "Give it a {} in the catalog.",
            ", ".join(beyond),
            Key("max_price"),
        )
