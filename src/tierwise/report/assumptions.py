"""What an answer takes for granted, in a manager's words."""

from collections.abc import Mapping
from typing import Any

from tierwise.analysis.answer import Answer
from tierwise.model.demand import demand_of
from tierwise.report import text
from tierwise.report.summary import Summary


def assumptions(answer: Answer) -> Summary:
    market, keys = answer.market, answer.market.to_dict()
    size = (
        "Figures are for one potential customer."
        if market.size == 1
        else f"{text.count(market.size)} potential customers."
    )
    fixed = f"{text.money(market.fixed_cost)} for each product on sale"
    fixed += "." if answer.catalog.fixed_cost is None else ", unless the catalog gives its own."
    model = (
        "Customers agree on which product is better, and each buys the one that leaves them best off, or nothing. "
        "Competitors do not react, and switching costs nothing."
    )
    model += (
        " All products share one network, which reaches the largest size that can hold." * demand_of(market).has_network
    )
    facts = [
        ("Market", size),
        ("Customers", _valuation(answer, keys["valuation"])),
        ("Network effect", _network(answer)),
    ]
    return Summary("", None, [*facts, ("Fixed cost", fixed), ("Model", model)])


def _valuation(answer: Answer, given: Any) -> str:
    distribution = demand_of(answer.market).distribution(answer.outcome.network_size or 1.0)
    half, tenth = (f"{distribution.cutoff(share):,.4g}" for share in (0.5, 0.1))
    shape = _keys(given) if isinstance(given, Mapping) else "defined in Python"
    return f"For one point of quality, half would pay {half} or more and a tenth {tenth} or more ({shape})."


def _keys(section: Mapping[str, Any]) -> str:
    words = []
    for key, value in section.items():
        if key == "segments":
            words.append("; ".join(map(_keys, value[:6])) + "; …" * (len(value) > 6))
        elif isinstance(value, list):
            words.append(f"{key} {' / '.join(map(text.number, value))}" if len(value) <= 8 else f"{len(value):,} {key}")
        elif isinstance(value, float):
            words.append(f"{key} {text.number(value)}")
        else:
            words.append(value if isinstance(value, str) else f"{key} defined in Python")
    return ", ".join(words)


def _network(answer: Answer) -> str:
    demand = demand_of(answer.market)
    network, moving = demand.network, "Valuations change with the network, as defined in Python." * demand.moving
    if not network.strength:
        return moving or "None."
    full, baseline = float(network.benefit(1.0)), 1.0 if network.baseline is None else network.baseline
    gain = {
        "additive": f"every product is worth {text.number(full)} more",
        "per-quality": f"every point of quality is worth {text.number(full)} more",
        "multiplicative": f"what customers would pay is multiplied by {text.number(baseline + full)}, "
        f"against {text.number(baseline)} with nobody",
    }
    return (
        f"With everyone on board, {gain[network.form]} ({_keys(answer.market.to_dict()['network'])}). {moving}".strip()
    )
