"""The bootstrap's findings about a decision, with warnings."""

from collections import Counter
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from tierwise.core.arrays import Floats
from tierwise.core.messages import Key, Option, phrase, see
from tierwise.demand.vertical.choice import preferring, rival_sellers, seller
from tierwise.demand.vertical.demand import demand_of
from tierwise.errors import InputError
from tierwise.model.catalog import rows_of
from tierwise.model.equilibria import critical_mass
from tierwise.model.market import keys_of
from tierwise.model.outcome import Outcome
from tierwise.model.sections.network import Network
from tierwise.results.answer import SCHEMA, Answer
from tierwise.surveys.estimation.bootstrap import Runner
from tierwise.surveys.estimation.estimate import Estimate, beyond_survey
from tierwise.surveys.estimation.study import LEVEL, interval
from tierwise.surveys.uncertainty.risk import MATERIAL, Prospect, Risk, risk_of

_PARTS = ("valuation", "strength", "qualities")
"""What each part of a `Reading` estimates."""


@dataclass(frozen=True)
class Offered:
    name: str
    row: int
    price: float


@dataclass(frozen=True)
class Outlook:
    """A lineup in the fitted market, and over the draws. The fields here and below are the keys of the JSON."""

    products: list[Offered]
    profit: float
    profit_interval: list[float]
    expected_profit: float
    network_size: float
    network_size_interval: list[float]
    critical_mass: float
    collapse_chance: float | None


@dataclass(frozen=True)
class Inclusion:
    """How often a product is in a draw's best lineup."""

    name: str
    row: int
    offered: bool
    frequency: float


@dataclass(frozen=True)
class Doubt:
    """What chance in the sample means for a recommendation."""

    bootstrap: int
    seed: int
    estimated: list[str]
    taken_as_given: list[str]
    recommended: Outlook
    expected_regret: float | None
    inclusion: list[Inclusion]
    safer: Outlook | None
    notes: list[str]

    @property
    def may_collapse(self) -> bool:
        return (self.recommended.collapse_chance or 0) > MATERIAL

    def to_dict(self) -> dict[str, Any]:
        data = asdict(self)
        if self.safer is not None:
            data["safer"]["cost"] = self.recommended.profit - self.safer.profit
        return {"schema": SCHEMA, "level": LEVEL, **data.pop("recommended"), **data}


def _require_fitted_market(found: Estimate, answer: Answer) -> None:
    solved_in, fitted = keys_of(answer.market), keys_of(found.market)
    other_effect = found.reading.strength is not None and _effect(solved_in.network) != _effect(fitted.network)
    if solved_in.section != fitted.section or other_effect:
        raise InputError(
            "This result was not solved in the fitted market, so the survey says nothing about it. Solve with"
            " fit.market; to keep a market's size, fixed cost and network, pass that market to fit."
        )


def _effect(network: Network | None) -> dict[str, Any]:
    """Where the network stands today has no bearing on what a survey measured."""
    return {key: value for key, value in network or () if key != "start"}


def _outlook(prospect: Prospect) -> Outlook:
    planned, lineup = prospect.planned, prospect.planned.lineup
    return Outlook(
        products=[Offered(lineup.name(at), lineup.row(at), price) for at, price in enumerate(planned.price.tolist())],
        profit=planned.profit + 0.0,
        profit_interval=interval(prospect.profits),
        expected_profit=float(prospect.profits.mean()),
        network_size=planned.network_size,
        network_size_interval=interval(prospect.sizes),
        critical_mass=critical_mass(planned),
        collapse_chance=prospect.collapse if demand_of(planned.market).has_network else None,
    )


def doubt_about(found: Estimate, answer: Answer, runner: Runner) -> Doubt:
    """Raises InputError if the answer is for another market than the estimate's."""
    answer = answer.advised
    _require_fitted_market(found, answer)
    catalog, rows = answer.catalog, rows_of(answer.catalog)
    risk = risk_of(found, catalog, answer.outcome, answer.options, runner)
    solved = np.isfinite(best_profits := np.array([one.best_profit for one in risk.trials]))
    regret = np.maximum(best_profits - risk.recommended.profits, 0.0)[solved]
    chosen = Counter(row for one in risk.trials for row in one.rows)
    offered = set(rows_of(answer.outcome.lineup).tolist())
    seen = np.flatnonzero(np.isin(rows, [*offered, *chosen]))
    inclusion = []
    for index in seen[np.argsort(catalog.quality[seen], kind="stable")].tolist():
        row = catalog.row(index)
        frequency = chosen[row] / max(int(solved.sum()), 1)
        inclusion.append(Inclusion(catalog.name(index), row, row in offered, frequency))
    return Doubt(
        bootstrap=len(solved),
        seed=runner.seed,
        estimated=[name for name, part in zip(_PARTS, found.reading, strict=True) if part is not None],
        taken_as_given=_taken_as_given(answer),
        recommended=_outlook(risk.recommended),
        expected_regret=float(regret.mean()) if len(regret) else None,
        inclusion=inclusion,
        safer=None if risk.safer is None else _outlook(risk.safer),
        notes=[*_scale_notes(found, answer), *_reach_notes(found, answer), *_draw_notes(answer, risk, runner)],
    )


