"""The bundled example. Its data are invented."""

from pathlib import Path

CATALOG = Path(__file__).with_name("catalog.csv")
MARKET = Path(__file__).with_name("market.toml")
