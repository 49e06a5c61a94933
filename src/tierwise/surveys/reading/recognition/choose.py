"""Choose the one reading of a table that its columns support."""

from dataclasses import replace

from tierwise.core.messages import Option, phrase
from tierwise.surveys.reading.fields import VAN_WESTENDORP, SurveyOptions, refusal
from tierwise.surveys.reading.recognition import refusals, wording
from tierwise.surveys.reading.recognition.candidates import Candidate, candidates
from tierwise.surveys.reading.recognition.columns import LONGEST_SCALE
from tierwise.surveys.reading.recognition.price_columns import price_columns
from tierwise.surveys.reading.recognition.product_columns import are_surely_products, objection, product_columns
from tierwise.surveys.reading.recognition.roles import Roles
from tierwise.tables.read import Table

_ANY_LAYOUT = ("respondent", "weight", "count", "adoption", "quality", "product")
"""The fields that mean the same in every layout."""
_PRODUCTS = Option("layout", "products")
_WORDED, _NAMED, _CHOSEN = range(3)
"""How well a reading is supported: by its headers' wording, by our own headers, or by the user's --column."""
_SAME_SURVEY = {"gabor-granger": "answers", "answers": "gabor-granger"}
"""One row for each answer, or one column for each price: either name leads to the one that the table has."""


def recognise(table: Table, options: SurveyOptions) -> Candidate:
    """The reading of the table. Afterwards `table.found` holds the fields that this reading uses.

    Raises:
        InputError: No reading fits, or several do. The message says how to settle it.
    """
    roles = Roles(table, options)
    readings = candidates(roles)
    prices = price_columns(roles.questions, told=options.layout in _SAME_SURVEY)
    readings.append(Candidate("gabor-granger", prices=prices, lacking=[] if prices else ["prices"]))
    chosen = _recognised(roles, readings) if options.layout is None else _told(roles, readings, options.layout)
    refusals.require_one_column_each(roles, chosen)
    found = {name: position for name, position in roles.named.items() if name in _ANY_LAYOUT}
    found |= {name: columns[0].position for name, columns in chosen.fields.items()}
    for name in ("respondent", "count"):
        spare = [column for column in roles[name] if column.position not in chosen.positions]
        if name not in found and len(spare) == 1 and (name == "respondent" or _is_tally(roles, chosen, found)):
            found[name] = spare[0].position
    table.found.clear()
    table.found.update({name: at for name, at in found.items() if all(one.position != at for one in chosen.products)})
    return chosen


def _is_tally(roles: Roles, chosen: Candidate, found: dict[str, int]) -> bool:
    """Whether each row is a different answer and nobody's in particular, so that a column such as N counts people."""
    if "respondent" in found or chosen.layout in ("counts", "history") or "yy" in found:
        return False
    keys = chosen.positions | {one.position for one in roles.questions if not one.holds_numbers}
    return len(set(zip(*map(roles.table.strings, keys), strict=True))) == len(roles.table)


def _recognised(roles: Roles, readings: list[Candidate]) -> Candidate:
    fitting = _distinct([one for one in readings if not one.lacking and one.layout != "adoption"])
    fitting = [one for one in fitting if one.layout != "history"] or fitting
    if not fitting:
        return _without_names(roles, readings)
    support = [_support(roles, one) for one in fitting]
    best = [one for one, level in zip(fitting, support, strict=True) if level == max(support)]
    if len(best) > 1:
        raise refusals.several_kinds(roles, best)
    chosen = best[0]
    refusals.refuse_half_a_survey(roles, chosen, readings)
    if max(support) < _CHOSEN:
        roles.table.notes += [refusals.also_fits(roles, other) for other in fitting if other is not chosen]
    if max(support) == _WORDED:
        refusals.refuse_scales(roles, chosen)
        if chosen.layout == "intervals":
            chosen.guess = (
                f"The columns {roles.table.listed(sorted(chosen.positions))} are taken for the two ends of what each"
                " respondent would pay. If that is right, add " + Option("layout", "intervals") + "."
            )
    return _refined(roles, chosen, readings) if chosen.layout == "stated" else chosen


def _distinct(fitting: list[Candidate]) -> list[Candidate]:
    """Without the readings that take only some of another's columns, as one bid of two is only part of the survey."""
    counts = any(one.layout == "counts" for one in fitting)
    return [
        one
        for one in fitting
        if not any(one.positions < other.positions for other in fitting)
        if not (counts and one.layout == "answers" and "yes" in one.fields)
    ]


