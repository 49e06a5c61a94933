"""The trial market that best fits the evidence: least squares, subject to whatever must hold exactly.

The method is the augmented Lagrangian, or method of multipliers. Each round minimises the squared misses of the loose
evidence plus a quadratic penalty on those of the constraints, and then updates the multipliers. It is a local method,
so it is tried from several starting points.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain, product

import numpy as np

from tierwise.books.calibration.evidence import Evidence
from tierwise.books.calibration.shapes import cutoffs
from tierwise.books.calibration.trials import HASSLE, QUALITIES, SPREAD, VALUATION, Space, Trial
from tierwise.core.arrays import Floats

EXACT = 1e-6
"""A relative miss that counts as none."""
_DIFFERENCE = 1e-6
"""Above the steps over which SciPy takes slopes."""


@dataclass(frozen=True)
class Settings:
    """They decide how long the search takes and which local optimum it finds. The model checks whatever it finds."""

    spreads: tuple[float, ...] = (0.3, 0.5, 0.62, 0.75, 0.9)
    """Starting spreads, as parts of the way between the limits."""
    hassles: tuple[float, ...] = (0.02, 0.3, 2.0)
    """Starting hassles above the least, in lowest prices."""
    crowding: tuple[float, ...] = (1.0, 2.0, 4.0)
    """Starts with rivals: how many times our customers would buy from us without them."""
    scatter: float = 0.4
    """The standard deviation of the further starts around those."""
    starts: int = 3
    starts_with_rivals: int = 8
    eased_reach: tuple[float, ...] = (0.6, 0.9, 0.99)
    """A product that a rival shuts out gives the search no slope. With some customers blind to the rival, it does."""
    rough_penalty: float = 10.0
    """The weight of the constraints in a first, rough fit. Under a high one, a search from afar crawls."""
    penalties: tuple[float, ...] = (1e2, 3e3, 1e5, 1e7)
    """Their weight in each round after that."""
    anchor: float = 1e-3
    """A pull to the starting point, so that a figure which the evidence leaves open does not wander."""
    feasible: float = 1e-9
    """The miss of the constraints at which the rounds end."""
    nearly_feasible: float = 0.02
    """A miss that a higher penalty usually closes."""
    perfect: float = 1e-4
    """The misfit of a rough fit that is likely to have none when finished."""
    alike: float = 1e-3
    """Two fits whose misfits differ by less than this part are the same local optimum."""
    restless: float = 1e-3
    """Added to the misfit of a network that does not rest, since with rivals another fit may be as good and rest."""
    most_steps: int = 40
    """In one round."""
    most_trials: int = 1000
    """For each unknown. Past this, every fit gets one start, so that books which nothing fits are refused soon."""


_SETTINGS = Settings()


def best_fit(evidence: Evidence, near: Sequence[Trial] = ()) -> Trial:
    """The trials in `near` are tried first."""
    space = evidence.space
    best, least, last = near[0] if near else space.trial(_grid(space)[0]), np.inf, np.inf

    for point in chain(_rough_fits(evidence, [trial.point for trial in near]), _from_the_grid(evidence)):
        # A rough fit may miss the constraints, so meeting them can only add to its misfit.
        bound = _misfit(evidence, space.trial(point))
        if bound > least or _alike(bound, last):
            continue
        last, trial = bound, _constrained_fit(evidence, point)
        misfit = _misfit(evidence, trial, _SETTINGS.penalties[0] ** 2)
        if space.keys.rivals and trial.feedback >= 1:
            misfit += _SETTINGS.restless
        if misfit < least:
            best, least = trial, misfit
        if least < EXACT or space.tried > _SETTINGS.most_trials * len(point):
            break
    return best


def holds(evidence: Evidence, trial: Trial) -> bool:
    return bool((np.abs(evidence.exact(trial)) < 10 * EXACT).all())


def _misfit(evidence: Evidence, trial: Trial, penalty: float = _SETTINGS.rough_penalty) -> float:
    return float(np.square(evidence.misses(trial, penalty)).sum())


def _alike(misfit: float, other: float) -> bool:
    return abs(misfit - other) < _SETTINGS.alike * misfit


def _from_the_grid(evidence: Evidence) -> Iterator[Floats]:
    space = evidence.space
    starts = sorted(_grid(space), key=lambda point: _misfit(evidence, space.trial(point)))
    yield from _rough_fits(evidence, starts[: _SETTINGS.starts_with_rivals if space.keys.rivals else _SETTINGS.starts])


def _rough_fits(evidence: Evidence, starts: Sequence[Floats]) -> Iterator[Floats]:
    """From each start until two agree, the best first."""
    found: list[tuple[float, Floats]] = []
    for start in starts:
        trial = _rough_fit(evidence, start)
        misfit = _misfit(evidence, trial)
        if misfit < _SETTINGS.perfect:  # it may end the search, so it does not wait for the others
            yield trial.point
        elif _nearly_feasible(evidence, trial) and any(_alike(misfit, other) for other, _ in found):
            break
        else:
            found.append((misfit, trial.point))
    yield from (point for _, point in sorted(found, key=lambda one: one[0]))


def _rough_fit(evidence: Evidence, start: Floats) -> Trial:
    space = evidence.space
    plain = space.trial(_least_squares(evidence, start, _SETTINGS.rough_penalty, rough=True))
    given = (rival.reach for at, rival in enumerate(space.keys.rivals) if at not in space.rival_users)
    if max(given, default=0.0) <= _SETTINGS.eased_reach[1] or _nearly_feasible(evidence, plain):
        return plain
    for reach in _SETTINGS.eased_reach:
        start = _least_squares(evidence, start, _SETTINGS.penalties[0], reach=reach, rough=True)
    eased = space.trial(_least_squares(evidence, start, _SETTINGS.rough_penalty, rough=True))
    return min(plain, eased, key=lambda trial: _misfit(evidence, trial))


def _nearly_feasible(evidence: Evidence, trial: Trial) -> bool:
    return bool((np.abs(evidence.exact(trial)) < _SETTINGS.nearly_feasible).all())


def _constrained_fit(evidence: Evidence, point: Floats) -> Trial:
    """It gives up where the constraints are far off, and a round does not halve their worst miss."""
    multipliers, worst = np.zeros(1), np.inf
    for penalty in _SETTINGS.penalties:
        point = _least_squares(evidence, point, penalty, multipliers / penalty**2)
        trial = evidence.space.trial(point)
        misses = evidence.exact(trial)
        before, worst = worst, np.abs(misses).max(initial=0.0)
        hopeless = worst > _SETTINGS.nearly_feasible and (worst > before / 2 or not evidence.loose(trial).any())
        if worst < _SETTINGS.feasible or hopeless:
            break
        multipliers = multipliers + penalty**2 * misses
    return trial


def _least_squares(
    evidence: Evidence,
    start: Floats,
    penalty: float,
    offset: Floats | float = 0.0,
    *,
    reach: float = 1.0,
    rough: bool = False,
) -> Floats:
    """`offset` is added to the misses of the constraints, and `reach` multiplies every rival's."""
    from scipy.optimize import least_squares  # slow to import

    base: Trial | None = None

    def misses(point: Floats) -> Floats:
        nonlocal base
        # Most points are a finite difference away from the last step's, whose network is then a warm start.
        if base is not None and evidence.holds and np.abs(point - base.point).max() < _DIFFERENCE:
            trial = evidence.space.trial(point, reach, beside=base)
        else:
            trial = base = evidence.space.trial(point, reach)
        pull = (_SETTINGS.anchor if rough else 1e-7) * (point - start)
        return np.append(evidence.misses(trial, penalty, offset), pull)

    low, high = evidence.space.bounds
    # The first step is as long as the starting point is far from 0, so that point is moved to all ones.
    shift = np.clip(start, low, high) - 1
    found = least_squares(
        lambda moved: misses(moved + shift),
        np.clip(np.ones(len(start)), low - shift, high - shift),
        bounds=(low - shift, high - shift),
        xtol=1e-11,
        ftol=1e-3 if rough else 1e-6,
        gtol=1e-13,
        max_nfev=_SETTINGS.most_steps,
    )
    point: Floats = found.x + shift
    return point


