"""From the books, the market and any new plans to a `Situation`, refusing what no market could give."""

from dataclasses import replace

import numpy as np

from tierwise.advice.situation import Situation
from tierwise.books.books import Books
from tierwise.books.calibration.refusals import require_consistent
from tierwise.books.candidates import Candidates
from tierwise.core.arrays import Floats
from tierwise.core.messages import Key, Option, fault
from tierwise.errors import InputError
from tierwise.model.catalog import Catalog
from tierwise.model.market import Market, keys_of
from tierwise.model.sections.network import NO_NETWORK
from tierwise.model.sections.rivals import Rival
from tierwise.report import text
from tierwise.tables.problems import listed

MOST_PLANS, MOST_RIVALS, MOST_RIVAL_PRODUCTS = 20, 8, 40
"""More than a pricing page holds. The time grows with the cube of the number of offers."""
_FREE_RIVAL_RANK = 0.5
"""Of a rival's free product that is placed by its price, where we have none."""


def situation_of(books: Books, market: Market, catalog: Catalog | None) -> tuple[Situation, list[str]]:
    """With the warnings. Raises InputError."""
    keys, today = keys_of(market), books.today
    require_consistent(books, market.size)
    _require_paying_customers(books)
    _require_room_for_rivals(keys.rivals, float(today.customers.sum()) / market.size)
    candidates = Candidates(books, catalog)
    rank = _rank_by_price(books, books.products.prices)
    plans = candidates.catalog(rank)
    selling_first = np.argsort(today.customers == 0, kind="stable")
    plans = plans.take(np.append(selling_first, np.arange(len(selling_first), len(plans))))
    plans, realised = _at_list_prices(plans, books.list_price[today.product[selling_first]])
    products = [product for rival in keys.rivals for product in rival.products]
    _require_usable(books, plans, candidates, len(products))
    notes = [*books.products.notes, *candidates.notes()]
    scores = np.array([np.nan if product.quality is None else product.quality for product in products])
    if candidates.scored and not np.isnan(scores).any():
        rival_rank = candidates.placed(scores, rank)
    else:
        rival_rank = _rank_by_price(books, np.array([product.price for product in products]))
        if products:
            notes.append(
                "Your plans have no scores on the rivals' scale, so each rival product is placed among them by its "
                "price. A column 'quality' in the books would place them better."
            )
    if idle := [books.products.name(product) for product in today.product[today.customers == 0]]:
        notes.append(f"Nobody takes {text.some(idle)} today, so the books cannot show what it could earn.")
    network = keys.network or NO_NETWORK
    exposure: Floats = np.ones(len(plans) + len(products))
    if network.form == "per-quality":
        exposure = _scores(books, np.append(plans.quality, rival_rank))
    situation = Situation(
        plans=plans,
        customers=today.selling.customers,
        listed=len(today.product),
        realised=realised,
        size=market.size,
        fixed_cost=plans.fixed_costs(market.fixed_cost),
        network=network,
        hassle=keys.hassle,
        rivals=keys.rivals,
        rival_rank=rival_rank,
        exposure=exposure,
    )
    return situation, notes


def _at_list_prices(plans: Catalog, list_price: Floats) -> tuple[Catalog, Floats]:
    """The rules are about list prices, while the books hold averages. Also returns the average over the list price."""
    price = np.append(list_price, plans.prices[len(list_price) :])
    price = np.where((price > 0) & (plans.prices > 0), price, plans.prices)
    realised = np.divide(plans.prices, price, out=np.ones(len(plans)), where=price > 0)
    return replace(plans, price=price, extra={}), realised


def _rank_by_price(books: Books, price: Floats) -> Floats:
    """Along straight lines between the plans that sell today, and on the last slope above them."""
    prices = books.today.selling.price
    ranks = np.arange(1.0, len(prices) + 1)
    if prices[0] > 0:
        prices, ranks = np.append(0.0, prices), np.append(_FREE_RIVAL_RANK, ranks)
    above = np.maximum(price - prices[-1], 0.0) * (ranks[-1] - ranks[-2]) / (prices[-1] - prices[-2])
    rank: Floats = np.interp(price, prices, ranks) + above
    return rank


def _scores(books: Books, rank: Floats) -> Floats:
    """The seller's own, if every plan that sells has one. Otherwise the ranks serve."""
    given = books.products.quality[books.today.selling.product]
    if np.isnan(given).any():
        return rank
    given = np.append(0.0, given)
    above = np.maximum(rank - len(given) + 1, 0.0) * (given[-1] - given[-2])
    scores: Floats = np.interp(rank, np.arange(len(given)), given) + above
    return scores


def _require_paying_customers(books: Books) -> None:
    prices = books.today.selling.price
    if prices[-1] <= 0:
        raise InputError(
            f"{books.products.source}: nobody pays today, so the books cannot show what anyone would. "
            "Start from a survey instead."
        )
    if len(prices) > 1 and prices[1] <= 0:
        raise InputError(f"{books.products.source}: two plans cost nothing or less. Merge them into one row.")


def _require_usable(books: Books, plans: Catalog, candidates: Candidates, rival_products: int) -> None:
    if len(plans) > MOST_PLANS or rival_products > MOST_RIVAL_PRODUCTS:
        raise InputError(
            f"Advice covers at most {MOST_PLANS} plans and {MOST_RIVAL_PRODUCTS} rival products, and there are "
            f"{len(plans):,} and {rival_products:,}. Keep those that customers compare most."
        )
    if missing := [plans.name(plan) for plan in np.flatnonzero(np.isnan(plans.cost)).tolist()]:
        raise fault(
            "no-cost",
            "no cost is given for {names}, and prices cannot be advised without.",
            "Give each a unit cost in a column 'cost', or one for all with {cost}.",
            at=books.products.source,
            names=listed(missing),
            cost=Option("cost", 0),
        )
    if len(plans) > len(books.today.product) and not candidates.scored:
        raise InputError(
            f"{plans.source} scores none of today's plans, so its new ones cannot be placed among them. "
            "Add a row for each of today's plans, scored in the same way."
        )


def _require_room_for_rivals(rivals: tuple[Rival, ...], our_share: float) -> None:
    if len(rivals) > MOST_RIVALS:
        raise InputError(f"Advice covers at most {MOST_RIVALS} rivals. Keep those that customers compare most.")
    users = Key("rivals.users", typed="'users'")
    for rival in rivals:
        if (rival.users or 0) > rival.reach:
            raise fault(
                "users-beyond-reach",
                "More of the market uses {name} than considers it.",
                "Raise its {reach}, or lower its {users}.",
                name=rival.name,
                reach=Key("rivals.reach", typed="'reach'"),
                users=users,
            )
    if rivals and (total := our_share + sum(rival.users or 0 for rival in rivals)) > 1 + 1e-9:
        raise fault(
            "market-overfull",
            "Your customers and the rivals' add up to {total:.0%} of the market, yet each has one seller.",
            "Raise {size}, or count each customer once in {users}.",
            total=total,
            size=Key("size", typed="'size'"),
            users=users,
        )
