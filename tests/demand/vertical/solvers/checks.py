"""Random rules, and the comparison of a solve with exhaustive search."""

import numpy as np
import pytest
from oracle import Oracle

import tierwise
from tierwise.demand.vertical.solvers.price_rules.lagrangian.tuning import TUNING as LAGRANGIAN
from tierwise.demand.vertical.solvers.price_rules.tuning import TUNING as RANGES


def some_rules(random, catalog):
    options = {}
    if random.random() < 0.5:
        catalog["required"] = (random.random(len(catalog["quality"])) < 0.3).tolist()
    if random.random() < 0.4:
        options["max_products"] = int(random.integers(1, 4))
    if random.random() < 0.3:
        options["min_network"] = round(float(random.uniform(0.1, 1)), 2)
    return options


def agree(catalog, market, allowed, rules, **options):
    oracle = Oracle(market)
    best = oracle.best_listed(catalog, allowed, **rules)
    if best is None:
        with pytest.raises(tierwise.InfeasibleError):
            tierwise.solve(catalog, market, **rules, **options)
        return
    result = tierwise.solve(catalog, market, **rules, **options)
    assert result.profit == pytest.approx(best, rel=1e-8, abs=1e-10 * market["size"])
    assert result.status == "optimal"
    assert all(product.price in allowed[product.row - 1] for product in result.products)
    obeys(result, catalog, rules)
    oracle.check(result)


def obeys(result, catalog, rules):
    names = {product.name for product in result.products}
    assert len(names) == len(result.products) <= rules.get("max_products", 99)
    assert result.network_size >= rules.get("min_network", 0) - 1e-9
    assert names >= {name for name, must in zip(catalog["name"], catalog.get("required", ()), strict=False) if must}


def add_bounds(random, catalog, width):
    low = np.round(np.array(catalog["price"]) * random.uniform(0, 1.2, len(catalog["price"])), 1)
    catalog["min_price"] = low.tolist()
    catalog["max_price"] = np.round(low + random.choice([0, 0.1, 0.7, 1, 1], len(low)) * width, 1).tolist()


def tune(monkeypatch, tuning, **values):
    """Other thresholds for a solver, until the test ends."""
    for name, value in values.items():
        assert hasattr(tuning, name)
        monkeypatch.setitem(vars(tuning), name, value)


def with_less_work(monkeypatch):
    """Continuous prices are searched for a fixed amount of work, most of which only narrows the gap."""
    tune(monkeypatch, RANGES, work=RANGES.work // 10)
    tune(monkeypatch, LAGRANGIAN, work=LAGRANGIAN.work // 10)


def first_usable(draw):
    """What `draw(attempt)` first gives that is not None, so that no seed ends without a check."""
    for attempt in range(50):
        if (drawn := draw(attempt)) is not None:
            return drawn
    raise AssertionError("No problem that was drawn could be used.")


def solved(catalog, market, **options):
    """None where the rules conflict."""
    try:
        return tierwise.solve(catalog, market, **options)
    except tierwise.InfeasibleError:
        return None
