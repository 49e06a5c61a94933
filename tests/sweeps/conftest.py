import csv

import pytest
import tomli_w

from tierwise.results import answer


@pytest.fixture
def catalog():
    """Invented plans. The saved checkpoints were made from this catalog and `market`, so neither may change."""
    return {
        "name": ["Free", "Basic", "Team", "Pro", "Max"],
        "quality": [1, 2.5, 5, 8, 14],
        "cost": [0.4, 1, 2.6, 6.5, 21],
        "price": [0, 9.99, 19.99, 39.99, 89.99],
    }


@pytest.fixture
def market():
    return {
        "size": 1000,
        "fixed_cost": 100,
        "valuation": {"distribution": "exponential", "mean": 2.5},
        "network": {"form": "multiplicative", "strength": 1.0},
    }


@pytest.fixture
def files(tmp_path, catalog, market):
    """The two as files in the folder where `command` runs, and the arguments that name them."""
    with open(tmp_path / "catalog.csv", "w", newline="") as file:
        csv.writer(file).writerows([catalog, *zip(*catalog.values(), strict=True)])
    (tmp_path / "market.toml").write_text(tomli_w.dumps(market))
    return "catalog.csv", "--market", "market.toml"


@pytest.fixture
def solves(monkeypatch):
    """The markets that this process solves."""
    markets, solve = [], answer.solve

    def counted(catalog, market, *rest):
        markets.append(market)
        return solve(catalog, market, *rest)

    monkeypatch.setattr(answer, "solve", counted)
    return markets
