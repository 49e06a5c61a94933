"""The advice as plain data."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any, NamedTuple

import numpy as np

from tierwise.advice.answer import Answer
from tierwise.advice.drivers import Driver
from tierwise.advice.experiment.design import GROUP_NAMES, PriceTest
from tierwise.advice.situation import Situation
from tierwise.books.history.words import history_data
from tierwise.books.made import made_data
from tierwise.core.arrays import Floats
from tierwise.results.answer import SCHEMA


class BilledPrice(NamedTuple):
    period: str
    today: float
    price: float
    """Both are for the whole billing period."""


def billed_prices(answer: Answer, plan: int) -> Iterator[BilledPrice]:
    """Each of a plan's billing periods moves by the same percentage."""
    books, situation = answer.question.books, answer.situation
    old, new = situation.price[plan], answer.price[plan]
    if not (old > 0 and new >= 0):
        return
    for period, listed, _ in books.billing[books.products.all_names().index(situation.plans.name(plan))]:
        yield BilledPrice(period, listed, round(float(listed * new / old), answer.question.limits.decimals))


def advice_data(answer: Answer) -> dict[str, Any]:
    situation, question, year = answer.situation, answer.question, answer.first_year
    return {
        "schema": SCHEMA,
        "products": _products(answer),
        "changes_nothing": answer.changes_nothing,
        "gain": answer.gain._asdict(),
        "chance_of_loss": answer.chance_of_loss,
        "profit": situation.profit + answer.gain.expected,
        "revenue": answer.revenue,
        "rivals": answer.rivals and answer.rivals._asdict(),
        "today": _today(answer),
        "elasticity": answer.elasticity._asdict(),
        "unknowns": list(map(_unknown, answer.drivers)),
        "free_plan": answer.free_plan and asdict(answer.free_plan),
        "bolder": [
            {"products": _price_list(situation, move.price), "break_even_elasticity": move.curve.break_even}
            for move in answer.bolder_moves
        ],
        "test": answer.test and _test(situation, answer.test),
        "books": made_data(question.books),
        "records": history_data(question.history),
        "forecasts": [
            {"when": when, "name": situation.plans.name(plan), **forecast._asdict(), "actual": actual}
            for when, plan, forecast, actual in answer.forecasts
        ],
        "first_year": year
        and {
            "grace": year.grace if np.isfinite(year.grace) else None,
            "periods": year.periods,
            "churn": year.retention.churn.value,
            "gain": year.gain._asdict(),
        },
        "notes": list(map(str, answer.notes)),
    }


def _price_list(situation: Situation, price: Floats) -> list[dict[str, Any]]:
    return [{"name": situation.plans.name(plan), "price": float(price[plan])} for plan in situation.on_sale(price)]


def _plan(situation: Situation, plan: int, price: float, customers: float) -> dict[str, Any]:
    return {
        "name": situation.plans.name(plan),
        "price": float(price),
        "average_price": float(price * situation.realised[plan]),
        "cost": float(situation.plans.cost[plan]),
        "fixed_cost": float(situation.fixed_cost[plan]),
        "customers": float(customers),
    }


def _products(answer: Answer) -> list[dict[str, Any]]:
    situation = answer.situation
    return [
        _plan(situation, plan, answer.price[plan], answer.customers[plan])
        | {"billing": [{"period": one.period, "price": one.price} for one in billed_prices(answer, plan)]}
        for plan in situation.on_sale(answer.price)
    ]


def _today(answer: Answer) -> dict[str, Any]:
    """Every figure is the markets' own, so that it can be held against the books."""
    situation, markets = answer.situation, answer.markets
    customers = markets.weight @ markets.today[:, : len(situation.plans)] * situation.size
    return {
        "products": [
            _plan(situation, plan, situation.price[plan], round(customers[plan], 3))
            for plan in situation.on_sale(situation.price)
        ],
        "profit": situation.profit,
        "revenue": situation.revenue,
        "rivals": [
            {"name": rival.name, "users": rival.users, "share": float(share)}
            for rival, share in zip(situation.rivals, answer.rival_shares, strict=True)
        ],
    }


def _unknown(driver: Driver) -> dict[str, Any]:
    return {
        "name": driver.unknown,
        "low": driver.low,
        "high": driver.high,
        "gain_at_low": driver.gain_at(driver.low),
        "gain_at_high": driver.gain_at(driver.high),
        "break_even": driver.break_even,
    }


def _test(situation: Situation, test: PriceTest) -> dict[str, Any]:
    groups = [
        {"name": name, "visitors": int(visitors), "products": _price_list(situation, price)}
        for name, price, visitors in zip(GROUP_NAMES, *test.groups, strict=True)
    ]
    visitors = int(test.groups.visitors.sum())
    return {"groups": groups, "visitors": visitors, "sign_ups": test.sign_ups, "cost": test.cost, "worth": test.worth}
