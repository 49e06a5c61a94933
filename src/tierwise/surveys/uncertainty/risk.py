"""Carry the bootstrap through to the decision: what a lineup earns, and what would be best, in each draw's market."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from tierwise.core.arrays import Floats
from tierwise.demand.best import best_lineup
from tierwise.demand.vertical.demand import demand_of
from tierwise.errors import InfeasibleError, InputError
from tierwise.model.catalog import Catalog
from tierwise.model.equilibria import COLLAPSE
from tierwise.model.market import Market
from tierwise.model.options import Options
from tierwise.model.outcome import Outcome, outcome
from tierwise.surveys.estimation.bootstrap import Draw, Runner, Source, draw, source_of
from tierwise.surveys.estimation.estimate import Estimate, market_with
from tierwise.surveys.uncertainty.safer_prices import safer_lineups

MATERIAL = 0.05
"""A chance of collapse above this calls for safer prices."""

_NOTABLE_GAP = 1e-3
"""A search that leaves less than this share of the turnover unproven hardly moves the regret."""


@dataclass(frozen=True, eq=False)
class Prospect:
    """A lineup in the fitted market, and its profit and network size in each draw."""

    planned: Outcome
    profits: Floats
    sizes: Floats

    @property
    def collapse(self) -> float:
        if not demand_of(self.planned.market).has_network:
            return 0.0
        return float((self.sizes < COLLAPSE * self.planned.network_size).mean())


class _Decision(NamedTuple):
    source: Source
    catalog: Catalog
    market: dict[str, Any]
    options: Options
    lineups: list[Catalog]
    qualities: dict[str, float] | None


class Trial(NamedTuple):
    """What the planned lineup earns and reaches in one draw, and then the draw's own best lineup, if it has one."""

    drawn: Draw
    profit: float
    size: float
    best_profit: float = np.nan
    rows: tuple[int, ...] = ()
    prices: tuple[float, ...] = ()
    unproven: bool = False
    """Whether the solve ran out of time or left a notable gap."""


class Risk(NamedTuple):
    recommended: Prospect
    trials: list[Trial]
    safer: Prospect | None


def risk_of(found: Estimate, catalog: Catalog, planned: Outcome, options: Options, runner: Runner) -> Risk:
    """How the `planned` lineup, solved from this catalog under these options, fares when the estimate is wrong."""
    source, options = source_of(found, runner.seed, contenders=True), options.settled(catalog)
    lineups = [replace(planned.lineup, price=planned.price)]
    decision = _Decision(source, catalog, planned.market.to_dict(), options, lineups, found.reading.qualities)
    trials: list[Trial] = runner.map("Solving each draw", _trial, decision, range(runner.draws))
    recommended = Prospect(planned, np.array([one.profit for one in trials]), np.array([one.size for one in trials]))
    safer = _safer(decision, recommended, trials, runner) if recommended.collapse > MATERIAL else None
    return Risk(recommended, trials, safer)


def _safer(decision: _Decision, recommended: Prospect, trials: list[Trial], runner: Runner) -> Prospect | None:
    """Of the candidates that seldom collapse, the one that earns most on average over the draws."""
    planned = recommended.planned
    failed = [one for one in trials if one.size < COLLAPSE * planned.network_size and one.rows]
    others = [(one.rows, one.prices) for one in sorted(failed, key=lambda one: one.best_profit)]
    candidates = safer_lineups(planned, decision.catalog, decision.options, others)
    decision = decision._replace(lineups=[one.lineup for one in candidates])
    tried = runner._replace(seconds=None).map(
        "Looking for safer prices", _figures, decision, [one.drawn for one in trials]
    )
    figures = np.array(tried).reshape(len(trials), len(candidates), 2)
    prospects = [Prospect(one, *figures[:, index].T) for index, one in enumerate(candidates)]
    # Half the threshold, because the winner is picked on the same draws that judge it.
    best = min(prospects, key=lambda one: (max(one.collapse, MATERIAL / 2), -one.profits.mean()), default=None)
    return best if best and best.collapse <= recommended.collapse / 2 else None


def _trial(decision: _Decision, number: int) -> Trial:
    drawn = draw(decision.source, number)
    ((profit, size),) = _figures(decision, drawn)
    try:
        best = best_lineup(_requalified(decision.catalog, decision, drawn), _market(decision, drawn), decision.options)
    except (InfeasibleError, InputError):
        return Trial(drawn, profit, size)
    lineup = best.outcome.lineup
    rows, prices = tuple(lineup.row(index) for index in range(len(lineup))), tuple(best.outcome.price.tolist())
    gap = 0.0 if best.upper_bound is None else best.upper_bound - best.outcome.profit
    unproven = best.status == "time_limit" or gap > _NOTABLE_GAP * best.outcome.turnover
    return Trial(drawn, profit, size, best.outcome.profit, rows, prices, unproven)


def _figures(decision: _Decision, drawn: Draw) -> list[tuple[float, float]]:
    market = _market(decision, drawn)
    outcomes = (outcome(_requalified(lineup, decision, drawn), market) for lineup in decision.lineups)
    return [(one.profit, one.network_size) for one in outcomes]


def _market(decision: _Decision, drawn: Draw) -> Market:
    return market_with(Market(**decision.market), drawn.curve, drawn.strength)


def _requalified(catalog: Catalog, decision: _Decision, drawn: Draw) -> Catalog:
    """The catalog with each surveyed product's quality moved as the draw moves it."""
    if decision.qualities is None or drawn.qualities is None or catalog.names is None:
        return catalog
    change = {name: drawn.qualities[name] / quality for name, quality in decision.qualities.items()}
    return replace(catalog, quality=catalog.quality * [change.get(name, 1.0) for name in catalog.names])
