"""Market files."""

import json
import tomllib

import pytest

from tierwise.errors import InputError
from tierwise.files.markets.read import load_market, market_toml
from tierwise.tables.source import Upload

TOML = 'size = 100 # Größe\n\n[valuation]\ndistribution = "uniform"\nlow = 0\nhigh = 2.5\n\n[network]\nstrength = 3\n'
KEYS = tomllib.loads(TOML)


@pytest.mark.parametrize(
    "data",
    [
        *(TOML.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "cp1252")),
        *(TOML.replace("\n", end).encode() for end in ("\r\n", "\r")),
        TOML.upper().encode(),
        TOML.replace(" =", "\xa0=").encode(),
        f"```toml\n{TOML}```\n".encode(),
        TOML.replace("size = 100 # Größe\n", "# [1]\nsize = 100").encode(),
        json.dumps(KEYS).encode("utf-8-sig"),
    ],
)
def test_forms(data):
    assert load_market(Upload("m", data)) == load_market(KEYS)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2.5", "2,5", "line 6, .*decimal point"),
        ('"uniform"', "uniform", "line 4, .*in quotes"),
        ('"uniform"', "“uniform”", "straight quotes"),
        ("low = 0", "low = 0\nlow = 1", "twice"),
        ("strength = 3\n", "strength =", "cut short"),
        ("high", "hihg", "Did you mean 'high'"),
        ("2.5", "[" * 5000, "nested deeper"),
        ("2.5", "[" * 40 + "]" * 40, "nested deeper"),
        ("high", "a." * 5000 + "a", "nested deeper"),
        ("high", '"\\u001b[2J"', r"\\x1b"),
    ],
)
def test_mistakes(old, new, message):
    with pytest.raises(InputError, match=f"^m.toml.*{message}"):
        load_market(Upload("m.toml", TOML.replace(old, new).encode()))


def test_written_market_reads_back(tmp_path):
    parts = [{"weight": 0.1 + 0.2, **KEYS["valuation"]}, {"weight": 1, "distribution": "discrete", "values": [1, 2]}]
    market = load_market({**KEYS, "valuation": {"distribution": "mixture", "segments": parts}})
    (tmp_path / "m.toml").write_bytes(market_toml(market).encode())
    assert load_market(tmp_path / "m.toml") == market


def test_function_cannot_be_written():
    with pytest.raises(InputError, match="Python function"):
        market_toml(load_market({**KEYS, "network": lambda size: size}))
