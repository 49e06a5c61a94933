"""A fit in a manager's words."""

import math
from statistics import NormalDist

from tierwise.core.messages import Aside, Option, phrase, see
from tierwise.core.wording import rough
from tierwise.demand.vertical.inputs import figure_name
from tierwise.model.market import keys_of
from tierwise.model.sections.network import Network
from tierwise.report import text
from tierwise.report.parts import Grid, Summary, caution
from tierwise.surveys.estimation.bootstrap import DRAWS, parameters
from tierwise.surveys.estimation.checks import DISCRETE
from tierwise.surveys.estimation.estimate import Estimate
from tierwise.surveys.estimation.study import LAYOUTS, LEVEL, Findings
from tierwise.tables.fields import plain
from tierwise.tables.problems import shortened

_COLUMNS_SHOWN = 12
_POINTS = {
    "marginal_cheapness": ("Marginal cheapness", "as many call it too cheap as not cheap"),
    "optimal": ('"Optimal" price', "as many call it too cheap as too expensive"),
    "indifference": ("Indifference", "as many call it cheap as expensive"),
    "marginal_expensiveness": ("Marginal expensiveness", "as many call it too expensive as not expensive"),
}
_MEANINGS = {
    "median": "the median: half would pay more than this for one point of quality",
    "shape": "the shape: the higher, the more alike",
    "scale": "the scale, for one point of quality",
    "mean": "the average worth of one point of quality",
    "sd": "the standard deviation of what they would pay",
    "low": "the least anyone pays for one point of quality",
    "high": "the most anyone pays for one point of quality",
    "zero_share": "as a part of 1",
    "strength": "how much a full network adds",
}


def summarise(found: Estimate) -> list[Summary]:
    parts = [_what_was_read(found), _estimates(found)]
    if found.findings.price_points:
        parts.append(_price_points(found.findings.price_points))
    if found.reading.qualities:
        parts.append(_qualities(found, found.reading.qualities))
    if found.demand:
        parts.append(_demand(found))
    if len(found.ranking) > 1:
        parts.append(_ranking(found))
    return parts + assumed(found.findings.assumptions)


def assumed(sentences: list[str]) -> list[Summary]:
    return [Summary("This assumes:", None, [("-", one) for one in sentences])] if sentences else []


def _with_intervals(found: Estimate, headers: list[str], rows: dict[str, list[str]], left: tuple[int, ...]) -> Grid:
    """The rows, by parameter, with a third column for the interval where there is one."""
    if found.intervals:
        headers.insert(2, f"{LEVEL:.0%} interval")
        for key, row in rows.items():
            row.insert(2, " to ".join(map(rough, found.intervals.ends[key])))
    return Grid(headers, list(rows.values()), left=tuple(column % len(headers) for column in left))


def _what_was_read(found: Estimate) -> Summary:
    units = f"{found.study.count.sum():,.0f}"
    if found.curve is None:
        headline = f"The network's strength, from {units} periods of sales."
    else:
        name = found.curve.name
        shape = "Turnbull's estimate, which assumes no shape" if name == "discrete" else f"a {name} distribution"
        headline = f"What customers would pay, from {units} respondents: {shape.replace('a exp', 'an exp')}."
    return Summary(headline, None, as_read(found.findings))


def as_read(findings: Findings) -> list[tuple[str, str]]:
    headers, shown = [column.header for column in findings.columns], []
    columns = sorted(findings.columns, key=lambda column: column.role in ("attribute", "utility"))  # the many come last
    for _, header, role in columns[:_COLUMNS_SHOWN]:
        name = f"'{text.safe(shortened(header, headers))}'"
        shown.append(name if plain(header) == plain(role) else f"{name} as {text.safe(role)}")
    if len(columns) > len(shown):
        shown.append(f"and {len(columns) - len(shown):,} more")
    facts = [("Layout", f"{findings.layout}: {LAYOUTS[findings.layout]}."), ("Columns", f"{', '.join(shown)}.")]
    if dropped := ", ".join(f"{count:,.0f} {cause}" for cause, count in findings.left_out.items() if count):
        facts.append(("Left out", f"{dropped}."))
    return facts


def _price_points(points: dict[str, float | None]) -> Summary:
    rows = [
        [name, "-" if (price := points[point]) is None else rough(price), meaning]
        for point, (name, meaning) in _POINTS.items()
    ]
    facts = [
        ("Caution", "They describe how prices feel, and know nothing of costs or profit. The fit does not use them."),
        (
            "Convention",
            "A price counts as cheap to those who named at least that much, and the range between the two marginal"
            " points is Van Westendorp's original one. Tools that count only those who named more, or give the"
            " narrower range, show other figures.",
        ),
    ]
    if None in points.values():
        facts.append(("Missing", "A point needs both of its questions, and answers to them that overlap."))
    return Summary(
        "Van Westendorp's price points:", Grid(["Point", "Price", "The price at which"], rows, left=(0, 2)), facts
    )