@lru_cache(maxsize=1)
def _grid(space: Space) -> list[Floats]:
    choices = product(_SETTINGS.spreads, _SETTINGS.hassles, _SETTINGS.crowding if space.keys.rivals else (1.0,))
    points = [_start(space, *choice) for choice in choices]
    if space.keys.rivals:  # a search does not easily take a product past a rival's, so some start on its other side
        scatter = np.random.default_rng(0).normal(0.0, _SETTINGS.scatter, (2, len(points), len(points[0])))
        points += list(np.clip(points + scatter, *space.bounds).reshape(-1, len(points[0])))
    return points


def _start(space: Space, spread: float, hassle: float, crowding: float) -> Floats:
    """A point whose qualities fit each period's counts but for the rivals, and are of about the size wanted."""
    given = Evidence(space).given
    low, high = space.bounds
    point = np.zeros(len(low))
    point[SPREAD] = low[SPREAD] + spread * (high[SPREAD] - low[SPREAD])
    point[HASSLE] = np.log(max(space.offset, -space.bare_price, 0.0) + hassle * space.money)
    point[VALUATION] = np.log(space.money)
    wanted = space.books.products.quality
    for _ in range(3 if space.network.form == "per-quality" else 1):  # otherwise quality is inverse to the level
        quality = _qualities(space, space.trial(point), crowding)
        excess = np.log(quality[given] / wanted[given] if len(given) else quality[space.today.product[0]]).mean()
        point[VALUATION] = np.clip(point[VALUATION] + excess, low[VALUATION], high[VALUATION])
    quality /= np.exp(excess)
    if len(given) == len(space.books.sold):
        quality = wanted
    odds = _odds(space, space.trial(point), quality[space.today.product]) if space.keys.rivals else np.empty(0)
    reach_odds = [crowding * users / space.size / 2 for users in space.rival_users.values()]
    point[QUALITIES:] = np.log(np.maximum(np.concatenate([quality[space.retired], odds, reach_odds]), 1e-30))
    return np.clip(point, low, high)


