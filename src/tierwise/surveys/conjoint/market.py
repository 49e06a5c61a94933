"""From utilities to a market of respondents and a table of features, at the level of today's sales where given."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from tierwise.core.arrays import Floats
from tierwise.core.messages import Key, Option, see
from tierwise.core.wording import rough
from tierwise.errors import InputError
from tierwise.files.catalogs.current import with_todays_rows
from tierwise.files.catalogs.features import read_features
from tierwise.files.catalogs.read import fields_for
from tierwise.model.catalog import Catalog
from tierwise.model.market import Market, changed, demand_for, keys_of
from tierwise.model.outcome import outcome
from tierwise.results.checks.today import CUSTOMERS
from tierwise.surveys.conjoint.study import Attribute, Utilities, level_name, spans
from tierwise.surveys.estimation.answers import quantiles
from tierwise.surveys.estimation.study import Findings
from tierwise.surveys.reading.fields import SurveyOptions
from tierwise.tables.fields import not_needing, plain
from tierwise.tables.read import read_table

_AGREED = 0.8
"""Where so many prefer an attribute's best level to its worst, higher tiers can have better levels."""
_A_MATTER_OF_TASTE = re.compile(r"\b(?:brand|make|marke|marque|marca|colou?r|farbe|flavou?r|provider|vendor|origin)\b")
_DIGITS = 6
"""Far more than any study knows, and few enough to keep the files short."""


class Feature(NamedTuple):
    """A row of the table that `package` takes."""

    name: str
    attribute: str | None
    level: int | None
    """Its place in an attribute whose levels people rank alike."""
    amount: float | None


class Worth(NamedTuple):
    """Across people, in money. A level's is beside its attribute's least valued level."""

    name: str
    attribute: str | None
    per_unit: bool
    median: float
    low: float
    high: float
    """With `low`, the ends of the middle 80%."""


@dataclass(frozen=True)
class Level:
    """How demand was moved to meet today's sales."""

    share: float
    stated: float | None
    """The share that the answers gave. None if they could not."""
    shift: float
    """What that did to the typical person's worth for any product."""


def with_respondents(base: Market, utilities: Utilities, shift: float = 0.0) -> Market:
    """`shift` is added to everybody's utility of buying. Answers are net of any hassle, so that is added back."""
    values, sensitivity = utilities.values.copy(), utilities.sensitivity
    constant = _constant(utilities) + shift
    for attribute, span in spans(utilities.attributes):
        if attribute.has_levels and attribute.zero != "mean":
            zero = values[..., span][..., -1 if attribute.zero == "last" else _order(utilities, span)[0]].copy()
            values[..., span] -= zero[..., None]
            constant = constant + zero
    money = {name: values[..., at] / sensitivity for at, name in enumerate(utilities.columns)}
    money["base"] = constant / sensitivity + (keys_of(base).hassle or 0.0)
    if utilities.is_logit:
        money["noise"] = 1 / sensitivity
    if np.ptp(utilities.weight):
        money["weight"] = np.broadcast_to(utilities.weight, sensitivity.shape)
    columns: dict[str, Any] = {"id": np.repeat(utilities.ids, len(values)).tolist()} if utilities.ids else {}
    columns |= {name: _rounded(column.T.ravel()) for name, column in money.items()}
    shown = {"price_range": [utilities.prices.low, utilities.prices.high]} if utilities.prices else {}
    return changed(base, respondents=columns, **shown)


def _rounded(values: Floats) -> Floats:
    scale = 10.0 ** (_DIGITS - 1 - np.floor(np.log10(np.where(values == 0, 1.0, np.abs(values)))))
    return np.asarray(np.round(values * scale) / scale + 0.0)


def _constant(utilities: Utilities) -> Floats:
    """With no "none", everyone starts out indifferent to an average product at the average price."""
    if utilities.constant is not None:
        return utilities.constant
    assert utilities.prices is not None
    return np.asarray(utilities.sensitivity * utilities.prices.mean - utilities.values @ utilities.average)


def _order(utilities: Utilities, span: slice) -> list[int]:
    """An attribute's levels, from the least valued."""
    means = np.average(utilities.values[..., span].mean(axis=0), axis=0, weights=utilities.weight)
    return list(np.argsort(means, kind="stable").tolist())


def worths(utilities: Utilities) -> list[Worth]:
    money, found = utilities.values / utilities.sensitivity[..., None], []
    weight = np.tile(utilities.weight, len(money))
    for attribute, span in spans(utilities.attributes):
        order, own = _order(utilities, span), money[..., span]
        if attribute.has_levels:
            own = own - own[..., order[:1]]
        for at in order:
            figures = quantiles(own[..., at].ravel(), weight, [0.5, 0.1, 0.9]).tolist()
            group = attribute.name if attribute.has_levels else None
            found.append(Worth(attribute.columns[at], group, bool(attribute.amounts), *figures))
    return found


