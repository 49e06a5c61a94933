"""The sentences and tables about a launch that the terminal, a notebook and the report all show."""

from tierwise.core.messages import Aside, Option, see
from tierwise.launches.answer import LaunchAnswer, PhaseFigures
from tierwise.launches.plan import Phase
from tierwise.launches.report.risks import price_rises, what_ifs
from tierwise.launches.search.polish import rounding_loss
from tierwise.launches.search.search import Found
from tierwise.report import text
from tierwise.report.facts import rules
from tierwise.report.parts import Grid, Summary, without
from tierwise.report.units import NOBODY, Units, large

Facts = list[tuple[str, str]]
_STATUS = {
    "optimal": "Optimal.",
    "within_tolerance": "Within two millionths of the best possible.",
    "within_gap": "The best plan found. No plan earns more than the ceiling.",
}


def summarise(answer: LaunchAnswer) -> list[Summary]:
    units = Units(answer.question.market)
    parts = [part(answer, units) for part in (_overview, price_rises, what_ifs, assumptions)]
    return [part for part in parts if part is not None]


def _overview(answer: LaunchAnswer, units: Units) -> Summary:
    counted = f"all profit up to {units.when(answer.periods)}" if answer.timeline.ends else "all future profit"
    value = f"{units.money(answer.timeline.present_value)}: {counted}, in today's money."
    facts = [*table_note(answer), ("Present value", value), *_payback(answer, units)]
    facts += [*long_run(answer, units), *comparisons(answer, units)]
    return Summary(headline(answer), schedule(answer, units), facts)


def headline(answer: LaunchAnswer) -> str:
    count = len(answer.phases)
    if answer.own:
        return f"Your plan, in {text.counted(count, 'phase')}:"
    if not answer.timeline.sells:
        found = "found in time" if answer.found and answer.found.status == "time_limit" else "found"
        return f"Do not launch: no plan was {found} that earns more than it costs."
    return "Keep one price list from the start." if count == 1 else f"Launch in {count} phases."


def schedule(answer: LaunchAnswer, units: Units) -> Grid | None:
    if not answer.timeline.sells:
        return None
    rows = []
    for number, phase in enumerate(answer.phases, 1):
        first, *others = [[text.safe(one.name), units.price(one.price)] for one in phase.products] or [["Nothing", ""]]
        figures = units.customers(phase.network_size), units.share(phase.network_size), large(phase.profit_per_period)
        rows += [[str(number), _span(phase), *first, *figures], *(["", "", *offer, "", "", ""] for offer in others)]
    price, profit = units.heading("Price"), units.heading(f"Profit per {units.period}")
    headers = ["Phase", units.period_heading, "Product", price, "Customers", "Market share", profit]
    grid = Grid(headers, rows, left=(2,), optional=(4, 5, 6))
    return grid if units.counts_customers else without(grid, [4])


def _span(phase: PhaseFigures) -> str:
    first = phase.first_period
    if phase.periods is None:
        return f"{first:,} on"
    return f"{first:,}" if phase.periods == 1 else f"{first:,}–{first + phase.periods - 1:,}"


def table_note(answer: LaunchAnswer) -> Facts:
    words = "Customers and profit are those once the network has settled."
    if answer.timeline.ends:
        words = "Customers are counted at each phase's end, and profit is its average."
    elif len(answer.phases) > 1:
        words = "Customers are counted at each phase's end. Profit is its average, and for the last, where it settles."
    return [("In the table", words)] if answer.timeline.sells else []


def _payback(answer: LaunchAnswer, units: Units) -> Facts:
    if not answer.timeline.sells:
        return []
    loss, period, even = answer.timeline.payback
    if loss is None:
        deepest = f"Without end: in the long run the plan loses money in every {units.period}."
    elif period is None:
        deepest = "None: the plan is never in the red."
    else:
        deepest = f"{units.money(loss)} in all, by the end of {units.when(period)}."
    never = f"Not by the end of {units.when(answer.periods)}." if answer.timeline.ends else "Never."
    when = never if even is None else f"In {units.when(even)}." if loss else "From the start."
    return [("Deepest loss", deepest), ("Break-even", when)]


def long_run(answer: LaunchAnswer, units: Units) -> Facts:
    if answer.timeline.ends or not answer.phases[-1].products:
        return []
    size, (revenue, profit, paying) = answer.timeline.final_size, answer.timeline.long_run
    customers = units.network_words(size)
    if size > NOBODY:
        customers += {0.0: ", none of whom pay", 1.0: ", all of whom pay"}.get(
            paying, f", of whom {text.percent(paying)} pay"
        )
    money = f"Revenue is {units.money(revenue)} per {units.period}, and profit {large(profit)}."
    return [("In the end", f"{customers}. {money}")]


def offers(phase: Phase, units: Units) -> str:
    listed = [
        f"{text.safe(phase.lineup.name(at))} at {units.price(price)}" for at, price in enumerate(phase.lineup.prices)
    ]
    return text.some(listed) or "nothing on sale"