def _taken_as_given(answer: Answer) -> list[str]:
    """The parts of this market that no survey estimates, so that every draw has them as they are."""
    demand = demand_of(answer.market)
    parts = {"hassle": demand.hassle, "start": demand.start < 1, "rivals": demand.rivals}
    return [name for name, used in parts.items() if used]


def _scale_notes(found: Estimate, answer: Answer) -> list[str]:
    """Whether the catalog and the market are on the survey's terms."""
    catalog, quality = answer.catalog, found.setting.quality
    notes: list[str] = []
    if found.curve is None:
        return notes
    surveyed = found.reading.qualities or {}
    if surveyed and catalog.names is not None:
        named = [index for index, name in enumerate(catalog.names) if name in surveyed]
        notes += [
            f"The catalog gives {catalog.name(index)!r} a quality of {catalog.quality[index]:.4g}, but the valuations"
            f" were fitted with {surveyed[catalog.name(index)]:.4g}. Use the survey's qualities, or give the"
            " surveyed product's" + see(Option("quality")) + "."
            for index in named
            if abs(catalog.quality[index] / surveyed[catalog.name(index)] - 1) > 0.05
        ][:3]
    if not catalog.quality.min() / 2 <= quality <= 2 * catalog.quality.max():
        notes.append(
            f"The survey is taken to be about a product of quality {quality:g}, but the catalog's qualities run from"
            f" {catalog.quality.min():g} to {catalog.quality.max():g}. Give its quality on that scale"
            + see(Option("quality"))
            + "."
        )
    demand = demand_of(answer.market)
    if demand.hassle != found.setting.hassle:
        notes.append(
            f"The fit allowed for a hassle of {found.setting.hassle:g}, but this market has {demand.hassle:g}."
            " What people say they would pay already has their trouble taken off: fit the survey in this market."
        )
    if demand.has_network and _effect(demand.network) != _effect(found.setting.network):
        notes.append(
            "The fit did not know this market's network effect, so it comes on top of the answers. If respondents"
            " pictured other users, it is counted twice: fit the survey in this market, and add an 'adoption' column."
        )
    return notes


def _reach_notes(found: Estimate, answer: Answer) -> list[str]:
    """Whether some product sells only to customers keener than any whom the survey could see."""
    result, distribution = answer.outcome, demand_of(answer.market).distribution()
    at_least = _last_buyers(result)
    notes = []
    for index in np.flatnonzero(result.share > 0).tolist():
        valuation = distribution.cutoff(float(at_least[index]) * (1 - 1e-12)) if at_least[index] < 1 - 1e-9 else None
        if valuation is not None:
            subject = f"What the last buyer of {result.lineup.name(index)!r} would pay for the surveyed product"
            notes += beyond_survey(found, valuation, subject)
    return notes[:1] + notes[1:][-1:]


def _last_buyers(result: Outcome) -> Floats:
    """For each product that sells, the share of the market that is at least as keen as its last buyer."""
    demand = demand_of(result.market)
    if not demand.rivals or not len(result.price):
        return np.cumsum(result.share[::-1])[::-1]
    own = seller(demand, result.lineup.quality, result.price, np.array([result.network_size]))
    # Some customers at every valuation overlook a rival with less than full reach, so it does not move the last buyer.
    unavoidable = [rival for rival in rival_sellers(demand) if rival.reach == 1]
    limits = [own.upper, *(preferring(demand, own, rival, wins_ties=False)[0] for rival in unavoidable)]
    at_least = np.zeros(len(result.price))
    at_least[own.listed] = np.min(limits, axis=0)[0]
    return at_least


def _draw_notes(answer: Answer, risk: Risk, runner: Runner) -> list[str]:
    notes, draws, least = [], len(risk.trials), answer.options.min_network
    if draws < runner.draws:
        notes.append(f"The time allowed only {draws} draws, so the range is rough, and may be too narrow.")
    if unsolved := sum(np.isnan(one.best_profit) for one in risk.trials):
        notes.append(
            f"In {unsolved} of {draws} draws no lineup meets the rules, or no price is best. The worth of better data,"
            " and how often each product is chosen, leave those out."
        )
    if unproven := sum(one.unproven for one in risk.trials):
        notes.append(
            f"In {unproven} of {draws} draws the time limit ran out or the best lineup is unproven, so the worth"
            " of better data may be understated."
        )
    if least and (short := float((risk.recommended.sizes < least * (1 - 1e-9)).mean())) > MATERIAL:
        notes.append(
            phrase("At these prices the network falls short of {} in {:.0%} of the draws.", Key("min_network"), short)
        )
    return notes
