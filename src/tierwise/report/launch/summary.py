"""The sentences and tables about a launch that the terminal, a notebook and the report all show."""

from typing import Any, TypeAlias

from tierwise.analysis.launch.answer import LaunchAnswer
from tierwise.keywords import flag
from tierwise.report import text
from tierwise.report.launch.units import Units, large
from tierwise.report.summary import Grid, Summary

Data: TypeAlias = dict[str, Any]
"""`Launch.to_dict()`, or a part of it."""


def units_of(answer: LaunchAnswer) -> Units:
    return Units(answer.data, answer.question.market.size)


def summarise(answer: LaunchAnswer) -> list[Summary]:
    data, units = answer.data, units_of(answer)
    parts = [schedule(data, units), price_rises(data, units), what_ifs(data, units), assumptions(answer, units)]
    return [part for part in parts if part is not None]


def sells(data: Data) -> bool:
    return any(phase["products"] for phase in data["phases"])


def schedule(data: Data, units: Units) -> Summary:
    facts = [("Present value", units.money(data["present_value"]))]
    if sells(data):
        facts += [("Deepest loss", deepest_loss(data, units)), ("Break-even", break_even(data, units))]
    facts += comparisons(data, units)
    return Summary(headline(data), _phases(data, units) if sells(data) else None, facts)


def headline(data: Data) -> str:
    count = len(data["phases"])
    if data["status"] == "evaluated":
        return f"Your plan, in {count} phase{'s' * (count > 1)}:"
    if not sells(data):
        in_time = " in time" * (data["status"] == "time_limit")
        return f"Do not launch: no plan was found{in_time} that earns more than it costs."
    if count == 1:
        return "Keep one price list from the start."
    return f"Launch in {count} phases."


def span(phase: Data) -> str:
    first = phase["first_period"]
    if phase["periods"] is None:
        return f"{first:,} on"
    return f"{first:,}" if phase["periods"] == 1 else f"{first:,}–{first + phase['periods'] - 1:,}"


def _phases(data: Data, units: Units) -> Grid:
    rows = []
    for number, phase in enumerate(data["phases"], 1):
        endless = phase["periods"] is None
        profit = f"{large(phase['profit_per_period'])} per {units.period}" if endless else large(phase["profit"])
        offers = [[text.safe(one["name"]), text.price(one["price"])] for one in phase["products"]] or [["Nothing", ""]]
        rows.append([str(number), span(phase), *offers[0], units.network(phase["network_size"]), profit])
        rows += [["", "", *offer, "", ""] for offer in offers[1:]]
    headers = ["Phase", units.period_heading, "Product", "Price", "Network at its end", units.heading("Profit")]
    return Grid(headers, rows, left=(0, 1, 2))


def deepest_loss(data: Data, units: Units) -> str:
    if data["deepest_loss"] is None:
        return f"Without end: in the long run the plan loses money in every {units.period}."
    if not data["deepest_loss"]:
        return "None: the cumulative profit is never below 0."
    return f"{units.money(data['deepest_loss'])} in all, by the end of {units.when(data['deepest_loss_period'])}."


def break_even(data: Data, units: Units) -> str:
    if data["break_even_period"] is None:
        return "Never."
    return f"In {units.when(data['break_even_period'])}." if data["deepest_loss"] else "From the start."


def offers(products: list[Data]) -> str:
    listed = [f"{text.safe(one['name'])} at {text.price(one['price'])}" for one in products[:6]]
    return text.listing(listed + [f"{len(products) - 6} more"] * (len(products) > 6)) or "nothing on sale"


def comparisons(data: Data, units: Units) -> list[tuple[str, str]]:
    if data["search_status"] is None:
        return []
    facts = [("Gain", _gain(data, units))] if sells(data) or data["gain_over_single_list"] else []
    values = [(one["phases"], one["present_value"]) for one in data["by_phases"] if one["present_value"] is not None]
    if data["status"] == "evaluated":
        count, best = values[-1]
        behind = best - data["present_value"]
        verdict = f"{units.money(behind)} more than yours" if behind > 1e-6 * abs(best) else "no more than yours"
        words = f"The best found of at most {count} phase{'s' * (count > 1)} earns {units.money(best)}, {verdict}."
        facts.append(("Best plan", words))
    elif len(values) > 2:
        facts.append(("By phases", "; ".join(f"{count}: {large(value)}" for count, value in values) + "."))
    return [*facts, ("Ceiling", _ceiling(data, units)), ("Status", _status(data))]


def _gain(data: Data, units: Units) -> str:
    single, gain = data["single_list"], data["gain_over_single_list"]
    if single is None:
        return "No single price list was found that meets the rules."
    if not gain:
        more = data["status"] != "evaluated" and len(data["by_phases"]) > 1 and sells(data)
        return "None: this is the best single price list found." + " More phases were tried, and add nothing." * more
    value = single["present_value"]
    part = f" ({text.percent(abs(gain) / value)})" if value > 0 and abs(gain) < 10 * value else ""
    than = f"{units.money(abs(gain))}{part} {'more' if gain > 0 else 'less'} than"
    if not single["products"]:
        return f"{than} not launching. No single price list held for ever was found to pay."
    return f"{than} the best single price list held for ever: {offers(single['products'])}, worth {units.money(value)}."


