"""What the books leave open, and the prior distribution of each such figure."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from scipy.special import ndtri

from tierwise.advice.situation import Situation
from tierwise.books.books import ELASTICITY_FACTOR, HASSLE_FACTOR, STRENGTH_FACTOR
from tierwise.books.history.churn import Estimate
from tierwise.core.arrays import Flags, Floats, Ints

EIGHTY = float(ndtri(0.9))
"""An 80% range reaches this many standard deviations to each side."""
_NO_GUESS_FACTOR = 2.5
"""Either way. At a usual margin on software, the range is then from 0.5 to 3."""
_LEAST_FACTOR = 1.001
"""Keeps a range whose ends are equal from having no width at all."""


@dataclass(frozen=True)
class Doubt:
    """A positive figure that lies between these two with a chance of 80%, and whose logarithm is normal."""

    low: float
    high: float

    @classmethod
    def around(cls, guess: float, factor: float) -> "Doubt":
        return cls(guess / factor, guess * factor)

    @property
    def middle(self) -> float:
        return float(np.sqrt(self.low * self.high))

    @property
    def log_deviation(self) -> float:
        return float(np.log(self.high / self.low)) / (2 * EIGHTY)

    def quantile(self, chance: Floats) -> Floats:
        quantile: Floats = self.middle * np.exp(self.log_deviation * ndtri(chance))
        return quantile

    def log_density(self, value: Floats) -> Floats:
        """Of the logarithm, but for a constant."""
        density: Floats = -0.5 * (np.log(value / self.middle) / self.log_deviation) ** 2
        return density


@dataclass(frozen=True)
class Prior:
    """The pairs that are no `Doubt` are the ends of a uniform range."""

    elasticity: Doubt
    prices_are_informed: bool = True
    """Whether today's prices count as a sign of the elasticity. They do unless the seller states its range."""
    strength: Doubt = Doubt(1 / STRENGTH_FACTOR, STRENGTH_FACTOR)
    """A multiple of the network strength that the seller gave."""
    hassle: Doubt = Doubt(1 / HASSLE_FACTOR, HASSLE_FACTOR)
    """A multiple of the seller's guess, or else of the one in `calibration`."""
    score: Doubt = Doubt(0.5, 2.0)
    """A multiple of the lead that a new plan's score gives it over the plan below, against its lag behind the next."""
    loyalty: Doubt = Doubt(0.4, 1.2)
    """How much customers differ in their liking for a seller, where their valuations differ by about 1.5."""
    taste: tuple[float, float] = (0.0, 1.3)
    """How much they differ in what each step up is worth to them, on the same scale. At 0 they are the paper's."""
    tail: tuple[float, float] = (0.02, 0.9)
    """How far willingness to pay reaches. A lognormal distribution is near 0.2."""
    through_free: tuple[float, float] = (0.3, 0.9)
    """The share of customers who would never have come without a free plan."""
    following: float = 0.5
    """The chance that rivals follow our cuts."""


def prior_of(situation: Situation, guess: float | Doubt | None, began_free: Estimate | None) -> Prior:
    """`guess` is at the elasticity. `began_free` is the share of payers who began on the free plan, where known."""
    if isinstance(guess, Doubt):
        prior = Prior(Doubt(guess.low / _LEAST_FACTOR, guess.high * _LEAST_FACTOR), prices_are_informed=False)
    elif guess is None:
        # By Lerner's rule, today's prices are the best ones at about this elasticity.
        prior = Prior(Doubt.around(situation.revenue / situation.stake, _NO_GUESS_FACTOR), prices_are_informed=False)
    else:
        prior = Prior(Doubt.around(guess, ELASTICITY_FACTOR))
    if began_free is None:
        return prior
    # Some who began on the free plan would have come without it.
    return replace(prior, through_free=(began_free.value / 2, min(began_free.value + EIGHTY * began_free.error, 1.0)))


@dataclass(frozen=True, eq=False)
class Unknowns:
    """A row for each market. `Prior` says what the first fields mean."""

    elasticity: Floats
    strength: Floats
    hassle: Floats
    score: Floats
    loyalty: Floats
    taste: Floats
    tail: Floats
    through_free: Floats
    following: Flags
    step_taste: Floats
    """By type and step up. It is normal, and its deviation at each step is from 0 to 2."""
    rival_liking: Floats
    rival_ease: Floats
    """By type and rival, standard normal: how much its products are worth to the type, and how easy they are to use."""
    considers: Flags
    """By type and rival."""

    def __len__(self) -> int:
        return len(self.elasticity)

    def take(self, rows: Ints) -> "Unknowns":
        taken: dict[str, Any] = {field.name: getattr(self, field.name)[rows] for field in fields(self)}
        return replace(self, **taken)


_TYPES, _TYPES_AGAINST_RIVALS = 16, 40
"""In each market. Against rivals whole types change sellers, so it takes more of them to keep demand smooth."""


def draw(situation: Situation, prior: Prior, count: int, random: np.random.Generator) -> Unknowns:
    """A Latin hypercube: each unknown takes evenly spaced quantiles, in an order of its own."""

    def chances(*shape: int, axis: int = 0) -> Floats:
        evenly = (np.indices(shape)[axis] + 0.5) / shape[axis]
        return random.permuted(evenly, axis=axis)

    def uniform(ends: tuple[float, float]) -> Floats:
        return ends[0] + (ends[1] - ends[0]) * chances(count)

    types = _TYPES_AGAINST_RIVALS if situation.rivals else _TYPES
    by_rival = (count, types, len(situation.rivals))
    reach = np.array([0.0 if rival.users == 0 else rival.reach for rival in situation.rivals])
    return Unknowns(
        elasticity=prior.elasticity.quantile(chances(count)),
        strength=prior.strength.quantile(chances(count)),
        hassle=prior.hassle.quantile(chances(count)),
        score=prior.score.quantile(chances(count)),
        loyalty=prior.loyalty.quantile(chances(count)),
        taste=uniform(prior.taste),
        tail=uniform(prior.tail),
        through_free=uniform(prior.through_free),
        following=chances(count) < prior.following,
        step_taste=ndtri(chances(count, types, situation.selling, axis=1)) * 2 * chances(count, 1, situation.selling),
        rival_liking=ndtri(chances(*by_rival, axis=1)),
        rival_ease=ndtri(chances(*by_rival, axis=1)),
        # Rounded up to whole types, so that a rival can always have as many users as consider it.
        considers=chances(*by_rival, axis=1) - 0.5 / types < reach,
    )
