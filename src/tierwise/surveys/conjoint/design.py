"""The design of a choice study as the logit takes it, and what that design cannot tell."""

from dataclasses import replace
from itertools import combinations

import numpy as np

from tierwise.core.arrays import Floats
from tierwise.core.messages import Option, see
from tierwise.surveys.conjoint.choices import Choices
from tierwise.surveys.conjoint.coding import FEW_AMOUNTS, SURELY_MET, as_levels
from tierwise.surveys.conjoint.logit import Tasks, pooled_logit
from tierwise.surveys.conjoint.study import Attribute
from tierwise.surveys.estimation.study import Findings
from tierwise.tables.problems import listed

MOST_PARAMETERS, MOST_CELLS = 80, 30_000_000
"""Cells are people times tasks times options times parameters. Time and memory grow with them."""
CONSTANT = 2.0
"""People differ more in whether they buy at all than over any one attribute, and the prior should expect that."""
_ENTANGLED = 0.95
"""The share of an attribute's variance that the others explain: a variance inflation factor of 20."""
_CURVED = 1e-3
"""The p-value at which an amount's worth is no longer taken for a straight line."""
_FEWEST_PEOPLE = 10


def basis_of(attribute: Attribute) -> Floats:
    """From its parameters to its columns. Helmert's contrasts treat all levels alike, and an amount spans 1."""
    from scipy.linalg import helmert

    if attribute.has_levels:
        return np.asarray(helmert(len(attribute.columns)).T)
    return np.array([[1 / np.ptp(attribute.amounts) if attribute.amounts else 1.0]])


def _design(choices: Choices) -> Floats:
    """For each product: the attributes about their means, a constant if "none" was offered, and then the price."""
    columns = [(one.shown - one.shown.mean(axis=0)) @ basis_of(one.attribute) for one in choices.attributes]
    if choices.offers_none.any():
        columns.append(np.full(len(choices.price), CONSTANT))
    return np.column_stack([*columns, (choices.price - choices.price.min()) / np.ptp(choices.price)])


def tasks_of(choices: Choices) -> Tasks:
    design, nones = _design(choices), np.flatnonzero(choices.offers_none)
    winners = np.zeros((len(choices.person), design.shape[1]))
    winners[choices.task[choices.chosen]] = design[choices.chosen]
    bought = np.intersect1d(nones, choices.task[choices.chosen])
    task = np.append(choices.task[~choices.chosen], bought)
    losers = np.vstack([design[~choices.chosen], np.zeros((len(bought), design.shape[1]))]) - winners[task]
    order = np.argsort(task, kind="stable")
    task, losers = task[order], losers[order]
    # In a sorted array, an entry's place less that of its first equal counts the equals before it.
    option = np.arange(len(task)) - np.searchsorted(task, task)
    turn = np.arange(len(choices.person)) - np.searchsorted(choices.person, choices.person)
    shown = np.zeros((len(choices.ids), option.max() + 1, turn.max() + 1), dtype=bool)
    differences = np.zeros((*shown.shape, design.shape[1]))
    place = choices.person[task], option, turn[task]
    shown[place], differences[place] = True, losers
    return Tasks(differences, shown)


def check_size(choices: Choices, findings: Findings) -> None:
    if not choices.attributes and not choices.offers_none.any():
        raise findings.error(
            "no-attributes",
            "it marks one choice among several offers, but they differ only in price, and buying nothing was not among"
            " them. So it cannot show what anything is worth.",
            "Add a column for each attribute of the offers.",
        )
    if len(choices.ids) < _FEWEST_PEOPLE or len(choices.person) < 2 * len(choices.ids):
        raise findings.error(
            "too-few-choices",
            "it has {tasks:,} choices by {people:,} people, too few to show how people differ.",
            "It takes at least {fewest} people with several tasks each. Check which column names the person{option}.",
            tasks=len(choices.person),
            people=len(choices.ids),
            fewest=_FEWEST_PEOPLE,
            option=see(Option("column", "respondent=HEADER")),
        )
    if not np.ptp(choices.price):
        raise findings.error("one-price", "every option has the same price, so nothing can be valued in money.")
    size = sum(max(len(one.attribute.columns) - 1, 1) for one in choices.attributes) + 2
    cells = len(choices.ids) * np.bincount(choices.person).max() * np.bincount(choices.task).max() * size
    if size > MOST_PARAMETERS or cells > MOST_CELLS:
        raise findings.error(
            "study-too-large",
            "its {size} parameters, or the {cells:,} cells of people × tasks × options × parameters, are past the"
            " limits of {most} and {most_cells:,}.",
            "Remove the columns that are no attributes, or use a random sample of the people.",
            size=size,
            cells=int(cells),
            most=MOST_PARAMETERS,
            most_cells=MOST_CELLS,
        )