def _ceiling(data: Data, units: Units) -> str:
    top, value = data["every_period"], data["present_value"]
    if top is None:
        return "Not known: time ran out." if data["search_status"] == "time_limit" else "Not known."
    words = f"{units.money(top['present_value'])} with a new price list every {units.period}"
    if 0 < value <= top["present_value"]:
        words += f"; this plan earns {text.percent(min(value / top['present_value'] + 1e-6, 1.0))} of that"
    if top["proven"]:
        return f"{words}. It is a proven bound: without a network effect, changing prices gains nothing."
    aside = " It leaves min_network aside." * ("min_network" in data["rules"])
    return f"{words}. It is an estimate from a grid of network sizes, not a proven bound.{aside}"


def _status(data: Data) -> str:
    if data["search_status"] == "time_limit":
        return "The time limit stopped the search. A longer one may find a better plan."
    if data["status"] == "evaluated":
        return "Evaluated as given."
    return {
        "optimal": "Optimal.",
        "within_tolerance": "Within two millionths of the best possible.",
        "within_gap": "The best plan found. No plan earns more than the ceiling.",
    }.get(data["status"], "The best plan that the search found; not proven optimal.")


def price_rises(data: Data, units: Units) -> Summary | None:
    rises = data["price_rises"]
    if not rises:
        return None

    def safe(size: float | None) -> str:
        return "never" if size is None else "any size" if size < 1e-9 else size_of(size)

    def size_of(size: float) -> str:
        return units.customers(size) if units.counts_customers else text.percent(size)

    def passed(period: int | None) -> str:
        return "not reached" if period is None else units.when(period) if period else "the start"

    rows = [
        [
            f"Phase {rise['phase']}",
            size_of(rise["planned_network_size"]),
            safe(rise["safe_network_size"]),
            passed(rise["safe_after_period"]),
            *(safe(one["safe_network_size"]) for one in rise["if_weaker"]),
        ]
        for rise in rises
    ]
    weaker = [f"If {text.percent(one['by'])} weaker" for one in rises[0]["if_weaker"]]
    advice = (
        "Count customers before each rise. Above the safe size the new prices hold a network by themselves; below it, "
        "the network unravels. The planned size is the one to wait for. The last columns give the safe size under a "
        "weaker network effect."
    )
    table = Grid(["Rise", "Planned at", "Safe from", "Passed by", *weaker], rows)
    return Summary(
        f"When each price rise is safe, in {'customers' if units.counts_customers else 'shares of the market'}:",
        table,
        [("Use", advice)],
    )


def what_if_name(what_if: Data) -> str:
    part = text.percent(what_if["by"])
    return f"Pace {part} slower" if what_if["change"] == "pace" else f"Network effect {part} weaker"


def what_ifs(data: Data, units: Units) -> Summary | None:
    if not data["what_if"]:
        return None
    rows = [
        [
            name,
            large(one["present_value"]),
            units.network(one["network_size"]),
            "endless" if one["deepest_loss"] is None else large(one["deepest_loss"]),
            "never" if one["break_even_period"] is None else units.when(one["break_even_period"]),
        ]
        for name, one in [("As planned", data), *((what_if_name(one), one) for one in data["what_if"])]
    ]
    table = Grid(["If", "Present value", "Network ends at", "Deepest loss", "Break-even"], rows)
    facts = [("Danger", words)] if (words := danger(data)) else []
    return Summary("How it can fail, with the same prices on the same dates:", table, facts)


def danger(data: Data) -> str | None:
    """The mildest of each kind of what-if under which the network collapses."""
    first = {one["change"]: one for one in reversed(data["what_if"]) if one["collapses"]}
    names = [f"the {what_if_name(one).lower()}" for _, one in sorted(first.items())]
    return f"With {' or '.join(names)}, the network ends at less than half of its planned size." if names else None


def assumptions(answer: LaunchAnswer, units: Units) -> Summary:
    data, period = answer.data, units.period

    def default(name: str) -> str:
        return f" This is the default ({flag(name)})." * (name in data["assumed"])

    paying = "once, when they choose" if data["paid"] == "once" else f"every {period}, at the price at which they chose"
    start, rate = data["starting_network_size"], data["discount_rate"]
    earlier = " They earn nothing until they decide again." * (start > 0)
    facts = [
        ("Pace", f"{100 * data['pace']:.3g}% of the market decides afresh in each {period}.{default('pace')}"),
        (
            "Discount rate",
            f"{100 * rate:.3g}% per {period}{units.yearly(rate)}.{default('discount_rate')}",
        ),
        ("Payment", f"Customers pay {paying}.{default('paid')}"),
        ("Start", f"{units.network_words(start)}.{earlier}" if start else "No customers."),
        ("Prices", _prices(answer)),
        ("Customers", "They do not foresee later prices, and keep their price until they next decide."),
    ]
    if data["rules"]:
        rules = [rule if value is True else f"{rule} {text.number(value)}" for rule, value in data["rules"].items()]
        facts.insert(-1, ("Rules", f"{', '.join(rules)}."))
    return Summary("What this rests on:", None, facts)


def _prices(answer: LaunchAnswer) -> str:
    data = answer.data
    if data["status"] == "evaluated":
        others = "the catalog's" if data["prices"] == "given" else "optimized"
        return f"Your plan's. The plans it is compared with have {others} prices."
    if data["prices"] == "given":
        return "The catalog's. Only the products change between phases."
    words = "Optimized for each phase."
    if answer.question.catalog.price is not None and "max_change" not in data["rules"]:
        words += " The catalog's own prices are not used (--prices given keeps them)."
    prices = [one["price"] for phase in data["phases"] for one in phase["products"]]
    if "price_step" not in data["rules"] and any(round(price, 2) != price for price in prices):
        words += " Some are finer than a cent; --price-step 0.01 gives the best plan in cents."
    return words
