"""Users' names where there is little room, and our own keys in words."""

from tierwise.report import text

_FIGURES = {
    "valuation": "Willingness to pay",
    "valuation.distribution": "Shape of willingness to pay",
    "valuation.median": "Typical willingness to pay",
    "valuation.mean": "Average willingness to pay",
    "valuation.scale": "Level of willingness to pay",
    "valuation.sigma": "How much customers differ",
    "valuation.sd": "How much customers differ",
    "valuation.shape": "How alike customers are",
    "valuation.a": "Lean towards keen customers",
    "valuation.b": "Lean towards reluctant customers",
    "valuation.low": "Lowest willingness to pay",
    "valuation.high": "Highest willingness to pay",
    "valuation.zero_share": "Share who would pay nothing",
    "network.start": "Today's network",
    "network.baseline": "Worth with no users",
    "network.exponent": "Bend of the network effect",
    "network.rate": "Bend of the network effect",
    "rivals.quality": "Rivals' quality",
    "rivals.reach": "Rivals' reach",
    "rivals.users": "Rivals' networks",
    "size": "Market size",
    "cost": "Unit costs",
    "fixed_cost": "Fixed costs",
}


def figure_name(key: str) -> str:
    """A key of the market, such as valuation.sigma, as a label."""
    return _FIGURES.get(key) or key.replace(".", " ").replace("_", " ").capitalize()


def short(name: str, most: int = 24) -> str:
    """Long names often differ only at the end, so the middle goes."""
    name, end = text.safe(name), most // 3
    return name if len(name) <= most else f"{name[: most - end - 1].rstrip()}…{name[len(name) - end :].lstrip()}"
