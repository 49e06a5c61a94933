"""What a fit keeps of the market that it is given, and how it allows for hassle and rivals."""

import numpy as np
import pytest

import tierwise
from tierwise.cli.present.estimates import market_file
from tierwise.files.markets import load_market

pytestmark = pytest.mark.filterwarnings("ignore::tierwise.errors.InputWarning")
WORTH = np.array([6.0, 9, 11, 14, 17, 24, 32, 13])
RIVALS = [{"name": "North", "users": 0.3, "products": [{"name": "Plus", "quality": 1, "price": 5}]}]
KNOWN = {"valuation": {"distribution": "uniform", "low": 0, "high": 20}, "network": {"strength": 0}}
SHARES = np.array([0.2, 0.4, 0.6, 0.7])


def test_every_key_is_kept(tmp_path):
    base = {"size": 9, "hassle": 2, "currency": "EUR", "period": "month", "rivals": RIVALS}
    fitted = tierwise.fit({"wtp": WORTH}, "lognormal", market=base | {"network": {"strength": 1, "start": 0.1}})
    (tmp_path / "m.toml").write_bytes(market_file(fitted.market.to_dict(), [], ".toml"))
    kept = load_market(tmp_path / "m.toml").to_dict()
    assert kept == fitted.to_dict()["market"]
    assert (kept["hassle"], kept["currency"], kept["period"], kept["network"]["start"]) == (2, "EUR", "month", 0.1)
    assert kept["rivals"][0]["name"] == "North"
    assert any("counts the competition twice" in note for note in fitted.to_dict()["notes"])


@pytest.mark.parametrize(
    "survey",
    [
        lambda less: {"wtp": WORTH - less},
        lambda less: {"price": np.array([4, 10, 20]) - less, "yes": [9, 6, 2], "no": [1, 4, 8]},
        lambda less: {"Basic": WORTH - less, "Pro": 2 * WORTH - less},
        lambda less: {
            "id": [*range(8)] * 2,
            "adoption": [0.1] * 8 + [0.6] * 8,
            "wtp": np.append(WORTH, WORTH + 3) - less,
        },
        lambda less: {"adoption": SHARES, "price": 20 * (1 - SHARES) + 5 * SHARES - less},
    ],
)
def test_hassle_is_added_back(survey):
    family = "lognormal" if "wtp" in survey(0) or "adoption" not in survey(0) else None
    without, given = (tierwise.fit(survey(h), family, 2, market=KNOWN | {"hassle": h}).to_dict() for h in (0, 4))
    assert given["parameters"] == pytest.approx(without["parameters"], rel=1e-4)


def test_the_fitted_market_buys_as_the_respondents_said():
    fitted = tierwise.fit({"price": [0, 10], "yes": [7, 2], "no": [3, 8]}, "lognormal", market={"hassle": 4})
    sold = [tierwise.evaluate({"quality": [1], "cost": [0], "price": [p]}, fitted.market).network_size for p in (0, 10)]
    assert sold == pytest.approx([0.7, 0.2], abs=1e-3)


def test_a_history_with_rivals_is_a_warning():
    with pytest.warns(UserWarning, match="history is read as if it had none"):
        tierwise.fit({"adoption": SHARES, "price": 20 - 15 * SHARES}, market=KNOWN | {"rivals": RIVALS})
