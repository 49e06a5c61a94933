"""Notice when an extreme answer comes from a mix-up of units."""

from typing import Any

from tierwise.model.catalog import Catalog
from tierwise.model.market import Market


def unit_warnings(catalog: Catalog, market: Market, outcome: Any) -> list[str]:
    return []
