"""Catch a table of prices and answers whose rows are not what they seem: one person's answers to one offer each."""

import re

import numpy as np

from tierwise.core.arrays import Flags, Floats, Ints
from tierwise.core.messages import Aside, Command
from tierwise.surveys.reading.fields import no_column, refusal
from tierwise.surveys.reading.recognition.columns import ENOUGH
from tierwise.tables.cells import labels_of
from tierwise.tables.fields import plain
from tierwise.tables.read import Table

MOST_TRIED = 30
_OFFER = re.compile(r"(?:alt|alternative|option|concept|profile|card)(?: (?:id|no|nr|number))?")
_CHOSE = re.compile(r"\b(?:chosen|choice|selected|picked|gewahlt|wahl|choisi|choix|elegid[oa]|scelt[oa]|gekozen)\b")
_FEWEST_PEOPLE = 5
_OUT_OF_ORDER = 0.15
"""Among choices, a dearer offer wins in at least this share of the sets. If only the price differed, none would."""


def refuse_choice_tasks(table: Table, unit: Ints, price: Floats, yes: Flags) -> None:
    """Raise if the rows come in sets of which one was chosen. The others were then not refused, only outdone."""
    answer = table.found.get("answer", table.found.get("yes", 0))
    others = table.others()[:MOST_TRIED]
    offers = [at for at in others if _OFFER.fullmatch(plain(table.headers[at])) and len(set(table.strings(at))) > 1]
    labelled = bool(offers) and _CHOSE.search(plain(table.headers[answer])) is not None
    if labelled or any(_is_choice_among(task, price, yes) for task in _possible_tasks(table, unit, others)):
        raise refusal(
            table,
            f"column {table.listed([answer])} marks one choice among several offers, as in a conjoint study. An offer"
            " that was not chosen may still have been worth its price, so these are not answers of yes and no."
            + Aside(
                " Read it with {}.",
                Command("fit", "--layout choices"),
                otherwise=" The command line reads such studies.",
            ),
        )


def _possible_tasks(table: Table, unit: Ints, others: list[int]) -> list[Ints]:
    columns = [labels_of(table.strings(at)).codes for at in others]
    if "respondent" in table:
        return [unit, *(within(unit, column) for column in columns)]
    return [*columns, *(within(first, column) for first in columns[:3] for column in columns[:ENOUGH])]


def within(groups: Ints, codes: Ints) -> Ints:
    """A number from 0 for each pair of a group and a code, in their order."""
    return np.unique(groups * len(codes) + codes, return_inverse=True)[1]


def _is_choice_among(task: Ints, price: Floats, yes: Flags) -> bool:
    sizes, chosen = np.bincount(task), np.bincount(task, yes)
    if len(sizes) < ENOUGH or sizes.min() < 2 or chosen.max() > 1:
        return False
    cheapest = np.full(len(sizes), np.inf)
    np.fmin.at(cheapest, task, price)
    return bool((price[yes] > cheapest[task[yes]]).sum() > max(_OUT_OF_ORDER * len(sizes), 2))


def refuse_unnamed_respondents(table: Table, price: Floats) -> None:
    """Raise if a column looks like the respondent: its values repeat, but never at one price."""
    if "respondent" in table.chosen or "count" in table:
        return
    for position in table.others()[:MOST_TRIED]:
        person = labels_of(table.strings(position)).codes
        sizes = np.bincount(person)
        once_each = len(set(zip(person.tolist(), price.tolist(), strict=True))) == len(table)
        if once_each and len(sizes) >= _FEWEST_PEOPLE and np.median(sizes) >= 2:
            raise refusal(
                table,
                f"column {table.listed([position])} seems to tell {len(sizes):,} people apart, who each"
                " answered at several prices. If so, add "
                + table.flag("respondent", position)
                + f". If each of the {len(table):,} rows is a different person, add "
                + no_column("respondent"),
            )
