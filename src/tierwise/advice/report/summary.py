"""The sentences and tables of the advice, which the terminal, a notebook and the report all show."""

import numpy as np

from tierwise.advice.answer import PROBE, Answer
from tierwise.advice.bolder import FreePlan, Move
from tierwise.advice.drivers import Driver
from tierwise.advice.figures import billed_prices
from tierwise.advice.report.phrases import UNKNOWNS, Phrases, about, chance, change, rounded
from tierwise.books.history.words import history_summary
from tierwise.books.made import made_summary
from tierwise.core.messages import Aside, Command, Option, joined, see
from tierwise.report import text
from tierwise.report.parts import Grid, Summary, caution
from tierwise.report.units import Units
from tierwise.rollouts.policies import policy_name

Facts = list[tuple[str, str]]
_SECOND_DRIVER = 0.3
"""A second unknown is named if it moves the gain by this part of what the first does."""
_DISCOUNTED = 0.005
"""An average price that is further than this from the list price is worth a word."""


def summarise(answer: Answer) -> list[Summary]:
    """With no guess and no evidence, the test comes first."""
    decision = Summary(headline(answer), price_table(answer), [*decision_facts(answer), *caution(answer.notes)])
    advice = [decision, *billing(answer), *bolder(answer)]
    test = price_test(answer)
    parts = [*made_summary(answer.question.books), *evidence(answer)]
    parts += [*test, *advice] if answer.knows_no_response else [*advice, *test]
    return [*parts, *first_year(answer)]


def headline(answer: Answer) -> str:
    words, today, price = Phrases(answer), answer.situation.price, answer.price
    if answer.changes_nothing and not answer.question.limits.prices.movable[answer.situation.paid].any():
        return "Keep today's prices. Your rules let none of them move."
    if answer.changes_nothing and answer.knows_no_response:
        return "Keep today's prices until you know more. No change is safe across so wide a range."
    if answer.changes_nothing:
        return "Keep today's prices. No change gains enough to be worth its risk."
    steps: dict[str, list[str]] = {"raise": [], "lower": [], "add": [], "drop": []}
    for plan in answer.situation.by_rank:
        name, old, new = words.name(plan), today[plan], price[plan]
        if np.isnan(old) and not np.isnan(new):
            steps["add"].append(f"{name} at {words.price(new)}")
        elif np.isnan(new) and not np.isnan(old):
            steps["drop"].append(name)
        elif abs(new - old) > 0:
            steps["raise" if new > old else "lower"].append(f"{name} from {words.price(old)} to {words.price(new)}")
    return text.capital("; ".join(f"{verb} {text.some(plans)}" for verb, plans in steps.items() if plans)) + "."


def decision_facts(answer: Answer) -> Facts:
    return [*_gain(answer), *_depends_on(answer), *_guess(answer), *_rivals(answer), *_limits(answer)]


def price_table(answer: Answer) -> Grid:
    situation, words, rows = answer.situation, Phrases(answer), []
    customers = np.pad(situation.customers, (0, len(situation.plans) - situation.selling))
    for plan in situation.by_rank:
        old, new = situation.price[plan], answer.price[plan]
        if np.isnan(old) and np.isnan(new):
            continue
        row = [words.name(plan), "new" if np.isnan(old) else words.price(old)]
        row.append("dropped" if np.isnan(new) else words.price(new))
        row.append("none" if old == new else change(new / old - 1) if old > 0 and new >= 0 else "")
        row.append("" if np.isnan(old) else text.count(customers[plan]))
        row.append("" if np.isnan(new) else _expected(answer.customers[plan], answer))
        rows.append(row)
    total = ["Total", "", "", "", text.count(customers.sum()), _expected(answer.customers.sum(), answer)]
    headers = ["Plan", "Price today", "Proposed", "Change", "Customers today", "Expected"]
    return Grid(headers, rows, total, optional=(3,))


def _expected(customers: float, answer: Answer) -> str:
    if answer.changes_nothing:
        return text.count(round(customers, 2))
    return text.count(rounded(customers) if customers >= 0.5 or answer.situation.size < 1000 else 0)


def _gain(answer: Answer) -> Facts:
    words, gain = Phrases(answer), answer.gain
    today = f"{text.money(answer.situation.profit, answer.situation.revenue)}{words.unit}"
    if answer.changes_nothing:
        return [("Profit", f"{today}, as today.")]
    ends = f"{words.gain(gain.low)} to {words.gain(gain.high)}"
    facts = [
        ("Gain", f"{words.gain(gain.expected)} is expected in the long run, on today's profit of {today}."),
        ("Risk", f"The 80% range is {ends}. The chance of a loss is {chance(answer.chance_of_loss)}."),
    ]
    if gain.expected < 0:
        facts.append(("Why a loss", "Today's price list breaks your rules, and none that meets them does better."))
    return facts