def _support(roles: Roles, candidate: Candidate) -> int:
    if any(name in roles.table.chosen and name in roles.named for name in candidate.fields):
        return _CHOSEN
    needed = [name for name in candidate.fields if name not in VAN_WESTENDORP[:2]]
    return _NAMED if needed and all(name in roles.named for name in needed) else _WORDED


def _refined(roles: Roles, stated: Candidate, readings: list[Candidate]) -> Candidate:
    """Stated amounts may be for several products, or at several levels of adoption."""
    table = roles.table
    if len(stated.fields["wtp"]) > 1:
        return _without_names(roles, readings)
    if "product" in table and len(set(table.text("product"))) > 1:
        return replace(stated, layout="products")
    if "adoption" in table and len(set(table.text("adoption")) - {""}) > 1:
        return replace(stated, layout="adoption")
    return stated


def _without_names(roles: Roles, readings: list[Candidate]) -> Candidate:
    """What is left when no header names a layout: a platform's only question with amounts, or products."""
    columns = product_columns(roles, told=False)
    only = roles.amounts[0] if len(roles.amounts) == 1 and set(roles.named) <= set(_ANY_LAYOUT) else None
    is_export = any(column.is_bookkeeping for column in roles.columns)
    is_coded = only and wording.is_code(only.header) and not only.looks_like_a_scale(LONGEST_SCALE)
    if is_coded and is_export and not roles.offer:
        return _only_amounts(roles)
    against = objection(roles, columns) if len(columns) > 1 else None
    if len(columns) < 2 or against:
        raise refusals.no_layout(roles, readings, against)
    guess = (
        f"The columns {roles.table.listed(column.position for column in columns)} are taken for products, each with"
        " what people would pay for it. That is a guess, since no other layout fits. If it is right, add "
        + phrase("{}; if one column holds the amounts, name it with {}.", _PRODUCTS, Option("column", "wtp=HEADER"))
    )
    if len(columns) == len(VAN_WESTENDORP) or roles.four_prices:
        guess += phrase(
            " If they are the Van Westendorp questions, from too cheap to too expensive, this estimate is far off: add"
            " {}.",
            Option("layout", "van-westendorp"),
        )
    return Candidate("products", products=columns, guess=None if are_surely_products(columns) else guess)


def _only_amounts(roles: Roles) -> Candidate:
    (column,) = roles.amounts
    guess = (
        f"Column {roles.table.listed([column.position])} is taken for what each respondent would pay. That is a guess:"
        " it is the only question answered with amounts. If it is right, add "
        + roles.table.flag("wtp", column.position)
    )
    return Candidate("stated", {"wtp": [column]}, guess=guess)


def _told(roles: Roles, readings: list[Candidate], layout: str) -> Candidate:
    by_name = {one.layout: one for one in readings}
    if layout == "products":
        if "product" in roles.named and len(roles["wtp"]) == 1:
            return replace(by_name["stated"], layout=layout)
        if len(columns := product_columns(roles, told=True)) < 2:
            raise refusal(
                roles.table,
                _PRODUCTS + " needs a column of amounts for each of two or more products, or the columns respondent,"
                " product and wtp." + refusals.numbered(roles, roles.columns),
            )
        return Candidate(layout, products=columns)
    for name in (layout, _SAME_SURVEY.get(layout, layout)):
        if not by_name[name].lacking:
            return by_name[name]
    if layout == "stated" and len(roles.amounts) == 1:
        return replace(_only_amounts(roles), guess=None)
    if layout == "van-westendorp" and (ordered := _by_size(roles, by_name[layout])):
        return ordered
    raise refusal(roles.table, refusals.lacks(roles, by_name[layout], Option("layout", layout)))


def _by_size(roles: Roles, partial: Candidate) -> Candidate | None:
    """Four columns of Van Westendorp prices need no names, since the four rise in a known order."""
    known = [column for columns in partial.fields.values() for column in columns]
    columns = sorted({*known, *roles.amounts}, key=lambda column: (column.median, column.position))
    if len(columns) != len(VAN_WESTENDORP):
        columns = roles.four_prices
    if not columns:
        return None
    fields = {name: [column] for name, column in zip(VAN_WESTENDORP, columns, strict=True)}
    if any(fields[name] != partial.fields[name] for name in partial.fields):
        return None
    guess = (
        f"The columns {roles.table.listed(column.position for column in columns)} are taken for too cheap, cheap,"
        " expensive and too expensive, by the size of their amounts."
    )
    return Candidate(partial.layout, fields, guess=guess)
