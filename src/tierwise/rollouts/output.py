"""A rollout as JSON, as a CSV file of its timeline, and as a workbook."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np

from tierwise.files.exports.result import json_bytes
from tierwise.model.market import keys_of
from tierwise.results.answer import SCHEMA
from tierwise.results.data import as_data
from tierwise.rollouts.answer import Policy, RolloutAnswer
from tierwise.rollouts.keywords import FOR_EVER
from tierwise.rollouts.timeline import Timeline
from tierwise.tables.csv_out import csv_rows


def rollout_data(answer: RolloutAnswer) -> dict[str, Any]:
    keys, timeline, change = keys_of(answer.market), answer.chosen.timeline, answer.change
    figures = {"churn": answer.retention.churn, "switching_cost": answer.retention.switching_cost}
    names = answer.plans.every.all_names()
    rows = [
        row | {"plans": dict(zip(names, customers.tolist(), strict=True))}
        for row, customers in zip(_periods(timeline), timeline.plan_customers, strict=True)
    ]
    long_run = answer.long_run
    return {
        "schema": SCHEMA,
        "currency": keys.currency,
        "period": keys.period,
        "periods": answer.periods,
        **_policy(answer.chosen),
        **{name: figure.value for name, figure in figures.items()},
        "figures": [{"name": name, **asdict(figure)} for name, figure in figures.items()],
        "assumed": [name for name, figure in figures.items() if figure.source == "assumed"],
        "plans": [
            {"name": name, "price_today": _price(old), "price": _price(new), "customers_today": customers}
            for name, old, new, customers in zip(
                names, change.old_price, change.new_price, answer.customers_today, strict=True
            )
        ],
        "doing_nothing": timeline.baseline._asdict(),
        "timeline": rows,
        "bridge": {part: float(amounts.sum()) for part, amounts in timeline.bridge._asdict().items()},
        "long_run": {
            "customers": float(long_run.share.sum()) * answer.market.size,
            "revenue": long_run.revenue,
            "profit": long_run.profit,
        },
        "policies": list(map(_policy, answer.policies)),
        "cases": [
            {
                "figure": case.figure,
                "value": case.value,
                "best_grace": _grace(case.best.terms.grace),
                "best_gain": case.best.gain,
                "gain": case.chosen.gain,
            }
            for case in answer.cases
        ],
        "sales_check": as_data(answer.sales_check),
        "notes": list(answer.notes),
    }


def _grace(grace: float) -> int | str:
    return FOR_EVER if grace == math.inf else int(grace)


def _price(price: float) -> float | None:
    return float(price) if math.isfinite(price) else None


def _policy(policy: Policy) -> dict[str, Any]:
    timeline = policy.timeline
    return {
        "grace": _grace(policy.grace),
        "revenue": float(timeline.revenue.sum()),
        "profit": float(timeline.profit.sum()),
        "gain": timeline.gain,
        "worst_period": policy.worst_period,
        "payback_period": policy.payback_period,
        **policy.burden._asdict(),
        "cancelled": timeline.cancelled,
        "downgraded": timeline.downgraded,
        "went_free": timeline.went_free,
    }


def _periods(timeline: Timeline) -> list[dict[str, Any]]:
    columns = {
        "period": np.arange(1, len(timeline.profit) + 1),
        "customers": timeline.customers,
        "paying": timeline.paying,
        "revenue": timeline.revenue,
        "profit": timeline.profit,
        "gain": timeline.gains,
        "gain_so_far": np.cumsum(timeline.gains),
    }
    parts = timeline.bridge._asdict()
    return [
        {key: column[at].item() for key, column in columns.items()}
        | {"bridge": {part: float(amounts[at]) + 0.0 for part, amounts in parts.items()}}
        for at in range(len(timeline.profit))
    ]


def rollout_bytes(answer: RolloutAnswer, suffix: str) -> bytes:
    """`suffix` is .csv, .json or .xlsx."""
    if suffix == ".json":
        return json_bytes(rollout_data(answer))
    if suffix == ".xlsx":
        from tierwise.rollouts.report.workbook import rollout_workbook

        return rollout_workbook(answer)
    timeline = answer.chosen.timeline
    unchanged = {f"{name}_doing_nothing": value for name, value in timeline.baseline._asdict().items()}
    rows = _periods(timeline)
    for row in rows:
        row |= unchanged | {f"bridge_{part}": amount for part, amount in row.pop("bridge").items()}
    return csv_rows([list(rows[0]), *(row.values() for row in rows)])
