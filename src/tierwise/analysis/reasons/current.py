"""The gain over today's lineup, and who moves to which product."""

from itertools import pairwise
from typing import Any

import numpy as np

from tierwise.analysis.reasons.what_if import describe
from tierwise.arrays import Floats
from tierwise.model.catalog import Catalog
from tierwise.model.outcome import Outcome, outcome


def against(result: Outcome, current: Catalog) -> dict[str, Any]:
    """Both lineups sort customers from least keen to keenest, so a customer's rank says what they buy in each."""
    today = outcome(current, result.market)
    starts = [_starts(today), _starts(result)]
    moves = []
    for low, high in pairwise(np.unique(np.concatenate([[0.0, 1.0], *starts])).tolist()):
        if high - low > 1e-9:
            old, new = (int(np.searchsorted(start, (low + high) / 2)) - 1 for start in starts)
            move = {"from": _name(today, old), "to": _name(result, new), "share": high - low}
            margin = _margin(result, new) - _margin(today, old)
            units = (high - low) * result.market.size
            moves.append({**move, "units": units, "gain": units * margin})
    gain = result.profit - today.profit
    return {
        **describe(today),
        "gain": gain if abs(gain) > 1e-10 * today.turnover else 0.0,
        "fixed_costs_saved": float(today.fixed_cost.sum() - result.fixed_cost.sum()),
        "moves": moves,
    }


def _starts(result: Outcome) -> Floats:
    """The share of the market that is less keen than each product's buyers."""
    return np.clip(1 - np.cumsum(result.share[::-1])[::-1], 0, 1)


def _name(result: Outcome, index: int) -> str | None:
    return None if index < 0 else result.lineup.name(index)


def _margin(result: Outcome, index: int) -> float:
    return 0.0 if index < 0 else float(result.price[index] - result.lineup.cost[index])
