"""The pricing page for a project's features and its conjoint study."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from tierwise.api.arguments import options_of, reading_of
from tierwise.core.keywords import declared, pick
from tierwise.core.messages import Option, fault
from tierwise.errors import InputError
from tierwise.files.catalogs.current import load_current
from tierwise.model.catalog import Catalog
from tierwise.model.market import Market, changed, demand_for, keys_of
from tierwise.packaging.answer import PackageAnswer, Question, solve
from tierwise.packaging.features import Features, read_features
from tierwise.packaging.keywords import Packaging
from tierwise.projects.inputs import PricingInputs, Rows, Study, Tier
from tierwise.projects.job import AS_JSON, SEARCHING, Allowance, about
from tierwise.projects.memory import remembered
from tierwise.projects.read import refuse_project
from tierwise.report import text
from tierwise.report.page import Section
from tierwise.results.checks.today import CUSTOMERS, actual_and_modelled
from tierwise.surveys.api import summaries, survey_options
from tierwise.surveys.conjoint.fit import Conjoint, ConjointStudy, conjoint_layout, in_market, read_conjoint
from tierwise.tables.problems import listed

_MARKET_KEYS = {"size", "fixed_cost", "currency", "period", "network", "rivals"}
_ANY_SHARE = 0.5
_AS_STATED = "The profit takes people to buy as readily as they said in the study, which usually overstates it."


def packaged(given: PricingInputs, seconds: float | None = None) -> tuple[PackageAnswer, list[Section]]:
    """With what its report says of the study."""
    pricing, allowance = given.pricing, Allowance(seconds)
    with about("pricing"):
        keywords = pricing.model_dump(include=set(declared(Packaging)), exclude_none=True)
        own = pick(Packaging, keywords)
    with about("pricing.study"):
        stated = as_stated(pricing.study)
    with about("pricing.features"):
        features = read_features(_with_order(pricing.features, stated), demand_for(stated.market).section, AS_JSON)
    with about("pricing.today"):
        today = _today(pricing.today or [], features)
    with about("market"):
        study, market = _in_market(given, stated, today)
    market = _without_unused(market, features)
    notes = [*study.findings.warnings, *features.notes, *([_AS_STATED] if study.level is None else [])]
    if today is not None and CUSTOMERS in today.extra:
        notes += _on_the_split(today, market)
        today = replace(today, extra={})  # or the answer would ask for a calibration, which a study cannot have
    with about("pricing"):
        limits = [one for one in (own["time_limit"], allowance.share(SEARCHING)) if one is not None]
        options = options_of({**keywords, "prices": "optimize", "time_limit": min(limits, default=None)})
        options = options.settled(Catalog(features.cost, features.cost))
        bounds = own["min_price"], own["max_price"]
        features = replace(features, notes=tuple(notes))
        found = solve(Question(features, market, options, own["tiers"], pricing.free_tier, *bounds, today))
    return found, [Section("The study", summaries(study))]


def as_stated(study: Study) -> Conjoint:
    """In no market. A study with no “none” has no level of demand by itself, and is given an arbitrary `level`."""
    read = _read(study)
    told = survey_options(
        price_levels=study.price_levels, share=_ANY_SHARE if read.utilities.constant is None else None
    )
    return remembered(f"stated {study.model_dump_json()}", lambda: in_market(read, told, None))


def _read(study: Study) -> ConjointStudy:
    def read() -> ConjointStudy:
        upload, reading = refuse_project(study.file.upload()), reading_of(study.file.reading())
        layout = study.layout or conjoint_layout(upload, reading)
        if layout is None:
            remedy = "Choose another file, or say what it is: {layout}."
            words = "it holds neither choices nor part-worths."
            raise fault("no-study", words, remedy, at=upload.name, layout=Option("layout"))
        told = survey_options(layout=layout, price_levels=study.price_levels, share=_ANY_SHARE)
        return read_conjoint(upload, reading, told)

    return remembered(f"study {study.model_dump_json()}", read)


def _in_market(given: PricingInputs, stated: Conjoint, today: Catalog | None) -> tuple[Conjoint, Market]:
    """Today's customers set the level of demand, against the rivals. Failing those, the share who buy from anyone."""
    pricing, keys = given.pricing, dict(given.market)
    if others := keys.keys() - _MARKET_KEYS:
        raise InputError(f"The study gives the rest of the market, so leave out {', '.join(sorted(others))}.")
    if "rivals" in keys:
        keys["rivals"] = _with_amounts(keys["rivals"], stated)
    changed(stated.market, **keys)
    with about("pricing"):
        told = survey_options(price_levels=pricing.study.price_levels, share=pricing.share)
    known = {"network": keys.get("network")}
    if today is not None and CUSTOMERS in today.extra:
        lacking = dict.fromkeys(demand_for(stated.market).section.worths, np.zeros(len(today)))
        columns = {"price": today.prices, CUSTOMERS: today.extra[CUSTOMERS], **lacking, **today.features}
        current = {"name": today.all_names()} | {name: column.tolist() for name, column in columns.items()}
        told, known = replace(told, share=None, current=current), keys
    with about("pricing.share" if told.current is None else "pricing.today"):
        key = f"in market {told} {known} {pricing.study.model_dump_json()}"
        study = remembered(key, lambda: in_market(_read(pricing.study), told, known))
    return study, changed(study.market, **keys)


