"""The layouts that give one range of willingness to pay for each respondent."""

import numpy as np

from tierwise.core.arrays import Flags, Floats
from tierwise.core.messages import Option, phrase
from tierwise.surveys.estimation.answers import ABOVE_ZERO, tally
from tierwise.surveys.estimation.study import Ranges, Study
from tierwise.surveys.reading.sheet import Sheet
from tierwise.tables.cells import yes_or_no
from tierwise.tables.source import still_reading

_FEWEST_FILTERED = 3
"""Fewer gaps than this may match another column by chance."""
_SCALE = 7
_ENOUGH = 20
"""This many answers, all whole numbers from 1 to 7, suggest a scale."""


def study_of(sheet: Sheet, low: Floats, high: Floats, **causes: Flags) -> Study:
    keep, base = sheet.keep(**causes)
    sheet.enough(base)
    _note_filter(sheet, causes.get("missing"))
    low, high = low[keep], high[keep]
    if not (high == 0).any() and not sheet.setting.hassle:
        low = np.where(low == ABOVE_ZERO, 0.0, low)
    still_reading(len(low))
    # Equal respondents are one unit, which is quicker and makes the order of the rows irrelevant.
    (low, high, weight), count = tally([low, high, base.weight], base.count)
    return Ranges(base.setting, weight, count, low, high)


def _note_filter(sheet: Sheet, missing: Flags | None) -> None:
    """Warn if an earlier yes or no decided who was asked, since those who were left out are then no random part."""
    table = sheet.table
    if missing is None or len(missing) != len(table) or missing.sum() < _FEWEST_FILTERED:
        return
    for position in sheet.unused():
        cells = table.text(position)
        left, kept = ({yes_or_no(cell) for cell in set(cells[rows]) - {""}} for rows in (missing, ~missing))
        if (left, kept) in (({False}, {True}), ({True}, {False})):
            sheet.findings.warnings.append(
                f"The question seems to have been put only to those who answered {'yes' if True in kept else 'no'} in"
                f" column {table.listed([position])}, so the fit describes only them. Fill in the others' amounts, with"
                " 0 for those who would not pay."
            )
            return


def stated(sheet: Sheet) -> Study:
    low, high = sheet.bounds("wtp")
    given = low[~np.isnan(low)]
    if len(given) >= _ENOUGH and np.isin(given, np.arange(1, _SCALE + 1)).all() and sheet.options.layout is None:
        sheet.findings.warnings.append(
            f"Every amount is a whole number from 1 to {_SCALE}. They are read as money: check that they are not the"
            " points of a scale, or the numbers of options."
        )
    sheet.one_row_each(", unless a 'product' or an 'adoption' column tells the answers apart")
    return study_of(sheet, low, high, missing=np.isnan(low + high) | ((low == 0) & np.isinf(high)))


def intervals(sheet: Sheet) -> Study:
    has_middle = any(header.strip().lower() in ("mid", "middle", "medium") for header in sheet.table.headers)
    if has_middle and sheet.options.layout is None:
        raise sheet.error(
            "its columns could be three products, or the two ends of an interval. Choose "
            + phrase("{} or {}", Option("layout", "products"), Option("layout", "intervals"))
        )
    low, high = sheet.bounds("low").low, sheet.bounds("high", blank=("inf", "+inf", "infinity", "∞")).high
    sheet.table.reject("high", high < low, "must not be below 'low' (leave it empty if there is no upper end)")
    sheet.one_row_each()
    low, high = np.nan_to_num(low), np.where(np.isnan(high), np.inf, high)
    return study_of(sheet, low, high, missing=(low == 0) & np.isinf(high))


def counts(sheet: Sheet) -> Study:
    price, yes = sheet.prices("price", empty=False), sheet.amounts("yes", empty=False)
    if "no" in sheet.table:
        no = sheet.amounts("no", empty=False)
    else:
        no = sheet.amounts("asked", empty=False) - yes
        sheet.table.reject("asked", no < 0, "must be at least the number who said yes")
    sheet.table.check()
    if (yes + no < 1.02).all() and (yes % 1 > 0).any():
        raise sheet.error("yes and no are shares, which do not show how many were asked. Give numbers of people.")
    sheet.weight, sheet.count = np.tile(sheet.weight, 2), np.tile(sheet.count, 2) * np.append(yes, no)
    sheet.findings.assumptions.append(
        "The counts are of people, each of whom saw one price. If the same people answered at several prices, give one"
        " row for each answer with a 'respondent' column; otherwise the intervals come out too narrow."
    )
    low = np.append(np.maximum(price, ABOVE_ZERO), np.zeros(len(price)))
    return study_of(sheet, low, np.append(np.full(len(price), np.inf), price))
