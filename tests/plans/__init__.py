"""Ten invented plans in a market with no hassle and no start. Unlike the bundled example, they never change."""

from pathlib import Path

CATALOG = Path(__file__).with_name("catalog.csv")
MARKET = Path(__file__).with_name("market.toml")
