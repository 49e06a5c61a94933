"""The search against rivals, compared with every lineup in a separately written model."""

import itertools

import pytest
from demand.vertical.solvers.checks import tune
from rival_markets import Model, one_value, problem, with_rules

import tierwise
from tierwise.demand.vertical.solvers.rivals.local import LocalSearch
from tierwise.demand.vertical.solvers.rivals.tree import Tree
from tierwise.demand.vertical.solvers.rivals.tuning import BUDGET, TREE
from tierwise.search.clock import Clock, OutOfTimeError

pytestmark = pytest.mark.filterwarnings("ignore::tierwise.errors.InputWarning", "error::RuntimeWarning")


def affordable(seed, count):
    """Half of the markets have atoms alone: they are full of ties, and quick to enumerate. Some have just one."""
    random, catalog, market = problem(seed, count, "discrete" if seed % 4 < 2 else None)
    catalog["cost"] = [round(cost * 0.3, 2) for cost in catalog["cost"]]
    return one_value(random, catalog, market) if seed % 12 < 2 else (random, catalog, market)


def bounds_alone(monkeypatch):
    """Local search finds most optima at once, which would hide a bound that is too low."""
    monkeypatch.setattr(LocalSearch, "climb", lambda *_: None)
    monkeypatch.setattr(LocalSearch, "first_lineup", lambda *_: None)
    monkeypatch.setattr(LocalSearch, "try_path", lambda *_: None)
    tune(monkeypatch, TREE, few_offers=0)


def stop_after(monkeypatch, ticks):
    left = itertools.count(ticks, -1)

    def tick(clock, *_):
        if clock._deadline is not None and next(left) <= 0:
            raise OutOfTimeError

    monkeypatch.setattr(Clock, "tick", tick)


@pytest.mark.seeds(14)
def test_the_best_of_all_lineups_is_proven_and_bounded_at_every_moment(seed, monkeypatch):
    ladder, atoms = seed % 2, seed % 4 < 2
    random, catalog, market = affordable(seed, (3 if ladder else 6) if atoms else (2 if ladder else 4))
    options, lineups = with_rules(random, catalog, 3 * ladder)
    model, least = Model(market), options.get("min_network", 0)
    outcomes = [model.outcome(catalog, lineup) for lineup in lineups]
    widest = max(network for _, network in outcomes)
    if widest < least:
        with pytest.raises(tierwise.InfeasibleError, match="can be reached") as error:
            tierwise.solve(catalog, market, **options)
        assert float(str(error.value).split(" is ")[2].split()[0].rstrip(".")) == pytest.approx(widest, abs=3e-6)
        return
    best, slack = max(profit for profit, network in outcomes if network >= least), 1e-6 * market["size"]
    for prepare in (lambda *_: None, bounds_alone):
        prepare(monkeypatch)
        result = tierwise.solve(catalog, market, **options)
        assert (result.profit, result.status) == (pytest.approx(best, abs=slack), "optimal")
    for ticks in (0, 2, 6):
        stop_after(monkeypatch, ticks)
        result = tierwise.solve(catalog, market, time_limit=1, **options)
        assert result.profit - slack <= best <= result.upper_bound + slack
        assert result.network_size >= least - 1e-9


@pytest.mark.seeds(5)
def test_each_round_of_a_shrinking_tolerance_bounds_every_lineup(seed, monkeypatch):
    random, catalog, market = affordable(seed // 2 * 4 + seed % 2, 3)
    options, lineups = with_rules(random, catalog, 5)
    options.pop("min_network", None)
    model = Model(market)
    best = max(model.outcome(catalog, lineup)[0] for lineup in lineups)
    bounds, step, slack = [], Tree.step, 1e-6 * market["size"]

    def recorded(tree, work_left):
        bounds.append(tree._objective.problem.profit(tree.bound))
        return step(tree, work_left)

    monkeypatch.setattr(Tree, "step", recorded)
    monkeypatch.setattr(LocalSearch, "climb", lambda *_: None)
    tune(monkeypatch, TREE, first_tolerance=0.5, shrinkage=(0.3, 0.7), least_rungs=0.001, even_ranges=1, few_offers=0)
    result = tierwise.solve(catalog, market, **options)
    assert (result.profit, result.status) == (pytest.approx(best, abs=slack), "optimal")
    assert min([*bounds, result.upper_bound]) >= best - slack


@pytest.mark.seeds(4)
def test_no_lineup_beats_the_bound_on_ranges_of_prices(seed, monkeypatch):
    random, catalog, market = affordable(202 + seed, 3)
    catalog["required"] = (random.random(3) < 0.2).tolist()
    catalog["max_price"] = [price + 1 if random.random() < 0.5 else None for price in catalog["price"]]
    tune(monkeypatch, BUDGET, unit=3_000_000)
    found = tierwise.solve(catalog, market, prices="optimize")
    prices = {catalog["name"].index(row["name"]): row["price"] for row in found.to_dict()["products"]}
    assert min(prices.values(), default=0) >= 0
    bounds_alone(monkeypatch)
    monkeypatch.setattr(LocalSearch, "polish", lambda *_: None)
    bound = tierwise.solve(catalog, market, prices="optimize").upper_bound
    model, slack = Model(market), 1e-7 * market["size"]
    # The bound is found with no lineup to lean on, so the best lineup and its neighbours put it to the test.
    nearby = [{row: max(price - random.uniform(0, 0.01), 0) for row, price in prices.items()} for _ in range(2)]
    assert max(found.profit, *(model.outcome(catalog, lineup)[0] for lineup in nearby)) <= bound + slack
