"""What the kinds of conjoint study share: their columns, their attributes, and the utilities that they come down to."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from tierwise.core.arrays import Floats
from tierwise.core.messages import Option
from tierwise.demand.respondents import table as respondents
from tierwise.surveys.estimation.study import ColumnRead, Findings
from tierwise.surveys.reading.fields import SurveyOptions
from tierwise.surveys.reading.recognition.platforms import subheaders
from tierwise.tables.cells import cell_text
from tierwise.tables.fields import Fields, plain
from tierwise.tables.read import Table


def _headers(text: str) -> tuple[str, ...]:
    return tuple(text.split(", "))


FIELDS = Fields(
    "the study",
    {
        "respondent": _headers(
            "respondent id, resp id, resp, sys RespNum, response id, participant, participant id, person, person id,"
            " subject, individual, case id, respondent number, panel id, user id, customer id, teilnehmer, id"
        ),
        "task": _headers(
            "task id, task number, choice task, choice set, set, question, ques, qes, qID, scenario, situation, screen,"
            " set id, choice set id, choice id, chid, obs id, obsnum, obs, aufgabe"
        ),
        "option": _headers("alt, alt id, alternative, alternative id, concept, option id, position, profile, card"),
        "chosen": _headers("choice, selected, picked, is chosen, chose, response, answer, y, gewählt, wahl, choix"),
        "price": _headers("monthly price, price shown, fee, monthly fee, preis, prix, precio, prezzo, preço, prijs"),
        "no_choice": _headers(
            "none utility, none option, none of these, none of the above, is none, no buy, no purchase,"
            " opt out, outside good, outside option, outside, asc none, none asc"
        ),
        "weight": _headers("weights, respondent weight, sample weight, sampling weight, survey weight"),
    },
    (("respondent", "chosen"), ("respondent", "no_choice"), ("respondent", "price"), ()),
    labels=("respondent", "task", "option", "chosen", "price", "no_choice", "weight"),
    subheaders=subheaders,
)
"""All are labels, so that of two headers for one field the likelier is taken, and the other may be an attribute.
A bare "None" is no field's header, since it may also be the name of several levels."""

PRICE_LEVELS = Option("price_levels", typed="--price-levels PRICES")
_SEPARATORS = " _-.:|=(["


@dataclass(frozen=True)
class Attribute:
    """Several levels of which a product has one, a feature that it has or lacks, or an amount."""

    name: str
    columns: tuple[str, ...]
    """In the table of respondents: one for each level, or else just one."""
    amounts: tuple[float, ...] = ()
    """Of an amount, some that were shown, rising. Its column is the worth of one unit."""
    zero: Literal["least", "last", "mean"] = "least"
    """Which level is worth 0: the least valued, or the one that the study's own coding implies."""

    @property
    def has_levels(self) -> bool:
        return len(self.columns) > 1


def spans(attributes: list[Attribute]) -> Iterator[tuple[Attribute, slice]]:
    """Each attribute with the places of its columns among those of all."""
    start = 0
    for attribute in attributes:
        yield attribute, slice(start, start := start + len(attribute.columns))


def shared_stem(headers: list[str]) -> str:
    """The whole words with which they all begin, less a last word for "level"."""
    ends = [at for at, char in enumerate(headers[0]) if char in _SEPARATORS]
    stems = [headers[0][:end] for end in ends if all(one.startswith(headers[0][: end + 1]) for one in headers)]
    return re.sub(r"(?i)\W+level$", "", stems[-1]).rstrip(_SEPARATORS) if stems else ""


def group_name(headers: list[str]) -> str:
    """For an attribute that the table knows only by its levels."""
    return shared_stem(headers) or "/".join(headers if len(headers) <= 4 else [*headers[:3], "…"])


def told_apart(attributes: list[Attribute]) -> list[Attribute]:
    """With names that differ from each other, and from the columns that every table of respondents may have."""
    names = Counter(attribute.name for attribute in attributes)
    columns = Counter(respondents.spelling(column) for attribute in attributes for column in attribute.columns)
    result = []
    for number, attribute in enumerate(attributes, 1):
        name = attribute.name if names[attribute.name] == 1 else f"{attribute.name} {number}"
        own = attribute.columns
        if any(columns[respondents.spelling(one)] > 1 or respondents.FIELDS.meaning(one) for one in own):
            own = tuple(f"{name}: {one}" for one in own) if attribute.has_levels else (f"{name} feature",)
        result.append(replace(attribute, name=name if attribute.has_levels else own[0], columns=own))
    return result


class Prices(NamedTuple):
    """Of those that the study showed."""

    low: float
    mean: float
    high: float

    @classmethod
    def of(cls, shown: Floats) -> "Prices":
        return cls(float(shown.min()), float(shown.mean()), float(shown.max()))


def price_levels(table: Table, told: SurveyOptions, count: int, cause: str) -> Floats:
    """The amounts of so many price levels, which the table does not give for this `cause`."""
    if told.price_levels is None or len(told.price_levels) != count:
        given = f" {len(told.price_levels)} were given." if told.price_levels else ""
        raise table.error(
            "price-levels-needed",
            "{cause}, so the amounts are unknown.",
            "Give the {count} prices that were shown, in that order and parted by commas, with {option}.{given}",
            cause=cause,
            count=count,
            option=PRICE_LEVELS,
            given=given,
        )
    return np.array(told.price_levels)


def weights(table: Table, roles: dict[int, str]) -> Floats:
    """By row."""
    if "weight" not in roles.values():
        return np.ones(len(table))
    weight = table.numbers("weight")
    table.reject("weight", weight < 0, "must be 0 or more")
    table.reject("weight", (weight == 0) & (not weight.any()), "must be above 0 for somebody")
    return weight


def headed_none(table: Table) -> list[int]:
    """The columns that may stand for buying nothing, the likeliest last."""
    bare = [at for at in table.others() if plain(table.headers[at]) == "none"]
    return [*bare, table.found["no_choice"]] if "no_choice" in table else bare


def level_name(attribute: str, level: object) -> str:
    return f"{attribute}: {cell_text(level)}"


def account(table: Table, roles: dict[int, str], findings: Findings) -> None:
    """Note the part that each column played, by position."""
    table.check()
    findings.columns = [ColumnRead(table.number(at), table.headers[at], roles[at]) for at in sorted(roles)]
    findings.warnings[:0] = table.notes
    if unused := [at for at in range(len(table.headers)) if at not in roles]:
        findings.assumptions.append(f"Columns not used: {table.listed(unused)}.")


def require_level(has_none: bool, findings: Findings, told: SurveyOptions) -> None:
    if not has_none and told.share is None and told.current is None:
        raise findings.error(
            "share-needed",
            "the study had no “none”, so it cannot show who would not buy, and any price would be a guess.",
            "Give the share of the market that buys today, as in {share}. If there was a “none”, mark its rows in"
            " a column of that name.",
            share=Option("share", 0.2),
        )


@dataclass(frozen=True, eq=False)
class Utilities:
    """Each person's utility is `constant + values @ product - sensitivity * price`. Arrays are by draw and person."""

    attributes: list[Attribute]
    ids: list[str] | None
    weight: Floats
    """By person."""
    values: Floats
    """With a last axis for the attributes' columns."""
    sensitivity: Floats
    constant: Floats | None
    """None where the study had no "none"."""
    average: Floats
    """The average product shown, by column."""
    prices: Prices | None
    is_logit: bool = True
    """Whether the utilities are on the logit's scale, which tells how loosely people follow the best deal."""

    @property
    def columns(self) -> list[str]:
        return [column for attribute in self.attributes for column in attribute.columns]
