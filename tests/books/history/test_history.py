"""What is learnt from invented records whose truth is known."""

import json

import numpy as np
import pytest

from tierwise.books.history.history import history_of
from tierwise.books.history.words import history_data, history_summary
from tierwise.books.reading.read import read_books

FIRST = np.datetime64("2023-01-01")
ELASTICITY = 1.5


def export(prices, *, seed=0, days=730, rates=(6, 2), traffic=None, discounted=0.0, moved_loss=None):
    """`prices` gives each plan's price from each day on. Sign-ups have a constant elasticity, and churn is 3% a month.

    With `moved_loss`, everyone is moved to the last price list, and that share leaves within a month.
    """
    random, day, changes = np.random.default_rng(seed), np.arange(days), sorted(prices)
    visitors = np.exp(0.001 * day) * random.lognormal(0, 0.03, days // 30 + 1)[day // 30]
    visitors *= traffic(day) if traffic else 1
    listed = np.array([prices[change] for change in changes], float)[np.searchsorted(changes, day, "right") - 1]
    parts = []
    for plan, rate in enumerate(rates):
        price = listed[:, plan]
        demand = (price / price[np.isfinite(price)][0]) ** -ELASTICITY if price[0] else 1
        start = np.repeat(day, random.poisson(rate * visitors * demand))
        end = start + 1 + random.exponential(30.44 / 0.0305, len(start)).astype(int)
        amount = price[start]
        if moved_loss is not None:
            hit = (start < changes[-1]) & (end >= changes[-1]) & (random.random(len(start)) < moved_loss)
            end[hit] = np.minimum(end[hit], changes[-1] + random.integers(30, size=hit.sum()))
            amount = price[np.minimum(end, days - 1)]
        amount = amount * np.where(random.random(len(start)) < discounted, random.choice([0.5, 0.8], len(start)), 1)
        parts.append((np.full(len(start), f"P{plan}"), amount, start, end))
    plan, amount, start, end = map(np.concatenate, zip(*parts, strict=True))
    ended = np.where(end < days, (FIRST + end).astype(str), "")
    return {"plan": plan, "amount": amount, "start_date": (FIRST + start).astype(str), "ended_at": ended}


def learnt(*arguments, **keywords):
    return history_of(read_books(export(*arguments, **keywords)))


def misses(response):
    """From the truth, in independent standard errors."""
    old, new = (prices[np.arange(len(response.plan)), response.plan] for prices in (response.before, response.after))
    truth = -ELASTICITY * np.log(np.divide(new, old, out=np.ones(len(old)), where=old > 0))
    return np.linalg.solve(np.linalg.cholesky(response.covariance), response.log_ratio - truth)


RISE = {0: (10, 30), 400: (12, 39)}


@pytest.mark.parametrize(
    "traffic",
    [None, lambda day: 1 + 0.3 * np.cos(2 * np.pi * day / 365), lambda day: 0.3 + day / 365],
    ids=["steady", "season", "slowing"],
)
def test_the_doubt_is_honest_and_small_enough_to_use(traffic):
    responses = [learnt(RISE, seed=seed, traffic=traffic).response for seed in range(4)]
    assert 0.4 < np.sqrt(np.mean([misses(one) ** 2 for one in responses])) < 1.4
    assert np.median([np.sqrt(one.covariance[0, 0]) for one in responses]) < 0.15
    assert all(one.covariance[0, 1] > 0 and not one.settled for one in responses)


@pytest.mark.parametrize("prices", [RISE, {0: (10, 30), 400: (8, 24)}, {0: (10, 30), 400: (10, 36)}])
@pytest.mark.parametrize("moved_loss", [None, 0.0])
def test_a_change_is_dated_through_discounts_and_old_prices(prices, moved_loss):
    response = learnt(prices, discounted=0.3, moved_loss=moved_loss).response
    (when,) = response.changes
    assert abs(np.datetime64(when) - (FIRST + 400)) <= 7
    assert response.after[0] / response.before[0] == pytest.approx(np.divide(prices[400], prices[0]))


def test_a_busy_january_does_not_pass_for_the_response_to_a_rise_on_new_years_day():
    history = learnt(
        {0: (10, 30), 365: (12, 39)}, traffic=lambda day: 1.3 - 0.5 * (day % 365 / 365) ** 0.3 + 0.3 * (day % 365 < 31)
    )
    assert np.abs(misses(history.response)).max() < 2.5
    assert "cannot separate" in history.notes[0]


def test_discounts_alone_are_no_change():
    history = learnt({0: (10, 30)}, discounted=0.5)
    assert history.response is None
    assert "No list price changed" in history.notes[0]


def test_plans_may_change_on_different_days_in_the_middle_of_a_month():
    response = learnt({0: (10, 30), 300: (12, 30), 500: (12, 36)}).response
    assert len(response.changes) == 2
    assert np.abs(misses(response)).max() < 3


def test_two_prices_that_are_equally_common_are_no_change():
    rows = export({0: (10,)}, rates=(2,))
    rows["amount"] += np.random.default_rng(0).choice([0, 5], len(rows["amount"]), p=[0.455, 0.545])
    assert history_of(read_books(rows)).response is None


def test_add_ons_and_an_import_of_old_customers_mislead_nothing():
    rows = export(RISE)
    rows["amount"] += np.random.default_rng(0).choice([0, 5], len(rows["amount"]), p=[0.65, 0.35])
    rows["start_date"][rows["start_date"] < "2023-05-01"] = "2023-05-01"
    response = history_of(read_books(rows)).response
    assert len(response.changes) == 1
    assert np.abs(misses(response)).max() < 2.5
    assert response.covariance[0, 0] < 0.12**2


def test_a_launch_is_a_change_of_the_price_list():
    response = learnt({0: (10, np.inf), 300: (10, 30)}).response
    assert (response.plan.tolist(), response.before[0, 1], response.after[0, 1]) == ([0], np.inf, 30)


def test_a_small_plan_shows_its_old_price_on_the_others_day():
    response = learnt({0: (10, 50), 60: (12, 45)}, rates=(8, 0.05), seed=1).response
    assert response.before[0].tolist() == pytest.approx(response.after[0] * [10 / 12, 50 / 45])


def test_a_short_history_cannot_separate_price_from_growth_unless_there_is_a_free_plan():
    paid, freemium = {0: (10,), 35: (11,)}, {0: (0, 10), 35: (0, 11)}
    assert "cannot separate" in "".join(learnt(paid, days=70, rates=(40,)).notes)
    assert "cannot separate" not in "".join(learnt(freemium, days=70, rates=(200, 40)).notes)


def test_the_latest_change_is_hidden_from_what_was_known_before_it():
    prices = {0: (10, 30), 250: (12, 39), 500: (15, 45)}
    history, surprised = learnt(prices), learnt(prices, traffic=lambda day: np.where(day < 510, 1, 0.5))
    assert history.earlier.changes + history.hidden.changes == history.response.changes
    assert np.abs(misses(history.earlier)).max() < 3
    assert surprised.hidden.log_ratio[0] < history.hidden.log_ratio[0] - 0.4
    assert surprised.earlier.log_ratio[0] == pytest.approx(history.earlier.log_ratio[0], abs=0.02)
    assert learnt(RISE).hidden is None


@pytest.mark.parametrize("moved_loss", [None, 0.1])
def test_churn_and_the_extra_churn_after_a_rise(moved_loss):
    history = learnt({0: (10, 30), 400: (12, 36)}, moved_loss=moved_loss)
    assert [one.plan for one in history.churn] == ["P0", "P1"]
    assert history.paying_churn.value == pytest.approx(0.03, abs=3 * history.paying_churn.error)
    (rise,) = history.rises
    assert (rise.rise, rise.paid) == (pytest.approx(0.2), moved_loss is not None)
    assert rise.extra == pytest.approx(moved_loss or 0, abs=3 * rise.error)
    assert rise.error < 0.015
    words = str(history_summary(history))
    assert ("an extra" in words, "kept their price" in words) == (rise.paid, not rise.paid)
    assert json.loads(json.dumps(history_data(history), allow_nan=False))["rises"][0]["extra"]["value"] == rise.extra


def test_payers_are_followed_from_the_free_plan_and_a_change_of_plan_is_no_churn():
    rows = [(f"c{n}", "Free", 0, "2025-01-01", "2025-02-01" if n < 30 else "") for n in range(100)]
    rows += [(f"c{n}", "Pro", 9, "2025-02-01", "2025-06-01") for n in (*range(30), *range(100, 120))]
    rows += [(f"c{n}", "Max", 19, "2025-06-01", "") for n in (*range(30), *range(100, 120))]
    history = history_of(read_books([("customer_id", "plan", "amount", "start", "end"), *rows]))
    assert (history.through_free.value, history.paying_churn.value) == (0.6, 0)
    assert learnt({0: (0, 10)}).through_free is None


def test_an_export_beside_the_books_is_matched_by_name_and_put_on_their_scale():
    books = {"name": ["Free", "p1", "p0"], "price": [0, 390, 120], "customers": [900, 20, 80]}
    response = history_of(read_books(books, subscriptions=export(RISE))).response
    assert response.plan.tolist() == [1, 2]
    assert np.array([response.before[0], response.after[0]]) == pytest.approx(np.array([[0, 300, 100], [0, 390, 120]]))
    history = history_of(read_books(books | {"name": ["Free", "Other", "p0"]}, subscriptions=export(RISE)))
    assert history.response is None
    assert "plans that the books lack" in history.notes[0]


@pytest.mark.parametrize(
    ("columns", "is_separate"),
    [
        ({"year": [2025, 2026], "price": [10, 12], "users": [4000, 4200]}, False),
        ({"year": [2025, 2026], "price": [10, 12], "users": [4000, 4200], "market size": [80_000, 100_000]}, True),
        (
            {
                "month": [f"2026-0{n}" for n in range(1, 7)],
                "price": [10] * 3 + [12] * 3,
                "users": np.round(4000 * 1.05 ** np.arange(6) * np.repeat([1, 0.84], 3)),
            },
            True,
        ),
    ],
)
def test_a_summary_table_shows_the_settled_response(columns, is_separate):
    history = history_of(read_books({"plan": ["Pro"] * len(columns["price"]), **columns}))
    response = history.response
    assert response.settled
    assert ("cannot separate" in "".join(history.notes)) != is_separate
    assert response.log_ratio[0] == pytest.approx(
        np.log(0.84), abs=0.02 if is_separate else np.sqrt(response.covariance[0, 0])
    )
