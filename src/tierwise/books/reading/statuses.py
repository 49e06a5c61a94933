"""Which rows of an export are active, from a status, a flag or an end date."""

import re
from typing import NamedTuple

import numpy as np

from tierwise.books.books import State
from tierwise.books.reading.columns import find, headed
from tierwise.books.reading.dates import read_days
from tierwise.core.arrays import Flags, Floats, Ints
from tierwise.core.messages import Option
from tierwise.tables.cells import yes_or_no
from tierwise.tables.dates import days_today, readings, spelt
from tierwise.tables.fields import plain
from tierwise.tables.problems import listed
from tierwise.tables.read import Table

_STATUSES = {
    State.ACTIVE: "active|live|current|paid|paying|subscribed|renewing|renewed|non renewing|past due|overdue|dunning|"
    "in dunning|(?:in )?grace(?: period)?|pending cancel(?:lation)?|cancell?ing|reactivated|stayed|joined|retained|"
    "aktiv|laufend|acti(?:f|ve|vo|va|ef)|ativ[oa]|attiv[oa]",
    State.ENDED: "cancell?ed|expired|deleted|churn(?:ed)?|ended|inactive|terminated|closed|lapsed|unsubscribed|lost|"
    "refunded|transferred|gekundigt|beendet|abgelaufen|inaktiv|resilie|annule|expire|inacti(?:f|vo|va|ef)|"
    "cancelad[oa]|baja|vencid[oa]|inativ[oa]|annullat[oa]|disdett[oa]|scadut[oa]|opgezegd",
    State.TRIAL: "(?:in |on |free )?trial(?:l?ing)?|test|testphase|probe|essai|prueba|teste|prova|proef",
    State.PAUSED: "paused?|suspended|on hold|frozen|unpaid|pausiert|suspendu|en pause|pausad[oa]|"
    "suspendid[oa]|sospes[oa]",
    State.NEVER_PAID: "incomplete(?: expired)?|future|failed|pending|scheduled|not started|draft|"
    "trial (?:expired|ended)",
}
"""Those of Stripe, Chargebee, Recurly and Paddle, and the usual words in a database."""
_ABOUT_ENDS = r"\b(?:cancel+(?:ed|ation)?|churn(?:ed)?|terminat\w+|end(?:ed)?|expir\w+|left|deactivat\w+)\b"
_SHOWN = 12
"""A column with more distinct words than this is no status, and may hold names."""


class Lives(NamedTuple):
    state: Ints
    start: Floats
    end: Floats
    today: float
    remarks: list[str]


def _state_of(word: str) -> State | None:
    if (is_active := yes_or_no(word)) is not None:
        return State.ACTIVE if is_active else State.ENDED
    return next((state for state, words in _STATUSES.items() if re.fullmatch(words, plain(word))), None)


def _are_statuses(cells: list[str]) -> bool:
    """Yes and no are none, since under "churn status" they mean the opposite."""
    return any(yes_or_no(cell) is None and _state_of(cell) is not None for cell in cells[:100])


def _are_flags(cells: list[str]) -> bool:
    return bool(cells) and all(yes_or_no(cell) is not None for cell in cells[:100])


def _are_dates(cells: list[str]) -> bool:
    return any(map(readings, cells[:100]))


def status_column(table: Table) -> int | None:
    """A column called "state" may be part of an address. One called "status" must be understood."""
    found = find(table, "status", _are_statuses)
    if found is None and "status" not in table.chosen:
        loose = table.worded(r"\b(?:status|state)$", unless="pay|invoice|card|mail|tax")
        fitting = [at for at in loose if _are_statuses(table.sample(at))]
        return next(iter([at for at in headed(table, "status") if table.sample(at)] + fitting), None)
    return found