def comparisons(answer: LaunchAnswer, units: Units) -> Facts:
    if (found := answer.found) is None:
        return []
    facts = [("Gain", _gain(answer, found, units))] if answer.timeline.sells or answer.gain else []
    values = [(count, plan.present_value) for count, plan in enumerate(found.by_phases, 1) if plan is not None]
    if answer.own:
        count, best = values[-1]
        behind = best - answer.timeline.present_value
        verdict = f"{units.money(behind)} more than yours" if behind > 1e-6 * abs(best) else "no more than yours"
        facts.append(
            (
                "Best plan",
                f"With at most {text.counted(count, 'phase')}, the best found is worth {units.money(best)}: {verdict}.",
            )
        )
    elif len(values) > 2:
        (fewest, least), *others = values
        rest = "".join(f"; with {count}, {large(value)}" for count, value in others)
        facts.append(("By phases", f"With {text.counted(fewest, 'phase')} a plan is worth {units.money(least)}{rest}."))
    return [*facts, ("Ceiling", _ceiling(answer, found, units)), ("Status", _status(answer, found))]


def _gain(answer: LaunchAnswer, found: Found, units: Units) -> str:
    single, gain = answer.single_list, answer.gain
    if single is None:
        return "No prices were found that meet the rules if they never change."
    if not gain:
        words = "None: these are the best prices found that never change."
        return words if answer.own or len(found.by_phases) == 1 else f"{words} More phases add nothing."
    value = single.present_value
    part = f" ({text.percent(abs(gain) / value)})" if value > 0 and abs(gain) < 10 * value else ""
    than = f"{units.money(abs(gain))}{part} {'more' if gain > 0 else 'less'} than"
    if not single.sells:
        return f"{than} not launching. No prices were found that pay if they never change."
    return f"{than} the best prices that never change ({offers(single.plan[0], units)}), worth {large(value)}."


def _ceiling(answer: LaunchAnswer, found: Found, units: Units) -> str:
    top, value = answer.ceiling, answer.timeline.present_value
    if top is None:
        return "Not known: time ran out." if found.status == "time_limit" else "Not known."
    words = (
        f"New prices every {units.period} would be worth {'at most' if found.proven else 'about'} {units.money(top)}"
    )
    if 0 < value <= top:
        words += f", and this plan earns {text.percent(min(value / top + 1e-6, 1.0))} of that"
    if found.proven:
        return f"{words}. Without a network effect, changing prices gains nothing."
    words += ". This is an estimate, not a proven limit."
    return f"{words} It ignores the rule on market share." if answer.question.options.min_network else words


def _status(answer: LaunchAnswer, found: Found) -> str:
    if found.status == "time_limit":
        return "The time limit stopped the search. A longer one may find a better plan."
    if answer.own:
        return "Your plan is valued as it stands."
    return _STATUS.get(found.status, "The best plan that the search found; not proven optimal.")


def assumptions(answer: LaunchAnswer, units: Units) -> Summary:
    timing, period, start = answer.question.timing, units.period, answer.timeline.size_before(0)

    def stated(name: str, sentence: str) -> str:
        if name not in answer.question.assumed:
            return sentence
        return f"{sentence} This is the default" + see(Option(name)) + "."

    paying = (
        "once, when they choose" if timing.paid == "once" else f"every {period}, at the price that they signed up at"
    )
    rate = f"{100 * timing.discount_rate:.3g}% per {period}{units.yearly(timing.discount_rate)}."
    earlier = f"{units.network_words(start)}. What they pay is counted only once they decide again."
    end: str = "None: the last phase sells for ever" + Aside(" ({} sets one)", Option("last_period")) + "."
    if timing.last_period is not None:
        end = f"Nothing is sold, paid or spent after {units.when(timing.last_period)}."
    facts = [
        ("Pace", stated("pace", f"{100 * timing.pace:.3g}% of the market decides afresh in each {period}.")),
        ("Discount rate", stated("discount_rate", rate)),
        ("Payment", stated("paid", f"Customers pay {paying}.")),
        ("Start", earlier if start else "No customers."),
        ("End", end),
        ("Prices", _prices(answer, units)),
    ]
    if answer.rules:
        facts.append(("Rules", rules.sentence(answer.rules)))
    facts.append(("Customers", "They do not foresee later prices, and keep their price until they next decide."))
    return Summary("What this rests on:", None, facts)


def _prices(answer: LaunchAnswer, units: Units) -> str:
    options = answer.question.options
    if answer.own:
        others = "the catalog's" if options.prices == "given" else "optimized"
        return f"Your plan's. The plans it is compared with have {others} prices."
    if options.prices == "given":
        return "The catalog's. Only the products change between phases."
    words = "Optimized for each phase."
    if answer.question.catalog.price is not None and options.max_change is None:
        words += " The catalog's own prices are not used" + Aside(" ({} keeps them)", Option("prices", "given")) + "."
    prices = [one.price for phase in answer.phases for one in phase.products]
    if options.price_step or all(round(price, units.decimals) == price for price in prices):
        return words
    unit, step = "a cent" if units.decimals else f"1 {units.currency}", f"{10.0**-units.decimals:g}"
    loss = text.small_percent(rounding_loss(units.currency))
    words += f" Some are finer than {unit}, since rounding would cost over {loss} of the value or break a rule."
    words += f" A price step of {step} gives the best plan that can be charged"
    return words + see(Option("price_step", step)) + "."
