"""Pruning and threads never change the profit."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from demand.vertical.solvers.checks import first_usable, tune
from markets import FORMS, family, market, problem, seller

import tierwise
from tierwise.demand.vertical.demand import demand_of
from tierwise.demand.vertical.solvers import best
from tierwise.demand.vertical.solvers.given import buckets, chords, free_upgrades, plain
from tierwise.demand.vertical.solvers.given import search as given
from tierwise.demand.vertical.solvers.given.offers import (
    ENTRY_CUTOFF,
    LATEST,
    LOW,
    MAY_FALL,
    QUALITY,
    SIZE,
    in_order,
    is_entry,
    make_offers,
    with_entries,
)
from tierwise.demand.vertical.solvers.given.staircases import Staircases
from tierwise.demand.vertical.solvers.given.tuning import TUNING as GIVEN
from tierwise.demand.vertical.solvers.optimized.tuning import TUNING as OPTIMIZED
from tierwise.demand.vertical.solvers.price_rules.tuning import TUNING as RANGES
from tierwise.demand.vertical.solvers.problem import Problem, Search
from tierwise.demand.vertical.solvers.survival import shares_between
from tierwise.files.catalogs.read import load_catalog
from tierwise.model.market import parse_market
from tierwise.model.options import Options
from tierwise.search import clock
from tierwise.search.clock import Clock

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


@pytest.mark.seeds(80)
def test_bounds_at_given_prices(seed, monkeypatch):
    random = np.random.default_rng(seed)
    catalog, setting = awkward(random, 260), market(random)
    options = {"max_products": int(random.integers(2, 5))} if seed % 3 == 0 else {}
    if seed % 4 == 0:
        catalog["required"] = np.isin(np.arange(260), random.integers(260, size=2))
    if seed % 5 == 0:
        catalog["fixed_cost"] = setting["size"] * random.uniform(0, 0.02, 260)
    tune(monkeypatch, GIVEN, sample=8, buckets_from=40, pairs_up_to=30, free_prices_from=[20, NEVER][seed % 7 > 3])
    pruned = tierwise.solve(catalog, setting, **options)
    tune(monkeypatch, GIVEN, buckets_from=NEVER, pairs_up_to=NEVER, sample=NEVER)
    unpruned = tierwise.solve(catalog, setting, **options)
    assert pruned.profit == pytest.approx(unpruned.profit, rel=1e-9, abs=1e-12)


def posed_densely(seed, count):
    """Scattered products; in most seeds the entry products bring about nearly the same network."""
    return first_usable(lambda attempt: with_some_entry(seed, count, attempt))


def with_some_entry(seed, count, attempt):
    random = np.random.default_rng([5, seed, attempt])
    setting = (seller if seed % 4 == 3 else problem)([5, seed, attempt], 1, form=FORMS[seed % 3])[2]
    catalog = family(random.choice([0.01, 0.3, 1]), count, seed) if seed % 5 else awkward(random, count)
    catalog["price"] *= random.choice([1, 2])
    catalog["required"] = np.arange(count) < (seed % 7 == 6)
    options = Options("given", max_products=3 if seed % 6 == 1 else None)
    posed = Problem(load_catalog(catalog), parse_market(setting), options)
    offers = in_order(make_offers(posed, np.arange(count), posed.lowest, posed.lowest))
    if not is_entry(offers).any():
        return None
    distance = np.where(is_entry(offers), np.abs(offers[SIZE] - np.quantile(offers[SIZE], 0.9)), np.inf)
    return random, posed, with_entries(offers, given.best_of(-distance, int(random.choice([3, 6, count]))))


@pytest.mark.seeds(30)
def test_bounds_on_large_catalogs_keep_the_plain_best_path(seed, monkeypatch):
    _, posed, offers = posed_densely(seed, 22)
    tune(monkeypatch, GIVEN, sample=4, buckets_from=1, pairs_up_to=0, offers_a_bucket=0.3)
    tune(monkeypatch, GIVEN, free_prices_from=[5, NEVER][seed % 2], free_sample=3)
    tune(monkeypatch, GIVEN, free_values_a_round=[0, NEVER][seed % 4 == 0])
    search = Search(posed)
    expected = max(search.value, plain.best_path(posed, offers))
    given.PathSearch(posed, search, Clock()).run(offers)
    assert search.value == pytest.approx(expected, rel=1e-9, abs=1e-11)


@pytest.mark.seeds(45)
def test_buckets_bound_the_best_path_from_each_entry_product_under_any_guide(seed, monkeypatch):
    random, posed, offers = posed_densely(seed, 120)
    entries = np.flatnonzero(is_entry(offers))
    tune(monkeypatch, GIVEN, blend_from=0)
    shares, count = given.shares_for(posed, offers), int(random.choice([4, 16, 100]))
    guide = chords.Guide(np.sort(random.uniform(0, 2, 4)), random.normal(0.4, random.choice([0.2, 100]), 4))
    cutoffs = chords.Cutoffs(shares, offers[ENTRY_CUTOFF, entries].min())
    made = cutoffs.buckets(count, guide, falls=offers[MAY_FALL].any(), may_blend=True)
    bounds = buckets.Bounds(offers, made, posed.demand, shares, posed.layers, Clock())
    checked = 0
    for entry in random.permutation(entries)[:6]:
        own = given.shares_for(posed, with_entries(offers, np.arange(offers.shape[1]) == entry))
        exact = Staircases(offers, own, posed.layers, -1e100, Clock())
        if (value := exact.entering[entry]) > -np.inf:
            path = exact.path(entry)
            assert min(bounds.entering[entry], bounds.through[path].min()) >= value
            earliest, latest = bounds.served(value)
            cutoff = np.diff(offers[LOW, path]) / np.diff(offers[QUALITY, path])
            assert (earliest[path[1:]] <= cutoff).all()
            assert (cutoff <= latest[path[:-1]]).all()
            assert latest[path[-1]] >= offers[LATEST, path[-1]]
            checked += 1
    assert checked


@pytest.mark.parametrize("form", FORMS[1:])
def test_a_blend_of_two_levels_lies_just_above_each_entry_products_best_path(form):
    valuation = {"distribution": "lognormal", "median": 0.6, "sigma": 0.6}
    setting = {"fixed_cost": 0.002, "valuation": valuation, "network": {"form": form, "strength": 0.5}}
    posed = Problem(load_catalog(family(1, 300)), parse_market(setting), Options("given"))
    offers = in_order(make_offers(posed, np.arange(300), posed.lowest, posed.lowest))
    offers = with_entries(offers, given.best_of(offers[SIZE], 12))
    shares, entries = given.shares_for(posed, offers), np.flatnonzero(is_entry(offers))
    made = chords.Cutoffs(shares, 0.0).buckets(400, None, falls=False, may_blend=True)
    bounds = buckets.Bounds(offers, made, posed.demand, shares, 1, Clock())
    assert len(entries) == 12
    for entry in entries:
        exact = Staircases(offers, shares_between(posed.demand, *offers[SIZE, [entry, entry]]), 1, -1e100, Clock())
        value = exact.entering[entry]
        assert value <= bounds.entering[entry] < value * 1.003
        assert value <= bounds.through[exact.path(entry)].min()


def test_a_guide_does_not_loosen_the_bound_where_valuations_have_atoms():
    segments = [
        {"weight": 0.5, "distribution": "lognormal", "median": 0.3, "sigma": 0.4},
        {"weight": 0.4, "distribution": "discrete", "values": [0.25, 0.6, 1], "weights": [3, 2, 1]},
    ]
    setting = {"valuation": {"distribution": "mixture", "segments": segments}, "network": {"strength": 1}}
    posed = Problem(load_catalog(family(1, 1000)), parse_market(setting), Options("given"))
    offers = in_order(make_offers(posed, np.arange(1000), posed.lowest, posed.lowest))
    shares = given.shares_for(posed, offers)

    def bound(guide):
        made = chords.Cutoffs(shares, 0.0).buckets(60, guide, falls=False, may_blend=False)
        return buckets.Bounds(offers, made, posed.demand, shares, 1, Clock()).entering.max()

    assert bound(chords.Guide(np.array([0.25, 1.0]), np.array([0.1, 0.4]))) < 1.01 * bound(None)


@pytest.mark.seeds(30)
def test_the_weights_bound_an_upgrade_at_every_network_size_in_the_range(seed, monkeypatch):
    random = np.random.default_rng([6, seed])
    demand = demand_of(parse_market(market(random, form=FORMS[1 + seed % 2])))
    tune(monkeypatch, GIVEN, blend_from=0)
    least = random.uniform(0.01, 0.7)
    size = random.uniform(least, most := least + random.choice([0.003, 0.03, 0.3]), 4000)
    shares, guide = shares_between(demand, least, most), chords.Guide(np.ones(1), random.uniform(-1, 1, 1))
    ends, weights = chords.Cutoffs(shares, 0.0).buckets(40, guide, falls=False, may_blend=True)
    bucket = random.integers(len(ends) - 1, size=len(size))
    cutoff = random.uniform(ends[bucket], ends[bucket + 1])
    cost = cutoff * random.uniform(-0.2, 1, len(size))
    step = np.column_stack([np.ones(len(size)), cutoff, -cost])
    at_levels = (weights[:, bucket] * step[:, None]).sum(axis=3).max(axis=2)
    part = shares.towards_smallest(demand.network.terms(size)) if len(weights) == 2 else 0.0
    bound = at_levels[0] + part * (at_levels[-1] - at_levels[0])
    assert (bound >= demand.buying(cutoff, size) * (cutoff - cost) - 1e-11 * (1 + cutoff)).all()


@pytest.mark.seeds(20)
def test_a_thinned_grid_stays_above_the_revenue_curve(seed):
    random = np.random.default_rng([7, seed])
    demand = demand_of(parse_market(market(random)))
    grid = free_upgrades._thinned(free_upgrades.upper_grid(demand), int(random.choice([3, 32, NEVER])))
    points = np.arange(len(grid.share))
    valuation = np.interp(random.uniform(0, points[-1], 4000), points, grid.valuation)
    share = demand.distribution().survival(valuation)
    # Where the share stands still but for rounding, the last of those points bounds the others.
    chord = np.max([np.interp(-share * part, -grid.share, grid.revenue) for part in (1, 1 - 1e-12)], axis=0)
    assert (chord >= share * valuation - 1e-12).all()


def test_a_large_catalog_in_the_multiplicative_form_takes_few_steps(monkeypatch):
    steps, sweep = [], buckets._sweep
    monkeypatch.setattr(buckets, "_sweep", lambda *arguments: (steps.append(len(arguments[2])), sweep(*arguments)))
    valuation = {"distribution": "lognormal", "median": 0.3, "sigma": 0.6}
    setting = {"fixed_cost": 0.002, "valuation": valuation, "network": {"form": "multiplicative", "strength": 1.5}}
    catalog = family(1, 20_000)
    catalog["price"] *= 0.8
    assert tierwise.solve(catalog, setting).status == "optimal"
    assert 0 < sum(steps) < 100 * 20_000


@pytest.mark.seeds(25)
def test_given_prices_agree_with_the_papers_first_algorithm(seed):
    random = np.random.default_rng([1, seed])
    catalog, setting = awkward(random, 60), market(random)
    paper = tierwise.solve(catalog, setting, method="paper")
    assert tierwise.solve(catalog, setting).profit == pytest.approx(paper.profit, rel=1e-9, abs=1e-12)


@pytest.mark.seeds(48)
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
    tune(monkeypatch, OPTIMIZED, hull_from=4, thin_from=10)
    short = tierwise.solve(catalog, setting, **options)
    tune(monkeypatch, OPTIMIZED, hull_from=NEVER)
    unpruned = tierwise.solve(catalog, setting, **options)
    assert short.profit == pytest.approx(unpruned.profit, rel=1e-6, abs=1e-12)
    assert short.upper_bound >= unpruned.profit - 1e-9 * abs(unpruned.profit)
    assert short.status in ("optimal", "within_tolerance")


@pytest.mark.seeds(24)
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
        tune(monkeypatch, RANGES, few_products=NEVER, list_up_to=NEVER)
        unpruned = tierwise.solve(catalog, setting, price_step=prices[1], **options)
    else:
        unpruned = tierwise.solve(listed, setting, **{**options, "prices": "given"})
    assert screened.profit == pytest.approx(unpruned.profit, rel=1e-9, abs=1e-12)
    assert screened.status == "optimal"


def test_too_many_products_to_bound_have_their_prices_sampled(monkeypatch):
    catalog = family(1, 8) | {"max_price": np.full(8, 4.0)}
    setting = market(np.random.default_rng(3), "lognormal", "additive")
    proven = tierwise.solve(catalog, setting, prices="optimize", price_step=0.01)
    tune(monkeypatch, RANGES, most_bounded=7)
    sampled = tierwise.solve(catalog, setting, prices="optimize", price_step=0.01)
    assert (proven.status, sampled.status) == ("optimal", "within_gap")
    assert 0.99 * proven.profit < sampled.profit <= proven.profit * (1 + 1e-9) < sampled.upper_bound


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
    monkeypatch.setattr(best, "MULTIPLIER_FROM", 0)
    relaxed = tierwise.solve(catalog, setting, **options)
    monkeypatch.setattr(best, "_FEW_LAYERS", NEVER)
    layered = tierwise.solve(catalog, setting, **options)
    assert relaxed.profit == pytest.approx(layered.profit, rel=1e-6 if seed % 2 else 1e-9, abs=1e-12)
    assert relaxed.upper_bound >= layered.profit - 1e-9 * abs(layered.profit)
    assert len(relaxed.products) <= options["max_products"]
    assert relaxed.status == layered.status


@pytest.mark.parametrize("options", [{}, {"prices": "optimize"}, {"prices": "optimize", "price_step": 0.5}])
def test_a_limit_that_does_not_bind_costs_no_further_evaluation(options, monkeypatch):
    catalog = load_catalog(family(1, 10) | {"required": np.arange(10) < 1})
    setting = parse_market(market(np.random.default_rng(3), "lognormal", "additive") | {"size": 1, "fixed_cost": 0.01})
    calls, complete = [], Problem.complete
    monkeypatch.setattr(Problem, "complete", lambda *arguments: calls.append(len(arguments[1])) or complete(*arguments))
    free = best.best_lineup(catalog, setting, Options(**options))
    evaluated = np.count_nonzero(calls)
    limited = best.best_lineup(catalog, setting, Options(max_products=7, **options))
    assert np.count_nonzero(calls) == 2 * evaluated > 0
    assert limited.outcome.profit == free.outcome.profit
    assert (limited.status, limited.upper_bound) == (free.status, free.upper_bound)
