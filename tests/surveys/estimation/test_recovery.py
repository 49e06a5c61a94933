"""Simulated surveys give back the parameters that made them."""

import numpy as np
import pytest
from surveys.estimation import simulate

import tierwise


@pytest.mark.parametrize("layout", simulate.LAYOUTS)
def test_a_large_survey_gives_the_truth(layout):
    case = layout(np.random.default_rng(0), 10_000)
    found = simulate.fit(case).to_dict()
    assert {key: found["parameters"][key] for key in case.truth} == pytest.approx(case.truth, rel=0.05)
    assert found["notes"] == []


def test_intervals_cover_at_about_their_stated_rate():
    """A quick version of simulate.py, with every layout and parameter pooled."""
    runs = [simulate.covered(layout, seed, 200, 40) for layout in simulate.LAYOUTS for seed in range(100, 103)]
    assert 0.89 <= np.mean([hit for run in runs for hit in run.values()]) <= 0.99


@pytest.mark.parametrize("count", [1, 25])
def test_an_interval_is_as_wide_as_theory_says(count):
    worth = simulate.worths(np.random.default_rng(2), 400)
    found = tierwise.fit({"wtp": worth, "count": [count] * 400}, "lognormal", bootstrap=400, workers=1).to_dict()
    low, high = np.log(found["intervals"]["median"])
    assert high - low == pytest.approx(2 * 1.96 * np.log(worth).std() / np.sqrt(400 * count), rel=0.15)


def test_the_seed_alone_decides_the_draws():
    case = simulate.counts(np.random.default_rng(0), 500)
    first, again, other = (simulate.fit(case, bootstrap=40, seed=seed).to_dict()["intervals"] for seed in (1, 1, 2))
    assert first == again != other