def _odds(space: Space, trial: Trial, quality: Floats) -> Floats:
    """Today's qualities as a point holds them where there are rivals."""
    tails = trial.demand.buying(np.diff(space.today.price) / np.diff(quality), space.size)
    kept = np.clip(np.nan_to_num(tails / np.append(1.0, tails)[:-1], nan=0.5), 1e-4, 0.95)
    return np.append(quality[0], kept / (1 - kept))


def _qualities(space: Space, trial: Trial, crowding: float) -> Floats:
    """From the latest period in which each product sold."""
    quality = np.full(len(trial.quality), np.nan)
    for period in (space.today, *(period.selling for period in reversed(space.books.periods[:-1]))):
        new = np.isnan(quality[period.product])
        if new.any():
            tails = 1 - (1 - space.tails(period)) ** crowding
            last = np.maximum(cutoffs(trial.demand.distribution(), np.minimum(tails, 1 - 1e-9)), 1e-100)
            found = np.cumsum(space.steps(period, last, trial.demand.hassle))
            if not new.all():  # keep the new products in their places among the others
                old, scaled = np.append(0.0, found[~new]), np.append(0.0, quality[period.product[~new]])
                found = np.interp(found, old, scaled) * np.maximum(found / old[-1], 1.0)
            quality[period.product[new]] = found[new]
    return quality
