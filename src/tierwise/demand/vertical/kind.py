"""The paper's customers: all rank products alike, and differ in what a point of quality is worth."""

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from tierwise.core.arrays import Flags, Floats
from tierwise.demand.vertical import demand as cutoffs
from tierwise.demand.vertical import groups
from tierwise.demand.vertical.buyers import histogram, valuation_range
from tierwise.demand.vertical.choice import Choice
from tierwise.demand.vertical.distribution import from_scipy, is_scipy
from tierwise.demand.vertical.hull import contenders
from tierwise.demand.vertical.inputs import inputs
from tierwise.demand.vertical.key_words import key_label
from tierwise.demand.vertical.screen import screen
from tierwise.demand.vertical.units import unit_warnings
from tierwise.demand.vertical.valuations import FAMILIES, Valuation, parse_valuation, valuation_dict
from tierwise.errors import InputError
from tierwise.model.catalog import Catalog, rows_of
from tierwise.model.demand import Buyers, Demand, Input, Moves, Offer
from tierwise.model.market import Market
from tierwise.model.options import Options
from tierwise.model.outcome import Outcome
from tierwise.model.resting import Response
from tierwise.model.sections.schema import in_words, problem
from tierwise.model.solution import Solution

_shared = lru_cache(maxsize=32)(cutoffs.Demand)


