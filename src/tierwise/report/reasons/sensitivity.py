"""Which inputs matter most."""

from tierwise.report.facts.labels import amount, signed
from tierwise.report.parts import Grid, Summary, without
from tierwise.report.reasons.phrases import change, collapse, footnote, mark
from tierwise.report.text import lowered, short
from tierwise.results.answer import Answer
from tierwise.results.reasons.sensitivity import CHANGE, Sensitivity, Trial
from tierwise.search.rounding import MOST_LOSS

SIDES = f"{CHANGE:.0%} lower", f"{CHANGE:.0%} higher"


def input_name(one: Sensitivity) -> str:
    return short(one.input.label, 48) + ("" if one.input.product is None else f" of {short(one.input.product)}")


def sensitivity(answer: Answer, inputs: list[Sensitivity]) -> Summary:
    evaluated = answer.evaluated
    rows = [
        [input_name(one), *(signed(answer, side.change) for side in one.trials), _response(answer, one)]
        for one in inputs
    ]
    headers = ["Input", *SIDES, "What happens" if evaluated else "What to do then"]
    table = without(Grid(headers, rows, left=(0, 3)), [] if any(row[3] for row in rows) else [3])
    facts = [*_collapses(answer, inputs), *([] if evaluated else [("Lineup", _lineup(inputs))])]
    facts += footnote(answer, (side.best for one in inputs for side in one.trials), "A better lineup may exist.")
    headline = f"The change in profit if one input is {CHANGE:.0%} off and the lineup and prices stay, largest first:"
    return Summary(headline, table, facts)


def _response(answer: Answer, one: Sensitivity) -> str:
    """What each error does to the customers, what to do about it, and what that gains over staying."""
    cases = {"lower": _case(answer, one.low), "higher": _case(answer, one.high)}
    if any(cases.values()) or answer.evaluated:
        return ". ".join(f"If {word}, {case}" for word, case in cases.items() if case)
    regret, marks = max(side.regret or 0.0 for side in one.trials), max(mark(side.best) for side in one.trials)
    pays = regret > MOST_LOSS * abs(answer.outcome.profit)  # less is given up for whole cents too
    return (f"Reprice (gains up to {amount(answer, regret)})" if pays else "Change nothing") + marks


def _case(answer: Answer, trial: Trial) -> str:
    """Empty where the customers stay, and the same products are best."""
    fall, best, regret = collapse(answer, trial), trial.best, trial.regret
    if answer.evaluated or not (fall or best is None or trial.lineup_changes):
        return fall
    if best is None:
        remedy = "no lineup meets the rules"
    elif not regret:
        remedy = f"no change {'that was found ' if mark(best) else ''}helps{mark(best)}"
    else:
        step = (change(answer, best.outcome) or "reprice") if len(best.outcome.lineup) else "offer nothing"
        gain = (
            f"gains {amount(answer, regret)}" if regret > 0 else f"costs {amount(answer, -regret)}, to keep the rules"
        )
        remedy = f"{step} ({gain}{mark(best)})"
    return f"{fall}: {remedy}" if fall else remedy


def _collapses(answer: Answer, inputs: list[Sensitivity]) -> list[tuple[str, str]]:
    count = sum(any(collapse(answer, side) for side in one.trials) for one in inputs)
    which = f"any of {count}" if count > 1 else "1"
    words = f"An error of {CHANGE:.0%} in {which} of these inputs loses over half the customers."
    return [("Collapse", words)] if count else []


def _lineup(inputs: list[Sensitivity]) -> str:
    at_stake = {
        input_name(one): max(regrets)
        for one in inputs
        if (regrets := [side.regret or 0.0 for side in one.trials if side.lineup_changes])
    }
    if not at_stake:
        trials = [side.best for one in inputs for side in one.trials]
        if all(best is not None and best.proven for best in trials):
            return "The same products are best in every one of these cases."
        return "No other choice of products was found to be better in any of these cases."
    most = max(at_stake, key=at_stake.__getitem__)
    count = f"Of these {len(inputs)} inputs, {len(at_stake)} can change the choice of products."
    return f"{count} The one to check first: {lowered(most)}."
