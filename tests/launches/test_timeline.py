"""The model of a launch, against customers simulated one by one and against sums done by hand."""

import numpy as np
import pytest
from launches.problems import simulated
from markets import FORMS, UNIFORM

from tierwise.launches import risks
from tierwise.launches.risks import decline

CATALOG = {"name": ["Low", "High"], "quality": [1.0, 3.0], "cost": [0.3, 1.0]}
ONE = {"name": ["Only"], "quality": [1.0], "cost": [0.1]}
ROHLFS = {"valuation": UNIFORM, "network": {"form": "multiplicative", "baseline": 0, "strength": 1}}


def utility(form, valuation, quality, size):
    benefit = 1.2 * size
    if form == "additive":
        return valuation * quality + benefit
    return valuation * quality * (1 + benefit) if form == "multiplicative" else (valuation + benefit) * quality


@pytest.mark.parametrize("paid", ["recurring", "once"])
@pytest.mark.parametrize("form", FORMS)
def test_the_timeline_is_that_of_a_population(form, paid):
    people, pace, periods, random = 100_000, 0.3, 30, np.random.default_rng(0)
    market = {
        "size": people,
        "fixed_cost": 500,
        "hassle": 0.2,
        "valuation": {"distribution": "lognormal", "median": 0.7, "sigma": 0.5},
        "network": {"form": form, "strength": 1.2, "start": 0.1},
        "rivals": [{"name": "R", "users": 0.3, "reach": 0.5, "products": [{"name": "R1", "quality": 2, "price": 1.4}]}],
    }
    phases = [(6, {"Low": 0.1}), (None, {"Low": 0.8, "High": 2.9})]
    timeline = simulated(CATALOG, market, phases, pace, 0.25, paid)

    valuation, considers = random.lognormal(np.log(0.7), 0.5, people), random.random(people) < 0.5
    elsewhere = np.maximum(0.2, np.where(considers, utility(form, valuation, 2, 0.3) - 1.4, 0))
    ours, pays, networks, profits = random.random(people) < 0.1, np.zeros(people), [], []
    for period in range(periods):
        price = np.array(list(phases[period >= 6][1].values()))
        quality, cost = (np.array(CATALOG[key][: len(price)]) for key in ("quality", "cost"))
        who = np.flatnonzero(random.random(people) < pace)
        worth = utility(form, valuation[who, None], quality, ours.mean()) - price
        ours[who] = worth.max(axis=1) >= elsewhere[who]
        pays *= paid == "recurring"
        pays[who] = ours[who] * (price - cost)[worth.argmax(axis=1)]
        networks.append(ours.mean())
        profits.append(pays.sum() - 500 * len(price))

    expected = timeline.profit(periods)
    assert timeline.network[:periods] == pytest.approx(networks, abs=0.01)
    assert expected == pytest.approx(profits, abs=0.03 * np.abs(expected).max())
    assert timeline.present_value == pytest.approx(profits @ 0.8 ** np.arange(periods), rel=0.03)


@pytest.mark.parametrize("paid", ["recurring", "once"])
def test_the_present_value_is_that_of_the_cash(paid):
    market = {"fixed_cost": 0.01, "valuation": UNIFORM, "network": {"strength": 0.7}}
    timeline = simulated(CATALOG, market, [(300, {"Low": 0.4}), (None, {"Low": 0.8, "High": 2.3})], 0.02, 0.01, paid)
    assert timeline.profit(4000) @ 1.01 ** -np.arange(4000) == pytest.approx(timeline.present_value, rel=1e-10)


@pytest.mark.parametrize("paid", ["recurring", "once"])
def test_nothing_counts_after_the_last_period(paid):
    market = {"fixed_cost": 0.01, "valuation": UNIFORM, "network": {"strength": 0.7}}
    endless, ending = (
        simulated(CATALOG, market, [(5, {"Low": 0.2}), (last, {"Low": 0.8})], 0.1, 0.01, paid) for last in (None, 4)
    )
    assert ending.present_value == pytest.approx(endless.profit(9) @ 1.01 ** -np.arange(9), rel=1e-12)
    assert ending.final_size == pytest.approx(endless.network[8])
    assert ending.payback.break_even_period is None
    assert endless.payback.break_even_period > 9