class Vertical(Demand):
    """Its section is a `Valuation`, a SciPy distribution, or a function from the network size to either."""

    needs_quality = True
    level_name = "Quality"
    key_notes = (("Willingness to pay", "It is for one point of quality."),)

    @cached_property
    def paper(self) -> cutoffs.Demand:
        """Built-in markets share one; a user's function may change, so it belongs to one market."""
        make = _shared if self.is_plain and isinstance(self.network.curve, str) else cutoffs.Demand
        return make(self.section, self.network, self.hassle, self.rivals)

    @property
    def has_network(self) -> bool:
        return self.paper.has_network

    @classmethod
    def parse(cls, given: Any) -> Any:
        if isinstance(given, Mapping):
            return parse_valuation(given)
        if isinstance(given, Valuation) or is_scipy(given) or callable(given):
            return given
        raise problem(f"must be a section that names a distribution and gives its parameters, not {given!r}")

    @classmethod
    def section_keys(cls, section: Mapping[str, Any] | None = None) -> list[str]:
        family = FAMILIES.get(str((section or {}).get("distribution")))
        return list({key: None for one in ([family] if family else FAMILIES.values()) for key in one.model_fields})

    def to_dict(self) -> Any:
        return valuation_dict(self.section) if self.is_plain else self.section

    @property
    def is_plain(self) -> bool:
        return isinstance(self.section, Valuation)

    def check_market(self) -> None:
        if self.rivals and self.paper.moving:
            raise problem(
                "cannot be used with valuations that move with the network. Use a [network] section", "rivals"
            )

    def check_catalog(self, catalog: Catalog) -> list[str]:
        if np.isnan(catalog.quality).any():
            raise InputError(f"{catalog.source} has no quality, which a market with a valuation needs. Add it.")
        return []

    def shares(self, lineup: Catalog, prices: Floats, expected: Floats) -> Floats:
        shares = np.zeros((len(expected), len(lineup) + len(self.rival_products)))
        for rows, on_sale, choice in self._choices(lineup, prices, expected):
            shares[np.ix_(np.array(rows), np.flatnonzero(on_sale))] = choice.shares(expected[rows])
            if self.rivals:
                shares[rows, len(lineup) :] = [choice.rival_shares(size) for size in expected[rows]]
        return shares

    def joint_choices(self, first: Offer, second: Offer) -> Moves:
        return groups.moves(self.paper, first, second)

    def surplus(self, offer: Offer) -> float:
        from tierwise.demand.vertical.surplus import surplus  # SciPy's integration is slow to import

        return surplus(self.paper, offer)

    def switching(self, first: Offer, lineup: Catalog, prices: Floats, expected: Floats) -> Floats:
        before = Choice(self.paper.fixed_at(first.expected), first.lineup.quality, first.lineup.prices)
        table = np.zeros((len(expected), len(first.lineup), len(lineup)))
        for rows, on_sale, choice in self._choices(lineup, prices, expected):
            part = np.zeros((len(rows), *table.shape[1:]))
            part[:, :, on_sale] = choice.shares_among(before, first.expected, expected[rows])
            table[rows] = part
        return table

    def _choices(self, lineup: Catalog, prices: Floats, expected: Floats) -> Iterator[tuple[list[int], Flags, Choice]]:
        """The rows that one `Choice` serves, and the products that are on sale in them."""
        prices = np.broadcast_to(prices, (len(expected), len(lineup)))
        alike: dict[tuple[bytes, float], list[int]] = {}
        for row, size in enumerate(expected.tolist()):
            alike.setdefault((prices[row].tobytes(), size if self.paper.moving else 1.0), []).append(row)
        for (_, size), rows in alike.items():
            on_sale = np.isfinite(prices[rows[0]])
            yield rows, on_sale, Choice(self.paper.fixed_at(size), lineup.quality[on_sale], prices[rows[0], on_sale])

    def response(self, lineup: Catalog) -> Response:
        demand, curve = self.paper, self.paper.curve
        buying = Choice(demand, lineup.quality, lineup.prices).buying if self.rivals else _buying_alone(demand, lineup)
        # Against rivals our customers are no longer the top of the market, so the curve's sizes may miss a dip.
        return Response(buying, curve.size, not self.rivals, curve.smooth, bool(len(demand.distribution().atoms)))

    def at_rest(self, lineup: Catalog) -> tuple[Floats, float, Floats]:
        if self.rivals:
            return Choice(self.paper, lineup.quality, lineup.prices).at_rest()
        return *cutoffs.shares(lineup.quality, lineup.prices, self.paper), np.empty(0)

    def in_order(self, lineup: Catalog) -> Catalog:
        quality = lineup.quality
        return lineup if (quality[1:] > quality[:-1]).all() else lineup.take(np.lexsort((rows_of(lineup), quality)))

    def solve(self, catalog: Catalog, market: Market, options: Options, clock: Any, enough: float) -> Solution:
        from tierwise.demand.vertical.solvers import best  # reading a market should not wait for the solvers

        return best.solve(catalog, market, options, clock, enough)

    def promise(self, catalog: Catalog, result: Outcome, options: Options) -> Floats:
        return screen(catalog, result, options)

    @classmethod
    def key_label(cls, key: str) -> str | None:
        return key_label(key)

    @classmethod
    def fingerprint(cls, given: Any) -> list[Floats] | None:
        if not is_scipy(given):
            return None
        distribution = from_scipy(given)
        return [distribution.grid, distribution.survival(distribution.grid)]

    def inputs(self, result: Outcome | None = None) -> Iterator[Input]:
        return inputs(self, result)

    def assumptions(self, result: Outcome) -> tuple[str, str]:
        distribution = self.paper.distribution(result.network_size or 1.0)
        half, tenth = (f"{distribution.cutoff(share):,.4g}" for share in (0.5, 0.1))
        shape = in_words(self.to_dict()) if self.is_plain else "a custom distribution"
        return (
            f"For one point of quality, half would pay {half} or more and a tenth {tenth} or more ({shape}).",
            "Customers agree on which product is better, and each buys the one that leaves them best off, or nothing.",
        )

    def without_network(self) -> Any:
        if not self.paper.moving:
            return self.section
        try:
            self.paper.distribution(0.0)
        except InputError:  # the user's function describes no market without users
            return None
        return self.section(0.0)

    def warnings(self, catalog: Catalog, result: Outcome) -> list[str]:
        notes = unit_warnings(catalog, result.market, result)
        if (lost := self.paper.distribution().truncated) > 1e-3:
            notes.append(f"The {lost:.1%} of the SciPy valuation below 0 was cut off, and the rest scaled up to 100%.")
        return notes

    def why_unproven(self, options: Options) -> str:
        if self.rivals:
            return "Not proven optimal."
        if options.method == "paper":
            return "Not proven optimal: the paper's algorithm can miss the best lineup."
        return "Not proven optimal: valuations that move with the network are searched on a grid of network sizes."

    @property
    def why_no_proof(self) -> str:
        if self.rivals:
            return "The search ran out of time or ended without a proof, as it often does against rivals."
        return "The search was cut short or covered only a shortlist; a longer time limit may settle it."

    def ranks(self, lineup: Catalog) -> Floats:
        return lineup.quality

    def level(self, catalog: Catalog) -> Floats:
        return catalog.quality

    def buyers(self, result: Outcome) -> Buyers:
        return histogram(result)

    def buyers_range(self, result: Outcome, product: int) -> tuple[float, float | None]:
        return valuation_range(result, product)

    @property
    def range_note(self) -> str:
        return f"For one point of quality{', before the network effect' if self.has_network else ''}."

    def sizes_by_price(self, result: Outcome, product: int) -> Callable[[Floats], Floats] | None:
        """Unless products hold the network together, it is that of the product which reaches furthest alone."""
        demand, quality = self.paper, result.lineup.quality
        if self.rivals or demand.carries:
            return None
        others = np.delete(np.arange(len(quality)), product)
        others = others[contenders(quality[others], result.price[others])]
        floor = demand.lineup_size(quality[others], result.price[others])
        return lambda prices: np.maximum(demand.network_sizes(np.full(len(prices), quality[product]), prices), floor)


def _buying_alone(demand: cutoffs.Demand, lineup: Catalog) -> Callable[[Floats], Floats]:
    """D(Q) without rivals."""
    hull = contenders(lineup.quality, lineup.prices)
    quality, price = lineup.quality[hull], lineup.prices[hull] + demand.hassle
    # Each product is the first to be worth buying until the bonus reaches the intercept of the edge below it.
    intercepts = np.diff(price) / np.diff(quality) * quality[1:] - price[1:]

    def buying(expected: Floats) -> Floats:
        if not len(quality):
            return np.zeros(len(expected))
        bonus = demand.network.terms(expected).bonus + np.zeros(len(expected))
        entry = np.searchsorted(intercepts, -bonus)
        return demand.buying((price[entry] - bonus - 1e-15 * np.abs(price[entry])) / quality[entry], expected)

    return buying
