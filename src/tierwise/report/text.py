"""Numbers and users' text, as people read them."""

import math
import re

import numpy as np

_WHOLE_FROM = 10_000
_MOST_LISTED = 6
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def safe(text: str) -> str:
    """The text with control and direction characters spelt out, so that it cannot drive a terminal."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)


def short(name: str, most: int = 24) -> str:
    """A user's name where there is little room. Long names often differ only at the end, so the middle goes."""
    name, end = safe(name), most // 3
    return name if len(name) <= most else f"{name[: most - end - 1].rstrip()}…{name[len(name) - end :].lstrip()}"


def money(amount: float, scale: float | None = None) -> str:
    """The one rule for amounts, by the `scale` of those around them, which by default is the amount itself.

    From 10,000 up they are whole, from 100 to the cent, and below that to six significant digits of the scale.
    """
    scale = abs(amount if scale is None else scale)
    if abs(amount) >= 1e15:
        return f"{amount:.6g}"
    if scale >= _WHOLE_FROM and not 0.005 <= abs(amount) < 1:
        return f"{round(amount, 0) + 0.0:,.0f}"
    decimals = 5 - math.floor(math.log10(scale)) if 1e-15 < scale < 100 else 2
    whole, fraction = f"{round(amount, decimals) + 0.0:,.{decimals}f}".split(".")
    return f"{whole}.{fraction.rstrip('0'):0<2}"


def price(amount: float, decimals: int = 2) -> str:
    """Every digit, in a form that can be typed back. Pass it the prices of `Answer.printable`."""
    return np.format_float_positional(amount + 0.0, min_digits=decimals, trim="k").removesuffix(".")


def unit(currency: str | None, period: str | None) -> str:
    """What follows a total, such as " USD per month". Empty where the market names neither."""
    return safe((f" {currency}" if currency else "") + (f" per {period}" if period else ""))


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


def small_percent(share: float) -> str:
    """To two digits, however small."""
    digits = np.format_float_positional(100 * share, precision=2, fractional=False, trim="-")
    return f"{100 * share:,.0f}%" if share >= 0.1 else f"{digits}%"


def counted(count: float, noun: str) -> str:
    """Such as "1 month" or "3 months"."""
    return f"1 {noun}" if count == 1 else f"{count:,.0f} {noun}s"


def capital(words: str) -> str:
    """To open a sentence. Unlike `str.capitalize`, it leaves the capitals in names."""
    return words[:1].upper() + words[1:]


def lowered(words: str) -> str:
    return words[:1].lower() + words[1:]


def some(words: list[str]) -> str:
    """A listing that ends with "and 3 more" where it would be long."""
    extra = len(words) - _MOST_LISTED
    return listing([*words[: _MOST_LISTED - 1], f"{extra + 1:,} more"] if extra > 0 else words)


def listing(words: list[str]) -> str:
    return " and ".join([", ".join(words[:-1]), words[-1]] if len(words) > 1 else words)
