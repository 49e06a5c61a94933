"""What is said about a market of respondents: warnings, assumptions, and the chart of what buyers value."""

import numpy as np

from tierwise.core.arrays import Floats
from tierwise.core.messages import Message
from tierwise.demand.respondents.choice import Audience
from tierwise.demand.respondents.table import People, spelling
from tierwise.errors import InputError
from tierwise.model.catalog import Catalog
from tierwise.model.demand import NOTHING, Buyers, rival_place
from tierwise.model.ladder import Ladder
from tierwise.model.market import keys_of
from tierwise.model.outcome import Outcome
from tierwise.tables.cells import texts, yes_or_no
from tierwise.tables.problems import listed

LEAST_SAMPLE = 20
"""Fewer people than this are taken to be segments that describe the whole market, and not a sample of it."""
SAFER_PRICE = "safer_price"
"""The column that `package` adds to tiers at a tipping point."""
_FEW_BUYERS, _LARGE_PART = 3, 0.25
"""A product with so few buyers in a sample, and at least this part of the revenue, rests on them."""
_ALIKE = 0.5
"""Two products look alike if their worths differ, from person to person, by less than this part of the noise."""
_MOST_BARS, _MOST_COMPARED = 12, 30


def mismatches(people: People, catalog: Catalog, rivals: Catalog) -> list[str]:
    """On the columns of either table that match nothing in the other. Raises InputError if nothing matches at all."""
    if not len(catalog):
        return []
    ours = {*map(spelling, catalog.features), *(spelling(catalog.name(at)) for at in range(len(catalog)))}
    theirs = {spelling(name) for name in (*map(rivals.name, range(len(rivals))), *_present(rivals))}
    unused = [header for header in people.worths if spelling(header) not in ours | theirs]
    if unused and not ours.intersection(map(spelling, people.worths)):
        raise InputError(
            Message(
                "no-matching-worths",
                "none of the columns {columns} is a product or a feature in {catalog}.",
                "Give the catalog a column for each feature, with yes or no, or name these after its products.",
                at=people.source,
                columns=listed(unused),
                catalog=catalog.source,
            )
        )
    notes: list[str] = []
    if unused:
        fault = "{columns} matched no product or feature in {catalog}, and played no part."
        notes.append(Message("unused-worths", fault, at=people.source, columns=listed(unused), catalog=catalog.source))
    unvalued = [
        header
        for header, cells in catalog.extra.items()
        if not people.header(header) and _is_feature(header, texts(cells))
    ]
    if catalog.has_quality and not people.header("quality"):
        unvalued.append("quality")
    if unvalued:
        fault = "{columns} matched no column of {people}, so nobody values that."
        notes.append(
            Message("unvalued-features", fault, at=catalog.source, columns=listed(unvalued), people=people.source)
        )
    for products in (catalog, rivals):
        described = np.any([np.zeros(len(products)), *products.features.values()], axis=0)
        bare = [products.name(at) for at in np.flatnonzero(~described).tolist() if not people.header(products.name(at))]
        if bare and (people.base is None or not _present(products)) and people.worths:
            fault = "{names} had no feature, and no column in {people}, and so no worth beyond any in 'base'."
            notes.append(Message("bare-products", fault, at=products.source, names=listed(bare), people=people.source))
    return notes


def _present(catalog: Catalog) -> list[str]:
    """The features that some product has."""
    return [feature for feature, amounts in catalog.features.items() if amounts.any()]


def _is_feature(header: str, cells: list[str]) -> bool:
    """Whether a column holds only yes, no and numbers. A count of today's customers is none, nor is a safer price."""
    filled = set(cells) - {""}
    amounts = all(
        yes_or_no(cell) is not None or cell.lstrip("-").replace(".", "").replace(",", "").isdigit() for cell in filled
    )
    return bool(filled) and amounts and "customers" not in header.casefold() and header != SAFER_PRICE


def few_buyers(people: People, audience: Audience, chances: Floats, result: Outcome) -> list[str]:
    """On the products whose sales rest on a handful of a sample."""
    notes = []
    for product in np.flatnonzero(
        result.share * result.price * result.market.size > _LARGE_PART * max(result.revenue, 0)
    ):
        by_person = np.bincount(people.persons[audience.row], chances[product] * audience.weight)
        buyers = round(by_person.sum() ** 2 / (by_person @ by_person))  # Kish's effective number
        if people.count >= LEAST_SAMPLE and buyers <= _FEW_BUYERS:
            notes.append(
                f"The sales of {result.lineup.name(int(product))} rest on about {buyers} of the {people.count:,} "
                "respondents. Check their answers before you trust its price."
            )
    return notes


