"""The bootstrap: the whole estimate made again and again, with the respondents weighted at random."""

from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from tierwise.core.keywords import refused
from tierwise.parallel.crew import Where, ordered_map
from tierwise.search.clock import Clock, OutOfTimeError
from tierwise.surveys.estimation.answers import Answers
from tierwise.surveys.estimation.curves.likelihood import Curve
from tierwise.surveys.estimation.estimate import Estimate, Intervals, aic, fit_curve
from tierwise.surveys.estimation.study import Reading, Study, generator, interval, reweighted

DRAWS = 200
"""Unless the user asks for another number."""
_CONTENDER = 10.0
"""A family further behind than this in AIC is not tried again."""
_FEWEST, _MOST = 40, 100_000
"""Fewer draws than this cannot give a 95% interval."""


class Source(NamedTuple):
    """All that a draw needs, and so all that another process is sent."""

    study: Study
    curves: list[Curve]
    seed: int


class Draw(NamedTuple):
    curve: Curve | None
    """The family that fits this draw best, among those tried."""
    strength: float | None
    qualities: dict[str, float] | None


def source_of(found: Estimate, seed: int, *, contenders: bool) -> Source:
    """With `contenders`, each draw chooses its family anew, so that doubt about the family is counted too."""
    study, curves = found.study, found.curves
    close = [curve for curve in curves[1:] if contenders and aic(curve, study) < aic(curves[0], study) + _CONTENDER]
    return Source(study, curves[:1] + close, seed)


def draw(source: Source, number: int) -> Draw:
    random = generator(source.seed, number)
    reading = source.study.read(reweighted(source.study, random))
    if reading.answers is None:
        return Draw(None, reading.strength, reading.qualities)
    answers = reading.answers.merged()
    curves = [fit_curve(curve.name, answers, curve) for curve in source.curves]
    # With two prices every family fits exactly. Such ties go by lot, or the doubt between them would not show.
    order = random.permutation(len(curves))
    curve = min((curves[index] for index in order), key=lambda curve: round(aic(curve, source.study), 5))
    if curve.name == "uniform":
        curve = _widened(curve, answers, source.study.effective_size, random)
    return Draw(curve, reading.strength, reading.qualities)


def _widened(curve: Curve, answers: Answers, size: float, random: np.random.Generator) -> Curve:
    """No weighting moves a uniform's end off the extreme answer. The true end lies an exponential gap beyond it."""
    low, high, stated = curve.keys["low"], curve.keys["high"], answers.low[answers.exact & ~answers.zero]
    gaps = (high - low) * np.expm1(random.exponential(size=2) / max(size * (1 - curve.zero_share) - 1, 1.0))
    pinned = [bool(np.isclose(stated, end, rtol=1e-5, atol=0).any()) for end in (low, high)]
    return replace(
        curve, keys={"low": max(float(low - gaps[0] * pinned[0]), 0.0), "high": float(high + gaps[1] * pinned[1])}
    )


def parameters(curve: Curve | None, reading: Reading | Draw) -> dict[str, float]:
    """Each estimated number by name. Turnbull's estimate has no parameters, so its mean stands in."""
    found: dict[str, float] = {}
    if curve is not None:
        keys = curve.keys
        found |= {"mean": float(np.average(keys["values"], weights=keys["weights"]))} if "values" in keys else keys
        if curve.zero_share:
            found["zero_share"] = curve.zero_share
    if reading.strength is not None:
        found["strength"] = reading.strength
    return found | {f"quality.{name}": quality for name, quality in (reading.qualities or {}).items()}


class Runner(NamedTuple):
    """How many draws to make, from which seed, and where."""

    draws: int
    seed: int
    where: Where
    seconds: float | None = None
    """When they are up, the draws so far must do."""

    def map(self, stage: str, work: Callable[[Any, Any], Any], shared: Any, tasks: Sequence[Any]) -> list[Any]:
        """Raises OutOfTimeError if the time allowed too few draws."""
        clock, results = Clock(self.seconds), []
        try:
            with closing(ordered_map(work, shared, tasks, self.where)) as arriving:
                for result in arriving:
                    results.append(result)
                    clock.tick(stage, len(results) / len(tasks))
        except OutOfTimeError:
            if len(results) < _FEWEST / 2:
                raise
        return results


def runner_for(bootstrap: Any, seed: Any, where: Where) -> Runner:
    """Raises InputError."""
    draws = _whole("bootstrap", bootstrap, _FEWEST, _MOST, f"from {_FEWEST} to {_MOST:,}")
    return Runner(draws, checked_seed(seed), where)


def checked_seed(seed: Any) -> int:
    return _whole("seed", seed, 0, 2**63, "of 0 or more")


def _whole(key: str, given: Any, least: int, most: int, wanted: str) -> int:
    if isinstance(given, bool) or not isinstance(given, Integral) or not least <= int(given) <= most:
        raise refused(key, "must be a whole number {wanted}, not {given!r}.", wanted=wanted, given=given)
    return int(given)


def with_intervals(found: Estimate, runner: Runner) -> Estimate:
    """The estimate with an interval for each parameter of the chosen family."""
    drawn = runner.map(
        "Fitting each draw", _parameters, source_of(found, runner.seed, contenders=False), range(runner.draws)
    )
    ends = {key: interval([one.get(key, 0.0) for one in drawn]) for key in parameters(found.curve, found.reading)}
    return replace(found, intervals=Intervals(runner.draws, runner.seed, ends))


def _parameters(source: Source, number: int) -> dict[str, float]:
    one = draw(source, number)
    return parameters(one.curve, one)
