"""The layouts that give each respondent's willingness to pay for several products."""

import re

import numpy as np

from tierwise.arrays import Floats
from tierwise.estimation.surveys.layouts.products import products
from tierwise.estimation.surveys.study import Study
from tierwise.files.surveys.sheet import Sheet, repeats
from tierwise.tables.problems import listed, quoted

MOST_PRODUCTS = 200
_BACKGROUND = re.compile(r"age|income|year|zip|zip ?code|post ?code|gender|sex|region|segment|duration|row|index")
_OTHER_QUESTION = re.compile(r"(bid|price|answer|response) ?\d*|(unit )?cost|.*\d ?%.*|[^a-z]*\d[^a-z]*")


def product_columns(sheet: Sheet) -> list[int]:
    """The columns of amounts, or none if the table looks like something other than products."""
    table = sheet.table
    words = {position: table.headers[position].strip().lower().replace("_", " ") for position in table.others()}
    columns = [position for position, word in words.items() if not _BACKGROUND.fullmatch(word)]
    columns = [position for position in columns if table.is_numeric(position)]
    foreign = set(table.found) - {"respondent", "weight", "count", "adoption"}
    if foreign or len(columns) < 2 or any(_OTHER_QUESTION.fullmatch(words[position]) for position in columns):
        return []
    return columns


def wide(sheet: Sheet) -> Study:
    columns = product_columns(sheet)
    names = [sheet.table.headers[position] for position in columns]
    _refuse_many(sheet, names)
    amounts = np.column_stack([sheet.amounts(position) for position in columns])
    for name, column in zip(names, amounts.T, strict=True):
        if len(column) > 9 and np.array_equal(column, column[0] + np.arange(len(column))):
            raise sheet.error(f"column {quoted(name)} numbers the rows. Name it 'respondent', or remove it.")
        if set(column[~np.isnan(column)].tolist()) == {0, 1}:
            raise sheet.error(
                f"column {quoted(name)} holds only 0 and 1, not amounts of money. Remove it; or, for yes and no"
                " answers, give one row for each with the columns respondent, price and answer."
            )
    sheet.one_row_each()
    return _study(sheet, names, amounts)


def long(sheet: Sheet) -> Study:
    if "respondent" not in sheet.table:
        raise sheet.error("it asks about several products, so it needs a 'respondent' column to compare the answers.")
    (names, product), amount = sheet.labels("product"), sheet.amounts("wtp")
    _refuse_many(sheet, names)
    unit = sheet.respondents()
    sheet.table.reject("product", repeats((unit * len(names) + product).tolist()), "must appear once a respondent")
    amounts = np.full((len(sheet.weight), len(names)), np.nan)
    amounts[unit, product] = amount
    return _study(sheet, names, amounts)


def _refuse_many(sheet: Sheet, names: list[str]) -> None:
    if len(names) > MOST_PRODUCTS:
        raise sheet.error(f"it has {len(names):,} products ({listed(names, 3)}). Keep at most {MOST_PRODUCTS}.")


def _study(sheet: Sheet, names: list[str], amounts: Floats) -> Study:
    keep, base = sheet.keep(missing=np.asarray(np.isnan(amounts).all(axis=1)))
    gaps = int(np.isnan(amounts[keep]).sum())
    if gaps:
        sheet.findings.warnings.append(f"Skipped {gaps:,} empty answer(s); those respondents' other answers count.")
    sheet.enough(base)
    with sheet.blamed():
        return products(base, tuple(names), amounts[keep])
