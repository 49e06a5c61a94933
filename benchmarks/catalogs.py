"""The invented catalogs and the market that the solvers are timed on."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

STRENGTH, FIXED_COST = 0.4, 0.002
MARKET = {
    "fixed_cost": FIXED_COST,
    "valuation": {"distribution": "uniform", "low": 0, "high": 1},
    "network": {"strength": STRENGTH},
}
FAMILIES = {"scatter": 1.0, "ribbon": 0.01, "frontier": 0.0}
"""How far each family strays from one convex curve of prices and costs."""

Columns = dict[str, np.ndarray]


def catalog(family: str, count: int) -> Columns:
    random = np.random.default_rng(0)
    quality = random.uniform(1, 10, count)
    cost_noise, price_noise = (1 + FAMILIES[family] * random.uniform(-0.2, high, count) for high in (0.2, 0.3))
    return {
        "quality": quality,
        "cost": np.polyval([0.04, 0, 0], quality) * cost_noise,
        "price": np.polyval([0.03, 0.35, 0.3], quality) * price_noise,
    }


def fastest(job: Callable[[], Any], runs: int = 3) -> tuple[float, Any]:
    """The shortest wall-clock time in seconds over some runs, and the job's result."""
    seconds = np.inf
    for _ in range(runs):
        began = time.perf_counter()
        result = job()
        seconds = min(seconds, time.perf_counter() - began)
    return seconds, result
