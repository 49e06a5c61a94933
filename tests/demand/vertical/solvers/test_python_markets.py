"""Markets that only Python can describe: SciPy distributions, any s(Q), and the paper's general F_Q."""

import math

import numpy as np
import pytest
from markets import UNIFORM, problem
from scipy import stats

import tierwise

pytestmark = pytest.mark.filterwarnings("ignore::tierwise.errors.InputWarning")
CATALOG = {"quality": [1, 2.5, 4, 6], "cost": [0.3, 0.5, 1.1, 2.4], "price": [0.9, 2.1, 3.8, 6.9]}
BOTH = pytest.mark.parametrize("prices", ["given", "optimize"])


def profit(prices, **market):
    return tierwise.solve(CATALOG, {"fixed_cost": 0.005, **market}, prices=prices).profit


@BOTH
@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        (stats.lognorm(0.5, scale=0.9), {"distribution": "lognormal", "median": 0.9, "sigma": 0.5}),
        (stats.norm(0.5, 0.6), {"distribution": "normal", "mean": 0.5, "sd": 0.6}),
        (stats.expon, {"distribution": "exponential", "mean": 1}),
        (stats.binom(3, 0.5), {"distribution": "discrete", "values": [0, 1, 2, 3], "weights": [1, 3, 3, 1]}),
        (
            stats.rv_discrete(values=([0.5, 1.25], [0.75, 0.25])),
            {"distribution": "discrete", "values": [0.5, 1.25], "weights": [3, 1]},
        ),
        # SciPy's second kind of distribution came with 1.15.
        (
            stats.Uniform(a=0.2, b=1.5) if hasattr(stats, "Uniform") else stats.uniform(0.2, 1.3),
            {"distribution": "uniform", "low": 0.2, "high": 1.5},
        ),
    ],
)
def test_scipy_distributions(prices, theirs, ours):
    network = {"strength": 0.8}
    assert profit(prices, valuation=theirs, network=network) == pytest.approx(
        profit(prices, valuation=ours, network=network)
    )


@BOTH
def test_a_function_that_takes_one_number_at_a_time(prices):
    built_in = profit(prices, valuation=UNIFORM, network={"curve": "power", "exponent": 0.5, "strength": 2})
    assert profit(prices, valuation=UNIFORM, network=lambda size: 2 * math.sqrt(size)) == pytest.approx(built_in)


def test_a_benefit_that_jumps():
    market = {"valuation": UNIFORM, "network": lambda size: 1.0 if size >= 0.97 else 0.0}
    result = tierwise.solve({"quality": [3], "cost": [0]}, market)
    assert result.network_size == pytest.approx(0.97)
    assert result.profit == pytest.approx(0.97 * (3 * 0.03 + 1))


def test_a_function_that_changes_between_solves():
    strength = 0.0
    market = {"valuation": UNIFORM, "network": lambda size: strength * size}
    assert tierwise.solve({"quality": [1], "cost": [0]}, market).profit == pytest.approx(0.25)
    strength = 1.0
    assert tierwise.solve({"quality": [1], "cost": [0]}, market).profit == pytest.approx(1)


@pytest.mark.parametrize(
    ("market", "words"),
    [
        ({"valuation": UNIFORM, "network": lambda size: 1 - size}, "never decrease"),
        ({"valuation": UNIFORM, "network": lambda size: np.log(size)}, "finite number"),
        ({"valuation": stats.pareto(0.9)}, "heavy a tail"),
        ({"valuation": stats.gamma}, "each parameter"),
        ({"valuation": lambda size: size}, "Return a SciPy distribution"),
    ],
)
def test_unusable_functions(market, words):
    with pytest.raises(tierwise.InputError, match=words):
        tierwise.solve({"quality": [1], "cost": [0]}, market)


@pytest.mark.seeds(3)
@pytest.mark.parametrize(
    "options", [{"prices": "given"}, {"prices": "optimize"}, {"prices": "optimize", "price_step": 2}]
)
def test_a_general_family_that_is_really_multiplicative(seed, options):
    _, catalog, market = problem([8, seed], 5, family=["uniform", "discrete", "exponential"][seed % 3])
    catalog["max_price"] = [16 if "price_step" in options else None] * 5
    strength, base = 0.5 + seed, market["valuation"]

    def valuation(size):
        money = ("low", "high", "mean", "values")
        return {
            key: np.array(value) * (0.2 + strength * size) if key in money else value for key, value in base.items()
        }

    general = tierwise.solve(catalog, {**market, "valuation": valuation, "network": None}, **options)
    network = {"form": "multiplicative", "baseline": 0.2, "strength": strength}
    assert general.profit == pytest.approx(tierwise.solve(catalog, {**market, "network": network}, **options).profit)
    assert general.status == ("unproven" if options == {"prices": "optimize"} else "optimal")


def test_the_freemium_case_as_a_general_family():
    result = tierwise.solve(
        {"quality": [1, 10], "cost": [0, 0]}, {"valuation": lambda size: stats.uniform(0, 1 + size)}
    )
    assert result.profit == pytest.approx(4.5)
