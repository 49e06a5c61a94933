"""The layouts that give one range of willingness to pay for each respondent."""

import numpy as np

from tierwise.arrays import Flags, Floats
from tierwise.estimation.surveys.answers import ABOVE_ZERO
from tierwise.estimation.surveys.study import Study, ranges
from tierwise.files.surveys.sheet import NO_ANSWER, VAN_WESTENDORP, Sheet
from tierwise.tables.yes_no import yes_or_no

_CODES = {True: 1, False: 0, None: -2}


def _study(sheet: Sheet, low: Floats, high: Floats, **causes: Flags) -> Study:
    keep, base = sheet.keep(**causes)
    sheet.enough(base)
    low, high = low[keep], high[keep]
    if not (high == 0).any():
        low = np.where(low == ABOVE_ZERO, 0.0, low)
    return ranges(base.setting, low, high, base.weight, base.count)


def stated(sheet: Sheet) -> Study:
    amount = sheet.amounts("wtp")
    sheet.one_row_each(", unless a 'product' or an 'adoption' column tells the answers apart")
    return _study(sheet, amount, amount, missing=np.isnan(amount))


def intervals(sheet: Sheet) -> Study:
    if any(header.strip().lower() in ("mid", "middle", "medium") for header in sheet.table.headers):
        raise sheet.error(
            "its columns could be three products, or the two ends of an interval. For products, add"
            " --column low= --column high=. For an interval, remove the middle column."
        )
    low, high = sheet.amounts("low"), sheet.amounts("high", blank=("inf", "infinity", "∞"))
    sheet.table.reject("high", high < low, "must not be below 'low' (leave it empty if there is no upper end)")
    sheet.one_row_each()
    low, high = np.nan_to_num(low), np.where(np.isnan(high), np.inf, high)
    return _study(sheet, low, high, missing=(low == 0) & np.isinf(high))


def counts(sheet: Sheet) -> Study:
    price, yes = sheet.amounts("price", empty=False), sheet.amounts("yes", empty=False)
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
    return _study(sheet, low, np.append(np.full(len(price), np.inf), price))


def answers(sheet: Sheet) -> Study:
    """One row for each answer. A respondent's value lies from their highest yes to their lowest no."""
    price, words = sheet.amounts("price"), sheet.table.strings(sheet.use(sheet.answer))
    codes = {word: -1 if word.lower() in ("", *NO_ANSWER) else _CODES[yes_or_no(word)] for word in set(words)}
    code = np.array([codes[word] for word in words], dtype=int)
    advice = " (counts need a 'no' column too)" * (sheet.answer == "yes")
    sheet.table.reject(sheet.answer, code == _CODES[None], f"must be yes, no, 1, 0 or empty{advice}")
    yes, given = code == 1, (code >= 0) & ~np.isnan(price)
    unit = sheet.respondents()
    low, high = np.zeros(len(sheet.weight)), np.full(len(sheet.weight), np.inf)
    np.maximum.at(low, unit[given & yes], np.maximum(price[given & yes], ABOVE_ZERO))
    np.minimum.at(high, unit[given & ~yes], price[given & ~yes])
    silent = np.bincount(unit[given], minlength=len(low)) == 0
    skipped = int((~given & ~silent[unit]).sum())
    if skipped:
        sheet.findings.warnings.append(f"Skipped {skipped:,} empty answer(s); those respondents' other answers count.")
    if "respondent" not in sheet.table:
        sheet.findings.assumptions.append(
            "Every row is a different person. If people answered several times, add a 'respondent' column."
        )
    return _study(sheet, low, high, missing=silent, inconsistent=(low >= high) & (low > 0))


def van_westendorp(sheet: Sheet) -> Study:
    prices = np.column_stack([sheet.amounts(field) for field in VAN_WESTENDORP])
    sheet.one_row_each()
    sheet.findings.assumptions.append(
        "A respondent still buys at their 'expensive' price, and stops somewhere before 'too expensive'. The two cheap"
        " prices only check that the four are in order: nobody is taken to refuse a price for being low."
    )
    low, high = prices[:, 2], prices[:, 3]
    disordered = np.asarray((prices < np.fmax.accumulate(prices, axis=1)).any(axis=1))
    return _study(sheet, low, high, missing=np.isnan(low + high), inconsistent=disordered)
