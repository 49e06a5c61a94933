"""Warm solves through `tierwise.solve`, against baselines timed in the same run."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from typing import Any

import numpy as np

import tierwise
from benchmarks import baselines
from benchmarks.catalogs import FAMILIES, MARKET, Columns, catalog, fastest

Row = tuple[str, float, float | None]
VALUATIONS = {
    "uniform": {"low": 0, "high": 1},
    "exponential": {"mean": 0.5},
    "normal": {"mean": 0.5, "sd": 0.3},
    "lognormal": {"median": 0.5, "sigma": 0.6},
    "gamma": {"shape": 2.5, "scale": 0.25},
    "weibull": {"shape": 1.8, "scale": 0.6},
    "beta": {"a": 2, "b": 2.5, "low": 0, "high": 1.3},
    "discrete": {"values": [step / 20 for step in range(1, 21)]},
    "mixture": {
        "segments": [
            {"weight": 3, "distribution": "normal", "mean": 0.35, "sd": 0.08},
            {"weight": 1, "distribution": "lognormal", "median": 0.9, "sigma": 0.2},
        ]
    },
}
FORMS = ("additive", "multiplicative", "per-quality")


def _ours(columns: Columns, market: Any = MARKET, runs: int = 3, **options: Any) -> tuple[float, float]:
    return fastest(lambda: tierwise.solve(columns, market, **options).profit, runs)


def _against(baseline: Callable[[Columns], float], family: str, count: int) -> tuple[float, float]:
    """The baseline's seconds and ours. Raises if the profits differ."""
    baseline(catalog(family, 20))
    columns = catalog(family, count)
    (theirs, expected), (ours, profit) = fastest(partial(baseline, columns), 1), _ours(columns)
    if not math.isclose(profit, expected, rel_tol=1e-8):
        raise AssertionError(f"{family} {count}: {profit} for {expected}")
    return theirs, ours


def run() -> Iterator[Row]:
    seconds = {}
    for name, baseline, count, target in (
        ("HiGHS", baselines.integer_programme, 100, None),
        ("Algorithm 1", baselines.algorithm_one, 600, 300),
        ("the plain sweep", baselines.plain_sweep, 10_000, 10),
    ):
        for family in FAMILIES:
            seconds[family], ours = _against(baseline, family, count)
            yield (
                f"given, {count:,} {family}, {ours:.3g} s: times faster than {name} (at least)",
                seconds[family] / ours,
                target,
            )
    ours, _ = _ours(catalog("scatter", 100_000))
    yield (
        f"given, 100,000 scatter, {ours:.3g} s: plain sweeps of 10,000 frontier (at most)",
        ours / seconds["frontier"],
        0.5,
    )
    for family in FAMILIES:
        columns = catalog(family, 1_000_000)
        sort, ours = fastest(columns["quality"].argsort)[0], _ours(columns, prices="optimize")[0]
        yield (
            f"optimize, 1,000,000 {family}, {ours:.3g} s: argsorts (at most)",
            ours / sort,
            30 if family == "frontier" else 5,
        )
    yield from _every_market()
    yield from _small()


def _every_market() -> Iterator[Row]:
    columns = catalog("scatter", 3000)
    sweep, _ = fastest(partial(baselines.plain_sweep, columns))
    for prices in ("given", "optimize"):
        times = {}
        for form, (name, keys) in product(FORMS, VALUATIONS.items()):
            market = {**MARKET, "valuation": {"distribution": name, **keys}, "network": {"form": form, "strength": 0.4}}
            times[f"{form} {name}"] = _ours(columns, market, 2, prices=prices)[0]
        slowest = max(times, key=times.__getitem__)
        yield (
            f"{prices}, 3,000 scatter, slowest of 27 markets ({slowest}): plain sweeps (at most)",
            times[slowest] / sweep,
            1,
        )


def _small() -> Iterator[Row]:
    for prices, target in (("given", 1000), ("optimize", 200)):
        seconds, _ = fastest(
            lambda prices=prices: [_ours(columns, runs=1, prices=prices) for columns in [catalog("scatter", 10)] * 200]
        )
        yield f"{prices}, 10 products: solves a second (at least)", 200 / seconds, target
    quality = np.linspace(1, 10, 20)
    columns = {"quality": quality, "cost": 2 * quality**2, "max_price": np.full(20, 500.0)}
    for (form, strength), step in product(zip(FORMS, (30, 0.4, 6), strict=True), (1, 0.01)):
        valuation = {"distribution": "lognormal", "median": 25, "sigma": 0.5}
        market = {"fixed_cost": 0.2, "valuation": valuation, "network": {"form": form, "strength": strength}}
        yield (
            f"20 products up to 500 in steps of {step}, {form}: seconds",
            _ours(columns, market, price_step=step)[0],
            None,
        )
