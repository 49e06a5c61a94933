"""The bundled example. Its data are invented."""

from pathlib import Path

CATALOG = Path(__file__).with_name("catalog.csv")
MARKET = Path(__file__).with_name("market.toml")
SALES = Path(__file__).with_name("sales.csv")
"""The plans on sale today, with the customers that the market gives them."""