def _depends_on(answer: Answer) -> Facts:
    first, second, *_ = answer.drivers
    named = [first, second] if second.swing > _SECOND_DRIVER * first.swing else [first]
    subject = f"A rise of {PROBE:.0%} would gain" if answer.changes_nothing else "The gain is"
    sentences = [_driver(Phrases(answer), driver, subject) for driver in named]
    return list(zip(("Depends on", "And on"), sentences, strict=False))


def _driver(words: Phrases, driver: Driver, subject: str) -> str:
    at_low, at_high = (words.signed(driver.gain_at(end)) for end in (driver.low, driver.high))
    low, high = words.ends(driver)
    sentence = f"{UNKNOWNS[driver.unknown]}. {subject} {at_low} if {low}, and {at_high} if {high}."
    if driver.unknown == "elasticity" and (even := driver.break_even) is not None:
        sentence += f" It breaks even at {even:.3g}%."
    return sentence


def _guess(answer: Answer) -> Facts:
    guess = answer.question.elasticity
    if not isinstance(guess, float) or answer.has_evidence:
        return []
    _, low, high = answer.elasticity
    taken = f"Your {guess:g} is taken as {low:.2g} to {high:.2g}"
    return [("Elasticity", f"{taken}: a guess may be off, and today's prices are seldom wildly wrong.")]


def _rivals(answer: Answer) -> Facts:
    if answer.rivals is None:
        return []
    situation, words = answer.situation, Phrases(answer)
    shares = zip(situation.rivals, answer.rival_shares, strict=True)
    today = text.listing([f"{text.safe(rival.name)} has {text.percent(share)}" for rival, share in shares])
    gains = "No plan next to a rival's is cut, so there is nothing to follow."
    if situation.can_follow(answer.price):
        hold, follow = map(words.signed, answer.rivals)
        gains = f"The gain is {hold} if rivals hold their prices, and {follow} if they follow your cuts."
    return [("Rivals", f"{today} of the market today. {gains}")]


def _limits(answer: Answer) -> Facts:
    situation, limits, words = answer.situation, answer.question.limits, Phrases(answer)
    facts: Facts = []
    if len(stopped := np.flatnonzero(limits.stopped(answer.price)).tolist()):
        stop = f"The limit of {text.percent(limits.max_change)} on a change holds back {words.names(stopped)}"
        facts.append(("Limit", stop + see(Option("max_change")) + "."))
    if not answer.changes_nothing and np.abs(situation.realised - 1).max() > _DISCOUNTED:
        facts.append(("List prices", "Old prices and discounts are taken to move by the same percentage as these."))
    if left_out := np.flatnonzero(np.isnan(situation.price) & np.isnan(answer.price)).tolist():
        facts.append(("Not added", f"{words.names(left_out)} would add too little at any allowed price."))
    return facts


def billing(answer: Answer) -> list[Summary]:
    """Only where some customers are billed for another period than the prices' own."""
    words, basis = Phrases(answer), answer.question.books.basis
    billed = [(plan, one) for plan in range(answer.situation.listed) for one in billed_prices(answer, plan)]
    if all(one.period == basis for _, one in billed):
        return []
    rows = [[words.name(plan), one.period, words.price(one.today), words.price(one.price)] for plan, one in billed]
    grid = Grid(["Plan", "Billed each", "Price today", "Proposed"], rows, left=(0, 1))
    return [Summary("The same change for each billing period:", grid, [])]


def bolder(answer: Answer) -> list[Summary]:
    sentences = [_move(answer, move) for move in answer.bolder_moves]
    if answer.free_plan is not None:
        sentences += _free_plan(answer, answer.free_plan)
    return (
        [Summary("Bolder moves, which are not advised:", None, [("-", one) for one in sentences])] if sentences else []
    )


