"""Read raw choices: a row for each option shown, with its person, task, attributes, price and whether it was chosen."""

import re
from dataclasses import dataclass

import numpy as np

from tierwise.core.arrays import Flags, Floats, Ints
from tierwise.core.messages import Option
from tierwise.errors import InputError
from tierwise.surveys.conjoint.coding import Coded, are_codes, coded_attributes
from tierwise.surveys.conjoint.study import account, headed_none, price_levels, weights
from tierwise.surveys.estimation.study import Findings
from tierwise.surveys.reading.cells.words import is_no_answer
from tierwise.surveys.reading.fields import SurveyOptions
from tierwise.surveys.reading.recognition.long_tables import MOST_TRIED, within
from tierwise.surveys.reading.recognition.platforms import is_bookkeeping, is_identifier
from tierwise.tables.cells import labels_of, yes_or_no
from tierwise.tables.fields import plain
from tierwise.tables.read import Table

_NONE = re.compile(
    r"none(?: of .*)?|neither|no ?(?:choice|buy|purchase)|opt ?out|outside(?: \w+)?|.*\bwould ?n.*|kein\w*"
)
_NEEDED = {
    "respondent": "whose choice each row is",
    "chosen": "which option was chosen",
    "price": "each option's price",
}
_MOSTLY = 0.9
_SOME_DECLINE = 0.02
"""Where fewer tasks than this have no choice, they were skipped, and do not show that "none" was on offer."""


@dataclass(frozen=True, eq=False)
class Choices:
    """The tasks that were answered. Each has its products, and maybe "none", which has no row here."""

    ids: list[str]
    weight: Floats
    """By person."""
    person: Ints
    """By task. A person's tasks are together, in the order in which they were asked."""
    offers_none: Flags
    """By task."""
    task: Ints
    """By product, rising. So are the rest."""
    chosen: Flags
    price: Floats
    attributes: list[Coded]


def holds_choices(table: Table) -> bool:
    """Whether people have several sets of rows, and chose at most one from nearly every set."""
    if "chosen" not in table or not len(table):
        return False
    person = _numbered(table, "respondent") if "respondent" in table else np.zeros(len(table), dtype=np.intp)
    if (task := _tasks(table, person, {})) is None:
        return False
    picks = np.bincount(task, _chosen(table, task)[0])
    are_sets = np.median(np.bincount(task)) > 1 and task.max() > person.max()
    return bool(are_sets and picks.any() and (picks <= 1).mean() > _MOSTLY)


def read_choices(table: Table, findings: Findings, told: SurveyOptions) -> Choices:
    for field in _NEEDED:
        if field not in table:
            raise _lacking(table, field)
    table.reject("respondent", table.empty("respondent"), "must name the respondent")
    person = _numbered(table, "respondent")
    roles = {at: name for name, at in table.found.items()} | dict.fromkeys(headed_none(table)[-1:], "none")
    if (task := _tasks(table, person, roles)) is None:
        raise _lacking(table, "task")
    chosen, blank = _chosen(table, task)
    candidates = _varying(table, _candidates(table, person, roles), task, np.ones(len(table), dtype=bool))
    is_none, declined = _none(table, task, candidates)
    if is_none.all():
        raise findings.error("no-products", "every row is marked as “none”.", "Check that column.")
    price = _prices(table, told, is_none)
    candidates = _varying(table, candidates, task, ~is_none)

    usable, offers_none, declined = _answered(table, findings, task, chosen, blank, is_none, declined)
    products = ~is_none & usable[task]
    attributes = coded_attributes(table, candidates, products)
    roles |= {at: "attribute" for one in attributes for at in one.positions}
    first_rows = np.unique(task, return_index=True)[1][usable]
    people, firsts, owner = np.unique(person[first_rows], return_index=True, return_inverse=True)
    findings.left_out["missing"] = int(person.max()) + 1 - len(people)
    weight = weights(table, roles)[first_rows[firsts]]
    account(table, roles, findings)
    order = np.argsort(task[products], kind="stable")
    return Choices(
        ids=table.text("respondent")[first_rows[firsts]].tolist(),
        weight=weight,
        person=owner,
        offers_none=offers_none[usable],
        task=(np.cumsum(usable) - 1)[task[products]][order],
        chosen=(chosen & ~declined[task])[products][order],
        price=price[products][order],
        attributes=[one._replace(shown=one.shown[order]) for one in attributes],
    )


