"""Pruning and threads never change the profit."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from markets import family, market, problem

import tierwise
from tierwise.solvers import best, clock
from tierwise.solvers.given import search as given
from tierwise.solvers.optimized import search as optimize
from tierwise.solvers.price_rules import search as ranges

pytestmark = pytest.mark.filterwarnings("ignore::tierwise.errors.InputWarning")
NEVER = 10**9


def awkward(random, count):
    """Catalogs full of duplicates, collinear points and near ties, or smooth ones."""
    catalog = family(random.choice([0, 0.01, 1]), count, random.integers(10**6))
    catalog["cost"] += random.choice([0, 0, 1, 3])
    catalog["price"] += random.choice([0, 1, 2])
    kind = random.integers(5)
    if kind == 0:
        catalog = {key: np.round(column, 1) for key, column in catalog.items()}
    elif kind == 1:
        catalog["quality"] = np.round(catalog["quality"], 1)
        catalog["price"] = np.maximum(0.5 * catalog["quality"], 0.9 * catalog["quality"] - 2)
        catalog["cost"] = np.round(catalog["cost"])
    elif kind == 2:
        twin = random.integers(count // 3, size=count)
        catalog = {
            key: column[twin] * (1 + random.choice([0, 1e-15, 1e-12, 1e-9], count)) for key, column in catalog.items()
        }
    return catalog


def with_thresholds(monkeypatch, module, **values):
    for name, value in values.items():
        monkeypatch.setattr(module, name, value)


@pytest.mark.seeds(80)
def test_bounds_at_given_prices(seed, monkeypatch):
    random = np.random.default_rng(seed)
    catalog, setting = awkward(random, 260), market(random)
    options = {"max_products": int(random.integers(2, 5))} if seed % 3 == 0 else {}
    if seed % 4 == 0:
        catalog["required"] = np.isin(np.arange(260), random.integers(260, size=2))
    if seed % 5 == 0:
        catalog["fixed_cost"] = setting["size"] * random.uniform(0, 0.02, 260)
    with_thresholds(
        monkeypatch, given, SAMPLE=8, BUCKETS_FROM=40, PAIRS_UP_TO=30, FREE_PRICES_FROM=[20, NEVER][seed % 7 > 3]
    )
    pruned = tierwise.solve(catalog, setting, **options)
    with_thresholds(monkeypatch, given, BUCKETS_FROM=NEVER, PAIRS_UP_TO=NEVER, SAMPLE=NEVER)
    plain = tierwise.solve(catalog, setting, **options)
    assert pruned.profit == pytest.approx(plain.profit, rel=1e-9, abs=1e-12)


@pytest.mark.seeds(25)
def test_given_prices_agree_with_the_papers_first_algorithm(seed):
    random = np.random.default_rng([1, seed])
    catalog, setting = awkward(random, 60), market(random)
    paper = tierwise.solve(catalog, setting, method="paper")
    assert tierwise.solve(catalog, setting).profit == pytest.approx(paper.profit, rel=1e-9, abs=1e-12)


@pytest.mark.seeds(80)
def test_the_short_list_at_optimized_prices(seed, monkeypatch):
    random = np.random.default_rng([2, seed])
    catalog, setting = awkward(random, 300), market(random)
    options = {"prices": "optimize", "max_products": 2 if seed % 3 == 0 else None}
    if seed % 4 == 0:
        catalog["fixed_cost"] = setting["size"] * (
            random.uniform(0, 0.02, 300) if seed % 8 else catalog["quality"] / 500
        )
    if seed % 5 == 0:
        options["min_network"] = 0.8
    with_thresholds(monkeypatch, optimize, HULL_FROM=4, THIN_FROM=10)
    short = tierwise.solve(catalog, setting, **options)
    with_thresholds(monkeypatch, optimize, HULL_FROM=NEVER)
    plain = tierwise.solve(catalog, setting, **options)
    assert short.profit == pytest.approx(plain.profit, rel=1e-6, abs=1e-12)
    assert short.upper_bound >= plain.profit - 1e-9 * abs(plain.profit)
    assert short.status in ("optimal", "within_tolerance")


@pytest.mark.seeds(40)
def test_screening_products_under_a_price_ladder(seed, monkeypatch):
    random = np.random.default_rng([3, seed])
    catalog, setting = awkward(random, 40), market(random)
    catalog["max_price"] = np.full(40, 30.0)
    catalog["required"] = np.arange(40) < (seed % 5 == 0)
    options = {"prices": "optimize", "price_step": [0.25, 1][seed % 2], "max_products": 2 if seed % 3 == 0 else None}
    options["min_network"] = 0.7 if seed % 7 == 1 else None
    screened = tierwise.solve(catalog, setting, **options)
    prices = np.arange(0, 30.01, options.pop("price_step"))
    listed = {key: np.repeat(catalog[key], len(prices)) for key in ("quality", "cost")} | {"price": np.tile(prices, 40)}
    if catalog["required"].any():
        with_thresholds(monkeypatch, ranges, FEW_PRODUCTS=NEVER, LIST_UP_TO=NEVER)
        plain = tierwise.solve(catalog, setting, price_step=prices[1], **options)
    else:
        plain = tierwise.solve(listed, setting, **{**options, "prices": "given"})
    assert screened.profit == pytest.approx(plain.profit, rel=1e-9, abs=1e-12)
    assert screened.status == "optimal"


@pytest.mark.parametrize("noise", [0, 0.01, 1])
def test_one_core_or_two(noise, monkeypatch):
    catalog, setting = family(noise, 9000), market(np.random.default_rng(3), "lognormal", "additive")
    monkeypatch.setattr(clock, "CORES", 2)
    two = tierwise.solve(catalog, setting).to_dict()
    monkeypatch.setattr(clock, "CORES", 1)
    assert tierwise.solve(catalog, setting).to_dict() == two


def test_solving_from_many_threads():
    def solve(seed):
        _, catalog, setting = problem(seed // 4, 1500 if seed % 8 == 0 else 12, digits=3)
        return tierwise.solve(catalog, setting, prices=["given", "optimize"][seed % 2]).to_dict()

    with ThreadPoolExecutor(6) as pool:
        together = list(pool.map(solve, range(48)))
    assert together == [solve(seed) for seed in range(48)]


@pytest.mark.seeds(16)
def test_a_multiplier_in_place_of_layers(seed, monkeypatch):
    random = np.random.default_rng([4, seed])
    catalog, setting = family(random.choice([0, 0.01]), 50, seed), market(random) | {"fixed_cost": 0}
    catalog["required"] = np.arange(50) < (seed % 3 == 0)
    options = {"prices": ["given", "optimize"][seed % 2], "max_products": int(random.integers(7, 12))}
    with_thresholds(monkeypatch, best, MULTIPLIER_FROM=0)
    charged = tierwise.solve(catalog, setting, **options)
    with_thresholds(monkeypatch, best, _FEW_LAYERS=NEVER)
    layered = tierwise.solve(catalog, setting, **options)
    assert charged.profit == pytest.approx(layered.profit, rel=1e-6 if seed % 2 else 1e-9, abs=1e-12)
    assert charged.upper_bound >= layered.profit - 1e-9 * abs(layered.profit)
    assert len(charged.products) <= options["max_products"]
    assert charged.status == layered.status
