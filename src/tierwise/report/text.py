"""Numbers and users' text, as people read them."""

import math
import re

import numpy as np

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def safe(text: str) -> str:
    """The text with control and direction characters spelt out, so that it cannot drive a terminal."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)


def money(amount: float, scale: float | None = None) -> str:
    """To the cent, and to six significant digits of `scale` (by default the amount itself) where that is finer."""
    scale = abs(amount if scale is None else scale)
    decimals = max(2, 5 - math.floor(math.log10(scale))) if 1e-15 < scale < 1000 else 2
    whole, fraction = f"{round(amount, decimals) + 0.0:,.{decimals}f}".split(".")
    return f"{whole}.{fraction.rstrip('0'):0<2}"


def price(amount: float) -> str:
    """Every digit, in a form that can be typed back. Pass it the prices of `Answer.printable`."""
    return np.format_float_positional(amount + 0.0, min_digits=2, trim="k")


def number(value: float) -> str:
    return f"{value:,.0f}" if 1e6 <= abs(value) < 1e15 else f"{value:,.6g}"


def count(value: float) -> str:
    """Customers or units: whole ones, unless there are few."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def percent(share: float) -> str:
    """To a tenth of a point, but never 0% or 100% unless it is."""
    if 0 < share < 0.0005:
        return "<0.1%"
    if 0.9995 <= share < 1 - 1e-9:
        return ">99.9%"
    return f"{share:.1%}".replace(".0%", "%")


def listing(words: list[str]) -> str:
    return " and ".join([", ".join(words[:-1]), words[-1]] if len(words) > 1 else words)
