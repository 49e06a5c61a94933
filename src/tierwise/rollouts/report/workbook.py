"""A rollout as a workbook, with every figure a number."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from tierwise.core.messages import worded
from tierwise.core.wording import PAGE
from tierwise.files.exports.sheets import Sheet, workbook
from tierwise.rollouts.answer import RolloutAnswer
from tierwise.rollouts.report.summary import PARTS, Words, source_of

_MONEY, _SHARE, _WHOLE = "#,##0.00", "0.0%", "0"


def rollout_workbook(answer: RolloutAnswer) -> bytes:
    words = Words(answer)
    course, today, units = words.course, words.course.baseline, words.units
    count = "#,##0" if today.customers >= 100 else "0.000"

    def by_period(name: str, columns: Sequence[tuple[str, str, Any]], summed: Sequence[int] = ()) -> Sheet:
        """Each column is a header, a format, and a value or an array of them. Those in `summed` get a total."""
        table = np.column_stack([np.broadcast_to(values, answer.periods) for _, _, values in columns]) + 0.0
        total = ["Total", *(float(column.sum()) if at in summed else None for at, column in enumerate(table.T))]
        headers = [(units.period_heading, _WHOLE), *(column[:2] for column in columns)]
        return Sheet(name, headers, [[at, *row] for at, row in enumerate(table.tolist(), 1)], total if summed else None)

    timeline = [
        ("Customers", count, course.customers),
        ("Customers, doing nothing", count, today.customers),
        ("Paying", count, course.paying),
        ("Paying, doing nothing", count, today.paying),
        ("Revenue", _MONEY, course.revenue),
        ("Revenue, doing nothing", _MONEY, today.revenue),
        ("Profit", _MONEY, course.profit),
        ("Profit, doing nothing", _MONEY, today.profit),
        ("Added profit", _MONEY, course.gains),
        ("Added profit so far", _MONEY, np.cumsum(course.gains)),
    ]
    parts = [(part, _MONEY, amounts) for part, amounts in zip(PARTS, course.bridge, strict=True)]
    bridge = [("Revenue, doing nothing", _MONEY, today.revenue), *parts, ("Revenue", _MONEY, course.revenue)]
    names = answer.plans.every.all_names()
    plans = [(f"Customers: {name}", count, course.plan_customers[:, at]) for at, name in enumerate(names)]
    plans += [(f"Revenue: {name}", _MONEY, course.plan_revenue[:, at]) for at, name in enumerate(names)]
    profits = [(words.name(one.grace), _MONEY, one.timeline.profit) for one in answer.policies]
    sheets = [
        _summary(words),
        by_period("Timeline", timeline, range(4, 9)),
        by_period("Revenue bridge", bridge, range(len(bridge))),
        by_period("By plan", plans, range(len(names), len(plans))),
        _policies(words, count),
        by_period("Profit by policy", [("Doing nothing", _MONEY, today.profit), *profits], range(len(profits) + 1)),
        _cases(words),
        _prices(answer, names, count),
    ]
    return workbook(sheets)


def _summary(words: Words) -> Sheet:
    answer, assumed = words.answer, words.assumptions()
    facts = [("Warning", note) for note in answer.notes]
    facts += [("Result", words.headline()), *words.outlook(), ("Policy shown", words.name(answer.chosen.grace))]
    if words.units.currency:
        facts.append(("Currency", words.units.currency))
    for name, figure in (("Churn", answer.retention.churn), ("Switching cost", answer.retention.switching_cost)):
        facts.append((f"{name} in a {words.units.period}", f"{figure.value:.4g} ({source_of(figure).lower()})"))
    rows = [[label, worded(sentence, PAGE)] for label, sentence in (*facts, *assumed.facts)]
    return Sheet("Summary", [("Summary", None), ("", None)], rows)


def _policies(words: Words, count: str) -> Sheet:
    period = words.units.period
    columns = [
        ("Policy", None),
        *((header, _MONEY) for header in ("Revenue", "Profit", "Added profit")),
        *((header, _WHOLE) for header in (f"Worst {period}", f"Paid back by {period}")),
        ("Face a rise", count),
        *((header, _SHARE) for header in ("Average rise", "Largest rise")),
        *((header, count) for header in ("Lose their plan", "Move down", "Of those, to free", "Leave")),
    ]
    rows = [
        [
            words.name(one.grace),
            *(float(one.timeline.revenue.sum()), float(one.timeline.profit.sum()), one.timeline.gain),
            *(one.worst_period, one.payback_period),
            *one.burden,
            *(one.timeline.downgraded, one.timeline.went_free, one.timeline.cancelled),
        ]
        for one in words.answer.policies
    ]
    return Sheet("Policies", columns, rows)


def _cases(words: Words) -> Sheet:
    columns = [("If instead", None), ("Added profit", _MONEY), ("Best policy", None), ("Its added profit", _MONEY)]
    rows = [
        [words.case(one), one.chosen.gain, words.name(one.best.terms.grace), one.best.gain]
        for one in words.answer.cases
    ]
    width = 4 if len(words.answer.policies) > 1 else 2
    return Sheet("Sensitivity", columns[:width], rows)


def _prices(answer: RolloutAnswer, names: list[str], count: str) -> Sheet:
    change = answer.change
    figures = np.column_stack(
        [change.old_price, change.new_price, change.cost, change.fixed_cost, answer.customers_today]
    )
    rows = [
        [name, *(one if math.isfinite(one) else None for one in row)]
        for name, row in zip(names, figures.tolist(), strict=True)
    ]
    money = [(header, _MONEY) for header in ("Price today", "New price", "Unit cost", "Fixed cost")]
    return Sheet("Prices", [("Plan", None), *money, ("Customers today", count)], rows)
