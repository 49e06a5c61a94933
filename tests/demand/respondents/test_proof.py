"""The proof alone, from the second best lineup, so that any bound that is too low loses the best."""

import itertools

import numpy as np
import pytest

import tierwise
from benchmarks.respondents import ladder_problem
from tierwise.demand.respondents.solvers.annealing import values_of
from tierwise.demand.respondents.solvers.proof.tree import Tree
from tierwise.demand.respondents.solvers.search import LineupSearch

pytestmark = pytest.mark.filterwarnings("ignore::tierwise.errors.InputWarning")


def every_lineup(crowd, shelf, offers):
    """Their values with their products and prices, best first."""
    found = []
    for size in range(offers.limit + 1):
        for products in map(list, itertools.combinations(range(len(offers.fixed)), size)):
            lists = np.array(list(itertools.product(*(offers.price[offers.product == one] for one in products))))
            products = np.array(products, dtype=np.intp)
            found += zip(values_of(crowd, shelf, products, lists), itertools.repeat(products), lists)
    return sorted(found, key=lambda one: -one[0])


@pytest.mark.seeds(60)
def test_no_bound_rules_out_the_best_lineup(seed, monkeypatch):
    random, values, prove = np.random.default_rng(seed), [], LineupSearch._prove
    products, prices = ((7, 1), (5, 3), (4, 5), (3, 10))[seed % 4]
    network = (None, "additive", "multiplicative")[seed % 3]
    noise = (0, 1e-6, 0.01, 0.3, 1.5, 8)[random.integers(6)]
    catalog, market, options = ladder_problem(seed, products, prices, 15, noise, network, bundles=seed % 5 < 2)
    catalog["cost"] *= random.choice([1, 1, 4])  # so that some offers sell at a loss
    if network:
        market["network"]["start"] = random.choice([1, 0.3, 0.03])
        market["network"]["strength"] *= random.choice([1, 4])
    options |= {"max_products": int(random.choice([2, products])), "min_network": random.choice([0, 0, 0.3])}

    def from_second_best(search, offers, crowd, clock, timed):
        (best, *_), *others = every_lineup(crowd, search._shelf, offers)
        search._try(*next(one[1:] for one in others if one[0] < best - 1e-6))
        values.extend([search.value, best])
        prove(search, offers, crowd, clock, timed=timed)

    monkeypatch.setattr(LineupSearch, "_prove", from_second_best)
    monkeypatch.setattr(Tree, "_round", lambda *_: None)
    monkeypatch.setattr("tierwise.demand.respondents.solvers.annealing.Annealer.run", lambda *_: None)
    result = tierwise.solve(catalog, market, **options)
    assert result.status == "optimal"
    assert result.profit / market["size"] == pytest.approx(values[1], rel=1e-7)


@pytest.mark.parametrize(("noise", "network"), [(1.5, None), (0, "additive"), (0, "multiplicative")])
def test_twenty_products_on_a_short_ladder_are_proven(noise, network):
    catalog, market, options = ladder_problem(0, 20, 3, 30, noise, network, bundles=False)
    assert tierwise.solve(catalog, market, **options).status == "optimal"


def test_a_proof_that_runs_out_of_work_states_a_true_gap_that_more_work_narrows(monkeypatch):
    catalog, market, options = ladder_problem(0, 12, 5, 30, 0, "additive", bundles=True)
    best, search, bounds = tierwise.solve(catalog, market, **options).profit, Tree.search, []
    for work in (1, 15_000_000):
        monkeypatch.setattr(Tree, "search", lambda tree, clock, _, work=work: search(tree, clock, work))
        result = tierwise.solve(catalog, market, **options)
        assert result.status == "within_gap"
        bounds.append(result.upper_bound)
    assert bounds[0] > bounds[1] > best
