"""Why no market gives the books, and what to change: before the search, and after one that has failed."""

from itertools import combinations, pairwise

import numpy as np

from tierwise.books.books import Books, Known, Period
from tierwise.books.calibration.shapes import families
from tierwise.books.calibration.trials import Space, Trial
from tierwise.core.arrays import Floats
from tierwise.core.messages import Aside, Command, Key, Option, as_share, phrase
from tierwise.demand.vertical.valuations import Valuation
from tierwise.errors import InputError
from tierwise.model.market import is_plain, keys_of, require_demand

TOLERANCE = 1e-3
"""Each of today's counts is met to within this share of it."""
_STRENGTH = Key("network.strength")
_THE_RESPONSE = Aside("the elasticity", otherwise="that share")
_OR_NO_VALUATION = Aside(", or remove the market's [valuation]")


def require_possible(books: Books, known: Known) -> None:
    """Refuse books that no market can produce, whatever its valuations."""
    market = known.market
    require_demand(market, "valuation", "Calibration")
    if not (is_plain(market) or isinstance(keys_of(market).section, Valuation)):
        raise InputError("a valuation from SciPy or a function cannot be calibrated. Name a built-in distribution.")
    if "discrete" in families(market.to_dict()["valuation"]):
        raise InputError(
            "a discrete valuation moves customers in fixed blocks, so it cannot be fitted to their counts. "
            "Remove the market's [valuation], or name a continuous distribution such as lognormal."
        )
    require_consistent(books, market.size)


def require_consistent(books: Books, size: float) -> None:
    """The customers fit in the market, and every period ranks the products alike."""
    if not books.today.customers.any():
        raise InputError(
            f"no product has customers{_during(books.today)}. With no sales yet, use " + Command("fit") + "."
        )
    for period in books.periods:
        _require_room(period, size * period.market)
        _require_order(books, period.selling)
    for first, second in combinations(books.periods, 2):
        _require_same_order(books, first.selling, second.selling)


def _during(period: Period) -> str:
    return f" in period {period.label}" if period.label else ""


def _named(books: Books, period: Period, place: int) -> str:
    return f"{books.products.name(period.product[place])} (row {period.rows[place]})"


def _require_room(period: Period, size: float) -> None:
    if (total := float(period.customers.sum())) > size * (1 + 1e-9):
        raise InputError(
            f"there are {total:,.10g} customers{_during(period)}, more than the market's size of {size:,.10g}. "
            "Raise the "
            + Key("size", typed="'size'")
            + ": it counts everyone who might use such a product, customers or not."
        )


def _require_order(books: Books, period: Period) -> None:
    """Everyone ranks the products alike, so one that sells is better than every cheaper one that does."""
    for place in np.flatnonzero(np.diff(period.price) == 0)[:1].tolist():
        raise InputError(
            f"{_named(books, period, place)} and {_named(books, period, place + 1)} both have customers at the same "
            f"price of {period.price[place]:g}. In the model everyone takes the better of two such products. "
            "Merge them into one row with their customers added, or give the prices that customers really pay."
        )
    quality = books.products.quality[period.product]
    for cheaper, dearer in pairwise(np.flatnonzero(~np.isnan(quality)).tolist()):
        if quality[dearer] <= quality[cheaper]:
            raise InputError(
                f"{_named(books, period, dearer)} is dearer than {_named(books, period, cheaper)} but no better: its "
                f"quality is {quality[dearer]:g} against {quality[cheaper]:g}. Nobody would buy it, yet it has "
                "customers. Correct the qualities or the prices, or leave these qualities empty to have them found."
            )


def _require_same_order(books: Books, first: Period, second: Period) -> None:
    one, other = (a.product[np.isin(a.product, b.product)] for a, b in ((first, second), (second, first)))
    for place in np.flatnonzero(one != other)[:1]:
        cheaper, dearer = books.products.name(one[place]), books.products.name(other[place])
        raise InputError(
            f"{cheaper} is cheaper than {dearer}{_during(first)} and dearer{_during(second)}, and both have customers "
            "each time. Nobody would buy the dearer product when it is the worse one. If a product changed, give its "
            "earlier version another name."
        )


