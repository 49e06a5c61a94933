"""Which inputs matter most."""

from typing import Any

from tierwise.analysis.answer import Answer
from tierwise.analysis.reasons.sensitivity import CHANGE
from tierwise.report.names import short
from tierwise.report.reasons.phrases import amount, change, footnote, mark, signed
from tierwise.report.summary import Grid, Summary

SIDES = {"low": f"{CHANGE:.0%} lower", "high": f"{CHANGE:.0%} higher"}
_NAMES = {
    "valuation": "Willingness to pay",
    "valuation.sigma": "Spread of customers",
    "valuation.sd": "Spread of customers",
    "valuation.low": "Lowest valuation",
    "valuation.high": "Highest valuation",
    "network.start": "Today's network",
    "rivals.quality": "Rivals' quality",
    "rivals.reach": "Rivals' reach",
    "rivals.users": "Rivals' networks",
    "size": "Market size",
    "cost": "Unit costs",
    "fixed_cost": "Fixed costs",
}


def input_name(one: dict[str, Any]) -> str:
    if one["product"] is not None:
        return f"Quality of {short(one['product'])}"
    return _NAMES.get(one["input"]) or one["input"].replace(".", " ").capitalize()


def sensitivity(answer: Answer, inputs: list[dict[str, Any]]) -> Summary:
    evaluated, rows = answer.solution.status == "evaluated", []
    for one in inputs:
        changes = [signed(answer, one[side]["change"]) for side in SIDES]
        rows.append([input_name(one), *changes, _response(answer, one)][: 3 if evaluated else 4])
    headers = ["Input", *SIDES.values(), "Does the best lineup change?"][: 3 if evaluated else 4]
    facts = [] if evaluated else [("Lineup", _lineup(inputs))]
    facts += footnote(answer, (one[side]["best"] for one in inputs for side in SIDES), "A better lineup may exist.")
    headline = f"The change in profit if one input is {CHANGE:.0%} off and the lineup and prices stay, largest first:"
    return Summary(headline, Grid(headers, rows, left=(0,) if evaluated else (0, 3)), facts)


def _response(answer: Answer, one: dict[str, Any]) -> str:
    """What to do about each error, and what that gains over staying."""
    parts = []
    for side, word in (("low", "Lower"), ("high", "Higher")):
        trial = one[side]
        if trial["best"] is None:
            parts.append(f"{word}: no best lineup under the rules")
        elif trial["lineup_changes"]:
            parts.append(
                f"{word}: {change(answer, trial['best'])} ({signed(answer, trial['regret'])}{mark(trial['best'])})"
            )
    if parts:
        return ". ".join(parts)
    regret, marks = max(one[side]["regret"] for side in SIDES), max(mark(one[side]["best"]) for side in SIDES)
    return (f"No; new prices gain up to {amount(answer, regret)}" if regret > 0 else "No") + marks


def _lineup(inputs: list[dict[str, Any]]) -> str:
    at_stake = {
        input_name(one): max(regrets)
        for one in inputs
        if (regrets := [one[side]["regret"] for side in SIDES if one[side]["lineup_changes"]])
    }
    if not at_stake:
        trials = [one[side]["best"] for one in inputs for side in SIDES]
        if all(best is not None and best["proven"] for best in trials):
            return "The same products are best in every one of these cases."
        return "No other choice of products was found to be better in any of these cases."
    most = max(at_stake, key=at_stake.__getitem__)
    count = f"{len(at_stake)} of these {len(inputs)} inputs can change the choice of products."
    return f"{count} Most is at stake with {most[0].lower()}{most[1:]}. In brackets: what the change would gain."
