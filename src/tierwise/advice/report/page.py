"""The report on the advice: the decision, its gain against the main unknown, and what was assumed."""

from dataclasses import astuple

import numpy as np

from tierwise.advice.answer import PROBE, Answer
from tierwise.advice.decision import LOSS_AVERSION
from tierwise.advice.markets.unknowns import Doubt
from tierwise.advice.report import summary
from tierwise.advice.report.phrases import UNKNOWNS, Phrases, chance
from tierwise.books.made import made_summary
from tierwise.report import text
from tierwise.report.charts import style
from tierwise.report.page import Lead, Section, Tiles, cautions, credit, page
from tierwise.report.parts import Grid, Summary

_AXES = {
    "elasticity": "Paying customers lost to a 1% rise in prices (%)",
    "strength": "Strength of the network effect, as a multiple of yours",
    "through_free": "Share of customers who come through the free plan",
    "following": "Rivals hold their prices (0) or follow your cuts (1)",
}


def report(answer: Answer) -> str:
    return page("Price advice", sections(answer), credit(answer.question.books.products.source))


def sections(answer: Answer) -> list[Section]:
    decision = Summary("", summary.price_table(answer), summary.decision_facts(answer))
    warnings = cautions(answer.notes, answer.question.books.products.source, answer.situation.plans.source)
    opening = Section("", [Lead(summary.headline(answer)), *warnings, _tiles(answer)])
    advice = [
        Section("Prices", [decision, *summary.billing(answer)]),
        Section("What the gain depends on", [gain_chart(answer)]),
        Section("", summary.bolder(answer)),
    ]
    test = Section("What to measure", summary.price_test(answer))
    return [
        opening,
        *([test, *advice] if answer.knows_no_response else [*advice, test]),
        Section("The first year", summary.first_year(answer)),
        Section("Your records", [*made_summary(answer.question.books), *summary.evidence(answer)]),
        Section("What was assumed", [assumptions(answer)]),
    ]


def _tiles(answer: Answer) -> Tiles | None:
    if answer.changes_nothing:
        return None
    words, gain = Phrases(answer), answer.gain
    expected, low, high = (words.relative(one) or words.signed(one) for one in gain)
    of_profit = f"{expected} on today's profit,{words.unit}" if words.unit else f"{expected} on today's profit"
    return Tiles(
        [
            ("Expected gain", words.signed(gain.expected), of_profit),
            ("80% range", f"{low} to {high}", "in the long run"),
            ("Chance of a loss", chance(answer.chance_of_loss).capitalize(), "across the markets that fit your books"),
        ]
    )


def gain_chart(answer: Answer) -> style.Figure:
    """A dot for each market, larger where it is likelier."""
    driver, markets, unit = answer.drivers[0], answer.markets, Phrases(answer).unit.strip()
    drawn = np.asarray(getattr(markets.unknowns, driver.unknown), dtype=float)
    dots = style.scatter("A market that fits your books", drawn, answer.studied_gain, hoverinfo="skip")
    dots["marker"] = {"color": style.FAINT, "size": 3 + 6 * np.sqrt(markets.weight / markets.weight.max())}
    line = style.scatter("Expected", driver.values, driver.gains, "lines", line={"color": style.BLUE, "width": 3})
    line["hovertemplate"] = "%{x:.2g}: %{y:,.3r}<extra></extra>"
    subject = f"a rise of {PROBE:.0%}" if answer.changes_nothing else "the proposed prices"
    gain_title = style.label(f"Gain over today ({unit})" if unit else "Gain over today", 60)
    return style.figure(
        f"What {subject} would gain. The shaded band is the unknown's 80% range.",
        [dots, line],
        xaxis=style.axis(_AXES.get(driver.unknown) or f"{UNKNOWNS[driver.unknown]}, from less to more"),
        yaxis=style.axis(gain_title, **style.ZERO_LINE),
        shapes=[style.band(driver.low, driver.high, style.tint(style.BLUE, 0.08))],
    )


def assumptions(answer: Answer) -> Summary:
    situation, prior, guess = answer.situation, answer.prior, answer.question.elasticity
    if guess is None:
        origin = "You gave no guess, so this is a wide range."
    elif isinstance(guess, Doubt):
        origin = "You gave this range."
    else:
        origin = f"You guessed {guess:g}. A value counts for less where it would make today's prices wildly wrong."
    low, high = astuple(prior.elasticity)
    taken = {
        "elasticity": f"Before any evidence, a 1% rise loses {low:.2g}% to {high:.2g}% of paying customers. {origin}",
        "taste": "From customers who all value the plans' differences alike, to those who differ widely in each.",
        "tail": "From a firm limit to a long tail of customers who would pay far more.",
        "strength": "You gave no network effect, so there is none.",
    }
    if strength := situation.network.strength:
        low, high = (strength * end for end in astuple(prior.strength))
        taken["strength"] = f"From {text.number(low)} to {text.number(high)}, around your {text.number(strength)}."
    if situation.has_free_plan:
        taken["through_free"] = "From {:.0%} to {:.0%} would never have come without it.".format(*prior.through_free)
    if len(situation.plans) > situation.listed:
        taken["score"] = "From about half to about twice the lead that your score gives it over the plan below."
    if situation.rivals:
        taken["loyalty"] = "From weak to strong. Each rival is liked just enough to have the users that you stated."
        if situation.aware < 1:
            taken["loyalty"] += (
                f" As you are much smaller, only {text.small_percent(situation.aware)} of the market considers you."
            )
        taken["following"] = f"They match each cut in {prior.following:.0%} of the markets, and never follow a rise."
    facts = [
        (
            "Method",
            f"The prices are tried in {len(answer.markets)} markets that all give today's customers exactly. A loss "
            f"counts {LOSS_AVERSION:g} times as much as a gain, and a windfall for less than its size. "
            "The prices are the best that a search found.",
        ),
        ("The long run", "The gain is reached once every customer has chosen afresh and the network has settled."),
    ]
    rows = [[UNKNOWNS[name], words] for name, words in taken.items()]
    return Summary("", Grid(["Unknown", "Taken to be"], rows, left=(0, 1)), facts)