def _lacking(table: Table, field: str) -> InputError:
    return table.error(
        "missing-column",
        "it is read as the choices of a conjoint study, but no column is known to say {what}.",
        "Name it with {option}. The columns are {columns}.",
        what=_NEEDED.get(field, "which rows were shown together"),
        option=Option("column", f"{field}=HEADER"),
        columns=table.listed(range(len(table.headers))),
    )


def _numbered(table: Table, column: str | int) -> Ints:
    """The distinct cells as 0, 1, 2: by size if they are numbers, and otherwise as they first appear."""
    first_seen = labels_of(table.strings(column)).codes
    sizes = table.glance(column)[np.unique(first_seen, return_index=True)[1]]
    return np.argsort(np.argsort(sizes, kind="stable"))[first_seen]


def _varies(cells: np.ndarray, groups: Ints) -> bool:
    firsts, group = np.unique(groups, return_index=True, return_inverse=True)[1:]
    return bool((cells != cells[firsts][group]).any())


def _task_column(table: Table, person: Ints) -> int | None:
    """The column that puts the rows into sets of which one was chosen, whatever its header."""
    chosen = table.labels("chosen").each(yes_or_no)
    for at in table.others()[:MOST_TRIED]:
        task = within(person, _numbered(table, at))
        if np.bincount(task).min() > 1 and np.bincount(task, chosen).max() == 1:
            return at
    return None


def _tasks(table: Table, person: Ints, roles: dict[int, str]) -> Ints | None:
    """Each row's task, numbered through all the people."""
    at = table.found["task"] if "task" in table else _task_column(table, person)
    if at is not None:
        roles[at] = "task"
        table.reject(at, table.empty(at), "must name the task")
        return within(person, _numbered(table, at))
    if "option" not in table:
        return None
    option = _numbered(table, "option")
    begins = np.append(True, (np.diff(option) <= 0) | (np.diff(person) != 0))
    return within(person, np.cumsum(begins) - 1)


def _chosen(table: Table, task: Ints) -> tuple[Flags, Flags]:
    """The rows that were chosen, and those with no answer. A task's rows are marked, or name the option chosen."""
    marks = table.labels("chosen")
    blank = marks.each(is_no_answer)
    unclear = ~blank & marks.each(lambda cell: yes_or_no(cell) is None)
    if "option" in table and unclear.mean() > 1 - _MOSTLY:
        cells, options = (table.labels(field).each(str.casefold, object) for field in ("chosen", "option"))
        named, given = np.full(task.max() + 1, "", dtype=object), ~blank & (cells != "0")
        named[task[given]] = cells[given]
        rule = "must be yes or no, or name the same option throughout a task"
        table.reject("chosen", given & (cells != named[task]), rule)
        return (options == named[task]) & (named[task] != ""), blank
    table.reject("chosen", unclear, "must be yes or no, 1 or 0, or the option that was chosen")
    return marks.each(yes_or_no), blank


def _candidates(table: Table, person: Ints, roles: dict[int, str]) -> list[int]:
    """The columns that may describe the options. Labels such as Basic and Pro do, and so may a product's weight."""
    if "option" in table and not table.is_numeric("option"):
        del roles[table.found["option"]]
    if "weight" in table and _varies(table.text("weight"), person):
        del roles[table.found["weight"]]
    return [
        at
        for at, header in enumerate(table.headers)
        if at not in roles and _varies(table.text(at), person)
        if not (is_identifier(header) or is_bookkeeping(header) or (np.diff(table.glance(at)) == 1).all())
    ]


