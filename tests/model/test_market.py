import pickle

import numpy as np
import pytest
from markets import UNIFORM, market

import tierwise


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"sise": 5}, "'sise' is not a key here. Did you mean 'size'"),
        ({"strength": 5}, r"Move it under \[network\]"),
        ({"size": "100"}, "'size' must be a number without quotes"),
        ({"size": True}, "'size' must be a number"),
        ({"fixed_cost": -1}, "'fixed_cost' must be 0 or more"),
        ({"valuation": None}, "'valuation' must be a section"),
        ({"valuation": {"distributon": "normal"}}, "Did you mean 'distribution'"),
        ({"valuation": {"distribution": "log-normal"}}, "Did you mean 'lognormal'"),
        ({"valuation": {**UNIFORM, "size": 3}}, "'valuation.size' is not a key here. Move it to the top"),
        ({"valuation": {**UNIFORM, "low": 2}}, "'valuation.high' must be above 'low'"),
        ({"valuation": {"distribution": "gamma", "shape": float("inf")}}, "finite(.|\n)*'valuation.scale' is missing"),
        ({"valuation": {"distribution": "discrete", "values": [1, -2]}}, r"'valuation.values\[2\]' must be 0 or more"),
        ({"valuation": {"distribution": "discrete", "values": [1], "weights": [1, 2]}}, "one weight for each value"),
        (
            {"valuation": {"distribution": "mixture", "segments": [UNIFORM]}},
            r"segments\[1\].weight' is missing. Add it.$",
        ),
        ({"network": {"strenght": 1}}, "'network.strenght' is not a key here. Did you mean 'strength'"),
        ({"network": {"form": "additive"}}, "'network.strength' is missing"),
        ({"network": {"strength": 1, "exponent": 2}}, 'no effect on this curve. Remove it, or set curve = "power"'),
        ({"network": {"strength": 1, "curve": "log"}}, "'network.rate' is missing"),
        ({"network": {"strength": 1, "baseline": 0}}, "no effect on this form"),
    ],
)
def test_errors_name_the_key_and_the_remedy(keys, words):
    with pytest.raises(tierwise.InputError, match=words):
        tierwise.Market(**{"valuation": UNIFORM, **keys})


def test_letter_case_and_numpy_values():
    typed = tierwise.Market(
        Size=np.int64(5),
        Valuation={"Distribution": "Discrete", "VALUES": np.array([1, 2])},
        network={"Form": "Per_Quality", "strength": np.float32(1)},
    )
    valuation = {"distribution": "discrete", "values": [1, 2]}
    assert typed == tierwise.Market(size=5, valuation=valuation, network={"form": "per-quality", "strength": 1})


@pytest.mark.seeds(20)
def test_a_market_survives_a_dict_and_a_pickle(seed):
    made = tierwise.Market(**market(np.random.default_rng(seed)))
    assert tierwise.Market(**made.to_dict()) == made == pickle.loads(pickle.dumps(made))