def outside_range(result: Outcome) -> list[str]:
    """On the prices that lie outside those that the respondents saw."""
    if (shown := keys_of(result.market).price_range) is None:
        return []
    beyond = np.flatnonzero((result.price < shown[0] * (1 - 1e-9)) | (result.price > shown[1] * (1 + 1e-9)))
    if not len(beyond):
        return []
    fault = "The respondents saw prices from {low:g} to {high:g}. The sales of {names}, outside those, are a guess."
    names = listed(map(result.lineup.name, beyond.tolist()))
    return [Message("outside-price-range", fault, low=shown[0], high=shown[1], names=names)]


def held_by_range(result: Outcome, cap: float | None, ladder: Ladder, rule: str) -> list[str]:
    """On the prices that stop at a `cap` which the user did not set. `rule` is how they can set their own."""
    if cap is None or not len(held := np.flatnonzero(np.isclose(result.price, ladder.down(np.array(cap)), rtol=1e-6))):
        return []
    fault = "The price of {names} stops at {cap:g}, the highest that the respondents saw."
    remedy = "More may pay, but the study cannot show it. To allow more, set {rule}."
    return [
        Message(
            "held-by-price-range",
            fault,
            remedy,
            names=listed(map(result.lineup.name, held.tolist())),
            cap=cap,
            rule=rule,
        )
    ]


def are_alike(audience: Audience, one: Floats, other: Floats) -> bool:
    """Whether two products' worths are, to the average person, much closer together than that person's noise."""
    noisy = audience.noise > 0
    apart = np.where(noisy, np.abs(one - other) / np.where(noisy, audience.noise, 1.0), np.inf)
    return bool(np.minimum(apart, 2 * _ALIKE) @ audience.weight < _ALIKE)


def look_alikes(audience: Audience, worth: Floats, result: Outcome) -> list[str]:
    """On the first pair of products that logit takes for two chances to buy, though they are nearly the same."""
    selling = np.flatnonzero(result.share > 1e-3 * result.network_size)[:_MOST_COMPARED]
    for place, one in enumerate(selling):
        for other in selling[place + 1 :]:
            if are_alike(audience, worth[one], worth[other]):
                return [
                    f"{result.lineup.name(int(one))} and {result.lineup.name(int(other))} are nearly the same to these "
                    "respondents. The logit rule counts them as two chances to buy, so part of their share is not real."
                ]
    return []


def assumptions(people: People) -> tuple[str, str]:
    """Who the customers are, and how they choose."""
    rows = f" in {len(people):,} rows" if len(people) > people.count else ""
    weights = "Each counts the same." if people.weight is None else "Each counts by their weight."
    who = f"{people.count:,} respondents{rows} stand for the whole market, each with their own worths. {weights}"
    if people.count >= LEAST_SAMPLE:
        who += " Prices that are tuned to a sample earn less among other people."
    if people.is_noisy:
        return who, "Each buys one product or nothing, by the logit rule: the better the deal, the likelier."
    return who, "Each buys the one product that is the best deal for them, or nothing if none is worth its price."


def valued(people: People, lineup: Catalog) -> list[str]:
    """The columns that bear on a lineup, with the most worth first."""
    amounts = {people.header(lineup.name(at)): 1.0 for at in range(len(lineup))}
    amounts |= {people.header(name): float(np.abs(lineup.features[name]).max()) for name in _present(lineup)}
    stakes = {name: most * float(np.abs(people.worths[name]) @ people.shares) for name, most in amounts.items() if name}
    return sorted(stakes, key=lambda name: -stakes[name])


def what_buyers_value(people: People, audience: Audience, chances: Floats, lineup: Catalog) -> Buyers:
    """The average worth of each feature among the customers of each product, ours or a rival's, and of none."""
    columns = valued(people, lineup)
    worths = {name: people.worths[name][audience.row] for name in columns[:_MOST_BARS]}
    for name, amounts in lineup.features.items():
        if name in worths and not np.isin(amounts, (0, 1)).all():
            worths[f"{name} ({amounts.max():g})"] = worths.pop(name) * amounts.max()
    if people.base is not None:
        worths["Base"] = people.base[audience.row]
    elsewhere = audience.other_chances * (1 - chances.sum(axis=0))
    choices = [*range(len(chances)), *map(rival_place, range(len(elsewhere) - 1)), NOTHING]
    groups = dict(zip(choices, np.vstack([chances, elsewhere]) * audience.weight, strict=True))
    table = np.reshape(list(worths.values()), (len(worths), len(audience)))
    heights = {choice: table @ weight / weight.sum() for choice, weight in groups.items() if weight.sum() > 1e-9}
    remarks = (
        (f"These are the {_MOST_BARS} of {len(columns)} that are worth most.",) if len(columns) > _MOST_BARS else ()
    )
    return Buyers("What each product's customers value", "", list(worths), heights, "Average worth", remarks=remarks)
