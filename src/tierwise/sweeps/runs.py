"""One scenario or group of a sweep or batch: solve it, or record why not, and read it back."""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, NamedTuple, Protocol

from tierwise.core.messages import message_of, worded
from tierwise.core.wording import PAGE
from tierwise.errors import InfeasibleError, InputError
from tierwise.model.market import demand_for, keys_of
from tierwise.model.solution import PROVEN
from tierwise.results.answer import Answer
from tierwise.results.products import Product
from tierwise.search.rounding import decimals_in

_OF_PRODUCT = [field.name for field in fields(Product)]


class Record(NamedTuple):
    """A run as it travels and is stored. Workers write the JSON, which spares the one process that stores it."""

    failure: str | None
    """One of input, infeasible and internal."""
    run: str
    """`settings`, `result` and `error`."""
    shown: str
    """The fields of `Printed`, and `on_a_page` for the messages that a page words differently."""


class Note(NamedTuple):
    text: str
    on_a_page: str


class Failure(NamedTuple):
    kind: str
    message: Note


class Printed(NamedTuple):
    """The prices rounded for print, what those earn, and the market's labels. An old checkpoint has the first three."""

    prices: list[float]
    profit: float
    network_size: float
    revenue: float | None = None
    paying_share: float | None = None
    too_fine: bool = False
    """Whether optimized prices kept more decimals than can be charged."""
    decimals: int = 2
    currency: str | None = None
    period: str | None = None


class Solved(NamedTuple):
    """The figures are those of the exact prices."""

    products: list[Product]
    profit: float
    revenue: float
    network_size: float
    given_prices: bool
    proven: bool
    notes: list[Note]
    printed: Printed

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(product.name for product in self.products)


@dataclass(frozen=True)
class Run:
    """The fields are the stored JSON, for export. Everything else reads `solved` or `failure`."""

    settings: dict[str, Any]
    result: dict[str, Any] | None
    error: dict[str, str] | None
    shown: dict[str, Any] | None

    def to_dict(self) -> dict[str, Any]:
        return {"settings": self.settings, "result": self.result, "error": self.error}

    @property
    def failure(self) -> Failure | None:
        return None if self.error is None else Failure(self.error["kind"], self._note(self.error["message"]))

    @cached_property
    def solved(self) -> Solved | None:
        if (result := self.result) is None:
            return None
        products = [Product(*(product[field] for field in _OF_PRODUCT)) for product in result["products"]]
        figures = result["profit"], result["revenue"], result["network_size"]
        given, proven, notes = result["prices"] == "given", result["status"] in PROVEN, result["notes"]
        return Solved(products, *figures, given, proven, list(map(self._note, notes)), self._printed(result, products))

    def _note(self, text: str) -> Note:
        return Note(text, (self.shown or {}).get("on_a_page", {}).get(text, text))

    def _printed(self, result: dict[str, Any], products: list[Product]) -> Printed:
        """What an old checkpoint lacks comes from the result, as far as rounding left that true."""
        shown, known = self.shown or {}, dict(result["market"] or {})
        if "revenue" not in shown and shown["prices"] == [product.price for product in products]:
            paying = sum(product.share for product in products if product.price > 0)
            known |= {"revenue": result["revenue"], "paying_share": paying and paying / result["network_size"]}
        return Printed(**{field: value for field, value in (known | shown).items() if field in Printed._fields})


class Stored(Protocol):
    """Finished runs, in order, read from disk as they are asked for."""

    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[Run]: ...
    def __getitem__(self, number: int) -> Run: ...


def solved_in(runs: Stored, number: int) -> Solved:
    """For a run that is known not to have failed."""
    solved = runs[number].solved
    assert solved is not None
    return solved


def record(settings: dict[str, Any], solve: Callable[[], Answer]) -> Record:
    try:
        answer = solve()
        result = answer.to_dict()
        if demand_for(answer.market).is_table:  # a copy in every run would dwarf all else
            result["market"] = None
        return _record(Run(settings, result, None, _printed(answer)._asdict() | _on_a_page(*answer.notes)))
    except InputError as error:
        kind, message = "input", message_of(error)
    except InfeasibleError as error:
        kind, message = "infeasible", message_of(error)
    except Exception as error:  # a fault in a user's function or in a solver must not cost the other runs
        kind, message = "internal", f"{type(error).__name__}: {error}"
    return _record(Run(settings, None, {"kind": kind, "message": message}, _on_a_page(message) or None))


def _printed(answer: Answer) -> Printed:
    printed, keys = answer.printable.outcome, keys_of(answer.market)
    prices, decimals = printed.price.tolist(), decimals_in(keys.currency)
    too_fine = answer.options.free_prices and any(round(price, decimals) != price for price in prices)
    figures = printed.profit + 0.0, printed.network_size, printed.revenue + 0.0, printed.paying_share
    return Printed(prices, *figures, too_fine, decimals, keys.currency, keys.period)


def _on_a_page(*messages: str) -> dict[str, Any]:
    """JSON keeps only a message's text, so a page's wording is settled now."""
    reworded = {str(message): words for message in messages if (words := worded(message, PAGE)) != message}
    return {"on_a_page": reworded} if reworded else {}


def _record(run: Run) -> Record:
    data, shown = (json.dumps(part, allow_nan=False, separators=(",", ":")) for part in (run.to_dict(), run.shown))
    return Record(None if run.error is None else run.error["kind"], data, shown)
