"""Respondents: the published rankings beside HiGHS, proofs on short ladders, and how packaging grows with the rows."""

import itertools
import json
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy import optimize, sparse

import tierwise
from benchmarks.catalogs import fastest

RANKINGS = Path(__file__).parents[2] / "shared" / "data" / "rankings.json"
_NETWORKS = (None, "additive", "multiplicative")


def highs_profit(case: dict[str, Any]) -> float:
    """The optimum of the formulation in Bertsimas and Mišić, "Exact first-choice product line optimization".

    A binary x says whether each product is offered, and y whether a customer takes an option. Each takes one option,
    only if it is offered, and none that they rank below an offered product. Options below not buying are left out.
    """
    catalog, people = case["catalog"], case["market"]["respondents"]
    price, weight = np.array(catalog["price"]), np.array(people["weight"]) / sum(people["weight"])
    utility = np.array([people[name] for name in catalog["name"]]).T - price
    gains, uses_x, uses_y, lows, highs = [np.zeros(len(price))], [], [], [], []
    for own, share in zip(utility, weight, strict=True):
        ranking = [product for product in np.lexsort((-price, -own)) if own[product] >= 0]
        count, offered = len(ranking), np.eye(len(price))[ranking]
        gains.append(np.append(share * (price - catalog["cost"])[ranking], 0.0))
        uses_x.append(sparse.csr_array(np.vstack([np.zeros(len(price)), -offered, offered])))
        uses_y.append(
            np.vstack([np.ones(count + 1), np.eye(count, count + 1), np.triu(np.ones((count, count + 1)), 1)])
        )
        lows += [1, *[-np.inf] * (2 * count)]
        highs += [1, *[0] * count, *[1] * count]
    gain = np.concatenate(gains)
    matrix = sparse.hstack([sparse.vstack(uses_x), sparse.block_diag(list(map(sparse.csr_array, uses_y)))])
    found = optimize.milp(
        -gain,
        integrality=np.arange(len(gain)) < len(price),
        bounds=optimize.Bounds(0, 1),
        constraints=optimize.LinearConstraint(matrix, lows, highs),
        options={"mip_rel_gap": 0},
    )
    if not found.success:
        raise RuntimeError(f"HiGHS stopped with: {found.message}")
    return -float(found.fun)


def _rankings() -> Iterator[tuple[str, float, float | None]]:
    for case in json.loads(RANKINGS.read_text()):
        ours, result = fastest(partial(tierwise.solve, case["catalog"], case["market"], **case["options"]))
        theirs, profit = fastest(partial(highs_profit, case), runs=1)
        if result.status != "optimal" or not np.isclose(result.profit, profit, rtol=1e-6):
            raise RuntimeError(f"{case['id']}: {result.profit} is {result.status}, and HiGHS proves {profit}")
        yield f"{case['id']}: time to a proof, as a part of HiGHS's {theirs:.2g} s", ours / theirs, 1


def ladder_problem(
    seed: int, products: int, prices: int, people: int, noise: float, network: str | None, *, bundles: bool
) -> tuple[dict[str, Any], dict[str, Any], dict[str, Any]]:
    """Invented people, who value each product on its own or as a bundle of six features, and the options of a solve."""
    random, names = np.random.default_rng(seed), [f"P{at}" for at in range(products)]
    catalog: dict[str, Any] = {"name": names}
    columns, has = names, np.eye(products)
    if bundles:
        columns = [f"Feature {at}" for at in range(6)]
        has = (random.choice(np.arange(1, 64), products, replace=False)[:, None] >> np.arange(6)) & 1
        catalog |= dict(zip(columns, has.T, strict=True))
    worths = random.lognormal(1.1, 0.8, (len(columns), people)) * random.lognormal(0, 0.4, people)
    table = dict(zip(columns, worths, strict=True))
    table |= {"base": random.normal(0, 2, people), "noise": noise * random.uniform(0.7, 1.3, people)}
    market = {"size": 10_000, "fixed_cost": random.uniform(100, 600), "respondents": table}
    if network is not None:
        market["network"] = {"form": network, "strength": random.uniform(1, 3) * (2 if network == "additive" else 0.3)}
    middle = np.quantile(has @ worths, 0.5 if bundles else 0.8, axis=1) * random.uniform(0.9, 1.8, products)
    step = 2 if prices <= 5 else 1
    lowest = step * np.maximum(np.round(middle / step - prices / 2), 1)
    catalog |= {"cost": has @ random.uniform(0.2, 2, len(columns)), "min_price": lowest}
    catalog["max_price"] = lowest + step * (prices - 1)
    return catalog, market, {"prices": "optimize", "price_step": step}


def _ladders() -> Iterator[tuple[str, float, float | None]]:
    """20 products and 50 people: with and without bundles, and with no network or either form of one."""
    for prices, noise in itertools.product((3, 5), (0, 1.5)):
        seconds, gaps = [], []
        for seed, (bundles, network) in enumerate(itertools.product((False, True), _NETWORKS)):
            catalog, market, options = ladder_problem(seed, 20, prices, 50, noise, network, bundles=bundles)
            took, result = fastest(partial(tierwise.solve, catalog, market, **options), runs=1)
            seconds.append(took)
            gaps.append(result.upper_bound / result.profit - 1)
        title = f"20 products with {prices} prices each, {'under logit' if noise else 'with no noise'}"
        yield f"{title}: the median seconds to a proof", float(np.median(seconds)), None
        yield f"{title}: the longest", max(seconds), None
        yield f"{title}: the widest gap that is left", max(gaps), None


def _packaging(rows: int) -> float:
    """The seconds for 60 features and 6 tiers, among invented people in four segments."""
    random = np.random.default_rng(0)
    typical, names = random.lognormal(0, 1, (60, 4)), [f"Feature {at}" for at in range(60)]
    worths = (
        typical[:, random.integers(4, size=rows)]
        * random.lognormal(0, 0.6, rows)
        * random.lognormal(0, 0.5, (60, rows))
    )
    market = {"size": 10_000, "fixed_cost": 500, "respondents": dict(zip(names, worths, strict=True))}
    features = {"name": names, "cost": 0.3 * typical.mean(axis=1)}
    return fastest(partial(tierwise.package, features, market, tiers=6), runs=1)[0]


def run() -> Iterator[tuple[str, float, float | None]]:
    if RANKINGS.exists():
        yield from _rankings()
    else:
        print("  The rankings are skipped, since shared/data is not beside the checkout.")
    catalog, market, options = ladder_problem(0, 8, 3, 50, 1.5, "additive", bundles=True)
    tierwise.solve(catalog, market, **options)  # compiles the proof
    yield from _ladders()
    tierwise.package({"name": ["Chat"], "cost": [0]}, {"respondents": {"Chat": [1]}})  # compiles the search
    few, many = _packaging(10_000), _packaging(100_000)
    yield "package, 60 features, 6 tiers and 10,000 rows: seconds", few, None
    yield "the same with 100,000 rows, as a multiple of that", many / few, 10
