"""A survey or a sales history, ready to be read under any weighting of its respondents, as the bootstrap needs."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from tierwise.core.arrays import Floats
from tierwise.core.messages import Option, fault, see
from tierwise.errors import InputError
from tierwise.model.sections.network import Network, Terms
from tierwise.surveys.estimation.answers import ABOVE_ZERO, Answers, valuation_of

LEVEL = 0.95
"""Of every interval."""
_TAILS = ((1 - LEVEL) / 2, (1 + LEVEL) / 2)
_STRENGTH_DRAWS = 400

LAYOUTS = {
    "stated": "one amount each",
    "intervals": "a range each",
    "counts": "yes and no, counted by price",
    "answers": "yes or no at a price",
    "gabor-granger": "yes or no, in a column for each price",
    "double-bounded": "yes or no to a first price and to a follow-up",
    "van-westendorp": "the Van Westendorp questions",
    "products": "an amount for each product",
    "adoption": "amounts at several levels of adoption",
    "history": "prices and adoption in past periods",
    "choices": "a conjoint study, with a row for each option shown",
    "part-worths": "a conjoint study, with each person's utilities",
    "respondents": "an amount for each feature or product, taken as it is",
}
OF_RESPONDENTS = ("choices", "part-worths", "respondents")
"""The layouts that give a market of respondents. The others give a valuation."""


class Reading(NamedTuple):
    """What a study says. Each part is None where it says nothing."""

    answers: Answers | None = None
    """Per unit of quality, with the network's share of each amount taken out."""
    strength: float | None = None
    qualities: dict[str, float] | None = None


class ColumnRead(NamedTuple):
    number: int
    header: str
    role: str


@dataclass
class Findings:
    """How a table was read, and what else the user is told beside the estimate."""

    source: str
    layout: str
    columns: list[ColumnRead] = field(default_factory=list)
    left_out: dict[str, float] = field(default_factory=dict)
    """Respondents who are not in the study, by cause."""
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    explained: float | None = None
    """The share of the variance that one ranking of the products, or the network of a sales history, accounts for."""
    agreement: float | None = None
    """The share of respondents who never clearly prefer a lower product."""
    price_points: dict[str, float | None] | None = None
    """Van Westendorp's."""

    def error(self, code: str, text: str, /, remedy: str = "", **values: Any) -> InputError:
        return fault(code, text, remedy, at=self.source, **values)


class Setting(NamedTuple):
    """What the respondents were asked about: a product of this quality, in this network, at this adoption."""

    quality: float
    network: Network
    adoption: float = 0.0
    hassle: float = 0.0

    @property
    def terms(self) -> Terms:
        """People pay for the product's worth less the hassle, so the hassle comes off the bonus."""
        terms = self.network.terms(self.adoption)
        return terms._replace(bonus=terms.bonus - self.hassle)


@dataclass(frozen=True, eq=False)
class Study:
    """Independent units, each `count` respondents (or one period) with a sampling `weight` apiece.

    The estimate reads it under `weight * count`; the bootstrap reads it again under random weights.
    """

    setting: Setting
    weight: Floats
    count: Floats

    @property
    def total(self) -> Floats:
        return self.weight * self.count

    @property
    def effective_size(self) -> float:
        """Kish's number of equally weighted respondents that would tell as much."""
        share = self.weight / self.weight.max()
        return float((share * self.count).sum() ** 2 / (share**2 * self.count).sum())

    def read(self, weight: Floats) -> Reading:
        raise NotImplementedError

    def review(self, findings: Findings) -> None:
        """Add what is particular to this kind of study. Raises `InputError` where it cannot give an estimate."""


@dataclass(frozen=True, eq=False)
class Ranges(Study):
    """One range of willingness to pay for each unit, in money."""

    low: Floats
    high: Floats

    def read(self, weight: Floats) -> Reading:
        quality, terms = self.setting.quality, self.setting.terms
        low, high = (np.maximum(valuation_of(end, quality, terms), 0.0) for end in (self.low, self.high))
        if self.setting.hassle:
            # A lower end of 0 is no bound: to whoever would pay nothing, the worth is anything up to the hassle.
            return Reading(Answers(np.where(self.low == 0, 0.0, low), high, weight))
        return Reading(Answers(np.where((self.low == ABOVE_ZERO) & (low > 0), ABOVE_ZERO, low), high, weight))


class Survey(NamedTuple):
    study: Study
    findings: Findings


def generator(seed: int, draw: int) -> np.random.Generator:
    """Each draw has a stream of its own, so it does not matter where or in what order the draws run."""
    return np.random.default_rng([seed, draw])


def reweighted(study: Study, random: np.random.Generator) -> Floats:
    """Random weights for the units: the Bayesian bootstrap, widened for a small study as Student's t widens.

    Unlike resampling, this never leaves an answer out, so no draw is all yes or has only one price. With gamma weights
    of shape `c`, a mean of `n` answers varies by `s² (n - 1) / (n (n c + 1))`. The shape sets that to `s² (t/z)² / n`.
    """
    from scipy.special import ndtri, stdtrit

    size = max(study.effective_size, 2.0)
    shape = max(((size - 1) * (ndtri(_TAILS[1]) / stdtrit(size - 1, _TAILS[1])) ** 2 - 1) / size, 0.2)
    return np.asarray(study.weight * np.maximum(random.gamma(shape * study.count) / shape, 1e-9 * study.count))


def interval(values: Floats | list[float]) -> list[float]:
    # With these plotting positions a further draw falls inside at the stated rate, however few the draws.
    return [float(end) for end in np.quantile(values, _TAILS, method="weibull")]


def with_strength(network: Network, strength: float) -> Network:
    return network.model_copy(update={"strength": strength})


@dataclass(frozen=True, eq=False)
class NetworkStudy(Study):
    """A study of the network's strength. The form and the curve are the setting's."""

    def strength(self, weight: Floats) -> float:
        """The estimate, which may be negative."""
        raise NotImplementedError

    def review(self, findings: Findings) -> None:
        network, strength = self.setting.network, self.strength(self.total)
        # These draws need no fit, so every estimate can afford to say whether it differs from 0.
        low, high = interval([self.strength(reweighted(self, generator(0, draw))) for draw in range(_STRENGTH_DRAWS)])
        curve = network.curve if isinstance(network.curve, str) else "your own"
        findings.assumptions.append(
            f"The network's form ({network.form}) and curve ({curve}) are taken as given; only its strength is"
            " estimated. For others, name them in the market" + see(Option("market")) + "."
        )
        if high < 0:
            findings.warnings.append(
                f"These data show the product losing worth as more people use it (strength {strength:.3g}). The model"
                " has no such effect, so the strength is set to 0."
            )
        elif low <= 0:
            findings.warnings.append(
                f"These data cannot tell the network effect from none: the {LEVEL:.0%} interval for its strength runs"
                f" from {low:.3g} to {high:.3g}. Solve with both 0 and {high:.3g} before you rely on it."
            )
