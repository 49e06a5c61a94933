"""Plans as the search holds them, valued period by period with no grid."""

import math
from typing import NamedTuple

import numpy as np

from tierwise.core.arrays import Flags, Floats, Ints
from tierwise.launches.keywords import MOST_PERIODS
from tierwise.launches.plan import Timing
from tierwise.launches.search.dynamics import TO_THE_END, Dynamics
from tierwise.launches.search.lists import Lists

ROUGH, EXACT = 1e-6, 1e-13
"""How near its resting size the last phase is followed: while searching, and for a value that the model will check."""
NOISE = 1e-8
"""A gain of less than this part of the value is not worth following."""
_TURNOVERS = 5
"""In this many times 1 / pace periods, 99% of the market has decided afresh."""


class Trial(NamedTuple):
    """One plan. With one more axis in front of each field, many plans."""

    lists: Floats
    """A row for each phase."""
    periods: Ints
    """Of each phase, and `TO_THE_END` for the last."""
    sizes: Floats
    """The network with which each phase begins."""
    value: Floats
    shortfall: Floats
    """How far below `min_network` the network ends."""

    def at(self, index: int) -> "Trial":
        return Trial(*(field[index] for field in self))

    def scores(self) -> Floats:
        """A plan that meets `min_network` beats all that do not, and of those the nearer is the better."""
        return np.where(self.shortfall > 0, -1e200 * (1 + self.shortfall), self.value)

    def best(self) -> "Trial":
        return self.at(int(self.scores().argmax()))

    def beats(self, other: "Trial", margin: float = NOISE) -> bool:
        """Whether it is better by more than a part `margin` of the other's value."""
        theirs = float(other.scores())
        return float(self.scores()) > theirs + margin * abs(theirs)


def latest_start(timing: Timing, min_network: float | None) -> int:
    """The most periods that may pass before the last phase.

    A rule on where the network ends up costs the less the longer it is put off, so no plan would be best without this.
    """
    if timing.last_period is not None:
        return timing.last_period - 1
    return min(math.ceil(_TURNOVERS / timing.pace), MOST_PERIODS) if min_network else MOST_PERIODS


class Trials:
    def __init__(self, dynamics: Dynamics, lists: Lists, min_network: float) -> None:
        self.dynamics, self.lists, self.least = dynamics, lists, min_network
        self.latest = latest_start(dynamics.timing, min_network)

    def of(
        self,
        lists: Floats,
        periods: Ints,
        base: Trial | None = None,
        follow: Flags | None = None,
        tolerance: float = ROUGH,
    ) -> Trial:
        """The values of many plans with one number of phases.

        In a plan marked in `follow`, a phase that begins with another network than in `base` has its prices moved to
        match. Best prices often sit where a block of customers is about to leave, and this keeps them there.
        """
        count, phases = lists.shape[:2]
        lists, periods = lists.copy(), self._fitted(np.broadcast_to(periods, (count, phases)))
        sizes, value = np.full((count, phases + 1), self.dynamics.start), np.zeros(count)
        dates = np.cumsum(periods, axis=1) - periods
        if self.least and self.dynamics.timing.last_period:  # the rule is then judged by the simulated network
            tolerance = EXACT
        for phase in range(phases):
            if phase and base is not None and follow is not None:
                rows = np.flatnonzero(follow & (sizes[:, phase] != base.sizes[phase]))
                before = np.full(len(rows), base.sizes[phase])
                lists[rows, phase] = self.lists.followed(lists[rows, phase], before, sizes[rows, phase])
            earned, sizes[:, phase + 1] = self.dynamics.run(
                lists[:, phase], periods[:, phase], dates[:, phase], sizes[:, phase], tolerance
            )
            value += self.dynamics.discount ** dates[:, phase] * earned
        return Trial(lists, periods, sizes[:, :-1], value, self.shortfall(lists[:, -1], sizes[:, -1]))

    def one(self, lists: Floats, periods: Ints, tolerance: float = ROUGH) -> Trial:
        return self.of(lists[None], periods, tolerance=tolerance).at(0)

    def shortfall(self, lists: Floats, sizes: Floats) -> Floats:
        if not self.least:
            return np.zeros(len(lists))
        final = sizes if self.dynamics.timing.last_period else self.dynamics.final_sizes(lists, sizes, self.least)
        return (self.least * (1 - 1e-12) - final).clip(min=0.0)

    def _fitted(self, periods: Ints) -> Ints:
        """Every phase lasts a period or more, and the last begins in time."""
        phases = periods.shape[1]
        ends = np.minimum(np.cumsum(np.maximum(periods, 1), axis=1), self.latest + np.arange(phases) - (phases - 2))
        fitted: Ints = ends.copy()
        fitted[:, 1:] -= ends[:, :-1]
        fitted[:, -1] = TO_THE_END
        return fitted
