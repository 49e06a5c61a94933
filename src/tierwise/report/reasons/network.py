"""The entry product, the worth of the network effect, and the equilibria."""

from collections.abc import Callable

from tierwise.core.messages import Command, see
from tierwise.model.equilibria import Equilibrium
from tierwise.report import summary, text
from tierwise.report.facts import growth
from tierwise.report.facts.labels import amount, part_of, people
from tierwise.report.parts import Grid, Summary, without
from tierwise.report.reasons.phrases import footnote, mark, offers, price
from tierwise.results.answer import Answer
from tierwise.results.checks.growth import SAME_SIZE
from tierwise.results.reasons.network import NetworkEffect
from tierwise.results.reasons.offered import Entry
from tierwise.results.reasons.tipping import Headroom, Tipping


def entry(answer: Answer, one: Entry) -> Summary:
    facts = []
    if len(answer.outcome.lineup) > 1:
        alone, size = text.percent(one.network_size_without), text.percent(answer.outcome.network_size)
        words = f"The other products, at the same prices, would reach {alone} of the market, not {size}."
        facts.append(("Without it", words))
    return Summary(entry_sentence(answer, one), None, facts)


def entry_sentence(answer: Answer, one: Entry) -> str:
    name, own, back = text.safe(one.name), amount(answer, abs(one.profit)), amount(answer, abs(one.earned_back))
    if one.loss_leader:
        how = "sells below cost and loses" if one.margin < 0 else "does not cover its fixed cost and loses"
        but = "" if one.earned_back >= -one.profit else " only"
        return f"{name} is a loss leader: it {how} {own}, but earns back{but} {back} through the others."
    if one.profit < 0:
        return f"{name}, the lowest product that sells, loses {own} and earns nothing back through other products."
    effect = f", and adds {back} to what the others earn" if one.earned_back > 0 else ""
    effect = f", of which {back} comes out of what the others would earn" if one.earned_back < 0 else effect
    return f"{name}, the lowest product that sells, pays its way: it earns {own}{effect}."


def network_effect(answer: Answer, data: NetworkEffect) -> Summary:
    alone, naive = data.without, data.ignoring
    if alone is None:
        return Summary(
            "Without the network effect there is no best lineup under these rules to compare with.", None, []
        )
    profit, worth = answer.outcome.profit, data.worth
    which = "this lineup" if answer.evaluated else "the best lineup"
    for_all = " for any seller" if len(answer.outcome.rival_share) else ""
    earns = f"without it{for_all}, {which} would earn {amount(answer, alone.outcome.profit)}{mark(alone)}"
    headline = f"The network effect is worth {amount(answer, worth)}{part_of(worth, profit)} of the profit: {earns}."
    if worth <= 0 or profit <= 0 or worth > profit:
        headline = f"The network effect {'costs' if worth < 0 else 'adds'} {amount(answer, abs(worth))}: {earns}."
    if not worth:
        headline = f"The network effect makes no difference to the profit: {earns}."
    facts = []
    if not data.has_prices:
        facts.append(("Ignoring it", "With no users the products are worth nothing, so nothing would sell at a price."))
    if naive is not None and (len(naive.lineup) or len(answer.outcome.lineup)):
        offer = f"A seller who ignored it would offer {offers(answer, naive)}{mark(alone)}."
        loss, real = data.loss, amount(answer, naive.profit)
        gap = (
            f"{amount(answer, abs(loss))}{part_of(loss, profit)} {'less' if loss > 0 else 'more'} than"
            if loss
            else "the same as"
        )
        facts.append(("Ignoring it", f"{offer} That would in fact earn {real}, which is {gap} this lineup."))
    return Summary(headline, None, facts + footnote(answer, [alone], "The network effect may be worth less."))


def equilibria(answer: Answer, data: Tipping) -> Summary:
    sizes, size, start = data.sizes, answer.outcome.network_size, growth.start_of(answer)
    facts = summary.critical_mass(answer)
    if size > 0 and not facts:
        only_just = ", though only just" if answer.cent_more and answer.cent_more.stalls else ""
        facts.append(("Critical mass", f"None: the network grows to this size by itself{only_just}."))
    if start is not None and (largest := sizes[-1].high) > size * (1 + SAME_SIZE) + 1e-9:
        out_of_reach = f"These prices would also hold {people(answer, largest)}, but the network does not get there"
        advice = "A launch plan shows whether a push would pay" + see(Command("launch"))
        facts.append(("Out of reach", f"{out_of_reach} by itself. " + advice + "."))
    facts += [("Lowest price", headroom(answer, data.entry_price))] if data.entry_price else []
    if len(sizes) == 1 and sizes[0].low == sizes[0].high:
        return Summary(f"At these prices the network can settle at only one size: {people(answer, size)}.", None, facts)
    shown = sizes if len(sizes) <= 12 else [*sizes[:4], *sizes[-8:]]
    if len(sizes) > len(shown):
        facts.append(("Not listed", f"{len(sizes) - len(shown):,} more in between."))
    rows = [[_span(one, text.percent, 1), _span(one, text.count, answer.market.size), _kind(one)] for one in shown]
    table = Grid(["Share of market", "Customers", "Does it hold?"], rows, left=(0, 1, 2))
    assumed = "The profit assumes the largest"
    if start is not None:
        origin = f"today's {text.percent(start)}" if start else "nothing"
        assumed = f"From {origin} it comes to rest at {text.percent(size if size > 1e-12 else 0.0)}"
    headline = f"At these prices the network can settle at several sizes. {assumed}:"
    return Summary(headline, without(table, [1] if answer.market.size == 1 else []), facts)


def _span(one: Equilibrium, words: Callable[[float], str], scale: float) -> str:
    return " to ".join(dict.fromkeys(words(end * scale) for end in (one.low, one.high)))


def _kind(one: Equilibrium) -> str:
    if one.low < one.high:
        return "Any size in this range holds"
    return "Stable: it recovers from a small shock" if one.stable else "Unstable: a small shock can tip it"


def headroom(answer: Answer, one: Headroom) -> str:
    name, floor = text.safe(one.name), one.network_size_without
    if one.limit is None:
        end = f"the other products hold it at {text.percent(floor)} of the market or more"
        if one.half_price is not None:
            end = f"it is under half its size once {name} costs more than {price(answer, one.half_price)}"
        return f"As the price of {name} rises the network shrinks with no sudden collapse: {end}."
    before, after = (text.percent(size or 0.0) for size in (one.network_size_at_limit, one.network_size_beyond))
    fall = f"from {before} to {after} of the market"
    if one.limit == one.price:
        return f"{name} has no room to rise: just above {price(answer, one.price)} the network collapses {fall}."
    rise = f"from {price(answer, one.price)} to {price(answer, one.limit)}"
    return f"{name} can rise {rise}. Just above that, the network collapses {fall}."