def features(utilities: Utilities) -> list[Feature]:
    found = []
    for attribute, span in spans(utilities.attributes):
        name, own = attribute.name, utilities.values[..., span]
        if attribute.has_levels:
            order = _order(utilities, span)
            ranked = _is_ranked(attribute, own[..., order[-1]] - own[..., order[0]], utilities.weight)
            found += [
                Feature(attribute.columns[at], name, n if ranked else None, None) for n, at in enumerate(order, 1)
            ]
        elif attribute.amounts:
            rising = np.average(own[..., 0].mean(axis=0), weights=utilities.weight) >= 0
            amounts = sorted(attribute.amounts, reverse=not rising)
            found += [Feature(level_name(name, amount), name, n, amount) for n, amount in enumerate(amounts, 1)]
        else:
            found.append(Feature(name, None, None, None))
    return found


def _is_ranked(attribute: Attribute, best_over_worst: Floats, weight: Floats) -> bool:
    agree = np.average((best_over_worst > 0).mean(axis=0), weights=weight)
    return bool(agree >= _AGREED) and not _A_MATTER_OF_TASTE.search(plain(attribute.name))


def at_todays_level(
    base: Market, utilities: Utilities, findings: Findings, told: SurveyOptions
) -> tuple[Market, Level | None]:
    """Moves the constant until the market gives today's share, which is the usual way to calibrate a stated logit."""
    from scipy.optimize import brentq

    stated = with_respondents(base, utilities)
    if told.share is None and told.current is None:
        findings.assumptions.append(
            "People buy as readily as they said, which usually overstates demand. Today's sales can set the level"
            + see(Option("current", typed="--current FILE"))
            + "."
        )
        return stated, None
    share, modelled = _today(stated, utilities, findings, told)

    def miss(shift: float) -> float:
        return modelled(with_respondents(base, utilities, shift)) - share

    reach = next((far for far in 8.0 ** np.arange(12) if miss(-far) < 0 < miss(far)), None)
    shift = 0.0 if reach is None else float(brentq(miss, -reach, reach, xtol=1e-5))
    if abs(miss(shift)) > 0.01 * share + 1 / utilities.sensitivity.size:
        raise findings.error(
            "share-out-of-reach",
            "no level of demand has {share:.1%} of the market buying today.",
            "Check that share, and the market's rivals and network. Rescaled utilities need a “none”.",
            share=share,
        )
    if utilities.constant is None:
        findings.warnings.append(
            "With no “none”, everyone is taken to be equally likely to buy an average product at the average price."
            " How many would leave as prices rise is inferred from choices between products, so test a price first."
        )
    before = None if utilities.constant is None else modelled(stated)
    level = Level(share, before, float(np.median(shift / utilities.sensitivity)))
    return with_respondents(base, utilities, shift), level


def _today(
    stated: Market, utilities: Utilities, findings: Findings, told: SurveyOptions
) -> tuple[float, Callable[[Market], float]]:
    """Today's share, and how to find a market's."""
    if told.current is not None:
        lineup = _lineup(told.current, stated, findings)
    elif utilities.prices is None:
        raise findings.error(
            "lineup-needed",
            "its prices are unknown, so a share does not say what people buy.",
            "Give today's products with {option}.",
            option=Option("current", typed="--current FILE"),
        )
    else:
        amounts = dict(zip(utilities.columns, utilities.average[:, None], strict=True))
        lineup = Catalog(np.array([np.nan]), np.zeros(1), np.array([utilities.prices.mean]), features=amounts)
        findings.assumptions.append(
            f"Today's share is that of one average product of the study, at {rough(utilities.prices.mean)}. To say what"
            " you really sell, list its features and prices" + see(Option("current", typed="--current FILE")) + "."
        )
    share = told.share if told.share is not None else _counted_share(lineup, stated)
    return share, lambda market: outcome(lineup, market).network_size


def _lineup(current: Any, market: Market, findings: Findings) -> Catalog:
    """Today's products need no costs here."""
    table = read_table(current, replace(not_needing(fields_for(market), ("cost",)), what="today's lineup"))
    if "price" not in table or not len(table):
        raise InputError(f"{table.source} needs a row for each of today's products, with its price and its features.")
    price, amounts = table.numbers("price"), read_features(table, demand_for(market).features)
    table.check()
    extra = {table.headers[at]: table.cells(at) for at in table.others()}
    names, unknown = table.text("name") if "name" in table else None, np.full(len(table), np.nan)
    lineup = Catalog(
        unknown, np.zeros(len(table)), price, names=names, extra=extra, source=table.source, features=amounts
    )
    findings.warnings += [*table.notes, *demand_for(market).check_catalog(lineup)]
    return lineup


def _counted_share(lineup: Catalog, market: Market) -> float:
    counted = with_todays_rows(lineup)[1]
    if counted is None:
        raise InputError(
            f"{lineup.source} does not say how many buy. Add a column '{CUSTOMERS}', or give their share of the market"
            + see(Option("share", 0.2))
            + "."
        )
    customers = float(counted.extra[CUSTOMERS].sum())
    if customers >= market.size:
        raise InputError(
            f"{lineup.source} has {customers:,.0f} customers, but the market has room for {market.size:,.0f}. Give its "
            + Key("size", typed="'size'")
            + see(Option("market"))
            + "."
        )
    return customers / market.size