def _name(key: str) -> str:
    return figure_name(f"{'network' if key == 'strength' else 'valuation'}.{key}")


def _estimates(found: Estimate) -> Summary:
    estimates, keys, meanings = parameters(found.curve, found.reading), keys_of(found.market), dict(_MEANINGS)
    if found.curve and found.curve.name == "normal":
        meanings["mean"] = "the peak of the bell curve, which is cut off at 0"
    if "sigma" in estimates:
        times = math.exp(NormalDist().inv_cdf(0.9) * estimates["sigma"])
        meanings["sigma"] = f"sigma: the keenest tenth would pay {rough(round(times, 1))} times the typical amount"
    rows = {key: [_name(key), rough(value), meanings[key]] for key, value in estimates.items() if key in meanings}
    table = _with_intervals(found, ["Figure", "Estimate", "Meaning"], rows, (0, -1))
    facts = []
    if unit := text.unit(keys.currency, keys.period):
        facts.append(("Money", f"Amounts are in{unit}." if keys.currency else f"Amounts are{unit}."))
    if found.curve is None:
        facts.append(("Fit", f"It explains {found.findings.explained:.0%} of the differences in price."))
    else:
        if not found.reading.qualities:
            taken = phrase("Taken to have quality {}{}.", text.number(found.setting.quality), see(Option("quality")))
            facts.append(("Product", taken))
        score = f"{found.log_likelihood:,.3f}, a score for comparing fits to the same answers: higher is better."
        facts.append(("Log-likelihood", score))
    if "strength" in estimates:
        facts.append(("Network", _network(keys.network)))
    if not found.intervals:
        facts.append(("Intervals", Aside("Add {} to see how sure these figures are.", Option("bootstrap", DRAWS))))
    return Summary("The estimate:", table, facts + caution(found.findings.warnings))


def _network(network: Network) -> str:
    gain = {
        "additive": f"every product is worth {rough(network.strength)} more",
        "per-quality": f"every point of quality is worth {rough(network.strength)} more",
        "multiplicative": f"every product is worth {network.strength / (network.baseline or 1.0):,.0%} more",
    }
    return f"With everyone on board, {gain[network.form]} than with nobody."


def _qualities(found: Estimate, qualities: dict[str, float]) -> Summary:
    ranked = sorted(qualities.items(), key=lambda item: item[1])
    rows = {f"quality.{name}": [text.safe(name), rough(quality)] for name, quality in ranked}
    explained, agreement = (text.percent(one or 0.0) for one in (found.findings.explained, found.findings.agreement))
    facts = [
        ("One ranking", f"A single ranking of the products explains {explained} of the differences in the answers."),
        ("Agreement", f"{agreement} of respondents never clearly prefer a lower product."),
    ]
    return Summary("Each product's quality:", _with_intervals(found, ["Product", "Quality"], rows, (0,)), facts)


def _demand(found: Estimate) -> Summary:
    rows = [[rough(at.price), text.percent(at.answered), text.percent(at.fitted)] for at in found.demand]
    which = " for the lowest product" if found.reading.qualities else ""
    when = f", with {text.percent(found.setting.adoption)} of the market on board" if found.setting.adoption else ""
    table = Grid(["Price", "By their answers", "By the estimate"], rows, left=())
    return Summary(f"Who would pay each price{which}{when}:", table, [])


def _ranking(found: Estimate) -> Summary:
    scores = [one.aic or 0.0 for one in found.ranking]
    rows = [
        [one.distribution, f"{one.log_likelihood:,.2f}", f"{abs(score - scores[0]):,.1f}", rough(one.best_price)]
        for one, score in zip(found.ranking, scores, strict=True)
    ]
    facts = [
        (
            "Points behind",
            "By Akaike's criterion (AIC). Under 2 fits about as well as the first; over 10 clearly worse.",
        ),
        ("Best price", "For this product alone, at no cost. It shows how much the shape matters, and is no advice."),
        ("No shape", Aside("{} takes the answers as they are (Turnbull's estimate).", DISCRETE)),
    ]
    headers = ["Distribution", "Log-likelihood", "Points behind", "Best price"]
    return Summary("The distributions, best first:", Grid(headers, rows, optional=(1,)), facts)
