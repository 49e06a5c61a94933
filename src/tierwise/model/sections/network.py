"""The network section of a market: how the product gains value as more people use it."""

from collections.abc import Callable
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import PlainValidator, model_validator

from tierwise.core.arrays import Floats
from tierwise.core.messages import Key
from tierwise.errors import InputError, suggestion
from tierwise.model.sections.schema import NonNegative, Positive, Section, Share, problem

FORMS = ("additive", "multiplicative", "per-quality")
CURVES = {"linear": None, "power": "exponent", "log": "rate", "saturating": "rate"}
"""Each built-in curve, and the key that shapes it."""


class Terms(NamedTuple):
    """Every form is `utility = (valuation * scale + shift) * quality + bonus - price` for some such terms."""

    scale: Any
    shift: Any
    bonus: Any

    def cutoff(self, valuation: Any) -> Any:
        """The highest step in price, for each point of quality, that a customer with this valuation would take."""
        return valuation * self.scale + self.shift

    def worth(self, valuation: Any, quality: Any) -> Any:
        """The most that they would pay for a product, before hassle."""
        return self.cutoff(valuation) * quality + self.bonus


def _choice(choices: tuple[str, ...], *, or_function: bool = False) -> PlainValidator:
    def check(given: Any) -> Any:
        if (or_function and callable(given)) or (isinstance(given, str) and given in choices):
            return given
        raise problem(f"cannot be {given!r}. {suggestion(str(given), choices)}")

    return PlainValidator(check)


class Network(Section):
    """How the product gains worth as the share Q of the market that uses it grows.

    Keys:
        strength: What a full network adds: money, a multiple of the product's worth, or money for each point of
            quality.
        form: Which of those it is: `additive`, the default, `multiplicative` or `per-quality`.
        curve: The part of the strength that is there at Q: `linear`, the default, `power`, `log` or `saturating`.
        exponent: The power curve is Q to this power.
        rate: The log curve is ln(1 + rate × Q), and the saturating one is 1 − exp(−rate × Q), each scaled to end at 1.
        baseline: In the multiplicative form, the multiple of its worth that a product has with no users; 1 by default.
        start: The share of the market that uses the product today. Left out, everyone expects the largest network.
    """

    form: Annotated[str, _choice(FORMS)] = "additive"
    curve: Annotated[str | Callable[[Any], Any], _choice(tuple(CURVES), or_function=True)] = "linear"
    strength: NonNegative = 1.0
    exponent: Positive | None = None
    rate: Positive | None = None
    baseline: NonNegative | None = None
    start: Share | None = None

    @model_validator(mode="after")
    def _keys_fit_together(self) -> Self:
        if isinstance(self.curve, str) and "strength" not in self.model_fields_set:
            raise problem("is missing. Add it", "strength")
        needed = CURVES[self.curve] if isinstance(self.curve, str) else None
        for key in ("exponent", "rate"):
            if key == needed and getattr(self, key) is None:
                raise problem(f"is missing. The {self.curve} curve needs it", key)
            if key != needed and getattr(self, key) is not None:
                owners = " or ".join(f'"{curve}"' for curve, owned in CURVES.items() if owned == key)
                raise problem(f"has no effect on this curve. Remove it, or set curve = {owners}", key)
        if self.baseline is not None and self.form != "multiplicative":
            raise problem(
                "has no effect on this form. Remove it, or set " + Key("network.form", "multiplicative"), "baseline"
            )
        return self

    def benefit(self, size: Any) -> Any:
        """s(Q), for a network size or an array of them."""
        rate = self.rate or 0.0
        if callable(self.curve):
            shape = _call(self.curve, size)
        elif self.curve == "linear":
            shape = size
        elif self.curve == "power":
            shape = size**self.exponent
        elif self.curve == "log":
            shape = np.log1p(rate * size) / np.log1p(rate)
        else:
            shape = np.expm1(-rate * size) / np.expm1(-rate)
        return self.strength * shape

    def terms(self, size: Any) -> Terms:
        benefit = self.benefit(size)
        if self.form == "additive":
            return Terms(1.0, 0.0, benefit)
        if self.form == "per-quality":
            return Terms(1.0, benefit, 0.0)
        # The floor lets cutoffs be divided by the scale where a pure network good has no users.
        return Terms(np.maximum((1.0 if self.baseline is None else self.baseline) + benefit, 1e-150), 0.0, 0.0)


def _call(function: Callable[[Any], Any], size: Any) -> Floats:
    """A user's s(Q), which may take only one number at a time."""
    sizes = np.asarray(size, dtype=float)
    with np.errstate(all="ignore"):
        try:
            values = np.asarray(function(sizes.copy()), dtype=float)
        except (TypeError, ValueError, IndexError, AttributeError):
            values = None
        if values is None or values.shape != sizes.shape:
            values = np.vectorize(function, otypes=[float])(sizes)
    bad = ~(np.isfinite(values) & (values >= 0))
    if bad.any():
        raise InputError(
            f"The network function gives {values[bad].flat[0]:g} at Q = {sizes[bad].flat[0]:g}. "
            "It must give a finite number, 0 or more, for every Q from 0 to 1."
        )
    return values


NO_NETWORK = Network.model_construct(strength=0.0)