def _varying(table: Table, columns: list[int], task: Ints, rows: Flags) -> list[int]:
    """Where a task has several of these rows, a column that never differs among them describes only the task."""
    if np.bincount(task, rows).max() < 2:
        return columns
    return [at for at in columns if _varies(table.text(at)[rows], task[rows])]


def _none(table: Table, task: Ints, candidates: list[int]) -> tuple[Flags, Flags]:
    """The rows that stand for buying nothing, and the tasks in which a flag says that people did so."""
    declined, is_none = np.zeros(task.max() + 1, dtype=bool), np.zeros(len(table), dtype=bool)
    if flagged := headed_none(table)[-1:]:
        flag = table.flags(flagged[0])
        if _varies(flag, task):
            return flag, declined
        declined = np.bincount(task, flag) > 0
    free = np.nan_to_num(table.glance("price")) == 0
    if "option" in table:
        is_none = table.labels("option").each(lambda cell: _NONE.fullmatch(plain(cell)))
    described = np.zeros(len(table), dtype=bool)
    for at in {*candidates} - {table.found.get("option")}:
        described |= ~table.labels(at).each(_says_nothing)
    empty = free & ~described
    # A free plan with no features looks the same, but is not in nearly every task.
    in_every_task = (np.bincount(task, empty) > 0).mean() > _MOSTLY
    return is_none | (empty if in_every_task else empty & np.isnan(table.glance("price"))), declined


def _says_nothing(cell: str) -> bool:
    return bool(_NONE.fullmatch(plain(cell))) or is_no_answer(cell) or yes_or_no(cell) is False


def _answered(
    table: Table, findings: Findings, task: Ints, chosen: Flags, blank: Flags, is_none: Flags, declined: Flags
) -> tuple[Flags, Flags, Flags]:
    """The tasks that can be used, those that offered "none", and those in which it was chosen without a row."""
    picks, offers_none = np.bincount(task, chosen), np.bincount(task, is_none) > 0
    several = "must mark one option in each task (if these rows are different tasks, name their column with "
    table.reject("chosen", chosen & (picks[task] > 1), several + Option("column", "task=HEADER") + ")")
    table.check()
    silent = (picks == 0) & ~declined
    # Where options that lost are marked as such, a task that is all blank was skipped.
    refused = silent if blank[~chosen].all() else silent & (np.bincount(task, ~blank) > 0)
    if not offers_none.any() and not declined.any() and refused.mean() >= _SOME_DECLINE:
        declined, silent = refused, silent & ~refused
        findings.assumptions.append(
            f"In the {declined.sum():,} tasks in which no option is marked, people chose to buy none. If they skipped"
            " those tasks, remove them."
        )
    offers_none |= declined.any()
    usable = ~silent & (np.bincount(task, ~is_none) + offers_none > 1)
    if not usable.any():
        raise findings.error("no-choices", "no task has a choice between two options.", "Check its columns.")
    if not usable.all():
        findings.warnings.append(f"Left out {(~usable).sum():,} of {len(usable):,} tasks, with no choice made.")
    return usable, offers_none, declined


def _prices(table: Table, told: SurveyOptions, is_none: Flags) -> Floats:
    cells = [None if none else cell for cell, none in zip(table.raw("price"), is_none.tolist(), strict=True)]
    cells = [0 if isinstance(cell, str) and plain(cell) == "free" else cell for cell in cells]
    price = table.rewritten("price", cells, np.arange(len(table))).numbers("price", empty=True)
    table.check()
    table.reject("price", np.isnan(price) & ~is_none, "must give this option's price")
    table.reject("price", (price < 0) | (price > 1e15), "must be a price of 0 or more, as it was shown")
    table.check()
    levels = np.unique(price[~is_none])
    if are_codes(levels) or told.price_levels:
        cause = f"column {table.listed([table.found['price']])} may number the price levels from 1 to {len(levels)}"
        return price_levels(table, told, len(levels), cause)[np.searchsorted(levels, np.nan_to_num(price))]
    return price
