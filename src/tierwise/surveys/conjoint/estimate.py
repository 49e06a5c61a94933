"""From choices to each person's utilities, with how well they predict and what deserves doubt."""

from dataclasses import dataclass, replace

import numpy as np

from tierwise.core.arrays import Flags, Floats
from tierwise.core.messages import Option, see
from tierwise.surveys.conjoint.choices import Choices
from tierwise.surveys.conjoint.design import CONSTANT, basis_of, check_design, check_size, tasks_of, with_curves
from tierwise.surveys.conjoint.logit import (
    CONVERGED,
    Posterior,
    Sampling,
    Tasks,
    coefficients_of,
    hierarchical_logit,
    pooled_logit,
)
from tierwise.surveys.conjoint.study import Prices, Utilities, require_level, spans, told_apart
from tierwise.surveys.estimation.study import Findings
from tierwise.surveys.reading.fields import SurveyOptions
from tierwise.tables.problems import listed

SAMPLING = Sampling()
_FOR_THE_CHECK = Sampling(warm_up=200, iterations=400, most_rounds=1)
"""Predictions settle long before the population's spreads do."""
_FEW_PEOPLE = 100
_ROWS, _FEWEST_DRAWS, _MOST_DRAWS = 10_000, 5, 30
"""The market aims at so many rows, since every solve takes time in proportion."""
_HELD_OUT, _TASKS_FOR_EACH_HELD_OUT = 2, 4
_NOTABLE = 0.02
"""Of the respondents. Fewer who answer at random hardly move a price."""


@dataclass(frozen=True)
class Score:
    hit_rate: float
    log_likelihood: float
    """For one choice."""


@dataclass(frozen=True)
class HeldOut:
    """How well each person's last tasks are predicted from their others."""

    tasks: int
    hierarchical: Score
    pooled: Score
    chance: Score


@dataclass(frozen=True)
class Checks:
    tasks: int
    log_likelihood: float
    iterations: int
    r_hat: float
    held_out: HeldOut | None
    at_random: list[str]
    """The people whose choices chance explains better than the model does."""


def estimate_utilities(choices: Choices, findings: Findings, told: SurveyOptions) -> tuple[Utilities, Checks]:
    check_size(choices, findings)
    require_level(bool(choices.offers_none.any()), findings, told)
    choices = with_curves(choices, findings)
    check_design(choices, findings)
    tasks = tasks_of(choices)
    pooled = pooled_logit(tasks)
    if pooled.coefficients[-1] > -2 * pooled.errors[-1]:
        raise findings.error(
            "price-ignored",
            "dearer options were not clearly chosen less often, so nothing can be valued in money.",
            "Check which columns are the price and the choice{option}; otherwise ask more people, over a wider range of"
            " prices.",
            option=see(Option("column")),
        )
    for_check, for_fit = np.random.default_rng(told.seed).spawn(2)
    held_out = _held_out(tasks, for_check)
    posterior = hierarchical_logit(tasks, pooled, for_fit, "Estimating each person's worths", SAMPLING)
    at_random = [choices.ids[person] for person in np.flatnonzero(_at_random(tasks, posterior))]
    likelihood = np.mean([tasks.log_likelihood(one)[0].sum() for one in coefficients_of(posterior.parameters)])
    checks = Checks(len(choices.person), float(likelihood), posterior.iterations, posterior.r_hat, held_out, at_random)
    _review(checks, len(choices.ids), findings)
    return _utilities(choices, posterior), checks


def _score(tasks: Tasks, draws: Floats) -> Score:
    """Of the chances averaged over the draws of the coefficients. A tie for first place counts in part."""
    chosen, lost = (np.mean(part, axis=0) for part in zip(*map(tasks.chances, draws), strict=True))
    hits = (chosen >= lost.max(axis=1)) / (1 + (lost == chosen[:, None]).sum(axis=1))
    return Score(float(hits[tasks.answered].mean()), float(np.log(chosen[tasks.answered]).mean()))


def _held_out(tasks: Tasks, random: np.random.Generator) -> HeldOut | None:
    counts = tasks.answered.sum(axis=1, keepdims=True)
    kept = np.arange(tasks.shown.shape[2]) < counts - np.minimum(counts // _TASKS_FOR_EACH_HELD_OUT, _HELD_OUT)
    if not (hidden := tasks.answered & ~kept).any():
        return None
    known, unknown = tasks.only(kept), tasks.only(hidden)
    pooled = pooled_logit(known)
    posterior = hierarchical_logit(known, pooled, random, "Predicting held-out tasks", _FOR_THE_CHECK)
    models = coefficients_of(posterior.parameters), pooled.coefficients[None], 0 * pooled.coefficients[None]
    return HeldOut(int(hidden.sum()), *(_score(unknown, draws) for draws in models))


def _at_random(tasks: Tasks, posterior: Posterior) -> Flags:
    """Those more likely than not to be random, in a mixture of the model and chance whose shares are fitted by EM."""
    from scipy.special import expit, logit

    for_chance = -np.log(1 + tasks.shown.sum(axis=1)).sum(axis=1) - posterior.log_evidence
    share = 0.1
    for _ in range(200):
        chances = expit(for_chance + logit(share))
        share = (chances.sum() + 0.5) / (len(chances) + 1)
    return np.asarray(chances > 0.5)


def _review(checks: Checks, people: int, findings: Findings) -> None:
    warnings = findings.warnings
    if checks.r_hat >= CONVERGED:
        warnings.append(
            f"The estimate had not converged after {checks.iterations:,} iterations: R-hat is {checks.r_hat:.2f}, and"
            f" should be under {CONVERGED}. The study says little about some worths. Fit it again with another seed"
            + see(Option("seed", 1))
            + ", and rely only on what both fits agree on."
        )
    if people < _FEW_PEOPLE:
        warnings.append(f"The worths rest on only {people} people. Treat them, and any price, as rough.")
    if len(checks.at_random) > _NOTABLE * people:
        warnings.append(
            f"{len(checks.at_random):,} of {people:,} people seem to have answered at random:"
            f" {listed(checks.at_random)}. They look like customers who hardly mind the price, which pushes prices up."
            " Remove their rows, and fit again."
        )


def _utilities(choices: Choices, posterior: Posterior) -> Utilities:
    everyone = posterior.parameters
    count = int(np.clip(_ROWS // len(choices.ids), _FEWEST_DRAWS, _MOST_DRAWS))
    draws = everyone[np.linspace(0, len(everyone) - 1, count).astype(int)]
    # Moved to the mean of all the draws, so that keeping few adds no error to a person's average.
    coefficients = coefficients_of(draws - draws.mean(axis=0) + everyone.mean(axis=0))
    attributes = told_apart([one.attribute for one in choices.attributes])
    average = np.concatenate([[], *(one.shown.mean(axis=0) for one in choices.attributes)])
    values, start = np.zeros((count, len(choices.ids), len(average))), 0
    for attribute, span in spans(attributes):
        basis = basis_of(attribute)
        values[..., span] = coefficients[..., start : (start := start + basis.shape[1])] @ basis.T
    sensitivity, prices = -coefficients[..., -1] / np.ptp(choices.price), Prices.of(choices.price)
    utilities = Utilities(attributes, choices.ids, choices.weight, values, sensitivity, None, average, prices)
    if not choices.offers_none.any():
        return utilities
    return replace(utilities, constant=CONSTANT * coefficients[..., -2] - values @ average + sensitivity * prices.low)
