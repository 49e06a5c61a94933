import numpy as np
import pytest
from markets import family, market
from oracle import Oracle

import tierwise
from benchmarks import highs


@pytest.mark.parametrize(("noise", "valuation"), [(1, "lognormal"), (1, "discrete"), (0.01, "uniform"), (0.3, "humps")])
def test_given_prices_agree_with_highs_on_50_products(noise, valuation):
    catalog = family(noise, 50, seed=1)
    setting = {**market(np.random.default_rng(8), valuation, "additive"), "size": 1, "fixed_cost": 0.001}
    oracle, (quality, cost, price) = Oracle(setting), catalog.values()
    size = np.array([oracle.alone(*offer) for offer in zip(quality, price, strict=True)])
    cutoff = (price - oracle.benefit(size)) / quality
    best = highs.best_profit(quality, price, cost, 0.001, size, cutoff, oracle.survival)
    assert best > 0.1
    assert tierwise.solve(catalog, setting).profit == pytest.approx(best, rel=1e-8)
