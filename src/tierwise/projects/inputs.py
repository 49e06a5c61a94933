"""The inputs of a project, which are also those of the app's requests.

A table is rows or a file's content: nothing here can name a path to open.
"""

import base64
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError, create_model

from tierwise.core.keywords import Reading, Solving, declared, pick
from tierwise.errors import InputError
from tierwise.tables.problems import SHOWN
from tierwise.tables.source import Upload

Rows = list[dict[str, str | bool | float | None]]
Amount = Annotated[float, Field(ge=0)]


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)


def faults(error: ValidationError) -> list[tuple[str, str]]:
    """Each a key such as `catalog[3].cost`, whose rows count from 1, and what is wrong with it."""
    return [
        ("".join(f"[{at + 1}]" if isinstance(at, int) else f".{at}" for at in item["loc"])[1:], f"{item['msg']}.")
        for item in error.errors(include_input=False)[:SHOWN]
    ]


def _model_of(group: type, typed: bool) -> Any:
    """A field for each keyword of a group. Without `typed` any value passes, for the library to check in its words."""
    fields: dict[str, Any] = {
        name: (kind if typed else Any, one.default) for name, (kind, one) in declared(group).items()
    }
    return create_model(group.__name__, __base__=Strict, **fields)


if TYPE_CHECKING:
    Keywords = Strict
    ReadingKeywords = Strict
else:
    Keywords, ReadingKeywords = _model_of(Solving, typed=False), _model_of(Reading, typed=True)


class File(ReadingKeywords):
    """`name` is only for messages and for its ending."""

    name: str = "the pasted text"
    text: str | None = None
    base64: str | None = None

    def upload(self) -> Upload:
        if (self.text is None) == (self.base64 is None):
            raise InputError("A file needs its content as either 'text' or 'base64'.")
        try:
            data = self.text.encode() if self.text is not None else base64.b64decode(self.base64 or "", validate=True)
        except ValueError:
            raise InputError("The file's 'base64' is not valid Base64. Encode its bytes again.") from None
        return Upload(self.name, data)

    def reading(self) -> dict[str, Any]:
        return pick(Reading, dict(self)) | ({} if self.text is None else {"encoding": "utf-8"})


class Survey(Strict):
    """The arguments of `tierwise.fit`."""

    file: File
    distribution: str | None = None
    quality: Any = 1
    layout: str | None = None
    yes: list[str] | None = None
    missing: list[str] | None = None
    market: dict[str, Any] | None = None


class Books(Strict):
    """The arguments of `tierwise.calibrate`."""

    sales: Rows
    market: dict[str, Any]
    elasticity: Any = None
    elasticity_shown: float | None = None
    """By a billing export or a price test. It serves where `elasticity` is left out."""
    qualities_assumed: bool = False
    """Whether the sales' qualities are not the user's own scores, but those of a calibration with no rivals."""


class Launching(Strict):
    """The keywords that `tierwise.launch` has beyond those of `solve`."""

    phases: Any = None
    pace: Any = None
    discount_rate: Any = None
    paid: Any = None
    last_period: Any = None


class Inputs(Strict):
    catalog: Rows
    market: dict[str, Any]
    options: Keywords = Keywords()
    launch: Launching = Launching()
    today: Rows | None = None
    """Today's lineup, to compare with."""
    books: Books | None = None
    """What the market was calibrated from."""
    survey: Survey | None = None
    """What the market was fitted to."""
    invented: list[str] = []
    """The parts that still come from the example: `catalog`, or keys of the market."""


class Billing(Strict):
    period: str
    list_price: Amount
    customers: Amount


class Plan(Strict):
    name: str
    average_price: Amount
    list_price: Amount
    billing: list[Billing]


class Packed(Strict):
    """`Subscriptions`. A browser stores one string far faster than a million numbers."""

    plans: list[str]
    today: float | None
    numbers: str
    """The columns, one after another, as 64-bit floats, compressed, in Base64."""


class Records(Strict):
    """What is kept of a billing export. `projects.records` makes and reads it."""

    source: str
    plans: list[Plan]
    """Empty for an export that was given beside the books."""
    basis: str | None
    counted: str
    currency: str | None
    left_out: dict[str, int]
    remarks: list[str]
    notes: list[str]
    subscriptions: Packed | None


class Advising(Strict):
    """The keywords of `tierwise.advise` that lift its limits, and a price test's results."""

    allow_drop: bool = False
    charge_free: bool = False
    test: Rows | None = None


class Rolling(Strict):
    """The keywords of `tierwise.rollout`. The advice's first year takes those about churn from here too."""

    prices: Literal["advice", "lineup"] | None = None
    """Which answer to roll out. Left out: the advice, where there are books."""
    grace: Any = None
    periods: Any = None
    churn: Any = None
    last_rise: Any = None
    left_after_rise: Any = None


class AdviceInputs(Strict):
    books: Books
    catalog: Rows | None = None
    """New plans that may be added, scored beside today's."""
    options: Keywords = Keywords()
    advice: Advising = Advising()
    rollout: Rolling = Rolling()
    records: Records | None = None


class RolloutInputs(Inputs):
    advice: Advising = Advising()
    rollout: Rolling = Rolling()
    records: Records | None = None


class Study(Strict):
    """The arguments of `tierwise.fit` for a conjoint study."""

    file: File
    layout: Literal["choices", "part-worths", "respondents"] | None = None
    price_levels: Any = None


class Tier(Strict):
    """One of today's."""

    name: str | None = None
    price: Any = None
    customers: Any = None
    features: list[str] = []


class Pricing(Strict):
    """The arguments of `tierwise.package`, and the study that gives its respondents."""

    study: Study
    features: Rows
    today: list[Tier] | None = None
    share: Any = None
    """Of the market, who buy today."""
    free_tier: bool = False
    tiers: Any = None
    min_price: Any = None
    max_price: Any = None
    price_ending: Any = None
    price_step: Any = None
    max_change: Any = None
    min_network: Any = None
    time_limit: Any = None


class PricingInputs(Strict):
    pricing: Pricing
    market: dict[str, Any]
