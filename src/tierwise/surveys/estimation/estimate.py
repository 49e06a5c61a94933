"""From a survey to a market: fit the families, choose one, and say what deserves doubt."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from tierwise.core.messages import Option, phrase, see
from tierwise.core.wording import rough
from tierwise.errors import InputError, suggestion
from tierwise.model.market import Market, parse_market
from tierwise.surveys.estimation import checks
from tierwise.surveys.estimation.answers import Answers, price_of
from tierwise.surveys.estimation.curves.families import FAMILIES
from tierwise.surveys.estimation.curves.likelihood import Curve, fit_family
from tierwise.surveys.estimation.curves.turnbull import fit_discrete
from tierwise.surveys.estimation.study import Findings, Reading, Setting, Study, Survey, with_strength

CHOICES = (*FAMILIES, "discrete")
_FEW = 30
_CLOSE = 2.0
"""Families within this much AIC fit about equally well."""


class Ranked(NamedTuple):
    """How well one family fits, and the price that it would set for the surveyed product alone."""

    distribution: str
    log_likelihood: float
    aic: float | None
    best_price: float


class Buying(NamedTuple):
    """The share who would pay a price, by the answers alone and by the fit."""

    price: float
    answered: float
    fitted: float


class Intervals(NamedTuple):
    draws: int
    seed: int
    ends: dict[str, list[float]]
    """By parameter."""


@dataclass(frozen=True, eq=False)
class Estimate:
    study: Study
    reading: Reading
    setting: Setting
    """The study's, with the strength that was estimated."""
    findings: Findings
    base: Market | None
    """The market that gives whatever was not estimated."""
    curves: list[Curve] = field(default_factory=list)
    """The chosen one first, then the other families by rising AIC. Empty where the valuation was known."""
    reach: checks.Reach | None = None
    ranking: list[Ranked] = field(default_factory=list)
    """One for each of the curves."""
    demand: list[Buying] = field(default_factory=list)
    intervals: Intervals | None = None

    @property
    def curve(self) -> Curve | None:
        return self.curves[0] if self.curves else None

    @property
    def log_likelihood(self) -> float | None:
        return self.ranking[0].log_likelihood if self.ranking else None

    @cached_property
    def market(self) -> Market:
        return market_with(self.base, self.curve, self.reading.strength)

    def price(self, valuation: Any) -> Any:
        """What a customer would pay for the product that the survey asked about."""
        return price_of(valuation, self.setting.quality, self.setting.terms)

    def money(self, valuation: float) -> str:
        return rough(float(self.price(valuation)))


def family_name(distribution: object) -> str | None:
    if distribution is None:
        return None
    name = str(distribution).strip().lower()
    name = "discrete" if name == "turnbull" else name
    if name not in CHOICES:
        raise InputError(f"Cannot fit the distribution {distribution!r}. {suggestion(name, CHOICES)}")
    return name


def fit_curve(name: str, answers: Answers, near: Curve | None = None) -> Curve:
    return fit_discrete(answers) if name == "discrete" else fit_family(name, answers, near)


def aic(curve: Curve, study: Study, offset: float = 0.0) -> float:
    """Akaike's criterion, with weights scaled so that they do not pass for extra respondents."""
    return 2 * curve.free - 2 * (curve.log_likelihood + offset) * study.effective_size / float(study.total.sum())


def market_with(base: Market | None, curve: Curve | None, strength: float | None) -> Market:
    """`base` with whatever was estimated in place of its own."""
    keys = {} if base is None else base.to_dict()
    if curve is not None:
        keys["valuation"] = curve.section()
    if strength is not None:
        keys["network"] = {**keys.get("network", {}), "strength": strength}
    return parse_market(keys)


def estimate(survey: Survey, name: str | None, base: Market | None) -> Estimate:
    """Raises `InputError`, without naming the survey, where it cannot give an estimate."""
    study, findings = survey
    study.review(findings)
    reading, setting = study.read(study.total), study.setting
    if reading.strength is not None:
        setting = setting._replace(network=with_strength(setting.network, reading.strength))
    found = Estimate(study, reading, setting, findings, base)
    if reading.answers is None:
        if name is not None:
            known = "a sales history takes its valuation from the market file. Leave out {}."
            raise InputError(phrase(known, Option("distribution")))
        return found

    answers = reading.answers.merged()
    checks.refuse_degenerate(answers, found.money, smooth=name != "discrete")
    curves = [fit_curve(one, answers) for one in ([name] if name else FAMILIES)]
    curves.sort(key=lambda curve: round(aic(curve, study), 5))
    # A normal runs off only towards the exponential. Any other family does so because demand is nearly flat.
    if curves[0].runaway and curves[0].name != "normal":
        raise InputError(checks.FLAT)
    if curves[0].runaway:
        findings.warnings.append(
            "The answers are too skewed for a normal, whose best fit is in effect an exponential. Leave the"
            " distribution open, so that several are compared" + see(Option("distribution")) + "."
        )
    curves = curves[:1] + [curve for curve in curves[1:] if not curve.runaway]
    return _reviewed(replace(found, curves=curves, reach=checks.reach(answers)), answers)


