"""What a kind of demand tells the rest of Tierwise, and the register of the kinds.

A kind is one subclass of `Demand` and one entry in `KINDS`. The abstract methods are all that it must give. The others
have defaults that are right for any demand, and that a kind may replace with something faster or more telling.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, ClassVar, Literal, NamedTuple

import numpy as np

from tierwise.core.arrays import Floats, Ints
from tierwise.core.messages import Option, see
from tierwise.model.catalog import Catalog, rows_of
from tierwise.model.resting import Response, resting_size
from tierwise.model.sections.network import NO_NETWORK, Network
from tierwise.model.sections.rivals import Rival, rival_catalog

if TYPE_CHECKING:
    from tierwise.model.market import Market
    from tierwise.model.options import Options
    from tierwise.model.outcome import Outcome
    from tierwise.model.solution import Solution

KINDS: dict[str, "str | type[Demand]"] = {
    "valuation": "tierwise.demand.vertical.kind:Vertical",
    "respondents": "tierwise.demand.respondents.kind:Respondents",
}
"""Each kind under the market key that holds its section. One given by name is imported when a market first uses it."""

NOTHING = -1
"""A choice is a number: our product's place in its lineup, `NOTHING`, or below that a rival's product."""


def kind_of(key: str) -> type["Demand"]:
    kind = KINDS[key]
    return resolve_name(kind) if isinstance(kind, str) else kind


def rival_place(choice: int) -> int:
    """The place of a rival's product in `Outcome.rival_share`. The same sum turns a place into a choice."""
    return NOTHING - 1 - choice


class Offer(NamedTuple):
    """A lineup at its `price` column, in any order, and the network that customers expect of it."""

    lineup: Catalog
    expected: float


class Moves(NamedTuple):
    """The share of the market that makes each pair of choices. No pair is listed twice, and the shares add up to 1."""

    first: Ints
    second: Ints
    share: Floats

    @classmethod
    def from_table(cls, table: Floats, rivals: int) -> "Moves":
        """Rows are first choices and columns second ones: our products, then so many rivals', then nothing."""
        others = [*map(rival_place, range(rivals)), NOTHING]
        first, second = (np.array([*range(count - len(others)), *others]) for count in table.shape)
        rows, columns = np.nonzero(table)
        return cls(first[rows], second[columns], table[rows, columns])


Change = Callable[[Catalog, "Market", float], tuple[Catalog, "Market"]]
"""Multiplies one input by a factor. It may raise InputError."""


@dataclass(frozen=True)
class Input:
    """Something that the user had to guess."""

    key: str
    """As in the JSON and in a sweep, such as valuation.sigma."""
    label: str
    change: Change
    unit: Literal["money", "share", "number", "factor"] = "factor"
    """A factor stands for many numbers at once, such as a column, so a sweep gives multiples of them."""
    product: str | None = None
    """The name of the product that it belongs to."""


@dataclass(frozen=True)
class Buyers:
    """The chart of who buys what: a bar for each label, in a colour for each choice."""

    title: str
    x_title: str
    labels: list[str]
    heights: dict[int, Floats]
    """For each choice, a value for each label."""
    y_title: str | None = None
    """What the heights are; such bars stand side by side. None means shares of the market, which are stacked."""
    spans: Floats | None = None
    """For a histogram, the two ends of each bar, in two rows."""
    logarithmic: bool = False
    remarks: tuple[str, ...] = ()
    beyond: float = 0.0
    """The share of the market that lies past the last bar."""


