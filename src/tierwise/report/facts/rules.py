"""The business rules in force, in words."""

from collections.abc import Mapping
from typing import Any

from tierwise.report import text


def sentence(rules: Mapping[str, Any]) -> str:
    """`rules` is as in the JSON of a result or a launch."""
    return text.capital("; ".join(dict.fromkeys(_in_words(rule, rules) for rule in rules))) + "."


def _in_words(rule: str, rules: Mapping[str, Any]) -> str:
    value = rules[rule]
    match rule:
        case "max_products":
            return f"at most {text.counted(value, 'product')}"
        case "min_network":
            return f"a network of at least {text.percent(value)}"
        case "price_step" | "price_ending":
            return _ladder(rules.get("price_step") or 0, rules.get("price_ending") or 0)
        case "max_change":
            return f"prices within {text.number(100 * value)}% of the catalog's"
        case "min_price" | "max_price":
            return "price bounds"
        case "required":
            return "required products"
    return f"{rule} {value}"


def _ladder(step: float, ending: float) -> str:
    if step == 1 and 0 < ending < 1:
        return f"prices that end in {text.price(ending)[1:]}"
    return f"prices in steps of {text.number(step)}" + (f" from {text.number(ending)}" if ending else "")
