"""A market: its size, its customers' valuations and its network effect."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import PlainValidator, ValidationError

from tierwise.errors import InputError
from tierwise.model.distribution import is_scipy
from tierwise.model.sections.network import Network
from tierwise.model.sections.schema import NonNegative, Positive, Section, describe, problem
from tierwise.model.sections.valuations import FAMILIES, Valuation, parse_valuation, valuation_dict


def _valuation(given: Any) -> Any:
    if isinstance(given, Mapping):
        return parse_valuation(given)
    if isinstance(given, Valuation) or is_scipy(given) or callable(given):
        return given
    raise problem(f"must be a section that names a distribution and gives its parameters, not {given!r}")


def _network(given: Any) -> Network | None:
    if given is None or isinstance(given, Network):
        return given
    return Network.model_validate({"curve": given} if callable(given) else given)


class _Keys(Section):
    size: Positive = 1.0
    fixed_cost: NonNegative = 0.0
    valuation: Annotated[Any, PlainValidator(_valuation)]
    network: Annotated[Any, PlainValidator(_network)] = None

    @classmethod
    def _advice(cls, key: str) -> str:
        if key in Network.model_fields:
            return "Move it under [network]."
        if any(key in family.model_fields for family in FAMILIES.values()):
            return "Move it under [valuation]."
        return super()._advice(key)


class Market:
    """A checked market. It takes the keys of a market file as keywords.

    Args:
        valuation: A dict as in a market file, a SciPy distribution, or a function from the network size to either.
        network: A dict as in a market file, whose `curve` may be a function s(Q); or such a function alone, for the
            additive form. None means no network effect.
        size: The number of customers; 1 by default.
        fixed_cost: The cost of carrying one product; 0 by default.

    Raises:
        InputError: A key is unknown or missing, or a value is out of range.
    """

    def __init__(self, **keys: Any) -> None:
        self._keys = _check(keys, "market")

    @property
    def size(self) -> float:
        return self._keys.size

    @property
    def fixed_cost(self) -> float:
        return self._keys.fixed_cost

    def to_dict(self) -> dict[str, Any]:
        """The market as a file holds it. Functions and SciPy distributions stay as they were given."""
        valuation, network = sections(self)
        keys: dict[str, Any] = {"size": self.size, "fixed_cost": self.fixed_cost}
        keys["valuation"] = valuation_dict(valuation) if isinstance(valuation, Valuation) else valuation
        if network is not None:
            keys["network"] = {key: value for key, value in network if value is not None}
        return keys

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Market) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash((self.size, self.fixed_cost, *sections(self)))

    def __reduce__(self) -> tuple[Any, ...]:
        return parse_market, (self.to_dict(),)

    def __repr__(self) -> str:
        return f"Market({', '.join(f'{key}={value!r}' for key, value in self.to_dict().items())})"


def _check(keys: Any, source: str) -> _Keys:
    try:
        return _Keys.model_validate(keys)
    except ValidationError as error:
        raise InputError(describe(error, source)) from None


def parse_market(keys: Any, source: str = "market") -> Market:
    """The market in a dict, with `source` named in any error."""
    market = Market.__new__(Market)
    market._keys = _check(keys, source)
    return market


def sections(market: Market) -> tuple[Any, Network | None]:
    """The valuation (a `Valuation`, a SciPy distribution or a function of the network size) and the network."""
    return market._keys.valuation, market._keys.network


def is_plain(market: Market) -> bool:
    """Whether a market file can hold the market: it has no function and no SciPy distribution."""
    valuation, network = sections(market)
    return isinstance(valuation, Valuation) and (network is None or isinstance(network.curve, str))
