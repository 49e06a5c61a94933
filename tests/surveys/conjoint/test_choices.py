"""From raw choices to a market of respondents."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.special import softmax
from surveys.conjoint.studies import DATA, needs_data, study

import tierwise
from tierwise.core.progress import watching
from tierwise.surveys.conjoint import estimate
from tierwise.surveys.conjoint.logit import Sampling

pytestmark = pytest.mark.filterwarnings("ignore::tierwise.errors.InputWarning")
PLANS = {"name": ["Basic", "Pro"], "cost": [0, 0], "price": [15, 35], "sso": [0, 1], "seats": [5, 25]}
PLANS |= {"support: phone": [0, 1]}


SHORT = Sampling(warm_up=25, iterations=40, kept=40, most_rounds=1)
"""Far too short to converge."""


@pytest.fixture
def brief_check(monkeypatch):
    monkeypatch.setattr(estimate, "_FOR_THE_CHECK", replace(SHORT, warm_up=0))


@pytest.fixture
def quick(monkeypatch, brief_check):
    """Enough for predictions, which settle long before the population's spreads do."""
    monkeypatch.setattr(estimate, "SAMPLING", Sampling(warm_up=150, iterations=200, most_rounds=1))


@pytest.fixture
def brief(monkeypatch, brief_check):
    monkeypatch.setattr(estimate, "SAMPLING", SHORT)


def respondents(fitted):
    return pd.DataFrame(fitted.market.to_dict()["respondents"])


def test_a_simulated_study_gives_back_its_worths_and_its_demand(monkeypatch):
    monkeypatch.setattr(estimate, "_FOR_THE_CHECK", Sampling(warm_up=75, iterations=100, kept=100, most_rounds=1))
    rows, people = study(200, 14)
    fitted = tierwise.fit(rows)
    data, found = fitted.to_dict(), respondents(fitted)
    assert (data["notes"], data["choices"]["at_random"], len(found)) == ([], [], 200 * data["draws"])
    true = people.rename(columns={"chat": "support: chat", "phone": "support: phone"})
    assert found[true.columns].median().to_dict() == pytest.approx(true.median().to_dict(), rel=0.25)
    each = found.groupby("id", sort=False)
    assert np.corrcoef(each.sso.median(), people.sso)[0, 1] > 0.5
    assert (
        (each.sso.quantile(0.1).to_numpy() < people.sso) & (people.sso < each.sso.quantile(0.9).to_numpy())
    ).mean() > 0.7
    shares = [
        [one.share for one in tierwise.evaluate(PLANS, market).products]
        for market in (fitted.market, {"respondents": true})
    ]
    assert shares[0] == pytest.approx(shares[1], abs=0.04)
    held = data["choices"]["held_out"]
    assert held["hierarchical"]["log_likelihood"] > held["pooled"]["log_likelihood"] > held["chance"]["log_likelihood"]
    assert held["chance"] == pytest.approx({"hit_rate": 0.25, "log_likelihood": -np.log(4)})
    assert fitted.features["name"][:4] == ["sso", "support: email", "support: chat", "support: phone"]
    assert fitted.features["amount"][4:] == [5, 10, 25]


def test_those_who_answered_at_random_are_named(quick):
    data = tierwise.fit(study(100, 16, at_random=10).rows).to_dict()
    named = set(map(int, data["choices"]["at_random"]))
    assert len(named & set(range(1, 11))) >= 6
    assert len(named - set(range(1, 11))) <= 1
    assert any("seem to have answered at random" in note for note in data["notes"])


def test_it_is_seeded_shows_progress_and_warns_if_it_has_not_converged(brief):
    stages = set()
    with watching(lambda stage, done: stages.add(stage)):
        first, again, other = (tierwise.fit(study().rows, seed=seed) for seed in (3, 3, 4))
    assert first.market == again.market != other.market
    assert stages == {"Predicting held-out tasks", "Estimating each person's worths"}
    assert any("had not converged" in note for note in first.to_dict()["notes"])


def test_with_no_none_todays_share_sets_the_level(brief):
    rows = study().rows
    rows = rows[rows.alt < 4].groupby(["id", "task"]).filter(lambda task: task.chosen.any())
    fitted = tierwise.fit(rows, share=0.2, current=PLANS)
    assert tierwise.evaluate(PLANS, fitted.market).network_size == pytest.approx(0.2, abs=1e-4)
    assert any("With no “none”" in note for note in fitted.to_dict()["notes"])


def test_the_command_writes_a_market_and_its_tables(brief, command, tmp_path):
    study().rows.to_csv(tmp_path / "choices.csv", index=False)
    pd.DataFrame(PLANS).to_csv(tmp_path / "plans.csv", index=False)
    (tmp_path / "base.toml").write_text("size = 1000\n")
    (tmp_path / "out").mkdir()
    line = ["fit", "choices.csv", "--market", "base.toml", "--out", "out/m.toml", "--catalog", "plans.csv", "--json"]
    done = command(*line)
    assert done.returncode == 0, done.stderr
    data = json.loads(done.stdout)
    assert (data["market"]["size"], data["market"]["price_range"]) == (1000, [10, 50])
    solved = json.loads(command("solve", "plans.csv", "--market", "out/m.toml", "--json").stdout)
    assert solved["profit"] == data["result"]["profit"] > 0
    assert list(pd.read_csv(tmp_path / "out/m-features.csv")) == ["name", "attribute", "level", "amount", "cost"]


@needs_data
def test_the_cameras_last_two_tasks_are_predicted(quick):
    rows = pd.read_csv(DATA / "camera.csv")
    people, last = respondents(tierwise.fit(rows[rows.task <= 14])), rows[rows.task > 14]
    features = list(rows.columns[4:-1])
    shown, worths = last[features].to_numpy().reshape(332, 10, -1), people[features].to_numpy().reshape(332, -1, 9)
    base, noise = (people[name].to_numpy().reshape(332, -1, 1) for name in ("base", "noise"))
    surplus = base + worths @ shown.mT - last.price.to_numpy().reshape(332, 1, 10)
    chances = softmax((surplus * shown.any(axis=2)[:, None] / noise).reshape(332, -1, 2, 5), axis=3).mean(axis=1)
    chosen = last.chosen.to_numpy(bool).reshape(332, 2, 5)
    assert (chances.argmax(axis=2) == chosen.argmax(axis=2)).mean() >= 0.72
    assert np.log(chances[chosen]).mean() >= -0.74


@needs_data
def test_the_cars_need_only_todays_share(brief):
    fitted = tierwise.fit(DATA / "cars_us.csv", share=0.1)
    attribute = dict(zip(fitted.features["name"], fitted.features["attribute"], strict=True))
    assert attribute["hev"] == attribute["bev150"] != attribute["american"] == attribute["skorean"]
    assert (fitted.to_dict()["respondents"], respondents(fitted).weight[0]) == (384, 0.2)