class Demand(ABC):
    """The customers of one market. `demand_for` makes one for each `Market`, so making one must be cheap."""

    needs_quality: ClassVar[bool] = False
    """Whether all customers rank products alike, by a quality that every product must have, a rival's too."""
    is_table: ClassVar[bool] = False
    """Whether the section may be the path of a table. `parse` then gets a `Path`, and never text."""
    level_name: ClassVar[str] = "Unit cost"
    """What `level` measures."""
    key_notes: ClassVar[tuple[tuple[str, str], ...]] = ()
    """What the reader of a list of its keys must know, each a label and a sentence."""

    def __init__(
        self, section: Any, network: Network | None = None, hassle: float = 0.0, rivals: tuple[Rival, ...] = ()
    ) -> None:
        self.section, self.network, self.hassle, self.rivals = section, network or NO_NETWORK, hassle, rivals

    @property
    def has_network(self) -> bool:
        """Whether what customers would pay depends on how many others buy."""
        return self.network.strength > 0

    @property
    def start(self) -> float:
        """The size from which the network sets out. From 1 it comes to rest at the largest equilibrium."""
        return 1.0 if self.network.start is None or not self.has_network else self.network.start

    @cached_property
    def rival_products(self) -> Catalog:
        """Each rival's in turn, with their features spelled as in `features`."""
        return rival_catalog(self.rivals, self.features)

    # Reading

    @classmethod
    @abstractmethod
    def parse(cls, given: Any) -> Any:
        """The checked section. One that is checked already passes through. Raises `schema.problem` or InputError."""

    @classmethod
    def section_keys(cls, section: Mapping[str, Any] | None = None) -> Collection[str]:
        """The keys that can be set in a section like this one, or in any. A table has none."""
        return ()

    @classmethod
    def key_label(cls, key: str) -> str | None:
        """A key within the section in a manager's words, where its name will not do. "" is the section itself."""
        return None

    @classmethod
    def fingerprint(cls, given: Any) -> list[Floats] | None:
        """Numbers that tell a Python object, given as a section, from any other. None for one that it does not take."""
        return None

    @abstractmethod
    def to_dict(self) -> Any:
        """The section as a market file holds it."""

    @property
    def is_plain(self) -> bool:
        """Whether a file can hold the section."""
        return True

    def check_market(self) -> None:  # noqa: B027
        """Raise `schema.problem` if the section cannot go with this network or these rivals."""

    @property
    def features(self) -> tuple[str, ...]:
        """The columns to read into `Catalog.features`, where a catalog has them: yes or no, or an amount."""
        return ()

    def check_catalog(self, catalog: Catalog) -> list[str]:
        """Warnings on how a user's whole catalog fits these customers. Raises InputError where it cannot be used."""
        return []

    # Choice

    @abstractmethod
    def shares(self, lineup: Catalog, prices: Floats, expected: Floats) -> Floats:
        """Shares of the market, in a row for each expected network: of our products, and then of the rivals'.

        `prices` is one price list for all rows, or has a row for each. The lineup may be empty, and in any order.
        """

    @abstractmethod
    def joint_choices(self, first: Offer, second: Offer) -> Moves:
        """What the same people choose from each of two offers, the rivals' products and nothing.

        A person considers the same rivals both times, and has the same random taste for a product of the same name.
        """

    @abstractmethod
    def surplus(self, offer: Offer) -> float:
        """The mean over the market of what a lineup, which is not empty, adds to the utility of a person's best choice.

        Without it they would take a rival's product that they consider, or nothing. The mean may be infinite.
        """

    def switching(self, first: Offer, lineup: Catalog, prices: Floats, expected: Floats) -> Floats:
        """Joint choices among our own products, for many second offers at once: [offer, first choice, second choice].

        Each second offer is the lineup at a row of `prices`, where infinity means not on sale, and a network.
        """
        table = np.zeros((len(expected), len(first.lineup), len(lineup)))
        for row, (price, size) in enumerate(zip(prices, expected.tolist(), strict=True)):
            on_sale = np.flatnonzero(np.isfinite(price))
            old, new, share = self.joint_choices(first, Offer(lineup.take(on_sale, price[on_sale]), size))
            ours = (old > NOTHING) & (new > NOTHING)
            table[row, old[ours], on_sale[new[ours]]] = share[ours]
        return table

    def response(self, lineup: Catalog) -> Response:
        """The share that buys from us at the lineup's prices, against the network that people expect."""

        def buying(expected: Floats) -> Floats:
            ours: Floats = self.shares(lineup, lineup.prices, expected)[:, : len(lineup)].sum(axis=1)
            return np.minimum(ours, 1.0)

        return Response(buying)

    def at_rest(self, lineup: Catalog) -> tuple[Floats, float, Floats]:
        """Our products' shares, our network and the rival products' shares, once the network has come to rest."""
        expected = resting_size(self.response(lineup).buying, self.start) if self.has_network and len(lineup) else 0.0
        ours, theirs = np.split(self.shares(lineup, lineup.prices, np.array([expected]))[0], [len(lineup)])
        return ours, min(float(ours.sum()), 1.0), theirs

    def in_order(self, lineup: Catalog) -> Catalog:
        """From the entry product up."""
        return lineup.take(np.lexsort((rows_of(lineup), lineup.prices)))

    # Solving

    @abstractmethod
    def solve(self, catalog: Catalog, market: "Market", options: "Options", clock: Any, enough: float) -> "Solution":
        """The best lineup under the rules, with its figures from `outcome`. Raises InputError and InfeasibleError.

        The options are settled, the catalog's bounds hold `max_change`, and `clock` is a `search.clock.Clock`. Where
        proof is slow, a lineup that earns more than `enough` may come back with a gap.
        """

    def promise(self, catalog: Catalog, result: "Outcome", options: "Options") -> Floats:
        """Ranks a large catalog's products by how nearly they belong in the lineup. The figures are never shown."""
        return self.level(catalog) - catalog.cost

    # Inputs, warnings, reasons and charts

    def inputs(self, result: "Outcome | None" = None) -> Iterator[Input]:
        """Its own, without size, costs, hassle, the network and rivals. `result` adds those of its products."""
        yield from ()

    def without_network(self) -> Any:
        """The section as it is with no users, or None if there is no such thing."""
        return self.section

    def warnings(self, catalog: Catalog, result: "Outcome") -> list[str]:
        """On an answer."""
        return []

    def assumptions(self, result: "Outcome") -> tuple[str, str]:
        """In sentences: who the customers are, and how they choose."""
        return "As the market gives them.", "Each customer buys one product, or nothing."

    def why_unproven(self, options: "Options") -> str:
        """The status of an answer that has no bound."""
        words = "Not proven optimal, and there is no bound on what another lineup could earn."
        if options.free_prices:
            words += " Prices on a short ladder can be proven best" + see(Option("price_step")) + "."
        return words

    @property
    def why_no_proof(self) -> str:
        """For the footnote on a reason whose search gave none."""
        return "The search ran out of time or ended without a proof."

    def ranks(self, lineup: Catalog) -> Floats | None:
        """How good each product is to every customer. None where they rank products differently."""
        return None

    def level(self, catalog: Catalog) -> Floats:
        """One number for how good each product is, for the chart of the catalog. It also serves `rival_products`."""
        return catalog.cost

    def buyers(self, result: "Outcome") -> Buyers | None:
        """None leaves it at a bar for each product."""
        return None

    def buyers_range(self, result: "Outcome", product: int) -> tuple[float, float | None] | None:
        """The least and the most that a product's buyers would pay, as `range_note` says. None is no most."""
        return None

    @property
    def range_note(self) -> str:
        return "For that product."

    def sizes_by_price(self, result: "Outcome", product: int) -> Callable[[Floats], Floats] | None:
        """The network at many prices of one product, where that is quicker than an outcome for each."""
        return None
