"""The columns that a survey can have, under their short headers, and what the user can say about it."""

from dataclasses import dataclass
from typing import Any

from tierwise.core.messages import Option
from tierwise.errors import InputError
from tierwise.surveys.reading.recognition.platforms import subheaders
from tierwise.tables.read import Fields, Table

VAN_WESTENDORP = ("too_cheap", "cheap", "expensive", "too_expensive")
PAIRS = ("yy", "yn", "ny", "nn")
"""The answers to a first bid and its follow-up."""
DOUBLE_BOUNDED = ("bid1", "bid2", "bid_high", "bid_low", "answer1", "answer2", "answer_high", "answer_low", "pair")

FIELDS = Fields(
    "the survey",
    {
        "wtp": ("willingness to pay", "stated wtp", "max wtp", "max price", "maximum price", "reservation price"),
        "low": ("lower", "lower bound", "wtp low"),
        "high": ("upper", "upper bound", "wtp high"),
        "price": ("bid", "entry price", "offered price", "price shown"),
        "yes": ("yeses", "buyers", "purchases", "conversions"),
        "no": ("noes", "refusals"),
        "asked": ("shown", "visitors", "total"),
        "answer": (
            "accept",
            "accepted",
            "response",
            "buy",
            "would buy",
            "bought",
            "purchased",
            "purchase",
            "converted",
        ),
        "too_cheap": (),
        "cheap": ("bargain", "good value"),
        "expensive": ("getting expensive",),
        "too_expensive": (),
        **dict.fromkeys(DOUBLE_BOUNDED + PAIRS, ()),
        "adoption": ("network size", "adoption level", "adoption rate", "penetration", "market share"),
        "quality": ("entry quality",),
        "product": ("plan", "tier", "version", "produkt", "produit", "producto", "prodotto", "produto"),
        "respondent": ("respondent id", "id", "customer", "customer id", "user", "user id", "participant", "name"),
        "weight": ("weights", "sample weight", "sampling weight", "survey weight"),
        "count": ("frequency",),
    },
    (
        ("wtp",),
        ("low", "high"),
        ("price", "yes"),
        ("price", "answer"),
        ("expensive", "too_expensive"),
        ("bid1",),
        ("price", "adoption"),
        (),
    ),
    labels=("respondent", "product", "answer", "answer1", "answer2", "answer_high", "answer_low", "pair"),
    subheaders=subheaders,
)


@dataclass(frozen=True)
class SurveyOptions:
    """What the user adds to a survey or a conjoint study."""

    layout: str | None = None
    yes: tuple[str, ...] = ()
    """The answers that count as yes, as the user typed them."""
    missing: tuple[str, ...] = ()
    """The codes and words that stand for no answer."""
    family: str | None = None
    """The distribution to fit. None compares them."""
    quality: float = 1.0
    """Of the product asked about."""
    price_levels: tuple[float, ...] | None = None
    share: float | None = None
    """Of the market, who buy today."""
    current: Any = None
    """A table of what they buy."""
    seed: int = 0


def refusal(table: Table, text: str) -> InputError:
    return table.error("unusable-survey", "{text}", text=text)


def no_column(field: str) -> Option:
    """Says that the table has no column for this field."""
    return Option("column", f"{field}=")
