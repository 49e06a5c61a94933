"""Fit a table that gives a market of respondents: choices, part-worths, or amounts taken as they are."""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from tierwise.core.messages import Option, joined
from tierwise.errors import InputError
from tierwise.files.markets import market_keys
from tierwise.model.demand import KINDS
from tierwise.model.market import Market, demand_for, keys_to_change, parse_market
from tierwise.model.sections.schema import tidy_key
from tierwise.surveys.conjoint.choices import holds_choices, read_choices
from tierwise.surveys.conjoint.estimate import Checks, estimate_utilities
from tierwise.surveys.conjoint.market import Feature, Level, at_todays_level, features
from tierwise.surveys.conjoint.part_worths import holds_part_worths, read_part_worths
from tierwise.surveys.conjoint.study import FIELDS, Attribute, Utilities, require_level, told_apart
from tierwise.surveys.estimation.study import Findings
from tierwise.surveys.layouts.products import Products
from tierwise.surveys.reading.fields import SurveyOptions
from tierwise.surveys.reading.read import load_survey
from tierwise.surveys.reading.recognition import wording
from tierwise.surveys.reading.recognition.platforms import skip_tests
from tierwise.tables import limits
from tierwise.tables.options import ReadOptions
from tierwise.tables.read import read_table
from tierwise.tables.source import fetch, is_file


class ConjointStudy(NamedTuple):
    """What the table alone says."""

    findings: Findings
    utilities: Utilities
    checks: Checks | None = None
    """Of raw choices."""


@dataclass(frozen=True, eq=False)
class Conjoint:
    """A market of respondents, and how it was found."""

    findings: Findings
    utilities: Utilities
    checks: Checks | None
    market: Market
    level: Level | None

    @property
    def features(self) -> list[Feature]:
        return features(self.utilities)

    @property
    def log_likelihood(self) -> float | None:
        return self.checks.log_likelihood if self.checks else None


def conjoint_layout(source: Any, reading: ReadOptions) -> str | None:
    """The kind of conjoint study that a table is, if it is one."""
    try:
        table = read_table(source, FIELDS, reading)
    except InputError:
        return None
    return "choices" if holds_choices(table) else "part-worths" if holds_part_worths(table) else None


def read_conjoint(source: Any, reading: ReadOptions, told: SurveyOptions) -> ConjointStudy:
    """The slow part of a fit, for one of the layouts of respondents. No share or market changes what it returns."""
    if told.layout == "respondents":
        return _amounts(source, reading, told)
    table = read_table(source, FIELDS, reading)
    findings = Findings(table.source, str(told.layout))
    if not len(table):
        raise findings.error("no-rows", "it has a header but no rows.", "Add the answers.")
    skip_tests(table)
    if told.layout == "part-worths":
        return ConjointStudy(findings, read_part_worths(table, findings, told))
    return ConjointStudy(findings, *estimate_utilities(read_choices(table, findings, told), findings, told))


def in_market(study: ConjointStudy, told: SurveyOptions, market: Any) -> Conjoint:
    """`market` is as the user gave it. The study is not changed."""
    findings, utilities = deepcopy(study.findings), study.utilities
    require_level(utilities.constant is not None, findings, told)
    _note_unused(findings, told)
    found, level = at_todays_level(_base(market, utilities), utilities, findings, told)
    if demand_for(found).has_network:
        findings.assumptions.append(
            "The answers are for a product with no other users, and the market's network effect comes on top. If"
            " respondents pictured other users, that counts it twice."
        )
    return Conjoint(findings, utilities, study.checks, found, level)


def _note_unused(findings: Findings, told: SurveyOptions) -> None:
    given: dict[str, object] = {"distribution": told.family, "quality": told.quality != 1, "yes": told.yes}
    given |= {"price_levels": told.price_levels} if findings.layout == "respondents" else {"missing": told.missing}
    if unused := [Option(name) for name, value in given.items() if value]:
        findings.warnings.append("This layout makes no use of " + joined(" or ", unused) + ".")


def _base(market: Any, utilities: Utilities) -> Market:
    """The user's market, with a stand-in for the respondents in place of any demand of its own."""
    keys, name = {} if market is None else market, "market"
    if isinstance(market, Market):
        keys = keys_to_change(market)
    elif is_file(market):
        file = fetch(market, limits.MARKET_BYTES)
        keys, name = market_keys(file), file.name
    if not isinstance(keys, Mapping):
        raise InputError(f"A market is a path, a dict or a tierwise.Market, not {type(keys).__name__}.")
    kept = {key: value for key, value in keys.items() if tidy_key(key) not in (*KINDS, "price_range")}
    columns = {column: [0.0] for column in ("base", *utilities.columns)}
    return parse_market(kept | {"respondents": columns}, name)


def _amounts(source: Any, reading: ReadOptions, told: SurveyOptions) -> ConjointStudy:
    """What each person would pay for each feature or product is their utility, with money as its unit."""
    study, findings = load_survey(source, None, reading, replace(told, layout="products"))
    assert isinstance(study, Products)
    findings.layout = "respondents"
    findings.columns = [one._replace(role="worth") if one.role == "product" else one for one in findings.columns]
    amounts = study.amounts
    if (gaps := np.isnan(amounts)).any():
        amounts = np.where(gaps, np.outer(*study.factors(study.total)), amounts)
        findings.assumptions.append(
            "An empty answer is filled in from that person's other answers, and from what others said of that column."
        )
    findings.assumptions.append(
        "A product is worth the sum of its features' amounts, or the amount under its own name, and each person takes"
        " the best deal. If the amounts are on top of a basic product, add a column 'base' for that."
    )
    is_base = np.array([tidy_key(name) == "base" for name in study.names])
    names = np.array(study.names)[~is_base].tolist()
    if len(names) > 1 and all(map(wording.is_question, names)):
        names = [name.strip("?:.- ") or name for name in wording.differences(names)]
    attributes = told_apart([Attribute(name, (name,)) for name in names])
    values, constant = amounts[None, :, ~is_base], amounts[None, :, is_base].sum(axis=2)
    sensitivity, average = np.ones(constant.shape), np.zeros(len(attributes))
    utilities = Utilities(attributes, None, study.total, values, sensitivity, constant, average, None, False)
    return ConjointStudy(findings, utilities)
