"""A conjoint study in a manager's words."""

from tierwise.core.wording import rough
from tierwise.report import text
from tierwise.report.parts import Grid, Summary, caution
from tierwise.surveys.conjoint.estimate import Checks
from tierwise.surveys.conjoint.fit import Conjoint
from tierwise.surveys.conjoint.logit import CONVERGED
from tierwise.surveys.conjoint.market import Level, worths
from tierwise.surveys.words import as_read, assumed


def summarise(found: Conjoint) -> list[Summary]:
    facts, prices, people = as_read(found.findings), found.utilities.prices, len(found.utilities.weight)
    if prices:
        ends = f"{rough(prices.low)} to {rough(prices.high)}"
        facts.append(("Prices shown", f"{ends}. Worths are in this unit."))
    parts = [Summary(f"What each feature is worth, from {people:,} respondents.", None, facts), _worths(found)]
    if found.checks:
        parts.append(_checks(found.checks, len(found.utilities.values)))
    return parts + assumed(found.findings.assumptions)


def _worths(found: Conjoint) -> Summary:
    rows, seen = [], set()
    for one in worths(found.utilities):
        name = text.safe(f"{one.name}, per unit" if one.per_unit else one.name)
        if one.attribute is None or one.attribute in seen:
            rows.append([name, _money(one.median), f"{_money(one.low)} to {_money(one.high)}"])
        else:
            rows.append([name, "0", f"the least valued of {text.safe(one.attribute)}"])
            seen.add(one.attribute)
    facts = []
    if unranked := dict.fromkeys(one.attribute for one in found.features if one.attribute and not one.level):
        names = text.some([f"'{text.safe(name)}'" for name in unranked])
        facts.append(("No one order", f"People rank the levels of {names} differently, so all tiers share one level."))
    if found.level:
        facts.append(("Today", _level(found.level)))
    table = Grid(["Feature", "Typical worth", "Eight in ten people"], rows, left=(0, 2)) if rows else None
    return Summary("The estimate:", table, facts + caution(found.findings.warnings))


def _money(amount: float) -> str:
    return rough(float(f"{amount:.3g}"))


def _level(level: Level) -> str:
    if level.stated is None:
        return f"Demand is set so that {text.percent(level.share)} of the market buys."
    return (
        f"By their answers {text.percent(level.stated)} would buy, and {text.percent(level.share)} do. So every product"
        f" is worth {_money(abs(level.shift))} {'less' if level.shift < 0 else 'more'} to the typical person."
    )


def _checks(checks: Checks, draws: int) -> Summary:
    settled = "has converged" if checks.r_hat < CONVERGED else "has not converged"
    random = "Nobody seems to have answered at random."
    if checks.at_random:
        random = f"Chance best explains the choices of {text.some(list(map(text.safe, checks.at_random)))}."
    facts = [
        (
            "Method",
            f"A hierarchical Bayes logit on {checks.tasks:,} choices, which {settled} (R-hat {checks.r_hat:.2f} after"
            f" {checks.iterations:,} iterations). The market keeps {draws} draws of each person.",
        ),
        ("At random", random),
    ]
    if (held := checks.held_out) is None:
        return Summary("People had too few tasks to hold any out as a check.", None, facts)
    models = {"Each person's own worths": held.hierarchical, "One logit for all": held.pooled, "Chance": held.chance}
    rows = [[name, text.percent(one.hit_rate), f"{one.log_likelihood:.3f}"] for name, one in models.items()]
    table = Grid(["Model", "Predicted", "Log-likelihood a choice"], rows)
    return Summary(
        f"How well people's last tasks ({held.tasks:,} choices) are predicted from their others:", table, facts
    )