def read_states(table: Table, position: int) -> Ints:
    table.reject(position, table.empty(position), "must give a status, such as active or canceled")
    table.check()
    labels = table.labels(position)
    states = [_state_of(word) for word in labels.values[:100]]
    if len(labels.values) > 100 or None in states:
        unknown = [word for word, state in zip(labels.values, states, strict=False) if state is None]
        is_private = len(labels.values) > _SHOWN or any("@" in word for word in unknown)
        raise table.error(
            "unknown-status",
            "holds a status that is not known{words}.",
            "Write active, trial, paused or canceled in its place, or ignore the column with {option}.",
            at=table.place(int(np.argmax(labels.codes == (states.index(None) if unknown else 100))), position),
            words="" if is_private else f" ({listed(unknown, 4)})",
            option=Option("column", "status="),
        )
    return np.array(states, dtype=np.intp)[labels.codes]


def _flags(table: Table, field: str) -> Flags | None:
    position = find(table, field, _are_flags)
    return None if position is None else table.flags(position)


def _end_columns(table: Table) -> list[int]:
    """The likeliest first. Stripe, for one, has the day that notice was given beside the day that it took effect."""
    first = find(table, "end", _are_dates)
    if "end" in table.chosen:
        return [] if first is None else [first]
    loose = table.worded(_ABOUT_ENDS, unless="trial|current|period|term |card")
    # A few ends among many rows may escape the sample.
    found = [at for at in loose if _are_dates(table.sample(at))] if first is None else [first]
    sparse = find(table, "end", lambda cells: not cells)
    return found[:1] or ([] if sparse is None else [sparse])


def _last_start(start: Floats) -> float:
    """Without the few that are still to come. With no start at all, it is the computer's date."""
    known = start[~np.isnan(start)]
    if not len(known):
        return days_today()
    return float(known[known <= max(days_today(), float(np.quantile(known, 0.99, method="lower")))].max())


def read_lives(table: Table) -> Lives:
    """A status or a flag says more than a date, since an active subscription may have an end that is still to come."""
    positions = {"start": find(table, "start", _are_dates), "trial_end": find(table, "trial_end", _are_dates)}
    positions["end"] = next(iter(_end_columns(table)), None)
    dated = {field: position for field, position in positions.items() if position is not None}
    days = dict(zip(dated, read_days(table, list(dated.values())), strict=True))
    start, end, trial_end = (days.get(field, np.full(len(table), np.nan)) for field in ("start", "end", "trial_end"))
    status = status_column(table)
    state = np.full(len(table), State.ACTIVE, dtype=np.intp) if status is None else read_states(table, status)
    churned, active, trial = (_flags(table, field) for field in ("churned", "active", "trial"))
    today = _last_start(start[state != State.NEVER_PAID])
    remarks = []
    if status is None and churned is None and active is None:
        if "end" not in dated:
            note = "has no status, churn flag or end date, so every row counts as one active subscription."
            remedy = "If some have ended, name the column that says so: {option}"
            table.warn("all-active", note, remedy, option=Option("column", "status=HEADER"))
        else:
            # Where some ends are empty, the others are ends that happened. Otherwise each is the end of a term.
            cutoff = max(days_today(), today) if np.isnan(end).any() else today
            state[end <= cutoff] = State.ENDED
            if (end > cutoff).any():
                remarks.append(f"A subscription that ends after {spelt(cutoff)} counts as active.")
    names_trials = trial is not None or (state == State.TRIAL).any()
    if churned is not None:
        state[churned & (state == State.ACTIVE)] = State.ENDED
    if active is not None and status is None:
        state[~active] = State.ENDED
    if trial is not None:
        state[trial] = np.where(state[trial] == State.ENDED, State.NEVER_PAID, State.TRIAL)
    if not names_trials:
        state[(state == State.ACTIVE) & (trial_end > today)] = State.TRIAL
    state[(state == State.ENDED) & (end <= trial_end)] = State.NEVER_PAID
    return Lives(state, start, np.where(state == State.ENDED, end, np.nan), today, remarks)