def test_each_rival_with_a_price_cuts_it_and_the_most_harmful_comes_first():
    def market(prices):
        rivals = [
            {"name": name, "users": 0, "reach": reach, "products": [{"name": name, "quality": 2, "price": price}]}
            for name, reach, price in zip(("Free", "Small", "Large"), (0.1, 0.2, 0.7), prices, strict=True)
        ]
        return {"valuation": UNIFORM, "network": {"strength": 0.3}, "rivals": rivals}

    phases = [(None, {"Only": 0.4})]
    cuts = [case for case in risks.what_ifs(simulated(ONE, market([0, 1, 1]), phases)) if case.change == "rival_prices"]
    assert [(case.rival, case.by) for case in cuts] == [
        ("Large", 0.1),
        ("Large", 0.25),
        ("Small", 0.1),
        ("Small", 0.25),
    ]
    assert cuts[1].timeline.present_value == simulated(ONE, market([0, 1, 0.75]), phases).present_value


def test_many_periods_at_once_are_the_same_as_one_at_a_time():
    size, sizes = 0.2001, []
    for _ in range(600):
        size += 0.05 * (max(1 - 0.16 / size, 0) - size)
        sizes.append(size)
    market = ROHLFS | {"network": ROHLFS["network"] | {"start": 0.2001}}
    timeline = simulated(ONE, market, [(None, {"Only": 0.16})], 0.05)
    assert timeline.network[:600] == pytest.approx(sizes, rel=1e-9)
    assert timeline.final_size == pytest.approx(0.8)


def test_a_network_that_nobody_joins_stays_at_nothing():
    market = {"valuation": UNIFORM, "network": {"strength": 3}}
    assert simulated(ONE, market, [(None, {"Only": 1.0})]).final_size == 0
    assert simulated(ONE, market, [(None, {"Only": 0.999})]).final_size == pytest.approx(1)


def test_payback():
    market = {"size": 100, "valuation": UNIFORM}
    # Free, 100 customers lose 10 a period; at 0.9, 10 customers earn 8.
    assert simulated(ONE, market, [(3, {"Only": 0}), (None, {"Only": 0.9})], 1).payback == pytest.approx((30, 3, 7))
    assert simulated(ONE, market, [(None, {"Only": 0.9})]).payback == (0, None, 1)
    assert simulated(ONE, market, [(3, {"Only": 0.9}), (None, {"Only": 0})]).payback == (None, None, None)
    assert simulated(ONE, market, [(3, {"Only": 0}), (None, {})], 1).payback == pytest.approx((30, 3, None))
    slow = simulated(ONE, market, [(3, {"Only": 0}), (None, {"Only": 0.1001})], 1).payback
    assert slow.break_even_period == 3 + np.ceil(30 / (100 * 0.8999 * 0.0001))


@pytest.mark.parametrize(("periods", "passed"), [(2, None), (5, 3)])
def test_a_rise_is_safe_from_the_critical_mass(periods, passed):
    timeline = simulated(ONE, ROHLFS, [(periods, {"Only": 0}), (None, {"Only": 0.16})])
    (rise,) = risks.price_rises(timeline)
    assert rise.safe_network_size == pytest.approx(0.2)  # the lower root of Q(1 - Q) = 0.16
    assert rise.safe_after_period == passed  # 1 - 0.9 ** 3 is the first size above it
    assert timeline.final_size == pytest.approx(0.8 if passed else 0, abs=1e-9)
    assert bool(list(decline(timeline))) == (not passed)
    weaker = [0.5 - np.sqrt(0.25 - 0.16 / strength) for strength in (0.9, 0.75)]
    assert [one.safe_network_size for one in rise.if_weaker] == pytest.approx(weaker)


def test_a_price_that_holds_no_network_is_never_safe():
    (rise,) = risks.price_rises(simulated(ONE, ROHLFS, [(20, {"Only": 0}), (None, {"Only": 0.3})]))
    assert rise.safe_network_size is None


def test_the_what_ifs_keep_the_dates():
    phases = [(3, {"Only": 0}), (None, {"Only": 0.16})]
    planned = simulated(ONE, ROHLFS, phases)
    figures = risks.what_ifs(planned)
    assert [one.collapses for one in figures] == [False, True, False, True]
    weaker = ROHLFS | {"network": ROHLFS["network"] | {"strength": 0.9}}
    assert figures[0].timeline.present_value == simulated(ONE, weaker, phases).present_value
    assert figures[3].timeline.present_value == simulated(ONE, ROHLFS, phases, 0.05).present_value
