"""Other ways to solve given prices. Each is compiled for the benchmark market alone, and returns the best profit."""

import numba
import numpy as np

from benchmarks import highs
from benchmarks.catalogs import FIXED_COST, STRENGTH, Columns


def _prepared(catalog: Columns) -> tuple[np.ndarray, ...]:
    """By rising quality: quality, price, cost, and each product's network size and cutoff as the entry product."""
    quality, cost, price = np.array([catalog[key] for key in ("quality", "cost", "price")])[
        :, catalog["quality"].argsort()
    ]
    size = ((quality - price) / (quality - STRENGTH)).clip(0, 1)
    return quality, price, cost, size, (price - STRENGTH * size) / quality


@numba.njit
def _every_source(cutoff: np.ndarray, gain: np.ndarray, entry_cutoff: np.ndarray, entry_gain: np.ndarray) -> float:
    count, profit = len(cutoff), 0.0
    for source in range(count):
        ending = np.full((count, count), -np.inf)  # [k, j]: the best path whose last upgrade is from j to k
        profit = max(profit, entry_gain[source])
        for k in range(source + 1, count):
            for j in range(source, k):
                if gain[k, j] == -np.inf:
                    continue
                reached = entry_gain[j] if j == source and entry_cutoff[j] < cutoff[k, j] else -np.inf
                for i in range(source, j):
                    if ending[j, i] > reached and cutoff[j, i] < cutoff[k, j]:
                        reached = ending[j, i]
                ending[k, j] = reached + gain[k, j]
                profit = max(profit, ending[k, j])
    return profit


def algorithm_one(catalog: Columns) -> float:
    """Feng and Wu's Algorithm 1, in O(n⁴)."""
    quality, price, cost, size, entry_cutoff = _prepared(catalog)
    with np.errstate(invalid="ignore"):
        cutoff = np.subtract.outer(price, price) / np.subtract.outer(quality, quality)
    rise = np.subtract.outer(price - cost, price - cost)
    gain = np.where((rise > 0) & (cutoff > 0), (1 - cutoff).clip(0) * rise - FIXED_COST, -np.inf)
    return _every_source(cutoff, gain, entry_cutoff, size * (price - cost) - FIXED_COST)


@numba.njit
def _upgrades(quality: np.ndarray, price: np.ndarray, margin: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    count, found = len(quality), 0
    pair, cutoff = np.empty(count * count // 2, np.int64), np.empty(count * count // 2)
    for upper in range(count):
        for lower in range(upper):
            cutoff[found] = (price[upper] - price[lower]) / (quality[upper] - quality[lower])
            pair[found] = upper << 32 | lower
            found += margin[upper] > margin[lower] and 0 < cutoff[found] < 1
    return pair[:found], cutoff[:found]


@numba.njit
def _by_rising_cutoff(
    order: np.ndarray,
    pair: np.ndarray,
    cutoff: np.ndarray,
    margin: np.ndarray,
    entry_cutoff: np.ndarray,
    entry_gain: np.ndarray,
) -> float:
    value = np.full(len(margin), -np.inf)
    for upgrade in order:
        upper, lower, at = pair[upgrade] >> 32, pair[upgrade] & 0xFFFFFFFF, cutoff[upgrade]
        reached = max(value[lower], entry_gain[lower]) if entry_cutoff[lower] <= at else value[lower]
        value[upper] = max(value[upper], reached + (1 - at) * (margin[upper] - margin[lower]) - FIXED_COST)
    return max(value.max(), entry_gain.max(), 0.0)


def plain_sweep(catalog: Columns) -> float:
    """Sort every pair by its cutoff and relax each once, in O(n² log n)."""
    quality, price, cost, size, entry_cutoff = _prepared(catalog)
    pair, cutoff = _upgrades(quality, price, price - cost)
    return _by_rising_cutoff(
        cutoff.argsort(), pair, cutoff, price - cost, entry_cutoff, size * (price - cost) - FIXED_COST
    )


def integer_programme(catalog: Columns) -> float:
    quality, price, cost, size, entry_cutoff = _prepared(catalog)
    return highs.best_profit(
        quality, price, cost, FIXED_COST, size, entry_cutoff, lambda cutoff: (1 - cutoff).clip(0, 1)
    )