def _move(answer: Answer, move: Move) -> str:
    words = Phrases(answer)
    if move.kind == "further":
        subject = f"Doubling the change to {words.names(move.plans)}"
    else:
        forced = change(move.price[1] / answer.situation.price[0] - 1)
        subject = f"Dropping {words.name(0)}, which means {forced} for its customers,"
    curve = move.curve
    if (even := curve.break_even) is not None:
        side = "fewer" if curve.pays_below else "more"
        return f"{subject} pays only if a 1% rise loses {side} than {even:.2g}% of your paying customers."
    if curve.gain_at(curve.low) > 0:
        return f"{subject} pays if demand keeps its shape that far from today's prices, which your books cannot show."
    return f"{subject} does not pay at any likely response to price."


def _free_plan(answer: Answer, free: FreePlan) -> list[str]:
    name, given = Phrases(answer).name(0), answer.situation.network.strength
    if free.through_free <= 0:
        return [f"Dropping {name} does not pay, even if none of your paying customers come through it."]
    if free.through_free >= 1:
        return [f"{name} costs more than your paying customers bring, so no share of them can pay for it."]
    dropping = (
        f"Dropping {name} pays only if fewer than {free.through_free:.0%} of your paying customers come through it."
    )
    if free.strength is None or free.uplift is None:
        return [f"{dropping} No network effect that fits your books would pay for {name} by itself."]
    worth = f"{free.uplift:.0%}" if free.multiplicative else about(free.uplift)
    yours = f"you gave {given:g}" if given else "in the multiplicative form"
    return [
        f"{dropping} For its network effect alone to pay for it, today's users must add {worth} to the product's "
        f"worth: a strength of {about(rounded(free.strength, 2))} ({yours})."
    ]


def price_test(answer: Answer) -> list[Summary]:
    if (test := answer.test) is None:
        return []
    words, (lower, higher) = Phrases(answer), test.groups.price
    title = "To learn more, run a price test."
    if answer.knows_no_response:
        low, high = answer.prior.elasticity.low, answer.prior.elasticity.high
        title = (
            "Run a price test first. Nothing that you gave shows how customers respond to price, so a 1% rise is "
            f"taken to lose anything from {low:.2g}% to {high:.2g}% of them."
        )
    elif not test.pays:
        return [Summary("A price test is unlikely to change this advice by enough to be worth running.", None, [])]
    facts = [
        ("Groups", f"Show half of your new visitors {words.offers(lower)}, and half {words.offers(higher)}."),
        ("Visitors", f"{about(test.groups.visitors.sum())}, or enough for {about(test.sign_ups)} paying sign-ups."),
        (
            "Value",
            f"It should add about {about(test.worth)}{words.unit} to the gain. It costs about {about(test.cost)}"
            f"{words.unit} for as long as those customers keep their test prices."
            + Aside(" {} writes its sheet, and {} reads it back.", Option("out_test"), Option("test")),
        ),
    ]
    return [Summary(title, None, facts)]


def evidence(answer: Answer) -> list[Summary]:
    """What the records and a test have shown."""
    parts = history_summary(answer.question.history)
    if answer.forecasts:
        words = Phrases(answer)
        rows = [
            [
                words.name(plan),
                change(forecast.expected),
                f"{change(forecast.low)} to {change(forecast.high)}",
                change(actual),
            ]
            for _, plan, forecast, actual in answer.forecasts
        ]
        title = f"A check: the change of {text.safe(answer.forecasts[0].when)}, forecast from the earlier ones alone."
        parts.append(Summary(title, Grid(["Plan", "Forecast", "80% range", "Actual"], rows), []))
    if answer.has_evidence:
        sources = {"your records": answer.past, "the test": answer.question.results}
        given = joined(" and ", (name for name, source in sources.items() if source is not None))
        middle, low, high = answer.elasticity
        loses = f"a 1% rise loses about {middle:.2g}% of paying customers (80% range: {low:.2g}% to {high:.2g}%)"
        parts.append(Summary(f"In the light of {given}, {loses}.", None, []))
    return parts


def first_year(answer: Answer) -> list[Summary]:
    if (year := answer.first_year) is None:
        return []
    words, period = Phrases(answer), Units(answer.question.market).period
    expected, low, high = map(words.signed, year.gain)
    churn, switching = year.retention.churn, year.retention.switching_cost
    policy = policy_name(year.grace, period if period != "period" else "month")
    facts = [
        ("Best policy", f"{policy}." + Aside(" {} compares the others.", Command("rollout"))),
        ("Churn", churn.basis or f"{text.percent(churn.value)} in each {period}, as you gave."),
        ("Switching cost", switching.basis or f"{about(switching.value)} in each {period}, as you gave."),
    ]
    return [Summary(f"The first year gains {expected} in all, with an 80% range of {low} to {high}.", None, facts)]
