"""Decide whether the columns of amounts are products. This reading is tried last, and anything may speak against it."""

import re
from collections.abc import Iterator

import numpy as np

from tierwise.surveys.reading.recognition import wording
from tierwise.surveys.reading.recognition.columns import ENOUGH, LONGEST_SCALE, USUAL_SCALE, Column
from tierwise.surveys.reading.recognition.roles import Roles
from tierwise.tables.fields import plain
from tierwise.tables.numbers.periods import periods_in
from tierwise.tables.problems import STACKED

MOST_PRODUCTS = 200
ALLOWED = ("respondent", "weight", "count", "adoption")
"""The fields that a table with a column for each product can have."""

_OTHER_QUESTION = re.compile(r"(bid|price|answer|response) ?\d*|(unit )?cost|.*\d ?%.*|[^a-z]*\d[^a-z]*")
_OTHER_MEASURE = re.compile(
    r"\b(?:rating|score|nps|satisfaction|rank|likel\w+|hours|minutes|seconds|visits|usage|age|income|salary|size|count|"
    r"number|total(?= wtp| price| amount|$)|sum|mean|average|median|share|percent|budget|current|spend|"
    r"before|after|pre|post|min|minimum|lowest|"
    r"highest|fair|ideal|expected|acceptable|reasonable|choice|chosen|quantity|units|revenue)\b"
)
_NAME_WORDS = 8
_UNRELATED = 0.25
_RELATED = 0.6
"""Someone who would pay more for one version would pay more for the others too, so their ranks correlate."""


def product_columns(roles: Roles, *, told: bool) -> list[Column]:
    """The columns that would be the products."""
    if len(roles["wtp"]) > 1 and all(one in roles["wtp"] or wording.is_question(one.header) for one in roles.amounts):
        return roles["wtp"]
    if not told:
        return [one for one in roles.questions if one.holds_numbers and not one.numbers_the_rows]
    kept = [position for field, position in roles.named.items() if field in ALLOWED]
    columns = [one for one in roles.columns if one.position not in kept and not one.is_aside and one.holds_money]
    likely = [one for one in columns if not wording.is_question(one.header) or wording.is_about_money(one.words)]
    return likely if len(likely) > 1 else columns


def product_names(columns: list[Column]) -> list[str]:
    """The headers. Of a header in several rows, only what tells the products apart."""
    headers = [column.header for column in columns]
    if all(STACKED in header for header in headers):
        names = [name.strip("?:.- ") for name in wording.differences([one.rpartition(STACKED)[2] for one in headers])]
        if len(set(names)) == len(names) and all(names):
            return names
    return headers


def are_surely_products(columns: list[Column]) -> bool:
    names = product_names(columns)
    one_period = len({tuple(periods_in(name)) for name in names}) == 1
    return one_period and all(wording.names_a_plan(plain(name)) for name in names)


def objection(roles: Roles, columns: list[Column]) -> str | None:
    """The first thing that speaks against taking these columns for products."""
    return next(_objections(roles, columns), None)


def _objections(roles: Roles, columns: list[Column]) -> Iterator[str]:
    def shown(column: Column) -> str:
        return f"column {roles.table.listed([column.position])}"

    for field, position in roles.named.items():
        if field not in ALLOWED:
            yield f"{shown(roles.columns[position])} belongs to another layout"
    for column in columns:
        if not column.holds_amounts:
            yield f"{shown(column)} holds only 0 and 1, not amounts of money"
    asked = columns == roles["wtp"]
    own = wording.differences([wording.without_code(column.header) for column in columns])
    # One "Cheap seats" may be a product.
    felt = {one: role for one, words in zip(columns, own, strict=True) if (role := wording.van_westendorp_role(words))}
    if len(felt) > 1 or any(role.startswith("too") for role in felt.values()):
        yield f"{shown(next(iter(felt)))} reads like a Van Westendorp question"
    lowest = min(columns, key=lambda column: column.median)
    for column, words in zip(columns, own, strict=True):
        is_cheapest_plan = column is lowest and words == "budget"
        if not is_cheapest_plan and (reason := _against_header(column, words, asked=asked)):
            yield f"{shown(column)} {reason}"
    for column in roles.free:
        if not asked and column.is_bookkeeping and column.holds_numbers:
            yield f"{shown(column)} is a survey platform's own"
    if len(columns) <= MOST_PRODUCTS:
        yield from (f"{shown(column)} {reason}" for column, reason in _against_cells(columns))


def _against_header(column: Column, own: str, *, asked: bool) -> str | None:
    """`own` holds the words that the other columns do not share; `asked`, that all ask what people would pay."""
    header = column.header
    if wording.is_code(header):
        return "is a question's number"
    if not asked and wording.is_question(header):
        return "is a question"
    if asked and (len(own.split()) > _NAME_WORDS or (periods_in(own) and not wording.names_a_plan(own))):
        return "differs from the others in more than a product's name"
    is_other = _OTHER_QUESTION.fullmatch(header.strip().lower().replace("_", " "))
    is_measure = _OTHER_MEASURE.search(own) and not wording.names_a_plan(own if asked else column.words)
    if is_measure or (is_other and not re.search(r"[^\W\d_a-z]", header.lower())):
        return "does not name a product"
    return None


def _against_cells(columns: list[Column]) -> Iterator[tuple[Column, str]]:
    sure = are_surely_products(columns)
    if all(column.looks_like_a_scale(USUAL_SCALE if sure else LONGEST_SCALE) for column in columns):
        yield columns[0], "holds the points of a scale, as the others do"
    if sure:
        return
    rising = [column.words for column in sorted(columns, key=lambda column: column.median)]
    if len(rising) == 4 and rising[1] in rising[0] and rising[2] in rising[3]:
        yield columns[0], "and the others read like too cheap, cheap, expensive and too expensive"
    for column in columns:
        correlation, size = _best_correlation(column, columns)
        # Two standard errors above it, the correlation would still be too weak for a product.
        unrelated = size >= ENOUGH and correlation < _UNRELATED and correlation + 2 / np.sqrt(size) < _RELATED
        if column.looks_like_a_scale(LONGEST_SCALE) and correlation < _RELATED:
            yield column, "holds the points of a scale"
        elif unrelated and not wording.names_a_plan(column.words):
            yield column, "does not rise and fall with the other amounts, as a product's would"


def _best_correlation(column: Column, columns: list[Column]) -> tuple[float, int]:
    """Its highest rank correlation with one of a few other columns, and on how many rows that rests."""
    best = (-1.0, 0)
    for other in [one for one in columns if one is not column][:ENOUGH]:
        both = ~np.isnan(column.values + other.values)
        pair = column.values[both], other.values[both]
        if both.any() and min(map(np.ptp, pair)) > 0:
            ranks = [np.searchsorted(np.sort(one), one) + np.searchsorted(np.sort(one), one, "right") for one in pair]
            best = max(best, (float(np.corrcoef(ranks)[0, 1]), int(both.sum())))
        elif both.any() and np.ptp(pair[0]) == 0 and best[1] == 0:
            best = (0.0, int(both.sum()))
    return best
