"""Who buys at a given cutoff: a market's valuations and network effect, ready for calculation."""

from collections.abc import Mapping
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from tierwise.arrays import Floats
from tierwise.errors import InputError
from tierwise.model.distribution import TIE, Distribution, from_scipy, is_scipy
from tierwise.model.equilibrium.curve import EntryCurve, Points
from tierwise.model.grids import subdivide
from tierwise.model.market import Market, is_plain, parse_market, sections
from tierwise.model.sections.network import NO_NETWORK, Network
from tierwise.model.sections.valuations import Valuation


@lru_cache(maxsize=16)
def _built_in(valuation: Valuation) -> Distribution:
    return valuation.build()


def _distribution(given: Any) -> Distribution:
    if isinstance(given, Mapping):
        given = sections(parse_market({"valuation": given}, "the valuation function"))[0]
    if isinstance(given, Distribution):
        return given
    if isinstance(given, Valuation):
        return _built_in(given)
    if is_scipy(given):
        return from_scipy(given)
    raise InputError(f"The valuation function returned {given!r}. Return a SciPy distribution or a valuation dict.")


class Demand:
    """A cutoff is a price step over a quality step. The customers whose worth per unit of quality reaches it buy."""

    def __init__(self, valuation: Any, network: Network | None) -> None:
        self.network = network or NO_NETWORK
        self.moving = callable(valuation) and not is_scipy(valuation)
        """Whether the valuations are a user's function of the network size, the paper's general F_Q."""
        self._valuation = valuation
        self._distributions: dict[float, Distribution] = {}

    @property
    def has_network(self) -> bool:
        """Whether what customers would pay depends on how many others buy."""
        return self.moving or self.network.strength > 0

    def distribution(self, size: float = 1.0) -> Distribution:
        key = float(size) if self.moving else 1.0
        found = self._distributions.get(key)
        if found is None:
            if len(self._distributions) > 2000:
                self._distributions.clear()
            found = self._distributions[key] = _distribution(self._valuation(key) if self.moving else self._valuation)
        return found

    def buying(self, cutoff: Floats, size: Any) -> Floats:
        """The share of the market at or above each cutoff. `size` is the expected network: one, or one per cutoff."""
        if self.moving and np.ndim(size):
            return np.array([self.buying(one, expected) for one, expected in zip(cutoff, size, strict=True)])
        scale, shift, _ = self.network.terms(size)
        return self.distribution(size).survival((cutoff - shift) / scale, TIE * np.abs(cutoff) / scale)

    def _points(self, position: Floats) -> Points:
        if self.moving:
            size = -position
            valuation = np.array([self.distribution(one).cutoff(one) for one in size])
        else:
            size, valuation = self.distribution().survival(position), position
        scale, shift, bonus = self.network.terms(size)
        return Points(size, valuation * scale + shift, bonus if np.ndim(bonus) else np.zeros(len(size)))

    @cached_property
    def curve(self) -> EntryCurve:
        distribution = self.distribution()
        if self.moving:
            jumps = distribution.survival(distribution.atoms)
            edges = 2.0 ** np.arange(-30, -6)
            sizes = np.concatenate([np.linspace(0, 1, 101)[1:], edges, 1 - edges[::2], jumps, np.nextafter(jumps, 1)])
            position = np.unique(-sizes)
        else:
            position = distribution.grid
        if callable(self.network.curve):
            self._check_rising()
        if distribution.parts and not self.moving:
            step = float(self.network.benefit(1.0) - self.network.benefit(0.0)) / 50
            position = subdivide(
                position,
                lambda valuation: self.network.benefit(distribution.survival(valuation)),
                lambda _, benefit: benefit[:-1] - benefit[1:] > max(step, 1e-12 * benefit[0]),
            )
        return EntryCurve(
            self._points, position, self._points(position), smooth=self.moving or bool(distribution.parts)
        )

    def _check_rising(self) -> None:
        sizes = np.linspace(0, 1, 1025)
        benefit = self.network.benefit(sizes)
        falls = np.flatnonzero(benefit[1:] < np.maximum.accumulate(benefit)[:-1] - 1e-12 * benefit.max())
        if len(falls):
            raise InputError(f"The network function falls near Q = {sizes[falls[0]]:.3f}. It must never decrease.")


_shared = lru_cache(maxsize=32)(Demand)


def demand_of(market: Market) -> Demand:
    """The market's demand. Built-in markets share one; a user's function may change, so it belongs to one Market."""
    found: Demand | None = vars(market).get("_demand")
    if found is None:
        found = vars(market)["_demand"] = (_shared if is_plain(market) else Demand)(*sections(market))
    return found