def share_lost(elasticity: float) -> str:
    """Of paying customers, when prices rise by 10%."""
    return f"{1 - 1.1**-elasticity:.0%}"


def response_words(elasticity: float) -> str:
    """The app asks what a rise of 10% would lose, and has no field called elasticity."""
    loss = f"a loss of {share_lost(elasticity)} of paying customers when prices rise by 10%"
    return Aside("an elasticity of {:.3g}", elasticity, otherwise=loss)


def no_fit(space: Space, closest: Trial) -> str:
    today, family, wanted = space.today, space.guess["distribution"], space.known.elasticity
    if closest.feedback >= 1:
        return restless(closest)
    modelled = closest.customers(today)
    worst = int(np.abs(modelled / today.customers - 1).argmax())
    if space.keys.rivals:
        asked = "" if wanted is None else " at " + response_words(wanted)
        scale = "that of your given qualities"
        if not space.rated:
            scale = f"one on which {space.books.products.name(today.product[0])} has quality 1"
        return (
            "no market was found that gives these customers" + asked + " against these rivals. The closest gives "
            f"{space.books.products.name(today.product[worst])} {modelled[worst]:,.0f} customers, against "
            f"{today.customers[worst]:,.0f}. Check that the rivals' qualities are on your scale, {scale}. If a rival "
            + phrase("beats a product that still sells, lower {} for it", Key("reach", typed="'reach'"))
            + ": not everyone considers it."
        )
    if wanted is None:
        return phrase(
            "no {} valuation gives these customers with the lowest product at quality 1, since the network effect "
            "alone makes that much quality worth more than its price. Lower {}, or give the products' qualities on "
            "the scale that the strength was meant for.",
            family,
            _STRENGTH,
        )
    template = "no {} valuation gives these customers at {}. The closest has {}. Check {}"
    cause = phrase(template, family, response_words(wanted), response_words(_elasticity(closest)), _THE_RESPONSE)
    cause += "." if family == "lognormal" else _OR_NO_VALUATION + "."
    return cause + " A weaker network effect allows more." if closest.demand.has_network else cause


def _elasticity(trial: Trial) -> float:
    return float(-100 * np.expm1(-trial.response))


def restless(trial: Trial) -> str:
    space = trial.space
    remedy = phrase("Lower {} (now {:g})", _STRENGTH, space.network.strength)
    if space.network.form == "multiplicative":
        remedy = phrase(
            "Lower {} (now {:g}), or raise {}", _STRENGTH, as_share(space.network.strength), Key("network.baseline")
        )
    return phrase(
        "the network effect is too strong to rest at today's {:.1%} of the market. Each new customer would bring in "
        "{:.3g} more, so the network would take off or collapse. {}. If the business is in fact still growing or "
        "shrinking fast, its books do not show a settled market.",
        space.size,
        trial.feedback,
        remedy,
    )


def mismatch(trial: Trial, modelled: Floats, nobody: float) -> str:
    """The search found a market, but the model itself gives `modelled` customers in it."""
    space, books, today = trial.space, trial.space.books, trial.space.books.today
    if trial.demand.has_network and abs(modelled.sum() / today.customers.sum() - 1) > TOLERANCE:
        return phrase(
            "the network effect is too strong to rest at today's {:.1%} of the market: from there it moves to "
            "{:.1%}. Lower {}.",
            space.size,
            modelled.sum() / space.keys.size,
            _STRENGTH,
        )
    if space.keys.rivals:
        return no_fit(space, trial)
    worst = int((np.abs(modelled - today.customers) / (today.customers + nobody)).argmax())
    return (
        f"no market was found that gives {books.products.name(today.product[worst])} (row {today.rows[worst]}) "
        f"its {today.customers[worst]:,.10g} customers. The closest gives {modelled[worst]:,.6g}. Check its "
        "price and count" + _OR_NO_VALUATION + "."
    )