def _without_unused(market: Market, features: Features) -> Market:
    """The seller removes features on purpose, and needs no warning that the study values them."""
    people = demand_for(market).section
    rivals = {name for rival in keys_of(market).rivals for product in rival.products for name, _ in product.features}
    unused = people.worths.keys() - {*features.columns, *rivals}
    kept = {name: column for name, column in people.to_dict().items() if name not in unused}
    return changed(market, respondents=kept) if unused else market


def _on_the_split(today: Catalog, market: Market) -> list[str]:
    """Only the total of today's customers is matched."""
    if (check := actual_and_modelled(today, market)).agrees:
        return []
    counts = [(one.name, text.count(one.modelled_customers), text.count(one.customers or 0)) for one in check.products]
    split = text.listing([f"{name} {modelled} in place of {real}" for name, modelled, real in counts])
    return [
        f"The study is matched to today's total of customers, but splits them otherwise: {split}. Check each tier's "
        "features; if they are right, treat the gain as rough."
    ]


def _with_order(rows: Rows, study: Conjoint) -> Rows:
    """Levels with no order, such as brands, have an empty `level`. Without one they would rise down the rows."""
    unordered = {one.name for one in study.features if one.attribute and one.level is None}
    return [{"level": None} | row if row.get("name") in unordered else row for row in rows]


def _with_amounts(rivals: Any, study: Conjoint) -> Any:
    """A rival's product lists features of the study, even those that the seller would not sell, such as its brand."""
    rows = [one._asdict() | {"cost": 0} for one in study.features]
    features = read_features(rows, demand_for(study.market).section, AS_JSON)

    def described(value: Any) -> Any:
        """Whatever is no list of features is left for the market to check."""
        if isinstance(value, list):
            return list(map(described, value))
        if not isinstance(value, dict):
            return value
        if "products" in value:
            return value | {"products": described(value["products"])}
        if not isinstance(names := value.get("features", []), list):
            return value
        amounts = _lineup(features, [str(value.get("name"))], [names]).features
        return value | {"features": {name: float(column[0]) for name, column in amounts.items() if column[0]}}

    return described(rivals)


def _today(tiers: Sequence[Tier], features: Features) -> Catalog | None:
    rows = [one.model_dump(exclude={"features"}) for one in tiers]
    if not any(cell is not None for row in rows for cell in row.values()):
        return None
    names = [(one.name or "").strip() for one in tiers]
    if twice := [name for name in names if name and names.count(name) > 1]:
        raise InputError(f"{twice[0]} is there twice. Give each tier its own name.")
    if len({one.customers is None for one in tiers if one.name}) > 1:
        raise InputError("Give the customers of every tier, or of none.")
    return load_current(rows, _lineup(features, names, [one.features for one in tiers]), AS_JSON)


def _lineup(features: Features, names: list[str], lists: Sequence[Sequence[str]]) -> Catalog:
    """Products with these features, and with the lowest level of any attribute that they do not mention."""
    held = np.array([[feature in own for feature in features.names] for own in lists])
    for name, own, row in zip(names, lists, held, strict=True):
        if unknown := [str(feature) for feature in own if feature not in features.names]:
            raise InputError(f"{name} has {listed(unknown)}, which the features do not list. Add that, or untick it.")
        for attribute, levels in features.groups.items():
            if row[levels].sum() > 1:
                raise InputError(f"{name} has several levels of {attribute}. Keep one.")
            if features.attributes[levels[0]] and not row[levels].any():
                row[next(level for level in levels if features.below[level] < 0)] = True
    return features.lineup(held, np.zeros(len(names)), names, "today's tiers")
