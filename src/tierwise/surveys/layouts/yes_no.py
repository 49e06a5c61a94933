"""The layouts in which each respondent accepts or refuses one or more prices."""

import numpy as np

from tierwise.core.arrays import Floats, Ints
from tierwise.surveys.estimation.answers import ABOVE_ZERO
from tierwise.surveys.estimation.study import Study
from tierwise.surveys.layouts.ranges import study_of
from tierwise.surveys.reading.cells.words import is_no_answer, pair_of
from tierwise.surveys.reading.fields import PAIRS
from tierwise.surveys.reading.recognition.long_tables import refuse_choice_tasks, refuse_unnamed_respondents
from tierwise.surveys.reading.recognition.price_columns import Priced
from tierwise.surveys.reading.sheet import NO, SILENT, YES, Sheet
from tierwise.tables.problems import listed

_MOST_PRICES = 200


def _study(sheet: Sheet, unit: Ints, price: Floats, choice: Ints) -> Study:
    """One entry for each answer. A respondent's value lies from their highest yes to their lowest no."""
    yes, given = choice == YES, (choice != SILENT) & ~np.isnan(price)
    low, high = np.zeros(len(sheet.weight)), np.full(len(sheet.weight), np.inf)
    np.maximum.at(low, unit[given & yes], np.maximum(price[given & yes], ABOVE_ZERO))
    np.minimum.at(high, unit[given & ~yes], price[given & ~yes])
    silent = np.bincount(unit[given], minlength=len(low)) == 0
    sheet.skipped(int((~given & ~silent[unit]).sum()))
    return study_of(sheet, low, high, missing=silent, inconsistent=(low >= high) & (low > 0))


def answers(sheet: Sheet) -> Study:
    """One row for each answer."""
    table = sheet.table
    price, (choice,) = sheet.prices("price"), sheet.choices("answer" if "answer" in table else "yes")
    unit = sheet.respondents()
    table.check()
    refuse_choice_tasks(table, unit, price, choice == YES)
    if "respondent" not in table:
        refuse_unnamed_respondents(table, price)
        sheet.findings.assumptions.append(
            "Every row is a different person. If people answered several times, add a 'respondent' column."
        )
    return _study(sheet, unit, price, choice)


def gabor_granger(sheet: Sheet, columns: list[Priced]) -> Study:
    """One row for each respondent, and one column for each price."""
    table, positions = sheet.table, [one.column.position for one in columns]
    if len(columns) > _MOST_PRICES:
        raise sheet.error(f"it has {len(columns):,} columns of prices. Keep at most {_MOST_PRICES}.")
    prices = table.in_headers({one.column.position: one.price for one in columns})
    if len(set(prices.tolist())) < len(prices):
        raise sheet.error(
            f"several columns ask about the same price ({table.listed(positions)}). Keep one product's columns,"
            " with one for each price."
        )
    if len({one.stem for one in columns}) > 1:
        sheet.findings.warnings.append(
            f"The questions differ in more than their price: {table.listed(positions)}. Check that all are about one"
            " product and one period."
        )
    sheet.one_row_each()
    choice = sheet.choices(*positions)
    return _study(sheet, np.tile(np.arange(len(table)), len(prices)), np.repeat(prices, len(table)), choice.ravel())


def double_bounded(sheet: Sheet) -> Study:
    """A first bid, then a higher one after a yes and a lower one after a no."""
    table = sheet.table
    first = sheet.prices("bid1")
    if "bid2" in table:
        higher = lower = sheet.prices("bid2")
    else:
        higher, lower = sheet.prices("bid_high"), sheet.prices("bid_low")
        table.reject("bid_high", higher <= first, "must be above the first bid")
        table.reject("bid_low", lower >= first, "must be below the first bid")
    sheet.one_row_each()
    if "yy" in table:
        people = np.concatenate([np.nan_to_num(sheet.amounts(pair)) for pair in PAIRS])
        table.check()
        if (people % 1).any() and (people.reshape(len(PAIRS), -1).sum(axis=0) < 1.02).all():
            raise sheet.error(
                f"{listed(PAIRS)} are shares, which do not show how many were asked. Give numbers of people."
            )
        sheet.weight, sheet.count = np.tile(sheet.weight, len(PAIRS)), np.tile(sheet.count, len(PAIRS)) * people
        choice = _choices_of(np.repeat(PAIRS, len(table)).tolist())
        first, higher, lower = (np.tile(bid, len(PAIRS)) for bid in (first, higher, lower))
    else:
        choice = _two_answers(sheet)
    second = np.where(choice[0] == YES, higher, lower)
    if "bid2" not in table:
        choice[1, choice[0] == SILENT] = SILENT  # nothing shows which follow-up it answers
    return _study(sheet, np.tile(np.arange(len(first)), 2), np.append(first, second), choice.ravel())


def _two_answers(sheet: Sheet) -> Ints:
    table = sheet.table
    if "answer2" in table:
        return sheet.choices("answer1", "answer2")
    if "answer_high" in table:
        first, after_yes, after_no = sheet.choices("answer1", "answer_high", "answer_low")
        return np.array([first, np.where(first == YES, after_yes, after_no)])
    position = sheet.use("pair")
    texts = np.where(sheet.declared(position), "", table.text(position)).tolist()
    pairs = {text: "" if is_no_answer(text) else pair_of(text) for text in set(texts)}
    table.reject(position, np.array([pairs[text] is None for text in texts]), f"must be one of {listed(PAIRS)}")
    return _choices_of([pairs[text] or "" for text in texts])


def _choices_of(pairs: list[str]) -> Ints:
    codes = {"y": YES, "n": NO, "": SILENT}
    return np.array([[codes[pair[at : at + 1]] for pair in pairs] for at in (0, 1)], dtype=np.intp)
