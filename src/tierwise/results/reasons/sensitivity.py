"""What a tenth more or less of each input does to the profit, and whether it changes the lineup."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from tierwise.errors import InputError
from tierwise.model.catalog import rows_of
from tierwise.model.demand import Change, Input
from tierwise.model.inputs import inputs_of
from tierwise.model.outcome import outcome
from tierwise.results.data import fields_as_data
from tierwise.results.reasons.what_if import Alternative, WhatIf

CHANGE = 0.1


@dataclass(frozen=True)
class Trial:
    """The lineup as it stands after one input is multiplied by `factor`."""

    factor: float
    profit: float
    change: float
    network_size: float
    best: Alternative | None
    regret: float | None
    """How much more `best` earns."""
    lineup_changes: bool


@dataclass(frozen=True)
class Sensitivity:
    input: Input
    low: Trial
    high: Trial

    @property
    def trials(self) -> tuple[Trial, Trial]:
        return self.low, self.high

    def to_dict(self) -> dict[str, Any]:
        return {"input": self.input.key, "product": self.input.product, **fields_as_data(self, "input")}


def sensitivity(what_if: WhatIf) -> list[Sensitivity]:
    """By falling effect on the profit of the lineup as it stands. An input that cannot move both ways is left out."""
    found = []
    for one in inputs_of(what_if.catalog, what_if.market, what_if.outcome):
        with suppress(InputError):
            low, high = trial(what_if, one.change, 1 - CHANGE), trial(what_if, one.change, 1 + CHANGE)
            found.append(Sensitivity(one, low, high))
    return sorted(found, key=lambda one: -max(abs(side.change) for side in one.trials))


def trial(what_if: WhatIf, change: Change, factor: float) -> Trial:
    """The lineup as it stands after a change, and the best one then."""
    held = outcome(*change(what_if.outcome.lineup, what_if.market, factor))
    best = None if what_if.evaluated else what_if.best(*change(what_if.catalog, what_if.market, factor))
    regret, differs = None, False
    if best is not None:
        regret = best.outcome.profit - held.profit
        noise = what_if.noise(best.outcome)
        # The best lineup's own rounding may take it below the held one, which is then as good as any.
        regret = regret if regret > noise or max(regret, best.exact.profit - held.profit) < -noise else 0.0
        # Another lineup that only ties is no reason to change. One that earns less was forced by min_network.
        differs = bool(regret) and set(rows_of(best.outcome.lineup).tolist()) != set(rows_of(held.lineup).tolist())
    return Trial(factor, held.profit + 0.0, 0.0 - what_if.loss(held), held.network_size, best, regret, differs)