def with_curves(choices: Choices, findings: Findings) -> Choices:
    """An amount gets a worth for each value shown, where a likelihood-ratio test rejects one worth for each unit."""
    from scipy.special import chdtrc

    for place, one in enumerate(choices.attributes):
        count = len(np.unique(one.shown)) if one.attribute.amounts else 0
        if 2 < count <= FEW_AMOUNTS:
            curved = replace(choices, attributes=list(choices.attributes))
            curved.attributes[place] = as_levels(one.attribute.name, one.shown[:, 0], one.positions)
            gain = pooled_logit(tasks_of(curved)).log_likelihood - pooled_logit(tasks_of(choices)).log_likelihood
            if chdtrc(count - 2, max(2 * gain, 0.0)) < _CURVED:
                choices = curved
                findings.assumptions.append(
                    f"The worth of {listed([one.attribute.name])} is not in proportion to its amount, so each amount"
                    " shown is a level of its own."
                )
    return choices


def check_design(choices: Choices, findings: Findings) -> None:
    """What was shown may not tell some attributes from others, or from the price."""
    design, names = _design(choices), [one.attribute.name for one in choices.attributes]
    if not choices.offers_none.any():  # only differences within a task count
        sums = np.add.reduceat(design, np.unique(choices.task, return_index=True)[1])
        design = design - (sums / np.bincount(choices.task)[:, None])[choices.task]
    design = design - design.mean(axis=0)
    scatter = design.T @ design
    scale = np.sqrt(np.maximum(np.diag(scatter), 1e-12))
    inflation = np.diag(np.linalg.inv(scatter / np.outer(scale, scale) + 1e-9 * np.eye(len(scale))))
    explained = 1 - 1 / inflation
    owners = np.repeat(np.arange(len(names)), [basis_of(one.attribute).shape[1] for one in choices.attributes])
    entangled = [names[owner] for owner in np.unique(owners[explained[: len(owners)] > _ENTANGLED])]
    if explained[-1] > 1 - 1e-6:
        raise findings.error(
            "price-entangled",
            "the price cannot be told from {others}, so nothing can be valued in money.",
            "Show the same products at different prices. If that column only repeats the price, remove it.",
            others=listed(entangled) or "the task",
        )
    if entangled:
        entangled += ["the price"] if explained[-1] > _ENTANGLED else []
        findings.warnings.append(
            f"These changed together in what was shown, so one cannot be told from another: {listed(entangled)}. Only"
            " their joint worth is known. Do not sell one without the others on this evidence."
        )
    elif apart := _never_together(choices):
        findings.warnings.append(
            f"These were never shown together: {'; '.join(apart[:3])}{'; and others' if apart[3:] else ''}. Check that"
            " no tier combines them, since its worth would be a guess."
        )


def _never_together(choices: Choices) -> list[str]:
    pairs = []
    for one, other in combinations([one for one in choices.attributes if not one.attribute.amounts], 2):
        expected = np.outer(one.shown.sum(axis=0), other.shown.mean(axis=0))
        for first, second in np.argwhere((one.shown.T @ other.shown == 0) & (expected >= SURELY_MET)):
            pairs.append(f"{listed([one.attribute.columns[first]])} and {listed([other.attribute.columns[second]])}")
    return pairs
