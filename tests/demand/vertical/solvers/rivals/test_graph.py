"""The bound of a graph holds for every lineup within its ranges, at any multipliers."""

import numpy as np
import pytest
from rival_markets import problem

from tierwise.demand.vertical.solvers.price_rules.price_sets import Ranges
from tierwise.demand.vertical.solvers.problem import Problem, Search
from tierwise.demand.vertical.solvers.rivals.graph import Graph
from tierwise.demand.vertical.solvers.rivals.objective import Objective
from tierwise.demand.vertical.solvers.rivals.search import ceiling
from tierwise.files.catalogs.read import load_catalog
from tierwise.model.market import parse_market
from tierwise.model.options import Options


@pytest.mark.seeds(24)
def test_no_lineup_beats_its_graph(seed):
    random, columns, market = problem(seed, 4)
    quality = np.array(columns["quality"])
    prices = np.round(np.array(columns["price"]) * random.uniform(0.2, 1), 1)
    columns |= {"required": (random.random(4) < 0.15).tolist(), "max_price": prices + random.choice([0, 2], 4)}
    catalog = load_catalog(columns)
    posed = Problem(catalog, parse_market(market), Options(prices="optimize").settled(catalog))
    objective, products = Objective(posed, Search(posed)), np.argsort(quality, kind="stable")
    result = posed.complete(products, prices[products])
    value, size, start = posed.value(result), result.network_size, posed.demand.start
    assert value <= ceiling(objective) + 1e-9
    for width in (0, 0.001, 0.02, 0.2, 1):
        below, above = width * random.random((2, 4)) * (random.random((2, 4)) < 0.7)
        offers = Ranges(products, prices[products] - below, prices[products] + above)
        least, most = np.clip(size + width * random.random(2) * [-0.2, 0.2] * random.integers(2), 0, 1)
        graph = Graph(objective, offers, products[:0], least, most)
        checkpoints = (random.uniform(start, least),) if least > start + 1e-6 else ()
        for _ in range(4):
            multipliers = random.exponential(2, 2 + len(checkpoints)) * (random.random(2 + len(checkpoints)) < 0.5)
            path = graph.longest(multipliers, checkpoints)
            assert value <= path.bound + 1e-9
            graph.bound_arcs(path)
            sells = np.isin(products + 1, result.lineup.rows[result.share > 1e-9])
            assert (value <= graph.through()[sells] + 1e-9).all()
        # The arcs that can be worth as much as the lineup still hold it.
        pruned = Graph(objective, offers, products[:0], least, most, graph.links(value - 1e-9, np.arange(4)))
        assert value <= pruned.longest(np.zeros(2), ()).bound + 1e-9
