import numpy as np
import pytest

import tierwise
from tierwise.analysis.sweeps import regret


def lineup(products):
    return {key: [product[key] for product in products] for key in ("quality", "cost", "price")}


def regrets(products, results):
    return [result["profit"] - tierwise.evaluate(lineup(products), result["market"]).profit for result in results]


@pytest.mark.filterwarnings("ignore::tierwise.errors.InputWarning")
@pytest.mark.seeds(10)
def test_least_regret_agrees_with_trying_every_winner_everywhere(seed, monkeypatch):
    # Small samples and blocks, so that a small grid goes through every stage of the search.
    monkeypatch.setattr(regret, "_SAMPLES", (1, 2))
    monkeypatch.setattr(regret, "_BLOCK", 2)
    random = np.random.default_rng(seed)
    quality = random.uniform(1, 10, 6)
    catalog = {"quality": quality, "cost": 0.05 * quality**2, "price": quality * random.uniform(0.4, 2.5, 6)}
    valuation = {"distribution": "discrete", "values": random.uniform(0.2, 3, 5)}
    market = {
        "valuation": valuation if seed % 3 else {"distribution": "uniform", "low": 0, "high": 3},
        "network": {"form": str(random.choice(["additive", "multiplicative", "per-quality"])), "strength": 1},
    }
    vary = {"network.strength": random.uniform(0, 4, 6), "fixed_cost": random.uniform(0, 3, 4) ** 2}
    runs = tierwise.sweep(catalog, market, vary, prices="optimize" if seed % 4 else "given", workers=1)
    results, least = [run["result"] for run in runs], runs.least_regret
    assert least["regret"] == pytest.approx(min(max(regrets(one["products"], results)) for one in results), abs=1e-9)
    own = regrets(least["products"], results)
    worst = [run["settings"] for run in runs].index(least["worst_in"])
    assert own[worst] == pytest.approx(max(own)) == pytest.approx(least["regret"])


def test_the_search_does_not_try_every_winner_everywhere(catalog, market, monkeypatch):
    tried, try_offers = [], regret.try_offers
    monkeypatch.setattr(regret, "try_offers", lambda grid, trial: tried.extend(trial.offers) or try_offers(grid, trial))
    runs = tierwise.sweep(catalog, market, {"network.strength": "0:2:120"}, prices="optimize", workers=1)
    assert len(runs) < len(tried) < 15 * len(runs)


def test_the_printed_prices_earn_the_printed_figure(catalog, market):
    runs = tierwise.sweep(catalog, market, {"valuation.mean": [2, 2.5, 3]}, prices="optimize")
    summary, least = runs._summaries()[1], runs.least_regret
    printed = [{**one, "price": float(row[2])} for one, row in zip(least["products"], summary.table.rows, strict=True)]
    market["valuation"]["mean"] = least["worst_in"]["valuation.mean"]
    assert f"it earns {tierwise.evaluate(lineup(printed), market).profit:,.2f}," in dict(summary.facts)["Regret"]


@pytest.mark.parametrize(
    "vary", [{"max_products": [1, None]}, {"prices": ["given", "optimize"]}, {"price_step": [7, None]}]
)
def test_it_says_when_the_lineup_breaks_a_scenarios_rules(catalog, market, vary):
    runs = tierwise.sweep(catalog, market, vary, prices=None if "prices" in vary else "optimize")
    assert runs.least_regret["breaks_rules"] == 1
    assert "It breaks the rules of 1 scenario." in repr(runs)
    kept = tierwise.sweep(catalog, market, {"size": [900, 1000]}, prices="optimize", price_ending=0.99, max_products=2)
    assert kept.least_regret["breaks_rules"] == 0
