"""The rivals section of a market: other sellers, whose products, prices and networks are fixed."""

from collections import Counter
from collections.abc import Iterable
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, model_validator

from tierwise.model.sections.schema import Label, Number, Positive, Section, Share, problem

MOST_RIVALS, MOST_RIVAL_PRODUCTS = 20, 50
"""Far above what a buyer compares. The work of one evaluation grows with the square of the number of rivals."""
_EXTREME = 1e50
"""Within this factor of 1, a price divided by a quality cannot overflow."""


def _computable(number: float) -> float:
    if number and not 1 / _EXTREME <= abs(number) <= _EXTREME:
        raise problem(f"is too {'large' if abs(number) > 1 else 'small'} to calculate with: {number:g}. Correct it")
    return number


class RivalProduct(Section):
    name: Label
    quality: Annotated[Positive, AfterValidator(_computable)]
    price: Annotated[Number, AfterValidator(_computable)]

    @classmethod
    def _advice(cls, key: str) -> str:
        if key in ("users", "reach"):
            return "It belongs to the rival: move it above that rival's products."
        return "Remove it: a rival's costs play no part." if key == "cost" else super()._advice(key)


class Rival(Section):
    name: Label
    users: Share | None = None
    """The size of its own network, as a share of the market."""
    reach: Share = 1.0
    """The share of customers who consider it."""
    products: Annotated[tuple[RivalProduct, ...], Field(min_length=1, max_length=MOST_RIVAL_PRODUCTS)]

    @model_validator(mode="after")
    def _distinct_products(self) -> Self:
        require_distinct((product.name for product in self.products), "products")
        return self

    @classmethod
    def _advice(cls, key: str) -> str:
        if key in ("quality", "price"):
            return 'It belongs to a product, as in products = [{ name = "Plus", quality = 7, price = 22 }].'
        if key in ("size", "share", "market_share", "customers", "network"):
            return "Give the share of the market that uses this rival as users, such as users = 0.3."
        return super()._advice(key)


def require_distinct(names: Iterable[str], key: str) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise problem(f"has {count} entries named {name!r}. Give each its own name", key)


def rival_dict(rival: Rival) -> dict[str, Any]:
    """The section as a market file holds it."""
    return {key: value for key, value in rival if value is not None} | {"products": list(map(dict, rival.products))}