def unknown_response(closest: Trial, runaway: bool) -> str:
    """`runaway` says that the evidence fits best with a spread beyond all reason."""
    space, books = closest.space, closest.space.books
    if not any((period.selling.price > 0).any() for period in books.periods):
        return (
            "nobody pays, so the books cannot show what anyone would pay. Add an earlier period with paying customers"
            + Aside(", or give the market a whole [valuation], which {} estimates from a survey", Command("fit"))
            + "."
        )
    if space.known.elasticity is not None and (space.today.price > 0).any():
        return phrase(
            "no plausible hassle gives these customers at {}. Check {} and {}, or give the products' qualities or the "
            "market's {}.",
            response_words(space.known.elasticity),
            _THE_RESPONSE,
            _STRENGTH,
            Key("hassle", typed="'hassle'"),
        )
    if books.changed and runaway:
        cause = _unexplained_history(closest)
    elif books.changed:
        cause = (
            "the periods' counts differ too little to tell the response to price from chance, and from the 1% or so "
            "by which counts drift for other reasons."
        )
    elif runaway:
        cause = (
            "the given qualities cannot show how customers respond to price, since no market keeps them: each step up "
            "in quality must cost more per point than the one before, or the product below it would not sell."
        )
    elif books.subscriptions is not None:
        cause = "today's subscriptions cannot show how customers respond to price"
        cause += Aside(", though {} learns that from their start dates", Command("advise")) + "."
    else:
        cause = "one price list cannot show how customers respond to price."
    return phrase(
        "{} Give one of these:\n"
        "  - {}{}\n"
        "  - an earlier period at other prices, in a column 'period'\n"
        "  - the qualities of three or more products that sell, in a column 'quality'{}",
        cause,
        Option("elasticity"),
        Aside(" (the percentage of paying customers that you would lose if all prices rose by 1%)"),
        Aside("\n  - failing those, a guess at the spread in the market's [valuation], such as sigma = 1"),
    )


def _unexplained_history(closest: Trial) -> str:
    """In the figures of the latest change of prices, on the paid products that sold before and after it."""
    books, today = closest.space.books, closest.space.today
    earlier = books.changed[-1].selling
    _, then, now = np.intersect1d(earlier.product, today.product, return_indices=True)
    paid = (earlier.price[then] > 0) & (today.price[now] > 0)
    before, after = earlier.only(then[paid]), today.only(now[paid])
    rise = float(after.price @ before.customers / (before.price @ before.customers)) if paid.any() else 1.0
    if np.isclose(rise, 1):
        return "the periods show no usable response to price: no market gives the customers of them all."
    kept = float(after.customers.sum() / before.customers.sum() * earlier.market)
    facts = f"since {earlier.label}, prices {_moved(rise)} and paying customers {_moved(kept)}"
    if books.growth_from:
        facts += f", apart from the growth that the {books.growth_from} shows"
    elasticity, nearest = -np.log(kept) / np.log(rise), _elasticity(closest)
    if elasticity <= 0:
        cause = f"the periods show no usable response to price: {facts}."
    else:
        cause = phrase(
            "{}. That is {}, and no {} market with these customers gives it: the nearest has {}.",
            facts,
            response_words(elasticity),
            closest.space.guess["distribution"],
            response_words(nearest),
        )
    if books.growth_from or (elasticity > nearest) == (rise > 1):
        return cause + " Something besides prices may have changed."
    return cause + (
        " The market may have grown meanwhile. To have that taken out, add a column 'market size', or the free plan, "
        "or a third period at the same prices as another."
    )


def _moved(ratio: float) -> str:
    return "stayed the same" if ratio == 1 else f"{'rose' if ratio > 1 else 'fell'} by {abs(ratio - 1):.1%}"