def _reviewed(found: Estimate, answers: Answers) -> Estimate:
    """The estimate held against the answers, with what deserves doubt among its findings."""
    study, setting, chosen = found.study, found.setting, found.curves[0]
    warnings = found.findings.warnings
    # The likelihood is that of the amounts as they were stated, so it does not depend on the unit of quality.
    stated = 0.0 if chosen.name == "discrete" else answers.weight[answers.exact & ~answers.zero].sum()
    offset = float(-stated * np.log(setting.quality * setting.terms.scale))
    best = [checks.best_valuation(curve, setting) for curve in found.curves]
    comparison = checks.compare(answers, chosen, study.effective_size)
    ranking = [
        Ranked(
            curve.name,
            curve.log_likelihood + offset,
            None if curve.name == "discrete" else aic(curve, study, offset),
            float(found.price(valuation)),
        )
        for curve, valuation in zip(found.curves, best, strict=True)
    ]
    points = zip(found.price(comparison.valuation), comparison.answered, comparison.fitted, strict=True)
    demand = [Buying(*map(float, point)) for point in points]
    if study.effective_size < _FEW:
        warnings.append(
            f"The fit rests on the equivalent of only {study.effective_size:.0f} respondents. Treat it, and any"
            " interval, as rough."
        )
    if chosen.zero_share:
        found.findings.assumptions.append(
            f"Answers of 0 are real: {chosen.zero_share:.1%} of customers value the product at nothing, and the"
            f" {chosen.name} describes the rest. If 0 means no answer, declare it so" + see(Option("missing", 0)) + "."
        )
    warnings += checks.outliers(answers, found.money)
    if comparison.misfit:
        worst = int(np.abs(comparison.answered - comparison.fitted).argmax())
        warnings.append(
            f"The {chosen.name} does not follow the answers well: at {found.money(comparison.valuation[worst])} it has"
            f" {comparison.fitted[worst]:.0%} buying, and the answers have {comparison.answered[worst]:.0%}."
            " The discrete distribution assumes no shape" + see(checks.DISCRETE) + "."
        )
    beyond = beyond_survey(found, best[0], "The best price for this product alone")
    close = [
        one for one, curve in zip(best, found.curves, strict=True) if aic(curve, study) < aic(chosen, study) + _CLOSE
    ]
    warnings += beyond
    if not beyond and found.price(max(close)) > 1.25 * found.price(min(close)):
        warnings.append(
            f"Several families fit about equally well, but their best prices run from {found.money(min(close))} to"
            f" {found.money(max(close))}. The survey does not settle the price: ask more people, at more prices."
        )
    return replace(found, ranking=ranking, demand=demand)


def beyond_survey(found: Estimate, valuation: float, subject: str) -> list[str]:
    """A warning if a price, whose last buyer has this valuation, lies where the survey did not ask."""
    reach, money = found.reach, found.money
    if reach is not None and reach.above(valuation):
        if found.curves[0].name == "discrete":
            return [
                f"{subject} is the highest that the survey asked about ({money(reach.highest)}). A better one may lie"
                " beyond it: ask about higher prices."
            ]
        return [
            f"{subject} is {money(valuation)}, which lies beyond the prices that the survey asked about, which end at"
            f" {money(reach.highest)}. It comes from the tail of the fitted curve, not from any answer: do not set a"
            " price from it. Ask about higher prices, or fit the discrete distribution, which stays within the survey"
            + see(checks.DISCRETE)
            + "."
        ]
    if reach is not None and reach.below(valuation):
        return [
            f"{subject} is {money(valuation)}, which lies below the prices that the survey asked about, which start at"
            f" {money(reach.lowest)}. Demand there is a guess from the fitted curve: ask about lower prices."
        ]
    return []
